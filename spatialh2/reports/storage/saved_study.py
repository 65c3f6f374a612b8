"""The folder of a study or companion model, opened again."""

import copy
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import pandas as pd

from spatialh2.reports.storage.exact_tables import EXACT_TABLES, frame_from
from spatialh2.reports.storage.folder import FOLDER_KEYS

STUDY_FORMATS = tuple(
    f"spatialh2-{kind}/1"
    for kind in [
        "check",
        "sweep",
        "grid",
        "sensitivity",
        "uncertainty",
        "resource",
        "buildout",
        "plan",
        "wind",
        "chp",
        "offgrid",
    ]
)


@dataclass(frozen=True, eq=False, repr=False)
class SavedStudy:
    """Its figures and frames, exactly as they were. Its charts and pages are the files beside them."""

    name: str
    _summary: dict[str, Any]
    _tables: dict[str, pd.DataFrame]

    @classmethod
    def _read(cls, folder: Path, summary: dict[str, Any]) -> Self:
        tables = json.loads((folder / EXACT_TABLES).read_bytes())
        figures = {key: value for key, value in summary.items() if key not in FOLDER_KEYS}
        return cls(summary["name"], figures, {name: frame_from(columns) for name, columns in tables.items()})

    def __repr__(self) -> str:
        return "\n".join(self._summary["answer"])

    def summary(self) -> dict[str, Any]:
        """The headline figures, as in summary.json."""
        return copy.deepcopy(self._summary)

    def tables(self) -> dict[str, pd.DataFrame]:
        """Every frame, by the name of its CSV file."""
        return dict(self._tables)
