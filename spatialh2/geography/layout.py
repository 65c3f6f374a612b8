"""The geography of a scenario: the slow part, which a study computes once."""

from dataclasses import dataclass
from functools import cached_property

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from spatialh2.earth import LON_LAT, LocalPlane, positions
from spatialh2.economics.charges import Charge
from spatialh2.economics.delivery import pipeline_charges, truck_charges
from spatialh2.economics.production import kg_h2_per_tonne_fed
from spatialh2.economics.stations import kg_per_day_per_person
from spatialh2.errors import InputError
from spatialh2.geography.backdrop import backdrop
from spatialh2.geography.demand import demand_centres, unique_names
from spatialh2.geography.pipes import centre_pipes, site_pipes
from spatialh2.geography.routing import RoadRouter, StraightRouter
from spatialh2.geography.sites import Haulage, propose_sites
from spatialh2.geography.supply import cluster_fields
from spatialh2.inputs.reading import Inputs
from spatialh2.inputs.road_network import RoadNetwork
from spatialh2.numeric import DAYS_PER_YEAR, PIPELINE, Floats, Ints
from spatialh2.scenario import Scenario

_DEFAULT_SITE_COUNT = 7


@dataclass(frozen=True, eq=False, repr=False)
class Geography:
    """Frames are in longitude and latitude. Distances to a centre end at its gate, one radius short."""

    fields: gpd.GeoDataFrame  # feedstock, row, hectares, tonnes_per_year, supply_point
    supply_points: gpd.GeoDataFrame  # id, feedstock (its number in the scenario), tonnes_per_year
    sites: gpd.GeoDataFrame  # id
    centres: gpd.GeoDataFrame  # id, name, people, land_km2, radius_km, price_per_kg
    feed_km: Floats  # supply points x sites
    delivery_km: Floats  # sites x centres
    pipes: pd.DataFrame  # start, end, km
    roads: RoadNetwork | None
    outlines: gpd.GeoSeries | None
    notes: tuple[str, ...]
    _router: StraightRouter

    @cached_property
    def _backdrop(self) -> gpd.GeoDataFrame:
        none = np.array([], object)
        outlines = none if self.outlines is None else self.outlines.to_numpy()
        return backdrop(self._router.lon_lat, self.roads.lines if self.roads else none, outlines)

    def routes(self, starts: list[str], ends: list[str]) -> list[shapely.LineString]:
        """The way from each start to its end, given by id."""
        ids = pd.Index([*self.supply_points["id"], *self.sites["id"], *self.centres["id"]])
        return self._router.routes(ids.get_indexer(starts), ids.get_indexer(ends))


def lay_out(scenario: Scenario, inputs: Inputs) -> Geography:
    fields, supply = _supply_points(scenario, inputs)
    centres = demand_centres(inputs.population, scenario.demand)
    sites = _proposed_sites(scenario, supply, centres) if inputs.sites is None else _own_sites(inputs.sites)
    _give_unique_ids(supply, sites, centres)
    fields["supply_point"] = supply["id"].to_numpy()[fields["supply_point"]]
    lon_lat = np.vstack([positions(places.geometry) for places in (supply, sites, centres)])
    router, notes = _router(scenario, inputs.roads, lon_lat)
    at_supply, at_sites, at_centres = np.split(np.arange(len(lon_lat)), np.cumsum([len(supply), len(sites)]))
    delivery_km = np.maximum(router.km_matrix(at_sites, at_centres) - centres["radius_km"].to_numpy(), 0)
    return Geography(
        fields=fields,
        supply_points=supply,
        sites=sites,
        centres=centres,
        feed_km=router.km_matrix(at_supply, at_sites),
        delivery_km=delivery_km,
        pipes=_pipes(scenario, sites, centres, delivery_km, router, at_centres),
        roads=inputs.roads,
        outlines=inputs.outlines,
        notes=(_coverage_note(inputs.population, centres), *notes),
        _router=router,
    )


def _points(lon_lat: Floats, **columns: object) -> gpd.GeoDataFrame:
    return gpd.GeoDataFrame(columns, geometry=shapely.points(lon_lat), crs=LON_LAT)


def _supply_points(scenario: Scenario, inputs: Inputs) -> tuple[gpd.GeoDataFrame, gpd.GeoDataFrame]:
    fields: list[gpd.GeoDataFrame] = []
    points: list[gpd.GeoDataFrame] = []
    for number, (feedstock, read) in enumerate(zip(scenario.feedstock, inputs.fields, strict=True)):
        tonnes = read["tonnes_per_year"].to_numpy()
        labels, lon_lat = cluster_fields(read[["lon", "lat"]].to_numpy(), tonnes, feedstock.supply_points)
        fields.append(read.assign(feedstock=feedstock.kind, supply_point=labels + sum(map(len, points))))
        ids = [f"{feedstock.kind} {count}" for count in range(1, len(lon_lat) + 1)]
        points.append(_points(lon_lat, id=ids, feedstock=number, tonnes_per_year=np.bincount(labels, tonnes)))
    return pd.concat(fields, ignore_index=True), pd.concat(points, ignore_index=True)


