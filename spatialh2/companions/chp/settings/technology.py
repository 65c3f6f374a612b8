"""A technology, and the capital curves of the equipment that it is made of."""

from typing import Annotated, Literal, Self, TypeVar

from pydantic import AfterValidator, Field, model_validator

from spatialh2.common.array_types import Floats
from spatialh2.companions.chp.settings.types import ROUNDING_TOLERANCE, Bounds, Fraction
from spatialh2.config.settings import Part
from spatialh2.config.types import Amount, Names, Number, Positive

# The fuel burned is the heat over this efficiency, so a lower limit would allow plants of almost any size.
_LEAST_HEAT_EFFICIENCY = 0.01

_Size = TypeVar("_Size", float, Floats)


def _require_concave(exponent: float) -> float:
    """Refuse diseconomies of scale. The exact Pareto front rests on capital that is concave in size."""
    if exponent > 1:
        raise ValueError(f"{exponent:g} would make a larger unit dearer per kW. Give a number from 0 to 1.")
    return exponent


class Equipment(Part):
    """The capital curve of one kind of equipment."""

    sized_by: Literal["heat", "power"]
    """Which of the plant's outputs sets its size."""
    capital: Amount
    """Its installed cost at the size `at_kw`."""
    at_kw: Annotated[Number, Field(ge=0.001)] = 1
    """The size that `capital` is for."""
    exponent: Annotated[Amount, AfterValidator(_require_concave)]
    """Capital grows as size to this power: 0 is a fixed sum, and 1 a fixed cost per kW."""

    def capital_for(self, size_kw: _Size) -> _Size:
        """The CAPEX of a unit of this size: capital * (size / at_kw)^exponent, as in Table 3 of Rezaei and Nasiri."""
        return self.capital * (size_kw / self.at_kw) ** self.exponent


class Technology(Part):
    """A kind of plant: its equipment, and the bounds within which its two efficiencies may be chosen."""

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
    def _check_has_a_design(self) -> Self:
        lowest_electric, _ = self.electric_efficiency
        lowest_heat, _ = self.heat_efficiency
        if lowest_heat < _LEAST_HEAT_EFFICIENCY:
            raise ValueError(f"the plant must make heat. Give a heat_efficiency of {_LEAST_HEAT_EFFICIENCY} or more.")
        lowest_total = lowest_electric + lowest_heat
        if lowest_total > self.max_total_efficiency + ROUNDING_TOLERANCE:
            raise ValueError(
                f"its lowest efficiencies add up to {lowest_total:g}, over the max_total_efficiency of "
                f"{self.max_total_efficiency:g}. Lower them, or raise the limit."
            )
        return self
