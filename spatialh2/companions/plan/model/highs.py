"""Running HiGHS on a Pyomo model, and reading what it found."""

from typing import Annotated, Any

import numpy as np
from pydantic import Field
from pyomo.contrib.solver.common.results import Results, SolutionStatus, TerminationCondition
from pyomo.contrib.solver.solvers.highs import Highs

from spatialh2.common.array_types import Floats
from spatialh2.common.errors import SolveError
from spatialh2.companions.plan.inputs.system import NEGLIGIBLE_KT
from spatialh2.companions.plan.model.pyomo_types import Model
from spatialh2.config.settings import Settings
from spatialh2.config.types import Amount

# Most cases are proven well within this. One near break-even could go on for far longer, and gain little.
DEFAULT_TIME_LIMIT_SECONDS = 20.0
ADVICE_ON_UNITS = "The figures span more than its arithmetic can hold: look for one in the wrong unit."

# Tighter than HiGHS's defaults, so that its plans pass the audit. Tighter still risks numerical failure.
_TOLERANCES = {"mip_feasibility_tolerance": 1e-8, "primal_feasibility_tolerance": 1e-8}
_ENDINGS_WITHOUT_OPTIMUM = (
    TerminationCondition.provenInfeasible,
    TerminationCondition.infeasibleOrUnbounded,
    TerminationCondition.unbounded,
)


class StoppingRule(Settings):
    """When a solve stops: once it has proven the gap, or at the time limit."""

    gap: Amount  # as a share of the objective's size
    time_limit: Annotated[float, Field(strict=True, gt=0)]  # in seconds, and may be infinite


def run_highs(solver: Highs, model: Model, stopping_rule: StoppingRule) -> Results:
    """Solve the model, and return however HiGHS ends. The variables get their values from `load_solution`."""
    return solver.solve(
        model,
        rel_gap=stopping_rule.gap,
        abs_gap=0,
        time_limit=stopping_rule.time_limit,
        solver_options=_TOLERANCES,
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
    )


def has_no_optimum(results: Results) -> bool:
    """Whether HiGHS found the model to be infeasible or unbounded."""
    return results.termination_condition in _ENDINGS_WITHOUT_OPTIMUM


def hit_time_limit(results: Results) -> bool:
    """Whether HiGHS stopped because the time ran out."""
    return results.termination_condition is TerminationCondition.maxTimeLimit


def has_failed(results: Results) -> bool:
    """Whether HiGHS stopped for any reason but the gap or the time limit."""
    has_converged = results.termination_condition is TerminationCondition.convergenceCriteriaSatisfied
    return not (has_converged or hit_time_limit(results))


def load_solution(results: Results, stopping_rule: StoppingRule, *, despite_failure: bool = False) -> None:
    """Put the incumbent's values into the model's variables, or raise a `SolveError` that says why there is none.

    With `despite_failure`, an incumbent that HiGHS found before it failed will do.
    """
    has_incumbent = results.solution_status is not SolutionStatus.noSolution
    if hit_time_limit(results) and not has_incumbent:
        raise SolveError(f"No plan was found in {stopping_rule.time_limit:g} s. Raise the time limit.")
    if has_failed(results):
        if "KeyboardInterrupt" in results.solver_log:  # HiGHS catches Ctrl-C, and calls it an error.
            raise KeyboardInterrupt
        if not (despite_failure and has_incumbent):
            raise SolveError(f"HiGHS stopped with the status {results.termination_condition.name}. {ADVICE_ON_UNITS}")
    results.solution_loader.load_vars()


def variable_values(variable: Any) -> Floats:
    """The values of an indexed variable as a flat array. Those that are unset or negligible become 0."""
    values = np.array([element.value or 0.0 for element in variable.values()])
    return np.where(values > NEGLIGIBLE_KT, values, 0)
