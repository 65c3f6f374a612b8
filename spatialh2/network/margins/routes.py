"""The ways to send more hydrogen from a site to a centre that could buy more: by truck, or by a path of pipelines."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from spatialh2.common.array_types import Bools, Floats, Ints
from spatialh2.network.arrays import Arrays
from spatialh2.network.margins.changes import Network, sparse_of

# Each centre is tried from so many of its nearest plants, and of its nearest sites. Each site is tried with so many of
# its best centres. Assumed. More find a cheaper change now and then, and take longer.
_SITES_FOR_A_CENTRE = 4
_CENTRES_FOR_A_SITE = 24
# The most sites without a plant that are tried. Assumed, as above.
_MOST_NEW_SITES = 24
_NO_ROUTE_MULTIPLE = 2  # in choosing them, a missing route costs this multiple of the dearest one
_LEAST_LENGTH = 1e-6  # of a pipeline in a search for paths, which needs lengths above zero


class PipePaths:
    """The cheapest path from each site to each centre for a typical sale. Built pipelines cost only their flow."""

    def __init__(self, network: Network) -> None:
        arrays = network.arrays
        self._n_sites = arrays.n_sites
        n_nodes = arrays.n_sites + len(arrays.demand)
        pipes = np.flatnonzero(network.room[network.pipe_totals] > 0)
        lengths = network.added_cost(network.pipe_totals[pipes], np.array(network.typical_sale_kg_per_day))
        graph = pipe_graph(arrays, pipes, lengths)
        cost, self._previous_node = dijkstra(graph, indices=np.arange(arrays.n_sites), return_predecessors=True)
        self.cost_per_year: Floats = cost[:, arrays.n_sites :]  # sites x centres, and inf if there is no path
        keys = arrays.pipe_tail * n_nodes + arrays.pipe_head_node
        self._pipes_by_key = np.argsort(keys)
        self._sorted_keys = keys[self._pipes_by_key]
        self._n_nodes = n_nodes

    def legs(self, sites: Ints, centres: Ints) -> tuple[Ints, Ints]:
        """For the path between each of these pairs: the pair's number and the pipeline, for each leg."""
        pairs = np.flatnonzero(np.isfinite(self.cost_per_year[sites, centres]))
        heads = self._n_sites + centres[pairs]
        pair_of_leg = [pairs[:0]]
        pipe_of_leg = [pairs[:0]]
        while len(pairs):
            tails = self._previous_node[sites[pairs], heads].astype(np.intp)
            pair_of_leg.append(pairs)
            pipe_of_leg.append(self._pipes_by_key[np.searchsorted(self._sorted_keys, tails * self._n_nodes + heads)])
            goes_on = tails >= self._n_sites
            pairs = pairs[goes_on]
            heads = tails[goes_on]
        return np.concatenate(pair_of_leg), np.concatenate(pipe_of_leg)


def nodes_downstream(arrays: Arrays, pipes: Ints) -> Bools:
    """Sites x nodes: whether these pipelines lead from the site to the node. A site leads to itself."""
    return np.isfinite(dijkstra(pipe_graph(arrays, pipes, np.ones(len(pipes))), indices=np.arange(arrays.n_sites)))


def pipe_graph(arrays: Arrays, pipes: Ints, lengths: Floats) -> sparse.csr_array:
    """Nodes x nodes: these pipelines, for a search for paths."""
    n_nodes = arrays.n_sites + len(arrays.demand)
    ends = (arrays.pipe_tail[pipes].astype(np.int32), arrays.pipe_head_node[pipes].astype(np.int32))
    return sparse.csr_array((np.maximum(lengths, _LEAST_LENGTH), ends), shape=(n_nodes, n_nodes))


@dataclass(frozen=True, eq=False)
class Routes:
    """The routes worth trying, with an entry for each. Their costs serve to rank changes, and are not exact."""

    paths: PipePaths
    is_site_tried: Bools  # by site, and not by route
    has_stranded_feed: Bools  # by site: whether it is the nearest to unused feed that no plant can take
    mode: Ints
    site: Ints
    centre: Ints
    most_kg_per_day: Floats  # what the centre could still buy and the pipelines could still carry
    unit_cost: Floats  # of trucks or of flow in pipes, less revenue, for a kg a day
    on_links: sparse.csr_array  # routes x links: the change that sends a kg a day
    new_pipes: sparse.csr_array  # routes x pipelines: the fixed cost of each one that is not built

    @cached_property
    def new_pipe_cost(self) -> Floats:
        """The fixed cost of all the route's pipelines that are not built."""
        return self.new_pipes.sum(axis=1)


