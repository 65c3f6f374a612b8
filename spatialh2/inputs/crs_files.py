"""Coordinate systems that name a file or an address, which PROJ would open as soon as it parsed them."""

import re
from functools import partial

from spatialh2.errors import InputError

_QUOTE = rb'\\?"'  # escaped inside JSON
_COMMA = rb"\s*,\s*"
_BARE_PATH = rb'[^\s"<\[\0]{0,300}(?:/|\\(?!"))[^\s"<\0]{0,300}'
_QUOTED_PATH = _QUOTE + rb'[^"\0]{0,300}(?:/|\\(?!"))[^"\0]{0,300}'
_REGISTERS = rb"(?:epsg|esri|ignf|ogc|nad27|nad83|world|iau\w*|itrf\d+):"
# For text in lower case. Each begins with a plain word, which keeps the search of a large file fast. A grid with no
# folder in its name is one of PROJ's own.
_NAMING = tuple(
    re.compile(pattern)
    for pattern in (
        rb"init(?<![^+\s\"'>]init)\s*=\s*(?:" + _QUOTE + rb")?(?!" + _REGISTERS + rb')[^\s"<\0]{1,300}:\w+',
        rb"grids\s*=\s*(?:" + _BARE_PATH + rb"|" + _QUOTED_PATH + rb")",
        rb"proj(?:\s*=\s*(?:tinshift|defmodel)|4_grids" + _QUOTE + _COMMA + _QUOTED_PATH + rb")",
        rb'file(?:(?<=parameterfile)\s*[\[(]\s*\\?"[^"]{0,100}"'  # in WKT, and then in PROJJSON
        + _COMMA
        + rb'|(?:(?<=difference file)|(?<=model file))\\?"\s*,\s*\\?"value\\?"\s*:\s*)'
        + _QUOTED_PATH,
        rb"dict(?<=[\"'>]dict):[^\s\",]{1,300},\w+",
    )
)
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


def require_self_contained(text: bytes, label: str) -> None:
    """Refuse `searchable` text in which a coordinate system names a file or an address."""
    for pattern in _NAMING:
        if found := pattern.search(text):
            raise InputError(
                f"{label}: its coordinate system names another file or an address "
                f"({found[0].decode(errors='replace'):.80}), which is not opened. Write it there as an EPSG code, or "
                "put the grid in PROJ's data folder and name it without a path."
            )
