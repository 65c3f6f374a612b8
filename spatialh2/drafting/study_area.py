"""Where the feed lies, and what follows from that: the part of other layers to read, and how finely to plan."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import shapely

from spatialh2.common.array_types import Bools, Floats
from spatialh2.common.geodesy import HALF_TURN_DEGREES, LocalPlane
from spatialh2.drafting.entries import Entry, guessed
from spatialh2.drafting.sources import Source, known
from spatialh2.scenario import Feedstock

# All are assumed.
_REACH_KM = 250  # from the feed to the farthest buyer worth reading
_KM_PER_DEGREE = 111
_LEAST_SHRINKING = 3  # a layer is cut to the area only if its box is this many times as large
_STRAY_SHARE = 0.01  # at each end, of the places that do not count for the size, such as overseas regions
_KM_FOR_EACH_SUPPLY_POINT = 20  # along the diagonal
_MOST_SUPPLY_POINTS = 200
_KM_FOR_EACH_SITE = 60
_FEWEST_SITES = 7
_MOST_SITES = 60
_EUROPE = shapely.box(-25, 35, 45, 72)


class StudyArea:
    """The land around some feed. If the feed's place is not known, nothing is cut to it."""

    def __init__(self, shapes_of_feeds: Iterable[Any]) -> None:
        self._corners = np.vstack([np.zeros((0, 2)), *map(_corners, shapes_of_feeds)])
        self._box = _widened_box(self._corners) if len(self._corners) else None

    @property
    def is_in_europe(self) -> bool:
        """Whether most of the feed is."""
        return self._box is not None and bool(shapely.intersects_xy(_EUROPE, *np.median(self._corners, axis=0)))

    @property
    def site_count(self) -> int:
        """How many sites to propose."""
        return int(np.clip(_diagonal_km(self._corners) // _KM_FOR_EACH_SITE, _FEWEST_SITES, _MOST_SITES))

    def bounds_for(self, source: Source) -> list[Entry]:
        """The entry that keeps a far larger layer to this area."""
        if not self._cuts(source):
            return []
        bounds = [round(side, 1) for side in shapely.bounds(self._box).tolist()]
        return [guessed("bounds", bounds, f"read only what lies within about {_REACH_KM} km of the feed")]

    def holds(self, source: Source) -> Bools:
        """Which rows of a source are read."""
        return shapely.intersects(self._box, source.shapes) if self._cuts(source) else np.ones(source.size, bool)

    def _cuts(self, source: Source) -> bool:
        shapes = known(source.shapes)
        if self._box is None or not len(shapes):
            return False
        whole = shapely.box(*shapely.total_bounds(shapes))
        reached = whole if source.columns is None else shapes
        return bool(whole.area > _LEAST_SHRINKING * self._box.area and np.any(shapely.intersects(self._box, reached)))


def supply_points_for(shapes: Any) -> list[Entry]:
    """The entry that gives a widely spread feedstock more supply points than the default."""
    count = int(min(_diagonal_km(_corners(shapes)) // _KM_FOR_EACH_SUPPLY_POINT, _MOST_SUPPLY_POINTS))
    if count <= Feedstock.model_fields["supply_points"].default:
        return []
    return [guessed("supply_points", count, "to suit the size of the region. More are finer, and slower to solve")]


def _corners(shapes: Any) -> Floats:
    """The south-west and north-east corners of each shape's box, as rows of longitude and latitude."""
    return np.asarray(shapely.bounds(known(shapes))).reshape(-1, 2)


def _diagonal_km(corners: Floats) -> float:
    if not len(corners):
        return 0
    low, high = np.quantile(LocalPlane(corners).xy_km(corners), [_STRAY_SHARE, 1 - _STRAY_SHARE], axis=0)
    return math.dist(low, high)


def _widened_box(corners: Floats) -> Any:
    middle_lat = np.radians(np.median(corners[:, 1]))
    margin = _REACH_KM / _KM_PER_DEGREE / np.array([np.cos(middle_lat), 1])
    limit = np.array([HALF_TURN_DEGREES, HALF_TURN_DEGREES / 2])
    south_west = np.maximum(corners.min(axis=0) - margin, -limit)
    north_east = np.minimum(corners.max(axis=0) + margin, limit)
    return shapely.box(*south_west, *north_east)
