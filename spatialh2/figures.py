"""The headline figures of a design. They need no frames or routes, so a study can afford them for every case."""

from typing import Any

from spatialh2.case import Case
from spatialh2.ledger import Bill, by_stage
from spatialh2.network.design import Design
from spatialh2.numeric import DAYS_PER_YEAR, HYDROGEN_GJ_PER_KG

_ENGINEERING_KEYS = (
    "capital",
    "capital_per_vehicle",
    "vehicles_served",
    "feed_cost_per_gj",
    "g_co2e_per_kg",
    "g_co2e_per_km",
)


def key_figures(case: Case, design: Design) -> dict[str, Any]:
    """A figure that does not exist, such as the cost per kg of nothing, is None."""
    problem, flows, bills = design.problem, design.flows, list(case._ledger.bills(design))
    sold_kg_per_year, demand = design.sold_kg_per_year, float(problem.arrays.demand.sum())
    by_stage_per_kg = {stage: cost / sold_kg_per_year for stage, cost in by_stage(bills, "annual_cost").items()}
    return {
        "status": design.status,
        "price_per_kg": problem.base_price_per_kg,
        "profit_per_year": design.profit_per_year,
        "profit_bound_per_year": design.profit_bound_per_year,
        "gap": design.gap,
        "annual_cost": design.annual_cost,
        "cost_per_kg": design.annual_cost / sold_kg_per_year if sold_kg_per_year else None,
        "cost_per_kg_by_stage": by_stage_per_kg,
        "sold_kg_per_day": float(flows.sold.sum()),
        "sold_kg_per_day_by_mode": dict(zip(problem.modes, flows.sold.sum(axis=1).tolist(), strict=True)),
        "plants": [
            {"site": site.id, "capacity_kg_per_day": made / site.capacity_factor}
            for site, made in zip(problem.sites, flows.made.tolist(), strict=True)
            if made
        ],
        "supply_tonnes_per_year": sum(point.tonnes_per_year for point in problem.supply),
        "demand_kg_per_day": demand,
        "share_of_demand": float(flows.sold.sum()) / demand if demand else None,
        **dict.fromkeys(_ENGINEERING_KEYS),
        **_engineering(case, design, bills),
        "solve_seconds": design.solve_seconds,
    }


def _engineering(case: Case, design: Design, bills: list[Bill]) -> dict[str, float]:
    if case.scenario is None:
        return {}
    if not design.sold_kg_per_year:
        return {"capital": 0.0, "vehicles_served": 0.0}
    p, costs = case.scenario.costs.values(), by_stage(bills, "annual_cost")
    capital, vehicles = (
        sum(by_stage(bills, "capital").values()),
        float(design.flows.sold.sum()) / p["vehicle_kg_per_day"],
    )
    feed_gj = DAYS_PER_YEAR * float(design.flows.made.sum()) * HYDROGEN_GJ_PER_KG / p["gasifier_efficiency"]
    grams = 1000 * float(sum(kg.sum() for bill in bills for kg in bill.kg_co2e_per_year.values()))
    return {
        "capital": capital,
        "capital_per_vehicle": capital / vehicles,
        "vehicles_served": vehicles,
        "feed_cost_per_gj": (costs.get("feedstock", 0) + costs.get("feed_haul", 0)) / feed_gj,
        "g_co2e_per_kg": grams / design.sold_kg_per_year,
        "g_co2e_per_km": grams / design.sold_kg_per_year / p["vehicle_km_per_kg"],
    }
