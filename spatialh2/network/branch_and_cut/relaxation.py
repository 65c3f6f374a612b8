"""The linear relaxation of a problem: its rows and columns, its cuts, and the limits that branching sets."""

from collections.abc import Iterable

import numpy as np

from spatialh2.common.array_types import Bools, Floats, Ints
from spatialh2.network.arrays import Arrays
from spatialh2.network.branch_and_cut.breakpoints import JUST_OPEN, Breakpoints
from spatialh2.network.branch_and_cut.lp import LinearProgramme, Outcome
from spatialh2.network.branch_and_cut.lp_solution import ZERO, Cut, Point
from spatialh2.network.branch_and_cut.priced_columns import Fan
from spatialh2.network.curves import CurveTable
from spatialh2.network.flows import Flows
from spatialh2.network.tracker import Tracker

# First breakpoints, as shares of the largest plant: close together where plants are likely to be.
_GRID_STEPS = 1 / np.cumprod([1, 1.4, 1.4, 1.4, 1.4, 1.5, 1.6, 1.8, 2, 2.5, 3])
_ALL_LINKS_UP_TO = 1500
_FIRST_REACH = 1.0
_MOST_OUT_OF_SCALE = 10


def _largest_turnover(arrays: Arrays, largest_plant: float) -> float:
    """The sum of money that the programme is scaled by.

    A site that is priced out, or a price that no sale can fetch, must not set it: all the sums that matter would then
    fall under the solver's tolerances, and its bound would be false.
    """
    plant_costs = arrays.curves.cost(arrays.curve_max)[: arrays.n_sites]
    largest = max(largest_plant * arrays.revenue.max(), plant_costs.max())
    at_stake = max(arrays.most_revenue_of_one_plant, plant_costs[arrays.site_min > 0].max(initial=0))
    return float(max(min(largest, _MOST_OUT_OF_SCALE * at_stake) or largest, 1e-6))


