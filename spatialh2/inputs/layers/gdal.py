"""The one way to read through GDAL: with no request, no write, and no look into an unrelated file."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote

import pandas as pd
import pyogrio
from pyogrio.util import vsi_path

from spatialh2.inputs.archives import AnyPath, ZipMember, datasets_among, files_in_zip
from spatialh2.inputs.layers.formats import Format, allowed_format
from spatialh2.inputs.layers.offline import gdal_offline
from spatialh2.inputs.layers.references import check_references, local_schemas
from spatialh2.inputs.layers.sqlite_logs import content_without_log

# A folder stands for its files of the first of these kinds that it has.
_FOLDER_SUFFIXES = ((".shp",), (".tab", ".mif"), (".csv",), (".kml",), (".fgb",))
# After the name of a GML file, this names a schema that does not exist, so that GDAL does not look for the real one.
_NO_SCHEMA = ",xsd=/vsimem/no-schema.xsd"
# Patterns for the start of those warnings that a user could do nothing about.
_EXPECTED_WARNINGS = (
    "Measured .* geometry types",  # the measures are dropped, and are not needed
    "GFS file saving asked, but failed",  # as intended
    "File /vsimem/.* non conformant file extension",  # a GeoPackage that is read from memory
)


class Layer(NamedTuple):
    """One of the layers of a dataset."""

    dataset: "Dataset"
    name: str
    geometry_type: str | None  # None for a plain table


@dataclass(frozen=True)
class Dataset:
    """A file that is safe to open, with notes on what reading it passes over."""

    source: str | bytes = field(repr=False)  # GDAL's name for it, or its content
    notes: list[str]

    def layers(self) -> list[Layer]:
        """List the layers, without reading them."""
        with _guarded():
            return [Layer(self, name, geometry_type) for name, geometry_type in pyogrio.list_layers(self.source)]

    def read(self, layer: str, **options: Any) -> pd.DataFrame:
        """Read the layer of this name. `options` are those of `pyogrio.read_dataframe`."""
        with _guarded():
            return pyogrio.read_dataframe(self.source, layer=layer, **options)


def dataset_at(path: Path) -> Dataset:
    """Check a file or a geodatabase before GDAL sees it.

    Raises
    ------
    InputError
        If it is of no allowed format, or cannot be read without opening something else.
    """
    return _checked_dataset(path.absolute(), path.name)


def datasets_in(path: Path) -> list[Dataset]:
    """Do as `dataset_at`, but for a zip or a folder give each dataset in it."""
    if path.is_dir():
        if files := _layer_files(path):
            return [_checked_dataset(file, f"{file.name} in {path.name}") for file in files]
    elif path.suffix.lower() == ".zip":
        with files_in_zip(path) as zipped_files:
            members = datasets_among(zipped_files, path.name)
            return [_checked_dataset(member, f"{member.inner_path} in {path.name}") for member in members]
    return [dataset_at(path)]


def _layer_files(folder: Path) -> list[Path]:
    """The files that a folder stands for. A geodatabase has none, since it is one dataset as a whole."""
    if folder.suffix.lower() == ".gdb":
        return []
    files = sorted(file for file in folder.absolute().iterdir() if not file.name.startswith("."))
    for suffixes in _FOLDER_SUFFIXES:
        of_this_kind = [file for file in files if file.suffix.lower() in suffixes]
        if of_this_kind:
            return of_this_kind
    return []


def _checked_dataset(path: AnyPath, label: str) -> Dataset:
    """Apply every guard to a file. `label` names it in messages."""
    file_format = allowed_format(path, label)
    if file_format is Format.GML:
        return _checked_gml(path, label)
    notes = check_references(path, file_format, label)
    if file_format is Format.SQLITE:
        content = content_without_log(path, label)
        if content:
            return Dataset(content, notes)
    return Dataset(_gdal_name(path), notes)


def _checked_gml(path: AnyPath, label: str) -> Dataset:
    schemas = local_schemas(path)
    notes = check_references(path, Format.GML, label, schemas=schemas or ())
    # No setting stops the writing of a .gfs file, but GDAL's caching file system is read-only.
    read_only_name = f"/vsicached?file={quote(_gdal_name(path))}"
    if schemas is None:
        notes.append("its .xsd includes a schema from elsewhere, so the types of the columns are taken from the data.")
        return Dataset(read_only_name + _NO_SCHEMA, notes)
    return Dataset(read_only_name, notes)


def _gdal_name(path: AnyPath) -> str:
    """The name by which GDAL opens just this file."""
    if isinstance(path, ZipMember):
        return f"/vsizip/{{{path.archive.filename}}}/{path.inner_path}"
    name = str(path)
    if vsi_path(name) == name:
        return name
    # pyogrio takes a path for a URL, and cuts it at "!" or ";". It leaves alone this name for the whole of a file.
    return f"/vsisubfile/0,{name}"


@contextmanager
def _guarded() -> Iterator[None]:
    """Within this, GDAL is offline, and its expected warnings are silent."""
    with gdal_offline(), warnings.catch_warnings():
        for message in _EXPECTED_WARNINGS:
            warnings.filterwarnings("ignore", message)
        yield
