"""Frames as JSON that keeps every value and type. The CSV files are for people, who may well save them again.

The file's form is ``{table: {column: {"type": dtype, "values": [...]}}}``. Geometry is kept as hexadecimal WKB.
"""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from spatialh2.reports.storage.plain_files import write_json

EXACT_TABLES = "tables.json"


def write_exact(folder: Path, tables: Mapping[str, pd.DataFrame]) -> None:
    """Write all the frames, by name, into the folder's one file of exact tables."""
    encoded = {name: _encode_table(table) for name, table in tables.items()}
    write_json(folder / EXACT_TABLES, encoded)


def _encode_table(table: pd.DataFrame) -> dict[str, Any]:
    return {name: _encode_column(column) for name, column in table.items()}


def _encode_column(column: pd.Series) -> dict[str, Any]:
    if column.dtype == "geometry":
        values = column.to_wkb(hex=True)
    elif pd.api.types.is_datetime64_any_dtype(column):
        values = column.astype(str)
    else:
        values = column
    return {"type": str(column.dtype), "values": [_encode_value(value) for value in values.tolist()]}


def _encode_value(value: Any) -> Any:
    """JSON has neither NaN nor infinity. In a column of floats, pandas reads null and "inf" back as those."""
    if pd.isna(value):
        return None
    if value in (math.inf, -math.inf):
        return str(value)
    return value


def frame_from(columns: Mapping[str, Any]) -> pd.DataFrame:
    """Rebuild a frame from one table of the file. If it has geometry, it is a GeoDataFrame."""
    plain_columns = {}
    for name, column in columns.items():
        if name != "geometry":
            plain_columns[name] = pd.Series(column["values"], dtype=column["type"])
    if "geometry" not in columns:
        return pd.DataFrame(plain_columns)

    # The companion models have no geometry, and must not load the GIS libraries.
    import geopandas as gpd

    from spatialh2.common.geodesy import LON_LAT

    geometry = gpd.GeoSeries.from_wkb(columns["geometry"]["values"], crs=LON_LAT)
    frame = gpd.GeoDataFrame(plain_columns, geometry=geometry)
    return frame[list(columns)]  # with the geometry back in its place
