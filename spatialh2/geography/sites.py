"""Proposing candidate sites, after section 8.1.3 of Parker, Ogden and Fan (2008).

For each feedstock and mode, the best place for one plant is the supply point or centre with the least cost of
hauling the feed in and delivering the hydrogen out. Compromises between those come next. Longer lists repeat the
search for two plants of half the size, then four, and so on.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, combinations, islice, product

import numpy as np
from scipy.spatial.distance import cdist

from spatialh2.common.array_types import Floats, Ints

_MOST_COMPROMISES = 2


@dataclass(frozen=True)
class Haulage:
    """What moving things costs per road km and year."""

    feed_per_kg_day: Floats  # by supply point, for the feed that makes a kg a day
    trucks_per_kg_day: Sequence[float]  # by trucked mode
    pipeline: float | None


def propose_sites(
    xy_km: Floats, supply: Floats, feedstock: Ints, demand: Floats, haulage: Haulage, count: int
) -> list[int]:
    """Rows of `xy_km`, which holds the supply points and then the centres. Amounts are kg of hydrogen a day."""
    km = cdist(xy_km, xy_km)
    search = _Search(km, demand, haulage)
    rates: list[float | None] = [*haulage.trucks_per_kg_day, *[None] * (haulage.pipeline is not None)]
    sources = [np.where(feedstock == kind, supply, 0) for kind in np.unique(feedstock)]
    sources += [supply] * (len(sources) > 1)

    def best(plants: int) -> Iterator[int]:
        layouts = [search.layout(source, rate, plants) for source, rate in product(sources, rates)]
        return chain.from_iterable(zip(*layouts, strict=True))

    first = list(dict.fromkeys(best(1)))
    # How far this goes must not depend on `count`, so that a longer list starts with the shorter one.
    smaller = chain.from_iterable(best(2**step) for step in range(1, len(km).bit_length() + 1))
    most = min(count, len(np.unique(xy_km, axis=0)))
    chosen: list[int] = []
    km_to_chosen = np.full(len(km), np.inf)
    in_turn = chain(first, islice(_compromises(km, first), _MOST_COMPROMISES), smaller)
    while len(chosen) < most:
        place = next(in_turn, int(km_to_chosen.argmax()))  # once the searches run out, the most remote place
        if km_to_chosen[place] > 0:
            chosen.append(place)
            km_to_chosen = np.minimum(km_to_chosen, km[place])
    return chosen


def _compromises(km: Floats, places: list[int]) -> Iterator[int]:
    """The places halfway between the best ones, widest pair first."""
    pairs = sorted(combinations(places, 2), key=lambda pair: -km[pair])
    halfway = dict.fromkeys(int(km[list(pair)].max(axis=0).argmin()) for pair in pairs)
    return (place for place in halfway if place not in places)


class _Search:
    def __init__(self, km: Floats, demand: Floats, haulage: Haulage) -> None:
        self._demand, self._haulage = demand, haulage
        feed_cost, centre_km = km[:, : -len(demand)] * haulage.feed_per_kg_day, km[:, -len(demand) :]
        self._feed_order, self._centre_order = (
            np.argsort(cost, axis=1, kind="stable") for cost in (feed_cost, centre_km)
        )
        self._feed_cost, self._centre_km = np.sort(feed_cost, axis=1), np.sort(centre_km, axis=1)

    def layout(self, supply: Floats, truck_rate: float | None, plants: int) -> Iterator[int]:
        """Place equal plants one after another, each on the nearest feed and demand still left."""
        supply, demand = supply.copy(), self._demand.copy()
        size = min(supply.sum(), demand.sum()) / plants
        for _ in range(plants):
            taken, served = _filled(supply[self._feed_order], size), _filled(demand[self._centre_order], size)
            if truck_rate is None:
                delivery = (self._haulage.pipeline or 0) * ((served > 1e-6 * size) * self._centre_km).sum(axis=1)
            else:
                delivery = truck_rate * (served * self._centre_km).sum(axis=1)
            place = int(((taken * self._feed_cost).sum(axis=1) + delivery).argmin())
            supply[self._feed_order[place]] -= taken[place]
            demand[self._centre_order[place]] -= served[place]
            yield place


def _filled(available: Floats, size: float) -> Floats:
    """Along each row, take what is available until `size` is reached."""
    return np.clip(size - (available.cumsum(axis=1) - available), 0, available)
