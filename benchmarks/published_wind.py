"""The wind paper's arithmetic AS PUBLISHED, errors included, set against its printed figures. For validation only.

Usage: python benchmarks/published_wind.py
docs/wind-errata.md lists the errors. `spatialh2 wind` does not use any of this.
"""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from measuring import header, row

from spatialh2.companions.shared.turbines.weibull import Weibull
from spatialh2.economics.finance import annuity_factor, capital_recovery_factor, discount_factor, rate_of_return

FIRST_YEAR_KWH = 338_936
TURBINE, CONVERTER = 140_000, 6_363.5
CAPITAL = TURBINE + CONVERTER
KG_PER_KWH = 0.9 / 55.6
LIFE, ELECTROLYSER_LIFE, REPLACEMENTS = 20, 7, [8, 16]
WIND = Weibull.of_mean(6.8985)
# Half a unit of the last printed digit, unless the paper rounded along the way.
TOLERANCES = {
    "electricity_mwh": 0.5,
    "total_electricity_mwh": 0.5,
    "hydrogen_tonnes": 0.005,
    "total_hydrogen_tonnes": 0.03,
    "income": 0.15,
    "discounted_cost": 0.15,
    "electricity_payback_years": 0.006,
    "hydrogen_payback_years": 0.006,
    "electricity_return_percent": 0.001,
    "hydrogen_return_percent": 0.002,
    "lcoe_per_kwh": 0.00005,
    "lcoh_per_kg": 0.001,
}


def capacity_factor():
    """Equation 3, whose last term divides the cut-out speed by the shape and not the scale."""
    shape, scale = WIND
    low, high = (3.5 / scale) ** shape, (10 / scale) ** shape
    return (math.exp(-low) - math.exp(-high)) / (high - low) - math.exp(-((20 / shape) ** shape))


@dataclass(frozen=True)
class AsPublished:
    degradation: float = 0
    rate: float = 0
    displaced: float = 0
    price: float = 8
    year: float = 1

    def kwh(self, years):
        return FIRST_YEAR_KWH / (1 + self.degradation) ** np.arange(years)

    def net_upkeep(self):
        return 0.06 * CAPITAL - FIRST_YEAR_KWH * self.displaced * 36.3 / 1000

    def electrolyser_cost(self):
        return 384 * 0.9 * self.kwh(ELECTROLYSER_LIFE).mean() / (8760 * capacity_factor() * 0.75)

    def electricity_mwh(self):
        return self.kwh(int(self.year))[-1] / 1000

    def total_electricity_mwh(self):
        return self.kwh(LIFE).sum() / 1000

    def hydrogen_tonnes(self):
        return self.electricity_mwh() * KG_PER_KWH

    def total_hydrogen_tonnes(self):
        return self.kwh(ELECTROLYSER_LIFE).sum() * KG_PER_KWH / 1000

    def income(self):
        return 120 * self.electricity_mwh()

    def discounted_cost(self):
        return self.net_upkeep() * float(discount_factor(self.rate, self.year))

    def lcoe_per_kwh(self):
        """Costs are discounted, and energy is not."""
        replacements = CONVERTER * discount_factor(self.rate, REPLACEMENTS).sum()
        return (CAPITAL + self.net_upkeep() * annuity_factor(self.rate, LIFE) + replacements) / self.kwh(LIFE).sum()

    def lcoh_per_kg(self, years_of_power=1):
        """Seven years of hydrogen pay for one year of power."""
        power = years_of_power * self.lcoe_per_kwh() * self.kwh(LIFE).mean()
        return (self.electrolyser_cost() + power) / (1000 * self.total_hydrogen_tonnes())

    def fading(self, first, years):
        return first * (1 - self.degradation) ** np.arange(years)

    def present_income(self, first, years):
        """Not discounted at all when there is no degradation."""
        rate = self.rate if self.degradation else 0
        return self.fading(first, years) @ discount_factor(rate, np.arange(1, years + 1))

    def electricity_payback_years(self):
        profit = self.present_income(0.12 * FIRST_YEAR_KWH, LIFE) - LIFE * self.net_upkeep() / (1 + self.rate) ** 2
        return CAPITAL / (profit * capital_recovery_factor(self.rate, LIFE))

    def hydrogen_payback_years(self):
        income = self.present_income(self.price * FIRST_YEAR_KWH * KG_PER_KWH, ELECTROLYSER_LIFE) / ELECTROLYSER_LIFE
        upkeep = self.net_upkeep() / (1 + self.rate) ** 2 + 0.06 * self.electrolyser_cost()
        return (CAPITAL + 0.94 * self.electrolyser_cost()) / (income - upkeep)

    def electricity_return_percent(self):
        flows = np.append(-CAPITAL, self.fading(0.12 * FIRST_YEAR_KWH, LIFE) - self.net_upkeep())
        flows[REPLACEMENTS] -= CONVERTER
        return 100 * float(rate_of_return(flows))

    def hydrogen_return_percent(self, upkeep_divisor=1):
        """Table 9's rows for 9 $/kg need a divisor of 1.05, which nothing in the paper explains."""
        upkeep = self.net_upkeep() / upkeep_divisor + 0.06 * AsPublished().electrolyser_cost()
        flows = self.fading(self.price * FIRST_YEAR_KWH * KG_PER_KWH, ELECTROLYSER_LIFE) - upkeep
        flows[-1] += 0.65 * TURBINE
        return 100 * float(rate_of_return(np.append(-CAPITAL - 0.94 * self.electrolyser_cost(), flows)))


def compared():
    """Each printed figure, with its case and its recomputed value."""
    cells = pd.read_csv(Path(__file__).parents[1] / "data" / "rezaei_wind_tables.csv", dtype={"table": str})
    inputs = cells[["degradation", "rate", "displaced", "price", "year"]]
    cells["case"] = [AsPublished(**given.dropna()) for _, given in inputs.iterrows()]
    cells["computed"] = [getattr(case, name)() for case, name in zip(cells["case"], cells["quantity"], strict=True)]
    cells["error"] = (cells["computed"] - cells["printed"]).abs()
    return cells.assign(matches=cells["error"] <= cells["quantity"].map(TOLERANCES))


if __name__ == "__main__":
    print(f"Shape {WIND.shape:.2f}, scale {WIND.scale_m_per_s:.2f} m/s, capacity factor {capacity_factor():.5f}\n")
    header("Table", "Quantity", "Matched", "Tolerance", "Largest error of those matched")
    for (table, name), cells in (everything := compared()).groupby(["table", "quantity"], sort=False):
        largest = cells["error"][cells["matches"]].max()
        row(table, name, f"{cells['matches'].sum()} of {len(cells)}", TOLERANCES[name], f"{largest:.2g}")
    print("\nNot matched:")
    print(everything[~everything["matches"]].drop(columns=["case", "matches"]).to_string(index=False, na_rep=""))
