"""Numbers as people write them: 1234.5, 1,234.5, 1.234,5 and 1 234,5."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
import pyarrow as pa

from spatialh2.common.array_types import Bools, Floats

# The ways to write the whole part of a number.
_UNGROUPED = r"[+-]?\d+"  # 1234567
_GROUPED_BY_COMMAS = r"[+-]?[1-9]\d{0,2}(?:,\d{3})+"  # 1,234,567
_GROUPED_BY_POINTS = r"[+-]?[1-9]\d{0,2}(?:\.\d{3})+"  # 1.234.567
_GROUPED_IN_LAKHS = r"[+-]?\d{1,2}(?:,\d\d)+,\d{3}"  # 12,34,567, as in India
_EXPONENT = r"(?:[eE][+-]?\d+)?"  # e-3, or nothing

# A whole number with or without a fraction, or a fraction alone; then any exponent. By decimal mark.
_NUMBER = {
    ".": rf"(?:(?:{_GROUPED_IN_LAKHS}|{_GROUPED_BY_COMMAS}|{_UNGROUPED})(?:\.\d*)?|[+-]?\.\d+){_EXPONENT}",
    ",": rf"(?:(?:{_GROUPED_BY_POINTS}|{_UNGROUPED})(?:,\d*)?|[+-]?,\d+){_EXPONENT}",
}
# A space or an apostrophe of any kind, between a digit and a group of exactly three: 1 234 or 1'234.
_THOUSANDS_SPACE = r"(?<=\d)[ '\u2019\u00a0\u202f\u2009](?=\d{3}(?!\d))"
_TYPESET_MINUS = "\u2212"

# A column holds numbers if over this share of its cells are numbers or empty. Less lets ids and names sway the mark.
_NUMERIC_COLUMN_SHARE = 0.5


def is_number(texts: pd.Series, decimal_mark: str) -> Bools:
    """Say which texts can be read as numbers with this decimal mark."""
    return _fits(_normalised(texts), decimal_mark)


def _fits(normalised_texts: pd.Series, decimal_mark: str) -> Bools:
    return normalised_texts.str.fullmatch(_NUMBER[decimal_mark]).to_numpy(bool)


def parse_numbers(texts: pd.Series, decimal_mark: str) -> Floats:
    """Read texts as numbers. A text that is no number with this decimal mark gives NaN."""
    numbers = np.full(len(texts), np.nan)
    # A shortcut for the tidy cells that fill most long columns.
    is_plain = texts.str.match(rf"^-?[0-9]+(?:[{decimal_mark}][0-9]+)?$").to_numpy(bool)
    with_point = texts[is_plain].str.replace(",", ".")
    numbers[is_plain] = pa.array(with_point, pa.large_string()).cast(pa.float64()).to_numpy()

    position, distinct = pd.factorize(texts[~is_plain])
    numbers[~is_plain] = _parse_any(pd.Series(distinct), decimal_mark)[position]
    return numbers


def _parse_any(texts: pd.Series, decimal_mark: str) -> Floats:
    thousands_mark = "," if decimal_mark == "." else "."
    normalised = _normalised(texts)
    ungrouped = normalised.str.replace(thousands_mark, "")
    with_point = ungrouped.str.replace(",", ".")
    return np.where(_fits(normalised, decimal_mark), with_point, "nan").astype(float)


def evident_decimal_marks(columns: Iterable[pd.Series]) -> set[str]:
    """Collect the decimal marks of the cells that can be read in only one way, from the columns that hold numbers."""
    marks = set()
    for texts in columns:
        fits_point = is_number(texts, ".")
        fits_comma = is_number(texts, ",")
        numeric_share = (fits_point | fits_comma | (texts == "").to_numpy(bool)).mean()
        if numeric_share > _NUMERIC_COLUMN_SHARE:
            if (fits_point & ~fits_comma).any():
                marks.add(".")
            if (fits_comma & ~fits_point).any():
                marks.add(",")
    return marks


def _normalised(texts: pd.Series) -> pd.Series:
    """The texts with ordinary digits and minus signs, and with no spaces between thousands."""
    texts = texts.astype(object).str.normalize("NFKC")
    texts = texts.str.replace(_TYPESET_MINUS, "-")
    return texts.str.replace(_THOUSANDS_SPACE, "", regex=True)
