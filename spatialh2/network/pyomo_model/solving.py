"""Solve the Pyomo model, with whatever a user has added: on refined chords with HiGHS, or as it stands with SCIP."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import SolutionStatus, TerminationCondition

from spatialh2.common.errors import InputError, SolveError
from spatialh2.network.problem import Problem
from spatialh2.network.proof import SolverFailedError
from spatialh2.network.pyomo_model.designs import ModelDesigns
from spatialh2.network.pyomo_model.formulation import MILLION, CostCurve, CurveKey, build_model, cost_curves
from spatialh2.network.tracker import OutOfTimeError, Tracker

# As a share of turnover. Wider than the search's own, since these solvers' tolerances are, and cleaning moves flows.
ROUNDING = 2e-5
_FIRST_BREAKPOINTS = (0, 0.1, 0.4, 1)
_MOST_ROUNDS = 60
_OPTIONS: dict[str, dict[str, Any]] = {
    "highs": {"mip_feasibility_tolerance": 1e-8},
    # With its NLP heuristics on, the SCIP wheel aborts the whole process on large problems.
    "scip_direct": {"nlp/disable": True, "numerics/feastol": 1e-7},
}
_INFEASIBLE = (TerminationCondition.provenInfeasible, TerminationCondition.infeasibleOrUnbounded)
_ORDERLY_ENDS = (
    TerminationCondition.convergenceCriteriaSatisfied,
    TerminationCondition.maxTimeLimit,
    TerminationCondition.interrupted,
)


def objective_text(model: pyo.ConcreteModel) -> list[tuple[int, str]]:
    """The active objectives written out, to tell by whether they have been changed."""
    return [(goal.sense, str(goal.expr)) for goal in model.component_data_objects(pyo.Objective, active=True)]


def solve_model(model: pyo.ConcreteModel | None, problem: Problem, tracker: Tracker, *, nonlinear: bool) -> None:
    """Solve until the tracker's gap is proven, or the solver's tolerances allow no more.

    Without a model, the problem's own is built. The model's variables end up holding the best design.
    """
    model = build_model(problem) if model is None else model
    designs = ModelDesigns(model, problem, ROUNDING)
    solver = "scip_direct" if nonlinear else "highs"
    if not SolverFactory(solver).available():
        raise InputError("--method minlp needs SCIP. Install it with: pip install pyscipopt")
    curves = {key: curve for key, curve in cost_curves(model, problem).items() if key in model.power_curves}
    breakpoints = {key: [share * curve.flow.ub for share in _FIRST_BREAKPOINTS] for key, curve in curves.items()}
    variables, kept = list(model.component_data_objects(pyo.Var)), []
    abs_gap = 0.3 * tracker.gap * problem.arrays.most_revenue
    try:
        for _ in range(_MOST_ROUNDS):
            with _on_chords(model, {} if nonlinear else curves, breakpoints):
                results = _run(solver, model, tracker, abs_gap)
            if results.termination_condition in _INFEASIBLE:
                if tracker.best:
                    raise SolverFailedError(f"{results.solver_name} calls the model infeasible, but a design meets it.")
                return
            refined = False
            if results.solution_status is not SolutionStatus.noSolution:
                refined = _refine(model, curves, breakpoints) and not nonlinear
                if designs.offer_solution(tracker):
                    kept = [variable.value for variable in variables]
            if _has_bound(results):
                tracker.tighten(results.objective_bound * MILLION)
            if tracker.proven:
                return
            _stop_if_cut_short(results)
            abs_gap = min(
                abs_gap * (1 if refined else 0.3),
                0.5 * (tracker.good_enough - tracker.profit) if tracker.best else abs_gap,
            )
        if tracker.best is None:
            raise SolveError(f"No solution of the model passes the audit: {designs.last_fault}.")
    finally:
        for variable, value in zip(variables, kept, strict=False):
            variable.set_value(value, skip_validation=True)


def _run(solver: str, model: pyo.ConcreteModel, tracker: Tracker, abs_gap: float) -> Any:
    seconds = tracker.seconds_left()
    results = SolverFactory(solver).solve(
        model,
        time_limit=seconds if math.isfinite(seconds) else None,
        abs_gap=abs_gap / MILLION,
        rel_gap=0,
        solver_options=_OPTIONS[solver],
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
    )
    if results.solution_status is not SolutionStatus.noSolution:
        results.solution_loader.load_vars()
    return results


def _has_bound(results: Any) -> bool:
    """What a solver reports after a failure of its own proves nothing."""
    if results.objective_bound is None or not math.isfinite(results.objective_bound):
        return False
    return results.termination_condition in _ORDERLY_ENDS or "KeyboardInterrupt" in results.solver_log


def _stop_if_cut_short(results: Any) -> None:
    match results.termination_condition:
        case TerminationCondition.convergenceCriteriaSatisfied:
            return
        case TerminationCondition.maxTimeLimit:
            raise OutOfTimeError
        case TerminationCondition.interrupted:
            raise KeyboardInterrupt
        case _ if "KeyboardInterrupt" in results.solver_log:  # HiGHS catches Ctrl-C, and calls it an error
            raise KeyboardInterrupt
        case other:
            raise SolverFailedError(f"{results.solver_name} stopped with the status {other.name}.")


@contextmanager
def _on_chords(
    model: pyo.ConcreteModel, curves: dict[CurveKey, CostCurve], breakpoints: dict[CurveKey, list[float]]
) -> Iterator[None]:
    """Swap these curves for their chords. A chord lies under a concave curve, so the bound still holds."""
    model.chords = pyo.Block()
    try:
        for number, (key, curve) in enumerate(curves.items()):
            model.scale_economy[key].deactivate()
            chords = pyo.Piecewise(
                model.power_cost_millions[key],
                curve.flow,
                pw_pts=breakpoints[key],
                f_rule=[curve.part(flow, "power") for flow in breakpoints[key]],
                pw_constr_type="LB",
                pw_repn="INC",  # HiGHS has no SOS2
                warning_tol=-1.0,
                warn_domain_coverage=False,
            )
            model.chords.add_component(f"curve_{number}", chords)
        yield
    finally:
        model.del_component("chords")
        model.scale_economy.activate()


def _refine(
    model: pyo.ConcreteModel, curves: dict[CurveKey, CostCurve], breakpoints: dict[CurveKey, list[float]]
) -> bool:
    """Add a breakpoint wherever the solution sits between two."""
    refined = False
    for key, curve in curves.items():
        flow = min(curve.flow.value or 0.0, breakpoints[key][-1])
        if np.abs(np.array(breakpoints[key]) - flow).min() > 1e-7 * breakpoints[key][-1]:
            breakpoints[key] = sorted([*breakpoints[key], flow])
            refined = True
    return refined
