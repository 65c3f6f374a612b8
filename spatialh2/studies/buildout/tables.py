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

from spatialh2.assembly.multiperiod import AssetGroup, Periods
from spatialh2.common.array_types import Floats, Ints
from spatialh2.common.constants import PIPELINE
from spatialh2.common.geodesy import LON_LAT
from spatialh2.network.design import Design
from spatialh2.network.multiperiod.schedule import Schedule
from spatialh2.postprocess.explain import explain_design
from spatialh2.postprocess.kpis import key_figures
from spatialh2.postprocess.result_data import ResultData

_ASSET_BY_ACCOUNT_KIND = {"plant": "plant", "terminal": "terminal", "local": "city_pipes", "pipe": "pipeline"}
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
        """A row for each asset and each period in which it is built or added to."""
        by_group = [self._additions_to(group) for group in self.timeline.groups]
        return pd.concat(by_group).sort_values("period", kind="stable", ignore_index=True)

    def layouts(self) -> list[ResultData]:
        """What stands and flows in each period.

        They are for maps and frames only: their costs and figures are those of a network built to fit that period.
        """
        return [self._layout(period) for period in range(len(self.timeline.cases))]

    @cached_property
    def _designs(self) -> list[Design]:
        """Each period's flows on its own problem, and so through the audit of `solve` once more."""
        designs = []
        for case, period_flows in zip(self.timeline.cases, self.schedule.periods, strict=True):
            flows = replace(period_flows, arrays=case.problem.arrays)
            # The proof is of the whole plan. A period's own bound and status are never shown.
            designs.append(Design(case.problem, flows, flows.profit, status="optimal", solve_seconds=0))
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
        """By asset: its rated capacity for each kg a day that it can carry on average. Pipes have none."""
        sites = self.timeline.cases[0].problem.sites
        nameplate_per_flow = np.full(self._capital.shape[1], np.nan)
        for group in self.timeline.groups:
            if group.account.kind == "plant":
                nameplate_per_flow[group.rows] = [1 / site.capacity_factor for site in sites]
            elif group.account.kind == "terminal":
                # Every terminal has the scenario's capacity factor. So has the first site, which is a gasifier's.
                nameplate_per_flow[group.rows] = 1 / sites[0].capacity_factor
        return nameplate_per_flow

    @cached_property
    def _last_year(self) -> Ints:
        """Vintages x assets: the last year of an addition's life, or of the last period that it stands in if later."""
        timeline = self.timeline
        period_ends = timeline.starts + timeline.years
        end_of_last_period = np.where(timeline.horizon.stands, period_ends[None, :, None], 0).max(axis=1)
        end_of_life = np.ceil(timeline.starts[:, None] + timeline.life_years)
        return self.start_year - 1 + np.maximum(end_of_last_period, end_of_life).astype(int)

    @property
    def _plant_rows(self) -> Ints:
        """Where the plants are among the assets."""
        return self.timeline.groups[0].rows

    def _period_row(self, period: int, standing_cost: float) -> dict[str, Any]:
        case = self.timeline.cases[period]
        assert case.scenario
        figures = key_figures(case, self._designs[period])
        row = {
            "period": period + 1,
            "start_year": self.start_year + self.timeline.starts[period],
            "years": self.timeline.years[period],
            "fleet_share": case.scenario.demand.fleet_share,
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

        running = self.schedule.periods[period]  # its costs are only those that stop when the flow does
        profit = running.profit - standing_cost
        plants = self._plant_rows
        return row | {
            "capacity_kg_per_day": self._standing_kg_per_day[period, plants] @ self._nameplate_per_flow[plants],
            "capital": self._capital[period].sum(),
            "revenue_per_year": running.profit + running.annual_cost,
            "running_cost_per_year": running.annual_cost,
            "standing_cost_per_year": standing_cost,
            "profit_per_year": profit,
            "present_value": profit * self.timeline.horizon.weights[period],
            "g_co2e_per_kg": np.nan if figures["g_co2e_per_kg"] is None else figures["g_co2e_per_kg"],
        }

    def _additions_to(self, group: AssetGroup) -> pd.DataFrame:
        timeline = self.timeline
        added = self.schedule.added
        vintages, members = np.nonzero(added[:, group.rows])
        assets = group.rows[members]

        places = np.array(group.places, object)[members]
        ends: np.ndarray | str = ""
        if group.account.kind == "pipe":
            first_case = timeline.cases[0]
            assert first_case.geography
            ends = places
            places = np.array([first_case.problem.pipelines[member].start for member in members], object)
            km = first_case.geography.pipes["km"].to_numpy()[members]
        else:
            km = timeline.city_pipe_km(added)[vintages, assets]

        columns = {
            "period": vintages + 1,
            "start_year": self.start_year + timeline.starts[vintages],
            "last_year": self._last_year[vintages, assets],
            "asset": _ASSET_BY_ACCOUNT_KIND[group.account.kind],
            "mode": group.account.mode,
            "place": places,
            "to": ends,
            "capacity_kg_per_day": timeline.as_flow(added)[vintages, assets] * self._nameplate_per_flow[assets],
            "km": km,
            "capital": self._capital[vintages, assets],
            "annual_cost": timeline.horizon.yearly_cost(added)[vintages, assets],
        }
        return pd.DataFrame(columns)

    def _layout(self, period: int) -> ResultData:
        """The period's flows as `solve` would explain them, with what stands in place of what they need."""
        built_to_fit = explain_design(self.timeline.cases[period], self._designs[period])
        has_plant = self._standing_kg_per_day[period, self._plant_rows] > 0
        deliveries = built_to_fit.deliveries.drop(columns=_MONEY_AS_IF_BUILT_TO_FIT)
        return replace(
            built_to_fit,
            plants=self._sites(period, built_to_fit)[has_plant],
            candidates=built_to_fit.candidates.assign(chosen=has_plant),
            deliveries=self._with_idle_pipelines(period, deliveries),
            feed_flows=built_to_fit.feed_flows.drop(columns="annual_cost"),
            stations=built_to_fit.stations.drop(columns=_MONEY_AS_IF_BUILT_TO_FIT),
        )

    def _sites(self, period: int, built_to_fit: ResultData) -> pd.DataFrame:
        """A row for each site, with the capacity and the CAPEX of what stands there in the period."""
        sites = built_to_fit.candidates.drop(columns=["chosen", "off_road_km"])
        nameplate_kg_per_day = self._standing_kg_per_day[period] * self._nameplate_per_flow
        standing_capital = (self.timeline.horizon.stands[:, period] * self._capital).sum(axis=0)
        feed_by_running_plant = built_to_fit.plants.set_index("site")["feed_tonnes_per_year"]
        return sites.assign(
            capacity_kg_per_day=nameplate_kg_per_day[self._plant_rows],
            made_kg_per_day=self._designs[period].flows.made,
            feed_tonnes_per_year=sites["site"].map(feed_by_running_plant).fillna(0.0),
            capital=standing_capital[self._plant_rows],
        )

    def _with_idle_pipelines(self, period: int, deliveries: pd.DataFrame) -> pd.DataFrame:
        """The deliveries, and a row for each pipeline that stands but carries nothing."""
        first_pipeline = self.timeline.horizon.n_curves
        stands = self._standing_kg_per_day[period, first_pipeline:] > 0
        is_idle = stands & (self._designs[period].flows.piped == 0)
        if not is_idle.any():
            return deliveries
        geography = self.timeline.cases[period].geography
        assert geography
        idle = geography.pipes[is_idle].assign(mode=PIPELINE, kg_per_day=0.0)
        routes = geography.routes(list(idle["start"]), list(idle["end"]))
        return pd.concat([deliveries, gpd.GeoDataFrame(idle, geometry=routes, crs=LON_LAT)], ignore_index=True)


def stack_periods(frames: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """Join a frame of each period into one, whose first column is the period's number."""
    numbered = [frame.assign(period=number) for number, frame in enumerate(frames, start=1)]
    stacked = pd.concat(numbered, ignore_index=True)
    return stacked[["period", *stacked.columns.drop("period")]]
