"""What a solve found, as frozen data. The reports draw on it, and `Result` is its public face."""

from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import pandas as pd

from spatialh2.assembly.case import Case
from spatialh2.common.errors import InputError
from spatialh2.config.run_record import Run
from spatialh2.network.design import Design
from spatialh2.network.problem import Problem

NO_POSITIONS = "Not every place in the problem has a lon and lat, so there is no map and no GeoPackage."


@dataclass(frozen=True, eq=False, repr=False)
class ResultFields:
    """The fields that users see. `Result` says what each holds."""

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
    stores: pd.DataFrame
    co2_routes: pd.DataFrame
    costs: pd.DataFrame
    capital: pd.DataFrame
    emissions: pd.DataFrame
    pathways: pd.DataFrame
    assumptions: pd.DataFrame
    fields: gpd.GeoDataFrame | None
    notes: tuple[str, ...]
    credits: tuple[str, ...]
    inputs: tuple[dict[str, Any], ...]
    entry_price_per_kg: float | None


@dataclass(frozen=True, eq=False, repr=False)
class ResultData(ResultFields):
    """The fields that users see, and what else the reports need."""

    kpis: dict[str, Any]  # as `key_figures` gives them
    design: Design
    backdrop: gpd.GeoDataFrame | None  # the roads and outlines under the map
    left_out: pd.DataFrame  # a row for each thing that was left out of the inputs
    scenario_toml: str | None
    run: Run | None  # how it was made. Version 0.1 did not record it
    case: Case | None = None  # what it was made from. A saved result does not keep that

    @property
    def problem(self) -> Problem:
        """The problem that was solved."""
        return self.design.problem

    @property
    def sold_kg_per_day(self) -> float:
        """All that is sold, as a yearly average."""
        return float(self.design.flows.sold.sum())

    @property
    def cost_per_kg(self) -> float | None:
        """The levelised cost of what is sold, or None if nothing is."""
        return self.kpis["cost_per_kg"]

    @property
    def currency(self) -> str:
        """The sign or code that money is shown with."""
        return str(self.kpis["currency"])

    @property
    def is_runner_up(self) -> bool:
        """Whether it is an alternative to a better design."""
        return bool(self.run and self.run.get("runner_up"))

    @property
    def has_positions(self) -> bool:
        """Whether every place has a longitude and latitude, so that there can be a map."""
        return isinstance(self.centres, gpd.GeoDataFrame)


def require_positions(data: ResultData) -> ResultData:
    """The same data, if it can be drawn on a map."""
    if not data.has_positions:
        raise InputError(NO_POSITIONS)
    return data
