"""A design's places and links as tidy frames. What a bare problem cannot tell, such as a distance, is NaN."""

from collections.abc import Collection, Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from spatialh2.assembly.case import Case, workings_of
from spatialh2.assembly.cost_ledger import FEED, PLANTS, Account, Bill
from spatialh2.assembly.supply_segments import UNCLAIMED
from spatialh2.common.array_types import Floats
from spatialh2.common.constants import DAYS_PER_YEAR, GRAMS_PER_KG, INDUSTRY, JUNCTION, KG_PER_TONNE, PIPELINE
from spatialh2.economics.charges import CAPTURE_STAGES, CREDIT_STAGES, FEED_STAGES
from spatialh2.economics.technologies import runs_on_feed
from spatialh2.network.design import Design
from spatialh2.network.problem import Place
from spatialh2.postprocess.pipe_table import pipe_table
from spatialh2.postprocess.placing import Placer
from spatialh2.postprocess.plant_totals import by_plant, emitted_kg
from spatialh2.postprocess.row_order import by_name
from spatialh2.postprocess.site_names import site_names
from spatialh2.scenario import hydrogen_sources

_EVERYWHERE = slice(None)
# The LCFS is earned by the whole chain up to the vehicle, so it is not among them.
_CREDITS_OF_A_PLANT = ("tax_credit", "removal_credit")


def network_tables(case: Case, design: Design, bills: list[Bill]) -> dict[str, pd.DataFrame]:
    """The frames of places and links, by name. Those of all the places on offer keep the order of the problem."""
    tabulator = _Tabulator(case, design, bills)
    placer = Placer(design.problem, case.geography)
    sites = placer.with_points(tabulator.sites(), "site")
    has_plant = sites["made_kg_per_day"] > 0
    candidates = sites.filter(
        ["site", "energy_source", "off_road_km", "technology", "existing", "lon", "lat", "geometry"]
    )
    candidates = candidates.assign(chosen=sites["site"].isin(sites["site"][has_plant])).drop_duplicates("site")
    feed_flows = by_name(tabulator.feed_flows(), "site", "supply_point")
    pipelines = pipe_table(case, design, bills)
    return {
        "plants": by_name(sites[has_plant], "site"),
        "terminals": by_name(tabulator.terminals(), "site"),
        "feed_flows": placer.with_routes(feed_flows, "supply_point", "site"),
        "deliveries": _deliveries(tabulator, placer, pipelines, design.problem.modes),
        "pipelines": pipelines,
        "stations": by_name(tabulator.stations(), "centre"),
        "supply_points": placer.with_points(tabulator.supply_points(), "supply_point"),
        "candidates": candidates.reset_index(drop=True),
        "centres": placer.with_points(tabulator.centres(), "centre"),
    }


