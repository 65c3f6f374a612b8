"""The charts of the wind model. Those that compare cases are drawn in `case_charts`."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from spatialh2.companions.shared.turbines.power_curve import PowerCurve
from spatialh2.companions.wind.model.appraisal import Appraisal, Figures
from spatialh2.companions.wind.report.axes import ROUND_TICK_STEPS, number_tick, row_of_panels
from spatialh2.companions.wind.report.case_charts import case_costs_chart, case_returns_chart
from spatialh2.reports import style
from spatialh2.reports.charts.canvas import bar_chart, styled
from spatialh2.reports.text.wording import capitalised, label

_BLUE = style.SERIES[0]
_RED = style.SERIES[1]
# More points draw the power curve's corners more sharply, in a larger file.
_POWER_CURVE_POINTS = 1000
# Sizes are drawn up to this multiple of the least cost. A tiny electrolyser is so dear that it would hide the valley.
_DEAREST_SHOWN_OVER_LEAST = 1.5


def all_charts(appraisal: Appraisal) -> dict[str, Figure]:
    """Every chart, by the name of its file."""
    currency = appraisal.settings.currency
    charts = {
        "costs": costs_chart(appraisal.costs, currency),
        "payback": _payback_chart(appraisal.years, appraisal.figures, currency),
        "speeds": _speeds_chart(appraisal.speeds, appraisal.plant.curve),
    }
    if appraisal.months is not None:
        charts["months"] = _months_chart(appraisal.months)
    charts["sizes"] = _sizes_chart(appraisal.sizes, appraisal.figures, currency)
    charts["case_costs"] = case_costs_chart(appraisal.cases, currency)
    charts["case_returns"] = case_returns_chart(appraisal.cases, currency)
    return charts


def costs_chart(costs: pd.DataFrame, currency: str) -> Figure:
    """A bar for each component of the levelised cost of hydrogen."""
    components = costs[costs["lcoh_per_kg"] != 0]
    names = [capitalised(label(component)).replace("Pv", "PV") for component in components["component"]]
    names = [name.replace("upkeep", "fixed O&M") for name in names]
    values = list(components["lcoh_per_kg"])
    texts = [f"{value:,.2f}" for value in values]
    return bar_chart(names, values, texts, _BLUE, f"Levelised cost of hydrogen ({currency}/kg)")


@styled
def _payback_chart(years: pd.DataFrame, figures: Figures, currency: str) -> Figure:
    """The running net present value of each venture, with a dot where it pays back."""
    figure, (axes,) = row_of_panels(1)
    axes.plot(years["year"], years["electricity_running_npv"], color=_RED, label="Selling electricity")
    _mark_payback(axes, figures.electricity_payback_years, _RED)
    axes.plot(years["year"], years["hydrogen_running_npv"], color=_BLUE, label="Selling hydrogen")
    _mark_payback(axes, figures.hydrogen_payback_years, _BLUE)
    axes.axhline(0, color=style.GREY, linewidth=0.8, zorder=1)
    axes.set(xlabel="Year", ylabel=f"Net present value ({currency})")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=ROUND_TICK_STEPS))
    axes.yaxis.set_major_formatter(number_tick)
    axes.legend()
    return figure


def _mark_payback(axes: Axes, payback_years: float | None, colour: str) -> None:
    if payback_years is not None:
        axes.plot(payback_years, 0, "o", color=colour)


@styled
def _speeds_chart(speeds: pd.DataFrame, curve: PowerCurve) -> Figure:
    """The distribution of the wind, beside the plant's power curve."""
    figure, (wind_axes, power_axes) = row_of_panels(2)
    bin_middles = speeds["speed_m_per_s"]
    if "measured_share" in speeds:
        wind_axes.bar(bin_middles, speeds["measured_share"], width=0.9, color=style.RULE, label="Measured")
    if "weibull_share" in speeds:
        wind_axes.plot(bin_middles, speeds["weibull_share"], color=_BLUE, label="Weibull")
    wind_axes.set(title="Share of the time, per m/s")
    wind_axes.yaxis.set_major_formatter(PercentFormatter(1))
    wind_axes.legend()

    curve_speeds = np.linspace(0, bin_middles.max(), _POWER_CURVE_POINTS)
    power_axes.plot(curve_speeds, curve.power_kw_at(curve_speeds), color=_RED)
    power_axes.set(title="Power of the plant (kW)")
    power_axes.yaxis.set_major_formatter(number_tick)

    for axes in (wind_axes, power_axes):
        axes.set(xlabel="Speed at the hub (m/s)", xlim=(0, curve_speeds[-1]), ylim=(0, None))
    return figure


@styled
def _months_chart(months: pd.DataFrame) -> Figure:
    """A bar for the capacity factor of each month."""
    figure, (axes,) = row_of_panels(1, height_inches=2.6)
    axes.bar(months["month"], months["capacity_factor"], width=0.64, color=_BLUE)
    axes.set(ylabel="Capacity factor")
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    return figure


@styled
def _sizes_chart(sizes: pd.DataFrame, figures: Figures, currency: str) -> Figure:
    """The cost and the output of hydrogen against the electrolyser's size."""
    figure, (cost_axes, output_axes) = row_of_panels(2)
    dearest_shown = max(_DEAREST_SHOWN_OVER_LEAST * figures.least_lcoh_per_kg, figures.lcoh_per_kg)
    shown = sizes[sizes["lcoh_per_kg"] <= dearest_shown]

    cost_axes.plot(shown["electrolyser_kw"], shown["lcoh_per_kg"], color=_BLUE)
    cost_axes.plot(
        figures.electrolyser_kw,
        figures.lcoh_per_kg,
        "o",
        color=style.INK,
        markerfacecolor="none",
        markersize=10,
        label="This case",
    )
    cost_axes.plot(figures.least_cost_electrolyser_kw, figures.least_lcoh_per_kg, "o", color=_RED, label="Least cost")
    cost_axes.set(title=f"Cost of hydrogen ({currency}/kg)")
    cost_axes.legend()

    output_axes.plot(shown["electrolyser_kw"], shown["hydrogen_kg_per_day"], color=_BLUE)
    output_axes.set(title="Hydrogen (kg/day)")

    for axes in (cost_axes, output_axes):
        axes.set(xlabel="Electrolyser (kW)")
        axes.xaxis.set_major_locator(MaxNLocator(nbins=4))
        axes.xaxis.set_major_formatter(number_tick)
        axes.yaxis.set_major_formatter(number_tick)
    return figure
