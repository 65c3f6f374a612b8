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
from typing import IO, NamedTuple, cast

from spatialh2.common.errors import InputError
from spatialh2.inputs.archives import AnyPath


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


class _Signature(NamedTuple):
    """How to know a file of an allowed format."""

    file_format: Format
    start: bytes  # a pattern for how the file begins, in any letter case, in which a point matches line breaks too
    suffixes: tuple[str, ...] | None = None  # None allows any


_HEAD_BYTES = 2**14  # more than any driver looks at to claim a file
_OTHER_RASTER_SUFFIXES = (".nc", ".nc4", ".hdf", ".h5", ".jp2", ".grib", ".grib2", ".bil", ".adf", ".grd")
_GZIP_START = b"\x1f\x8b"

# How text files begin.
_TEXT = rb"(?:\xef\xbb\xbf)?\s*"  # any byte order mark of UTF-8, and any blank space
_JSON = _TEXT + rb"(?:\x1e\s*|jsonp\(|loadGeoJSON\()?\{"  # a brace, perhaps after a record separator or a JSONP call
_GML = _TEXT + rb"<.*(?:opengis\.net/gml|<csw:GetRecordsResponse)"  # XML in GML's namespace, or a catalogue's answer
_KML = _TEXT + rb"(?=<).*<(?:\w+:)?kml\b"  # XML with a <kml> tag
_ANY_XML = _TEXT + rb"<|\xff\xfe|\xfe\xff"  # a tag, or a byte order mark of UTF-16
# XML with the main tag of GPX, OpenStreetMap, GeoRSS, JML or MapML.
_OTHER_XML = _TEXT + rb"(?=<).*<(?:gpx|osm|rss|(?:atom:)?feed|rdf:RDF|JCSDataFile|mapml-?)\b"
_MAPINFO_TABLE = _TEXT + rb"!table"
_MAPINFO_INTERCHANGE = _TEXT + rb"(?:version|charset|delimiter|coordsys|columns)"  # a keyword of its header
_DXF = _TEXT + rb"(?:0\s|999\s|AutoCAD Binary DXF)"  # the code of a section or a comment, or the binary form's mark
_GMT = _TEXT + rb"[#>\d-]"  # a comment, the mark of a segment, or a number
_ANYTHING_BUT_VFK = rb"(?!&H)"  # &H begins VFK, whose driver writes a database

# How binary files begin.
_SQLITE = rb"SQLite format 3\0"  # a GeoPackage too
_FLATGEOBUF = rb"fgb\x03"
_PMTILES = rb"PMTiles\x03"
_DGN = rb"[\x08\xc8]\x09\xfe\x02"
_SHAPEFILE = rb"\0\0\x27"
_DBASE = rb".{0,31}\0"  # it has no mark of its own, but a null byte in its header shows that it is no text
_GEODATABASE_TABLE = rb"[\x03\x04]\0\0\0"
_ZIP = rb"PK\x03\x04"

# The first that fits counts.
_ALLOWED = (
    _Signature(Format.SQLITE, _SQLITE),
    _Signature(Format.JSON, _JSON),
    _Signature(Format.GML, _GML),
    _Signature(Format.KML, _KML),
    _Signature(Format.KML, _ANY_XML, suffixes=(".kml",)),
    _Signature(Format.OTHER_TEXT, _OTHER_XML),
    _Signature(Format.OTHER_BINARY, _FLATGEOBUF),
    _Signature(Format.OTHER_BINARY, _PMTILES),
    _Signature(Format.OTHER_BINARY, _DGN),
    _Signature(Format.SHAPEFILE, _SHAPEFILE, suffixes=(".shp", ".shx")),
    _Signature(Format.SHAPEFILE, _DBASE, suffixes=(".dbf",)),
    _Signature(Format.OTHER_BINARY, _GEODATABASE_TABLE, suffixes=(".gdbtable",)),
    _Signature(Format.ZIPPED, _ZIP, suffixes=(".kmz", ".shz", ".ods")),
    _Signature(Format.OTHER_TEXT, _MAPINFO_TABLE, suffixes=(".tab",)),
    _Signature(Format.OTHER_TEXT, _MAPINFO_INTERCHANGE, suffixes=(".mif",)),
    _Signature(Format.OTHER_TEXT, _DXF, suffixes=(".dxf",)),
    _Signature(Format.OTHER_TEXT, _GMT, suffixes=(".gmt",)),
    _Signature(Format.OTHER_TEXT, _ANYTHING_BUT_VFK, suffixes=(".csv", ".psv", ".mid")),
)

