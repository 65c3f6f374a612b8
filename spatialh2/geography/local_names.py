"""Names for places as a local would give them: by state, by a larger town nearby, or by the compass."""

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np
import pandas as pd

from spatialh2.common.array_types import Floats
from spatialh2.common.geodesy import FULL_TURN_DEGREES, bearing_degrees, km_between
from spatialh2.geography.demand import unique_names

_COMPASS_WORDS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")
_DEGREES_PER_WORD = FULL_TURN_DEGREES / len(_COMPASS_WORDS)
# Namesakes within this distance of the largest are taken for its outlying parts, and a larger town within it can serve
# as a landmark (assumed).
_NEARBY_KM = 100.0
# A column is taken to hold codes, such as "Census Tract 4001", if it has this many values and most have a digit. Fewer
# could be a user's own list of "Town 1" and so on.
_LEAST_CODES = 100
_LEAST_SHARE_WITH_DIGITS = 0.5


def are_codes(names: pd.Series) -> bool:
    """Whether these names only number their units, and say nothing of which town each is in."""
    distinct = pd.Series(names.unique(), dtype=str)
    return len(distinct) >= _LEAST_CODES and distinct.str.contains(r"\d").mean() > _LEAST_SHARE_WITH_DIGITS


def compass_word(start: Floats, end: Floats) -> str:
    """The way from one longitude and latitude to another, such as "north-east"."""
    degrees = bearing_degrees(start, end)
    return _COMPASS_WORDS[round(degrees / _DEGREES_PER_WORD) % len(_COMPASS_WORDS)]


def told_apart(names: Sequence[str], regions: Sequence[str], lon_lat: Floats, misleading: Sequence[bool]) -> list[str]:
    """A name of its own for each place. They come the largest first.

    A name that is `misleading` gets its region, if it has one, even if no other place shares the name.
    """
    regions_by_name = defaultdict(set)
    for name, region in zip(names, regions, strict=True):
        regions_by_name[name].add(region)
    told = []
    for name, region, is_misleading in zip(names, regions, misleading, strict=True):
        needs_region = is_misleading or len(regions_by_name[name]) > 1
        told.append(f"{name}, {region}" if region and needs_region else name)

    places_by_name = defaultdict(list)
    for place, name in enumerate(told):
        places_by_name[name].append(place)
    landmarks = np.array([places[0] for places in places_by_name.values() if len(places) == 1], np.intp)
    for name, places in places_by_name.items():
        if len(places) > 1:
            for place, remark in zip(places, _remarks(places, landmarks, names, lon_lat), strict=True):
                told[place] = f"{name} ({remark})" if remark else name
    # Only places that all but coincide are still alike.
    return unique_names(told)


def _remarks(namesakes: list[int], landmarks: np.ndarray, names: Sequence[str], lon_lat: Floats) -> list[str]:
    """What tells each of these from the others. The largest needs nothing if the rest lie around it."""
    largest = lon_lat[namesakes[0]]
    km = km_between(lon_lat[namesakes], largest)
    ways = [compass_word(largest, lon_lat[place]) for place in namesakes]
    remarks = ["", *ways[1:]]
    if km.max() > _NEARBY_KM:
        remarks[0] = compass_word(lon_lat[namesakes[int(km.argmax())]], largest) if len(namesakes) == 2 else ""
        for number, place in enumerate(namesakes):
            larger = landmarks[landmarks < place]
            landmark_km = km_between(lon_lat[larger], lon_lat[place])
            is_near = landmark_km <= _NEARBY_KM
            if is_near.any():
                remarks[number] = f"near {names[larger[is_near][0]]}"

    counts = Counter(remarks)
    for number in range(1, len(namesakes)):
        if km[number] == 0:
            remarks[number] = ""
        elif counts[remarks[number]] > 1:
            remarks[number] = f"{km[number]:.0f} km {ways[number]}"
    return remarks
