"""Distances between places: from the user's table where it has them, and else from the router."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from spatialh2.common.array_types import Floats, Ints
from spatialh2.common.errors import Faults, listed, suggestion
from spatialh2.geography.routing import StraightRouter
from spatialh2.inputs.record import Record
from spatialh2.inputs.tables.table import plain


class DistanceTable(StraightRouter):
    """A row holds for both directions unless the other has a row of its own."""

    def __init__(
        self, router: StraightRouter, names: Sequence[str], table: pd.DataFrame, record: Record, *, compute_rest: bool
    ) -> None:
        self.lon_lat, self.off_road_km, self._router = router.lon_lat, router.off_road_km, router
        self._compute_rest = compute_rest
        self._names = np.array([plain(name) for name in names], object)
        keyed = table.assign(start=table["start"].map(plain), end=table["end"].map(plain))
        faults = Faults()
        for column in "start", "end":
            for name, rows in table[~keyed[column].isin(self._names)].groupby(column).groups.items():
                faults.add(
                    f"{record.label}, row {listed(rows, 3)}: there is no place {name!r}. {suggestion(name, names)}"
                )
        keyed = keyed.drop_duplicates()
        if (clash := keyed.duplicated(["start", "end"], keep=False)).any():
            faults.add(f"{record.label}, rows {listed(keyed.index[clash])}: one pair has two distances. Keep one.")
        faults.raise_any()
        both_ways = pd.concat([keyed, keyed.rename(columns={"start": "end", "end": "start"})])
        self._km = both_ways.drop_duplicates(["start", "end"]).set_index(["start", "end"])["km"]
        self.unlisted = 0

    def km(self, starts: Ints, ends: Ints) -> Floats:
        km = self._km.reindex(pd.MultiIndex.from_arrays([self._names[starts], self._names[ends]])).to_numpy(
            float, copy=True
        )
        self.unlisted += int((unlisted := np.isnan(km)).sum())
        if self._compute_rest:
            km[unlisted] = self._router.km(starts[unlisted], ends[unlisted])
        return km

    def routes(self, starts: Ints, ends: Ints) -> list[object]:
        return self._router.routes(starts, ends)
