"""A supply curve in words, charts and page sections."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from spatialh2.common.constants import GRAMS_PER_KG, KG_PER_TONNE
from spatialh2.network.proof import Gap
from spatialh2.reports.page import Section
from spatialh2.reports.text.gap_wording import YEARLY, gap_headline, money_at_most, percent_at_most
from spatialh2.reports.text.wording import STATUS_OPENINGS, counted, joined, label, number, per_kg
from spatialh2.result import Result
from spatialh2.scenario import Scenario
from spatialh2.studies.outcomes import source_of
from spatialh2.studies.sweep.curve import CurveProof, Over

if TYPE_CHECKING:
    import folium
    from matplotlib.figure import Figure

# The most steps that a map's slider shows. More makes the page larger and slower to open.
_MOST_MAPPED_STEPS = 40
_GRAMS_PER_TONNE = GRAMS_PER_KG * KG_PER_TONNE
_AXIS_LABELS = {"price": "Selling price ($/kg)", "carbon": "Carbon price ($/t CO2e)"}


class CurveView(NamedTuple):
    """What is shown of one curve."""

    name: str
    steps: pd.DataFrame  # its first column is the price where each step starts
    over: Over
    lowest_price: float
    highest_price: float
    covers_range: bool  # false for listed prices

    @property
    def step_prices(self) -> pd.Series:
        """The price where each step starts."""
        return self.steps.iloc[:, 0]

    @property
    def sold_kg_per_day(self) -> pd.Series:
        """The hydrogen sold at each step."""
        return self.steps["sold_kg_per_day"]

    def price_text(self, price: float) -> str:
        """A value of the swept price, with its unit."""
        return per_kg(price) if self.over == "price" else f"${price:,.0f}/t CO2e"


@dataclass(frozen=True)
class _ReformingCost:
    """On-site methane reforming at the pump, with cheap and with dear gas. Its keys start with `reforming_`."""

    low_per_kg: float
    high_per_kg: float


def sentences(curve: CurveView, entry: Result | None, proof: CurveProof) -> list[str]:
    """The answer: where hydrogen first pays, how supply moves over the range, and what is proven."""
    return [_entry_sentence(entry), _supply_sentence(curve), _proof_sentence(curve, proof)]


def _entry_sentence(entry: Result | None) -> str:
    if entry is None:
        return "No price was found at which a network pays."
    sites = list(entry.plants["site"])
    modes = [label(mode) for mode in entry.stations["mode"].unique()]
    return (
        f"Hydrogen first pays at {per_kg(entry.problem.base_price_per_kg)}, with {number(entry.sold_kg_per_day)} "
        f"kg/day from {joined(sites)} by {joined(modes)}."
    )


def _supply_sentence(curve: CurveView) -> str:
    sold = curve.sold_kg_per_day
    if sold.nunique() > 1:
        change_count = int((sold.diff().abs() > 0).sum())
        course = (
            f"goes from {number(sold.iloc[0])} to {number(sold.iloc[-1])} kg/day in {counted(change_count, 'step')}"
        )
    else:
        course = f"stays at {number(sold.iloc[0])} kg/day"
    lowest = curve.price_text(curve.lowest_price)
    highest = curve.price_text(curve.highest_price)
    return f"Between {lowest} and {highest}, supply {course}."


def _proof_sentence(curve: CurveView, proof: CurveProof) -> str:
    gap = proof.gap
    where = "every price in that range" if curve.covers_range else "each of the prices asked for"
    claim = (
        f"At {where}, the design is proven within {money_at_most(gap.money)} a year and "
        f"{percent_at_most(gap.share_of_cost)} of its annual cost"
    )
    if gap.share_of_profit is not None:
        highest = curve.price_text(curve.highest_price)
        claim += f"; at {highest}, within {percent_at_most(gap.share_of_profit)} of its profit"
    if proof.status == "optimal":
        return f"{claim}."
    return f"{STATUS_OPENINGS[proof.status]}. {claim}."


def headline(curve: CurveView, entry: Result | None, gap: Gap) -> list[tuple[str, str]]:
    """The figures at the top of the report, each with its name."""
    figures = []
    if entry is not None:
        figures.append(("Entry price", per_kg(entry.problem.base_price_per_kg)))
        figures.append(("Supplied at entry", f"{number(entry.sold_kg_per_day)} kg/day"))
    figures.append(("Most supplied", f"{number(curve.sold_kg_per_day.max())} kg/day"))
    # The share of profit holds at one price only, so it gets a name that says which.
    figures += gap_headline(Gap(gap.money, gap.share_of_cost, share_of_profit=None), YEARLY)
    if gap.share_of_profit is not None:
        highest = curve.price_text(curve.highest_price)
        figures.append((f"Gap, of profit at {highest}", percent_at_most(gap.share_of_profit)))
    return figures


def curve_charts(curve: CurveView, overlays: Sequence[CurveView], scenario: Scenario | None) -> dict[str, "Figure"]:
    """The curve with its overlays, and its sales by energy source if it has several."""
    from spatialh2.reports.charts.studies import SupplyTrace, sources_chart, supply_chart

    traces = [
        SupplyTrace(view.name, view.step_prices, view.sold_kg_per_day, view.highest_price, view.covers_range)
        for view in (curve, *overlays)
    ]
    axis_label = _AXIS_LABELS[curve.over]
    reforming_band = None
    if scenario is not None and curve.over == "price":
        reforming_band = _reforming_band(scenario)
    charts = {"supply_curve": supply_chart(traces, axis_label, reforming_band)}

    sold_by_source = {source: curve.steps[column] for column in curve.steps if (source := source_of(column))}
    if sold_by_source:
        charts["sources"] = sources_chart(traces[0], sold_by_source, axis_label)
    return charts


def _reforming_band(scenario: Scenario) -> tuple[float, float]:
    """The low and high cost per kg of the hydrogen that the network competes with, at the scenario's carbon price."""
    parameters = scenario.costs.values()
    cost = parameters.read(_ReformingCost, "reforming")
    carbon_per_kg = parameters.carbon_price_per_tonne * parameters.emissions.reforming_g_co2e_per_kg / _GRAMS_PER_TONNE
    return cost.low_per_kg + carbon_per_kg, cost.high_per_kg + carbon_per_kg


