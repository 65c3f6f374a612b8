"""The one way to read through GDAL: with no request, no write, and no look into an unrelated file."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePosixPath
from textwrap import shorten
from typing import Any, NamedTuple
from urllib.parse import quote

import pandas as pd
import pyogrio
from pyogrio.util import vsi_path

from spatialh2.common.errors import InputError
from spatialh2.inputs.archives import AnyPath, ZipMember, datasets_among, files_in_zip, is_called, part_of
from spatialh2.inputs.layers.formats import Format, allowed_format, is_gzipped
from spatialh2.inputs.layers.offline import gdal_offline
from spatialh2.inputs.layers.references import check_references, local_schemas
from spatialh2.inputs.layers.sqlite_logs import content_without_log
from spatialh2.inputs.record import Record
from spatialh2.inputs.tables.cells import normalised_name

_MOST_CHARACTERS_QUOTED = 160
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

    @property
    def full_name(self) -> str:
        """Its name after the path of its file, which tells it from namesakes in a zip or a folder."""
        file = self.dataset.inner_path
        return str(file) if file.stem == self.name else f"{file}/{self.name}"

    def is_called(self, name: str) -> bool:
        """Say whether `name` is the layer's own, or that of its file, or both with a slash between."""
        file_name, _, layer_name = name.replace("\\", "/").rpartition("/")
        file = self.dataset.inner_path
        if normalised_name(layer_name) == normalised_name(self.name) and (not file_name or is_called(file, file_name)):
            return True
        is_in_zip = self.dataset.path.suffix.lower() == ".zip"
        return normalised_name(name) == normalised_name(self.name) or (is_in_zip and is_called(file, name))


@dataclass(frozen=True)
class Dataset:
    """A file that is safe to open, with notes on what reading it passes over."""

    source: str | bytes = field(repr=False)  # GDAL's name for it, or its content
    notes: list[str]
    file_format: Format
    path: Path  # of the file, or of the zip around it
    inner_path: PurePosixPath  # where it lies in the zip, or else its name

    @contextmanager
    def file(self) -> Iterator[AnyPath]:
        """Give the file, to look at without GDAL."""
        if self.path.suffix.lower() != ".zip":
            yield self.path
            return
        with files_in_zip(self.path) as files:
            yield replace(files[0], inner_path=self.inner_path)

    def layers(self) -> list[Layer]:
        """List the layers, without reading them."""
        with _guarded():
            return [Layer(self, name, geometry_type) for name, geometry_type in pyogrio.list_layers(self.source)]

    def read(self, layer: str, record: Record | None = None, **options: Any) -> pd.DataFrame:
        """Read the layer of this name. GDAL's warnings become notes. `options` are those of pyogrio."""
        with _guarded() as complaints:
            frame = pyogrio.read_dataframe(self.source, layer=layer, **options)
        messages = list(dict.fromkeys(str(each.message) for each in complaints if each.category is RuntimeWarning))
        if messages and record:
            others = f" It had {len(messages) - 1:,} more." if len(messages) > 1 else ""
            record.note(f"GDAL had a warning: {shorten(messages[0], _MOST_CHARACTERS_QUOTED).rstrip('.')}.{others}")
        return frame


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
            # If there is nothing else, even a JSON file that shows no features is tried, for the sake of the message.
            members = datasets_among(zipped_files) or [file for file in zipped_files if file.suffix == ".json"]
            if not members:
                raise InputError(
                    f"{path.name} holds no layer, raster or text table. Unpack it, and name the file to read."
                )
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
    source, notes = _checked_gml(path, label) if file_format is Format.GML else _checked_other(path, file_format, label)
    if isinstance(path, ZipMember):
        return Dataset(source, notes, file_format, Path(str(path.archive.filename)), path.inner_path)
    return Dataset(source, notes, file_format, path, PurePosixPath(path.name))


def _checked_other(path: AnyPath, file_format: Format, label: str) -> tuple[str | bytes, list[str]]:
    """What GDAL may open in place of a file, and the notes on what it passes over."""
    notes = check_references(path, file_format, label)
    if path.suffix.lower() == ".shp" and not part_of(path, ".shx"):
        raise InputError(
            f"{label} lacks its .shx file. Copy all the files of that name, or name the zip that they came in."
        )
    if file_format is Format.SQLITE:
        return content_without_log(path, label) or gdal_name(path), notes
    if file_format is Format.JSON and is_gzipped(path):
        return f"/vsigzip/{gdal_name(path)}", notes
    return gdal_name(path), notes


def _checked_gml(path: AnyPath, label: str) -> tuple[str | bytes, list[str]]:
    schemas = local_schemas(path)
    notes = check_references(path, Format.GML, label, schemas=schemas or ())
    # No setting stops the writing of a .gfs file, but GDAL's caching file system is read-only.
    read_only_name = f"/vsicached?file={quote(gdal_name(path))}"
    if schemas is None:
        notes.append("its .xsd includes a schema from elsewhere, so the types of the columns are taken from the data.")
        return read_only_name + _NO_SCHEMA, notes
    return read_only_name, notes


def gdal_name(path: AnyPath) -> str:
    """Give the name by which GDAL opens just this file."""
    if isinstance(path, ZipMember):
        return f"/vsizip/{{{path.archive.filename}}}/{path.inner_path}"
    name = str(path)
    if vsi_path(name) == name:
        return name
    # pyogrio takes a path for a URL, and cuts it at "!" or ";". It leaves alone this name for the whole of a file.
    return f"/vsisubfile/0,{name}"


@contextmanager
def _guarded() -> Iterator[list[warnings.WarningMessage]]:
    """Within this, GDAL is offline. It gives the warnings that were not expected, in place of showing them."""
    with gdal_offline(), warnings.catch_warnings(record=True, action="always") as caught:
        for message in _EXPECTED_WARNINGS:
            warnings.filterwarnings("ignore", message)
        yield caught
