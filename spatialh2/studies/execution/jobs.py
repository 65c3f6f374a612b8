"""One solve as a parcel of plain numbers. A worker needs this module and the solver, and no file or GIS library."""

import hashlib
import json
from dataclasses import dataclass
from typing import Any

from spatialh2.common.errors import SolveError
from spatialh2.common.version import __version__
from spatialh2.network.design import Design, flows_from_dict
from spatialh2.network.entry import NO_ENTRY, entry_design
from spatialh2.network.problem import Problem
from spatialh2.network.solver import SolveOptions, solve_problem

Reply = dict[str, Any]


def digest(data: Any) -> str:
    return hashlib.sha256(json.dumps(data, sort_keys=True, default=repr).encode()).hexdigest()


@dataclass(frozen=True, eq=False)
class Job:
    problem: Problem
    options: SolveOptions
    at_entry: bool = False
    starts: tuple[dict[str, Any], ...] = ()  # designs to beat
    version: str = __version__

    def key(self) -> str:
        return digest([self.problem.to_dict(), self.options.model_dump(), self.at_entry, self.starts, self.version])

    def design(self, reply: Reply) -> Design:
        """The reply as a design, audited afresh against this job's problem."""
        problem = self.problem.at_price(reply["price_per_kg"]) if self.at_entry else self.problem
        return Design.from_dict(problem, reply["design"], reply["status"], reply["solve_seconds"])


def work(job: Job) -> Reply:
    if job.version != __version__:
        raise SolveError(f"A worker has spatialh2 {__version__}, but the study has {job.version}. Install the same.")
    if job.at_entry:
        design = entry_design(job.problem, job.options)
        if design is None:
            raise SolveError(NO_ENTRY)
    else:
        design = solve_problem(
            job.problem, job.options, starts=[flows_from_dict(job.problem, each) for each in job.starts]
        )
    if design.status == "interrupted":
        raise KeyboardInterrupt
    return {
        "design": design.to_dict(),
        "price_per_kg": design.problem.base_price_per_kg,
        "status": design.status,
        "solve_seconds": design.solve_seconds,
    }
