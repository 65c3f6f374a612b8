"""The charts of the studies."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from spatialh2.common.constants import BIOMASS, WIND
from spatialh2.reports import style
from spatialh2.reports.charts.canvas import WIDTH_INCHES, Chart, bar_chart, rows_axes, styled, tornado
from spatialh2.reports.text.wording import label, number, percent, setting_name

_MOST_ROWS = 40


class Trace(NamedTuple):
    name: str
    prices: pd.Series
    kg_per_day: pd.Series
    stop: float
    exact: bool


@styled
def supply_chart(traces: Sequence[Trace], axis_label: str, reforming_band: tuple[float, float] | None) -> Figure:
    figure = Chart(figsize=(WIDTH_INCHES, 3.9))
    axes, names = figure.subplots(), []
    handles: list[Artist] = []
    for trace, colour, dashes in zip(traces, cycle(style.SERIES), cycle(("-", "--", "-.", ":"))):
        tonnes = trace.kg_per_day.to_numpy() / 1000
        if trace.exact:
            handles += axes.step(
                [*trace.prices, trace.stop],
                [*tonnes, tonnes[-1]],
                dashes,
                where="post",
                color=colour,
                lw=2,
                clip_on=False,
            )
        else:
            handles += axes.plot(trace.prices, tonnes, "o", color=colour, clip_on=False)
        names.append(trace.name)
    low, high = min(trace.prices.iloc[0] for trace in traces), max(trace.stop for trace in traces)
    if reforming_band:
        handles.append(axes.axvspan(*reforming_band, color=style.GREY, alpha=0.25, lw=0))
        names.append("On-site methane reforming, ${:.2f} to ${:.2f}".format(*reforming_band))
        low, high = min(low, reforming_band[0]), max(high, reforming_band[1])
    axes.set(xlabel=axis_label, ylabel="Hydrogen sold (tonnes a day)", xlim=(low, high) if high > low else None)
    axes.set_ylim(0, 1.06 * max(trace.kg_per_day.max() for trace in traces) / 1000 or 1)
    axes.grid(axis="y")
    figure.legend(handles, names, loc="outside lower left")
    return figure


@styled
def sources_chart(trace: Trace, kg_per_day_by_source: Mapping[str, pd.Series], axis_label: str) -> Figure:
    figure = Chart(figsize=(WIDTH_INCHES, 3.4))
    axes, below = figure.subplots(), np.zeros(len(trace.prices))
    gaps = np.diff([*trace.prices, trace.stop])
    widths = gaps if trace.exact else 0.6 * min(gaps[:-1], default=1)
    colours, bars = {BIOMASS: style.SUPPLY, WIND: style.WIND}, []
    for (source, kg), spare in zip(kg_per_day_by_source.items(), cycle(style.SERIES)):
        tonnes, colour = kg.to_numpy() / 1000, colours.get(source, spare)
        bars.append(
            axes.bar(
                trace.prices, tonnes, widths, below, align="edge" if trace.exact else "center", color=colour, lw=0
            )[0]
        )
        below = below + tonnes
    axes.set(xlabel=axis_label, ylabel="Hydrogen sold (tonnes a day)", ylim=(0, 1.06 * below.max() or 1))
    axes.margins(x=0 if trace.exact else 0.05)
    axes.grid(axis="y")
    figure.legend(bars, [f"From {source}" for source in kg_per_day_by_source], loc="outside lower left", ncols=4)
    return figure


@styled
def stages_chart(table: pd.DataFrame, names: Sequence[str]) -> Figure:
    """Cost per kg of each case, stacked by stage. Credits go left of zero."""
    cut = f" (the first {_MOST_ROWS} of {len(table)} cases)" * (len(table) > _MOST_ROWS)
    table = table.head(_MOST_ROWS)
    figure, axes = rows_axes(names[:_MOST_ROWS], f"Delivered cost, $/kg{cut}", inches_per_row=0.42, extra=1.4)
    right, left = np.zeros((2, len(table)))
    for stage, colour in style.STAGE_COLOURS.items():
        if f"{stage}_per_kg" in table:
            cost = table[f"{stage}_per_kg"].fillna(0).to_numpy(float)
            axes.barh(
                range(len(table)),
                cost,
                0.62,
                np.where(cost < 0, left, right),
                color=colour,
                label=label(stage).capitalize(),
                ec="white",
                lw=0.6,
            )
            right, left = right + np.maximum(cost, 0), left + np.minimum(cost, 0)
    for row, case in enumerate(table.itertuples()):
        text = "failed" if case.error else "nothing built" if np.isnan(case.cost_per_kg) else f"{case.cost_per_kg:.2f}"
        axes.annotate(text, (right[row], row), (4, 0), textcoords="offset points", va="center")
    axes.set_xlim(1.1 * left.min(), 1.1 * right.max() or 1)
    if axes.containers:
        figure.legend(loc="outside lower center", ncols=4)
    return figure


@styled
def tornado_chart(runs: pd.DataFrame, keys: Sequence[str], measure: str) -> Figure:
    """`runs` starts with the base case. Each bar is marked with its setting's value, and with what changed."""
    scale, axis_label = (1, "Entry price ($/kg)") if measure == "price_per_kg" else (1e6, "Profit ($ million a year)")
    figure, axes = rows_axes(
        [name[:1].upper() + name[1:] for name in map(setting_name, keys)], axis_label, inches_per_row=0.48, extra=1.2
    )
    base, flagged, sides = runs[measure][0] / scale, False, {}
    for level in "low", "high":
        rows = runs[runs["level"] == level].set_index("key").loc[list(keys)]
        marks = np.where(rows["site_changed"], " ■", "") + np.where(rows["mode_changed"], " ▲", "").astype(object)
        texts = [
            "failed" if run.error else _short(run.value) + mark
            for run, mark in zip(rows.itertuples(), marks, strict=True)
        ]
        sides[f"{level.capitalize()} value"] = (rows[measure] / scale - base).fillna(0), texts
        flagged |= any(marks)
    tornado(axes, sides, base)
    if flagged:
        for marker, text in ("s", "The site changes"), ("^", "The mode changes"):
            axes.plot([], [], marker, color=style.MUTED, ms=5.5, label=text)
    figure.legend(loc="outside lower center", ncols=4)
    return figure


