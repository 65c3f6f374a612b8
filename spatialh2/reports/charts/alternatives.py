"""The charts of the near-best designs, and of the ranking of sites."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from spatialh2.common.constants import KG_PER_TONNE
from spatialh2.reports import style
from spatialh2.reports.charts.canvas import BAR_HEIGHT, rows_axes, styled, text_after_bar
from spatialh2.reports.text.wording import money, number, percent

# A chart with more rows or columns would not fit a page. The study's tables have them all.
MOST_SITES = 40
MOST_DESIGNS = 12
_ROOM_FOR_MONEY = 1.36  # the end of the axis over that of the longest bar, so that the sum after the bar fits
_LEAST_AXIS_SHARE = 1e-4  # so that the axis has a length even if all sites tie
_LARGEST_DOT_AREA = 330  # in square points


@styled
def ranking_chart(sites: pd.DataFrame, colours: Sequence[str], within: float, currency: str) -> Figure:
    """A bar for what each site gives up, with a mark at the least that its bound leaves possible.

    `sites` has `site`, `gives_up_per_year`, `gives_up_share` and `least_share`.
    """
    axis_label = "Profit given up with a plant there (share of annual cost)"
    figure, axes = rows_axes(sites["site"].tolist(), axis_label, inches_per_row=0.3, extra=1.2)
    rows = np.arange(len(sites))
    shares = sites["gives_up_share"]
    axes.barh(rows, shares, height=BAR_HEIGHT, color=list(colours), edgecolor=style.SITE_RAMP[0], linewidth=0.5)
    mark: dict[str, Any] = {"color": style.INK, "markeredgecolor": "white", "markeredgewidth": 0.7, "markersize": 5.5}
    axes.plot(sites["least_share"], rows, "d", label="Proven to give up at least this", **mark)
    axes.axvline(within, color=style.MUTED, linestyle="--", linewidth=1, label=f"Near-best: within {percent(within)}")
    for row, site in enumerate(sites.itertuples()):
        text = f"{money(site.gives_up_per_year, currency)} a year" if site.gives_up_per_year else "in the best design"
        text_after_bar(axes, text, end=site.gives_up_share, row=row)
    for text_drawn in axes.texts:
        text_drawn.set_bbox({"facecolor": "white", "edgecolor": "none", "pad": 0.6})
    axes.set_xlim(0, _ROOM_FOR_MONEY * max(shares.max(), within, _LEAST_AXIS_SHARE))
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    figure.legend(loc="outside lower center", ncols=2)
    return figure


@styled
def plants_chart(designs: Sequence[Sequence[Mapping[str, Any]]], shares_given_up: Sequence[float]) -> Figure:
    """A column for each design and a row for each site, with a dot of the plant's size where it has one.

    Each design is the `plants` of its summary.
    """
    sites = list(dict.fromkeys(plant["site"] for plants in designs for plant in plants))[:MOST_SITES]
    axis_label = "Each design and what it gives up. A dot is a plant, with its capacity in tonnes a day"
    figure, axes = rows_axes(sites, axis_label, inches_per_row=0.36, extra=1.0)
    largest = max(plant["capacity_kg_per_day"] for plants in designs for plant in plants)
    for column, plants in enumerate(designs):
        for plant in plants:
            if plant["site"] not in sites:
                continue
            capacity = plant["capacity_kg_per_day"]
            area = _LARGEST_DOT_AREA * capacity / largest
            position = (column, sites.index(plant["site"]))
            axes.scatter(*position, area, style.SITE_RAMP[1] if column else style.SITE_RAMP[0], linewidth=0)
            beside_dot = (np.sqrt(area) / 2 + 2, 0)
            text = number(capacity / KG_PER_TONNE)
            axes.annotate(text, position, xytext=beside_dot, textcoords="offset points", va="center", fontsize=8.5)
    headings = [f"{rank}\n{percent(share)}" for rank, share in enumerate(shares_given_up, start=1)]
    axes.set_xticks(range(len(designs)), ["1\nbest", *headings[1:]])
    axes.set_xlim(-0.5, len(designs) - 0.3)
    axes.grid(False, axis="x")
    axes.grid(axis="y")
    return figure
