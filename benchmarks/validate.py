"""Print the tables of docs/validation.md.

Usage: python benchmarks/validate.py [FOLDER]     (FOLDER holds rice.toml and wheat.toml; else the bundled examples)
"""

import sys
from pathlib import Path

import pandas as pd
from measuring import header, row

import spatialh2

if __name__ == "__main__":
    cases = [Path(sys.argv[1]) / f"{crop}.toml" if sys.argv[1:] else f"norcal-{crop}" for crop in ("rice", "wheat")]
    paper = pd.read_csv(Path(__file__).parents[1] / "data" / "parker2008_market_entry.csv")
    ours = spatialh2.grid(cases, vary={"demand.fleet_share": paper["fleet_share"].unique()}, at_entry=True).table
    header("Case", "Entry, $/kg", "Mode", "Site", "Size, t/day", "Straw, $/GJ", "Capital, $/vehicle", "g CO2e/kg")
    for a, b in zip(paper.itertuples(), ours.itertuples(), strict=True):
        row(
            f"{a.feedstock} {a.fleet_share:.0%}",
            f"{a.price_per_kg:.2f} / {b.price_per_kg:.2f} ({b.price_per_kg / a.price_per_kg - 1:+.0%})",
            *(x if x == y else f"{x} / {y}" for x, y in ((a.mode, b.modes), (a.site, b.sites))),
            f"{a.capacity_kg_per_day / 1000:.0f} / {b.capacity_kg_per_day / 1000:.0f}",
            f"{a.feed_cost_per_gj:.2f} / {b.feed_cost_per_gj:.2f}",
            f"{a.capital_per_vehicle:,.0f} / {b.capital_per_vehicle:,.0f}",
            f"{b.g_co2e_per_kg:,.0f}",
        )
    for share in 0.1, 0.25:
        print(f"\nSensitivity of the rice entry price at {share:.0%}")
        print(spatialh2.sensitivity(cases[0], {"demand.fleet_share": share}).ranking.round(3).to_string())
    liquid = spatialh2.market_entry(cases[0], {"demand.fleet_share": 0.1, "delivery.modes": "liquid_truck"})
    print(f"\nLiquid trucks only, rice at 10%:\n{liquid.pathways}")