# Drivers that fetch their data from elsewhere claim any file with one of these near its start, even in a comment.
_POINTER = re.compile(
    rb"<OGRVRTDataSource"  # a virtual layer
    rb"|gdal_streamed_alg"  # a pipeline of GDAL commands
    rb"|<OGRWFSDataSource|<(?:wfs:)?WFS_Capabilities"  # the description of a web feature service
    rb"|<GDALTileIndexDataset"  # an index of other files
    rb"|(?:PDS|ODL)_VERSION_ID|pds\.nasa\.gov/pds4"  # a label of NASA's Planetary Data System
    rb"|LBLSIZE\s*="  # a VICAR label
    rb"|\APCIDSK  ",  # a PCIDSK database
    re.IGNORECASE,
)
# A line by which a MapInfo table is a view of other tables, or a seamless table that joins them.
_MAPINFO_POINTER = re.compile(
    rb'^\s*(?:create\s+view|open\s+table|"\\IsSeamless"\s*=\s*"TRUE")', re.IGNORECASE | re.MULTILINE
)


def allowed_format(path: AnyPath, label: str) -> Format:
    """Tell the format of a file or a geodatabase folder.

    Raises
    ------
    InputError
        If it is of no allowed format, or only says where its data is. `label` names it in the message.
    """
    if path.is_dir():
        _require_geodatabase(path, label)
        return Format.GEODATABASE

    with open_unpacked(path) as file:
        head = file.read(_HEAD_BYTES)
    text_of_head, _, _ = head.partition(b"\0")  # drivers search no farther than a null byte
    if _POINTER.search(text_of_head) or _joins_other_tables(path):
        raise InputError(
            f"{label} points to other files or to a server, and such pointers are not followed. Name the data "
            "itself, or export it as a GeoPackage."
        )

    file_format = _match_signature(head, path.suffix.lower())
    needs_unpacking = is_gzipped(path) and file_format not in (Format.GML, Format.JSON)
    if file_format is not None and not needs_unpacking:
        return file_format
    if path.suffix.lower() in _OTHER_RASTER_SUFFIXES:
        raise InputError(f"{label} is a raster of a kind that is not read. Convert it to a GeoTIFF.")
    remedy = "Unpack it first." if needs_unpacking else "Export it as a GeoPackage."
    raise InputError(f"{label} cannot be read as a layer: it is damaged, or in no vector format that is read. {remedy}")


def _match_signature(head: bytes, suffix: str) -> Format | None:
    for signature in _ALLOWED:
        suffix_fits = signature.suffixes is None or suffix in signature.suffixes
        if suffix_fits and re.match(signature.start, head, re.IGNORECASE | re.DOTALL):
            return signature.file_format
    return None


def _require_geodatabase(folder: AnyPath, label: str) -> None:
    if folder.suffix.lower() != ".gdb" or any(_joins_other_tables(file) for file in folder.iterdir()):
        raise InputError(f"{label} is a folder, but no file geodatabase. Name the file to read.")


def _joins_other_tables(path: AnyPath) -> bool:
    """Whether it is a MapInfo view or seamless table."""
    if path.suffix.lower() != ".tab" or not path.is_file():
        return False
    with path.open("rb") as file:
        text = file.read().replace(b"\r", b"\n")
    return bool(_MAPINFO_POINTER.search(text))


def is_gzipped(path: AnyPath) -> bool:
    """Say whether the content is gzip, whatever the suffix."""
    with path.open("rb") as file:
        return file.read(len(_GZIP_START)) == _GZIP_START


@contextmanager
def open_unpacked(path: AnyPath) -> Iterator[IO[bytes]]:
    """Open a file to read its content, through gzip if it needs that."""
    with path.open("rb") as file:
        try:
            if is_gzipped(path):
                yield cast(IO[bytes], gzip.GzipFile(fileobj=file))
            else:
                yield file
        except (gzip.BadGzipFile, EOFError, zlib.error) as error:
            raise InputError(f"{path.name} cannot be unpacked ({error}). Download or save it again.") from None
