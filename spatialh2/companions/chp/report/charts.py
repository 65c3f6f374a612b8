"""The charts of a heat and power ranking. Each technology keeps one colour and marker throughout."""

import math
from itertools import cycle
from textwrap import fill
from typing import TYPE_CHECKING, Any

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from spatialh2.reports import style
from spatialh2.reports.charts.canvas import WIDTH_INCHES, Chart, rows_axes, styled
from spatialh2.reports.text.wording import number

if TYPE_CHECKING:
    from spatialh2.companions.chp.result import Chp

Looks = dict[str, dict[str, Any]]
_MOST_FUELS = 12
_PANELS_ACROSS = 4
_POINTS_ACROSS = 300
_BRIGHTNESS = (0.3, 0.59, 0.11)  # of red, green and blue


def all_charts(result: "Chp") -> dict[str, Figure]:
    names = list(result._inputs.technologies)
    colours = style.SERIES if len(names) <= len(style.SERIES) else matplotlib.colormaps["tab20"](range(len(names)))
    looks: Looks = {
        name: {"color": to_rgb(colour), "marker": marker, "linestyle": ""}
        for name, colour, marker in zip(names, colours, cycle("osD^vPX"), strict=False)
    }
    winners = result.ranking.query("rank_in_fuel == 1").head(_MOST_FUELS)
    draw = {"ranking": _ranking, "fronts": _fronts, "price_sweep": _price_sweep, "operation": _operation}
    return {name: chart(result, winners, looks) for name, chart in draw.items()}


def _short(name: str, width: int = 22, lines: int = 2) -> str:
    return fill(name, width, max_lines=lines, placeholder="…")


def _finished(figure: Figure, result: "Chp", looks: Looks) -> Figure:
    """With its legend, and a title if fuels were left off."""
    across = 5 if max(map(len, looks)) <= 15 else 3
    handles = [Line2D([], [], **look) for look in looks.values()]
    names = [_short(name, 28, 1) for name in looks]
    figure.legend(handles, names, loc="outside lower center", ncols=across, handletextpad=0.1, columnspacing=0.9)
    figure.set_figheight(figure.get_figheight() + 0.2 * math.ceil(len(looks) / across))
    if len(result.fuels) > _MOST_FUELS:
        figure.suptitle(f"The first {_MOST_FUELS} of {len(result.fuels)} fuels", color=style.MUTED, fontsize=9)
    return figure


def _fuel_rows(winners: pd.DataFrame, axis_label: str) -> tuple[Figure, Axes]:
    figure, axes = rows_axes(list(winners["fuel"]), axis_label, inches_per_row=0.38, extra=1.1)
    axes.set_yticklabels(map(_short, winners["fuel"]))
    return figure, axes


def _dots(axes: Axes, table: pd.DataFrame, column: str, winners: pd.DataFrame, looks: Looks) -> None:
    """Each technology sits a little off its fuel's row, so that equal values stay visible."""
    for at, (name, look) in enumerate(looks.items()):
        values = table[table["technology"] == name].set_index("fuel").loc[winners["fuel"], column]
        offset = 0.55 * ((at + 0.5) / len(looks) - 0.5)
        axes.plot(values, np.arange(len(winners)) + offset, markersize=5, **look)
    for row in range(0, len(winners), 2):
        axes.axhspan(row - 0.5, row + 0.5, color="#f3f5f6", zorder=0)


@styled
def _ranking(result: "Chp", winners: pd.DataFrame, looks: Looks) -> Figure:
    figure = Chart(figsize=(WIDTH_INCHES, 1.1 + 0.38 * max(len(winners), 2)))
    across, within = figure.subplots(1, 2, sharey=True)
    colours = [looks[name]["color"] for name in winners["technology"]]
    bars = across.barh(range(len(winners)), winners["fuel_score"], 0.62, color=colours)
    across.bar_label(bars, fmt="%.2f", padding=3)
    across.set_yticks(range(len(winners)), map(_short, winners["fuel"]))
    across.set(title="The fuels' winners", xlim=(0, 1.16), ylim=(len(winners) - 0.5, -0.5))
    _dots(within, result.ranking, "score_in_fuel", winners, looks)
    within.set(title="Within each fuel", xlim=(-0.04, 1.04))
    for axes in across, within:
        axes.set(xlabel="TOPSIS score", xticks=np.linspace(0, 1, 6))
        axes.tick_params(axis="y", length=0)
        axes.spines["left"].set_visible(False)
        axes.grid(axis="x")
    return _finished(figure, result, looks)


