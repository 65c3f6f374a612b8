"""The sections of the wind model's page."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from spatialh2.companions.wind.model.appraisal import Appraisal
from spatialh2.reports.page import Section

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# A longer table of cases would crowd the page, so it is left to its CSV file.
_MOST_CASES_SHOWN = 12


def page_sections(appraisal: Appraisal, charts: Mapping[str, "Figure"]) -> list[Section]:
    """The sections in the order of the page. `charts` are those of `all_charts`."""
    sections = [
        Section("What hydrogen costs", chart=charts["costs"], table=appraisal.costs),
        Section(
            "Payback",
            "The sum of the discounted cash flows so far. It first reaches zero at the payback time.",
            chart=charts["payback"],
        ),
        Section("Wind and turbine", chart=charts["speeds"]),
    ]
    if appraisal.months is not None:
        sections.append(Section("Seasons", "Before losses.", chart=charts["months"], table=appraisal.months))
    case_count = len(appraisal.cases)
    sections += [
        Section(
            "Size of the electrolyser",
            "A smaller electrolyser costs less, but spills the strongest winds. Spilled power earns nothing.",
            chart=charts["sizes"],
        ),
        Section(
            "Costs in other cases",
            f"cases.csv has every case, {case_count:,} in all.",
            chart=charts["case_costs"],
            table=appraisal.cases if case_count <= _MOST_CASES_SHOWN else None,
        ),
        Section(
            "Returns in other cases",
            "The electrolyser keeps its size throughout. A line stops where there is no single rate of return.",
            chart=charts["case_returns"],
        ),
        Section("Year by year", table=appraisal.years),
    ]
    return sections
