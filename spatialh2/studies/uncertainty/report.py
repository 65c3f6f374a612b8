"""An uncertainty study in words and page sections."""

from typing import TYPE_CHECKING

import pandas as pd

from spatialh2.reports.page import Section
from spatialh2.reports.text.wording import counted, money, per_kg, percent, setting_name
from spatialh2.studies.outcomes import proof_sentence

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def sentences(draws: pd.DataFrame, spread: pd.DataFrame, *, share_built: float, base_builds: bool) -> list[str]:
    """The answer: how often a network pays and at what cost, the regret, and what is proven."""
    by_measure = spread.set_index("measure")
    solved_count = int(draws["gap"].count())
    how_often = f"A network pays in {percent(share_built)} of {counted(solved_count, 'draw')}"
    if share_built:
        cost = by_measure.loc["cost_per_kg"]
        how_often += f"; nine in ten of those cost between {per_kg(cost['p5'])} and {per_kg(cost['p95'])}"

    regret = by_measure.loc["regret_per_year"]
    keeping = "Keeping the base design's plants and pipes" if base_builds else "Building nothing, as in the base case,"
    what_is_lost = (
        f"{keeping} gives up {money(regret['mean'])} a year on average, and {money(regret['p95'])} or more in "
        "one draw of twenty."
    )
    return [f"{how_often}.", what_is_lost, proof_sentence(draws)]


def headline(spread: pd.DataFrame, share_built: float) -> list[tuple[str, str]]:
    """The figures at the top of the report, each with its name."""
    by_measure = spread.set_index("measure")
    figures = [("Draws that pay", percent(share_built))]
    if share_built:
        figures.append(("Median cost", per_kg(by_measure.loc["cost_per_kg", "p50"])))
    figures.append(("Mean profit a year", money(by_measure.loc["profit_per_year", "mean"])))
    figures.append(("Mean regret a year", money(by_measure.loc["regret_per_year", "mean"])))
    return figures


def sections(distributions: pd.DataFrame, seed: int, charts: dict[str, "Figure"]) -> list[Section]:
    """The body of the report."""
    definitions = (
        "Cost counts only the draws that build something. Regret is the best profit less that of keeping the "
        "base design's plants and pipes."
    )
    named = distributions.assign(key=distributions["key"].map(setting_name))
    return [
        Section("The spread of outcomes", definitions, chart=charts["spread"]),
        Section("What gets chosen", chart=charts["choices"]),
        Section("What was drawn", f"Independent Latin-hypercube draws, with seed {seed}.", table=named),
    ]
