"""An exploration as frames: the designs side by side, the ranking of sites, and what the designs share."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, get_args

import numpy as np
import pandas as pd

from spatialh2.assembly.case import Case, workings_of
from spatialh2.common.natural_order import in_natural_order, natural_key
from spatialh2.network.alternatives.exploring import Exploration, Need, Standing
from spatialh2.network.alternatives.findings import Found
from spatialh2.network.alternatives.places import Places
from spatialh2.postprocess.pipe_table import pipe_table
from spatialh2.postprocess.result_data import ResultData
from spatialh2.studies.alternatives.searching import place_names, places_of
from spatialh2.studies.outcomes import NAME_SEPARATOR, outcome_row

IMPOSSIBLE = "impossible"  # the status of a site at which no design has a plant
PLANT = "plant"
PIPELINE = "pipeline"

_DESIGN_FIGURES = ("annual_cost", "cost_per_kg", "sold_kg_per_day", "capacity_kg_per_day", "capital")
# A plant within this share of its least size is at it. It is well over the audit's tolerance.
_LEAST_SIZE_TOLERANCE = 1e-4


@dataclass(frozen=True, eq=False)
class Tables:
    """Makes each frame. `results` are those of the listed designs."""

    case: Case
    exploration: Exploration
    results: Sequence[ResultData]

    @cached_property
    def _names(self) -> list[str]:
        return place_names(self.case)

    @cached_property
    def _places(self) -> Places:
        return places_of(self.case)

    def sites_of(self, found: Found) -> list[str]:
        """The names of the places at which a design builds."""
        return in_natural_order(self._names[place] for place in found.places)

    def designs(self) -> pd.DataFrame:
        """A row for each listed design."""
        rows = []
        for rank, (standing, result) in enumerate(zip(self.exploration.listed, self.results, strict=True), start=1):
            figures = outcome_row(self.case, result.design)
            row = {"rank": rank, "sites": figures["sites"], **self._profit_figures(standing)}
            row |= {name: _number(figures[name]) for name in _DESIGN_FIGURES}
            row["modes"] = figures["modes"]
            row["pipeline_km"] = result.pipelines["km"].sum(skipna=False) if self.case.geography else math.nan
            row["g_co2e_per_kg"] = _number(figures["g_co2e_per_kg"])
            rows.append(row | {"status": standing.status})
        return pd.DataFrame(rows)

    def site_ranking(self) -> pd.DataFrame:
        """A row for each place, with its position if it has one."""
        rows = [self._site_row(place, standing) for place, standing in enumerate(self.exploration.by_place)]
        rows.sort(key=_best_site_first)
        positions = self.results[0].candidates.filter(["site", "lon", "lat", "geometry"])
        ranking = pd.DataFrame(rows)
        # The positions go on the left, so that a GeoDataFrame stays one.
        located = positions.merge(ranking, on="site", how="right")
        return located[[*ranking.columns, *positions.columns.drop("site")]]

    def shared(self) -> pd.DataFrame:
        """The plants and then the pipes, the needed ones first."""
        plant_needs = {self._names[place]: need for place, need in self.exploration.place_needs.items()}
        rows = []
        for need in get_args(Need):
            sites = in_natural_order(site for site in plant_needs if plant_needs[site] == need)
            rows += [(PLANT, site, "", math.nan, need) for site in sites]
            rows += [(PIPELINE, line.start, line.end, line.km, need) for line in self._lines(need)]
        table = pd.DataFrame(rows, columns=["part", "start", "end", "km", "need"])
        return table.astype({"km": float})

    def _lines(self, need: Need) -> Iterable[Any]:
        """The stretches of the best design's pipelines that have this need. One of no length only joins two others."""
        needs = self.exploration.link_needs
        has_need = np.array([needs.get(link) == need for link in self._places.link_of_pipe], bool)
        if not has_need.any():
            return []
        design = self.results[0].design
        lines = pipe_table(self.case, design, workings_of(self.case).ledger.bills(design), among=has_need)
        return lines[lines["km"] != 0].itertuples()

    def _site_row(self, place: int, standing: Standing) -> dict[str, Any]:
        row = {"site": self._names[place], **self._profit_figures(standing)}
        if standing.best is None:
            status = IMPOSSIBLE if standing.bound == -math.inf else standing.status
            return row | {"capacity_kg_per_day": math.nan, "smallest_allowed": False, "sites": "", "status": status}
        made = self.exploration.findings.flows_of(standing.best).made
        site = int(np.where(self._places.of_site == place, made, 0).argmax())
        least_kg_per_day = self._places.least_sizes(self.exploration.least_kg_per_day)[site]
        return row | {
            "capacity_kg_per_day": made[site] / self.case.problem.sites[site].capacity_factor,
            "smallest_allowed": bool(made[site] <= least_kg_per_day * (1 + _LEAST_SIZE_TOLERANCE)),
            "sites": NAME_SEPARATOR.join(self.sites_of(standing.best)),
            "status": standing.status,
        }

    def _profit_figures(self, standing: Standing) -> dict[str, float]:
        profit = standing.best.profit_per_year if standing.best else math.nan
        given_up = self.exploration.findings.best.profit_per_year - profit
        cost_scale = self.exploration.cost_scale
        return {
            "profit_per_year": profit,
            "profit_bound_per_year": standing.bound if math.isfinite(standing.bound) else math.nan,
            "gives_up_per_year": given_up,
            "gives_up_share": given_up / cost_scale if cost_scale else 0.0 * given_up,
        }


def _number(figure: float | None) -> float:
    return math.nan if figure is None else float(figure)


def _best_site_first(row: dict[str, Any]) -> tuple[float, Any]:
    given_up = row["gives_up_per_year"]
    return (math.inf if math.isnan(given_up) else given_up, natural_key(row["site"]))
