"""The first sheet, for someone who reads no other: the answer, its figures and proof, and where the rest is."""

import json
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from spatialh2.common.version import __version__
from spatialh2.reports.storage.workbook.cells import INDENTED, CellWriter, Style, Value, Worksheet
from spatialh2.reports.storage.workbook.figures import Group
from spatialh2.reports.storage.workbook.number_formats import NumberFormat
from spatialh2.reports.storage.workbook.quantities import Quantity
from spatialh2.reports.storage.workbook.table_sheet import HEADING, LINE_POINTS, line_count, text_width
from spatialh2.reports.style import INK, MUTED, SERIES
from spatialh2.reports.text.notes import most_important_first
from spatialh2.reports.text.wording import input_sentence

_LABEL, _VALUE, _UNIT = range(3)  # the sheet's columns
_WIDTHS = (38, 18, 72)  # in characters
# A row can be about 27 lines high. Longer text goes on in the next row, so that none of it is hidden.
_MOST_LINES_IN_A_ROW = 27
_MOST_CHARACTERS_IN_A_ROW = 1500
_TEXT_POINTS = 11

_WRAPPED: Style = {"text_wrap": True, "valign": "top"}
_TITLE: Style = {**_WRAPPED, "bold": True, "font_size": 16, "font_color": INK}
_SUBTITLE: Style = {**_WRAPPED, "font_color": MUTED}
_BESIDE_A_NUMBER: Style = {**INDENTED, "text_wrap": True}
_LINK: Style = {"font_color": SERIES[0], "underline": 1}


class SheetEntry(NamedTuple):
    """One line of the list of sheets."""

    name: str
    row_count: int
    about: str


class SummarySheet:
    """Writes the sheet from the top down."""

    def __init__(self, sheet: Worksheet, writer: CellWriter, currency: str) -> None:
        self._sheet = sheet
        self._writer = writer
        self._currency = currency
        self._row = 0
        for column, width in enumerate(_WIDTHS):
            sheet.set_column(column, column, width)
        sheet.hide_gridlines(2)
        sheet.fit_to_pages(1, 0)

    def add_answer(self, summary: Mapping[str, Any], title: str) -> None:
        """The result's name, what sort of result it is, and its answer in words."""
        self._add_paragraph(summary["name"], _TITLE)
        self._add_paragraph(title, _SUBTITLE)
        self.add_text("Answer", summary["answer"])
        self.add_text("Failed", summary.get("failed", ()))

    def add_text(self, heading: str, paragraphs: Sequence[str]) -> None:
        """A headed list of paragraphs. With none there is no heading."""
        if paragraphs:
            self._add_heading(heading)
        for paragraph in paragraphs:
            self._add_paragraph(paragraph, _WRAPPED)

    def add_figures(self, group: Group) -> None:
        """A line for each figure: its name, its value and its unit."""
        self._add_heading(group.heading)
        for label, value, quantity in group.figures:
            if isinstance(value, str):
                self._add_named_text(label, value)
            else:
                self._add_line(label, value, quantity, quantity.shown_unit(self._currency))

    def add_contents(self, entries: Sequence[SheetEntry]) -> None:
        """A line for each other sheet, with a link to it."""
        self._add_heading("Sheets", "Rows", "What it holds")
        for name, row_count, about in entries:
            quoted = name.replace("'", "''")
            self._sheet.write_url(self._row, _LABEL, f"internal:'{quoted}'!A1")
            self._add_line(name, float(row_count), Quantity("rows"), about, _LINK)

    def add_sources(self, summary: Mapping[str, Any]) -> None:
        """The notes, the inputs, the credits, and how the result was made."""
        self.add_text("Notes", most_important_first(summary["notes"]))
        self.add_text("Inputs", [input_sentence(record) for record in summary["inputs"]])
        self.add_text("Credits", summary["credits"])
        self._add_heading("How it was made")
        self._add_named_text("Program", f"spatialh2 {__version__}")
        run = summary["run"]
        if run is None:
            return
        if run["command"] is not None:
            self._add_named_text("Command, to run in this folder", run["command"])
        else:
            self._add_named_text("Python function", f"spatialh2.{run['function']}")
            self._add_named_text("Options", json.dumps(run["options"], ensure_ascii=False))

    def _add_heading(self, heading: str, of_values: str = "", of_units: str = "") -> None:
        self._row += 1
        for column in (_LABEL, _VALUE, _UNIT):
            self._sheet.write_blank(self._row, column, None, self._writer.format(HEADING))
        self._writer.write_text(self._sheet, self._row, _LABEL, heading, {**HEADING, "text_wrap": False})
        self._writer.write_text(self._sheet, self._row, _VALUE, of_values, {**HEADING, "align": "right"})
        self._writer.write_text(self._sheet, self._row, _UNIT, of_units, {**HEADING, **INDENTED})
        self._row += 1

    def _add_line(self, label: str, value: Value, quantity: Quantity, remark: str, style: Style | None = None) -> None:
        lines = max(line_count(label, _WIDTHS[_LABEL]), line_count(remark, _WIDTHS[_UNIT]))
        self._set_height(lines)
        number_format = NumberFormat(quantity, np.array([value] if isinstance(value, float) else []))
        self._writer.write_text(self._sheet, self._row, _LABEL, label, {"text_wrap": True, **(style or {})})
        if isinstance(value, bool):
            self._sheet.write_boolean(self._row, _VALUE, value, self._writer.format({"align": "right"}))
        else:
            self._writer.write(self._sheet, self._row, _VALUE, value, number_format)
        self._writer.write_text(self._sheet, self._row, _UNIT, remark, _BESIDE_A_NUMBER)
        self._row += 1

    def _add_named_text(self, label: str, text: str) -> None:
        """Short text lines up with the numbers above it. Longer text takes the unit's column too."""
        self._writer.write_text(self._sheet, self._row, _LABEL, label, {"valign": "top"})
        if text_width(text) > _WIDTHS[_VALUE]:
            self._add_paragraph(text, _WRAPPED, first_column=_VALUE)
        else:
            self._writer.write_text(self._sheet, self._row, _VALUE, text, {"align": "right"})
            self._row += 1

    def _add_paragraph(self, text: str, style: Style, first_column: int = _LABEL) -> None:
        enlargement = style.get("font_size", _TEXT_POINTS) / _TEXT_POINTS
        width = int(sum(_WIDTHS[first_column:]) / enlargement)
        for start in range(0, len(text), _MOST_CHARACTERS_IN_A_ROW):
            part = text[start : start + _MOST_CHARACTERS_IN_A_ROW]
            self._set_height(enlargement * line_count(part, width))
            # Given the text, `merge_range` would take it for a formula if it looked like one.
            self._sheet.merge_range(self._row, first_column, self._row, _UNIT, None, self._writer.format(style))
            self._writer.write_text(self._sheet, self._row, first_column, part, style)
            self._row += 1

    def _set_height(self, lines: float) -> None:
        self._sheet.set_row(self._row, LINE_POINTS * min(lines, _MOST_LINES_IN_A_ROW) + 1)
