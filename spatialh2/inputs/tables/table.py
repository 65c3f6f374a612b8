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

_ROWS_SAMPLED = 2000
_BARE = re.compile(r"-?[0-9]+(\.[0-9]+)?")
_SURE_POINT = re.compile(r"\.(?!\d{3}$)")  # one that cannot mark thousands


def plain(name: object) -> str:
    """A name without its letter case and stray spaces."""
    return " ".join(unicodedata.normalize("NFKC", str(name)).replace("\u200b", "").split()).casefold()


def _as_text(cells: pd.Series) -> pd.Series:
    def text(cell: Any) -> str:
        whole = isinstance(cell, float) and cell.is_integer()
        return unicodedata.normalize("NFC", str(int(cell) if whole else cell)).strip()

    return cells.astype(object).where(cells.notna(), "").map(text).astype(object)


@dataclass(frozen=True, eq=False)
class Table:
    """The frame's index holds each row's number as the user sees it."""

    frame: pd.DataFrame
    record: Record
    row_word: str = "row"
    decimal: str | None = None  # as the user set it
    usual_decimal: str | None = "."  # for when no cell tells; None if the format does not either

    @classmethod
    def of_frame(cls, frame: pd.DataFrame, record: Record, row_word: str = "row") -> Self:
        return cls(frame.set_axis(np.arange(1, len(frame) + 1)), record, row_word)

    @property
    def label(self) -> str:
        return self.record.label

    def rows(self, chosen: Bools) -> str:
        numbers = self.frame.index[chosen]
        return f"{self.row_word}{'s' * (len(numbers) > 1)} {listed(numbers)}"

    def without(self, chosen: Bools, reason: str) -> Self:
        """Leave rows out, on the record."""
        if not chosen.any():
            return self
        self.record.note(f"left out {self.rows(chosen)}: {reason}.")
        if chosen.all():
            raise InputError(f"{self.label} has nothing left to read, after leaving out {self.rows(chosen)}: {reason}.")
        return replace(self, frame=self.frame[~chosen])

    def find(self, *names: str) -> str | None:
        """The first of these columns that the table has, in any letter case."""
        for name in names:
            found = [column for column in self.frame.columns if plain(column) == plain(name)]
            found = [column for column in found if column == name] or found
            if len(found) > 1:
                raise InputError(f"{self.label} has {len(found)} columns named {name!r}. Rename all but one.")
            if found:
                return found[0]
        return None

    def column(self, name: str, key: str) -> pd.Series:
        """The column that the setting `key` names."""
        if (found := self.find(name)) is None:
            choices = [column for column in self.frame.columns if column not in ("geometry", "")]
            raise InputError(f"{self.label} has no column {name!r} ({key}). {suggestion(name, choices)}")
        return self.frame[found]

    def texts(self, name: str, key: str) -> pd.Series:
        return _as_text(self.column(name, key))

    def values(self, name: str, key: str) -> Floats:
        """A column as numbers, with NaN for whatever is none."""
        cells = self.column(name, key)
        if pd.api.types.is_numeric_dtype(cells):
            return cells.to_numpy(float, na_value=np.nan)
        written = cells.map(lambda cell: isinstance(cell, str)).to_numpy(bool)
        stored = cells.map(
            lambda cell: cell if isinstance(cell, int | float) and not isinstance(cell, bool) else np.nan
        )
        values = stored.to_numpy(float, copy=True)
        texts = _as_text(cells[written])
        if self.decimal != "," and all(map(_BARE.fullmatch, texts)) and any(map(_SURE_POINT.search, texts)):
            values[written] = texts.astype(float)  # a shortcut for the long, tidy columns that loggers write
        else:
            values[written] = numerals.parsed(texts, self.decimal or self._decimal_of(texts))
        return values

    def _decimal_of(self, texts: pd.Series) -> str:
        """By the column's own cells, or else by the rest of the file."""
        marked = texts[texts.str.contains("[.,]").astype(bool)]
        with_point, with_comma = numerals.readable(marked, "."), numerals.readable(marked, ",")
        if (with_point != with_comma).any() or not with_point.any():
            return "," if with_comma.sum() > with_point.sum() else "."
        sample = self.frame.head(_ROWS_SAMPLED).items()
        marks = numerals.evident_decimals(
            _as_text(cells.map(lambda cell: cell if isinstance(cell, str) else ""))
            for name, cells in sample
            if name != "geometry"
        )
        if len(marks) == 1:
            return marks.pop()
        if self.usual_decimal and not marks and not marked.str.contains(",").any():
            return self.usual_decimal
        raise InputError(
            f"{self.label}, column {texts.name!r}, {self.row_word} {marked.index[0]}: {marked.iloc[0]!r} could hold a "
            f'decimal mark or a thousands separator. Set {self.record.section}.decimal to "." or ",".'
        )

    def blank(self, name: str, key: str) -> Bools:
        cells = self.column(name, key)
        return (cells.isna() if pd.api.types.is_numeric_dtype(cells) else _as_text(cells) == "").to_numpy(bool)

    def numbers(self, name: str, key: str, *, signed: bool = False, blanks: bool = False) -> Floats:
        """A column of finite numbers, none negative unless `signed`. With `blanks`, an empty cell is NaN."""
        cells, values, empty = self.column(name, key), self.values(name, key), self.blank(name, key)
        faults, where = Faults(), f"{self.label}, column {cells.name!r}"
        if empty.any() and not blanks:
            faults.add(
                f"{where}, {self.rows(empty)}: empty. Fill in a number, or set {self.record.section}.skip_empty = true."
            )
        if (wrong := ~(np.abs(values) <= LARGEST_NUMBER) & ~empty).any():
            faults.add(f"{where}, {self.rows(wrong)}: {str(cells[wrong].iloc[0])!r:.40} is not a number. Correct it.")
        if not signed and (negative := values < 0).any():
            faults.add(f"{where}, {self.rows(negative)}: {values[negative][0]:g} is negative. Give zero or more.")
        faults.raise_any()
        return values

    def matching(self, wanted: Mapping[str, Sequence[object]]) -> Self:
        """The rows whose value in each column is one of those wanted. Each wanted value must occur."""
        kept, faults = np.ones(len(self.frame), bool), Faults()
        for name, values in wanted.items():
            with faults.collect():
                texts = self.texts(name, "where")
                found = np.zeros_like(kept)
                for value in values:
                    hits = texts.isin([text for text in texts.unique() if plain(text) == plain(value)]).to_numpy(bool)
                    if not isinstance(value, str | bool):
                        hits = hits | (self.values(name, "where") == value)
                    if not hits.any():
                        hint = suggestion(str(value), texts.value_counts().index)
                        faults.add(f"{self.label}: no {self.row_word} has {name} = {value!r} (where). {hint}")
                    found |= hits
                kept &= found
        faults.raise_any()
        if not kept.any():
            raise InputError(f"{self.label} has no {self.row_word}s to read. Check the file, and `where` if it is set.")
        return replace(self, frame=self.frame[kept])
