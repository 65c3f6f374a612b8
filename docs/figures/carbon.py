"""The cost of capture at a reference plant, and what the credits pay."""

from collections.abc import Iterator

import numpy as np

from figures._charges import annual_cost, capex
from spatialh2.economics import capture, policy
from spatialh2.economics.local_prices import LocalPrices
from spatialh2.economics.presets import Costs
from spatialh2.scenario.carbon import Capture, Policy

PARAMETERS = Costs(preset="2024").values()
CAPACITY_KG_PER_DAY = 100_000
KM = 100.0


def phrases() -> Iterator[str]:
    defaults = Capture()
    yield f"`fee_per_tonne` | ${PARAMETERS['co2_storage_per_tonne']:.0f}, assumed"
    yield f"`rate` | {defaults.rate} |"
    yield f"`max_km` | {defaults.max_km:,.0f}, assumed"
    yield f"plant of {CAPACITY_KG_PER_DAY / 1000:.0f} t a day on rice straw, {KM:.0f} km from"
    yield _capture_row(0.574)
    yield _capture_row(defaults.rate)
    least, most = sorted(1 - 0.9 ** PARAMETERS[f"co2_{item}_exponent"] for item in ("pipeline", "compressor"))
    yield f"10% less CO2 for each kg would need equipment that is {least:.0%} to {most:.0%} cheaper"
    yield f"adds only {PARAMETERS['capture_capital_share']:.2%} to"
    yield from _tax_credits(capture.reference_kg_co2_per_kg(PARAMETERS, defaults.rate))
    yield from _fuel_standard()


def _capture_row(rate: float) -> str:
    prices = LocalPrices.general(PARAMETERS)
    kg_per_day = CAPACITY_KG_PER_DAY * PARAMETERS.capacity_factor
    kg_per_year = 365 * kg_per_day
    stored = capture.reference_kg_co2_per_kg(PARAMETERS, rate)
    tonnes = stored * kg_per_year / 1000
    equipment = _, compressor = capture.equipment_charges(PARAMETERS, rate, prices)
    on_tonnes = capture.tonne_charges(
        PARAMETERS,
        prices,
        biogenic_tonnes=np.array([tonnes]),
        fossil_tonnes=0.0,
        truck_km=np.array([KM]),
        fee_per_tonne=np.array([PARAMETERS["co2_storage_per_tonne"]]),
    )
    power, truck, fee = (annual_cost([charge], 1, PARAMETERS.discount_rate) for charge in on_tonnes)
    captured = annual_cost(equipment, kg_per_day, PARAMETERS.discount_rate) + power
    pipe = annual_cost(capture.pipe_charges(PARAMETERS, rate, np.array([KM])), kg_per_day, PARAMETERS.discount_rate)
    return (
        f"| {rate} | {stored:.1f} kg/kg | ${capex([compressor], kg_per_day) / 1e6:.1f} million "
        f"| ${captured / kg_per_year:.2f}/kg | ${pipe / tonnes:.1f}/t | ${truck / tonnes:.1f}/t "
        f"| ${(captured + pipe + fee) / kg_per_year:.2f}/kg |"
    )


def _tax_credits(stored_per_kg: float) -> Iterator[str]:
    hydrogen, storage = (policy.tax_credit(name, Policy().rates_year, meets_wage_rules=True) for name in ("45V", "45Q"))
    (amount, limit), *tiers = zip(hydrogen.amounts, policy.TIER_LIMITS, strict=True)
    second, third, top = (f"${pays:.2f} under {under}" for pays, under in tiers)
    yield (
        f"${amount:.2f}/kg up to {limit} kg CO2e/kg, {second}, {third} and {top} "
        f"| {hydrogen.years} years | {hydrogen.last_construction_year} |"
    )
    yield (
        f"${storage.amounts[0]:.0f}/t stored, if that is {storage.least_tonnes_per_year:,} t a year or more "
        f"| {storage.years} years | {storage.last_construction_year} |"
    )
    rate, life = PARAMETERS.discount_rate, PARAMETERS["gasifier_life_years"]
    top_tier = hydrogen.amounts[-1] * hydrogen.level_share(rate, life)
    on_storage = storage.amounts[0] * stored_per_kg / 1000 * storage.level_share(rate, life)
    yield f"Over {life:.0f} years at {rate:.0%}, the top tier of 45V is worth ${top_tier:.2f}/kg"
    yield f"45Q is worth ${on_storage:.2f}/kg at {stored_per_kg:.1f} kg"


def _fuel_standard() -> Iterator[str]:
    year, price = Policy().lcfs_year, 60
    rules = {row.name.removeprefix("policy.LCFS."): row.value for row in policy.rule_assumptions(policy.LCFS, year)}
    benchmarks = policy.lcfs_benchmarks_kg_co2e_per_kg(year)
    yield f"holds {rules['hydrogen_energy']:.0f} MJ"
    yield f"Example at ${price}/t"
    for kind, fuel, duty, emitted in ("cars", "gasoline", "light", 2), ("trucks", "diesel", "heavy", -17):
        yield (
            f"| {rules[f'{fuel}_benchmark']:.2f} | {rules[f'{duty}_economy_ratio']} "
            f"| Hydrogen at {emitted} kg CO2e/kg earns ${price * (benchmarks[kind] - emitted) / 1000:.2f}/kg |"
        )
