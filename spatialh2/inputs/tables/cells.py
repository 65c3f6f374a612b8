"""What a cell holds: text, a number with or without a flag, or a sign that the number is missing."""

import unicodedata
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from spatialh2.common.array_types import Bools, Floats

TEXT = pd.StringDtype("pyarrow")  # it takes a tenth of the memory of Python's strings
_ZERO_WIDTH_SPACE = "\u200b"

# What statistical offices and programs write for a number that they withhold or lack, in lower case.
_MISSING_SIGNS = (
    r"[(\[](?:[cdhlsuwxz]|n/?a|nr|low)[)\]]",  # (D) at the USDA, and [c] in British statistics
    r": ?(?:@?[a-z]{1,3})?",  # Eurostat's colon, with any flags
    r"#?n[./]?a\.?|n\.?d\.?|k\. ?a\.|nan|null|none|withheld|suppressed|confidential|missing",
    "[-\u2013\u2014\u2026.*/?]{1,3}|[cswx]",
)
_MISSING_SIGN = "|".join(f"(?:{sign})" for sign in _MISSING_SIGNS)
# Numbers that stand for a missing one. The short ones are also longitudes and gate fees, so they count only in a
# column that cannot be negative.
_MISSING_NUMBERS = (-9999, -9999.9, -99999, -999999, -9999999, -99999999, -999999999, -666666666)
_SHORT_MISSING_NUMBERS = (-99, -999)
# A flag after a number, such as Eurostat's "e" for an estimate. No letter of a usual unit or multiple is among them.
FLAG = r"(?<=\d)(?: [bcdefnprsuz]{1,3}| ?[(\[][bepru][)\]]| ?[*\u2020]{1,2})$"


def normalised_name(name: object) -> str:
    """Give a name without its letter case and stray spaces, so that it can be compared with others."""
    text = unicodedata.normalize("NFKC", str(name)).replace(_ZERO_WIDTH_SPACE, "")
    return " ".join(text.split()).casefold()


def _is_all_text(cells: pd.Series) -> bool:
    """Whether the cells can be handled all at once, and not one by one."""
    return isinstance(cells.dtype, pd.StringDtype) or pd.api.types.infer_dtype(cells, skipna=False) == "string"


def as_texts(cells: pd.Series) -> pd.Series:
    """Give each cell as text. A missing value is empty text."""
    if _is_all_text(cells):
        # Each distinct text is made once, which saves time and memory in a long column.
        position, distinct = pd.factorize(cells.fillna(""))
        texts = np.array([unicodedata.normalize("NFC", text).strip() for text in distinct.tolist()], object)[position]
        return pd.Series(texts, index=cells.index, name=cells.name, dtype=object)
    filled = cells.astype(object).where(cells.notna(), "")
    return filled.map(_as_text).astype(object)


def _as_text(cell: Any) -> str:
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)  # an id of 7 must not become "7.0"
    return unicodedata.normalize("NFC", str(cell)).strip()


def written_cells(cells: pd.Series) -> pd.Series:
    """Give the cells that hold text, without spaces around it. Any other cell gives empty text."""
    if pd.api.types.is_numeric_dtype(cells):
        return pd.Series("", index=cells.index, name=cells.name, dtype=TEXT)
    if not _is_all_text(cells):
        cells = cells.astype(object).map(lambda cell: cell if isinstance(cell, str) else "")
    return cells.astype(TEXT).fillna("").str.strip()


def true_numbers(cells: pd.Series) -> Floats:
    """Give the cells that are stored as numbers, and NaN for the others. A sheet may hold both kinds in one column."""
    if pd.api.types.is_numeric_dtype(cells):
        return cells.to_numpy(float, na_value=np.nan, copy=True)
    if _is_all_text(cells):
        return np.full(len(cells), np.nan)
    return np.array([_number_or_nan(cell) for cell in cells], float)


def _number_or_nan(cell: Any) -> float:
    is_number = isinstance(cell, int | float | Decimal | np.number) and not isinstance(cell, bool)
    return float(cell) if is_number else np.nan


def is_blank(cells: pd.Series) -> Bools:
    """Say which cells are empty."""
    if pd.api.types.is_numeric_dtype(cells):
        return cells.isna().to_numpy(bool)
    texts = written_cells(cells) if _is_all_text(cells) else as_texts(cells)
    return (texts == "").to_numpy(bool)


def is_withheld(cells: pd.Series, values: Floats, *, signed: bool) -> Bools:
    """Say which cells hold a sign of a withheld or missing number. `values` are the cells as numbers."""
    withheld = np.isin(values, _MISSING_NUMBERS)
    if not signed:
        withheld |= np.isin(values, _SHORT_MISSING_NUMBERS)
    is_no_number = np.isnan(values)
    withheld[is_no_number] = written_cells(cells[is_no_number]).str.lower().str.match(f"^(?:{_MISSING_SIGN})$")
    return withheld
