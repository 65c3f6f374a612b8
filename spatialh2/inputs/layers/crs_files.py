"""Coordinate systems that name a file or an address, which PROJ would open as soon as it parsed them."""

import re
from functools import partial

from spatialh2.common.errors import InputError

_QUOTE = rb'\\?"'  # escaped inside JSON
_COMMA = rb"\s*,\s*"
_BARE_PATH = rb'[^\s"<\[\0]{0,300}(?:/|\\(?!"))[^\s"<\0]{0,300}'
_QUOTED_PATH = _QUOTE + rb'[^"\0]{0,300}(?:/|\\(?!"))[^"\0]{0,300}'
_REGISTERS = rb"(?:epsg|esri|ignf|ogc|nad27|nad83|world|iau\w*|itrf\d+):"
# The ways to name a file, each with an example. They are for text in lower case. Each begins with a plain word, which
# keeps the search of a large file fast. A grid with no folder in its name is one of PROJ's own.

# +init=folder/file:key
_INIT_FILE = rb"init(?<![^+\s\"'>]init)\s*=\s*(?:" + _QUOTE + rb")?(?!" + _REGISTERS + rb')[^\s"<\0]{1,300}:\w+'
# +nadgrids=folder/grid.tif
_GRID_PATH = rb"grids\s*=\s*(?:" + _BARE_PATH + rb"|" + _QUOTED_PATH + rb")"
# +proj=tinshift, which always reads a file, or EXTENSION["PROJ4_GRIDS","folder/grid.tif"]
_MODEL_OR_EXTENSION = rb"proj(?:\s*=\s*(?:tinshift|defmodel)|4_grids" + _QUOTE + _COMMA + _QUOTED_PATH + rb")"
# PARAMETERFILE["name","folder/grid.tif"]
_AS_WKT_PARAMETER = rb'(?<=parameterfile)\s*[\[(]\s*\\?"[^"]{0,100}"' + _COMMA
# "name": "Latitude and longitude difference file", "value": "folder/grid.tif"
_AS_PROJJSON_PARAMETER = rb'(?:(?<=difference file)|(?<=model file))\\?"\s*,\s*\\?"value\\?"\s*:\s*'
_PARAMETER_FILE = rb"file(?:" + _AS_WKT_PARAMETER + rb"|" + _AS_PROJJSON_PARAMETER + rb")" + _QUOTED_PATH
# "dict:file,key"
_DICTIONARY_FILE = rb"dict(?<=[\"'>]dict):[^\s\",]{1,300},\w+"
_NAMING = tuple(map(re.compile, (_INIT_FILE, _GRID_PATH, _MODEL_OR_EXTENSION, _PARAMETER_FILE, _DICTIONARY_FILE)))

# How JSON and XML spell a letter as a number, and the base of that number.
_ESCAPES = (
    (re.compile(rb"\\u00([2-7][0-9a-f])"), 16),
    (re.compile(rb"&#x0*([2-7][0-9a-f]);"), 16),
    (re.compile(rb"&#0*(\d\d|1[0-2]\d);"), 10),
)


def searchable(text: bytes) -> bytes:
    """Text in lower case, with the letters that JSON or XML spell as numbers written out."""
    text = text.lower()
    for escape, base in _ESCAPES:
        text = escape.sub(partial(_letter, base=base), text)
    return text


def _letter(escape: re.Match[bytes], base: int) -> bytes:
    return bytes([int(escape[1], base)]).lower()


def require_self_contained(crs: str | bytes, label: str) -> None:
    """Refuse a coordinate system that names a file or an address."""
    text = crs.encode() if isinstance(crs, str) else crs
    require_no_named_file(searchable(text), label)


def require_no_named_file(text: bytes, label: str) -> None:
    """As `require_self_contained`, for any text that is already `searchable`."""
    for pattern in _NAMING:
        if found := pattern.search(text):
            raise InputError(
                f"{label}: its coordinate system names another file or an address "
                f"({found[0].decode(errors='replace'):.80}), which is not opened. Write it there as an EPSG code, or "
                "put the grid in PROJ's data folder and name it without a path."
            )
