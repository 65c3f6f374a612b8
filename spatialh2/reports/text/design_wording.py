"""What a design builds, whom it serves, where its hydrogen comes from and what it does with CO2, in words."""

from typing import Any

import pandas as pd

from spatialh2.common.constants import BIOMASS, GASIFICATION, WIND
from spatialh2.postprocess.result_data import ResultData
from spatialh2.reports.text.market_names import (
    STATED_COST,
    buyer_noun,
    is_competitor,
    kinds_in_order,
    source_name,
    technology_name,
)
from spatialh2.reports.text.sales_terms import Question, question_of
from spatialh2.reports.text.wording import capitalised, counted, joined, label, number, percent


def what_to_build(result: ResultData) -> str:
    """The first part of the answer, for a design that sells hydrogen."""
    question = question_of(result)
    must_kg_per_day = result.kpis["must_serve_kg_per_day"]
    amount = "it" if question is Question.LEAST_COST else f"{number(result.sold_kg_per_day)} kg/day"
    plan = f"{_supply_phrase(result.plants)}, and deliver {amount} to {_buyers_served(result)} by {_modes(result)}."

    if question is Question.MOST_PROFIT:
        sentences = [capitalised(plan)]
        if must_kg_per_day:
            sentences.append(f"Of that, {number(must_kg_per_day)} kg/day must be served, whatever it costs.")
    else:
        sentences = [f"To supply, at least cost, the {number(must_kg_per_day)} kg/day that must be served, {plan}"]
    if len(result.sources) > 1:
        sentences.append(_where_it_comes_from(result))
    if result.kpis["co2_stored_tonnes_per_year"]:
        sentences.append(carbon_sentence(result))
    return " ".join(sentences)


def carbon_sentence(result: ResultData) -> str:
    """What a design with capture stores, and what it emits after that."""
    kpis = result.kpis
    stored = number(kpis["co2_stored_tonnes_per_year"])
    removed = number(kpis["co2_removed_tonnes_per_year"])
    if removed == stored:
        origin = "all of it removed from the air"
    elif kpis["co2_removed_tonnes_per_year"]:
        origin = f"{removed} t of it removed from the air"
    else:
        origin = "all of it fossil"
    net = number(kpis["net_tonnes_co2e_per_year"])
    return f"It stores {stored} t of CO2 a year, {origin}, and its net emissions are {net} t CO2e a year."


def biomass_share(result: ResultData) -> float | None:
    """The share of sales that biomass wins, or None if it has no competitor."""
    if not is_competitor(result.candidates["technology"]).any():
        return None
    return result.kpis["sold_kg_per_day_by_source"].get(BIOMASS, 0.0) / result.sold_kg_per_day


def _supply_phrase(plants: pd.DataFrame) -> str:
    """The plants to build, and then those that stand already or that are only bought from."""
    plants = plants.sort_values("capacity_kg_per_day", ascending=False, kind="stable")
    is_drawn_on = plants["existing"] | (plants["technology"] == STATED_COST)
    new_plants = [_plant_phrase(plant, plant.capacity_kg_per_day) for plant in plants[~is_drawn_on].itertuples()]
    others = [_plant_phrase(plant, plant.made_kg_per_day) for plant in plants[is_drawn_on].itertuples()]

    phrase = f"build {counted(len(new_plants), 'plant')}, at {joined(new_plants)}" if new_plants else "build no plant"
    if others:
        phrase += f", draw on {joined(others)}"
    return phrase


def _plant_phrase(plant: Any, kg_per_day: float) -> str:
    """Plain gasification goes without saying, and wind is named among the sources."""
    details = [f"{number(kg_per_day)} kg/day"]
    technology = technology_name(plant.technology, existing=plant.existing)
    if technology and plant.technology not in (GASIFICATION, WIND, STATED_COST):
        details.append(technology)
    if isinstance(plant.credit, str):
        details.append(f"claiming {plant.credit}")
    return f"{plant.site} ({', '.join(details)})"


def _buyers_served(result: ResultData) -> str:
    kinds = list(result.centres.loc[result.centres["sold_kg_per_day"] > 0, "kind"])
    return joined([counted(kinds.count(kind), buyer_noun(kind)) for kind in kinds_in_order(kinds)])


def _modes(result: ResultData) -> str:
    """The modes in use, from the one that carries most."""
    sold_by_mode = result.kpis["sold_kg_per_day_by_mode"]
    modes = sorted(sold_by_mode, key=sold_by_mode.get, reverse=True)
    return joined([label(mode) for mode in modes if sold_by_mode[mode] > 0])


def _where_it_comes_from(result: ResultData) -> str:
    used = result.sources[result.sources["share"] != 0]
    if len(used) == 1:
        origin = f"All of it comes from {source_name(used['energy_source'].iloc[0])}"
    else:
        shares = [f"{percent(row.share)} from {source_name(row.energy_source)}" for row in used.itertuples()]
        origin = f"It comes {joined(shares, most=len(shares))}"
    return f"{origin}: biomass wins none of it." if biomass_share(result) == 0 else f"{origin}."
