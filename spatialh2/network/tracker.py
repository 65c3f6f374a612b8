"""The state of one solve: the best audited flows, the best bound and the clock."""

import logging
import math
import time
from collections.abc import Callable
from dataclasses import dataclass

from spatialh2.network.arrays import Arrays
from spatialh2.network.flows import Flows
from spatialh2.network.proof import (
    ROUNDING,
    SMALLEST_GAP,
    Gap,
    SolverFailedError,
    Status,
    checked_bound,
    share_of_profit,
)

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Progress:
    """How far a solve has come.

    Attributes
    ----------
    seconds
        Since the solve began.
    profit_per_year
        Of the best design so far. None until there is one, as are the three gaps.
    profit_bound_per_year
        No design earns more.
    gap
        The bound less the profit, as a share of the design's annual cost.
    """

    seconds: float
    profit_per_year: float | None
    profit_bound_per_year: float
    gap: float | None

    @property
    def gap_per_year(self) -> float | None:
        """The bound less the profit, in money."""
        return None if self.profit_per_year is None else self.profit_bound_per_year - self.profit_per_year

    @property
    def gap_share_of_profit(self) -> float | None:
        """The bound less the profit, as a share of the profit. None unless that is above zero."""
        return share_of_profit(self.gap_per_year or 0.0, self.profit_per_year or 0.0)


OnProgress = Callable[[Progress], None]


class OutOfTimeError(Exception):
    """Unwinds a search at its deadline."""


class Tracker:
    """`rounding` is how far a bound may lie under the best profit, as a share of turnover, before that is an error.

    It is infinite for a search that only looks for designs, and whose bound nobody is told.
    """

    def __init__(
        self,
        arrays: Arrays,
        gap: float,
        deadline: float = math.inf,
        on_progress: OnProgress | None = None,
        *,
        rounding: float = ROUNDING,
    ) -> None:
        self.arrays = arrays
        self.gap = max(gap, SMALLEST_GAP)
        self.deadline = deadline
        self.best: Flows | None = None
        self.bound = arrays.simple_profit_bound()
        self._on_progress = on_progress
        self._rounding = rounding
        self._settle_for = (math.inf, self.gap)
        self._started = time.perf_counter()

    @property
    def profit(self) -> float:
        return -math.inf if self.best is None else self.best.profit

    @property
    def good_enough(self) -> float:
        """A bound at or under this proves the gap."""
        if self.best is None:
            return -math.inf
        # "Nothing pays" is held to one plant's revenue: a whole region's could hide a profitable plant.
        divisor = abs(self.best.annual_cost) or self.arrays.most_revenue_of_one_plant
        return float(self.profit + self.gap * divisor * (1 - 1e-6))

    @property
    def proven(self) -> bool:
        return self.bound <= self.good_enough

    def aim_finer(self, gap: float, work: float) -> None:
        """Try for this gap first, and settle for the one asked for once so much work is done."""
        self._settle_for, self.gap = (work, self.gap), min(self.gap, gap)

    def note_work(self, work: float) -> None:
        if work >= self._settle_for[0]:
            self.settle()

    def settle(self) -> None:
        self.gap = self._settle_for[1]

    def seconds_left(self) -> float:
        """The time left; raises OutOfTimeError when there is none."""
        left = self.deadline - time.perf_counter()
        if left <= 0:
            raise OutOfTimeError
        return left

    def offer(self, flows: Flows, dust: float = 1e-6) -> bool:
        """Keep `flows`, cleaned, if they pass the audit and earn more than the best so far."""
        flows = flows.cleaned(dust)
        if flows.profit <= self.profit + 1e-11 * abs(flows.annual_cost) or flows.breaches():
            return False
        self.best = flows
        self.tighten(self.bound)
        return True

    def tighten(self, bound: float) -> None:
        """Take `bound` if it is the lowest so far. Raises SolveError if the best design disproves it."""
        bound = min(self.bound, bound)
        if self.best is None:
            self.bound = bound
        elif math.isinf(self._rounding):
            self.bound = max(bound, self.profit)
        else:
            self.bound = checked_bound(bound, self.best, self._rounding)
        self._report()

    def run(self, search: Callable[["Tracker"], None]) -> Status:
        """Run a search on this tracker, and say how it ended: "stalled" if by itself. Design and bound still hold."""
        try:
            search(self)
        except OutOfTimeError:
            return "time_limit"
        except KeyboardInterrupt:
            return "interrupted"
        except SolverFailedError as error:
            _log.warning("%s", error)
            return "solver_failed"
        return "stalled"

    def status(self, ending: Status) -> Status:
        """What may be claimed after a search that ended so."""
        return "optimal" if self.proven else ending

    def _report(self) -> None:
        if self._on_progress is None:
            return
        seconds = time.perf_counter() - self._started
        if self.best is None:
            self._on_progress(Progress(seconds, None, self.bound, None))
        else:
            self._on_progress(Progress(seconds, self.profit, self.bound, Gap.of(self.best, self.bound).share_of_cost))
