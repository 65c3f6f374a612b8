"""Finding the outlines that the codes of a table stand for."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from spatialh2.drafting.columns import Columns, says
from spatialh2.drafting.entries import guessed, wanted
from spatialh2.drafting.sources import Form, Source
from spatialh2.inputs.layers.codes import CodeBook, comparable

# Of the table's codes or of the outlines, whichever is more. A column of amounts matches a few by chance.
_LEAST_SHARE_MATCHED = 0.4
_LEAST_SHARE_DISTINCT = 0.9  # of the outlines' codes. Islands may repeat one
_MOST_DISTINCT_VALUES = 200_000  # a column with more is not tried, since each is looked up
_STATE_CODE = r"\b(state|st|dep|province)"
_COUNTY_CODE = r"\b(county|co|cnty|com|district)"


class _Key(NamedTuple):
    """Columns of a table that may say where each row lies, and the codes in each."""

    on: tuple[str, ...]
    parts: list[np.ndarray]


class Match(NamedTuple):
    """A way to join a table to some outlines."""

    outlines: Source
    on: tuple[str, ...]
    to: str
    position: Any  # by row of the table: its row among the outlines, or -1
    n_matched: int
    n_codes: int


def best_match(source: Source, others: list[Source]) -> Match | None:
    """The join that finds a place for the most codes, if any finds enough."""
    assert source.columns is not None
    places = [other for other in others if other.form in (Form.POLYGONS, Form.POINTS) and not other.is_fallback]
    keys = list(_possible_keys(source.columns)) if places else []
    matches = [match for outlines in places for match in _matches(keys, outlines)]
    # Of files that match equally, the one with polygons and the fewest columns is likeliest to be meant as outlines.
    return max(matches, key=_merit, default=None)


def _merit(match: Match) -> tuple[int, bool, int]:
    assert match.outlines.columns is not None
    return match.n_matched, match.outlines.form is Form.POLYGONS, -len(match.outlines.columns.numeric)


def joined(source: Source, match: Match | None) -> Source:
    """The table with its entry `join`, and with the form and shapes of its outlines."""
    if match is None:
        example = {"file": "outlines.gpkg", "on": "code", "to": "code"}
        question = "the table has no coordinates, and no other file has the places that its codes stand for"
        return replace(source, reading=(*source.reading, wanted("join", example, question)))
    outlines = match.outlines
    join = {
        **outlines.as_inline_table(),
        "on": list(match.on) if len(match.on) > 1 else match.on[0],
        "to": match.to,
    }
    entry = guessed("join", join, f"{match.n_matched:,} of the table's {match.n_codes:,} codes match")
    shapes: Any = ()
    if len(outlines.shapes):
        shapes = np.where(match.position >= 0, outlines.shapes[match.position], None)
    assert source.columns is not None
    columns = Columns(source.columns.table, codes=match.on)
    return replace(source, form=outlines.form, reading=(*source.reading, entry), columns=columns, shapes=shapes)


def _matches(keys: list[_Key], outlines: Source) -> Iterator[Match]:
    assert outlines.columns is not None
    for to, own_codes in _unique_codes(outlines.columns):
        book = CodeBook(own_codes)
        row_of_code = dict(zip(own_codes, range(len(own_codes)), strict=True)) | {"": -1}
        for on, parts in keys:
            stated_codes = parts[0] if len(parts) == 1 else book.whole_codes(parts)
            which, distinct = pd.factorize(stated_codes)
            rows = np.array([row_of_code[book.look_up(code)] for code in distinct])
            n_matched = len(set(rows) - {-1})
            if _are_enough(n_matched, n_codes=len(distinct), n_outlines=len(own_codes)):
                yield Match(outlines, on, to, rows[which], n_matched, len(distinct))


def _are_enough(n_matched: int, *, n_codes: int, n_outlines: int) -> bool:
    """Whether so many matches are more than chance."""
    is_more_than_one = n_matched > 1 or n_matched == n_codes
    return is_more_than_one and n_matched >= _LEAST_SHARE_MATCHED * min(n_codes, n_outlines)


def _possible_keys(columns: Columns) -> Iterator[_Key]:
    """Each column of codes or names, and each pair of a state's and a county's number."""
    codes = {name: comparable(columns.texts(name)) for name in columns.names if _may_hold_codes(columns, name)}
    for name, cells in codes.items():
        yield _Key((name,), [cells])
    numbers = [name for name in codes if name in columns.numeric]
    states = [name for name in numbers if says(_STATE_CODE, name)]
    counties = [name for name in numbers if says(_COUNTY_CODE, name)]
    for state, county in product(states, counties):
        if state != county:
            yield _Key((state, county), [codes[state], codes[county]])


def _unique_codes(columns: Columns) -> Iterator[tuple[str, np.ndarray]]:
    for name in columns.names:
        texts = columns.texts(name)
        is_unique = texts.nunique() >= _LEAST_SHARE_DISTINCT * len(texts)
        if is_unique and _may_hold_codes(columns, name) and not _counts_the_rows(columns, name):
            yield name, comparable(texts)


def _may_hold_codes(columns: Columns, name: str) -> bool:
    if columns.texts(name).nunique() > _MOST_DISTINCT_VALUES:
        return False
    if name not in columns.numeric:
        return True
    numbers = columns.numbers(name)
    return bool((numbers[np.isfinite(numbers)] % 1 == 0).all())


def _counts_the_rows(columns: Columns, name: str) -> bool:
    """A program's own numbering of the features would match any small numbers."""
    return says(r"^(fid|objectid|ogc fid|index|oid)$", name) and name in columns.numeric
