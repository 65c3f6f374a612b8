"""Land and water, as far as a scenario's polygons show them.

No input is a coastline as such. But outlines, or fields that are whole regions, are taken for one if they hold most of
the roads. What lies outside them may be sea or the next country, so a way counts as crossing water only if it leaves
them and comes back.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from spatialh2.common.array_types import Bools, Floats, Ints
from spatialh2.common.constants import POLYGON_DIMENSIONS
from spatialh2.common.geodesy import LocalPlane, made_valid, positions

NO_MASS = -1

# Both assumed. Narrower water is taken for a river or a gap between two outlines.
OPEN_WATER_KM = 2.0
# A coarse outline may leave a coastal town this far out at sea.
COAST_ERROR_KM = 10.0
# Of the roads. Less would trust layers that show something other than land, and more would lose small countries.
_LEAST_SHARE_HELD = 0.5
_POINTS_SAMPLED = 1000
# A finer coast is slower to test against, and tells nothing more about open water.
_SIMPLIFY_KM = 0.1
# Polygons are cut off this far from the study area, since the plane has no place for the far side of the Earth.
_WINDOW_MARGIN_DEGREES = 10
_LONGEST_EDGE_DEGREES = 0.5  # an edge is straight in degrees, and bends on the plane


class Land:
    """The land masses that some polygons make up. With none, nothing is known, and nothing counts as water.

    Parameters
    ----------
    polygons
        In longitude and latitude. They may touch or overlap.
    plane
        The one on which all positions are given to the methods, in km.
    source
        What notes call the polygons.
    """

    def __init__(self, polygons: Any, plane: LocalPlane, source: str = "") -> None:
        self.plane = plane
        self.source = source
        on_plane = plane.project(shapely.segmentize(np.asarray(polygons, object), _LONGEST_EDGE_DEGREES))
        on_plane = on_plane[np.isfinite(shapely.bounds(on_plane)).all(axis=1)]
        self._shore = shapely.simplify(shapely.union_all(made_valid(on_plane)), _SIMPLIFY_KM)
        # Widened, so that only open water parts two masses.
        self._widened = shapely.buffer(self._shore, OPEN_WATER_KM / 2, quad_segs=2)
        masses = shapely.get_parts(self._widened)
        masses = masses[~shapely.is_empty(masses)]
        self._masses = masses[np.argsort(-shapely.area(masses), kind="stable")]
        shapely.prepare([self._shore, self._widened, *self._masses])
        self._coast = shapely.STRtree(_edges_of(shapely.get_parts(self._shore)))

    @property
    def is_known(self) -> bool:
        """Whether there is any land to go by."""
        return len(self._masses) > 0

    def is_on_land(self, xy_km: Floats) -> Bools:
        """Which positions lie within the polygons themselves."""
        return shapely.intersects_xy(self._shore, *xy_km.T)

    def mass_of(self, xy_km: Floats) -> Ints:
        """The land mass of each position, numbered from the largest. Far from any, it is NO_MASS."""
        x_km, y_km = self.ashore(xy_km).T
        west_to_east = np.argsort(x_km)
        mass = np.full(len(xy_km), NO_MASS)
        west_km, _, east_km, _ = shapely.bounds(self._masses).T
        first = np.searchsorted(x_km[west_to_east], west_km)
        last = np.searchsorted(x_km[west_to_east], east_km)
        for number in np.flatnonzero(last > first):
            near = west_to_east[first[number] : last[number]]
            near = near[mass[near] == NO_MASS]
            mass[near[shapely.intersects_xy(self._masses[number], x_km[near], y_km[near])]] = number
        return mass

    def crosses_water(self, start_km: Floats, end_km: Floats) -> Bools:
        """Which straight lines are known to cross open water."""
        crosses = np.zeros(len(start_km), bool)
        if not self.is_known:
            return crosses
        long = np.flatnonzero(np.hypot(*(end_km - start_km).T) > OPEN_WATER_KM)
        start_km = self.ashore(start_km[long])
        end_km = self.ashore(end_km[long])
        lines = shapely.linestrings(np.stack([start_km, end_km], axis=1))
        is_between_shores = self._is_in_a_mass(start_km) & self._is_in_a_mass(end_km)
        crosses[long] = is_between_shores & ~shapely.covers(self._widened, lines)
        return crosses

    def _is_in_a_mass(self, xy_km: Floats) -> Bools:
        return shapely.intersects_xy(self._widened, *xy_km.T)

    def ashore(self, xy_km: Floats, most_km: float = COAST_ERROR_KM) -> Floats:
        """The positions, with those that lie no more than `most_km` off the land moved on to it."""
        if not self.is_known:
            return xy_km
        off_land = np.flatnonzero(~self._is_in_a_mass(xy_km))
        points = shapely.points(xy_km[off_land])
        near, edge = self._coast.query_nearest(points, most_km, all_matches=False)
        moved = xy_km.copy()
        moved[off_land[near]] = positions(shapely.shortest_line(points[near], self._coast.geometries[edge]))[1::2]
        return moved


def _edges_of(polygons: Any) -> Any:
    """Each straight edge as a line of its own, so that the nearest is quick to find."""
    xy_km, ring = shapely.get_coordinates(shapely.get_rings(polygons), return_index=True)
    first = np.flatnonzero(ring[1:] == ring[:-1])
    return shapely.linestrings(np.stack([xy_km[first], xy_km[first + 1]], axis=1))


def land_under(lon_lat: Floats, layers: Sequence[tuple[str, Any]], *, is_sure: bool = False) -> Land:
    """Find the land, from the first layer whose polygons hold most of some positions.

    Parameters
    ----------
    lon_lat
        Positions that are on land, such as those of roads.
    layers
        The name and the shapes of each.
    is_sure
        Take the first layer that has polygons, whatever it holds.
    """
    plane = LocalPlane(lon_lat)
    window = (*(lon_lat.min(axis=0) - _WINDOW_MARGIN_DEGREES), *(lon_lat.max(axis=0) + _WINDOW_MARGIN_DEGREES))
    sample = shapely.points(lon_lat[:: max(1, len(lon_lat) // _POINTS_SAMPLED)])
    for name, shapes in layers:
        polygons = shapes[shapely.get_dimensions(shapes) == POLYGON_DIMENSIONS]
        _, held = shapely.STRtree(sample).query(polygons, "intersects")
        if len(polygons) and (is_sure or len(np.unique(held)) >= _LEAST_SHARE_HELD * len(sample)):
            return Land(shapely.clip_by_rect(polygons, *window), plane, name)
    return Land([], plane)
