"""A plan's charts. Each has a panel for every plan that it is given, by scenario."""

import math
from collections.abc import Mapping
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator

from spatialh2.common.array_types import Floats
from spatialh2.companions.plan.model.accounts import Accounts
from spatialh2.companions.plan.report.wording import input_name, swings
from spatialh2.companions.plan.settings.document import PlanSettings
from spatialh2.reports import style
from spatialh2.reports.charts.canvas import WIDTH_INCHES, Chart, name_rows, styled, tornado
from spatialh2.reports.text.wording import label, number

Plans = Mapping[str, Accounts]
_Layers = list[tuple[str, str, Floats]]  # name, colour and height by period
_BLUE, _RED, _GREEN, _PINK, _AMBER, _SKY, _DARK = style.SERIES
_CASH = {
    "home_revenue": ("Sales at home", _BLUE),
    "export_revenue": ("Exports", _SKY),
    "salvage": ("Salvage", _GREEN),
    "biomass_cost": ("Biomass", _AMBER),
    "land_cost": ("Land", style.FEED),
    "biomass_import_cost": ("Imported biomass", style.STAGE_COLOURS["feed_haul"]),
    "hydrogen_import_cost": ("Imported hydrogen", _PINK),
    "operating_cost": ("Operation", style.GREY),
    "capital": ("Capital", _RED),
    "tax": ("Tax", _DARK),
}
_FEED_COLOURS = (*style.SERIES[:6], style.FEED, *style.FIELD_COLOURS[:3])
_MOST_COUNTED_PERIODS = 25


def plan_charts(plans: Plans, sensitivity: pd.DataFrame | None) -> dict[str, Figure]:
    drawn = {"cash_flows": _cash, "hydrogen": _hydrogen, "biomass": _biomass, "facilities": _facilities}
    charts = {name: draw(plans) for name, draw in drawn.items()}
    return charts if sensitivity is None else charts | {"sensitivity": _tornado(sensitivity, _settings(plans))}


def _settings(plans: Plans) -> PlanSettings:
    return next(iter(plans.values())).system.settings


def _short(name: str, width: int = 30) -> str:
    return name if len(name) <= width else f"{name[: width - 1]}…"


def _panels(settings: PlanSettings, titles: list[str], axis_label: str, *, sharey: bool = True) -> tuple[Figure, Any]:
    figure = Chart(figsize=(WIDTH_INCHES, 1.2 + (2.4 if len(titles) == 1 else 1.6 * len(titles))))
    panels = figure.subplots(len(titles), sharex=True, sharey=sharey, squeeze=False)[:, 0]
    for axes, title in zip(panels, titles, strict=True):
        axes.set_title(title)
        axes.grid(axis="y")
        axes.yaxis.set_major_locator(MaxNLocator(6 if len(titles) == 1 else 5, steps=[1, 2, 5, 10]))
        axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: number(round(value, 9), 6)))
    figure.supylabel(axis_label, color=style.MUTED, size=10)
    dated, years = settings.start_year > 1, settings.years_per_period
    periods = range(0, settings.periods, math.ceil(settings.periods / (10 if dated else 15)))
    panels[-1].set_xticks(
        periods, [f"{settings.start_year + years * t:.5g}" if dated else str(t + 1) for t in periods], size=9
    )
    length = f"{years:g} year{'s' * (years != 1)}"
    panels[-1].set(
        xlim=(-0.6, settings.periods - 0.4),
        xlabel=f"Period ({length} each)" + ", by its first year" * (dated and years != 1),
    )
    return figure, panels


def _scenario_panels(plans: Plans, axis_label: str) -> tuple[Figure, Any]:
    return _panels(_settings(plans), [f"Scenario {_short(name)}" * bool(name) for name in plans], axis_label)


def _stack(axes: Axes, layers: _Layers) -> None:
    """Bars up and down from zero. One collection to a layer draws far faster than one patch to a bar."""
    above, below = np.zeros((2, len(layers[0][2])))
    for name, colour, heights in layers:
        feet = np.where(heights < 0, below, above)
        bars = [
            [
                (t - 0.38, feet[t]),
                (t + 0.38, feet[t]),
                (t + 0.38, feet[t] + heights[t]),
                (t - 0.38, feet[t] + heights[t]),
            ]
            for t in np.flatnonzero(heights)
        ]
        if bars:
            # The space keeps a name that starts with an underscore in the legend.
            axes.add_collection(PolyCollection(bars, facecolors=colour, linewidths=0, label=f" {name}"))
        above, below = above + np.maximum(heights, 0), below + np.minimum(heights, 0)


def _line(axes: Axes, values: Floats, name: str) -> None:
    size = 4 if len(values) <= _MOST_COUNTED_PERIODS else 0
    axes.plot(values, "o-", color=style.INK, lw=1.3, ms=size, mfc="white", label=f" {name}", clip_on=False)


def _finished(figure: Figure, *, from_zero: bool = True) -> Figure:
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        entries |= {name: handle for handle, name in zip(*axes.get_legend_handles_labels(), strict=True)}
        if from_zero:
            axes.set_ylim(bottom=0, auto=None)
    if entries:
        columns = 4 if max(map(len, entries)) <= 20 else 3 if max(map(len, entries)) <= 27 else 2
        names = sorted(entries, key=lambda name: isinstance(entries[name], Line2D))
        handles = [entries[name] for name in names]
        figure.legend(handles, names, loc="outside lower center", ncols=columns, handletextpad=0.3)
    # Laid out once here, and not again for each file that it is saved to.
    ConstrainedLayoutEngine().execute(figure)
    with rc_context({"figure.constrained_layout.use": False, "figure.autolayout": False}):
        figure.set_layout_engine(None)
    return figure


