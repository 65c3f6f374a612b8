"""The tables of a plan's settings file."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import Field, PlainValidator, model_validator

from spatialh2.config.settings import Part
from spatialh2.config.types import Amount, Count, Fraction, Names, Number, Positive, Share, UnderOne

MOST_PERIODS = 200
_LARGEST_IN_A_SERIES = 1e7


def _by_period(value: Any) -> float | tuple[float, ...]:
    listed = isinstance(value, list | tuple)
    for each in value if listed else [value]:
        if isinstance(each, bool) or not isinstance(each, int | float) or not 0 <= each <= _LARGEST_IN_A_SERIES:
            raise ValueError(
                f"{each!r:.40} is not a number from 0 to {_LARGEST_IN_A_SERIES:,.0f}. "
                "Give one, or a list with one for each period."
            )
    return tuple(map(float, value)) if listed else float(value)


def _limit(value: Any) -> float | tuple[float, ...] | str:
    if isinstance(value, str | float) and value in ("unlimited", math.inf):
        return "unlimited"
    try:
        return _by_period(value)
    except ValueError as error:
        raise ValueError(f'{error} For no limit, write "unlimited".') from None


Series = Annotated[float | tuple[float, ...], PlainValidator(_by_period)]
Limit = Annotated[float | tuple[float, ...] | Literal["unlimited"], PlainValidator(_limit)]
Kilotonnes = Annotated[Amount, Field(le=_LARGEST_IN_A_SERIES)]
Years = Annotated[Number, Field(ge=0.01, le=1000)]
KwhPerKg = Annotated[Number, Field(ge=0.01, le=100)]
Name = Annotated[str, Field(min_length=1, max_length=80)]


class Demand(Part):
    kt_per_year: Series | None = None
    """The hydrogen that must be supplied at home: one figure, or a list by period. Or give the S-curve below."""
    saturation_kt_per_year: Kilotonnes | None = None
    """The level at which an S-curve (logistic) of demand flattens out. The curve is read at each period's middle."""
    midpoint_years: Annotated[Number, Field(ge=-1000, le=1000)] | None = None
    """How long after the plan's start the curve is at half that level."""
    spread_years: Years | None = None
    """How slowly the curve rises: it takes 4.4 times this to go from 10% to 90%."""

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        curve = [each is not None for each in (self.saturation_kt_per_year, self.midpoint_years, self.spread_years)]
        if not (all(curve) if self.kt_per_year is None else not any(curve)):
            raise ValueError("give either kt_per_year, or all of saturation_kt_per_year, midpoint_years, spread_years.")
        return self


class Hydrogen(Part):
    price_per_kg: Amount
    """What hydrogen sells for. At 0, the plan is the one of least cost."""
    export_price_per_kg: Amount | None = None
    """What exports fetch, if not `price_per_kg`."""
    import_price_per_kg: Amount | None = None
    """What imports cost. Needed if any are allowed."""
    price_factor: Series = 1.0
    """Multiplies all three prices: one figure, or a list by period."""
    import_limit_kt_per_year: Limit = 0.0
    """The most that can be imported: one figure, a list by period, or "unlimited"."""
    export_limit_kt_per_year: Limit = 0.0
    """The most that can be exported, likewise. No period has both imports and exports."""
    kwh_per_kg: KwhPerKg = 39.4
    """The heating value that turns energy into mass: the higher one, to match the feedstocks'."""
    import_kg_co2_per_kg: Number = 0.0
    """Emissions from making and shipping imported hydrogen. The paper counts none."""
    reference_kg_co2_per_kg: Annotated[Number, Field(ge=0.001)] = 12.5
    """Emissions of the hydrogen that the environmental index compares with."""

    @model_validator(mode="after")
    def _imports_have_a_price(self) -> Self:
        if self.import_limit_kt_per_year and self.import_price_per_kg is None:
            raise ValueError("imports are allowed but have no price. Add import_price_per_kg.")
        return self


