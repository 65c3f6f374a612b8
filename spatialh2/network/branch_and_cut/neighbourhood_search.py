"""Finding good designs: build plant by plant, then plan a few sites at a time afresh."""

import heapq
import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from spatialh2.common.array_types import Floats, Ints
from spatialh2.network.branch_and_cut.lp_solution import Point
from spatialh2.network.branch_and_cut.subproblems import Part, linear_part, part_around, pipe_distances, without
from spatialh2.network.branch_and_cut.tree import Tree
from spatialh2.network.flows import Flows
from spatialh2.network.proof import SolverFailedError
from spatialh2.network.tracker import Tracker

_WORK_PER_SITE, _WORK_PER_NEIGHBOURHOOD, _WORK_OF_SETTING_UP = 3e4, 1.5e5, 4e3
_RENT_SHARE = 0.8
_SHARE_FOR_ROUNDING = 0.35
_ELITE_SIZE = 5


class Improver:
    """Its choices are seeded and its effort is counted in work, so the same problem gives the same designs."""

    def __init__(self, tracker: Tracker, guide: Point) -> None:
        self._tracker, self._arrays = tracker, tracker.arrays
        self._random = np.random.default_rng(0)
        self._pipe_cost = pipe_distances(self._arrays)
        self._apart = _distances_between_sites(self._arrays.feed_cost)
        self._tried: set[tuple[float, ...]] = set()
        self._elite: list[Flows] = []  # the best designs with distinct sets of plants, best first
        self.work = self._work_on_rounding = 0.0
        self.guide = guide  # tells what feed is worth, and which sites look promising

    def construct(self) -> None:
        """Add the best plant on what is left until none pays. Scarce feed counts dearer, or the first takes it all."""
        arrays = self._arrays
        flows, built = Flows.nothing(arrays), 0
        # A site's worth only falls as others are built, so an old figure is worked out anew only when it leads.
        queue: list[tuple[bool, float, int, int, Part | None, Flows | None]] = [
            (bool(arrays.site_min[site] == 0), -np.inf, site, -1, None, None) for site in range(arrays.n_sites)
        ]
        heapq.heapify(queue)
        while queue:
            optional, _, site, built_then, part, found = heapq.heappop(queue)
            if part and found and built_then == built:
                flows, built = part.merged(found), built + 1
                self._tracker.offer(flows)
                continue
            part = self._for_one_more(flows, site)
            found = self._solve(part, None, _WORK_PER_SITE, 0.005)
            if found and found.made.any():
                heapq.heappush(queue, (optional, -found.profit, site, built, part, found))
        self.polish(flows)
        self._work_on_rounding = _SHARE_FOR_ROUNDING * self.work

    def _round_the_guide(self) -> None:
        """Build the plants that the relaxation mostly builds, at about its sizes, then let them settle."""
        arrays, guide = self._arrays, self.guide
        mixes = {site: np.array(mix) for site, mix in guide.mixes.items() if site < arrays.n_sites}
        likeliness = {site: mix[:, 1].sum() * self._random.uniform(0.5, 1) for site, mix in mixes.items()}
        flows, to_place = Flows.nothing(arrays), guide.curve_flow[: arrays.n_sites].sum()
        for site in sorted(likeliness, key=lambda site: -likeliness[site]):
            size = guide.curve_flow[site] / mixes[site][:, 1].sum()
            if to_place < 0.2 * size:
                break
            part = self._for_one_more(flows, site)
            most = np.clip(size * guide.relaxation.unit, part.arrays.site_min, part.arrays.site_max)
            found = self._solve(replace(part, arrays=replace(part.arrays, site_max=most)), None, _WORK_PER_SITE, 0.005)
            if found:
                flows, to_place = part.merged(found), to_place - found.made.sum() / guide.relaxation.unit
        self._descend(self.polish(flows))

    def _descend(self, flows: Flows) -> None:
        """Let each plant of a design near the best choose its customers anew."""
        for site in np.flatnonzero(flows.made):
            if flows.profit < self._tracker.profit - 0.03 * abs(flows.annual_cost):
                return
            sites = np.array([site])
            flows = self._replanned(flows, sites, sites, _WORK_PER_SITE)

    def _for_one_more(self, flows: Flows, site: int) -> Part:
        part, relaxation = part_around(flows, flows, np.array([site]), self._pipe_cost), self.guide.relaxation
        rent = -self.guide.duals[relaxation.fans[0].place_rows[part.supply]] * relaxation.money
        per_kg = _RENT_SHARE * rent / np.maximum(self._arrays.supply[part.supply], 1e-300)
        return replace(part, arrays=replace(part.arrays, feed_cost=part.arrays.feed_cost + per_kg[:, None]))

    def polish(self, flows: Flows) -> Flows:
        """Share out feed and sales anew among the plants and pipes of `flows`."""
        self._tracker.offer(flows)
        while flows.made.any():
            part = linear_part(flows)
            found = self._solve(part, None, np.inf, 0)
            if found is None:
                break
            before, flows = flows, part.merged(found).cleaned()
            self._tracker.offer(flows)
            if flows.profit <= before.profit + 1e-5 * abs(before.annual_cost):
                break
        self._remember(flows)
        return flows

    def _remember(self, flows: Flows) -> None:
        if not flows.breaches():
            ranked = sorted([*self._elite, flows], key=lambda each: each.profit)
            distinct = {(each.made > 0).tobytes(): each for each in ranked}.values()
            self._elite = sorted(distinct, key=lambda each: -each.profit)[:_ELITE_SIZE]

    def step(self) -> None:
        """Try once for a better design."""
        self.work += _WORK_OF_SETTING_UP
        best = self._tracker.best
        if best is None or self._work_on_rounding < _SHARE_FOR_ROUNDING * self.work:
            before = self.work
            self._round_the_guide()
            self._work_on_rounding += self.work - before + _WORK_OF_SETTING_UP
        else:
            # Starting from a runner-up now and then leads out of a local optimum.
            self._remember(best)
            rivals = [each for each in self._elite if each.profit > best.profit - 0.02 * abs(best.annual_cost)]
            start = rivals[self._random.integers(len(rivals))] if rivals and self._random.random() < 0.5 else best
            self._replanned(start, *self._neighbourhood(start), _WORK_PER_NEIGHBOURHOOD)

    def _replanned(self, flows: Flows, closed: Ints, sites: Ints, work: float) -> Flows:
        """The better of `flows`, and `flows` with the closed plants replaced by the best that `sites` can do."""
        part = part_around(flows, without(flows, closed), sites, self._pipe_cost)
        key = (*sites.tolist(), round(part.arrays.supply.sum()), round(part.arrays.demand.sum()), work)
        if key in self._tried:
            return flows
        self._tried.add(key)
        start = part.share_of(flows) if np.isin(closed, sites).all() else None
        if (found := self._solve(part, start, work, 0.001)) is None:
            return flows
        merged = part.merged(found).cleaned()
        # A design that falls a little short may yet win once the other plants give way to it.
        if abs(merged.profit - flows.profit) / (
            abs(flows.annual_cost) or 1
        ) > 1e-9 and merged.profit > flows.profit - 0.03 * abs(found.annual_cost):
            merged = self.polish(merged)
        return max(flows, merged, key=lambda each: each.profit)

    def _neighbourhood(self, flows: Flows) -> tuple[Ints, Ints]:
        """Up to three plants near one site to take out, and the sites that may take their place."""
        random, working = self._random, flows.made > 0
        promise = self.guide.curve_flow[: len(working)] + 0.03
        weight = np.where(working, 0.5, promise)
        centre = random.choice(len(weight), p=weight / weight.sum())
        plants = np.flatnonzero(working)
        blurred = self._apart[centre, plants] * random.uniform(1, 2, len(plants))
        closed = plants[np.argsort(blurred, kind="stable")[: random.choice([1, 2, 3], p=[0.35, 0.4, 0.25])]]
        chosen = np.union1d(closed, [centre])
        others = np.setdiff1d(np.flatnonzero(~working), chosen)
        nearness = np.argsort(np.argsort(self._apart[np.ix_(chosen, others)].min(axis=0), kind="stable"))
        appeal = promise[others] / (4 + nearness) * random.exponential(size=len(others))
        sites = np.union1d(chosen, others[np.argsort(-appeal, kind="stable")[: random.integers(3)]])
        closed = np.intersect1d(sites, plants)
        if len(sites) > len(closed) > 0 and random.random() < 0.5:
            sites = np.setdiff1d(sites, random.choice(closed, 1))
        return closed, sites

    def _solve(self, part: Part, start: Flows | None, work: float, gap: float) -> Flows | None:
        tracker = Tracker(part.arrays, gap, self._tracker.deadline, rounding=math.inf)
        for flows in filter(None, [Flows.nothing(part.arrays), start]):
            tracker.offer(flows)
        self.work += _WORK_OF_SETTING_UP
        if not tracker.proven:
            tree = Tree(tracker)
            with suppress(SolverFailedError):  # the proof does not rest on this search
                tree.grow(work)
            self.work += tree.work
        return tracker.best


def _distances_between_sites(feed_cost: Floats) -> Floats:
    """A problem need have no positions, so sites count as near if the same feed costs them much the same."""
    finite = np.isfinite(feed_cost)
    cost = np.where(finite, feed_cost, 2 * np.abs(feed_cost[finite]).max(initial=1))
    return np.array([np.abs(cost - column[:, None]).max(axis=0) for column in cost.T])
