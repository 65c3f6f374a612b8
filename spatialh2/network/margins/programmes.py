"""A linear programme whose columns are the changes on some links of a design, and whose rows are their totals."""

import highspy
import numpy as np
from scipy import sparse

from spatialh2.common.array_types import Floats, Ints
from spatialh2.network.margins.changes import Limits, Network

# A reward that outweighs any cost, as a multiple of the dearest link.
REWARD_MULTIPLE = 1e3
_NOISE_SHARE = 0.01  # of the network's rounding: a smaller change on a link is none
_VERDICTS = (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInfeasible)


class ChangeProgramme:
    """It is solved many times, each time from the last basis.

    Attributes
    ----------
    costs
        By column, as `set_costs` left them.
    has_failed
        Whether HiGHS has ever ended with neither a solution nor a proof that there is none.
    """

    def __init__(self, network: Network, links: Ints, further_columns: sparse.csr_array | None = None) -> None:
        """`further_columns` follow the links, as columns x totals. They are held at zero until given bounds."""
        self._network = network
        self._on_totals = network.totals_of_links[links]
        if further_columns is not None:
            self._on_totals = sparse.vstack([self._on_totals, further_columns], format="csr")
        held = np.zeros(self._on_totals.shape[0] - len(links))
        self._link_cost = np.append(network.link_cost[links], held)
        self._totals, rows = np.unique(self._on_totals.indices, return_inverse=True)
        self._links = links
        self.costs = self._link_cost
        self.has_failed = False

        model = highspy.HighsLp()
        model.num_col_ = len(self._link_cost)
        model.num_row_ = len(self._totals)
        model.col_cost_ = self._link_cost
        model.col_lower_ = np.append(-network.link_flows[links], held)
        model.col_upper_ = np.append(np.full(len(links), np.inf), held)
        model.row_lower_ = (network.least - network.totals)[self._totals]
        model.row_upper_ = (network.most - network.totals)[self._totals]
        model.a_matrix_.start_ = self._on_totals.indptr.tolist()
        model.a_matrix_.index_ = rows.tolist()
        model.a_matrix_.value_ = self._on_totals.data.tolist()
        self.solver = highspy.Highs()
        for option, value in {"output_flag": False, "presolve": "off"}.items():
            self.solver.setOptionValue(option, value)
        self.solver.passModel(model)

    @property
    def dearest(self) -> float:
        """The largest magnitude among the costs."""
        return float(np.abs(self.costs).max(initial=1))

    def set_costs(self, unit_cost: Floats) -> None:
        """Cost each column by its link, and by what it adds to the totals, each of which has a `unit_cost`."""
        self.costs = self._link_cost + self._on_totals @ unit_cost
        self.solver.changeColsCost(len(self.costs), np.arange(len(self.costs), dtype=np.int32), self.costs)

    def set_limits(self, limits: Limits) -> bool:
        """Give these totals a least and a most. The answer is False if one that no column moves is outside them."""
        can_be_met = True
        for total, (least, most) in limits.items():
            now = self._network.totals[total]
            row = int(np.searchsorted(self._totals, total))
            if least <= most and total in self._totals[row : row + 1]:
                self.solver.changeRowBounds(row, least - now, most - now)
            elif not least <= now <= most:
                can_be_met = False
        return can_be_met

    def solve(self) -> Floats | None:
        """The value of each column, or None if there is no solution."""
        self.solver.run()
        status = self.solver.getModelStatus()
        self.has_failed |= status not in _VERDICTS
        if status != highspy.HighsModelStatus.kOptimal:
            return None
        values = np.array(self.solver.getSolution().col_value)
        return np.where(np.abs(values) > _NOISE_SHARE * self._network.rounding_kg_per_day, values, 0)

    def solve_within(self, limits: Limits) -> Floats | None:
        """Solve with these limits, and then put the design's back."""
        values = self.solve() if self.set_limits(limits) else None
        self.set_limits({total: (self._network.least[total], self._network.most[total]) for total in limits})
        return values

    def on_links(self, values: Floats) -> sparse.csr_array:
        """A solution as a change."""
        moved = np.flatnonzero(values[: len(self._links)])
        return sparse.csr_array(
            (values[moved], self._links[moved], [0, len(moved)]), (1, len(self._network.link_flows))
        )

    def totals_after(self, values: Floats) -> Floats:
        """Every total of the design after this change."""
        return self._network.totals + values @ self._on_totals
