"""The steps of the guide to capture and credits, on the example that it uses."""

import math
from collections.abc import Iterator
from importlib.resources import files

from matplotlib.figure import Figure

import spatialh2

EXAMPLE = "norcal-capture"
GAP = 0.02
TERMS = {"finance.tax_rate": 0.25}
POLICIES = {
    "No credits": {"credits": [], "lcfs_price_per_tonne": 0},
    "Tax credits only": {"lcfs_price_per_tonne": 0},
    "Tax credits and LCFS": {},
    "The same, too late for 45V": {"construction_start_year": 2028},
    "LCFS and a price for CO2 removal": {"credits": [], "removal_price_per_tonne": 100},
}


def phrases() -> Iterator[str]:
    yield files("spatialh2.examples").joinpath("assumed_co2_stores.csv").read_text("utf-8")
    results = {}
    for name, changes in POLICIES.items():
        overrides = {f"policy.{key}": value for key, value in changes.items()}
        result = results[name] = spatialh2.solve(EXAMPLE, overrides, gap=GAP)
        settings = ", ".join(f"`{key}={value}`" for key, value in changes.items()) or "None"
        yield f"| {name} | {settings} | {_gasifiers(result)} | {result.profit_per_year / 1e6:.0f} |"
    yield f"up to ${math.ceil(max(result.gap_per_year for result in results.values()) / 1e6)} million a year below"
    yield from _design(results["Tax credits and LCFS"])
    yield from _appraisal(results["Tax credits and LCFS"])


def _gasifiers(result: spatialh2.Result) -> str:
    """Those with capture by name. One without capture would be named by its technology, which the page never shows."""
    names = []
    for plant in result.summary()["plants"]:
        if plant["technology"] == "gasification_capture":
            names.append(plant["site"] + (f", claiming {plant['credit']}" if plant["credit"] else ""))
        elif plant["technology"] != "reforming":
            names.append(plant["technology"])
    return "; ".join(names) or "None"


def _design(result: spatialh2.Result) -> Iterator[str]:
    for plant in result.plants.fillna({"credit": ""}).itertuples():
        amounts = f"{round(plant.capacity_kg_per_day, -4):,.0f} | {round(plant.co2_stored_tonnes_per_year, -5):,.0f}"
        yield f"| {plant.site} | `{plant.technology}` | {plant.credit} | {amounts} |"
    [route] = result.co2_routes.itertuples()
    grams = result.plants.set_index("site")["gate_g_co2e_per_kg"][route.site]
    yield f"{route.site} stores comes from biomass, so its emissions are {grams / 1000:.0f} kg CO2e"
    yield f"goes {route.km:.0f} km by {route.mode} to {route.store}"
    summary = result.summary()
    before = result.cost_per_kg + summary["credits_per_year"] / 365 / summary["sold_kg_per_day"]
    yield f"${before:.1f}/kg delivered before credits and ${result.cost_per_kg:.1f}/kg after"


def _appraisal(result: spatialh2.Result) -> Iterator[str]:
    tables = (appraisal := spatialh2.invest(result, TERMS)).tables()
    capex = _tens_of_millions(result.summary()["capital"])
    yield f"{capex} of CAPEX and has an internal rate of return of {appraisal.summary()['irr']:.0%}"
    [plant] = tables["plants"].query("owned").itertuples()
    yield f"gives {plant.site} alone, with its share of delivery, a return of {plant.irr:.0%}"
    years = tables["cash_flows"].query("year > 0")
    with_credit, without = (
        years[paid]["project_cash_flow"].iloc[0] for paid in (years.tax_credit > 0, years.tax_credit == 0)
    )
    yield f"falls from {_tens_of_millions(with_credit)} to {_tens_of_millions(without)}"


def _tens_of_millions(dollars: float) -> str:
    return f"${round(dollars / 1e6, -1):.0f} million"


def pictures() -> dict[str, Figure]:
    result = spatialh2.solve(EXAMPLE, gap=GAP)
    return {
        "capture-map": result.static_map(),
        "capture-cash-flows": spatialh2.invest(result, TERMS).charts()["cash_flows"],
    }
