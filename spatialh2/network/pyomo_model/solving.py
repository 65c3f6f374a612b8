"""Solve the Pyomo model, with whatever a user has added: on refined chords with HiGHS, or as it stands with SCIP.

Both go in rounds of *iterative refinement*. A round solves a relaxation, which gives a bound. Its solution is costed on
the exact curves, which gives a design. If the gap between the two is still too wide, the next round has finer `chords`,
or asks the solver for a smaller gap of its own. SCIP relaxes the curves itself, by spatial branch and bound.
"""

import math
from typing import Any

import pyomo.environ as pyo
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import SolutionStatus, TerminationCondition

from spatialh2.common.errors import InputError, SolveError
from spatialh2.network.problem import Problem
from spatialh2.network.proof import SolverFailedError
from spatialh2.network.pyomo_model.chords import Chords
from spatialh2.network.pyomo_model.designs import ModelDesigns
from spatialh2.network.pyomo_model.formulation import build_model
from spatialh2.network.pyomo_model.translation import MILLION, cost_curves
from spatialh2.network.tracker import OutOfTimeError, Tracker

# Stands in for `proof.BOUND_TOLERANCE`, with the same trade-off. It is wider, since these solvers' tolerances are, and
# cleaning moves flows.
MODEL_ROUNDING = 2e-5
# More rounds may prove a finer gap. They also take longer to give up on one that the solver's tolerances do not allow.
_MOST_ROUNDS = 60

# The solver's own gap is part of ours, and the chords' error is the rest. A smaller share for the solver makes each
# round slower, and the rounds fewer. It starts as the first share of the gap on the most revenue possible. Once there
# is a design, it is at most the second share of the gap on that design.
_FIRST_SOLVER_GAP_SHARE = 0.3
_SOLVER_GAP_SHARE = 0.5
# A round that adds no breakpoint would only repeat itself, so the solver's gap is multiplied by this. A smaller factor
# needs fewer rounds, but may ask for more precision than the proof needs.
_SOLVER_GAP_SHRINK_FACTOR = 0.3

# These are tighter than the solvers' defaults, so that a solution passes the audit and a binary that is almost zero
# lets next to nothing flow. Tighter ones would risk numerical trouble.
_HIGHS_FEASIBILITY_TOLERANCE = 1e-8
_SCIP_FEASIBILITY_TOLERANCE = 1e-7
_OPTIONS_BY_SOLVER: dict[str, dict[str, Any]] = {
    "highs": {"mip_feasibility_tolerance": _HIGHS_FEASIBILITY_TOLERANCE},
    # With its NLP heuristics on, the SCIP wheel aborts the whole process on large problems.
    "scip_direct": {"nlp/disable": True, "numerics/feastol": _SCIP_FEASIBILITY_TOLERANCE},
}

_INFEASIBLE = (TerminationCondition.provenInfeasible, TerminationCondition.infeasibleOrUnbounded)
_ORDERLY_ENDS = (
    TerminationCondition.convergenceCriteriaSatisfied,
    TerminationCondition.maxTimeLimit,
    TerminationCondition.interrupted,
)


def objective_text(model: pyo.ConcreteModel) -> list[tuple[int, str]]:
    """The sense and the expression of each active objective. Two of these differ if a user has changed it."""
    objectives = model.component_data_objects(pyo.Objective, active=True)
    return [(objective.sense, str(objective.expr)) for objective in objectives]


def solve_model(model: pyo.ConcreteModel | None, problem: Problem, tracker: Tracker, *, nonlinear: bool) -> None:
    """Solve until the tracker's gap is proven, or the solver's tolerances allow no more.

    Parameters
    ----------
    model
        By default the problem's own is built. However the solve ends, its variables are left holding the best design.
    nonlinear
        Whether to use SCIP on the exact curves, and not HiGHS on their chords.
    """
    if model is None:
        model = build_model(problem)
    solver = "scip_direct" if nonlinear else "highs"
    if not SolverFactory(solver).available():
        raise InputError("--method minlp needs SCIP. Install it with: pip install pyscipopt")

    curves = cost_curves(model, problem)
    power_curves = {key: curve for key, curve in curves.items() if key in model.power_curves}
    chords = Chords(model, {} if nonlinear else power_curves)
    designs = ModelDesigns(model, problem, MODEL_ROUNDING)
    try:
        _solve_in_rounds(solver, model, chords, designs, tracker)
    finally:
        designs.restore_best()


def _solve_in_rounds(
    solver: str, model: pyo.ConcreteModel, chords: Chords, designs: ModelDesigns, tracker: Tracker
) -> None:
    solver_gap = _FIRST_SOLVER_GAP_SHARE * tracker.gap * tracker.arrays.most_revenue  # in money a year
    for _ in range(_MOST_ROUNDS):
        with chords.in_place_of_curves():
            results = _run_solver(solver, model, tracker.seconds_left(), solver_gap)
        if results.termination_condition in _INFEASIBLE:
            if tracker.incumbent is not None:
                raise SolverFailedError(f"{results.solver_name} calls the model infeasible, but a design meets it.")
            return

        was_refined = False
        if _has_solution(results):
            was_refined = chords.refine()  # first, since offering the solution overwrites it
            designs.offer_solution(tracker)
        if _has_bound(results):
            tracker.tighten(results.objective_bound * MILLION)
        if tracker.proven:
            return
        _raise_if_cut_short(results)

        if not was_refined:
            solver_gap *= _SOLVER_GAP_SHRINK_FACTOR
        if tracker.incumbent is not None:
            solver_gap = min(solver_gap, _SOLVER_GAP_SHARE * (tracker.bound_to_prove - tracker.profit))
    if tracker.incumbent is None:
        raise SolveError(f"No solution of the model passes the audit: {designs.last_fault}.")


def _run_solver(solver: str, model: pyo.ConcreteModel, seconds_left: float, gap_per_year: float) -> Any:
    """Solve once, and load the solution into the model's variables if there is one."""
    results = SolverFactory(solver).solve(
        model,
        time_limit=seconds_left if math.isfinite(seconds_left) else None,
        abs_gap=gap_per_year / MILLION,
        rel_gap=0,  # it would be a share of the profit, which may be zero
        solver_options=_OPTIONS_BY_SOLVER[solver],
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
    )
    if _has_solution(results):
        results.solution_loader.load_vars()
    return results


def _has_solution(results: Any) -> bool:
    return results.solution_status is not SolutionStatus.noSolution


def _has_bound(results: Any) -> bool:
    """Whether there is a bound to trust. What a solver reports after a failure of its own proves nothing."""
    if results.objective_bound is None or not math.isfinite(results.objective_bound):
        return False
    return results.termination_condition in _ORDERLY_ENDS or _log_shows_ctrl_c(results)


def _log_shows_ctrl_c(results: Any) -> bool:
    """HiGHS catches Ctrl-C and calls it an error, so only its log tells the two apart."""
    return "KeyboardInterrupt" in results.solver_log


def _raise_if_cut_short(results: Any) -> None:
    """Raise the exception from which `Tracker.run` tells why the solver stopped early."""
    condition = results.termination_condition
    if condition == TerminationCondition.convergenceCriteriaSatisfied:
        return
    if condition == TerminationCondition.maxTimeLimit:
        raise OutOfTimeError
    if condition == TerminationCondition.interrupted or _log_shows_ctrl_c(results):
        raise KeyboardInterrupt
    raise SolverFailedError(f"{results.solver_name} stopped with the status {condition.name}.")
