"""Frames as JSON that keeps every value and type. The CSV files are for people, who may well save them again."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from spatialh2.reports.storage.plain_files import write_json

EXACT_TABLES = "tables.json"


def write_exact(folder: Path, tables: Mapping[str, pd.DataFrame]) -> None:
    write_json(
        folder / EXACT_TABLES,
        {name: {key: _exact(cells) for key, cells in table.items()} for name, table in tables.items()},
    )


def _exact(column: pd.Series) -> dict[str, Any]:
    values = column.to_wkb(hex=True) if column.dtype == "geometry" else column
    if pd.api.types.is_datetime64_any_dtype(column):
        values = column.astype(str)
    return {"type": str(column.dtype), "values": [_plain(value) for value in values.tolist()]}


def _plain(value: Any) -> Any:
    return None if pd.isna(value) else str(value) if value in (math.inf, -math.inf) else value


def frame_from(columns: Mapping[str, Any]) -> pd.DataFrame:
    plain = {
        name: pd.Series(each["values"], dtype=each["type"]) for name, each in columns.items() if name != "geometry"
    }
    if "geometry" not in columns:
        return pd.DataFrame(plain)
    import geopandas as gpd

    from spatialh2.common.geodesy import LON_LAT

    shapes = gpd.GeoSeries.from_wkb(columns["geometry"]["values"], crs=LON_LAT)
    return gpd.GeoDataFrame(plain, geometry=shapes)[list(columns)]
