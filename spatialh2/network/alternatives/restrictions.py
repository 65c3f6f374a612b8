"""Narrower forms of a problem, and a partition into them of all the sets of plants that are not yet listed.

The partition is that of Lawler (1972), "A procedure for computing the K best solutions to discrete optimization
problems and its application to the shortest path problem", Management Science 18(7).
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from spatialh2.network.alternatives.places import Link, Places
from spatialh2.network.arrays import Arrays


@dataclass(frozen=True)
class Restriction:
    """The designs with a plant at each of the `built` places, none at the `shut` ones, and no pipe on `barred`."""

    built: frozenset[int] = frozenset()
    shut: frozenset[int] = frozenset()
    barred: frozenset[Link] = frozenset()

    def allows(self, places: frozenset[int], links: frozenset[Link]) -> bool:
        """Whether a design with these plants and pipes is among them."""
        return self.built <= places and self.shut.isdisjoint(places) and self.barred.isdisjoint(links)

    def holds(self, other: "Restriction") -> bool:
        """Whether every design of the other is among them."""
        return self.built <= other.built and self.shut <= other.shut and self.barred <= other.barred

    def applied_to(self, arrays: Arrays, places: Places) -> Arrays | None:
        """The problem of these designs, or None if a plant that must be built cannot be.

        Every place of `arrays` must have a least size.
        """
        is_built = np.isin(places.of_site, list(self.built))
        is_alone = np.bincount(places.of_site)[places.of_site] == 1
        is_barred = np.array([link in self.barred for link in places.link_of_pipe], bool)
        narrowed = replace(
            arrays.with_only(~np.isin(places.of_site, list(self.shut))),
            site_min=np.maximum(arrays.site_min, np.where(is_built & is_alone, arrays.site_least, 0)),
            group_forced=arrays.group_forced | (is_built & ~is_alone),
            pipe_limit=np.where(is_barred, 0, arrays.pipe_limit),
        )
        can_build = narrowed.plant_max > 0
        has_each_place = self.built <= set(places.of_site[can_build].tolist())
        has_each_group = np.isin(narrowed.site_group[narrowed.group_forced], narrowed.site_group[can_build]).all()
        return narrowed if has_each_place and has_each_group and narrowed.minimums_in_reach else None


ANY_DESIGN = Restriction()


def exactly(built: frozenset[int], place_count: int) -> Restriction:
    """The designs with just this set of plants."""
    return Restriction(built, shut=frozenset(range(place_count)) - built)


def all_but(sets: Sequence[frozenset[int]], order: Sequence[int]) -> Iterator[Restriction]:
    """Restrictions of which just one allows each set of plants, unless it is among `sets`.

    `order` has every place. Each restriction settles the first few of them.
    """
    unsettled = [(ANY_DESIGN, list(sets))]
    for place in order:
        halves = []
        for restriction, its_sets in unsettled:
            with_plant = replace(restriction, built=restriction.built | {place})
            without_plant = replace(restriction, shut=restriction.shut | {place})
            halves.append((with_plant, [built for built in its_sets if place in built]))
            halves.append((without_plant, [built for built in its_sets if place not in built]))
        yield from (restriction for restriction, its_sets in halves if not its_sets)
        unsettled = [(restriction, its_sets) for restriction, its_sets in halves if its_sets]
