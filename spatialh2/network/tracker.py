"""The state of one solve: the incumbent, the best bound and the clock.

This is the bookkeeping of any branch and bound (Wolsey 1998, *Integer Programming*, chapter 7). The *incumbent* is
the best design found so far, and the *bound* is a profit that no design can exceed. Searches propose designs and
bounds, and the solve is over when the two are within the gap asked for. Every method reports to a `Tracker`, so that
no design counts before it is audited, and no bound before it is checked against the incumbent.
"""

import logging
import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

from spatialh2.network.arrays import Arrays
from spatialh2.network.flows import NEGLIGIBLE_SHARE, Flows
from spatialh2.network.proof import (
    BOUND_TOLERANCE,
    SMALLEST_GAP,
    Gap,
    SolverFailedError,
    Status,
    checked_bound,
    gap_divisor,
    share_of_profit,
)
from spatialh2.network.stalling import StalledError, StallWatch

_log = logging.getLogger(__name__)

# The share of the gap that is held back, so that a proven gap is still within the one asked for after rounding.
# Assumed. More asks for a finer proof than was wanted.
_GAP_MARGIN = 1e-6
# The least gain, as a share of cost, that makes a new incumbent. Assumed. Less lets rounding pass for progress, and
# more throws real gains away.
_LEAST_IMPROVEMENT = 1e-11
# Flows that fail the audit once cleaned are cleaned again, with this share of the tolerance. Assumed. Less keeps more
# noise, and more loses more small flows that a limit needs.
_FINER_CLEANING = 1e-4
# A gain counts if it is over this share of the gap. Assumed. Less lets trifles keep a heuristic going.
_NOTABLE_SHARE_OF_GAP = 0.05


@dataclass(frozen=True)
class Progress:
    """How far a solve has come. The `progress` function of `solve` or `buildout` is given one at each step.

    In a build-out, every sum of money is a present value over all the periods, not a yearly sum.

    Attributes
    ----------
    seconds : float
        The time since the solve began, in seconds.
    profit_per_year : float or None
        The profit of the best design so far, in money a year. None until there is one, as are the three gaps.
    profit_bound_per_year : float
        A profit that no design can exceed, in money a year.
    gap : float or None
        The bound less the profit, as a share of the design's annual cost.
    gap_per_year : float or None
        The bound less the profit, in money a year.
    gap_share_of_profit : float or None
        The bound less the profit, as a share of the profit. None unless the profit is above zero.

    Examples
    --------
    >>> steps = []
    >>> result = spatialh2.solve("norcal-rice", gap=0.05, progress=steps.append)
    >>> steps[-1].gap <= 0.05
    True
    >>> step = spatialh2.Progress(seconds=1.5, profit_per_year=200.0, profit_bound_per_year=210.0, gap=0.005)
    >>> step.gap_per_year, step.gap_share_of_profit
    (10.0, 0.05)
    """

    seconds: float
    profit_per_year: float | None
    profit_bound_per_year: float
    gap: float | None

    @property
    def gap_per_year(self) -> float | None:
        """The bound less the profit, in money a year. None until there is a design."""
        if self.profit_per_year is None:
            return None
        return self.profit_bound_per_year - self.profit_per_year

    @property
    def gap_share_of_profit(self) -> float | None:
        """The bound less the profit, as a share of the profit. None unless the profit is above zero."""
        return share_of_profit(self.gap_per_year or 0.0, self.profit_per_year or 0.0)


OnProgress = Callable[[Progress], None]


class ProfitRange(NamedTuple):
    """In money a year."""

    lowest: float = -math.inf
    highest: float = math.inf


ANY_PROFIT = ProfitRange()


class OutOfTimeError(Exception):
    """Unwinds a search at its deadline."""


