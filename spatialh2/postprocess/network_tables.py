"""A design's places and links as tidy frames."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from spatialh2.assembly.case import Case
from spatialh2.assembly.cost_ledger import Account, Bill
from spatialh2.common.array_types import Floats, Ints
from spatialh2.common.constants import BIOMASS, PIPELINE
from spatialh2.common.geodesy import LON_LAT
from spatialh2.economics.charges import FEED_STAGES, STAGES
from spatialh2.economics.stations import station_sales_kg_per_day
from spatialh2.network.design import Design


def tabulate(case: Case, design: Design, bills: list[Bill]) -> dict[str, pd.DataFrame]:
    """By name. A figure that the case cannot tell is NaN."""
    tables = _Tabulator(case, design, bills)
    supply_points, sites, centres = tables.supply_points(), tables.sites(), tables.centres()
    deliveries = tables.routed(tables.deliveries(), "start", "end")
    piped = deliveries["mode"] == PIPELINE
    return {
        "plants": sites[sites["made_kg_per_day"] > 0].reset_index(drop=True),
        "terminals": tables.terminals(),
        "feed_flows": tables.routed(tables.feed_flows(), "supply_point", "site"),
        "deliveries": deliveries,
        "pipelines": deliveries[piped].drop(columns="mode").reset_index(drop=True),
        "stations": tables.stations(),
        "supply_points": supply_points,
        "candidates": sites.filter(["site", "energy_source", "off_road_km", "lon", "lat", "geometry"]).assign(
            chosen=sites["made_kg_per_day"] > 0
        ),
        "centres": centres,
    }


def _points_of_lots(case: Case, design: Design) -> Ints:
    """For each row of the problem's supply: the row of the supply point that it is part of, or -1 if it is no feed."""
    if case._lots is not None:
        return case._lots["point"].to_numpy()
    return np.array([row if lot.energy_source == BIOMASS else -1 for row, lot in enumerate(design.problem.supply)])


