"""The report on one design."""

from functools import partial

import pandas as pd

from spatialh2.postprocess.result_data import ResultData
from spatialh2.reports.charts.design import result_charts
from spatialh2.reports.maps.static_map import static_map
from spatialh2.reports.maps.web_map import network_map
from spatialh2.reports.page import Page, Section
from spatialh2.reports.text.result_wording import headline, three_sentences
from spatialh2.reports.text.wording import counted, label, number


def result_page(answer: ResultData) -> Page:
    sections = []
    if answer.has_positions:
        sections.append(
            Section("The network", map=partial(network_map, [answer], bare=True), still=partial(static_map, answer))
        )
    if answer.cost_per_kg is not None:
        sections += _design_sections(answer)
    if len(answer.rivals):
        text = (
            "A rival claims the feed that it would buy if no hydrogen were made. It is outbid for what the plants take."
        )
        sections.append(
            Section("Rival buyers", text, table=pd.DataFrame(answer.rivals).drop(columns=["lon", "lat", "geometry"]))
        )
    return Page(
        answer.name,
        "Hydrogen supply network",
        three_sentences(answer),
        headline(answer),
        sections,
        answer.notes,
        answer.assumptions,
        answer.credits,
        run=answer.run,
    )


def _known(frame: pd.DataFrame, *columns: str) -> pd.DataFrame:
    return pd.DataFrame(frame[list(columns)]).dropna(axis="columns", how="all")


def _design_sections(answer: ResultData) -> list[Section]:
    charts, centres = result_charts(answer), answer.centres
    by_centre = answer.stations.groupby("centre").agg(
        modes=("mode", " + ".join), stations=("stations", lambda count: count.sum(min_count=1))
    )
    served = centres.join(by_centre, "centre", how="inner").sort_values("sold_kg_per_day", ascending=False)
    unserved = f"Not served: {counted(len(centres) - len(served), 'other centre')}." * (len(served) < len(centres))
    sections = [
        Section("Cost per kg, by stage", chart=charts["costs"]),
        Section(
            "Plants",
            "Capital is the gasifier's alone."
            + " A wind site's is within its cost per kg." * (len(answer.sources) > 1),
            table=_known(
                answer.plants, "site", "capacity_kg_per_day", "made_kg_per_day", "feed_tonnes_per_year", "capital"
            ),
        ),
        Section(
            "Centres",
            unserved,
            table=_known(
                served, "centre", "people", "demand_kg_per_day", "sold_kg_per_day", "share_served", "modes", "stations"
            ),
        ),
    ]
    if len(answer.sources) > 1:
        sections.insert(
            1, Section("Hydrogen by source", "Gate figures are per kg made, before the terminal.", table=answer.sources)
        )
    if len(answer.pipelines):
        sections.append(
            Section(
                "Pipelines between places",
                table=_known(answer.pipelines, "start", "end", "km", "kg_per_day", "capital"),
            )
        )
    if len(answer.capital):
        sections.append(Section("Capital", table=answer.capital))
    if "emissions" in charts:
        total = (
            f"The whole chain emits {number(answer.emissions['g_co2e_per_kg'].sum())} g CO2e per kg. Power made "
            "at the plant counts as a credit."
        )
        sections.append(
            Section(
                "Emissions",
                total,
                charts["emissions"],
                answer.emissions.assign(source=answer.emissions["source"].map(label)),
            )
        )
    return sections
