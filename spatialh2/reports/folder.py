"""Writing a set of files into a folder: all of them or none, and never over a file that is not ours."""

import json
import os
import shutil
import tempfile
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import pandas as pd

from spatialh2.errors import InputError, listed
from spatialh2.version import __version__

SUMMARY = "summary.json"
FOLDER_KEYS = ("format", "spatialh2_version", "files")  # what saving adds to a summary
_SWAP, _JOURNAL = ".spatialh2-swap-", "journal.json"
_ABANDONED_SECONDS = 3600
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")


def write_json(path: Path, data: Any, *, indent: int | None = None) -> None:
    path.write_text(json.dumps(data, indent=indent, allow_nan=False) + "\n", "utf-8")


def write_csv(path: Path, frame: pd.DataFrame) -> None:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""

    def inert(cell: Any) -> Any:
        return f"'{cell}" if isinstance(cell, str) and cell.lstrip(" ").startswith(_FORMULA_STARTS) else cell

    table = pd.DataFrame(frame).drop(columns="geometry", errors="ignore")
    texts = {name: column.map(inert) for name, column in table.items() if not pd.api.types.is_numeric_dtype(column)}
    table.assign(**texts).rename(columns=inert).to_csv(path, index=False, lineterminator="\n")


@contextmanager
def replacing(folder: Path, file_format: str, summary: Mapping[str, Any]) -> Iterator[Path]:
    """Yields a scratch folder to write into. Its files and the summary then take the place of the last run's."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        recover(folder)
        swap = Path(tempfile.mkdtemp(prefix=_SWAP, dir=folder))
    except OSError as error:
        raise InputError(f"Cannot write to {folder} ({error.strerror}). Choose another output folder.") from None
    try:
        (new := swap / "new").mkdir()
        yield new
        names = sorted(path.name for path in new.iterdir())
        write_json(
            new / SUMMARY,
            {"format": file_format, "spatialh2_version": __version__, **summary, "files": names},
            indent=2,
        )
        for path in new.iterdir():
            with path.open("rb+") as file:
                os.fsync(file.fileno())
        require_room(folder, names)
        _swap_in(swap, folder, [*names, SUMMARY])
    finally:
        _settle(swap, folder)


def require_room(folder: Path, names: Iterable[str]) -> None:
    if os.path.lexists(folder) and not folder.is_dir():
        raise InputError(f"{folder} is a file, not a folder. Choose another output folder.")
    ours = _our_files(folder)
    if foreign := [name for name in (*names, SUMMARY) if os.path.lexists(folder / name) and name not in ours]:
        raise InputError(
            f"{folder} holds {listed(foreign)}, which spatialh2 did not write. Choose another output folder."
        )


def _swap_in(swap: Path, folder: Path, names: list[str]) -> None:
    """The summary leaves first and arrives last, so a folder that has one always holds a whole result."""
    (old := swap / "old").mkdir()
    write_json(swap / _JOURNAL, names)
    for name in sorted(_our_files(folder), key=lambda name: name != SUMMARY):
        (folder / name).replace(old / name)
    for name in names:
        (swap / "new" / name).replace(folder / name)


def _settle(swap: Path, folder: Path) -> None:
    """Undo a swap that did not finish, then clear its scratch folder away."""
    if (swap / "new" / SUMMARY).exists() and (swap / _JOURNAL).exists():
        with suppress(ValueError):  # a journal cut short: nothing had moved yet
            for name in json.loads((swap / _JOURNAL).read_bytes()):
                if Path(name).name == name and not (swap / "new" / name).exists() and (folder / name).exists():
                    (folder / name).replace(swap / "new" / name)
        (swap / _JOURNAL).unlink()
    if (swap / "new" / SUMMARY).exists():
        for path in sorted(swap.glob("old/*"), key=lambda path: path.name == SUMMARY):
            path.replace(folder / path.name)
    shutil.rmtree(swap, ignore_errors=True)


def recover(folder: Path) -> None:
    """Put back the earlier result, if a process was killed while replacing it."""
    for swap in folder.glob(f"{_SWAP}*"):
        # One that has not begun its swap may belong to a process that is still writing.
        if (swap / "old").exists() or time.time() - swap.stat().st_mtime > _ABANDONED_SECONDS:
            _settle(swap, folder)


def _our_files(folder: Path) -> set[str]:
    try:
        summary = json.loads((folder / SUMMARY).read_bytes())
        names = [SUMMARY, *summary["files"]] if summary["format"].startswith("spatialh2-") else []
        return {name for name in names if Path(name).name == name and (folder / name).is_file()}
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        return set()
