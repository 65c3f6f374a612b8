"""One solve as a parcel of plain numbers.

A worker process imports this module and the solver. Keep it free of file and GIS libraries, which are slow to load.
"""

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

# What a worker sends back, and what a checkpoint holds. It can be written as JSON.
Reply = dict[str, Any]


def digest(data: Any) -> str:
    """The SHA-256 of some plain data, whatever the order of its dicts."""
    text = json.dumps(data, sort_keys=True, default=repr)
    return hashlib.sha256(text.encode()).hexdigest()


@dataclass(frozen=True, eq=False)
class Job:
    """One solve.

    Attributes
    ----------
    at_entry
        Find the design that pays first as the price rises, in place of the best at the problem's own price.
    starts
        Designs to beat, in the form of `Design.to_dict`.
    version
        The version of spatialh2 that made the job. A worker with another refuses it.
    """

    problem: Problem
    options: SolveOptions
    at_entry: bool = False
    starts: tuple[dict[str, Any], ...] = ()
    version: str = __version__

    def key(self) -> str:
        """A hash of all that bears on the answer. Checkpoints are named by it."""
        return digest([self.problem.to_dict(), self.options.model_dump(), self.at_entry, self.starts, self.version])

    def design(self, reply: Reply) -> Design:
        """The reply as a design, audited afresh against this job's problem."""
        problem = self.problem.at_price(reply["price_per_kg"]) if self.at_entry else self.problem
        return Design.from_dict(problem, reply["design"], reply["status"], reply["solve_seconds"])


def work(job: Job) -> Reply:
    """Solve a job. This is the function that workers run."""
    if job.version != __version__:
        raise SolveError(f"A worker has spatialh2 {__version__}, but the study has {job.version}. Install the same.")
    if job.at_entry:
        design = entry_design(job.problem, job.options)
        if design is None:
            raise SolveError(NO_ENTRY)
    else:
        starts = [flows_from_dict(job.problem, start) for start in job.starts]
        design = solve_problem(job.problem, job.options, starts=starts)
    if design.status == "interrupted":
        # The solver takes Ctrl-C as the end of one solve, but here it must end the whole study.
        raise KeyboardInterrupt
    return {
        "design": design.to_dict(),
        "price_per_kg": design.problem.base_price_per_kg,
        "status": design.status,
        "solve_seconds": design.solve_seconds,
    }
