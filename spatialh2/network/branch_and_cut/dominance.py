"""Presolve: leave out each site whose work another could always do at no greater cost.

This is the removal of dominated columns (Achterberg, Bixby, Gu, Rothberg and Weninger 2020, "Presolve reductions in
mixed integer programming", INFORMS Journal on Computing 32). One place is often offered several times, with other
technologies or credits. The relaxation can open each offer a little, and the tree must rule out each in turn.

A site *dominates* another if, in any design, it can take over all that the other makes and sends. It must have:

- Room. Either the two are of one group, so that it is idle, and its limit is no lower. Or no group binds it, and it
  could make all that can be sold. Its least size is no greater.
- Feed. Either it reaches the other's supply points at no lower yield, or it has a supply of its own that could make
  all that can be sold.
- Outlets. It has each of the other's truck links and pipelines, with as much room and at no greater cost.
- Curves that cost no more, at every flow that the other can have. What its feed costs more or less counts with its
  plant.

If it is in use already, the two flows join. That costs no more than carrying them apart, since a concave curve is
subadditive. So the new design obeys every rule, makes the same sales and earns no less. Sites are left out one at a
time, each for one that is still there, so some best design uses none of them and the bound holds for the whole problem.
"""

import numpy as np

from spatialh2.common.array_types import Bools, Ints
from spatialh2.network.arrays import NO_CURVE, Arrays


def without_dominated_sites(arrays: Arrays, places: Ints | None = None) -> Arrays:
    """The same problem and optimum, with each dominated site shut and cut off. The sites keep their numbers.

    If `places` numbers the place of each site, a site gives way only to another at its own. The optimum then stays the
    same whichever places must or must not have a plant.
    """
    if places is None:
        places = np.zeros(arrays.n_sites, np.intp)
    comparison = _SiteComparison(arrays)
    is_kept = arrays.plant_max > 0
    # Of sites that are alike, the first is kept.
    for site in np.flatnonzero(is_kept & (arrays.site_min == 0))[::-1].tolist():
        is_kept[site] = False
        rivals = np.flatnonzero(is_kept & comparison.has_room_for(site) & (places == places[site])).tolist()
        is_kept[site] = not any(comparison.can_take_over(rival, site) for rival in rivals)
    return arrays.with_only(is_kept)


class _SiteComparison:
    """The tests in this module's docstring, for the sites of one problem."""

    def __init__(self, arrays: Arrays) -> None:
        self._arrays = arrays
        most_sold = arrays.demand.sum() / arrays.delivered.min()
        self._is_unlimited = (arrays.site_max >= most_sold) & ~arrays.is_in_group

        self._feed_cost_per_kg = arrays.feed_cost / arrays.site_yield
        has_route = np.isfinite(arrays.feed_cost)
        has_one_buyer = has_route.sum(axis=1, keepdims=True) == 1
        is_ample = arrays.supply[:, None] * arrays.site_yield >= most_sold
        self._own_feed_cost_per_kg = np.where(has_one_buyer & is_ample, self._feed_cost_per_kg, np.inf).min(axis=0)

        # By site: its pipelines, by the centre that each reaches.
        self._pipes: list[dict[int, int]] = [{} for _ in range(arrays.n_sites)]
        for pipe in np.flatnonzero(arrays.pipe_tail < arrays.n_sites).tolist():
            self._pipes[arrays.pipe_tail[pipe]][int(arrays.pipe_head[pipe])] = pipe

    def has_room_for(self, site: int) -> Bools:
        """By site: whether its group and its limits on size let it make whatever `site` does."""
        arrays = self._arrays
        is_in_same_group = arrays.site_group == arrays.site_group[site]
        as_replacement = is_in_same_group & (arrays.site_max >= arrays.plant_max[site])
        as_addition = self._is_unlimited & ~arrays.group_forced[is_in_same_group].any()
        return np.asarray((as_replacement | as_addition) & (arrays.site_least <= arrays.site_least[site]))

    def can_take_over(self, rival: int, site: int) -> bool:
        """Whether `rival`, given that it has room, has the feed, outlets and curves to do the work of `site`."""
        arrays = self._arrays
        if not self._pipes[site].keys() <= self._pipes[rival].keys():
            return False
        if (arrays.truck_cost[:, rival] > arrays.truck_cost[:, site]).any():
            return False
        extra_feed_cost = self._extra_feed_cost_per_kg(rival, site)
        if not np.isfinite(extra_feed_cost) or not self._is_no_dearer(rival, site, extra_per_kg=extra_feed_cost):
            return False
        terminals = arrays.terminal_curves[:, [rival, site]].tolist()
        if not all(self._is_no_dearer(curve, other) for curve, other in terminals):
            return False
        is_idle = arrays.site_group[rival] == arrays.site_group[site]
        pipes = [(self._pipes[rival][centre], other) for centre, other in self._pipes[site].items()]
        return all(self._can_carry(pipe, other, is_idle=is_idle) for pipe, other in pipes)

    def _extra_feed_cost_per_kg(self, rival: int, site: int) -> float:
        """The most by which the rival's feed need cost more than the site's. It is inf if the rival may lack feed."""
        has_route = np.isfinite(self._feed_cost_per_kg[:, site])
        cost = self._feed_cost_per_kg[has_route, site]
        extra = self._own_feed_cost_per_kg[rival] - cost.min()
        if self._arrays.site_yield[rival] >= self._arrays.site_yield[site]:
            extra = min(extra, (self._feed_cost_per_kg[has_route, rival] - cost).max())
        return float(extra)

    def _can_carry(self, pipe: int, other: int, *, is_idle: bool) -> bool:
        """Whether `pipe` has room for the flow of `other`, at no greater cost."""
        arrays = self._arrays
        room_needed = arrays.pipe_max[other] if is_idle else np.inf
        if arrays.pipe_limit[pipe] < room_needed or arrays.pipe_cost[pipe] > arrays.pipe_cost[other]:
            return False
        curve, other_curve = arrays.pipe_curves[[pipe, other]].tolist()
        if NO_CURVE in (curve, other_curve):
            return bool(curve == other_curve)
        return self._is_no_dearer(curve, other_curve)

    def _is_no_dearer(self, curve: int, other: int, extra_per_kg: float = 0.0) -> bool:
        """Whether a curve, with a further cost per kg, costs no more than another at any flow that the other has."""
        arrays = self._arrays
        if arrays.curve_max[other] == 0:
            return True
        saving = arrays.curves.least_saving(curve, other, arrays.curve_least[other], arrays.curve_max[other])
        return saving >= extra_per_kg
