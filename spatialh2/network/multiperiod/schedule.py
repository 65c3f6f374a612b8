"""What is built when, and what moves in each period: its exact present value, and its audit."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from spatialh2.common.array_types import Floats, Ints
from spatialh2.network.flows import TOLERANCE, Flows
from spatialh2.network.multiperiod.additions import cheapest_additions
from spatialh2.network.multiperiod.horizon import Stacked, on_diagonal


@dataclass(frozen=True, eq=False)
class Schedule(Flows):
    """Flows on the stacked periods, so `profit` is the NPV and `annual_cost` the present cost."""

    arrays: Stacked
    added: Floats  # vintages x assets

    @classmethod
    def of(cls, arrays: Stacked, periods: Sequence[Flows], added: Floats | None = None) -> "Schedule":
        """Without `added` nothing is built yet. `cleaned` then builds what the flows need."""
        return cls(
            arrays,
            on_diagonal([each.feed for each in periods], 0.0),
            on_diagonal([each.trucked for each in periods], 0.0),
            np.concatenate([each.piped for each in periods]),
            np.zeros(arrays.horizon.load.shape) if added is None else added,
        )

    @cached_property
    def periods(self) -> list[Flows]:
        periods, found, first = self.arrays.horizon.periods, [], 0
        pipes = self.piped.reshape(len(periods), -1)
        for t, each in enumerate(periods):
            sites, centres = (slice(t * size, (t + 1) * size) for size in (each.n_sites, len(each.demand)))
            feed = self.feed[first : (first := first + len(each.supply)), sites]
            found.append(Flows(each, feed, self.trucked[:, sites, centres], pipes[t]))
        return found

    @cached_property
    def needed(self) -> Floats:
        """Periods x assets: the capacity that the flows take up."""
        in_use = self.piped.reshape(len(self.added), -1) > 0
        return self.arrays.horizon.load * np.hstack([self.through_curves[self.arrays.curve_rows], in_use])

    @cached_property
    def capacity(self) -> Floats:
        return self.arrays.horizon.capacity(self.added)

    @cached_property
    def annual_cost(self) -> float:
        horizon = self.arrays.horizon
        running = Flows(self.arrays, self.feed, self.trucked, self.piped).annual_cost
        return running + float((horizon.yearly_cost(self.added) * horizon.years_paid).sum())

    def breaches(self) -> dict[str, Ints]:
        rules = {
            "negative addition": ~(self.added >= 0),
            "flow beyond the capacity that stands": self.needed > self.capacity * (1 + TOLERANCE),
            "more added than the site allows": self.added > self.arrays.horizon.most_added * (1 + TOLERANCE),
            "more standing than the site allows": self.capacity > self.arrays.horizon.most_standing * (1 + TOLERANCE),
        }
        return super().breaches() | {rule: np.flatnonzero(broken) for rule, broken in rules.items() if broken.any()}

    def cleaned(self, dust: float = 1e-6) -> "Schedule":
        """Also with additions that fit the flows, and cost no more than need be."""
        flows = super().cleaned(dust)
        clean = replace(self, feed=flows.feed, trucked=flows.trucked, piped=flows.piped)
        return replace(clean, added=cheapest_additions(self.arrays.horizon, clean.needed, self.added))
