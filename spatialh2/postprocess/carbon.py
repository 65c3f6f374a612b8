"""What a design does with CO2, and what policy pays it."""

from collections.abc import Iterable, Mapping
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from spatialh2.assembly.capture_offers import store_fees
from spatialh2.assembly.case import Case, workings_of
from spatialh2.assembly.cost_ledger import Bill
from spatialh2.assembly.credit_offers import construction_start_year
from spatialh2.common.array_types import Floats
from spatialh2.common.constants import DAYS_PER_YEAR, KG_PER_TONNE
from spatialh2.common.geodesy import LON_LAT
from spatialh2.config.settings import Part
from spatialh2.economics.capture import REMOVAL, TRUCK, Co2Truck
from spatialh2.economics.charges import CAPTURE_STAGES, CREDIT_STAGES
from spatialh2.economics.policy import AS_OF, LCFS, rule_assumptions
from spatialh2.economics.presets import Assumption
from spatialh2.geography.layout import store_routes_of
from spatialh2.network.design import Design
from spatialh2.postprocess.plant_totals import by_plant
from spatialh2.postprocess.policy_notes import policy_notes
from spatialh2.postprocess.row_order import by_name

_OUTLINE_TOLERANCE_DEGREES = 0.005  # about 500 m: a coarser outline makes a lighter map, and a less exact one
_FAR_OFF_ROAD_KM = 10  # a store this far from any road may well lie at sea

_STORE_COLUMNS = {"store": object, "fee_per_tonne": float, "stored_tonnes_per_year": float, "lon": float, "lat": float}
_ROUTE_COLUMNS = {
    "site": object,
    "store": object,
    "mode": object,
    "tonnes_per_year": float,
    "km": float,
    "annual_cost": float,
    "capital": float,
}


def empty_carbon_tables() -> dict[str, pd.DataFrame]:
    """The frames of a design without capture."""
    return {"stores": _empty(_STORE_COLUMNS), "co2_routes": _empty(_ROUTE_COLUMNS)}


def carbon_tables(case: Case, design: Design, bills: list[Bill]) -> dict[str, pd.DataFrame]:
    """The frames `stores` and `co2_routes`.

    A store has its own shape. Its `lon` and `lat` are where the most CO2 enters it, or else its point nearest a site.
    """
    offered = _offered_routes(case, bills)
    if offered is None:
        return empty_carbon_tables()
    assert case.geography
    stores = store_routes_of(case.geography)
    assert stores

    used = by_name(offered[offered["tonnes_per_year"] > 0], "site")
    lines = stores.lines(used["route"].to_numpy())
    routes = gpd.GeoDataFrame(used[list(_ROUTE_COLUMNS)], geometry=lines, crs=LON_LAT)

    by_use = offered.sort_values(["tonnes_per_year", "km"], ascending=[False, True], kind="stable")
    places = by_use.drop_duplicates("store", ignore_index=True)
    places["stored_tonnes_per_year"] = places["store"].map(offered.groupby("store")["tonnes_per_year"].sum())
    shapes = stores.stores.set_index("name").geometry[places["store"]].to_numpy()
    outlines = shapely.simplify(shapes, _OUTLINE_TOLERANCE_DEGREES)
    return {
        "stores": gpd.GeoDataFrame(places[list(_STORE_COLUMNS)], geometry=outlines, crs=LON_LAT),
        "co2_routes": routes,
    }


def carbon_figures(case: Case, design: Design, bills: list[Bill]) -> dict[str, Any]:
    """The figures of summary.json that are about CO2 and credits.

    `cost_per_tonne_removed` is what the gasifiers pay to capture, carry and store CO2, before any credit, over the
    biogenic tonnes stored. `net_cost_per_tonne_removed` treats the whole design as a way to remove CO2: it is the loss
    before credits and the carbon price, over the net emissions if those are below zero.
    """
    removed_tonnes = 0.0 - _total(bill.kg_co2e_per_year.get(REMOVAL, 0.0) for bill in bills) / KG_PER_TONNE
    credits_per_year = 0.0 - _total(bill.annual_cost for bill in bills if bill.stage in CREDIT_STAGES)
    net_tonnes = _total(kg for bill in bills for kg in bill.kg_co2e_per_year.values()) / KG_PER_TONNE

    cost_per_tonne = None
    net_cost_per_tonne = None
    offers = workings_of(case).offers
    if offers is not None and removed_tonnes:
        capture_cost = by_plant(bills, lambda bill: bill.annual_cost if bill.stage in CAPTURE_STAGES else 0)
        cost_per_tonne = float(capture_cost[offers.takes_feed].sum()) / removed_tonnes
    if removed_tonnes and net_tonnes < 0:
        carbon_cost = _total(bill.annual_cost for bill in bills if bill.stage == "carbon")
        profit_without_policy = design.profit_per_year - credits_per_year + carbon_cost
        net_cost_per_tonne = profit_without_policy / net_tonnes
    return {
        "co2_stored_tonnes_per_year": _total(bill.kg_co2_stored_per_year for bill in bills) / KG_PER_TONNE,
        "co2_removed_tonnes_per_year": removed_tonnes,
        "net_tonnes_co2e_per_year": net_tonnes if case.scenario else None,
        "cost_per_tonne_removed": cost_per_tonne,
        "net_cost_per_tonne_removed": net_cost_per_tonne,
        "credits_per_year": credits_per_year,
    }


