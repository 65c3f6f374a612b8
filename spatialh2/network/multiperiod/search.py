"""Branch and cut on all periods, in turn with searches among a few sites that find good schedules."""

import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from spatialh2.common.array_types import Bools, Floats, Ints
from spatialh2.network.branch_and_cut.tree import Tree
from spatialh2.network.flows import Flows
from spatialh2.network.multiperiod.horizon import Stacked
from spatialh2.network.multiperiod.relaxation import LinkedRelaxation
from spatialh2.network.multiperiod.schedule import Schedule
from spatialh2.network.proof import SolverFailedError
from spatialh2.network.solver import DEFAULT_GAP
from spatialh2.network.tracker import Tracker

_SLICE, _WORK_OF_SETTING_UP = 8e5, 3e4
_MOST_SITES_TRIED_ALONE = 8


def search_schedules(tracker: Tracker) -> None:
    """Work until the tracker's gap is proven. Its arrays are stacked periods."""
    if tracker.proven:
        return
    tree = _tree(tracker)
    tree.grow(_SLICE)
    neighbourhoods, work_at_last_gain = _Neighbourhoods(tracker, tree), 0.0
    while not tree.finished:
        before = tracker.profit
        # The longer the neighbourhoods go without a gain, the less of the effort they get.
        if neighbourhoods.work < work_at_last_gain + 8 * _SLICE + 0.25 * tree.work:
            neighbourhoods.step()
        else:
            tree.grow(_SLICE)
        if tracker.profit > before + 0.05 * (tracker.good_enough - tracker.profit):
            work_at_last_gain = neighbourhoods.work
        tracker.note_work(tree.work + neighbourhoods.work)


def _tree(tracker: Tracker) -> Tree:
    assert isinstance(tracker.arrays, Stacked)
    return Tree(tracker, LinkedRelaxation(tracker.arrays, tracker))


class _Neighbourhoods:
    """Choices are seeded and effort is counted in work, so the same horizon gives the same schedules."""

    def __init__(self, tracker: Tracker, tree: Tree) -> None:
        assert isinstance(tracker.arrays, Stacked)
        self._tracker, self._tree, self._whole, self._horizon = tracker, tree, tracker.arrays, tracker.arrays.horizon
        self._n_sites, self._random = self._horizon.periods[0].n_sites, np.random.default_rng(0)
        self._steady: dict[bytes, list[Flows]] = {}
        self._site_sets, self.work = self._propose(), 0.0

    def step(self) -> None:
        """Solve on a few sites, with only the pipes that have seemed useful to them."""
        sites, pipes = next(self._site_sets), slice(self._horizon.n_curves, None)
        useful = self._best()[pipes] > 0
        if tried := sites.tobytes() in self._steady:
            useful |= self._leaning()[pipes] > self._random.uniform(0.02, 0.4, len(useful))
        for flows in self._each_period_alone(sites):
            useful |= flows.piped > 0
        self._search_within(sites, np.flatnonzero(useful), _SLICE * (2 if tried else 1))

    def _best(self) -> Floats:
        return self._largest(self._tracker.best)

    def _leaning(self) -> Floats:
        return self._largest(self._tree.guide.flows() if self._tree.guide else None)

    def _largest(self, schedule: Flows | None) -> Floats:
        return schedule.capacity.max(axis=0) if isinstance(schedule, Schedule) else 0 * self._horizon.load[0]

    def _propose(self) -> Iterator[Bools]:
        """Scale economies favour few plants, so single sites come first. Then the best schedule's, changed a little."""
        numbers, random = np.arange(self._n_sites), self._random
        if (best := self._best()[numbers] > 0).any():
            yield best
        if self._best()[numbers].sum() <= 1.5 * self._whole.largest_plant:
            for site in np.argsort(-self._leaning()[numbers], kind="stable")[:_MOST_SITES_TRIED_ALONE]:
                yield numbers == site
        while True:
            sites, promise = self._best()[numbers] > 0, self._leaning()[numbers] + 0.05 * self._whole.largest_plant
            if sites.sum() > 1 and random.random() < 0.5:
                sites[random.choice(numbers[sites])] = False
            sites[random.choice(numbers, random.choice([0, 1, 1, 2]), p=promise / promise.sum())] = True
            yield sites

    def _each_period_alone(self, sites: Bools) -> list[Flows]:
        if (key := sites.tobytes()) not in self._steady:
            part, found = self._horizon.within(sites, np.arange(len(self._horizon.periods[0].pipe_cost))), []
            for period in range(len(part.periods)):
                tracker = Tracker(part.steady(period), 0.005, self._tracker.deadline, rounding=math.inf)
                tracker.offer(nothing := Flows.nothing(tracker.arrays))
                self._grow(Tree(tracker), _SLICE / 4)
                found.append(tracker.best or nothing)
            self._tracker.offer(Schedule.of(self._whole, found))
            self._steady[key] = found
        return self._steady[key]

    def _search_within(self, sites: Bools, pipes: Ints, work: float) -> None:
        whole, horizon, tracker = self._whole, self._horizon, self._tracker
        part, assets = Stacked.of(horizon.within(sites, pipes)), horizon.assets_with(pipes)
        kept = np.arange(len(whole.pipe_cost)).reshape(len(horizon.periods), -1)[:, pipes].ravel()
        inner = Tracker(part, min(tracker.gap, DEFAULT_GAP) / 2, tracker.deadline, rounding=math.inf)
        if isinstance(best := tracker.best, Schedule):
            # Only as the mark to beat: it may well use sites that are closed here.
            inner.best = mark = Schedule(part, best.feed, best.trucked, best.piped[kept], best.added[:, assets])
        try:
            self._grow(_tree(inner), work)
        finally:
            if isinstance(found := inner.best, Schedule) and (best is None or found is not mark):
                piped, added = np.zeros(len(whole.pipe_cost)), np.zeros(horizon.load.shape)
                piped[kept], added[:, assets] = found.piped, found.added
                tracker.offer(Schedule(whole, found.feed, found.trucked, piped, added))

    def _grow(self, tree: Tree, work: float) -> None:
        with suppress(SolverFailedError):  # the proof does not rest on these searches
            tree.grow(work)
        self.work += tree.work + _WORK_OF_SETTING_UP
