"""From a problem to an audited design, by any of the methods."""

import math
import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any, Literal

import numpy as np

from spatialh2.common.errors import InputError, SolveError, listed
from spatialh2.config.settings import Settings
from spatialh2.config.types import Amount, Positive
from spatialh2.network.branch_and_cut.strategy import search
from spatialh2.network.design import Design
from spatialh2.network.flows import Flows
from spatialh2.network.problem import Problem
from spatialh2.network.proof import ROUNDING, Status
from spatialh2.network.tracker import OnProgress, Tracker

DEFAULT_GAP = 0.001


class SolveOptions(Settings):
    gap: Amount = DEFAULT_GAP
    time_limit: Positive | None = None
    method: Literal["milp", "minlp"] = "milp"


def solve_problem(
    problem: Problem,
    options: SolveOptions,
    *,
    progress: OnProgress | None = None,
    model: Any = None,
    starts: Iterable[Flows] = (),
) -> Design:
    """Solve `problem`, or `model` if given: its Pyomo model with a user's additions.

    `starts` are flows to beat. They may come from a problem that differs in its prices and costs.
    """
    if model is not None or options.method == "minlp":
        # Pyomo takes a second to import, which the default method need not pay.
        from spatialh2.network.pyomo_model import solving as model_solving

        rounding = model_solving.ROUNDING
        nonlinear = options.method == "minlp"
        run: Callable[[Tracker], None] = partial(model_solving.solve_model, model, problem, nonlinear=nonlinear)
        arrays = problem.arrays
    else:
        rounding = ROUNDING
        run = search
        arrays = problem.arrays.within_reach()
    started = time.perf_counter()
    tracker = Tracker(arrays, options.gap, started + (options.time_limit or math.inf), progress, rounding=rounding)
    if not arrays.minimums_in_reach:
        raise _no_design(problem, extended=False)
    if model is None:
        for flows in (Flows.nothing(arrays), *starts):
            tracker.offer(replace(flows, arrays=arrays))
    ending = tracker.run(run)
    if tracker.best is None:
        if ending == "stalled":
            raise _no_design(problem, extended=model is not None)
        raise stopped_too_soon(ending, "design")
    best = replace(tracker.best, arrays=problem.arrays)
    return Design(problem, best, float(tracker.bound), tracker.status(ending), time.perf_counter() - started)


def stopped_too_soon(ending: Status, sought: str) -> SolveError:
    """The error for a search that was cut short with nothing in hand."""
    if ending == "solver_failed":
        return SolveError(
            f"The solver failed before it found a {sought} that meets every limit. Look for a figure in the wrong unit."
        )
    return SolveError(f"The solve was stopped before it found a {sought} that meets every limit. Give it more time.")


def _no_design(problem: Problem, *, extended: bool) -> InputError:
    if extended:
        return InputError("No design meets the constraints added to the model. Loosen them.")
    forced = listed(problem.sites[site].id for site in np.flatnonzero(problem.arrays.site_min))
    return InputError(
        f"No design meets the minimum size of the forced sites ({forced}): they cannot reach enough feed or "
        "demand. Lower min_kg_per_day, or force fewer sites."
    )
