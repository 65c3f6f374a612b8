"""Tables of measurements over time: put the rows in order, find the step, and say what is missing."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from datetime import UTC, timedelta, timezone, tzinfo
from pathlib import Path
from typing import Annotated, Literal
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
import pandas as pd
from pydantic import AfterValidator

from spatialh2.common.array_types import Bools, Floats
from spatialh2.common.errors import InputError, suggestion
from spatialh2.config.settings import TableSettings
from spatialh2.config.types import Source
from spatialh2.inputs.record import Record
from spatialh2.inputs.series.time_columns import TIME_NAMES, stamp_texts, time_columns, with_whole_header
from spatialh2.inputs.series.timestamps import DateOrder, Stamps, offset_seconds, read_stamps
from spatialh2.inputs.tables.files import read_table
from spatialh2.inputs.tables.table import Table

_NAMES_UTC = re.compile(r"(?<![a-z])(utc|gmt)(?![a-z]| ?[-+\u2212\d])", re.IGNORECASE)
_SUMMARY_ROW = r"(?i)(grand )?(total|sum|mean|average|min|max)"


def _zone(name: str) -> tzinfo:
    if not np.isnan(seconds := offset_seconds(name)):
        return timezone(timedelta(seconds=seconds))
    return ZoneInfo(name)


def _known_zone(name: str) -> str:
    if np.isnan(offset_seconds(name)) and name not in (zones := available_timezones()):
        raise ValueError(
            f'{name!r:.60} is no time zone. Give a name such as "Europe/Berlin" or an offset such as "+01:00". '
            f"{suggestion(name, sorted(zones))}"
        )
    return name


class SeriesSettings(TableSettings):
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
    time_zone: Annotated[str, AfterValidator(_known_zone)] | None = None
    """The clock of times written without an offset: "Europe/Berlin" has daylight saving, and "+01:00" has none."""
    repeated_times: Literal["refuse", "first", "last"] = "refuse"
    """Which to keep of rows that differ but share a time. A row repeated whole is always kept once, with a note."""


@dataclass(frozen=True, eq=False)
class Series:
    table: Table  # a row for each of the times
    times: pd.DatetimeIndex  # rising, each once; with a zone if the file or the settings give one
    step: pd.Timedelta  # the commonest time from one row to the next
    gaps: pd.DataFrame  # for each run of missing intervals: `start`, its first absent time, and how many `intervals`
    time_columns: tuple[str, ...]  # those the times came from
    sub_headers: dict[str, str]  # by column, what any further header rows say, such as a unit or a height

    @property
    def missing_intervals(self) -> int:
        """Between the first time and the last. A row with an empty value does not count: it is there."""
        return int(self.gaps["intervals"].sum())


def read_series(settings: SeriesSettings, record: Record, expected: Collection[str]) -> Series:
    """`expected` holds the likely names of the value columns. Nothing is filled in, and gaps get no note here."""
    table, sub_headers = _table(settings, record, expected)
    table = table.matching(settings.where)
    columns = time_columns(table, settings.date_column, settings.time_column)
    table, times = _timed(table, columns, settings)
    table, times = _each_once(table, times, settings)
    if len(times) < 2:
        raise InputError(f"{table.label} has only one time, so it is no series. Check the file.")
    if not times.is_monotonic_increasing:
        record.note("the rows were not in order of time, and were sorted.")
        order = times.argsort()
        table, times = replace(table, frame=table.frame.iloc[order]), times[order]
    step, gaps = _spacing(table, times)
    series = Series(table, times, step, gaps, tuple(columns), sub_headers)
    record.facts |= {"rows_used": len(times), "missing_intervals": series.missing_intervals}
    return series


def _table(settings: SeriesSettings, record: Record, expected: Collection[str]) -> tuple[Table, dict[str, str]]:
    source, sub_headers = settings.file, dict[str, str]()
    if isinstance(source, Path):
        named = filter(None, [settings.time_column, settings.date_column])
        table, sub_headers = with_whole_header(read_table(settings, record, [*expected, *TIME_NAMES, *named]))
    elif isinstance(source, pd.DataFrame):
        names = [" ".join(map(str, name)) if isinstance(name, tuple) else str(name) for name in source.columns]
        frame = source.set_axis(names, axis=1)
        if frame.index.nlevels == 1 and not pd.api.types.is_numeric_dtype(frame.index):
            name = str(frame.index.name or "time")
            frame = frame.rename_axis(f"{name} index" if name in names else name).reset_index()
        table = replace(Table.of_frame(frame, record), decimal=settings.decimal)
    else:
        raise InputError(f"{record.section}.file is missing. Name a CSV or Excel file.")
    record.facts["rows"] = len(table.frame)
    return table, sub_headers


def _timed(table: Table, columns: list[str], settings: SeriesSettings) -> tuple[Table, pd.DatetimeIndex]:
    zone = _zone(settings.time_zone) if settings.time_zone else None
    texts = stamp_texts(table, columns)
    blank, summary = (texts == "").to_numpy(bool), texts.str.match(_SUMMARY_ROW).to_numpy(bool)
    if blank.any() and not settings.skip_empty:
        raise InputError(
            f"{table.label}, {table.rows(blank)}: no time. Fill it in, or set {table.record.section}.skip_empty = true."
        )
    table = table.without(blank, "no time").without(summary[~blank], "a total or an average")
    stamps = read_stamps(texts[~blank & ~summary], settings.date_order, table)
    if zone is None and np.isnan(stamps.offset_seconds).all() and _NAMES_UTC.search(" ".join(columns)):
        zone = UTC
        table.record.note(
            f"the times are taken as UTC, as their header says. If not, set {table.record.section}.time_zone."
        )
    return table, _placed(stamps, zone or getattr(table.frame[columns[0]].dtype, "tz", None), table)


def _placed(stamps: Stamps, zone: tzinfo | None, table: Table) -> pd.DatetimeIndex:
    """A written offset always holds. `zone` serves the stamps that have none, and is the zone of the answer."""
    offsets, unsaid = stamps.offset_seconds.copy(), np.isnan(stamps.offset_seconds)
    if zone is None:
        if unsaid.all():
            return stamps.clock
        if unsaid.any():
            raise InputError(
                f"{table.label}, {table.rows(unsaid)}: no offset from UTC, though other rows have one. Set "
                f"{table.record.section}.time_zone."
            )
        zone = timezone(timedelta(seconds=offsets.min()))
        if offsets.min() < offsets.max():
            table.record.note(f"the offset from UTC changes, so all times are given in {zone}.")
    elif unsaid.any():
        offsets[unsaid] = _offsets_in(zone, stamps.clock, unsaid, table)[unsaid]
    return (stamps.clock - pd.to_timedelta(offsets, "s")).tz_localize("UTC").tz_convert(zone)


def _offsets_in(zone: tzinfo, clock: pd.DatetimeIndex, needed: Bools, table: Table) -> Floats:
    """In the hour that comes twice, a stamp's first showing is summer time."""
    is_summer = ~clock.duplicated("first" if clock[0] <= clock[-1] else "last")
    placed = clock.tz_localize(zone, ambiguous=is_summer, nonexistent="NaT")
    if (skipped := placed.isna() & needed).any():
        raise InputError(
            f"{table.label}, {table.rows(skipped)}: {clock[skipped][0]} never came in {zone}, as the clocks went "
            f"forward. If the file ignores daylight saving, set {table.record.section}.time_zone to an offset such as "
            '"+01:00".'
        )
    return (clock - placed.tz_convert(None)).total_seconds().to_numpy()


