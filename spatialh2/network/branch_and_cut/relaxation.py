"""The linear relaxation of a problem, as one object that the tree restricts and solves.

Replacing each concave cost by chords over the range of a node is the relaxation of Falk and Soland (1969), "An
algorithm for separable nonconvex programming problems", Management Science 15. `lp_formulation` gives the rows and
columns, `priced_columns` the links and `cut_pool` the cuts. One LP serves the whole tree: moving to another node
changes only the bounds and costs of columns.

A node gives each *choice* a lower and an upper limit. For a curve they are two of its breakpoints, in the LP's units.
For a pipeline each is 0 or 1.

`multiperiod.relaxation` extends this class to several periods.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from spatialh2.common.array_types import Bools, Floats, Ints
from spatialh2.network.arrays import Arrays
from spatialh2.network.branch_and_cut import lp_formulation
from spatialh2.network.branch_and_cut.cut_pool import Cut, CutPool
from spatialh2.network.branch_and_cut.lp import ZERO_TOLERANCE, Outcome
from spatialh2.network.branch_and_cut.lp_solution import LpSolution
from spatialh2.network.curves import CurveTable
from spatialh2.network.flows import Flows
from spatialh2.network.tracker import Tracker

# A problem with no more links than this starts with them all. Assumed. More spares rounds of pricing and allows the
# LP's cutoff from the start, but makes each solve dearer.
_ALL_LINKS_UP_TO = 1500
# Otherwise each site starts with its cheapest places up to this many times the largest plant, and each supply point
# with so many of its cheapest sites. Assumed. More means a larger first LP, and fewer rounds of pricing.
_FIRST_REACH = 1.0
_FIRST_SITES_PER_SUPPLY_POINT = 2


class ExtraCurves(NamedTuple):
    """Curves that no hydrogen passes through. They are numbered after the problem's own."""

    curves: CurveTable
    maximum: Floats  # the greatest size of each, in kg a day


class PipeCosts(NamedTuple):
    """By pipeline, in the LP's money: what a solution pays for it, and what more a design with its flows would."""

    paid: Floats
    unpaid: Floats


