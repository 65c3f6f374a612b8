"""The settings of the off-grid model."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PlainValidator,
    TypeAdapter,
    ValidationError,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    model_validator,
)

from spatialh2.companions.offgrid.settings.equipment import Battery, Electrolyser, FuelCell, Gasifier, Owned, Pv, Tank
from spatialh2.companions.shared.ranges import Range, as_values
from spatialh2.companions.shared.settings import CompanionSettings, require_file_for
from spatialh2.config.settings import Part
from spatialh2.config.types import Amount, Count, DiscountRate, Fraction, Number, Positive, Source, as_list
from spatialh2.inputs.series.reading import SeriesSettings

LARGEST_SIZE = 10_000_000
LONGEST_GAP_HOURS = 2200
_MOST_VALUES = 1000
SMALLEST_SIZE = 1e-6


def _none_or_some(size: float) -> float:
    if 0 < size < SMALLEST_SIZE:
        raise ValueError(f"{size:g} is too small to build. Give 0, or at least {SMALLEST_SIZE:g}.")
    return size


Size = Annotated[Number, Field(ge=0, le=LARGEST_SIZE), AfterValidator(_none_or_some)]


class SizeRange(Range):
    min: Size = 0
    """The smallest size to try."""
    max: Size
    """The largest. It is tried even if no whole number of steps leads there."""
    step: Annotated[Size, Field(gt=0)] | None = None
    """From one size to the next. By default, a tenth of the range."""

    _MOST = _MOST_VALUES, "sizes"


_SIZE_LIST = TypeAdapter[tuple[float, ...]](Annotated[tuple[Size, ...], Field(min_length=1, max_length=_MOST_VALUES)])


def _span(value: Any) -> SizeRange | tuple[float, ...]:
    if isinstance(value, int | float):
        value = {"min": value, "max": value}
    if isinstance(value, Mapping | SizeRange):
        return SizeRange.model_validate(value)
    return _SIZE_LIST.validate_python(as_values(value))


def _feed_limit(value: Any, check: ValidatorFunctionWrapHandler) -> Any:
    try:
        return check("unlimited" if isinstance(value, float) and value == math.inf else value)
    except ValidationError:
        raise ValueError(f'{value!r:.40} is no limit. Give 0 kg or more. For no limit, write "unlimited".') from None


Span = Annotated[SizeRange | tuple[float, ...], PlainValidator(_span)]
FeedLimit = Annotated[Amount | Literal["unlimited"], WrapValidator(_feed_limit)]


class Sizes(Part):
    pv_kw: Span | None = None
    """The sizes to try: { min = 0, max = 20, step = 0.5 }, a list or one number. By default they follow the load."""
    fuel_cell_kw: Span | None = None
    """The same, for the fuel cell's output."""
    tank_kg: Span | None = None
    """The same, for the tank."""
    electrolyser_kw: Span | None = None
    """The same, for the electrolyser's input."""
    gasifier_kg_per_hour: Span | None = None
    """The same, for the gasifier's wet feed."""
    battery_kwh: Span | None = None
    """The same, for a battery. By default there is none."""


class Design(Part):
    pv_kw: Size = 0
    """The panels' rated power."""
    fuel_cell_kw: Size = 0
    """The fuel cell's rated output."""
    tank_kg: Size = 0
    """The hydrogen that the tank holds."""
    electrolyser_kw: Size = 0
    """The electrolyser's rated input."""
    gasifier_kg_per_hour: Size = 0
    """The most wet feed that the gasifier takes."""
    battery_kwh: Size = 0
    """The battery's size, of which `battery.usable_share` can be drawn."""


class YearSettings(SeriesSettings):
    stamps: Literal["start", "middle", "end"] = "start"
    """Where in its interval each row's time lies. For readings at an instant, "middle"."""
    year: Annotated[int, Field(strict=True, ge=1700, le=2200)] | None = None
    """Which year of a longer file to use. By default, the first of those that are most complete."""
    missing_values: Annotated[tuple[float | str, ...], BeforeValidator(as_list)] = ()
    """What the file writes for no reading, such as [-999, "n/a"]. An empty cell always means that."""
    fill_gaps_up_to_hours: Annotated[int, Field(strict=True, ge=0, le=LONGEST_GAP_HOURS)] = 0
    """Fill gaps this long from the same hour of the days on either side, with a note. Longer ones are refused."""


class Weather(YearSettings):
    file: Source = None
    """An EPW, TMY3, CSV or Excel file. In Python, also a frame. Without one, the sun is a synthetic test year."""
    latitude: Annotated[Number, Field(ge=-90, le=90)] | None = None
    """Degrees north. EPW and TMY3 files give their own."""
    longitude: Annotated[Number, Field(ge=-180, le=180)] | None = None
    """Degrees east, so negative in the Americas."""
    utc_offset_hours: Annotated[Number, Field(ge=-12, le=14)] | None = None
    """The site's standard time, on which load and sun are matched. By default the file's, or else the longitude's."""
    ghi_column: str | None = None
    """Global horizontal irradiance in W/m², if the column is not found."""
    dni_column: str | None = None
    """Direct normal irradiance. It is estimated if there is none."""
    dhi_column: str | None = None
    """Diffuse horizontal irradiance. It is estimated if there is none."""
    temperature_column: str | None = None
    """Air temperature in °C."""
    air_c: Annotated[Number, Field(ge=-60, le=60)] | None = None
    """One air temperature for the whole year, in place of a column."""
    pv_column: str | None = None
    """Instead of irradiance: the output of 1 kW of panels in kW, as measured or from another tool."""

    @model_validator(mode="after")
    def _has_its_file(self) -> Self:
        require_file_for(self, [key for key in Weather.model_fields if key != "utc_offset_hours"])
        return self


