"""Print the figures of docs/validation.md that compare spatialh2 with Parker, Ogden and Fan (2008).

Usage: python benchmarks/validate.py [FOLDER]

FOLDER holds rice.toml and wheat.toml, the scenarios on real data. Without it, only the figures that need no outside
files are printed. Each line is a table row or a phrase, worded as the page has it.
"""

import sys
from pathlib import Path

import pandas as pd

import spatialh2

PAPER = pd.read_csv(Path(__file__).parents[1] / "data" / "parker2008_market_entry.csv")
CROPS = ("rice", "wheat")
EXAMPLES = [f"norcal-{crop}" for crop in CROPS]
SHARE = "demand.fleet_share"
POWER_PRICE = "costs.electricity_per_kwh"
DAYS = 365

# As the paper prints them.
TABLE_2_COEFFICIENT = 991_166
RICE_TONNES_PER_YEAR = 772_000
MILES_PER_YEAR = 12_000
MILES_PER_KG = 51.5

PARAMETERS = {
    "costs.discount_rate": "Discount rate",
    "costs.gasifier_capital": "Gasifier CAPEX",
    "costs.capacity_factor": "Capacity factor",
    "costs.gasifier_efficiency": "Gasifier efficiency",
    "costs.harvest_per_tonne": "Harvest cost",
    "costs.pipeline_capital_per_km": "Pipeline CAPEX",
    "costs.diesel_per_gallon": "Diesel price",
    POWER_PRICE: "Electricity price",
}


def row(*cells):
    return "| " + " | ".join(map(str, cells)) + " |"


def in_words(mode):
    return mode.replace("_", " ")


def percent(share):
    """Rounded first, so that a small negative share is not written as -0%."""
    return f"{round(100 * share)}%"


def both(papers, ours):
    return papers if papers == ours else f"{papers} / {ours}"


def entry_table(cases):
    """The paper's eight cases, each beside its design at market entry. The paper's columns start with `paper_`."""
    ours = spatialh2.grid(cases, vary={SHARE: PAPER["fleet_share"].unique()}, at_entry=True).table
    table = ours.join(PAPER.add_prefix("paper_"))
    return table.assign(difference=table["price_per_kg"] / table["paper_price_per_kg"] - 1)


def agreement(table):
    same_mode = (table["modes"] == table["paper_mode"]).sum()
    one_plant = (table["plants"] == 1).sum()
    return f"Of the {len(table)} designs, {same_mode} have the paper's delivery mode and {one_plant} have one plant"


def example_lines():
    table = entry_table(EXAMPLES)
    yield agreement(table)
    for share, crops in table.groupby("paper_fleet_share"):
        cells = [f"{each.price_per_kg:.2f} ({percent(each.difference)}) | {each.sites}" for each in crops.itertuples()]
        yield row(percent(share), *cells)


def contradiction_lines():
    costs = spatialh2.load_scenario(EXAMPLES[0]).costs.values()
    tonnes_per_year = costs["gasifier_reference_tonnes_per_day"] * DAYS
    yield f"comes to ${TABLE_2_COEFFICIENT * tonnes_per_year ** costs['gasifier_exponent'] / 1e9:.0f} billion"
    most_kg_per_day = RICE_TONNES_PER_YEAR * costs["rice_straw_kg_h2_per_tonne"] / DAYS / costs["capacity_factor"]
    largest = PAPER.query("feedstock == 'rice'")["capacity_kg_per_day"].max()
    yield f"needs {percent(largest / most_kg_per_day - 1)} more straw than exists"
    yield f"All the straw supports {most_kg_per_day / 1000:.0f} t/day"
    yield f"{MILES_PER_YEAR:,} miles a year at {MILES_PER_KG} miles/kg is {MILES_PER_YEAR / MILES_PER_KG / DAYS:.2f}"


def entry_lines(table):
    yield agreement(table)
    for each in table.itertuples():
        yield row(
            f"{each.paper_feedstock} {percent(each.paper_fleet_share)}",
            f"{each.paper_price_per_kg:.2f} / {each.price_per_kg:.2f}",
            in_words(both(each.paper_mode, each.modes)),
            both(each.paper_site, each.sites),
            f"{each.paper_capacity_kg_per_day / 1000:.0f} / {each.capacity_kg_per_day / 1000:.0f}",
            f"{each.paper_feed_cost_per_gj:.2f} / {each.feed_cost_per_gj:.2f}",
            f"{each.paper_capital_per_vehicle:,.0f} / {each.capital_per_vehicle:,.0f}",
            f"{each.g_co2e_per_kg:,.0f}",
        )
    yield f"agree in {(table['sites'] == table['paper_site']).sum()} cases of {len(table)}"
    sizes = table["capacity_kg_per_day"] / table["paper_capacity_kg_per_day"]
    least = table.loc[sizes.idxmin()]
    yield f"by up to {percent(1 - sizes.min())}, for {least.paper_feedstock} at {percent(least.paper_fleet_share)}"
    wheat = table.query("paper_feedstock == 'wheat'")
    yield f"Wheat is up to {percent(-wheat['difference'].min())} too cheap"
    higher = (table["capital_per_vehicle"] > table["paper_capital_per_vehicle"]).sum()
    yield f"is higher in {higher} cases of {len(table)}"


def emission_lines(rice, table):
    liquid = spatialh2.market_entry(rice, {SHARE: 0.1, "delivery.modes": "liquid_truck"})
    pathways = liquid.pathways.set_index("pathway")
    shares = table["g_co2e_per_km"] / pathways.loc["gasoline", "g_co2e_per_km"]
    yield f"{percent(shares.min())} to {percent(shares.max())}"
    by_liquid = pathways.loc["this design", "g_co2e_per_kg"]
    by_gas = table.query("paper_feedstock == 'rice' and paper_fleet_share == 0.1")["g_co2e_per_kg"].item()
    yield f"{by_liquid:,.0f} g/kg, for rice at 10%"
    yield f"{by_liquid / by_gas:.1f} times"


def sensitivity_lines(rice):
    study = spatialh2.sensitivity(rice, {SHARE: 0.1})
    for rank, each in enumerate(study.ranking.itertuples(), start=1):
        changes = [name for name, flag in (("site", each.site_changed), ("mode", each.mode_changed)) if flag]
        prices = f"{each.at_low:.2f} / {each.at_high:.2f}"
        yield row(rank, PARAMETERS[each.key], prices, " and ".join(changes).capitalize() or "None")
    widest = study.ranking.iloc[0]
    move = (widest[["at_low", "at_high"]] - study.table["price_per_kg"][0]).abs().max()
    yield f"The {PARAMETERS[widest['key']].lower()} moves the price by up to ${move:.2f}/kg"
    cheap = spatialh2.grid(rice, vary={SHARE: [0.1, 0.25], POWER_PRICE: [0.055]}, at_entry=True).table
    yield "Here rice goes by {} at 10% and by {} at 25%".format(*map(in_words, cheap["modes"]))


def real_data_lines(folder):
    rice, wheat = (spatialh2.prepare(Path(folder) / f"{crop}.toml") for crop in CROPS)
    table = entry_table([rice, wheat])
    yield from entry_lines(table)
    yield from emission_lines(rice, table)
    yield from sensitivity_lines(rice)


if __name__ == "__main__":
    sections = {"The bundled examples": example_lines(), "The paper against itself": contradiction_lines()}
    if sys.argv[1:]:
        sections["Real data"] = real_data_lines(sys.argv[1])
    for title, lines in sections.items():
        print(f"\n{title}\n", *lines, sep="\n", flush=True)
