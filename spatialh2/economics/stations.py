"""What a city's vehicles use, and the stations that serve them."""

import numpy as np

from spatialh2.economics.charges import Charge
from spatialh2.economics.presets import Parameters

GAS_TRUCK = "gas_truck"
_COVERAGE_PERCENTS = (1, 10, 25, 50)
_CAPITAL_AT_KG_PER_DAY = 1000
_LABOUR_AT_KG_PER_DAY = 1050


def kg_per_day_per_person(p: Parameters, fleet_share: float) -> float:
    return p["vehicles_per_person"] * p["vehicle_kg_per_day"] * fleet_share


def station_sales_kg_per_day(p: Parameters, fleet_share: float, mode: str | None = None) -> float:
    """What one station sells. Drivers need a set coverage, so the fleet share fixes the size."""
    known = [p[f"coverage_at_{percent}_percent"] for percent in _COVERAGE_PERCENTS]
    coverage = float(np.interp(100 * fleet_share, _COVERAGE_PERCENTS, known))
    sales = kg_per_day_per_person(p, fleet_share) * p["people_per_gasoline_station"] / coverage
    if mode == GAS_TRUCK:
        return min(sales, p["gas_truck_station_max_kg_per_day"] * p["capacity_factor"])
    return sales


def station_charges(p: Parameters, fleet_share: float, mode: str) -> list[Charge]:
    """Per kg a day sold. The number of stations may be fractional, which keeps their cost linear."""
    sales = station_sales_kg_per_day(p, fleet_share, mode)
    size = sales / p["capacity_factor"] / _CAPITAL_AT_KG_PER_DAY
    labour = p["station_labour_per_year"] * (sales / _LABOUR_AT_KG_PER_DAY) ** p["station_labour_exponent"]
    charges = [
        Charge(
            "stations",
            running_per_year=labour / sales,
            capital=p[f"{mode}_station_capital"] * size ** p[f"{mode}_station_exponent"] / sales,
            life_years=p["station_life_years"],
            upkeep=p["station_upkeep"],
        )
    ]
    if mode == GAS_TRUCK:
        parked = p["trailers_per_station"] * p["gas_truck_trailer_capital"] / sales
        charges.append(Charge("local_delivery", capital=parked, life_years=p["trailer_life_years"]))
    return charges