def carbon_notes(case: Case, design: Design, bills: list[Bill]) -> list[str]:
    """What a reader must know of this design's capture and credits."""
    parameters = workings_of(case).parameters
    if parameters is None:
        return []
    notes = []
    offered = _offered_routes(case, bills)
    if offered is not None and offered["tonnes_per_year"].any():
        notes.append(
            "Each plant has a CO2 route of its own, and a store takes any amount. The compressor and the pipe are "
            "sized for the CO2 of the gasifier's reference feed, while all other costs of capture follow the feed used."
        )
        trucked = by_name(offered[(offered["mode"] == TRUCK) & (offered["tonnes_per_year"] > 0)], "site")
        payload_tonnes = parameters.read(Co2Truck, "co2_truck").payload_tonnes
        notes += [_trucking_note(route, payload_tonnes) for route in trucked.to_dict("records")]
    return notes + policy_notes(case, design, bills)


def carbon_assumptions(case: Case) -> list[Assumption]:
    """The rows that capture and policy add to a result's assumptions."""
    scenario = case.scenario
    assert scenario
    policy = scenario.policy
    rows = []
    if scenario.capture.file is not None:
        rows += _settings("capture", scenario.capture, {"rate": "share", "max_km": "km", "fee_per_tonne": "$/t CO2"})
    if policy.removal_price_per_tonne:
        rows += _settings("policy", policy, {"removal_price_per_tonne": "$/t CO2"})
    if policy.credits:
        with_year = policy.model_copy(update={"construction_start_year": construction_start_year(scenario)})
        [start] = _settings("policy", with_year, {"construction_start_year": "year"})
        if policy.construction_start_year is None:
            start = start._replace(status="assumed", source=f"The default, for the rules as of {AS_OF:%B %Y}")
        rows += [start, *_settings("policy", policy, {"rates_year": "year", "meets_wage_rules": "1 for yes"})]
        for technology, grams in policy.greet_g_co2e_per_kg.items():
            name = f"policy.greet_g_co2e_per_kg.{technology}"
            about = "Well-to-gate emissions from GREET, which set the 45V tier"
            rows.append(Assumption("policy", name, grams, "g CO2e/kg", "user", "The scenario", about))
    for credit in dict.fromkeys(policy.credits):
        rows += rule_assumptions(credit, policy.rates_year)
    if policy.lcfs_price_per_tonne:
        rows += _settings("policy", policy, {"lcfs_price_per_tonne": "$/t CO2e", "lcfs_year": "year"})
        rows += rule_assumptions(LCFS, policy.lcfs_year)
    return rows


def _offered_routes(case: Case, bills: list[Bill]) -> pd.DataFrame | None:
    """A row for each offer with capture, built or not, or None if there is no such offer."""
    workings = workings_of(case)
    stores = store_routes_of(case.geography) if case.geography else None
    if stores is None:
        return None
    assert case.scenario
    assert workings.offers
    assert workings.parameters
    plants = {number: plant for number, plant in enumerate(workings.offers.plants) if plant.co2_route is not None}
    if not plants:
        return None

    numbers = list(plants)
    route_numbers = np.array([plant.co2_route for plant in plants.values()])
    routes = stores.routes.iloc[route_numbers].reset_index(drop=True)
    carriage = [bill for bill in bills if bill.stage == "co2_transport"]
    return routes.assign(
        route=route_numbers,
        site=[plant.choice.site for plant in plants.values()],
        store=[plant.choice.store for plant in plants.values()],
        fee_per_tonne=store_fees(case.scenario, workings.parameters, stores)[routes["store"]],
        tonnes_per_year=by_plant(bills, lambda bill: bill.kg_co2_stored_per_year)[numbers] / KG_PER_TONNE,
        annual_cost=by_plant(carriage, lambda bill: bill.annual_cost)[numbers],
        capital=by_plant(carriage, lambda bill: bill.capital)[numbers],
    )


def _trucking_note(route: Mapping[Any, Any], payload_tonnes: float) -> str:
    loads_per_day = route["tonnes_per_year"] / DAYS_PER_YEAR / payload_tonnes
    note = (
        f"{route['site']} sends {loads_per_day:,.0f} truckloads of CO2 a day to {route['store']}. Its compressor "
        "stands in for the cost of liquefying them."
    )
    if route["km"] and route["off_road_km"] > _FAR_OFF_ROAD_KM:
        note += (
            f" The store is {route['off_road_km']:,.0f} km from the roads. If it lies at sea, set capture.modes to "
            '"pipeline".'
        )
    return note


def _settings(group: str, table: Part, units: Mapping[str, str]) -> list[Assumption]:
    """A row for each of these keys that has a value."""
    rows = []
    for key, unit in units.items():
        value = getattr(table, key)
        field = type(table).model_fields[key]
        if value is not None:
            status = "assumed" if value == field.default else "user"
            source = "The default" if value == field.default else "The scenario"
            rows.append(
                Assumption(group, f"{group}.{key}", float(value), unit, status, source, field.description or "")
            )
    return rows


def _total(amounts: Iterable[Floats | float]) -> float:
    return float(sum(np.sum(amount) for amount in amounts))


def _empty(column_types: Mapping[str, type]) -> gpd.GeoDataFrame:
    columns: dict[str, np.ndarray] = {name: np.array([], kind) for name, kind in column_types.items()}
    return gpd.GeoDataFrame(columns, geometry=[], crs=LON_LAT)
