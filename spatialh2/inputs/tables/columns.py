"""A table's columns, as checked numbers or text."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from spatialh2.common.array_types import Bools, Floats
from spatialh2.common.errors import Faults, InputError, suggestion
from spatialh2.common.limits import LARGEST_NUMBER
from spatialh2.inputs.record import Record
from spatialh2.inputs.tables import numerals
from spatialh2.inputs.tables.cells import (
    FLAG,
    as_texts,
    is_blank,
    is_withheld,
    normalised_name,
    true_numbers,
    written_cells,
)
from spatialh2.inputs.tables.decimal_marks import Certainty, decimal_mark_of, has_mark

# How far down the other columns are searched for a decimal mark. More settles more files, but takes longer.
_ROWS_SAMPLED = 2000
_MOST_ROWS_NAMED = 5  # in a message, which more would make hard to read


class _Parsed(NamedTuple):
    """A column as numbers."""

    values: Floats  # NaN for a cell that is no number
    is_flagged: Bools
    mark: str
    certainty: Certainty


@dataclass(frozen=True, eq=False)
class Columns:
    """A frame that finds its columns in any letter case, and names the file and the row in every fault.

    The methods that take a column's `name` also take a `key`. That is the setting which named the column, such as
    "demand.population_column", for the message if there is no such column.

    Attributes
    ----------
    frame
        The cells. Its index holds each row's number as the user sees it.
    record
        Takes a note of each guess.
    row_word
        What messages call a row, such as "feature".
    decimal
        The decimal mark, if the user set it.
    usual_decimal
        The decimal mark for when no cell tells. None if the file's format does not tell either.
    name_row
        Gives what a message calls a row, from its number.
    """

    frame: pd.DataFrame
    record: Record
    row_word: str = "row"
    decimal: str | None = None
    usual_decimal: str | None = "."
    name_row: Callable[[int], str] = str

    @property
    def label(self) -> str:
        """What messages call the table."""
        return self.record.label

    def rows(self, chosen: Bools) -> str:
        """Name some rows for a message, as in "rows 2, 5"."""
        numbers = self.frame.index[chosen]
        word = f"{self.row_word}s" if len(numbers) > 1 else self.row_word
        text = f"{word} {', '.join(map(self.name_row, numbers[:_MOST_ROWS_NAMED]))}"
        if len(numbers) > _MOST_ROWS_NAMED:
            text += f" and {len(numbers) - _MOST_ROWS_NAMED:,} more"
        return text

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
        return as_texts(self.column(name, key))

    def blank(self, name: str, key: str) -> Bools:
        """Say which cells of a column are empty."""
        return is_blank(self.column(name, key))

    def withheld(self, name: str, key: str, *, signed: bool = False) -> Bools:
        """Say which cells hold a sign in place of a number, such as (D), NA or -9999."""
        cells = self.column(name, key)
        return is_withheld(cells, self._parse(cells).values, signed=signed)

    def missing(self, name: str, key: str, *, signed: bool = False) -> Bools:
        """Say which cells of a column of numbers are empty or withheld."""
        return self.blank(name, key) | self.withheld(name, key, signed=signed)

    def values(self, name: str, key: str) -> Floats:
        """Give a column as unchecked numbers, with NaN for any cell that is no number."""
        return self._parse(self.column(name, key)).values

    def numbers(self, name: str, key: str, *, signed: bool = False, blanks: bool = False) -> Floats:
        """Give a column as finite numbers, or refuse it with all its faults.

        Parameters
        ----------
        signed
            Allow negative numbers.
        blanks
            Allow empty and withheld cells, which give NaN.
        """
        cells = self.column(name, key)
        parsed = self._parse(cells)
        values = parsed.values
        is_empty = is_blank(cells)
        is_sign = is_withheld(cells, values, signed=signed)
        values[is_sign] = np.nan
        is_in_range = np.abs(values) <= LARGEST_NUMBER  # false for NaN too
        # Where a sign matters, a letter may stand for it, as in the latitude "33 s".
        is_unreadable = (~is_in_range & ~is_empty & ~is_sign) | (parsed.is_flagged & signed)
        is_negative = values < 0

        faults = Faults()

        def refuse(chosen: Bools, problem: str) -> None:
            if chosen.any():
                example = f"{str(cells[chosen].iloc[0])!r:.40}"
                faults.add(f"{self.label}, column {cells.name!r}, {self.rows(chosen)}: {problem.format(example)}")

        if not blanks:
            remedy = f"Fill in a number, or set {self.record.section}.skip_empty = true."
            refuse(is_empty, f"empty. {remedy}")
            refuse(is_sign, f"{{}} is not a number, but marks one as withheld or missing. {remedy}")
        refuse(is_unreadable, "{} is not a number. Correct it.")
        if is_negative.any() and not signed:
            refuse(is_negative, f"{values[is_negative.argmax()]:g} is negative. Give zero or more.")
        faults.raise_any()

        if not signed:  # coordinates often have three decimals, and never have thousands marks
            self._mention_guesses(cells, parsed)
        return values

    def with_column(self, name: str, cells: Any) -> Self:
        """Give the table these cells in place of a column's."""
        frame = self.frame.copy(deep=False)
        frame[self.find(name) or name] = cells
        return replace(self, frame=frame)

    def with_numbers(self, name: str, key: str) -> Self:
        """Turn a column of amounts into numbers once, so that all later steps see the same ones.

        A cell that is no number stays as it is, for `numbers` to refuse.
        """
        cells = self.column(name, key)
        parsed = self._parse(cells)
        self._mention_guesses(cells, parsed)
        is_number = ~np.isnan(parsed.values)
        if (is_number | is_blank(cells)).all():
            table = self.with_column(name, parsed.values)
        else:
            table = self.with_column(name, cells.astype(object).mask(is_number, parsed.values))
        # The column can no longer show the others which mark the file uses.
        return replace(table, usual_decimal=parsed.mark) if has_mark(written_cells(cells)).any() else table

    def _parse(self, cells: pd.Series) -> _Parsed:
        values = true_numbers(cells)
        is_flagged = np.zeros(len(cells), bool)
        if pd.api.types.is_numeric_dtype(cells):
            return _Parsed(values, is_flagged, ".", Certainty.SURE)

        texts = written_cells(cells)
        ends_in_no_digit = texts.str.contains("[^0-9]$").to_numpy(bool)
        if ends_in_no_digit.any():
            with_flags = texts[ends_in_no_digit].astype(object)
            without_flags = with_flags.str.replace(FLAG, "", regex=True)
            is_flagged[ends_in_no_digit] = without_flags != with_flags
            texts = texts.copy()
            texts[ends_in_no_digit] = without_flags.to_numpy()

        mark, certainty = decimal_mark_of(texts, self.decimal, self.usual_decimal, self._decimal_marks_in_file)
        if certainty is Certainty.UNKNOWN:
            raise self._ambiguity(cells)
        values = np.where(np.isnan(values), numerals.parse_numbers(texts, mark), values)
        return _Parsed(values, is_flagged & ~np.isnan(values), mark, certainty)

    def _mention_guesses(self, cells: pd.Series, parsed: _Parsed) -> None:
        if parsed.is_flagged.any():
            example = cells[parsed.is_flagged].iloc[0]
            rows = self.rows(parsed.is_flagged)
            self.record.note(f"read {cells.name!r} without its flags, as in {example!r}: {rows}.")
        if parsed.certainty is Certainty.DOUBTFUL:
            raise self._ambiguity(cells)
        if parsed.certainty is Certainty.LIKELY:
            first = has_mark(written_cells(cells)).argmax()
            self.record.note(
                f"in column {cells.name!r}, {cells.iloc[first]!r} is read as {parsed.values[first]:.10g}. If that is "
                f"wrong, set {self.record.section}.decimal."
            )

    def _ambiguity(self, cells: pd.Series) -> InputError:
        marked = cells[has_mark(written_cells(cells))]
        return InputError(
            f"{self.label}, column {cells.name!r}, {self.row_word} {marked.index[0]}: {marked.iloc[0]!r} could hold a "
            f'decimal mark or a thousands separator. Set {self.record.section}.decimal to "." or ",".'
        )

    def _decimal_marks_in_file(self) -> set[str]:
        top = self.frame.head(_ROWS_SAMPLED)
        return numerals.evident_decimal_marks(written_cells(cells) for name, cells in top.items() if name != "geometry")
