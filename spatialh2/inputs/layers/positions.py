"""The shapes of a plain table's rows, from its columns of coordinates or its column of shapes."""

import json
import re
from typing import Any

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from spatialh2.common.array_types import Bools
from spatialh2.common.errors import Faults, InputError, listed
from spatialh2.common.geodesy import LON_LAT
from spatialh2.inputs.layers.cleaning import with_shapes
from spatialh2.inputs.layers.crs import crs_of_code
from spatialh2.inputs.tables.cells import is_withheld, normalised_name, written_cells
from spatialh2.inputs.tables.table import Table
from spatialh2.inputs.tables.total_rows import without_totals
from spatialh2.scenario import GeometrySettings

# The usual names of a table's columns of positions. The first that a table has is taken.
_LON_NAMES = ("lon", "lng", "long", "longitude", "x", "easting", "intptlong", "intptlon")
_LAT_NAMES = ("lat", "latitude", "y", "northing", "intptlat")
_SHAPE_NAMES = ("geometry", "geom", "wkt", "wkb", "the_geom", "shape", ".geo")
POSITION_NAMES = (*_LON_NAMES, *_LAT_NAMES, *_SHAPE_NAMES)

_ROWS_SAMPLED = 50  # to find a column of shapes under any name
_SRID = re.compile(r"\s*SRID=(?P<code>\d+);", re.IGNORECASE)  # PostGIS writes it before a shape
_HEX_WKB = re.compile(r"(?:\\x|0x)?(?P<digits>0[01][0-9a-f]{16,})", re.IGNORECASE)
# A column that may hold a place's code, for the advice to join.
_CODE_NAME = re.compile(r"fips|geo_?id|^geo$|ansi|nuts|code|zip")


def states_positions(table: Table) -> bool:
    """Whether a plain table has coordinates under their usual names, or a column of shapes."""
    return bool((table.find(*_LON_NAMES) and table.find(*_LAT_NAMES)) or _find_shape_column(table))


def with_positions(table: Table, settings: GeometrySettings, amount_column: str | None) -> Table:
    """Give each row of a plain table the shape that its cells state. Totals are left out."""
    section = table.record.section
    lon_column = settings.lon_column or table.find(*_LON_NAMES)
    lat_column = settings.lat_column or table.find(*_LAT_NAMES)
    shape_column = settings.geometry_column
    if not (shape_column or (lon_column and lat_column) or settings.lon_column or settings.lat_column):
        shape_column = _find_shape_column(table)
    if shape_column:
        return _with_stated_shapes(table, shape_column, amount_column)
    if not (lon_column or lat_column):
        raise InputError(_advice_on_positions(table))

    column_by_key = {
        f"{section}.lon_column": lon_column or _LON_NAMES[0],
        f"{section}.lat_column": lat_column or _LAT_NAMES[0],
    }
    return _with_points(table, column_by_key, amount_column, skip_empty=settings.skip_empty)


def _advice_on_positions(table: Table) -> str:
    section = table.record.section
    columns = [str(name) for name in table.frame.columns if name != ""]
    advice = f"{table.label} has no column 'lon', 'lat' or 'geometry' among {listed(map(repr, columns))}. "
    advice += f"Name them with {section}.lon_column and lat_column."
    if section.endswith("join"):
        return f"{advice} A join's file must hold the places, so put the table of figures in the main `file`."
    codes = [name for name in columns if _CODE_NAME.search(normalised_name(name))] or ["code"]
    is_split = len(codes) > 1 and "state" in normalised_name(codes[0])
    on = json.dumps(codes[:2] if is_split else codes[0], ensure_ascii=False)
    example = f'{{ file = "outlines.gpkg", on = {on}, to = "GEOID" }}'
    return f"{advice} If its places go by code, join it to their outlines, as in {section}.join = {example}."


