"""Where plants may be built."""

from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from spatialh2.common.limits import MOST_SITES
from spatialh2.config.types import Amount, Count, Names, Positive, Source, as_list
from spatialh2.scenario.layers import LayerSettings


class Exclusion(LayerSettings):
    """A layer of places where no plant may stand, such as parks or flood plains."""

    file: Source
    """The places, as polygons, lines or points. In Python, also a frame."""
    within_km: Amount = 0.0
    """Keep this far from them."""


class Sites(LayerSettings):
    """Where a gasifier may be built, how large, and at what local prices."""

    file: Source = None
    """Candidate sites of your own. In Python, also a frame."""
    name_column: str | None = None
    """The column that names them. By default: name, site or id."""
    count: Annotated[Count, Field(le=MOST_SITES)] | None = None
    """Instead of file: propose this many candidates. Seven if neither is given."""
    exclude: Annotated[tuple[Exclusion, ...], BeforeValidator(as_list)] = ()
    max_people_per_km2: Positive = 500.0
    """No site is proposed where people live more densely than this (assumed)."""
    force: Names = ()
    """Sites that must get a plant."""
    forbid: Names = ()
    """Sites that must not."""
    min_kg_per_day: Positive = 10_000.0
    """The least capacity of a forced plant (assumed)."""
    least_kg_per_day: Amount | None = None
    """The least capacity of any gasifier that is built, or 0 for none. By default, the preset's."""
    max_kg_per_day: Positive | None = None
    """The most capacity of any gasifier. By default, the preset's. Other sources have limits of their own."""
    electricity_per_kwh_column: str | None = None
    """The column with the price of power at each site, for its plant and terminals. An empty cell takes `[costs]`'s."""
    grid_g_co2e_per_kwh_column: str | None = None
    """The column with the emissions of that power, likewise."""
    capital_factor_column: str | None = None
    """The column with what multiplies the investment in each site's plant and terminals, likewise."""
    electricity_per_kwh: dict[str, Amount] = {}
    """The price of power by site name, such as { Richmond = 0.15 }. It comes before the column."""
    grid_g_co2e_per_kwh: dict[str, Amount] = {}
    """The emissions of power by site name, likewise."""
    capital_factor: dict[str, Positive] = {}
    """The capital factor by site name, likewise."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.file is not None and self.count is not None:
            raise ValueError("give either file or count, not both.")
        if both := set(self.force) & set(self.forbid):
            raise ValueError(f"{sorted(both)} cannot be both forced and forbidden. Remove one.")
        if self.force and self.max_kg_per_day is not None and self.min_kg_per_day > self.max_kg_per_day:
            raise ValueError(f"min_kg_per_day ({self.min_kg_per_day:g}) is above max_kg_per_day. Lower it.")
        if self.max_kg_per_day is not None and (self.least_kg_per_day or 0) > self.max_kg_per_day:
            raise ValueError(f"least_kg_per_day ({self.least_kg_per_day:g}) is above max_kg_per_day. Lower it.")
        for price in local_price_columns(self):
            if self.file is None:
                raise ValueError(f"{price}_column needs a file. For proposed sites, give {price} by site name.")
        return self


def local_price_columns(sites: Sites) -> dict[str, str]:
    """The column of the sites file that holds each price, for the prices that have one."""
    columns = {
        "electricity_per_kwh": sites.electricity_per_kwh_column,
        "grid_g_co2e_per_kwh": sites.grid_g_co2e_per_kwh_column,
        "capital_factor": sites.capital_factor_column,
    }
    return {price: column for price, column in columns.items() if column is not None}


def local_prices_by_name(sites: Sites) -> dict[str, dict[str, float]]:
    """For each price that a site may have of its own, the values that the scenario gives by site name."""
    return {
        "electricity_per_kwh": sites.electricity_per_kwh,
        "grid_g_co2e_per_kwh": sites.grid_g_co2e_per_kwh,
        "capital_factor": sites.capital_factor,
    }
