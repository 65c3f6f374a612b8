"""From a problem to an audited design, by any of the methods.

Each is a global method of the branch-and-bound family (Land and Doig, 1960), and reports to a `Tracker`, which holds
the incumbent and the bound. So a solve that is cut short still has a design, and a bound that holds.

- By default, `strategy` runs linear programmes on chords of the curves and, on a larger problem, a search for prices.
- A Pyomo model that a user has extended is solved on chords too, as a series of mixed-integer programmes.
- With the method "minlp", the Pyomo model goes as it stands to SCIP's spatial branch and bound.
"""

import math
import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any, ClassVar, Literal, NamedTuple

from pydantic import model_validator

from spatialh2.common.default_gaps import DEFAULT_GAP
from spatialh2.common.errors import InputError, SolveError
from spatialh2.config.settings import Settings
from spatialh2.config.types import Amount, Positive
from spatialh2.network.arrays import Arrays
from spatialh2.network.design import Design
from spatialh2.network.flows import Flows
from spatialh2.network.obligations import no_design_error, require_obligations_in_reach
from spatialh2.network.problem import Problem
from spatialh2.network.proof import BOUND_TOLERANCE, Status
from spatialh2.network.strategy import search
from spatialh2.network.tracker import OnProgress, Tracker

# The share of a time limit that may go on testing whether there is any design. More settles harder cases, and may leave
# less for the search.
_OBLIGATIONS_TIME_SHARE = 0.25


class SolveOptions(Settings):
    """When a solve may stop, and which method it uses."""

    gap: Amount = DEFAULT_GAP
    time_limit: Positive | None = None  # in seconds
    method: Literal["milp", "minlp"] = "milp"
    may_stall: bool = False  # whether to stop short of the gap once the search makes too little headway

    GAP_IF_NONE: ClassVar[float] = DEFAULT_GAP

    @model_validator(mode="before")
    @classmethod
    def _fill_in_gap(cls, keys: dict[str, Any]) -> dict[str, Any]:
        """A gap of None is the default one. With no time limit either, the user has not said how long to wait."""
        if keys.get("gap", cls.GAP_IF_NONE) is not None:
            return keys
        return keys | {"gap": cls.GAP_IF_NONE, "may_stall": keys.get("time_limit") is None}

    @property
    def for_record(self) -> dict[str, Any]:
        """The gap and the time limit that would make a solve stop just as this one does."""
        return {"gap": None if self.may_stall else self.gap, "time_limit": self.time_limit}


class Method(NamedTuple):
    """One way to solve a problem."""

    search: Callable[[Tracker], None]
    arrays: Arrays  # the form of the problem that it works on
    rounding: float  # how far its bound may lie under a design's profit, as a share of turnover


def solve_problem(
    problem: Problem,
    options: SolveOptions,
    *,
    progress: OnProgress | None = None,
    model: Any = None,
    starts: Iterable[Flows] = (),
) -> Design:
    """Find the most profitable design, and a bound on all others.

    Parameters
    ----------
    progress
        Is called whenever there is news of the incumbent or the bound.
    model
        The problem's Pyomo model with a user's additions, to be solved in its place.
    starts
        Warm starts: flows to beat. They may come from a problem that differs in its prices and costs.

    Raises
    ------
    InputError
        If no design meets the forced plants' minimums, the sales that must be made, or the user's constraints.
    SolveError
        If the search is cut short before it has any design, or its proof fails.
    """
    method = _choose_method(problem, options, model)
    return solve_by(method, problem, options, progress=progress, has_user_constraints=model is not None, starts=starts)


def solve_by(
    method: Method,
    problem: Problem,
    options: SolveOptions,
    *,
    progress: OnProgress | None = None,
    has_user_constraints: bool = False,
    starts: Iterable[Flows] = (),
) -> Design:
    """As `solve_problem`, by a given method."""
    started = time.perf_counter()
    deadline = math.inf if options.time_limit is None else started + options.time_limit
    tracker = Tracker(
        method.arrays, options.gap, deadline, progress, rounding=method.rounding, may_stall=options.may_stall
    )
    # The audit does not know a user's constraints, so with those only the model's own solutions can be trusted.
    if not has_user_constraints:
        for flows in (Flows.zero(method.arrays), *starts):
            tracker.update_incumbent(replace(flows, arrays=method.arrays))
    # A search that weighs costs can take long to prove that there is no design, and could not say why.
    if tracker.incumbent is None and (problem.arrays.demand_min.any() or problem.arrays.group_forced.any()):
        require_obligations_in_reach(problem, _OBLIGATIONS_TIME_SHARE * (deadline - started))
    if not method.arrays.minimums_in_reach:
        raise no_design_error(problem)

    ending = tracker.run(method.search)
    if tracker.incumbent is None:
        if ending != "stalled":
            raise no_incumbent_error(ending, "design")
        # The search ended by itself, so there was no design to find.
        has_design = require_obligations_in_reach(problem)
        if has_user_constraints:
            raise InputError("No design meets the constraints added to the model. Loosen them.")
        if has_design:
            raise SolveError(
                "The search found no design, though the limits allow one. If they only just do, leave a little room "
                "above each minimum. If not, please report this with the problem."
            )
        raise no_design_error(problem)
    return Design(
        problem=problem,
        flows=replace(tracker.incumbent, arrays=problem.arrays),
        profit_bound_per_year=float(tracker.bound),
        status=tracker.status(ending),
        solve_seconds=time.perf_counter() - started,
    )


def no_incumbent_error(ending: Status, sought: str) -> SolveError:
    """The error for a search that was cut short with nothing in hand. `sought` is a noun, such as "design"."""
    if ending == "solver_failed":
        return SolveError(
            f"The solver failed before it found a {sought} that meets every limit. Look for a figure in the wrong unit."
        )
    return SolveError(f"The solve was stopped before it found a {sought} that meets every limit. Give it more time.")


def _choose_method(problem: Problem, options: SolveOptions, model: Any) -> Method:
    is_nonlinear = options.method == "minlp"
    if model is None and not is_nonlinear:
        return Method(search=search, arrays=problem.arrays.with_capped_amounts(), rounding=BOUND_TOLERANCE)

    # Pyomo takes a second to import, which the default method need not pay.
    from spatialh2.network.pyomo_model.solving import MODEL_ROUNDING, solve_model

    search_model = partial(solve_model, model, problem, nonlinear=is_nonlinear)
    return Method(search=search_model, arrays=problem.arrays, rounding=MODEL_ROUNDING)
