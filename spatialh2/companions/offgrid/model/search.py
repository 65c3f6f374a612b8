"""The exact best design of a grid."""

from typing import NamedTuple

import numpy as np

from spatialh2.common.array_types import Bools, Floats, Ints
from spatialh2.companions.offgrid.model.costs import Prices
from spatialh2.companions.offgrid.model.dispatch import BATTERY, CLOSING_KG, PV, System, try_designs
from spatialh2.companions.offgrid.model.screening import bounds
from spatialh2.companions.offgrid.model.site import Axes

# Compiled code cannot be interrupted, so it is given a fraction of a second's work at a time.
_FIRST_BATCH, _LARGEST_BATCH = 64, 2048


class Outcomes(NamedTuple):
    worst_unmet_kwh: Floats
    unmet_kwh: Floats
    surplus_kwh: Floats
    drawn_down_kg: Floats

    @classmethod
    def of(cls, system: System, designs: Floats, stop_at_kwh: float = np.inf) -> "Outcomes":
        figures = np.empty((len(designs), len(cls._fields)))
        try_designs(system, np.ascontiguousarray(designs, float), stop_at_kwh, figures)
        return cls(*figures.T)

    def feasible(self, most_unmet_kwh: float) -> Bools:
        return (self.worst_unmet_kwh <= most_unmet_kwh) & (self.drawn_down_kg <= CLOSING_KG)


class Choice(NamedTuple):
    design: Floats
    annual_cost: float
    served_kwh: float
    surplus_kwh: float

    def net_cost(self, prices: Prices) -> float:
        """What is minimised: the cost, less any income."""
        return self.annual_cost - prices.income(self.served_kwh, self.surplus_kwh)


class GridSearch:
    """Tries designs in the order of a lower bound on their net cost, until none left can beat the best.

    Dispatch takes no notice of prices, so what has been simulated serves every later question.
    """

    def __init__(self, system: System, axes: Axes, most_unmet_kwh: float) -> None:
        self._system, self._axes, self._most_unmet_kwh = system, axes, most_unmet_kwh
        self._shape, self._load_kwh = tuple(map(len, axes)), float(system.load_kw.sum())
        self.bounds = bounds(system, axes, most_unmet_kwh)
        self._untried = np.broadcast_to(self.bounds.meets_peaks & self.bounds.balances, self._shape).flatten()
        self._feasible = np.empty((0, len(axes) + 2))  # the sizes, the load served and the surplus
        self.simulated = 0

    def best(self, prices: Prices) -> Choice | None:
        income = prices.income(self._load_kwh, self.bounds.most_surplus_kwh)
        least = (prices.annual_cost(np.ix_(*self._axes)) - income).ravel()
        best = self._best_known(prices)
        queue = np.flatnonzero(self._untried & (least < (best.net_cost(prices) if best else np.inf)))
        queue, size = queue[np.argsort(least[queue], kind="stable")], _FIRST_BATCH
        while len(queue) and not (best and best.net_cost(prices) <= least[queue[0]]):
            if self._simulate(queue[:size]):
                best = self._best_known(prices)
            queue, size = queue[size:], min(2 * size, _LARGEST_BATCH)
        return best

    def _simulate(self, batch: Ints) -> bool:
        steps = np.unravel_index(batch, self._shape)
        designs = np.column_stack([axis[step] for axis, step in zip(self._axes, steps, strict=True)])
        designs = designs[np.lexsort((designs[:, BATTERY], designs[:, PV]))]
        outcomes = Outcomes.of(self._system, designs, self._most_unmet_kwh)
        rows = np.column_stack([designs, self._load_kwh - outcomes.unmet_kwh, outcomes.surplus_kwh])
        feasible = outcomes.feasible(self._most_unmet_kwh)
        self._feasible = np.vstack([self._feasible, rows[feasible]])
        self._untried[batch] = False
        self.simulated += len(batch)
        return bool(feasible.any())

    def _best_known(self, prices: Prices) -> Choice | None:
        if not len(self._feasible):
            return None
        *sizes, served, surplus = self._feasible.T
        costs = prices.annual_cost(sizes)
        at = np.argmin(costs - prices.income(served, surplus))
        return Choice(self._feasible[at, :-2], float(costs[at]), float(served[at]), float(surplus[at]))
