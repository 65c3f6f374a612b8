"""A problem without its names: the arrays that the solvers and the audit work on."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from spatialh2.common.array_types import Floats, Ints
from spatialh2.network.curves import CurveTable

# A supply or demand beyond this multiple of all that is worth making stands for "no limit".
# Any multiple from one up leaves the optimum as it is.
_AS_GOOD_AS_UNLIMITED = 100


@dataclass(frozen=True, eq=False)
class Arrays:
    """Every flow is in kg of hydrogen a day (feed too), and every cost is per year. No route is `inf`."""

    supply: Floats  # what each supply point could make
    feed_cost: Floats  # supply x sites
    site_min: Floats
    site_max: Floats
    delivered: Floats  # by mode
    pipe_mode: int | None
    demand: Floats
    revenue: Floats  # by centre
    truck_cost: Floats  # modes x sites x centres, all inf for the piped mode
    pipe_tail: Ints  # a site, or the number of sites plus a centre
    pipe_head: Ints  # a centre
    pipe_cost: Floats
    curves: CurveTable  # plants, then terminals by mode, then local delivery by mode

    @property
    def n_sites(self) -> int:
        return len(self.site_max)

    @cached_property
    def terminal_curves(self) -> Ints:
        """The row in `curves` of each terminal: modes x sites."""
        return self.n_sites + np.arange(len(self.delivered) * self.n_sites).reshape(len(self.delivered), -1)

    @cached_property
    def local_curves(self) -> Ints:
        """The row in `curves` of each centre's local delivery: modes x centres."""
        first = self.n_sites + self.terminal_curves.size
        return first + np.arange(len(self.delivered) * len(self.demand)).reshape(len(self.delivered), -1)

    @cached_property
    def curve_max(self) -> Floats:
        """The most that can flow through each curve."""
        by_mode = np.isfinite(self.truck_cost) @ self.demand
        if self.pipe_mode is not None:
            by_mode[self.pipe_mode, self.pipe_tail[self.pipe_tail < self.n_sites]] = self.demand.sum()
        by_mode /= self.delivered[:, None]
        market = np.minimum(by_mode.sum(axis=0), self.demand.sum() / self.delivered.min())
        plants = np.minimum(np.minimum(self.site_max, market), self.supply @ np.isfinite(self.feed_cost))
        made = min(self.supply.sum(), plants.sum())
        local = np.minimum(self.demand, made * self.delivered[:, None])
        return np.concatenate([plants, np.minimum(plants, by_mode).ravel(), local.ravel()])

    @cached_property
    def pipe_max(self) -> Floats:
        """The most that each pipeline need ever carry."""
        if self.pipe_mode is None:
            return np.zeros(0)
        sent = self.curve_max[self.terminal_curves[self.pipe_mode]] * self.delivered[self.pipe_mode]
        most = min(sent.sum(), self.supply.sum(), self.demand.sum())
        return np.append(sent, np.full(len(self.demand), most))[self.pipe_tail]

    @property
    def minimums_in_reach(self) -> bool:
        return bool((self.site_min <= self.curve_max[: self.n_sites] * (1 + 1e-9)).all())

    @property
    def largest_plant(self) -> float:
        return float(self.curve_max[: self.n_sites].max())

    @property
    def most_revenue(self) -> float:
        return float(min(self.supply.sum(), self.demand.sum()) * max(self.revenue.max(), 0))

    @cached_property
    def most_revenue_of_one_plant(self) -> float:
        """The largest plant's whole output, sold at the best prices among the centres that any route reaches."""
        reached = np.asarray(np.isfinite(self.truck_cost).any(axis=(0, 1)))
        reached[self.pipe_head] = True
        order = np.argsort(-self.revenue, kind="stable")
        wanted = np.minimum(np.where(reached, self.demand, 0), self.largest_plant)[order]
        sold = np.clip(self.largest_plant - (wanted.cumsum() - wanted), 0, wanted)
        return float(sold @ self.revenue[order])

    def within_reach(self) -> Self:
        """The same problem and optimum, without amounts so vast that a solver could not resolve a share of them."""
        ceiling = _AS_GOOD_AS_UNLIMITED * self._most_worth_making()
        if not ceiling or max(self.supply.max(), self.demand.max(), self.largest_plant) <= ceiling:
            return self
        capped = {name: np.minimum(getattr(self, name), ceiling) for name in ("supply", "site_max", "demand")}
        return replace(self, **capped)

    def _most_worth_making(self) -> float:
        """Some best design makes no more than this.

        A curve's marginal cost is at least its linear term. Feed or sales that lose money even on those terms can be
        taken out of any design with no loss, except to keep a forced plant at its minimum.
        """
        linear = (self.curves.factors * (self.curves.exponents == 1)).sum(axis=1)
        haul = self.truck_cost.copy()
        if self.pipe_mode is not None:
            haul[self.pipe_mode] = 0
        netback = self.revenue - linear[self.local_curves][:, None, :] - haul
        at_site = linear[self.terminal_curves] + linear[: self.n_sites]
        worth_of_feed = (netback * self.delivered[:, None, None] - at_site[:, :, None]).max(axis=0)  # sites x centres
        market = self.demand / self.delivered.min()
        by_site = [
            _most_traded(self.supply, feed_cost, market, worth)
            for feed_cost, worth in zip(self.feed_cost.T, worth_of_feed, strict=True)
        ]
        paying = min(np.minimum(by_site, self.site_max).sum(), self.supply.sum(), market.sum())
        return float(paying + self.site_min.sum())

    def simple_profit_bound(self) -> float:
        """A bound that takes no solver: each site works at its least cost per kg and its best margin."""
        top = self.curve_max
        least = np.divide(self.curves.cost(top), top, out=np.zeros_like(top), where=top > 0)
        haul = self.truck_cost.copy()
        if self.pipe_mode is not None:
            haul[self.pipe_mode] = 0
        netback = (self.revenue - least[self.local_curves][:, None, :] - haul).max(axis=2)
        margin = (netback * self.delivered[:, None] - least[self.terminal_curves]).max(axis=0)
        usable = top[: self.n_sites] > 0
        by_link = (margin - least[: self.n_sites])[usable] - self.feed_cost[:, usable]
        best = by_link.max(axis=1, initial=0)
        return float(min(best @ self.supply, best.max() * self.demand.sum() / self.delivered.min()))


def _most_traded(supply: Floats, cost: Floats, demand: Floats, worth: Floats) -> float:
    """A limit on the trade between sellers and buyers in which each deal is worth more than it costs.

    Whatever the price, such a deal has either a seller whose cost is under it, or a buyer who would pay over it.
    """
    by_cost = np.argsort(cost)
    by_worth = np.argsort(-worth)
    sellers_under = np.append(0, supply[by_cost].cumsum())
    buyers_over = np.append(0, demand[by_worth].cumsum())
    prices = np.append(cost[by_cost], np.inf)
    return float((sellers_under + buyers_over[np.searchsorted(-worth[by_worth], -prices)]).min())
