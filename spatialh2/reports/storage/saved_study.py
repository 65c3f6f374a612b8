"""The folder of a study or companion model, opened again."""

import copy
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from spatialh2.reports.storage.exact_tables import EXACT_TABLES, frame_from
from spatialh2.reports.storage.folder import FOLDER_KEYS
from spatialh2.reports.storage.plain_files import read_json

_STUDY_KINDS = (
    "check",
    "sweep",
    "grid",
    "sensitivity",
    "uncertainty",
    "resource",
    "buildout",
    "alternatives",
    "invest",
    "plan",
    "wind",
    "chp",
    "offgrid",
)


def study_format(kind: str) -> str:
    """The `format` in the summary of a saved study of this kind."""
    return f"spatialh2-{kind}/1"


DRAFT_FORMAT = study_format("init")  # its folder holds a scenario, and no result
STUDY_FORMATS = tuple(study_format(kind) for kind in _STUDY_KINDS)


@dataclass(frozen=True, eq=False, repr=False)
class SavedStudy:
    """The figures and frames of a saved study or companion model, exactly as they were. Get one from `load_result`.

    Printing it gives the answer in words. Its charts and pages are the files in its folder.

    Attributes
    ----------
    name : str
        The title of its report.

    Examples
    --------
    >>> spatialh2.check("lutak").save("out")
    >>> saved = spatialh2.load_result("out")
    >>> isinstance(saved, spatialh2.SavedStudy)
    True
    """

    name: str
    _summary: dict[str, Any]
    _tables: dict[str, pd.DataFrame]

    def summary(self) -> dict[str, Any]:
        """Give the key figures, as in summary.json.

        Returns
        -------
        dict
            A copy of what `Study.summary` gave when the study was saved.

        Examples
        --------
        >>> spatialh2.check("lutak").save("out")
        >>> spatialh2.load_result("out").summary()["failed"]
        []
        """
        return copy.deepcopy(self._summary)

    def tables(self) -> dict[str, pd.DataFrame]:
        """Give every frame, with the values and types that it was saved with.

        Returns
        -------
        dict of str to pandas.DataFrame
            By the name of its CSV file, without the ending. ``help("spatialh2.columns")`` explains the columns.

        Examples
        --------
        >>> spatialh2.check("lutak").save("out")
        >>> "assumptions" in spatialh2.load_result("out").tables()
        True
        """
        return dict(self._tables)

    def __repr__(self) -> str:
        return "\n".join(self._summary["answer"])


def read_saved_study(folder: Path, summary: dict[str, Any]) -> SavedStudy:
    """Open the study in a folder, given the summary that was read from it."""
    exact_tables = read_json(folder / EXACT_TABLES)
    return SavedStudy(
        name=summary["name"],
        _summary={key: value for key, value in summary.items() if key not in FOLDER_KEYS},
        _tables={name: frame_from(columns) for name, columns in exact_tables.items()},
    )
