"""The load, as kW in each hour of the site's standard time."""

import re

import numpy as np

from spatialh2.common.array_types import Floats
from spatialh2.common.errors import InputError, listed
from spatialh2.companions.offgrid.inputs.timeline import HOUR, Intervals, hourly, one_year, readings
from spatialh2.companions.offgrid.settings.document import Load
from spatialh2.inputs.record import Record
from spatialh2.inputs.series.reading import Series, read_series
from spatialh2.inputs.tables.table import plain
from spatialh2.reports.text.wording import number

_WORDS = (("load", "demand", "consumption", "usage"), ("active",), ("power", "energy", "kw", "kwh"))  # likeliest first
_NAMES = ("load", "load_kw", "load_kwh", "demand", "demand_kw", "consumption", "power", "kw", "kwh")
_KILO = {"W": 1e-3, "kW": 1, "MW": 1e3}
_SPIKE = 30  # times the mean


def read_load(settings: Load, site_utc_offset_hours: float | None, record: Record) -> Floats:
    series = read_series(settings, record, [settings.column] if settings.column else _NAMES)
    intervals, table = Intervals.of(series, settings), series.table
    column = str(table.column(settings.column or _likeliest(series), "load.column").name)
    values = readings(series, column, "load.column", settings)
    chosen = one_year(intervals, ~np.isnan(values), settings, record)
    if (negative := chosen & (values < 0)).any():
        raise InputError(
            f"{table.label}, column {column!r}, {table.rows(negative)}: {values[negative][0]:g} is negative. Give the "
            "load before any generation, or list the value in load.missing_values."
        )
    unit = settings.unit or _unit_of(column, series, settings)
    kw = values[chosen] * _KILO[unit.removesuffix("h")] / (intervals.step / HOUR if unit.endswith("h") else 1)
    shift = _shift_hours(intervals.utc_offset_hours, site_utc_offset_hours, record)
    load = hourly(intervals._replace(starts=intervals.starts[chosen]), kw, shift, settings, record)
    if load.max() > _SPIKE * load.mean():
        highest = chosen & (values == np.nanmax(values[chosen]))
        record.note(
            f"the peak is {number(load.max() / load.mean())} times the mean. If {values[highest][0]:g} in "
            f"{table.rows(highest)} stands for no reading, list it in load.missing_values."
        )
    return load


def _words(name: object) -> list[str]:
    return re.findall(r"[a-z]+", plain(name))


def _likeliest(series: Series) -> str:
    names = [name for name in series.table.frame.columns if name and name not in series.time_columns]
    if len(names) == 1:
        return names[0]
    for words in _WORDS:
        fitting = [name for name in names if set(words) & set(_words(name))]
        if len(fitting) == 1:
            series.table.record.note(f"the load is read from {fitting[0]!r}. Set load.column for another.")
            return fitting[0]
        if fitting:
            break
    remedy = f"Set load.column to one of {listed(map(repr, names), 15)}." if names else "Add a column of kW."
    raise InputError(f"{series.table.label}: it is not plain which column holds the load. {remedy}")


def _unit_of(column: str, series: Series, settings: Load) -> str:
    words = _words(f"{column} {series.sub_headers.get(column, '')}")
    named = [unit for power in _KILO for unit in (power, f"{power}h") if unit.lower() in words]
    if len(named) == 1:
        return named[0]
    if not settings.kwh_per_year and not settings.scale:
        series.table.record.note(f"{column!r} names no unit, and is taken as kW. If not, set load.unit or load.scale.")
    return "kW"


def _shift_hours(own: float | None, site: float | None, record: Record) -> float:
    if own is None:
        record.note(
            "its times are taken as the site's standard time. If they are UTC or follow daylight saving, set "
            "load.time_zone."
        )
    elif site is not None and site != own:
        record.note(f"its times are moved by {site - own:+g} h, from UTC{own:+g} to the site's UTC{site:+g}.")
        return site - own
    return 0
