"""GeoPackages that keep a write-ahead log.

Even to read one, SQLite makes -wal and -shm files beside it. So GDAL is given a copy in memory that keeps no log.
"""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from spatialh2.common.errors import InputError
from spatialh2.inputs.archives import AnyPath

# Two bytes in the header of a database say whether it keeps a log.
_MODE_OFFSET = 18
_MODE_WITHOUT_LOG = b"\x01\x01"


def content_without_log(database: AnyPath, label: str) -> bytes | None:
    """Give the content of a database as one that keeps no log, or None if it keeps none as it is."""
    log = database.with_name(f"{database.name}-wal")
    if _holds_changes(log):
        return _merge_log(database, log, label)
    with database.open("rb") as file:
        before_mode = file.read(_MODE_OFFSET)
        mode = file.read(len(_MODE_WITHOUT_LOG))
        if mode == _MODE_WITHOUT_LOG:
            return None
        return before_mode + _MODE_WITHOUT_LOG + file.read()


def _holds_changes(log: AnyPath) -> bool:
    if not log.is_file():
        return False
    with log.open("rb") as file:
        return bool(file.read(1))


def _merge_log(database: AnyPath, log: AnyPath, label: str) -> bytes:
    """The content of a database with the changes in its log.

    While a GIS has the file open, its latest saved edits are in the log. SQLite merges them only on disk, so it is
    given copies in a temporary folder.
    """
    with TemporaryDirectory() as scratch:
        database_copy = Path(scratch, "copy")
        _copy(database, database_copy)
        _copy(log, Path(f"{database_copy}-wal"))
        try:
            with closing(sqlite3.connect(database_copy)) as connection:
                connection.execute("PRAGMA journal_mode = DELETE")
        except sqlite3.Error as error:
            raise InputError(f"{label} cannot be read ({error}). Close it in other programs, and try again.") from None
        return database_copy.read_bytes()


def _copy(source: AnyPath, target: Path) -> None:
    with source.open("rb") as source_file, target.open("wb") as target_file:
        shutil.copyfileobj(source_file, target_file)
