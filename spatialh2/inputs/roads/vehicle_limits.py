"""Limits on a vehicle's weight and size, as they are written on signs, and which of them stop a heavy truck."""

import re
from typing import NamedTuple

_TONNES_PER_POUND = 0.00045359237
_METRES_PER_INCH = 0.0254
_INCHES_PER_FOOT = 12

_TONNES_PER_UNIT = {
    **dict.fromkeys(["", "t", "mt", "ton", "tons", "tonne", "tonnes"], 1.0),
    **dict.fromkeys(["lb", "lbs", "pounds"], _TONNES_PER_POUND),
    **dict.fromkeys(["st", "short ton", "short tons"], 2000 * _TONNES_PER_POUND),
    **dict.fromkeys(["lt", "long ton", "long tons"], 2240 * _TONNES_PER_POUND),
    "cwt": 112 * _TONNES_PER_POUND,
    "oz": _TONNES_PER_POUND / 16,
    "kg": 1e-3,
    "g": 1e-6,
}
_METRES_PER_UNIT = {
    **dict.fromkeys(["", "m", "metre", "metres", "meter", "meters"], 1.0),
    **dict.fromkeys(["ft", "feet", "foot", "'"], _INCHES_PER_FOOT * _METRES_PER_INCH),
    **dict.fromkeys(["in", '"'], _METRES_PER_INCH),
    "yd": 3 * _INCHES_PER_FOOT * _METRES_PER_INCH,
    "cm": 0.01,
}
# In these units a limit runs to thousands, so 3.500 is no decimal.
_SMALL_UNITS = ("kg", "lb", "lbs", "pounds")
# A larger number with no unit is in neither tonnes nor metres, and there is no telling what it is in.
_LARGEST_BARE_NUMBER = 200
_NO_LIMIT_WORDS = ("none", "no", "default", "below_default", "unsigned", "no_sign", "no_indications", "unlimited")

_NUMBER_AND_UNIT = re.compile(r"(?P<number>\d[\d.,]*)\s*(?P<unit>\D*)")
_FEET_AND_INCHES = re.compile(r"""(?P<feet>\d+)\s*(?:'|ft|feet)[\s-]*(?P<inches>\d+(?:\.\d+)?)\s*(?:"|''|in)?""")
_GROUPED_THOUSANDS = re.compile(r"\d{1,3}([.,]\d{3})+")
_PLAIN_QUOTES = str.maketrans("\u2019\u2032\u201d\u2033", "''\"\"")


class Dimension(NamedTuple):
    """Something that a sign may limit."""

    name: str
    keys: tuple[str, ...]  # of the tags that limit it
    units: dict[str, float]  # the size of each, in tonnes or metres
    least_passable: float


# All assumed. Larger values are truer to a laden truck, but cut more places off. A limit of 7.5 t itself closes a road.
DIMENSIONS = (
    Dimension("weight", ("maxweight", "maxweightrating", "maxgcweight"), _TONNES_PER_UNIT, 7.501),
    Dimension("axle load", ("maxaxleload",), _TONNES_PER_UNIT, 5.0),
    Dimension("height", ("maxheight", "maxheight:physical"), _METRES_PER_UNIT, 4.0),
    Dimension("width", ("maxwidth", "maxwidth:physical"), _METRES_PER_UNIT, 2.5),
    Dimension("length", ("maxlength",), _METRES_PER_UNIT, 12.0),
)


def stops_trucks(limit: str, dimension: Dimension) -> bool | None:
    """Say whether a limit in lower case, such as "3,5" or "6000 lbs", is too low. None if it cannot be read."""
    if limit in _NO_LIMIT_WORDS:
        return False
    amount = _amount(limit.translate(_PLAIN_QUOTES), dimension.units)
    if amount is None:
        return None
    # Layers write 0 where there is no limit.
    return 0 < amount < dimension.least_passable


def _amount(limit: str, units: dict[str, float]) -> float | None:
    """The limit in tonnes or metres."""
    in_feet = _FEET_AND_INCHES.fullmatch(limit)
    if in_feet and "ft" in units:
        return float(in_feet["feet"]) * units["ft"] + float(in_feet["inches"]) * units["in"]

    match = _NUMBER_AND_UNIT.fullmatch(limit)
    if match is None or match["unit"] not in units:
        return None
    digits = match["number"]
    if match["unit"] in _SMALL_UNITS and _GROUPED_THOUSANDS.fullmatch(digits):
        digits = re.sub("[.,]", "", digits)
    try:
        number = float(digits.replace(",", "."))
    except ValueError:
        return None
    if not match["unit"] and number > _LARGEST_BARE_NUMBER:
        return None
    return number * units[match["unit"]]
