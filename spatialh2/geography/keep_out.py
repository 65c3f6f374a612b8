"""Where no plant may stand: in or near an excluded area, and where people live densely."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from spatialh2.common.array_types import Bools, Floats
from spatialh2.common.geodesy import LocalPlane, km_between
from spatialh2.geography.chains import square_numbers
from spatialh2.geography.towns import km_from

# Density is judged with people spread each of these distances beyond their unit's land (assumed). The shorter finds a
# town. The longer finds that an airport or a park between districts is still in the city.
_SHORT_SPREAD_KM = 2.0
_LONG_SPREAD_KM = 8.0
# A wide unit, such as a postal area, tends to have a town in its middle. So for the shorter spread, its people are
# taken to live within this distance of that (assumed).
_TOWN_RADIUS_KM = 3.0
# Density is never judged over less land than this, or one house would count as a city.
_LEAST_JUDGED_KM2 = 1.0
# Units are pooled in squares of this share of the spread. Smaller ones are slower, and follow a city's edge closer.
_POOLING_SHARE = 0.5
# An edge that is straight in degrees bends on the plane, so it is cut into pieces of this length first.
_PIECE_DEGREES = 0.05
# Across a continent, distances on the plane are out by less than this share. Within it, they are measured again.
_PLANE_ERROR = 0.2
_LEAST_KM_PER_DEGREE_OF_LATITUDE = 110
# No site lies more than about this far north or south of the places that it was found from.
_MARGIN_DEGREES = 2


def within_shapes(lon_lat: Floats, shapes: np.ndarray) -> Bools:
    """Which of these positions lie in or on any of the shapes, which are in longitude and latitude too."""
    _, point = shapely.STRtree(shapely.points(lon_lat)).query(shapes, "intersects")
    return np.bincount(point, minlength=len(lon_lat)) > 0


def in_short_pieces(shapes: np.ndarray, most_length: float) -> np.ndarray:
    """The shapes with vertices added along their edges. GEOS refuses a line of no length, so short ones are skipped."""
    is_long = shapely.length(shapes) > most_length
    pieces = shapes.copy()
    pieces[is_long] = shapely.segmentize(shapes[is_long], most_length)
    return pieces


class ExcludedArea:
    """One layer of `sites.exclude`, around some places."""

    def __init__(self, shapes: gpd.GeoSeries, within_km: float, places_lon_lat: Floats) -> None:
        self._within_km = within_km
        self._plane = LocalPlane(places_lon_lat)
        # A layer may cover the world, and what lies at the antipodes has no place on the plane.
        parts = shapely.get_parts(shapes.to_numpy())
        _, south, _, north = shapely.bounds(parts).T
        margin = _MARGIN_DEGREES + within_km / _LEAST_KM_PER_DEGREE_OF_LATITUDE
        latitudes = places_lon_lat[:, 1]
        self._shapes = parts[(north >= latitudes.min() - margin) & (south <= latitudes.max() + margin)]
        if within_km > 0:
            self._shapes_km = self._plane.project(in_short_pieces(self._shapes, _PIECE_DEGREES))

    def holds(self, lon_lat: Floats) -> Bools:
        """Which of these positions are in the area, or within its distance of it."""
        is_held = within_shapes(lon_lat, self._shapes)
        if self._within_km == 0:
            return is_held
        outside = np.flatnonzero(~is_held)
        points_km = shapely.points(self._plane.xy_km(lon_lat[outside]))
        at_most_km = self._within_km * (1 + _PLANE_ERROR)
        shape, point = shapely.STRtree(points_km).query(self._shapes_km, "dwithin", distance=at_most_km)
        shapely.prepare(self._shapes_km[shape])
        gaps_km = shapely.shortest_line(self._shapes_km[shape], points_km[point])
        nearest_lon_lat = self._plane.lon_lat(shapely.get_coordinates(gaps_km)[::2])
        is_near = km_between(nearest_lon_lat, lon_lat[outside[point]]) <= self._within_km
        is_held[outside[point[is_near]]] = True
        return is_held


class DenseArea:
    """Where more people live on a km2 than a limit: in a unit that dense, or among units that add up to it.

    A unit that is given as a point is taken to be a disc of its land area.
    """

    def __init__(self, population: gpd.GeoDataFrame, most_people_per_km2: float, plane: LocalPlane) -> None:
        self._most_people_per_km2 = most_people_per_km2
        self._plane = plane
        units = population[population["people"] > 0]
        shapes = units.geometry.to_numpy()
        is_dense = (units["people"] > most_people_per_km2 * units["land_km2"]).to_numpy()
        self._dense_polygons = shapes[is_dense & (shapely.get_dimensions(shapes) > 0)]

        xy_km = plane.xy_km(units[["lon", "lat"]].to_numpy())
        self._discs = (_Discs(units, xy_km, _SHORT_SPREAD_KM, _TOWN_RADIUS_KM), _Discs(units, xy_km, _LONG_SPREAD_KM))

    def holds(self, lon_lat: Floats) -> Bools:
        """Which of these positions are in the area."""
        is_held = within_shapes(lon_lat, self._dense_polygons)
        xy_km = self._plane.xy_km(lon_lat)
        for discs in self._discs:
            is_held[~is_held] = discs.people_per_km2(xy_km[~is_held]) > self._most_people_per_km2
        return is_held


class _Discs:
    """Population units, pooled on a grid, as discs of their land area."""

    def __init__(
        self, units: gpd.GeoDataFrame, xy_km: Floats, spread_km: float, most_radius_km: float = np.inf
    ) -> None:
        people = units["people"].to_numpy(float)
        amounts = pd.DataFrame(xy_km * people[:, None]).assign(people=people, land_km2=units["land_km2"].to_numpy())
        pools = amounts.groupby(square_numbers(xy_km, _POOLING_SHARE * spread_km)).sum()
        self._people = pools["people"].to_numpy()
        self._xy_km = pools[[0, 1]].to_numpy() / self._people[:, None]
        self._radius_km = np.sqrt(pools["land_km2"].to_numpy() / np.pi)
        self._reach_km = np.minimum(self._radius_km, most_radius_km) + spread_km
        half_side_km = np.maximum(self._radius_km, self._reach_km)[:, None]
        south_west_km = self._xy_km - half_side_km
        north_east_km = self._xy_km + half_side_km
        self._tree = shapely.STRtree(shapely.box(*south_west_km.T, *north_east_km.T))

    def people_per_km2(self, xy_km: Floats) -> Floats:
        """At each position: the density of the spread people, or that of a disc which it is in if that is more."""
        point, pool = self._tree.query(shapely.points(xy_km))
        km = km_from(xy_km[point], self._xy_km[pool])
        spread = np.where(km <= self._reach_km[pool], self._people[pool] / (np.pi * self._reach_km[pool] ** 2), 0)
        density = np.asarray(np.bincount(point, spread, len(xy_km)), float)
        is_inside = km < self._radius_km[pool]
        around = pool[is_inside]
        land_km2 = np.maximum(np.pi * self._radius_km[around] ** 2, _LEAST_JUDGED_KM2)
        np.maximum.at(density, point[is_inside], self._people[around] / land_km2)
        return density
