"""What a column's header tells: whether it holds wind speeds, in what unit, and from what height."""

import re

from spatialh2.inputs.tables.table import plain

M_PER_S = {"m/s": 1.0, "km/h": 1 / 3.6, "mph": 0.44704, "knots": 1852 / 3600}
SPEED_NAMES = ("wind_speed", "wind speed", "windspeed", "wind speed (m/s)", "speed", "speed_m_per_s", "wind", "ws")
_UNITS = {"m/s": r"m/s(ec)?|m per s|mps", "km/h": r"km ?/? ?hr?|km per h|kph", "mph": "mph", "knots": "knots?|kts?|kn"}
_SPEED = re.compile(r"speed|spd|velocity|geschwindigkeit|\b(ws|v|ff|wind)\b")
_NOT_MEAN_WIND = re.compile(
    r"gust|dev|dir|power|rotor|generator|vertical|flag|quality|chill|turbulence"
    r"|\b(max|(?<!10 )min|std|sd|deg|kw)(imum)?\b"
)


def words(header: object) -> str:
    """`WS_80mAvg` as `ws 80 m avg`."""
    spaced = re.sub(r"_|(?<=[a-z])(?=[A-Z][a-z])|(?<=\d)(?=[a-zA-Z])|(?<=[a-zA-Z])(?=\d)", " ", str(header))
    return plain(spaced)


def unit_in(header: str) -> str | None:
    return next((unit for unit, pattern in _UNITS.items() if re.search(rf"\b({pattern})\b", words(header))), None)


def is_speed(header: str) -> bool:
    return bool(_SPEED.search(words(header)) or unit_in(header)) and not _NOT_MEAN_WIND.search(words(header))


def height_in(header: str) -> float | None:
    """A number of metres or feet, or a bare number too large to be a sensor's."""
    found = re.findall(r"(?<![\w.-])(\d+(?:\.\d+)?)\b ?(m\b(?!/| per| s\b)|ft\b|min\b|h\b)?", words(header))
    heights = [float(size) * (0.3048 if unit == "ft" else 1) for size, unit in found if unit in ("m", "ft")]
    heights += [float(size) for size, unit in found if not unit and float(size) >= 10]
    return next((height for height in heights if 1 <= height <= 500), None)
