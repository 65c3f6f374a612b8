"""A problem's answer: audited flows, their exact profit, and a proven bound."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from spatialh2.common.array_types import Floats
from spatialh2.common.constants import DAYS_PER_YEAR, PIPELINE
from spatialh2.network.flows import Flows
from spatialh2.network.problem import Problem
from spatialh2.network.proof import Gap, Status, checked_bound

DESIGN_FORMAT = "spatialh2-design/1"
# In a design file, a pipeline is built if it carries anything. So an idle one is given a flow that moves no figure.
_IDLE_KG_PER_DAY = 1e-100


@dataclass(frozen=True, eq=False)
class Design:
    """Flows that break a balance or a limit, or earn more than the bound, cannot become a Design."""

    problem: Problem
    flows: Flows
    profit_bound_per_year: float
    status: Status
    solve_seconds: float

    def __post_init__(self) -> None:
        self.flows.require_sound("design")
        checked_bound(self.profit_bound_per_year, self.flows)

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
        return self.proof.share_of_cost

    @property
    def proof(self) -> Gap:
        return Gap.of(self.flows, self.profit_bound_per_year)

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
            (PIPELINE, pipe.start, pipe.end, kg or _IDLE_KG_PER_DAY)
            for pipe, kg, built in zip(problem.pipelines, flows.piped, flows.pipes_built, strict=True)
            if built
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
    idle = np.flatnonzero(flows.piped == _IDLE_KG_PER_DAY)
    flows.piped[idle] = 0
    return replace(flows, idle_pipes=tuple(idle.tolist()))
