"""The ways from each site to the CO2 stores near it.

A store can be the best for a site only if every nearer one charges more. That holds at any prices, so only such stores
are kept, for each mode. Those that state no fee share one, which a study may vary, so they are compared apart.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from spatialh2.common.array_types import Bools, Floats, Ints
from spatialh2.common.constants import PIPELINE
from spatialh2.common.errors import InputError, listed
from spatialh2.common.geodesy import LocalPlane, km_between, positions
from spatialh2.economics.capture import TRUCK
from spatialh2.economics.technologies import runs_on_feed
from spatialh2.geography.demand import unique_names
from spatialh2.geography.land import COAST_ERROR_KM, NO_MASS, OPEN_WATER_KM
from spatialh2.geography.routing import Router
from spatialh2.geography.terrain import Terrain
from spatialh2.inputs.roads.network import NO_PART
from spatialh2.scenario import Scenario

# An outline's edges are straight in degrees, and bend on the plane. Shorter pieces follow them better, and more slowly.
_LONGEST_EDGE_DEGREES = 0.1
# If no store is within reach and the nearest is farther than this, the file is taken to be wrong.
_ABSURD_KM = 3000
_MOST_STORES_NAMED = 3


@dataclass(frozen=True, eq=False)
class StoreRoutes:
    """The stores, and the routes to them that could be the best.

    Attributes
    ----------
    stores
        The unique `name` and the shape of each, and its `fee_per_tonne`, which is NaN if it states none.
    routes
        A row for each site, store and mode, site by site. `site` and `store` are row numbers. It has the `km`, the
        `lon` and `lat` at which the store is reached, and how far that is `off_road_km`. If it runs `by_road`, it does
        so from the router's place `site` to its place `end`.
    """

    stores: gpd.GeoDataFrame
    routes: pd.DataFrame
    router: Router
    notes: tuple[str, ...] = ()

    @cached_property
    def number_of_route(self) -> dict[tuple[int, str, str], int]:
        """Each route's row, by its site's number, its store's name and its mode."""
        names = self.stores["name"].to_numpy()[self.routes["store"]]
        keys = zip(self.routes["site"].tolist(), names, self.routes["mode"], strict=True)
        return {key: number for number, key in enumerate(keys)}

    def lines(self, numbers: Ints) -> list[Any]:
        """The line of each of these routes, in longitude and latitude."""
        lines = []
        for route in self.routes.iloc[numbers].to_dict("records"):
            if route["by_road"]:
                draw = self.router.routes if route["mode"] == TRUCK else self.router.pipe_routes
                lines += draw(np.array([route["site"]]), np.array([route["end"]]))
            else:
                lines.append(shapely.LineString(self.router.lon_lat[[route["site"], route["end"]]]))
        return lines


def store_routes(
    scenario: Scenario, stores: gpd.GeoDataFrame, sites: gpd.GeoDataFrame, terrain: Terrain
) -> StoreRoutes:
    """Measure the routes."""
    max_km = scenario.capture.max_km
    named = stores[["fee_per_tonne", "geometry"]].assign(name=unique_names(list(stores["name"])))
    site_lon_lat = positions(sites.geometry)
    gasifier_sites = np.flatnonzero(runs_on_feed(sites["energy_source"]))
    pairs = _nearest_points(stores.geometry.to_numpy(), site_lon_lat, gasifier_sites)
    nearest_km = pairs["straight_km"].min()
    if nearest_km > max_km:
        _refuse_misplaced(stores, site_lon_lat[gasifier_sites], nearest_km, max_km)
    pairs = pairs[pairs["straight_km"] <= max_km].reset_index(drop=True)
    pairs["fee_per_tonne"] = named["fee_per_tonne"].to_numpy()[pairs["store"]]

    def measured(chosen: Bools) -> tuple[pd.DataFrame, Router]:
        return _measured(pairs[chosen], site_lon_lat, terrain)

    # No route is shorter than the straight line. So once the likeliest stores are routed, few others can beat them.
    is_likely = _is_unbeaten(pairs, pairs["straight_km"], pairs["straight_km"])
    routed, router = measured(is_likely)
    is_off_road = router.pipe_group[routed["site"]] == NO_PART
    by_either_mode_km = np.maximum(routed["truck_km"], routed["pipe_km"])
    km_to_beat = by_either_mode_km.where(~is_off_road, routed["pipe_km"]).reindex(pairs.index)
    is_possible = is_likely | _is_unbeaten(pairs, pairs["straight_km"], km_to_beat)
    if (is_possible != is_likely).any():
        routed, router = measured(is_possible)

    routes = _best_routes(routed, max_km)
    unreached = sites["id"].to_numpy()[np.setdiff1d(gasifier_sites, routes["site"])]
    notes = _reach_notes(unreached, routes, nearest_km, max_km) + _offshore_notes(routes, named, terrain)
    return StoreRoutes(named, routes, router, tuple(notes))


