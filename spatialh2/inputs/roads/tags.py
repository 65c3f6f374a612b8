"""What OpenStreetMap's tags say about a heavy truck. Every source of roads is put in these terms, and judged here."""

import ast
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from spatialh2.inputs.roads.vehicle_limits import DIMENSIONS, stops_trucks

Tags = Mapping[str, Any]

# Which way traffic may go along a line.
FORWARD = 1
BACKWARD = -1
BOTH_WAYS = 0
_SUFFIX_BY_HEADING = {FORWARD: ":forward", BACKWARD: ":backward"}

MAIN_ROADS = ("motorway", "trunk", "primary", "secondary")
_MINOR_ROADS = ("tertiary", "unclassified", "residential", "living_street", "service", "road", "unknown")
PATHS = ("footway", "path", "cycleway", "bridleway", "steps", "pedestrian", "track", "sidewalk", "crosswalk")
FERRY_ROUTES = ("ferry", "shuttle_train")
CAR_SHUTTLE = "car_shuttle"  # the `service` of a railway that carries road vehicles
NO_ROAD = "no"  # the `highway` that a reader gives to a line which its source shows to be something else
_OTHER_LINE_KEYS = ("railway", "waterway", "power", "aerialway")

_VEHICLE_KEYS = ("hgv", "motorcar", "motor_vehicle", "vehicle")
_ACCESS_KEYS = (*_VEHICLE_KEYS, "access")  # the first that is set decides
_YES_WORDS = ("yes", "y", "true", "1", "1.0")
_NO_WORDS = ("no", "n", "false", "0", "0.0")
_OPEN_WORDS = {
    *_YES_WORDS,
    *("designated", "official", "permissive", "public", "destination", "delivery", "local", "customers"),
    "discouraged",
}
_CLOSED_WORDS = {
    *_NO_WORDS,
    *("private", "permit", "residents", "agricultural", "forestry", "emergency", "psv", "bus", "military"),
    "unsuitable",
}

# Values of `oneway`, with those that other layers use: F or FT for from-to, T or TF for to-from, and B for both.
_DIRECTION_BY_WORD = {
    **dict.fromkeys([*_YES_WORDS, "f", "ft", "forward"], FORWARD),
    **dict.fromkeys(["-1", "-1.0", "reverse", "t", "tf", "backward"], BACKWARD),
    **dict.fromkeys([*_NO_WORDS, "b", "both", "none", "reversible", "alternating"], BOTH_WAYS),
}
_ONE_WAY_KEYS = ("oneway:hgv", "oneway")  # the first that is set decides

# Any other barrier, such as a gate or a toll booth, stops a truck only if its tags say so.
_FIXED_BARRIERS = {
    *("bollard", "block", "jersey_barrier", "planter", "log", "debris", "chain", "rope", "fence", "wall"),
    *("bus_trap", "sump_buster", "cycle_barrier", "motorcycle_barrier", "horse_stile"),
    *("stile", "turnstile", "full-height_turnstile", "kissing_gate"),
}

_LIMIT_KEYS = tuple(key for dimension in DIMENSIONS for key in dimension.keys)
NODE_KEYS = ("barrier", *_LIMIT_KEYS)  # a node with none of these stops nothing
# Every key that is read here.
TAG_KEYS = frozenset(
    [
        *("highway", "area", "junction", "route", "service", "ferry", "foot", "bicycle", "barrier", "locked"),
        *_OTHER_LINE_KEYS,
        *_ONE_WAY_KEYS,
        *(key + suffix for key in _ACCESS_KEYS for suffix in ("", *_SUFFIX_BY_HEADING.values())),
        *(key + suffix for key in _LIMIT_KEYS for suffix in ("", ":hgv", *_SUFFIX_BY_HEADING.values())),
    ]
)
_MISSING_WORDS = ("", "nan", "<na>")  # a frame's empty cell, as text


class Verdict(NamedTuple):
    """What a truck may do on a way."""

    closed_as: str = ""  # why it is left out, or nothing if it is open
    direction: int = BOTH_WAYS
    is_ferry: bool = False  # or a shuttle train
    unread: tuple[str, ...] = ()  # each tag, as key=value, that was passed over since its value is not known


def judge_way(tags: Tags) -> Verdict:
    """Apply the rules to a way. A truck must be able to drive every part of a merged edge."""
    is_ferry = _is_ferry(tags)
    closed_as = _unfit_ferry(tags) if is_ferry else _unfit_road(tags)
    if closed_as:
        return Verdict(closed_as)

    unread: list[str] = []
    direction = _stated_direction(tags, unread)
    headings = [FORWARD, BACKWARD] if direction == BOTH_WAYS else [direction]
    obstacles = {heading: _obstacle(tags, _SUFFIX_BY_HEADING[heading], unread) for heading in headings}
    open_headings = [heading for heading in headings if not obstacles[heading]]
    if not open_headings:
        return Verdict(obstacles[headings[0]])
    if len(open_headings) == 1:
        direction = open_headings[0]
    return Verdict("", direction, is_ferry, tuple(dict.fromkeys(unread)))


