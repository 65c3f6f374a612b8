"""What a solve found, as frozen data. `Result` adds the ways to show and save it."""

from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import pandas as pd

from spatialh2.network.design import Design
from spatialh2.network.problem import Problem
from spatialh2.network.proof import Status

TABLES = (
    "plants",
    "terminals",
    "feed_flows",
    "deliveries",
    "pipelines",
    "stations",
    "supply_points",
    "candidates",
    "centres",
    "sources",
    "rivals",
    "costs",
    "capital",
    "emissions",
    "pathways",
    "assumptions",
)


@dataclass(frozen=True, eq=False, repr=False)
class Answer:
    name: str
    plants: pd.DataFrame
    terminals: pd.DataFrame
    feed_flows: pd.DataFrame
    deliveries: pd.DataFrame
    pipelines: pd.DataFrame
    stations: pd.DataFrame
    supply_points: pd.DataFrame
    candidates: pd.DataFrame
    centres: pd.DataFrame
    sources: pd.DataFrame
    rivals: pd.DataFrame
    costs: pd.DataFrame
    capital: pd.DataFrame
    emissions: pd.DataFrame
    pathways: pd.DataFrame
    assumptions: pd.DataFrame
    fields: gpd.GeoDataFrame | None
    notes: tuple[str, ...]
    credits: tuple[str, ...]
    inputs: tuple[dict[str, Any], ...]  # what each source held, with its hash
    entry_price_per_kg: float | None  # if nothing is built: the least price found at which something would be
    _figures: dict[str, Any]
    _design: Design
    _backdrop: gpd.GeoDataFrame | None
    _scenario_toml: str | None
    _run: dict[str, Any] | None  # how it was made. Version 0.1 did not record it

    @property
    def problem(self) -> Problem:
        return self._design.problem

    @property
    def status(self) -> Status:
        """Only "optimal" says that the gap asked for is proven. Any other status says why it is not."""
        return self._design.status

    @property
    def profit_per_year(self) -> float:
        return self._design.profit_per_year

    @property
    def profit_bound_per_year(self) -> float:
        """Proven: no design earns more."""
        return self._design.profit_bound_per_year

    @property
    def gap(self) -> float:
        """The bound less the profit, as a share of the annual cost."""
        return self._design.gap

    @property
    def gap_per_year(self) -> float:
        """The bound less the profit, in money."""
        return self._design.proof.money

    @property
    def gap_share_of_profit(self) -> float | None:
        """The bound less the profit, as a share of the profit. None unless that is above zero."""
        return self._design.proof.share_of_profit

    @property
    def annual_cost(self) -> float:
        return self._design.annual_cost

    @property
    def sold_kg_per_day(self) -> float:
        return float(self._design.flows.sold.sum())

    @property
    def cost_per_kg(self) -> float | None:
        """None if nothing is built."""
        return self._figures["cost_per_kg"]

    @property
    def _has_positions(self) -> bool:
        return isinstance(self.centres, gpd.GeoDataFrame)
