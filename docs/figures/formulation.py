"""The gap of the rice example, and the picture of a cost curve with its chords."""

from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure

import spatialh2
from spatialh2.reports.text.gap_wording import money_at_most, percent_at_most


def phrases() -> Iterator[str]:
    result = spatialh2.solve("norcal-rice")
    yield f"| {money_at_most(result.gap_per_year, result.currency)} |"
    yield f"| {percent_at_most(result.gap)} |"
    yield f"| {percent_at_most(result.gap_share_of_profit)} |"


def pictures() -> dict[str, Figure]:
    terms = spatialh2.prepare("norcal-rice").problem.sites[0].terminal_cost["liquid_truck"]
    terms = [(factor, exponent) for factor, exponent in terms if exponent < 1]

    def millions(t_per_day: np.ndarray) -> np.ndarray:
        return sum(factor * (1000 * t_per_day) ** exponent for factor, exponent in terms) / 1e6

    sizes = np.linspace(0, 150, 300)
    breakpoints = np.array([0, 50, 150])
    figure = Figure(figsize=(6.4, 3.2))
    axes = figure.subplots()
    axes.plot(sizes, millions(sizes), color="#1c2833", label="The true cost")
    axes.plot(breakpoints, millions(breakpoints), "o--", color="#0072B2", label="Chords, which never lie above it")
    axes.set(xlabel="Flow through a liquefier (t/day)", ylabel="CAPEX and fixed O&M ($ million a year)")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False)
    return {"chords": figure}
