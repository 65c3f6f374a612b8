"""GeoPackages that keep a write-ahead log. Even to read one, SQLite makes -wal and -shm files beside it."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from spatialh2.common.errors import InputError
from spatialh2.inputs.archives import Place

_MODE_OFFSET = 18  # in the header of a database
_WITHOUT_LOG = b"\x01\x01"


def without_log(database: Place, label: str) -> bytes | None:
    """The content of a database as one that keeps no log, or None if it keeps none as it is."""
    log = database.with_name(f"{database.name}-wal")
    if _holds_changes(log):
        return _merged(database, log, label)
    with database.open("rb") as file:
        before_mode = file.read(_MODE_OFFSET)
        mode = file.read(len(_WITHOUT_LOG))
        if mode == _WITHOUT_LOG:
            return None
        return before_mode + _WITHOUT_LOG + file.read()


def _holds_changes(log: Place) -> bool:
    if not log.is_file():
        return False
    with log.open("rb") as file:
        return bool(file.read(1))


def _merged(database: Place, log: Place, label: str) -> bytes:
    """While a GIS has the file open, its latest saved edits are in the log. SQLite merges them only on disk."""
    with TemporaryDirectory() as scratch:
        copy = Path(scratch, "copy")
        for source, target in (database, copy), (log, Path(f"{copy}-wal")):
            with source.open("rb") as file, target.open("wb") as copied:
                shutil.copyfileobj(file, copied)
        try:
            with closing(sqlite3.connect(copy)) as connection:
                connection.execute("PRAGMA journal_mode = DELETE")
        except sqlite3.Error as error:
            raise InputError(f"{label} cannot be read ({error}). Close it in other programs, and try again.") from None
        return copy.read_bytes()
