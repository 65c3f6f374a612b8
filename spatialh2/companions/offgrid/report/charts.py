"""The charts of an off-grid year."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from spatialh2.companions.offgrid.inputs.timeline import CALENDAR
from spatialh2.companions.offgrid.report.wording import NAMES
from spatialh2.reports import style
from spatialh2.reports.charts.canvas import WIDTH_INCHES, Chart, bar_chart, rows_axes, styled, tornado
from spatialh2.reports.text.wording import number, percent

_BLUE, _RED, _GREEN, _PINK, _ORANGE, _SKY, _DARK = style.SERIES
_COLOURS = dict(zip(NAMES, (_ORANGE, _BLUE, _DARK, _SKY, _GREEN, _PINK), strict=True))
_MONTH_STARTS = CALENDAR[CALENDAR.is_month_start].day_of_year.unique() - 1
_MONTHS = [name[:3] for name in CALENDAR.month_name().unique()]
_PLAIN = FuncFormatter(lambda value, _: number(round(value, 12), 6))


def _stacked(axes: Axes, title: str, layers: Mapping[str, tuple[Any, str]]) -> None:
    base = np.zeros(12)
    for name, (values, colour) in layers.items():
        if values.sum() > 1e-6:
            axes.bar(_MONTHS, values, 0.72, bottom=base, color=colour, label=name)
            base = base + values
    axes.set_title(title)
    axes.grid(axis="y")
    axes.yaxis.set_major_formatter(_PLAIN)
    axes.set_ylim(0, 1.05 * base.max() or 1)
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), reverse=True)


@styled
def months_chart(months: pd.DataFrame) -> Figure:
    stored = months[["battery_out_kwh", "fuel_cell_kwh", "unmet_kwh"]].sum(axis="columns")
    direct = (months["load_kwh"] - stored).clip(lower=0)
    panels = {
        "How the load is met (kWh)": {
            "PV": (direct, _ORANGE),
            "Battery": (months["battery_out_kwh"], _PINK),
            "Fuel cell": (months["fuel_cell_kwh"], _BLUE),
            "Unmet": (months["unmet_kwh"], _RED),
        },
        "Where the PV goes (kWh)": {
            "Load": (direct, _ORANGE),
            "Battery": (months["battery_in_kwh"], _PINK),
            "Electrolyser": (months["electrolyser_kwh"], _SKY),
            "Surplus": (months["surplus_kwh"], style.RULE),
        },
        "Hydrogen made (kg)": {
            "Gasifier": (months["gasifier_kg"], _GREEN),
            "Electrolyser": (months["electrolyser_kg"], _SKY),
        },
    }
    panels = {
        title: layers for title, layers in panels.items() if any(each.sum() > 1e-6 for each, _ in layers.values())
    }
    figure = Chart(figsize=(WIDTH_INCHES, 0.3 + 1.9 * len(panels)))
    for axes, (title, layers) in zip(figure.subplots(len(panels), squeeze=False).flat, panels.items(), strict=True):
        _stacked(axes, title, layers)
    return figure


def _by_day(axes: Axes) -> None:
    axes.set_xticks(_MONTH_STARTS, _MONTHS, ha="left")
    axes.set_xlim(0, 365)


@styled
def hours_chart(hours: pd.DataFrame) -> Figure:
    flows = {
        "load_kw": ("Load", "kW", _DARK),
        "pv_kw": ("PV", "kW", _ORANGE),
        "battery_out_kw": ("Battery discharge", "kW", _PINK),
        "fuel_cell_kw": ("Fuel cell", "kW", _BLUE),
        "electrolyser_kw": ("Electrolyser", "kW", _SKY),
        "feed_kg": ("Gasifier feed", "kg/h", _GREEN),
        "surplus_kw": ("Surplus", "kW", style.FEED),
        "unmet_kw": ("Unmet load", "kW", _RED),
    }
    shown = [column for column in flows if hours[column].max() > 1e-9 * hours["load_kw"].max()]
    figure = Chart(figsize=(WIDTH_INCHES, 0.4 + 1.25 * len(shown)))
    for axes, column in zip(figure.subplots(len(shown), sharex=True, squeeze=False).flat, shown, strict=True):
        title, unit, colour = flows[column]
        shades = LinearSegmentedColormap.from_list(column, ["white", colour])
        grid = hours[column].to_numpy().reshape(-1, 24).T
        image = axes.imshow(
            grid, shades, aspect="auto", origin="lower", extent=(0, 365, 0, 24), vmin=0, interpolation="nearest"
        )
        figure.colorbar(image, ax=axes, label=unit, pad=0.015, aspect=8, format=_PLAIN).outline.set_visible(False)
        axes.set(title=title, yticks=[0, 12, 24], ylabel="Hour")
        _by_day(axes)
    return figure


@styled
def storage_chart(hours: pd.DataFrame, sizes: Mapping[str, float]) -> Figure:
    """`sizes` holds those of tank_kg and battery_kwh that are built."""
    stores = {"tank_kg": ("Hydrogen in the tank (kg)", _BLUE), "battery_kwh": ("Charge in the battery (kWh)", _PINK)}
    figure = Chart(figsize=(WIDTH_INCHES, 0.3 + 2.1 * len(sizes)))
    for axes, (column, size) in zip(figure.subplots(len(sizes), squeeze=False).flat, sizes.items(), strict=True):
        (title, colour), days = stores[column], hours[column].to_numpy().reshape(-1, 24)
        middles = np.arange(len(days)) + 0.5
        axes.fill_between(
            middles, days.min(axis=1), days.max(axis=1), color=colour, alpha=0.25, lw=0, label="Day's range"
        )
        axes.plot(middles, days.mean(axis=1), color=colour, lw=1.1, label="Day's mean")
        axes.axhline(size, color=style.MUTED, lw=0.8, ls="--", label="Size")
        axes.set(title=title, ylim=(0, 1.06 * size))
        axes.yaxis.set_major_formatter(_PLAIN)
        axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), reverse=True)
        _by_day(axes)
    return figure


def _titled(component: str) -> str:
    return NAMES[component][0].upper() + NAMES[component][1:]


@styled
def costs_chart(costs: pd.DataFrame, currency: str) -> Figure:
    costs = costs.sort_values("annual_cost", ascending=False)
    values, components = list(costs["annual_cost"]), costs["component"]
    texts = [f"{number(value)} ({percent(value / (sum(values) or 1))})" for value in values]
    figure = bar_chart(
        list(components.map(_titled)), values, texts, list(components.map(_COLOURS)), f"{currency} a year"
    )
    figure.axes[0].margins(x=0.22)
    figure.axes[0].xaxis.set_major_formatter(_PLAIN)
    return figure


@styled
def sensitivity_chart(table: pd.DataFrame, column: str, base: float, currency: str) -> Figure:
    changes = table.pivot(index="component", columns="price_factor", values=column) - base
    changes = changes.loc[changes.abs().sum(axis="columns").sort_values(ascending=False).index]
    what = f"Change in {'cost' if column == 'annual_cost' else 'profit'} ({currency} a year)"
    figure, axes = rows_axes([_titled(name) for name in changes.index], what, inches_per_row=0.46, extra=1.1)
    sides = {}
    for factor, values in changes.items():
        name = f"Price {percent(abs(factor - 1))} {'higher' if factor > 1 else 'lower'}"
        sides[name] = values, [number(round(value, 6)) for value in values]
    tornado(axes, sides)
    axes.xaxis.set_major_formatter(_PLAIN)
    figure.legend(loc="outside lower center", ncols=2)
    return figure
