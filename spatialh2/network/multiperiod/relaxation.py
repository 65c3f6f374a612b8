"""The relaxation of all periods at once: each has the usual rows and cuts, and additions join them."""

from collections.abc import Iterator

import numpy as np

from spatialh2.common.array_types import Bools, Floats, Ints
from spatialh2.network.branch_and_cut.breakpoints import Capped
from spatialh2.network.branch_and_cut.lp_solution import ZERO, Cut, Point
from spatialh2.network.branch_and_cut.relaxation import Relaxation
from spatialh2.network.curves import CurveTable
from spatialh2.network.multiperiod.capacity_cuts import Carrier, capacity_cuts
from spatialh2.network.multiperiod.horizon import Stacked
from spatialh2.network.multiperiod.schedule import Schedule
from spatialh2.network.tracker import Tracker


class LinkedRelaxation(Relaxation):
    """Each addition is one more curve, and a pipe's choice in a period is whether to lay it then."""

    def __init__(self, arrays: Stacked, tracker: Tracker) -> None:
        self._stacked, self._horizon = arrays, arrays.horizon
        horizon, curves = self._horizon, slice(self._horizon.n_curves)
        most_needed = horizon.load[:, curves] * arrays.curve_max[arrays.curve_rows] - horizon.existing[:, curves]
        if (mode := arrays.pipe_mode) is not None:
            first = horizon.periods[0]
            most_needed[:, np.delete(first.local_curves[mode], first.pipe_head)] = 0  # no pipe leads there
        largest = np.where(horizon.stands[..., curves], most_needed, 0).max(axis=1)
        largest = np.minimum(largest, horizon.most_added[:, curves])
        self._additions = np.nonzero(largest > ZERO * arrays.largest_plant)
        costs = [each.times(years) for each, years in zip(horizon.charges, horizon.years_paid, strict=True)]
        rows = np.ravel_multi_index(self._additions, horizon.load.shape)
        super().__init__(arrays, tracker, (CurveTable.joined(costs)[rows], largest[self._additions]))
        self.lp.equilibrate()  # periods differ in size by far more than the places within one do
        self._addition_curves = np.arange(len(arrays.curve_max), self.n_curves)
        self._carriers = list(self._find_carriers())
        self._lay_cost = np.array([each.factors[horizon.n_curves :].sum(axis=1) for each in costs]) / self.money
        self._laid = self.lp.add_columns(self._lay_cost.ravel(), 1, *np.zeros((2, self._lay_cost.size, 1), np.intp))
        self.pipe_paying = self._laid[None, :]
        self.add_rules([*self._capacity_rules(), *self._size_rules()])
        self.add_rules(list(self._pipe_rules()), equal=True)

    def _needing_mixes(self) -> Bools:
        needing = super()._needing_mixes()
        needing[self._stacked.curve_rows[self._horizon.load[:, : self._horizon.n_curves] > 0]] = True
        return needing

    def _find_carriers(self) -> Iterator[Carrier]:
        horizon, (vintages, assets) = self._horizon, self._additions
        for period, asset in np.argwhere(horizon.load[:, : horizon.n_curves] > 0).tolist():
            standing = self._addition_curves[(assets == asset) & horizon.stands[vintages, period, assets]]
            existing, flow = horizon.existing[period, asset] / self.unit, int(self._stacked.curve_rows[period, asset])
            yield Carrier(flow, float(horizon.load[period, asset]), standing.tolist(), float(existing))

    def _capacity_rules(self) -> Iterator[Cut]:
        for flow, load, additions, existing in self._carriers:
            if self.upper[flow] > 0:
                terms = [Capped(flow, np.inf, load), *(Capped(each, np.inf, -1) for each in additions)]
                yield Cut([], [], terms, existing)

    def _size_rules(self) -> Iterator[Cut]:
        most = np.zeros(len(self._stacked.curve_max))
        most[self._stacked.curve_rows] = self._horizon.most_standing[:, : self._horizon.n_curves] / self.unit
        for flow, _, additions, existing in self._carriers:
            if additions and np.isfinite(most[flow]):
                yield Cut([], [], [Capped(each, np.inf, 1) for each in additions], max(most[flow] - existing, 0))

    def _pipe_rules(self) -> Iterator[Cut]:
        """In each period, a pipe is built to the extent that it was laid and still stands."""
        pipes, laid = slice(self._horizon.n_curves, None), self._laid.reshape(self._lay_cost.shape)
        stands, existing = self._horizon.stands[..., pipes], self._horizon.existing[:, pipes]
        self.lp.set_bounds(self.pipe_spare, np.zeros(laid.size), np.full(laid.size, np.inf))
        for number, (period, pipe) in enumerate(np.ndindex(laid.shape)):
            standing = laid[stands[:, period, pipe], pipe].tolist()
            columns = [self.pipe_load[number], self.pipe_spare[number], *standing]
            yield Cut(columns, [1, 1, *[-1] * len(standing)], [], float(existing[period, pipe]))

    def _limit_pipes(self, changed: Ints, built: Floats, allowed: Floats) -> None:
        self.lp.set_bounds(self._laid[changed], built, allowed)

    def pipe_stakes(self, point: Point) -> tuple[Floats, Floats]:
        """What a pipe in use lacks is put down to the vintages that it is partly laid in."""
        shape, stands = self._lay_cost.shape, self._horizon.stands[..., self._horizon.n_curves :]
        laid, built = point.values[self._laid].reshape(shape), point.pipe_built.reshape(shape)
        lacking = (point.pipe_load * self.pipe_max > ZERO).reshape(shape) * np.maximum(1 - built, 0)
        unpaid = laid * (stands * lacking / np.maximum(built, 1e-300)).max(axis=1, initial=0) * self._lay_cost
        return (laid * self._lay_cost).ravel(), unpaid.ravel()

    def further_cuts(self, point: Point, least: float) -> Iterator[Cut]:
        for carrier in self._carriers:
            if point.curve_flow[carrier.flow]:
                yield from capacity_cuts(point, carrier, least)

    def design(self, point: Point) -> Schedule:
        flows, added = super().design(point), np.zeros(self._horizon.load.shape)
        added[self._additions] = point.curve_flow[self._addition_curves] * self.unit
        added[:, self._horizon.n_curves :] = point.values[self._laid].reshape(self._lay_cost.shape)
        return Schedule(self._stacked, flows.feed, flows.trucked, flows.piped, added)
