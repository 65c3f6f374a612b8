"""Running the solves of one exploration, with their count shown and each one kept for a resumed study."""

from collections.abc import Callable
from typing import Annotated, Any, TypeVar

import numpy as np
from pydantic import Field

from spatialh2.assembly.case import Case, workings_of
from spatialh2.common.limits import MOST_DESIGNS
from spatialh2.config.types import Amount, Count, Positive
from spatialh2.network.alternatives.exploring import Aims, Exploration, explore
from spatialh2.network.alternatives.places import Places
from spatialh2.network.alternatives.solving import Answer, Question, Solver
from spatialh2.network.design import Design, flows_from_dict
from spatialh2.network.problem import Problem
from spatialh2.postprocess.site_names import site_names
from spatialh2.scenario import Sites
from spatialh2.studies.execution.checkpoints import CheckpointFolder, load_checkpoint, save_checkpoint
from spatialh2.studies.execution.jobs import Reply, digest
from spatialh2.studies.execution.options import OnCount, RunOptions
from spatialh2.studies.execution.runner import checkpoints_for, counting_solves

Solved = TypeVar("Solved")

# A bare problem may be of any scale, so there a plant counts from at most this share of the largest possible. Assumed.
_LEAST_SHARE_OF_LARGEST_PLANT = 0.1


class AlternativesOptions(RunOptions):
    """The keywords of `alternatives`, once they are checked."""

    within: Annotated[Amount, Field(lt=1)]
    count: Annotated[Count, Field(le=MOST_DESIGNS)]
    least_kg_per_day: Positive | None
    price: Amount | None

    @property
    def for_record(self) -> dict[str, Any]:
        """The options that bear on the answer. The price is in the saved case."""
        return self.model_dump(include={"within", "count", "least_kg_per_day"}) | super().for_record


def place_names(case: Case) -> list[str]:
    """By place: the name that users know it by."""
    return list(dict.fromkeys(site_names(case)))


def places_of(case: Case) -> Places:
    """The case's places, numbered as in `place_names`."""
    number_by_name = {name: number for number, name in enumerate(place_names(case))}
    return Places(case.problem.arrays, np.array([number_by_name[name] for name in site_names(case)], np.intp))


def search(case: Case, options: AlternativesOptions) -> Exploration:
    """Solve the case, and then all that it takes to list its alternatives and rank its sites."""
    places = places_of(case)
    least_kg_per_day = options.least_kg_per_day or _usual_least_kg_per_day(case)
    aims = Aims(options.within, options.count, options.for_solver.gap, least_kg_per_day)
    solver = Solver(case.problem, places, least_kg_per_day, options.for_solver)
    checkpoints = checkpoints_for(options, inputs=["alternatives", case.problem.to_dict(), site_names(case), aims])
    with counting_solves(options) as report_progress:
        solves = _KeptSolves(case.problem, solver, checkpoints, report_progress)
        exploration = explore(solves.whole(places.count), places, aims, solves.answer)
        report_progress(solves.done_count, solves.done_count)
    return exploration


def _usual_least_kg_per_day(case: Case) -> float:
    """What a scenario's `sites.force` would ask of a plant, as a yearly average."""
    parameters = workings_of(case).parameters
    if case.scenario and parameters:
        return case.scenario.sites.min_kg_per_day * parameters.capacity_factor
    return min(Sites().min_kg_per_day, _LEAST_SHARE_OF_LARGEST_PLANT * case.problem.arrays.largest_plant)


class _KeptSolves:
    """Even a new solve is read back from its reply. So a resumed study asks just the same questions."""

    def __init__(
        self, problem: Problem, solver: Solver, checkpoints: CheckpointFolder | None, report_progress: OnCount
    ) -> None:
        self._problem = problem
        self._solver = solver
        self._checkpoints = checkpoints
        self._report_progress = report_progress
        self.done_count = 0

    def whole(self, place_count: int) -> Design:
        """The best design of the problem as it stands."""

        def solve() -> Reply:
            design = self._solver.solve_whole()
            return {"design": design.to_dict(), "status": design.status, "solve_seconds": design.solve_seconds}

        def design_in(reply: Reply) -> Design:
            return Design.from_dict(self._problem, reply["design"], reply["status"], reply["solve_seconds"])

        return self._kept("whole", solve, design_in, open_count=1 + place_count)

    def answer(self, question: Question, open_count: int) -> Answer:
        """What comes of one restriction."""

        def solve() -> Reply:
            flows, bound, status = self._solver.solve(question)
            design = flows and Design(self._problem, flows, bound, status, solve_seconds=0.0)
            return {"design": design and design.to_dict(), "bound": bound, "status": status}

        def answer_in(reply: Reply) -> Answer:
            flows = reply["design"] and flows_from_dict(self._problem, reply["design"])
            if flows:
                flows.require_feasible("saved design")
            return Answer(flows, float(reply["bound"]), reply["status"])

        restriction = question.restriction
        parts = [sorted(part) for part in (restriction.built, restriction.shut, restriction.barred)]
        return self._kept(
            [parts, question.least_kg_per_day, question.gap, question.interest], solve, answer_in, open_count
        )

    def _kept(
        self, key: Any, solve: Callable[[], Reply], interpret: Callable[[Reply], Solved], open_count: int
    ) -> Solved:
        self._report_progress(self.done_count, self.done_count + open_count)
        path = self._checkpoints.path_of(digest(key)) if self._checkpoints else None
        solved = load_checkpoint(path, interpret) if path else None
        if solved is None:
            reply = solve()
            solved = interpret(reply)
            if path:
                save_checkpoint(path, reply)
        self.done_count += 1
        return solved
