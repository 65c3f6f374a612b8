"""The yearly balance of plants that meet the demand for heat."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from spatialh2.common.array_types import Floats
from spatialh2.companions.chp.settings.document import ChpSettings
from spatialh2.companions.chp.settings.heating_value import CO2_PER_CARBON, KWH_PER_GJ, SO2_PER_SULPHUR

_FIGURES = (
    "heat_cost_per_kwh",
    "co2_tonnes_per_year",
    "so2_tonnes_per_year",
    "electric_efficiency",
    "heat_efficiency",
    "power_kw",
    "electricity_kwh_per_year",
    "capital",
    "wet_tonnes_per_year",
    "dry_tonnes_per_year",
)


@dataclass(frozen=True, eq=False)
class Plants:
    """Many plants of one technology. The arrays broadcast over three axes: electricity price, fuel and design."""

    settings: ChpSettings
    technology: str
    fuel: Mapping[str, NDArray[Any]]
    electricity_price_per_kwh: Floats
    electric_efficiency: Floats
    heat_efficiency: Floats

    def at(self, electric: Floats, heat: Floats) -> Self:
        return replace(self, electric_efficiency=electric, heat_efficiency=heat)

    @property
    def power_kw(self) -> Floats:
        return self.settings.heat_kw * self.electric_efficiency / self.heat_efficiency

    @property
    def electricity_kwh_per_year(self) -> Floats:
        return self.power_kw * self.settings.full_load_hours

    @property
    def capital(self) -> Floats:
        kw = {"heat": np.asarray(self.settings.heat_kw), "power": self.power_kw}
        curves = [self.settings.equipment[name] for name in self.settings.technologies[self.technology].equipment]
        return np.asarray(sum(curve.capital * (kw[curve.sized_by] / curve.at_kw) ** curve.exponent for curve in curves))

    @property
    def wet_tonnes_per_year(self) -> Floats:
        return self.settings.heat_kwh_per_year / self.heat_efficiency / (self.fuel["net_heat_mj_per_kg"] * KWH_PER_GJ)

    @property
    def dry_tonnes_per_year(self) -> Floats:
        return self.wet_tonnes_per_year * (1 - self.fuel["moisture"])

    @property
    def heat_cost_per_kwh(self) -> Floats:
        """Net of the sales of power, so it may be negative."""
        owning = self.capital * (self.settings.annuity + self.settings.upkeep_share)
        fuel = self.fuel["price_per_wet_tonne"] * self.wet_tonnes_per_year
        sales = self.electricity_price_per_kwh * self.electricity_kwh_per_year
        return (owning + fuel - sales) / self.settings.heat_kwh_per_year

    @property
    def co2_tonnes_per_year(self) -> Floats:
        return self.dry_tonnes_per_year * self.fuel["carbon"] * CO2_PER_CARBON

    @property
    def so2_tonnes_per_year(self) -> Floats:
        escaping = 1 - self.settings.technologies[self.technology].so2_removal
        return self.dry_tonnes_per_year * self.fuel["sulphur"] * SO2_PER_SULPHUR * escaping

    def criteria(self) -> Floats:
        """Cost, CO2 and SO2 along a new last axis."""
        figures = self.heat_cost_per_kwh, self.co2_tonnes_per_year, self.so2_tonnes_per_year
        return np.stack(np.broadcast_arrays(*figures), axis=-1)

    def frame(self) -> pd.DataFrame:
        columns = {
            "fuel": self.fuel["fuel"],
            "technology": np.array(self.technology, object),
            "fuel_code": self.fuel["fuel_code"],
            "technology_code": np.array(self.settings.technologies[self.technology].code, object),
            **{name: getattr(self, name) for name in _FIGURES},
        }
        flat = (column.ravel() for column in np.broadcast_arrays(*columns.values()))
        return pd.DataFrame(dict(zip(columns, flat, strict=True)))
