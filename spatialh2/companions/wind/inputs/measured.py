"""A measured series of wind speeds: which column, in what unit, and which readings are none."""

import math
import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from spatialh2.common.array_types import Floats
from spatialh2.common.errors import InputError, listed
from spatialh2.companions.wind.inputs.headers import M_PER_S, SPEED_NAMES, height_in, is_speed, unit_in
from spatialh2.companions.wind.settings.site import WindSource
from spatialh2.inputs.record import Record
from spatialh2.inputs.series.reading import Series, read_series
from spatialh2.inputs.tables.table import Table, plain

_FASTEST_M_PER_S = 75  # as a mean over minutes
_NO_READING = ("", "na", "n/a", "#n/a", "nan", "null", "none", "-", "--", "?")
_ALL_NINES = re.compile(r"-?9{2,}(\.9+)?")
_KEY = "wind.speed_column"


@dataclass(frozen=True, eq=False)
class Measured:
    speeds_m_per_s: pd.Series  # by time, with the readings that exist
    step: pd.Timedelta
    intervals: int  # from the first time to the last, with or without a reading
    height_m: float | None
    shear_exponent: float | None  # if the file has a second height, and it is needed


def read_measured(source: WindSource, hub_height_m: float | None, record: Record) -> Measured:
    series = read_series(source, record, [*SPEED_NAMES, *filter(None, [source.speed_column])])
    headers = {name: _header(series, name) for name in series.table.frame.columns if name not in series.time_columns}
    heights = {name: height_in(header) for name, header in headers.items() if is_speed(header)}
    column = _chosen(series, source, heights, source.height_m or hub_height_m)
    speeds = _speeds(series, column, source)
    stated = height_in(_header(series, column))
    if stated and source.height_m and stated != source.height_m:
        record.note(f"the header of {column!r} says {stated:g} m, but wind.height_m = {source.height_m:g} was used.")
    height, shear = source.height_m or stated, None
    others = {name: other for name, other in heights.items() if other and stated and other != stated}
    if others and stated and hub_height_m and hub_height_m != height and source.shear_exponent is None:
        second = _nearest(others, hub_height_m)
        shear = _shear(speeds, _speeds(series, second, source), others[second] / stated, record)
    record.facts["rows_used"] = int(np.isfinite(speeds).sum())
    readings = pd.Series(speeds, series.times).dropna()
    return Measured(readings, series.step, len(speeds) + series.missing_intervals, height, shear)


def _header(series: Series, column: str) -> str:
    return f"{column} {series.sub_headers.get(column, '')}"


def _nearest(heights: dict[str, float], wanted_m: float | None) -> str:
    """By ratio, as shear goes. With none wanted, the highest."""
    return min(heights, key=lambda name: abs(math.log(heights[name] / (wanted_m or 1000))))


def _chosen(series: Series, source: WindSource, heights: dict[str, float | None], wanted_m: float | None) -> str:
    table = series.table
    if source.speed_column is not None:
        return table.column(source.speed_column, _KEY).name
    others = [name for name in table.frame.columns if name and name not in series.time_columns]
    candidates = list(heights) or others
    if len(candidates) == 1:
        if "speed" not in plain(candidates[0]):
            table.record.note(f"took {candidates[0]!r} for the wind speed. If it is not, set {_KEY}.")
        return candidates[0]
    known = {name: height for name, height in heights.items() if height}
    if known and len(set(known.values())) == len(candidates):
        name = _nearest(known, wanted_m)
        table.record.note(f"of {len(known)} heights, took {name!r}, at {known[name]:g} m. To change it, set {_KEY}.")
        return name
    if not candidates:
        raise InputError(f"{table.label} has only times. Add a column of wind speeds.")
    raise InputError(f"{table.label}: set {_KEY} to the column of wind speeds, one of {listed(map(repr, candidates))}.")


def _speeds(series: Series, column: str, source: WindSource) -> Floats:
    """In m/s, with NaN where there is no reading."""
    table, stated = series.table, unit_in(_header(series, column))
    unit = source.speed_unit or stated or "m/s"
    if unit != (stated or unit):
        table.record.note(f"the header of {column!r} says {stated}, but wind.speed_unit = {unit} was used.")
    elif unit != "m/s":
        table.record.note(f"converted {column!r} from {unit} to m/s.")
    return _readings(table, column, _FASTEST_M_PER_S / M_PER_S[unit], source) * M_PER_S[unit]


def _readings(table: Table, column: str, fastest: float, source: WindSource) -> Floats:
    values, texts = table.values(column, _KEY), table.texts(column, _KEY)
    possible = (values >= 0) & (values <= fastest)
    absent = np.isin(values, [mark for mark in source.missing_values if not isinstance(mark, str)])
    marks = {*_NO_READING, *map(plain, source.missing_values)}
    absent[~possible] |= np.array(
        [
            plain(text) in marks or bool(_ALL_NINES.fullmatch(f"{value:.12g}"))
            for text, value in zip(texts[~possible], values[~possible], strict=True)
        ],
        bool,
    )
    if (wrong := ~possible & ~absent).any():
        raise InputError(
            f"{table.label}, column {column!r}, {table.rows(wrong)}: {texts[wrong].iloc[0]!r:.40} is no wind speed. "
            "Check wind.speed_unit, or if it stands for no reading, add it to wind.missing_values."
        )
    if absent.all():
        raise InputError(f"{table.label}, column {column!r}: there is no reading in it. Check the file, or set {_KEY}.")
    if absent.any():
        found = listed((repr(text) if text else "empty" for text in texts[absent].unique()), 4)
        table.record.note(f"left out {table.rows(absent)}: no reading in {column!r} ({found}).")
    return np.where(absent, np.nan, values)


def _shear(speeds: Floats, others: Floats, height_ratio: float, record: Record) -> float:
    """From the mean speeds at two heights, over the times when both have a wind."""
    both = (speeds > 0) & (others > 0)
    exponent = math.log(others[both].mean() / speeds[both].mean(), height_ratio) if both.any() else math.nan
    if not -0.2 <= exponent <= 1:
        raise InputError(
            f"{record.label}: its two heights give no believable shear exponent ({exponent:.2g}). Check the "
            "columns, or set wind.shear_exponent."
        )
    return exponent
