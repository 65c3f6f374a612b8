"""Finding the data inside a zip file, without unpacking it."""

import re
import struct
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import IO, Literal, Self

from spatialh2.common.constants import RASTER_SUFFIXES
from spatialh2.common.errors import InputError
from spatialh2.common.limits import MOST_UNPACKED_BYTES, require_at_most

_LAYER_SUFFIXES = (".shp", ".gpkg", ".geojson", ".json", ".fgb", ".gml", ".kml", ".mif", ".geojsonl", ".sqlite")
_HEAD_BYTES = 2**20  # searched for the signs below
_MAPINFO_START = re.compile(rb"(?:\xef\xbb\xbf)?\s*!table", re.IGNORECASE)
_FEATURES_IN_JSON = re.compile(rb'"features"\s*:\s*\[\s*\{|"type"\s*:\s*"(?:Feature|Topology)"', re.IGNORECASE)

# An entry of a zip may have extra fields, each with a header of its kind and its length.
_EXTRA_FIELD_HEADER = struct.Struct("<HH")
_UNICODE_NAME_KIND = 0x7075
_UNICODE_NAME_START = 5  # after a version and a checksum


@dataclass(frozen=True)
class ZipMember:
    """A file or folder in an open zip, with those methods of a `Path` that looking into a layer needs.

    Attributes
    ----------
    archive
        The open zip.
    entries
        The entries of all the files in the zip, by path. A zip may hold several under one path.
    folders
        All the folders in the zip.
    inner_path
        Where this member lies in the zip. As with a `Path`, there need be nothing there.
    """

    archive: zipfile.ZipFile
    entries: Mapping[PurePosixPath, list[zipfile.ZipInfo]]
    folders: frozenset[PurePosixPath]
    inner_path: PurePosixPath

    @property
    def name(self) -> str:
        """The last part of the path."""
        return self.inner_path.name

    @property
    def suffix(self) -> str:
        """The last suffix of the name, with its point."""
        return self.inner_path.suffix

    def with_name(self, name: str) -> Self:
        """Give the member of this name in the same folder."""
        return replace(self, inner_path=self.inner_path.with_name(name))

    def with_suffix(self, suffix: str) -> Self:
        """Give the member with the same stem and this suffix."""
        return replace(self, inner_path=self.inner_path.with_suffix(suffix))

    def is_file(self) -> bool:
        """Say whether the zip has a file here."""
        return self.inner_path in self.entries

    def is_dir(self) -> bool:
        """Say whether the zip has a folder here."""
        return self.inner_path in self.folders

    def iterdir(self) -> Iterator[Self]:
        """Give the files in this folder. Unlike `Path.iterdir`, it passes over folders."""
        for file in self.entries:
            if file.parent == self.inner_path:
                yield replace(self, inner_path=file)

    @contextmanager
    def open(self, mode: Literal["rb"]) -> Iterator[IO[bytes]]:
        """Open the file to read its bytes. One that is damaged, or shares its path with another, is refused."""
        zip_name = Path(str(self.archive.filename)).name
        entries = self.entries[self.inner_path]
        if len(entries) > 1:  # GDAL might read another of them than the one that was checked
            raise InputError(
                f"{zip_name} holds several files named {self.inner_path}. Unpack it, and name the one to read."
            )
        try:
            with self.archive.open(entries[0]) as file:
                yield file
        except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
            raise InputError(
                f"{zip_name}: {self.inner_path} cannot be read inside the zip ({error}). Unpack it first."
            ) from None


AnyPath = Path | ZipMember  # on disk, or inside a zip


def part_of(layer: AnyPath, suffix: str) -> AnyPath | None:
    """Give the file beside this one that has its stem and this suffix, in small letters or in capitals."""
    for spelling in suffix, suffix.upper():
        if layer.with_suffix(spelling).is_file():
            return layer.with_suffix(spelling)
    return None


def size_of(file: AnyPath) -> int:
    """Give a file's size in bytes, unpacked if it lies in a zip."""
    return file.stat().st_size if isinstance(file, Path) else file.entries[file.inner_path][0].file_size


def require_usable_zip(path: Path) -> None:
    """Refuse a zip that cannot be opened, or that would unpack to more than the limit on size."""
    with _open_zip(path):
        pass


