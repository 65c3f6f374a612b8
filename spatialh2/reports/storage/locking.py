"""Taking turns at a folder, between processes or threads, and leaving nothing behind in it."""

import logging
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from filelock import BaseFileLock, FileLock, Timeout

from spatialh2.common.errors import InputError

_log = logging.getLogger(__name__)
_SECONDS_BEFORE_SAYING_SO = 5
_TRIES_TO_OPEN = 10


@contextmanager
def turn(folder: Path, lock_name: str) -> Iterator[None]:
    """Wait until no one else holds this lock on the folder. The system frees the lock of a process that dies.

    The folder is made if need be, and then removed again if it stays empty.

    Raises
    ------
    InputError
        If the folder cannot be written to.
    """
    if os.path.lexists(folder) and not folder.is_dir():
        raise InputError(f"{folder} is a file, not a folder. Choose another output folder.")
    missing = [each for each in (folder, *folder.parents) if not os.path.lexists(each)]
    with ExitStack() as cleanup:
        cleanup.callback(_remove_if_empty, missing)
        try:
            lock = _acquired(folder / lock_name)
        except OSError as error:
            raise InputError(f"Cannot write to {folder} ({error.strerror}). Choose another output folder.") from None
        cleanup.callback(_release, lock)
        yield


def _acquired(path: Path) -> BaseFileLock:
    """Each holder deletes the lock's file as it leaves, so a lock counts only if its file is still the one in place."""
    while True:
        # Held open, the file keeps its identity even once it is deleted.
        with _opened(path) as awaited:
            lock = FileLock(path)
            with suppress(FileNotFoundError):
                _wait_for(lock, path.parent)
                if os.path.samestat(os.fstat(awaited.fileno()), path.stat()):
                    return lock
        lock.release()


def _opened(path: Path) -> BinaryIO:
    for _ in range(_TRIES_TO_OPEN):
        path.parent.mkdir(parents=True, exist_ok=True)
        with suppress(FileNotFoundError):  # the last holder has just removed the empty folder
            return path.open("ab")
    return path.open("ab")


def _wait_for(lock: BaseFileLock, folder: Path) -> None:
    try:
        lock.acquire(timeout=_SECONDS_BEFORE_SAYING_SO)
    except Timeout:
        _log.warning("Waiting for another spatialh2 to finish with %s.", folder)
        lock.acquire()


def _release(lock: BaseFileLock) -> None:
    with suppress(OSError):  # Windows deletes no open file. There, filelock does it on release.
        Path(lock.lock_file).unlink()
    lock.release()


def _remove_if_empty(folders: list[Path]) -> None:
    for folder in folders:
        with suppress(OSError):
            folder.rmdir()
