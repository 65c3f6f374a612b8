"""Numbers as people write them: 1234.5, 1,234.5, 1.234,5 and 1 234,5."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from spatialh2.common.array_types import Bools, Floats

_GROUPED = r"[+-]?[1-9]\d{{0,2}}(?:{0}\d{{3}})+"
_SPACED = r"(?<=\d)[ '\u2019\u00a0\u202f\u2009](?=\d{3}(?!\d))"


def _tidy(texts: pd.Series) -> pd.Series:
    return texts.astype(object).str.normalize("NFKC").str.replace("\u2212", "-").str.replace(_SPACED, "", regex=True)


def _pattern(decimal: str) -> str:
    mark, group = (r"\.", ",") if decimal == "." else (",", r"\.")
    lakhs = r"[+-]?\d{1,2}(?:,\d\d)+,\d{3}|" * (decimal == ".")
    return rf"(?:(?:{lakhs}{_GROUPED.format(group)}|[+-]?\d+)(?:{mark}\d*)?|[+-]?{mark}\d+)(?:[eE][+-]?\d+)?"


def readable(texts: pd.Series, decimal: str) -> Bools:
    return _tidy(texts).str.fullmatch(_pattern(decimal)).to_numpy(bool)


def evident_decimals(columns: Iterable[pd.Series]) -> set[str]:
    """The decimal marks of those cells that can be read in only one way."""
    marks = set()
    for texts in columns:
        with_point, with_comma = readable(texts, "."), readable(texts, ",")
        if (with_point | with_comma | (texts == "")).mean() > 0.5:
            marks |= {
                mark for mark, only in ((".", with_point & ~with_comma), (",", with_comma & ~with_point)) if only.any()
            }
    return marks


def parsed(texts: pd.Series, decimal: str) -> Floats:
    """NaN where a cell is no number with this decimal mark."""
    plain = _tidy(texts).str.replace("," if decimal == "." else ".", "").str.replace(",", ".")
    return np.where(readable(texts, decimal), plain, "nan").astype(float)
