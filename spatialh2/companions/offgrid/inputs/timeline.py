"""Readings at any step, from any year and on any clock, laid on one year of 8,760 hours."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from spatialh2.common.array_types import Bools, Floats
from spatialh2.common.constants import DAYS_PER_YEAR
from spatialh2.common.errors import InputError
from spatialh2.companions.offgrid.settings.document import LONGEST_GAP_HOURS, YearSettings
from spatialh2.inputs.record import Record
from spatialh2.inputs.series.reading import Series, step_words
from spatialh2.inputs.tables.table import plain
from spatialh2.reports.text.wording import counted

HOURS = 24 * DAYS_PER_YEAR
HOUR = pd.Timedelta(hours=1)
CALENDAR = pd.date_range("2001-01-01", periods=HOURS, freq="h")  # any year without a leap day
_STEPS_BACK = {"start": 0, "middle": 0.5, "end": 1}


class Intervals(NamedTuple):
    starts: pd.DatetimeIndex  # on the file's own clock, without daylight saving
    step: pd.Timedelta
    utc_offset_hours: float | None  # of that clock, if it is known

    @classmethod
    def of(cls, series: Series, settings: YearSettings) -> "Intervals":
        if series.step > HOUR:
            raise InputError(
                f"{series.table.label} has a row every {step_words(series.step)}. Give one every hour, or more often."
            )
        starts = series.times - _STEPS_BACK[settings.stamps] * series.step
        if starts.tz is None:
            return cls(starts, series.step, None)
        standard = (starts.tz_localize(None) - starts.tz_convert(None)).min()
        return cls(starts.tz_convert(None) + standard, series.step, standard / HOUR)


def readings(series: Series, column: str, key: str, settings: YearSettings) -> Floats:
    """A column's numbers, with NaN where it is empty or holds one of the `missing_values`."""
    table = series.table
    values, texts = table.values(column, key), table.texts(column, key)
    codes = {plain(code) for code in settings.missing_values if isinstance(code, str)} | {""}
    missing = texts.isin([text for text in texts.unique() if plain(text) in codes]).to_numpy(bool)
    missing = missing | np.isin(values, [code for code in settings.missing_values if not isinstance(code, str)])
    if (wrong := ~(np.abs(values) < 1e18) & ~missing).any():
        raise InputError(
            f"{table.label}, column {column!r}, {table.rows(wrong)}: {texts[wrong].iloc[0]!r:.40} is not a number. "
            f"Correct it, or list it in {table.record.section}.missing_values."
        )
    return np.where(missing, np.nan, values)


def one_year(intervals: Intervals, present: Bools, settings: YearSettings, record: Record) -> Bools:
    """The rows to use. A file that holds each time of year once is used whole, whichever years it is from."""
    middles = intervals.starts + intervals.step / 2
    years, leap_day = middles.year.to_numpy(), (middles.month == 2) & (middles.day == 29)
    first, last = middles.min(), middles.max()
    slots = np.floor(_hours_into_year(middles[~leap_day]) / (intervals.step / HOUR) + 0.25)
    if settings.year is not None:
        chosen = years == settings.year
        if not chosen.any():
            raise InputError(
                f"{record.label} runs from {first.date()} to {last.date()}, so it has nothing of {settings.year}. "
                f"Change {record.section}.year."
            )
    elif pd.Series(years[~leap_day]).groupby(slots).nunique().max() > 1:
        windows = {str(year): years == year for year in np.unique(years)}
        windows[f"the year from {first.date()}"] = middles < first + pd.DateOffset(years=1)
        name = max(windows, key=lambda name: (windows[name] & present & ~leap_day).sum())
        chosen = windows[name]
        record.note(
            f"it runs from {first.date()} to {last.date()}, and {name} is used. Set {record.section}.year for another."
        )
    else:
        chosen = np.ones(len(years), bool)
    if (chosen & leap_day).any():
        record.note("29 February is left out, so that the year has 365 days.")
    record.facts["rows_used"] = int((chosen & present & ~leap_day).sum())
    return chosen & ~leap_day


def _hours_into_year(times: pd.DatetimeIndex) -> Floats:
    days = times.day_of_year.to_numpy() - 1 - (times.is_leap_year & (times.month > 2))
    return 24.0 * days + ((times - times.normalize()) / HOUR).to_numpy()


def hourly(intervals: Intervals, values: Floats, shift_hours: float, settings: YearSettings, record: Record) -> Floats:
    """Each hour's mean. An interval that straddles two hours is shared, and a shift wraps round the year's end."""
    known, length = ~np.isnan(values), intervals.step / HOUR
    starts = np.round(_hours_into_year(intervals.starts[known] + intervals.step / 2) - length / 2 + shift_hours, 9)
    first = np.floor(starts)
    in_first = np.minimum(first + 1 - starts, length)
    hours, weights = np.append(first, first + 1).astype(int) % HOURS, np.append(in_first, length - in_first)
    covered = np.bincount(hours, weights, HOURS)
    totals = np.bincount(hours, weights * np.tile(values[known], 2), HOURS)
    gaps = covered < min(0.05, length / 2)
    if length < 1:
        record.note(f"steps of {step_words(intervals.step)} are averaged to hours, which hides shorter peaks.")
    if partial := int((~gaps & (covered < 0.99)).sum()):
        record.note(f"{counted(partial, 'hour')} had readings for only a part, whose mean stands for the whole.")
    return _filled(totals / np.where(gaps, 1, covered), gaps, settings, record) if gaps.any() else totals / covered


def _filled(values: Floats, gaps: Bools, settings: YearSettings, record: Record) -> Floats:
    present = np.flatnonzero(~gaps)
    by_hour = gaps.reshape(DAYS_PER_YEAR, 24).T
    if len(present) < HOURS / 2 or by_hour.all(axis=1).any():
        raise InputError(
            f"{record.label} has readings for {len(present):,} of the year's {HOURS:,} hours. Give a whole year: the "
            "seasons decide the size of the tank."
        )
    lengths = np.diff(present, append=present[0] + HOURS) - 1
    longest, begins = int(lengths.max()), CALENDAR[(present[lengths.argmax()] + 1) % HOURS]
    found = (
        f"no reading for {counted(int(gaps.sum()), 'hour')}, in {counted(int((lengths > 0).sum()), 'gap')}; the "
        f"longest is {counted(longest, 'hour')} from {begins.day} {begins.month_name()} {begins:%H:%M}."
    )
    if longest > settings.fill_gaps_up_to_hours:
        setting = f", or set {record.section}.fill_gaps_up_to_hours = {longest}"
        raise InputError(
            f"{record.label}: {found} Complete the file{setting if longest <= LONGEST_GAP_HOURS else ''}.",
            *(note for note in record.notes if "taken as missing" in note),
        )
    record.note(f"{found} They are filled from the same hour of the days on either side.")
    days = np.arange(DAYS_PER_YEAR)
    columns = zip(values.reshape(DAYS_PER_YEAR, 24).T, by_hour, strict=True)
    return np.stack([np.interp(days, days[~gap], row[~gap], period=DAYS_PER_YEAR) for row, gap in columns], 1).ravel()
