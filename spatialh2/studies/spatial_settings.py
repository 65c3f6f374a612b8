"""Which settings a geography depends on. All the others change only the numbers of its problem.

A key that is not listed here is taken to move places. So one that is forgotten costs a study time, and no answer.
"""

from typing import Any

from spatialh2.config.settings import Settings
from spatialh2.economics.technologies import HydrogenSource
from spatialh2.scenario import Buyers, Delivery, Demand, ExistingPipeline, Feedstock, Rival, Scenario, Sites
from spatialh2.scenario.carbon import Capture
from spatialh2.scenario.market import merging_of

# By table, since one name may be read into the geography in one table and not in another. Some of these do bear on
# where sites are proposed, which `Variants` looks after.
_KEYS_THAT_MOVE_NOTHING: dict[type[Settings], set[str]] = {
    Scenario: {
        "name",
        "credits",
        "currency",
        "price_per_kg",
        "costs",
        "policy",
        "finance",
        "uncertainty",
        "periods",
        "start_year",
    },
    Feedstock: {
        # `Variants` brings these three into a geography by scaling it.
        "tonnes_per_unit",
        "tonnes_per_hectare",
        "cost_factor",
        "kg_h2_per_tonne",
        "cost_per_tonne",
        "moisture",
        "share_surviving",
        "harvest_litres_per_tonne",
        "fertiliser_g_co2e_per_tonne",
        "kg_co2_per_tonne",
        "fossil_share",
    },
    Rival: {"tonnes_per_year", "price_per_tonne", "kinds"},
    Demand: {"fleet_share", "prices_per_kg", "must_serve"},
    Buyers: {"demand_factor", "price_per_kg", "prices_per_kg", "must_serve"},
    Sites: {
        "force",
        "forbid",
        "min_kg_per_day",
        "least_kg_per_day",
        "max_kg_per_day",
        "electricity_per_kwh",
        "grid_g_co2e_per_kwh",
        "capital_factor",
    },
    Delivery: {"modes", "city_pipes"},
    ExistingPipeline: {"max_kg_per_day", "tariff_per_kg"},
    Capture: {"fee_per_tonne", "rate", "modes"},
}


def spatial_settings(value: Any) -> Any:
    """The part of a scenario, or of one of its tables, that bears on places and routes, in a form that hashes."""
    if isinstance(value, HydrogenSource):
        return value.name, value.lon, value.lat, value.energy_source
    if isinstance(value, Scenario) and value.demand is not None:
        # The costs move nothing, but their preset may choose how people are merged.
        demand = value.demand.model_copy(update={"merging": merging_of(value.demand, value.costs)})
        value = value.model_copy(update={"demand": demand})
    if isinstance(value, Settings):
        ignored = _KEYS_THAT_MOVE_NOTHING.get(type(value), set())
        return tuple((key, spatial_settings(member)) for key, member in value if key not in ignored)
    if isinstance(value, tuple):
        return tuple(spatial_settings(entry) for entry in value)
    is_frame_or_graph = hasattr(value, "columns") or hasattr(value, "edges")
    return id(value) if is_frame_or_graph else repr(value)
