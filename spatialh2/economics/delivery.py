"""From the plant's gate to the stations: terminals, trucks, pipelines and the idealised city."""

from dataclasses import replace

import numpy as np

from spatialh2.common.array_types import Floats
from spatialh2.common.constants import DAYS_PER_YEAR, PIPELINE
from spatialh2.economics.charges import Charge, Factor
from spatialh2.economics.presets import Parameters
from spatialh2.economics.stations import station_charges, station_sales_kg_per_day

TERMINAL_EQUIPMENT = {
    "gas_truck": ("gas_compressor", "gas_storage"),
    "liquid_truck": ("liquefier", "liquid_storage", "liquid_pump"),
    PIPELINE: ("pipeline_compressor", "pipeline_storage"),
}
_TERMINAL_AT_KG_PER_DAY = 100_000
_LITRES_PER_GALLON = 3.785411784


def delivered_fraction(p: Parameters, mode: str) -> float:
    return 1 - p[f"{mode}_loss"]


def terminal_charges(p: Parameters, mode: str) -> list[Charge]:
    """Per kg a day taken in. The electricity of the whole chain, stations included, is charged here."""
    reference = _TERMINAL_AT_KG_PER_DAY * p["capacity_factor"]
    kwh_per_year = p[f"{mode}_kwh_per_kg"] * delivered_fraction(p, mode) * DAYS_PER_YEAR
    equipment = [
        Charge(
            "terminal",
            exponent=p[f"{item}_exponent"],
            capital=p[f"{item}_capital"] / reference ** p[f"{item}_exponent"],
            life_years=p[f"{item}_life_years"],
            upkeep=p[f"{item}_upkeep"],
            lasting=True,
        )
        for item in TERMINAL_EQUIPMENT[mode]
    ]
    labour_exponent = p["terminal_labour_exponent"]
    return [
        *equipment,
        Charge("terminal", labour_exponent, p["terminal_labour_per_year"] / reference**labour_exponent, lasting=True),
        Charge(
            "terminal",
            running_per_year=kwh_per_year * p["electricity_per_kwh"],
            kg_co2e_per_year={"electricity_used": kwh_per_year * p["grid_g_co2e_per_kwh"] / 1000},
        ),
    ]


def truck_charges(p: Parameters, mode: str, km_to_gate: Floats) -> list[Charge]:
    """Per kg a day sold: the round trip to a city's gate, with the time to load and unload."""
    return _round_trips(p, mode, "transport", km_to_gate, p[f"{mode}_stop_hours"])


def pipeline_charges(p: Parameters, km: Floats) -> list[Charge]:
    """Per pipeline built, whatever it carries."""
    return [_pipe(p, "transport", km, exponent=0)]


def local_charges(
    p: Parameters,
    mode: str,
    fleet_share: float,
    radius_km: Floats,
    demand_kg_per_day: Floats,
    *,
    spread: bool,
) -> list[Charge]:
    """Per kg a day sold in a round city with evenly placed stations.

    A city served in part pays its share of the whole pipe network, or with `spread` for a sparser one all over it.
    """
    stations = station_charges(p, fleet_share, mode)
    if mode != PIPELINE:
        return [*_round_trips(p, mode, "local_delivery", p["city_trip_radii"] * radius_km, 0), *stations]
    count = demand_kg_per_day / station_sales_kg_per_day(p, fleet_share, mode)
    whole_km = p["city_pipe_radii"] * radius_km * count ** p["city_pipe_exponent"]
    exponent = p["city_pipe_exponent"] if spread else 1
    km = whole_km / np.maximum(demand_kg_per_day, 1e-9) ** exponent
    pipes = _pipe(p, "local_delivery", p["pipeline_urban_factor"] * km, exponent)
    # The pipes reach stations, which grow with the fleet: so a kg needs less pipe when there are more vehicles.
    return [replace(pipes, load=km ** (1 / exponent if exponent else 0)), *stations]


def _pipe(p: Parameters, stage: str, km: Factor, exponent: float) -> Charge:
    capital = p["pipeline_capital_per_km"] * km
    return Charge(
        stage, exponent, capital=capital, life_years=p["pipeline_life_years"], upkeep=p["pipeline_upkeep"], lasting=True
    )


def _round_trips(p: Parameters, mode: str, stage: str, one_way_km: Floats, stop_hours: float) -> list[Charge]:
    trips = DAYS_PER_YEAR / delivered_fraction(p, mode) / p[f"{mode}_payload_kg"]
    km = 2 * one_way_km * trips
    hours = km / p["truck_km_per_hour"] + stop_hours * trips
    trucks = hours / (p["truck_hours_per_day"] * DAYS_PER_YEAR * p["capacity_factor"])
    litres = km * p["truck_litres_per_km"]
    fuel = litres * p["diesel_per_gallon"] / _LITRES_PER_GALLON
    return [
        Charge(
            stage,
            running_per_year=hours * p["driver_per_hour"] + km * p["truck_running_per_km"] + fuel,
            capital=trucks * p["cab_capital"],
            life_years=p["cab_life_years"],
            kg_co2e_per_year={"delivery_diesel": litres * p["diesel_g_co2e_per_litre"] / 1000},
        ),
        Charge(stage, capital=trucks * p[f"{mode}_trailer_capital"], life_years=p["trailer_life_years"]),
    ]
