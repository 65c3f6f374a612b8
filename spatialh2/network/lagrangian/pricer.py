"""The search for prices as one object: set the limits of a node, run stages, and read what came of them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from spatialh2.common.array_types import Bools, Floats, Ints
from spatialh2.network.compiled.compiling import NONE
from spatialh2.network.compiled.costs import curve_table
from spatialh2.network.compiled.market import Arcs, Sites
from spatialh2.network.lagrangian.descent import descend, new_prices
from spatialh2.network.lagrangian.dual import PLANS, ROUNDS, new_dual
from spatialh2.network.lagrangian.limits import FlowRange, Limit, Quota
from spatialh2.network.lagrangian.quotas import AT_LEAST, AT_MOST, MOST_QUOTAS
from spatialh2.network.lagrangian.tolls import SLOTS
from spatialh2.network.lagrangian.tolls import WORK as TOLL_WORK
from spatialh2.network.lagrangian.trade import WORK as TRADE_WORK

# A toll is forgotten between nodes if it could raise under this share of its arc's cost. Assumed. More keeps the lists
# short, and loses more of the bound.
_LEAST_TOLL_SHARE = 1e-3
# So many of the kernels' units of work are about a microsecond, and a stage has this overhead. Assumed, as in `lp`.
_KERNEL_WORK_PER_WORK = 800
_WORK_PER_STAGE = 500


class SavedPrices(NamedTuple):
    """Prices to start from. A toll is saved as what its whole commodity pays, since a node may change that size."""

    of_places: Floats
    of_quotas: dict[Quota, float]
    toll_arcs: Ints
    toll_commodities: Ints
    toll_sums: Floats


class MeanPlans(NamedTuple):
    """The plans of some rounds, and by arc the means over those rounds."""

    site: Ints  # by plan
    intake: Floats  # plans x modes
    n_rounds: int  # so each plan has a weight of one over this
    flow: Floats
    sold_room: Floats
    paid: Floats
    open_share: Floats


class Pricer:
    """It is for one thread at a time. What it returns depends only on the calls made to it so far.

    Attributes
    ----------
    sites, arcs
        The problem, within the limits in force.
    """

    def __init__(self, sites: Sites, arcs: Arcs, districts: Bools, stop: Bools) -> None:
        self._whole_sites = sites
        self._whole_arcs = arcs
        self._districts = districts
        self._stop = stop
        self.sites = sites._replace(least=sites.least.copy(), most=sites.most.copy(), is_forced=sites.is_forced.copy())
        self.arcs = arcs._replace(least=arcs.least.copy(), most=arcs.most.copy())
        self._dual = new_dual(self.sites, self.arcs)
        self._prices = new_prices(self._dual)
        self._whole_base = self._dual.tolls.base.copy()
        self._least_toll_sum = _LEAST_TOLL_SHARE * curve_table(arcs.terms).cost(np.minimum(arcs.most, sites.most.max()))
        self._n_places = len(sites.supply) + len(sites.demand)
        self._quotas: list[Quota] = []
        self._round = 0
        self._n_stages = 0
        self._is_new = True
        no_tolls = np.zeros(0, np.intp)
        self.start(SavedPrices(np.zeros(self._n_places), {}, no_tolls, no_tolls, np.zeros(0)), limits=())

    @property
    def work(self) -> float:
        """The effort spent so far."""
        in_kernels = self._dual.desk.counts[TRADE_WORK] + self._dual.tolls.counts[TOLL_WORK]
        return float(in_kernels / _KERNEL_WORK_PER_WORK + _WORK_PER_STAGE * self._n_stages)

    def start(self, saved: SavedPrices, limits: Sequence[Limit]) -> None:
        """Put these limits in force, and go on from these prices."""
        self._set_limits(limits)
        dual = self._dual
        first_toll = len(dual.used)
        slots = slice(first_toll, first_toll + len(saved.toll_sums))
        for array in (*self._prices, dual.tolls.lead):
            array[:] = 0
        prices = self._prices.now
        prices[: self._n_places] = saved.of_places
        prices[self._n_places :][: len(self._quotas)] = [saved.of_quotas.get(quota, 0) for quota in self._quotas]
        prices[slots] = saved.toll_sums / dual.tolls.size[saved.toll_commodities]

        dual.tolls.arc[slots] = saved.toll_arcs
        dual.tolls.commodity[slots] = saved.toll_commodities
        dual.tolls.counts[SLOTS] = slots.stop
        dual.tolls.first_on_arc[:] = NONE
        dual.tolls.first_of_commodity[:] = NONE
        dual.tolls.is_due[:] = True
        dual.buyer_changed[:] = self._round
        dual.site_changed[:] = self._round
        self._is_new = True
        self.clear_tally()

    def _set_limits(self, limits: Sequence[Limit]) -> None:
        sites = self.sites
        arcs = self.arcs
        sites.least[:] = self._whole_sites.least
        sites.most[:] = self._whole_sites.most
        sites.is_forced[:] = self._whole_sites.is_forced
        arcs.least[:] = self._whole_arcs.least
        arcs.most[:] = self._whole_arcs.most
        quotas = []
        for limit in limits:
            if isinstance(limit, FlowRange):
                arcs.least[limit.arc] = limit.least
                arcs.most[limit.arc] = min(limit.most, arcs.most[limit.arc])
            elif not self._hold_sites_to(limit):
                quotas.append(limit)
        sites.most[sites.least > sites.most] = 0
        self._set_quotas(sorted(set(quotas[-MOST_QUOTAS:])))

        tolls = self._dual.tolls
        tolls.base[:] = np.where(arcs.most > 0, self._whole_base, np.inf)
        tolls.posted[:] = tolls.base
        most_sent = np.zeros(len(sites.is_forced))
        np.maximum.at(most_sent, sites.group, sites.most * sites.delivered.max())
        # A group that can send nothing keeps a size, since its tolls are divided by it.
        tolls.size[:] = np.append(sites.demand, np.where(most_sent > 0, most_sent, sites.demand.max()))
        tolls.size_of_groups[0] = most_sent.sum()

    def _hold_sites_to(self, quota: Quota) -> bool:
        """Put a quota on the sites' own sizes if it can be, which needs no price. Returns whether it could."""
        sites = self.sites
        members = self._districts[quota.district]
        is_one_group = quota.district < len(sites.is_forced)
        if quota.sense == AT_MOST and quota.n_plants == 0:
            sites.most[members] = np.minimum(sites.most[members], quota.size)
            return True
        if quota.sense == AT_LEAST and is_one_group:
            sites.least[members] = np.maximum(sites.least[members], quota.size)
            sites.is_forced[quota.district] = True
            return True
        return False

    def _set_quotas(self, quotas: list[Quota]) -> None:
        self._quotas = quotas
        rows = self._dual.quotas
        rows.n_quotas[0] = len(quotas)
        for row, quota in enumerate(quotas):
            rows.has_site[row] = self._districts[quota.district]
            rows.size[row] = quota.size
            rows.sense[row] = quota.sense
            rows.n_plants[row] = quota.n_plants

    def run_stage(self, n_rounds: int, step: float, tolerance: float) -> float:
        """Search for so many rounds, and return a bound on every design within the limits. See `descend`."""
        dual = self._dual
        bound = descend(dual, self._prices, self._round + 1, n_rounds, step, tolerance, self._is_new, self._stop)
        self._is_new = False
        self._round += n_rounds + 1
        self._n_stages += 1
        return np.inf if np.isnan(bound) else float(bound)

    def saved_prices(self) -> SavedPrices:
        """The prices of the latest bound."""
        dual = self._dual
        prices = self._prices.mean
        slots = slice(len(dual.used), dual.tolls.counts[SLOTS])
        arcs = dual.tolls.arc[slots]
        commodities = dual.tolls.commodity[slots]
        sums = prices[slots] * dual.tolls.size[commodities]
        is_kept = sums > self._least_toll_sum[arcs]
        return SavedPrices(
            of_places=prices[: self._n_places].copy(),
            of_quotas=dict(zip(self._quotas, prices[self._n_places :].tolist(), strict=False)),
            toll_arcs=arcs[is_kept],
            toll_commodities=commodities[is_kept],
            toll_sums=sums[is_kept],
        )

    def clear_tally(self) -> None:
        """Forget the plans so far."""
        tally = self._dual.tally
        for array in (tally.routed, tally.carried, tally.paid, tally.times_open, tally.counts):
            array[:] = 0

    def mean_plans(self) -> MeanPlans:
        """The plans since the tally was cleared, or as many of the latest as there was room for."""
        tally = self._dual.tally
        n_rounds = max(int(tally.counts[ROUNDS]), 1)
        n_plans = int(tally.counts[PLANS])
        n_kept = min(n_plans, len(tally.site))
        return MeanPlans(
            site=tally.site[:n_kept].copy(),
            intake=tally.intake[:n_kept].copy(),
            n_rounds=n_rounds if n_kept == n_plans else max(n_rounds * n_kept // n_plans, 1),
            flow=np.minimum(tally.routed, tally.carried) / n_rounds,
            sold_room=tally.carried / n_rounds,
            paid=tally.paid / n_rounds,
            open_share=tally.times_open / n_rounds,
        )
