"""Coordinate systems, and the change from any of them to longitude and latitude."""

from typing import Any

import numpy as np
import shapely
from pyproj import CRS, Transformer
from pyproj.exceptions import CRSError, ProjError

from spatialh2.common.array_types import Bools
from spatialh2.common.errors import InputError
from spatialh2.common.geodesy import LON_LAT
from spatialh2.inputs.layers.crs_files import require_self_contained
from spatialh2.inputs.layers.offline import proj_offline
from spatialh2.inputs.record import Record
from spatialh2.scenario import LayerSettings

_MOST_LATITUDE = 90
_MOST_LONGITUDE = 180
_FULL_TURN = 360  # some layers count longitude from 0 to 360


def stated_crs(settings: LayerSettings, section: str) -> CRS | None:
    """Give the coordinate system that the settings state, if they state one."""
    if settings.crs is None:
        return None
    require_self_contained(settings.crs, f"{section}.crs")
    try:
        return CRS.from_user_input(settings.crs)
    except CRSError:
        raise InputError(f'{section}.crs: {settings.crs!r} is no known CRS. Write it as in "EPSG:3310".') from None


def to_lon_lat(shapes: Any, crs: Any, record: Record) -> Any:
    """Give an array of shapes in longitude and latitude. `crs` is theirs, in any form that pyproj takes."""
    remedy = f'Give it, as in {record.section}.crs = "EPSG:4326".'
    if crs is None:
        raise InputError(f"{record.label} has no coordinate system (CRS). {remedy}")
    try:
        return _transform(shapes, CRS.from_user_input(crs))
    except (ProjError, CRSError):
        raise InputError(
            f"{record.label} has a coordinate system (CRS) that is not tied to the Earth. {remedy}"
        ) from None


def _transform(shapes: Any, crs: CRS) -> Any:
    if crs.is_exact_same(LON_LAT):
        return shapes
    # Not to_crs, which may reuse a transformer that was made with the network on.
    with proj_offline():
        transformer = Transformer.from_crs(crs, LON_LAT, always_xy=True)
        return shapely.transform(shapes, transformer.transform, interleaved=False)


def is_on_earth(shapes: Any) -> Bools:
    """Say which shapes have coordinates that can be a longitude and a latitude."""
    return _is_within(shapes, most_x=_FULL_TURN, most_y=_MOST_LATITUDE)


def is_on_earth_if_swapped(shapes: Any) -> Bools:
    """Say which shapes have coordinates that can be a latitude and a longitude, in that order."""
    return _is_within(shapes, most_x=_MOST_LATITUDE, most_y=_MOST_LONGITUDE)


def _is_within(shapes: Any, most_x: float, most_y: float) -> Bools:
    return (np.abs(shapely.bounds(shapes)) <= [most_x, most_y, most_x, most_y]).all(axis=1)