@styled
def _fronts(result: "Chp", winners: pd.DataFrame, looks: Looks) -> Figure:
    across, down = min(len(winners), _PANELS_ACROSS), math.ceil(len(winners) / _PANELS_ACROSS)
    figure = Chart(figsize=(WIDTH_INCHES, 1.3 + 2.1 * down))
    panels = figure.subplots(down, across, sharey=True, squeeze=False)
    ring = {"marker": "o", "markersize": 9, "markerfacecolor": "none", "markeredgewidth": 0.9, "linestyle": ""}
    for axes, fuel in zip(panels.flat, winners["fuel"], strict=False):
        for table, ranked in (result.fronts, False), (result.ranking, True):
            for name, rows in table[table["fuel"] == fuel].groupby("technology", sort=False):
                look = looks[name] | (ring if ranked else {"markersize": 2.5})
                axes.plot(rows["co2_tonnes_per_year"], rows["heat_cost_per_kwh"], **look)
        axes.set_title(_short(fuel, 17, 3), fontsize=9.5)
        axes.xaxis.set_major_locator(MaxNLocator(2 if across > 2 else 5))
        axes.xaxis.set_major_formatter(lambda value, _: number(value, 4))
        axes.tick_params(labelsize=8.5)
        axes.margins(0.12)
        axes.grid()
    for axes in panels.flat[len(winners) :]:
        axes.remove()
    for axes in panels.flat[: len(winners)][-across:]:
        axes.set_xlabel("Gross CO2 (t/yr)", fontsize=9)
    for axes in panels[:, 0]:
        axes.set_ylabel(f"Net heat cost ({result.currency}/kWh)", fontsize=9)
    return _finished(figure, result, looks)


@styled
def _price_sweep(result: "Chp", winners: pd.DataFrame, looks: Looks) -> Figure:
    best = result.price_sweep.query("rank_in_fuel == 1").pivot(index="fuel", columns="electricity_price_per_kwh")
    technologies, places = best["technology"].loc[winners["fuel"]], best["fuel_rank"].loc[winners["fuel"]]
    figure, axes = _fuel_rows(winners, f"Electricity price ({result.currency}/kWh)")
    colours = np.array([[looks[name]["color"] for name in row] for row in technologies.to_numpy()])
    edges = [np.arange(count + 1) - 0.5 for count in places.shape[::-1]]
    axes.pcolormesh(*edges, colours, edgecolors="white", linewidth=1)
    inks = np.where(colours @ _BRIGHTNESS > 0.55, style.INK, "white")
    size = min(8, _POINTS_ACROSS / places.shape[1] / len(str(len(result.fuels))))
    for (row, column), place in np.ndenumerate(places.to_numpy()):
        font = {"size": size, "weight": "bold" if place == 1 else "normal"}
        axes.text(column, row, str(place), font, ha="center", va="center", color=inks[row, column])
    ticks = range(0, places.shape[1], math.ceil(places.shape[1] / 11))
    axes.set_xticks(ticks, [number(places.columns[at]) for at in ticks], fontsize=8.5)
    axes.set_title("Each fuel's best technology, and the fuel's rank")
    axes.grid(visible=False)
    return _finished(figure, result, looks)


@styled
def _operation(result: "Chp", winners: pd.DataFrame, looks: Looks) -> Figure:
    label = f"Highest fuel price that the plant can bear ({result.currency} per wet tonne)"
    figure, axes = _fuel_rows(winners, label)
    _dots(axes, result.operation, "max_price_per_wet_tonne", winners, looks)
    given = result.operation["price_per_wet_tonne"].loc[winners.index]
    marks = axes.plot(given, range(len(winners)), "|", color=style.INK, markersize=14, markeredgewidth=2)
    axes.legend(marks, ["the fuel's given price"], loc="lower right", bbox_to_anchor=(1, 0.98))
    return _finished(figure, result, looks)
