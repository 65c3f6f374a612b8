"""Distances from the user's own table, with another router for the pairs that it does not list."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from spatialh2.common.array_types import Floats, Ints
from spatialh2.common.errors import Faults, listed, suggestion
from spatialh2.geography.routing import Router
from spatialh2.geography.ways import Ways
from spatialh2.inputs.record import Record
from spatialh2.inputs.roads.network import NO_PART
from spatialh2.inputs.tables.table import normalised_name

_MOST_ROWS_NAMED = 3  # in the message about one unknown place
_MOST_NAMES_REFUSED = 5  # each is compared with every place's name for a suggestion, which is slow


class DistanceTable(Router):
    """Looks distances up by the places' names. A row holds for both directions unless the other has a row of its own.

    Parameters
    ----------
    fallback
        Draws every route, and measures the pairs that the table does not list.
    names
        The name of each of the fallback's places.
    table
        The columns start, end and km, indexed by the file's row numbers.
    record
        Names the file in errors.
    compute_unlisted
        If false, a pair that is not listed has no route.
    """

    def __init__(
        self, fallback: Router, names: Sequence[str], table: pd.DataFrame, record: Record, *, compute_unlisted: bool
    ) -> None:
        super().__init__(fallback.lon_lat)
        self.off_road_km = fallback.off_road_km
        # The table may reach a place that the roads do not. That one is counted with the longest network.
        self.pipe_group = np.where(fallback.pipe_group == NO_PART, 0, fallback.pipe_group)
        self.compute_unlisted = compute_unlisted
        self._unlisted_pairs = np.array([], np.intp)  # each as one number
        self._fallback = fallback
        self._normalised_names = np.array([normalised_name(name) for name in names], object)

        as_listed = self._checked_rows(table, names, record)
        reversed_rows = as_listed.rename(columns={"start": "end", "end": "start"})
        # Of two rows for one direction the first is kept, and that is the one that the user wrote.
        both_ways = pd.concat([as_listed, reversed_rows]).drop_duplicates(["start", "end"])
        self._km_by_pair = both_ways.set_index(["start", "end"])["km"]

    @property
    def n_unlisted(self) -> int:
        """How many of the pairs asked for so far were not in the table."""
        return len(self._unlisted_pairs)

    def for_places(self, lon_lat: Floats) -> Router:
        """The fallback's, since a table draws nothing."""
        return self._fallback.for_places(lon_lat)

    def km(self, starts: Ints, ends: Ints) -> Floats:
        """The distance of each pair, or NaN if there is no route."""
        return self._km(starts, ends, self._fallback.km)

    def pipe_km(self, starts: Ints, ends: Ints) -> Floats:
        """As `km`. But a listed trip from one network to another must be by ferry, and no pipe can follow it."""
        km = self._km(starts, ends, self._fallback.pipe_km)
        group = self._fallback.pipe_group
        is_across_water = (group[starts] != group[ends]) & (group[starts] != NO_PART) & (group[ends] != NO_PART)
        return np.where(is_across_water, np.nan, km)

    def routes(self, starts: Ints, ends: Ints) -> list[Any]:
        """The fallback's line for each pair, since a table has none."""
        return self._fallback.routes(starts, ends)

    def pipe_routes(self, starts: Ints, ends: Ints) -> list[Any]:
        """The fallback's line for each pipe."""
        return self._fallback.pipe_routes(starts, ends)

    def _km(self, starts: Ints, ends: Ints, compute: Callable[[Ints, Ints], Floats]) -> Floats:
        km = self._listed_km(starts, ends)
        is_unlisted = np.isnan(km)
        if self.compute_unlisted:
            km[is_unlisted] = compute(starts[is_unlisted], ends[is_unlisted])
        return km

    def pipe_ways(self, starts: Ints, ends: Ints) -> Ways:
        """A table does not say where routes part. So if it bears on any pair, pipes can branch only at the places."""
        if self.compute_unlisted and np.isnan(self._listed_km(starts, ends)).all():
            return self._fallback.pipe_ways(starts, ends)
        return super().pipe_ways(starts, ends)

    def _listed_km(self, starts: Ints, ends: Ints) -> Floats:
        """The table's distance for each pair. One that it lacks is NaN, and is counted."""
        pairs = pd.MultiIndex.from_arrays([self._normalised_names[starts], self._normalised_names[ends]])
        km: Floats = self._km_by_pair.reindex(pairs).to_numpy(float, copy=True)
        pair_numbers = starts * len(self.lon_lat) + ends
        self._unlisted_pairs = np.union1d(self._unlisted_pairs, pair_numbers[np.isnan(km)])
        return km

    def _checked_rows(self, table: pd.DataFrame, names: Sequence[str], record: Record) -> pd.DataFrame:
        """The table with normalised names and no repeats. Unknown places and conflicting rows are refused."""
        faults = Faults()
        rows = table.assign(start=table["start"].map(normalised_name), end=table["end"].map(normalised_name))
        is_known = rows[["start", "end"]].isin(set(self._normalised_names))
        unknown = pd.concat([table.loc[~is_known[column], column] for column in ("start", "end")])
        faults.add(*_unknown_name_faults(unknown.sort_index(kind="stable"), names, record.label))

        rows = rows.drop_duplicates()
        conflicts = rows.duplicated(["start", "end"], keep=False)
        if conflicts.any():
            faults.add(f"{record.label}, rows {listed(rows.index[conflicts])}: one pair has two distances. Keep one.")
        faults.raise_any()
        return rows


def _unknown_name_faults(unknown: pd.Series, names: Sequence[str], label: str) -> list[str]:
    """A fault for each of the first few names, which are indexed by their rows, and one that counts the rest."""
    distinct = unknown.unique()
    faults = []
    for name in distinct[:_MOST_NAMES_REFUSED]:
        row_numbers = unknown.index[unknown == name].unique()
        where = f"{label}, row {listed(row_numbers, _MOST_ROWS_NAMED)}"
        faults.append(f"{where}: there is no place {name!r}. {suggestion(name, names)}")
    rest = unknown[~unknown.isin(distinct[:_MOST_NAMES_REFUSED])]
    if len(rest):
        faults.append(
            f"{label}: {rest.nunique():,} more names in {rest.index.nunique():,} rows match no place. "
            "`spatialh2 check` without [distances] lists the places."
        )
    return faults
