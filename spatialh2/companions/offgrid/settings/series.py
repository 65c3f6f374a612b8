"""The settings of the two time series: the weather and the load."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from spatialh2.companions.shared.settings import refuse_keys_without_file
from spatialh2.config.types import Number, Positive, Source, as_list
from spatialh2.inputs.series.reading import SeriesSettings

LONGEST_GAP_HOURS = 2200  # about three months: to fill more would be to make up a whole season


class YearSettings(SeriesSettings):
    """How to take one whole year from a time series."""

    stamps: Literal["start", "middle", "end"] = "start"
    """Where in its interval each row's time lies. For readings at an instant, "middle"."""
    year: Annotated[int, Field(strict=True, ge=1700, le=2200)] | None = None
    """Which year of a longer file to use. By default, the first of those that are most complete."""
    missing_values: Annotated[tuple[float | str, ...], BeforeValidator(as_list)] = ()
    """What the file writes for no reading, such as [-999, "n/a"]. An empty cell always means that."""
    fill_gaps_up_to_hours: Annotated[int, Field(strict=True, ge=0, le=LONGEST_GAP_HOURS)] = 0
    """Fill gaps this long from the same hour of the days on either side, with a note. Longer ones are refused."""


class Weather(YearSettings):
    """The `[weather]` table: where the site is, and the file of its sun and air."""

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
        # The site's offset also places a load file, so it has a use without a weather file.
        file_keys = [key for key in Weather.model_fields if key != "utc_offset_hours"]
        refuse_keys_without_file(self, file_keys)
        return self


class Load(YearSettings):
    """The `[load]` table: the file of the demand for electricity, and its scale."""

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
        refuse_keys_without_file(self, [*YearSettings.model_fields, "column", "unit"])
        if self.scale and self.kwh_per_year:
            raise ValueError("scale and kwh_per_year are both set. Remove one.")
        return self