def _with_points(table: Table, column_by_key: dict[str, str], amount_column: str | None, *, skip_empty: bool) -> Table:
    faults = Faults()
    for key, name in column_by_key.items():
        with faults.collect():
            table.column(name, key)  # refuses a column that is missing
    faults.raise_any()

    table = without_totals(table, amount_column, placed=~_lacks_position(table, column_by_key))
    if skip_empty:
        table = table.without(_lacks_position(table, column_by_key), "no position")

    coordinates = []
    for key, name in column_by_key.items():
        with faults.collect():
            coordinates.append(table.numbers(name, key, signed=True))
    faults.raise_any()
    return with_shapes(table, shapely.points(*coordinates), LON_LAT)


def _lacks_position(table: Table, column_by_key: dict[str, str]) -> Bools:
    is_missing = [table.missing(name, key, signed=True) for key, name in column_by_key.items()]
    return np.any(is_missing, axis=0)


def _find_shape_column(table: Table) -> str | None:
    """The column whose first cells are shapes. Of several, it is the one with a usual name."""
    found = []
    for name, cells in table.frame.items():
        if not pd.api.types.is_numeric_dtype(cells):
            sample = cells.dropna().head(_ROWS_SAMPLED)
            if any(_as_shape(cell) is not None for cell in sample):
                found.append(str(name))
    usual = [name for name in found if normalised_name(name) in _SHAPE_NAMES]
    if len(usual or found) > 1:
        key = f"{table.record.section}.geometry_column"
        raise InputError(f"{table.label} has shapes in the columns {listed(map(repr, found))}. Set {key} to one.")
    return next(iter(usual or found), table.find(*_SHAPE_NAMES))


def _with_stated_shapes(table: Table, name: str, amount_column: str | None) -> Table:
    key = f"{table.record.section}.geometry_column"
    table = without_totals(table, amount_column, placed=~_states_no_shape(table.column(name, key)))
    cells = table.column(name, key)
    shapes = np.array([_as_shape(cell) for cell in cells], object)
    is_unreadable = shapely.is_missing(shapes) & ~_states_no_shape(cells)
    if is_unreadable.any():
        example = str(cells[is_unreadable].iloc[0])
        raise InputError(
            f"{table.label}, column {cells.name!r}, {table.rows(is_unreadable)}: {example!r:.40} is no whole shape in "
            "WKT, WKB or GeoJSON. Export it again, and not through a spreadsheet, which cuts long cells."
        )
    without_text = table.with_column(name, "")
    return with_shapes(without_text, shapes, _crs_of(shapes, table))


def _states_no_shape(cells: pd.Series) -> Bools:
    is_text = np.array([isinstance(cell, str) for cell in cells], bool)
    is_sign = is_withheld(cells, np.full(len(cells), np.nan), signed=True)
    return cells.isna().to_numpy(bool) | (is_text & (written_cells(cells) == "").to_numpy(bool)) | is_sign


def _as_shape(cell: Any) -> Any:
    """The shape that a cell holds, with any SRID that it states. None if it holds none."""
    if isinstance(cell, shapely.Geometry):
        return cell
    if isinstance(cell, bytes):
        return shapely.from_wkb(cell, on_invalid="fix")
    if not isinstance(cell, str):
        return None
    if in_hex := _HEX_WKB.fullmatch(cell):
        return shapely.from_wkb(in_hex["digits"], on_invalid="ignore")
    if cell.startswith("{"):
        return shapely.from_geojson(cell, on_invalid="ignore")
    if srid := _SRID.match(cell):
        return shapely.set_srid(shapely.from_wkt(cell[srid.end() :], on_invalid="fix"), int(srid["code"]))
    return shapely.from_wkt(cell, on_invalid="fix")


def _crs_of(shapes: Any, table: Table) -> CRS | str | None:
    """The coordinate system that the shapes state, or else degrees."""
    codes = np.unique(shapely.get_srid(shapes))
    codes = codes[codes > 0]
    if len(codes) > 1:
        raise InputError(f"{table.label} mixes the coordinate systems {listed(codes)}. Export it in one.")
    return crs_of_code(int(codes[0])) if len(codes) else LON_LAT
