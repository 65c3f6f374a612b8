"""Improving each place's best change by successive linear programming, as the solver polishes a design.

The curves are replaced by their tangents after the change, and the place is paid what the change needs to break even.
A solution that then gains needs less (Dinkelbach's iteration for a ratio). Every link that is open may be used, so
this shares out feed and sales in ways that no layout allows.
"""

import numpy as np
from scipy import sparse

from spatialh2.common.array_types import Floats, Ints
from spatialh2.network.margins.changes import Network
from spatialh2.network.margins.programmes import REWARD_MULTIPLE, ChangeProgramme


class Polisher:
    """Polishes changes to one design, on a programme with all of its links."""

    def __init__(self, network: Network, programme: ChangeProgramme) -> None:
        self._network = network
        self._programme = programme
        # An idle curve that is not linear, or whose plant has rules to keep, gets a slope that no sale repays.
        prohibitive = REWARD_MULTIPLE * max(np.abs(network.arrays.revenue).max(), 1)
        is_barred = network.curves.is_nonlinear
        is_barred[: network.arrays.n_sites] |= (network.arrays.site_least > 0) | network.arrays.is_in_group
        self._idle_slopes = np.where(is_barred, prohibitive, network.curves.linear_factor)

    def polished(self, totals_after: Floats, own_totals: Ints, payments: Floats) -> list[sparse.csr_array]:
        """The next change, if there is one.

        `totals_after` are those of the change so far. A kg a day in each of `own_totals` earns its entry in `payments`.
        """
        network = self._network
        arrays = network.arrays
        flows = totals_after[: network.n_curves]
        is_in_use = flows > network.rounding_kg_per_day
        slopes = np.where(is_in_use, network.curves.slope(np.where(is_in_use, flows, 1)), self._idle_slopes)
        unit_cost = network.unit_cost(slopes)
        unit_cost[own_totals] -= payments
        self._programme.set_costs(unit_cost)
        with_least_size = np.flatnonzero(is_in_use[: arrays.n_sites] & (arrays.site_least > 0))
        change = self._programme.solve_within(network.running(with_least_size))
        return [] if change is None else [self._programme.on_links(change)]