def _short(value: float) -> str:
    return f"{number(value / 1e6)} M" if abs(value) >= 1e6 else number(value)


@styled
def spread_chart(draws: pd.DataFrame) -> Figure:
    figure = Chart(figsize=(WIDTH_INCHES, 2.7))
    panels = (
        ("cost_per_kg", "Delivered cost", "$/kg", 1),
        ("profit_per_year", "Profit", "$ million a year", 1e6),
        ("regret_per_year", "Regret", "$ million a year", 1e6),
    )
    for axes, (column, title, unit, scale), colour in zip(figure.subplots(1, 3), panels, style.SERIES, strict=False):
        values = (draws[column].dropna() / scale).round(9)
        axes.hist(values, bins=int(np.clip(len(values) ** 0.5 * 1.4, 5, 30)), color=colour, ec="white", lw=0.6)
        axes.set(title=title, xlabel=unit)
        axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    figure.axes[0].set_ylabel("Draws")
    return figure


def choices_chart(choices: pd.DataFrame) -> Figure:
    shown = choices[(choices["share_of_draws"] > 0) | (choices["kind"] == "mode")].tail(_MOST_ROWS)
    names = [
        f"Plant at {row.name}" if row.kind == "site" else label(row.name).capitalize() for row in shown.itertuples()
    ]
    texts = [percent(row.share_of_draws) + " (base design)" * row.in_base_design for row in shown.itertuples()]
    colours = [style.INK if kind == "site" else style.SERIES[0] for kind in shown["kind"]]
    figure = bar_chart(names, list(shown["share_of_draws"]), texts, colours, "Share of draws")
    figure.axes[0].set(xlim=(0, 1.32), xticks=np.linspace(0, 1, 5))
    figure.axes[0].xaxis.set_major_formatter(PercentFormatter(1))
    return figure


def resource_chart(streams: pd.DataFrame) -> Figure:
    shown = streams.nlargest(_MOST_ROWS, "hydrogen_pj_per_year")
    pj = list(shown["hydrogen_pj_per_year"])
    return bar_chart(list(shown["stream"]), pj, [number(each) for each in pj], style.SERVED, "Hydrogen (PJ a year)")
