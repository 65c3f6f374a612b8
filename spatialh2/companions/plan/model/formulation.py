"""The plan as a mixed-integer linear program in Pyomo: its variables and constraints.

The objective is in `objective`. The model follows Cho and Kim (2016), and docs/plan-errata.md lists its changes to
their printed equations. Flows are yearly rates in kt, level within a step. The equations use these symbols, and the
code uses the same letters for its indices::

    Indices
    t         step, counted from 0: a period, or a part of one
    i         feedstock
    j         unit type: one size of one stage
    s         stage: biomass storage B, conversion C or hydrogen storage H

    Variables                                           In the model
    b[i,t]    biomass harvested at home                 harvested
    m[i,t]    biomass imported                          bought
    Q[s,t]    output of a stage                         output
    I[t]      hydrogen imported                         imported
    X[t]      hydrogen exported                         exported
    U[t]      demand left unmet                         shortfall
    n[j,t]    units built, a whole number               built
    z[t]      1 if the step may import, else 0          importing

    Sums of variables
    A[t]      land under crops, in km2                  land_km2
    N[j,t]    new units standing                        standing

    Data                                                In the system
    D[t]      home demand                               demand
    e[s]      net efficiency of a stage                 net_efficiency
    y[i]      hydrogen from a kt of stored feedstock    hydrogen_yield
    R[j,t]    step in which a unit built in t is gone   unit_types[j].retirement_steps
    E[s,t]    capacity of the existing units            existing_capacity
    K[j]      capacity of a unit                        unit_types[j].size.capacity_kt_per_year

The order of the variables and constraints steers HiGHS's search. Changing it may change which plan within the gap is
returned.
"""

import math

import numpy as np
import pyomo.core as pyo

from spatialh2.companions.plan.inputs import flow_bounds
from spatialh2.companions.plan.inputs.system import System
from spatialh2.companions.plan.model.objective import add_npv_objective
from spatialh2.companions.plan.model.pyomo_types import Bounds, Expression, Model

# As a share of the output. It keeps one that just fills its units from asking for one more by rounding.
_LEAST_OUTPUT_TOLERANCE = 1e-9


def build_model(system: System) -> Model:
    """Build the model that meets all demand at the greatest NPV, counted in multiples of `model.money_unit`."""
    model = _physical_model(system)
    model.shortfall.fix(0)
    _add_fewest_units(model, system)
    add_npv_objective(model, system)
    return model


def build_shortfall_model(system: System) -> Model:
    """Build the model that leaves the least demand unmet. To build nothing solves it, if existing units may stand idle.

    minimise sum_t U[t]
    """
    model = _physical_model(system)
    model.total_shortfall = pyo.Objective(expr=sum(model.shortfall.values()))
    return model


def _physical_model(system: System) -> Model:
    """The variables, and the constraints that hold whatever the objective is."""
    model = pyo.ConcreteModel()
    _add_sets(model, system)
    _add_flow_variables(model, system)
    _add_build_variables(model, system)
    _add_land_limit(model, system)
    _add_biomass_import_limit(model, system)
    _add_biomass_storage_balance(model, system)
    _add_conversion_balance(model, system)
    _add_hydrogen_storage_balance(model, system)
    _add_demand_balance(model, system)
    _add_one_way_trade(model, system)
    _add_standing_units(model, system)
    _add_capacity_limit(model, system)
    _add_minimum_load(model, system)
    return model


def _add_sets(model: Model, system: System) -> None:
    model.steps = pyo.Set(initialize=range(len(system.timeline)))
    model.feedstocks = pyo.Set(initialize=range(len(system.feedstocks)))
    model.unit_types = pyo.Set(initialize=range(len(system.unit_types)))
    model.stages = pyo.Set(initialize=list(system.stages))
    model.stages_with_units = pyo.Set(initialize=[stage for stage in system.stages if system.has_units(stage)])


def _add_flow_variables(model: Model, system: System) -> None:
    """No flow is negative, and these upper bounds hold.

    b[i,t] <= the usable amount
    m[i,t] = 0    for a feedstock with no import price
    Q[s,t] <= E[s,t]    where the stage can build nothing
    I[t] <= Imax[t], the import limit
    X[t] <= Xmax[t], the most that could be exported
    U[t] <= D[t]
    """
    most_exported = flow_bounds.most_exported(system)
    capacity_ceiling = {stage: system.capacity_ceiling(stage) for stage in system.stages}

    def harvested_bounds(_: Model, i: int, t: int) -> Bounds:
        return 0, system.usable[i, t]

    def bought_bounds(_: Model, i: int, t: int) -> Bounds:
        return (0, None) if system.is_importable[i] else (0, 0)

    def output_bounds(_: Model, stage: str, t: int) -> Bounds:
        return 0, capacity_ceiling[stage][t]

    model.harvested = pyo.Var(model.feedstocks, model.steps, bounds=harvested_bounds)
    model.bought = pyo.Var(model.feedstocks, model.steps, bounds=bought_bounds)
    model.output = pyo.Var(model.stages, model.steps, bounds=output_bounds)
    model.imported = pyo.Var(model.steps, bounds=lambda _, t: (0, system.import_limit[t]))
    model.exported = pyo.Var(model.steps, bounds=lambda _, t: (0, most_exported[t]))
    model.shortfall = pyo.Var(model.steps, bounds=lambda _, t: (0, system.demand[t]))


