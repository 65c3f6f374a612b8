"""Which files may be replaced: those that spatialh2 wrote, that are as it left them, and that are no input."""

import hashlib
import json
import os
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from spatialh2.common.errors import InputError, listed
from spatialh2.reports.storage.exact_tables import EXACT_TABLES, frame_from
from spatialh2.reports.storage.plain_files import csv_text

SUMMARY = "summary.json"
HASHES = "sha256"  # the summary's key for the hash of each file, its own included
_UNREADABLE = (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError)
_SECONDS_TO_COPY_A_FOLDER = 2


def sealed(summary: Mapping[str, Any], files: Iterable[Path]) -> dict[str, Any]:
    """The summary with the hashes by which a later save tells that nothing has been edited."""
    hashes = {path.name: _file_hash(path) for path in files}
    return {**summary, HASHES: hashes | {SUMMARY: _summary_hash(summary, hashes)}}


def _file_hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _summary_hash(summary: Mapping[str, Any], hashes: Mapping[str, str]) -> str:
    """Of all that the summary says, but for this hash itself."""
    others = {name: digest for name, digest in hashes.items() if name != SUMMARY}
    return hashlib.sha256(json.dumps({**summary, HASHES: others}).encode()).hexdigest()


@dataclass(frozen=True)
class EarlierResult:
    """What spatialh2 last saved in a folder. `names` are those of its files that are still there, if any."""

    folder: Path
    summary: Mapping[str, Any]
    names: tuple[str, ...]

    @classmethod
    def found_in(cls, folder: Path) -> Self:
        with suppress(*_UNREADABLE):
            summary = json.loads((folder / SUMMARY).read_bytes())
            if summary["format"].startswith("spatialh2-"):
                names = dict.fromkeys([SUMMARY, *summary["files"]])
                present = [name for name in names if Path(name).name == name and (folder / name).is_file()]
                return cls(folder, summary, tuple(present))
        return cls(folder, {}, ())

    @property
    def has_hashes(self) -> bool:
        """Version 0.1 recorded none, so not every edit to its files can be told."""
        return isinstance(self.summary.get(HASHES), dict)

    def require_replaceable(self, new_names: Iterable[str], inputs: Iterable[Path], same: Collection[str] = ()) -> None:
        """Refuse a save that would cost the user a file.

        Parameters
        ----------
        new_names
            The files that the save will write.
        inputs
            The files that its result was made from.
        same
            The files that it will write again just as they are. These may be inputs.
        """
        folder, faults = self.folder, []
        wanted = dict.fromkeys([*new_names, SUMMARY])
        if foreign := [name for name in wanted if os.path.lexists(folder / name) and name not in self.names]:
            faults.append(
                f"{folder} holds {listed(foreign)}, which spatialh2 did not write. Choose another output folder."
            )
        existing_inputs = [path for path in inputs if path.exists()]
        read = [
            name
            for name in self.names
            if name not in same and any((folder / name).samefile(path) for path in existing_inputs)
        ]
        if read:
            faults.append(
                f"This run reads {listed(read)} in {folder}, and saving there would replace or delete that input. "
                "Choose another output folder."
            )
        if edited := [name for name in self.names if name not in read and self._is_edited(name)]:
            faults.append(
                f"{folder} holds {listed(edited)}, changed since spatialh2 wrote it. Saving there would lose that "
                "work. Choose another output folder, or first move or delete what was changed."
            )
        if faults:
            raise InputError(*faults)

    def _is_edited(self, name: str) -> bool:
        path = self.folder / name
        if not self.has_hashes:
            return path.is_symlink() or self._is_newer_than_summary(path) or self._differs_from_its_table(path)
        hashes = self.summary[HASHES]
        now = _summary_hash(self.summary, hashes) if name == SUMMARY else _file_hash(path)
        return path.is_symlink() or now != hashes.get(name)

    def _is_newer_than_summary(self, path: Path) -> bool:
        """The summary was written last."""
        return path.stat().st_mtime > (self.folder / SUMMARY).stat().st_mtime + _SECONDS_TO_COPY_A_FOLDER

    def _differs_from_its_table(self, path: Path) -> bool:
        if path.suffix == ".csv" and (written := path.read_bytes()):
            with suppress(*_UNREADABLE):
                columns = json.loads((self.folder / EXACT_TABLES).read_bytes())[path.stem]
                return written != csv_text(frame_from(columns)).encode()
        return False
