"""Shapes that are empty or invalid. Each is repaired or left out, with a note."""

from dataclasses import replace
from typing import Any

import geopandas as gpd
import pandas as pd
import shapely

from spatialh2.common.array_types import Bools
from spatialh2.inputs.tables.table import Table

_FLAT_DIMENSIONS = 2


def with_shapes(table: Table, shapes: Any, crs: Any) -> Table:
    """Give the table these shapes, in a column named "geometry", in place of any that it had."""
    replaced_columns = ["geometry"]
    if isinstance(table.frame, gpd.GeoDataFrame):
        replaced_columns.append(table.frame.active_geometry_name)
    attributes = pd.DataFrame(table.frame).drop(columns=replaced_columns, errors="ignore")
    geometry = gpd.GeoSeries(shapes, index=attributes.index, crs=crs)
    return replace(table, frame=gpd.GeoDataFrame(attributes, geometry=geometry))


def without_empty_shapes(table: Table) -> Table:
    """Leave out the rows that have no geometry."""
    shapes = table.frame.geometry.to_numpy()
    return table.without(shapely.is_missing(shapes) | shapely.is_empty(shapes), "no geometry")


def with_valid_shapes(table: Table) -> Table:
    """Drop any heights, repair invalid polygons, and leave out those that then have no area."""
    shapes = table.frame.geometry.to_numpy().copy()
    has_heights = shapely.get_coordinate_dimension(shapes) > _FLAT_DIMENSIONS
    shapes[has_heights] = shapely.force_2d(shapes[has_heights])
    is_invalid = _is_polygon(shapes)
    is_invalid[is_invalid] = ~shapely.is_valid(shapes[is_invalid])
    if is_invalid.any():
        # Not buffer(0), which drops one half of a bow-tie.
        shapes[is_invalid] = shapely.make_valid(shapes[is_invalid], method="structure", keep_collapsed=False)
        table.record.note(f"repaired invalid polygons: {table.rows(is_invalid)}.")
    table = with_shapes(table, shapes, table.frame.crs)
    return table.without(shapely.is_empty(shapes), "a polygon with no area")


def _is_polygon(shapes: Any) -> Bools:
    return shapely.get_dimensions(shapes) == _FLAT_DIMENSIONS
