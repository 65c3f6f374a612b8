"""Dates as people and loggers write them, and whether the day or the month comes first."""

import re
from collections.abc import Iterable, Mapping
from datetime import date
from typing import Literal, NamedTuple

import numpy as np

from spatialh2.common.errors import InputError
from spatialh2.inputs.record import Record

DateOrder = Literal["day_first", "month_first", "year_first"]

_MONTH_NAMES = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_LAST_MONTH = 12
_YEAR_DIGITS = 4
_YEARS_PER_CENTURY = 100
_EPOCH = date(1970, 1, 1)
# Two digits stand for a year from 1970 to 2069. An earlier start suits old records, and a later one projections.
_FIRST_SHORT_YEAR = 1970
# Any other year is taken for a slip. A wider range lets more slips through.
_PLAUSIBLE_YEARS = range(1900, 2150)

# The patterns are for text in lower case, with single spaces.
_MONTH_NAME = rf"(?:{'|'.join(_MONTH_NAMES)})[a-z]*"  # jan or january
_MONTH = rf"(?:\d\d?|{_MONTH_NAME})"  # 1, 01 or a name
_DAY = r"\d\d?(?:st|nd|rd|th)?"  # 1, 01 or 1st
_YEAR_AT_END = r"(?:\d{4}|\d\d(?![\d:]))"  # 2024, or 24 unless that begins a time of day
_BREAK = r"(?:[-/.,][ ]?|[ ])"  # between the parts of a date
_DATE_AND_REST = re.compile(
    rf"""
    '?                                                   # a spreadsheet's mark for text
    (?: (?:mon|tue|wed|thu|fri|sat|sun) [a-z]* ,? [ ] )?
    (?P<date>
        \d{{4}} {_BREAK} {_MONTH} {_BREAK} \d\d?           # 2024-01-31
        | (?:19|20)\d\d [01]\d [0-3]\d                   # 20240131
        | (?:
            {_DAY} {_BREAK} {_MONTH}                     # 31.01.2024, 31 jan 24, and also 01/31/2024
            | {_MONTH_NAME} {_BREAK} {_DAY}              # january 31st, 2024
        ) {_BREAK} {_YEAR_AT_END}
    )
    [t_:, ]*                                             # between the date and the time
    (?P<rest>.*)
    """,
    re.ASCII | re.VERBOSE,
)
_DATE_PART = re.compile(rf"\d+|{_MONTH_NAME}")  # one of the three numbers or names in a date


class _WrittenDate(NamedTuple):
    """The three parts of a date in the order they were written, with a month's name as its number."""

    first: int
    second: int
    third: int
    order: DateOrder | None  # if the way of writing tells


def split_date(text: str) -> tuple[str, str]:
    """Split a timestamp into its date and what follows, in lower case. Both are empty if it starts with no date."""
    match = _DATE_AND_REST.fullmatch(" ".join(text.lower().split()))
    if not match:
        return "", ""
    return match["date"], match["rest"]


def starts_with_date(text: str) -> bool:
    """Say whether a text starts with something that is written like a date."""
    date_text, _ = split_date(text)
    return date_text != ""


def days_since_1970(date_texts: Iterable[str], order: DateOrder | None, record: Record) -> dict[str, float]:
    """Give the days since 1970 of each distinct date, or NaN if there is no such day.

    Parameters
    ----------
    date_texts
        All the dates of one file, from `split_date`. Empty ones are passed over.
    order
        How to read a date such as 01/02/2024. If None, the other dates must tell.
    """
    dates = {text: _parse_date(text) for text in dict.fromkeys(date_texts) if text}
    ambiguous = {text: written for text, written in dates.items() if written.order is None}
    _refuse_swapped_by_spreadsheet(dates, ambiguous, record)
    if order is None:
        order = _infer_order(ambiguous, record)

    with_short_year = [text for text, written in ambiguous.items() if written.third < _YEARS_PER_CENTURY]
    if with_short_year and order != "year_first":
        record.note(
            f"the last two digits of dates such as {with_short_year[0]!r} were taken for the year. If the first two "
            f'are, set {record.section}.date_order = "year_first".'
        )
    return {text: _day_number(written, written.order or order) for text, written in dates.items()}


def _parse_date(text: str) -> _WrittenDate:
    if text.isdigit():  # 20240131
        return _WrittenDate(int(text[:4]), int(text[4:6]), int(text[6:]), "year_first")

    first, second, third = _DATE_PART.findall(text)
    order: DateOrder | None = None
    if first.isalpha():
        order = "month_first"
    elif len(first) == _YEAR_DIGITS:
        order = "year_first"
    elif second.isalpha():
        order = "day_first"
    return _WrittenDate(_part_number(first), _part_number(second), _part_number(third), order)


def _part_number(part: str) -> int:
    if part.isdigit():
        return int(part)
    abbreviation = part[:3]
    return _MONTH_NAMES.index(abbreviation) + 1


def _refuse_swapped_by_spreadsheet(
    dates: Mapping[str, _WrittenDate], ambiguous: Mapping[str, _WrittenDate], record: Record
) -> None:
    """Refuse a file that a spreadsheet has opened with the wrong order of day and month.

    The spreadsheet converts every date up to the 12th, wrongly, and those come back year first. It leaves the later
    dates as the text that they were.
    """
    converted = [written for written in dates.values() if written.order == "year_first"]
    if not ambiguous or not converted:
        return
    converted_are_early = all(written.third <= _LAST_MONTH for written in converted)
    others_are_late = all(max(written.first, written.second) > _LAST_MONTH for written in ambiguous.values())
    if converted_are_early and others_are_late:
        example = next(iter(ambiguous))
        raise InputError(
            f"{record.label}: dates after the 12th, such as {example!r}, are written unlike the others, so a "
            "spreadsheet may have swapped their days and months. Use the original file, or write all dates one way."
        )


def _infer_order(ambiguous: Mapping[str, _WrittenDate], record: Record) -> DateOrder:
    """Tell the order from the dates that have a number too large for a month."""
    day_first = [text for text, written in ambiguous.items() if written.second <= _LAST_MONTH < written.first]
    month_first = [text for text, written in ambiguous.items() if written.first <= _LAST_MONTH < written.second]
    if day_first and month_first:
        raise InputError(
            f"{record.label}: {day_first[0]!r} has the day first and {month_first[0]!r} the month. Write all dates one "
            "way, best as in 2024-01-31."
        )
    if day_first:
        return "day_first"
    if month_first:
        return "month_first"

    undecided = [text for text, written in ambiguous.items() if written.first != written.second]
    if undecided:
        raise InputError(
            f"{record.label}: the date {undecided[0]!r} could have the day or the month first, and no other date "
            f'tells. Set {record.section}.date_order to "day_first" or "month_first".'
        )
    return "day_first"  # every date reads the same either way


def _day_number(written: _WrittenDate, order: DateOrder) -> float:
    """Days since 1970, or NaN if there is no such day."""
    parts = (written.first, written.second, written.third)
    if order == "year_first":
        year, month, day = parts
    elif order == "day_first":
        day, month, year = parts
    else:
        month, day, year = parts

    if year < _YEARS_PER_CENTURY:
        year = _FIRST_SHORT_YEAR + (year - _FIRST_SHORT_YEAR) % _YEARS_PER_CENTURY
    if year not in _PLAUSIBLE_YEARS:
        return np.nan
    try:
        return (date(year, month, day) - _EPOCH).days
    except ValueError:
        return np.nan
