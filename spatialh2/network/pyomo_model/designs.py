"""From a solution of the Pyomo model to a design that meets the same constraints and earns the same money."""

from dataclasses import replace
from typing import Any

import pyomo.environ as pyo

from spatialh2.common.errors import InputError, SolveError, listed
from spatialh2.network.flows import Flows
from spatialh2.network.problem import Problem
from spatialh2.network.proof import turnover
from spatialh2.network.pyomo_model.formulation import MILLION, cost_curves, read_flows, write_flows
from spatialh2.network.tracker import Tracker

_DUST_LEVELS = (1e-8, 1e-6, 1e-4)
_TOLERANCE = 1e-5  # as a share of a limit, or in the model's units if the limit is under one


class ModelDesigns:
    """A *switch* is a binary variable that says a plant or pipeline is built, or that a fixed charge is paid."""

    def __init__(self, model: pyo.ConcreteModel, problem: Problem, rounding: float) -> None:
        self._model = model
        self._problem = problem
        self._rounding = rounding
        self.last_fault = "the solver found none"

    def offer_solution(self, tracker: Tracker) -> bool:
        """Offer the solution that the variables hold, cleaned. If it is taken, they are left holding that design."""
        raw = read_flows(self._model, self._problem)
        switched_on = [switch for switch, _ in self._switches(raw) if (switch.value or 0) > 0.5]
        for cleaned in sorted((raw.cleaned(dust) for dust in _DUST_LEVELS), key=lambda flows: -flows.profit):
            if breaches := cleaned.breaches():
                self.last_fault = f"{listed(breaches)}. Keep the model's own constraints as they were built"
                continue
            write_flows(self._model, self._problem, cleaned)
            self._set_switches(cleaned, switched_on)
            if broken := _first_broken(self._model):
                self.last_fault = f"{broken} does not hold on the exact cost curves, or needs flow round a loop"
                continue
            flows = self._with_idle_pipes(cleaned)
            self._require_same_money(flows)
            if tracker.offer(flows, dust=0):
                return True
        return False

    def _switches(self, flows: Flows) -> list[tuple[Any, bool]]:
        """Each switch, and whether anything flows through what it stands for."""
        model = self._model
        through = dict(zip(cost_curves(model, self._problem), flows.through_curves.tolist(), strict=True))
        return [
            *zip(model.plant_built.values(), (flows.made > 0).tolist(), strict=True),
            *zip(model.pipe_built.values(), (flows.piped > 0).tolist(), strict=True),
            *((switch, through[key] > 0) for key, switch in model.in_use.items()),
        ]

    def _set_switches(self, flows: Flows, switched_on: list[Any]) -> None:
        """On where something flows. Of the others that the solver had on, only those that a constraint needs."""
        was_on = {id(switch) for switch in switched_on}
        idle = []
        for switch, in_use in self._switches(flows):
            if not switch.fixed:
                switch.set_value(int(in_use))
                if id(switch) in was_on and not in_use:
                    idle.append(switch)
        if not idle or not _first_broken(self._model):
            return
        for switch in idle:
            switch.set_value(1)
        if _first_broken(self._model):
            return
        for switch in idle:
            switch.set_value(0)
            if _first_broken(self._model):
                switch.set_value(1)

    def _with_idle_pipes(self, flows: Flows) -> Flows:
        switches = enumerate(self._model.pipe_built.values())
        idle = tuple(pipe for pipe, switch in switches if switch.value > 0.5 and not flows.piped[pipe])
        return replace(flows, idle_pipes=idle)

    def _require_same_money(self, flows: Flows) -> None:
        claimed = pyo.value(self._model.profit_millions) * MILLION
        if abs(claimed - flows.profit) <= self._rounding * turnover(flows):
            return
        curves = cost_curves(self._model, self._problem)
        in_use = self._model.in_use.items()
        if idle := [switch.name for key, switch in in_use if switch.value > 0.5 and not curves[key].flow.value]:
            raise InputError(
                f"The model pays a fixed charge where nothing flows ({listed(idle)}), and a design cannot. Give "
                "that flow a lower bound in place of the constraint on in_use."
            )
        raise SolveError(
            f"The model's profit is {claimed:,.0f}, but its flows earn {flows.profit:,.0f} on the problem's costs. "
            "Leave the model's cost variables free, and change costs through the scenario."
        )


def idle_plants(model: pyo.ConcreteModel, flows: Flows) -> list[str]:
    """The sites where a solved model must have `plant_built` on, though nothing is made there."""
    switches = zip(model.plant_built.items(), flows.made, strict=True)
    return [site for (site, switch), made in switches if (switch.value or 0) > 0.5 and not made]


def _first_broken(model: pyo.ConcreteModel) -> str | None:
    """The name of a constraint, or of a variable with bounds, that the variables' values break."""
    for constraint in model.component_data_objects(pyo.Constraint, active=True):
        if _outside(pyo.value(constraint.body, exception=False), constraint.lb, constraint.ub):
            return str(constraint.name)
    for variable in model.component_data_objects(pyo.Var):
        if _outside(variable.value, variable.lb, variable.ub):
            return f"a bound of {variable.name}"
    return None


def _outside(value: float | None, lower: float | None, upper: float | None) -> bool:
    if value is None:
        return False
    too_low = lower is not None and value < lower - _TOLERANCE * max(1, abs(lower))
    too_high = upper is not None and value > upper + _TOLERANCE * max(1, abs(upper))
    return too_low or too_high
