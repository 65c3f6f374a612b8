"""Finding the data inside a zip file, without unpacking it."""

import struct
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import IO, Literal, Self

from spatialh2.common.errors import InputError
from spatialh2.common.limits import MOST_UNPACKED_BYTES, require_at_most

_LAYER_SUFFIXES = (".shp", ".gpkg", ".geojson", ".json", ".fgb", ".gml", ".kml")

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


def require_usable_zip(path: Path) -> None:
    """Refuse a zip that cannot be opened, or that would unpack to more than the limit on size."""
    with _open_zip(path):
        pass


@contextmanager
def files_in_zip(path: Path) -> Iterator[list[ZipMember]]:
    """Open a zip, and give its files under the names by which GDAL knows them."""
    with _open_zip(path) as archive:
        entries: dict[PurePosixPath, list[zipfile.ZipInfo]] = {}
        for entry in archive.infolist():
            name = _unicode_name(entry) or entry.filename
            name = name.replace("\\", "/")
            is_folder = name.endswith("/")
            if not is_folder:
                entries.setdefault(PurePosixPath(name), []).append(entry)
        folders = frozenset(folder for file in entries for folder in file.parents)
        yield [ZipMember(archive, entries, folders, inner_path=file) for file in entries]


def datasets_among(files: list[ZipMember], zip_name: str) -> list[ZipMember]:
    """Pick out the shapefiles, geodatabases and other layers among a zip's files, at any depth of folders."""
    datasets = {}
    for file in files:
        is_hidden = "__MACOSX" in file.inner_path.parts or file.name.startswith(".")
        if is_hidden:
            continue
        if geodatabase := _geodatabase_around(file.inner_path):
            datasets[geodatabase] = replace(file, inner_path=geodatabase)
        elif file.suffix.lower() in _LAYER_SUFFIXES:
            datasets[file.inner_path] = file
    if not datasets:
        raise InputError(
            f"{zip_name} holds no shapefile, GeoPackage, GeoJSON or geodatabase. A table or a zip inside a "
            "zip must be unpacked first."
        )
    return list(datasets.values())


def _geodatabase_around(file: PurePosixPath) -> PurePosixPath | None:
    for folder in file.parents:
        if folder.suffix.lower() == ".gdb":
            return folder
    return None


@contextmanager
def _open_zip(path: Path) -> Iterator[zipfile.ZipFile]:
    try:
        archive = zipfile.ZipFile(path)
    except (zipfile.BadZipFile, OSError) as error:
        raise InputError(f"{path.name} cannot be opened ({error}). Download or save it again.") from None
    with archive:
        unpacked_bytes = sum(entry.file_size for entry in archive.infolist())
        what = f"{path.name}, unpacked size in bytes"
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
