"""The one way to read through GDAL: with no request, no write, and no look into an unrelated file."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import quote

import pandas as pd
import pyogrio
from pyogrio.util import vsi_path

from spatialh2.inputs.archives import Member, Place, datasets_among, files_in
from spatialh2.inputs.layers.formats import Format, format_of
from spatialh2.inputs.layers.offline import gdal_offline
from spatialh2.inputs.layers.references import schemas_of, unfollowed_links
from spatialh2.inputs.layers.sqlite_logs import without_log

# A folder stands for its files of the first of these kinds that it has.
_FOLDER_SUFFIXES = ((".shp",), (".tab", ".mif"), (".csv",), (".kml",), (".fgb",))
_NO_SCHEMA = ",xsd=/vsimem/no-schema.xsd"
_EXPECTED_WARNINGS = (
    "Measured .* geometry types",
    "GFS file saving asked, but failed",
    "File /vsimem/.* non conformant file extension",
)


@dataclass(frozen=True)
class Dataset:
    """A file that is safe to open, with notes on what reading it passes over."""

    source: str | bytes = field(repr=False)  # GDAL's name for it, or its content
    notes: list[str]

    def layers(self) -> list[tuple[str, str | None]]:
        """The name and the geometry type of each layer."""
        with _contained():
            return [(name, kind) for name, kind in pyogrio.list_layers(self.source)]

    def read(self, layer: str, **options: Any) -> pd.DataFrame:
        """One layer. `options` are those of `pyogrio.read_dataframe`."""
        with _contained():
            return pyogrio.read_dataframe(self.source, layer=layer, **options)


def dataset_at(path: Path) -> Dataset:
    """A file or a geodatabase, checked before GDAL sees it.

    Raises
    ------
    InputError
        If it is of no allowed format, or cannot be read without opening something else.
    """
    return _checked(path.absolute(), path.name)


def datasets_in(path: Path) -> list[Dataset]:
    """As `dataset_at`, but a zip or a folder gives each dataset in it."""
    if path.is_dir():
        return [_checked(file, f"{file.name} in {path.name}") for file in _layer_files(path)] or [dataset_at(path)]
    if path.suffix.lower() != ".zip":
        return [dataset_at(path)]
    with files_in(path) as files:
        return [_checked(member, f"{member.at} in {path.name}") for member in datasets_among(files, path.name)]


def _layer_files(folder: Path) -> list[Path]:
    if folder.suffix.lower() == ".gdb":
        return []
    files = sorted(file for file in folder.absolute().iterdir() if not file.name.startswith("."))
    for suffixes in _FOLDER_SUFFIXES:
        of_this_kind = [file for file in files if file.suffix.lower() in suffixes]
        if of_this_kind:
            return of_this_kind
    return []


def _checked(place: Place, label: str) -> Dataset:
    form = format_of(place, label)
    notes = unfollowed_links(place, form, label)
    if form is Format.SQLITE and (content := without_log(place, label)):
        return Dataset(content, notes)
    if form is not Format.GML:
        return Dataset(_gdal_name(place), notes)
    # No setting stops the writing of a .gfs file, but GDAL's caching file system is read-only.
    read_only = f"/vsicached?file={quote(_gdal_name(place))}"
    if schemas_of(place) is None:
        note = "its .xsd includes a schema from elsewhere, so the types of the columns are taken from the data."
        return Dataset(read_only + _NO_SCHEMA, [*notes, note])
    return Dataset(read_only, notes)


def _gdal_name(place: Place) -> str:
    if isinstance(place, Member):
        return f"/vsizip/{{{place.archive.filename}}}/{place.at}"
    # pyogrio takes a path for a URL, and cuts it at "!" or ";". It leaves alone this name for the whole of a file.
    return str(place) if vsi_path(str(place)) == str(place) else f"/vsisubfile/0,{place}"


@contextmanager
def _contained() -> Iterator[None]:
    with gdal_offline(), warnings.catch_warnings():
        for message in _EXPECTED_WARNINGS:
            warnings.filterwarnings("ignore", message)
        yield
