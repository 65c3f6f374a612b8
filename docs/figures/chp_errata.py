"""Rezaei and Nasiri's tables and equations, beside the corrected model."""

import math
from collections.abc import Iterator

import published_chp as published

import spatialh2

COLUMNS = {
    "investment_per_kwh": "Investment",
    "fuel_per_kwh": "Fuel",
    "final_per_kwh": "Final cost",
    "co2": "CO2",
    "so2": "SO2",
}


def phrases() -> Iterator[str]:
    yield from _first_boiler()
    table, misses = published.printed(7), published.table7_misses()
    excess = published.table7_co2_excess().drop(misses["co2"])
    yield f"{excess.min():.0f} to {excess.max():.0f} times too high"
    yield f"makes over {math.ceil(table.loc[table['power_kw'] > 0, 'heat_kw'].max())} kW of heat"
    if published.table11_errors().abs().max() > 0.0005:
        raise ValueError("The stray factor no longer explains Table 11.")
    yield f"{published.STRAY_FACTOR:.2f} times smaller"
    peat = published.by_code("fuels", "F2")
    yield f"sums to {sum(peat[part] for part in ('carbon', 'hydrogen', 'oxygen', 'nitrogen', 'sulphur', 'ash')):.0%}"

    yield f"Rows matched, of {len(table)}"
    for column, (absolute, relative) in published.TOLERANCES.items():
        tolerance = f"{absolute} CAD/kWh" if absolute else f"{100 * relative:g}%"
        yield f"| {COLUMNS[column]} | {tolerance} | {len(table) - len(misses[column])} | {', '.join(misses[column])} |"

    complete, orders, winners = published.table8_matches()
    yield f"all five technologies for {len(complete)} fuels"
    yield f"order for {len(orders)} of them, and its winner for {len(winners)}"
    plants = published.guessed_ranking(published.printed(9), "(?:power|heat)_kwh|efficiency").index
    boilers = published.guessed_ranking(published.printed(11), "^heat_").index
    yield f"winner, {plants[0]}, and the best boilers, {boilers[0]} and {boilers[1]}"


def _first_boiler() -> Iterator[str]:
    """The plant F1T1 by the mass balance, and by equations 3 and 4 as they are printed."""
    plant = published.printed(7).loc["F1T1"]
    case = {
        "heat_kw": plant.heat_kw,
        "full_load_hours": plant.heat_hours,
        "only_fuels": "F1",
        "only_technologies": "T1",
    }
    result = spatialh2.chp("district-heat", case | {"technologies.boiler.heat_efficiency": plant.heat_efficiency})
    co2, so2 = result.cheapest["co2_tonnes_per_year"], result.cheapest["so2_tonnes_per_year"]
    fuel = result.fuels.iloc[0]
    burned = plant.heat_kw * plant.heat_hours / (plant.heat_efficiency * 3.6 * fuel.net_heat_mj_per_kg)
    yield f"CO2 {44 * fuel.carbon * burned / co2:,.0f} times and SO2 {64 * fuel.sulphur * burned / so2:,.0f} times"
    yield f"emits {co2:,.0f} t of CO2, not {plant.co2 / 1e6:.1f} million"