class _Tabulator:
    def __init__(self, case: Case, design: Design, bills: list[Bill]) -> None:
        self._scenario, self._geography = case.scenario, case.geography
        self._design, self._flows, self._problem = design, design.flows, design.problem
        self._bills, self._lots = bills, case._lots
        groups = self._problem.supply, self._problem.sites, self._problem.demand
        self._supply_ids, self._site_ids, self._centre_ids = (
            np.array([row.id for row in rows], object) for rows in groups
        )
        self._point_of_lot = _points_of_lots(case, design)
        self._points = np.flatnonzero(self._point_of_lot == np.arange(len(self._supply_ids)))
        self._position = {row.id: (row.lon, row.lat) for rows in groups for row in rows}
        self._placed = all(None not in position for position in self._position.values())
        self._modes = np.array(self._problem.modes, object)
        self._capacity_factor = np.array([site.capacity_factor for site in self._problem.sites], float)

    def _money(self, account: Account, at: Any, stages: tuple[str, ...] = STAGES) -> dict[str, Any]:
        bills = [bill for bill in self._bills if bill.account == account and bill.stage in stages]
        capital = sum(bill.capital[at] for bill in bills) if self._scenario else np.nan
        return {"annual_cost": sum(bill.annual_cost[at] for bill in bills), "capital": capital}

    def _by_point(self, by_lot: Any) -> Floats:
        by_lot = np.asarray(by_lot, float)
        totals, is_feed = np.zeros(by_lot.shape), self._point_of_lot >= 0
        np.add.at(totals, self._point_of_lot[is_feed], by_lot[is_feed])
        return totals[self._points]

    def _at_points(self, frame: pd.DataFrame, ids: str) -> pd.DataFrame:
        if not self._placed:
            return frame
        lon, lat = np.array([self._position[name] for name in frame[ids]], float).reshape(-1, 2).T
        return gpd.GeoDataFrame(frame.assign(lon=lon, lat=lat), geometry=shapely.points(lon, lat), crs=LON_LAT)

    def routed(self, frame: pd.DataFrame, start: str, end: str) -> pd.DataFrame:
        if not self._placed:
            return frame
        if self._geography:
            lines = self._geography.routes(list(frame[start]), list(frame[end]))
        else:
            pairs = zip(frame[start], frame[end], strict=True)
            lines = [shapely.LineString([self._position[a], self._position[b]]) for a, b in pairs]
        return gpd.GeoDataFrame(frame, geometry=gpd.GeoSeries(lines, crs=LON_LAT))

    def supply_points(self) -> pd.DataFrame:
        scenario, geography = self._scenario, self._geography
        kinds = (
            [scenario.feedstock[n].kind for n in geography.supply_points["feedstock"]] if scenario and geography else ""
        )
        tonnes = np.array([lot.tonnes_per_year for lot in self._problem.supply])
        contested = self._lots is not None and (self._lots["rival"] >= 0).to_numpy()
        columns = {
            "supply_point": self._supply_ids[self._points],
            "feedstock": kinds,
            "tonnes_per_year": self._by_point(tonnes),
            "used_tonnes_per_year": self._by_point(self._design.feed_tonnes_per_year.sum(axis=1)),
            "contested_tonnes_per_year": self._by_point(tonnes * contested),
            "off_road_km": geography.supply_points["off_road_km"].to_numpy() if geography else np.nan,
        }
        return self._at_points(pd.DataFrame(columns), "supply_point")

    def sites(self) -> pd.DataFrame:
        columns = {
            "site": self._site_ids,
            "energy_source": [site.energy_source for site in self._problem.sites],
            "capacity_kg_per_day": self._flows.made / self._capacity_factor,
            "made_kg_per_day": self._flows.made,
            "feed_tonnes_per_year": self._by_point(self._design.feed_tonnes_per_year).sum(axis=0),
            "off_road_km": self._geography.sites["off_road_km"].to_numpy() if self._geography else np.nan,
        }
        money = self._money(("plant", ""), slice(None))
        by_tonne = self._money(("feed", ""), slice(None), ("conversion",))["annual_cost"]
        money["annual_cost"] += np.sum(np.atleast_2d(by_tonne), axis=0)
        return self._at_points(pd.DataFrame(columns | money), "site")

    def centres(self) -> pd.DataFrame:
        demand, sold = self._problem.arrays.demand, self._flows.sold.sum(axis=0)
        scenario, geography = self._scenario, self._geography
        columns = {
            "centre": self._centre_ids,
            "people": geography.centres["people"].to_numpy() if geography else np.nan,
            "radius_km": geography.centres["radius_km"].to_numpy() if geography else np.nan,
            "demand_kg_per_day": demand,
            "stations_needed": demand / self._station_sales(None) if scenario else np.nan,
            "price_per_kg": [centre.price_per_kg for centre in self._problem.demand],
            "sold_kg_per_day": sold,
            "share_served": np.divide(sold, demand, out=np.zeros_like(sold), where=demand > 0),
            "off_road_km": geography.centres["off_road_km"].to_numpy() if geography else np.nan,
        }
        return self._at_points(pd.DataFrame(columns), "centre")

    def _station_sales(self, mode: str | None) -> float:
        if self._scenario is None:
            return np.nan
        return station_sales_kg_per_day(self._scenario.costs.values(), self._scenario.demand.fleet_share, mode)

    def terminals(self) -> pd.DataFrame:
        parts = []
        for mode, intake in zip(self._modes, self._flows.intake, strict=True):
            at = np.flatnonzero(intake)
            # A wind site is rated by its average output, but its terminals are like any other.
            capacity = intake[at] / self._capacity_factor[0 if self._scenario else at]
            columns = {
                "site": self._site_ids[at],
                "mode": mode,
                "capacity_kg_per_day": capacity,
                "intake_kg_per_day": intake[at],
            }
            parts.append(pd.DataFrame(columns | self._money(("terminal", mode), at)))
        return pd.concat(parts, ignore_index=True)

    def stations(self) -> pd.DataFrame:
        parts = []
        for mode, sold in zip(self._modes, self._flows.sold, strict=True):
            at, sales = np.flatnonzero(sold), self._station_sales(mode)
            columns = {
                "centre": self._centre_ids[at],
                "mode": mode,
                "sold_kg_per_day": sold[at],
                "stations": sold[at] / sales,
                "station_capacity_kg_per_day": sales / self._capacity_factor[0],
            }
            parts.append(pd.DataFrame(columns | self._money(("local", mode), at)))
        return pd.concat(parts, ignore_index=True)

    def feed_flows(self) -> pd.DataFrame:
        tonnes = self._by_point(self._design.feed_tonnes_per_year)
        at, cost = np.nonzero(tonnes), self._money(("feed", ""), slice(None), (*FEED_STAGES, "carbon"))["annual_cost"]
        columns = {
            "supply_point": self._supply_ids[self._points][at[0]],
            "site": self._site_ids[at[1]],
            "tonnes_per_year": tonnes[at],
            "km": self._geography.feed_km[at] if self._geography else np.nan,
            "annual_cost": self._by_point(cost)[at],
        }
        return pd.DataFrame(columns)

    def deliveries(self) -> pd.DataFrame:
        parts, geography = [], self._geography
        for mode, trucked in zip(self._modes, self._flows.trucked, strict=True):
            at: Any = np.flatnonzero(self._flows.pipes_built) if mode == PIPELINE else np.nonzero(trucked)
            if mode == PIPELINE:
                pipes = [self._problem.pipelines[pipe] for pipe in at]
                start, end = (np.array([getattr(pipe, key) for pipe in pipes], object) for key in ("start", "end"))
                kg, km = self._flows.piped[at], geography.pipes["km"].to_numpy()[at] if geography else np.nan
            else:
                start, end = self._site_ids[at[0]], self._centre_ids[at[1]]
                kg, km = trucked[at], geography.delivery_km[at] if geography else np.nan
            columns = {"mode": mode, "start": start, "end": end, "kg_per_day": kg, "km": km}
            parts.append(pd.DataFrame(columns | self._money(("pipe" if mode == PIPELINE else "truck", mode), at)))
        return pd.concat(parts, ignore_index=True)
