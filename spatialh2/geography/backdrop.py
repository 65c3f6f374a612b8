"""Roads and outlines, thinned to what a basemap needs."""

from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from spatialh2.common.array_types import Floats
from spatialh2.common.geodesy import FULL_TURN_DEGREES, LON_LAT

# For the roads, and again for the outlines. More vertices show more minor roads, and make every map larger and slower.
_MOST_VERTICES = 40_000
# How far a simplified line may stray, as a share of the study area's width. Less is smoother, but spends vertices.
_SIMPLIFY_SHARE_OF_WIDTH = 1 / 4000
# Outlines with too many vertices are simplified by these multiples of that in turn, before any is given up.
_COARSER_MULTIPLES = (1, 2, 4, 8)
# A study area counts as at least this wide, so that places which nearly coincide still have surroundings.
_LEAST_WIDTH_DEGREES = 0.05
# This share of the places on each side does not count towards the detail, so that a few overseas do not coarsen it.
_OUTLYING_SHARE = 0.01


def backdrop(lon_lat: Floats, roads: Any, outlines: Any) -> gpd.GeoDataFrame:
    """Simplify the shapes that lie within one study area's width of the places.

    Parameters
    ----------
    lon_lat
        The places, a row each.
    roads, outlines
        Arrays of shapes, in longitude and latitude.

    Returns
    -------
    geopandas.GeoDataFrame
        A row for each outline, and then one for all the roads. The column `kind` is "outline" or "road".
    """
    lon_lat = _side_by_side(lon_lat)
    window = _window(lon_lat)
    inner = np.quantile(lon_lat, [_OUTLYING_SHARE, 1 - _OUTLYING_SHARE], axis=0, method="nearest")
    tolerance = _width_degrees(inner) * _SIMPLIFY_SHARE_OF_WIDTH

    outlines = _thinned_outlines(outlines[shapely.intersects(outlines, window)], tolerance)
    roads = _thinned_roads(roads[shapely.intersects(roads, window)], tolerance)
    kinds = ["outline"] * len(outlines) + ["road"] * len(roads)
    return gpd.GeoDataFrame({"kind": np.array(kinds, object)}, geometry=[*outlines, *roads], crs=LON_LAT)


def _side_by_side(lon_lat: Floats) -> Floats:
    """Places on both sides of 180 degrees are counted on eastwards past it."""
    eastwards = np.column_stack([lon_lat[:, 0] % FULL_TURN_DEGREES, lon_lat[:, 1]])
    is_across = np.ptp(lon_lat[:, 0]) > max(FULL_TURN_DEGREES / 2, np.ptp(eastwards[:, 0]))
    return eastwards if is_across else lon_lat


def _width_degrees(lon_lat: Floats) -> float:
    return max(float(np.ptp(lon_lat, axis=0).max()), _LEAST_WIDTH_DEGREES)


def _window(lon_lat: Floats) -> Any:
    """A box around the places, with a copy one turn away on each side for any part of it beyond 180 degrees."""
    width = _width_degrees(lon_lat)
    west, south = lon_lat.min(axis=0) - width
    east, north = lon_lat.max(axis=0) + width
    shifts = FULL_TURN_DEGREES * np.array([-1, 0, 1])
    window = shapely.union_all(shapely.box(west + shifts, south, east + shifts, north))
    shapely.prepare(window)
    return window


def _thinned_outlines(outlines: Any, tolerance_degrees: float) -> Any:
    """A map shows water where an outline is missing, so a coarse one is better than none."""
    for multiple in _COARSER_MULTIPLES:
        simplified = shapely.simplify(outlines, multiple * tolerance_degrees)
        if shapely.get_num_coordinates(simplified).sum() <= _MOST_VERTICES:
            break
    return _longest(simplified)


def _thinned_roads(roads: Any, tolerance_degrees: float) -> list[Any]:
    """One shape, or none. A row for each road would take several times the room in a GeoPackage."""
    if not len(roads):
        return []
    # Edges are joined end to end first, so that simplifying can remove the vertices between them.
    lines = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(roads)))
    lines = _longest(shapely.simplify(lines, tolerance_degrees))
    return [shapely.multilinestrings(lines)] if len(lines) else []


def _longest(shapes: Any) -> Any:
    """The longest shapes, as many as the limit on vertices allows."""
    longest_first = shapes[np.argsort(-shapely.length(shapes), kind="stable")]
    vertices_so_far = shapely.get_num_coordinates(longest_first).cumsum()
    return longest_first[vertices_so_far <= _MOST_VERTICES]
