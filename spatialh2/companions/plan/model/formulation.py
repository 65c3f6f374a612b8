"""The plan as a mixed-integer linear program in Pyomo. Periods count from 0 here."""

import math
from typing import Any

import numpy as np
import pyomo.core as pyo

from spatialh2.companions.plan.inputs import flow_bounds as reach
from spatialh2.companions.plan.inputs.system import TONNES_PER_KT, System

Model = Any


def build_model(system: System) -> Model:
    """The model of greatest NPV, which its objective gives in multiples of `model.money_unit`."""
    model = _physical_model(system)
    model.shortfall.fix(0)
    _add_least_fleet(model, system)
    _add_npv(model, system)
    return model


def build_shortfall_model(system: System) -> Model:
    """The model that leaves the least demand unmet. It always has a solution: to build nothing."""
    model = _physical_model(system)
    model.unmet = pyo.Objective(expr=sum(model.shortfall.values()))
    return model


def _physical_model(system: System) -> Model:
    model = pyo.ConcreteModel()
    for add in (
        _add_variables,
        _add_land_limit,
        _add_biomass_import_limit,
        _add_stage_balances,
        _add_demand,
        _add_one_way_trade,
        _add_fleet,
        _add_capacity,
        _add_minimum_load,
    ):
        add(model, system)
    return model


def _add_variables(model: Model, system: System) -> None:
    model.periods = pyo.Set(initialize=range(system.settings.periods))
    model.feeds = pyo.Set(initialize=range(len(system.feedstocks)))
    model.units = pyo.Set(initialize=range(len(system.units)))
    model.stages = pyo.Set(initialize=list(system.stages))
    model.sized_stages = pyo.Set(initialize=[name for name, stage in system.stages.items() if stage.sizes])
    most, exports = reach.most_output(system), reach.most_exported(system)
    is_open = {stage: system.is_open(stage) for stage in system.stages}

    def most_built(_: Model, j: int, t: int) -> tuple[float, float]:
        unit = system.units[j]
        enough = np.ceil(most[unit.stage][t : t + unit.periods].max() / unit.size.capacity_kt_per_year)
        return 0, enough if is_open[unit.stage][t] else 0

    model.harvested = pyo.Var(model.feeds, model.periods, bounds=lambda _, i, t: (0, system.usable[i, t]))
    model.bought = pyo.Var(model.feeds, model.periods, bounds=lambda _, i, t: (0, None if system.is_traded[i] else 0))
    model.output = pyo.Var(model.stages, model.periods, bounds=lambda _, s, t: (0, None if is_open[s][t] else 0))
    model.imported = pyo.Var(model.periods, bounds=lambda _, t: (0, system.import_limit[t]))
    model.exported = pyo.Var(model.periods, bounds=lambda _, t: (0, exports[t]))
    model.shortfall = pyo.Var(model.periods, bounds=lambda _, t: (0, system.demand[t]))
    model.built = pyo.Var(model.units, model.periods, domain=pyo.NonNegativeIntegers, bounds=most_built)


def _add_land_limit(model: Model, system: System) -> None:
    crops = np.flatnonzero(system.is_crop).tolist()
    model.land = pyo.Expression(
        model.periods, rule=lambda _, t: sum(system.km2_per_kt[i, t] * model.harvested[i, t] for i in crops)
    )
    if crops:
        model.land_limit = pyo.Constraint(model.periods, rule=lambda _, t: model.land[t] <= system.settings.land.km2)


def _add_biomass_import_limit(model: Model, system: System) -> None:
    limit = system.feed_import_limit
    model.biomass_import_limit = pyo.Constraint(
        np.flatnonzero(np.isfinite(limit)).tolist(),
        rule=lambda _, t: sum(model.bought[i, t] for i in model.feeds) <= limit[t],
    )


def _add_stage_balances(model: Model, system: System) -> None:
    def balance(_: Model, stage: str, t: int) -> Any:
        if stage == "hydrogen_storage":
            return model.output[stage, t] == system.passed(stage) * model.output["conversion", t] + model.imported[t]
        stored = [system.passed("biomass_storage") * model.harvested[i, t] + model.bought[i, t] for i in model.feeds]
        if stage == "conversion":
            return model.output[stage, t] == sum(system.hydrogen_yield[i] * stored[i] for i in model.feeds)
        return model.output[stage, t] == sum(stored)

    model.balance = pyo.Constraint(model.stages, model.periods, rule=balance)


