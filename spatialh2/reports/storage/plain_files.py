"""JSON and CSV, as every result folder holds them."""

import json
from pathlib import Path
from typing import Any

import pandas as pd

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")


def write_json(path: Path, data: Any, *, indent: int | None = None) -> None:
    path.write_text(json.dumps(data, indent=indent, allow_nan=False) + "\n", "utf-8")


def write_csv(path: Path, frame: pd.DataFrame) -> None:
    path.write_text(csv_text(frame), "utf-8", newline="")


def csv_text(frame: pd.DataFrame) -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""

    def inert(cell: Any) -> Any:
        return f"'{cell}" if isinstance(cell, str) and cell.lstrip(" ").startswith(_FORMULA_STARTS) else cell

    table = pd.DataFrame(frame).drop(columns="geometry", errors="ignore")
    texts = {name: column.map(inert) for name, column in table.items() if not pd.api.types.is_numeric_dtype(column)}
    return table.assign(**texts).rename(columns=inert).to_csv(index=False, lineterminator="\n")
