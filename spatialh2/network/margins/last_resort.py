"""A change for a place that the proposals miss, from a linear programme in which any link may be used.

Idle curves cost their average at a typical flow. Least sizes and groups are not linear, so each one that a solution
breaks is settled one way and then the other, depth first. If every way is infeasible, no price would do.
"""

from collections.abc import Iterator
from typing import NamedTuple

import highspy
import numpy as np
from scipy import sparse

from spatialh2.common.array_types import Floats, Ints
from spatialh2.network.flows import TOLERANCE
from spatialh2.network.margins.changes import Network, sparse_of
from spatialh2.network.margins.programmes import ChangeProgramme

# The work for all places together, as solves times links. Assumed. More leaves fewer places of a large problem without
# a figure, and takes longer.
_MOST_WORK = 3e6
_LEAST_WORK_OF_A_SOLVE = 500  # what a solve costs however few its links
# A place that cannot be brought in for this share of its amount is taken to be out of reach.
_LEAST_SHARE = 1e-4

_Limits = dict[int, tuple[float, float]]  # by total: the least and the most, in place of the design's


class Outcome(NamedTuple):
    """The changes found for one place. If there is none, `is_settled` says whether the limits rule one out."""

    changes: list[sparse.csr_array]
    is_settled: bool


class LastResort:
    """Searches for one place after another, until its work is spent."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._links = np.flatnonzero(np.isfinite(network.link_cost))
        self._solves_left = int(_MOST_WORK / max(len(self._links), _LEAST_WORK_OF_A_SOLVE))
        self._programme = ChangeProgramme(network, self._links)

    def bring_in(self, total: int) -> Outcome:
        """Changes that raise this total from zero: by as much as the limits allow, and by as little as makes sense."""
        network = self._network
        whole = min(network.most[total], network.arrays.largest_plant / min(network.arrays.site_yield.min(), 1))
        if self._solves_left <= 0:
            return Outcome([], is_settled=False)
        flows = network.totals[: network.n_curves]
        average_cost = network.added_cost(np.arange(network.n_curves), np.array(whole)) / whole
        slopes = np.where(flows > 0, network.slopes, average_cost)
        changes = []
        for rewarded in (total, None):
            self._programme.set_costs(slopes, rewarded)
            change = next(self._changes({total: (_LEAST_SHARE * whole, network.most[total])}), None)
            if change is None:
                break
            changes.append(sparse_of([(0, self._links, change)], shape=(1, len(network.link_flows))))
        return Outcome(changes, is_settled=self._solves_left > 0 and not self._programme.has_failed)

    def is_stopped_by_pipelines(self, total: int) -> bool:
        """Whether a total that cannot be raised could be, if no pipeline had a capacity."""
        network = self._network
        capped = network.pipe_totals[np.isfinite(network.arrays.pipe_limit)]
        limits = dict.fromkeys(capped.tolist(), (0.0, np.inf))
        limits[total] = (_LEAST_SHARE * min(network.most[total], network.arrays.largest_plant), network.most[total])
        return bool(len(capped)) and next(self._changes(limits), None) is not None

    def _changes(self, limits: _Limits) -> Iterator[Floats]:
        if self._solves_left <= 0:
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

    def _branches(self, made: Floats) -> list[_Limits]:
        """The ways to settle the first rule of sites that these outputs break. There are none if they break none."""
        network = self._network
        arrays = network.arrays
        is_open = made > TOLERANCE * _LEAST_SHARE * arrays.largest_plant

        def running(site: int) -> _Limits:
            return {site: (max(arrays.site_least[site], network.least[site]), network.most[site])}

        def shut(sites: Ints) -> _Limits:
            return {site: (network.least[site], 0.0) for site in sites.tolist()}

        for sites in arrays.groups:
            open_count = is_open[sites].sum()
            is_forced = arrays.group_forced[sites[0]]
            if open_count > 1 or (is_forced and open_count == 0):
                largest_first = sites[np.argsort(-made[sites], kind="stable")].tolist()
                return [shut(sites[sites != site]) | (running(site) if is_forced else {}) for site in largest_first]
        too_small = np.flatnonzero(is_open & (made < arrays.site_least * (1 - TOLERANCE)))
        return [running(too_small[0]), shut(too_small[:1])] if len(too_small) else []
