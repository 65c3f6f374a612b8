"""The charts of an investment. Each takes one of its frames."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from spatialh2.reports import style
from spatialh2.reports.charts.canvas import WIDTH_INCHES, Chart, bar_chart, styled
from spatialh2.reports.text.wording import MILLION, money, per_kg

_HEIGHT_INCHES = 3.4
_ROUND_STEPS = (1, 2, 5, 10)  # between the years that are marked on an axis
_MOST_PLANTS_DRAWN = 30  # more bars would not fit a page. The table has every plant
# The parts of the project's cash flow, by column: the name, the sign and the colour of each.
_PARTS = {
    "revenue": ("Revenue", 1, style.SERIES[0]),
    "policy_income": ("LCFS and removal income", 1, style.STAGE_COLOURS["removal_credit"]),
    "tax_credit": ("Tax credits", 1, style.STAGE_COLOURS["tax_credit"]),
    "salvage": ("Salvage", 1, style.SERIES[5]),
    "operating_cost": ("Operating cost", -1, style.SERIES[4]),
    "purchase_cost": ("Hydrogen bought", -1, style.COMPETITOR),
    "tax": ("Tax", -1, style.SERIES[3]),
    "capital": ("CAPEX", -1, style.SERIES[1]),
}


def _year_axes(quantity: str) -> tuple[Figure, Axes]:
    figure = Chart(figsize=(WIDTH_INCHES, _HEIGHT_INCHES))
    axes = figure.subplots()
    axes.set(xlabel="Year", ylabel=quantity)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=_ROUND_STEPS))
    axes.axhline(0, color=style.MUTED, linewidth=0.8)
    axes.grid(axis="y")
    return figure, axes


@styled
def cash_flow_chart(years: pd.DataFrame, currency: str) -> Figure:
    """What comes in, stacked above zero, what goes out below it, and their sum."""
    figure, axes = _year_axes(f"{currency} million")
    above = np.zeros(len(years))
    below = np.zeros(len(years))
    for column, (name, sign, colour) in _PARTS.items():
        millions = sign * years[column].to_numpy() / MILLION
        if millions.any():
            axes.bar(years["year"], millions, bottom=np.where(millions > 0, above, below), color=colour, label=name)
            above = above + np.maximum(millions, 0)
            below = below + np.minimum(millions, 0)
    net_millions = years["project_cash_flow"] / MILLION
    axes.plot(years["year"], net_millions, marker="o", markersize=3.5, color=style.INK, label="Project cash flow")
    axes.use_sticky_edges = False
    figure.legend(loc="outside lower left", ncols=4)
    return figure


@styled
def payback_chart(years: pd.DataFrame, currency: str) -> Figure:
    """The running sums of the cash flows. The discounted one ends at the NPV."""
    figure, axes = _year_axes(f"Sum so far ({currency} million)")
    columns = {"Project": "project_cash_flow", "Project, discounted": "present_value"}
    if years["debt_drawn"].any():
        columns["Equity"] = "equity_cash_flow"
    for (name, column), colour, dashes in zip(columns.items(), style.SERIES, ("-", "--", ":"), strict=False):
        axes.plot(years["year"], years[column].cumsum() / MILLION, dashes, color=colour, linewidth=2, label=name)
    axes.legend()
    return figure


@styled
def debt_cover_chart(years: pd.DataFrame) -> Figure:
    """The cover of each year, against the line under which the debt cannot be served."""
    figure, axes = _year_axes("Debt cover (DSCR)")
    covered = years.dropna(subset="debt_cover")
    colours = np.where(covered["debt_cover"] < 1, style.SERIES[1], style.SERIES[0])
    axes.bar(covered["year"], covered["debt_cover"], color=colours)
    axes.axhline(1, color=style.INK, linewidth=1, linestyle="--", label="Just enough to serve the debt")
    figure.legend(loc="outside lower left")
    return figure


@styled
def price_chart(prices: pd.DataFrame, break_even_price_per_kg: float, currency: str) -> Figure:
    """The NPV against the base price, with the price at which it is zero."""
    figure = Chart(figsize=(WIDTH_INCHES, _HEIGHT_INCHES))
    axes = figure.subplots()
    axes.axhline(0, color=style.MUTED, linewidth=0.8)
    axes.plot(prices["price_per_kg"], prices["npv"] / MILLION, color=style.SERIES[0], linewidth=2)
    if break_even_price_per_kg:
        axes.plot(break_even_price_per_kg, 0, "o", color=style.INK)
        text = f"Breaks even at {per_kg(break_even_price_per_kg, currency)}"
        axes.annotate(text, (break_even_price_per_kg, 0), xytext=(6, -6), textcoords="offset points", va="top")
    axes.set(xlabel=f"Base price ({currency}/kg)", ylabel=f"NPV ({currency} million)")
    axes.grid(axis="y")
    return figure


def plant_chart(plants: pd.DataFrame, currency: str) -> Figure:
    """The NPV of the plants with the most CAPEX, best first."""
    shown = plants.nlargest(_MOST_PLANTS_DRAWN, "capital").sort_values("npv", ascending=False)
    texts = [money(npv, currency) for npv in shown["npv"]]
    colours = np.where(shown["npv"] < 0, style.SERIES[1], style.SERIES[0])
    return bar_chart(
        shown["site"].tolist(), (shown["npv"] / MILLION).tolist(), texts, colours, f"NPV ({currency} million)"
    )
