"""The relaxation of all periods at once: each has the usual rows and cuts, and additions join them.

It is the convex-combination relaxation of `branch_and_cut.relaxation`, on the `stacked_periods`, with more columns:

- Each addition a_v to a curve's asset is one more concave curve, whose "flow" is its size.
- Each pipeline has a column laid_v from 0 to 1 for each vintage, which bears its cost. The pipeline's choice in a
  period is whether to lay it then.

Three kinds of permanent row join them to the flows, and `capacity_cuts` tightens the first. The image of a schedule is
that of its flows, with each addition on its two neighbouring breakpoints, and laid_v = 1 where a pipeline is laid.
"""

from collections.abc import Iterator

import numpy as np

from spatialh2.common.array_types import Bools, Floats, Ints
from spatialh2.network.branch_and_cut.breakpoints import CappedFlow
from spatialh2.network.branch_and_cut.cut_pool import Cut
from spatialh2.network.branch_and_cut.lp import ZERO_TOLERANCE
from spatialh2.network.branch_and_cut.lp_solution import LpSolution
from spatialh2.network.branch_and_cut.priced_columns import TINY
from spatialh2.network.branch_and_cut.relaxation import ExtraCurves, PipeCosts, Relaxation
from spatialh2.network.curves import CurveTable
from spatialh2.network.multiperiod.capacity_cuts import AssetInPeriod, capacity_cuts
from spatialh2.network.multiperiod.schedule import Schedule
from spatialh2.network.multiperiod.stacked_periods import StackedPeriods
from spatialh2.network.tracker import Tracker


