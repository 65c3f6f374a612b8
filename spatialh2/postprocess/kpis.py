"""The headline figures of a design. They need no frames or routes, so a study can afford them for every case."""

from typing import Any

import numpy as np

from spatialh2.assembly.case import Case
from spatialh2.assembly.cost_ledger import Bill, by_stage
from spatialh2.common.constants import BIOMASS, DAYS_PER_YEAR, HYDROGEN_GJ_PER_KG
from spatialh2.economics.charges import FEED_STAGES
from spatialh2.network.design import Design

_ENGINEERING_KEYS = (
    "capital",
    "capital_per_vehicle",
    "vehicles_served",
    "feed_cost_per_gj",
    "g_co2e_per_kg",
    "g_co2e_per_km",
)


def key_figures(case: Case, design: Design, bills: list[Bill] | None = None) -> dict[str, Any]:
    """A figure that does not exist, such as the cost per kg of nothing, is None."""
    problem, flows, bills = design.problem, design.flows, bills or list(case._ledger.bills(design))
    sold_kg_per_year, demand = design.sold_kg_per_year, float(problem.arrays.demand.sum())
    costs = by_stage(bills, "annual_cost") if sold_kg_per_year else {}
    by_stage_per_kg = {stage: cost / sold_kg_per_year for stage, cost in costs.items()}
    return {
        "status": design.status,
        "price_per_kg": problem.base_price_per_kg,
        "profit_per_year": design.profit_per_year,
        "profit_bound_per_year": design.profit_bound_per_year,
        "gap": design.gap,
        "gap_per_year": design.proof.money,
        "gap_share_of_profit": design.proof.share_of_profit,
        "annual_cost": design.annual_cost,
        "cost_per_kg": design.annual_cost / sold_kg_per_year if sold_kg_per_year else None,
        "cost_per_kg_by_stage": by_stage_per_kg,
        "sold_kg_per_day": float(flows.sold.sum()),
        "sold_kg_per_day_by_mode": dict(zip(problem.modes, flows.sold.sum(axis=1).tolist(), strict=True)),
        "sold_kg_per_day_by_source": sold_by_source(design),
        "plants": [
            {"site": site.id, "capacity_kg_per_day": made / site.capacity_factor}
            for site, made in zip(problem.sites, flows.made.tolist(), strict=True)
            if made
        ],
        "supply_tonnes_per_year": sum(
            point.tonnes_per_year for point in problem.supply if point.energy_source == BIOMASS
        ),
        "demand_kg_per_day": demand,
        "share_of_demand": float(flows.sold.sum()) / demand if demand else None,
        **dict.fromkeys(_ENGINEERING_KEYS),
        **_engineering(case, design, bills),
        "solve_seconds": design.solve_seconds,
    }


def sold_by_source(design: Design) -> dict[str, float]:
    """In kg a day, for each energy source that the problem has."""
    by_site, sources = (
        design.problem.arrays.delivered @ design.flows.intake,
        [site.energy_source for site in design.problem.sites],
    )
    return {source: float(by_site[np.array(sources) == source].sum()) for source in dict.fromkeys(sources)}


def _engineering(case: Case, design: Design, bills: list[Bill]) -> dict[str, float | None]:
    if case.scenario is None:
        return {}
    if not design.sold_kg_per_year:
        return {"capital": float(sum(by_stage(bills, "capital").values())), "vehicles_served": 0.0}
    p, costs = case.scenario.costs.values(), by_stage(bills, "annual_cost")
    capital, vehicles = (
        sum(by_stage(bills, "capital").values()),
        float(design.flows.sold.sum()) / p["vehicle_kg_per_day"],
    )
    gasified = design.flows.made[[site.energy_source == BIOMASS for site in design.problem.sites]]
    feed_cost = sum(costs.get(stage, 0) for stage in FEED_STAGES)
    feed_gj = DAYS_PER_YEAR * float(gasified.sum()) * HYDROGEN_GJ_PER_KG / p["gasifier_efficiency"]
    grams = 1000 * float(sum(kg.sum() for bill in bills for kg in bill.kg_co2e_per_year.values()))
    return {
        "capital": capital,
        "capital_per_vehicle": capital / vehicles,
        "vehicles_served": vehicles,
        "feed_cost_per_gj": feed_cost / feed_gj if feed_gj else None,
        "g_co2e_per_kg": grams / design.sold_kg_per_year,
        "g_co2e_per_km": grams / design.sold_kg_per_year / p["vehicle_km_per_kg"],
    }
