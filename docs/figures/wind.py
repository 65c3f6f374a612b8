"""The figures and the chart of docs/wind.md."""

from collections.abc import Iterator

from matplotlib.figure import Figure

import spatialh2
from figures._companion_pages import first_case_of, numbers_in


def _following_the_wind() -> Iterator[str]:
    yield f"costs ${spatialh2.wind('lutak').lcoh_per_kg:.2f}/kg with no discounting"
    worst = spatialh2.wind("lutak", {"discount_rate": 0.05, "degradation_per_year": 0.05})
    yield f"${worst.lcoh_per_kg:.2f}/kg with both at 5%"
    site = spatialh2.wind(first_case_of("wind"), {"discount_rate": 0.08})
    yield f"made-up site costs ${site.lcoh_per_kg:.2f}/kg"
    yield f"takes {round(site.electrolyser_kw, -1):,.0f} kW of the turbine's"


def _percent(share: float) -> str:
    return f"{100 * share:g}%"


def _prices(given: dict[str, float]) -> Iterator[str]:
    for capex, fixed_om, unit, life in [
        ("costs.turbine_capital_per_kw", "costs.upkeep_share", "kW", "life_years"),
        ("pv.capital_per_kw", "pv.upkeep_share", "kW DC", None),
        ("electrolyser.capital_per_kw", "electrolyser.upkeep_share", "kW", "electrolyser.life_years"),
        ("storage.capital_per_kg", "storage.upkeep_share", "kg", None),
    ]:
        years = f"{given[life]:g}" if life else "The project's"
        yield f"| ${given[capex]:,.0f}/{unit} | {_percent(given[fixed_om])} | {years} |"
    yield f"at {given['electrolyser.kwh_per_kg']:g} kWh/kg"
    stack_years = given["electrolyser.stack_life_years"]
    yield f"{given['electrolyser.stack_share']:.0%} of the electrolyser's | | {stack_years:g} |"
    yield f"discount rate of {_percent(given['discount_rate'])}, losses of {_percent(given['energy.loss_share'])}"
    yield f"degradation of {_percent(given['degradation_per_year'])} a year"
    yield f"water at ${given['electrolyser.other_cost_per_kg']:.2f}/kg"
    yield f"selling price of ${given['hydrogen_price_per_kg']:.2f}/kg"
    yield f"turbines ({1000 * given['turbine.kg_co2_per_kwh']:g} g/kWh)"
    yield f"panels ({1000 * given['pv.kg_co2_per_kwh']:g} g/kWh)"


def phrases() -> Iterator[str]:
    yield from _following_the_wind()
    plant = spatialh2.wind("amarillo")
    given = numbers_in(plant.assumptions)
    yield f"supplies {plant.hydrogen_kg_per_day / 1000:g} t a day"
    yield f"up to {given['grid.max_kw'] / 1000:g} MW at ${given['grid.price_per_kwh']:g}/kWh"
    yield f"{given['grid.kg_co2_per_kwh']:g} kg CO2/kWh"
    yield (
        f"costs ${plant.lcoh_per_kg:.2f}/kg before any tax credit, from {plant.turbine_count} turbines of "
        f"{plant.wind_kw / plant.turbine_count / 1000:g} MW, {plant.pv_kw / 1000:.0f} MW of PV, an electrolyser of "
        f"{plant.electrolyser_kw / 1000:.0f} MW and {plant.storage_kg / plant.hydrogen_kg_per_day:.1f} days of storage"
    )
    yield f"The grid gives {plant.grid_share:.1%}"
    yield from _prices(given)


def pictures() -> dict[str, Figure]:
    return {"wind-week": spatialh2.wind("amarillo").charts()["hours"]}
