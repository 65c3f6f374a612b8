"""From a problem to an audited design, by any of the methods."""

import math
import time
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from spatialh2.errors import InputError, SolveError, listed
from spatialh2.network.design import Design, Status
from spatialh2.network.flows import Flows
from spatialh2.network.problem import Problem
from spatialh2.network.search.strategy import search
from spatialh2.network.tracker import OnProgress, OutOfTimeError, Tracker
from spatialh2.validation import Amount, Positive, Settings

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
    on_pyomo = model is not None or options.method == "minlp"
    if on_pyomo:
        # Pyomo takes a second to import, which the default method need not pay.
        from spatialh2.network.model import build_model
        from spatialh2.network.model_solving import solve_model
    started = time.perf_counter()
    tracker = Tracker(problem.arrays, options.gap, started + (options.time_limit or math.inf), progress)
    if not problem.arrays.minimums_in_reach:
        raise _no_design(problem, extended=False)
    if model is None:
        for flows in (Flows.nothing(problem.arrays), *starts):
            tracker.offer(replace(flows, arrays=problem.arrays))
    status: Status = "optimal"
    try:
        if on_pyomo:
            solve_model(
                build_model(problem) if model is None else model,
                problem,
                tracker,
                nonlinear=options.method == "minlp",
            )
        else:
            search(tracker)
    except OutOfTimeError:
        status = "time_limit"
    except KeyboardInterrupt:
        status = "interrupted"
    if tracker.best is None:
        if status == "optimal":
            raise _no_design(problem, extended=model is not None)
        raise SolveError("The solve was stopped before it found a design that meets every limit. Give it more time.")
    bound = float(max(tracker.bound, tracker.profit))
    return Design(problem, tracker.best, bound, "optimal" if tracker.proven else status, time.perf_counter() - started)


def _no_design(problem: Problem, *, extended: bool) -> InputError:
    if extended:
        return InputError("No design meets the constraints added to the model. Loosen them.")
    forced = listed(problem.sites[site].id for site in np.flatnonzero(problem.arrays.site_min))
    return InputError(
        f"No design meets the minimum size of the forced sites ({forced}): they cannot reach enough feed or "
        "demand. Lower min_kg_per_day, or force fewer sites."
    )
