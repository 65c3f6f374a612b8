"""A whole settings file of the heat and power model. Whatever it leaves out is filled in from the paper."""

from collections.abc import Mapping
from functools import cache
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from spatialh2 import examples
from spatialh2.common.constants import HOURS_PER_DAY, HOURS_PER_YEAR
from spatialh2.companions.chp.settings.fuel import Fuel
from spatialh2.companions.chp.settings.technology import Equipment, Technology
from spatialh2.companions.chp.settings.types import Fraction
from spatialh2.companions.shared.ranges import AcceptsRange
from spatialh2.companions.shared.settings import CompanionSettings, Currency
from spatialh2.config.settings import Part, TableSettings
from spatialh2.config.toml_files import read_toml
from spatialh2.config.types import Amount, DiscountRate, Names, Number
from spatialh2.economics.finance import capital_recovery_factor

# Every fuel is designed for at every price at once, so a higher limit would take more memory.
MOST_FUELS = 200
_PAPER = "Rezaei and Nasiri"
_HOURS_IN_A_LEAP_YEAR = HOURS_PER_YEAR + HOURS_PER_DAY


@cache
def paper() -> dict[str, Any]:
    """The paper's fuels, equipment and technologies, unchecked. They are written down once, in the bundled example."""
    return read_toml(examples.bundled(ChpSettings.EXAMPLE))


class Weights(Part):
    """The `[weights]` table: how much each criterion counts in TOPSIS."""

    cost: Amount = 1
    """The weight of the net cost of heat. Only the ratios between the weights matter."""
    co2: Amount = 1
    """The weight of gross, biogenic CO2. Zero treats it as neutral."""
    so2: Amount = 1
    """The weight of SO2."""

    @model_validator(mode="after")
    def _check_not_all_zero(self) -> Self:
        if not (self.cost or self.co2 or self.so2):
            raise ValueError("all are zero. Give at least one criterion a weight.")
        return self


class FuelTable(TableSettings):
    """The `[fuel_table]` table: a file with a row for each fuel."""

    @model_validator(mode="after")
    def _check_has_file(self) -> Self:
        if self.file is None:
            raise ValueError('it names no file. Add file = "fuels.csv", or remove the table.')
        return self


