"""Geography and costs, put together as a problem."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

import geopandas as gpd
import numpy as np
import pandas as pd

from spatialh2.assembly.cost_ledger import Account, Ledger
from spatialh2.assembly.supply_segments import lot_km, supply_lots
from spatialh2.common.array_types import Floats
from spatialh2.common.constants import BIOMASS, DAYS_PER_YEAR, PIPELINE, WIND
from spatialh2.common.errors import Faults, suggestion
from spatialh2.common.geodesy import positions
from spatialh2.config.run_record import PROBLEM_FILE, SCENARIO_FILE, Run, run_record
from spatialh2.config.settings import is_on_disk
from spatialh2.economics import delivery, production
from spatialh2.economics.charges import Charge
from spatialh2.economics.presets import Parameters
from spatialh2.economics.stations import kg_per_day_per_person
from spatialh2.geography.demand import daily_demand
from spatialh2.geography.layout import Geography
from spatialh2.inputs.roads.osm import is_osm
from spatialh2.network.problem import Centre, Pipeline, Problem, Site, SupplyPoint
from spatialh2.scenario import Scenario

_OSM_CREDIT = "© OpenStreetMap contributors (ODbL)"


@dataclass(frozen=True, eq=False, repr=False)
class Case:
    """A problem that is ready to solve. One read from a problem JSON has no scenario or geography."""

    name: str
    problem: Problem
    scenario: Scenario | None
    geography: Geography | None
    _ledger: Ledger
    _inputs: tuple[dict[str, Any], ...]  # what each source held, with its hash
    _lots: pd.DataFrame | None = None  # what each row of the problem's supply stands for

    def __repr__(self) -> str:
        return f"<Case {self.name!r}: {self.problem!r}>"

    @property
    def credits(self) -> tuple[str, ...]:
        """The scenario's, and OpenStreetMap's wherever its data was read."""
        if self.scenario is None:
            return ()
        stated, files = self.scenario.credits, [Path(each["file"] or "") for each in self._inputs]
        from_osm = self.scenario.roads.download or any(is_osm(file) or file.suffix == ".graphml" for file in files)
        return (*stated, _OSM_CREDIT) if from_osm and "OpenStreetMap" not in "".join(stated) else stated

    def _run_record(self, function: str, options: Mapping[str, Any], *, by_command: bool = True) -> Run:
        """The record of a call on this case, as the result's folder will hold it."""
        if self.scenario is None:
            return run_record(function, [PROBLEM_FILE], options, by_command=by_command)
        return run_record(function, [SCENARIO_FILE], options, by_command=by_command and is_on_disk(self.scenario))

    def at_price(self, price_per_kg: float) -> Self:
        """The same case at another base price. Centres with a price of their own keep their offset from it."""
        problem, scenario = self.problem.at_price(price_per_kg), self.scenario
        if scenario and self.geography:
            centres = zip(self.geography.centres["name"], problem.demand, strict=True)
            own = {name: centre.price_per_kg for name, centre in centres if centre.price_per_kg != price_per_kg}
            demand = scenario.demand.model_copy(update={"prices_per_kg": own, "price_column": None})
            scenario = scenario.model_copy(update={"price_per_kg": price_per_kg, "demand": demand})
        return replace(self, problem=problem, scenario=scenario)


def case_of_problem(problem: Problem, name: str, inputs: tuple[dict[str, Any], ...] = ()) -> Case:
    return Case(name, problem, None, None, Ledger.of_problem(problem), inputs)


def assemble(scenario: Scenario, geography: Geography) -> Case:
    _check_names(scenario, geography)
    p, modes = scenario.costs.values(), tuple(dict.fromkeys(scenario.delivery.modes))
    lots = supply_lots(scenario, geography, p)
    demand = daily_demand(geography.centres, kg_per_day_per_person(p, scenario.demand.fleet_share))
    ledger = _ledger(scenario, geography, p, lots, demand)
    keys = list(SupplyPoint.model_fields)
    supply = tuple(
        SupplyPoint(**dict(zip(keys, row, strict=True)))
        for row in zip(*(lots[key].tolist() for key in keys), strict=True)
    )
    pipes = geography.pipes["start"].tolist(), geography.pipes["end"].tolist()
    problem = Problem(
        delivered_fraction={mode: delivery.delivered_fraction(p, mode) for mode in modes},
        supply=supply,
        sites=_sites(scenario, geography.sites, ledger, p["capacity_factor"], supply),
        demand=_centres(scenario, geography.centres, ledger, demand),
        feed_cost_per_tonne=ledger.rate(("feed", "")),
        truck_cost_per_kg={mode: ledger.rate(("truck", mode)) / DAYS_PER_YEAR for mode in modes if mode != PIPELINE},
        pipelines=tuple(map(Pipeline, *pipes, ledger.rate(("pipe", PIPELINE)).tolist())) if PIPELINE in modes else (),
        base_price_per_kg=scenario.price_per_kg,
    )
    return Case(scenario.name, problem, scenario, geography, ledger, geography.inputs, lots)


