"""Whether a column's points and commas mark decimals or thousands."""

from collections.abc import Callable
from enum import Enum, auto
from typing import NamedTuple

import pandas as pd

from spatialh2.inputs.tables import numerals

_POINT_OR_COMMA = "[.,]"
_OTHER_MARK = {".": ",", ",": "."}
# The distinct cells by which a column is judged. More settles more columns, but takes longer.
_CELLS_SAMPLED = 20_000


class Certainty(Enum):
    """How sure the choice of a decimal mark is."""

    SURE = auto()
    LIKELY = auto()  # worth a note
    DOUBTFUL = auto()  # the rest of the file has this mark, but the column looks as if it had the other
    UNKNOWN = auto()


class DecimalMark(NamedTuple):
    """The mark to read a column with."""

    mark: str
    certainty: Certainty


def decimal_mark_of(
    texts: pd.Series, stated: str | None, usual: str | None, marks_in_file: Callable[[], set[str]]
) -> DecimalMark:
    """Go by the column's own cells, or else by the settings, or else by the rest of the file, or else by its format.

    Parameters
    ----------
    stated
        The mark that the user set.
    usual
        The mark of the file's format, if it has one.
    marks_in_file
        Gives the marks that the file's other cells show beyond doubt.
    """
    marked = _sample(texts[has_mark(texts)])
    fits = {mark: numerals.is_number(marked, mark) for mark in _OTHER_MARK}
    fits_alone = {mark: (fits[mark] & ~fits[other]).sum() for mark, other in _OTHER_MARK.items()}
    # Pasted coordinates often have points in a file that has commas, so a stated mark gives way to a plain case.
    if stated and (fits_alone[stated] or not fits_alone[_OTHER_MARK[stated]]):
        return DecimalMark(stated, Certainty.SURE)
    if any(fits_alone.values()) or not fits["."].any():
        return DecimalMark("," if fits_alone[","] > fits_alone["."] else ".", Certainty.SURE)
    return _from_context(texts, marked[fits["."]], usual, marks_in_file())


def has_mark(texts: pd.Series) -> pd.Series:
    """Say which texts have a point or a comma."""
    return texts.str.contains(_POINT_OR_COMMA).astype(bool)


def _sample(texts: pd.Series) -> pd.Series:
    distinct = texts.drop_duplicates()
    return distinct.iloc[:: len(distinct) // _CELLS_SAMPLED + 1].astype(object)


def _from_context(texts: pd.Series, ambiguous: pd.Series, usual: str | None, marks_in_file: set[str]) -> DecimalMark:
    """Choose for a column whose every mark has three digits after it, as in 1.500."""
    if len(marks_in_file) == 1:
        [mark] = marks_in_file
    elif usual and not marks_in_file:
        mark = usual
    else:
        return DecimalMark(".", Certainty.UNKNOWN)

    as_decimals = ambiguous[ambiguous.str.contains(mark, regex=False)]
    if as_decimals.empty:
        return DecimalMark(mark, Certainty.SURE if marks_in_file else Certainty.LIKELY)
    # A program that writes 85.000 for 85 also writes 950.000, so a bare 950 beside it speaks for thousands.
    has_padding = as_decimals.str.endswith("0").any()
    has_whole_numbers = texts.str.match("^[0-9]*[1-9][0-9]*$").any()
    if has_padding and has_whole_numbers:
        return DecimalMark(mark, Certainty.DOUBTFUL)
    is_usual = mark == usual and not has_whole_numbers and not as_decimals.str.endswith("00").any()
    return DecimalMark(mark, Certainty.SURE if is_usual else Certainty.LIKELY)
