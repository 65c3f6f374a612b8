"""The rows of one sheet of an Excel workbook."""

import re
import warnings
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from spatialh2.common.errors import InputError, suggestion
from spatialh2.inputs.archives import require_usable_zip
from spatialh2.inputs.record import Record
from spatialh2.inputs.tables.rows import ROWS_SEARCHED_FOR_HEADER, HeaderFinder, Row
from spatialh2.inputs.tables.table import normalised_name

# A number format of two or more zeros, such as 00000, which shows an id with its leading zeros.
_ZERO_PADDED_FORMAT = re.compile("00+")


def read_sheet(path: Path, sheet_name: str | None, record: Record, header_finder: HeaderFinder) -> list[Row]:
    """Read the named sheet, or else the one whose header has the most of the expected names."""
    sheets = _read_workbook(path, most_rows=ROWS_SEARCHED_FOR_HEADER)
    if sheet_name:
        candidates = [name for name in sheets if normalised_name(name) == normalised_name(sheet_name)]
    else:
        matches = {name: header_finder(rows).score.expected_names for name, rows in sheets.items()}
        candidates = [name for name, count in matches.items() if count == max(matches.values())]
    if len(candidates) != 1:
        hint = suggestion(sheet_name or "", sheets)
        raise InputError(f"{path.name}: set {record.section}.layer to one of its sheets. {hint}")

    chosen = candidates[0]
    if len(sheets) > 1 and not sheet_name:
        record.note(f"read the sheet {chosen!r}, the one with the right columns.")
    return _read_workbook(path, only_sheet=chosen)[chosen]


def sheet_names(path: Path) -> list[str]:
    """The names of a workbook's sheets."""
    return list(_read_workbook(path, most_rows=0))


def _read_workbook(path: Path, only_sheet: str | None = None, most_rows: int | None = None) -> dict[str, list[Row]]:
    """The rows of one sheet or of all, by the sheet's name."""
    import openpyxl  # slow to load, and most tables are text

    require_usable_zip(path)
    try:
        with warnings.catch_warnings(action="ignore"), path.open("rb") as file:
            workbook = openpyxl.load_workbook(file, read_only=True, data_only=True)
            sheets = [sheet for sheet in workbook.worksheets if only_sheet in (None, sheet.title)]
            return {sheet.title: list(islice(_sheet_rows(sheet), most_rows)) for sheet in sheets}
    except MemoryError:
        raise
    except Exception as error:  # openpyxl lets the errors of its XML and zip readers through
        raise InputError(f"{path.name} cannot be read as a workbook ({error}). Save it again, or as CSV.") from None


def _sheet_rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # the size that a sheet states for itself may be wrong
    for number, cells in enumerate(sheet.iter_rows(), start=1):
        yield Row(number, [_cell_value(cell) for cell in cells])


def _cell_value(cell: Any) -> Any:
    """What a cell holds. An empty cell gives empty text, as in a CSV file."""
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, int) and _ZERO_PADDED_FORMAT.fullmatch(cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))
    return value
