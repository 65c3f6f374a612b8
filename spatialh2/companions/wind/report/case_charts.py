"""The charts that compare the cases of `vary`: their levelised costs, and their rates of return."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from spatialh2.companions.wind.report.axes import ROUND_TICK_STEPS, percent_tick, row_of_panels
from spatialh2.companions.wind.report.wording import as_percent
from spatialh2.reports import style
from spatialh2.reports.charts.canvas import WIDTH_INCHES, Chart, styled
from spatialh2.reports.text.wording import number, per_kg

# Each of these trades how many of the cases are shown against how easily the chart is read.
_MOST_ELECTRICITY_PANELS = 3
_MOST_COST_LINES = 6
_MOST_RETURN_LINES = 3
_MOST_MARKED_POINTS = 11  # a line through more has no dots


@styled
def case_costs_chart(cases: pd.DataFrame, currency: str) -> Figure:
    """Levelised cost against the discount rate, with a line for each degradation.

    Hydrogen has one wide panel. Under it, electricity has one for each level of displaced emissions, which only it
    earns a credit for.
    """
    displaced_levels = _spread_values(cases["displaced_kg_co2_per_kwh"], _MOST_ELECTRICITY_PANELS)
    electricity_names = [str(level) for level in displaced_levels]
    figure = Chart(figsize=(WIDTH_INCHES, 5.8))
    panels = figure.subplot_mosaic([["hydrogen" for _ in electricity_names], [*electricity_names]])

    _draw_cost_panel(panels["hydrogen"], cases, "lcoh_per_kg", title="Hydrogen")
    panels["hydrogen"].set(ylabel=f"Levelised cost ({currency}/kg)")

    electricity_panels = [panels[name] for name in electricity_names]
    leftmost = electricity_panels[0]
    for axes, level in zip(electricity_panels, displaced_levels, strict=True):
        cases_at_level = cases[cases["displaced_kg_co2_per_kwh"] == level]
        _draw_cost_panel(axes, cases_at_level, "lcoe_per_kwh", title=f"Displacing\n{number(float(level))} kg CO2/kWh")
        if axes is not leftmost:
            axes.sharey(leftmost)
            axes.tick_params(labelleft=False)
            axes.autoscale()
    leftmost.set(ylabel=f"Electricity ({currency}/kWh)")

    # Every panel has the same lines. The legend lists them as they lie, with the most degradation on top.
    lines = list(electricity_panels[-1].lines)
    figure.legend(handles=lines[::-1], title="Degradation\na year", loc="outside right upper")
    return figure


def _draw_cost_panel(axes: Axes, cases: pd.DataFrame, cost_column: str, title: str) -> None:
    _draw_lines(
        axes,
        cases,
        rate_column="discount_rate",
        y_column=cost_column,
        line_column="degradation_per_year",
        most_lines=_MOST_COST_LINES,
        line_label=as_percent,
    )
    axes.grid(axis="y")
    axes.set(xlabel="Discount rate", title=title)


@styled
def case_returns_chart(cases: pd.DataFrame, currency: str) -> Figure:
    """The rate of return on each venture against degradation."""
    figure, (electricity_axes, hydrogen_axes) = row_of_panels(2, height_inches=3.5)
    _draw_return_panel(
        electricity_axes,
        cases,
        irr_column="electricity_irr",
        line_column="displaced_kg_co2_per_kwh",
        line_label=number,
        title="Rate of return on electricity",
        legend_title="Displaced kg CO2/kWh",
    )
    _draw_return_panel(
        hydrogen_axes,
        cases,
        irr_column="hydrogen_irr",
        line_column="hydrogen_price_per_kg",
        line_label=lambda price: per_kg(price, currency),
        title="Rate of return on hydrogen",
        legend_title="Price of hydrogen",
    )
    return figure


def _draw_return_panel(
    axes: Axes,
    cases: pd.DataFrame,
    *,
    irr_column: str,
    line_column: str,
    line_label: Callable[[float], str],
    title: str,
    legend_title: str,
) -> None:
    _draw_lines(
        axes,
        cases,
        rate_column="degradation_per_year",
        y_column=irr_column,
        line_column=line_column,
        most_lines=_MOST_RETURN_LINES,
        line_label=line_label,
    )
    axes.set(title=title, xlabel="Degradation a year")
    axes.yaxis.set_major_formatter(percent_tick)
    axes.legend(
        title=legend_title,
        loc="upper center",
        bbox_to_anchor=(0.5, -0.24),
        ncols=_MOST_RETURN_LINES,
        columnspacing=1,
        handlelength=1,
    )
    if cases[irr_column].isna().all():
        axes.set(xticks=[], yticks=[])
        axes.text(0.5, 0.5, "No single rate in any case", transform=axes.transAxes, ha="center", color=style.MUTED)


def _draw_lines(
    axes: Axes,
    cases: pd.DataFrame,
    *,
    rate_column: str,
    y_column: str,
    line_column: str,
    most_lines: int,
    line_label: Callable[[float], str],
) -> None:
    """Plot `y_column` against a rate, with a line for each of some values of `line_column`.

    `y_column` must depend on no other input that varies in `cases`, since each point is taken from its first row.
    """
    line_values = _spread_values(cases[line_column], most_lines)
    for value, colour in zip(line_values, style.SERIES, strict=False):
        points = cases[cases[line_column] == value].drop_duplicates(rate_column).sort_values(rate_column)
        marker = "." if len(points) <= _MOST_MARKED_POINTS else ""
        axes.plot(points[rate_column], points[y_column], color=colour, marker=marker, label=line_label(value))
    axes.xaxis.set_major_locator(MaxNLocator(nbins=3, steps=ROUND_TICK_STEPS))
    axes.xaxis.set_major_formatter(percent_tick)


def _spread_values(values: pd.Series, most: int) -> list[float]:
    """All the distinct values, or if there are over `most`, so many chosen evenly from the least to the greatest."""
    distinct = np.unique(values)
    positions = np.linspace(0, len(distinct) - 1, most).round().astype(int)
    return list(distinct[np.unique(positions)])
