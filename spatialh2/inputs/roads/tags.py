"""What OpenStreetMap's tags say about a heavy truck. Files, graphs and layers all come here."""

import ast
import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any

Tags = Callable[[str], Any]  # a tag's value by its key, or None

MAIN_ROADS = ("motorway", "trunk", "primary", "secondary")
_ROADS = {*MAIN_ROADS, "tertiary", "unclassified", "residential", "living_street", "service", "road"}
_ACCESS_KEYS = ("hgv", "motor_vehicle", "vehicle", "access")  # the first that is set decides
_CLOSED = {"no", "private", "emergency", "psv", "bus", "military"}
_LEAST_TONNES = 7.5
TAG_KEYS = ("highway", "fclass", *_ACCESS_KEYS, "maxweight", "area", "oneway", "junction")


def _words(value: Any) -> list[str]:
    """A merged edge has a list of values, which a saved file holds as text."""
    if isinstance(value, str) and value.startswith("["):
        with suppress(ValueError, SyntaxError, RecursionError):
            value = ast.literal_eval(value)
    values = value if hasattr(value, "__len__") and not isinstance(value, str) else [value]
    words = [word.strip().lower() for each in values if each is not None for word in str(each).split(";")]
    return [word for word in words if word not in ("", "nan", "<na>")]


def is_road(tags: Tags) -> bool:
    return any(word.removesuffix("_link") in _ROADS for word in _words(tags("highway")) + _words(tags("fclass")))


def open_to_trucks(tags: Tags) -> bool:
    """A truck must be able to drive every part of a merged edge."""
    classes = _words(tags("highway")) or _words(tags("fclass"))
    access = next(filter(None, (_words(tags(key)) for key in _ACCESS_KEYS)), [])
    limits = [
        float(match[1]) for word in _words(tags("maxweight")) if (match := re.fullmatch(r"(\d+\.?\d*) ?t?", word))
    ]
    return (
        all(word.removesuffix("_link") in _ROADS for word in classes)
        and not _CLOSED.intersection(access)
        and all(tonnes > _LEAST_TONNES for tonnes in limits)
        and "yes" not in _words(tags("area"))
    )


def direction(tags: Tags) -> int:
    """1 if traffic only follows the line, -1 if it only runs against it, and 0 if it does both."""
    word, *_ = *_words(tags("oneway")), ""
    if not word:
        return int(
            _words(tags("junction")) in (["roundabout"], ["circular"]) or _words(tags("highway")) == ["motorway"]
        )
    return (
        1
        if word in ("yes", "true", "1", "1.0", "f", "ft")
        else -1
        if word in ("-1", "-1.0", "reverse", "t", "tf")
        else 0
    )
