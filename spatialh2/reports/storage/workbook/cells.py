"""Writing one value into a cell. Text is never taken for a formula, a link, a number or a date."""

import datetime
import math
import re
from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from spatialh2.reports.storage.workbook.number_formats import NumberFormat

# XlsxWriter's classes, which have no types.
Workbook: TypeAlias = Any
Worksheet: TypeAlias = Any
Format: TypeAlias = Any
Style = Mapping[str, Any]  # the properties of a format
Value = str | bool | float | datetime.date | None  # what a cell can hold

MOST_CHARACTERS = 32_767  # in one cell, counted in UTF-16
CUT_MARK = " [cut]"
_UTF16_BYTES = 2
_LARGEST_EXACT_INTEGER = 10**15  # a spreadsheet keeps 15 digits
_FIRST_SAFE_YEAR = 1901  # Excel has no dates before 1900, and takes that for a leap year
_SURROGATE = re.compile("[\ud800-\udfff]")
# The format reads `_x000D_` as a character, and older versions of XlsxWriter take `<r>` for their own markup. Text
# that is split into runs at these places is safe from both, with no escape that a reader might leave in.
_RUN_BREAK = re.compile(r"(?<=_)(?=x[0-9a-fA-F]{4})|(?<=\A<)(?=r>)")
_CONTROL_CHARACTER = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]")
# The few sequences that XlsxWriter's own escapes get wrong. Only runs can hold them.
_NEEDS_RUNS = re.compile(rf"\A<r>|_x[0-9a-fA-F]{{4}}(_x[0-9a-fA-F]{{4}}|{_CONTROL_CHARACTER.pattern})")
INDENTED: Style = {"align": "left", "indent": 1}  # keeps text clear of a number on its left
# With this format, text stays text even after a user has edited its cell.
_AS_TEXT: Style = {"num_format": "@"}
_LONGEST_FORMATTED_AS_TEXT = 255  # older versions of Excel show longer text in that format as ####


def cell_value(value: Any) -> Value:
    """Any value of a frame or a summary, as a cell can hold it. A missing one is None."""
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, str | bool):
        return value
    if isinstance(value, list | tuple):
        return ", ".join(str(item) for item in value)
    if pd.isna(value):
        return None
    if isinstance(value, float) and math.isfinite(value):
        return value
    if isinstance(value, int) and abs(value) < _LARGEST_EXACT_INTEGER:
        return float(value)
    if isinstance(value, datetime.date) and value.year >= _FIRST_SAFE_YEAR and getattr(value, "tzinfo", None) is None:
        return value
    return str(value)


class CellWriter:
    """Writes the cells of one workbook, and keeps a list of those whose text no cell could hold as it is."""

    def __init__(self, workbook: Workbook) -> None:
        self._workbook = workbook
        self._formats: dict[tuple[tuple[str, Any], ...], Format] = {}
        self._number_formats: dict[str, Format] = {}
        self.cut: list[str] = []  # the sheet of each cell whose text was too long
        self.escaped: list[str] = []  # the sheet of each cell whose text has characters that are shown by their codes

    def format(self, style: Style) -> Format:
        """The workbook's one format with these properties."""
        key = tuple(style.items())
        if key not in self._formats:
            self._formats[key] = self._workbook.add_format(dict(style))
        return self._formats[key]

    def write(self, sheet: Worksheet, row: int, column: int, value: Value, numbers: NumberFormat) -> None:
        """Write a value as its own type."""
        if isinstance(value, float):
            code = numbers.code(value)
            # This runs for nearly every cell, so the format is looked up by its code alone.
            if code not in self._number_formats:
                self._number_formats[code] = self.format({"num_format": code})
            sheet.write_number(row, column, value, self._number_formats[code])
        elif isinstance(value, str):
            self.write_text(sheet, row, column, value, INDENTED)
        elif isinstance(value, bool):
            sheet.write_boolean(row, column, value, self.format(INDENTED))
        elif value is not None:
            code = "yyyy-mm-dd hh:mm:ss" if isinstance(value, datetime.datetime) else "yyyy-mm-dd"
            sheet.write_datetime(row, column, value, self.format({"num_format": code}))

    def write_text(self, sheet: Worksheet, row: int, column: int, text: str, style: Style | None = None) -> None:
        """Write text as it is. Empty text leaves the cell empty."""
        if not text:
            return
        text = self._storable(text, sheet.name)
        style = style or {}
        cell_format = self.format({**style, **_AS_TEXT} if len(text) <= _LONGEST_FORMATTED_AS_TEXT else style)
        runs = _RUN_BREAK.split(text)
        # XlsxWriter escapes a control character twice if it is in a run.
        if len(runs) == 1 or _CONTROL_CHARACTER.search(text):
            sheet.write_string(row, column, text, cell_format)
        else:
            formatted_runs = [part for run in runs for part in (cell_format, run)]
            sheet.write_rich_string(row, column, *formatted_runs, cell_format)

    def _storable(self, text: str, sheet_name: str) -> str:
        if _SURROGATE.search(text):
            self.escaped.append(sheet_name)
            text = text.encode("utf-8", "backslashreplace").decode()
        if _NEEDS_RUNS.search(text) and _CONTROL_CHARACTER.search(text):
            self.escaped.append(sheet_name)
            text = _CONTROL_CHARACTER.sub(lambda control: f"\\u{ord(control[0]):04x}", text)
        encoded = text.encode("utf-16-le")
        if len(encoded) > _UTF16_BYTES * MOST_CHARACTERS:
            self.cut.append(sheet_name)
            kept = encoded[: _UTF16_BYTES * (MOST_CHARACTERS - len(CUT_MARK))]
            text = kept.decode("utf-16-le", "ignore") + CUT_MARK  # the cut may fall within a character
        return text
