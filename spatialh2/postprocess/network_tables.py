"""A design's places and links as tidy frames. What a bare problem cannot tell, such as a distance, is NaN."""

from collections.abc import Collection, Iterable
from typing import Any

import numpy as np
import pandas as pd

from spatialh2.assembly.case import Case, workings_of
from spatialh2.assembly.cost_ledger import FEED, PIPES, PLANTS, Account, Bill
from spatialh2.assembly.supply_segments import UNCLAIMED
from spatialh2.common.array_types import Floats
from spatialh2.common.constants import PIPELINE
from spatialh2.economics.charges import FEED_STAGES
from spatialh2.economics.technologies import runs_on_feed
from spatialh2.network.design import Design
from spatialh2.network.problem import Place
from spatialh2.postprocess.placing import Placer

_EVERYWHERE = slice(None)


def network_tables(case: Case, design: Design, bills: list[Bill]) -> dict[str, pd.DataFrame]:
    """The frames of places and links, by name."""
    tabulator = _Tabulator(case, design, bills)
    placer = Placer(design.problem, case.geography)
    sites = placer.with_points(tabulator.sites(), "site")
    has_plant = sites["made_kg_per_day"] > 0
    candidates = sites.filter(["site", "energy_source", "off_road_km", "lon", "lat", "geometry"])
    deliveries = placer.with_routes(tabulator.deliveries(), "start", "end")
    pipelines = deliveries[deliveries["mode"] == PIPELINE].drop(columns="mode")
    return {
        "plants": sites[has_plant].reset_index(drop=True),
        "terminals": tabulator.terminals(),
        "feed_flows": placer.with_routes(tabulator.feed_flows(), "supply_point", "site"),
        "deliveries": deliveries,
        "pipelines": pipelines.reset_index(drop=True),
        "stations": tabulator.stations(),
        "supply_points": placer.with_points(tabulator.supply_points(), "supply_point"),
        "candidates": candidates.assign(chosen=has_plant),
        "centres": placer.with_points(tabulator.centres(), "centre"),
    }


