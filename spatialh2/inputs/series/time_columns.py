"""Which columns of a table hold its times, and which of its first rows still belong to the header."""

import re
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

import numpy as np
import pandas as pd

from spatialh2.common.errors import InputError, listed
from spatialh2.inputs.series.timestamps import SECONDS_PER_DAY, split
from spatialh2.inputs.tables.table import Table, plain

TIME_NAMES = ("time", "timestamp", "datetime", "date/time", "date_time", "date time", "date", "year", "month", "hour")
_TIME_LIKE = re.compile(r"time|date|datum|zeit|fecha|epoch|utc")
_CLOCK_NAME = re.compile(r"(time|hour|hr|hhmm|uhrzeit|zeit|hora|heure)(?![a-z])")
_PARTS = (("year", "yr", "yyyy"), ("month", "mo", "mm"), ("day", "dy", "dd"), ("hour", "hr", "hh"), ("minute", "min"))
_MOST_HEADER_ROWS = 3
_ROWS_SAMPLED = 200


def with_whole_header(table: Table) -> tuple[Table, dict[str, str]]:
    """Take rows of units or heights off the top. Returns what they say of each column, and tells namesakes apart."""
    cells = table.frame.head(_MOST_HEADER_ROWS + 1).map(_text)
    has_date = [any(split(cell)[0] for cell in row) for row in cells.to_numpy()]
    has_figures = [bool(re.match(r"\d", row[0])) for row in cells.to_numpy()]
    count = int(np.argmax(has_date if any(has_date) else has_figures)) if len(cells) else 0
    if not count or all(_is_figure(cell) for cell in cells.iloc[:count].to_numpy().flat if cell):
        return table, {}
    names = [str(name) for name in table.frame.columns]
    below = [" ".join(filter(None, cells.iloc[:count, at])) for at in range(len(names))]
    whole = [
        f"{name} {more}".strip() if names.count(name) > 1 else name for name, more in zip(names, below, strict=True)
    ]
    renamed = [repr(new) for new, old in zip(whole, names, strict=True) if new != old]
    table.record.note(
        f"took {table.rows(np.arange(len(table.frame)) < count)} for part of the header"
        f"{f', which gives the columns {listed(renamed)}' if renamed else ''}."
    )
    return replace(table, frame=table.frame.iloc[count:].set_axis(whole, axis=1)), dict(zip(whole, below, strict=True))


def time_columns(table: Table, date_column: str | None, time_column: str | None) -> list[str]:
    """One column of stamps, a date and a time of day, or the year, month, day and so on."""
    section, sample = table.record.section, table.frame.head(_ROWS_SAMPLED).map(_text)
    keys = {"date_column": date_column, "time_column": time_column}
    named = [table.column(name, f"{section}.{key}").name for key, name in keys.items() if name is not None]
    if len(named) == 2:
        return named
    dated = [name for name, cells in sample.items() if _holds_dates(name, cells)]
    if named and named[0] not in dated:
        return [*dated[:1], *named] if _holds_clocks(named[0], sample[named[0]]) else named
    if not dated:
        return _parts(table)
    chosen = (named or dated)[0]
    if split(str(chosen))[0]:
        raise InputError(f"{table.label} starts with data, at {chosen!r}. Add a first row that names the columns.")
    if len(dated) > 1 and not named:
        table.record.note(f"took the times from {chosen!r}. To use {dated[1]!r}, set {section}.time_column.")
    is_whole = any(split(cell)[1].strip("0:") for cell in sample[table.column(chosen, "times").name])
    clocks = [name for name, cells in sample.items() if name not in dated and _holds_clocks(name, cells)]
    return [chosen] if is_whole else [chosen, *clocks[:1]]


def stamp_texts(table: Table, columns: list[str]) -> pd.Series:
    """Each row's date and time as one text, which is empty if the date is."""
    first, *rest = (table.column(name, "times").astype(object).map(_text).astype(object) for name in columns)
    if not rest:
        return first
    if len(rest) == 1:
        return (first.map(lambda text: split(text)[0] or text) + " " + _clock_texts(rest[0])).where(first != "", "")
    clock = ":".join(["{:0>2}"] * (len(rest) - 2))
    texts = [f"{{}}-{{}}-{{}} {clock}".format(*row) if row[0] else "" for row in zip(first, *rest, strict=True)]
    return pd.Series(texts, first.index, dtype=object)


def _clock_texts(cells: pd.Series) -> pd.Series:
    """Whole numbers are hours, or if any is over 24, hours and minutes as in 1350."""
    if cells.str.fullmatch(r"\d{1,4}").all() and cells.astype(int).max() > 24:
        return cells.str.zfill(4)
    return cells.where(cells != "", "?")


def _text(cell: Any) -> str:
    if isinstance(cell, str):
        return cell.strip()
    if pd.isna(cell):
        return ""
    if isinstance(cell, datetime) and (cell.year, cell.month, cell.day) == (1900, 1, 1):  # a spreadsheet's 24:00
        cell = timedelta(days=1)
    if isinstance(cell, timedelta) and 0 <= (seconds := round(cell.total_seconds())) <= SECONDS_PER_DAY:
        return f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)


def _is_figure(text: str) -> bool:
    return bool(re.fullmatch(r"[+-]?[\d.,]+", text))


def _holds_dates(name: object, cells: pd.Series) -> bool:
    """Bare numbers count only under a name that speaks of time."""
    written = cells[cells != ""]
    if written.empty or written.map(_is_figure).mean() < 0.5 or written.str.count(r"\.").min() == 2:
        return not written.empty and written.map(lambda text: bool(split(text)[0])).mean() > 0.5
    return bool(_TIME_LIKE.search(plain(name))) and written.str.match(r"\d{5}").mean() > 0.5


def _holds_clocks(name: object, cells: pd.Series) -> bool:
    pattern = r"\d" if _CLOCK_NAME.match(plain(name)) else r"\d\d?:\d\d"
    return bool(cells.astype(object).str.match(pattern).mean() > 0.5)


def _parts(table: Table) -> list[str]:
    year, month, day, hour, minute = (table.find(*names) for names in _PARTS)
    if not (year and month and day):
        raise InputError(
            f"{table.label} has no column of dates among {listed(map(repr, table.frame.columns))}. Add one with times "
            f"as in 2024-01-31 23:00, or name it in {table.record.section}.time_column."
        )
    return [year, month, day, *filter(None, [hour, hour and minute])]
