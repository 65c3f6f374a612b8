"""A schedule as tidy frames, and as one layout for each period.

Arrays here run over periods (or vintages) and assets, in the terms of `spatialh2.assembly.multiperiod`.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from spatialh2.assembly.case import workings_of
from spatialh2.assembly.multiperiod import AssetGroup, Periods
from spatialh2.common.array_types import Bools, Floats, Ints
from spatialh2.common.constants import CARS, PIPELINE
from spatialh2.common.geodesy import LON_LAT
from spatialh2.geography.layout import pipe_lines
from spatialh2.network.design import Design
from spatialh2.network.multiperiod.schedule import Schedule
from spatialh2.postprocess.explain import explain_design
from spatialh2.postprocess.kpis import key_figures
from spatialh2.postprocess.result_data import ResultData
from spatialh2.postprocess.row_order import by_name, outwards
from spatialh2.postprocess.site_names import site_names

_ASSET_BY_ACCOUNT_KIND = {"plant": "plant", "terminal": "terminal", "local": "city_pipes", "pipe": "pipeline"}
# What a running plant does, with its value for one that stands idle.
_WHEN_IDLE = {
    "feed_tonnes_per_year": 0.0,
    "credits_per_year": 0.0,
    "co2_stored_tonnes_per_year": 0.0,
    "gate_g_co2e_per_kg": np.nan,
}
# These columns of a single period's frames price what its flows need, and not what stands.
_MONEY_AS_IF_BUILT_TO_FIT = ["annual_cost", "capital"]


@dataclass(frozen=True, eq=False)
class ScheduleTables:
    """Makes the frames of one schedule over the periods of `timeline`, the first of which starts in `start_year`."""

    timeline: Periods
    schedule: Schedule
    start_year: int

    def periods(self) -> pd.DataFrame:
        """A row for each period: its sales, its capacity and its money."""
        horizon = self.timeline.horizon
        # Each period (p) pays for every vintage (v) of every asset (a) that stands in it.
        standing_costs = np.einsum("vpa,va->p", horizon.stands, horizon.yearly_cost(self.schedule.added))
        return pd.DataFrame([self._period_row(period, cost) for period, cost in enumerate(standing_costs)])

    def additions(self) -> pd.DataFrame:
        """A row for each asset and each period in which it is built or added to.

        Within a period, assets of one kind go by place, and pipelines run outwards through the plan's whole network.
        """
        additions = pd.concat([self._additions_to(group) for group in self.timeline.groups], ignore_index=True)
        is_pipeline = additions["asset"] == PIPELINE
        by_asset = [by_name(rows, "place") for _, rows in additions[~is_pipeline].groupby("asset", sort=False)]
        pipelines = additions[is_pipeline]
        by_asset.append(pipelines.iloc[outwards(pipelines["place"], pipelines["to"])])
        return pd.concat(by_asset).sort_values("period", kind="stable", ignore_index=True)

    def layouts(self) -> list[ResultData]:
        """What stands and flows in each period.

        They are for maps and frames only: their costs and figures are those of a network built to fit that period.
        """
        return [self._layout(period) for period in range(len(self.timeline.cases))]

    @cached_property
    def designs(self) -> list[Design]:
        """Each period's flows on its own problem, and so through the audit of `solve` once more."""
        designs = []
        for period, period_flows in enumerate(self.schedule.periods):
            problem = self.timeline.running_problem(period)
            flows = replace(period_flows, arrays=problem.arrays)
            # The proof is of the whole plan. A period's own bound and status are never shown.
            designs.append(Design(problem, flows, flows.profit, status="optimal", solve_seconds=0))
        return designs

    @cached_property
    def _capital(self) -> Floats:
        """Vintages x assets: the CAPEX of each addition."""
        return self.timeline.capital(self.schedule.added)

    @cached_property
    def _standing_kg_per_day(self) -> Floats:
        """Periods x assets: the average flow that what stands can carry."""
        return self.timeline.as_flow(self.schedule.capacity)

    @cached_property
    def _nameplate_per_flow(self) -> Floats:
        """By asset: its rated capacity for each kg a day that it can carry on average. Some pipes have none."""
        timeline = self.timeline
        parameters = workings_of(timeline.cases[0]).parameters
        assert parameters
        nameplate_per_flow = np.full(self._capital.shape[1], np.nan)
        for group in timeline.groups:
            match group.account.kind:
                case "plant":
                    nameplate_per_flow[group.rows] = [1 / plant.capacity_factor for plant in timeline.plants(0)]
                case "terminal":
                    nameplate_per_flow[group.rows] = 1 / parameters.capacity_factor
                case "local":
                    nameplate_per_flow[group.rows[timeline.is_fleet]] = 1 / parameters.stations.station_capacity_factor
                case _:
                    sized_pipelines = group.rows[group.rows < timeline.horizon.n_curves]
                    nameplate_per_flow[sized_pipelines] = 1 / parameters.capacity_factor
        return nameplate_per_flow

    @cached_property
    def _plant_capacity_kg_per_day(self) -> Floats:
        """Periods x sites: the nameplate capacity. A supply for which nothing is built counts as far as it is used."""
        horizon = self.timeline.horizon
        plants = horizon.plants
        made = np.array([flows.made for flows in self.schedule.periods])
        kg_per_day = np.where(horizon.load[:, plants] > 0, self._standing_kg_per_day[:, plants], made)
        return np.asarray(kg_per_day * self._nameplate_per_flow[plants])

    @cached_property
    def last_year(self) -> Ints:
        """Vintages x assets: the last year of an addition's life, or of the last period that it stands in if later."""
        timeline = self.timeline
        end_of_life = np.ceil(timeline.starts[:, None] + timeline.life_years)
        return self.start_year - 1 + np.maximum(timeline.standing_ends, end_of_life).astype(int)

    def _period_row(self, period: int, standing_cost: float) -> dict[str, Any]:
        case = self.timeline.cases[period]
        assert case.scenario
        figures = key_figures(case, self.designs[period])
        row = {
            "period": period + 1,
            "start_year": self.start_year + self.timeline.starts[period],
            "years": self.timeline.years[period],
            "fleet_share": case.scenario.demand.fleet_share if case.scenario.demand else np.nan,
            "price_per_kg": figures["price_per_kg"],
            "demand_kg_per_day": figures["demand_kg_per_day"],
            "sold_kg_per_day": figures["sold_kg_per_day"],
        }
        for mode, kg_per_day in figures["sold_kg_per_day_by_mode"].items():
            row[f"by_{mode}_kg_per_day"] = kg_per_day
        sold_by_source = figures["sold_kg_per_day_by_source"]
        if len(sold_by_source) > 1:
            for source, kg_per_day in sold_by_source.items():
                row[f"from_{source}_kg_per_day"] = kg_per_day
        sold_by_buyer = figures["sold_kg_per_day_by_buyer"]
        if list(sold_by_buyer) != [CARS]:
            for kind, kg_per_day in sold_by_buyer.items():
                row[f"to_{kind}_kg_per_day"] = kg_per_day

        running = self.schedule.periods[period]  # its costs are only those that stop when the flow does
        profit = running.profit - standing_cost
        return row | {
            "capacity_kg_per_day": self._plant_capacity_kg_per_day[period].sum(),
            "capital": self._capital[period].sum(),
            "revenue_per_year": running.profit + running.annual_cost,
            "running_cost_per_year": running.annual_cost,
            "standing_cost_per_year": standing_cost,
            "profit_per_year": profit,
            "present_value": profit * self.timeline.horizon.weights[period],
            "g_co2e_per_kg": np.nan if figures["g_co2e_per_kg"] is None else figures["g_co2e_per_kg"],
            "credits_per_year": figures["credits_per_year"],
            "co2_stored_tonnes_per_year": figures["co2_stored_tonnes_per_year"],
        }

    def _additions_to(self, group: AssetGroup) -> pd.DataFrame:
        timeline = self.timeline
        added = self.schedule.added
        vintages, members = np.nonzero(added[:, group.rows])
        assets = group.rows[members]

        case = timeline.cases[0]
        kind = group.account.kind
        names: Any = _ASSET_BY_ACCOUNT_KIND[kind]
        ends: Any = ""
        km = timeline.city_pipe_km(added)[vintages, assets]
        if kind == "pipe":
            routes = self._routes(members)
            places = routes["start"].to_numpy(object)
            ends = routes["end"].to_numpy(object)
            km = routes["km"].to_numpy()
        elif kind == "local":
            places = np.array([centre.id for centre in case.problem.demand], object)[members]
            names = np.where(timeline.is_fleet[members], "station", names).astype(object)
        else:
            places = np.array(site_names(case), object)[members]
        added_to = zip(vintages.tolist(), members.tolist(), strict=True)
        plants = [timeline.plants(vintage)[member] if kind == "plant" else None for vintage, member in added_to]

        columns = {
            "period": vintages + 1,
            "start_year": self.start_year + timeline.starts[vintages],
            "last_year": self.last_year[vintages, assets],
            "asset": names,
            "mode": group.account.mode,
            "place": places,
            "to": ends,
            "capacity_kg_per_day": timeline.as_flow(added)[vintages, assets] * self._nameplate_per_flow[assets],
            "km": km,
            "capital": self._capital[vintages, assets],
            "annual_cost": timeline.horizon.yearly_cost(added)[vintages, assets],
            "technology": np.array([plant and plant.technology for plant in plants], object),
            "credit": np.array([plant and plant.credit for plant in plants], object),
        }
        return pd.DataFrame(columns)

    def _routes(self, pipelines: Ints | Bools) -> pd.DataFrame:
        """The geography's row for each of these pipelines of the problem."""
        case = self.timeline.cases[0]
        offers = workings_of(case).pipes
        assert offers
        assert case.geography
        return case.geography.pipes.iloc[offers.route[pipelines]]

    def _layout(self, period: int) -> ResultData:
        """The period's flows as `solve` would explain them, with what stands in place of what they need."""
        built_to_fit = explain_design(self.timeline.cases[period], self.designs[period], estimates_margins=False)
        plants = self._plants(period, built_to_fit)
        candidates = built_to_fit.candidates
        deliveries = built_to_fit.deliveries.drop(columns=_MONEY_AS_IF_BUILT_TO_FIT)
        return replace(
            built_to_fit,
            plants=by_name(plants, "site"),
            candidates=candidates.assign(chosen=candidates["site"].isin(plants["site"])),
            deliveries=self._with_idle_pipelines(period, deliveries),
            feed_flows=built_to_fit.feed_flows.drop(columns="annual_cost"),
            co2_routes=built_to_fit.co2_routes.drop(columns=_MONEY_AS_IF_BUILT_TO_FIT),
            stations=built_to_fit.stations.drop(columns=_MONEY_AS_IF_BUILT_TO_FIT),
        )

    def _plants(self, period: int, built_to_fit: ResultData) -> pd.DataFrame:
        """A row for each plant that stands or runs in the period, with the capacity and the CAPEX of all of it."""
        capacity_kg_per_day = self._plant_capacity_kg_per_day[period]
        sites = np.flatnonzero(capacity_kg_per_day)
        plants = [self.timeline.plants(period)[site] for site in sites]
        names = [plant.choice.site for plant in plants]
        candidates = built_to_fit.candidates.filter(["site", "energy_source", "lon", "lat", "geometry"])
        standing_capital = (self.timeline.horizon.stands[:, period] * self._capital).sum(axis=0)
        running = built_to_fit.plants.set_index("site")
        output = {name: running[name].reindex(names, fill_value=idle).to_numpy() for name, idle in _WHEN_IDLE.items()}
        # Both go site by site, and a site has one plant at most.
        return candidates[candidates["site"].isin(names)].assign(
            capacity_kg_per_day=capacity_kg_per_day[sites],
            made_kg_per_day=self.designs[period].flows.made[sites],
            feed_tonnes_per_year=output.pop("feed_tonnes_per_year"),
            capital=standing_capital[sites],
            technology=np.array([plant.technology for plant in plants], object),
            credit=np.array([plant.credit for plant in plants], object),
            **output,
        )

    def _with_idle_pipelines(self, period: int, deliveries: pd.DataFrame) -> pd.DataFrame:
        """The deliveries, and a row for each pipeline that stands but carries nothing."""
        stands = self._standing_kg_per_day[period, self.timeline.horizon.pipe_assets] > 0
        is_idle = stands & (self.designs[period].flows.piped == 0)
        if not is_idle.any():
            return deliveries
        geography = self.timeline.cases[period].geography
        assert geography
        idle = self._routes(is_idle)[["start", "end", "km"]].assign(mode=PIPELINE, kg_per_day=0.0)
        routes = pipe_lines(geography, idle.index)
        links = pd.concat([deliveries, gpd.GeoDataFrame(idle, geometry=routes, crs=LON_LAT)], ignore_index=True)
        is_pipeline = links["mode"] == PIPELINE
        pipelines = links[is_pipeline]
        in_order = pipelines.iloc[outwards(pipelines["start"], pipelines["end"])]
        return pd.concat([links[~is_pipeline], in_order], ignore_index=True)


def stack_periods(frames: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """Join a frame of each period into one, whose first column is the period's number."""
    numbered = [frame.assign(period=number) for number, frame in enumerate(frames, start=1)]
    stacked = pd.concat(numbered, ignore_index=True)
    return stacked[["period", *stacked.columns.drop("period")]]
