"""Writing a set of files into a folder: all of them or none, one save at a time, and never over the user's work.

A save works in a hidden folder inside the result's own, called a swap::

    .spatialh2-swap-XXXX/
        new/            the files to come, written in full before anything is moved
        old/            the earlier result's files, moved out of the way
        journal.json    the names of the new files, written before the first move
        keep            a mark: the earlier result is to be put aside, not deleted

The old summary leaves first and the new one arrives last, so a folder that has a summary always holds a whole result.
While the new summary is still in `new`, the swap is unfinished and can be undone, even by a later process.
"""

import filecmp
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
from spatialh2.reports.storage.locking import folder_lock
from spatialh2.reports.storage.ownership import HASHES, SUMMARY, EarlierResult, stays_within, with_hashes
from spatialh2.reports.storage.plain_files import read_json, write_json

_log = logging.getLogger(__name__)
Contents = TypeVar("Contents")

FOLDER_KEYS = ("format", "spatialh2_version", "files", HASHES)  # what saving adds to a summary

# In the result's folder.
_LOCK = ".spatialh2-lock"
_SWAP_PREFIX = ".spatialh2-swap-"
_PUT_ASIDE = "earlier-result"
# In a swap.
_NEW = "new"
_OLD = "old"
_JOURNAL = "journal.json"
_KEEP_OLD = "keep"


@contextmanager
def locked_folder(folder: Path) -> Iterator[None]:
    """Lock a folder. While this lasts no one else saves to it, and any result in it is whole."""
    with folder_lock(folder, _LOCK):
        # A swap that is here now was left by a process that was killed.
        for swap in folder.glob(f"{_SWAP_PREFIX}*"):
            _settle(swap, folder)
        yield


@contextmanager
def replacing_result(folder: Path, file_format: str, summary: Mapping[str, Any]) -> Iterator[Path]:
    """Yield a scratch folder to write into. Its files and the summary then take the place of the earlier result's.

    If anything fails on the way, the folder is left as it was.

    Raises
    ------
    InputError
        If the folder cannot be written to, or the save would cost the user a file.
    """
    with locked_folder(folder):
        swap = Path(tempfile.mkdtemp(prefix=_SWAP_PREFIX, dir=folder))
        try:
            new = swap / _NEW
            new.mkdir()
            yield new
            names = _files_in(new)
            _write_summary(new, names, file_format, summary)
            _flush_to_disk(new)

            earlier = EarlierResult.found_in(folder)
            inputs = [Path(record["path"]) for record in summary.get("inputs", ()) if record.get("path")]
            unchanged, _, _ = filecmp.cmpfiles(folder, new, earlier.names, shallow=False)
            earlier.require_replaceable(names, inputs, same=unchanged)
            _swap_in(swap, earlier, [*names, SUMMARY])
        finally:
            _settle(swap, folder)


def read_whole(folder: Path, read: Callable[[Path], Contents]) -> Contents:
    """Call `read` so that it sees one result, and not parts of two.

    A folder that no one is saving to is not written to, nor locked. It is read, and read again if it changed meanwhile.
    """
    while not _is_being_saved(folder):
        summary_before = _summary_bytes(folder)
        try:
            contents = read(folder)
        except InputError:
            if _is_unchanged(folder, summary_before):
                raise
        else:
            if _is_unchanged(folder, summary_before):
                return contents
    with ExitStack() as stack:
        with suppress(InputError):  # it may be read-only
            stack.enter_context(locked_folder(folder))
        return read(folder)


def _is_being_saved(folder: Path) -> bool:
    return any(folder.glob(f"{_SWAP_PREFIX}*"))


def _summary_bytes(folder: Path) -> bytes | None:
    try:
        return (folder / SUMMARY).read_bytes()
    except OSError:
        return None


def _is_unchanged(folder: Path, summary_before: bytes | None) -> bool:
    return not _is_being_saved(folder) and _summary_bytes(folder) == summary_before


def _write_summary(new: Path, names: list[str], file_format: str, summary: Mapping[str, Any]) -> None:
    """Write the summary beside the files with these names, with all the FOLDER_KEYS."""
    described = {"format": file_format, "spatialh2_version": __version__, **summary, "files": names}
    write_json(new / SUMMARY, with_hashes(described, new), indent=2)


def _files_in(folder: Path) -> list[str]:
    """The names of its files, with those in its subfolders."""
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if not path.is_dir())


def _move(name: str, source: Path, target: Path) -> None:
    """Move a file from one folder to another. A subfolder is made as needed, and goes once it is empty."""
    (target / name).parent.mkdir(exist_ok=True)
    (source / name).replace(target / name)
    if "/" in name:
        with suppress(OSError):
            (source / name).parent.rmdir()


def _flush_to_disk(new: Path) -> None:
    """The new files must outlast a power cut before the old ones are given up."""
    for name in _files_in(new):
        with (new / name).open("rb+") as file:
            os.fsync(file.fileno())


def _swap_in(swap: Path, earlier: EarlierResult, new_names: list[str]) -> None:
    """Move the earlier result out, and then the new files in. `new_names` ends with the summary."""
    old = swap / _OLD
    old.mkdir()
    if earlier.names and not earlier.has_hashes:
        (swap / _KEEP_OLD).touch()
    write_json(swap / _JOURNAL, new_names)
    summary_first = sorted(earlier.names, key=lambda name: name != SUMMARY)
    for name in summary_first:
        _move(name, earlier.folder, old)
    for name in new_names:
        _move(name, swap / _NEW, earlier.folder)


def _settle(swap: Path, folder: Path) -> None:
    """Undo a swap that did not finish, then clear its scratch folder away."""
    is_unfinished = (swap / _NEW / SUMMARY).exists()
    if is_unfinished:
        _take_back_new_files(swap, folder)
        _restore_old_files(swap, folder)
    elif (swap / _KEEP_OLD).exists() and (swap / _OLD).exists():
        _put_aside(swap / _OLD, folder)
    shutil.rmtree(swap, ignore_errors=True)


def _take_back_new_files(swap: Path, folder: Path) -> None:
    """Move the new files that have arrived in the folder back into the swap."""
    journal = swap / _JOURNAL
    if not journal.exists():
        return
    with suppress(ValueError):  # a journal cut short: nothing had moved yet
        for name in read_json(journal):
            if not stays_within(folder, name):
                continue
            has_arrived = not (swap / _NEW / name).exists() and (folder / name).exists()
            if has_arrived:
                _move(name, folder, swap / _NEW)
    journal.unlink()


def _restore_old_files(swap: Path, folder: Path) -> None:
    summary_last = sorted(_files_in(swap / _OLD), key=lambda name: name == SUMMARY)
    for name in summary_last:
        _move(name, swap / _OLD, folder)


def _put_aside(old: Path, folder: Path) -> None:
    """Keep the earlier result in the first free one of `earlier-result`, `earlier-result-2` and so on."""
    aside = folder / _PUT_ASIDE
    number = 1
    while os.path.lexists(aside):
        number += 1
        aside = folder / f"{_PUT_ASIDE}-{number}"
    old.replace(aside)
    _log.warning("The earlier result has no record of whether it was edited, so it is kept in %s.", aside)
