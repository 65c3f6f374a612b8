"""Which files may be replaced: those that spatialh2 wrote, that are as it left them, and that are no input.

A folder's summary lists the files that were written with it, and the hash of each. A result may hold others, each in a
subfolder. Their files are listed too, as in "design-1/plants.csv".
"""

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
from spatialh2.reports.storage.plain_files import UNREADABLE, csv_text, read_json
from spatialh2.reports.storage.workbook.in_use import require_workbook_closed

SUMMARY = "summary.json"
HASHES = "sha256"  # the summary's key for the hash of each file, its own included
# Copying a folder may leave a file a little newer than the summary. A longer allowance would miss more real edits.
_SECONDS_TO_COPY_A_FOLDER = 2


def with_hashes(summary: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """The summary with the hashes of its files in `folder`, by which a later save tells that none has been edited."""
    hashes = {name: _file_hash(folder / name) for name in summary["files"]}
    hashes[SUMMARY] = _summary_hash(summary, hashes)
    return {**summary, HASHES: hashes}


def stays_within(folder: Path, name: str) -> bool:
    """Whether a name that was read from a file leads into the folder or one of its subfolders, and through no link."""
    *subfolders, file = name.split("/")
    if len(subfolders) > 1 or not all(_is_bare(part) for part in (*subfolders, file)):
        return False
    return not any((folder / subfolder).is_symlink() for subfolder in subfolders)


def _is_bare(part: str) -> bool:
    return part not in ("", "..") and Path(part).name == part


def _is_other_than_a_plain_folder(path: Path) -> bool:
    return path.is_symlink() or (path.exists() and not path.is_dir())


def _file_hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _summary_hash(summary: Mapping[str, Any], hashes: Mapping[str, str]) -> str:
    """The hash of all that the summary says, but for this hash itself."""
    other_hashes = {name: digest for name, digest in hashes.items() if name != SUMMARY}
    text = json.dumps({**summary, HASHES: other_hashes})
    return hashlib.sha256(text.encode()).hexdigest()


@dataclass(frozen=True)
class EarlierResult:
    """What spatialh2 last saved in a folder.

    Attributes
    ----------
    summary
        As it was read. Empty if the folder holds no result.
    names
        Those of the result's files that are still there, the summary included.
    """

    folder: Path
    summary: Mapping[str, Any]
    names: tuple[str, ...]

    @classmethod
    def found_in(cls, folder: Path) -> Self:
        """Look in a folder. Without a readable summary of spatialh2's, every file there counts as the user's."""
        with suppress(*UNREADABLE):
            summary = read_json(folder / SUMMARY)
            if summary["format"].startswith("spatialh2-"):
                written = dict.fromkeys([SUMMARY, *summary["files"]])
                present = [name for name in written if stays_within(folder, name) and (folder / name).is_file()]
                return cls(folder, summary, names=tuple(present))
        return cls(folder, summary={}, names=())

    @property
    def has_hashes(self) -> bool:
        """Whether its files' hashes were recorded. Version 0.1 recorded none, so not every edit to those is seen."""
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

        Raises
        ------
        InputError
            With the files in the way: those that spatialh2 did not write, the inputs, and those that were edited.
            Or if a workbook is open in a spreadsheet.
        """
        for holder in dict.fromkeys((self.folder / name).parent for name in self.names):
            require_workbook_closed(holder)
        foreign = self._foreign_files(new_names)
        read_as_input = self._files_among(inputs, but_for=same)
        edited = [name for name in self.names if name not in read_as_input and self._is_edited(name)]

        faults = []
        if foreign:
            faults.append(
                f"{self.folder} holds {listed(foreign)}, which spatialh2 did not write. Choose another output folder."
            )
        if read_as_input:
            faults.append(
                f"This run reads {listed(read_as_input)} in {self.folder}, and saving there would replace or delete "
                "that input. Choose another output folder."
            )
        if edited:
            faults.append(
                f"{self.folder} holds {listed(edited)}, changed since spatialh2 wrote it. Saving there would lose that "
                "work. Choose another output folder, or first move or delete what was changed."
            )
        if faults:
            raise InputError(*faults)

    def _foreign_files(self, new_names: Iterable[str]) -> list[str]:
        """The names that a save needs, but which something that is no part of this result has taken."""
        needed = dict.fromkeys([*new_names, SUMMARY])
        subfolders = dict.fromkeys(name.partition("/")[0] for name in needed if "/" in name)
        blocked = [name for name in subfolders if _is_other_than_a_plain_folder(self.folder / name)]
        return [*blocked, *(name for name in needed if os.path.lexists(self.folder / name) and name not in self.names)]

    def _files_among(self, paths: Iterable[Path], *, but_for: Collection[str]) -> list[str]:
        """The files of this result that any of the paths leads to, by whatever route."""
        existing_paths = [path for path in paths if path.exists()]
        names = []
        for name in self.names:
            if name not in but_for and any((self.folder / name).samefile(path) for path in existing_paths):
                names.append(name)
        return names

    def _is_edited(self, name: str) -> bool:
        """spatialh2 writes no links, so a link is the user's work too."""
        path = self.folder / name
        if not self.has_hashes:
            return path.is_symlink() or self._is_newer_than_summary(path) or self._differs_from_its_table(path)
        recorded_hashes = self.summary[HASHES]
        hash_now = _summary_hash(self.summary, recorded_hashes) if name == SUMMARY else _file_hash(path)
        return path.is_symlink() or hash_now != recorded_hashes.get(name)

    def _is_newer_than_summary(self, path: Path) -> bool:
        """The summary was written last, so a newer file has been saved since."""
        return path.stat().st_mtime > (self.folder / SUMMARY).stat().st_mtime + _SECONDS_TO_COPY_A_FOLDER

    def _differs_from_its_table(self, path: Path) -> bool:
        """Whether a CSV file is not what its exact table would give. False if there is nothing to compare."""
        if path.suffix != ".csv":
            return False
        contents = path.read_bytes()
        if not contents:
            return False
        with suppress(*UNREADABLE):
            columns = read_json(self.folder / EXACT_TABLES)[path.stem]
            return contents != csv_text(frame_from(columns)).encode()
        return False
