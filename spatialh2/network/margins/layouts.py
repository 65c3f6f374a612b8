"""Which links may change when one site is asked for more hydrogen or given more feed, and at what slopes."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from spatialh2.common.array_types import Bools, Floats, Ints
from spatialh2.network.margins.changes import Network
from spatialh2.network.margins.routes import PipePaths, among_least, nodes_downstream

# So many of the nearest plants share out feed and sales anew with a site. Assumed. More give larger programmes.
_NEIGHBOURS = 4
# Each of them has so many links of each sort that may change, such as its dearest feed. Assumed, as above.
_LINKS_OF_A_SORT = 8
# So many sites are tried in place of their nearest plant or beside it, and so many sales are tried for giving up whole.
# Assumed. More find a cheaper change now and then, and take longer.
_MOST_REARRANGEMENTS = 8
_MOST_SALES_GIVEN_UP = 4


@dataclass(frozen=True, eq=False)
class Layout:
    """A site with the links around it that may change, and a slope for each curve.

    Attributes
    ----------
    closed
        The totals that must fall to zero: a plant that makes way for this one, or sales that are given up.
    is_running
        Whether the site's plant sells on these links, and so must keep its least size on them.
    """

    site: int
    links: Ints
    slopes: Floats
    is_running: bool
    closed: tuple[int, ...] = ()


class Layouts:
    """Makes the layouts of one design."""

    def __init__(self, network: Network, paths: PipePaths, most_drawn: Floats) -> None:
        self._most_drawn = most_drawn
        self._network = network
        self._paths = paths
        self._plants = np.flatnonzero(network.flows.made)
        self._spare = network.room[network.supply_totals]
        is_in_use = network.flows.piped > 0
        nodes = nodes_downstream(network.arrays, np.flatnonzero(is_in_use))
        self._is_downstream = nodes[:, network.arrays.pipe_tail] & is_in_use  # sites x pipelines
        self._distance = self._distances()

    def at(self, is_tried: Bools, has_stranded_feed: Bools) -> Iterator[Layout]:
        """The layouts of the sites that are tried. A site with feed that no plant can take needs sales to take over."""
        arrays = self._network.arrays
        made = self._network.flows.made
        plant_in_group = dict(zip(arrays.site_group[self._plants].tolist(), self._plants.tolist(), strict=True))
        rearrangements = []
        for site in np.flatnonzero(is_tried).tolist():
            mate = plant_in_group.get(arrays.site_group[site], site)
            if mate == site:
                yield self._as_built(site)
            if len(self._plants) and not made[site]:
                nearest = mate if mate != site else int(self._neighbours(site)[0])
                rearrangements.append((self._distance[site, nearest], site, nearest, mate == site))

        rearrangements = sorted(rearrangements)[:_MOST_REARRANGEMENTS]
        for _, site, nearest, may_stand_beside in rearrangements:
            layout = self._taking_over(site, nearest)
            yield replace(layout, closed=(nearest,))
            if may_stand_beside:
                yield layout
        for site in np.setdiff1d(np.flatnonzero(has_stranded_feed), [site for _, site, *_ in rearrangements]).tolist():
            yield self._taking_over(site, int(self._neighbours(site)[0]))
        for plant, local_curve in self._poorest_sales():
            yield replace(self._as_built(plant), closed=(local_curve,))

    def _as_built(self, site: int) -> Layout:
        """Only the terminals, stations and pipelines that are built, at their marginal costs."""
        network = self._network
        sites = np.union1d(self._neighbours(site), [site])
        has_terminal = network.flows.intake[:, sites] > 0
        links = [self._feed_links(site, sites), self._truck_links(sites, has_terminal)]
        links.append(network.pipe_links[self._is_downstream[sites].any(axis=0)])
        return Layout(site, np.concatenate(links), network.slopes, is_running=bool(network.flows.made[site]))

    def _taking_over(self, site: int, plant: int) -> Layout:
        """A new plant of the size of a built one, with the same terminals and pipelines to the same buyers."""
        network = self._network
        arrays = network.arrays
        sites = np.union1d(self._neighbours(site), [site, plant])
        intake = network.flows.intake[:, plant]
        has_terminal = network.flows.intake[:, sites] > 0
        has_terminal[:, sites == site] = intake[:, None] > 0
        is_open_pipe = np.asarray(self._is_downstream[sites].any(axis=0))

        slopes = network.slopes.copy()
        slopes[[site]] = network.curves[np.array([site])].slope(network.flows.made[[plant]])
        terminals = arrays.terminal_curves[intake > 0, site]
        slopes[terminals] = network.curves[terminals].slope(intake[intake > 0])
        if arrays.pipe_mode is not None and intake[arrays.pipe_mode]:
            buyers = self._piped_buyers(plant)
            _, pipes = self._paths.legs(np.full(len(buyers), site), buyers)
            is_open_pipe[pipes] = True
            new = network.pipe_totals[pipes[network.flows.piped[pipes] == 0]]
            slopes[new] = network.curves[new].slope(np.full(len(new), intake[arrays.pipe_mode]))
        links = [self._feed_links(site, sites, plant), self._truck_links(sites, has_terminal, plant)]
        links.append(network.pipe_links[is_open_pipe])
        return Layout(site, np.concatenate(links), slopes, is_running=True)

    def _poorest_sales(self) -> list[tuple[int, int]]:
        """The chief plant and the local curve of the sales that earn least on each kg, after their own fixed costs.

        Giving up such a sale whole saves its stations and its pipeline, which the slopes do not show.
        """
        network = self._network
        arrays = network.arrays
        flows = network.flows
        sales = []
        for mode, centre in np.argwhere((flows.sold > 0) & (arrays.demand_min == 0)).tolist():
            curve = arrays.local_curves[mode, centre]
            if mode == arrays.pipe_mode:
                pipe = int(np.where(arrays.pipe_head == centre, flows.piped, 0).argmax())
                plant = int(self._is_downstream[:, pipe].argmax())
                haul_cost = network.curve_cost[network.pipe_totals[pipe]] / flows.piped[pipe]
            else:
                plant = int(flows.trucked[mode, :, centre].argmax())
                haul_cost = arrays.truck_cost[mode, plant, centre]
            netback = arrays.revenue[centre] - network.curve_cost[curve] / flows.sold[mode, centre] - haul_cost
            sales.append((netback - network.slopes[arrays.terminal_curves[mode, plant]], plant, int(curve)))
        return [(plant, curve) for _, plant, curve in sorted(sales)[:_MOST_SALES_GIVEN_UP]]

    def _piped_buyers(self, plant: int) -> Ints:
        """The centres that buy from the pipelines which leave a plant."""
        network = self._network
        reached = np.unique(network.arrays.pipe_head[self._is_downstream[plant]])
        return reached[network.flows.sold[network.arrays.pipe_mode, reached] > 0] if len(reached) else reached

    def _neighbours(self, site: int) -> Ints:
        others = self._plants[self._plants != site]
        return others[np.argsort(self._distance[site, others], kind="stable")[:_NEIGHBOURS]]

    def _feed_links(self, site: int, sites: Ints, taken_over: int | None = None) -> Ints:
        """For each site: its dearest feed, and the feed that is cheapest to add, whether spare or a neighbour's."""
        network = self._network
        arrays = network.arrays
        cost = arrays.feed_cost[:, sites]
        is_used = network.flows.feed[:, sites] > 0
        is_taken = is_used.any(axis=1, keepdims=True)
        spare_cost = np.where(self._spare[:, None] > 0, cost, np.inf)
        cost_now = np.where(is_used, cost, -np.inf).max(axis=1, keepdims=True)
        extra_cost = np.where(is_taken & ~is_used, cost - np.where(is_taken, cost_now, 0), np.inf)
        is_added = among_least(spare_cost, _LINKS_OF_A_SORT, axis=0) | among_least(extra_cost, _LINKS_OF_A_SORT, axis=0)

        own = int(np.searchsorted(sites, site))
        made_before = 0 if taken_over is None else network.flows.made[taken_over]
        wanted = (self._most_drawn[site] + made_before) / arrays.site_yield[site]
        is_added[:, own] |= _cheapest_enough(spare_cost[:, own], self._spare, wanted)
        is_added[:, own] |= _cheapest_enough(extra_cost[:, own], arrays.supply, wanted)
        if taken_over is not None:
            is_added[:, own] |= network.flows.feed[:, taken_over] > 0
        is_dear = among_least(np.where(is_used, -cost, np.inf), _LINKS_OF_A_SORT, axis=0)
        may_fall = is_used & (is_dear | is_added.any(axis=1, keepdims=True))
        return network.feed_links[:, sites][(is_added | may_fall) & np.isfinite(cost)]

    def _truck_links(self, sites: Ints, has_terminal: Bools, taken_over: int | None = None) -> Ints:
        """For each terminal: its least rewarding sales, and those that are cheapest to take over or to fill up."""
        network = self._network
        arrays = network.arrays
        flows = network.flows
        cost = np.where(has_terminal[:, :, None], arrays.truck_cost[:, sites], np.inf)
        is_used = flows.trucked[:, sites] > 0
        is_taken = is_used.any(axis=1, keepdims=True)
        cost_now = np.where(is_used, cost, -np.inf).max(axis=1, keepdims=True)
        extra_cost = np.where(is_taken & ~is_used, cost - np.where(is_taken, cost_now, 0), np.inf)
        is_added = among_least(extra_cost, _LINKS_OF_A_SORT, axis=2)
        is_added |= ((flows.sold > 0) & (network.room[network.centre_totals] > 0))[:, None, :]
        if taken_over is not None:
            is_added |= (flows.trucked[:, [taken_over]] > 0) & (flows.made[sites, None] == 0)

        netback = (arrays.revenue - network.slopes[arrays.local_curves])[:, None, :] - cost
        is_poor = among_least(np.where(is_used, netback, np.inf), _LINKS_OF_A_SORT, axis=2)
        may_fall = is_used & (is_poor | is_added.any(axis=1, keepdims=True))
        if taken_over is not None:
            may_fall[:, sites == taken_over] = is_used[:, sites == taken_over]
        return network.truck_links[:, sites][(is_added | may_fall) & np.isfinite(cost)]

    def _distances(self) -> Floats:
        """Sites x sites: the mean extra cost for the first to take over the hauls of a plant at the second.

        A problem has no positions, so costs stand in for them. A missing route counts as the dearest one there is.
        """
        network = self._network
        arrays = network.arrays
        costs = network.link_cost[np.isfinite(network.link_cost)]
        dearest = costs.max(initial=0)
        path_cost = self._paths.cost_per_year
        dearest_path = path_cost[np.isfinite(path_cost)].max(initial=0)
        distance = np.zeros((arrays.n_sites, arrays.n_sites))
        for plant in self._plants.tolist():
            feed = network.flows.feed[:, plant]
            trucked = network.flows.trucked[:, plant]
            modes, centres = np.nonzero(trucked)
            cost = feed[feed > 0] @ np.minimum(arrays.feed_cost[feed > 0], dearest)
            cost += trucked[modes, centres] @ np.minimum(arrays.truck_cost[modes, :, centres], dearest)
            buyers = self._piped_buyers(plant)
            if len(buyers):
                cost += np.minimum(path_cost[:, buyers], dearest_path).mean(axis=1)
            distance[:, plant] = np.abs(cost - cost[plant]) / network.flows.made[plant]
        return distance


def _cheapest_enough(cost: Floats, amounts: Floats, wanted: float) -> Bools:
    """The cheapest rows that together hold what is wanted."""
    order = np.argsort(cost, kind="stable")
    is_needed = np.zeros(len(cost), bool)
    is_needed[order] = amounts[order].cumsum() - amounts[order] < wanted
    return is_needed & np.isfinite(cost)
