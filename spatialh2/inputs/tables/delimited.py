"""The rows of a text table, whatever its encoding and separator."""

import csv
import io
import re
from itertools import islice
from pathlib import Path

from spatialh2.common.encoding import decode_text
from spatialh2.common.errors import InputError
from spatialh2.common.limits import MOST_TEXT_BYTES, read_bytes
from spatialh2.inputs.record import Record
from spatialh2.inputs.tables.rows import ROWS_SEARCHED_FOR_HEADER, HeaderScore, Row, find_header

_SEPARATORS = (",", ";", "\t", "|")  # of those that fit equally well, the first is taken
_END_PADDING = "\x1a\0"  # DOS's end-of-file mark, and null bytes
# How much of the text each separator is tried on. More finds a header below very long rows, but takes longer.
_CHARACTERS_SAMPLED = 10**6
# A first line such as sep=; or "sep=;", by which a file tells Excel its separator.
_SEPARATOR_LINE = re.compile(r'"?sep=(?P<separator>.)"?\s*\n')
# An address on two lines may well hold one comma, so a cell needs this many separators to pass for a swallowed row.
_LEAST_SEPARATORS_IN_A_ROW = 2


def read_delimited(path: Path, encoding: str | None, record: Record, expected_names: set[str]) -> tuple[list[Row], str]:
    """Read every row of a text file. Returns the rows, and the separator that parts their cells."""
    text = _read_text(path, encoding, record)
    separator_line = _SEPARATOR_LINE.match(text)
    text = text.rstrip(_END_PADDING)
    if separator_line:
        separator = separator_line["separator"]
        rows = _split_rows(text, separator, path.name)[1:]
    else:
        separator = _likeliest_separator(text, expected_names, path.name)
        rows = _split_rows(text, separator, path.name)
    _refuse_swallowed_rows(rows, separator, path.name)
    return rows, separator


def _read_text(path: Path, encoding: str | None, record: Record) -> str:
    text, guessed_encoding = decode_text(read_bytes(path, MOST_TEXT_BYTES), path.name, encoding)
    if guessed_encoding:
        record.note(f"not UTF-8, so read as {guessed_encoding}. If names look wrong, set {record.section}.encoding.")
    if "\0" in text.rstrip("\0"):
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{path.name}, line {line}: a null byte, so this is damaged or no text. Export it again.")
    return text


def _likeliest_separator(text: str, expected_names: set[str], file_name: str) -> str:
    """The separator that gives the best header, or an equally good one higher up."""
    sample = text[:_CHARACTERS_SAMPLED]

    def merit(separator: str) -> tuple[HeaderScore, int]:
        rows = _split_rows(sample, separator, file_name, most_rows=ROWS_SEARCHED_FOR_HEADER)
        header = find_header(rows, expected_names)
        return header.score, -header.position

    return max(_SEPARATORS, key=merit)


def _split_rows(text: str, separator: str, file_name: str, most_rows: int | None = None) -> list[Row]:
    stream = io.StringIO(text, newline=None)
    reader = csv.reader(stream, delimiter=separator, skipinitialspace=separator != "\t")
    rows = []
    try:
        for raw_cells in islice(reader, most_rows):
            cells = [_without_formula(cell.strip()) for cell in raw_cells]
            rows.append(Row(reader.line_num, cells))
    except csv.Error as error:
        raise InputError(f"{file_name}, row {reader.line_num}: {error}. Check for an unclosed quote.") from None
    return rows


def _without_formula(cell: str) -> str:
    """Turn ="007", by which a spreadsheet keeps leading zeros, into 007."""
    if cell.startswith('="') and cell.endswith('"', 2):
        return cell[2:-1]
    return cell


def _refuse_swallowed_rows(rows: list[Row], separator: str, file_name: str) -> None:
    """Refuse a cell with a line break and a whole row's worth of separators, which an unclosed quote leaves."""
    for row in rows:
        for cell in row.cells:
            if "\n" not in cell:
                continue
            typical_row = rows[-2]  # the last row is the one that an unclosed quote cuts short
            separators_in_a_row = max(len(typical_row.cells) - 1, _LEAST_SEPARATORS_IN_A_ROW)
            if cell.count(separator) >= separators_in_a_row:
                raise InputError(
                    f"{file_name}, up to row {row.number}: one cell holds several rows. Check for an unclosed quote."
                )
