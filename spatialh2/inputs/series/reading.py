"""Tables of measurements over time: put the rows in order, find the step, and say what is missing."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from datetime import UTC, tzinfo
from pathlib import Path
from typing import Annotated, Literal

import numpy as np
import pandas as pd
from pydantic import AfterValidator

from spatialh2.common.array_types import Floats
from spatialh2.common.errors import InputError
from spatialh2.config.settings import TableSettings
from spatialh2.config.types import Source
from spatialh2.inputs.record import Record
from spatialh2.inputs.series.clocks import SECONDS_PER_HOUR, SECONDS_PER_MINUTE
from spatialh2.inputs.series.dates import DateOrder
from spatialh2.inputs.series.header_rows import split_off_sub_headers
from spatialh2.inputs.series.time_columns import TIME_NAMES, find_time_columns, timestamp_texts
from spatialh2.inputs.series.time_zones import localise, validate_zone_name, zone_named
from spatialh2.inputs.series.timestamps import Timestamps, parse_timestamps
from spatialh2.inputs.tables.files import read_table
from spatialh2.inputs.tables.table import Table

# A logger's clock may slip by some seconds, so steps from this length up are rounded to whole minutes. A lower value
# allows for more slip, but would round a true step of under a minute.
_LEAST_SECONDS_FOR_WHOLE_MINUTES = 55
# The share of a step by which a row may be early or late without a note. Less would also report harmless slips.
_STEP_TOLERANCE = 0.1

# UTC or GMT as a word with no offset after it: "Time (UTC)", but not "Time (UTC+1)".
_UTC_IN_HEADER = re.compile(r"(?<![a-z])(utc|gmt)(?![a-z]| ?[-+\u2212\d])", re.IGNORECASE)
# The start of what a row of statistics has in place of a time, in any letter case.
_SUMMARY_LABEL = r"(?i)(grand )?(total|sum|mean|average|min|max)"


class SeriesSettings(TableSettings):
    """A part that names a table of measurements over time, and says how to read its times."""

    file: Source = None
    """A CSV or Excel file with a row for each time. In Python, also a frame, whose index may hold the times."""
    skip_empty: bool = False
    """Leave out, with a note, rows that have no time. By default they are refused."""
    time_column: str | None = None
    """The column of dates and times, if it is not found. With `date_column`, the time of day alone."""
    date_column: str | None = None
    """The column of dates, if they stand apart from the times of day and are not found."""
    date_order: DateOrder | None = None
    """How to read 01/02/2024, if no date in the file tells. "year_first" is for 24-02-01."""
    time_zone: Annotated[str, AfterValidator(validate_zone_name)] | None = None
    """The clock of times written without an offset: "Europe/Berlin" has daylight saving, and "+01:00" has none."""
    repeated_times: Literal["refuse", "first", "last"] = "refuse"
    """Which to keep of rows that differ but share a time. A row repeated whole is always kept once, with a note."""


@dataclass(frozen=True, eq=False)
class TimeSeries:
    """A table whose rows are in order of time, with each time once.

    Attributes
    ----------
    table
        A row for each of the times.
    times
        Rising. They have a time zone if the file or the settings give one.
    step
        The commonest time from one row to the next.
    gaps
        A row for each run of missing intervals: `start`, its first absent time, and how many `intervals` it lasts.
    time_columns
        The columns that the times came from.
    sub_headers
        By column, what any further header rows say, such as a unit or a height.
    """

    table: Table
    times: pd.DatetimeIndex
    step: pd.Timedelta
    gaps: pd.DataFrame
    time_columns: tuple[str, ...]
    sub_headers: dict[str, str]

    @property
    def missing_intervals(self) -> int:
        """How many intervals between the first time and the last have no row. A row with an empty value is there."""
        return int(self.gaps["intervals"].sum())

    def full_header(self, column: str) -> str:
        """A column's name with whatever further rows of headers say of it, such as a unit or a height."""
        return f"{column} {self.sub_headers.get(column, '')}"


def read_series(settings: SeriesSettings, record: Record, expected: Collection[str]) -> TimeSeries:
    """Read a table of measurements over time. Nothing is filled in, and gaps get no note here.

    Parameters
    ----------
    settings
        The file or frame, and how to read it.
    record
        Takes a note of every guess and repair, and the counts of rows.
    expected
        The likely names of the value columns. They tell the header from any title above it.
    """
    table, sub_headers = _open_table(settings, record, expected)
    record.facts["rows"] = len(table.frame)
    table = table.matching(settings.where)

    columns = find_time_columns(table, settings.date_column, settings.time_column)
    table, times = _read_times(table, columns, settings)
    table, times = _drop_repeated_times(table, times, settings)
    if len(times) < 2:
        raise InputError(f"{table.label} has only one time, so it is no series. Check the file.")
    if not times.is_monotonic_increasing:
        record.note("the rows were not in order of time, and were sorted.")
        order = times.argsort()
        table = replace(table, frame=table.frame.iloc[order])
        times = times[order]

    seconds_between = (times[1:] - times[:-1]).total_seconds().to_numpy()
    step = _commonest_step(seconds_between)
    gaps = _find_gaps(table, times, seconds_between, step)
    series = TimeSeries(
        table=table, times=times, step=step, gaps=gaps, time_columns=tuple(columns), sub_headers=sub_headers
    )
    record.reconcile(rows_kept=len(times))
    record.facts["missing_intervals"] = series.missing_intervals
    return series


def format_step(step: pd.Timedelta) -> str:
    """Write a step in the largest unit that it is a whole number of, as in `10 min`."""
    seconds = round(step.total_seconds())
    if seconds % SECONDS_PER_HOUR == 0:
        return f"{seconds // SECONDS_PER_HOUR} h"
    if seconds % SECONDS_PER_MINUTE == 0:
        return f"{seconds // SECONDS_PER_MINUTE} min"
    return f"{seconds} s"


