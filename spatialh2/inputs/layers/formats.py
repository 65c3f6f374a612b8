"""Which files GDAL may open: those of a format that holds its own data.

GDAL tells formats by content, whatever the suffix, and pyogrio cannot limit the drivers that it tries. So the format
is settled here first.
"""

import gzip
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from enum import Enum, auto
from typing import IO, cast

from spatialh2.common.errors import InputError
from spatialh2.inputs.archives import Place


class Format(Enum):
    """Formats, as far as they need different care."""

    SHAPEFILE = auto()
    SQLITE = auto()
    GEODATABASE = auto()
    JSON = auto()
    GML = auto()
    KML = auto()
    ZIPPED = auto()
    OTHER_TEXT = auto()
    OTHER_BINARY = auto()


_HEAD_BYTES = 2**14  # more than any driver looks at to claim a file
_GZIP_START = b"\x1f\x8b"
_TEXT = rb"(?:\xef\xbb\xbf)?\s*"
_ANY_SUFFIX = ()
# The format, its suffixes, and how its files begin. The first that fits counts.
_ALLOWED: tuple[tuple[Format, tuple[str, ...], bytes], ...] = (
    (Format.SQLITE, _ANY_SUFFIX, rb"SQLite format 3\0"),
    (Format.JSON, _ANY_SUFFIX, _TEXT + rb"(?:\x1e\s*|jsonp\(|loadGeoJSON\()?\{"),
    (Format.GML, _ANY_SUFFIX, _TEXT + rb"<.*(?:opengis\.net/gml|<csw:GetRecordsResponse)"),
    (Format.KML, _ANY_SUFFIX, _TEXT + rb"(?=<).*<(?:\w+:)?kml\b"),
    (Format.KML, (".kml",), _TEXT + rb"<|\xff\xfe|\xfe\xff"),
    (Format.OTHER_TEXT, _ANY_SUFFIX, _TEXT + rb"(?=<).*<(?:gpx|osm|rss|(?:atom:)?feed|rdf:RDF|JCSDataFile|mapml-?)\b"),
    (Format.OTHER_BINARY, _ANY_SUFFIX, rb"fgb\x03|PMTiles\x03|[\x08\xc8]\x09\xfe\x02"),  # the last is DGN
    (Format.SHAPEFILE, (".shp", ".shx"), rb"\0\0\x27"),
    (Format.SHAPEFILE, (".dbf",), rb".{0,31}\0"),
    (Format.OTHER_BINARY, (".gdbtable",), rb"[\x03\x04]\0\0\0"),
    (Format.ZIPPED, (".kmz", ".shz", ".ods"), rb"PK\x03\x04"),
    (Format.OTHER_TEXT, (".tab",), _TEXT + rb"!table"),
    (Format.OTHER_TEXT, (".mif",), _TEXT + rb"(?:version|charset|delimiter|coordsys|columns)"),
    (Format.OTHER_TEXT, (".dxf",), _TEXT + rb"(?:0\s|999\s|AutoCAD Binary DXF)"),
    (Format.OTHER_TEXT, (".gmt",), _TEXT + rb"[#>\d-]"),
    (Format.OTHER_TEXT, (".csv", ".psv", ".mid"), rb"(?!&H)"),  # &H begins VFK, whose driver writes a database
)
# Drivers that fetch their data from elsewhere claim any file with one of these near its start, even in a comment.
_POINTER = re.compile(
    rb"<OGRVRTDataSource|gdal_streamed_alg|<OGRWFSDataSource|<(?:wfs:)?WFS_Capabilities|<GDALTileIndexDataset"
    rb"|(?:PDS|ODL)_VERSION_ID|pds\.nasa\.gov/pds4|LBLSIZE\s*=|\APCIDSK  ",
    re.IGNORECASE,
)
_MAPINFO_POINTER = re.compile(rb'^\s*(?:create\s+view|open\s+table|"\\IsSeamless"\s*=\s*"TRUE")', re.I | re.M)


def format_of(place: Place, label: str) -> Format:
    """The format of a file or a geodatabase folder.

    Raises
    ------
    InputError
        If it is of no allowed format, or only says where its data is. `label` names it in the message.
    """
    if place.is_dir():
        return _folder_format(place, label)
    with unpacked(place) as file:
        head = file.read(_HEAD_BYTES)
    if _POINTER.search(head.partition(b"\0")[0]) or _joins_other_tables(place):
        raise InputError(
            f"{label} points to other files or to a server, and such pointers are not followed. Name the data "
            "itself, or export it as a GeoPackage."
        )
    found = _allowed_format(head, place.suffix.lower())
    needs_unpacking = is_gzipped(place) and found is not Format.GML
    if found is not None and not needs_unpacking:
        return found
    remedy = "Unpack it first." if needs_unpacking else "Export it as a GeoPackage."
    raise InputError(f"{label} cannot be read as a layer: it is damaged, or in no vector format that is read. {remedy}")


def _allowed_format(head: bytes, suffix: str) -> Format | None:
    for form, suffixes, start in _ALLOWED:
        suffix_fits = suffixes == _ANY_SUFFIX or suffix in suffixes
        if suffix_fits and re.match(start, head, re.IGNORECASE | re.DOTALL):
            return form
    return None


def _folder_format(folder: Place, label: str) -> Format:
    if folder.suffix.lower() != ".gdb" or any(_joins_other_tables(file) for file in folder.iterdir()):
        raise InputError(f"{label} is a folder, but no file geodatabase. Name the file to read.")
    return Format.GEODATABASE


def _joins_other_tables(place: Place) -> bool:
    """Whether it is a MapInfo view or seamless table."""
    if place.suffix.lower() != ".tab" or not place.is_file():
        return False
    with place.open("rb") as file:
        return bool(_MAPINFO_POINTER.search(file.read().replace(b"\r", b"\n")))


def is_gzipped(place: Place) -> bool:
    """Whether the content is gzip, whatever the suffix."""
    with place.open("rb") as file:
        return file.read(len(_GZIP_START)) == _GZIP_START


@contextmanager
def unpacked(place: Place) -> Iterator[IO[bytes]]:
    """A file's content, through gzip if it needs that."""
    with place.open("rb") as file:
        try:
            yield cast(IO[bytes], gzip.GzipFile(fileobj=file)) if is_gzipped(place) else file
        except (gzip.BadGzipFile, EOFError, zlib.error) as error:
            raise InputError(f"{place.name} cannot be unpacked ({error}). Download or save it again.") from None
