"""A change for a place that the proposals miss, from a linear programme in which any link may be used.

It opens as few idle curves as it can. Least sizes and groups are not linear, so each one that a solution
breaks is settled one way and then the other, depth first. If every way is infeasible, no price would do.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from spatialh2.common.array_types import Floats
from spatialh2.network.flows import TOLERANCE
from spatialh2.network.margins.changes import Limits, Network
from spatialh2.network.margins.programmes import REWARD_MULTIPLE, ChangeProgramme

# The work for all places together, as solves times links. Assumed. More leaves fewer places of a large problem without
# a figure, and takes longer.
_MOST_WORK = 2e6
_LEAST_WORK_OF_A_SOLVE = 500  # what a solve costs however few its links
# A place that cannot be brought in for this share of its amount is taken to be out of reach.
_LEAST_SHARE = 1e-4
# An idle curve's economies of scale and fixed charge count so many times over. Assumed. Less opens curves for flows
# too small to repay them, and more goes far out of the way to open none.
_RELUCTANCE = 10


class Outcome(NamedTuple):
    """The changes found for one place. If there is none, `is_settled` says whether the limits rule one out."""

    changes: list[sparse.csr_array]
    is_settled: bool


class LastResort:
    """Searches for one place after another, until its work is spent."""

    def __init__(self, network: Network, programme: ChangeProgramme) -> None:
        self._network = network
        self._programme = programme
        made = network.flows.made
        self._largest_output = float(made.max()) if made.any() else np.inf
        self._solves_left = int(_MOST_WORK / max(len(programme.costs), _LEAST_WORK_OF_A_SOLVE))

    @property
    def is_spent(self) -> bool:
        """Whether there is no work left."""
        return self._solves_left <= 0

    def bring_in(self, total: int) -> Outcome:
        """A change that raises this total from zero by as much as it can."""
        network = self._network
        whole = min(network.most[total], network.arrays.largest_plant / min(network.arrays.site_yield.min(), 1))
        if whole == 0:  # no site can make anything
            return Outcome([], is_settled=True)
        # A place far larger than the design's plants would replace them all, so a plant's worth of it is tried first.
        for most in sorted({min(whole, self._largest_output), whole}):
            self._programme.set_costs(self._unit_cost(total, most))
            change = next(self._changes({total: (_LEAST_SHARE * most, most)}), None)
            if change is not None:
                return Outcome([self._programme.on_links(change)], is_settled=True)
        return Outcome([], is_settled=not self.is_spent and not self._programme.has_failed)

    def is_stopped_by_pipelines(self, total: int) -> bool:
        """Whether a total that cannot be raised could be, if no pipeline had a capacity."""
        network = self._network
        capped = network.pipe_totals[np.isfinite(network.arrays.pipe_limit)]
        limits = dict.fromkeys(capped.tolist(), (0.0, np.inf))
        limits[total] = (_LEAST_SHARE * min(network.most[total], network.arrays.largest_plant), network.most[total])
        return bool(len(capped) and network.arrays.largest_plant) and next(self._changes(limits), None) is not None

    def _unit_cost(self, total: int, kg_per_day: float) -> Floats:
        """Costs that raise this total above all else, and open no plant and few other curves unless it needs them."""
        network = self._network
        linear_cost = network.curves.linear_factor
        idle_slopes = linear_cost + _RELUCTANCE * (network.average_cost(np.array(kg_per_day)) - linear_cost)
        idle_slopes[: network.arrays.n_sites] += _RELUCTANCE * np.abs(network.arrays.revenue).max()
        unit_cost = network.unit_cost(np.where(network.totals[: network.n_curves] > 0, network.slopes, idle_slopes))
        unit_cost[total] -= REWARD_MULTIPLE * np.abs(unit_cost).max(initial=1)
        return unit_cost

    def _changes(self, limits: Limits) -> Iterator[Floats]:
        if self.is_spent:
            return
        self._solves_left -= 1
        change = self._programme.solve_within(limits)
        if change is None:
            return
        branches = self._branches(self._programme.totals_after(change)[: self._network.arrays.n_sites])
        if not branches:
            yield change
        for branch in branches:
            yield from self._changes(limits | branch)

    def _branches(self, made: Floats) -> list[Limits]:
        """The ways to settle the first rule of sites that these outputs break. There are none if they break none."""
        network = self._network
        arrays = network.arrays
        is_open = made > network.rounding_kg_per_day
        for sites in arrays.groups:
            open_count = is_open[sites].sum()
            is_forced = arrays.group_forced[sites[0]]
            if open_count > 1 or (is_forced and open_count == 0):
                largest_first = sites[np.argsort(-made[sites], kind="stable")]
                return [
                    network.shut(sites[sites != site]) | (network.running(sites[sites == site]) if is_forced else {})
                    for site in largest_first
                ]
        too_small = np.flatnonzero(is_open & (made < arrays.site_least * (1 - TOLERANCE)))[:1]
        return [network.running(too_small), network.shut(too_small)] if len(too_small) else []
