"""The order of a table's rows: places by name, and a pipeline's legs as the hydrogen flows."""

from collections import Counter, defaultdict
from collections.abc import Iterable

import pandas as pd

from spatialh2.common.natural_order import natural_key


def by_name(table: pd.DataFrame, *columns: str) -> pd.DataFrame:
    """The rows in the natural order of the names in these columns. Rows that tie keep their order."""
    keys = [[natural_key(name) for name in names] for names in zip(*(table[each] for each in columns), strict=True)]
    return table.iloc[sorted(range(len(table)), key=keys.__getitem__)].reset_index(drop=True)


def outwards(starts: Iterable[str], ends: Iterable[str]) -> list[int]:
    """The positions of a network's legs, from the plants outwards, depth first.

    Each leg comes after all those that feed it, and each branch runs to its end before the next begins. Plants, and
    the branches from one place, go by name. A loop is entered at a place that the list has reached.
    """
    legs = list(zip(starts, ends, strict=True))
    in_name_order = sorted(range(len(legs)), key=lambda leg: [natural_key(place) for place in legs[leg]])
    leaving = defaultdict(list)
    for leg in in_name_order:
        leaving[legs[leg][0]].append(leg)
    unlisted_arrivals = Counter(end for _, end in legs)

    listed: list[int] = []
    while leaving:
        unfed = [place for place in leaving if not unlisted_arrivals[place]]
        start = unfed[0] if unfed else _way_into_a_loop(legs, listed, leaving)
        to_list = leaving.pop(start)[::-1]
        while to_list:
            leg = to_list.pop()
            listed.append(leg)
            end = legs[leg][1]
            unlisted_arrivals[end] -= 1
            if not unlisted_arrivals[end]:
                to_list += reversed(leaving.pop(end, []))
    return listed


def _way_into_a_loop(legs: list[tuple[str, str]], listed: list[int], leaving: dict[str, list[int]]) -> str:
    """Where to go on when every place still waits for a leg: the one reached last, or else the first by name."""
    reached = (legs[leg][1] for leg in reversed(listed))
    return next((place for place in reached if place in leaving), next(iter(leaving)))
