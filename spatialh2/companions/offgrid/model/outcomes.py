"""The two-year test of a design, and what is kept of a design that is chosen."""

from typing import NamedTuple, Self

import numpy as np

from spatialh2.common.array_types import Bools, Floats
from spatialh2.companions.offgrid.model.costs import Prices
from spatialh2.companions.offgrid.model.dispatch import CLOSING_KG, System, try_designs


class Outcomes(NamedTuple):
    """How designs fare in two years, the first from a full tank. Each array has an item for each design."""

    worst_unmet_kwh: Floats  # in either year
    unmet_kwh: Floats  # in the second year
    surplus_kwh: Floats  # in the second year
    drawn_down_kg: Floats  # the hydrogen by which the second year ends below its start

    @classmethod
    def of(cls, system: System, designs: Floats, stop_at_kwh: float = np.inf) -> Self:
        """Simulate designs, of shape (designs, 6). Each is given up once more than `stop_at_kwh` is unmet in a year."""
        outcomes = np.empty((len(designs), len(cls._fields)))
        try_designs(system, np.ascontiguousarray(designs, float), stop_at_kwh, outcomes)
        return cls(*outcomes.T)

    def feasible(self, most_unmet_kwh: float) -> Bools:
        """Which designs serve enough of the load in both years, and do not live on their first tankful."""
        return (self.worst_unmet_kwh <= most_unmet_kwh) & (self.drawn_down_kg <= CLOSING_KG)


class Choice(NamedTuple):
    """A design, with its yearly cost and the energy that it can earn from."""

    design: Floats
    annual_cost: float
    served_kwh: float
    surplus_kwh: float

    def net_cost(self, prices: Prices) -> float:
        """What is minimised: the cost, less any income."""
        return self.annual_cost - prices.income(self.served_kwh, self.surplus_kwh)
