"""The settings that decide the energy: the wind, the turbine and the losses."""

from collections.abc import Sequence
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from spatialh2.companions.shared.settings import require_file_for
from spatialh2.config.settings import Part, TableSettings
from spatialh2.config.types import Amount, Count, Number, Positive, Source, as_list
from spatialh2.inputs.series.reading import SeriesSettings

SpeedUnit = Literal["m/s", "km/h", "mph", "knots"]
Kilowatts = Annotated[Number, Field(ge=0.001, le=1e9)]
_Height = Annotated[Number, Field(ge=1, le=500)]
_MeanSpeed = Annotated[Number, Field(ge=0.5, le=30)]
_Speed = Annotated[Amount, Field(le=100)]
THREE_SPEEDS = ("cut_in_m_per_s", "rated_m_per_s", "cut_out_m_per_s")


def _given(part: Part, keys: Sequence[str]) -> list[str]:
    return [key for key in keys if getattr(part, key) is not None]


def _require_one(part: Part, *keys: str, at_most: bool = False) -> None:
    given = _given(part, keys)
    if len(given) > 1:
        raise ValueError(f"{' and '.join(given)} exclude each other. Keep one.")
    if not given and not at_most:
        raise ValueError(f"give one of {', '.join(keys)}.")


class WindSource(SeriesSettings):
    mean_speed_m_per_s: _MeanSpeed | None = None
    """The long-term mean speed. Give this, or `weibull_scale_m_per_s`, or a measured series in `file`."""
    weibull_scale_m_per_s: _MeanSpeed | None = None
    """The Weibull scale, c or A. It needs `weibull_shape`."""
    weibull_shape: Annotated[Number, Field(ge=0.5, le=10)] | None = None
    """The Weibull shape, k. With a mean speed, the default is 0.83 times the root of the mean at the hub."""
    height_m: _Height | None = None
    """The height of the speeds given. By default, the one in the column's header, or else the hub's."""
    shear_exponent: Annotated[Number, Field(ge=-0.2, le=1)] | None = None
    """Speed grows as height to this power. By default it is measured if the file has two heights, and is else 1/7."""
    air_density_kg_per_m3: Annotated[Number, Field(ge=0.6, le=1.6)] = 1.225
    """The mean at the hub. The turbine's curve is taken to be for 1.225."""
    speed_column: str | None = None
    """The file's column of speeds, if it is not found. Of several heights, the one nearest the hub is taken."""
    speed_unit: SpeedUnit | None = None
    """The unit of the file's speeds. By default, the one in the header, or else m/s."""
    missing_values: Annotated[tuple[Number | str, ...], BeforeValidator(as_list)] = ()
    """What else stands for no reading, besides an empty cell, NA and impossible speeds of all nines such as -999."""
    balance_months: bool = False
    """Weigh the readings so that each calendar month counts by its length, however much of it was measured."""

    @model_validator(mode="after")
    def _one_description(self) -> Self:
        _require_one(self, "mean_speed_m_per_s", "weibull_scale_m_per_s", "file")
        _require_one(self, "weibull_shape", "file", at_most=True)
        reading = (*SeriesSettings.model_fields, "speed_column", "speed_unit", "missing_values", "balance_months")
        require_file_for(self, reading, "A speed written here is in m/s." * bool(self.speed_unit))
        if self.weibull_scale_m_per_s and not self.weibull_shape:
            raise ValueError("weibull_scale_m_per_s needs weibull_shape. Add it; 2 is usual.")
        return self


class Turbine(TableSettings):
    file: Source = None
    """A power curve: a CSV or Excel file with a column of speeds and one of power. In Python, also a frame."""
    skip_empty: bool = False
    """Leave out, with a note, rows of the curve that have no speed or no power. By default they are refused."""
    speed_column: str | None = None
    """The curve's column of speeds, if it is not found. They are in m/s unless the header says otherwise."""
    power_column: str | None = None
    """The curve's column of power, if it is not found. It is in kW unless the header says W or MW."""
    curve: Annotated[tuple[tuple[_Speed, Amount], ...], Field(min_length=2, max_length=1000)] | None = None
    """A power curve written here, as pairs of m/s and kW. Power is linear between them, and zero outside."""
    cut_in_m_per_s: _Speed | None = None
    """Without a curve: the speed at which the turbine starts."""
    rated_m_per_s: _Speed | None = None
    """Without a curve: the speed at which it reaches its rated power."""
    cut_out_m_per_s: _Speed | None = None
    """Without a curve: the speed above which it stops."""
    ramp_exponent: Annotated[Number, Field(ge=0.5, le=10)] | None = None
    """From cut-in to rated speed, power rises as speed to this power. By default the Weibull shape, as in the paper."""
    rated_kw: Kilowatts | None = None
    """One turbine's rated power, on which its cost rests. With a curve, the default is the curve's peak."""
    count: Annotated[Count, Field(le=100_000)] = 1
    """How many turbines. Their wakes belong in `energy.loss_share`."""
    hub_height_m: _Height | None = None
    """The wind is carried to this height from its own, if that is known. By default it is taken as it is."""

    @model_validator(mode="after")
    def _one_description(self) -> Self:
        _require_one(self, "file", "curve", at_most=True)
        require_file_for(self, (*TableSettings.model_fields, "speed_column", "power_column"))
        if _given(self, ["file", "curve"]):
            if spare := _given(self, [*THREE_SPEEDS, "ramp_exponent"]):
                raise ValueError(f"a power curve takes the place of {', '.join(spare)}. Keep one or the other.")
        elif absent := [key for key in (*THREE_SPEEDS, "rated_kw") if getattr(self, key) is None]:
            raise ValueError(f"add {', '.join(absent)}, or give a power curve in `file` or `curve`.")
        else:
            cut_in, rated, cut_out = (getattr(self, key) for key in THREE_SPEEDS)
            if not cut_in + 0.01 <= rated <= cut_out:
                raise ValueError(
                    f"the speeds must rise from cut_in_m_per_s ({cut_in:g}) to rated_m_per_s ({rated:g}) to "
                    f"cut_out_m_per_s ({cut_out:g}). Correct them."
                )
        return self


class Energy(Part):
    loss_share: Annotated[Amount, Field(le=0.99)] | None = None
    """The share of the modelled energy lost to stoppages, wakes and cables. None is, by default."""
    first_year_kwh: Positive | None = None
    """Instead of `loss_share`: the whole plant's energy in its first year, if known. It is used as it stands."""

    @model_validator(mode="after")
    def _one_description(self) -> Self:
        _require_one(self, "loss_share", "first_year_kwh", at_most=True)
        return self