class Tracker:
    """Holds the incumbent and the bound of one solve, and says when the gap between them is proven.

    Parameters
    ----------
    arrays
        The problem.
    gap
        The gap to prove, as a share of the incumbent's cost.
    deadline
        When to stop, on the clock of `time.perf_counter`.
    on_progress
        Called whenever there is a new incumbent or a bound is reported.
    rounding
        How far a bound may lie under the incumbent's profit, as a share of turnover, before that is an error.
        It is infinite for a search that only looks for designs, and whose bound nobody is told.
    may_stall
        Whether the search is to end once it makes too little headway. See `stalling`.
    patience
        The work that it gets before then, as a share of the usual.
    interest
        The profits between which the optimum is worth knowing. The search is over once it is known to lie outside.

    Attributes
    ----------
    incumbent
        The best design so far, or None before there is one.
    first_bound
        A bound that takes no solver.
    bound
        The lowest valid bound so far.
    """

    def __init__(
        self,
        arrays: Arrays,
        gap: float,
        deadline: float = math.inf,
        on_progress: OnProgress | None = None,
        *,
        rounding: float = BOUND_TOLERANCE,
        may_stall: bool = False,
        patience: float = 1.0,
        interest: ProfitRange = ANY_PROFIT,
    ) -> None:
        self.arrays = arrays
        self.gap = max(gap, SMALLEST_GAP)
        self.deadline = deadline
        self.interest = interest
        self.incumbent: Flows | None = None
        self.first_bound = arrays.simple_profit_bound()
        self.bound = self.first_bound
        self._on_progress = on_progress
        self._rounding = rounding
        self._stall_watch = StallWatch(patience) if may_stall else None
        self._requested_gap = self.gap
        self._work_for_finer_gap = math.inf
        self._started = time.perf_counter()

    @property
    def profit(self) -> float:
        """The incumbent's profit, or minus infinity before there is one."""
        return -math.inf if self.incumbent is None else self.incumbent.profit

    @property
    def bound_to_prove(self) -> float:
        """The highest bound that proves the gap, or that the optimum is too low to be of interest."""
        if self.incumbent is None:
            return self.interest.lowest
        # "Nothing pays" is held to one plant's revenue: a whole region's could hide a profitable plant.
        arrays = self.arrays
        without_cost = arrays.most_revenue_of_one_plant if arrays.most_revenue else arrays.largest_credit
        divisor = gap_divisor(self.incumbent) or without_cost
        return max(float(self.profit + self.gap * divisor * (1 - _GAP_MARGIN)), self.interest.lowest)

    @property
    def proven(self) -> bool:
        """Whether the bound is within the gap of the incumbent, or the optimum is known to be of no interest."""
        return self.bound <= self.bound_to_prove or self.profit >= self.interest.highest

    def has_gained_notably(self, old_profit: float) -> bool:
        """Whether the incumbent beats `old_profit` by enough to matter beside the gap."""
        return self.profit > old_profit + _NOTABLE_SHARE_OF_GAP * (self.bound_to_prove - self.profit)

    def aim_finer(self, gap: float, work: float) -> None:
        """Try for this gap first, and go back to the one asked for once so much work is done."""
        self._requested_gap = self.gap
        self._work_for_finer_gap = work
        self.gap = min(self.gap, gap)

    def note_work(self, work: float) -> None:
        """Take the total work done so far, which may end the try for a finer gap. Raises StalledError on a stall."""
        if work >= self._work_for_finer_gap:
            self.restore_requested_gap()
        if self._stall_watch and self._stall_watch.has_stalled(work, float(self.bound - self.bound_to_prove)):
            raise StalledError

    def restore_requested_gap(self) -> None:
        """End the try for a finer gap."""
        self.gap = self._requested_gap

    def seconds_left(self) -> float:
        """The time left. Raises OutOfTimeError when there is none."""
        seconds = self.deadline - time.perf_counter()
        if seconds <= 0:
            raise OutOfTimeError
        return seconds

    def update_incumbent(self, flows: Flows, tolerance: float = NEGLIGIBLE_SHARE) -> bool:
        """Update the incumbent, if `flows` pass the audit and earn more than it does. Returns whether they did.

        The flows are first cleaned of the solver's noise. `tolerance` says what counts as noise, as a share of the
        most that a link could carry.
        """
        if flows.arrays is not self.arrays:  # a search may work on a presolved form of the problem
            flows = replace(flows, arrays=self.arrays)
        design = flows.cleaned(tolerance)
        if self.arrays.has_side_constraints and self._is_a_gain(design) and design.breaches():
            # What was taken for noise may have been a small sale that must be made, or the last of a least size.
            design = flows.cleaned(_FINER_CLEANING * tolerance)
        if not self._is_a_gain(design) or design.breaches():
            return False
        self.incumbent = design
        self.tighten(self.bound)  # checks the bound against the new incumbent, and reports both
        return True

    def _is_a_gain(self, flows: Flows) -> bool:
        return flows.profit > self.profit + _LEAST_IMPROVEMENT * gap_divisor(flows)

    def tighten(self, bound: float) -> None:
        """Update the bound, if this one is the lowest so far. Raises SolveError if the incumbent disproves it."""
        bound = min(self.bound, bound)
        if self.incumbent is None:
            self.bound = bound
        elif math.isinf(self._rounding):
            self.bound = max(bound, self.profit)
        else:
            self.bound = checked_bound(bound, self.incumbent, self._rounding)
        self._report()

    def run(self, search: Callable[["Tracker"], None]) -> Status:
        """Run a search on this tracker, and say how it ended: "stalled" if by itself.

        However it ends, the incumbent and the bound still hold.
        """
        try:
            search(self)
        except OutOfTimeError:
            return "time_limit"
        except StalledError:
            return "stalled"
        except KeyboardInterrupt:
            return "interrupted"
        except SolverFailedError as error:
            _log.warning("%s", error)
            return "solver_failed"
        return "stalled"

    def status(self, ending: Status) -> Status:
        """The status to claim after a search: "optimal" if the gap is proven, or else how the search ended."""
        return "optimal" if self.proven else ending

    def _report(self) -> None:
        if self._on_progress is None:
            return
        seconds = time.perf_counter() - self._started
        if self.incumbent is None:
            progress = Progress(seconds, profit_per_year=None, profit_bound_per_year=self.bound, gap=None)
        else:
            gap = Gap.of(self.incumbent, self.bound).share_of_cost
            progress = Progress(seconds, profit_per_year=self.profit, profit_bound_per_year=self.bound, gap=gap)
        self._on_progress(progress)