def is_barrier(tags: Tags) -> bool:
    """Say whether a node stops a truck."""
    if _limit_broken(tags, "", []):
        return True
    kinds = words(tags.get("barrier"))
    if not kinds:
        return False
    has_access = _access(tags, _ACCESS_KEYS, [])
    if has_access is not None:
        return not has_access
    return not _FIXED_BARRIERS.isdisjoint(kinds) or "yes" in words(tags.get("locked"))


def is_road_class(word: str) -> bool:
    """Say whether a word in lower case is one of the classes of road that trucks may use."""
    return word.removesuffix("_link") in (*MAIN_ROADS, *_MINOR_ROADS)


def is_yes(value: Any) -> bool:
    """Say whether a flag is set, in any of the ways that layers write it."""
    return any(word in _YES_WORDS for word in words(value))


def is_one_way_by_default(tags: Tags) -> bool:
    """Say whether a way is one-way even if no tag says so."""
    is_roundabout = words(tags.get("junction")) in (["roundabout"], ["circular"])
    return is_roundabout or words(tags.get("highway")) == ["motorway"]


def _is_ferry(tags: Tags) -> bool:
    is_ferry_route = any(word in FERRY_ROUTES for word in words(tags.get("route")))
    return is_ferry_route or CAR_SHUTTLE in words(tags.get("service"))


def _unfit_ferry(tags: Tags) -> str:
    """A ferry that names only walkers or cyclists takes no vehicles. One that names nobody is taken to."""
    if _access(tags, _VEHICLE_KEYS, []) is not None:
        return ""
    names_passengers = _access(tags, ("foot",), []) or _access(tags, ("bicycle",), [])
    continues_a_path = any(word in PATHS for word in words(tags.get("ferry")))
    return "ferries for passengers only" if names_passengers or continues_a_path else ""


def _unfit_road(tags: Tags) -> str:
    classes = words(tags.get("highway"))
    is_other_line = not classes and any(words(tags.get(key)) for key in _OTHER_LINE_KEYS)
    is_area = "yes" in words(tags.get("area"))  # such as a square, whose line is only its outline
    if is_other_line or is_area or NO_ROAD in classes:
        return "not roads"
    return "" if all(is_road_class(word) for word in classes) else "paths, tracks and the like"


def _stated_direction(tags: Tags, unread: list[str]) -> int:
    for key in _ONE_WAY_KEYS:
        for word in words(tags.get(key))[:1]:
            if word in _DIRECTION_BY_WORD:
                return _DIRECTION_BY_WORD[word]
            unread.append(f"{key}={word}")
    return FORWARD if is_one_way_by_default(tags) else BOTH_WAYS


def _obstacle(tags: Tags, heading_suffix: str, unread: list[str]) -> str:
    """What keeps a truck from going one way along a road, if anything does."""
    keys = tuple(key + suffix for key in _ACCESS_KEYS for suffix in (heading_suffix, ""))
    if _access(tags, keys, unread) is False:
        return "private or closed to trucks"
    return _limit_broken(tags, heading_suffix, unread)


def _access(tags: Tags, keys: tuple[str, ...], unread: list[str]) -> bool | None:
    """Whether the first of these keys that says anything lets a truck in. None if none does."""
    for key in keys:
        is_open_by_part = []
        for part in _parts(tags.get(key)):
            # One purpose of several is enough, as in "agricultural;delivery".
            if not _OPEN_WORDS.isdisjoint(part):
                is_open_by_part.append(True)
            elif not _CLOSED_WORDS.isdisjoint(part):
                is_open_by_part.append(False)
            else:
                unread += [f"{key}={word}" for word in part]
        if is_open_by_part:
            return all(is_open_by_part)
    return None


def _limit_broken(tags: Tags, heading_suffix: str, unread: list[str]) -> str:
    for dimension in DIMENSIONS:
        for general_key in dimension.keys:
            keys = (f"{general_key}:hgv", general_key + heading_suffix, general_key)
            key = next((key for key in keys if words(tags.get(key))), general_key)
            for limit in words(tags.get(key)):
                is_too_low = stops_trucks(limit, dimension)
                if is_too_low:
                    return f"{dimension.name} limits"
                if is_too_low is None:
                    unread.append(f"{key}={limit}")
    return ""


def words(value: Any) -> list[str]:
    """Give the separate values of a tag, in lower case."""
    return [word for part in _parts(value) for word in part]


def _parts(value: Any) -> list[list[str]]:
    """The values of a tag on each part of an edge.

    OpenStreetMap parts values by semicolons. A merged edge has a list of them, which a saved file holds as text.
    """
    if value is None:
        return []
    if isinstance(value, str) and value.startswith("["):
        with suppress(ValueError, SyntaxError, RecursionError):
            value = ast.literal_eval(value)
    is_list = hasattr(value, "__len__") and not isinstance(value, str)
    items = value if is_list else [value]

    parts = []
    for item in items:
        if item is not None:
            stripped = [word.strip().lower() for word in str(item).split(";")]
            parts.append([word for word in stripped if word not in _MISSING_WORDS])
    return parts
