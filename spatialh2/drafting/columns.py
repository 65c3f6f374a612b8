"""What the names and the cells of a table's columns tell."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from spatialh2.common.array_types import Floats
from spatialh2.common.errors import InputError, listed
from spatialh2.common.natural_order import without_accents
from spatialh2.drafting.entries import Entry, guessed, stated
from spatialh2.inputs.tables.table import Table, normalised_name

_ROWS_SAMPLED = 5000  # to tell numbers from text. More takes longer on a wide table
_LEAST_SHARE_OF_NUMBERS = 0.5  # of the cells that are filled. The reader refuses the others, by their rows
_MOST_VALUES_SHOWN = 8
_MOST_COLUMNS_SHOWN = 25
_BETWEEN_WORDS = re.compile(r"[\W_]+|(?<=[a-z])(?=[A-Z][a-z])")
_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")
_NO_KEY = "column"  # the reader wants the key that named a column, for its messages


def words_of(name: object) -> str:
    """A name as plain words in lower case, for patterns to search: "Maïs_DryTons" gives "mais dry tons"."""
    spelt_out = str(name).replace("/", " per ").replace("%", " percent ")
    spaced = _BETWEEN_WORDS.sub(" ", without_accents(spelt_out))
    return " ".join(spaced.casefold().split())


def says(pattern: str, name: object) -> bool:
    """Whether the words of a name hold a pattern."""
    return re.search(pattern, words_of(name)) is not None


def year_in(name: str) -> int:
    """The year that a name holds, or else 0."""
    year = _YEAR.search(name)
    return int(year[0]) if year else 0


def without_year(name: str) -> str:
    """The words of a name, less any year."""
    return words_of(_YEAR.sub("", name))


class Columns:
    """The columns of a table that a scenario could name. `codes` are those that say where a row lies."""

    def __init__(self, table: Table, codes: Collection[str] = ()) -> None:
        self.table = table
        self.codes = codes
        uses = Counter(map(normalised_name, table.frame.columns))
        self.names = [
            name
            for name in table.frame.columns
            if isinstance(name, str) and name not in ("", "geometry") and uses[normalised_name(name)] == 1
        ]

    @cached_property
    def numeric(self) -> list[str]:
        """The names of those that hold numbers, and no codes."""
        frame = self.table.frame
        sample = replace(self.table, frame=frame.iloc[:: len(frame) // _ROWS_SAMPLED + 1])
        names = [name for name in self.names if name not in self.codes]
        return [name for name in names if _holds_numbers(_with_some_decimal_mark(sample, name), name)]

    @property
    def textual(self) -> list[str]:
        """The names of the others."""
        return [name for name in self.names if name not in self.numeric]

    def first_numeric(self, *patterns: str) -> str | None:
        """The column of numbers that fits the earliest of the patterns. Of several, that of the latest year."""
        for pattern in patterns:
            if fitting := [name for name in self.numeric if says(pattern, name)]:
                return max(fitting, key=year_in)
        return None

    def first_textual(self, *patterns: str) -> str | None:
        """The first column of text that fits the earliest of the patterns."""
        return next((name for pattern in patterns for name in self.textual if says(pattern, name)), None)

    def numbers(self, name: str) -> Floats:
        """A column's numbers, with NaN for any that is missing."""
        table = _with_some_decimal_mark(self.table, name)
        return np.where(table.missing(name, _NO_KEY), np.nan, table.values(name, _NO_KEY))

    def texts(self, name: str) -> pd.Series:
        """A column as text."""
        return self.table.texts(name, _NO_KEY)

    def commonest(self, name: str) -> list[str]:
        """A column's distinct values, the commonest first."""
        return [value for value in self.texts(name).value_counts().index if value]

    def listing(self) -> str:
        """The names, for a comment."""
        return listed(self.names, _MOST_COLUMNS_SHOWN)


def some_of(values: list[str]) -> str:
    """The first few values in quotes, for a comment."""
    return listed(map(repr, values), _MOST_VALUES_SHOWN)


def column_entry(key: str, name: str) -> Entry:
    """The entry that names a column. It is no guess if the column has the key's own name."""
    if f"{normalised_name(name)}_column" == key:
        return stated(key, name)
    return guessed(key, name, "by its name")


def skipping_of_empty(amounts: Floats, name: str) -> list[Entry]:
    """The entry that lets the rows with no amount be left out, if there are any."""
    n_empty = int(np.isnan(amounts).sum())
    if not n_empty:
        return []
    return [guessed("skip_empty", True, f"leave out the rows with no figure for {name!r}: {n_empty:,} of them")]


def _with_some_decimal_mark(table: Table, name: str) -> Table:
    """A mark that is in doubt does not bear on the draft. Reading the scenario asks for it."""
    try:
        table.values(name, _NO_KEY)
    except InputError:
        return replace(table, decimal=".")
    return table


def _holds_numbers(table: Table, name: str) -> bool:
    is_filled = ~table.missing(name, _NO_KEY, signed=True)
    is_number = ~np.isnan(table.values(name, _NO_KEY))
    return bool(is_filled.any() and is_number[is_filled].mean() >= _LEAST_SHARE_OF_NUMBERS)
