"""The charts of the wind model."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from spatialh2.companions.wind.inputs.power_curve import PowerCurve
from spatialh2.companions.wind.report.wording import rate_words
from spatialh2.reports import style
from spatialh2.reports.charts.canvas import WIDTH_INCHES, Chart, bar_chart, styled
from spatialh2.reports.text.wording import label, number, per_kg

if TYPE_CHECKING:
    from spatialh2.companions.wind.result import Wind

_MOST_PANELS, _MOST_LINES = 3, 6
_DISPLACED = "displaced_kg_co2_per_kwh"
_BLUE, _RED = style.SERIES[:2]


def all_charts(result: "Wind", curve: PowerCurve) -> dict[str, Figure]:
    return {
        "costs": _costs(result),
        "payback": _payback(result),
        "speeds": _speeds(result.speeds, curve),
        **({} if result.months is None else {"months": _months(result.months)}),
        "sizes": _sizes(result),
        "case_costs": _case_costs(result),
        "case_returns": _case_returns(result),
    }


def _panels(count: int, height_inches: float = 3.1) -> tuple[Figure, list[Axes]]:
    figure = Chart(figsize=(WIDTH_INCHES, height_inches))
    panels = list(figure.subplots(1, count, squeeze=False)[0])
    for axes in panels:
        axes.grid(axis="y")
    return figure, panels


def _plainly(value: float, _: Any) -> str:
    return number(round(value, 10), 5)


def _costs(result: "Wind") -> Figure:
    costs = result.costs[result.costs["lcoh_per_kg"] > 0]
    names, values = [label(name).capitalize() for name in costs["component"]], list(costs["lcoh_per_kg"])
    texts = [f"{value:,.2f}" for value in values]
    return bar_chart(names, values, texts, _BLUE, f"Levelised cost of hydrogen ({result.currency}/kg)")


@styled
def _payback(result: "Wind") -> Figure:
    figure, (axes,) = _panels(1)
    for use, colour in ("electricity", _RED), ("hydrogen", _BLUE):
        axes.plot(result.years["year"], result.years[f"{use}_running_npv"], color=colour, label=f"Selling {use}")
        if (years := getattr(result, f"{use}_payback_years")) is not None:
            axes.plot(years, 0, "o", color=colour)
    axes.axhline(0, color=style.GREY, linewidth=0.8, zorder=1)
    axes.set(xlabel="Year", ylabel=f"Net present value ({result.currency})")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter(_plainly)
    axes.legend()
    return figure


@styled
def _speeds(speeds: pd.DataFrame, curve: PowerCurve) -> Figure:
    figure, (time, power) = _panels(2)
    if "measured_share" in speeds:
        time.bar(speeds["speed_m_per_s"], speeds["measured_share"], 0.9, color=style.RULE, label="Measured")
    if "weibull_share" in speeds:
        time.plot(speeds["speed_m_per_s"], speeds["weibull_share"], color=_BLUE, label="Weibull")
    time.yaxis.set_major_formatter(PercentFormatter(1))
    time.legend()
    fine = np.linspace(0, speeds["speed_m_per_s"].max(), 1000)
    power.plot(fine, curve.at(fine), color=_RED)
    power.yaxis.set_major_formatter(_plainly)
    for axes, title in (time, "Share of the time, per m/s"), (power, "Power of the plant (kW)"):
        axes.set(title=title, xlabel="Speed at the hub (m/s)", xlim=(0, fine[-1]), ylim=(0, None))
    return figure


@styled
def _months(months: pd.DataFrame) -> Figure:
    figure, (axes,) = _panels(1, 2.6)
    axes.bar(months["month"], months["capacity_factor"], 0.64, color=_BLUE)
    axes.set(ylabel="Capacity factor")
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    return figure


@styled
def _sizes(result: "Wind") -> Figure:
    figure, (cost, output) = _panels(2)
    sizes = result.sizes[result.sizes["lcoh_per_kg"] <= max(1.5 * result.least_lcoh_per_kg, result.lcoh_per_kg)]
    cost.plot(sizes["electrolyser_kw"], sizes["lcoh_per_kg"], color=_BLUE)
    cost.plot(result.electrolyser_kw, result.lcoh_per_kg, "o", color=style.INK, mfc="none", ms=10, label="This case")
    cost.plot(result.least_cost_electrolyser_kw, result.least_lcoh_per_kg, "o", color=_RED, label="Least cost")
    cost.legend()
    output.plot(sizes["electrolyser_kw"], sizes["hydrogen_kg_per_day"], color=_BLUE)
    for axes, title in (cost, f"Cost of hydrogen ({result.currency}/kg)"), (output, "Hydrogen (kg/day)"):
        axes.set(title=title, xlabel="Electrolyser (kW)")
        axes.xaxis.set_major_locator(MaxNLocator(4))
        axes.xaxis.set_major_formatter(_plainly)
        axes.yaxis.set_major_formatter(_plainly)
    return figure


def _some(values: pd.Series, most: int) -> list[float]:
    """All the distinct values, or so many evenly chosen from the least to the greatest."""
    distinct = np.unique(values)
    return list(distinct[np.unique(np.linspace(0, len(distinct) - 1, most).round().astype(int))])


def _lines(
    axes: Axes, cases: pd.DataFrame, x: str, y: str, by: str, most: int, name: Callable[[float], str]
) -> list[Any]:
    """`y` against the rate `x`, with a line for each of some values of `by`."""
    for value, colour in zip(_some(cases[by], most), style.SERIES, strict=False):
        line = cases[cases[by] == value].drop_duplicates(x).sort_values(x)
        axes.plot(line[x], line[y], color=colour, marker="." if len(line) < 12 else "", label=name(value))
    axes.xaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter(lambda rate, _: rate_words(round(rate, 10)))
    return list(axes.lines)


@styled
def _case_costs(result: "Wind") -> Figure:
    cases, displaced = result.cases, _some(result.cases[_DISPLACED], _MOST_PANELS)
    figure = Chart(figsize=(WIDTH_INCHES, 5.8))
    panels = figure.subplot_mosaic([["hydrogen"] * len(displaced), [str(value) for value in displaced]])
    for at, (key, axes) in enumerate(panels.items()):
        rows, y = (cases[cases[_DISPLACED] == displaced[at - 1]], "lcoe_per_kwh") if at else (cases, "lcoh_per_kg")
        lines = _lines(axes, rows, "discount_rate", y, "degradation_per_year", _MOST_LINES, rate_words)
        axes.grid(axis="y")
        axes.set(xlabel="Discount rate", title=f"Displacing\n{number(float(key))} kg CO2/kWh" if at else "Hydrogen")
        if at > 1:
            axes.sharey(panels[str(displaced[0])])
            axes.tick_params(labelleft=False)
            axes.autoscale()
    panels["hydrogen"].set(ylabel=f"Levelised cost ({result.currency}/kg)")
    panels[str(displaced[0])].set(ylabel=f"Electricity ({result.currency}/kWh)")
    figure.legend(handles=lines[::-1], title="Degradation\na year", loc="outside right upper")
    return figure


@styled
def _case_returns(result: "Wind") -> Figure:
    figure, (power, gas) = _panels(2, 3.5)
    x, cases = "degradation_per_year", result.cases
    _lines(power, cases, x, "electricity_irr", _DISPLACED, _MOST_PANELS, number)
    _lines(gas, cases, x, "hydrogen_irr", "hydrogen_price_per_kg", _MOST_PANELS, lambda p: per_kg(p, result.currency))
    for axes, use, legend in (power, "electricity", "Displaced kg CO2/kWh"), (gas, "hydrogen", "Price of hydrogen"):
        axes.set(title=f"Rate of return on {use}", xlabel="Degradation a year")
        axes.yaxis.set_major_formatter(lambda rate, _: rate_words(round(rate, 10)))
        axes.legend(
            title=legend, loc="upper center", bbox_to_anchor=(0.5, -0.24), ncols=3, columnspacing=1, handlelength=1
        )
        if cases[f"{use}_irr"].isna().all():
            axes.set(xticks=[], yticks=[])
            axes.text(0.5, 0.5, "No single rate in any case", transform=axes.transAxes, ha="center", color=style.MUTED)
    return figure