def _add_build_variables(model: Model, system: System) -> None:
    """Units are whole, and none is built before its stage's first period.

    A step builds no more of a type than could carry the most that is asked of new units, Qmax, throughout their life.
    One more would add no useful capacity, and screening has shown that it would cost more than its salvage.

    0 <= n[j,t] <= ceil(max_u Qmax[s,u] / K[j])    over u = t, ..., R[j,t] - 1
    """
    most_new_output = flow_bounds.most_new_output(system)
    is_open = {stage: system.is_open(stage) for stage in system.stages}

    def built_bounds(_: Model, j: int, t: int) -> Bounds:
        unit = system.unit_types[j]
        if not is_open[unit.stage][t]:
            return 0, 0
        peak_output = most_new_output[unit.stage][t : unit.retirement_steps[t]].max()
        return 0, np.ceil(peak_output / unit.size.capacity_kt_per_year)

    model.built = pyo.Var(model.unit_types, model.steps, domain=pyo.NonNegativeIntegers, bounds=built_bounds)


def _add_land_limit(model: Model, system: System) -> None:
    """The crops of a step fit on the land. Each step has all of it.

    A[t] = sum_i km2_per_kt[i,t] * b[i,t] <= the area of the land
    """
    crops = np.flatnonzero(system.is_crop).tolist()

    def land_km2(_: Model, t: int) -> Expression:
        return sum(system.km2_per_kt[i, t] * model.harvested[i, t] for i in crops)

    def land_limit(_: Model, t: int) -> Expression:
        return model.land_km2[t] <= system.settings.land.km2

    model.land_km2 = pyo.Expression(model.steps, rule=land_km2)
    if crops:
        model.land_limit = pyo.Constraint(model.steps, rule=land_limit)


def _add_biomass_import_limit(model: Model, system: System) -> None:
    """All imported feedstocks share one limit, in the steps that have one.

    sum_i m[i,t] <= the biomass import limit
    """
    limited_steps = np.flatnonzero(np.isfinite(system.biomass_import_limit)).tolist()

    def import_limit(_: Model, t: int) -> Expression:
        return sum(model.bought[i, t] for i in model.feedstocks) <= system.biomass_import_limit[t]

    model.biomass_import_limit = pyo.Constraint(limited_steps, rule=import_limit)


def _stored(model: Model, system: System, i: int, t: int) -> Expression:
    """What leaves biomass storage of one feedstock: e[B] * b[i,t] + m[i,t]."""
    return system.net_efficiency("biomass_storage") * model.harvested[i, t] + model.bought[i, t]


def _add_biomass_storage_balance(model: Model, system: System) -> None:
    """Biomass storage puts out the harvest less its losses, and the imports whole.

    Q[B,t] = sum_i (e[B] * b[i,t] + m[i,t])
    """

    def balance(_: Model, t: int) -> Expression:
        stored = sum(_stored(model, system, i, t) for i in model.feedstocks)
        return model.output["biomass_storage", t] == stored

    model.biomass_storage_balance = pyo.Constraint(model.steps, rule=balance)


def _add_conversion_balance(model: Model, system: System) -> None:
    """All stored biomass is converted, each feedstock at its own yield. The yield includes e[C].

    Q[C,t] = sum_i y[i] * (e[B] * b[i,t] + m[i,t])
    """

    def balance(_: Model, t: int) -> Expression:
        converted = sum(system.hydrogen_yield[i] * _stored(model, system, i, t) for i in model.feedstocks)
        return model.output["conversion", t] == converted

    model.conversion_balance = pyo.Constraint(model.steps, rule=balance)


def _add_hydrogen_storage_balance(model: Model, system: System) -> None:
    """Hydrogen storage puts out what was converted less its losses, and the imports whole.

    Q[H,t] = e[H] * Q[C,t] + I[t]
    """

    def balance(_: Model, t: int) -> Expression:
        made = system.net_efficiency("hydrogen_storage") * model.output["conversion", t]
        return model.output["hydrogen_storage", t] == made + model.imported[t]

    model.hydrogen_storage_balance = pyo.Constraint(model.steps, rule=balance)


