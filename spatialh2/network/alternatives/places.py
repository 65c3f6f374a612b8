"""Sets of plants and of pipes, as a user would tell designs apart.

A problem may have several sites at one *place*, with other technologies or credits. Two designs have the same set of
plants if they build at the same places. Likewise a *link* is the two ends of a pipe, whichever way it runs.

A concave cost falls to nothing with the flow. So without a least size, a speck of a plant could be added anywhere for
free, and every place would seem as good as the best. Each place that has no least size is therefore given one.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from spatialh2.common.array_types import Bools, Floats, Ints
from spatialh2.network.arrays import Arrays
from spatialh2.network.flows import Flows

# Two nodes, the lower number first. The nodes are the places, and then the centres.
Link = tuple[int, int]

# A least size that is given to a site is at most this share of what it can make. Assumed. More leaves a small source
# less choice of output, and less counts a trickle from it as a plant.
_MOST_LEAST_SHARE = 0.5


@dataclass(frozen=True, eq=False)
class Places:
    """The places of one problem.

    Attributes
    ----------
    of_site
        By site: the number of its place. The sites of a place that has several are one group.
    """

    arrays: Arrays
    of_site: Ints

    @property
    def count(self) -> int:
        """The number of places."""
        return int(self.of_site.max()) + 1

    @cached_property
    def link_of_pipe(self) -> list[Link]:
        """By pipeline: its link."""
        nodes = np.append(self.of_site, self.count + np.arange(len(self.arrays.demand)))
        ends = np.column_stack([nodes[self.arrays.pipe_tail], nodes[self.arrays.pipe_head_node]])
        return [(first, second) for first, second in np.sort(ends).tolist()]

    @cached_property
    def lacks_least_size(self) -> Bools:
        """By site: whether its place could have a plant that makes next to nothing."""
        arrays = self.arrays
        is_unlimited = (arrays.site_least == 0) & (arrays.site_min == 0) & (arrays.plant_max > 0)
        return np.isin(self.of_site, self.of_site[is_unlimited])

    def least_sizes(self, least_kg_per_day: float) -> Floats:
        """By site: its least output, once the places that lack one are given this."""
        given = np.minimum(least_kg_per_day, _MOST_LEAST_SHARE * self.arrays.plant_max)
        return np.maximum(self.arrays.site_least, np.where(self.lacks_least_size, given, 0))

    def built_in(self, flows: Flows) -> frozenset[int]:
        """The places at which a design has a plant."""
        return frozenset(self.of_site[flows.made > 0].tolist())

    def links_in(self, flows: Flows) -> frozenset[Link]:
        """The links on which a design has a pipe."""
        return frozenset(self.link_of_pipe[pipe] for pipe in np.flatnonzero(flows.pipes_built))
