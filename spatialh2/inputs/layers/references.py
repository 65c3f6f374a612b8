"""What a layer of an allowed format may still refer to: grids, schemas and links."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from spatialh2.inputs.archives import AnyPath, files_in_zip
from spatialh2.inputs.layers.crs_files import require_no_named_file, searchable
from spatialh2.inputs.layers.formats import Format, is_gzipped, open_unpacked

_BLOCK_BYTES = 2**22  # searched at a time; more takes fewer reads, and more memory
_OVERLAP_BYTES = 2**12  # longer than any reference, so that none is cut in two between blocks
_FORMATS_WITH_CRS_IN_HEADER = (Format.GEODATABASE, Format.OTHER_BINARY)

# Links, in text that is `searchable`.
_CRS_LINK = re.compile(rb'"crs"\s*:\s*\{[^}]{0,200}"(?:href|url)"')  # "crs": {"properties": {"href": ...
_NETWORK_LINK = re.compile(rb"networklink>")  # the end of any <NetworkLink> tag
# A <NetworkLink> to an address. The links between the files of one KMZ are followed.
_NETWORK_LINK_TO_ADDRESS = re.compile(rb"<networklink\b.{0,2000}?<href>[^<]*://", re.DOTALL)

# Any <include ...> or <xs:include ...> tag of a schema, up to its closing bracket.
_INCLUDE = re.compile(rb"<\s*(?:[^\s<>:]+:)?include\b[^>]*", re.IGNORECASE)
# Such a tag that does nothing but name an .xsd file in the same folder.
_INCLUDE_BESIDE = re.compile(rb"""<[\w:]+\s+schemaLocation\s*=\s*["'](?P<file_name>[\w.-]+\.xsd)["']\s*/?""")


class _Link(NamedTuple):
    """A kind of link that reading passes over, and the note that says so."""

    pattern: re.Pattern[bytes]
    note: str


_CRS_LINK_NOTE = (
    "its coordinate system is a link, which is not followed. Unless crs is set, degrees of WGS 84 are assumed."
)
_NETWORK_LINK_NOTE = "its network links are not followed, so the places behind them are left out."
_LINKS = {
    Format.JSON: _Link(_CRS_LINK, _CRS_LINK_NOTE),
    Format.KML: _Link(_NETWORK_LINK, _NETWORK_LINK_NOTE),
    Format.ZIPPED: _Link(_NETWORK_LINK_TO_ADDRESS, _NETWORK_LINK_NOTE),
}


def check_references(path: AnyPath, file_format: Format, label: str, schemas: Sequence[AnyPath] = ()) -> list[str]:
    """Search all the files of a layer, and give notes on the links that reading will pass over.

    Parameters
    ----------
    label
        Names the layer in a message.
    schemas
        For GML, the schemas that GDAL will read. They are searched too.

    Raises
    ------
    InputError
        If its coordinate system names another file. GDAL has no setting that stops it from opening that.
    """
    link = _LINKS.get(file_format)
    only_header = file_format in _FORMATS_WITH_CRS_IN_HEADER
    notes: list[str] = []
    for file in _files_to_search(path, file_format, schemas):
        for text in _searchable_blocks(file, only_header=only_header):
            require_no_named_file(text, label)
            if link and not notes and link.pattern.search(text):
                notes.append(link.note)
    return notes


def _files_to_search(path: AnyPath, file_format: Format, schemas: Sequence[AnyPath]) -> Iterator[AnyPath]:
    """The files of a layer that can hold a coordinate system or a link."""
    if file_format is Format.ZIPPED and isinstance(path, Path):
        with files_in_zip(path) as files:
            yield from (file for file in files if file.suffix.lower() in (".prj", ".kml"))
    elif file_format is Format.GEODATABASE:
        yield from (file for file in path.iterdir() if file.is_file())
    elif file_format is Format.SHAPEFILE:
        yield from _sidecars(path, ".prj", ".PRJ")
    elif file_format is Format.GML:
        yield from (path, *_sidecars(path, ".gfs", ".resolved.gml"), *schemas)
    elif path.suffix.lower() in (".csv", ".psv"):
        yield from (path, *_sidecars(path, ".prj"))
    else:
        yield path


def _sidecars(path: AnyPath, *suffixes: str) -> list[AnyPath]:
    """The files beside this one that have its stem and one of these suffixes."""
    candidates = [path.with_suffix(suffix) for suffix in suffixes]
    return [candidate for candidate in candidates if candidate.is_file()]


def _searchable_blocks(path: AnyPath, *, only_header: bool) -> Iterator[bytes]:
    with open_unpacked(path) as file:
        if only_header:
            header = file.read(_BLOCK_BYTES)
            yield searchable(header.replace(b"\0", b""))  # a geodatabase writes UTF-16
            return
        overlap = b""
        while block := file.read(_BLOCK_BYTES):
            yield searchable(overlap + block)
            overlap = block[-_OVERLAP_BYTES:]


def local_schemas(gml: AnyPath) -> list[AnyPath] | None:
    """List the .xsd beside a GML file and those that it includes. None if it may include any from another place."""
    schemas = _sidecars(gml, ".xsd")
    for schema in schemas:  # the list grows on the way, so included schemas are searched in their turn
        if is_gzipped(schema):
            return None
        with schema.open("rb") as file:
            include_tags = _INCLUDE.findall(file.read())
        for tag in include_tags:
            beside = _INCLUDE_BESIDE.fullmatch(tag)
            if not beside:
                return None
            included = gml.with_name(beside["file_name"].decode())
            is_new = included.name not in {known.name for known in schemas}
            if included.is_file() and is_new:
                schemas.append(included)
    return schemas
