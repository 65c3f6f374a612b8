"""Writing a set of files into a folder: all of them or none, one save at a time, and never over the user's work."""

import filecmp
import itertools
import json
import logging
import os
import shutil
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

from spatialh2.common.errors import InputError
from spatialh2.common.version import __version__
from spatialh2.reports.storage.locking import turn
from spatialh2.reports.storage.ownership import HASHES, SUMMARY, EarlierResult, sealed
from spatialh2.reports.storage.plain_files import write_json

FOLDER_KEYS = ("format", "spatialh2_version", "files", HASHES)  # what saving adds to a summary
_LOCK = ".spatialh2-lock"
_SWAP = ".spatialh2-swap-"
_JOURNAL = "journal.json"
_KEEP_OLD = "keep"  # a mark in a swap: the result that leaves is put aside, not deleted
_PUT_ASIDE = "earlier-result"
_log = logging.getLogger(__name__)
Found = TypeVar("Found")


@contextmanager
def held(folder: Path) -> Iterator[None]:
    """While this lasts no one else saves to the folder, and any result in it is whole."""
    with turn(folder, _LOCK):
        # A swap that is here now was left by a process that was killed.
        for swap in folder.glob(f"{_SWAP}*"):
            _settle(swap, folder)
        yield


@contextmanager
def replacing(folder: Path, file_format: str, summary: Mapping[str, Any]) -> Iterator[Path]:
    """Yields a scratch folder to write into. Its files and the summary then take the place of the last run's."""
    with held(folder):
        swap = Path(tempfile.mkdtemp(prefix=_SWAP, dir=folder))
        try:
            new = swap / "new"
            new.mkdir()
            yield new
            names = sorted(path.name for path in new.iterdir())
            whole = {"format": file_format, "spatialh2_version": __version__, **summary, "files": names}
            write_json(new / SUMMARY, sealed(whole, (new / name for name in names)), indent=2)
            for path in new.iterdir():
                with path.open("rb+") as file:
                    os.fsync(file.fileno())
            earlier = EarlierResult.found_in(folder)
            inputs = [Path(each["path"]) for each in summary.get("inputs", ()) if each.get("path")]
            same = filecmp.cmpfiles(folder, new, earlier.names, shallow=False)[0]
            earlier.require_replaceable(names, inputs, same)
            _swap_in(swap, earlier, [*names, SUMMARY])
        finally:
            _settle(swap, folder)


def read_whole(folder: Path, read: Callable[[Path], Found]) -> Found:
    """Read one result, and not parts of two. A folder that no one is saving to is not written to, nor locked."""
    while not _is_being_saved(folder):
        before = _summary_bytes(folder)
        try:
            found = read(folder)
        except InputError:
            if _is_still(folder, before):
                raise
        else:
            if _is_still(folder, before):
                return found
    with ExitStack() as stack:
        with suppress(InputError):  # it may be read-only
            stack.enter_context(held(folder))
        return read(folder)


def _is_being_saved(folder: Path) -> bool:
    return any(folder.glob(f"{_SWAP}*"))


def _summary_bytes(folder: Path) -> bytes | None:
    with suppress(OSError):
        return (folder / SUMMARY).read_bytes()
    return None


def _is_still(folder: Path, summary: bytes | None) -> bool:
    return not _is_being_saved(folder) and _summary_bytes(folder) == summary


def _swap_in(swap: Path, earlier: EarlierResult, names: list[str]) -> None:
    """The summary leaves first and arrives last, so a folder that has one always holds a whole result."""
    old = swap / "old"
    old.mkdir()
    if earlier.names and not earlier.has_hashes:
        (swap / _KEEP_OLD).touch()
    write_json(swap / _JOURNAL, names)
    for name in sorted(earlier.names, key=lambda name: name != SUMMARY):
        (earlier.folder / name).replace(old / name)
    for name in names:
        (swap / "new" / name).replace(earlier.folder / name)


def _settle(swap: Path, folder: Path) -> None:
    """Undo a swap that did not finish, then clear its scratch folder away."""
    unfinished = (swap / "new" / SUMMARY).exists()
    if unfinished and (swap / _JOURNAL).exists():
        with suppress(ValueError):  # a journal cut short: nothing had moved yet
            for name in json.loads((swap / _JOURNAL).read_bytes()):
                if Path(name).name == name and not (swap / "new" / name).exists() and (folder / name).exists():
                    (folder / name).replace(swap / "new" / name)
        (swap / _JOURNAL).unlink()
    if unfinished:
        for path in sorted(swap.glob("old/*"), key=lambda path: path.name == SUMMARY):
            path.replace(folder / path.name)
    elif (swap / _KEEP_OLD).exists() and (swap / "old").exists():
        _put_aside(swap / "old", folder)
    shutil.rmtree(swap, ignore_errors=True)


def _put_aside(old: Path, folder: Path) -> None:
    names = itertools.chain([_PUT_ASIDE], (f"{_PUT_ASIDE}-{number}" for number in itertools.count(2)))
    aside = next(folder / name for name in names if not os.path.lexists(folder / name))
    old.replace(aside)
    _log.warning("The earlier result has no record of whether it was edited, so it is kept in %s.", aside)
