"""A turbine's power at each wind speed, from three speeds or from a table."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from spatialh2.common.array_types import Floats
from spatialh2.common.errors import Faults, InputError, listed
from spatialh2.companions.wind.inputs.headers import M_PER_S, SPEED_NAMES, is_speed, unit_in, words
from spatialh2.companions.wind.settings.site import THREE_SPEEDS, Turbine
from spatialh2.inputs.record import Record
from spatialh2.inputs.tables.files import read_table
from spatialh2.inputs.tables.table import Table
from spatialh2.reports.text.wording import number

_POWER_NAMES = ("power", "power_kw", "power (kw)", "kw", "output")
_USUAL_LEAST_CUT_OUT_M_PER_S = 20
_PEAK_OVER_RATED = (0.8, 1.25)


@dataclass(frozen=True, eq=False)
class PowerCurve:
    """Between two points, power is linear in speed to the `exponent`. Outside them all it is zero."""

    speeds_m_per_s: Floats
    power_kw: Floats
    rated_kw: float
    exponent: float = 1

    def at(self, speeds_m_per_s: Floats) -> Floats:
        rising = np.interp(speeds_m_per_s**self.exponent, self.speeds_m_per_s**self.exponent, self.power_kw)
        return rising * (speeds_m_per_s >= self.speeds_m_per_s[0]) * (speeds_m_per_s <= self.speeds_m_per_s[-1])


def three_speed_curve(turbine: Turbine, exponent: float) -> PowerCurve:
    assert turbine.rated_kw
    speeds = np.array([getattr(turbine, key) for key in THREE_SPEEDS], float)
    return PowerCurve(speeds, turbine.rated_kw * np.array([0.0, 1, 1]), turbine.rated_kw, exponent)


def tabulated_curve(turbine: Turbine, record: Record) -> PowerCurve:
    speeds, power = np.array(turbine.curve, float).T if turbine.curve else _read(turbine, record)
    speeds, power, peak = speeds[speeds.argsort()], power[speeds.argsort()], float(power.max())
    if (repeated := speeds[1:][np.diff(speeds) == 0]).size:
        raise InputError(f"{record.label}: the power curve has {repeated[0]:g} m/s twice. Give each speed once.")
    if len(speeds) < 2 or speeds[-1] > 100 or not 0.001 <= peak <= 1e9:
        raise InputError(
            f"{record.label}: a power curve needs two or more speeds, none over 100 m/s, and a peak from 0.001 to 1e9 "
            "kW. Check its columns and their units."
        )
    if turbine.rated_kw and not _PEAK_OVER_RATED[0] <= peak / turbine.rated_kw <= _PEAK_OVER_RATED[1]:
        raise InputError(
            f"{record.label}: the power curve peaks at {number(peak, 4)} kW, but turbine.rated_kw is "
            f"{number(turbine.rated_kw, 4)}. Set it to this turbine's rating, or check the curve's unit."
        )
    if not turbine.rated_kw and not 0.1 <= peak <= 30_000:
        record.note(
            f"the curve peaks at {number(peak)} kW, unlike any turbine. If it is in W or MW, put that in its header."
        )
    if power[-1] and speeds[-1] < _USUAL_LEAST_CUT_OUT_M_PER_S:
        record.note(f"the curve ends at {speeds[-1]:g} m/s, so the turbine stops there. If it runs on, add a point.")
    return PowerCurve(speeds, power, turbine.rated_kw or peak)


def _read(turbine: Turbine, record: Record) -> tuple[Floats, Floats]:
    named = filter(None, [turbine.speed_column, turbine.power_column])
    table = read_table(turbine, record, [*SPEED_NAMES, *_POWER_NAMES, *named])
    record.facts["rows"] = len(table.frame)
    table, faults = table.matching(turbine.where), Faults()
    speed = _column(table, turbine.speed_column, "speed_column", is_speed)
    power = _column(table, turbine.power_column, "power_column", _is_power)
    speed_header, power_header = speed, power
    first = [str(table.texts(name, "turbine").iloc[0]) for name in (speed, power)]
    if all(re.fullmatch(r"\D+", cell) for cell in first):
        speed_header, power_header = f"{speed} {first[0]}", f"{power} {first[1]}"
        table = table.without(np.arange(len(table.frame)) == 0, "it gives the units")
    if turbine.skip_empty:
        table = table.without(table.blank(speed, "turbine") | table.blank(power, "turbine"), "no speed or no power")
    columns = []
    for name in speed, power:
        with faults.collect():
            columns.append(table.numbers(name, "turbine", signed=name == power))
    faults.raise_any()
    if (drawn := columns[1] < 0).any():
        record.note(f"{table.rows(drawn)}: power under zero, which an idle turbine draws, was counted as none.")
    record.facts["rows_used"] = len(table.frame)
    return columns[0] * M_PER_S[unit_in(speed_header) or "m/s"], columns[1].clip(0) * _kw_per_unit(power_header)


def _is_power(header: str) -> bool:
    text = words(header)
    return bool(re.search(r"power|output|leistung|\b([km]?w|p)\b", text)) and not re.search(r"coef|\bc ?p\b", text)


def _kw_per_unit(header: str) -> float:
    return 1000 if re.search(r"\bmw\b", words(header)) else 0.001 if re.search(r"\b(w|watts?)\b", words(header)) else 1


def _column(table: Table, named: str | None, key: str, fits: Callable[[str], bool]) -> str:
    if named is not None:
        return table.column(named, f"turbine.{key}").name
    names = [name for name in table.frame.columns if name != ""]
    if len(found := [name for name in names if fits(name)]) != 1:
        raise InputError(f"{table.label}: set turbine.{key} to one of {listed(map(repr, found or names))}.")
    return found[0]