def _nearest_points(shapes: Any, site_lon_lat: Floats, site_numbers: Ints) -> pd.DataFrame:
    """A row for each of these sites and each store, with the store's nearest point and the straight km to it."""
    lon_lat = site_lon_lat[site_numbers]
    plane = LocalPlane(lon_lat)
    outlines = plane.project(shapely.segmentize(shapes, _LONGEST_EDGE_DEGREES))
    site, store = np.divmod(np.arange(len(lon_lat) * len(shapes)), len(shapes))

    # A point is its own nearest, and a site that lies on a store is there already.
    ends = positions(shapely.point_on_surface(shapes))[store]
    is_on_store = np.zeros(len(site), bool)
    on_site, on_store = shapely.STRtree(shapes).query(shapely.points(lon_lat), predicate="intersects")
    is_on_store[on_site * len(shapes) + on_store] = True
    ends[is_on_store] = lon_lat[site[is_on_store]]

    # The plane has no place for the far side of the Earth.
    has_outline = (shapely.get_num_coordinates(shapes) > 1) & np.isfinite(shapely.bounds(outlines)).all(axis=1)
    is_sought = has_outline[store] & ~is_on_store
    gaps = shapely.shortest_line(shapely.points(plane.xy_km(lon_lat))[site[is_sought]], outlines[store[is_sought]])
    ends[is_sought] = plane.lon_lat(positions(gaps)[1::2])
    columns = {
        "site": site_numbers[site],
        "store": store,
        "lon": ends[:, 0],
        "lat": ends[:, 1],
        "straight_km": km_between(lon_lat[site], ends),
    }
    return pd.DataFrame(columns)


def _refuse_misplaced(stores: gpd.GeoDataFrame, site_lon_lat: Floats, nearest_km: float, max_km: float) -> None:
    """Refuse stores, none of them within reach, whose positions look like a mistake."""
    swapped_km = km_between(site_lon_lat[:, None], stores[["lat", "lon"]].to_numpy())
    fault = f"capture.file: the nearest store is {nearest_km:,.0f} km from any site."
    if (swapped_km <= min(max_km, nearest_km / 2)).any() and nearest_km > _ABSURD_KM / 2:
        raise InputError(
            f"{fault} Longitude and latitude look swapped. Swap them back, or set lon_column and lat_column."
        )
    if nearest_km > _ABSURD_KM:
        raise InputError(f"{fault} Check its coordinates and capture.crs, or raise capture.max_km if it is so far.")


def _is_unbeaten(pairs: pd.DataFrame, own_km: pd.Series, km_to_beat: pd.Series) -> Bools:
    """Which pairs have an `own_km` below the `km_to_beat` of all the site's stores that come before them.

    Stores are in order of their fee, and then of `own_km`. A `km_to_beat` of NaN beats none.
    """
    table = pairs[["site", "fee_per_tonne"]].assign(
        has_fee=pairs["fee_per_tonne"].notna(), own_km=own_km, km_to_beat=km_to_beat.fillna(np.inf)
    )
    table = table.sort_values(["site", "fee_per_tonne", "own_km"], kind="stable")
    rivalry = [table["site"], table["has_fee"]]
    least_so_far = table["km_to_beat"].groupby(rivalry).cummin()
    least_before = least_so_far.groupby(rivalry).shift(fill_value=np.inf)
    return (table["own_km"] < least_before).reindex(pairs.index).to_numpy(bool)


