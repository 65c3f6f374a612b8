"""What a design costs in a year."""

from typing import Any, NamedTuple

import numpy as np

from spatialh2.common.array_types import Floats
from spatialh2.companions.offgrid.settings.document import Design, OffgridSettings
from spatialh2.economics.finance import capital_recovery_factor

SIZES = tuple(Design.model_fields)
COMPONENTS = ("pv", "fuel_cell", "tank", "electrolyser", "gasifier", "battery")
UNITS = ("kW", "kW", "kg", "kW", "kg/h", "kWh")
PRICE_KEYS = ("capital_per_kw",) * 2 + (
    "capital_per_kg",
    "capital_per_kw",
    "capital_per_kg_per_hour",
    "capital_per_kwh",
)


class Prices(NamedTuple):
    """Each array has an item for each component."""

    capital: Floats  # for each unit of size
    recovery_share: Floats
    upkeep_share: Floats
    upkeep_per_unit: Floats
    upkeep_fixed: Floats
    per_kwh_served: float  # these two are zero unless the goal is profit
    per_kwh_surplus: float

    @classmethod
    def of(cls, settings: OffgridSettings) -> "Prices":
        parts, sells = [getattr(settings, name) for name in COMPONENTS], settings.goal == "profit"
        return cls(
            np.array([getattr(part, key) for part, key in zip(parts, PRICE_KEYS, strict=True)], float),
            np.array([capital_recovery_factor(settings.discount_rate, part.life_years) for part in parts]),
            np.array([part.upkeep_share for part in parts], float),
            np.array([getattr(part, "upkeep_per_kw_year", 0) for part in parts], float),
            np.array([part.upkeep_per_year for part in parts], float),
            sells * settings.electricity_price_per_kwh,
            sells * settings.feed_in_price_per_kwh,
        )

    def scaled(self, component: int, factor: float) -> "Prices":
        return self._replace(capital=np.where(np.arange(len(COMPONENTS)) == component, factor, 1) * self.capital)

    def repayment(self, component: int, size: Any) -> Any:
        return self.capital[component] * size * self.recovery_share[component]

    def upkeep(self, component: int, size: Any) -> Any:
        per_unit = self.capital[component] * self.upkeep_share[component] + self.upkeep_per_unit[component]
        return per_unit * size + self.upkeep_fixed[component] * (size > 0)

    def annual_cost(self, sizes: Any) -> Any:
        """`sizes` has a number or an array for each component, and these broadcast."""
        return sum(self.repayment(at, size) + self.upkeep(at, size) for at, size in enumerate(sizes))

    def income(self, served_kwh: Any, surplus_kwh: Any) -> Any:
        return self.per_kwh_served * served_kwh + self.per_kwh_surplus * surplus_kwh
