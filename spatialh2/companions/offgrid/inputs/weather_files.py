"""Irradiance and air temperature from EPW and TMY3 files, and from tables."""

import io
import re
import warnings
from pathlib import Path
from typing import NamedTuple

import pandas as pd
from pvlib import iotools

from spatialh2.common.array_types import Floats
from spatialh2.common.encoding import decoded
from spatialh2.common.errors import Faults, InputError, listed
from spatialh2.common.limits import MOST_TEXT_BYTES, read_bytes
from spatialh2.companions.offgrid.inputs.timeline import CALENDAR, HOUR, Intervals, readings
from spatialh2.companions.offgrid.settings.document import Weather
from spatialh2.inputs.record import Record
from spatialh2.inputs.series.reading import Series, read_series
from spatialh2.inputs.tables.table import plain

_NAMES = {
    "ghi": ("ghi", "g(h)", "global", "global_horizontal", "global_horizontal_irradiance", "allsky_sfc_sw_dwn",
            "shortwave_radiation"),
    "dni": ("dni", "gb(n)", "direct_normal", "direct_normal_irradiance"),
    "dhi": ("dhi", "gd(h)", "diffuse", "diffuse_horizontal", "diffuse_horizontal_irradiance", "diffuse_radiation"),
    "temperature": ("temp_air", "temperature", "temp", "t2m", "air_temperature", "temperature_2m", "air_c"),
}  # fmt: skip
_UNIT = r"[\s_]*(\(.{2,}\)|\[.*\]|w_per_m2|w_?m2|(?<=[\s_])c)$"
_TABLE_ONLY = ("stamps", "time_zone", "pv_column", *(f"{quantity}_column" for quantity in _NAMES))


class Sky(NamedTuple):
    intervals: Intervals
    columns: dict[str, Floats]  # any of ghi, dni, dhi and temperature, or else pv
    latitude: float | None = None
    longitude: float | None = None


def read_sky(settings: Weather, record: Record) -> Sky:
    path = settings.file
    if isinstance(path, Path) and not path.suffix.lower().startswith(".xls"):
        text, _ = decoded(read_bytes(path, MOST_TEXT_BYTES), path.name, settings.encoding)
        if path.suffix.lower() == ".epw" or text.startswith("LOCATION,"):
            return _standard_file("EPW", text, settings, record)
        if "Date (MM/DD/YYYY),Time (HH:MM)" in text[:1000]:
            return _standard_file("TMY3", text, settings, record)
    return _table(settings, record)


def _standard_file(kind: str, text: str, settings: Weather, record: Record) -> Sky:
    if idle := [f"weather.{key}" for key in _TABLE_ONLY if getattr(settings, key) != getattr(Weather(), key)]:
        raise InputError(f"{record.label} is an {kind} file, whose times and columns are fixed. Remove {listed(idle)}.")
    # pvlib fetches a name that looks like an address, so it is given the text and never a name.
    stream = io.StringIO("\n".join(line for line in re.split("[\r\n]+", text) if line.strip(", \t\x1a\0")))
    try:
        with warnings.catch_warnings(action="ignore"):
            frame, place = (
                iotools.read_epw(stream) if kind == "EPW" else iotools.read_tmy3(stream, coerce_year=CALENDAR[0].year)
            )
        starts = frame.index.tz_localize(None) - int(kind == "TMY3") * HOUR
        columns = {name: frame[name].to_numpy(float) for name in ("ghi", "dni", "dhi")}
        columns["temperature"] = frame["temp_air"].to_numpy(float)
        if not (len(frame) and abs(place["latitude"]) <= 90 and abs(place["longitude"]) <= 180) or starts.hasnans:
            raise ValueError("it lacks rows or times, or its first line names no place on Earth")
    except (ValueError, LookupError, TypeError, AttributeError, OverflowError) as error:
        reason = str(error).partition("\n")[0][:120]
        raise InputError(f"{record.label} cannot be read as {kind} ({reason}). Get a fresh copy.") from None
    record.facts["rows"] = len(frame)
    rows = pd.Series(starts).groupby(starts.to_numpy())
    per_hour = int(rows.size().median())  # an EPW file may have several, which pvlib gives the same time
    if rows.size().max() > per_hour:
        raise InputError(f"{record.label}: the hour from {rows.size().idxmax()} comes more than once. Keep one row.")
    starts += pd.to_timedelta(rows.cumcount().to_numpy() / per_hour, "h")
    return Sky(Intervals(starts, HOUR / per_hour, place["TZ"]), columns, place["latitude"], place["longitude"])


def _table(settings: Weather, record: Record) -> Sky:
    quantities = ["pv"] if settings.pv_column else list(_NAMES)
    given = {quantity: getattr(settings, f"{quantity}_column") for quantity in quantities}
    expected = [*filter(None, given.values()), *(name for names in _NAMES.values() for name in names)]
    series, columns, faults = read_series(settings, record, expected), {}, Faults()
    for quantity, name in given.items():
        with faults.collect():
            if quantity == "temperature" and settings.air_c is not None:
                continue
            if column := name or _found(series, quantity):
                columns[quantity] = readings(series, column, f"weather.{quantity}_column", settings)
            elif quantity in ("ghi", "temperature"):
                what = "global horizontal irradiance" if quantity == "ghi" else "air temperature"
                other = "pv_column" if quantity == "ghi" else "air_c"
                raise InputError(
                    f"{record.label}: no column is plainly the {what}. Set weather.{quantity}_column to one of "
                    f"{listed(map(repr, series.table.frame.columns), 15)}, or set weather.{other}."
                )
    if not settings.pv_column and None in (settings.latitude, settings.longitude):
        faults.add(f"{record.label} does not say where the site is. Set weather.latitude and weather.longitude.")
    faults.raise_any()
    return Sky(Intervals.of(series, settings), columns)


def _bare(name: object) -> str:
    return re.sub(_UNIT, "", plain(name)).replace(" ", "_")


def _found(series: Series, quantity: str) -> str | None:
    found = [name for name in series.table.frame.columns if _bare(name) in _NAMES[quantity]]
    if len(found) > 1:
        raise InputError(f"{series.table.label}: {listed(map(repr, found))} all fit. Set weather.{quantity}_column.")
    return found[0] if found else None
