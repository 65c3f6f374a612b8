"""Dates and times as people and loggers write them."""

import re
from collections.abc import Mapping
from datetime import date
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from spatialh2.common.array_types import Floats
from spatialh2.common.errors import InputError
from spatialh2.inputs.tables.table import Table

DateOrder = Literal["day_first", "month_first", "year_first"]
SECONDS_PER_DAY = 86_400
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?:{'|'.join(_MONTHS)})[a-z]*"
_DAY = r"\d\d?(?:st|nd|rd|th)?"
_BREAK = r"(?:[-/.,] ?| )"
_STAMP = re.compile(
    r"'?(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
    rf"(\d{{4}}{_BREAK}(?:\d\d?|{_MONTH}){_BREAK}\d\d?|(?:19|20)\d\d[01]\d[0-3]\d"
    rf"|(?:{_DAY}{_BREAK}(?:\d\d?|{_MONTH})|{_MONTH}{_BREAK}{_DAY}){_BREAK}(?:\d{{4}}|\d\d(?![\d:])))"
    r"[t_:, ]*(.*)",
    re.ASCII,
)
_OFFSET = r"(?:utc|gmt)? ?([+-])(\d\d?)(?::?([0-5]\d))?|z|utc|gmt"
_CLOCK = re.compile(
    rf"(\d\d?)(?:[:.h]?([0-5]\d)(?:[:.]?([0-5]\d(?:\.\d+)?))?)? ?(?:([ap])\.?m\.?)? ?({_OFFSET})?", re.ASCII
)
_SERIAL_DAYS = (10_000, 80_000)  # a spreadsheet's count of days, for 1927 to 2119
_SERIAL_OF_1970 = 25_569
_UNIX_SECONDS = (3e8, 4e9)


class Stamps(NamedTuple):
    """`clock` is what was written. `offset_seconds` is how far that lies ahead of UTC, and NaN if unsaid."""

    clock: pd.DatetimeIndex
    offset_seconds: Floats


def split(text: str) -> tuple[str, str]:
    """The date, and what follows it. The date is empty if the text starts with none."""
    found = _STAMP.fullmatch(" ".join(text.lower().split()))
    return (found[1], found[2]) if found else ("", "")


def offset_seconds(text: str) -> float:
    """Of `+01:00`, `UTC-8` or `Z`. NaN for anything else."""
    found = re.fullmatch(_OFFSET, text.lower(), re.ASCII)
    if not found or int(found[2] or 0) > 14:
        return np.nan
    return (-1 if found[1] == "-" else 1) * (3600 * int(found[2] or 0) + 60 * int(found[3] or 0))


@lru_cache(maxsize=4096)
def clock_of(text: str) -> tuple[float, float]:
    """The seconds since midnight, NaN if the text is no time of day, and the offset from UTC."""
    found = _CLOCK.fullmatch(text or "0")
    if not found:
        return np.nan, np.nan
    hour, half, zone = int(found[1]), found[4], found[5]
    offset = offset_seconds(zone) if zone else np.nan
    seconds = 3600 * (hour % 12 + 12 * (half == "p") if half else hour) + 60 * int(found[2] or 0) + float(found[3] or 0)
    is_wrong = seconds > SECONDS_PER_DAY or (half and hour > 12) or (zone and np.isnan(offset))
    return np.nan if is_wrong else seconds, offset


def read_stamps(texts: pd.Series, order: DateOrder | None, table: Table) -> Stamps:
    """`texts` has a date and time for each row of `table`."""
    dates, clocks = zip(*map(split, texts), strict=True)
    if sum(map(bool, dates)) < 0.9 * len(dates) and (counted := _counted(texts, table)):
        return counted
    days = _days({text: _fields(text) for text in dict.fromkeys(dates) if text}, order, table)
    since_midnight, offsets = np.array([clock_of(text) for text in clocks]).T
    seconds = SECONDS_PER_DAY * np.array([days.get(text, np.nan) for text in dates]) + since_midnight
    if (wrong := np.isnan(seconds)).any():
        raise InputError(
            f"{table.label}, {table.rows(wrong)}: {texts[wrong].iloc[0]!r:.50} is not a date and time"
            f"{f' ({table.record.section}.date_order is {order})' if order else ''}. Write it as in 2024-01-31 23:00."
        )
    return Stamps(_since_1970(seconds), offsets)


