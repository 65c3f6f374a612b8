"""A problem's answer: audited flows, their exact profit, and a proven bound."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, Self

import numpy as np

from spatialh2.network.flows import Flows
from spatialh2.network.problem import Problem
from spatialh2.network.tracker import gap_of
from spatialh2.numeric import DAYS_PER_YEAR, PIPELINE, Floats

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
        self.flows.require_sound("design")

    @classmethod
    def from_dict(cls, problem: Problem, data: Mapping[str, Any], status: Status, solve_seconds: float) -> Self:
        return cls(problem, flows_from_dict(problem, data), data["profit_bound_per_year"], status, solve_seconds)

    @property
    def sold_kg_per_year(self) -> float:
        return DAYS_PER_YEAR * float(self.flows.sold.sum())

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


def flows_from_dict(problem: Problem, data: Mapping[str, Any]) -> Flows:
    points, sites, centres = (
        {row.id: number for number, row in enumerate(rows)} for rows in (problem.supply, problem.sites, problem.demand)
    )
    pipes = {(pipe.start, pipe.end): number for number, pipe in enumerate(problem.pipelines)}
    flows = Flows.nothing(problem.arrays)
    for link in data["feed"]:
        point = points[link["from"]]
        flows.feed[point, sites[link["to"]]] = link["tonnes_per_year"] * problem.kg_per_day_per_tonne[point]
    for link in data["hydrogen"]:
        if link["mode"] == PIPELINE:
            flows.piped[pipes[link["from"], link["to"]]] = link["kg_per_day"]
        else:
            flows.trucked[problem.modes.index(link["mode"]), sites[link["from"]], centres[link["to"]]] = link[
                "kg_per_day"
            ]
    return flows