@contextmanager
def files_in_zip(path: Path, *, is_limited: bool = True) -> Iterator[list[ZipMember]]:
    """Open a zip, and give its files under the names by which GDAL knows them. `is_limited` refers to its size."""
    with _open_zip(path, is_limited=is_limited) as archive:
        entries: dict[PurePosixPath, list[zipfile.ZipInfo]] = {}
        for entry in archive.infolist():
            name = _unicode_name(entry) or entry.filename
            name = name.replace("\\", "/")
            is_folder = name.endswith("/")
            if not is_folder:
                entries.setdefault(PurePosixPath(name), []).append(entry)
        folders = frozenset(folder for file in entries for folder in file.parents)
        yield [ZipMember(archive, entries, folders, inner_path=file) for file in entries]


def is_hidden(file: ZipMember) -> bool:
    """Say whether a file is one that an operating system added."""
    return "__MACOSX" in file.inner_path.parts or file.name.startswith(".")


def is_called(inner_path: PurePosixPath, name: str) -> bool:
    """Say whether `name` is the end of a file's path, with or without its suffix, in any letter case."""
    wanted = "/" + name.replace("\\", "/").casefold()
    return any(f"/{path}".casefold().endswith(wanted) for path in (inner_path, inner_path.with_suffix("")))


def datasets_among(files: list[ZipMember]) -> list[ZipMember]:
    """Pick out the shapefiles, geodatabases and other layers among a zip's files, at any depth of folders."""
    datasets = {}
    for file in files:
        if is_hidden(file):
            continue
        if geodatabase := _geodatabase_around(file.inner_path):
            datasets[geodatabase] = replace(file, inner_path=geodatabase)
        elif is_mapinfo_table(file) or (file.suffix.lower() in _LAYER_SUFFIXES and not _is_other_json(file)):
            datasets[file.inner_path] = file
    return list(datasets.values())


def is_mapinfo_table(file: AnyPath) -> bool:
    """Say whether a file is MapInfo's, whose suffix also serves for text with tabs."""
    if file.suffix.lower() != ".tab" or not file.is_file():
        return False
    with file.open("rb") as opened:
        return bool(_MAPINFO_START.match(opened.read(_HEAD_BYTES)))


def rasters_among(files: list[ZipMember], wanted_name: str | None) -> list[ZipMember]:
    """Pick out the rasters among a zip's files: those of the wanted name if there are any, or else all."""
    rasters = [file for file in files if file.suffix.lower() in RASTER_SUFFIXES and not is_hidden(file)]
    return [file for file in rasters if wanted_name and is_called(file.inner_path, wanted_name)] or rasters


def is_raster(source: object, wanted_name: str | None) -> bool:
    """Say whether a source is a raster, or a zip in which a raster is named or there is no vector layer."""
    if not isinstance(source, Path):
        return False
    if source.suffix.lower() != ".zip":
        return source.suffix.lower() in RASTER_SUFFIXES
    with files_in_zip(source, is_limited=False) as files:
        rasters = rasters_among(files, wanted_name)
        is_named = any(wanted_name and is_called(file.inner_path, wanted_name) for file in rasters)
        return is_named or bool(rasters and not datasets_among(files))


def _is_other_json(file: ZipMember) -> bool:
    """Whether it is JSON without features, such as a description of the data."""
    if file.suffix.lower() != ".json":
        return False
    with file.open("rb") as opened:
        return not _FEATURES_IN_JSON.search(opened.read(_HEAD_BYTES))


def _geodatabase_around(file: PurePosixPath) -> PurePosixPath | None:
    for folder in file.parents:
        if folder.suffix.lower() == ".gdb":
            return folder
    return None


@contextmanager
def _open_zip(path: Path, *, is_limited: bool = True) -> Iterator[zipfile.ZipFile]:
    try:
        archive = zipfile.ZipFile(path)
    except (zipfile.BadZipFile, OSError) as error:
        raise InputError(f"{path.name} cannot be opened ({error}). Download or save it again.") from None
    with archive:
        unpacked_bytes = sum(entry.file_size for entry in archive.infolist())
        what = f"{path.name}, unpacked size in bytes"
        if is_limited:
            require_at_most(unpacked_bytes, MOST_UNPACKED_BYTES, what, "Export only the part you need.")
        yield archive


def _unicode_name(entry: zipfile.ZipInfo) -> str | None:
    """A second name that an entry may carry. GDAL prefers it, and Python 3.11 passes over it."""
    unread = entry.extra
    while len(unread) >= _EXTRA_FIELD_HEADER.size:
        kind, length = _EXTRA_FIELD_HEADER.unpack_from(unread)
        unread = unread[_EXTRA_FIELD_HEADER.size :]
        if kind == _UNICODE_NAME_KIND:
            return unread[_UNICODE_NAME_START:length].decode(errors="replace")
        unread = unread[length:]
    return None