class Relaxation:
    """Flows are in units of the largest plant, and money in hundredths of that plant's turnover.

    A *choice* is a curve or, numbered after the curves, a pipeline. Branching sets its lower and upper limit.
    """

    def __init__(self, arrays: Arrays, tracker: Tracker, further: tuple[CurveTable, Floats] | None = None) -> None:
        """`further` holds curves that no flow passes through, with the greatest size of each."""
        self.arrays = arrays
        self._curves = CurveTable.joined([arrays.curves, further[0]]) if further else arrays.curves
        self._curve_max = np.append(arrays.curve_max, further[1] if further else [])
        self.unit = arrays.largest_plant or 1.0
        self.money = _largest_turnover(arrays, self.unit) / 100
        self.trucked_modes = [mode for mode in range(len(arrays.delivered)) if mode != arrays.pipe_mode]
        self.n_curves = len(self._curve_max)
        self._lay_out_rows(tracker)
        self._add_curves()
        self._add_pipes()
        self._add_fans()
        self.lower = np.zeros(self.n_curves + len(arrays.pipe_cost))
        self.upper = np.append(self._curve_max / self.unit, np.ones(len(arrays.pipe_cost)))
        self.root_limits = self.lower.copy(), self.upper.copy()
        self.root_limits[0][: arrays.n_sites] = self._site_min
        self._barred = np.zeros(len(self.breakpoints.flow), bool)
        self.cuts: list[Cut] = []
        self._idle = np.zeros(0, np.intp)
        self._n_rules = 0

    def _lay_out_rows(self, tracker: Tracker) -> None:
        arrays = self.arrays
        # A truck mode with a linear local cost needs no curve: the cost goes on its links.
        self._on_links = np.zeros(self.n_curves, bool)
        self._on_links[arrays.local_curves[self.trucked_modes]] = True
        self._on_links &= ~self._needing_mixes()
        own_rows = int((~self._on_links).sum())
        sizes = [len(arrays.supply), len(arrays.demand), arrays.n_sites, own_rows, own_rows]
        numbers = np.split(np.arange(sum(sizes)), np.cumsum(sizes)[:-1])
        self._supply_rows, self._demand_rows, self._split_rows = numbers[:3]
        self._balance_rows, self._mix_rows = np.zeros((2, self.n_curves), np.intp)
        self._balance_rows[~self._on_links], self._mix_rows[~self._on_links] = numbers[3:]
        self._first_cut_row = sum(sizes)
        lower, upper = np.repeat([-np.inf, -np.inf, 0, 0, 1], sizes), np.repeat([1.0, 1, 0, 0, 1], sizes)
        self.lp = LinearProgramme(lower, upper, tracker)

    def _needing_mixes(self) -> Bools:
        return self._curves.bent

    def _add_curves(self) -> None:
        arrays, plants = self.arrays, np.arange(self.arrays.n_sites)
        per_demand = np.divide(self.unit, arrays.demand, out=np.zeros(len(arrays.demand)), where=arrays.demand > 0)
        rows = np.column_stack([self._balance_rows, self._balance_rows])
        per_flow, sale = np.full((self.n_curves, 2), -1.0), np.zeros(self.n_curves)
        rows[plants, 1], per_flow[plants, 1] = self._split_rows, 1
        rows[arrays.terminal_curves, 1] = self._split_rows
        rows[arrays.local_curves, 1], per_flow[arrays.local_curves, 1] = self._demand_rows, per_demand
        per_flow[arrays.local_curves[self.trucked_modes], 0] = -per_demand
        sale[arrays.local_curves] = arrays.revenue * self.unit / self.money
        per_flow[len(arrays.curve_max) :] = 0
        exponents = self._curves.exponents
        curves = CurveTable(self._curves.factors * self.unit**exponents / self.money, exponents)
        self.breakpoints = Breakpoints(self.lp, curves, sale, self._mix_rows, rows, per_flow)
        self.breakpoints.add(*self._first_breakpoints())

    def _first_breakpoints(self) -> tuple[Ints, Floats]:
        """Zero, the maximum and one grid for all: cuts can compare two curves only at a breakpoint of both."""
        arrays, top = self.arrays, self._curve_max / self.unit
        at_site = np.arange(arrays.n_sites + arrays.terminal_curves.size)
        gridded, charged = self._curves.bent, self._curves.has_fixed_charge
        gridded[at_site] = True
        charged[at_site] = charged[at_site].any()
        grid = np.tile(np.append(_GRID_STEPS, [1.5, 2, 3, 5]), (self.n_curves, 1))
        grid[arrays.local_curves] *= arrays.delivered[:, None, None]
        self._site_min = np.minimum(arrays.site_min / self.unit, top[: arrays.n_sites])
        minimum = np.append(self._site_min, np.zeros(self.n_curves - arrays.n_sites))
        on_grid = np.where(gridded[:, None] & (grid < top[:, None] / 1.02), grid, 0)
        just_open = np.where(charged & (top > 0), JUST_OPEN, 0)
        candidates = np.column_stack([on_grid, top, minimum, just_open, np.zeros(self.n_curves)])
        candidates.sort(axis=1)
        distinct = np.diff(candidates, axis=1, prepend=-1) > 0
        distinct[self._on_links] = False
        return np.nonzero(distinct)[0], candidates[distinct]

    def _add_pipes(self) -> None:
        """A pipe is built to the extent `load + spare`, so no row need tie its flow to its cost."""
        arrays = self.arrays
        self.pipe_cost, self.pipe_max = arrays.pipe_cost / self.money, arrays.pipe_max / self.unit
        self.pipe_load = self.pipe_spare = np.zeros(0, np.intp)
        self.pipe_paying = np.zeros((1, 0), np.intp)  # by pipe, the columns through which it can be paid for
        if arrays.pipe_mode is None or not len(self.pipe_cost):
            return
        terminals, centres = arrays.terminal_curves[arrays.pipe_mode], arrays.local_curves[arrays.pipe_mode]
        node_rows = self._balance_rows[np.append(terminals, centres)]
        rows = np.column_stack([node_rows[arrays.pipe_tail], node_rows[arrays.n_sites + arrays.pipe_head]])
        leaving = np.where(arrays.pipe_tail < arrays.n_sites, 1 / arrays.delivered[arrays.pipe_mode], -1)
        values = np.column_stack([leaving * self.pipe_max, self.pipe_max])
        self.pipe_load = self.lp.add_columns(self.pipe_cost, 1, rows, values)
        self.pipe_spare = self.lp.add_columns(self.pipe_cost, 1, rows, 0 * values)
        self.pipe_paying = np.array([self.pipe_load, self.pipe_spare])

    def _add_fans(self) -> None:
        arrays, plants = self.arrays, np.arange(self.arrays.n_sites)

        def whole(cost: Floats, size: Floats) -> Floats:
            return np.multiply(cost, size / self.money, out=np.full(cost.shape, np.inf), where=size > 0)

        feed_cost = whole(arrays.feed_cost.T, arrays.supply)
        self.fans = [Fan(arrays.supply / self.unit, feed_cost, self._supply_rows, self._balance_rows[plants], plants)]
        for mode in self.trucked_modes:
            local, terminals = arrays.local_curves[mode], arrays.terminal_curves[mode]
            direct = self._on_links[local]
            net = np.where(direct, arrays.curves[local].cost(np.ones(len(local))) - arrays.revenue, 0)
            cost = whole(arrays.truck_cost[mode] + net, arrays.demand)
            rows = np.where(direct, self._demand_rows, self._balance_rows[local])
            size = arrays.demand / arrays.delivered[mode] / self.unit
            self.fans.append(Fan(size, cost, rows, self._balance_rows[terminals], terminals))
        few = sum(fan.cost.size for fan in self.fans) <= _ALL_LINKS_UP_TO
        for fan in self.fans:
            fan.add_cheapest(self.lp, np.inf if few else _FIRST_REACH, 2 if fan is self.fans[0] else 0)

    def limit(self, lower: Floats, upper: Floats) -> None:
        """Hold each choice within its limits. A curve's limits must be among its breakpoints."""
        points, pipes = self.breakpoints, slice(self.n_curves, None)
        barred = (points.flow < lower[points.curve]) | (points.flow > upper[points.curve])
        if len(changed := np.flatnonzero(barred != self._barred)):
            self.lp.set_bounds(points.column[changed], np.zeros(len(changed)), np.where(barred[changed], 0, np.inf))
        moved = (lower[pipes] != self.lower[pipes]) | (upper[pipes] != self.upper[pipes])
        if len(changed := np.flatnonzero(moved)):
            self._limit_pipes(changed, lower[pipes][changed], upper[pipes][changed])
        self._barred, self.lower, self.upper = barred, lower.copy(), upper.copy()

    def _limit_pipes(self, changed: Ints, built: Floats, allowed: Floats) -> None:
        self.lp.set_bounds(self.pipe_load[changed], 0 * built, allowed)
        self.lp.set_bounds(self.pipe_spare[changed], built, allowed)
        self.lp.set_costs(self.pipe_load[changed], self.pipe_cost[changed] * (1 - built))

    def pipe_stakes(self, point: Point) -> tuple[Floats, Floats]:
        """By pipe: what `point` pays for it, and what it leaves unpaid."""
        in_use = point.pipe_load * self.pipe_max > ZERO
        return self.pipe_cost * point.pipe_built, in_use * self.pipe_cost * (1 - point.pipe_built)

    def design(self, point: Point) -> Flows:
        arrays, trucked = self.arrays, np.zeros(self.arrays.truck_cost.shape)
        for mode, shares in zip(self.trucked_modes, point.shares[1:], strict=True):
            trucked[mode] = shares * arrays.demand
        return Flows(arrays, (point.shares[0] * arrays.supply).T, trucked, point.pipe_load * arrays.pipe_max)

    def further_cuts(self, point: Point, least: float) -> Iterable[Cut]:
        """Those on the further curves."""
        return ()

    def add_breakpoint(self, curve: int, flow: float) -> None:
        in_cuts: dict[int, float] = {}
        for row, cut in enumerate(self.cuts, self._first_cut_row):
            for term in cut.capped:
                if term.curve == curve:
                    in_cuts[row] = term.scale * min(flow, term.knee) + term.slope * flow
        self.breakpoints.add(np.array([curve]), np.array([flow]), in_cuts)
        self._barred = np.append(self._barred, False)

    def add_rules(self, rules: list[Cut], *, equal: bool = False) -> None:
        """Rows that are never dropped. They must come before any cut."""
        self.add_cuts(rules, equal=equal)
        self._n_rules = len(self.cuts)

    def add_cuts(self, cuts: list[Cut], *, equal: bool = False) -> None:
        starts: list[int] = []
        columns: list[int] = []
        values: list[float] = []
        flows_of, columns_of = self.breakpoints.flows_of, self.breakpoints.columns_of
        for cut in cuts:
            starts.append(len(columns))
            columns += cut.columns
            values += cut.values
            for curve, knee, scale, slope in cut.capped:
                columns += columns_of[curve][1:]
                values += [scale * (flow if flow < knee else knee) + slope * flow for flow in flows_of[curve][1:]]
        self.lp.add_rows(starts, columns, values, [cut.limit for cut in cuts], equal=equal)
        self.cuts += cuts
        self._idle = np.append(self._idle, np.zeros(len(cuts), np.intp))

    def drop_idle_cuts(self, solves: int) -> None:
        """Drop the cuts that had no price in so many solves running."""
        idle = self._idle >= solves
        idle[: self._n_rules] = False
        if idle.sum() > 10 + 0.1 * (len(idle) - self._n_rules):
            self.lp.delete_rows(self._first_cut_row + np.flatnonzero(idle))
            self.cuts = [cut for cut, dropped in zip(self.cuts, idle.tolist(), strict=True) if not dropped]
            self._idle = self._idle[~idle]

    def solve(self, beaten: float = -np.inf) -> Point | None:
        """Solve, then add the links that would pay. None if no design here earns more than `beaten`."""
        while True:
            complete = all(fan.complete for fan in self.fans)
            outcome = self.lp.solve(-beaten / self.money if complete else np.inf)
            if outcome is Outcome.OPTIMAL:
                break
            if complete or not self._add_links_against_infeasibility():
                return None
        objective, values, duals = self.lp.read()
        self._idle = np.where(np.abs(duals[self._first_cut_row :]) < ZERO, self._idle + 1, 0)
        added, gain = map(sum, zip(*(fan.price(self.lp, duals) for fan in self.fans), strict=True))
        bound = (gain - objective) * self.money
        return (
            Point(self, -objective * self.money, bound, np.append(values, 0), duals, not added)
            if bound > beaten
            else None
        )

    def _add_links_against_infeasibility(self) -> int:
        ray = self.lp.infeasibility_ray()
        if ray is None:
            return sum(fan.add(self.lp, np.ones(fan.cost.shape, bool)) for fan in self.fans)
        return sum(fan.price(self.lp, ray / np.abs(ray).max(), ray=True)[0] for fan in self.fans)
