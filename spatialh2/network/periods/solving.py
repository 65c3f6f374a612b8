"""From a horizon to its myopic schedule and its best one, with a proven bound."""

import math
import time
from dataclasses import dataclass
from typing import TypeVar, cast

import numpy as np

from spatialh2.errors import InputError, SolveError
from spatialh2.network.arrays import Arrays
from spatialh2.network.design import Status
from spatialh2.network.flows import Flows
from spatialh2.network.periods.horizon import Horizon, Stacked
from spatialh2.network.periods.schedule import Schedule
from spatialh2.network.periods.search import search_schedules
from spatialh2.network.search.strategy import search
from spatialh2.network.solver import DEFAULT_GAP, SolveOptions
from spatialh2.network.tracker import OnProgress, OutOfTimeError, Tracker, gap_of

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
    myopic_gap: float  # the widest of its periods'
    solve_seconds: float

    def __post_init__(self) -> None:
        self.best.require_sound("plan")
        self.myopic.require_sound("plan")

    @property
    def gap(self) -> float:
        return gap_of(self.best, self.npv_bound)


def solve_horizon(horizon: Horizon, options: SolveOptions, progress: OnProgress | None = None) -> Solved:
    started, seconds = time.perf_counter(), options.time_limit or math.inf
    arrays = Stacked.of(horizon)
    tracker = Tracker(arrays, options.gap, started + seconds, progress)
    tracker.aim_finer(DEFAULT_GAP, _WORK_FOR_A_FINE_GAP)
    myopia = _Myopia(horizon, options.gap)
    myopia.run(started + _SHARE_OF_TIME_FOR_MYOPIC * seconds, tracker.deadline)
    tracker.best = myopic = Schedule.of(arrays, myopia.flows, myopia.added)
    nothing = [Flows.nothing(each) for each in horizon.periods]
    for periods in myopia.flows, myopia.steady, nothing:
        tracker.offer(Schedule.of(arrays, periods))
    if len(horizon.periods) == 1 and not horizon.existing.any():
        tracker.tighten(horizon.weights[0] * myopia.steady_bound)
    status: Status = "interrupted" if myopia.interrupted else "optimal"
    try:
        if not myopia.interrupted:
            search_schedules(tracker)
    except OutOfTimeError:
        status = "time_limit"
    except KeyboardInterrupt:
        status = "interrupted"
    assert isinstance(tracker.best, Schedule)
    tracker.settle()
    bound, status = float(max(tracker.bound, tracker.profit)), "optimal" if tracker.proven else status
    return Solved(tracker.best, bound, status, myopic, myopia.gap, time.perf_counter() - started)


class _Myopia:
    """Each period in turn gets its own best year, given what stands."""

    def __init__(self, horizon: Horizon, gap: float) -> None:
        self._horizon, self._wanted_gap = horizon, gap
        self.flows: list[Flows] = []
        self.steady: list[Flows] = []  # each period's best if nothing stood, which makes a good start
        self.added, self.gap, self.interrupted = np.zeros(horizon.load.shape), 0.0, False
        self.steady_bound = math.inf  # of the latest of those

    def run(self, deadline: float, last_deadline: float) -> None:
        count = len(self._horizon.periods)
        for period in range(count):
            now = time.perf_counter()
            share, steady = (deadline - now) / (count - period), self._horizon.steady(period)
            year = Stacked.of(self._horizon.alone(period, self.added))
            anew, nothing = not year.horizon.existing.any(), Flows.nothing(steady)
            fresh, bound = self._solved(steady, [nothing], now + share * (1 if anew else 0.3), last_deadline)
            best, gap, self.steady_bound = Schedule.of(year, [fresh]).cleaned(), gap_of(fresh, bound), bound
            if not anew:
                best, bound = self._solved(year, [best, Schedule.of(year, [nothing])], now + share, last_deadline)
                gap = gap_of(best, bound)
            self.steady.append(fresh)
            self.flows.append(best.periods[0])
            self.added[period], self.gap = best.added[0], max(self.gap, gap)

    def _solved(self, arrays: Arrays, starts: list[Kind], deadline: float, last_deadline: float) -> tuple[Kind, float]:
        tracker = Tracker(arrays, self._wanted_gap, deadline)
        tracker.aim_finer(DEFAULT_GAP, _WORK_FOR_A_FINE_GAP)
        for start in starts:
            tracker.offer(start)
        finished = self._search(tracker)
        if not (finished or tracker.best):
            # With forced sites even a first design takes a search, and there is no plan without one.
            tracker.gap, tracker.deadline = 1, last_deadline
            finished = self._search(tracker)
        if tracker.best:
            return cast("Kind", tracker.best), tracker.bound
        if finished:
            raise InputError(
                f"periods[{len(self.flows)}]: no design meets the minimum size of the forced sites. Lower "
                "sites.min_kg_per_day, or force them only in later periods, with `set`."
            )
        raise SolveError("The solve was stopped before it found a plan that meets every limit. Give it more time.")

    def _search(self, tracker: Tracker) -> bool:
        """False if it was cut short."""
        try:
            if not self.interrupted and tracker.arrays.minimums_in_reach:
                (search_schedules if isinstance(tracker.arrays, Stacked) else search)(tracker)
        except OutOfTimeError:
            return False
        except KeyboardInterrupt:
            self.interrupted = True
        return not self.interrupted
