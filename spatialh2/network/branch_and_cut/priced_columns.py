"""Links between sites and the places around them, brought into the programme only as they pay."""

from dataclasses import dataclass, field

import numpy as np

from spatialh2.common.array_types import Bools, Floats, Ints
from spatialh2.network.branch_and_cut.lp import LinearProgramme

_WORTH_ADDING = 1e-7
_NEW_PER_PLACE = 3


@dataclass(eq=False)
class Fan:
    """The feed links, or one mode's truck links. A link's variable is the share of its place that it takes."""

    size: Floats  # by place: its whole supply or demand, as flow at a site
    cost: Floats  # sites x places, for the whole place; inf where there is no route
    place_rows: Ints
    site_rows: Ints
    site_curves: Ints
    columns: Ints = field(init=False)  # sites x places; -1 while a link is left out

    def __post_init__(self) -> None:
        self.columns = np.full(self.cost.shape, -1)
        self._waiting_cost = self.cost.copy()
        self.complete = not np.isfinite(self.cost).any()

    def add(self, lp: LinearProgramme, wanted: Bools) -> int:
        sites, places = np.nonzero(wanted & np.isfinite(self._waiting_cost))
        if len(sites):
            rows = np.column_stack([self.place_rows[places], self.site_rows[sites]])
            values = np.column_stack([np.ones(len(places)), self.size[places]])
            self.columns[sites, places] = lp.add_columns(self.cost[sites, places], np.inf, rows, values)
            self._waiting_cost[sites, places] = np.inf
            self.complete = not np.isfinite(self._waiting_cost).any()
        return len(sites)

    def add_cheapest(self, lp: LinearProgramme, flow_per_site: float, links_per_place: int) -> None:
        """Start each site with its best places up to a flow, and each place with its best sites."""
        order = np.argsort(self.cost / np.maximum(self.size, 1e-300), axis=1, kind="stable")
        wanted = np.zeros(self.cost.shape, bool)
        np.put_along_axis(wanted, order, self.size[order].cumsum(axis=1) - self.size[order] < flow_per_site, 1)
        np.put_along_axis(wanted, np.argsort(self.cost, axis=0, kind="stable")[:links_per_place], True, 0)
        self.add(lp, wanted)

    def price(self, lp: LinearProgramme, duals: Floats, *, ray: bool = False) -> tuple[int, float]:
        """Add left-out links that would pay. Returns their count, and the most that all left out could gain."""
        if self.complete:
            return 0, 0.0
        cost = np.where(np.isfinite(self._waiting_cost), 0, np.inf) if ray else self._waiting_cost
        reduced = cost - duals[self.place_rows] - duals[self.site_rows, None] * self.size
        # The shares of one place add up to 1 at most, so only its best link counts.
        gain = -np.minimum(reduced.min(axis=0), 0).sum()
        if gain <= _WORTH_ADDING:
            return 0, float(gain)
        kept = min(_NEW_PER_PLACE, len(reduced)) - 1
        return self.add(lp, (reduced < 0) & (reduced <= np.partition(reduced, kept, axis=0)[kept])), float(gain)

    def shares(self, values: Floats) -> Floats:
        """Sites x places, from the column values, whose last entry must be a spare zero."""
        return values[np.where(self.columns < len(values), self.columns, -1)]
