"""The off-grid examples, and the values of the preset. benchmarks/ prints the gaps of the swarm and to the LP."""

import math
from collections.abc import Iterator
from typing import Any

from offgrid_speed import GOALS, LIMIT
from published_offgrid import SIZES

import spatialh2
from spatialh2.companions.offgrid.case import OffgridCase
from spatialh2.companions.offgrid.model.site import prepare_site
from spatialh2.config.loading import load

QUICK = {"compare": False, "sensitivity.step": 0}


def phrases() -> Iterator[str]:
    yield from _island()
    yield from _preset()
    yield from _household()


def _island() -> Iterator[str]:
    island = spatialh2.offgrid("island", QUICK)
    sizes = island.design
    yield f"load of {island.load_kwh_per_year:,.0f} kWh"
    yield f"{sizes['pv_kw']:g} kW of PV, {sizes['wind_kw']:g} kW of wind, a {sizes['battery_kwh']:g} kWh battery"
    yield f"a {sizes['generator_kw']:g} kW diesel generator"
    yield f"${round(island.annual_cost, -2):,.0f} a year, which is a levelised cost of ${island.lcoe_per_kwh:.2f}/kWh"
    no_diesel = spatialh2.offgrid("island", QUICK | {"generator": False})
    if sizes["fuel_cell_kw"] or not no_diesel.design["fuel_cell_kw"]:
        raise ValueError("The page says that hydrogen is chosen without the generator, and not with it.")
    yield f"rises to ${round(no_diesel.annual_cost, -3):,.0f}"


def _preset() -> Iterator[str]:
    island = load(OffgridCase, "island")  # it has a turbine, at the preset's price
    case = load(OffgridCase, {"preset": "2024", "generator": {}})
    yield f"real discount rate of {case.discount_rate:.0%}"
    for name, table in {"PV": case.pv, "Wind turbine": island.turbine, "Fuel cell": case.fuel_cell}.items():
        yield f"| {name} | ${table.capital_per_kw:,.0f}/kW | {table.life_years:g} |"
    yield f"| Battery | ${case.battery.capital_per_kwh:,.0f}/kWh | {case.battery.life_years:g} |"
    yield f"| Tank | ${case.tank.capital_per_kg:,.0f}/kg | {case.tank.life_years:g} |"
    generator, electrolyser = case.generator, case.electrolyser
    yield f"${generator.capital_per_kw:,.0f}/kW, and"
    yield f"${generator.fuel_price_per_litre} a litre | {generator.life_years:g} |"
    yield f"| Electrolyser | ${electrolyser.capital_per_kw:,.0f}/kW | {electrolyser.life_years:g}, with"
    yield f"a new stack after {electrolyser.stack_life_years:g} |"
    yield f"fuel {case.sensitivity.step:.0%} lower and higher"
    yield f"between {case.tank.lowest_share:.0%} and {case.tank.highest_share:.0%} of its size"
    yield f"fills the tank towards {case.gasifier.fills_to_share:.0%}"
    yield f"fill it towards {case.tank.highest_share:.0%}"
    yield f"{case.swarm.particles} particles on a ring {case.swarm.iterations} times"


def _household() -> Iterator[str]:
    axes = prepare_site(load(OffgridCase, "household")).axes
    yield f"grid has {math.prod(map(len, axes)):,} designs"
    for name, overrides in GOALS.items():
        result = spatialh2.offgrid("household", QUICK | overrides)
        goal, _, limit = name.partition(",")
        sizes = " | ".join(f"{result.design[size]:g}" for size in SIZES)
        money = result.profit_per_year if "goal" in overrides else result.annual_cost
        yield f"| {goal}, {'limited' if limit else 'unlimited'} | {sizes} | {money:,.0f} |"
    feed_kg = spatialh2.offgrid("household", QUICK).feed_kg_per_year
    yield f"{feed_kg / 1000:.1f} t of waste a year, {feed_kg / LIMIT['feed_limit_kg_per_year']:.0f} times"
    battery = spatialh2.offgrid("household", QUICK | LIMIT | {"sizes.battery_kwh": {"max": 20, "step": 2}})
    yield f"battery of {battery.design['battery_kwh']:g} kWh brings the cost down to {battery.annual_cost:,.0f} JPY"
    yield f"or to {spatialh2.offgrid('household', QUICK | LIMIT | {'sizes': {}}).annual_cost:,.0f} with"


def pictures() -> dict[str, Any]:
    return {"offgrid-months": spatialh2.offgrid("island", QUICK).charts()["months"]}
