"""Layers and tables with positions, as one kind of frame: flat, valid geometry in longitude and latitude."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS

from spatialh2.common.array_types import Bools, Floats
from spatialh2.common.errors import Faults, InputError
from spatialh2.common.geodesy import LON_LAT, km_between
from spatialh2.common.limits import MOST_ROWS_OF_PLACES, require_at_most
from spatialh2.inputs.layers.cleaning import with_shapes, with_valid_shapes, without_empty_shapes
from spatialh2.inputs.layers.crs import (
    box_of,
    is_on_earth,
    is_on_earth_if_swapped,
    stated_crs,
    to_lon_lat,
    with_usual_longitudes,
)
from spatialh2.inputs.layers.joining import joined
from spatialh2.inputs.layers.positions import POSITION_NAMES, with_positions
from spatialh2.inputs.layers.several import stacked
from spatialh2.inputs.layers.sources import open_source
from spatialh2.inputs.record import Record
from spatialh2.inputs.tables.table import Amount, Table
from spatialh2.scenario import Buyers, Demand, Feedstock, GeometrySettings, Join, LayerSettings

# A point at (0, 0) stands for a missing position if no other is this near (assumed). More would take it for real in
# more of the regions around a projection's origin.
_LEAST_KM_FROM_ORIGIN = 300


def read_layer(
    settings: LayerSettings,
    record: Record,
    amount_column: str | None = None,
    other_columns: Sequence[str | None] = (),
) -> Table:
    """Read the rows that the settings ask for, each with a valid shape in longitude and latitude.

    Parameters
    ----------
    settings
        The source, and how to read it.
    record
        Takes a note of every guess and repair, and the counts of rows.
    amount_column
        The column that says how much each row stands for. Totals are told by it, and notes say how much is left out.
    other_columns
        Further columns that the caller will use, which help to find a table's header. Any that is None is passed over.
    """
    columns = [name for name in (amount_column, *other_columns) if name]
    outlines = _read_outlines(settings.join, record) if settings.join else None
    if isinstance(settings.file, tuple):
        table = _read_several(settings, record, amount_column, columns, outlines)
    else:
        table = _located(_open(settings, record, columns), settings, amount_column, outlines)
    if table.frame.empty:
        raise InputError(f"{table.label} has nothing within {record.section}.bounds. Check them.")
    record.facts["rows_used"] = len(table.frame)
    return table


def _read_several(
    settings: LayerSettings, record: Record, amount_column: str | None, columns: list[str], outlines: Table | None
) -> Table:
    """Read each file by itself, since each may have its own coordinate system, code page and decimal mark."""
    tables = []
    faults = Faults()
    paths: tuple[Path, ...] = settings.file
    for path in paths:
        part = Record(record.section, path, facts={"rows_used": 0}, tally=record.tally)
        record.parts.append(part)
        with faults.collect():
            table = _open(settings.model_copy(update={"file": path}), part, columns)
            if not _has_wanted_rows(table, settings):
                table.only(np.zeros(len(table.frame), bool))
                part.note("none of its rows is among those of `where`.")
                continue
            table = _located(table, settings, amount_column, outlines)
            for name in columns:
                table.column(name, record.section)  # refuses a column that is missing
            if amount_column:
                table.numbers(amount_column, record.section)
            part.facts["rows_used"] = len(table.frame)
            tables.append(table)
    faults.raise_any()
    if not tables:
        raise InputError(f"{record.label}: no row is among those of {record.section}.where. Check it.")
    record.facts["rows"] = sum(part.facts["rows"] for part in record.parts if part.section == record.section)
    return stacked(tables, record)


def _has_wanted_rows(table: Table, settings: LayerSettings) -> bool:
    is_wanted = np.ones(len(table.frame), bool)
    for name, values in settings.where.items():
        if table.find(name):
            is_wanted &= table.has_value(name, values).any(axis=0)
    return bool(is_wanted.any())


def _read_outlines(join: Join, record: Record) -> Table:
    part = Record(f"{record.section}.join", join.file)
    record.parts.append(part)
    return with_own_shapes(_open(join, part, list(join.to or join.on)).matching({}), join, amount_column=None)


def _open(settings: GeometrySettings, record: Record, columns: list[str]) -> Table:
    stated = [name for name in (settings.lon_column, settings.lat_column, settings.geometry_column) if name]
    if isinstance(settings, LayerSettings) and settings.join:
        stated += settings.join.on
    table = open_source(settings, record, [*columns, *stated, *settings.where, "name", *POSITION_NAMES])
    record.facts["rows"] = len(table.frame) + record.facts.pop("features_skipped", 0)
    return table


def _located(table: Table, settings: LayerSettings, amount_column: str | None, outlines: Table | None) -> Table:
    """The rows that are asked for, with their shapes."""
    section = table.record.section

    def is_lent(column: str) -> bool:
        """Whether only the outlines have it, so that it must wait for the join."""
        return bool(outlines and outlines.find(column) and not table.find(column))

    of_outlines = {name: values for name, values in settings.where.items() if is_lent(name)}
    own_amounts = None if amount_column and is_lent(amount_column) else amount_column
    table = table.matching({name: values for name, values in settings.where.items() if name not in of_outlines})
    remedy = f"Keep fewer, with {section}.where. A grid is better given as a raster."
    require_at_most(len(table.frame), MOST_ROWS_OF_PLACES, f"{table.label}, rows", remedy)

    if own_amounts:
        table = _with_amounts(table, settings, own_amounts)
    if outlines and settings.join:
        table = joined(table, outlines, settings.join, own_amounts).matching(of_outlines)
    else:
        table = with_own_shapes(table, settings, amount_column)
    if amount_column and not own_amounts:
        table = _with_amounts(table, settings, amount_column)

    if settings.bounds:
        table = table.only(shapely.intersects(box_of(settings.bounds), table.frame.geometry.to_numpy()))
    return table


def _with_amounts(table: Table, settings: LayerSettings, column: str) -> Table:
    """Read the amounts, and start to count them. Rows without one are left out if the settings allow."""
    section = table.record.section
    if not table.find(column):  # the caller refuses that, together with any other fault
        return table
    table = table.with_numbers(column, section)
    unit, per_unit = _unit_of(settings)

    def amounts_of(rows: Table) -> Floats:
        return np.where(rows.withheld(column, section), np.nan, rows.values(column, section)) * per_unit

    table = table.counting(Amount(unit, amounts_of))
    if settings.skip_empty:
        table = table.without(table.blank(column, section), f"no {column}")
        is_withheld = table.withheld(column, section)
        if is_withheld.any():
            sign = table.texts(column, section)[is_withheld].iloc[0]
            table = table.without(is_withheld, f"its {column} is withheld or missing, as in {sign!r}")
    return table


def _unit_of(settings: LayerSettings) -> tuple[str, float]:
    """What a layer's amounts are counted in, and how many of that one unit of its column makes."""
    if isinstance(settings, Feedstock):
        return "t/yr", settings.tonnes_per_unit
    if isinstance(settings, Buyers):
        return ("kg/day", settings.kg_per_day_per_unit) if settings.kg_per_day_column else ("vehicles", 1)
    return ("people", 1) if isinstance(settings, Demand) else ("", 1)