def _check_names(scenario: Scenario, geography: Geography) -> None:
    faults, sites, centres = Faults(), list(geography.sites["id"]), list(geography.centres["name"])
    for key, names, known in (
        ("sites.force", scenario.sites.force, sites),
        ("sites.forbid", scenario.sites.forbid, sites),
        ("demand.prices_per_kg", scenario.demand.prices_per_kg, centres),
    ):
        faults.add(*(f"{key}: there is no {name!r}. {suggestion(name, known)}" for name in names if name not in known))
    faults.raise_any()


def _ledger(scenario: Scenario, geography: Geography, p: Parameters, lots: pd.DataFrame, demand: Floats) -> Ledger:
    radius_km, charges = geography.centres["radius_km"].to_numpy(), _production(scenario, geography, p, lots)
    share, spread = scenario.demand.fleet_share, scenario.delivery.city_pipes == "spread"
    for mode in scenario.delivery.modes:
        charges["terminal", mode] = delivery.terminal_charges(p, mode)
        charges["local", mode] = delivery.local_charges(p, mode, share, radius_km, demand, spread=spread)
        if mode == PIPELINE:
            charges["pipe", mode] = delivery.pipeline_charges(p, geography.pipes["km"].to_numpy())
        else:
            charges["truck", mode] = delivery.truck_charges(p, mode, geography.delivery_km)
    if per_kg_co2e := p["carbon_price_per_tonne"] / 1000:
        for listed in charges.values():
            emitted = [kg for charge in listed for kg in charge.kg_co2e_per_year.values()]
            listed += [Charge("carbon", running_per_year=per_kg_co2e * kg) for kg in emitted]
    return Ledger(charges, p["discount_rate"])


def _production(
    scenario: Scenario, geography: Geography, p: Parameters, lots: pd.DataFrame
) -> dict[Account, list[Charge]]:
    is_feed, sites = (lots["energy_source"] == BIOMASS).to_numpy(), geography.sites
    at_field, premium = lots["at_field_per_tonne"].to_numpy(), lots["premium_per_tonne"].to_numpy()
    feed = production.feed_charges(p, at_field, premium, lot_km(lots, geography))
    gasifier = production.plant_charges(p)
    plants = [charge.only_at((sites["energy_source"] == BIOMASS).to_numpy()) for charge in gasifier]
    for each in scenario.wind:
        own = production.wind_charges(each.cost_per_kg, each.g_co2e_per_kg, each.life_years)
        plants += [charge.only_at((sites["id"] == each.name).to_numpy()) for charge in own]
    return {("feed", ""): [charge.only_at(is_feed[:, None]) for charge in feed], ("plant", ""): plants}


def _places(frame: gpd.GeoDataFrame) -> list[dict[str, object]]:
    rows = zip(frame["id"].tolist(), positions(frame.geometry).tolist(), strict=True)
    return [{"id": name, "lon": lon, "lat": lat} for name, (lon, lat) in rows]


def _sites(
    scenario: Scenario,
    frame: gpd.GeoDataFrame,
    ledger: Ledger,
    capacity_factor: float,
    supply: tuple[SupplyPoint, ...],
) -> tuple[Site, ...]:
    settings, modes = scenario.sites, scenario.delivery.modes
    least = settings.min_kg_per_day * capacity_factor
    feed = [point for point in supply if point.energy_source == BIOMASS]
    everything = sum(point.tonnes_per_year * point.kg_per_tonne for point in feed) / DAYS_PER_YEAR
    most = max(everything, least) if settings.max_kg_per_day is None else settings.max_kg_per_day * capacity_factor
    plants = ledger.curves(("plant", ""), len(frame))
    terminals = {mode: ledger.curves(("terminal", mode), len(frame)) for mode in modes}
    wind_limits = {each.name: each.max_kg_per_day for each in scenario.wind}
    return tuple(
        Site(
            **place,
            energy_source=WIND if name in wind_limits else BIOMASS,
            min_kg_per_day=min(least, wind_limits.get(name, least)) if name in settings.force else 0,
            max_kg_per_day=0 if name in settings.forbid else wind_limits.get(name, most),
            capacity_factor=1 if name in wind_limits else capacity_factor,
            plant_cost=plants[number],
            terminal_cost={mode: terminals[mode][number] for mode in modes},
        )
        for number, (name, place) in enumerate(zip(frame["id"].tolist(), _places(frame), strict=True))
    )


def _centres(scenario: Scenario, frame: gpd.GeoDataFrame, ledger: Ledger, demand: Floats) -> tuple[Centre, ...]:
    local = {mode: ledger.curves(("local", mode), len(frame)) for mode in scenario.delivery.modes}
    names = frame["name"].tolist()
    # A case at another price has taken the column's prices into `prices_per_kg`, and still shares this frame.
    from_column = frame["price_per_kg"].where(np.full(len(frame), scenario.demand.price_column is not None))
    prices = from_column.fillna(scenario.price_per_kg).tolist()
    return tuple(
        Centre(
            **place,
            kg_per_day=demand[number],
            price_per_kg=scenario.demand.prices_per_kg.get(names[number], prices[number]),
            local_cost={mode: curves[number] for mode, curves in local.items()},
        )
        for number, place in enumerate(_places(frame))
    )
