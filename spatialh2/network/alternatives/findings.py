"""All that is known so far: every design that was found, and every bound that was proven."""

import math
from dataclasses import dataclass, replace
from typing import Any

from spatialh2.network.alternatives.places import Link, Places
from spatialh2.network.alternatives.restrictions import ANY_DESIGN, Restriction
from spatialh2.network.design import Design, flows_from_dict
from spatialh2.network.flows import Flows
from spatialh2.network.proof import checked_bound, gap_divisor


@dataclass(frozen=True, eq=False)
class Found:
    """A design. It lists only the links in use, since a national problem's flows take megabytes."""

    places: frozenset[int]
    links: frozenset[Link]
    profit_per_year: float
    annual_cost: float
    gap_divisor: float
    as_written: dict[str, Any]


class Findings:
    """What is known of one problem, beginning with the solve of the whole."""

    def __init__(self, whole: Design, places: Places) -> None:
        self._whole = whole
        self._places = places
        # These bound only the designs whose plants reach their least sizes. The whole problem's bounds any other too.
        self._bounds = {ANY_DESIGN: whole.profit_bound_per_year}
        self.designs: list[Found] = []  # the best first, and of equals the earliest
        self.add_design(whole.flows)

    @property
    def best(self) -> Found:
        """The most profitable design."""
        return self.designs[0]

    def add_design(self, flows: Flows) -> None:
        """Keep a design. Raises SolveError if it fails its audit, or disproves a bound."""
        places = self._places.built_in(flows)
        links = self._places.links_in(flows)
        for restriction, bound in self._bounds.items():
            if restriction.allows(places, links):
                self._bounds[restriction] = checked_bound(bound, flows)
        as_written = self._design_of(flows).to_dict()
        self.designs.append(Found(places, links, flows.profit, flows.annual_cost, gap_divisor(flows), as_written))
        self.designs.sort(key=lambda found: -found.profit_per_year)

    def add_bound(self, restriction: Restriction, bound: float) -> None:
        """Keep a bound. Raises SolveError if a design disproves it."""
        if best := self.best_in(restriction):
            bound = checked_bound(bound, self.flows_of(best))
        self._bounds[restriction] = min(bound, self._bounds.get(restriction, math.inf))

    def best_in(self, restriction: Restriction) -> Found | None:
        """The best design that a restriction allows, if any is known."""
        return next((found for found in self.designs if restriction.allows(found.places, found.links)), None)

    def bound_on(self, restriction: Restriction) -> float:
        """A profit that none of its designs exceeds. It is minus infinity if it is known to have none."""
        return min(bound for wider, bound in self._bounds.items() if wider.holds(restriction))

    def best_of_each_set(self) -> list[Found]:
        """For each set of plants that has been seen, its best design. The best comes first."""
        by_places: dict[frozenset[int], Found] = {}
        for found in self.designs:
            by_places.setdefault(found.places, found)
        return list(by_places.values())

    def flows_of(self, found: Found) -> Flows:
        """A design's flows in full."""
        return flows_from_dict(self._whole.problem, found.as_written)

    def design_of(self, found: Found) -> Design:
        """A design in full, with the bound of the whole problem."""
        return self._design_of(self.flows_of(found))

    def _design_of(self, flows: Flows) -> Design:
        return replace(
            self._whole, flows=flows, profit_bound_per_year=checked_bound(self._whole.profit_bound_per_year, flows)
        )
