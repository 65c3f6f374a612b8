"""Small problems cut out of a large one, around a design that otherwise stays as it is."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from spatialh2.common.array_types import Bools, Floats, Ints
from spatialh2.network.arrays import Arrays
from spatialh2.network.curves import CurveTable
from spatialh2.network.flows import Flows

_CRUMB = 1e-7
_NEAR_CENTRES = 14


@dataclass(frozen=True, eq=False)
class Part:
    """`arrays` is what the chosen sites could do with the supply and demand that `rest` leaves."""

    arrays: Arrays
    rest: Flows
    supply: Ints
    sites: Ints
    centres: Ints
    pipes: Ints

    def merged(self, flows: Flows) -> Flows:
        feed, trucked, piped = self.rest.feed.copy(), self.rest.trucked.copy(), self.rest.piped.copy()
        feed[np.ix_(self.supply, self.sites)] += flows.feed
        trucked[:, self.sites[:, None], self.centres] += flows.trucked
        piped[self.pipes] += flows.piped
        return Flows(self.rest.arrays, feed, trucked, piped)

    def share_of(self, flows: Flows) -> Flows:
        """What `flows` has beyond `rest`, as flows of this part."""
        trucked = flows.trucked[:, self.sites[:, None], self.centres]
        piped = np.maximum(flows.piped - self.rest.piped, 0)[self.pipes]
        return Flows(self.arrays, flows.feed[np.ix_(self.supply, self.sites)], trucked, piped)


def without(flows: Flows, sites: Ints) -> Flows:
    """The flows that remain when these sites close."""
    arrays = flows.arrays
    feed, trucked, piped = flows.feed.copy(), flows.trucked.copy(), flows.piped.copy()
    feed[:, sites] = trucked[:, sites] = 0
    if arrays.pipe_mode is not None:
        kept = np.append(np.zeros(arrays.n_sites), flows.sold[arrays.pipe_mode])
        for site in sites.tolist():
            while path := _path_to_a_sale(arrays, piped, kept, site):
                end = arrays.n_sites + arrays.pipe_head[path[-1]]
                amount = min(piped[path].min(), kept[end] or np.inf)
                piped[path] -= amount
                kept[end] = max(kept[end] - amount, 0)
    return Flows(arrays, feed, trucked, piped).cleaned(_CRUMB)


def _path_to_a_sale(arrays: Arrays, piped: Floats, kept: Floats, node: int) -> list[int]:
    path: list[int] = []
    while kept[node] <= 0 and len(onward := np.flatnonzero((arrays.pipe_tail == node) & (piped > 0))):
        path.append(int(onward[0]))
        node = arrays.n_sites + int(arrays.pipe_head[path[-1]])
    return path


def pipe_distances(arrays: Arrays) -> Floats:
    """From each site to each centre: the cost of the cheapest chain of pipes."""
    nodes = arrays.n_sites + len(arrays.demand)
    ends = arrays.pipe_tail.astype(np.int32), (arrays.n_sites + arrays.pipe_head).astype(np.int32)
    graph = csr_array((arrays.pipe_cost + 1e-9, ends), (nodes, nodes))
    return np.asarray(dijkstra(graph, indices=np.arange(arrays.n_sites))[:, arrays.n_sites :])


def part_around(flows: Flows, rest: Flows, sites: Ints, pipe_cost_from_sites: Floats) -> Part:
    """The part for `sites`: the places they use in `flows`, and the nearest that `rest` leaves room at."""
    whole = flows.arrays
    supply, demand = whole.supply - rest.feed.sum(axis=1), whole.demand - rest.sold.sum(axis=0)
    supply[supply < _CRUMB * whole.supply], demand[demand < _CRUMB * whole.demand] = 0, 0
    reach = 1.6 * whole.curve_max[sites]
    near_supply = _nearest(whole.feed_cost[:, sites].T, supply, reach, 0) | flows.feed[:, sites].any(axis=1)
    near_centres = flows.trucked[:, sites].sum(axis=(0, 1)) > 0
    near_centres[whole.pipe_head[flows.piped > rest.piped]] = True
    for mode, cost in enumerate(whole.truck_cost[:, sites]):
        if mode == whole.pipe_mode:
            # Full centres count too, since pipes pass through them.
            near_centres |= _nearest(pipe_cost_from_sites[sites], demand, reach, _NEAR_CENTRES)
        else:
            near_centres |= _nearest(cost - whole.revenue, demand, reach, 0) & (demand > 0)
    near_supply &= supply > 0
    near_supply[0] |= not near_supply.any()
    near_centres[0] |= not near_centres.any()
    nodes = np.append(np.isin(np.arange(whole.n_sites), sites), near_centres)
    pipes = np.flatnonzero(nodes[whole.pipe_tail] & near_centres[whole.pipe_head])
    left = replace(
        whole,
        supply=supply,
        demand=demand,
        pipe_cost=np.where(rest.piped > 0, 0, whole.pipe_cost),
        curves=_beyond(whole, rest.sold, demand),
    )
    return _cut_out(left, rest, np.flatnonzero(near_supply), sites, np.flatnonzero(near_centres), pipes)


def linear_part(flows: Flows) -> Part:
    """The plants, terminals and pipes of `flows`, with each curve as its tangent. No answer to it earns less."""
    whole, through = flows.arrays, flows.through_curves
    curves, idle = whole.curves, (through <= 0) & whole.curves.bent
    slope = curves.slope(np.where(through > 0, through, 1))
    # An idle curve has no tangent, so it gets a slope that no sale repays.
    slope[idle] = 2 * (np.abs(slope[~idle]).max(initial=0) + whole.revenue.max())
    tangent = replace(whole, pipe_cost=0 * whole.pipe_cost, curves=CurveTable(slope[:, None], np.ones((len(slope), 1))))
    everything = np.arange(len(whole.supply)), np.flatnonzero(flows.made), np.arange(len(whole.demand))
    return _cut_out(tangent, Flows.nothing(whole), *everything, np.flatnonzero(flows.piped))


def _nearest(cost: Floats, size: Floats, reach: Floats, at_least: int) -> Bools:
    """The places that are among some site's cheapest, up to its reach and no fewer than `at_least`."""
    order = np.argsort(cost, axis=1, kind="stable")
    chosen = (size[order].cumsum(axis=1) - size[order] < reach[:, None]) | (np.arange(len(size)) < at_least)
    return np.isin(np.arange(len(size)), order[chosen & np.isfinite(np.take_along_axis(cost, order, 1))])


