"""Coordinate systems, and the change from any of them to longitude and latitude."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np
import shapely
from pyproj import CRS, Transformer
from pyproj.exceptions import CRSError, ProjError

from spatialh2.common.array_types import Bools, Floats
from spatialh2.common.constants import POLYGON_DIMENSIONS
from spatialh2.common.errors import InputError
from spatialh2.common.geodesy import FULL_TURN_DEGREES, LON_LAT
from spatialh2.inputs.layers.crs_files import require_self_contained
from spatialh2.inputs.layers.offline import proj_offline
from spatialh2.inputs.record import Record
from spatialh2.scenario import GeometrySettings

_MOST_LATITUDE = 90
_MOST_LONGITUDE = 180


def stated_crs(settings: GeometrySettings, section: str) -> CRS | None:
    """Give the coordinate system that the settings state, if they state one."""
    if settings.crs is None:
        return None
    require_self_contained(settings.crs, f"{section}.crs")
    try:
        return CRS.from_user_input(settings.crs)
    except CRSError:
        raise InputError(f'{section}.crs: {settings.crs!r} is no known CRS. Write it as in "EPSG:3310".') from None


def crs_of_code(code: int) -> CRS | None:
    """Give the coordinate system with this number, or None if it is not known."""
    for register in "EPSG", "ESRI":
        with suppress(CRSError):
            return CRS.from_authority(register, str(code))
    return None


def to_lon_lat(shapes: Any, crs: Any, record: Record) -> Any:
    """Give an array of shapes in longitude and latitude. `crs` is theirs, in any form that pyproj takes."""
    with _transformer_to_lon_lat(crs, record) as transformer:
        return shapes if transformer is None else shapely.transform(shapes, transformer.transform, interleaved=False)


def coordinates_to_lon_lat(xy: Floats, crs: Any, record: Record) -> Floats:
    """Do as `to_lon_lat` for rows of x and y. Longitudes that run to 360 are brought within 180."""
    with _transformer_to_lon_lat(crs, record) as transformer:
        lon_lat = xy if transformer is None else np.column_stack(transformer.transform(*xy.T))
    return _wrapped(lon_lat)


@contextmanager
def _transformer_to_lon_lat(crs: Any, record: Record) -> Iterator[Transformer | None]:
    """It is None if there is nothing to do. Within this, PROJ is offline."""
    remedy = f'Give it, as in {record.section}.crs = "EPSG:4326".'
    if crs is None:
        raise InputError(f"{record.label} has no coordinate system (CRS). {remedy}")
    try:
        crs = CRS.from_user_input(crs)
        # Not to_crs, which may reuse a transformer that was made with the network on.
        with proj_offline():
            yield None if crs.is_exact_same(LON_LAT) else Transformer.from_crs(crs, LON_LAT, always_xy=True)
    except (ProjError, CRSError):
        raise InputError(
            f"{record.label} has a coordinate system (CRS) that is not tied to the Earth. {remedy}"
        ) from None


def is_on_earth(shapes: Any) -> Bools:
    """Say which shapes have coordinates that can be a longitude and a latitude. Some count from 0 to 360."""
    return _is_within(shapes, most_x=FULL_TURN_DEGREES, most_y=_MOST_LATITUDE)


def is_on_earth_if_swapped(shapes: Any) -> Bools:
    """Say which shapes have coordinates that can be a latitude and a longitude, in that order."""
    return _is_within(shapes, most_x=_MOST_LATITUDE, most_y=_MOST_LONGITUDE)


def with_usual_longitudes(shapes: Any) -> Any:
    """Bring longitudes that run to 360 within 180. A polygon across that meridian stays whole, as it is."""
    west, _, east, _ = shapely.bounds(shapes).T
    is_beyond = (east > _MOST_LONGITUDE) | (west < -_MOST_LONGITUDE)
    is_across = (west < _MOST_LONGITUDE) & (east > -_MOST_LONGITUDE)
    is_moved = is_beyond & ~(is_across & (shapely.get_dimensions(shapes) == POLYGON_DIMENSIONS))
    if not is_moved.any():
        return shapes
    shapes = shapes.copy()
    shapes[is_moved] = shapely.transform(shapes[is_moved], _wrapped)
    return shapes


def _wrapped(lon_lat: Floats) -> Floats:
    lon, lat = lon_lat.T
    is_beyond = (np.abs(lon) >= _MOST_LONGITUDE) & (np.abs(lon) <= FULL_TURN_DEGREES)
    return np.column_stack([np.where(is_beyond, lon - np.sign(lon) * FULL_TURN_DEGREES, lon), lat])


def box_of(bounds: Sequence[float]) -> Any:
    """Give the area from west to east and from south to north, which may reach across 180 degrees."""
    west, south, east, north = bounds
    if west <= east:
        box = shapely.box(*bounds)
    else:
        box = shapely.multipolygons(shapely.box([west, -_MOST_LONGITUDE], south, [_MOST_LONGITUDE, east], north))
    shapely.prepare(box)
    return box


def _is_within(shapes: Any, most_x: float, most_y: float) -> Bools:
    return (np.abs(shapely.bounds(shapes)) <= [most_x, most_y, most_x, most_y]).all(axis=1)