def _each_once(table: Table, times: pd.DatetimeIndex, settings: SeriesSettings) -> tuple[Table, pd.DatetimeIndex]:
    if times.is_unique:
        return table, times
    copies = table.frame.astype(str).set_axis(times).reset_index(allow_duplicates=True).duplicated().to_numpy(bool)
    table, times = table.without(copies, "the same as an earlier row"), times[~copies]
    repeats = times.duplicated("last" if settings.repeated_times == "last" else "first")
    if repeats.any() and settings.repeated_times == "refuse":
        section = table.record.section
        raise InputError(
            f"{table.label}, {table.rows(repeats)}: the time {times[repeats][0]} comes again with other values. If the "
            f'clocks went back, set {section}.time_zone to a name such as "Europe/Berlin". If the file holds several '
            f'series, choose one with {section}.where. Or set {section}.repeated_times to "first" or "last".'
        )
    return table.without(repeats, "another row has the same time"), times[~repeats]


def _spacing(table: Table, times: pd.DatetimeIndex) -> tuple[pd.Timedelta, pd.DataFrame]:
    seconds = (times[1:] - times[:-1]).total_seconds().to_numpy()
    grain = 60 if np.median(seconds) >= 55 else 1  # a logger's clock may slip by some seconds
    lengths, counts = np.unique(np.maximum(np.round(seconds / grain), 1) * grain, return_counts=True)
    step = pd.Timedelta(seconds=lengths[counts.argmax()])
    steps = seconds / step.total_seconds()
    whole = np.maximum(np.round(steps), 1).astype(int)
    if (uneven := np.append(False, np.abs(steps - whole) > 0.1)).any():
        table.record.note(
            f"{table.rows(uneven)}: not a whole number of steps of {step_words(step)} after the row before."
        )
    return step, pd.DataFrame({"start": times[:-1][whole > 1] + step, "intervals": whole[whole > 1] - 1})


def step_words(step: pd.Timedelta) -> str:
    """As in `10 min`."""
    seconds = round(step.total_seconds())
    size, unit = next(each for each in ((3600, "h"), (60, "min"), (1, "s")) if seconds % each[0] == 0)
    return f"{seconds // size} {unit}"
