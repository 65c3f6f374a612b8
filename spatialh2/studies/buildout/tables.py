"""A schedule as tidy frames, and as one layout for each period."""

from dataclasses import dataclass, replace
from functools import cached_property

import geopandas as gpd
import numpy as np
import pandas as pd

from spatialh2.assembly.multiperiod import Periods
from spatialh2.common.array_types import Floats
from spatialh2.common.constants import PIPELINE
from spatialh2.common.geodesy import LON_LAT
from spatialh2.network.design import Design
from spatialh2.network.multiperiod.schedule import Schedule
from spatialh2.postprocess.explain import explain_design
from spatialh2.postprocess.kpis import key_figures
from spatialh2.postprocess.result_data import ResultData

_ASSETS = {"plant": "plant", "terminal": "terminal", "local": "city_pipes", "pipe": "pipeline"}
_MONEY_AS_IF_BUILT_TO_FIT = ["annual_cost", "capital"]


@dataclass(frozen=True, eq=False)
class ScheduleTables:
    path: Periods
    schedule: Schedule
    start_year: int

    @cached_property
    def designs(self) -> list[Design]:
        """Each period's flows on its own problem, and so through the audit of `solve` once more."""
        designs = []
        for case, running in zip(self.path.cases, self.schedule.periods, strict=True):
            flows = replace(running, arrays=case.problem.arrays)
            # The proof is of the whole plan. A period's own bound and status are never shown.
            designs.append(Design(case.problem, flows, flows.profit, "optimal", 0))
        return designs

    @cached_property
    def _capital(self) -> Floats:
        return self.path.capital(self.schedule.added)

    @cached_property
    def _standing(self) -> Floats:
        return self.path.as_flow(self.schedule.capacity)

    @cached_property
    def _nameplate(self) -> Floats:
        """By asset: its rated capacity for each kg a day that it can carry on average."""
        sites, rated = self.path.cases[0].problem.sites, np.full(self._capital.shape[1], np.nan)
        for (kind, _), rows, _ in self.path.groups:
            if kind in ("plant", "terminal"):
                rated[rows] = [1 / (site if kind == "plant" else sites[0]).capacity_factor for site in sites]
        return rated

    def periods(self) -> pd.DataFrame:
        horizon, plants, rows = self.path.horizon, self.path.groups[0].rows, []
        standing = np.einsum("uta,ua->t", horizon.stands, horizon.yearly_cost(self.schedule.added))
        for t, (case, design, flows) in enumerate(
            zip(self.path.cases, self.designs, self.schedule.periods, strict=True)
        ):
            assert case.scenario
            figures, profit = key_figures(case, design), flows.profit - standing[t]
            by_source = figures["sold_kg_per_day_by_source"]
            rows.append(
                {
                    "period": t + 1,
                    "start_year": self.start_year + self.path.starts[t],
                    "years": self.path.years[t],
                    "fleet_share": case.scenario.demand.fleet_share,
                    **{key: figures[key] for key in ("price_per_kg", "demand_kg_per_day", "sold_kg_per_day")},
                    **{f"by_{mode}_kg_per_day": kg for mode, kg in figures["sold_kg_per_day_by_mode"].items()},
                    **{f"from_{source}_kg_per_day": kg for source, kg in by_source.items() if len(by_source) > 1},
                    "capacity_kg_per_day": self._standing[t, plants] @ self._nameplate[plants],
                    "capital": self._capital[t].sum(),
                    "revenue_per_year": flows.profit + flows.annual_cost,
                    "running_cost_per_year": flows.annual_cost,
                    "standing_cost_per_year": standing[t],
                    "profit_per_year": profit,
                    "present_value": profit * horizon.weights[t],
                    "g_co2e_per_kg": np.nan if figures["g_co2e_per_kg"] is None else figures["g_co2e_per_kg"],
                }
            )
        return pd.DataFrame(rows)

    def additions(self) -> pd.DataFrame:
        path, added, parts = self.path, self.schedule.added, []
        first = path.cases[0]
        assert first.geography
        yearly, ends = path.horizon.yearly_cost(added), path.starts + path.years
        kept_until = np.where(path.horizon.stands, ends[None, :, None], 0).max(axis=1)
        last_year = (
            self.start_year - 1 + np.maximum(kept_until, np.ceil(path.starts[:, None] + path.life_years)).astype(int)
        )
        for (kind, mode), rows, places in path.groups:
            vintages, at = np.nonzero(added[:, rows])
            cells = vintages, rows[at]
            km = first.geography.pipes["km"].to_numpy()[at] if kind == "pipe" else path.city_pipe_km(added)[cells]
            columns = {
                "period": vintages + 1,
                "start_year": self.start_year + path.starts[vintages],
                "last_year": last_year[cells],
                "asset": _ASSETS[kind],
                "mode": mode,
                "place": np.array(
                    [first.problem.pipelines[n].start if kind == "pipe" else places[n] for n in at], object
                ),
                "to": np.array(places, object)[at] if kind == "pipe" else "",
                "capacity_kg_per_day": path.as_flow(added)[cells] * self._nameplate[rows[at]],
                "km": km,
                "capital": self._capital[cells],
                "annual_cost": yearly[cells],
            }
            parts.append(pd.DataFrame(columns))
        return pd.concat(parts).sort_values("period", kind="stable", ignore_index=True)

    @cached_property
    def layouts(self) -> list[ResultData]:
        """For maps and frames only: their costs and figures are those of a network built to fit that period."""
        return [self._layout(t) for t in range(len(self.designs))]

    def _layout(self, period: int) -> ResultData:
        case, design, capacity = self.path.cases[period], self.designs[period], self._standing[period]
        assert case.geography
        result, plants = explain_design(case, design), self.path.groups[0].rows
        standing = capacity[plants] > 0
        sites = result.candidates.drop(columns=["chosen", "off_road_km"]).assign(
            capacity_kg_per_day=(capacity * self._nameplate)[plants],
            made_kg_per_day=design.flows.made,
            feed_tonnes_per_year=result.candidates["site"]
            .map(result.plants.set_index("site")["feed_tonnes_per_year"])
            .fillna(0.0),
            capital=(self.path.horizon.stands[:, period] * self._capital).sum(axis=0)[plants],
        )
        deliveries = result.deliveries.drop(columns=_MONEY_AS_IF_BUILT_TO_FIT)
        if (unused := (capacity[self.path.horizon.n_curves :] > 0) & (design.flows.piped == 0)).any():
            idle = case.geography.pipes[unused].assign(mode=PIPELINE, kg_per_day=0.0)
            lines = case.geography.routes(list(idle["start"]), list(idle["end"]))
            deliveries = pd.concat([deliveries, gpd.GeoDataFrame(idle, geometry=lines, crs=LON_LAT)], ignore_index=True)
        return replace(
            result,
            plants=sites[standing],
            candidates=result.candidates.assign(chosen=standing),
            deliveries=deliveries,
            feed_flows=result.feed_flows.drop(columns="annual_cost"),
            stations=result.stations.drop(columns=_MONEY_AS_IF_BUILT_TO_FIT),
        )

    def by_period(self, table: str) -> pd.DataFrame:
        frames = [getattr(layout, table).assign(period=t + 1) for t, layout in enumerate(self.layouts)]
        whole = pd.concat(frames, ignore_index=True)
        return whole[["period", *whole.columns.drop("period")]]
