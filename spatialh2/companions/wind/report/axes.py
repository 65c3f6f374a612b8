"""The panels and tick labels that the wind model's charts share."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spatialh2.companions.wind.report.wording import as_percent
from spatialh2.reports.charts.canvas import WIDTH_INCHES, Chart
from spatialh2.reports.text.wording import number

ROUND_TICK_STEPS = (1, 2, 5, 10)
_TICK_DECIMALS = 10  # a tick that is meant for zero may lie at 1e-17


def row_of_panels(count: int, height_inches: float = 3.1) -> tuple[Figure, list[Axes]]:
    """A figure with so many panels side by side, each with horizontal grid lines."""
    figure = Chart(figsize=(WIDTH_INCHES, height_inches))
    panels = list(figure.subplots(1, count, squeeze=False)[0])
    for axes in panels:
        axes.grid(axis="y")
    return figure, panels


def number_tick(value: float, _position: object) -> str:
    """Label a tick with its whole number, and no offset or power of ten."""
    return number(round(value, _TICK_DECIMALS), digits=5)


def percent_tick(fraction: float, _position: object) -> str:
    """Label a tick in percent."""
    return as_percent(round(fraction, _TICK_DECIMALS))