class ChpSettings(CompanionSettings):
    """Every setting of the heat and power model."""

    model: Literal["chp"] = "chp"
    """Which model the file is for."""
    currency: Currency = "CAD"
    """The sign or code of the money that every price is in. It is only a label: the paper's prices are in CAD."""
    heat_kw: Annotated[Number, Field(ge=0.1)]
    """The heat that the plant must deliver at full load."""
    full_load_hours: Annotated[Number, Field(ge=1, le=_HOURS_IN_A_LEAP_YEAR)]
    """The year's heat, divided by `heat_kw`."""
    electricity_price_per_kwh: Amount
    """What the plant is paid for its power."""
    heat_price_per_kwh: Amount = 0.05
    """What it is paid for its heat. The default is assumed. It moves what a plant can bear, and not the ranking."""
    discount_rate: DiscountRate = 0.0175
    """The yearly interest on capital."""
    life_years: Annotated[Number, Field(ge=1, le=200)] = 20
    """The years over which capital is repaid."""
    upkeep_share: Fraction = 0.025
    """Operation and maintenance each year, as a share of capital."""
    only_fuels: Names = ()
    """Compare just these fuels, by name or code."""
    only_technologies: Names = ()
    """Compare just these technologies, by name or code."""
    sweep_prices_per_kwh: Annotated[tuple[Amount, ...], AcceptsRange, Field(max_length=50)] = ()
    """Electricity prices at which to rank again: a list, or { min, max, step }. By default, 21 from zero to twice the
    price (to 0.24 if it is 0)."""
    front_points: Annotated[int, Field(strict=True, ge=1, le=100)] = 20
    """How many designs to list along each stretch of a Pareto front. TOPSIS chooses among them."""
    weights: Weights = Weights()
    """How much each criterion counts in the ranking."""
    equipment: Annotated[dict[str, Equipment], Field(max_length=100)] = {}
    """Capital curves by name. They change or add to the paper's: boiler, generator, steam turbine, gas turbine and
    engine."""
    technologies: Annotated[dict[str, Technology], Field(max_length=20)] = {}
    """The technologies by name. If none is given, the paper's five."""
    fuels: Annotated[dict[str, Fuel], Field(max_length=MOST_FUELS)] = {}
    """The fuels by name. If there is none and no `fuel_table`, the paper's eight."""
    fuel_table: FuelTable | None = None
    """A CSV or Excel table to take the place of the paper's fuels, with a `name` column and a fuel's keys."""

    EXAMPLE = "district-heat"
    ORIGINS = {
        "": ("assumed", "Not in the paper"),
        "electricity_price_per_kwh": ("paper", f"{_PAPER}, section 3.1"),
        "discount_rate": ("paper", f"{_PAPER}, section 3.1"),
        "life_years": ("paper", f"{_PAPER}, section 3.1"),
        "upkeep_share": ("paper", f"{_PAPER}, section 3.1"),
        "weights": ("paper", f"{_PAPER}, section 5"),
        "equipment": ("paper", f"{_PAPER}, Table 3; very low"),
        "technologies": ("paper", f"{_PAPER}, Tables 5 and 6"),
        "technologies.*.so2_removal": ("assumed", "No gas cleaning"),
        "technologies.boiler.max_total_efficiency": ("assumed", "No limit"),
        "fuels": ("paper", f"{_PAPER}, Tables 1 and 5"),
        "fuels.*.moisture": ("paper", f"{_PAPER}, section 3.1"),
        "fuels.*.price_per_wet_tonne": ("paper", f"{_PAPER}, Table 4"),
    }

    @property
    def annuity(self) -> float:
        """The capital recovery factor: the share of capital that is repaid each year, with interest.

        It is r / (1 - (1 + r)^-n) for the discount rate r and a life of n years, or 1 / n if r is zero.
        """
        return capital_recovery_factor(self.discount_rate, self.life_years)

    @property
    def heat_kwh_per_year(self) -> float:
        """The demand for heat: the capacity times the full-load hours."""
        return self.heat_kw * self.full_load_hours

    @model_validator(mode="before")
    @classmethod
    def _fill_from_paper(cls, data: Any) -> Any:
        """The user's equipment changes the paper's, but the user's technologies and fuels replace the paper's."""
        if not isinstance(data, Mapping):
            return data
        filled = dict(data)
        filled["equipment"] = _merge_tables(paper()["equipment"], data.get("equipment", {}))
        if data.get("technologies", {}) == {}:
            filled["technologies"] = paper()["technologies"]
        # The example writes out the paper's fuels. They must give way to a fuel table, just as if there were none.
        fuels = data.get("fuels", {})
        has_no_own_fuels = isinstance(fuels, Mapping) and fuels in ({}, paper()["fuels"])
        if has_no_own_fuels:
            filled["fuels"] = paper()["fuels"] if data.get("fuel_table") is None else {}
        return filled

    @model_validator(mode="after")
    def _check_fuels_and_names(self) -> Self:
        if self.fuels and self.fuel_table:
            raise ValueError("there are fuels of your own and a fuel_table. Move them into the table, or remove it.")
        if not all(name.strip() for name in (*self.fuels, *self.technologies)):
            raise ValueError("a fuel or technology has an empty name. Name it.")
        return self


def _merge_tables(base: Any, changes: Any) -> Any:
    """Lay `changes` over `base`, key by key at every depth. What is not a table on both sides is simply replaced."""
    if not (isinstance(base, Mapping) and isinstance(changes, Mapping)):
        return changes
    merged = dict(base)
    for key, change in changes.items():
        merged[key] = _merge_tables(base.get(key), change)
    return merged