class _Tabulator:
    """Makes each table, without its geometry."""

    def __init__(self, case: Case, design: Design, bills: list[Bill]) -> None:
        problem = design.problem
        self._scenario = case.scenario
        self._geography = case.geography
        self._workings = workings_of(case)
        self._problem = problem
        self._flows = design.flows
        self._bills = bills
        self._site_ids = _ids(problem.sites)
        self._centre_ids = _ids(problem.demand)
        self._modes = np.array(problem.modes, object)

        # Users see whole supply points, while the problem may hold each in several segments.
        segments = self._workings.segments
        if segments is None:
            self._feed_rows = np.flatnonzero(runs_on_feed(row.energy_source for row in problem.supply))
            self._point_of_feed_row = np.arange(len(self._feed_rows))
        else:
            self._feed_rows = np.arange(len(segments.ids))
            self._point_of_feed_row = segments.point
        first_row_of_point = np.unique(self._point_of_feed_row, return_index=True)[1]
        self._point_ids = _ids(problem.supply)[self._feed_rows[first_row_of_point]]
        self._feed_tonnes = design.feed_tonnes_per_year  # supply rows x sites

    def supply_points(self) -> pd.DataFrame:
        tonnes = np.array([row.tonnes_per_year for row in self._problem.supply])
        kinds: list[str] | str = ""
        contested_tonnes = np.zeros(len(tonnes))
        segments = self._workings.segments
        if self._scenario and self._geography and segments:
            kinds = [self._scenario.feedstock[number].kind for number in self._geography.supply_points["feedstock"]]
            contested_tonnes = np.where(segments.rival == UNCLAIMED, 0, segments.tonnes_per_year)
        columns = {
            "supply_point": self._point_ids,
            "feedstock": kinds,
            "tonnes_per_year": self._by_point(tonnes),
            "used_tonnes_per_year": self._by_point(self._feed_tonnes.sum(axis=1)),
            "contested_tonnes_per_year": self._by_point(contested_tonnes),
            "off_road_km": self._geography.supply_points["off_road_km"].to_numpy() if self._geography else np.nan,
        }
        return pd.DataFrame(columns)

    def sites(self) -> pd.DataFrame:
        # A gasifier's variable O&M is levied on its feed, but it is a cost of the plant.
        variable_om = np.sum(np.atleast_2d(self._feed_cost(["conversion"])), axis=0)
        columns = {
            "site": self._site_ids,
            "energy_source": [site.energy_source for site in self._problem.sites],
            "capacity_kg_per_day": self._flows.made / self._site_capacity_factors(),
            "made_kg_per_day": self._flows.made,
            "feed_tonnes_per_year": self._by_point(self._feed_tonnes).sum(axis=0),
            "off_road_km": self._geography.sites["off_road_km"].to_numpy() if self._geography else np.nan,
            "annual_cost": self._annual_cost(PLANTS, _EVERYWHERE) + variable_om,
            "capital": self._capital(PLANTS, _EVERYWHERE),
        }
        return pd.DataFrame(columns)

    def centres(self) -> pd.DataFrame:
        demand = self._problem.arrays.demand
        sold = self._flows.sold.sum(axis=0)
        columns = {
            "centre": self._centre_ids,
            "people": self._of_centres("people"),
            "radius_km": self._of_centres("radius_km"),
            "demand_kg_per_day": demand,
            "stations_needed": demand / self._station_sales(None),
            "price_per_kg": [centre.price_per_kg for centre in self._problem.demand],
            "sold_kg_per_day": sold,
            "share_served": np.divide(sold, demand, out=np.zeros_like(sold), where=demand > 0),
            "off_road_km": self._of_centres("off_road_km"),
        }
        return pd.DataFrame(columns)

    def terminals(self) -> pd.DataFrame:
        capacity_factors = self._site_capacity_factors()
        parameters = self._workings.parameters
        if parameters is not None:
            # A source is rated by its average output, but its terminals are like any other.
            capacity_factors[:] = parameters.capacity_factor
        by_mode = []
        for mode, intake in zip(self._modes, self._flows.intake, strict=True):
            used = np.flatnonzero(intake)
            account = Account("terminal", mode)
            columns = {
                "site": self._site_ids[used],
                "mode": mode,
                "capacity_kg_per_day": intake[used] / capacity_factors[used],
                "intake_kg_per_day": intake[used],
                "annual_cost": self._annual_cost(account, used),
                "capital": self._capital(account, used),
            }
            by_mode.append(pd.DataFrame(columns))
        return pd.concat(by_mode, ignore_index=True)

    def stations(self) -> pd.DataFrame:
        parameters = self._workings.parameters
        capacity_factor = np.nan if parameters is None else parameters.capacity_factor
        by_mode = []
        for mode, sold in zip(self._modes, self._flows.sold, strict=True):
            served = np.flatnonzero(sold)
            sales_per_station = self._station_sales(mode)[served]
            account = Account("local", mode)
            columns = {
                "centre": self._centre_ids[served],
                "mode": mode,
                "sold_kg_per_day": sold[served],
                "stations": sold[served] / sales_per_station,
                "station_capacity_kg_per_day": sales_per_station / capacity_factor,
                "annual_cost": self._annual_cost(account, served),
                "capital": self._capital(account, served),
            }
            by_mode.append(pd.DataFrame(columns))
        return pd.concat(by_mode, ignore_index=True)

    def feed_flows(self) -> pd.DataFrame:
        tonnes = self._by_point(self._feed_tonnes)
        links = np.nonzero(tonnes)
        points, sites = links
        cost = self._by_point(self._feed_cost([*FEED_STAGES, "carbon"]))
        columns = {
            "supply_point": self._point_ids[points],
            "site": self._site_ids[sites],
            "tonnes_per_year": tonnes[links],
            "km": self._geography.feed_km[links] if self._geography else np.nan,
            "annual_cost": cost[links],
        }
        return pd.DataFrame(columns)

    def deliveries(self) -> pd.DataFrame:
        by_mode = []
        for mode, trucked in zip(self._modes, self._flows.trucked, strict=True):
            by_mode.append(self._pipe_links() if mode == PIPELINE else self._truck_links(mode, trucked))
        return pd.concat(by_mode, ignore_index=True)

    def _pipe_links(self) -> pd.DataFrame:
        built = np.flatnonzero(self._flows.pipes_built)
        pipes = [self._problem.pipelines[number] for number in built]
        columns = {
            "mode": PIPELINE,
            "start": np.array([pipe.start for pipe in pipes], object),
            "end": np.array([pipe.end for pipe in pipes], object),
            "kg_per_day": self._flows.piped[built],
            "km": self._geography.pipes["km"].to_numpy()[built] if self._geography else np.nan,
            "annual_cost": self._annual_cost(PIPES, built),
            "capital": self._capital(PIPES, built),
        }
        return pd.DataFrame(columns)

    def _truck_links(self, mode: str, trucked: Floats) -> pd.DataFrame:
        links = np.nonzero(trucked)
        sites, centres = links
        account = Account("truck", mode)
        columns = {
            "mode": mode,
            "start": self._site_ids[sites],
            "end": self._centre_ids[centres],
            "kg_per_day": trucked[links],
            "km": self._geography.delivery_km[links] if self._geography else np.nan,
            "annual_cost": self._annual_cost(account, links),
            "capital": self._capital(account, links),
        }
        return pd.DataFrame(columns)

    def _annual_cost(self, account: Account, where: Any) -> Any:
        """The sum of an account's bills, at the places or links that `where` picks out."""
        return sum(bill.annual_cost[where] for bill in self._bills if bill.account == account)

    def _capital(self, account: Account, where: Any) -> Any:
        if self._scenario is None:
            return np.nan
        return sum(bill.capital[where] for bill in self._bills if bill.account == account)

    def _feed_cost(self, stages: Collection[str]) -> Any:
        """Supply rows x sites: the yearly cost of the feed in these stages."""
        return sum(bill.annual_cost for bill in self._bills if bill.account == FEED and bill.stage in stages)

    def _by_point(self, by_supply_row: Floats) -> Floats:
        """Add up the rows of each supply point."""
        totals = np.zeros((len(self._point_ids), *by_supply_row.shape[1:]))
        np.add.at(totals, self._point_of_feed_row, by_supply_row[self._feed_rows])
        return totals

    def _of_centres(self, column: str) -> Floats | float:
        return self._geography.centres[column].to_numpy() if self._geography else np.nan

    def _site_capacity_factors(self) -> Floats:
        return np.array([site.capacity_factor for site in self._problem.sites], float)

    def _station_sales(self, mode: str | None) -> Floats:
        """The kg a day that one station sells in each centre."""
        market = self._workings.market
        if market is None:
            return np.full(len(self._centre_ids), np.nan)
        return market.station_sales_kg_per_day(mode)


def _ids(places: Iterable[Place]) -> np.ndarray:
    return np.array([place.id for place in places], object)
