"""CSV and Excel files as people save them: find the separator and the header, and pass over what is not data."""

import csv
import io
import re
import warnings
from collections import Counter
from collections.abc import Collection, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from spatialh2.common.encoding import decoded
from spatialh2.common.errors import InputError, suggestion
from spatialh2.common.limits import MOST_TEXT_BYTES, read_bytes
from spatialh2.config.settings import TableSettings
from spatialh2.inputs.archives import require_usable_zip
from spatialh2.inputs.record import Record
from spatialh2.inputs.tables.table import Table, plain

TABLE_SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".xlsx", ".xlsm", ".xls")
_ROWS_SEARCHED = 60
Row = tuple[int, list[Any]]  # its number in the file, and its cells


def read_table(settings: TableSettings, record: Record, expected: Collection[str]) -> Table:
    """`expected` holds the names that columns are likely to have. They tell the header from any title above it."""
    path, wanted = settings.file, {plain(name) for name in expected}
    if not isinstance(path, Path):
        return Table.of_frame(path, record)
    if path.suffix.lower() == ".xls":
        raise InputError(f"{path.name} is in the old Excel format. Save it as .xlsx or CSV.")
    if path.suffix.lower() in (".xlsx", ".xlsm"):
        rows, usual_decimal = _sheet_rows(path, settings.layer, record, wanted), None
    else:
        rows, separator = _text_rows(path, settings.encoding, record, wanted)
        usual_decimal = "." if separator == "," else None
    return Table(_framed(rows, wanted, record), record, "row", settings.decimal, usual_decimal)


def _text_rows(path: Path, encoding: str | None, record: Record, wanted: set[str]) -> tuple[list[Row], str]:
    text, guess = decoded(read_bytes(path, MOST_TEXT_BYTES), path.name, encoding)
    if guess:
        record.note(f"not UTF-8, so read as {guess}. If names look wrong, set {record.section}.encoding.")
    if "\0" in text.rstrip("\0"):
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{path.name}, line {line}: a null byte, so this is damaged or no text. Export it again.")
    declared = re.match(r'"?sep=(.)"?\s*\n', text)

    def split(separator: str, most: int | None = None) -> list[Row]:
        stream = io.StringIO(text.rstrip("\x1a\0")[: most and 10**6], newline=None)
        reader = csv.reader(stream, delimiter=separator, skipinitialspace=separator != "\t")
        rows = []
        try:
            for cells in islice(reader, most):
                rows.append((reader.line_num, [_unwrapped(cell.strip()) for cell in cells]))
        except csv.Error as error:
            raise InputError(f"{path.name}, row {reader.line_num}: {error}. Check for an unclosed quote.") from None
        return rows[bool(declared) :]

    def fit(separator: str) -> tuple[tuple[int, int], int]:
        score, position = _header(split(separator, _ROWS_SEARCHED), wanted)
        return score, -position

    separator = declared[1] if declared else max(",;\t|", key=fit)
    rows = split(separator)
    for number, cells in rows:
        if any(cell.count("\n") and cell.count(separator) >= max(len(rows[-2][1]) - 1, 2) for cell in cells):
            raise InputError(
                f"{path.name}, up to row {number}: one cell holds several rows. Check for an unclosed quote."
            )
    return rows, separator


def _unwrapped(cell: str) -> str:
    """A spreadsheet keeps leading zeros by writing ="007"."""
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"', 2) else cell


