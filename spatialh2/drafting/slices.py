"""Long tables, in which each place has a row for each measure, sex or scenario. Adding those up would be wrong."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from spatialh2.common.array_types import Bools
from spatialh2.drafting.columns import says, some_of
from spatialh2.drafting.sources import Source

UNIT_COLUMN = r"\bunits?\b|einheit"
_MOST_VALUES = 12  # a column with more is likelier to name the rows
_LEAST_SHARE_REPEATED = 0.3  # of the rows. With fewer, places repeat by chance
# The value to read is the first that fits the earliest of these.
_PREFERRED = (r"produ[ck]tion|erntemenge", r"^(t|total|all|both( sexes)?|insgesamt)$", r"base|central|medium|reference")


class Slice(NamedTuple):
    """The rows of a long table to read."""

    where: dict[str, list[str]]
    is_read: Bools
    remarks: list[str]


def slice_of(source: Source, is_read: Bools, but_for: Collection[str] = ()) -> Slice:
    """Choose one value of each column that tells apart the rows of one place."""
    columns = source.columns
    chosen = Slice({}, is_read, [])
    if columns is None or source.is_fallback or not (columns.codes or len(source.shapes)):
        return chosen
    if columns.codes:
        places = pd.DataFrame({name: columns.texts(name).to_numpy() for name in columns.codes})
    else:
        places = pd.DataFrame(shapely.bounds(source.shapes))
    series = places.assign(**{f"by {name}": columns.texts(name).to_numpy() for name in but_for})

    for name in columns.textual:
        if name in but_for or name in columns.codes or says(UNIT_COLUMN, name):
            continue
        texts = columns.texts(name).to_numpy()
        if _tells_apart(texts[chosen.is_read], series[chosen.is_read]):
            values = [value for value in pd.unique(texts[chosen.is_read]) if value]
            value = next((value for words in _PREFERRED for value in values if says(words, value)), values[0])
            remark = f"a place has a row for each of {some_of(values)}, and only one is read"
            chosen = Slice(chosen.where | {name: [value]}, chosen.is_read & (texts == value), [*chosen.remarks, remark])
    return chosen


def _tells_apart(texts: np.ndarray, series: pd.DataFrame) -> bool:
    counts = pd.Series(texts).value_counts()
    n_series = len(series.drop_duplicates())
    # Names of single rows, such as two loads from one farm, do not come again at other places.
    if not 1 < len(counts) <= _MOST_VALUES or counts.max() < min(2, n_series):
        return False
    n_told_apart = len(series.assign(value=texts).drop_duplicates()) - n_series
    return n_told_apart >= _LEAST_SHARE_REPEATED * len(texts)