def _measured(pairs: pd.DataFrame, site_lon_lat: Floats, terrain: Terrain) -> tuple[pd.DataFrame, Router]:
    """The pairs with their km by truck and by pipe. A pipe follows the road, unless it is shorter across country."""
    end_lon_lat, end_of_pair = np.unique(pairs[["lon", "lat"]].to_numpy(), axis=0, return_inverse=True)
    router = terrain.router(np.vstack([site_lon_lat, end_lon_lat]))
    starts = pairs["site"].to_numpy()
    ends = len(site_lon_lat) + end_of_pair.ravel()
    across_country_km = terrain.settings.detour_factor * pairs["straight_km"].to_numpy()
    is_apart = across_country_km > 0
    across_country_km[_is_over_water(starts, ends, router, terrain)] = np.nan

    # A store off the land is at sea, unless a road beside it shows that the land goes on.
    is_at_sea = _is_off_land(router.lon_lat[ends], terrain) & (router.off_road_km[ends] > OPEN_WATER_KM)
    is_by_road = is_apart & ~is_at_sea
    truck_km = np.where(is_apart, np.nan, 0.0)
    road_pipe_km = truck_km.copy()
    truck_km[is_by_road] = router.km(starts[is_by_road], ends[is_by_road])
    road_pipe_km[is_apart] = router.pipe_km(starts[is_apart], ends[is_apart])
    measured = pairs.assign(
        end=ends,
        off_road_km=router.off_road_km[ends],
        truck_km=truck_km,
        road_pipe_km=road_pipe_km,
        pipe_km=np.fmin(road_pipe_km, across_country_km),
    )
    return measured, router


def _is_over_water(starts: Ints, ends: Ints, router: Router, terrain: Terrain) -> Bools:
    """Which straight lines run from shore to shore. One to a store at sea does not, and is the only way there."""
    land = terrain.land
    xy_km = land.plane.xy_km(router.lon_lat)
    # Where nothing shows the land, a store beside another network's roads is taken to be on another land mass.
    piece = router.pipe_group
    is_on_other_piece = (piece[starts] != piece[ends]) & (piece[starts] != NO_PART) & (piece[ends] != NO_PART)
    is_beside_other_piece = is_on_other_piece & (router.off_road_km[ends] <= COAST_ERROR_KM)
    is_unknown = land.mass_of(xy_km)[ends] == NO_MASS
    return land.crosses_water(xy_km[starts], xy_km[ends]) | (is_beside_other_piece & is_unknown)


def _is_off_land(lon_lat: Floats, terrain: Terrain) -> Bools:
    """Which positions lie outside the land, if that is known."""
    return terrain.land.is_known & ~terrain.land.is_on_land(terrain.land.plane.xy_km(lon_lat))


def _offshore_notes(routes: pd.DataFrame, stores: gpd.GeoDataFrame, terrain: Terrain) -> list[str]:
    is_at_sea = _is_off_land(routes[["lon", "lat"]].to_numpy(), terrain) & (routes["off_road_km"] > OPEN_WATER_KM)
    if not is_at_sea.any():
        return []
    names = stores["name"].iloc[np.unique(routes["store"][is_at_sea])]
    return [
        f"The CO2 store(s) {listed(names, _MOST_STORES_NAMED)} lie outside {terrain.land.source}, and so are taken to "
        "be at sea. Only a pipe reaches them, at its cost on land (costs.co2_pipeline_capital_per_km)."
    ]


def _best_routes(routed: pd.DataFrame, max_km: float) -> pd.DataFrame:
    """For each mode, the routes within reach that no other beats."""
    by_mode = []
    for mode, column, road_column in ((PIPELINE, "pipe_km", "road_pipe_km"), (TRUCK, "truck_km", "truck_km")):
        km = routed[column]
        routes = routed.assign(mode=mode, km=km, by_road=(km == routed[road_column]) & (km > 0))
        by_mode.append(routes[(km <= max_km) & _is_unbeaten(routed, km, km)])
    routes = pd.concat(by_mode).sort_values("site", kind="stable", ignore_index=True)
    return routes[["site", "store", "mode", "km", "lon", "lat", "off_road_km", "by_road", "end"]]


def _reach_notes(unreached_sites: np.ndarray, routes: pd.DataFrame, nearest_km: float, max_km: float) -> list[str]:
    if routes.empty:
        return [
            f"No CO2 store is within {max_km:,.0f} km of any site, so no plant is offered with capture. The nearest is "
            f"{nearest_km:,.0f} km away in a straight line. Check capture.file, or raise capture.max_km."
        ]
    if len(unreached_sites):
        return [f"No CO2 store is within {max_km:,.0f} km of {listed(unreached_sites)}, so there is no capture there."]
    return []
