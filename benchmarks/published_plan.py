"""The `korea` example read as Cho and Kim (2016) seem to have computed it, against their Table 4.

Usage: python benchmarks/published_plan.py
The demand curve and the capital multiplier were tuned on this table, so agreement shows consistency and no more.
docs/plan-errata.md discusses the results.
"""

from pathlib import Path

import pandas as pd
from measuring import header, row

import spatialh2

TABLE_4 = pd.read_csv(Path(__file__).parents[1] / "data" / "cho2016_table4.csv", index_col="scenario")
_LIVES_IN_PERIODS = {"biomass_storage": 5, "conversion": 10, "hydrogen_storage": 5}

# The paper sets one year of flows against each period's capital. Shrinking every period to a year does the same.
AS_PUBLISHED = {
    "years_per_period": 1,
    "discount_rate": 1.03**3 - 1,
    "demand.midpoint_years": 22.2 / 3,
    "demand.spread_years": 1,
    **{
        f"{stage}.sizes.{size}.life_years": periods
        for stage, periods in _LIVES_IN_PERIODS.items()
        for size in ("small", "medium", "large")
    },
    "conversion.first_period": 6,
    "capital_multiplier": 2,
}


def as_published():
    """The plan of each scenario."""
    plan = spatialh2.plan("korea", AS_PUBLISHED, gap=0.001, scenarios=True)
    return {name: plan.scenario(name) for name in TABLE_4.index}


if __name__ == "__main__":
    plans = as_published().values()
    header("Low / base / high", "Paper", "Here")
    for key, printed in TABLE_4.items():
        here = " / ".join(f"{getattr(plan, key):.2f}" for plan in plans)
        row(key, " / ".join(f"{value:g}" for value in printed), here)
