"""A problem's answer: audited flows, their exact profit, and a proven bound."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from spatialh2.errors import SolveError, listed
from spatialh2.network.flows import Flows
from spatialh2.network.problem import Problem
from spatialh2.network.tracker import gap_of
from spatialh2.numeric import PIPELINE, Floats

DESIGN_FORMAT = "spatialh2-design/1"
Status = Literal["optimal", "time_limit", "interrupted"]


@dataclass(frozen=True, eq=False)
class Design:
    """Flows that break a balance or a limit cannot become a Design."""

    problem: Problem
    flows: Flows
    profit_bound_per_year: float
    status: Status
    solve_seconds: float

    def __post_init__(self) -> None:
        if breaches := self.flows.breaches():
            found = "; ".join(f"{rule} (rows {listed(rows)})" for rule, rows in breaches.items())
            raise SolveError(f"The design fails its audit: {found}.")

    @property
    def profit_per_year(self) -> float:
        return self.flows.profit

    @property
    def annual_cost(self) -> float:
        return self.flows.annual_cost

    @property
    def gap(self) -> float:
        return gap_of(self.flows, self.profit_bound_per_year)

    @property
    def feed_tonnes_per_year(self) -> Floats:
        """Supply x sites."""
        return self.flows.feed / self.problem.kg_per_day_per_tonne[:, None]

    def to_dict(self) -> dict[str, Any]:
        problem, flows, tonnes = self.problem, self.flows, self.feed_tonnes_per_year
        feed = [
            {
                "from": problem.supply[point].id,
                "to": problem.sites[site].id,
                "tonnes_per_year": tonnes[point, site],
            }
            for point, site in np.argwhere(tonnes)
        ]
        links = [
            (
                problem.modes[mode],
                problem.sites[site].id,
                problem.demand[centre].id,
                flows.trucked[mode, site, centre],
            )
            for mode, site, centre in np.argwhere(flows.trucked)
        ]
        links += [
            (PIPELINE, pipe.start, pipe.end, kg) for pipe, kg in zip(problem.pipelines, flows.piped, strict=True) if kg
        ]
        return {
            "format": DESIGN_FORMAT,
            "feed": feed,
            "hydrogen": [dict(zip(("mode", "from", "to", "kg_per_day"), link, strict=True)) for link in links],
            "profit_per_year": self.profit_per_year,
            "profit_bound_per_year": self.profit_bound_per_year,
        }
