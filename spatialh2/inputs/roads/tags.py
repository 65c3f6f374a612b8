"""What OpenStreetMap's tags say about a heavy truck. Files, graphs and layers all come here."""

import ast
import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any

TagLookup = Callable[[str], Any]  # gives a tag's value by its key, or None

# Which way traffic may go along a line.
FORWARD = 1
BACKWARD = -1
BOTH_WAYS = 0

MAIN_ROADS = ("motorway", "trunk", "primary", "secondary")
_ROAD_CLASSES = {*MAIN_ROADS, "tertiary", "unclassified", "residential", "living_street", "service", "road"}
_ACCESS_KEYS = ("hgv", "motor_vehicle", "vehicle", "access")  # the first that is set decides
_NO_ACCESS = {"no", "private", "emergency", "psv", "bus", "military"}
# Every key that is read here. Geofabrik's shapefiles have `fclass` in place of `highway`.
TAG_KEYS = ("highway", "fclass", *_ACCESS_KEYS, "maxweight", "area", "oneway", "junction")

# Values of `oneway`, with those that other layers use: F or FT for from-to, and T or TF for to-from.
_FORWARD_WORDS = ("yes", "true", "1", "1.0", "f", "ft")
_BACKWARD_WORDS = ("-1", "-1.0", "reverse", "t", "tf")
_MISSING_WORDS = ("", "nan", "<na>")  # a frame's empty cell, as text

# A weight limit up to this closes a road. More is truer to a laden truck, but cuts more places off.
_LIGHT_VEHICLE_TONNES = 7.5
_WEIGHT_IN_TONNES = re.compile(r"(?P<tonnes>\d+\.?\d*) ?t?")  # 7.5, 7.5t or 7.5 t


def is_road(tag: TagLookup) -> bool:
    """Say whether the tags name one of OpenStreetMap's classes of road."""
    classes = _words(tag("highway")) + _words(tag("fclass"))
    return any(_is_road_class(word) for word in classes)


def is_open_to_trucks(tag: TagLookup) -> bool:
    """Say whether a heavy truck may use a way. It must be able to drive every part of a merged edge."""
    classes = _words(tag("highway")) or _words(tag("fclass"))
    is_all_road = all(_is_road_class(word) for word in classes)
    has_access = _NO_ACCESS.isdisjoint(_access_words(tag))
    bears_weight = all(tonnes > _LIGHT_VEHICLE_TONNES for tonnes in _weight_limits_tonnes(tag))
    is_area = "yes" in _words(tag("area"))  # such as a square, whose line is only its outline
    return is_all_road and has_access and bears_weight and not is_area


def direction(tag: TagLookup) -> int:
    """Give FORWARD if traffic only follows the line, BACKWARD if it only runs against it, and else BOTH_WAYS."""
    one_way_words = _words(tag("oneway"))
    if not one_way_words:
        return FORWARD if _is_one_way_by_default(tag) else BOTH_WAYS
    if one_way_words[0] in _FORWARD_WORDS:
        return FORWARD
    if one_way_words[0] in _BACKWARD_WORDS:
        return BACKWARD
    return BOTH_WAYS


def _is_one_way_by_default(tag: TagLookup) -> bool:
    is_roundabout = _words(tag("junction")) in (["roundabout"], ["circular"])
    return is_roundabout or _words(tag("highway")) == ["motorway"]


def _is_road_class(word: str) -> bool:
    return word.removesuffix("_link") in _ROAD_CLASSES


def _access_words(tag: TagLookup) -> list[str]:
    for key in _ACCESS_KEYS:
        if words := _words(tag(key)):
            return words
    return []


def _weight_limits_tonnes(tag: TagLookup) -> list[float]:
    """The weight limits that are given in tonnes. Any other is passed over."""
    limits = []
    for word in _words(tag("maxweight")):
        if match := _WEIGHT_IN_TONNES.fullmatch(word):
            limits.append(float(match["tonnes"]))
    return limits


def _words(value: Any) -> list[str]:
    """The separate values of a tag, in lower case.

    OpenStreetMap parts them by semicolons. A merged edge has a list of them, which a saved file holds as text.
    """
    if isinstance(value, str) and value.startswith("["):
        with suppress(ValueError, SyntaxError, RecursionError):
            value = ast.literal_eval(value)
    is_list = hasattr(value, "__len__") and not isinstance(value, str)
    items = value if is_list else [value]

    words = []
    for item in items:
        if item is None:
            continue
        for part in str(item).split(";"):
            word = part.strip().lower()
            if word not in _MISSING_WORDS:
                words.append(word)
    return words
