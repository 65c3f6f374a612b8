"""JSON and CSV, as every result folder holds them."""

import json
from pathlib import Path
from typing import Any

import pandas as pd

# What reading a saved file can raise if it is missing, damaged, or JSON of another shape.
UNREADABLE = (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError)
# A spreadsheet may run text that starts so. The apostrophe is here so that one of the user's own is told from ours.
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")


def read_json(path: Path) -> Any:
    """The data in a JSON file."""
    return json.loads(path.read_bytes())


def write_json(path: Path, data: Any, *, indent: int | None = None) -> None:
    """Write strict JSON: NaN and infinity are refused."""
    # Without an indent the file is for programs, and a national problem has half a million commas.
    separators = (",", ":") if indent is None else None
    path.write_text(json.dumps(data, indent=indent, separators=separators, allow_nan=False) + "\n", "utf-8")


def write_csv(path: Path, frame: pd.DataFrame) -> None:
    """Write a frame as `csv_text` gives it, with the same line endings on every platform."""
    path.write_text(csv_text(frame), "utf-8", newline="")


def csv_text(frame: pd.DataFrame) -> str:
    """A frame as CSV, without its geometry. Text that a spreadsheet would run as a formula is made harmless."""
    table = pd.DataFrame(frame).drop(columns="geometry", errors="ignore")
    text_columns = {
        name: column.map(_escape_formula) for name, column in table.items() if not pd.api.types.is_numeric_dtype(column)
    }
    table = table.assign(**text_columns).rename(columns=_escape_formula)
    return table.to_csv(index=False, lineterminator="\n")


def _escape_formula(cell: Any) -> Any:
    """A leading apostrophe makes a spreadsheet take the rest as text."""
    if isinstance(cell, str) and cell.lstrip(" ").startswith(_FORMULA_STARTS):
        return f"'{cell}"
    return cell
