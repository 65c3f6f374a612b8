"""What was read from one source, and what had to be repaired or left out."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from spatialh2.common.errors import listed
from spatialh2.inputs.tally import Tally

# The parts of each format that is kept in several files, by the suffix of the one that is named.
_SUFFIXES_OF_PARTS = {
    ".shp": (".shp", ".shx", ".dbf", ".prj", ".cpg"),
    ".tab": (".tab", ".dat", ".id", ".map"),
    ".mif": (".mif", ".mid"),
}
PARTIAL_DOWNLOAD = "the download is partial"  # a reason for what is left out
_MOST_FILES_NAMED = 2
_BLOCK_BYTES = 2**20  # hashed at a time; more takes fewer reads, and more memory


@dataclass
class Record:
    """The account of one source, which its readers add to as they go.

    Attributes
    ----------
    section
        The table of the settings that names the source, such as "demand" or "feedstock[0]".
    source
        A path or a tuple of paths, a frame or a graph. None for a download.
    facts
        Counts and totals by name, such as "rows_used".
    notes
        A sentence for each guess, each repair, and each set of rows that was left out.
    left_out
        Each set of rows that was left out, in full, from `left_out_rows`.
    tally
        The count of the rows and amounts that are not used.
    faults
        Stray rows, which `read_inputs` refuses together with those that only the other layers can show up.
    parts
        The records of further files that were read for it: each of a list, and the outlines of a join.
    """

    section: str
    source: Any = None
    facts: dict[str, float] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    left_out: list[pd.DataFrame] = field(default_factory=list)
    tally: Tally = field(default_factory=Tally)
    faults: list[str] = field(default_factory=list)
    parts: list["Record"] = field(default_factory=list)

    @property
    def label(self) -> str:
        """What messages call the source."""
        if isinstance(self.source, Path):
            return self.source.name
        if isinstance(self.source, tuple):
            return listed((path.name for path in self.source), _MOST_FILES_NAMED)
        return f"the {self.section} data"

    def note(self, text: str) -> None:
        """Add a note, which will start with the source's label. The same note is kept once."""
        note = f"{self.label}: {text}"
        if note not in self.notes:
            self.notes.append(note)

    def note_partial_download(self, sign: str, remedy: str) -> None:
        """Put on record that a server sent only a part of what was asked for."""
        self.note(f"this download is partial: {sign}. {remedy}")
        self.left_out.append(left_out_rows(self.section, [f"the rest of {self.label}"], PARTIAL_DOWNLOAD))

    def reconcile(self, rows_kept: int, amount_used: float | None = None) -> None:
        """End a read, by checking that all that was read is either used or named as left out."""
        self.facts |= self.tally.reconciled(self.label, self.facts["rows"], rows_kept, amount_used)

    def as_dict(self) -> dict[str, Any]:
        """Give the source's entry in a result's `inputs`: where it came from, and the facts."""
        entry: dict[str, Any] = {"input": self.section, "file": None, "sha256": None, "path": None}
        if isinstance(self.source, Path | tuple):
            entry["file"] = self.label
        if isinstance(self.source, Path):
            entry["sha256"] = file_hash(self.source)
            entry["path"] = str(self.source.resolve())
        return entry | self.facts


def left_out_rows(section: str, items: Any, reason: str, amounts: Any = np.nan, unit: str = "") -> pd.DataFrame:
    """List some things that were left out for one reason.

    Parameters
    ----------
    section
        The table of the settings that they came from.
    items
        What to call each, such as "row 12" or a place's id.
    amounts, unit
        How much each stands for, if that is known, and in what, such as "t/yr".
    """
    columns = {"input": section, "item": pd.Series(items, dtype=str).to_numpy(), "reason": reason}
    return pd.DataFrame({**columns, "amount": np.asarray(amounts, float), "unit": unit})


def left_out_table(parts: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """Put such lists together. With none, the table has its columns and no rows."""
    return pd.concat([left_out_rows("", [], ""), *parts], ignore_index=True)


def file_hash(path: Path) -> str:
    """Give the SHA-256 of a file, or of all the parts of a shapefile or folder in the order of their names."""
    digest = hashlib.sha256()
    for part in _files_of(path):
        with part.open("rb") as file:
            while block := file.read(_BLOCK_BYTES):
                digest.update(block)
    return digest.hexdigest()


def _files_of(path: Path) -> list[Path]:
    if path.is_dir():
        return sorted(file for file in path.rglob("*") if file.is_file())
    if suffixes := _SUFFIXES_OF_PARTS.get(path.suffix.lower()):
        same_stem = [file for file in path.parent.iterdir() if file.stem == path.stem]
        return sorted(file for file in same_stem if file.suffix.lower() in suffixes)
    return [path]
