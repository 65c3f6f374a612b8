"""Measuring on the Earth. Everything is stored in longitude and latitude, and projected only to be measured."""

from typing import Any

import numpy as np
import shapely
from pyproj import CRS, Geod, Transformer

from spatialh2.common.array_types import Floats
from spatialh2.common.constants import METRES_PER_KM

LON_LAT = "EPSG:4326"
FULL_TURN_DEGREES = 360
HALF_TURN_DEGREES = 180
_ELLIPSOID = Geod(ellps="WGS84")


def km_between(start: Floats, end: Floats) -> Floats:
    """Geodesic distance. The last axis holds longitude and latitude; the others broadcast."""
    start, end = np.broadcast_arrays(start, end)
    _, _, metres = _ELLIPSOID.inv(start[..., 0], start[..., 1], end[..., 0], end[..., 1])
    return np.asarray(metres) / METRES_PER_KM


def bearing_degrees(start: Floats, end: Floats) -> float:
    """The direction from one longitude and latitude to another, clockwise from north."""
    degrees, _, _ = _ELLIPSOID.inv(*start, *end)
    return float(degrees)


def made_valid(polygons: Any) -> Any:
    """The polygons, with any whose edges cross mended. A projection can make edges cross that only touched."""
    polygons = polygons.copy()
    is_invalid = ~shapely.is_valid(polygons)
    polygons[is_invalid] = shapely.make_valid(polygons[is_invalid], method="structure", keep_collapsed=False)
    return polygons


class LocalPlane:
    """An equal-area projection in km, centred on some positions. Areas are exact, and distances nearly so."""

    def __init__(self, lon_lat: Floats) -> None:
        lon = np.radians(lon_lat[:, 0])
        # A mean of directions, which is right across 180 degrees too.
        centre_lon = np.degrees(np.arctan2(np.sin(lon).mean(), np.cos(lon).mean()))
        centre_lat = lon_lat[:, 1].mean()
        crs = CRS.from_proj4(f"+proj=laea +lon_0={centre_lon:.2f} +lat_0={centre_lat:.2f} +datum=WGS84 +units=km")
        self._transformer = Transformer.from_crs(LON_LAT, crs, always_xy=True)

    def xy_km(self, lon_lat: Floats) -> Floats:
        """Rows of longitude and latitude, as km east and north on the plane."""
        return np.column_stack(self._transformer.transform(lon_lat[:, 0], lon_lat[:, 1]))

    def lon_lat(self, xy_km: Floats) -> Floats:
        """Rows of km east and north, as longitude and latitude."""
        return np.column_stack(self._transformer.transform(xy_km[:, 0], xy_km[:, 1], direction="INVERSE"))

    def project(self, shapes: Any) -> Any:
        """Geometries in longitude and latitude, put on the plane."""
        return shapely.transform(np.asarray(shapes), self.xy_km)

    def unproject(self, shapes: Any) -> Any:
        """Geometries on the plane, put back in longitude and latitude."""
        return shapely.transform(np.asarray(shapes), self.lon_lat)


def plane_for(shapes: Any) -> LocalPlane:
    """A plane centred on these geometries."""
    south_west_corners = shapely.bounds(np.asarray(shapes))[:, :2]
    return LocalPlane(south_west_corners)


def positions(points: Any) -> Floats:
    """The coordinates of points, a row each."""
    return np.asarray(shapely.get_coordinates(np.asarray(points)))
