"""From the raw rows of a file to a frame: find the header, and pass over what is not data."""

import re
from collections import Counter
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from spatialh2.common.errors import InputError
from spatialh2.inputs.record import Record
from spatialh2.inputs.tables.table import normalised_name

# More finds a header below a longer preamble, but gives more rows of data the chance to pass for it.
ROWS_SEARCHED_FOR_HEADER = 60
_MOST_REMARKS_NAMED = 8  # in a note, which more would make hard to read

# In a narrow table, a short row may well be data. Lower values pass over more footnotes, and risk losing such a row.
_LEAST_COLUMNS_FOR_FOOTNOTE = 3
_LEAST_COLUMNS_FOR_SPLIT_FOOTNOTE = 5
_LEAST_WORDS_IN_A_SENTENCE = 4

_LETTER = re.compile(r"[^\W\d]")  # of any alphabet, or an underscore


class Row(NamedTuple):
    """One row of a file. An empty cell is empty text."""

    number: int  # as the user sees it, from 1
    cells: list[Any]


class HeaderScore(NamedTuple):
    """How much a row looks like the header. Scores compare by their expected names first, and then by width."""

    expected_names: int
    width: int


class Header(NamedTuple):
    """The row that is likeliest to be the header."""

    position: int  # in the list of rows, from 0
    score: HeaderScore


def find_header(rows: list[Row], expected_names: set[str]) -> Header:
    """Find the first row that has the most expected names, and else the most cells.

    The names must come from `normalised_name`.
    """
    if not rows:
        return Header(position=0, score=HeaderScore(expected_names=0, width=0))
    scores = [_header_score(row.cells, expected_names) for row in rows[:ROWS_SEARCHED_FOR_HEADER]]
    best = max(scores)
    return Header(position=scores.index(best), score=best)


def _header_score(cells: list[Any], expected_names: set[str]) -> HeaderScore:
    names = {normalised_name(cell) for cell in cells}
    # An empty corner counts, since pandas leaves its index column without a name.
    is_full_after_corner = len(cells) > 1 and "" not in cells[1:]
    width = len(cells) if is_full_after_corner else _count_filled(cells)
    return HeaderScore(expected_names=len(expected_names & names), width=width)


def _count_filled(cells: list[Any]) -> int:
    return len(cells) - cells.count("")


def frame_from_rows(rows: list[Row], expected_names: set[str], record: Record) -> pd.DataFrame:
    """Make a frame of the rows below the header, with their numbers in the file as its index."""
    rows = [row for row in rows if _count_filled(row.cells)]
    if not rows:
        raise InputError(f"{record.label} is empty. Check the file.")

    position = find_header(rows, expected_names).position
    header = rows[position]
    if position > 0:
        record.note(f"the header is row {header.number}; the rows above it were taken for a title.")
    names = [str(cell) for cell in header.cells]

    body = _without_remarks(rows[position + 1 :], header, record)
    _refuse_extra_cells(body, names, record)
    return pd.DataFrame(
        [_cut_or_padded(row.cells, len(names)) for row in body],
        index=np.array([row.number for row in body], int),
        columns=names,
        dtype=object,
    )


def _cut_or_padded(cells: list[Any], width: int) -> list[Any]:
    padding = [""] * (width - len(cells))
    return cells[:width] + padding


def _without_remarks(body: list[Row], header: Row, record: Record) -> list[Row]:
    """Leave out repeats of the header, comments, and the footnotes at the end, with a note."""
    n_columns = _count_filled(header.cells)
    footnotes_start = len(body)
    while footnotes_start > 0 and _is_footnote(body[footnotes_start - 1].cells, n_columns):
        footnotes_start -= 1

    data = []
    remarks = []
    for row in body[:footnotes_start]:
        if row.cells == header.cells or _is_comment(row.cells, n_columns):
            remarks.append(row)
        else:
            data.append(row)
    remarks += body[footnotes_start:]

    if remarks:
        named = ", ".join(f"{row.number} ({str(row.cells[0])!r:.30})" for row in remarks[:_MOST_REMARKS_NAMED])
        if len(remarks) > _MOST_REMARKS_NAMED:
            named += " and more"
        record.note(f"passed over as notes or repeated headers: row {named}.")
    return data


def _is_comment(cells: list[Any], n_columns: int) -> bool:
    return n_columns > 1 and _count_filled(cells) == 1 and str(cells[0]).startswith("#")


def _is_footnote(cells: list[Any], n_columns: int) -> bool:
    """Whether a row is words alone, or a sentence that one separator has cut in two."""
    first_cell = str(cells[0])
    if not _LETTER.search(first_cell):
        return False
    if _count_filled(cells) == 1 and n_columns >= _LEAST_COLUMNS_FOR_FOOTNOTE:
        return True
    is_sentence = len(first_cell.split()) >= _LEAST_WORDS_IN_A_SENTENCE
    return is_sentence and len(cells) == 2 and n_columns >= _LEAST_COLUMNS_FOR_SPLIT_FOOTNOTE


def _refuse_extra_cells(body: list[Row], names: list[str], record: Record) -> None:
    """Refuse a cell beyond the header, which usually means that a stray separator has shifted its row."""
    if not body:
        return
    # A header may end in empty cells. A value under one of those is suspect only in an unusually long row.
    last_named = max(position for position, name in enumerate(names) if name)
    usual_length, _ = Counter(len(row.cells) for row in body).most_common(1)[0]
    for number, cells in body:
        is_beyond_header = _count_filled(cells[len(names) :]) > 0
        is_shifted = len(cells) > usual_length and _count_filled(cells[last_named + 1 :]) > 0
        if is_beyond_header or is_shifted:
            raise InputError(
                f"{record.label}, row {number}: it has more cells than the header has names. Put quotes around "
                "any value that holds the separator, or name the extra column."
            )
