"""The charts of a build-out. Each takes the table of periods of every plan to compare."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from spatialh2.common.array_types import Floats
from spatialh2.reports import style
from spatialh2.reports.charts.canvas import WIDTH_INCHES, Chart, styled
from spatialh2.reports.text.wording import label


def _edges(periods: pd.DataFrame) -> Floats:
    return np.append(periods["start_year"], periods["start_year"].iloc[-1] + periods["years"].iloc[-1])


@styled
def sales_chart(plans: Mapping[str, pd.DataFrame]) -> Figure:
    figure = Chart(figsize=(WIDTH_INCHES, 3.6))
    panels = figure.subplots(1, len(plans), sharey=True, squeeze=False)[0]
    keys = {}
    for axes, (name, periods) in zip(panels, plans.items(), strict=True):
        modes = [key.removeprefix("by_").removesuffix("_kg_per_day") for key in periods.filter(regex="^by_")]
        edges, below = _edges(periods), np.zeros(len(periods))
        for mode, line in style.mode_styles(modes).items():
            if (tonnes := periods[f"by_{mode}_kg_per_day"].to_numpy() / 1000).any():
                bars = axes.bar(edges[:-1], tonnes, np.diff(edges), below, align="edge", color=line.colour, ec="white")
                keys[f"Sold by {label(mode)}"], below = bars, below + tonnes
        capacity = periods["capacity_kg_per_day"] / 1000
        keys["Rated plant capacity"] = axes.stairs(capacity, edges, baseline=None, color=style.INK, lw=1.6)
        axes.set(title=name, xlabel="Year", xlim=edges[[0, -1]])
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
        axes.grid(axis="y")
    most = max(periods["capacity_kg_per_day"].max() for periods in plans.values()) / 1000
    panels[0].set(ylabel="Tonnes a day", ylim=(0, 1.06 * most or 1))
    figure.legend(keys.values(), keys, loc="outside lower left", ncols=4)
    return figure


@styled
def value_chart(plans: Mapping[str, pd.DataFrame]) -> Figure:
    figure = Chart(figsize=(WIDTH_INCHES, 3.2))
    axes = figure.subplots()
    for (name, periods), colour, dashes in zip(plans.items(), style.SERIES, ("-", "--"), strict=False):
        millions = np.append(0, periods["present_value"].cumsum()) / 1e6
        axes.plot(_edges(periods), millions, dashes, marker="o", color=colour, lw=2, label=name)
    axes.set(xlabel="Year", ylabel="Present value so far ($ million)")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    axes.grid(axis="y")
    axes.legend()
    return figure