def _beyond(whole: Arrays, sold: Floats, room: Floats) -> CurveTable:
    """The curves for selling on top of `sold`: each term refitted to be right for half the room and all of it."""
    factors, exponents = whole.curves.factors.copy(), whole.curves.exponents.copy()
    modes, centres = np.nonzero((sold > 0) & (room > 0))
    rows, start, width = whole.local_curves[modes, centres], sold[modes, centres, None], room[centres, None]
    half, full = ((start + share * width) ** exponents[rows] - start ** exponents[rows] for share in (0.5, 1))
    bent = (exponents[rows] < 1) & (half > 0)
    exponents[rows] = np.log2(np.divide(full, half, out=np.full_like(full, 2), where=bent)).clip(0, 1)
    factors[rows] *= full / width ** exponents[rows]
    return CurveTable(factors, exponents)


def _cut_out(source: Arrays, rest: Flows, supply: Ints, sites: Ints, centres: Ints, pipes: Ints) -> Part:
    renumbered = np.zeros(source.n_sites + len(source.demand), np.intp)
    renumbered[np.append(sites, source.n_sites + centres)] = np.arange(len(sites) + len(centres))
    curves = [sites, source.terminal_curves[:, sites].ravel(), source.local_curves[:, centres].ravel()]
    arrays = replace(
        source,
        supply=source.supply[supply],
        feed_cost=source.feed_cost[np.ix_(supply, sites)],
        site_min=source.site_min[sites],
        site_max=source.site_max[sites],
        demand=source.demand[centres],
        revenue=source.revenue[centres],
        truck_cost=source.truck_cost[:, sites[:, None], centres],
        pipe_tail=renumbered[source.pipe_tail[pipes]],
        pipe_head=renumbered[source.n_sites + source.pipe_head[pipes]] - len(sites),
        pipe_cost=source.pipe_cost[pipes],
        curves=source.curves[np.concatenate(curves)],
    )
    return Part(arrays, rest, supply, sites, centres, pipes)