def _add_demand_balance(model: Model, system: System) -> None:
    """What leaves hydrogen storage and is not exported meets home demand. A plan has no shortfall.

    Q[H,t] - X[t] + U[t] = D[t]
    """

    def balance(_: Model, t: int) -> Expression:
        sold_at_home = model.output["hydrogen_storage", t] - model.exported[t]
        return sold_at_home + model.shortfall[t] == system.demand[t]

    model.demand_balance = pyo.Constraint(model.steps, rule=balance)


def _add_one_way_trade(model: Model, system: System) -> None:
    """A step imports hydrogen or exports it, but not both. Only a step that might do both needs the switch z.

    I[t] <= Imax[t] * z[t]
    X[t] <= Xmax[t] * (1 - z[t])
    """
    steps = np.flatnonzero(flow_bounds.could_trade_both_ways(system)).tolist()
    most_exported = flow_bounds.most_exported(system)

    def import_switch(_: Model, t: int) -> Expression:
        return model.imported[t] <= system.import_limit[t] * model.importing[t]

    def export_switch(_: Model, t: int) -> Expression:
        return model.exported[t] <= most_exported[t] * (1 - model.importing[t])

    model.importing = pyo.Var(steps, domain=pyo.Binary)
    model.import_switch = pyo.Constraint(steps, rule=import_switch)
    model.export_switch = pyo.Constraint(steps, rule=export_switch)


def _add_standing_units(model: Model, system: System) -> None:
    """A new unit stands from the step in which it is built until it retires.

    N[j,t] = sum_u n[j,u]    over u <= t with R[j,u] > t
    """

    def standing(_: Model, j: int, t: int) -> Expression:
        retirement_steps = system.unit_types[j].retirement_steps
        return sum(model.built[j, u] for u in range(t + 1) if retirement_steps[u] > t)

    model.standing = pyo.Expression(model.unit_types, model.steps, rule=standing)


def _add_capacity_limit(model: Model, system: System) -> None:
    """A stage puts out no more than its existing and new units can. They share the flow.

    Q[s,t] <= E[s,t] + sum_j min(K[j], Qmax[s,t]) * N[j,t]    over the types of the stage

    Capacity beyond the most that is asked of new units, Qmax, could never be filled, so leaving it out loses no plan.
    With it, a sliver of a huge unit could carry the flow, and pass for no unit within the solver's tolerance on whole
    numbers.
    """
    most_new_output = flow_bounds.most_new_output(system)
    existing_capacity = {stage: system.existing_capacity(stage) for stage in system.stages}

    def capacity_limit(_: Model, stage: str, t: int) -> Expression:
        capacities = []
        for j, unit in system.unit_types_of(stage).items():
            useful_capacity = min(unit.size.capacity_kt_per_year, most_new_output[stage][t])
            capacities.append(useful_capacity * model.standing[j, t])
        return model.output[stage, t] <= existing_capacity[stage][t] + sum(capacities)

    model.capacity_limit = pyo.Constraint(model.stages_with_units, model.steps, rule=capacity_limit)


def _add_minimum_load(model: Model, system: System) -> None:
    """A stage puts out at least the minimum loads of its standing units. None can be left idle.

    Q[s,t] >= that of the existing units + sum_j min_load[j] * K[j] * N[j,t]    over the types of the stage
    """
    existing_load = {stage: system.existing_minimum_load(stage) for stage in system.stages}

    def minimum_load(_: Model, stage: str, t: int) -> Expression:
        loads = [
            unit.size.min_load * unit.size.capacity_kt_per_year * model.standing[j, t]
            for j, unit in system.unit_types_of(stage).items()
            if unit.size.min_load > 0
        ]
        if not loads and existing_load[stage][t] == 0:
            return pyo.Constraint.Skip
        return model.output[stage, t] >= existing_load[stage][t] + sum(loads)

    model.minimum_load = pyo.Constraint(model.stages_with_units, model.steps, rule=minimum_load)


def _add_fewest_units(model: Model, system: System) -> None:
    """A stage has at least as many new units as its least output, Qmin, would need of the largest size.

    sum_j N[j,t] >= ceil((Qmin[s,t] - E[s,t]) / max_j K[j])    over the types of the stage

    This is a valid inequality. Whole units imply it, but the linear relaxation does not know that a demand, however
    small, needs a whole unit.
    """
    least_new_output = {
        stage: output * (1 - _LEAST_OUTPUT_TOLERANCE) - system.existing_capacity(stage)
        for stage, output in flow_bounds.least_output(system).items()
    }

    def fewest_units(_: Model, stage: str, t: int) -> Expression:
        unit_types = system.unit_types_of(stage)
        if least_new_output[stage][t] <= 0 or not unit_types:
            return pyo.Constraint.Skip
        largest_capacity = max(unit.size.capacity_kt_per_year for unit in unit_types.values())
        units_needed = math.ceil(least_new_output[stage][t] / largest_capacity)
        return sum(model.standing[j, t] for j in unit_types) >= units_needed

    model.fewest_units = pyo.Constraint(model.stages_with_units, model.steps, rule=fewest_units)
