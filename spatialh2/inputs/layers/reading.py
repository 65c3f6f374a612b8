"""Layers and tables with coordinates, as one kind of frame: flat, valid geometry in longitude and latitude."""

from collections.abc import Sequence

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS

from spatialh2.common.array_types import Bools
from spatialh2.common.errors import Faults, InputError
from spatialh2.common.geodesy import LON_LAT
from spatialh2.inputs.layers.cleaning import amount_remark, with_shapes, with_valid_shapes, without_empty_shapes
from spatialh2.inputs.layers.crs import is_on_earth, is_on_earth_if_swapped, stated_crs, to_lon_lat
from spatialh2.inputs.layers.sources import open_source
from spatialh2.inputs.record import Record
from spatialh2.inputs.tables.table import Table
from spatialh2.inputs.tables.total_rows import without_totals
from spatialh2.scenario import LayerSettings

# The usual names of a table's coordinate columns. The first that a table has is taken.
_LON_NAMES = ("lon", "lng", "long", "longitude", "x", "easting")
_LAT_NAMES = ("lat", "latitude", "y", "northing")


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
    stated_columns = [amount_column, *other_columns, settings.lon_column, settings.lat_column]
    expected = [name for name in stated_columns if name]
    expected += [*settings.where, "name", *_LON_NAMES, *_LAT_NAMES]
    table = open_source(settings, record, expected)
    record.facts["rows"] = len(table.frame)

    table = table.matching(settings.where)
    crs = stated_crs(settings, record.section)
    if settings.skip_empty and amount_column:
        table = table.without(table.blank(amount_column, record.section), f"no {amount_column}")

    has_geometry = isinstance(table.frame, gpd.GeoDataFrame) and table.frame.active_geometry_name
    if has_geometry:
        table = without_empty_shapes(table, amount_column)
    else:
        table = _with_points_from_columns(table, settings, amount_column, crs or LON_LAT)
    table = with_valid_shapes(table)
    table = _in_lon_lat(table, crs or table.frame.crs)
    record.facts["rows_used"] = len(table.frame)
    return table


def _with_points_from_columns(
    table: Table, settings: LayerSettings, amount_column: str | None, crs: CRS | str
) -> Table:
    """Give each row of a plain table the point that its coordinate columns state. Totals are left out."""
    section = table.record.section
    column_by_key = {
        f"{section}.lon_column": settings.lon_column or table.find(*_LON_NAMES) or _LON_NAMES[0],
        f"{section}.lat_column": settings.lat_column or table.find(*_LAT_NAMES) or _LAT_NAMES[0],
    }
    faults = Faults()
    for key, name in column_by_key.items():
        with faults.collect():
            table.column(name, key)  # refuses a column that is missing
    faults.raise_any()

    table = without_totals(table, amount_column, placed=~_lacks_position(table, column_by_key))
    if settings.skip_empty:
        lacks_position = _lacks_position(table, column_by_key)
        table = table.without(lacks_position, f"no position{amount_remark(table, lacks_position, amount_column)}")

    coordinates = []
    for key, name in column_by_key.items():
        with faults.collect():
            coordinates.append(table.numbers(name, key, signed=True))
    faults.raise_any()
    return with_shapes(table, shapely.points(*coordinates), crs)


def _lacks_position(table: Table, column_by_key: dict[str, str]) -> Bools:
    is_blank = [table.blank(name, key) for key, name in column_by_key.items()]
    return np.any(is_blank, axis=0)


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
    return with_shapes(table, shapes, LON_LAT)