def _open_table(settings: SeriesSettings, record: Record, expected: Collection[str]) -> tuple[Table, dict[str, str]]:
    """The rows of the file or frame, and the sub-headers of its columns."""
    source = settings.file
    if isinstance(source, Path):
        stated_names = [name for name in (settings.time_column, settings.date_column) if name]
        table = read_table(settings, record, [*expected, *TIME_NAMES, *stated_names])
        return split_off_sub_headers(table)
    if isinstance(source, pd.DataFrame):
        table = Table.of_frame(_flatten_frame(source), record)
        return replace(table, decimal=settings.decimal), {}
    raise InputError(f"{record.section}.file is missing. Name a CSV or Excel file.")


def _flatten_frame(frame: pd.DataFrame) -> pd.DataFrame:
    """Lay a frame out like a file: with one row of names, and with an index that may hold times as a column."""
    names = [_flat_name(name) for name in frame.columns]
    frame = frame.set_axis(names, axis=1)
    if frame.index.nlevels > 1 or pd.api.types.is_numeric_dtype(frame.index):
        return frame
    index_name = str(frame.index.name or "time")
    if index_name in names:
        index_name += " index"
    return frame.rename_axis(index_name).reset_index()


def _flat_name(name: object) -> str:
    if isinstance(name, tuple):
        return " ".join(str(level) for level in name)
    return str(name)


def _read_times(table: Table, columns: list[str], settings: SeriesSettings) -> tuple[Table, pd.DatetimeIndex]:
    """The rows that have a time, and their times."""
    texts = timestamp_texts(table, columns)
    is_blank = (texts == "").to_numpy(bool)
    is_summary = texts.str.match(_SUMMARY_LABEL).to_numpy(bool)
    if is_blank.any() and not settings.skip_empty:
        remedy = f"Fill it in, or set {table.record.section}.skip_empty = true."
        raise InputError(f"{table.label}, {table.rows(is_blank)}: no time. {remedy}")
    table = table.without(is_blank, "no time")
    table = table.without(is_summary[~is_blank], "a total or an average")

    stamps = parse_timestamps(texts[~is_blank & ~is_summary], settings.date_order, table)
    zone = _choose_zone(table, columns, stamps, settings)
    return table, localise(stamps, zone, table)


def _choose_zone(table: Table, columns: list[str], stamps: Timestamps, settings: SeriesSettings) -> tzinfo | None:
    """The time zone that the settings give, or else the header, or else the type of a frame's column."""
    if settings.time_zone:
        return zone_named(settings.time_zone)
    has_no_offsets = np.isnan(stamps.offset_seconds).all()
    if has_no_offsets and _UTC_IN_HEADER.search(" ".join(columns)):
        table.record.note(
            f"the times are taken as UTC, as their header says. If not, set {table.record.section}.time_zone."
        )
        return UTC
    return getattr(table.frame[columns[0]].dtype, "tz", None)


def _drop_repeated_times(
    table: Table, times: pd.DatetimeIndex, settings: SeriesSettings
) -> tuple[Table, pd.DatetimeIndex]:
    """Keep one row for each time. Where the rows differ, the settings say which."""
    if times.is_unique:
        return table, times

    cells_with_times = table.frame.astype(str).set_axis(times).reset_index(allow_duplicates=True)
    is_copy = cells_with_times.duplicated().to_numpy(bool)
    table = table.without(is_copy, "the same as an earlier row")
    times = times[~is_copy]

    is_repeat = times.duplicated(keep="last" if settings.repeated_times == "last" else "first")
    if is_repeat.any() and settings.repeated_times == "refuse":
        section = table.record.section
        raise InputError(
            f"{table.label}, {table.rows(is_repeat)}: the time {times[is_repeat][0]} comes again with other values. "
            f'If the clocks went back, set {section}.time_zone to a name such as "Europe/Berlin". If the file holds '
            f'several series, choose one with {section}.where. Or set {section}.repeated_times to "first" or "last".'
        )
    return table.without(is_repeat, "another row has the same time"), times[~is_repeat]


def _commonest_step(seconds_between: Floats) -> pd.Timedelta:
    is_in_minutes = np.median(seconds_between) >= _LEAST_SECONDS_FOR_WHOLE_MINUTES
    resolution_seconds = SECONDS_PER_MINUTE if is_in_minutes else 1
    rounded_seconds = np.maximum(np.round(seconds_between / resolution_seconds), 1) * resolution_seconds
    lengths, counts = np.unique(rounded_seconds, return_counts=True)
    return pd.Timedelta(seconds=lengths[counts.argmax()])


def _find_gaps(table: Table, times: pd.DatetimeIndex, seconds_between: Floats, step: pd.Timedelta) -> pd.DataFrame:
    """The runs of missing intervals, as in `TimeSeries.gaps`. Rows that are out of step get a note."""
    steps_between = seconds_between / step.total_seconds()
    whole_steps = np.maximum(np.round(steps_between), 1).astype(int)

    is_uneven = np.abs(steps_between - whole_steps) > _STEP_TOLERANCE
    if is_uneven.any():
        is_out_of_step = np.append(False, is_uneven)  # the first row has none before it
        table.record.note(
            f"{table.rows(is_out_of_step)}: not a whole number of steps of {format_step(step)} after the row before."
        )

    precedes_gap = whole_steps > 1
    return pd.DataFrame({"start": times[:-1][precedes_gap] + step, "intervals": whole_steps[precedes_gap] - 1})
