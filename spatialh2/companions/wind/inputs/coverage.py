"""How well a measured series stands for a whole year."""

import calendar

import numpy as np
import pandas as pd

from spatialh2.common.array_types import Floats, Ints
from spatialh2.companions.wind.inputs.measured import Measured
from spatialh2.inputs.series.reading import step_words
from spatialh2.reports.text.wording import counted, joined, number, percent

_DAYS_IN_MONTH = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
_DAY = pd.Timedelta(days=1)
_NOTABLE_BIAS = 0.002
_RARE_MEAN_M_PER_S = 13


def _months(measured: Measured) -> Ints:
    return measured.speeds_m_per_s.index.month.to_numpy() - 1


def time_shares(measured: Measured, *, balanced: bool) -> Floats:
    """The share of the year that each reading stands for."""
    months = _months(measured)
    weights = _DAYS_IN_MONTH[months] / np.bincount(months)[months] if balanced else np.ones(len(months))
    return weights / weights.sum()


def by_month(measured: Measured, hub_speeds_m_per_s: Floats, load_shares: Floats) -> pd.DataFrame:
    readings = pd.DataFrame({"mean_speed_m_per_s": hub_speeds_m_per_s, "capacity_factor": load_shares})
    groups = readings.groupby(_months(measured))
    table = groups.mean()
    table.insert(0, "days_measured", groups.size() * (measured.step / _DAY))
    table.insert(0, "month", [calendar.month_abbr[month + 1] for month in table.index])
    return table.reset_index(drop=True)


def cautions(measured: Measured, power_kw: Floats, *, balanced: bool) -> list[str]:
    """What could bias the yearly energy."""
    speeds, found = measured.speeds_m_per_s, []
    if absent := measured.intervals - len(speeds):
        found.append(
            f"{absent:,} of {measured.intervals:,} intervals ({percent(absent / measured.intervals)}) have no reading. "
            f"Nothing is filled in: the year is taken to be like the rest. {_longest_gap(measured)}".strip()
        )
    found += _seasons(measured, power_kw, balanced=balanced)
    if measured.step > pd.Timedelta(hours=3):
        found.append(
            f"the readings are {step_words(measured.step)} apart. If they are means over that time, they hide "
            "lulls and gales, so the energy and the electrolyser's size are rough."
        )
    if speeds.mean() > _RARE_MEAN_M_PER_S:
        found.append(f"a mean of {number(speeds.mean())} m/s is very rare. Check wind.speed_unit.")
    starts = np.flatnonzero(np.diff(speeds.to_numpy(), prepend=np.nan) != 0)
    lengths = np.diff(starts, append=len(speeds))
    if lengths.max() >= max(_DAY / measured.step, 10):
        start = starts[lengths.argmax()]
        found.append(
            f"the speed stays at {number(speeds.iloc[start])} m/s for {lengths.max():,} readings from "
            f"{speeds.index[start]:%Y-%m-%d %H:%M}, as if the sensor stuck. They count unless you empty them."
        )
    return found


def _longest_gap(measured: Measured) -> str:
    times = measured.speeds_m_per_s.index
    gaps = times[1:] - times[:-1] - measured.step
    if gaps.empty or gaps.max() < _DAY:
        return ""
    return f"The longest gap is {number(gaps.max() / _DAY, 2)} days, after {times[gaps.argmax()]:%Y-%m-%d %H:%M}."


def _seasons(measured: Measured, power_kw: Floats, *, balanced: bool) -> list[str]:
    days = np.bincount(_months(measured), minlength=12) * (measured.step / _DAY)
    found = []
    if thin := [calendar.month_abbr[month] for month, count in enumerate(days, 1) if count < 7]:
        found.append(
            f"the readings cover {counted(round(days.sum()), 'day')}, with little or nothing of {joined(thin, 12)}. "
            "Wind changes with the seasons, so the yearly energy may be far off."
        )
    plain, even = (float(power_kw @ time_shares(measured, balanced=each)) for each in (False, True))
    if plain and abs(even / plain - 1) > _NOTABLE_BIAS:
        change = f"{percent(abs(even / plain - 1))} {'more' if even > plain else 'less'} energy"
        found.append(
            f"weighing each month by its length gave {change} than the plain mean."
            if balanced
            else f"the seasons are unevenly measured. Weighing each month by its length would give {change}; for that, "
            "set wind.balance_months = true."
        )
    return found
