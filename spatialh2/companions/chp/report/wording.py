"""The heat and power model's answer in plain words."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from spatialh2.common.constants import KWH_PER_MWH
from spatialh2.companions.chp.inputs.reading import Inputs
from spatialh2.companions.chp.model.comparison import Comparison
from spatialh2.companions.chp.report.summary import cheapest_design
from spatialh2.companions.chp.settings.document import ChpSettings
from spatialh2.reports.text.wording import counted, joined, money, number, per_kwh

# A longer list of fuels or technologies ends in a count of the rest, so that its sentence stays readable.
_MOST_NAMES_LISTED = 12


def input_sentences(inputs: Inputs) -> list[str]:
    """What is to be compared, for `check`."""
    fuels = [f"{name} ({fuel.net_heat_mj_per_kg:.1f} MJ/kg)" for name, fuel in inputs.fuels.items()]
    return [
        f"Ready to rank {_options_phrase(inputs)}, for {_demand_phrase(inputs.settings)}.",
        f"Fuels: {joined(fuels, _MOST_NAMES_LISTED)}.",
        f"Technologies: {joined(list(inputs.technologies), _MOST_NAMES_LISTED)}.",
    ]


def headline(comparison: Comparison) -> list[tuple[str, str]]:
    """The figures at the top of the page, each with its label."""
    currency = comparison.settings.currency
    cheapest = cheapest_design(comparison.fronts)
    first = comparison.ranking.iloc[0]
    first_limits = comparison.operation.iloc[0]
    return [
        ("Cheapest heat", per_kwh(cheapest["heat_cost_per_kwh"], currency)),
        ("First in rank: heat", per_kwh(first["heat_cost_per_kwh"], currency)),
        ("Its power", f"{number(first['power_kw'])} kW"),
        ("Its capital", money(first["capital"], currency)),
        ("Its top fuel price", f"{money(first_limits['max_price_per_dry_tonne'], currency)}/dry t"),
    ]


def answer_sentences(comparison: Comparison, assumptions: pd.DataFrame) -> list[str]:
    """The whole answer: the cheapest plant, the first in rank, and what that one could pay.

    `assumptions` is the result's table of them, which tells whether the price of heat is the user's own.
    """
    heat_price_status = assumptions.set_index("name").loc["heat_price_per_kwh", "status"]
    return [
        _cheapest_sentence(comparison),
        _first_in_rank_sentence(comparison),
        _break_even_sentence(comparison, is_heat_price_assumed=heat_price_status == "assumed"),
    ]


def _cheapest_sentence(comparison: Comparison) -> str:
    settings = comparison.settings
    cheapest = cheapest_design(comparison.fronts)
    heat_cost = cheapest["heat_cost_per_kwh"]
    sentence = (
        f"Of {_options_phrase(comparison.inputs)}, the cheapest way to make {_demand_phrase(settings)} is "
        f"{_plant_phrase(cheapest)}, at {per_kwh(heat_cost, settings.currency)} net of power sold at "
        f"{per_kwh(settings.electricity_price_per_kwh, settings.currency)}."
    )
    if heat_cost < 0:
        sentence += " A negative cost means that the plant gains before it sells any heat."
    return sentence


def _first_in_rank_sentence(comparison: Comparison) -> str:
    weights = comparison.settings.weights
    ratios = f"{number(weights.cost)}:{number(weights.co2)}:{number(weights.so2)}"
    first = comparison.ranking.iloc[0]
    return (
        f"With cost, CO2 and SO2 weighted {ratios}, {_plant_phrase(first)} ranks first: "
        f"{per_kwh(first['heat_cost_per_kwh'], comparison.settings.currency)}, with "
        f"{number(first['co2_tonnes_per_year'])} t of CO2 (gross and biogenic) and "
        f"{number(first['so2_tonnes_per_year'])} t of SO2 a year."
    )


def _break_even_sentence(comparison: Comparison, *, is_heat_price_assumed: bool) -> str:
    """What the plant that ranks first could pay for its fuel or its capital."""
    currency = comparison.settings.currency
    limits = comparison.operation.iloc[0]
    heat_price = per_kwh(comparison.settings.heat_price_per_kwh, currency)
    if is_heat_price_assumed:
        heat_price = f"an assumed {heat_price}"
    opening = f"That plant burns {number(limits['dry_tonnes_per_year'])} dry t a year. Selling heat at {heat_price}, it"
    if limits["max_price_per_wet_tonne"] < 0:
        return f"{opening} would make a loss even on free fuel."

    sentence = (
        f"{opening} could pay up to {money(limits['max_price_per_wet_tonne'], currency)} a wet tonne "
        f"({money(limits['max_price_per_dry_tonne'], currency)} a dry tonne)"
    )
    if limits["max_annuity"] > 0:
        sentence += f", or bear an annuity of {number(100 * limits['max_annuity'])}% of its capital"
    sentence += "."
    if limits["profit_per_year"] < 0:
        sentence += f" At the given fuel price it loses {money(-limits['profit_per_year'], currency)} a year."
    return sentence


def _options_phrase(inputs: Inputs) -> str:
    """As in `8 fuels and 5 technologies`."""
    technology_count = len(inputs.technologies)
    noun = "technology" if technology_count == 1 else "technologies"
    return f"{counted(len(inputs.fuels), 'fuel')} and {technology_count} {noun}"


def _demand_phrase(settings: ChpSettings) -> str:
    return f"{number(settings.heat_kwh_per_year / KWH_PER_MWH)} MWh of heat a year"


def _plant_phrase(row: Mapping[str, Any]) -> str:
    """As in `wheat straw with the steam turbine (F5T3)`."""
    phrase = f"{row['fuel']} with the {row['technology']}"
    if row["fuel_code"] and row["technology_code"]:
        phrase += f" ({row['fuel_code']}{row['technology_code']})"
    return phrase
