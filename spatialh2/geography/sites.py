"""Proposing candidate sites, after section 8.1.3 of Parker, Ogden and Fan (2008).

This is a greedy heuristic for facility location, on straight-line distances. For each feedstock, mode and market,
the best place for one plant is the spot, at or near a supply point or centre, with the least cost of hauling the feed
in and delivering the hydrogen out. Compromises between those come next. Longer lists repeat the search for two plants
of half the size, then four, and so on. If even that gives too few, each further site is the spot farthest from all
that are chosen.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, product
from typing import NamedTuple, Self

import numpy as np
from scipy.spatial.distance import cdist

from spatialh2.common.array_types import Floats, Ints

# Each compromise takes the place in a short list of a site that would suit a smaller plant.
_MOST_COMPROMISES = 2
# A centre needs a pipe only if it takes more than this share of a plant's output. The share must exceed what rounding
# leaves of a demand that is already met, and stay under any real town's.
_NEGLIGIBLE_SHARE_OF_PLANT = 1e-6
# Each place's list is read so many entries at a time, until its plant is full. It changes only the time taken.
_ENTRIES_AT_A_TIME = 64
# So many stale spots are worked out at a time. It too changes only the time taken.
_SPOTS_AT_A_TIME = 64


@dataclass(frozen=True)
class Haulage:
    """What moving things costs per road km and year."""

    feed_per_kg_day: Floats  # by supply point, for the feed that makes a kg a day
    trucks_per_kg_day: Sequence[float]  # by trucked mode
    pipeline: float | None  # whatever it carries. None leaves pipelines out of the search
    # By supply point, and not per km: how much dearer the feed for a kg a day is there than its feedstock's mean.
    dearer_per_kg_day: Floats | float = 0.0


def propose_sites(
    xy_km: Floats,
    supply: Floats,
    feedstock: Ints,
    demand: Floats,
    haulage: Haulage,
    count: int,
    market: Ints | None = None,
    most_kg_per_day: float = np.inf,
    spots_km: Floats | None = None,
) -> list[int]:
    """Choose `count` spots at different positions, or as many as there are. A longer list starts with the shorter.

    Parameters
    ----------
    xy_km
        The places, a row each: the supply points and then the centres.
    supply
        What each supply point could make, in kg of hydrogen a day.
    feedstock
        A number for each supply point's kind of feed.
    demand
        What each centre would buy, in kg of hydrogen a day.
    market
        A number for each centre's market. By default, all are in one.
    most_kg_per_day
        The most that one plant can make. A plant that took a whole country's feed would sit far from the best of it.
    spots_km
        Where a plant could stand, a row each. By default, at the places themselves.

    Returns
    -------
    list of int
        Rows of `spots_km`.
    """
    spots_km = xy_km if spots_km is None else spots_km
    km = cdist(spots_km, spots_km)
    demands = [demand] if market is None else _each_and_all(demand, market)
    siting = _GreedySiting(cdist(spots_km, xy_km), _each_and_all(supply, feedstock), demands, haulage, most_kg_per_day)
    suggestions = _suggestions(km, siting)
    n_positions = len(np.unique(spots_km, axis=0))
    chosen: list[int] = []
    km_to_chosen = np.full(len(km), np.inf)
    while len(chosen) < min(count, n_positions):
        most_remote = int(km_to_chosen.argmax())
        place = next(suggestions, most_remote)
        if km_to_chosen[place] > 0:
            chosen.append(place)
            km_to_chosen = np.minimum(km_to_chosen, km[place])
    return chosen


def _each_and_all(amounts: Floats, group: Ints) -> list[Floats]:
    """The amounts of each group that has any, alone, and then all of them together."""
    alone = [np.where(group == number, amounts, 0) for number in np.unique(group[amounts > 0])]
    return [*alone, amounts] if len(alone) > 1 else [amounts]


class _Taken(NamedTuple):
    """What a plant at each place would take, as one list."""

    n_places: int
    place: Ints
    source: Ints  # the supply point or centre
    amount: Floats
    rate: Floats  # its cost or distance from the place

    def total_of(self, weights: np.ndarray) -> Floats:
        """By place: the sum of the rates, times these weights."""
        return np.asarray(np.bincount(self.place, weights * self.rate, self.n_places), float)


class _Ranking(NamedTuple):
    """For each spot, a row: the supply points or centres from the cheapest or nearest on."""

    order: Ints
    rates: Floats  # the cost or distance of each, in that order

    @classmethod
    def of(cls, rates: Floats) -> Self:
        return cls(np.argsort(rates, axis=1, kind="stable"), np.sort(rates, axis=1))


class _Stock:
    """The feed or demand that is left, and what a plant of one size at each spot would take of it.

    Attributes
    ----------
    by_amount
        For each spot: the sum of the rates times the amounts taken.
    by_link
        For each spot: the sum of the rates of all that it takes from.
    is_stale
        For each spot: whether these sums wait to be worked out. As less is left, `by_amount` can only rise.
    """

    def __init__(self, amounts: Floats, ranking: _Ranking, plant_size: float) -> None:
        self._left = amounts.copy()
        self._ranking = ranking
        self._plant_size = plant_size
        n_spots = len(ranking.order)
        self.by_amount = np.zeros(n_spots)
        self.by_link = np.zeros(n_spots)
        self._takes_from = np.zeros(ranking.order.shape, bool)
        self.is_stale = np.ones(n_spots, bool)
        self.work_out(np.arange(n_spots))

    def take_for(self, spot: int) -> None:
        """Take off what a plant at this spot takes. The spots that counted on any of it become stale."""
        taken = self._taken(np.array([spot]))
        self._left[taken.source] -= taken.amount
        self.is_stale |= self._takes_from[:, taken.source].any(axis=1)

    def work_out(self, spots: Ints) -> None:
        """Bring the sums of these spots up to date."""
        taken = self._taken(spots)
        self.by_amount[spots] = taken.total_of(taken.amount)
        self.by_link[spots] = taken.total_of(taken.amount > _NEGLIGIBLE_SHARE_OF_PLANT * self._plant_size)
        self._takes_from[spots] = False
        self._takes_from[spots[taken.place], taken.source] = True
        self.is_stale[spots] = False

    def _taken(self, spots: Ints) -> _Taken:
        return _take_in_order(self._left, self._ranking.order[spots], self._ranking.rates[spots], self._plant_size)


class _GreedySiting:
    """Places plants one after another, each where haulage costs least."""

    def __init__(
        self, km: Floats, supplies: list[Floats], demands: list[Floats], haulage: Haulage, most_kg_per_day: float
    ) -> None:
        # A search is run for each of the supplies with each of the demands.
        self._supplies = supplies
        self._demands = demands
        self._most_kg_per_day = most_kg_per_day
        self._pipeline_cost_per_km = haulage.pipeline or 0

        # It is also run for each mode. None stands for the pipeline, whose cost is not per kg.
        self._truck_rates: list[float | None] = list(haulage.trucks_per_kg_day)
        if haulage.pipeline is not None:
            self._truck_rates.append(None)

        n_supply_points = len(supplies[0])
        self._feed = _Ranking.of(km[:, :n_supply_points] * haulage.feed_per_kg_day + haulage.dearer_per_kg_day)
        self._centres = _Ranking.of(km[:, n_supply_points:])

    def best_places(self, n_plants: int) -> Iterator[int]:
        """The place of the first of `n_plants` in each search, then that of the second, and so on."""
        searches = product(self._supplies, self._truck_rates, self._demands)
        layouts = [self._layout(supply, demand, truck_rate, n_plants) for supply, truck_rate, demand in searches]
        for places in zip(*layouts, strict=True):
            yield from places

    def _layout(self, supply: Floats, demand: Floats, truck_rate: float | None, n_plants: int) -> Iterator[int]:
        """Place equal plants one after another, each on the nearest feed and demand still left."""
        equal_share = min(supply.sum(), demand.sum()) / n_plants
        plant_size = min(equal_share, self._most_kg_per_day)
        bought = _Stock(supply, self._feed, plant_size)
        sold = _Stock(demand, self._centres, plant_size)
        for _ in range(n_plants):
            sold.work_out(np.flatnonzero(sold.is_stale))
            # Delivery is by truck, or by a pipe of its own to each centre served.
            delivery = self._pipeline_cost_per_km * sold.by_link if truck_rate is None else truck_rate * sold.by_amount
            spot = _cheapest_spot(bought, delivery)
            yield spot
            bought.take_for(spot)
            sold.take_for(spot)


def _cheapest_spot(bought: _Stock, delivery_cost: Floats) -> int:
    """A stale cost of feed is a lower bound, so only the spots that could still win are worked out: a lazy greedy."""
    while True:
        cheapest_first = np.argsort(bought.by_amount + delivery_cost, kind="stable")
        if not bought.is_stale[cheapest_first[0]]:
            return int(cheapest_first[0])
        bought.work_out(cheapest_first[bought.is_stale[cheapest_first]][:_SPOTS_AT_A_TIME])


def _suggestions(km: Floats, siting: _GreedySiting) -> Iterator[int]:
    """Places in order of promise, with repeats. Each is worked out only when it is asked for."""
    for_one_plant = list(dict.fromkeys(siting.best_places(n_plants=1)))
    yield from for_one_plant
    yield from _compromises(km, for_one_plant)[:_MOST_COMPROMISES]
    # This goes on until there are more plants than places. It must not depend on how many sites are wanted, so that
    # a longer list starts with the shorter one.
    n_plants = 1
    while n_plants <= len(km):
        n_plants *= 2
        yield from siting.best_places(n_plants)


def _compromises(km: Floats, places: list[int]) -> list[int]:
    """The other places that lie halfway between two of `places`, those of the widest pair first."""
    widest_first = sorted(combinations(places, 2), key=lambda pair: -km[pair])
    compromises = []
    for one, other in widest_first:
        km_to_farther = np.maximum(km[one], km[other])
        halfway = int(km_to_farther.argmin())
        if halfway not in places and halfway not in compromises:
            compromises.append(halfway)
    return compromises


def _take_in_order(available: Floats, order: Ints, rates: Floats, total: float) -> _Taken:
    """For each place, take what is available along its row of `order` and `rates` until `total` is reached."""
    places = np.arange(len(order))
    taken_so_far = np.zeros(len(order))
    parts = []
    for start in range(0, order.shape[1], _ENTRIES_AT_A_TIME):
        entries = slice(start, start + _ENTRIES_AT_A_TIME)
        on_offer = available[order[places, entries]]
        taken_after = taken_so_far[:, None] + on_offer.cumsum(axis=1)
        amounts = np.clip(total - (taken_after - on_offer), 0, on_offer)
        rows, columns = np.nonzero(amounts)
        cells = (places[rows], start + columns)
        parts.append((places[rows], order[cells], amounts[rows, columns], rates[cells]))
        has_room = taken_after[:, -1] < total
        places = places[has_room]
        taken_so_far = taken_after[has_room, -1]
        if not len(places):
            break
    place, source, amount, rate = map(np.concatenate, zip(*parts, strict=True))
    return _Taken(len(order), place, source, amount, rate)
