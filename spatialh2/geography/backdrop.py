"""Roads and outlines, thinned to what a basemap needs."""

from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from spatialh2.common.array_types import Floats
from spatialh2.common.geodesy import LON_LAT

_MOST_VERTICES = 40_000
_DETAIL = 1 / 4000  # of the study area's width


def backdrop(lon_lat: Floats, roads: Any, outlines: Any) -> gpd.GeoDataFrame:
    """Shapes around the places at `lon_lat`, each of the `kind` road or outline."""
    width = max(float(np.ptp(lon_lat, axis=0).max()), 0.05)
    window = shapely.box(*lon_lat.min(axis=0) - width, *lon_lat.max(axis=0) + width)
    lines = roads[shapely.intersects(roads, window)]
    if len(lines):
        lines = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(lines)))
    shapes = {"outline": outlines[shapely.intersects(outlines, window)], "road": lines}
    thinned = {kind: _longest(shapely.simplify(each, width * _DETAIL)) for kind, each in shapes.items()}
    kinds = [kind for kind, each in thinned.items() for _ in each]
    return gpd.GeoDataFrame(
        {"kind": np.array(kinds, object)}, geometry=np.concatenate(list(thinned.values())), crs=LON_LAT
    )


def _longest(shapes: Any) -> Any:
    order = np.argsort(-shapely.length(shapes), kind="stable")
    return shapes[order[shapely.get_num_coordinates(shapes)[order].cumsum() <= _MOST_VERTICES]]
