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
_EXTRA_FIELD = struct.Struct("<HH")  # its kind and its length
_UNICODE_NAME_FIELD = 0x7075
_UNICODE_NAME_START = 5  # after a version and a checksum


@dataclass(frozen=True)
class Member:
    """A file or folder in an open zip, with those methods of a `Path` that looking into a layer needs."""

    archive: zipfile.ZipFile
    entries: Mapping[PurePosixPath, list[zipfile.ZipInfo]]  # of all the files in the zip
    folders: frozenset[PurePosixPath]
    at: PurePosixPath

    @property
    def name(self) -> str:
        return self.at.name

    @property
    def suffix(self) -> str:
        return self.at.suffix

    def with_name(self, name: str) -> Self:
        return replace(self, at=self.at.with_name(name))

    def with_suffix(self, suffix: str) -> Self:
        return replace(self, at=self.at.with_suffix(suffix))

    def is_file(self) -> bool:
        return self.at in self.entries

    def is_dir(self) -> bool:
        return self.at in self.folders

    def iterdir(self) -> Iterator[Self]:
        return (replace(self, at=file) for file in self.entries if file.parent == self.at)

    @contextmanager
    def open(self, mode: Literal["rb"]) -> Iterator[IO[bytes]]:
        label = Path(str(self.archive.filename)).name
        entry, *namesakes = self.entries[self.at]
        if namesakes:  # GDAL might read another of them than the one that was checked
            raise InputError(f"{label} holds several files named {self.at}. Unpack it, and name the one to read.")
        try:
            with self.archive.open(entry) as file:
                yield file
        except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
            raise InputError(f"{label}: {self.at} cannot be read inside the zip ({error}). Unpack it first.") from None


Place = Path | Member


@contextmanager
def _opened(path: Path) -> Iterator[zipfile.ZipFile]:
    try:
        archive = zipfile.ZipFile(path)
    except (zipfile.BadZipFile, OSError) as error:
        raise InputError(f"{path.name} cannot be opened ({error}). Download or save it again.") from None
    with archive:
        size = sum(entry.file_size for entry in archive.infolist())
        what = f"{path.name}, unpacked size in bytes"
        require_at_most(size, MOST_UNPACKED_BYTES, what, "Export only the part you need.")
        yield archive


def require_usable_zip(path: Path) -> None:
    """Refuse a zip that cannot be opened, or that would unpack to more than the limit on size."""
    with _opened(path):
        pass


@contextmanager
def files_in(path: Path) -> Iterator[list[Member]]:
    """The files in a zip, under the names by which GDAL knows them."""
    with _opened(path) as archive:
        entries: dict[PurePosixPath, list[zipfile.ZipInfo]] = {}
        for entry in archive.infolist():
            name = (_unicode_name(entry) or entry.filename).replace("\\", "/")
            if not name.endswith("/"):
                entries.setdefault(PurePosixPath(name), []).append(entry)
        folders = frozenset(folder for file in entries for folder in file.parents)
        yield [Member(archive, entries, folders, file) for file in entries]


def _unicode_name(entry: zipfile.ZipInfo) -> str | None:
    """A second name that an entry may carry. GDAL prefers it, and Python 3.11 passes over it."""
    extra = entry.extra
    while len(extra) >= _EXTRA_FIELD.size:
        kind, length = _EXTRA_FIELD.unpack_from(extra)
        extra = extra[_EXTRA_FIELD.size :]
        if kind == _UNICODE_NAME_FIELD:
            return extra[_UNICODE_NAME_START:length].decode(errors="replace")
        extra = extra[length:]
    return None


def datasets_among(files: list[Member], label: str) -> list[Member]:
    """The shapefiles, geodatabases and other layers in a zip, at any depth of folders."""
    found = {}
    for file in files:
        if "__MACOSX" not in file.at.parts and not file.name.startswith("."):
            geodatabase = next((folder for folder in file.at.parents if folder.suffix.lower() == ".gdb"), None)
            if geodatabase or file.suffix.lower() in _LAYER_SUFFIXES:
                found[geodatabase or file.at] = replace(file, at=geodatabase or file.at)
    if not found:
        raise InputError(
            f"{label} holds no shapefile, GeoPackage, GeoJSON or geodatabase. A table or a zip inside a "
            "zip must be unpacked first."
        )
    return list(found.values())
