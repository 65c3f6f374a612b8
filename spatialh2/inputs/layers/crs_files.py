"""Coordinate systems that name a file or an address, which PROJ would open as soon as it parsed them."""

import re
from functools import partial
from typing import NamedTuple

from spatialh2.common.errors import InputError

# The pieces of the patterns below. Lengths are bounded, so that a search never runs on through a large file.
_QUOTE = rb'\\?"'  # escaped inside JSON
_COMMA = rb"\s*,\s*"
_EQUALS = rb"\s*=\s*"
_FOLDER_MARK = rb'(?:/|\\(?!"))'  # a slash, or a backslash that escapes no quote
_BARE_PATH = rb'[^\s"<\[\0]{0,300}' + _FOLDER_MARK + rb'[^\s"<\0]{0,300}'  # folder/grid.tif
_QUOTED_PATH = _QUOTE + rb'[^"\0]{0,300}' + _FOLDER_MARK + rb'[^"\0]{0,300}'  # "my folder/grid.tif
_PROJ_REGISTER = rb"(?:epsg|esri|ignf|ogc|nad27|nad83|world|iau\w*|itrf\d+):"  # epsg: and the like, which are no files

# The ways to name a file, each with an example. They are for text in lower case. Each begins with a plain word, which
# keeps the search of a large file fast, and looks behind that word for what must precede it. A grid with no folder in
# its name is one of PROJ's own.

# +init=folder/file:key
_INIT_WORD = rb"init(?<![^+\s\"'>]init)"  # at the start, or after a plus, a space, a quote or a tag
_FILE_AND_KEY = rb'[^\s"<\0]{1,300}:\w+'
_INIT_FILE = _INIT_WORD + _EQUALS + rb"(?:" + _QUOTE + rb")?(?!" + _PROJ_REGISTER + rb")" + _FILE_AND_KEY

# +nadgrids=folder/grid.tif
_GRID_PATH = rb"grids" + _EQUALS + rb"(?:" + _BARE_PATH + rb"|" + _QUOTED_PATH + rb")"

# +proj=tinshift, which always reads a file, or EXTENSION["PROJ4_GRIDS","folder/grid.tif"]
_AS_MODEL = _EQUALS + rb"(?:tinshift|defmodel)"
_AS_EXTENSION = rb"4_grids" + _QUOTE + _COMMA + _QUOTED_PATH
_MODEL_OR_EXTENSION = rb"proj(?:" + _AS_MODEL + rb"|" + _AS_EXTENSION + rb")"

# PARAMETERFILE["name","folder/grid.tif"]
_AS_WKT_PARAMETER = rb'(?<=parameterfile)\s*[\[(]\s*\\?"[^"]{0,100}"' + _COMMA
# "name": "Latitude and longitude difference file", "value": "folder/grid.tif"
_AS_PROJJSON_PARAMETER = rb'(?:(?<=difference file)|(?<=model file))\\?"\s*,\s*\\?"value\\?"\s*:\s*'
_PARAMETER_FILE = rb"file(?:" + _AS_WKT_PARAMETER + rb"|" + _AS_PROJJSON_PARAMETER + rb")" + _QUOTED_PATH

# "dict:file,key"
_DICTIONARY_FILE = rb"dict(?<=[\"'>]dict):[^\s\",]{1,300},\w+"

_WAYS_TO_NAME_A_FILE = tuple(
    re.compile(pattern) for pattern in (_INIT_FILE, _GRID_PATH, _MODEL_OR_EXTENSION, _PARAMETER_FILE, _DICTIONARY_FILE)
)


class _Escape(NamedTuple):
    """A way to spell an ASCII character as a number, which would otherwise hide a word from the search."""

    pattern: re.Pattern[bytes]  # its one group is the number
    base: int


_ESCAPES = (
    _Escape(re.compile(rb"\\u00([2-7][0-9a-f])"), base=16),  # \u0069, in JSON
    _Escape(re.compile(rb"&#x0*([2-7][0-9a-f]);"), base=16),  # &#x69; in XML
    _Escape(re.compile(rb"&#0*(\d\d|1[0-2]\d);"), base=10),  # &#105; in XML
)


def require_self_contained(crs: str | bytes, label: str) -> None:
    """Refuse a coordinate system that names a file or an address. `label` says in the message where it stands."""
    text = crs.encode() if isinstance(crs, str) else crs
    require_no_named_file(searchable(text), label)


def require_no_named_file(text: bytes, label: str) -> None:
    """Do as `require_self_contained`, for any text that is already `searchable`."""
    for pattern in _WAYS_TO_NAME_A_FILE:
        if match := pattern.search(text):
            excerpt = match[0].decode(errors="replace")
            raise InputError(
                f"{label}: its coordinate system names another file or an address ({excerpt:.80}), which is not "
                "opened. Write it there as an EPSG code, or put the grid in PROJ's data folder and name it without a "
                "path."
            )


def searchable(text: bytes) -> bytes:
    """Put text in lower case, and write out the characters that JSON or XML spell as numbers."""
    text = text.lower()
    for escape in _ESCAPES:
        text = escape.pattern.sub(partial(_escaped_character, base=escape.base), text)
    return text


def _escaped_character(match: re.Match[bytes], base: int) -> bytes:
    code = int(match[1], base)
    return bytes([code]).lower()
