"""What was read from one source, and what had to be repaired or left out."""

import hashlib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")


@dataclass
class Record:
    section: str
    source: Any = None
    facts: dict[str, float] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    @property
    def label(self) -> str:
        return self.source.name if isinstance(self.source, Path) else f"the {self.section} data"

    def note(self, text: str) -> None:
        self.notes.append(f"{self.label}: {text}")

    def as_dict(self) -> dict[str, Any]:
        on_disk = isinstance(self.source, Path)
        origin = {"file": self.label if on_disk else None, "sha256": file_hash(self.source) if on_disk else None}
        path = str(self.source.resolve()) if on_disk else None
        return {"input": self.section, **origin, "path": path, **self.facts}


def file_hash(path: Path) -> str:
    """Of the file, or of all the parts of a shapefile or folder in the order of their names."""
    parts = [path]
    if path.is_dir():
        parts = sorted(part for part in path.rglob("*") if part.is_file())
    elif path.suffix.lower() == ".shp":
        parts = sorted(
            part for part in path.parent.iterdir() if part.stem == path.stem and part.suffix.lower() in _SHAPEFILE_PARTS
        )
    digest = hashlib.sha256()
    for part in parts:
        with part.open("rb") as file:
            while block := file.read(2**20):
                digest.update(block)
    return digest.hexdigest()
