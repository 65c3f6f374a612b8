"""The exact best design of a grid, by best-first search."""

import numpy as np

from spatialh2.common.array_types import Ints
from spatialh2.companions.offgrid.model.costs import Prices
from spatialh2.companions.offgrid.model.dispatch import BATTERY, PV, System
from spatialh2.companions.offgrid.model.grid import Axes
from spatialh2.companions.offgrid.model.outcomes import Choice, Outcomes
from spatialh2.companions.offgrid.model.screening import bound_designs

# Designs are simulated in batches that double. A small first one wastes little if the best comes early. Compiled code
# cannot be interrupted, so the largest is a fraction of a second's work.
_FIRST_BATCH = 64
_LARGEST_BATCH = 2048


class GridSearch:
    """Tries designs in the order of a lower bound on their net cost, until none left can beat the incumbent.

    Dispatch takes no notice of prices, so what has been simulated serves every later call of `best`.

    Attributes
    ----------
    bounds
        What is proven of each design without simulating it.
    simulated
        How many designs have been simulated so far.
    """

    def __init__(self, system: System, axes: Axes, most_unmet_kwh: float) -> None:
        self.bounds = bound_designs(system, axes, most_unmet_kwh)
        self.simulated = 0
        self._system = system
        self._axes = axes
        self._most_unmet_kwh = most_unmet_kwh
        self._shape = tuple(len(axis) for axis in axes)
        self._load_kwh = float(system.load_kw.sum())
        # By place in the flattened grid: the designs that may be feasible, and are not yet simulated.
        may_be_feasible = self.bounds.meets_peaks & self.bounds.balances
        self._is_untried = np.broadcast_to(may_be_feasible, self._shape).flatten()
        # A row or an item for each design that was simulated and found feasible.
        self._feasible_designs = np.empty((0, len(axes)))
        self._served_kwh = np.empty(0)
        self._surplus_kwh = np.empty(0)

    def best(self, prices: Prices) -> Choice | None:
        """The feasible design of least net cost at these prices, or None if none is feasible."""
        most_income = prices.income(self._load_kwh, self.bounds.most_surplus_kwh)
        lower_bounds = (prices.annual_cost(np.ix_(*self._axes)) - most_income).ravel()

        incumbent, cost_to_beat = self._incumbent(prices)
        candidates = np.flatnonzero(self._is_untried & (lower_bounds < cost_to_beat))
        queue = candidates[np.argsort(lower_bounds[candidates], kind="stable")]
        batch_size = _FIRST_BATCH
        while len(queue) > 0 and lower_bounds[queue[0]] < cost_to_beat:
            found_feasible = self._simulate(queue[:batch_size])
            if found_feasible:
                incumbent, cost_to_beat = self._incumbent(prices)
            queue = queue[batch_size:]
            batch_size = min(2 * batch_size, _LARGEST_BATCH)
        return incumbent

    def _simulate(self, batch: Ints) -> bool:
        """Simulate the designs at these places of the flattened grid, and say whether any is feasible."""
        steps_by_axis = np.unravel_index(batch, self._shape)
        designs = np.column_stack([axis[steps] for axis, steps in zip(self._axes, steps_by_axis, strict=True)])
        # Neighbours with the same PV and battery share the battery's year.
        designs = designs[np.lexsort((designs[:, BATTERY], designs[:, PV]))]
        outcomes = Outcomes.of(self._system, designs, self._most_unmet_kwh)
        self._is_untried[batch] = False
        self.simulated += len(batch)

        feasible = outcomes.feasible(self._most_unmet_kwh)
        self._feasible_designs = np.vstack([self._feasible_designs, designs[feasible]])
        self._served_kwh = np.append(self._served_kwh, self._load_kwh - outcomes.unmet_kwh[feasible])
        self._surplus_kwh = np.append(self._surplus_kwh, outcomes.surplus_kwh[feasible])
        return bool(feasible.any())

    def _incumbent(self, prices: Prices) -> tuple[Choice | None, float]:
        """The best design simulated so far, and its net cost, which is infinite while there is none."""
        if len(self._feasible_designs) == 0:
            return None, np.inf
        annual_costs = prices.annual_cost(self._feasible_designs.T)
        net_costs = annual_costs - prices.income(self._served_kwh, self._surplus_kwh)
        row = np.argmin(net_costs)
        incumbent = Choice(
            design=self._feasible_designs[row],
            annual_cost=float(annual_costs[row]),
            served_kwh=float(self._served_kwh[row]),
            surplus_kwh=float(self._surplus_kwh[row]),
        )
        return incumbent, incumbent.net_cost(prices)
