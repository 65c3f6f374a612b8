"""Takatsu's (2020) three designs as published, beside what the model makes of them on the synthetic test year.

Usage: python benchmarks/published_offgrid.py
"""

from pathlib import Path

import pandas as pd
from measuring import header, row

import spatialh2

SCENARIOS = pd.read_csv(Path(__file__).parents[1] / "data" / "takatsu2020_scenarios.csv", index_col="scenario")
SIZES = ["pv_kw", "fuel_cell_kw", "tank_kg", "electrolyser_kw", "gasifier_kg_per_hour"]
LOAD_KWH = 4373.16
TEXT_PRICES = {
    "pv.upkeep_share": 0.05,
    "fuel_cell.capital_per_kw": 400_000,
    "fuel_cell.life_years": 10,
    "electrolyser.life_years": 10,
    "gasifier.capital_per_kg_per_hour": 24 * 42_000,
}
APPENDIX_GRID = {
    "pv_kw": {"min": 7, "max": 9, "step": 0.5},
    "fuel_cell_kw": {"min": 1.5, "max": 3, "step": 0.5},
    "tank_kg": {"min": 7.5, "max": 17.5, "step": 2.5},
    "electrolyser_kw": {"min": 1, "max": 5, "step": 1},
    "gasifier_kg_per_hour": {"min": 1, "max": 3, "step": 0.5},
}


def as_published(scenario):
    """The overrides that make `household` simulate a published design."""
    published = SCENARIOS.loc[scenario]
    limit = published["feed_limit_kg_per_year"]
    return {
        "goal": published["goal"],
        "design": {size: float(published[size]) for size in SIZES},
        "feed_limit_kg_per_year": None if pd.isna(limit) else float(limit),
    }


if __name__ == "__main__":
    header(
        "Design", "Published cost", "At appendix prices", "At text prices", "Load unmet", "Fuel cell kWh (published)"
    )
    for scenario, published in SCENARIOS.iterrows():
        ours, dearer = (spatialh2.offgrid("household", as_published(scenario) | prices) for prices in ({}, TEXT_PRICES))
        costs = (f"{cost:,.0f}" for cost in (published["annual_cost"], ours.annual_cost, dearer.annual_cost))
        energy = f"{ours.hours['fuel_cell_kw'].sum():,.0f} ({published['fuel_cell_kwh']:,.0f})"
        row(scenario, *costs, f"{ours.unmet_share:.1%}", energy)