def routes_to_try(network: Network) -> Routes:
    """Each mode between the pairs of a site and a centre that are near enough to matter."""
    arrays = network.arrays
    room = network.sale_room
    paths = PipePaths(network)
    haul_cost = np.where(room > 0, arrays.truck_cost, np.inf)
    if arrays.pipe_mode is not None:
        haul_cost[arrays.pipe_mode][:, room > 0] = paths.cost_per_year[:, room > 0] / room[room > 0]
    cost_to_centres = haul_cost.min(axis=0)
    is_tried = _best_sites(network, np.hstack([cost_to_centres, arrays.feed_cost.T]))
    is_tried |= _nearest_sites_of_stranded(network, network.centre_totals, cost_to_centres, is_tried)
    # With nothing built there are no sales to take over, and such feed is left to the last resort.
    has_plant = network.flows.made > 0
    has_stranded_feed = _nearest_sites_of_stranded(network, network.supply_totals, arrays.feed_cost.T, has_plant)
    has_stranded_feed &= has_plant.any()
    haul_cost[:, ~(is_tried | has_stranded_feed)] = np.inf
    mode, site, centre = np.nonzero(np.isfinite(haul_cost) & _is_near(network, haul_cost, room))

    is_piped = mode == arrays.pipe_mode
    trucked = np.flatnonzero(~is_piped)
    piped = np.flatnonzero(is_piped)
    pair, pipe = paths.legs(site[piped], centre[piped])
    route = piped[pair]
    most = room[centre]
    np.minimum.at(most, route, network.room[network.pipe_totals[pipe]])
    fixed_cost = np.where(network.flows.pipes_built[pipe], 0, arrays.pipe_cost[pipe])
    flow_cost = network.added_cost(network.pipe_totals[pipe], most[route]) - fixed_cost
    unit_cost = np.where(is_piped, 0, arrays.truck_cost[mode, site, centre]) - arrays.revenue[centre]
    np.add.at(unit_cost, route, flow_cost / most[route])

    links = [(trucked, network.truck_links[mode, site, centre][trucked], 1.0), (route, network.pipe_links[pipe], 1.0)]
    return Routes(
        paths,
        is_tried,
        has_stranded_feed,
        mode,
        site,
        centre,
        most_kg_per_day=most,
        unit_cost=unit_cost,
        on_links=sparse_of(links, shape=(len(mode), len(network.link_flows))),
        new_pipes=sparse_of([(route, pipe, fixed_cost)], shape=(len(mode), len(arrays.pipe_cost))),
    )


def _best_sites(network: Network, cost: Floats) -> Bools:
    """The plants, and the sites that would most cut the hauls to unmet demand and from spare feed, chosen greedily.

    `cost` is that of each haul: sites x the centres and then the supply rows. A group's sites are tried together.
    """
    arrays = network.arrays
    can_produce = arrays.plant_max > 0
    is_tried = network.flows.made > 0
    if (can_produce & ~is_tried).sum() <= _MOST_NEW_SITES:
        return can_produce
    cost = np.minimum(cost, _NO_ROUTE_MULTIPLE * np.abs(cost[np.isfinite(cost)]).max(initial=1))
    amounts = np.append(network.sale_room, np.minimum(network.room[network.supply_totals], arrays.largest_plant))
    is_tried |= can_produce & np.isin(arrays.site_group, arrays.site_group[is_tried])
    most_tried = is_tried.sum() + _MOST_NEW_SITES
    while is_tried.sum() < most_tried and (can_produce & ~is_tried).any():
        cost_now = cost[is_tried].min(axis=0, initial=cost.max())
        saving = np.where(can_produce & ~is_tried, np.maximum(cost_now - cost, 0) @ amounts, -np.inf)
        is_tried |= can_produce & (arrays.site_group == arrays.site_group[saving.argmax()])
    return is_tried


def _nearest_sites_of_stranded(network: Network, totals: Ints, cost: Floats, sites: Bools) -> Bools:
    """The nearest site of each place that is left out and that none of `sites` reaches. `cost` is sites x places."""
    cost = np.where(network.arrays.plant_max[:, None] > 0, cost, np.inf)
    is_left_out = (network.totals[totals] == 0) & (network.room[totals] > 0)
    is_stranded = is_left_out & np.isfinite(cost).any(axis=0) & ~np.isfinite(cost[sites]).any(axis=0)
    return np.bincount(cost[:, is_stranded].argmin(axis=0), minlength=len(cost)) > 0


def _is_near(network: Network, haul_cost: Floats, room: Floats) -> Bools:
    """Modes x sites x centres: whether the site is among the centre's nearest, or the centre among the site's best."""
    arrays = network.arrays
    from_plants = np.where(network.flows.made[:, None] > 0, haul_cost, np.inf)
    local_cost = network.added_cost(arrays.local_curves, room) / np.where(room > 0, room, 1)
    net_cost = haul_cost + (local_cost - arrays.revenue)[:, None, :]
    is_near_site = among_least(haul_cost, _SITES_FOR_A_CENTRE, axis=1)
    is_near_plant = among_least(from_plants, _SITES_FOR_A_CENTRE, axis=1)
    return is_near_site | is_near_plant | among_least(net_cost, _CENTRES_FOR_A_SITE, axis=2)


def among_least(costs: Floats, count: int, axis: int) -> Bools:
    """Whether each cost is finite, and no more than the `count`th least along the axis."""
    rank = min(count, costs.shape[axis]) - 1
    highest = np.partition(costs, rank, axis=axis).take([rank], axis=axis)
    return np.isfinite(costs) & (costs <= highest)