def _add_demand(model: Model, system: System) -> None:
    def met(_: Model, t: int) -> Any:
        return model.output["hydrogen_storage", t] - model.exported[t] + model.shortfall[t] == system.demand[t]

    model.demand = pyo.Constraint(model.periods, rule=met)


def _add_one_way_trade(model: Model, system: System) -> None:
    periods, exports = np.flatnonzero(reach.could_trade_both_ways(system)).tolist(), reach.most_exported(system)
    model.importing = pyo.Var(periods, domain=pyo.Binary)
    model.import_switch = pyo.Constraint(
        periods, rule=lambda _, t: model.imported[t] <= system.import_limit[t] * model.importing[t]
    )
    model.export_switch = pyo.Constraint(
        periods, rule=lambda _, t: model.exported[t] <= exports[t] * (1 - model.importing[t])
    )


def _add_fleet(model: Model, system: System) -> None:
    def standing(_: Model, j: int, t: int) -> Any:
        return sum(model.built[j, u] for u in range(max(0, t - system.units[j].periods + 1), t + 1))

    model.standing = pyo.Expression(model.units, model.periods, rule=standing)


def _sizes(system: System, stage: str) -> list[tuple[int, Any]]:
    return [(j, unit.size) for j, unit in enumerate(system.units) if unit.stage == stage]


def _add_capacity(model: Model, system: System) -> None:
    most = reach.most_output(system)

    def within(_: Model, stage: str, t: int) -> Any:
        # Capacity that no flow could fill is left out, or a sliver of a huge unit would pass for none.
        useful = [(j, min(size.capacity_kt_per_year, most[stage][t])) for j, size in _sizes(system, stage)]
        return model.output[stage, t] <= sum(capacity * model.standing[j, t] for j, capacity in useful)

    model.capacity = pyo.Constraint(model.sized_stages, model.periods, rule=within)


def _add_minimum_load(model: Model, system: System) -> None:
    def loaded(_: Model, stage: str, t: int) -> Any:
        least = [(j, size.min_load * size.capacity_kt_per_year) for j, size in _sizes(system, stage) if size.min_load]
        if not least:
            return pyo.Constraint.Skip
        return model.output[stage, t] >= sum(load * model.standing[j, t] for j, load in least)

    model.minimum_load = pyo.Constraint(model.sized_stages, model.periods, rule=loaded)


def _add_least_fleet(model: Model, system: System) -> None:
    """Implied by whole units, but not by their relaxation: a demand, however small, needs a unit."""
    least = reach.least_output(system)

    def enough(_: Model, stage: str, t: int) -> Any:
        if least[stage][t] <= 0:
            return pyo.Constraint.Skip
        sizes = _sizes(system, stage)
        count = math.ceil(least[stage][t] / max(size.capacity_kt_per_year for _, size in sizes) * (1 - 1e-9))
        return sum(model.standing[j, t] for j, _ in sizes) >= count

    model.least_fleet = pyo.Constraint(model.sized_stages, model.periods, rule=enough)


def _add_npv(model: Model, system: System) -> None:
    settings = system.settings
    rent = settings.land.price_per_km2 * settings.land.charge_per_year

    def yearly_margin(t: int) -> Any:
        sales = system.price[t] * system.demand[t] + system.export_price[t] * model.exported[t]
        feed = sum(
            system.feed_price[i, t] * model.harvested[i, t] + system.feed_import_price[i, t] * model.bought[i, t]
            for i in model.feeds
        )
        operating = sum(TONNES_PER_KT * stage.cost_per_tonne * model.output[s, t] for s, stage in system.stages.items())
        return sales - feed - rent * model.land[t] - system.import_price[t] * model.imported[t] - operating

    def investment(t: int) -> Any:
        return sum(
            unit.payment[t] * model.built[j, t]
            - (unit.salvage * model.built[j, t - unit.periods] if t >= unit.periods else 0)
            for j, unit in enumerate(system.units)
        )

    # The solver's tolerances are absolute, so money is counted in a unit that suits the case, whatever its currency.
    typical = max(np.median([unit.payment[0] for unit in system.units]), system.price.max(), system.import_price.max())
    model.money_unit = system.discount[0] * max(typical / 100, 1)
    before_tax = sum(
        system.discount[t] / model.money_unit * (settings.years_per_period * yearly_margin(t) - investment(t))
        for t in model.periods
    )
    model.npv = pyo.Objective(expr=(1 - settings.tax_rate) * before_tax, sense=pyo.maximize)
