"""The charts of one design."""

import numpy as np
from matplotlib.figure import Figure

from spatialh2.postprocess.result_data import ResultData
from spatialh2.reports import style
from spatialh2.reports.charts.canvas import bar_chart, rows_axes, styled
from spatialh2.reports.text.wording import label


@styled
def cost_chart(answer: ResultData) -> Figure:
    """A waterfall: each stage starts where the one before it ends."""
    stages, costs = list(answer.costs["stage"]), answer.costs["cost_per_kg"].to_numpy()
    figure, axes = rows_axes([*(label(stage).capitalize() for stage in stages), "Delivered cost"], "$/kg")
    starts, widths = np.append(costs.cumsum() - costs, 0), np.append(costs, costs.sum())
    bars = axes.barh(
        range(len(widths)), widths, 0.64, starts, color=[*(style.STAGE_COLOURS[stage] for stage in stages), style.INK]
    )
    for row, (bar, width) in enumerate(zip(bars, widths, strict=True)):
        end = max(bar.get_x(), bar.get_x() + width)
        axes.annotate(
            f"{width:.2f}",
            (end, row),
            (4, 0),
            textcoords="offset points",
            va="center",
            weight="bold" if row == len(stages) else None,
        )
    axes.use_sticky_edges = False
    axes.set_xlim(min(0, (starts + widths).min()), 1.1 * max((starts + widths).max(), 0.01))
    return figure


def result_charts(answer: ResultData) -> dict[str, Figure]:
    if answer.cost_per_kg is None:
        return {}
    charts = {"costs": cost_chart(answer)}
    if len(pathways := answer.pathways):
        grams = list(pathways["g_co2e_per_km"])
        colours = [style.SERVED if name == "this design" else style.GREY for name in pathways["pathway"]]
        names = [name.capitalize() for name in pathways["pathway"]]
        charts["emissions"] = bar_chart(
            names, grams, [f"{each:,.0f}" for each in grams], colours, "g CO2e per km, well to wheels"
        )
    return charts
