"""What moves where, what that costs on the exact curves, and whether it balances."""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import Self

import numpy as np

from spatialh2.common.array_types import Bools, Floats, Ints
from spatialh2.common.errors import SolveError, listed
from spatialh2.network.arrays import Arrays

TOLERANCE = 5e-7
_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class Flows:
    """All in kg of hydrogen a day. Trucked and piped amounts count after losses."""

    arrays: Arrays
    feed: Floats  # supply x sites
    trucked: Floats  # modes x sites x centres
    piped: Floats  # by pipeline
    # The numbers of pipelines that are built though they carry nothing, as a user's constraint may demand.
    idle_pipes: tuple[int, ...] = field(default=(), kw_only=True)

    @classmethod
    def nothing(cls, arrays: Arrays) -> Self:
        shapes = (arrays.feed_cost.shape, arrays.truck_cost.shape, arrays.pipe_cost.shape)
        return cls(arrays, *map(np.zeros, shapes))

    @cached_property
    def pipes_built(self) -> Bools:
        built = self.piped > 0
        built[list(self.idle_pipes)] = True
        return built

    @cached_property
    def _piped_out(self) -> Floats:
        nodes = self.arrays.n_sites + len(self.arrays.demand)
        return np.asarray(np.bincount(self.arrays.pipe_tail, self.piped, nodes), float)

    @cached_property
    def intake(self) -> Floats:
        """What each terminal takes in: modes x sites."""
        sent: Floats = self.trucked.sum(axis=2)
        if self.arrays.pipe_mode is not None:
            sent[self.arrays.pipe_mode] = self._piped_out[: self.arrays.n_sites]
        return sent / self.arrays.delivered[:, None]

    @cached_property
    def made(self) -> Floats:
        return np.asarray(self.intake.sum(axis=0))

    @cached_property
    def sold(self) -> Floats:
        """Modes x centres."""
        arrays = self.arrays
        sold: Floats = self.trucked.sum(axis=1)
        if arrays.pipe_mode is not None:
            arrived = np.bincount(arrays.pipe_head, self.piped, len(arrays.demand))
            kept = arrived - self._piped_out[arrays.n_sites :]
            sold[arrays.pipe_mode] = np.where(np.abs(kept) > _ROUNDING * arrived, kept, 0)
        return sold

    @cached_property
    def through_curves(self) -> Floats:
        return np.concatenate([self.made, self.intake.ravel(), self.sold.ravel()])

    @cached_property
    def annual_cost(self) -> float:
        arrays, fed, trucked = self.arrays, self.feed > 0, self.trucked > 0
        return float(
            self.feed[fed] @ arrays.feed_cost[fed]
            + self.trucked[trucked] @ arrays.truck_cost[trucked]
            + arrays.pipe_cost[self.pipes_built].sum()
            + arrays.curves.cost(self.through_curves).sum()
        )

    @cached_property
    def profit(self) -> float:
        return float(self.sold.sum(axis=0) @ self.arrays.revenue) - self.annual_cost

    def breaches(self) -> dict[str, Ints]:
        """The audit: each rule that is broken, with the numbers of the rows that break it."""
        arrays, fed = self.arrays, self.feed.sum(axis=0)
        rules = {
            "negative flow": ~(np.array([self.feed.min(), self.trucked.min(), self.piped.min(initial=0)]) >= 0),
            "flow on a missing route": np.array([not np.isfinite(self.annual_cost)]),
            "supply point over its supply": self.feed.sum(axis=1) > arrays.supply * (1 + TOLERANCE),
            "site out of balance": np.abs(fed - self.made) > TOLERANCE * self.made,
            "site over its capacity": self.made > arrays.site_max * (1 + TOLERANCE),
            "site under its minimum": self.made < arrays.site_min * (1 - TOLERANCE),
            "centre passes on more than it gets": self.sold.min(axis=0) < 0,
            "centre over its demand": self.sold.sum(axis=0) > arrays.demand * (1 + TOLERANCE),
        }
        return {rule: np.flatnonzero(broken) for rule, broken in rules.items() if broken.any()}

    def require_sound(self, what: str) -> None:
        if breaches := self.breaches():
            found = "; ".join(f"{rule} (rows {listed(rows)})" for rule, rows in breaches.items())
            raise SolveError(f"The {what} fails its audit: {found}.")

    def cleaned(self, dust: float = 1e-6) -> "Flows":
        """Without a solver's dust, which a concave curve would turn into money, and balanced exactly again.

        `dust` is a share of the most that a link could carry.
        """
        arrays = self.arrays
        plant_max = arrays.curve_max[: arrays.n_sites]
        centre_dust = dust * np.minimum(arrays.demand, arrays.largest_plant)
        feed = np.where(self.feed > dust * np.minimum(arrays.supply[:, None], plant_max), self.feed, 0)
        working = feed.sum(axis=0) > 0
        trucked = np.where((self.trucked > centre_dust) & working[:, None], self.trucked, 0)
        piped = self.piped
        if arrays.pipe_mode is not None:
            sold = self.sold[arrays.pipe_mode]
            fed_pipes = np.append(working, np.ones(len(sold), bool))[arrays.pipe_tail]
            used = fed_pipes & (piped > centre_dust[arrays.pipe_head])
            piped = _balanced_pipes(arrays, np.where(used, piped, 0), np.where(sold > centre_dust, sold, 0))
        made, fed = Flows(arrays, feed, trucked, piped).made, feed.sum(axis=0)
        balanced_feed = feed * np.divide(made, fed, out=np.zeros_like(made), where=fed > 0)
        return Flows(arrays, balanced_feed, trucked, piped, idle_pipes=self.idle_pipes)


def _balanced_pipes(arrays: Arrays, piped: Floats, sold: Floats) -> Floats:
    """Pipe flows free of loops, scaled from the far ends inwards so that each centre keeps just `sold`."""
    into, order = _without_loops(arrays, piped)
    reached = set(range(arrays.n_sites))
    for node in order:
        into[node] = {tail: pipe for tail, pipe in into[node].items() if tail in reached}
        if into[node]:
            reached.add(node)
    balanced = np.zeros_like(piped)
    needed = np.append(np.zeros(arrays.n_sites), sold)
    for node in reversed(order):
        arrived = sum(piped[pipe] for pipe in into[node].values())
        for tail, pipe in into[node].items():
            balanced[pipe] = needed[node] * piped[pipe] / arrived
            needed[tail] += balanced[pipe]
    return balanced


def _without_loops(arrays: Arrays, piped: Floats) -> tuple[dict[int, dict[int, int]], list[int]]:
    """Cancel loops in `piped`, in place. Returns each node's incoming pipes by tail, and the nodes downstream."""
    into: dict[int, dict[int, int]] = defaultdict(dict)
    for pipe in np.flatnonzero(piped).tolist():
        into[int(arrays.pipe_head[pipe]) + arrays.n_sites][int(arrays.pipe_tail[pipe])] = pipe
    while True:
        try:
            return into, list(TopologicalSorter(into).static_order())
        except CycleError as error:
            loop = list(pairwise(error.args[1]))
            least = min(piped[into[head][tail]] for tail, head in loop)
            for tail, head in loop:
                piped[into[head][tail]] -= least
                if piped[into[head][tail]] <= _ROUNDING * least:
                    del into[head][tail]
