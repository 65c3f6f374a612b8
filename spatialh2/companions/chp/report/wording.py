"""The answer in words, and the sections of the report."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import pandas as pd

from spatialh2.reports.page import Section
from spatialh2.reports.text.wording import money, number, per_kwh

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from spatialh2.companions.chp.result import Chp

_PAIR = ["fuel", "technology"]
_DESIGN = ["heat_cost_per_kwh", "co2_tonnes_per_year", "so2_tonnes_per_year", "electric_efficiency", "heat_efficiency"]
_ANALYSIS = ["carbon", "hydrogen", "oxygen", "nitrogen", "sulphur", "ash", "moisture"]


def sentences(result: "Chp") -> list[str]:
    settings, currency = result._inputs.settings, result.currency
    first, cheapest = result.ranking.iloc[0], result.cheapest
    gains = cheapest["heat_cost_per_kwh"] < 0
    sales = " A negative cost means that the plant gains before it sells any heat." * gains
    return [
        f"Of {result._inputs.scope()}, the cheapest way to make {number(settings.heat_kwh_per_year / 1000)} MWh of "
        f"heat a year is {_pair(cheapest)}, at {per_kwh(cheapest['heat_cost_per_kwh'], currency)} net of power sold "
        f"at {per_kwh(settings.electricity_price_per_kwh, currency)}.{sales}",
        f"With cost, CO2 and SO2 weighted {':'.join(number(weight) for _, weight in settings.weights)}, "
        f"{_pair(first)} ranks first: {per_kwh(first['heat_cost_per_kwh'], currency)}, with "
        f"{number(first['co2_tonnes_per_year'])} t of CO2 (gross and biogenic) and "
        f"{number(first['so2_tonnes_per_year'])} t of SO2 a year.",
        _bearing(result),
    ]


def _pair(row: Mapping[str, Any]) -> str:
    codes = f" ({row['fuel_code']}{row['technology_code']})" * bool(row["fuel_code"] and row["technology_code"])
    return f"{row['fuel']} with the {row['technology']}{codes}"


def _bearing(result: "Chp") -> str:
    row, settings, currency = result.operation.iloc[0], result._inputs.settings, result.currency
    status = result.assumptions.set_index("name").loc["heat_price_per_kwh", "status"]
    price = f"{'an assumed ' * (status == 'assumed')}{per_kwh(settings.heat_price_per_kwh, currency)}"
    burns = f"That plant burns {number(row['dry_tonnes_per_year'])} dry t a year. Selling heat at {price}, it"
    if row["max_price_per_wet_tonne"] < 0:
        return f"{burns} would make a loss even on free fuel."
    annuity = f", or bear an annuity of {number(100 * row['max_annuity'])}% of its capital"
    loss = f" At the given fuel price it loses {money(-row['profit_per_year'], currency)} a year."
    return (
        f"{burns} could pay up to {money(row['max_price_per_wet_tonne'], currency)} a wet tonne "
        f"({money(row['max_price_per_dry_tonne'], currency)} a dry tonne)"
        f"{annuity * bool(row['max_annuity'] > 0)}.{loss * bool(row['profit_per_year'] < 0)}"
    )


def headline(result: "Chp") -> list[tuple[str, str]]:
    first, currency = result.ranking.iloc[0], result.currency
    return [
        ("Cheapest heat", per_kwh(result.cheapest["heat_cost_per_kwh"], currency)),
        ("First in rank: heat", per_kwh(first["heat_cost_per_kwh"], currency)),
        ("Its power", f"{number(first['power_kw'])} kW"),
        ("Its capital", money(first["capital"], currency)),
        ("Its top fuel price", f"{money(result.operation['max_price_per_dry_tonne'].iloc[0], currency)}/dry t"),
    ]


def sections(result: "Chp", charts: Mapping[str, "Figure"]) -> list[Section]:
    ranking, currency = _with_codes(result.ranking), result.currency
    winners = ranking["rank_in_fuel"] == 1
    by_fuel = ranking.sort_values(["fuel_rank", "rank_in_fuel"]).index
    operation = _with_codes(result.operation).loc[by_fuel]
    return [
        Section(
            "Ranking",
            "TOPSIS picks a design on each front, ranks the technologies within each fuel, and then ranks the fuels' "
            "winners. A score of 1 is best on every criterion. The CO2 is gross and biogenic: all the carbon in the "
            f"fuel, with no credit for regrowth or for the power that is displaced. {result._inputs.capital_warning()}",
            charts["ranking"],
            ranking.loc[winners, [*_PAIR, "fuel_score", *_DESIGN]],
            headings={"fuel_score": "Score"},
        ),
        Section(
            "Pareto fronts",
            "For each fuel and technology, the designs that none beats on both cost and emissions. SO2 rises in step "
            "with CO2 along a front. A ring marks the design that is ranked.",
            charts["fronts"],
        ),
        Section(
            "As the electricity price moves",
            "Every plant is designed and ranked again at each price. The table lists the prices, of those tried, at "
            "which the first in rank or the cheapest changes.",
            charts["price_sweep"],
            _changes(result.price_sweep),
        ),
        Section(
            "What each plant can bear",
            f"The fuel price, or else the annuity, at which each ranked plant breaks even if its heat sells at "
            f"{per_kwh(result._inputs.settings.heat_price_per_kwh, currency)}. The annuity is the share of capital "
            f"repaid each year, now {number(100 * result._inputs.settings.annuity)}%. A negative limit means a loss "
            "even at zero. If the capital is too low, both limits are too high.",
            charts["operation"],
            operation.filter(regex="^(fuel|technology|.*_tonnes_per_year|max_price.*)$").assign(
                max_annuity_percent=100 * operation["max_annuity"]
            ),
            headings={
                "wet_tonnes_per_year": "Fuel (wet t/yr)",
                "dry_tonnes_per_year": "Fuel (dry t/yr)",
                "max_price_per_wet_tonne": f"Top price ({currency}/wet t)",
                "max_price_per_dry_tonne": f"Top price ({currency}/dry t)",
                "max_annuity_percent": "Top annuity (%)",
            },
        ),
        Section(
            "Every pair",
            table=ranking.loc[by_fuel, [*_PAIR, "score_in_fuel", *_DESIGN]],
            headings={"score_in_fuel": "Score in fuel"},
        ),
        _fuel_section(result),
    ]


def _with_codes(table: pd.DataFrame) -> pd.DataFrame:
    coded = {key: (table[f"{key}_code"] + " " + table[key]).str.strip() for key in _PAIR if key in table}
    return table.assign(**coded)


def _changes(sweep: pd.DataFrame) -> pd.DataFrame:
    by_price = sweep.groupby("electricity_price_per_kwh")
    cheapest = sweep.loc[by_price["least_heat_cost_per_kwh"].idxmin()].set_index("electricity_price_per_kwh")
    leaders = by_price[_PAIR].first().add_prefix("first_").join(cheapest[_PAIR].add_prefix("cheapest_"))
    return leaders[(leaders != leaders.shift()).any(axis="columns")].reset_index()


def _fuel_section(result: "Chp") -> Section:
    fuels = _with_codes(result.fuels)
    table = pd.concat(
        [fuels["fuel"], (100 * fuels[_ANALYSIS]).add_suffix("_percent"), fuels.filter(regex="price|heat")],
        axis="columns",
    )
    text = "The elements and ash are shares of the dry mass. Moisture, price and net heat are for the wet fuel."
    return Section("Fuels", text, table=table, headings={"price_per_wet_tonne": f"Price ({result.currency}/t)"})
