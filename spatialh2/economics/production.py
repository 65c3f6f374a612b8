"""From the field to the plant's gate: feed, its haul and the gasifier, or hydrogen from wind."""

from spatialh2.common.array_types import Floats
from spatialh2.common.constants import DAYS_PER_YEAR
from spatialh2.economics.charges import Charge
from spatialh2.economics.presets import Parameters

PRESET_FEEDSTOCKS = ("rice_straw", "wheat_straw")
_EFFICIENCY_OF_STATED_YIELDS = 0.63


def kg_h2_per_tonne_fed(p: Parameters, kind: str, stated: float | None) -> float:
    return _at_efficiency(p, p[f"{kind}_kg_h2_per_tonne"] if stated is None else stated)


def _at_efficiency(p: Parameters, stated_kg_h2_per_tonne: float) -> float:
    return stated_kg_h2_per_tonne * p["gasifier_efficiency"] / _EFFICIENCY_OF_STATED_YIELDS


def field_cost_per_tonne(p: Parameters) -> float:
    return p["harvest_per_tonne"] + p["storage_per_tonne"] + p["grower_per_tonne"]


def haul_per_tonne(p: Parameters, km: Floats) -> Floats:
    return p["loading_per_tonne"] + p["haul_per_tonne_km"] * km


def feed_charges(p: Parameters, at_field_per_tonne: Floats, premium_per_tonne: Floats, km: Floats) -> list[Charge]:
    """Per tonne a year taken from a field. `km` is supply points x sites."""
    kg_per_litre = p["diesel_g_co2e_per_litre"] / 1000
    at_field = {
        "harvest_diesel": p["harvest_litres_per_tonne"] * kg_per_litre,
        "fertiliser": p["fertiliser_g_co2e_per_tonne"] / 1000,
    }
    return [
        Charge("feedstock", running_per_year=at_field_per_tonne[:, None], kg_co2e_per_year=at_field),
        Charge("rival_premium", running_per_year=premium_per_tonne[:, None]),
        Charge(
            "feed_haul",
            running_per_year=haul_per_tonne(p, km),
            kg_co2e_per_year={"haul_diesel": p["haul_litres_per_tonne_km"] * km * kg_per_litre},
        ),
        Charge("conversion", running_per_year=p["gasifier_running_per_tonne"] * p["straw_surviving"]),
    ]


def plant_charges(p: Parameters) -> list[Charge]:
    """Per kg a day made.

    The gasifier is sized by the energy that goes in: the hydrogen's, over the efficiency. So its cost does not depend
    on which feedstocks are bought or offered.
    """
    kg_h2_per_tonne = _at_efficiency(p, p["gasifier_reference_kg_h2_per_tonne"])
    reference_kg_per_day = p["gasifier_reference_tonnes_per_day"] * kg_h2_per_tonne * p["capacity_factor"]
    kwh_per_year = p["gasifier_power_kwh_per_kg"] * DAYS_PER_YEAR
    return [
        Charge(
            "conversion",
            exponent=p["gasifier_exponent"],
            capital=p["gasifier_capital"] / reference_kg_per_day ** p["gasifier_exponent"],
            life_years=p["gasifier_life_years"],
            upkeep=p["gasifier_upkeep"],
            lasting=True,
            load=1 / kg_h2_per_tonne,
        ),
        Charge(
            "electricity_credit",
            running_per_year=-kwh_per_year * p["electricity_per_kwh"],
            kg_co2e_per_year={"electricity_made": -kwh_per_year * p["grid_g_co2e_per_kwh"] / 1000},
        ),
    ]


def wind_charges(cost_per_kg: float, g_co2e_per_kg: float, life_years: float) -> list[Charge]:
    """Per kg a day made. Nearly all of the cost is for equipment, so it runs on when the output is not wanted."""
    return [
        Charge("wind", running_per_year=cost_per_kg * DAYS_PER_YEAR, life_years=life_years, lasting=True),
        Charge("wind", kg_co2e_per_year={"wind": g_co2e_per_kg / 1000 * DAYS_PER_YEAR}),
    ]