class MultiperiodRelaxation(Relaxation):
    """The LP whose optimum bounds the NPV of every schedule within the limits in force."""

    def __init__(self, arrays: StackedPeriods, tracker: Tracker) -> None:
        horizon = arrays.horizon
        self._stacked = arrays
        self._horizon = horizon
        self._pipe_assets = slice(horizon.n_curves, None)
        present_costs = [curves.times(years) for curves, years in zip(horizon.charges, horizon.years_paid, strict=True)]

        largest = _largest_useful_additions(arrays)
        # The vintage and the asset of each addition that gets a curve.
        self._additions = np.nonzero(largest > ZERO_TOLERANCE * arrays.largest_plant)
        cost_rows = np.ravel_multi_index(self._additions, horizon.load.shape)
        addition_costs = CurveTable.joined(present_costs)[cost_rows]
        super().__init__(arrays, tracker, ExtraCurves(addition_costs, largest[self._additions]))
        self.lp.equilibrate()  # periods differ in size by far more than the places within one do
        self._addition_curves = np.arange(len(arrays.curve_max), self.n_curves)
        self._assets_in_periods = list(self._list_assets_in_periods())

        # Vintages x pipelines. The columns are the same, flattened.
        laying_cost = np.array([curves.factors[self._pipe_assets].sum(axis=1) for curves in present_costs])
        self._laying_cost = laying_cost / self.units.money
        count = laying_cost.size
        self._laid_columns = self.lp.add_columns(
            self._laying_cost.ravel(), upper=1, rows=np.zeros((count, 1), np.intp), values=np.zeros((count, 1))
        )
        self.pipe_paying_columns = self._laid_columns[None, :]

        self.cuts.add_permanent([*self._capacity_rows(), *self._size_limit_rows()])
        # A pipeline may stand in several vintages at once, and `spare` must then take up all of them.
        self.lp.set_bounds(self.pipe_spare, np.zeros(count), np.full(count, np.inf))
        self.cuts.add_permanent(list(self._pipe_rows()), equal=True)

    def _needs_breakpoints(self, curves: CurveTable) -> Bools:
        """Even a linear curve needs them if its flow takes up capacity, since the rows below are written in them."""
        needs_breakpoints = super()._needs_breakpoints(curves).copy()
        needs_capacity = self._horizon.load[:, : self._horizon.n_curves] > 0
        needs_breakpoints[self._stacked.curve_rows[needs_capacity]] = True
        return needs_breakpoints

    def _list_assets_in_periods(self) -> Iterator[AssetInPeriod]:
        """Each curve whose flow takes up capacity, in each period."""
        horizon = self._horizon
        vintages, assets = self._additions
        for period, asset in np.argwhere(horizon.load[:, : horizon.n_curves] > 0).tolist():
            is_standing = (assets == asset) & horizon.stands[vintages, period, assets]
            yield AssetInPeriod(
                flow_curve=int(self._stacked.curve_rows[period, asset]),
                load=float(horizon.load[period, asset]),
                addition_curves=self._addition_curves[is_standing].tolist(),
                existing=float(horizon.existing[period, asset] / self.units.flow),
            )

    def _capacity_rows(self) -> Iterator[Cut]:
        """A flow fits the capacity that stands: `load * x - sum a_v <= existing`.

        The audit asks just this of a schedule, and flows with no cap are exact at its image.
        """
        for asset in self._assets_in_periods:
            if self.root_upper[asset.flow_curve] > 0:
                terms = [CappedFlow(asset.flow_curve, cap=np.inf, scale=asset.load)]
                terms += [CappedFlow(curve, cap=np.inf, scale=-1) for curve in asset.addition_curves]
                yield Cut.on_curves(terms, limit=asset.existing)

    def _size_limit_rows(self) -> Iterator[Cut]:
        """Old and new together keep to the limit on size: `sum a_v <= max(most_standing - existing, 0)`.

        The audit asks that too. The floor of zero keeps the LP feasible if what exists is over by rounding.
        """
        most_standing = self._horizon.most_standing[:, : self._horizon.n_curves] / self.units.flow
        limit_by_curve = np.zeros(len(self._stacked.curve_max))
        limit_by_curve[self._stacked.curve_rows] = most_standing
        for asset in self._assets_in_periods:
            limit = limit_by_curve[asset.flow_curve]
            if asset.addition_curves and np.isfinite(limit):
                terms = [CappedFlow(curve, cap=np.inf, scale=1) for curve in asset.addition_curves]
                yield Cut.on_curves(terms, limit=max(limit - asset.existing, 0))

    def _pipe_rows(self) -> Iterator[Cut]:
        """In each period, a pipeline is built to the extent that it was laid and still stands.

            load + spare - sum of the laid_v that stand = existing

        In a schedule, a pipeline in use has a capacity of at least 1, and its load is at most 1. So its image can take
        spare = capacity - load >= 0. Then load + spare >= 1 for a pipeline in use, which is all the pipe cuts rely on.
        """
        laid_columns = self._laid_columns.reshape(self._laying_cost.shape)
        stands = self._horizon.stands[..., self._pipe_assets]
        existing = self._horizon.existing[:, self._pipe_assets]
        for stacked_pipe, (period, pipe) in enumerate(np.ndindex(laid_columns.shape)):
            standing = laid_columns[stands[:, period, pipe], pipe].tolist()
            yield Cut(
                columns=[self.pipe_load[stacked_pipe], self.pipe_spare[stacked_pipe], *standing],
                coefficients=[1, 1, *(-1 for _ in standing)],
                capped_flows=[],
                limit=float(existing[period, pipe]),
            )

    def _set_pipe_limits(self, pipes: Ints, forced: Floats, allowed: Floats) -> None:
        self.lp.set_bounds(self._laid_columns[pipes], forced, allowed)

    def _laid(self, solution: LpSolution) -> Floats:
        """Vintages x pipelines: the extent to which each is laid."""
        return solution.values[self._laid_columns].reshape(self._laying_cost.shape)

    def pipe_costs(self, solution: LpSolution) -> PipeCosts:
        """What a pipeline in use lacks is put down to the vintages that it is partly laid in, in proportion."""
        shape = self._laying_cost.shape
        laid = self._laid(solution)
        built = solution.pipe_built.reshape(shape)
        is_in_use = (solution.pipe_load * self.pipe_max > ZERO_TOLERANCE).reshape(shape)
        lacking = np.where(is_in_use, np.maximum(1 - built, 0), 0)
        # The share by which a vintage would have to grow, for the worst of the periods that it stands in.
        stands = self._horizon.stands[..., self._pipe_assets]
        growth = np.where(stands, lacking / np.maximum(built, TINY), 0).max(axis=1, initial=0)
        paid = laid * self._laying_cost
        unpaid = laid * growth * self._laying_cost
        return PipeCosts(paid.ravel(), unpaid.ravel())

    def extra_cuts(self, solution: LpSolution, least_violation: float) -> Iterator[Cut]:
        """The capacity cuts that `solution` violates."""
        for asset in self._assets_in_periods:
            if solution.curve_flow[asset.flow_curve]:
                yield from capacity_cuts(solution, asset, least_violation)

    def flows(self, solution: LpSolution) -> Schedule:
        """The flows and additions of `solution`. Pipelines may be laid in part, until it is cleaned."""
        flows = super().flows(solution)
        added = np.zeros(self._horizon.load.shape)
        added[self._additions] = solution.curve_flow[self._addition_curves] * self.units.flow
        added[:, self._pipe_assets] = self._laid(solution)
        return Schedule(self._stacked, flows.feed, flows.trucked, flows.piped, added)


def _largest_useful_additions(arrays: StackedPeriods) -> Floats:
    """Vintages x curves: the most that an addition may be, or that any period in which it stands could need.

    A larger one can be cut down to this and still carry the same flows. That loses nothing, provided that no charge
    falls as its addition grows. So the bound holds although the LP has no larger additions.
    """
    horizon = arrays.horizon
    curves = slice(horizon.n_curves)
    most_needed = horizon.load[:, curves] * arrays.curve_max[arrays.curve_rows] - horizon.existing[:, curves]
    if arrays.pipe_mode is not None:
        period = horizon.periods[0]
        out_of_reach_of_pipes = np.delete(period.local_curves[arrays.pipe_mode], period.pipe_head)
        most_needed[:, out_of_reach_of_pipes] = 0
    most_needed_while_standing = np.where(horizon.stands[..., curves], most_needed, 0).max(axis=1)
    return np.minimum(most_needed_while_standing, horizon.most_added[:, curves])