def _sheet_rows(path: Path, wanted_sheet: str | None, record: Record, wanted: set[str]) -> list[Row]:
    import openpyxl

    require_usable_zip(path)
    try:
        with warnings.catch_warnings(action="ignore"), path.open("rb") as file:
            sheets = {}
            for sheet in openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets:
                sheet.reset_dimensions()
                sheets[sheet.title] = [
                    (number, [_cell(cell) for cell in row]) for number, row in enumerate(sheet.iter_rows(), 1)
                ]
    except Exception as error:  # openpyxl lets the errors of its XML and zip readers through
        raise InputError(f"{path.name} cannot be read as a workbook ({error}). Save it again, or as CSV.") from None
    if wanted_sheet:
        fitting = [name for name in sheets if plain(name) == plain(wanted_sheet)]
    else:
        scores = {name: _header(rows, wanted)[0][0] for name, rows in sheets.items()}
        fitting = [name for name, score in scores.items() if score == max(scores.values())]
    if len(fitting) != 1:
        raise InputError(
            f"{path.name}: set {record.section}.layer to one of its sheets. {suggestion(wanted_sheet or '', sheets)}"
        )
    if len(sheets) > 1 and not wanted_sheet:
        record.note(f"read the sheet {fitting[0]!r}, the one with the right columns.")
    return sheets[fitting[0]]


def _cell(cell: Any) -> Any:
    value = cell.value
    if isinstance(value, int) and re.fullmatch("00+", cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))  # an id shown with its leading zeros
    return "" if value is None else value.strip() if isinstance(value, str) else value


def _filled(cells: Sequence[Any]) -> int:
    return sum(cell != "" for cell in cells)


def _width(cells: Sequence[Any]) -> int:
    """An empty corner counts, since pandas leaves its index column without a name."""
    return len(cells) if len(cells) > 1 and "" not in cells[1:] else _filled(cells)


def _header(rows: list[Row], wanted: set[str]) -> tuple[tuple[int, int], int]:
    """The likeliest header's score and position: it has the most expected names, and else the most cells."""
    scores = [(len(wanted & set(map(plain, cells))), _width(cells)) for _, cells in rows[:_ROWS_SEARCHED]]
    best = max(scores, default=(0, 0))
    return best, scores.index(best) if scores else 0


def _framed(rows: list[Row], wanted: set[str], record: Record) -> pd.DataFrame:
    rows = [row for row in rows if _filled(row[1])]
    if not rows:
        raise InputError(f"{record.label} is empty. Check the file.")
    position = _header(rows, wanted)[1]
    (number, header), body = rows[position], rows[position + 1 :]
    if position:
        record.note(f"the header is row {number}; the rows above it were taken for a title.")
    names = [str(cell) for cell in header]
    is_remark = [
        cells == header or (_filled(cells) == 1 < _filled(header) and str(cells[0]).startswith("#"))
        for _, cells in body
    ]
    for at in reversed(range(len(body))):
        if not _is_footnote(body[at][1], _filled(header)):
            break
        is_remark[at] = True
    if remarks := [
        f"{row} ({str(cells[0])!r:.30})" for (row, cells), skipped in zip(body, is_remark, strict=True) if skipped
    ]:
        record.note(
            f"passed over as notes or repeated headers: row {', '.join(remarks[:8])}{' and more' * (len(remarks) > 8)}."
        )
    body = [row for row, skipped in zip(body, is_remark, strict=True) if not skipped]
    _require_fit(body, names, record)
    cells = [[*row[: len(names)], *[""] * (len(names) - len(row))] for _, row in body]
    return pd.DataFrame(cells, np.array([row for row, _ in body], int), names, dtype=object)


def _is_footnote(cells: list[Any], columns: int) -> bool:
    """Words alone in a row, or a sentence that one separator has cut in two."""
    first = str(cells[0])
    cut_in_two = len(cells) == 2 and columns > 4 and len(first.split()) > 3
    return bool(re.search(r"[^\W\d]", first)) and (cut_in_two or _filled(cells) == 1 < columns - 1)


def _require_fit(body: list[Row], names: list[str], record: Record) -> None:
    """A cell beyond the header usually means that a stray separator has shifted its row."""
    named = max(at for at, name in enumerate(names) if name) + 1
    usual = Counter(len(cells) for _, cells in body).most_common(1)[0][0] if body else 0
    for number, cells in body:
        if _filled(cells[len(names) :]) or (len(cells) > usual and _filled(cells[named:])):
            raise InputError(
                f"{record.label}, row {number}: it has more cells than the header has names. Put quotes around "
                "any value that holds the separator, or name the extra column."
            )
