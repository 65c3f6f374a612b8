"""Reading a CSV or Excel file as people save them, or a frame in its place."""

from collections.abc import Callable, Collection
from dataclasses import replace
from pathlib import Path

from spatialh2.common.errors import InputError
from spatialh2.config.settings import TableSettings
from spatialh2.inputs.record import Record
from spatialh2.inputs.tables.delimited import read_delimited
from spatialh2.inputs.tables.packed import TEXT_SUFFIXES
from spatialh2.inputs.tables.rows import FrameBuilder, Header, Row, find_header
from spatialh2.inputs.tables.table import Table, normalised_name
from spatialh2.inputs.tables.workbooks import read_sheet

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")
_OLD_EXCEL_SUFFIX = ".xls"
TABLE_SUFFIXES = (*TEXT_SUFFIXES, *WORKBOOK_SUFFIXES, _OLD_EXCEL_SUFFIX)

HeaderRule = Callable[[list[Row], set[str]], Header]


def read_table(
    settings: TableSettings, record: Record, expected: Collection[str], header_rule: HeaderRule = find_header
) -> Table:
    """Read the table that the settings name, passing over titles and remarks.

    Parameters
    ----------
    settings
        The file, and how to read it. `where` and `skip_empty` are left for the caller to apply.
    record
        Takes a note of every guess and of every row that is passed over.
    expected
        The names that columns are likely to have. They tell the header from any title above it.
    header_rule
        Finds the header among the first rows, given those names in their normal form.
    """
    source = settings.file
    if not isinstance(source, Path):
        return replace(Table.of_frame(source, record), decimal=settings.decimal)

    if source.suffix.lower() == _OLD_EXCEL_SUFFIX:
        raise InputError(f"{source.name} is in the old Excel format. Save it as .xlsx or CSV.")

    expected_names = {normalised_name(name) for name in expected}

    def header_finder(rows: list[Row]) -> Header:
        return header_rule(rows, expected_names)

    try:
        if source.suffix.lower() in WORKBOOK_SUFFIXES:
            builder = FrameBuilder(header_finder, settings.header, record)
            builder.add_rows(read_sheet(source, settings.layer, record, header_finder), is_last=True)
            return Table(builder.frame(), record, decimal=settings.decimal, usual_decimal=None, title=builder.title)
        frame, usual_decimal, title = read_delimited(source, settings, record, header_finder)
    except MemoryError:
        raise InputError(f"{source.name} does not fit in memory. Save only the rows and columns you need.") from None
    return Table(frame, record, decimal=settings.decimal, usual_decimal=usual_decimal, title=title)
