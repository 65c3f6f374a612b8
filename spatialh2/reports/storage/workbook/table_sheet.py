"""One table as a sheet: a row of headings with units, which is frozen and has filters, and then the rows."""

import datetime
import math
import unicodedata
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from spatialh2.reports.storage.workbook.cells import INDENTED, CellWriter, Style, Value, Worksheet, cell_value
from spatialh2.reports.storage.workbook.number_formats import NumberFormat
from spatialh2.reports.storage.workbook.quantities import BY_KEY, BY_MEASURE, FRACTION, Glossary, Quantity
from spatialh2.reports.style import HOLLOW, INK

LINE_POINTS = 15  # the height of a line of text
HEADING: Style = {"bold": True, "font_color": HOLLOW, "bg_color": INK, "text_wrap": True, "valign": "top"}

# In characters.
_NARROWEST = 9
_WIDEST = 70
_MARGIN = 3
_FILTER_BUTTON = 3
_LONGEST_HEADING_LINE = 16  # a longer heading is wrapped, so that more columns fit on a screen
_WIDTH_OF_A_DATE = 19
_MOST_HEADING_LINES = 4
# Widths are fitted to so many rows, and to the largest numbers. More would slow a long table down.
_ROWS_MEASURED = 500


class SheetColumn(NamedTuple):
    """A column that is ready to write."""

    quantity: Quantity
    heading: str
    cells: pd.Series


def sheet_columns(name: str, table: pd.DataFrame, glossary: Glossary) -> list[SheetColumn]:
    """The columns of a table's CSV file, and then a column of units if its rows differ in them and it has none."""
    described = [
        (glossary.column(name, str(column), is_numeric=_is_numeric(cells)), cells)
        for column, cells in table.items()
        if column != "geometry"
    ]
    units = {quantity.unit for quantity, _ in described}
    if BY_KEY in units and "key" in table:
        quantities = [Quantity(key, glossary.unit_of_setting(key)) for key in map(str, table["key"])]
        described.append(_unit_column("Unit of the setting", quantities, glossary.currency))
    if BY_MEASURE in units and "measure" in table:
        quantities = [glossary.figure(measure) for measure in table["measure"]]
        described.append(_unit_column("Unit of the measure", quantities, glossary.currency))

    headings = [quantity.heading(glossary.currency) for quantity, _ in described]
    uses = Counter(headings)
    return [
        SheetColumn(quantity, heading if uses[heading] == 1 else f"{heading} [{quantity.name}]", cells)
        for heading, (quantity, cells) in zip(headings, described, strict=True)
    ]


def _is_numeric(cells: pd.Series) -> bool:
    return pd.api.types.is_numeric_dtype(cells) and not pd.api.types.is_bool_dtype(cells)


def _unit_column(heading: str, quantities: Sequence[Quantity], currency: str) -> tuple[Quantity, pd.Series]:
    """Numbers of mixed units are not shown as percentages, so here a fraction must be called one."""
    units = [FRACTION if quantity.unit == FRACTION else quantity.shown_unit(currency) for quantity in quantities]
    return Quantity(heading, meaning="Only in the workbook."), pd.Series(units, dtype=object)


def write_table(sheet: Worksheet, columns: Sequence[SheetColumn], writer: CellWriter) -> None:
    """Fill a sheet. Its rows are written in order, since each goes to disk when the next is begun."""
    if not columns:
        return
    values = [[cell_value(cell) for cell in column.cells.tolist()] for column in columns]
    number_formats = []
    widths = []
    for column, cells in zip(columns, values, strict=True):
        numbers = np.array([cell for cell in cells if isinstance(cell, float)])
        number_format = NumberFormat(column.quantity, numbers)
        extremes = [float(numbers.min()), float(numbers.max())] if len(numbers) else []
        number_formats.append(number_format)
        widths.append(_column_width(column.heading, [*cells[:_ROWS_MEASURED], *extremes], number_format))

    _write_headings(sheet, columns, widths, writer)
    for row, cells_of_row in enumerate(zip(*values, strict=True), start=1):
        for position, cell in enumerate(cells_of_row):
            writer.write(sheet, row, position, cell, number_formats[position])

    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(values[0]), len(columns) - 1)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.repeat_rows(0)


def _write_headings(sheet: Worksheet, columns: Sequence[SheetColumn], widths: list[int], writer: CellWriter) -> None:
    lines = [line_count(column.heading, width - _FILTER_BUTTON) for column, width in zip(columns, widths, strict=True)]
    sheet.set_row(0, LINE_POINTS * min(max(lines), _MOST_HEADING_LINES))
    for position, (column, width) in enumerate(zip(columns, widths, strict=True)):
        sheet.set_column(position, position, width)
        # The indent keeps a heading clear of its filter's button.
        alignment = {"align": "right", "indent": 2} if _is_numeric(column.cells) else INDENTED
        writer.write_text(sheet, 0, position, column.heading, {**HEADING, **alignment})


def _column_width(heading: str, cells: Sequence[Value], number_format: NumberFormat) -> int:
    longest_word = max(map(text_width, heading.split()), default=0)
    heading_width = max(longest_word, min(text_width(heading), _LONGEST_HEADING_LINE)) + _FILTER_BUTTON
    widths = [_cell_width(cell, number_format) for cell in set(cells)]
    return min(max(_NARROWEST, heading_width, *widths) + _MARGIN, _WIDEST)


def _cell_width(cell: Value, number_format: NumberFormat) -> int:
    if isinstance(cell, float):
        return number_format.width(cell)
    if isinstance(cell, str):
        return text_width(cell[:_WIDEST])
    return _WIDTH_OF_A_DATE if isinstance(cell, datetime.date) else 0


def text_width(text: str) -> int:
    """In characters, of which one of East Asia's counts as two."""
    if text.isascii():
        return len(text)
    return len(text) + sum(unicodedata.east_asian_width(character) in "WF" for character in text)


def line_count(text: str, width: int) -> int:
    """About how many lines the text takes when it is wrapped. A spreadsheet does not fit every row by itself."""
    return sum(max(1, math.ceil(text_width(line) / width)) for line in text.split("\n"))
