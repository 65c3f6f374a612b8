"""From settings to an audited plan with its proven bound, by HiGHS."""

import math
import time
from typing import Annotated, Any, NamedTuple, NoReturn

import numpy as np
import pyomo.core as pyo
from pydantic import Field
from pyomo.contrib.solver.common.results import SolutionStatus, TerminationCondition
from pyomo.contrib.solver.solvers.highs import Highs

from spatialh2.common.array_types import Floats
from spatialh2.common.errors import InputError, SolveError
from spatialh2.companions.plan.inputs import flow_bounds as reach
from spatialh2.companions.plan.inputs.screening import MISSING_LIMIT, screened, shortfall_sentence
from spatialh2.companions.plan.inputs.system import DUST_KT, System
from spatialh2.companions.plan.model.accounts import Accounts
from spatialh2.companions.plan.model.audit import allowed_difference, audit
from spatialh2.companions.plan.model.formulation import Model, build_model, build_shortfall_model
from spatialh2.companions.plan.settings.document import PlanSettings
from spatialh2.config.settings import Settings
from spatialh2.config.types import Amount
from spatialh2.network.proof import SMALLEST_GAP, Status

DEFAULT_SECONDS = 20.0
_OPTIONS = {"mip_feasibility_tolerance": 1e-8, "primal_feasibility_tolerance": 1e-8}
_NO_OPTIMUM = (
    TerminationCondition.provenInfeasible,
    TerminationCondition.infeasibleOrUnbounded,
    TerminationCondition.unbounded,
)
# The status of a plan whose gap is not proven, by how HiGHS ended.
_ORDERLY_ENDS: dict[TerminationCondition, Status] = {
    TerminationCondition.convergenceCriteriaSatisfied: "stalled",
    TerminationCondition.maxTimeLimit: "time_limit",
}
_WRONG_UNIT = "The figures span more than its arithmetic can hold: look for one in the wrong unit."


class Effort(Settings):
    gap: Amount
    time_limit: Annotated[float, Field(strict=True, gt=0)]


class Solution(NamedTuple):
    accounts: Accounts
    status: Status
    npv_bound: float | None  # None if the search ended before there was one
    seconds: float

    @property
    def gap_npv(self) -> float | None:
        """The bound less the NPV, in money."""
        return None if self.npv_bound is None else self.npv_bound - self.accounts.npv

    @property
    def gap(self) -> float | None:
        """As a share of the NPV's size. There is none if the NPV is zero and might be more."""
        npv = self.accounts.npv
        if self.npv_bound == npv:
            return 0.0
        return (self.npv_bound - npv) / abs(npv) if npv and self.npv_bound is not None else None


def solve(settings: PlanSettings, effort: Effort) -> Solution:
    started = time.perf_counter()
    system = screened(settings)
    model, solver = build_model(system), Highs()
    search = _run(solver, model, effort)
    if search.termination_condition in _NO_OPTIMUM:
        _explain(system, effort)
    failed = search.termination_condition not in _ORDERLY_ENDS
    _load(search, effort, despite_failure=True)
    claimed_npv = _settle_flows(solver, model) * model.money_unit
    accounts = _read(model, system)
    audit(accounts, claimed_npv)
    # What HiGHS reports after a failure of its own proves nothing.
    bound = None if failed else _bound(search.objective_bound, model.money_unit, accounts)
    status = _status(search.termination_condition, bound, accounts.npv, effort)
    return Solution(accounts, status, bound, time.perf_counter() - started)


def _status(ending: TerminationCondition, bound: float | None, npv: float, effort: Effort) -> Status:
    if bound is not None and bound - npv <= max(effort.gap, SMALLEST_GAP) * abs(npv):
        return "optimal"
    return _ORDERLY_ENDS.get(ending, "solver_failed")


