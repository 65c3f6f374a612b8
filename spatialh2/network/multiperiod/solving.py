"""From a horizon to its myopic schedule and its best one, with a proven bound."""

import math
import time
from dataclasses import dataclass
from typing import TypeVar, cast

import numpy as np

from spatialh2.common.errors import InputError
from spatialh2.network.arrays import Arrays
from spatialh2.network.branch_and_cut.strategy import search
from spatialh2.network.flows import Flows
from spatialh2.network.multiperiod.horizon import Horizon, Stacked
from spatialh2.network.multiperiod.schedule import Schedule
from spatialh2.network.multiperiod.search import search_schedules
from spatialh2.network.proof import Gap, Status, checked_bound
from spatialh2.network.solver import DEFAULT_GAP, SolveOptions, stopped_too_soon
from spatialh2.network.tracker import OnProgress, Tracker

Kind = TypeVar("Kind", bound=Flows)
_SHARE_OF_TIME_FOR_MYOPIC = 0.4
# A loose gap can be proven of a plan that a little more search would beat, and foresight would then seem worthless.
_WORK_FOR_A_FINE_GAP = 1.5e7


@dataclass(frozen=True, eq=False)
class Solved:
    """Schedules that break a balance or a limit cannot be held here."""

    best: Schedule
    npv_bound: float
    status: Status
    myopic: Schedule
    myopic_gap: Gap  # of the period where it is the widest share of cost
    solve_seconds: float

    def __post_init__(self) -> None:
        self.best.require_sound("plan")
        self.myopic.require_sound("plan")
        checked_bound(self.npv_bound, self.best)

    @property
    def gap(self) -> Gap:
        return Gap.of(self.best, self.npv_bound)


def solve_horizon(horizon: Horizon, options: SolveOptions, progress: OnProgress | None = None) -> Solved:
    started, seconds = time.perf_counter(), options.time_limit or math.inf
    arrays = Stacked.of(horizon)
    tracker = Tracker(arrays, options.gap, started + seconds, progress)
    tracker.aim_finer(DEFAULT_GAP, _WORK_FOR_A_FINE_GAP)
    myopia = _Myopia(horizon, options.gap)
    myopia.run(started + _SHARE_OF_TIME_FOR_MYOPIC * seconds, tracker.deadline)
    tracker.best = myopic = Schedule.of(arrays, myopia.flows, myopia.added)
    tracker.tighten(tracker.bound)
    nothing = [Flows.nothing(each) for each in horizon.periods]
    for periods in myopia.flows, myopia.steady, nothing:
        tracker.offer(Schedule.of(arrays, periods))
    if len(horizon.periods) == 1 and not horizon.existing.any():
        tracker.tighten(horizon.weights[0] * myopia.steady_bound)
    ending: Status = "interrupted" if myopia.interrupted else tracker.run(search_schedules)
    assert isinstance(tracker.best, Schedule)
    tracker.settle()
    seconds = time.perf_counter() - started
    return Solved(tracker.best, float(tracker.bound), tracker.status(ending), myopic, myopia.gap, seconds)


class _Myopia:
    """Each period in turn gets its own best year, given what stands."""

    def __init__(self, horizon: Horizon, gap: float) -> None:
        self._horizon, self._wanted_gap = horizon, gap
        self.flows: list[Flows] = []
        self.steady: list[Flows] = []  # each period's best if nothing stood, which makes a good start
        self.added = np.zeros(horizon.load.shape)
        self.gap = Gap(0.0, 0.0, None)
        self.interrupted = False
        self.steady_bound = math.inf  # of the latest of those

    def run(self, deadline: float, last_deadline: float) -> None:
        count = len(self._horizon.periods)
        for period in range(count):
            now = time.perf_counter()
            share, steady = (deadline - now) / (count - period), self._horizon.steady(period)
            year = Stacked.of(self._horizon.alone(period, self.added))
            anew, nothing = not year.horizon.existing.any(), Flows.nothing(steady)
            fresh, bound = self._solved(steady, [nothing], now + share * (1 if anew else 0.3), last_deadline)
            best, gap, self.steady_bound = Schedule.of(year, [fresh]).cleaned(), Gap.of(fresh, bound), bound
            if not anew:
                best, bound = self._solved(year, [best, Schedule.of(year, [nothing])], now + share, last_deadline)
                gap = Gap.of(best, bound)
            self.steady.append(fresh)
            self.flows.append(best.periods[0])
            self.added[period] = best.added[0]
            self.gap = max(self.gap, gap, key=lambda each: each.share_of_cost)

    def _solved(self, arrays: Arrays, starts: list[Kind], deadline: float, last_deadline: float) -> tuple[Kind, float]:
        tracker = Tracker(arrays, self._wanted_gap, deadline)
        tracker.aim_finer(DEFAULT_GAP, _WORK_FOR_A_FINE_GAP)
        for start in starts:
            tracker.offer(start)
        ending = self._search(tracker)
        if ending != "stalled" and not tracker.best:
            # With forced sites even a first design takes a search, and there is no plan without one.
            tracker.gap, tracker.deadline = 1, last_deadline
            ending = self._search(tracker)
        if tracker.best:
            return cast("Kind", tracker.best), tracker.bound
        if ending == "stalled":
            raise InputError(
                f"periods[{len(self.flows)}]: no design meets the minimum size of the forced sites. Lower "
                "sites.min_kg_per_day, or force them only in later periods, with `set`."
            )
        raise stopped_too_soon(ending, "plan")

    def _search(self, tracker: Tracker) -> Status:
        """How it ended: "stalled" if by itself."""
        if self.interrupted:
            return "interrupted"
        if not tracker.arrays.minimums_in_reach:
            return "stalled"
        ending = tracker.run(search_schedules if isinstance(tracker.arrays, Stacked) else search)
        self.interrupted = ending == "interrupted"
        return ending
