"""The files that the arguments of `init` stand for."""

from collections.abc import Iterable, Iterator
from enum import StrEnum
from pathlib import Path
from typing import NamedTuple

from pydantic import TypeAdapter, ValidationError

from spatialh2.common.errors import Faults, InputError, suggestion
from spatialh2.common.limits import require_at_most
from spatialh2.common.natural_order import natural_key
from spatialh2.config.types import Source
from spatialh2.reports.storage.ownership import SUMMARY

_MOST_FILES = 200  # each is read whole, and more suggests the wrong folder
# The further parts of a shapefile, a MapInfo table, a raster and the like, which are read with their main file.
_PARTS = (".shx", ".dbf", ".prj", ".cpg", ".sbn", ".sbx", ".qix", ".qmd", ".dat", ".id", ".map", ".ind", ".mid")
_SIDECARS = (".xsd", ".gfs", ".tfw", ".ovr", ".aux.xml", ".shp.xml", "-wal", "-shm")
_HIDDEN_STARTS = (".", "~$")  # the second is that of Excel's lock files
_DOCUMENTS = (".toml", ".md", ".pdf", ".html", ".docx", ".png", ".jpg", ".py", ".ipynb")


class Role(StrEnum):
    """What a file is for. Each value is the scenario's own word for that."""

    FEEDSTOCK = "feedstock"
    DEMAND = "demand"
    BUYERS = "buyers"
    SITES = "sites"
    EXCLUDE = "exclude"
    ROADS = "roads"
    DISTANCES = "distances"
    CAPTURE = "capture"
    OUTLINES = "outlines"


class GivenFile(NamedTuple):
    """One file to look into."""

    path: Path
    role: Role | None  # if the user stated one
    is_named: bool  # by the user, and not just found in a folder


def given_files(arguments: Iterable[str | Path]) -> list[GivenFile]:
    """Each file once. An argument is a file or a folder, perhaps after a role, as in ``sites=plots.csv``."""
    by_path: dict[Path, GivenFile] = {}
    faults = Faults()
    for argument in arguments:
        with faults.collect():
            for file in _files_of(argument):
                if file.path not in by_path or file.role or (file.is_named and not by_path[file.path].role):
                    by_path[file.path] = file
    faults.raise_any()
    require_at_most(len(by_path), _MOST_FILES, "The files given", "Name the ones to use.")
    return list(by_path.values())


def _files_of(argument: str | Path) -> Iterator[GivenFile]:
    role, name = _role_and_name(argument)
    try:
        path = TypeAdapter(Source).validate_python(name)
    except ValidationError as error:
        raise InputError(f"{argument}: {error.errors()[0]['ctx']['error']}") from None
    if not _is_folder_of_files(path):
        yield GivenFile(path, role, is_named=True)
        return
    for found in _data_files_in(path):
        yield GivenFile(found, role, is_named=False)


def _role_and_name(argument: str | Path) -> tuple[Role | None, str | Path]:
    word, equals, name = str(argument).partition("=")
    if not equals or not word.isalpha() or Path(argument).exists():
        return None, argument
    if word not in list(Role):
        raise InputError(f"{argument}: {word!r} is no role of a file. {suggestion(word, Role)}")
    return Role(word), name


def _is_folder_of_files(path: Path) -> bool:
    return path.is_dir() and path.suffix.lower() != ".gdb"


def _data_files_in(folder: Path) -> Iterator[Path]:
    """Those of its subfolders too, but none that is hidden or belongs to a result."""
    for path in sorted(folder.iterdir(), key=lambda path: natural_key(path.name)):
        if path.name.startswith(_HIDDEN_STARTS) or path.name == SUMMARY:
            continue
        if not _is_folder_of_files(path):
            if not path.name.lower().endswith((*_PARTS, *_SIDECARS, *_DOCUMENTS)):
                yield path
        elif not path.is_symlink() and not (path / SUMMARY).exists():
            yield from _data_files_in(path)