def with_own_shapes(table: Table, settings: GeometrySettings, amount_column: str | None) -> Table:
    """The table with the shapes that it has or states, in longitude and latitude."""
    crs = stated_crs(settings, table.record.section)
    has_geometry = isinstance(table.frame, gpd.GeoDataFrame) and table.frame.active_geometry_name
    if not has_geometry or settings.geometry_column not in (None, table.frame.active_geometry_name):
        table = with_positions(table, settings, amount_column)
    table = with_valid_shapes(without_empty_shapes(table))
    is_at_origin = ~shapely.bounds(table.frame.geometry.to_numpy()).any(axis=1)
    table = _in_lon_lat(table, crs or table.frame.crs)
    return _without_origin(table, is_at_origin, skip_empty=settings.skip_empty)


def _in_lon_lat(table: Table, crs: CRS | None) -> Table:
    """Change the table's shapes from `crs` to longitude and latitude, and refuse any that is then nowhere on Earth."""
    shapes = to_lon_lat(table.frame.geometry.to_numpy(), crs, table.record)
    is_off_earth = ~is_on_earth(shapes)
    if is_off_earth.any():
        if is_on_earth_if_swapped(shapes[is_off_earth]).all():
            cause = "longitude and latitude look swapped. Swap them back, or set lon_column and lat_column"
        else:
            cause = f"not a position in degrees. If the coordinates are projected, give {table.record.section}.crs"
        raise InputError(f"{table.label}, {table.rows(is_off_earth)}: {cause}.")
    return with_shapes(table, with_usual_longitudes(shapes), LON_LAT)


def _without_origin(table: Table, is_at_origin: Bools, *, skip_empty: bool) -> Table:
    """Treat (0, 0) as no position, if it lies far from the other rows. Programs write it for a place not found."""
    if is_at_origin.all() or not is_at_origin.any():
        return table
    lon_lat: Any = shapely.bounds(table.frame.geometry.to_numpy())[:, :2]
    if km_between(lon_lat[is_at_origin][0], lon_lat[~is_at_origin]).min() < _LEAST_KM_FROM_ORIGIN:
        return table
    if not skip_empty:
        table.record.faults.append(
            f"{table.label}, {table.rows(is_at_origin)}: the position (0, 0) lies far from the others, and stands for "
            f"a missing one{table.how_much(table.amounts(is_at_origin))}. Fill it in, or set "
            f"{table.record.section}.skip_empty = true."
        )
    return table.without(is_at_origin, "no position but (0, 0)")
