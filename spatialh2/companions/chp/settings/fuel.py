"""A fuel: its ultimate analysis, moisture and price."""

from typing import Self

from pydantic import model_validator

from spatialh2.companions.chp.settings.heating_value import dry_heat_mj_per_kg, moisture_limit, wet_heat_mj_per_kg
from spatialh2.companions.chp.settings.types import ROUNDING_TOLERANCE, Fraction, PositiveFraction
from spatialh2.config.settings import Part
from spatialh2.config.types import Number

# How far from 1 an analysis may add up. A tighter limit would catch more slips, but the paper's peat is 0.07 over.
_GREATEST_ANALYSIS_ERROR = 0.1


class Fuel(Part):
    """One fuel, from the settings or from a row of a fuel table."""

    code: str = ""
    """A short label, such as the paper's F1."""
    carbon: PositiveFraction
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
    def analysis_total(self) -> float:
        """The sum of the dry fractions that are given."""
        return self.carbon + self.hydrogen + self.oxygen + self.nitrogen + self.sulphur + (self.ash or 0)

    @property
    def analysis_error(self) -> float:
        """How far the analysis is from adding up to 1. If no ash is given, a shortfall is the ash and no error."""
        excess = self.analysis_total - 1
        if self.ash is None:
            return max(excess, 0)
        return abs(excess)

    @property
    def dry_heat_mj_per_kg(self) -> float:
        """The net heating value of the dry matter."""
        return dry_heat_mj_per_kg(
            carbon=self.carbon,
            hydrogen=self.hydrogen,
            oxygen=self.oxygen,
            nitrogen=self.nitrogen,
            sulphur=self.sulphur,
        )

    @property
    def net_heat_mj_per_kg(self) -> float:
        """The net heating value of the fuel as it is burned."""
        return wet_heat_mj_per_kg(self.dry_heat_mj_per_kg, self.moisture)

    @model_validator(mode="after")
    def _check_burns(self) -> Self:
        if self.analysis_error > _GREATEST_ANALYSIS_ERROR + ROUNDING_TOLERANCE:
            raise ValueError(
                f"its elements and ash add up to {self.analysis_total:.4g}, not 1. Give each as a fraction of the dry "
                "mass, with none in percent."
            )
        if self.dry_heat_mj_per_kg <= ROUNDING_TOLERANCE:
            raise ValueError("it gives no heat even when dry. Check its carbon, hydrogen and oxygen.")
        if self.net_heat_mj_per_kg <= ROUNDING_TOLERANCE:
            limit = moisture_limit(self.dry_heat_mj_per_kg)
            raise ValueError(
                f"too wet to burn. Its moisture is {self.moisture:g}, and from {limit:.3f} up the water takes all the "
                "heat. Dry it, or leave it out."
            )
        return self
