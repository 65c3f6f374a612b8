"""The report on one design."""

import math
from functools import partial
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from spatialh2.common.constants import GASIFICATION, JUNCTION, WIND
from spatialh2.economics.technologies import runs_on_feed
from spatialh2.postprocess.result_data import ResultData
from spatialh2.reports.charts.canvas import keep_layout
from spatialh2.reports.charts.design import result_charts
from spatialh2.reports.maps.static_map import static_map
from spatialh2.reports.maps.web_map import map_from_data, network_map
from spatialh2.reports.market_sections import (
    buyer_sections,
    carbon_sections,
    competitor_sections,
    credit_sections,
    why_not_sections,
)
from spatialh2.reports.page import Page, Section
from spatialh2.reports.text.columns import columns_with_values, without_zero_columns
from spatialh2.reports.text.market_names import has_capture, is_competitor, source_name, technology_name
from spatialh2.reports.text.result_wording import headline, three_sentences
from spatialh2.reports.text.wording import number, stage_name


def result_page(result: ResultData, drawing: dict[str, Any] | None = None) -> Page:
    """The report, with those sections that this result has anything to show in.

    `drawing` is the result's map as `map_from_data` takes it, if that is at hand already.
    """
    sections = []
    if result.has_positions:
        sections.append(_map_section(result, drawing))
    if result.cost_per_kg is not None:
        sections += _design_sections(result)
    sections += why_not_sections(result)
    if len(result.rivals):
        sections.append(_rivals_section(result.rivals))
    return Page(
        title=result.name,
        kind="Hydrogen supply network",
        sentences=three_sentences(result),
        headline=headline(result),
        sections=sections,
        notes=result.notes,
        assumptions=result.assumptions,
        credits=result.credits,
        currency=result.currency,
        run=result.run,
        left_out=result.left_out,
    )


def _map_section(result: ResultData, drawing: dict[str, Any] | None) -> Section:
    web_map = partial(map_from_data, drawing | {"bare": True}) if drawing else partial(network_map, [result], bare=True)
    return Section("The network", map=web_map, still=partial(_still_map, result))


def _still_map(result: ResultData) -> Figure:
    """It is laid out already, and no one will restyle it, so saving it need not lay it out again."""
    figure = static_map(result)
    keep_layout(figure)
    return figure


def _design_sections(result: ResultData) -> list[Section]:
    """The sections on a design that sells hydrogen."""
    charts = result_charts(result)
    sections = [Section("Cost per kg, by stage", chart=charts["costs"]), *credit_sections(result)]
    if len(result.sources) > 1:
        sections.append(_sources_section(result))
    sections.append(_plants_section(result))
    sections += competitor_sections(result)
    sections += buyer_sections(result)
    if len(result.pipelines):
        sections.append(_pipelines_section(result))
    sections += carbon_sections(result)
    if len(result.capital):
        sections.append(Section("Capital", table=result.capital))
    if "emissions" in charts:
        sections.append(_emissions_section(result, charts["emissions"]))
    return sections


def _sources_section(result: ResultData) -> Section:
    credits = " and before credits" if result.kpis["credits_per_year"] else ""
    text = f"Gate figures are per kg made, before the terminal{credits}."
    table = result.sources.assign(energy_source=result.sources["energy_source"].map(source_name))
    return Section("Hydrogen by source", text, table=columns_with_values(table, list(table)))


def _plants_section(result: ResultData) -> Section:
    """Technology, credits and CO2 have columns only if a plant has more to say of them than a plain gasifier."""
    plants = result.plants
    columns = ["site", "capacity_kg_per_day", "made_kg_per_day", "feed_tonnes_per_year", "capital"]
    if not plants["technology"].isin([GASIFICATION, WIND]).all():
        columns.insert(1, "technology")
    if plants["credit"].notna().any() or plants["co2_stored_tonnes_per_year"].any():
        columns += ["gate_g_co2e_per_kg", "credit"]
    shown = plants.assign(
        technology=[technology_name(plant.technology, existing=plant.existing) for plant in plants.itertuples()],
        feed_tonnes_per_year=plants["feed_tonnes_per_year"].where(plants["feed_tonnes_per_year"] > 0),
    )
    table = without_zero_columns(columns_with_values(shown, [*columns, "credits_per_year"]), ["credits_per_year"])

    text = _capital_remark(plants, list(result.sources["energy_source"]))
    if not math.isclose(plants["credits_per_year"].sum(), result.kpis["credits_per_year"]):
        text += " Credits that are earned on sales are not counted here."
    return Section("Plants", text, table=table)


def _capital_remark(plants: pd.DataFrame, energy_sources: list[str]) -> str:
    """What the plants' column of capital covers."""
    if plants["capital"].isna().all():
        return ""  # a bare problem has no such column
    with_capital = plants[plants["capital"] > 0]
    is_gasifier = runs_on_feed(with_capital["energy_source"])
    if (is_gasifier & has_capture(with_capital["technology"])).any():
        text = "Capital is the plant's, with its capture and its route for CO2, and without its terminals."
    elif is_gasifier.all() and not is_competitor(plants["technology"]).any():
        text = "Capital is the gasifier's alone."
    else:
        text = "Capital is the plant's alone."
    if WIND in energy_sources and len(energy_sources) > 1:
        text += " A wind site's is within its cost per kg."
    return text


def _pipelines_section(result: ResultData) -> Section:
    pipelines = result.pipelines
    junctions = {centre.id for centre in result.problem.demand if centre.kind == JUNCTION}
    remarks = []
    if pipelines["end"].isin(junctions).any():
        remarks.append("A junction is a point where pipelines meet, and buys nothing.")
    if (pipelines["km"] == 0).any():
        remarks.append("A pipeline of 0 km is a connection to a plant or a pipeline that is at the place already.")
    table = columns_with_values(pipelines, ["start", "end", "existing", "km", "bore_mm", "kg_per_day", "capital"])
    return Section("Pipelines between places", " ".join(remarks), table=without_zero_columns(table, ["existing"]))


def _emissions_section(result: ResultData, chart: Figure) -> Section:
    emissions = result.emissions
    text = f"The whole chain emits {number(emissions['g_co2e_per_kg'].sum())} g CO2e per kg."
    if (result.costs["stage"] == "electricity_credit").any():
        text += " Power made at the plant counts as a credit."
    if result.kpis["co2_removed_tonnes_per_year"]:
        text += " CO2 from biomass that is stored counts below zero."
    table = emissions.assign(source=emissions["source"].map(stage_name))
    return Section("Emissions", text, chart=chart, table=table)


def _rivals_section(rivals: pd.DataFrame) -> Section:
    text = "A rival claims the feed that it would buy if no hydrogen were made. It is outbid for what the plants take."
    table = pd.DataFrame(rivals).drop(columns=["lon", "lat", "geometry"])
    return Section("Rival buyers", text, table=table)
