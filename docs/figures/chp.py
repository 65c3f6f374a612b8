"""The heat and power examples, and the values of the preset."""

from collections.abc import Iterator
from typing import Any

import numpy as np

import spatialh2
from spatialh2.companions.chp.case import ChpCase
from spatialh2.companions.chp.settings.heating_value import condensation_mj_per_kg
from spatialh2.config.loading import load

STEADY = {"heat_kw": 2000, "full_load_hours": 4500, "electricity_price_per_kwh": 0.1}
GAS_KWH_PER_MMBTU = 293.07 * 0.902  # by the lower heating value, as the preset converts it


def phrases() -> Iterator[str]:
    preset = load(ChpCase, {"preset": "2024", "heat_kw": 2000, "full_load_hours": 4500})
    yield from _town(preset)
    yield from _district()
    yield from _efficiencies()
    yield from _preset(preset)
    yield f"{condensation_mj_per_kg(1):.1f}\\,H"
    yield f"`front_points` ({preset.front_points} for each"


def _town(preset: Any) -> Iterator[str]:
    town = spatialh2.chp("town-heat", {"sweep_prices_per_kwh": np.arange(0.17, 0.26, 0.002).tolist()})
    summary, best = town.summary(), town.cheapest
    yield f"{summary['heat_kwh_per_year'] / 1000:,.0f} MWh a year"
    yield f"a peak of {round(summary['peak_demand_kw'], -1):,.0f} kW"
    yield f"oil at an assumed ${load(ChpCase, 'town-heat').peak_boiler.fuel_price_per_kwh}/kWh"
    yield f"{round(best['heat_kw'], -2):,.0f} kW {best['technology']} on {best['fuel']}"
    yield f"delivers {best['biomass_heat_share']:.0%} of the heat"
    alone = summary["peak_boiler_alone"]["heat_cost_per_kwh"]
    yield f"${best['heat_cost_per_kwh']:.4f}/kWh at the plant's gate, against ${alone:.4f}"
    winners = town.price_sweep.groupby("electricity_price_per_kwh")["technology"].first()
    yield f"more than about ${winners[winners != 'boiler'].index.min():.2f}/kWh"
    gas = spatialh2.chp("town-heat", {"peak_boiler": preset.peak_boiler.model_dump()})
    pays = gas.cheapest["heat_cost_per_kwh"] < gas.summary()["peak_boiler_alone"]["heat_cost_per_kwh"]
    yield f"the preset's price, {'a' if pays else 'no'} biomass plant pays"


def _district() -> Iterator[str]:
    case = load(ChpCase, "district-heat")
    yield f"{case.heat_kw:,.0f} kW for {case.full_load_hours:,.0f} hours"
    yield f"5 MW boiler then costs {case.equipment['boiler'].capital_for(5000) / 5000:.0f} CAD/kW"
    plants = spatialh2.chp("district-heat", {"only_fuels": "wheat straw"}).operation.set_index("technology")
    tonnes, price = plants["dry_tonnes_per_year"], plants["max_price_per_dry_tonne"]
    yield f"turbine burns {round(tonnes['steam turbine'], -2):,.0f} dry tonnes a year"
    yield f"breaks even at {price['steam turbine']:.0f} CAD a dry tonne"
    yield f"boiler burns {round(tonnes['boiler'], -1):,.0f} and breaks even at {price['boiler']:.0f} CAD"


def _efficiencies() -> Iterator[str]:
    technologies = load(ChpCase, STEADY).technologies
    for technology in technologies.values():
        if rows := technology.electric_efficiency_by_size:
            yield "| " + "; ".join(f"{efficiency:.0%} at {kw:,.0f}" for kw, efficiency in rows) + " |"
            yield f"these four have a total efficiency of {technology.max_total_efficiency:.0%}"
    yield f"the boiler has {technologies['boiler'].heat_efficiency[1]:.0%}"


def _preset(preset: Any) -> Iterator[str]:
    def marked(value: str, key: str) -> str:
        return f"{value}, assumed" if statuses[key] == "assumed" else value

    statuses = spatialh2.chp(preset).assumptions.set_index("name")["status"]
    for name, technology in preset.technologies.items():
        [equipment] = technology.equipment
        curve = preset.equipment[equipment]
        cells = [
            f"${curve.capital / 1e6:.3g} million at {curve.at_kw:,.0f} kW of {curve.sized_by}",
            marked(f"{curve.exponent}", f"equipment.{equipment}.exponent"),
            marked(f"{technology.max_total_efficiency:.0%}", f"technologies.{name}.max_total_efficiency"),
            marked(f"{technology.min_load:.0%}", f"technologies.{name}.min_load"),
        ]
        yield " | ".join(cells)
    for name, fuel in preset.fuels.items():
        yield f"| {name.capitalize()} | {fuel.moisture:.0%} | ${fuel.price_per_wet_tonne:.0f} |"
    yield f"life of {preset.life_years:.0f} years"
    yield f"{preset.upkeep_share:.1%} of CAPEX a year"
    yield f"variable O&M of ${1000 * preset.variable_om_per_fuel_kwh:.2f}"
    for name in "wheat straw", "switchgrass":
        yield f"costs {preset.fuels[name].capital_factor} times as much"
    yield f"Power is worth ${preset.electricity_price_per_kwh}/kWh"
    yield f"rate of {preset.discount_rate:.0%}, the heat price of ${preset.heat_price_per_kwh}/kWh"
    yield f"gas at ${preset.peak_boiler.fuel_price_per_kwh * GAS_KWH_PER_MMBTU:.0f}/MMBtu"


def pictures() -> dict[str, Any]:
    return {"chp-load-duration": spatialh2.chp("town-heat").charts()["load_duration"]}
