"""The tables within the settings: a fuel, a capital curve, a technology and the weights."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from spatialh2.companions.chp.settings.heating_value import dry_heat_mj_per_kg, moisture_limit, wet_heat_mj_per_kg
from spatialh2.config.settings import Part
from spatialh2.config.types import Amount, Names, Number, Positive

_WORST_ANALYSIS = 0.1  # how far from 1 the fractions may add up; the paper's peat is 0.07 over
_LEAST_HEAT_EFFICIENCY = 0.01
_ROUNDING = 1e-9


def _not_percent(value: float) -> float:
    if value > 1:
        raise ValueError(f"{value:g} is over 1. Give a fraction: for {value:g}%, write {value / 100:g}.")
    return value


def _as_bounds(value: Any) -> Any:
    if not isinstance(value, list | tuple):
        return value, value
    if len(value) != 2:
        raise ValueError("give one number, or two as [lowest, highest].")
    return value


def _in_order(bounds: tuple[float, float]) -> tuple[float, float]:
    if bounds[0] > bounds[1]:
        raise ValueError(f"{bounds[0]:g} is above {bounds[1]:g}. Write the lowest first.")
    return bounds


def _concave(exponent: float) -> float:
    if exponent > 1:
        raise ValueError(f"{exponent:g} would make a larger unit dearer per kW. Give a number from 0 to 1.")
    return exponent


Fraction = Annotated[Amount, AfterValidator(_not_percent)]
Bounds = Annotated[tuple[Fraction, Fraction], BeforeValidator(_as_bounds), AfterValidator(_in_order)]


class Fuel(Part):
    code: str = ""
    """A short label, such as the paper's F1."""
    carbon: Annotated[Positive, AfterValidator(_not_percent)]
    """A fraction of the dry mass."""
    hydrogen: Fraction
    """A fraction of the dry mass."""
    oxygen: Fraction
    """A fraction of the dry mass."""
    nitrogen: Fraction
    """A fraction of the dry mass."""
    sulphur: Fraction
    """A fraction of the dry mass."""
    ash: Fraction | None = None
    """A fraction of the dry mass. It serves to check that the analysis adds up; by default, it is the rest."""
    moisture: Fraction
    """Water as a fraction of the wet mass."""
    price_per_wet_tonne: Number
    """Delivered to the plant. A gate fee is a negative price."""

    @property
    def total(self) -> float:
        """The sum of the dry fractions that are given."""
        return self.carbon + self.hydrogen + self.oxygen + self.nitrogen + self.sulphur + (self.ash or 0)

    @property
    def imbalance(self) -> float:
        return max(self.total - 1, 0) if self.ash is None else abs(self.total - 1)

    @property
    def heat_mj_per_kg(self) -> float:
        """The net heating value of the fuel as it is burned."""
        return wet_heat_mj_per_kg(self._dry_mj_per_kg(), self.moisture)

    def _dry_mj_per_kg(self) -> float:
        return dry_heat_mj_per_kg(self.carbon, self.hydrogen, self.oxygen, self.nitrogen, self.sulphur)

    @model_validator(mode="after")
    def _burns(self) -> Self:
        if self.imbalance > _WORST_ANALYSIS + _ROUNDING:
            raise ValueError(
                f"its elements and ash add up to {self.total:.4g}, not 1. Give each as a fraction of the dry mass, "
                "with none in percent."
            )
        if self._dry_mj_per_kg() <= _ROUNDING:
            raise ValueError("it gives no heat even when dry. Check its carbon, hydrogen and oxygen.")
        if self.heat_mj_per_kg <= _ROUNDING:
            raise ValueError(
                f"too wet to burn. Its moisture is {self.moisture:g}, and from "
                f"{moisture_limit(self._dry_mj_per_kg()):.3f} up the water takes all the heat. Dry it, or leave it out."
            )
        return self


class Equipment(Part):
    sized_by: Literal["heat", "power"]
    """Which of the plant's outputs sets its size."""
    capital: Amount
    """Its installed cost at the size `at_kw`."""
    at_kw: Annotated[Number, Field(ge=0.001)] = 1
    """The size that `capital` is for."""
    exponent: Annotated[Amount, AfterValidator(_concave)]
    """Capital grows as size to this power: 0 is a fixed sum, and 1 a fixed cost per kW."""


class Technology(Part):
    code: str = ""
    """A short label, such as the paper's T1."""
    equipment: Annotated[Names, Field(min_length=1, max_length=20)]
    """The names of the capital curves that add up to its capital."""
    electric_efficiency: Bounds = (0, 0)
    """Power as a share of the fuel's net heating value: [lowest, highest], or one number."""
    heat_efficiency: Bounds
    """Useful heat as a share of the fuel's net heating value: [lowest, highest], or one number."""
    max_total_efficiency: Fraction = 1
    """The most that the two efficiencies may add up to."""
    so2_removal: Fraction = 0
    """The share of the SO2 that is caught."""
    largest_kw: Positive | None = None
    """The largest plant known, in heat plus power. A larger one is still ranked, with a note."""

    @model_validator(mode="after")
    def _has_a_design(self) -> Self:
        if self.heat_efficiency[0] < _LEAST_HEAT_EFFICIENCY:
            raise ValueError(f"the plant must make heat. Give a heat_efficiency of {_LEAST_HEAT_EFFICIENCY} or more.")
        if (least := self.electric_efficiency[0] + self.heat_efficiency[0]) > self.max_total_efficiency + _ROUNDING:
            raise ValueError(
                f"its lowest efficiencies add up to {least:g}, over the max_total_efficiency of "
                f"{self.max_total_efficiency:g}. Lower them, or raise the limit."
            )
        return self


class Weights(Part):
    cost: Amount = 1
    """The weight of the net cost of heat. Only the ratios between the weights matter."""
    co2: Amount = 1
    """The weight of gross, biogenic CO2. Zero treats it as neutral."""
    so2: Amount = 1
    """The weight of SO2."""

    @model_validator(mode="after")
    def _not_all_zero(self) -> Self:
        if not (self.cost or self.co2 or self.so2):
            raise ValueError("all are zero. Give at least one criterion a weight.")
        return self
