"""From a solution of the Pyomo model to a design that meets the same constraints and earns the same money.

This is a *repair heuristic*. A solution has a solver's noise in it, and may have been costed on chords. So it is
cleaned, written back to the model with its exact costs, and checked against every constraint, the user's included.

A *switch* is a binary variable that says that a plant or pipeline is built, or that a fixed charge is paid.
"""

from dataclasses import replace
from typing import Any

import pyomo.environ as pyo

from spatialh2.common.errors import InputError, SolveError, listed
from spatialh2.network.flows import Flows
from spatialh2.network.problem import Problem
from spatialh2.network.proof import turnover
from spatialh2.network.pyomo_model.translation import MILLION, cost_curves, read_flows, value_or_zero, write_flows
from spatialh2.network.tracker import Tracker

# A solution is cleaned with each of these, since no one share suits all. A small one keeps noise that pays fixed
# charges, and a large one drops real flows that a user's constraint may need.
_NEGLIGIBLE_SHARES = (1e-8, 1e-6, 1e-4)
# A constraint may be missed by this share of its limit, or by this much in the model's units if the limit is under one.
# Less would refuse solutions for what cleaning moved. More would let a design break a user's constraint noticeably.
_CONSTRAINT_TOLERANCE = 1e-5
# A solver gives a binary only to within its tolerance, so it is rounded.
_SWITCH_ON_ABOVE = 0.5


class ModelDesigns:
    """Turns one model's solutions into designs, and remembers the best.

    Parameters
    ----------
    rounding
        How far the model's profit may differ from the design's, as a share of turnover.

    Attributes
    ----------
    last_fault
        Why the latest solution was refused, for the error if none is ever taken.
    """

    def __init__(self, model: pyo.ConcreteModel, problem: Problem, rounding: float) -> None:
        self.last_fault = "the solver found none"
        self._model = model
        self._problem = problem
        self._rounding = rounding
        self._variables = list(model.component_data_objects(pyo.Var))
        self._best_values: list[tuple[Any, float | None]] = []

    def offer_solution(self, tracker: Tracker) -> None:
        """Offer the solution that the variables hold as the incumbent, cleaned. This overwrites the variables."""
        solution = read_flows(self._model, self._problem)
        # By id, because Pyomo's variables cannot be hashed.
        on_in_solution = {id(switch) for switch, _ in self._switches(solution) if _is_on(switch)}
        candidates = [solution.cleaned(share) for share in _NEGLIGIBLE_SHARES]
        for flows in sorted(candidates, key=lambda candidate: -candidate.profit):
            if breaches := flows.breaches():
                self.last_fault = f"{listed(breaches)}. Keep the model's own constraints as they were built"
                continue
            write_flows(self._model, self._problem, flows)
            self._set_switches(flows, on_in_solution)
            if broken := _first_broken_constraint(self._model):
                self.last_fault = f"{broken} does not hold on the exact cost curves, or needs flow round a loop"
                continue
            design_flows = self._with_idle_pipes(flows)
            self._require_same_profit(design_flows)
            # More cleaning could break what has just been checked.
            if tracker.update_incumbent(design_flows, tolerance=0):
                self._best_values = [(variable, variable.value) for variable in self._variables]
                return

    def restore_best(self) -> None:
        """Set the variables to the last design that the tracker took, if it took any."""
        for variable, value in self._best_values:
            variable.set_value(value, skip_validation=True)

    def _switches(self, flows: Flows) -> list[tuple[Any, bool]]:
        """Each switch, and whether anything flows through what it stands for."""
        model = self._model
        flow_by_curve = dict(zip(cost_curves(model, self._problem), flows.through_curves.tolist(), strict=True))
        plants = zip(model.plant_built.values(), (flows.made > 0).tolist(), strict=True)
        pipes = zip(model.pipe_built.values(), (flows.piped > 0).tolist(), strict=True)
        fixed_charges = [(switch, flow_by_curve[key] > 0) for key, switch in model.in_use.items()]
        return [*plants, *pipes, *fixed_charges]

    def _set_switches(self, flows: Flows, on_in_solution: set[int]) -> None:
        """Switch on where something flows. Of the others that the solver had on, keep those a constraint needs."""
        idle_switches = []
        for switch, has_flow in self._switches(flows):
            if switch.fixed:
                continue
            switch.set_value(int(has_flow))
            if id(switch) in on_in_solution and not has_flow:
                idle_switches.append(switch)
        if not idle_switches or _is_feasible(self._model):
            return

        # Put them all back on. If that mends the model, turn off one at a time those that it can do without.
        for switch in idle_switches:
            switch.set_value(1)
        if not _is_feasible(self._model):
            return
        for switch in idle_switches:
            switch.set_value(0)
            if not _is_feasible(self._model):
                switch.set_value(1)

    def _with_idle_pipes(self, flows: Flows) -> Flows:
        """The flows, paying also for the pipelines that are switched on and carry nothing."""
        switches = enumerate(self._model.pipe_built.values())
        idle_pipes = tuple(pipe for pipe, switch in switches if _is_on(switch) and flows.piped[pipe] == 0)
        return replace(flows, idle_pipes=idle_pipes)

    def _require_same_profit(self, flows: Flows) -> None:
        """The solver's bound is on the model's profit. It proves nothing of a design that is costed differently."""
        model_profit = pyo.value(self._model.profit_millions) * MILLION
        if abs(model_profit - flows.profit) <= self._rounding * turnover(flows):
            return
        if idle_charges := self._idle_fixed_charges():
            raise InputError(
                f"The model pays a fixed charge where nothing flows ({listed(idle_charges)}), and a design cannot. "
                "Give that flow a lower bound in place of the constraint on in_use."
            )
        raise SolveError(
            f"The model's profit is {model_profit:,.0f}, but its flows earn {flows.profit:,.0f} on the problem's "
            "costs. Leave the model's cost variables free, and change costs through the scenario."
        )

    def _idle_fixed_charges(self) -> list[str]:
        """The names of the switches that pay a fixed charge where nothing flows."""
        curves = cost_curves(self._model, self._problem)
        switches = self._model.in_use.items()
        return [switch.name for key, switch in switches if _is_on(switch) and value_or_zero(curves[key].flow) == 0]