def _own_sites(read: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    return _points(read[["lon", "lat"]].to_numpy(), id=read["name"].to_numpy())


def _proposed_sites(scenario: Scenario, supply: gpd.GeoDataFrame, centres: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    p, feedstock = scenario.costs.values(), supply["feedstock"].to_numpy()
    yields = np.array([kg_h2_per_tonne_fed(p, each.kind, each.kg_h2_per_tonne) for each in scenario.feedstock])
    kg_per_day_per_tonne = yields[feedstock] * p["straw_surviving"] / DAYS_PER_YEAR

    def per_km(charges: list[Charge]) -> float:
        return float(np.diff(sum(np.asarray(charge.cost_per_year(p["discount_rate"])) for charge in charges))[0])

    modes, one_km = scenario.delivery.modes, np.array([0.0, 1.0])
    haulage = Haulage(
        p["haul_per_tonne_km"] / kg_per_day_per_tonne,
        [per_km(truck_charges(p, mode, one_km)) for mode in modes if mode != PIPELINE],
        per_km(pipeline_charges(p, one_km)) if PIPELINE in modes else None,
    )
    lon_lat = np.vstack([positions(supply.geometry), positions(centres.geometry)])
    chosen = propose_sites(
        LocalPlane(lon_lat).xy_km(lon_lat),
        supply["tonnes_per_year"].to_numpy() * kg_per_day_per_tonne,
        feedstock,
        centres["people"].to_numpy() * kg_per_day_per_person(p, scenario.demand.fleet_share),
        haulage,
        scenario.sites.count or _DEFAULT_SITE_COUNT,
    )
    names = [*supply["id"], *centres["name"]]
    return _points(lon_lat[chosen], id=unique_names([f"Site at {names[place]}" for place in chosen]))


def _give_unique_ids(supply: gpd.GeoDataFrame, sites: gpd.GeoDataFrame, centres: gpd.GeoDataFrame) -> None:
    """Sites keep their names. A centre that shares its name with a site is marked as the city."""
    taken = frozenset(sites["id"])
    centres.insert(
        0,
        "id",
        unique_names([f"{name} (city)" if name in taken else name for name in centres["name"]], taken),
    )
    supply["id"] = unique_names(list(supply["id"]), taken | frozenset(centres["id"]))


def _router(scenario: Scenario, roads: RoadNetwork | None, lon_lat: Floats) -> tuple[StraightRouter, list[str]]:
    detour = scenario.roads.detour_factor
    if roads is None:
        return StraightRouter(lon_lat, detour), [f"No road data: distances are great-circle times {detour:g}."]
    usable = roads.main_part()[0]
    if not usable.any():
        raise InputError("The roads form no network that a truck could drive there and back on. Check roads.file.")
    router, notes = RoadRouter(lon_lat, detour, roads, usable), []
    if not usable.all():
        apart_km = roads.length_km[~usable].sum()
        notes.append(f"{apart_km:,.1f} km of road is not connected to the main network, and is not used.")
    return router, notes


def _pipes(
    scenario: Scenario,
    sites: gpd.GeoDataFrame,
    centres: gpd.GeoDataFrame,
    delivery_km: Floats,
    router: StraightRouter,
    at_centres: Ints,
) -> pd.DataFrame:
    lon_lat, radius_km = positions(centres.geometry), centres["radius_km"].to_numpy()
    site, gate = site_pipes(delivery_km, scenario.delivery).T
    start, end = centre_pipes(LocalPlane(lon_lat).xy_km(lon_lat), scenario.delivery).T
    between_km = np.maximum(router.km(at_centres[start], at_centres[end]) - radius_km[end], 0)
    site_ids, centre_ids = sites["id"].to_numpy(), centres["id"].to_numpy()
    return pd.DataFrame(
        {
            "start": np.append(site_ids[site], centre_ids[start]),
            "end": centre_ids[np.append(gate, end)],
            "km": np.append(delivery_km[site, gate], between_km),
        }
    )


def _coverage_note(units: gpd.GeoDataFrame, centres: gpd.GeoDataFrame) -> str:
    kept, read = centres["people"].sum(), units["people"].sum()
    note = f"{len(centres)} demand centre(s) hold {kept:,.0f} of the {read:,.0f} people read."
    return note + " The rest live too thinly, or in places too small, to count." * bool(kept < read - 0.5)