def require_bounded(system: System) -> None:
    """Whole units cannot bound an NPV that fractions of units leave endless, so a linear program decides it."""
    if np.isfinite(reach.most_exported(system)).all():
        return
    model, effort = build_model(system), Effort(gap=0, time_limit=DEFAULT_SECONDS)
    model.built.domain, model.importing.domain = pyo.NonNegativeReals, pyo.UnitInterval
    if _run(Highs(), model, effort).termination_condition in _NO_OPTIMUM:
        _explain(system, effort)


def _run(solver: Any, model: Model, effort: Effort) -> Any:
    return solver.solve(
        model,
        rel_gap=effort.gap,
        abs_gap=0,
        time_limit=effort.time_limit,
        solver_options=_OPTIONS,
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
    )


def _load(results: Any, effort: Effort, *, despite_failure: bool = False) -> None:
    match results.termination_condition:
        case TerminationCondition.maxTimeLimit if results.solution_status is SolutionStatus.noSolution:
            raise SolveError(f"No plan was found in {effort.time_limit:g} s. Raise the time limit.")
        case TerminationCondition.convergenceCriteriaSatisfied | TerminationCondition.maxTimeLimit:
            results.solution_loader.load_vars()
        case _ if "KeyboardInterrupt" in results.solver_log:  # HiGHS catches Ctrl-C, and calls it an error
            raise KeyboardInterrupt
        case _ if despite_failure and results.solution_status is not SolutionStatus.noSolution:
            results.solution_loader.load_vars()
        case other:
            raise SolveError(f"HiGHS stopped with the status {other.name}. {_WRONG_UNIT}")


def _settle_flows(solver: Any, model: Model) -> float:
    """With the units rounded and held, find the best flows: a plan within the gap need not have them."""
    for variable in (*model.built.values(), *model.importing.values()):
        whole = round(variable.value or 0)
        variable.domain = pyo.Reals
        variable.bounds = whole, whole
    effort = Effort(gap=0, time_limit=math.inf)
    results = _run(solver, model, effort)
    _load(results, effort)
    return float(results.incumbent_objective)


def _values(variable: Any) -> Floats:
    values = np.array([each.value or 0.0 for each in variable.values()])
    return np.where(values > DUST_KT, values, 0)


def _read(model: Model, system: System) -> Accounts:
    built, harvested, bought = (
        _values(each).reshape(-1, system.settings.periods) for each in (model.built, model.harvested, model.bought)
    )
    return Accounts(
        system, built.round().astype(int), harvested, bought, _values(model.imported), _values(model.exported)
    )


def _bound(objective_bound: float | None, money_unit: float, accounts: Accounts) -> float | None:
    if objective_bound is None or not math.isfinite(objective_bound):
        return None
    bound = float(objective_bound * money_unit)
    if bound < accounts.npv - allowed_difference(accounts):
        raise SolveError(
            f"The proof failed: a plan is worth {accounts.npv:,.0f}, but the solver's bound on all plans is "
            f"{bound:,.0f}. {_WRONG_UNIT}"
        )
    return bound if bound > accounts.npv + accounts.rounding else accounts.npv


def _explain(system: System, effort: Effort) -> NoReturn:
    """Screening has shown that there is supply enough, which leaves minimum loads or a missing limit."""
    model = build_shortfall_model(system)
    results = _run(Highs(), model, effort)
    _load(results, effort)
    short = _values(model.shortfall)
    loads = [name for name, stage in system.stages.items() if any(size.min_load for size in stage.sizes.values())]
    if short.any() and loads:
        cut_short = results.termination_condition is TerminationCondition.maxTimeLimit
        raise InputError(
            f"{shortfall_sentence(short)} That is the least in all{' that was found in time' * cut_short}: more units "
            f"could not run at their minimum load. Lower min_load in {' or '.join(loads)}, add a smaller size, or "
            "allow more trade."
        )
    if np.isinf(reach.most_exported(system)).any():
        raise InputError(
            f"NPV has no limit: it pays to import biomass and export its hydrogen without end. {MISSING_LIMIT}"
        )
    raise SolveError(f"HiGHS found no plan, though one exists. {_WRONG_UNIT}")
