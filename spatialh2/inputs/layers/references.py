"""What a layer of an allowed format may still refer to: grids, schemas and links."""

import re
from collections.abc import Iterator
from pathlib import Path

from spatialh2.inputs.archives import Place, files_in
from spatialh2.inputs.layers.crs_files import require_no_named_file, searchable
from spatialh2.inputs.layers.formats import Format, is_gzipped, unpacked

_BLOCK_BYTES = 2**22
_OVERLAP_BYTES = 2**12  # so that no reference is cut in two between blocks
_CRS_IN_HEADER = (Format.GEODATABASE, Format.OTHER_BINARY)
_NETWORK_LINK_NOTE = "its network links are not followed, so the places behind them are left out."
_LINKS = {
    Format.JSON: (
        re.compile(rb'"crs"\s*:\s*\{[^}]{0,200}"(?:href|url)"'),
        "its coordinate system is a link, which is not followed. Unless crs is set, degrees of WGS 84 are assumed.",
    ),
    Format.KML: (re.compile(rb"networklink>"), _NETWORK_LINK_NOTE),
    # The links between the files of one KMZ are followed.
    Format.ZIPPED: (re.compile(rb"<networklink\b.{0,2000}?<href>[^<]*://", re.DOTALL), _NETWORK_LINK_NOTE),
}
_INCLUDE = re.compile(rb"<\s*(?:[^\s<>:]+:)?include\b[^>]*", re.IGNORECASE)
_INCLUDE_BESIDE = re.compile(rb"""<[\w:]+\s+schemaLocation\s*=\s*["']([\w.-]+\.xsd)["']\s*/?""")


def unfollowed_links(place: Place, form: Format, label: str) -> list[str]:
    """Notes on the links in a layer that reading will pass over.

    Raises
    ------
    InputError
        If its coordinate system names another file. GDAL has no setting that stops it from opening that.
    """
    link, note = _LINKS.get(form, (None, ""))
    linked = False
    for part in _parts(place, form):
        for text in _blocks(part, only_header=form in _CRS_IN_HEADER):
            require_no_named_file(text, label)
            linked = linked or bool(link and link.search(text))
    return [note] if linked else []


def _parts(place: Place, form: Format) -> Iterator[Place]:
    """The files of a layer that can hold a coordinate system or a link."""
    if form is Format.ZIPPED and isinstance(place, Path):
        with files_in(place) as files:
            yield from (file for file in files if file.suffix.lower() in (".prj", ".kml"))
    elif form is Format.GEODATABASE:
        yield from (file for file in place.iterdir() if file.is_file())
    elif form is Format.SHAPEFILE:
        yield from _beside(place, ".prj", ".PRJ")
    elif form is Format.GML:
        yield from (place, *_beside(place, ".gfs", ".resolved.gml"), *(schemas_of(place) or ()))
    elif place.suffix.lower() in (".csv", ".psv"):
        yield from (place, *_beside(place, ".prj"))
    else:
        yield place


def _beside(place: Place, *suffixes: str) -> list[Place]:
    others = [place.with_suffix(suffix) for suffix in suffixes]
    return [other for other in others if other.is_file()]


def _blocks(part: Place, *, only_header: bool) -> Iterator[bytes]:
    with unpacked(part) as file:
        if only_header:
            yield searchable(file.read(_BLOCK_BYTES).replace(b"\0", b""))  # a geodatabase writes UTF-16
            return
        overlap = b""
        while block := file.read(_BLOCK_BYTES):
            yield searchable(overlap + block)
            overlap = block[-_OVERLAP_BYTES:]


def schemas_of(gml: Place) -> list[Place] | None:
    """The .xsd beside a GML file and those that it includes, or None if it includes any from another place."""
    schemas = _beside(gml, ".xsd")
    for schema in schemas:  # grows on the way
        if is_gzipped(schema):
            return None
        with schema.open("rb") as file:
            includes = _INCLUDE.findall(file.read())
        for include in includes:
            if not (beside := _INCLUDE_BESIDE.fullmatch(include)):
                return None
            included = gml.with_name(beside[1].decode())
            if included.is_file() and included.name not in {each.name for each in schemas}:
                schemas.append(included)
    return schemas
