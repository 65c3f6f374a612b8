"""Takatsu's designs and components, beside the corrected model."""

import math
from collections.abc import Iterator

from published_offgrid import APPENDIX_GRID, SCENARIOS, TEXT_PRICES, as_published

import spatialh2
from spatialh2 import components
from spatialh2.companions.offgrid.case import OffgridCase
from spatialh2.companions.offgrid.model.site import prepare_site
from spatialh2.config.loading import load

QUICK = {"compare": False, "sensitivity.step": 0}
TARIFFS = (26, 25)  # JPY/kWh: the thesis uses both


def phrases() -> Iterator[str]:
    case = load(OffgridCase, "household")
    volts = components.fuel_cell_volts(case.fuel_cell.rated_a_per_cm2)
    yield f"{volts:.3f} V and {1 / components.fuel_cell_kg_per_hour(1, 1):.1f} kWh/kg at rated power"
    yield f"where it takes {1 / components.electrolyser_kg_per_hour(1, 1):.0f} kWh/kg"
    gasifier = case.gasifier
    gas = components.gasifier_equilibrium(
        gasifier.formula, gasifier.moisture, gasifier.temperature_c, gasifier.pressure_bar
    )
    yield f"{gasifier.temperature_c:g} °C and {gasifier.pressure_bar:g} bar"
    yield f"gives {gas.h2_share:.1%} and {gas.kg_h2_per_kg:.3f}"

    ours = {number: spatialh2.offgrid("household", QUICK | as_published(number)) for number in SCENARIOS.index}
    for number, published in SCENARIOS.iterrows():
        result, dearer = ours[number], spatialh2.offgrid("household", QUICK | as_published(number) | TEXT_PRICES)
        costs = " | ".join(f"{each.annual_cost:,.0f}" for each in (published, result, dearer))
        energy = f"{result.hours['fuel_cell_kw'].sum():,.0f} ({published.fuel_cell_kwh:,.0f})"
        yield f"| {number} | {costs} | {round(100 * result.unmet_share, 1):g}% | {energy} |"

    second, third, load_kwh = SCENARIOS.loc[2], SCENARIOS.loc[3], ours[3].load_kwh_per_year
    yield f"load is {load_kwh / 1000:.3f} MWh. The levelised cost is {third.annual_cost / load_kwh:.2f} JPY/kWh"
    yield f"by {third.pv_kw - second.pv_kw:g} kW of PV. That costs {ours[3].annual_cost - ours[2].annual_cost:,.0f} JPY"
    yield f"differ by {third.annual_cost - second.annual_cost:,.0f}"
    for tariff in TARIFFS:
        profit = tariff * load_kwh + case.feed_in_price_per_kwh * third.surplus_kwh - third.annual_cost
        yield f"{profit:,.0f} at {'a tariff of ' if tariff == TARIFFS[0] else ''}{tariff}"

    appendix = QUICK | {"sizes": APPENDIX_GRID, "feed_limit_kg_per_year": float(second.feed_limit_kg_per_year)}
    n_designs = math.prod(map(len, prepare_site(load(OffgridCase, "household", appendix)).axes))
    yield f"{'one' if spatialh2.offgrid('household', appendix).feasible else 'none'} of the {n_designs:,} designs"
