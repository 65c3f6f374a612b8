"""Roads and outlines, thinned to what a basemap needs."""

from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from spatialh2.common.array_types import Floats
from spatialh2.common.geodesy import LON_LAT

# For the roads, and again for the outlines. More vertices show more minor roads, and make every map larger and slower.
_MOST_VERTICES = 40_000
# How far a simplified line may stray, as a share of the study area's width. Less is smoother, but spends vertices.
_SIMPLIFY_SHARE_OF_WIDTH = 1 / 4000
# A study area counts as at least this wide, so that places which nearly coincide still have surroundings.
_LEAST_WIDTH_DEGREES = 0.05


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
        The outlines and then the roads. The column `kind` is "outline" or "road".
    """
    width = max(float(np.ptp(lon_lat, axis=0).max()), _LEAST_WIDTH_DEGREES)
    south_west = lon_lat.min(axis=0) - width
    north_east = lon_lat.max(axis=0) + width
    window = shapely.box(*south_west, *north_east)

    outlines = outlines[shapely.intersects(outlines, window)]
    roads = roads[shapely.intersects(roads, window)]
    if len(roads):
        # Edges are joined end to end first, so that simplifying can remove the vertices between them.
        roads = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(roads)))

    tolerance = width * _SIMPLIFY_SHARE_OF_WIDTH
    outlines = _longest(shapely.simplify(outlines, tolerance))
    roads = _longest(shapely.simplify(roads, tolerance))
    kinds = ["outline"] * len(outlines) + ["road"] * len(roads)
    return gpd.GeoDataFrame({"kind": np.array(kinds, object)}, geometry=np.concatenate([outlines, roads]), crs=LON_LAT)


def _longest(shapes: Any) -> Any:
    """The longest shapes, as many as the limit on vertices allows."""
    longest_first = shapes[np.argsort(-shapely.length(shapes), kind="stable")]
    vertices_so_far = shapely.get_num_coordinates(longest_first).cumsum()
    return longest_first[vertices_so_far <= _MOST_VERTICES]
