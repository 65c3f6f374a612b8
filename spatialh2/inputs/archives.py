"""Finding the data inside a zip file, without unpacking it."""

import zipfile
from pathlib import Path, PurePosixPath

from spatialh2.errors import InputError
from spatialh2.limits import MOST_UNPACKED_BYTES, require_at_most

_LAYER_SUFFIXES = (".shp", ".gpkg", ".geojson", ".json", ".fgb", ".gml", ".kml")


def members_of(path: Path) -> list[str]:
    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
    except (zipfile.BadZipFile, OSError) as error:
        raise InputError(f"{path.name} cannot be opened ({error}). Download or save it again.") from None
    size = sum(member.file_size for member in members)
    require_at_most(size, MOST_UNPACKED_BYTES, f"{path.name}, unpacked size in bytes", "Export only the part you need.")
    return [member.filename for member in members]


def datasets_in(path: Path) -> list[str]:
    """GDAL's paths to the shapefiles, geodatabases and other layers in a zip, at any depth of folders."""
    found: dict[str, None] = {}
    for member in map(PurePosixPath, members_of(path)):
        if "__MACOSX" not in member.parts and not member.name.startswith("."):
            geodatabase = next((folder for folder in member.parents if folder.suffix.lower() == ".gdb"), None)
            if geodatabase or member.suffix.lower() in _LAYER_SUFFIXES:
                found[f"/vsizip/{{{path}}}/{geodatabase or member}"] = None
    if not found:
        raise InputError(
            f"{path.name} holds no shapefile, GeoPackage, GeoJSON or geodatabase. A table or a zip inside a "
            "zip must be unpacked first."
        )
    return list(found)
