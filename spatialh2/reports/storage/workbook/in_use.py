"""Telling whether a folder's workbook is open in a spreadsheet, which may hold changes that are not saved yet."""

import os
from pathlib import Path

from spatialh2.common.errors import InputError

WORKBOOK = "results.xlsx"
# Excel and LibreOffice each keep such a file beside a workbook while it is open.
_OWNER_FILES = (f"~${WORKBOOK}", f".~lock.{WORKBOOK}#")


def require_workbook_closed(folder: Path) -> None:
    """Refuse to save in a folder whose workbook is open.

    Raises
    ------
    InputError
        If a spreadsheet has marked the workbook as open, or holds a lock on it.
    """
    workbook = folder / WORKBOOK
    if not workbook.is_file():
        return
    fault = f"{workbook} is open in another program. Close it, or choose another output folder."
    for name in _OWNER_FILES:
        if (folder / name).exists():
            raise InputError(f"{fault} If it is closed already, delete the hidden file {name} beside it.")
    if _is_locked(workbook):
        raise InputError(fault)


def _is_locked(path: Path) -> bool:
    """Windows denies access to a file that Excel holds. A file that is only marked read-only is not locked."""
    try:
        path.open("rb+").close()
    except PermissionError:
        return os.access(path, os.W_OK)
    return False