class Biomass(Part):
    import_limit_kt_per_year: Limit = 0.0
    """The most that can be imported, of all feedstocks together: one figure, a list by period, or "unlimited"."""
    harvest_factor: Series = 1.0
    """Multiplies every residue's amount and every crop's yield: one figure, or a list by period."""
    price_factor: Series = 1.0
    """Multiplies every feedstock's prices, at home and imported: one figure, or a list by period."""
    target_moisture: UnderOne = 0.15
    """The share of water to which wetter feedstock is dried."""
    drying_kwh_per_kg_water: Amount = 0.68
    """The energy that drying takes out of the feedstock."""


class Land(Part):
    km2: Annotated[Amount, Field(le=2e8)] = 0.0
    """The area that the energy crops share, in each period."""
    price_per_km2: Amount = 0.0
    """What land costs to buy."""
    charge_per_year: Fraction = 0.1
    """The share of that price paid for each year of use."""


class Feedstock(Part):
    kwh_per_kg: KwhPerKg
    """The higher heating value, dry."""
    price_per_tonne: Number
    """The cost of a dry tonne from home. A gate fee is a negative price."""
    import_price_per_tonne: Amount | None = None
    """The cost of an imported dry tonne. Without it, this feedstock is not imported."""
    moisture: UnderOne = 0.0
    """The share of water as collected."""
    conserved_share: Fraction = 0.0
    """The share that must be left where it lies."""
    kg_co2_per_tonne: Number = 0.0
    """Emissions from growing and collecting it at home."""
    harvest_factor: Series = 1.0
    """Multiplies its amount or yield, on top of `biomass.harvest_factor`: one figure, or a list by period."""
    price_factor: Series = 1.0
    """Multiplies its prices, on top of `biomass.price_factor`: one figure, or a list by period."""


class Residue(Feedstock):
    kt_per_year: Kilotonnes
    """The dry amount that arises. Give 0 for a feedstock that can only be imported."""


class Crop(Feedstock):
    tonnes_per_km2: Annotated[Amount, Field(le=1e5)]
    """The dry yield in a year. 100 t/km² is 1 t/ha."""


class Size(Part):
    capacity_kt_per_year: Annotated[Kilotonnes, Field(ge=0.001)]
    """What one unit can put out: dry biomass for a biomass store, and otherwise hydrogen."""
    capital: Positive
    """The cost of one unit, in currency units and not millions."""
    life_years: Years
    """How long a unit lasts. It need not be a multiple of the period."""
    min_load: Fraction = 0.0
    """The share of its capacity at which a standing unit must run, at least."""


class Stage(Part):
    efficiency: Annotated[Share, Field(ge=0.001)] = 1.0
    """Output over input: by energy for conversion, and by mass for storage. Imports join a store's output whole."""
    loss: Annotated[Number, Field(ge=0, le=0.99)] = 0.0
    """A further share that is lost."""
    cost_per_tonne: Amount = 0.0
    """The operating cost of a tonne of output."""
    kg_co2_per_tonne: Number = 0.0
    """The emissions of a tonne of output."""
    first_period: Annotated[Count, Field(le=MOST_PERIODS + 1)] = 1
    """The first period in which the stage can be built and run."""
    sizes: Annotated[dict[Name, Size], Field(max_length=20)] = {}
    """The units on offer, by name. A storage stage with none needs no investment."""


class Conversion(Stage):
    efficiency: Annotated[Share, Field(ge=0.001)]
    """Hydrogen energy out over feedstock energy in, after drying."""
    sizes: Annotated[dict[Name, Size], Field(min_length=1, max_length=20)]
    """The plants on offer, by name."""


class SensitivitySettings(Part):
    step: Annotated[Number, Field(gt=0, lt=1)] = 0.2
    """The share by which each input moves down and up."""
    inputs: Annotated[Names, Field(min_length=1, max_length=30)] | None = None
    """Dotted keys, in which `*` stands for any name, such as "residues.*.price_per_tonne". By default, the paper's:
    the hydrogen price, conversion efficiency, capital, demand, both import prices and crop yields."""