class Relaxation:
    """The LP whose optimum bounds the profit of every design within the limits in force.

    Attributes
    ----------
    units
        Flows are in units of the largest plant, and money in hundredths of that plant's turnover.
    lower, upper
        By choice: the limits in force.
    root_lower, root_upper
        By choice: the limits of the whole problem.
    links
        The feed links, then the truck links of each trucked mode.
    pipe_cost, pipe_max
        By pipeline, in the LP's units: its cost, and its greatest flow.
    pipe_load, pipe_spare
        By pipeline: the numbers of its two columns.
    pipe_paying_columns
        Kinds of column x pipelines: the columns through which a pipeline can be paid for.
    """

    def __init__(self, arrays: Arrays, tracker: Tracker, extra: ExtraCurves | None = None) -> None:
        self.arrays = arrays
        self.units = lp_formulation.Units.of(arrays)
        self._trucked_modes = lp_formulation.trucked_modes(arrays)
        curves = arrays.curves
        curve_max = arrays.curve_max
        if extra is not None:
            curves = CurveTable.joined([curves, extra.curves])
            curve_max = np.append(curve_max, extra.maximum)
        self.n_curves = len(curve_max)

        self.root_upper = np.append(curve_max / self.units.flow, np.ones(len(arrays.pipe_cost)))
        self.root_lower = np.zeros(len(self.root_upper))
        plants = slice(arrays.n_sites)
        self.root_lower[plants] = np.minimum(arrays.site_min / self.units.flow, self.root_upper[plants])

        rows = lp_formulation.Rows(arrays, self._folded_curves(curves))
        self.lp = rows.new_programme(tracker)
        self._add_curves(curves, rows)
        self._add_pipes(rows)
        self._add_links(rows)
        self.cuts = CutPool(self.lp, self.breakpoints, first_row=rows.count)

        # Nothing is barred yet, not even the sizes under a forced plant's minimum.
        self.lower = np.zeros(len(self.root_lower))
        self.upper = self.root_upper.copy()
        self._is_barred = np.zeros(len(self.breakpoints.flow), bool)

    def _folded_curves(self, curves: CurveTable) -> Bools:
        """By curve: whether it is a trucked mode's local delivery whose cost can go on the truck links."""
        is_trucked_delivery = np.zeros(self.n_curves, bool)
        is_trucked_delivery[self.arrays.local_curves[self._trucked_modes]] = True
        return is_trucked_delivery & ~self._needs_breakpoints(curves)

    def _needs_breakpoints(self, curves: CurveTable) -> Bools:
        return curves.is_nonlinear

    def _add_curves(self, curves: CurveTable, rows: lp_formulation.Rows) -> None:
        self.breakpoints = lp_formulation.curve_columns(self.lp, self.arrays, curves, rows, self.units)
        minimum = self.root_lower[: self.n_curves]
        maximum = self.root_upper[: self.n_curves]
        numbers, flows = lp_formulation.first_breakpoints(self.arrays, curves, minimum, maximum, rows.folded)
        self.breakpoints.add(numbers, flows)

    def _add_pipes(self, rows: lp_formulation.Rows) -> None:
        self.pipe_cost = self.arrays.pipe_cost / self.units.money
        self.pipe_max = self.arrays.pipe_max / self.units.flow
        self.pipe_load, self.pipe_spare = lp_formulation.add_pipe_columns(self.lp, self.arrays, rows, self.units)
        self.pipe_paying_columns = np.array([self.pipe_load, self.pipe_spare])

    def _add_links(self, rows: lp_formulation.Rows) -> None:
        self.feed_links = lp_formulation.feed_links(self.arrays, rows, self.units)
        truck_links = [lp_formulation.truck_links(self.arrays, mode, rows, self.units) for mode in self._trucked_modes]
        self.links = [self.feed_links, *truck_links]
        n_links = sum(links.cost.size for links in self.links)
        reach = np.inf if n_links <= _ALL_LINKS_UP_TO else _FIRST_REACH
        self.feed_links.add_cheapest(self.lp, reach, links_per_place=_FIRST_SITES_PER_SUPPLY_POINT)
        for links in truck_links:
            links.add_cheapest(self.lp, reach, links_per_place=0)

    def set_limits(self, lower: Floats, upper: Floats) -> None:
        """Hold each choice within its limits, by barring the breakpoints outside them.

        A curve's limits must be among its breakpoints. Then a flow within them has both its neighbouring breakpoints
        within them too, so the image of every design of the node is left in the LP.
        """
        breakpoints = self.breakpoints
        is_barred = (breakpoints.flow < lower[breakpoints.curve]) | (breakpoints.flow > upper[breakpoints.curve])
        changed = np.flatnonzero(is_barred != self._is_barred)
        if len(changed):
            most_weight = np.where(is_barred[changed], 0, np.inf)
            self.lp.set_bounds(breakpoints.column[changed], np.zeros(len(changed)), most_weight)

        pipes = slice(self.n_curves, None)
        changed = np.flatnonzero((lower[pipes] != self.lower[pipes]) | (upper[pipes] != self.upper[pipes]))
        if len(changed):
            self._set_pipe_limits(changed, lower[pipes][changed], upper[pipes][changed])

        self._is_barred = is_barred
        self.lower = lower.copy()
        self.upper = upper.copy()

    def _set_pipe_limits(self, pipes: Ints, forced: Floats, allowed: Floats) -> None:
        """A forced pipeline is paid for in full through spare = 1, and its load is then free of cost.

        Its load + spare may so exceed 1. That only loosens the cuts, where it stands on the greater side.
        """
        self.lp.set_bounds(self.pipe_load[pipes], np.zeros(len(pipes)), allowed)
        self.lp.set_bounds(self.pipe_spare[pipes], forced, allowed)
        self.lp.set_costs(self.pipe_load[pipes], self.pipe_cost[pipes] * (1 - forced))

    def add_breakpoint(self, curve: int, flow: float) -> None:
        """Give a curve one more breakpoint, with its entries in the cuts. It stays for all later nodes."""
        cut_coefficients = self.cuts.coefficients_of_breakpoint(curve, flow)
        self.breakpoints.add(np.array([curve]), np.array([flow]), cut_coefficients)
        self._is_barred = np.append(self._is_barred, False)

    def solve(self, cutoff: float = -np.inf) -> LpSolution | None:
        """Solve the LP, then add the links that would pay. None if no design here earns more than `cutoff`.

        While links are left out, the LP's own optimum bounds nothing. So HiGHS may not stop at the cutoff then, an
        infeasible LP is believed only if no link could mend it, and the bound counts what the links could gain.
        """
        while True:
            has_all_links = all(links.complete for links in self.links)
            outcome = self.lp.solve(-cutoff / self.units.money if has_all_links else np.inf)
            if outcome is Outcome.OPTIMAL:
                break
            if has_all_links:
                return None
            n_added = self._add_links_against_infeasibility()
            if not n_added:
                return None

        objective, values, duals = self.lp.read_solution()
        self.cuts.update_ages(duals)
        pricings = [links.price(self.lp, duals) for links in self.links]
        possible_gain = sum(pricing.possible_gain for pricing in pricings)
        bound = (possible_gain - objective) * self.units.money
        if bound > cutoff:
            return LpSolution(
                relaxation=self,
                profit=-objective * self.units.money,
                bound=bound,
                values=np.append(values, 0),
                duals=duals,
                is_fully_priced=not any(pricing.n_added for pricing in pricings),
            )
        return None

    def _add_links_against_infeasibility(self) -> int:
        """Farkas pricing: add the links that break the proof of infeasibility, or all if HiGHS gives no proof."""
        ray = self.lp.infeasibility_ray()
        if ray is None:
            return sum(links.add(self.lp, np.ones(links.cost.shape, bool)) for links in self.links)
        unit_ray = ray / np.abs(ray).max()
        return sum(links.price(self.lp, unit_ray, farkas=True).n_added for links in self.links)

    def pipe_costs(self, solution: LpSolution) -> PipeCosts:
        """What `solution` pays for each pipeline, and what it leaves unpaid of those in use."""
        is_in_use = solution.pipe_load * self.pipe_max > ZERO_TOLERANCE
        unpaid = np.where(is_in_use, self.pipe_cost * (1 - solution.pipe_built), 0)
        return PipeCosts(paid=self.pipe_cost * solution.pipe_built, unpaid=unpaid)

    def flows(self, solution: LpSolution) -> Flows:
        """The flows of `solution` in kg a day. They meet every balance, so they are a design once cleaned."""
        arrays = self.arrays
        feed_shares, *truck_shares = solution.link_shares
        trucked = np.zeros(arrays.truck_cost.shape)
        for mode, shares in zip(self._trucked_modes, truck_shares, strict=True):
            trucked[mode] = shares * arrays.demand
        feed = (feed_shares * arrays.supply).T
        return Flows(arrays, feed, trucked, solution.pipe_load * arrays.pipe_max)

    def extra_cuts(self, solution: LpSolution, least_violation: float) -> Iterable[Cut]:
        """The cuts on the extra curves that `solution` violates. A single period has none."""
        return ()
