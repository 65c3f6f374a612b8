"""Solving the whole problem, and then any of its restrictions from where that search ended."""

import math
import time
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from spatialh2.network.alternatives.places import Places
from spatialh2.network.alternatives.restrictions import Restriction
from spatialh2.network.arrays import Arrays
from spatialh2.network.branch_and_cut.dominance import without_dominated_sites
from spatialh2.network.design import Design
from spatialh2.network.flows import Flows
from spatialh2.network.problem import Problem
from spatialh2.network.proof import BOUND_TOLERANCE, Status
from spatialh2.network.solver import Method, SolveOptions, solve_by
from spatialh2.network.strategy import Search
from spatialh2.network.tracker import ProfitRange, Tracker

# The work that a restriction gets before it may stall, as a share of what one solve gets. Assumed. More proves the
# default gap for more of them, and there may be hundreds.
_PATIENCE = 0.05


class Question(NamedTuple):
    """One restriction to solve, with what is known of it."""

    restriction: Restriction
    least_kg_per_day: float  # for the places that lack a least size
    gap: float
    interest: ProfitRange
    bound: float
    start: Flows  # its best design so far or, failing that, one to mend


class Answer(NamedTuple):
    """What came of a question. The status is "optimal" if it is settled, even as having no design."""

    flows: Flows | None
    bound: float
    status: Status


class Solver:
    """The solves of one problem. None of its questions may give a least size over `least_kg_per_day`."""

    def __init__(self, problem: Problem, places: Places, least_kg_per_day: float, options: SolveOptions) -> None:
        self._problem = problem
        self._places = places
        self._options = options
        # Amounts are capped with the least sizes in force, so that the caps leave room for any plant to be forced.
        capped = replace(problem.arrays, site_least=places.least_sizes(least_kg_per_day)).with_capped_amounts()
        self._arrays = replace(capped, site_least=problem.arrays.site_least)
        self._presolved = without_dominated_sites(self._arrays, places.of_site)
        self._search_of_whole: Search | None = None

    def solve_whole(self) -> Design:
        """The best design of the problem as it stands. Raises as `solve_problem` does, and on Ctrl-C."""
        search = Search(self._presolved)
        design = solve_by(Method(search.run, self._arrays, BOUND_TOLERANCE), self._problem, self._options)
        if design.status == "interrupted":
            raise KeyboardInterrupt
        self._search_of_whole = search
        return design

    def solve(self, question: Question) -> Answer:
        """Solve a restriction to the gap, or until its optimum is known to be of no interest."""
        least_sizes = self._places.least_sizes(question.least_kg_per_day)
        arrays = question.restriction.applied_to(replace(self._presolved, site_least=least_sizes), self._places)
        if arrays is None:
            return Answer(None, -math.inf, "optimal")
        if self._search_of_whole is None:  # its design came from a checkpoint
            self.solve_whole()

        options = self._options
        deadline = math.inf if options.time_limit is None else time.perf_counter() + options.time_limit
        tracker = Tracker(
            arrays, question.gap, deadline, may_stall=options.may_stall, patience=_PATIENCE, interest=question.interest
        )
        for flows in (Flows.zero(arrays), _without_what_is_barred(question.start, arrays)):
            tracker.update_incumbent(flows)
        tracker.tighten(question.bound)
        ending = tracker.run(Search(arrays, self._search_of_whole, question.start).run)
        if ending == "interrupted":
            raise KeyboardInterrupt
        found = None if tracker.incumbent is None else replace(tracker.incumbent, arrays=self._problem.arrays)
        return Answer(found, float(tracker.bound), tracker.status(ending))


def _without_what_is_barred(flows: Flows, arrays: Arrays) -> Flows:
    """No feed to a site that is shut, and no flow in a pipe that is barred. Cleaning drops what then has no source."""
    feed = np.where(arrays.plant_max > 0, flows.feed, 0)
    piped = np.where(arrays.pipe_limit > 0, flows.piped, 0)
    return replace(flows, feed=feed, piped=piped)
