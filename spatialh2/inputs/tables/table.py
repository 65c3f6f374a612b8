"""Rows from a user's file, and their columns as checked numbers or text."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from spatialh2.common.array_types import Bools, Floats
from spatialh2.common.errors import Faults, InputError, listed, suggestion
from spatialh2.common.limits import LARGEST_NUMBER
from spatialh2.inputs.record import Record
from spatialh2.inputs.tables import numerals

# How far down the other columns are searched for a decimal mark. More settles more files, but takes longer.
_ROWS_SAMPLED = 2000
_ZERO_WIDTH_SPACE = "\u200b"

_PLAIN_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?")  # -12 or 12.5: no grouping and no exponent
_SURE_DECIMAL_POINT = re.compile(r"\.(?!\d{3}$)")  # a point that cannot mark thousands, as that of 1.234 could
_POINT_OR_COMMA = "[.,]"


def normalised_name(name: object) -> str:
    """Give a name without its letter case and stray spaces, so that it can be compared with others."""
    text = unicodedata.normalize("NFKC", str(name)).replace(_ZERO_WIDTH_SPACE, "")
    return " ".join(text.split()).casefold()


@dataclass(frozen=True, eq=False)
class Table:
    """A frame that finds its columns in any letter case, and names the file and the row in every fault.

    The methods that take a column's `name` also take a `key`. That is the setting which named the column, such as
    "demand.population_column", for the message if there is no such column.

    Attributes
    ----------
    frame
        The cells. Its index holds each row's number as the user sees it.
    record
        Takes a note of the rows that are left out.
    row_word
        What messages call a row, such as "feature".
    decimal
        The decimal mark, if the user set it.
    usual_decimal
        The decimal mark for when no cell tells. None if the file's format does not tell either.
    """

    frame: pd.DataFrame
    record: Record
    row_word: str = "row"
    decimal: str | None = None
    usual_decimal: str | None = "."

    @classmethod
    def of_frame(cls, frame: pd.DataFrame, record: Record, row_word: str = "row") -> Self:
        """Make a table of a frame, with its rows numbered from 1."""
        return cls(frame.set_axis(np.arange(1, len(frame) + 1)), record, row_word)

    @property
    def label(self) -> str:
        """What messages call the table."""
        return self.record.label

    def rows(self, chosen: Bools) -> str:
        """Name some rows for a message, as in "rows 2, 5"."""
        numbers = self.frame.index[chosen]
        word = f"{self.row_word}s" if len(numbers) > 1 else self.row_word
        return f"{word} {listed(numbers)}"

    def without(self, chosen: Bools, reason: str) -> Self:
        """Leave some rows out, with a note that gives the reason. At least one row must remain."""
        if not chosen.any():
            return self
        self.record.note(f"left out {self.rows(chosen)}: {reason}.")
        if chosen.all():
            raise InputError(f"{self.label} has nothing left to read, after leaving out {self.rows(chosen)}: {reason}.")
        return replace(self, frame=self.frame[~chosen])

    def find(self, *names: str) -> str | None:
        """Give the table's own spelling of the first of these columns that it has, or None if it has none."""
        for name in names:
            in_any_case = [column for column in self.frame.columns if normalised_name(column) == normalised_name(name)]
            exact = [column for column in in_any_case if column == name]
            matches = exact or in_any_case
            if len(matches) > 1:
                raise InputError(f"{self.label} has {len(matches)} columns named {name!r}. Rename all but one.")
            if matches:
                return matches[0]
        return None

    def column(self, name: str, key: str) -> pd.Series:
        """Give a column's cells as they are."""
        own_name = self.find(name)
        if own_name is None:
            choices = [column for column in self.frame.columns if column not in ("geometry", "")]
            raise InputError(f"{self.label} has no column {name!r} ({key}). {suggestion(name, choices)}")
        return self.frame[own_name]

    def texts(self, name: str, key: str) -> pd.Series:
        """Give a column as text. A missing value is empty text."""
        return _as_texts(self.column(name, key))

    def blank(self, name: str, key: str) -> Bools:
        """Say which cells of a column are empty."""
        cells = self.column(name, key)
        if pd.api.types.is_numeric_dtype(cells):
            return cells.isna().to_numpy(bool)
        return (_as_texts(cells) == "").to_numpy(bool)

    def values(self, name: str, key: str) -> Floats:
        """Give a column as unchecked numbers, with NaN for any cell that is no number."""
        cells = self.column(name, key)
        if pd.api.types.is_numeric_dtype(cells):
            return cells.to_numpy(float, na_value=np.nan)
        # A sheet may hold both true numbers and numbers written as text in one column.
        values = cells.map(_number_or_nan).to_numpy(float, copy=True)
        is_text = cells.map(lambda cell: isinstance(cell, str)).to_numpy(bool)
        values[is_text] = self._parse_numbers(_as_texts(cells[is_text]))
        return values

    def numbers(self, name: str, key: str, *, signed: bool = False, blanks: bool = False) -> Floats:
        """Give a column as finite numbers, or refuse it with all its faults.

        Parameters
        ----------
        signed
            Allow negative numbers.
        blanks
            Allow empty cells, which give NaN.
        """
        cells = self.column(name, key)
        values = self.values(name, key)
        is_empty = self.blank(name, key)
        is_in_range = np.abs(values) <= LARGEST_NUMBER  # false for NaN too
        is_unreadable = ~is_in_range & ~is_empty
        is_negative = values < 0

        faults = Faults()
        where = f"{self.label}, column {cells.name!r}"
        if is_empty.any() and not blanks:
            remedy = f"Fill in a number, or set {self.record.section}.skip_empty = true."
            faults.add(f"{where}, {self.rows(is_empty)}: empty. {remedy}")
        if is_unreadable.any():
            example = str(cells[is_unreadable].iloc[0])
            faults.add(f"{where}, {self.rows(is_unreadable)}: {example!r:.40} is not a number. Correct it.")
        if is_negative.any() and not signed:
            first_negative = values[is_negative][0]
            faults.add(f"{where}, {self.rows(is_negative)}: {first_negative:g} is negative. Give zero or more.")
        faults.raise_any()
        return values

    def matching(self, wanted: Mapping[str, Sequence[object]]) -> Self:
        """Keep the rows whose value in each column is one of those wanted. Each wanted value must occur."""
        is_kept = np.ones(len(self.frame), bool)
        faults = Faults()
        for name, values in wanted.items():
            with faults.collect():
                is_kept &= self._has_any_of(name, values, faults)
        faults.raise_any()
        if not is_kept.any():
            raise InputError(f"{self.label} has no {self.row_word}s to read. Check the file, and `where` if it is set.")
        return replace(self, frame=self.frame[is_kept])

    def _has_any_of(self, name: str, values: Sequence[object], faults: Faults) -> Bools:
        """Which rows have one of these values in a column. A value that no row has is added to the faults."""
        texts = self.texts(name, "where")
        has_any = np.zeros(len(texts), bool)
        for value in values:
            spellings = [text for text in texts.unique() if normalised_name(text) == normalised_name(value)]
            has_value = texts.isin(spellings).to_numpy(bool)
            if not isinstance(value, str | bool):  # the number 7 also matches "007" and "7.0"
                has_value = has_value | (self.values(name, "where") == value)
            if not has_value.any():
                hint = suggestion(str(value), texts.value_counts().index)
                faults.add(f"{self.label}: no {self.row_word} has {name} = {value!r} (where). {hint}")
            has_any |= has_value
        return has_any

    def _parse_numbers(self, texts: pd.Series) -> Floats:
        if self.decimal != "," and _are_plain_decimals(texts):
            # A shortcut for the long, tidy columns that loggers write.
            return texts.astype(float).to_numpy()
        decimal_mark = self.decimal or self._infer_decimal_mark(texts)
        return numerals.parse_numbers(texts, decimal_mark)

    def _infer_decimal_mark(self, texts: pd.Series) -> str:
        """Go by the column's own cells, or else by the rest of the file, or else by the file's format."""
        marked = texts[texts.str.contains(_POINT_OR_COMMA).astype(bool)]
        fits_point = numerals.is_number(marked, ".")
        fits_comma = numerals.is_number(marked, ",")
        is_ambiguous = fits_point.any() and (fits_point == fits_comma).all()
        if not is_ambiguous:
            return "," if fits_comma.sum() > fits_point.sum() else "."

        marks_in_file = self._decimal_marks_in_file()
        if len(marks_in_file) == 1:
            return marks_in_file.pop()
        if self.usual_decimal and not marks_in_file and not marked.str.contains(",").any():
            return self.usual_decimal
        raise InputError(
            f"{self.label}, column {texts.name!r}, {self.row_word} {marked.index[0]}: {marked.iloc[0]!r} could hold a "
            f'decimal mark or a thousands separator. Set {self.record.section}.decimal to "." or ",".'
        )

    def _decimal_marks_in_file(self) -> set[str]:
        columns = []
        for name, cells in self.frame.head(_ROWS_SAMPLED).items():
            if name != "geometry":
                # A true number says nothing of how the file writes them.
                text_cells = cells.map(lambda cell: cell if isinstance(cell, str) else "")
                columns.append(_as_texts(text_cells))
        return numerals.evident_decimal_marks(columns)


def _as_texts(cells: pd.Series) -> pd.Series:
    filled = cells.astype(object).where(cells.notna(), "")
    return filled.map(_as_text).astype(object)


def _as_text(cell: Any) -> str:
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)  # an id of 7 must not become "7.0"
    return unicodedata.normalize("NFC", str(cell)).strip()


def _number_or_nan(cell: Any) -> float:
    is_number = isinstance(cell, int | float) and not isinstance(cell, bool)
    return cell if is_number else np.nan


def _are_plain_decimals(texts: pd.Series) -> bool:
    """Whether all are written like -12.5, and at least one shows that the point is a decimal mark."""
    return all(map(_PLAIN_NUMBER.fullmatch, texts)) and any(map(_SURE_DECIMAL_POINT.search, texts))
