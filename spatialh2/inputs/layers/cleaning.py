"""Shapes that are empty, invalid or repeated. Each is repaired or left out, with a note."""

from dataclasses import replace
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from spatialh2.common.array_types import Bools
from spatialh2.inputs.tables.table import Table
from spatialh2.scenario import LayerSettings


def with_shapes(table: Table, shapes: Any, crs: Any) -> Table:
    """Give the table these shapes, in a column named "geometry", in place of any that it had."""
    replaced_columns = ["geometry"]
    if isinstance(table.frame, gpd.GeoDataFrame):
        replaced_columns.append(table.frame.active_geometry_name)
    attributes = pd.DataFrame(table.frame).drop(columns=replaced_columns, errors="ignore")
    geometry = gpd.GeoSeries(shapes, index=attributes.index, crs=crs)
    return replace(table, frame=gpd.GeoDataFrame(attributes, geometry=geometry))


def amount_remark(table: Table, chosen: Bools, amount_column: str | None) -> str:
    """Say, for a note, how much some rows stand for, as in " (tonnes: 120 in all)". Empty if that is not known."""
    if not (chosen.any() and amount_column and table.find(amount_column)):
        return ""
    total = np.nansum(table.values(amount_column, key="")[chosen])
    return f" ({amount_column}: {total:,.6g} in all)"


def without_empty_shapes(table: Table, amount_column: str | None) -> Table:
    """Leave out the rows that have no geometry."""
    geometry = table.frame.geometry
    is_empty = (geometry.isna() | geometry.is_empty).to_numpy()
    return table.without(is_empty, f"no geometry{amount_remark(table, is_empty, amount_column)}")


def with_valid_shapes(table: Table) -> Table:
    """Drop any heights, repair invalid polygons, and leave out those that then have no area."""
    shapes = shapely.force_2d(table.frame.geometry.to_numpy())
    is_invalid = _is_polygon(shapes) & ~shapely.is_valid(shapes)
    if is_invalid.any():
        # Not buffer(0), which drops one half of a bow-tie.
        shapes[is_invalid] = shapely.make_valid(shapes[is_invalid], method="structure", keep_collapsed=False)
        table.record.note(f"repaired invalid polygons: {table.rows(is_invalid)}.")
    table = with_shapes(table, shapes, table.frame.crs)
    return table.without(shapely.is_empty(shapes), "a polygon with no area")


def without_repeats(table: Table, settings: LayerSettings, amount_column: str | None) -> Table:
    """Leave out each polygon that comes again with the same amount, since it would count its land twice.

    One that comes again with another amount is kept, with a note. Points may well coincide, and are all kept.
    """
    repeats_shape, repeats_shape_and_amount = _find_repeats(table, amount_column)
    is_left_out = np.zeros_like(repeats_shape) if settings.keep_repeats else repeats_shape_and_amount

    is_counted_again = repeats_shape & ~is_left_out
    if is_counted_again.any():
        table.record.note(
            f"{table.rows(is_counted_again)}: the polygon of an earlier {table.row_word} again; both are counted."
        )
    remark = amount_remark(table, is_left_out, amount_column)
    table = table.without(is_left_out, f"a repeat of an earlier polygon{remark}; keep_repeats = true keeps them")
    table.record.facts["rows_used"] = len(table.frame)
    return table


def _find_repeats(table: Table, amount_column: str | None) -> tuple[Bools, Bools]:
    """Which rows have the polygon of an earlier row, and which have both its polygon and its amount."""
    shapes = table.frame.geometry.to_numpy()
    # Whole shapes are slow to compare, so only those that share their bounds with another are.
    shares_bounds = pd.DataFrame(shapely.bounds(shapes)).duplicated(keep=False)
    suspects = np.flatnonzero(shares_bounds & _is_polygon(shapes))

    compared = pd.DataFrame({"shape": shapely.to_wkb(shapely.normalize(shapes[suspects]))})
    repeats_shape = np.zeros(len(shapes), bool)
    repeats_shape[suspects] = compared.duplicated()

    if amount_column and table.find(amount_column):
        compared["amount"] = table.values(amount_column, key="")[suspects]
    repeats_shape_and_amount = np.zeros(len(shapes), bool)
    repeats_shape_and_amount[suspects] = compared.duplicated()
    return repeats_shape, repeats_shape_and_amount


def _is_polygon(shapes: Any) -> Bools:
    return shapely.get_dimensions(shapes) == 2