class Load(YearSettings):
    file: Source = None
    """A CSV or Excel file of a year or more, or in Python a frame. Without one, the load is a synthetic test year."""
    column: str | None = None
    """The column of the load, if it is not found."""
    unit: Literal["W", "kW", "MW", "Wh", "kWh", "MWh"] | None = None
    """Mean power, or energy in each interval. By default as the column's name says, or else kW."""
    scale: Positive | None = None
    """Multiply the load by this."""
    kwh_per_year: Positive | None = None
    """Instead of `scale`: keep the load's shape, and make it add up to this."""

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        require_file_for(self, [*YearSettings.model_fields, "column", "unit"])
        if self.scale and self.kwh_per_year:
            raise ValueError("scale and kwh_per_year are both set. Remove one.")
        return self


class Sensitivity(Part):
    step: Fraction = 0.3
    """Size again with each component's price this share lower and higher. 0 leaves the sensitivity out."""


class Swarm(Part):
    particles: Annotated[Count, Field(le=1000)] = 40
    """How many designs move at once."""
    iterations: Annotated[Count, Field(le=10_000)] = 150
    """How often each moves."""


_LISTING, _TEXT = ("paper", "Takatsu 2020, appendix"), ("paper", "Takatsu 2020")
_IN_THESIS = ("pv", "fuel_cell", "tank", "electrolyser", "gasifier")
_COST_KEYS = ("capital_per_kw", "capital_per_kg", "capital_per_kg_per_hour", "upkeep_per_kw_year", *Owned.model_fields)


class OffgridSettings(CompanionSettings):
    model: Literal["offgrid"] = "offgrid"
    """Which model the file is for."""
    currency: Annotated[str, Field(min_length=1, max_length=12)] = "JPY"
    """The sign or code of the money that every price is in. It is only a label, and the default prices are in JPY."""
    goal: Literal["cost", "profit"] = "cost"
    """Least annual cost, or most profit from the load served and the surplus sold."""
    method: Literal["grid", "swarm"] = "grid"
    """The exact best of all the `sizes`, or a particle swarm that may take any size between their ends."""
    seed: Annotated[int, Field(strict=True, ge=0, lt=2**63)] = 0
    """Of the swarm."""
    feed_limit_kg_per_year: FeedLimit = "unlimited"
    """The wet feed there is in a year, or "unlimited"."""
    allowed_unmet_share: Annotated[Number, Field(ge=0, lt=1)] = 0
    """The share of the year's load that may go unmet."""
    discount_rate: DiscountRate = 0
    """Real, as a fraction. It spreads each purchase over its life."""
    electricity_price_per_kwh: Amount = 26
    """What each kWh of load served is worth. It enters the profit only."""
    feed_in_price_per_kwh: Amount = 28
    """What each kWh of surplus sells for. It enters the profit only."""
    compare: bool = True
    """Also size with the equilibrium yield, if it is far from the given one, and for each kind of storage alone."""
    weather: Weather = Weather()
    """The sun and the air."""
    load: Load = Load()
    """The electricity to supply."""
    sizes: Sizes = Sizes()
    """The designs to choose from: every combination of these sizes."""
    design: Design | None = None
    """Simulate this one design, and search for none. A component that is left out is not built."""
    sensitivity: Sensitivity = Sensitivity()
    """How far to move the prices."""
    swarm: Swarm = Swarm()
    """The effort of the particle swarm."""
    pv: Pv = Pv()
    """The panels. All but their costs need a weather file of irradiance."""
    fuel_cell: FuelCell = FuelCell()
    """A PEM fuel cell."""
    tank: Tank = Tank()
    """The hydrogen tank."""
    electrolyser: Electrolyser = Electrolyser()
    """An alkaline electrolyser."""
    gasifier: Gasifier = Gasifier()
    """A supercritical-water gasifier."""
    battery: Battery = Battery()
    """The battery, if `sizes` or `design` has one."""

    EXAMPLE = "household"
    _ALTERNATIVES = ({"load.scale", "load.kwh_per_year"},)
    ORIGINS = {
        "": ("assumed", "The default"),
        "sizes": ("assumed", "Wider than the grid of Takatsu 2020"),
        "battery": ("assumed", "A home lithium-ion battery; not in the thesis"),
        **dict.fromkeys(("discount_rate", "electricity_price_per_kwh", "gasifier.kg_h2_per_kg"), _LISTING),
        **{f"{part}.{key}": _LISTING for part in _IN_THESIS for key in _COST_KEYS},
        **dict.fromkeys(("feed_in_price_per_kwh", "pv", "fuel_cell", "tank", "gasifier"), _TEXT),
        "electrolyser": ("derived", "The part-load curve of Takatsu 2020"),
        **dict.fromkeys(("pv.albedo", "pv.sky"), ("assumed", "A standard transposition")),
        **dict.fromkeys(
            ("fuel_cell.membrane_water", "fuel_cell.exchange_a_per_cm2", "fuel_cell.rated_a_per_cm2"),
            ("assumed", "Gives 0.7 V at rated power"),
        ),
    }
