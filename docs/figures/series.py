"""The figures of docs/series.md."""

from collections.abc import Iterator
from pathlib import Path

import pvlib

from spatialh2.companions.shared.solar.settings import Array, Panel, Weather
from spatialh2.companions.shared.solar.weather import read_weather
from spatialh2.config.validation import validated
from spatialh2.inputs.record import Record

_GREENSBORO = Path(pvlib.__file__).parent / "data" / "723170TYA.CSV"


def _kwh_per_kw(array: Array) -> float:
    weather = validated(Weather, {"file": _GREENSBORO}, "Greensboro")
    kw_per_kw, _ = read_weather(weather, array, Record("weather", weather.file))
    return float(kw_per_kw.sum())


def phrases() -> Iterator[str]:
    default = Array()
    yield f"is {default.power_per_kelvin:.2%} for each degree"
    yield f"other losses, of {default.loss_share:.2%}"
    yield f"with {default.dc_ac_ratio:g} kW of panels"
    yield f"tilt of {default.tilt_degrees:g}°"
    fixed_kwh = _kwh_per_kw(default)
    yield f"{fixed_kwh:,.0f} kWh fixed and {_kwh_per_kw(Array(tracking=True)):,.0f} kWh with tracking"

    takatsu = {key: getattr(Panel(), key) for key in ("derating", "noct_c", "power_per_kelvin")}
    yield ", ".join(f"`{key} = {value:g}`" for key, value in takatsu.items())
    yield f"yields {_kwh_per_kw(Array(**takatsu, sky='isotropic')) / fixed_kwh - 1:.0%} more than the default"
