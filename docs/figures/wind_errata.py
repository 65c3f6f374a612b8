"""The figures of docs/wind-errata.md."""

from collections.abc import Iterator

import pandas as pd
from published_wind import TOLERANCES, WIND, AsPublished, capacity_factor, compared

import spatialh2
from figures._companion_pages import numbers_in

# Degradation, discount rate and displaced kg CO2/kWh.
_CASES = [(0, 0, 0.277), (0, 0.05, 0.277), (0.02, 0.03, 0.2), (0.05, 0.05, 0)]


def _corrections() -> Iterator[str]:
    for degradation, rate, displaced in _CASES:
        paper = AsPublished(degradation, rate, displaced)
        keys = {"degradation_per_year": degradation, "discount_rate": rate, "displaced_kg_co2_per_kwh": displaced}
        here = spatialh2.wind("lutak", keys)
        yield (
            f"| {degradation:.0%}, {rate:.0%}, {displaced:g} "
            f"| {paper.lcoe_per_kwh():.4f} → {here.lcoe_per_kwh:.4f} "
            f"| {paper.lcoh_per_kg():.2f} → {here.lcoh_per_kg:.2f} "
            f"| {paper.hydrogen_payback_years():.1f} → {here.hydrogen_payback_years:.1f} "
            f"| {paper.hydrogen_return_percent():.1f} → {100 * here.hydrogen_irr:.1f} |"
        )
    first = AsPublished(*_CASES[0])
    yield f"from ${first.lcoh_per_kg():.2f} to ${first.lcoh_per_kg(years_of_power=7):.2f}/kg"


def _agreement(cells: pd.DataFrame) -> Iterator[str]:
    def matched(*tables: str) -> str:
        matches = cells["matches"][cells["table"].isin(tables)]
        return f"| {matches.sum()} of {len(matches)} |"

    by_table = cells[cells["matches"]].groupby("table")["error"].max()
    by_quantity = cells[cells["matches"]].groupby("quantity")["error"].max()
    yield f"energy {matched('3')} {by_table['3']:.2g} MWh"
    yield f"{matched('4')} {by_quantity['hydrogen_tonnes']:.2g} t, and {by_quantity['total_hydrogen_tonnes']:.2g} t"
    yield f"{matched('5')} ${by_table['5']:.2g}"
    yield f"{matched('6', '7')} {by_table[['6', '7']].max():.2g} years"
    yield f"{matched('8')} {by_table['8']:.2g} points"
    yield f"{matched('9')} {by_table['9']:.2g} points"
    yield f"in the text {matched('text')}"
    yield f"shape of {WIND.shape:.2f}, the scale of {WIND.scale_m_per_s:.2f} m/s"


def _misses(cells: pd.DataFrame) -> Iterator[str]:
    missed = cells[~cells["matches"]]
    returns = missed[missed["table"] == "9"]
    excess = returns["printed"] - returns["computed"]
    yield f"is {excess.min():.2f} to {excess.max():.2f} points above"
    refitted = [case.hydrogen_return_percent(upkeep_divisor=1.05) for case in returns["case"]]
    yield f"All {((returns['printed'] - refitted).abs() <= TOLERANCES['hydrogen_return_percent']).sum()} cells match"
    energy, cost = missed[missed["table"] != "9"].itertuples()
    yield f"{energy.printed:g} for {energy.computed:.0f} in Table {energy.table}"
    yield f"{cost.printed:g} for {cost.computed:,.1f} in Table {cost.table}"


def phrases() -> Iterator[str]:
    cells = compared()
    printed = cells.query("quantity == 'lcoh_per_kg'")["printed"]
    yield f"hydrogen costs of ${printed.min():g} to ${printed.max():g}/kg"
    lutak = spatialh2.wind("lutak")
    given = numbers_in(lutak.assumptions)
    yield f"${lutak.cases['lcoh_per_kg'].min():.2f} to ${lutak.cases['lcoh_per_kg'].max():.2f}/kg"
    rated_kwh = 8760 * given["turbine.rated_kw"]
    yield f"{capacity_factor():.4f} should be {lutak.modelled_kwh / rated_kwh:.4f}"
    yield f"factor of {lutak.first_year_kwh / rated_kwh:.3f}, by the computed factor of {capacity_factor():.3f}"
    yield f"`loss_share` of {given['energy.loss_share']:.1%}"
    yield f"{lutak.first_year_kwh:,.0f} kWh a year"
    yield f"efficiency of {given['electrolyser.rectifier_efficiency']:.0%}"
    yield f"At the paper's ${given['electrolyser.capital_per_kw']:g}/kW"
    yield f"the full {spatialh2.wind('lutak', {'electrolyser.least_cost': True}).electrolyser_kw:.0f} kW"
    yield from _corrections()
    yield from _agreement(cells)
    yield from _misses(cells)
