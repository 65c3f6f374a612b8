"""Putting a result's sheets together, and writing the file."""

import datetime
import io
import re
import tempfile
import traceback
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import pandas as pd
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from spatialh2.reports.storage.workbook.cells import CUT_MARK, MOST_CHARACTERS, CellWriter, Workbook
from spatialh2.reports.storage.workbook.figures import figure_groups
from spatialh2.reports.storage.workbook.in_use import WORKBOOK
from spatialh2.reports.storage.workbook.quantities import Glossary, Quantity
from spatialh2.reports.storage.workbook.summary_sheet import SheetEntry, SummarySheet
from spatialh2.reports.storage.workbook.table_sheet import SheetColumn, sheet_columns, write_table
from spatialh2.reports.text.wording import counted

_SUMMARY_SHEET = "Summary"
_COLUMNS_SHEET = "Columns"
_COLUMNS_HEADINGS = ("Sheet", "Heading", "Name in the CSV file", "Meaning")
# A table of more cells is left to its CSV file, since a million take seconds to write and to open. It is not cut
# short, because a sum over a part would mislead. This also keeps a sheet within the 1,048,576 rows that it can have.
_MOST_CELLS = 1_000_000
_MOST_COLUMNS = 16_384
_LONGEST_SHEET_NAME = 31
_NOT_IN_A_SHEET_NAME = re.compile(r"[^\w -]")
_RESERVED_SHEET_NAME = "History"  # Excel keeps it for itself
# With the true date, the same result would not give the same bytes. This is the first that a zip file can hold.
_CREATED = datetime.datetime(1980, 1, 1, tzinfo=datetime.UTC)


def write_workbook(
    folder: Path, summary: Mapping[str, Any], tables: Mapping[str, pd.DataFrame], *, command: str, title: str
) -> None:
    """Write a result's workbook into a folder.

    Parameters
    ----------
    summary
        As in summary.json.
    tables
        By the names of their CSV files.
    command
        The first word of the tables' headings in `spatialh2.columns`, such as "solve".
    title
        What sort of result it is.

    Raises
    ------
    OSError
        If the disk is full.
    """
    zipped = io.BytesIO()
    # Rows wait in files, and not in memory, until the workbook is closed.
    with tempfile.TemporaryDirectory(dir=folder, ignore_cleanup_errors=True) as rows_folder:
        workbook = xlsxwriter.Workbook(zipped, {"constant_memory": True, "tmpdir": rows_folder})
        workbook.set_properties({"title": title, "author": "spatialh2", "created": _CREATED})
        _write_sheets(workbook, summary, tables, Glossary(command, summary, tables), title)
        try:
            workbook.close()
        except FileCreateError as error:
            [os_error] = error.args
            # This lets go of XlsxWriter's unfinished zip file, which would print an error of its own at exit.
            traceback.clear_frames(os_error.__traceback__)
            raise os_error from None
    (folder / WORKBOOK).write_bytes(zipped.getbuffer())


def _write_sheets(
    workbook: Workbook, summary: Mapping[str, Any], tables: Mapping[str, pd.DataFrame], glossary: Glossary, title: str
) -> None:
    """The summary is the first sheet but is filled last, since it tells what the others could not hold."""
    writer = CellWriter(workbook)
    first_sheet = SummarySheet(workbook.add_worksheet(_SUMMARY_SHEET), writer, glossary.currency)
    sheet_names = _sheet_names(tables)
    entries = []
    omissions = []
    explained = []
    for name, table in tables.items():
        sheet_name = sheet_names[name]
        columns = sheet_columns(name, table, glossary)
        explained += [(sheet_name, heading, quantity.name, quantity.meaning) for quantity, heading, _ in columns]
        entry = SheetEntry(sheet_name, len(table), glossary.about(name))
        if len(table) * len(columns) > _MOST_CELLS or len(columns) > _MOST_COLUMNS:
            size = f"{counted(len(table), 'row')} of {counted(len(columns), 'column')}"
            omission = f"The table {name} is too large for this workbook. Its {size} are in {name}.csv."
            omissions.append(omission)
            entry = SheetEntry(sheet_name, 0, omission)
            columns = _text_columns(pd.DataFrame({f"See {name}.csv": [omission]}))
        write_table(workbook.add_worksheet(sheet_name), columns, writer)
        entries.append(entry)

    explanations = _text_columns(pd.DataFrame(explained, columns=_COLUMNS_HEADINGS))
    write_table(workbook.add_worksheet(_COLUMNS_SHEET), explanations, writer)
    entries.append(SheetEntry(_COLUMNS_SHEET, len(explained), "What each column of each sheet means."))

    first_sheet.add_answer(summary, title)
    first_sheet.add_text("Not in this workbook", [*omissions, *_cut_text_notes(writer.cut, sheet_names)])
    for group in figure_groups(summary, tables, glossary):
        first_sheet.add_figures(group)
    first_sheet.add_contents(entries)
    first_sheet.add_sources(summary)
    first_sheet.add_text("Text that is shown otherwise", _escaped_text_notes(writer.escaped))


def _text_columns(table: pd.DataFrame) -> list[SheetColumn]:
    return [SheetColumn(Quantity(heading), heading, cells) for heading, cells in table.items()]


def _sheet_names(table_names: Collection[str]) -> dict[str, str]:
    """A sheet has its table's name, as far as a sheet can. Names that differ only in case count as the same."""
    taken = {name.lower() for name in (_SUMMARY_SHEET, _COLUMNS_SHEET, _RESERVED_SHEET_NAME)}
    sheet_names = {}
    for table_name in table_names:
        allowed = _NOT_IN_A_SHEET_NAME.sub("_", table_name)
        name = allowed[:_LONGEST_SHEET_NAME]
        number = 1
        while name.lower() in taken:
            number += 1
            ending = f" {number}"
            name = allowed[: _LONGEST_SHEET_NAME - len(ending)] + ending
        taken.add(name.lower())
        sheet_names[table_name] = name
    return sheet_names


def _cut_text_notes(sheet_of_each_cell: list[str], sheet_names: Mapping[str, str]) -> list[str]:
    return [
        f"In {sheet_name}, the text of {counted(sheet_of_each_cell.count(sheet_name), 'cell')} is over the "
        f"{MOST_CHARACTERS:,} characters that a cell can hold, and ends in{CUT_MARK}. It is whole in {name}.csv."
        for name, sheet_name in sheet_names.items()
        if sheet_name in sheet_of_each_cell
    ]


def _escaped_text_notes(sheet_of_each_cell: list[str]) -> list[str]:
    return [
        f"Some text in {sheet_name} has characters that cannot be stored. Each is shown by its code, as in \\udce9."
        for sheet_name in dict.fromkeys(sheet_of_each_cell)
    ]
