"""What fleets use, and what competitors cost and emit."""

from collections.abc import Iterator
from typing import Any

import spatialh2
from figures._charges import annual_cost
from spatialh2.economics.competitors import Competitor
from spatialh2.economics.presets import Costs

# With a grid that emits nothing, a source's emissions are those without its power.
PARAMETERS = Costs(preset="2024", grid_g_co2e_per_kwh=0).values()
KG_PER_DAY = 200_000


def phrases() -> Iterator[str]:
    yield f"{PARAMETERS['heavy_truck_kg_per_day']} kg a day for each semi-trailer"
    yield f"{PARAMETERS['bus_kg_per_day']} kg a day for each bus"
    new, emitted = _per_kg(technology="reforming")
    existing, _ = _per_kg(technology="reforming", existing=True)
    yield f"| {new:.2f} new, {existing:.2f} existing | {emitted:.1f} |"
    cost, emitted = _per_kg(technology="reforming_capture")
    yield f"stores {PARAMETERS['capture_reformer_captured']:.1%} of its CO2 | {cost:.2f} | {emitted:.1f} |"
    cost, emitted = _per_kg(technology="electrolysis")
    yield f"capacity factor of {PARAMETERS['electrolyser_capacity_factor']:.0%} | {cost:.2f} | {emitted:.0f} |"
    [life] = {PARAMETERS[f"{plant}_life_years"] for plant in ("reformer", "capture_reformer", "electrolyser")}
    yield (
        f"rate of {PARAMETERS.discount_rate:.0%}, a life of {life:.0f} years, gas at "
        f"${PARAMETERS['natural_gas_per_mmbtu']:g}/MMBtu and power at ${PARAMETERS['electricity_per_kwh']}/kWh"
    )
    terminals = spatialh2.solve("norcal-capture", gap=0.02).tables()["terminals"].query("site == 'Martinez reformer'")
    yield f"adds ${terminals['annual_cost'].sum() / 365 / terminals['intake_kg_per_day'].sum():.2f}/kg to the example's"


def _per_kg(**keys: Any) -> tuple[float, float]:
    """The cost and the kg of CO2e."""
    charges = Competitor(name="Source", lon=0, lat=0, max_kg_per_day=KG_PER_DAY, **keys).charges(PARAMETERS)
    cost = annual_cost(charges, KG_PER_DAY, PARAMETERS.discount_rate) / KG_PER_DAY / 365
    return cost, sum(kg for charge in charges for kg in charge.kg_co2e_per_year.values()) / 365