def _deliveries(tabulator: "_Tabulator", placer: Placer, pipelines: pd.DataFrame, modes: Sequence[str]) -> pd.DataFrame:
    """The truck links and the pipelines together, mode by mode."""
    by_mode = []
    for number, mode in enumerate(modes):
        links = placer.with_routes(by_name(tabulator.truck_links(number), "start", "end"), "start", "end")
        # No truck runs in the piped mode, so its empty frame serves to give the columns.
        by_mode.append(pipelines.assign(mode=PIPELINE)[links.columns] if mode == PIPELINE else links)
    return pd.concat(by_mode, ignore_index=True)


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
        self._site_ids = np.array(site_names(case), object)
        offers = self._workings.offers
        self._site_numbers = np.arange(len(problem.sites)) if offers is None else offers.site_numbers
        self._centre_ids = _ids(problem.demand)
        self._centre_kinds = np.array([centre.kind for centre in problem.demand], object)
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
            "cost_per_tonne": segments.mean_cost_by_point() if segments else np.nan,
        }
        return pd.DataFrame(columns)

    def sites(self) -> pd.DataFrame:
        sources = hydrogen_sources(self._scenario) if self._scenario else []
        existing_sources = {source.name for source in sources if source.is_existing}
        annual_cost = by_plant(self._bills, lambda bill: bill.annual_cost if _is_cost_of_plant(bill) else 0)
        credited = by_plant(self._bills, lambda bill: -bill.annual_cost if bill.stage in _CREDITS_OF_A_PLANT else 0)
        kg_co2_stored = by_plant(self._bills, lambda bill: bill.kg_co2_stored_per_year)
        kg_co2e = by_plant(self._bills, emitted_kg)
        made_kg_per_year = np.where(self._flows.made > 0, self._flows.made * DAYS_PER_YEAR, np.nan)
        gate_g_co2e_per_kg = GRAMS_PER_KG * kg_co2e / made_kg_per_year
        columns = {
            "site": self._site_ids,
            "energy_source": [site.energy_source for site in self._problem.sites],
            "capacity_kg_per_day": self._flows.made / self._site_capacity_factors(),
            "made_kg_per_day": self._flows.made,
            "feed_tonnes_per_year": self._by_point(self._feed_tonnes).sum(axis=0),
            "off_road_km": self._geography.sites["off_road_km"].to_numpy()[self._site_numbers]
            if self._geography
            else np.nan,
            "annual_cost": annual_cost,
            "capital": self._capital(PLANTS, _EVERYWHERE),
            "technology": np.array([site.technology for site in self._problem.sites], object),
            "existing": np.array([name in existing_sources for name in self._site_ids], bool),
            "credit": np.array([site.credit for site in self._problem.sites], object),
            "credits_per_year": credited,
            "co2_stored_tonnes_per_year": kg_co2_stored / KG_PER_TONNE,
            "gate_g_co2e_per_kg": gate_g_co2e_per_kg if self._scenario else np.nan,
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
            "stations_needed": self._station_count(None, demand),
            "price_per_kg": [centre.price_per_kg for centre in self._problem.demand],
            "sold_kg_per_day": sold,
            "share_served": np.divide(sold, demand, out=np.zeros_like(sold), where=demand > 0),
            "off_road_km": self._of_centres("off_road_km"),
            "kind": self._centre_kinds,
            "must_serve_kg_per_day": [float(centre.min_kg_per_day) for centre in self._problem.demand],
        }
        return pd.DataFrame(columns)[self._centre_kinds != JUNCTION].reset_index(drop=True)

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
        capacity_factor = np.nan if parameters is None else parameters.stations.station_capacity_factor
        by_mode = []
        for mode, sold in zip(self._modes, self._flows.sold, strict=True):
            served = np.flatnonzero((sold > 0) & (self._centre_kinds != INDUSTRY))
            station_count = self._station_count(mode, sold)[served]
            account = Account("local", mode)
            columns = {
                "centre": self._centre_ids[served],
                "mode": mode,
                "sold_kg_per_day": sold[served],
                "stations": station_count,
                "station_capacity_kg_per_day": sold[served] / station_count / capacity_factor,
                "annual_cost": self._annual_cost(account, served),
                "capital": self._capital(account, served),
                "kind": self._centre_kinds[served],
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
            "km": self._geography.feed_km[points, self._site_numbers[sites]] if self._geography else np.nan,
            "annual_cost": cost[links],
        }
        return pd.DataFrame(columns)

    def truck_links(self, mode_number: int) -> pd.DataFrame:
        mode = self._modes[mode_number]
        trucked = self._flows.trucked[mode_number]
        links = np.nonzero(trucked)
        sites, centres = links
        account = Account("truck", mode)
        columns = {
            "mode": mode,
            "start": self._site_ids[sites],
            "end": self._centre_ids[centres],
            "kg_per_day": trucked[links],
            "km": self._geography.delivery_km[self._site_numbers[sites], centres] if self._geography else np.nan,
            "annual_cost": self._annual_cost(account, links),
            "capital": self._capital(account, links),
        }
        return pd.DataFrame(columns)

    def _annual_cost(self, account: Account, where: Any) -> Any:
        """The sum of an account's bills, before credits, at the places or links that `where` picks out."""
        costs = [bill for bill in self._bills if bill.account == account and bill.stage not in CREDIT_STAGES]
        return sum((bill.annual_cost[where] for bill in costs), 0.0)

    def _capital(self, account: Account, where: Any) -> Any:
        if self._scenario is None:
            return np.nan
        return sum((bill.capital[where] for bill in self._bills if bill.account == account), 0.0)

    def _feed_cost(self, stages: Collection[str]) -> Any:
        """Supply rows x sites: the yearly cost of the feed in these stages."""
        return sum(bill.annual_cost for bill in self._bills if bill.account == FEED and bill.stage in stages)

    def _by_point(self, by_supply_row: Floats) -> Floats:
        """Add up the rows of each supply point."""
        totals = np.zeros((len(self._point_ids), *by_supply_row.shape[1:]))
        np.add.at(totals, self._point_of_feed_row, by_supply_row[self._feed_rows])
        return totals

    def _of_centres(self, column: str) -> Floats | float:
        if self._geography is None:
            return np.nan
        at_junctions = np.full(len(self._centre_ids) - len(self._geography.centres), np.nan)
        return np.append(self._geography.centres[column].to_numpy(), at_junctions)

    def _site_capacity_factors(self) -> Floats:
        return np.array([site.capacity_factor for site in self._problem.sites], float)

    def _station_count(self, mode: str | None, kg_per_day: Floats) -> Floats:
        """The stations that sell this much in each centre."""
        market = self._workings.market
        if market is None:
            return np.full(len(self._centre_ids), np.nan)
        return market.station_count(mode, kg_per_day)


def _is_cost_of_plant(bill: Bill) -> bool:
    """Variable O&M and the costs of CO2 are levied on a gasifier's feed, but they are costs of the plant."""
    if bill.account == FEED:
        return bill.stage in ("conversion", *CAPTURE_STAGES)
    return bill.account == PLANTS and bill.stage not in CREDIT_STAGES


def _ids(places: Iterable[Place]) -> np.ndarray:
    return np.array([place.id for place in places], object)
