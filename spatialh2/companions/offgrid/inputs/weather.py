"""The output of 1 kW of panels in each hour of the site's standard time."""

import numpy as np
import pandas as pd

from spatialh2.common.array_types import Floats
from spatialh2.common.errors import InputError
from spatialh2.companions.offgrid.inputs import pv
from spatialh2.companions.offgrid.inputs.timeline import HOUR, HOURS, Intervals, hourly, one_year
from spatialh2.companions.offgrid.inputs.weather_files import read_sky
from spatialh2.companions.offgrid.settings.document import Weather
from spatialh2.companions.offgrid.settings.equipment import Pv
from spatialh2.inputs.record import Record
from spatialh2.reports.text.wording import counted, number

_POSSIBLE = {"ghi": (-50, 1800), "dni": (-50, 1500), "dhi": (-50, 1500), "temperature": (-90, 65), "pv": (-0.05, 1.5)}
_UNITS = {"temperature": "°C", "pv": "kW per kW"}
_LEAST_KWH_PER_M2 = 200  # in a year; the dullest places get three times as much
_DOUBTFUL_HOURS, _WRONG_HOURS = 0.4, 1.5  # between the middle of the file's daylight and the sun's noon


def read_weather(settings: Weather, panels: Pv, record: Record) -> tuple[Floats, float | None]:
    """The output, and the offset of the site's standard time from UTC if anything tells it."""
    sky = read_sky(settings, record)
    latitude = sky.latitude if settings.latitude is None else settings.latitude
    longitude = sky.longitude if settings.longitude is None else settings.longitude
    chosen = one_year(sky.intervals, ~np.isnan(sum(sky.columns.values())), settings, record)
    columns = {name: _possible(name, values[chosen], record) for name, values in sky.columns.items()}
    site = _site_offset(sky.intervals.utc_offset_hours, longitude, settings, record)
    own = site if sky.intervals.utc_offset_hours is None else sky.intervals.utc_offset_hours
    intervals = Intervals(sky.intervals.starts[chosen], sky.intervals.step, own)
    if "pv" in columns or latitude is None or longitude is None:
        output = columns["pv"]
    else:
        output = _modelled(intervals, columns, (latitude, longitude), settings, panels, record)
    year = hourly(intervals, output, 0 if site is None or own is None else site - own, settings, record)
    if "pv" in columns and year.any() and abs(noon := _hours_from_noon(np.arange(0.5, HOURS, dtype=float), year)) > 2:
        record.note(
            f"its output centres on {12 + noon:.0f}:00. If its times are not the load's, set weather.time_zone and "
            "weather.utc_offset_hours."
        )
    return year, site


def _possible(name: str, values: Floats, record: Record) -> Floats:
    (low, high), unit = _POSSIBLE[name], _UNITS.get(name, "W/m²")
    wrong = (values < low) | (values > high)
    if wrong.mean() > 0.2 or np.isnan(values).all():
        raise InputError(
            f"{record.label}: much of its {name} column is empty or outside {low:g} to {high:g}. Give it in {unit}."
        )
    if wrong.any():
        record.note(
            f"{counted(int(wrong.sum()), 'impossible value')} of {name}, such as {values[wrong][0]:g} {unit}, taken "
            "as missing."
        )
    values = np.where(wrong, np.nan, values)
    if name == "temperature" or not (values < 0).any():
        return values
    record.note(f"{counted(int((values < 0).sum()), 'value')} of {name} just below zero, taken as zero.")
    return np.maximum(values, 0)


def _site_offset(own: float | None, longitude: float | None, settings: Weather, record: Record) -> float | None:
    if settings.utc_offset_hours is not None:
        return settings.utc_offset_hours
    if own or longitude is None:  # a file in UTC may be from anywhere
        return own
    by_sun = 0 if -25 < longitude < 0 else round(longitude / 15)  # the Atlantic coast keeps UTC
    record.note(
        f"the site's standard time is taken as UTC{by_sun:+d}, from its longitude. If it is not, set "
        "weather.utc_offset_hours."
    )
    return by_sun


def _modelled(
    intervals: Intervals,
    columns: dict[str, Floats],
    place: tuple[float, float],
    settings: Weather,
    panels: Pv,
    record: Record,
) -> Floats:
    middles = intervals.starts + intervals.step / 2 - (intervals.utc_offset_hours or 0) * HOUR
    sun, ghi = pv.sun_at(middles.tz_localize("UTC"), *place), columns["ghi"]
    if len(ghi) * (intervals.step / HOUR) > HOURS / 2:  # a shorter file is refused for that
        _require_daylight(sun, np.nan_to_num(ghi), place[1], record)
    if "dni" not in columns and "dhi" not in columns:
        record.note("it has global irradiance only, which is split into direct and diffuse by Erbs's correlation.")
    in_plane = pv.in_plane_w_per_m2(sun, ghi, columns.get("dni"), columns.get("dhi"), place[0], panels)
    output = pv.kw_per_kw(in_plane, columns["temperature"] if settings.air_c is None else settings.air_c, panels)
    return np.where(np.isnan(sum(columns.values())), np.nan, output)


def _hours_from_noon(hours: Floats, weights: Floats) -> float:
    return float(np.angle(np.sum(weights * np.exp(2j * np.pi * (hours - 12) / 24))) * 24 / (2 * np.pi))


def _require_daylight(sun: pd.DataFrame, ghi: Floats, longitude: float, record: Record) -> None:
    """A wrong unit, clock or hemisphere would otherwise pass for a poor site."""
    if (kwh := ghi.mean() * HOURS / 1000) < _LEAST_KWH_PER_M2:
        raise InputError(f"{record.label}: its global irradiance is only {number(kwh)} kWh/m² a year. Give it in W/m².")
    utc_hours = ((sun.index - sun.index.normalize()) / HOUR).to_numpy()
    late = _hours_from_noon(utc_hours + longitude / 15 + sun["equation_of_time"].to_numpy() / 60, ghi)
    words = (
        f"its daylight comes {abs(late):.1f} h {'later' if late > 0 else 'earlier'} than the sun at longitude "
        f"{longitude:g}. Check weather.time_zone, weather.stamps and the sign of weather.longitude."
    )
    if abs(late) > _WRONG_HOURS:
        raise InputError(f"{record.label}: {words}")
    if abs(late) > _DOUBTFUL_HOURS:
        record.note(words)
    height = pd.Series(np.maximum(np.sin(np.radians(sun["apparent_elevation"].to_numpy())), 0))
    clear, seen = (each.groupby(sun.index.month.to_numpy()).mean() for each in (height, pd.Series(ghi)))
    if clear.max() > 1.5 * clear.min() and seen.std() > 0 and clear.corr(seen) < -0.5:
        record.note("its brightest months are the winter of this latitude. Check the sign of weather.latitude.")
