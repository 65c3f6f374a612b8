"""What a solve found, as frozen data. `Result` adds the ways to show and save it."""

from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import pandas as pd

from spatialh2.network.design import Design, Status
from spatialh2.network.problem import Problem
from spatialh2.numeric import DAYS_PER_YEAR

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
    "costs",
    "capital",
    "emissions",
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
    costs: pd.DataFrame
    capital: pd.DataFrame
    emissions: pd.DataFrame
    assumptions: pd.DataFrame
    fields: gpd.GeoDataFrame | None
    notes: tuple[str, ...]
    credits: tuple[str, ...]
    _design: Design
    _backdrop: gpd.GeoDataFrame | None
    _scenario_toml: str | None

    @property
    def problem(self) -> Problem:
        return self._design.problem

    @property
    def status(self) -> Status:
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
    def annual_cost(self) -> float:
        return self._design.annual_cost

    @property
    def sold_kg_per_day(self) -> float:
        return float(self._design.flows.sold.sum())

    @property
    def cost_per_kg(self) -> float | None:
        """None if nothing is built."""
        return self.annual_cost / (DAYS_PER_YEAR * self.sold_kg_per_day) if self.sold_kg_per_day else None

    @property
    def _has_positions(self) -> bool:
        return isinstance(self.centres, gpd.GeoDataFrame)

    def summary(self) -> dict[str, Any]:
        """The headline figures, as in summary.json."""
        engineered = not self.assumptions.empty
        by_mode = self._design.flows.sold.sum(axis=1).tolist()
        return {
            "name": self.name,
            "status": self.status,
            "price_per_kg": self.problem.base_price_per_kg,
            "profit_per_year": self.profit_per_year,
            "profit_bound_per_year": self.profit_bound_per_year,
            "gap": self.gap,
            "annual_cost": self.annual_cost,
            "cost_per_kg": self.cost_per_kg,
            "capital": float(self.capital["capital"].sum()) if engineered else None,
            "g_co2e_per_kg": float(self.emissions["g_co2e_per_kg"].sum())
            if engineered and self.sold_kg_per_day
            else None,
            "sold_kg_per_day": self.sold_kg_per_day,
            "sold_kg_per_day_by_mode": dict(zip(self.problem.modes, by_mode, strict=True)),
            "plants": pd.DataFrame(self.plants[["site", "capacity_kg_per_day"]]).to_dict("records"),
            "supply_tonnes_per_year": float(self.supply_points["tonnes_per_year"].sum()),
            "demand_kg_per_day": float(self.centres["demand_kg_per_day"].sum()),
            "solve_seconds": self._design.solve_seconds,
            "notes": list(self.notes),
        }
