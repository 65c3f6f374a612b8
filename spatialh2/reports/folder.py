"""Writing a set of files into a folder: all of them or none, and never over a file that is not ours."""

import json
import shutil
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from spatialh2.errors import InputError, listed
from spatialh2.version import __version__

SUMMARY = "summary.json"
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
        scratch = Path(tempfile.mkdtemp(prefix=".spatialh2-", dir=folder))
    except OSError as error:
        raise InputError(f"Cannot write to {folder} ({error.strerror}). Choose another output folder.") from None
    try:
        yield scratch
        names = sorted(path.name for path in scratch.iterdir())
        stamp = {"format": file_format, "spatialh2_version": __version__}
        write_json(scratch / SUMMARY, {**stamp, **summary, "files": names}, indent=2)
        ours = _our_files(folder)
        if foreign := [name for name in (*names, SUMMARY) if (folder / name).exists() and name not in ours]:
            raise InputError(
                f"{folder} holds {listed(foreign)}, which spatialh2 did not write. Choose another output folder."
            )
        for name in (*names, SUMMARY):
            (scratch / name).replace(folder / name)
        for name in ours - {*names, SUMMARY}:
            (folder / name).unlink(missing_ok=True)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def _our_files(folder: Path) -> set[str]:
    try:
        summary = json.loads((folder / SUMMARY).read_bytes())
        names = summary["files"] if summary["format"].startswith("spatialh2-") else None
        return {SUMMARY, *(name for name in names if Path(name).name == name)}  # type: ignore[union-attr]
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        return set()
