"""The key figures of a design. They need no frames or routes, so a study can afford them for every case."""

from typing import Any, NamedTuple

import numpy as np

from spatialh2.assembly.case import Case, workings_of
from spatialh2.assembly.cost_ledger import Bill, annual_cost_by_stage, capital_by_stage
from spatialh2.common.constants import CARS, DAYS_PER_YEAR, GRAMS_PER_KG, HYDROGEN_GJ_PER_KG, INDUSTRY, JUNCTION
from spatialh2.common.natural_order import natural_key
from spatialh2.economics.charges import FEED_STAGES
from spatialh2.economics.parameters import Parameters
from spatialh2.economics.stations import fleet_vehicle_kg_per_day
from spatialh2.economics.technologies import runs_on_feed
from spatialh2.network.design import Design
from spatialh2.network.problem import Problem, SupplyPoint
from spatialh2.postprocess.carbon import carbon_figures
from spatialh2.postprocess.site_names import site_names


class _EngineeringFigures(NamedTuple):
    """The figures that need a scenario's parameters, which a bare problem does not have."""

    capital: float | None = None
    capital_per_vehicle: float | None = None
    vehicles_served: float | None = None
    feed_cost_per_gj: float | None = None
    g_co2e_per_kg: float | None = None
    g_co2e_per_km: float | None = None


def key_figures(case: Case, design: Design, bills: list[Bill] | None = None) -> dict[str, Any]:
    """The figures of summary.json. One that does not exist, such as the cost per kg of nothing, is None."""
    problem = design.problem
    workings = workings_of(case)
    if bills is None:
        bills = workings.ledger.bills(design)
    sold_kg_per_year = design.sold_kg_per_year
    sold_kg_per_day = float(design.flows.sold.sum())
    sold_by_mode = design.flows.sold.sum(axis=1).tolist()
    demand_kg_per_day = float(problem.arrays.demand.sum())

    cost_per_kg = None
    cost_per_kg_by_stage = {}
    if sold_kg_per_year:
        cost_per_kg = design.annual_cost / sold_kg_per_year
        cost_per_kg_by_stage = {stage: cost / sold_kg_per_year for stage, cost in annual_cost_by_stage(bills).items()}
    engineering = _EngineeringFigures()
    if workings.parameters is not None:
        engineering = _engineering_figures(workings.parameters, design, bills)

    return {
        "status": design.status,
        "currency": case.currency,
        "price_per_kg": problem.base_price_per_kg,
        "profit_per_year": design.profit_per_year,
        "profit_bound_per_year": design.profit_bound_per_year,
        "gap": design.gap,
        "gap_per_year": design.proof.money,
        "gap_share_of_profit": design.proof.share_of_profit,
        "annual_cost": design.annual_cost,
        "cost_per_kg": cost_per_kg,
        "cost_per_kg_by_stage": cost_per_kg_by_stage,
        "made_kg_per_day": float(design.flows.made.sum()),
        "sold_kg_per_day": sold_kg_per_day,
        "sold_kg_per_day_by_mode": dict(zip(problem.modes, sold_by_mode, strict=True)),
        "sold_kg_per_day_by_source": sold_by_source(design),
        "sold_kg_per_day_by_buyer": sold_by_buyer(design),
        "plants": _plants_built(case, design),
        "supply_tonnes_per_year": sum(row.tonnes_per_year for row in _feed_rows(problem)),
        "demand_kg_per_day": demand_kg_per_day,
        "must_serve_kg_per_day": float(sum(centre.min_kg_per_day for centre in problem.demand)),
        "share_of_demand": sold_kg_per_day / demand_kg_per_day if demand_kg_per_day else None,
        **engineering._asdict(),
        **carbon_figures(case, design, bills),
        "solve_seconds": design.solve_seconds,
    }


def sold_by_source(design: Design) -> dict[str, float]:
    """The kg a day sold from each energy source that the problem has."""
    sold_by_site = design.problem.arrays.delivered @ design.flows.intake
    labels = [site.energy_source for site in design.problem.sites]
    label_by_site = np.array(labels)
    return {label: float(sold_by_site[label_by_site == label].sum()) for label in dict.fromkeys(labels)}


def sold_by_buyer(design: Design) -> dict[str, float]:
    """The kg a day sold to each kind of buyer that the problem has."""
    sold_by_centre = design.flows.sold.sum(axis=0)
    kinds = [centre.kind for centre in design.problem.demand]
    kind_by_centre = np.array(kinds)
    return {
        kind: float(sold_by_centre[kind_by_centre == kind].sum()) for kind in dict.fromkeys(kinds) if kind != JUNCTION
    }


def _plants_built(case: Case, design: Design) -> list[dict[str, Any]]:
    plants = []
    for name, site, made in zip(site_names(case), design.problem.sites, design.flows.made.tolist(), strict=True):
        if made:
            capacity = made / site.capacity_factor
            plants.append(
                {"site": name, "capacity_kg_per_day": capacity, "technology": site.technology, "credit": site.credit}
            )
    return sorted(plants, key=lambda plant: natural_key(plant["site"]))


def _feed_rows(problem: Problem) -> list[SupplyPoint]:
    is_feed = runs_on_feed(row.energy_source for row in problem.supply)
    return [problem.supply[number] for number in np.flatnonzero(is_feed)]


def _engineering_figures(parameters: Parameters, design: Design, bills: list[Bill]) -> _EngineeringFigures:
    capital = float(sum(capital_by_stage(bills).values()))
    if not design.sold_kg_per_year:
        return _EngineeringFigures(capital=capital, vehicles_served=0.0)

    sold = sold_by_buyer(design)
    use_by_kind = {CARS: parameters.vehicles.vehicle_kg_per_day} | fleet_vehicle_kg_per_day(parameters)
    vehicles = sum(sold.get(kind, 0.0) / kg_per_day for kind, kg_per_day in use_by_kind.items())

    costs = annual_cost_by_stage(bills)
    feed_cost = sum(costs.get(stage, 0) for stage in FEED_STAGES)
    is_gasifier = runs_on_feed(site.energy_source for site in design.problem.sites)
    gasified_kg_per_year = DAYS_PER_YEAR * float(design.flows.made[is_gasifier].sum())
    feed_gj = gasified_kg_per_year * HYDROGEN_GJ_PER_KG / parameters.gasifier.efficiency

    kg_co2e = sum(kg.sum() for bill in bills for kg in bill.kg_co2e_per_year.values())
    g_co2e_per_kg = GRAMS_PER_KG * float(kg_co2e) / design.sold_kg_per_year
    return _EngineeringFigures(
        capital=capital,
        # Capital that also serves industry cannot be put down to the vehicles.
        capital_per_vehicle=None if sold.get(INDUSTRY) else capital / vehicles,
        vehicles_served=vehicles,
        feed_cost_per_gj=feed_cost / feed_gj if feed_gj else None,
        g_co2e_per_kg=g_co2e_per_kg,
        g_co2e_per_km=g_co2e_per_kg / parameters.vehicles.vehicle_km_per_kg if CARS in sold else None,
    )
