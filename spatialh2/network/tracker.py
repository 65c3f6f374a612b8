"""The state of one solve: the best audited flows, the best bound and the clock."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass

from spatialh2.network.arrays import Arrays
from spatialh2.network.flows import Flows

# A linear programme solved in floating point proves nothing finer than this.
SMALLEST_GAP = 1e-7


@dataclass(frozen=True)
class Progress:
    """How far a solve has come. Profit and gap are None until there is a design."""

    seconds: float
    profit_per_year: float | None
    profit_bound_per_year: float
    gap: float | None


OnProgress = Callable[[Progress], None]


class OutOfTimeError(Exception):
    """Unwinds a search at its deadline."""


def gap_of(flows: Flows, profit_bound: float) -> float:
    """The bound's lead over the profit, as a share of annual cost (of the most revenue, if there is no cost)."""
    divisor = abs(flows.annual_cost) or flows.arrays.most_revenue
    return max(0.0, profit_bound - flows.profit) / divisor if divisor else 0.0


class Tracker:
    def __init__(
        self, arrays: Arrays, gap: float, deadline: float = math.inf, on_progress: OnProgress | None = None
    ) -> None:
        self.arrays = arrays
        self.gap = max(gap, SMALLEST_GAP)
        self.deadline = deadline
        self.best: Flows | None = None
        self.bound = arrays.simple_profit_bound()
        self._on_progress = on_progress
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
        one_plant = self.arrays.largest_plant * max(self.arrays.revenue.max(), 0)
        divisor = abs(self.best.annual_cost) or min(self.arrays.most_revenue, one_plant)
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
        self._report()
        return True

    def tighten(self, bound: float) -> None:
        self.bound = max(min(self.bound, bound), self.profit)
        self._report()

    def _report(self) -> None:
        if self._on_progress:
            best = self.best
            profit, gap = (best.profit, gap_of(best, self.bound)) if best else (None, None)
            self._on_progress(Progress(time.perf_counter() - self._started, profit, self.bound, gap))
