"""The geography of a scenario: the slow part, which a study computes once."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from spatialh2.common.array_types import Bools, Floats, Ints
from spatialh2.common.constants import BIOMASS, WIND
from spatialh2.common.errors import InputError, listed
from spatialh2.common.geodesy import LON_LAT, LocalPlane, positions
from spatialh2.common.limits import MOST_PIPELINES, MOST_SUPPLY_POINTS, require_at_most
from spatialh2.economics.technologies import WindSite
from spatialh2.geography.backdrop import backdrop
from spatialh2.geography.demand import demand_centres, unique_names
from spatialh2.geography.distances import DistanceTable
from spatialh2.geography.pipes import centre_pipes, site_pipes
from spatialh2.geography.proposals import SitingBasis, proposal_notes, proposed_sites
from spatialh2.geography.reach import reach_notes
from spatialh2.geography.routing import RoadRouter, StraightRouter
from spatialh2.geography.supply import cluster_fields
from spatialh2.inputs.reading import Inputs
from spatialh2.inputs.record import Record
from spatialh2.inputs.roads.network import RoadNetwork
from spatialh2.scenario import Rival, Scenario


@dataclass(frozen=True, eq=False, repr=False)
class Geography:
    """Frames are in longitude and latitude. Distances to a centre end one radius short; NaN is no route."""

    fields: gpd.GeoDataFrame  # feedstock, row, hectares, tonnes_per_year, supply_point
    supply_points: gpd.GeoDataFrame  # id, feedstock (its number in the scenario), tonnes_per_year
    sites: gpd.GeoDataFrame  # id, energy_source; the wind sites come last
    centres: gpd.GeoDataFrame  # id, name, people, land_km2, radius_km, price_per_kg
    feed_km: Floats  # supply points x sites
    rival_km: Floats  # supply points x rivals
    delivery_km: Floats  # sites x centres
    pipes: pd.DataFrame  # start, end, km
    roads: RoadNetwork | None
    outlines: gpd.GeoSeries | None
    notes: tuple[str, ...]
    _router: StraightRouter
    inputs: tuple[dict[str, Any], ...]

    @cached_property
    def backdrop(self) -> gpd.GeoDataFrame:
        none = np.array([], object)
        outlines = none if self.outlines is None else self.outlines.to_numpy()
        return backdrop(self._router.lon_lat, self.roads.lines if self.roads else none, outlines)

    def routes(self, starts: list[str], ends: list[str]) -> list[shapely.LineString]:
        """The way from each start to its end, given by id."""
        ids = pd.Index([*self.supply_points["id"], *self.sites["id"], *self.centres["id"]])
        return self._router.routes(ids.get_indexer(starts), ids.get_indexer(ends))


def lay_out(scenario: Scenario, inputs: Inputs, held_sites: gpd.GeoDataFrame | None = None) -> Geography:
    """`held_sites` are those proposed for another case, to be used in place of a new proposal."""
    fields, supply = _supply_points(scenario, inputs)
    centres = demand_centres(inputs.population, scenario.demand)
    if inputs.sites is not None:
        sites = _own_sites(inputs.sites)
    elif held_sites is not None:
        sites = held_sites
    else:
        sites = proposed_sites(SitingBasis.of(scenario), supply, centres)
    siting_notes = proposal_notes(scenario, len(sites)) if inputs.sites is None else []
    sites, rivals = _with_wind(sites, scenario), _named_points(scenario.rivals)
    _give_unique_ids(supply, sites, centres)
    fields["supply_point"] = supply["id"].to_numpy()[fields["supply_point"]]
    lon_lat = np.vstack([positions(places.geometry) for places in (supply, sites, centres, rivals)])
    router, notes = _router(scenario, inputs, lon_lat), []
    if inputs.distances is not None:
        names = [*supply["id"], *sites["id"], *centres["name"], *rivals["id"]]
        compute_rest = scenario.distances.unlisted == "compute"
        router = DistanceTable(router, names, inputs.distances, inputs.records["distances"], compute_rest=compute_rest)
    at_supply, at_sites, at_centres, at_rivals = np.split(
        np.arange(len(lon_lat)), np.cumsum([len(supply), len(sites), len(centres)])
    )
    for places, rows in (supply, at_supply), (sites, at_sites), (centres, at_centres):
        places["off_road_km"] = router.off_road_km[rows]
    feed_km, fed = np.full((len(supply), len(sites)), np.nan), (sites["energy_source"] == BIOMASS).to_numpy()
    feed_km[:, fed] = router.km_matrix(at_supply, at_sites[fed])
    rival_km = router.km_matrix(at_supply, at_rivals) if len(rivals) else np.zeros((len(supply), 0))
    delivery_km = np.maximum(router.km_matrix(at_sites, at_centres) - centres["radius_km"].to_numpy(), 0)
    pipes = _pipes(scenario, sites, centres, delivery_km, router, at_centres)
    if isinstance(router, DistanceTable) and router.unlisted:
        outcome = "they were worked out as usual" if compute_rest else "they have no route"
        inputs.records["distances"].note(f"{router.unlisted:,} pairs are not listed, so {outcome}.")
    if inputs.roads is None and (not isinstance(router, DistanceTable) or (router.unlisted and compute_rest)):
        notes.append(f"No road data: distances are great-circle times {scenario.roads.detour_factor:g}.")
    notes.append(_coverage_note(inputs.population, centres))
    notes += siting_notes
    notes += reach_notes(supply, sites, centres, feed_km, delivery_km, scenario.roads.max_off_road_km)
    notes += [f"No route joins the rival {name}." for name in rivals["id"][np.isnan(rival_km).all(axis=0)]]
    return Geography(
        fields=fields,
        supply_points=supply,
        sites=sites,
        centres=centres,
        feed_km=feed_km,
        rival_km=rival_km,
        delivery_km=delivery_km,
        pipes=pipes,
        roads=inputs.roads,
        outlines=inputs.outlines,
        notes=(*(note for record in inputs.records.values() for note in record.notes), *notes),
        _router=router,
        inputs=tuple(record.as_dict() for record in inputs.records.values()),
    )


def _points(lon_lat: Floats, **columns: object) -> gpd.GeoDataFrame:
    return gpd.GeoDataFrame(columns, geometry=shapely.points(lon_lat), crs=LON_LAT)


def _supply_points(scenario: Scenario, inputs: Inputs) -> tuple[gpd.GeoDataFrame, gpd.GeoDataFrame]:
    fields: list[gpd.GeoDataFrame] = []
    points: list[gpd.GeoDataFrame] = []
    for number, (feedstock, read) in enumerate(zip(scenario.feedstock, inputs.fields, strict=True)):
        tonnes = read["tonnes_per_year"].to_numpy()
        labels, lon_lat, names = np.arange(len(read)), read[["lon", "lat"]].to_numpy(), list(read["name"])
        if feedstock.cluster:
            labels, lon_lat = cluster_fields(lon_lat, tonnes, feedstock.supply_points)
            names = [""] * len(lon_lat)
        fields.append(
            read.drop(columns="name").assign(feedstock=feedstock.kind, supply_point=labels + sum(map(len, points)))
        )
        ids = [name or f"{feedstock.kind} {count}" for count, name in enumerate(names, 1)]
        points.append(_points(lon_lat, id=ids, feedstock=number, tonnes_per_year=np.bincount(labels, tonnes)))
    require_at_most(sum(map(len, points)), MOST_SUPPLY_POINTS, "Supply points", "Lower supply_points.")
    return pd.concat(fields, ignore_index=True), pd.concat(points, ignore_index=True)


def _own_sites(read: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    return _points(read[["lon", "lat"]].to_numpy(), id=read["name"].to_numpy())


def _named_points(places: Sequence[WindSite | Rival]) -> gpd.GeoDataFrame:
    lon_lat = np.array([(each.lon, each.lat) for each in places]).reshape(-1, 2)
    return _points(lon_lat, id=np.array([each.name for each in places], object))


def _with_wind(sites: gpd.GeoDataFrame, scenario: Scenario) -> gpd.GeoDataFrame:
    sites, wind = sites.assign(energy_source=BIOMASS), _named_points(scenario.wind).assign(energy_source=WIND)
    if both := sorted(set(wind["id"]) & set(sites["id"])):
        raise InputError(f"wind: {listed(map(repr, both))} also names a candidate site. Rename one of the two.")
    return pd.concat([sites, wind], ignore_index=True) if len(wind) else sites


def _give_unique_ids(supply: gpd.GeoDataFrame, sites: gpd.GeoDataFrame, centres: gpd.GeoDataFrame) -> None:
    """Sites keep their names. A centre that shares its name with a site is marked as the city."""
    taken = frozenset(sites["id"])
    centres.insert(
        0,
        "id",
        unique_names([f"{name} (city)" if name in taken else name for name in centres["name"]], taken),
    )
    supply["id"] = unique_names(list(supply["id"]), taken | frozenset(centres["id"]))


def _router(scenario: Scenario, inputs: Inputs, lon_lat: Floats) -> StraightRouter:
    settings, roads = scenario.roads, inputs.roads
    if roads is None:
        return StraightRouter(lon_lat, settings.detour_factor)
    usable = _main_network(roads, inputs.records["roads"])
    return RoadRouter(lon_lat, settings.detour_factor, roads, usable, settings.max_off_road_km)


def _main_network(roads: RoadNetwork, record: Record) -> Bools:
    usable, pieces = roads.main_part()[0], roads.main_part(ignore_direction=True)[1]
    if not usable.any():
        raise InputError(f"{record.label} has no network that a truck could drive there and back on. Check roads.file.")
    km = roads.length_km
    record.facts |= {"road_km": float(km.sum()), "main_network_km": float(km[usable].sum()), "network_pieces": pieces}
    if not usable.all():
        record.note(f"{km[~usable].sum():,.1f} km cannot be driven to and from the main network, and is not used.")
    return usable


def _pipes(
    scenario: Scenario,
    sites: gpd.GeoDataFrame,
    centres: gpd.GeoDataFrame,
    delivery_km: Floats,
    router: StraightRouter,
    at_centres: Ints,
) -> pd.DataFrame:
    lon_lat, radius_km = positions(centres.geometry), centres["radius_km"].to_numpy()
    if scenario.delivery.pipe_links == "all":
        require_at_most(
            (len(sites) + len(centres)) * len(centres),
            MOST_PIPELINES,
            "Candidate pipelines",
            'Set delivery.pipe_links = "near".',
        )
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
    ).dropna(ignore_index=True)


def _coverage_note(units: gpd.GeoDataFrame, centres: gpd.GeoDataFrame) -> str:
    kept, read = centres["people"].sum(), units["people"].sum()
    note = f"{len(centres)} demand centre(s) hold {kept:,.0f} of the {read:,.0f} people read."
    return note + " The rest live too thinly, or in places too small, to count." * bool(kept < read - 0.5)
