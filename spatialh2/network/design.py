"""A problem's answer: audited flows, their exact profit and a proven bound, with the JSON form of all three.

The flows and the bound together are a certificate, which `proof` explains. It is checked again whenever a design is
made, whether by a solver or from a file.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from spatialh2.common.array_types import Floats
from spatialh2.common.constants import DAYS_PER_YEAR, PIPELINE
from spatialh2.network.flows import Flows
from spatialh2.network.problem import Place, Problem
from spatialh2.network.proof import Gap, Status, checked_bound

DESIGN_FORMAT = "spatialh2-design/1"
# In a design file, a pipeline is built if it carries anything. So an idle one is given a flow that moves no figure.
_IDLE_KG_PER_DAY = 1e-100


@dataclass(frozen=True, eq=False)
class Design:
    """An answer that has been checked.

    Raises
    ------
    SolveError
        If the flows break a balance or a limit, or earn more than the bound.
    """

    problem: Problem
    flows: Flows
    profit_bound_per_year: float
    status: Status
    solve_seconds: float

    def __post_init__(self) -> None:
        self.flows.require_feasible("design")
        checked_bound(self.profit_bound_per_year, self.flows)

    @classmethod
    def from_dict(cls, problem: Problem, data: Mapping[str, Any], status: Status, solve_seconds: float) -> Self:
        """Read back what `to_dict` gave. The profit is worked out afresh."""
        return cls(problem, flows_from_dict(problem, data), data["profit_bound_per_year"], status, solve_seconds)

    @property
    def sold_kg_per_year(self) -> float:
        """The hydrogen sold at all the centres."""
        return DAYS_PER_YEAR * float(self.flows.sold.sum())

    @property
    def profit_per_year(self) -> float:
        """Revenue less cost, on the exact curves."""
        return self.flows.profit

    @property
    def annual_cost(self) -> float:
        """The cost of the whole chain, on the exact curves."""
        return self.flows.annual_cost

    @property
    def gap(self) -> float:
        """The bound less the profit, as a share of the annual cost."""
        return self.proof.share_of_cost

    @property
    def proof(self) -> Gap:
        """The gap in all three of its forms."""
        return Gap.of(self.flows, self.profit_bound_per_year)

    @property
    def feed_tonnes_per_year(self) -> Floats:
        """The feed on each link: supply points x sites."""
        return self.flows.feed / self.problem.kg_per_day_per_tonne[:, None]

    def to_dict(self) -> dict[str, Any]:
        """The content of a design file, which lists the links in use by the ids of their ends."""
        return {
            "format": DESIGN_FORMAT,
            "feed": self._feed_links(),
            "hydrogen": self._truck_links() + self._pipe_links(),
            "profit_per_year": self.profit_per_year,
            "profit_bound_per_year": self.profit_bound_per_year,
        }

    def _feed_links(self) -> list[dict[str, Any]]:
        tonnes = self.feed_tonnes_per_year
        return [
            {
                "from": self.problem.supply[point].id,
                "to": self.problem.sites[site].id,
                "tonnes_per_year": tonnes[point, site],
            }
            for point, site in np.argwhere(tonnes)
        ]

    def _truck_links(self) -> list[dict[str, Any]]:
        return [
            {
                "mode": self.problem.modes[mode],
                "from": self.problem.sites[site].id,
                "to": self.problem.demand[centre].id,
                "kg_per_day": self.flows.trucked[mode, site, centre],
            }
            for mode, site, centre in np.argwhere(self.flows.trucked)
        ]

    def _pipe_links(self) -> list[dict[str, Any]]:
        links = []
        for number in np.flatnonzero(self.flows.pipes_built):
            pipe = self.problem.pipelines[number]
            kg_per_day = self.flows.piped[number]
            if kg_per_day == 0:
                kg_per_day = _IDLE_KG_PER_DAY
            links.append({"mode": PIPELINE, "from": pipe.start, "to": pipe.end, "kg_per_day": kg_per_day})
        return links


def flows_from_dict(problem: Problem, data: Mapping[str, Any]) -> Flows:
    """The flows that a design file lists, unaudited."""
    point_numbers = _numbers_by_id(problem.supply)
    site_numbers = _numbers_by_id(problem.sites)
    centre_numbers = _numbers_by_id(problem.demand)
    pipe_numbers = {(pipe.start, pipe.end): number for number, pipe in enumerate(problem.pipelines)}

    flows = Flows.zero(problem.arrays)
    for link in data["feed"]:
        point = point_numbers[link["from"]]
        kg_per_day = link["tonnes_per_year"] * problem.kg_per_day_per_tonne[point]
        flows.feed[point, site_numbers[link["to"]]] = kg_per_day
    for link in data["hydrogen"]:
        if link["mode"] == PIPELINE:
            flows.piped[pipe_numbers[link["from"], link["to"]]] = link["kg_per_day"]
        else:
            kg_per_day = link["kg_per_day"]
            mode = problem.modes.index(link["mode"])
            flows.trucked[mode, site_numbers[link["from"]], centre_numbers[link["to"]]] = kg_per_day

    idle_pipes = np.flatnonzero(flows.piped == _IDLE_KG_PER_DAY)
    flows.piped[idle_pipes] = 0
    return replace(flows, idle_pipes=tuple(idle_pipes.tolist()))


def _numbers_by_id(places: Iterable[Place]) -> dict[str, int]:
    return {place.id: number for number, place in enumerate(places)}