def mapped_rows(curve: CurveView) -> list[int]:
    """The steps that the map shows: all if they fit on a page, or else the first two and the largest jumps."""
    jumps = np.abs(np.diff(curve.sold_kg_per_day, prepend=0))
    jumps[:2] = np.inf
    largest_first = np.argsort(-jumps, kind="stable")
    return sorted(largest_first[:_MOST_MAPPED_STEPS].tolist())


def price_slider(curve: CurveView) -> dict[str, Any]:
    """The data of the map's slider, which opens at the first step that sells anything."""
    rows = mapped_rows(curve)
    prices = curve.step_prices.tolist()
    sold = curve.sold_kg_per_day
    return {
        "name": "Price" if curve.over == "price" else "Carbon price",
        "from": [prices[row] for row in rows],
        "labels": [f"from {curve.price_text(prices[row])}" for row in rows],
        "curve": [[*prices, curve.highest_price], sold.tolist()],
        "axes": [curve.price_text(prices[0]), curve.price_text(curve.highest_price), f"{number(sold.max())} kg/day"],
        "first": int(np.argmax(sold.to_numpy()[rows] > 0)),
    }


def map_section(draw_map: Callable[[], "folium.Map"], draw_still: Callable[[], "Figure"]) -> Section:
    """The section with the map, and the picture that stands in for it in print."""
    text = "Move the slider to step through the designs."
    return Section("The layout at each price", text, map=draw_map, still=draw_still)


def sections(steps: pd.DataFrame, charts: dict[str, "Figure"], layouts: Section | None) -> list[Section]:
    """The body of the report. `layouts` is from `map_section`, if there can be a map."""
    body = [Section("Supply at each price", chart=charts["supply_curve"])]
    if "sources" in charts:
        body.append(Section("Hydrogen by source", chart=charts["sources"]))
    if layouts is not None:
        body.append(layouts)
    if "entry_costs" in charts:
        body.append(Section("Cost of the entry design", chart=charts["entry_costs"]))

    price_column = steps.columns[0]
    source_columns = [column for column in steps if source_of(column)]
    shown = [price_column, "sold_kg_per_day", *source_columns, "cost_per_kg", "sites", "modes", "capacity_kg_per_day"]
    body.append(Section("Steps", "Each design is the best from its price up to the next.", table=steps[shown]))
    return body