def _since_1970(seconds: Floats) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(seconds.round().astype("int64").astype("datetime64[s]")).as_unit("ns")


def _counted(texts: pd.Series, table: Table) -> Stamps | None:
    """Times kept as plain numbers."""
    counts = pd.to_numeric(texts.str.replace(",", "."), errors="coerce").to_numpy(float)
    if ((_SERIAL_DAYS[0] < counts) & (counts < _SERIAL_DAYS[1])).all():
        minutes = np.round((counts - _SERIAL_OF_1970) * SECONDS_PER_DAY / 60)
        stamps = Stamps(_since_1970(60 * minutes), np.full(len(counts), np.nan))
        table.record.note(f"the times were read as a spreadsheet's day numbers, so {texts.iloc[0]} is {stamps[0][0]}.")
        return stamps
    for seconds in counts, counts / 1000:
        if ((_UNIX_SECONDS[0] < seconds) & (seconds < _UNIX_SECONDS[1])).all():
            stamps = Stamps(_since_1970(seconds), np.zeros(len(counts)))
            table.record.note(f"the times were read as Unix time, so {texts.iloc[0]} is {stamps[0][0]} UTC.")
            return stamps
    return None


class _Fields(NamedTuple):
    numbers: tuple[int, ...]  # as written, with a month's name as its number
    order: DateOrder | None  # if the way of writing tells


def _fields(text: str) -> _Fields:
    words = [text[:4], text[4:6], text[6:]] if text.isdigit() else re.findall(rf"\d+|{_MONTH}", text)
    numbers = tuple(int(word) if word.isdigit() else _MONTHS.index(word[:3]) + 1 for word in words)
    if words[0].isalpha():
        return _Fields(numbers, "month_first")
    return _Fields(numbers, "year_first" if len(words[0]) == 4 else "day_first" if words[1].isalpha() else None)


def _days(written: Mapping[str, _Fields], order: DateOrder | None, table: Table) -> dict[str, float]:
    """Days since 1970, for each date as written."""
    unsure = {text: fields.numbers for text, fields in written.items() if not fields.order}
    stored = [fields.numbers for fields in written.values() if fields.order == "year_first"]
    if (
        unsure
        and stored
        and all(day <= 12 for *_, day in stored)
        and all(max(each[:2]) > 12 for each in unsure.values())
    ):
        raise InputError(
            f"{table.label}: dates after the 12th, such as {next(iter(unsure))!r}, are written unlike the others, so a "
            "spreadsheet may have swapped their days and months. Use the original file, or write all dates one way."
        )
    order = order or _evident_order(unsure, table)
    if order != "year_first" and (short := [text for text, numbers in unsure.items() if numbers[2] < 100]):
        table.record.note(
            f"the last two digits of dates such as {short[0]!r} were taken for the year. If the first two are, set "
            f'{table.record.section}.date_order = "year_first".'
        )
    return {text: _day(fields.numbers, fields.order or order) for text, fields in written.items()}


def _evident_order(unsure: Mapping[str, tuple[int, ...]], table: Table) -> DateOrder:
    day_first = [text for text, (first, second, _) in unsure.items() if first > 12 >= second]
    month_first = [text for text, (first, second, _) in unsure.items() if second > 12 >= first]
    if day_first and month_first:
        raise InputError(
            f"{table.label}: {day_first[0]!r} has the day first and {month_first[0]!r} the month. Write all dates one "
            "way, best as in 2024-01-31."
        )
    either = [text for text, (first, second, _) in unsure.items() if first != second]
    if either and not day_first and not month_first:
        raise InputError(
            f"{table.label}: the date {either[0]!r} could have the day or the month first, and no other date tells. "
            f'Set {table.record.section}.date_order to "day_first" or "month_first".'
        )
    return "month_first" if month_first else "day_first"


def _day(numbers: tuple[int, ...], order: DateOrder) -> float:
    year, month, day = (numbers[at] for at in {"year_first": (0, 1, 2), "day_first": (2, 1, 0)}.get(order, (2, 0, 1)))
    year += 0 if year >= 100 else 1900 if year >= 70 else 2000
    try:
        return (date(year, month, day) - date(1970, 1, 1)).days if 1900 <= year < 2150 else np.nan
    except ValueError:
        return np.nan
