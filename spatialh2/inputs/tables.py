"""Rows from a user's file, and their columns as checked numbers or text."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd

from spatialh2.errors import Faults, InputError, listed, suggestion
from spatialh2.numeric import Floats

TABLE_SUFFIXES = (".csv", ".tsv", ".txt")


def _plain(name: object) -> str:
    return " ".join(str(name).split()).casefold()


@dataclass(frozen=True, eq=False)
class Table:
    """The frame's index holds each row's number as the user sees it."""

    frame: pd.DataFrame
    label: str
    row_word: str = "row"

    @classmethod
    def of_frame(cls, frame: pd.DataFrame, label: str, row_word: str = "row") -> Self:
        return cls(frame.set_axis(np.arange(1, len(frame) + 1)), label, row_word)

    def rows(self, chosen: object) -> str:
        numbers = self.frame.index[chosen]
        return f"{self.row_word}{'s' * (len(numbers) > 1)} {listed(numbers)}"

    def find(self, *names: str) -> str | None:
        """The first of these columns that the table has, in any letter case."""
        columns = {_plain(column): column for column in self.frame.columns}
        return next(
            (name if name in self.frame else columns[_plain(name)] for name in names if _plain(name) in columns),
            None,
        )

    def column(self, name: str, key: str) -> pd.Series:
        """The column that the setting `key` names."""
        if (found := self.find(name)) is None:
            choices = [column for column in self.frame.columns if column != "geometry"]
            raise InputError(f"{self.label} has no column {name!r} ({key}). {suggestion(name, choices)}")
        return self.frame[found]

    def texts(self, name: str, key: str) -> pd.Series:
        cells = self.column(name, key)
        return cells.astype(object).where(cells.notna(), "").map(str).str.strip()

    def numbers(self, name: str, key: str, *, signed: bool = False, blanks: bool = False) -> Floats:
        """A column of finite numbers, none negative unless `signed`. With `blanks`, an empty cell is NaN."""
        cells = self.column(name, key)
        values: Floats = pd.to_numeric(cells, errors="coerce").to_numpy(float, na_value=np.nan)
        empty = np.isnan(values)
        if empty.any():
            empty &= (self.texts(name, key) == "").to_numpy()
        faults, where = Faults(), f"{self.label}, column {cells.name!r}"
        if empty.any() and not blanks:
            faults.add(f"{where}, {self.rows(empty)}: empty. Fill in a number or remove the {self.row_word}.")
        if (wrong := ~np.isfinite(values) & ~empty).any():
            faults.add(f"{where}, {self.rows(wrong)}: {str(cells[wrong].iloc[0])!r} is not a number. Correct it.")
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
                    if isinstance(value, str | bool):
                        hits = texts.isin([text for text in texts.unique() if _plain(text) == _plain(value)])
                    else:
                        hits = pd.to_numeric(texts, errors="coerce") == value
                    if not hits.any():
                        hint = suggestion(str(value), texts.value_counts().index)
                        faults.add(f"{self.label}: no {self.row_word} has {name} = {value!r} (where). {hint}")
                    found |= hits.to_numpy(bool)
                kept &= found
        faults.raise_any()
        if not kept.any():
            raise InputError(f"{self.label}: no {self.row_word} is left to read. Check the file, and `where` if set.")
        return replace(self, frame=self.frame[kept])


def read_table(path: Path) -> Table:
    try:
        frame = pd.read_csv(path, dtype=str, keep_default_na=False, sep="\t" if path.suffix == ".tsv" else ",")
    except (OSError, ValueError) as error:
        raise InputError(f"{path.name} cannot be read as a table ({error}). Save it as UTF-8 CSV.") from None
    return Table(frame.set_axis(frame.index + 2), path.name)