def _money_scale(largest: float, currency: str) -> tuple[float, str]:
    scales = (1e12, " trillion"), (1e9, " billion"), (1e6, " million"), (1e3, " thousand")
    size, word = next((scale for scale in scales if largest >= scale[0]), (1, ""))
    return size, currency + word


@styled
def _cash(plans: Plans) -> Figure:
    largest = max(max(each.total_income.max(), each.total_outlay.max()) for each in plans.values())
    size, unit = _money_scale(largest, _settings(plans).currency)
    figure, panels = _scenario_panels(plans, f"Cash in the period ({unit})")
    for axes, accounts in zip(panels, plans.values(), strict=True):
        signed = accounts.income | {key: -cost for key, cost in (accounts.outlay | {"tax": accounts.tax}).items()}
        _stack(axes, [(*_CASH[key], cash / size) for key, cash in signed.items()])
        _line(axes, accounts.cash_flow / size, "Net cash flow")
        axes.axhline(0, color=style.INK, lw=0.6)
    return _finished(figure, from_zero=False)


@styled
def _hydrogen(plans: Plans) -> Figure:
    figure, panels = _scenario_panels(plans, "Hydrogen (kt a year)")
    for axes, accounts in zip(panels, plans.values(), strict=True):
        layers = [
            ("From own biomass", _GREEN, accounts.from_own_biomass),
            ("From imported biomass", _AMBER, accounts.from_imported_biomass),
            ("Imported", _PINK, accounts.imported),
        ]
        _stack(axes, layers)
        _line(axes, accounts.system.demand, "Home demand")
    return _finished(figure)


@styled
def _biomass(plans: Plans) -> Figure:
    figure, panels = _scenario_panels(plans, "Biomass (dry kt a year)")
    order = np.argsort(-np.sum([each.harvested.sum(axis=1) for each in plans.values()], axis=0), kind="stable")
    largest, rest = np.split(order, [len(_FEED_COLOURS)])
    named = sorted(largest, key=lambda i: i >= len(_settings(plans).residues))
    for axes, accounts in zip(panels, plans.values(), strict=True):
        system = accounts.system
        names = [_short(label(name)) + " (crop)" * (name in system.settings.crops) for name in system.feedstocks]
        layers = [(names[i], colour, accounts.harvested[i]) for i, colour in zip(named, _FEED_COLOURS, strict=False)]
        others = ("Others", style.RULE, accounts.harvested[rest].sum(axis=0))
        _stack(axes, [*layers, others, ("Imported", style.GREY, accounts.bought.sum(axis=0))])
        _line(axes, system.usable[~system.is_crop].sum(axis=0), "Usable residue")
    return _finished(figure)


@styled
def _facilities(plans: Plans) -> Figure:
    system = next(iter(plans.values())).system
    shown = [(name, stage) for name in plans for stage, table in system.stages.items() if table.sizes]
    titles = [label(stage).capitalize() + f", scenario {_short(name)}" * bool(name) for name, stage in shown]
    figure, panels = _panels(system.settings, titles, "Capacity (kt a year)", sharey=False)
    colours = dict(
        zip(
            dict.fromkeys(unit.name for unit in system.units),
            cycle((_SKY, _AMBER, _BLUE, _RED, _GREEN, _PINK, *style.FIELD_COLOURS)),
        )
    )
    for axes, (name, stage) in zip(panels, shown, strict=True):
        accounts, units = plans[name], {j: unit for j, unit in enumerate(system.units) if unit.stage == stage}
        layers = [
            (_short(label(unit.name)), colours[unit.name], unit.size.capacity_kt_per_year * accounts.standing[j])
            for j, unit in units.items()
        ]
        _stack(axes, layers)
        _line(axes, accounts.output[stage], "Output")
        capacity = accounts.capacity(stage)
        axes.set_ylim(0, 1.22 * capacity.max() or 1)
        built, retired = (each[list(units)].sum(axis=0) for each in (accounts.built, accounts.retired))
        for t in np.flatnonzero(built + retired) if len(built) <= _MOST_COUNTED_PERIODS else ():
            text = " ".join([f"+{built[t]}"] * bool(built[t]) + [f"-{retired[t]}"] * bool(retired[t]))
            axes.annotate(text, (t, capacity[t]), (0, 4), textcoords="offset points", ha="center", size=8)
    return _finished(figure)


@styled
def _tornado(runs: pd.DataFrame, settings: PlanSettings) -> Figure:
    keys, groups = list(swings(runs).index), runs.groupby("scenario", sort=False)
    size, unit = _money_scale(runs["npv_change"].abs().max(), settings.currency)
    figure = Chart(figsize=(WIDTH_INCHES, 1 + len(groups) * (0.3 + 0.42 * len(keys))))
    panels = figure.subplots(len(groups), sharex=True, squeeze=False)[:, 0]
    for axes, (name, group) in zip(panels, groups, strict=True):
        sides = {}
        for factor, rows in group.groupby("factor"):
            moved = rows.set_index("input").loc[keys]
            texts = [_change_text(run) for run in moved.itertuples()]
            sides[f"Input {100 * (factor - 1):+.3g}%"] = moved["npv_change"].fillna(0) / size, texts
        name_rows(axes, [input_name(key) for key in keys])
        tornado(axes, sides)
        axes.set_title(f"Scenario {_short(name)}" * bool(name))
    panels[-1].set_xlabel(f"Change in NPV ({unit})")
    return _finished(figure, from_zero=False)


def _change_text(run: Any) -> str:
    if run.status == "failed":
        return "no plan"
    return "" if np.isnan(run.npv_change_percent) else f"{run.npv_change_percent:+z,.1f}%".replace("+0.0%", "0%")