def idle_plants(model: pyo.ConcreteModel, flows: Flows) -> list[str]:
    """The sites where a solved model must have `plant_built` on, though nothing is made there."""
    made_by_site = zip(model.plant_built, flows.made, strict=True)
    return [site for site, made in made_by_site if _is_on(model.plant_built[site]) and made == 0]


def _is_on(switch: Any) -> bool:
    return value_or_zero(switch) > _SWITCH_ON_ABOVE


def _is_feasible(model: pyo.ConcreteModel) -> bool:
    return _first_broken_constraint(model) is None


def _first_broken_constraint(model: pyo.ConcreteModel) -> str | None:
    """The name of a constraint, or of a variable with bounds, that the variables' values break."""
    for constraint in model.component_data_objects(pyo.Constraint, active=True):
        value = pyo.value(constraint.body, exception=False)
        if _is_outside(value, constraint.lb, constraint.ub):
            return str(constraint.name)
    for variable in model.component_data_objects(pyo.Var):
        if _is_outside(variable.value, variable.lb, variable.ub):
            return f"a bound of {variable.name}"
    return None


def _is_outside(value: float | None, lower: float | None, upper: float | None) -> bool:
    """Whether a value misses its limits by more than the tolerance. None is no value, or no limit."""
    if value is None:
        return False
    too_low = lower is not None and value < lower - _CONSTRAINT_TOLERANCE * max(1, abs(lower))
    too_high = upper is not None and value > upper + _CONSTRAINT_TOLERANCE * max(1, abs(upper))
    return too_low or too_high
