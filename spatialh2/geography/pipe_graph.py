"""From the ways that pipe could follow to a graph of few enough legs for the solver.

A *leg* is a run of steps between two nodes, and is paid for in full. A site only sends, and a city only receives, so
nothing passes through either: pipes meet at the junctions beside them. A buyer is a point, and may pass hydrogen on.

The graph starts with a node for every point of the ways. `thinned` then takes nodes out, and joins the legs that met
there. So every leg remains a real route with its real length, and thinning can only make a design's pipes longer.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from enum import IntEnum
from heapq import heappop, heappush
from itertools import groupby, pairwise, product
from math import inf
from operator import itemgetter
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
from scipy.sparse.csgraph import dijkstra

from spatialh2.geography.routing import path_to_root
from spatialh2.geography.ways import Ways

# Positions that agree to about a centimetre are one.
_POSITION_DECIMALS = 7
# Forks this near each other are one interchange, however few there are.
_LEAST_SPACING_KM = 0.1
# While there are too many junctions, their spacing grows by this factor. A smaller one keeps more, and takes longer.
_SPACING_GROWTH = 1.3
# A leg is dropped if others make its trip at most this much longer. The first share that leaves few enough legs is
# taken, so the last one trades the solver's time on a large case against the length of its pipes.
_DETOUR_SHARES = (0.0, 0.02, 0.05, 0.1)
_ROUNDING_KM = 1e-6
_NEIGHBOURS_ON_A_LINE = 2


class Role(IntEnum):
    """What a node is. Those that come first in the list are listed first."""

    SITE = 0
    BUYER = 1
    CITY = 2
    FIXED_JUNCTION = 3  # on an existing pipeline, so it is never taken out
    JUNCTION = 4


class Node(NamedTuple):
    """Nodes sort by what and where they are, so that no choice among them depends on the order of the input."""

    role: Role
    lon: float
    lat: float
    place: str = ""  # the id of the place that it is, or that it stands at


_Pair = tuple[Node, Node]
_Adjacency = Mapping[Node, Mapping[Node, Mapping[str, Any]]]  # each leg's attributes, by its start and end


class Budget(NamedTuple):
    """The size that a graph is thinned towards."""

    junctions: int
    forks: int  # further junctions, where trunks part
    legs: float


def node_at(role: Role, lon_lat: Iterable[float], place: str = "") -> Node:
    """The node at a position."""
    lon, lat = (round(float(degrees), _POSITION_DECIMALS) for degrees in lon_lat)
    return Node(role, lon, lat, place)


def graph_of(ways: Ways, node_by_place: Mapping[int, Node]) -> nx.DiGraph:
    """A leg for each step, with its `km` and its `steps`. Each node has its `traffic`."""
    node_by_point = dict(node_by_place)
    graph = nx.DiGraph()
    for point in {*ways.tail.tolist(), *ways.head.tolist()}:
        if point not in node_by_point:
            node_by_point[point] = node_at(Role.JUNCTION, ways.lon_lat[point])
        node = node_by_point[point]
        graph.add_node(node, traffic=max(int(ways.traffic[point]), _traffic(graph, node)))
    steps = zip(ways.tail.tolist(), ways.head.tolist(), ways.km.tolist(), strict=True)
    for step, (tail, head, km) in enumerate(steps):
        add_leg(graph, node_by_point[tail], node_by_point[head], km, (step,))
    return graph


def add_leg(graph: nx.DiGraph, start: Node, end: Node, km: float = 0.0, steps: tuple[int, ...] = ()) -> None:
    """Add a leg, unless it goes nowhere or the graph has one as short."""
    rival = graph.get_edge_data(start, end)
    if start == end or (rival is not None and rival["km"] <= km + _ROUNDING_KM):
        return
    graph.add_edge(start, end, km=km, steps=steps)


def thinned(graph: nx.DiGraph, radius_km: Mapping[Node, float], trunks: Sequence[_Pair], budget: Budget) -> nx.DiGraph:
    """The graph with fewer junctions and legs, and with a spur into each city from every side. It uses `graph` up.

    A spur's `km` and `steps` run on to the city's middle. The way between the two ends of each trunk is not lengthened.
    """
    _bypass_needless(graph)
    crowded = set(_junctions(graph)) - _spaced_junctions(graph, budget.junctions)
    crowded -= _trunk_forks(graph, trunks, crowded, budget.forks)
    kept = set(graph) - crowded
    trunk_legs = _shortest_legs(graph, kept, trunks)
    if crowded:
        graph = nx.compose(_shortest_legs(graph, kept, _neighbouring_pairs(graph, kept)), trunk_legs)

    for detour_share in _DETOUR_SHARES:
        sparse = graph.copy() if budget.legs == inf else _without_dominated_legs(graph, trunk_legs, detour_share)
        _bypass_needless(sparse)
        for city in sorted(radius_km.keys() & set(sparse)):
            _add_spurs(sparse, city, radius_km[city])
        if sparse.number_of_edges() <= budget.legs:
            break
    return sparse


def _junctions(graph: nx.DiGraph) -> list[Node]:
    return sorted(node for node in graph if node.role == Role.JUNCTION)


def _traffic(graph: nx.DiGraph, node: Node) -> int:
    return int(graph.nodes[node].get("traffic", 0)) if node in graph else 0


def _bypass(graph: nx.DiGraph, node: Node) -> None:
    """Take a node out, and join each leg that reached it to each that left it. No distance changes."""
    # networkx's views, such as `graph.pred[node]`, are several times slower than these calls.
    arriving = [(start, graph.get_edge_data(start, node)) for start in sorted(graph.predecessors(node))]
    leaving = [(end, graph.get_edge_data(node, end)) for end in sorted(graph.successors(node))]
    graph.remove_node(node)
    for (start, first), (end, second) in product(arriving, leaving):
        add_leg(graph, start, end, first["km"] + second["km"], first["steps"] + second["steps"])


def _bypass_needless(graph: nx.DiGraph) -> None:
    """Take out the junctions at which no two pipes could share any length."""
    to_check = _junctions(graph)
    while to_check:
        node = to_check.pop()
        if node not in graph or node.role != Role.JUNCTION:
            continue
        neighbours = {*graph.predecessors(node), *graph.successors(node)}
        if len(neighbours) <= _NEIGHBOURS_ON_A_LINE or _shares_nothing(graph, node):
            _bypass(graph, node)
            to_check += sorted(neighbours)


def _shares_nothing(graph: nx.DiGraph, node: Node) -> bool:
    """Whether no pipe of any length arrives at a node, or none leaves it."""
    arriving_km = [graph.get_edge_data(start, node)["km"] for start in graph.predecessors(node)]
    return arriving_km in ([], [0]) or next(graph.successors(node), None) is None


def _spaced_junctions(graph: nx.DiGraph, most: int) -> set[Node]:
    """No more junctions than this, spread out. Of those that lie close together, the busiest is kept."""
    fixed = [node for node in graph if node.role in (Role.BUYER, Role.FIXED_JUNCTION)]
    kept = sorted(_junctions(graph), key=lambda node: -_traffic(graph, node))
    spacing_km = _LEAST_SPACING_KM
    whole_km = graph.size("km")
    legs_from = dict(graph.adjacency())
    while True:
        covered = set(nx.multi_source_dijkstra_path_length(graph, fixed, spacing_km, "km")) if fixed else set()
        spaced = []
        for node in kept:
            if node not in covered:
                spaced.append(node)
                covered.update(_nodes_within(legs_from, node, spacing_km))
        if len(spaced) <= most or spacing_km > whole_km:
            return set(spaced[:most])
        kept = spaced
        spacing_km *= _SPACING_GROWTH


def _trunk_forks(graph: nx.DiGraph, trunks: Sequence[_Pair], among: set[Node], most: int) -> set[Node]:
    """Those of some junctions at which the most sites' trunks part. Without them a pipe may have to double back."""
    if not among:
        return set()
    onward: dict[_Pair, set[Node]] = defaultdict(set)  # by site and junction
    for path in _shortest_paths(graph, trunks):
        for node, following in pairwise(path):
            if node in among and following.role != Role.CITY:
                onward[path[0], node].add(following)
    n_sites = Counter(node for (_, node), following in onward.items() if len(following) > 1)
    return set(sorted(n_sites, key=lambda node: (-n_sites[node], -_traffic(graph, node), node))[:most])


def _nodes_within(legs_from: _Adjacency, start: Node, most_km: float) -> Iterator[Node]:
    """The nodes within this distance, nearest first, by Dijkstra's algorithm.

    There are many short searches, on which networkx spends most of its time setting up, and it cannot stop early.
    """
    reached = set()
    queue = [(0.0, start)]
    while queue:
        km, node = heappop(queue)
        if node in reached:
            continue
        reached.add(node)
        yield node
        for end, leg in legs_from[node].items():
            if end not in reached and km + leg["km"] <= most_km:
                heappush(queue, (km + leg["km"], end))


def _neighbouring_pairs(graph: nx.DiGraph, kept: set[Node]) -> set[_Pair]:
    """The pairs of kept nodes whose Voronoi cells touch. A site or city is also paired with the cells around it."""
    passable = sorted(node for node in kept if node.role not in (Role.SITE, Role.CITY))
    cells = nx.voronoi_cells(graph, passable, "km") if passable else {}
    owner = {node: centre for centre in passable for node in cells[centre]}
    touching = defaultdict(set)
    for start, end in graph.edges:
        if start in owner and end in owner and end.role != Role.CITY:
            touching[owner[start]].add(owner[end])

    pairs = {(start, end) for start, ends in touching.items() for end in ends if start != end}
    for start, end in graph.edges:
        if start.role == Role.SITE and end.role == Role.CITY:
            pairs.add((start, end))
        elif start.role == Role.SITE and end in owner:
            pairs.update((start, near) for near in {owner[end], *touching[owner[end]]})
        elif end.role == Role.CITY and start in owner:
            pairs.update((near, end) for near in {owner[start], *touching[owner[start]]})
    return pairs


def _shortest_legs(graph: nx.DiGraph, kept: set[Node], pairs: Iterable[_Pair]) -> nx.DiGraph:
    """The shortest way for each pair that has one, cut into legs at the kept nodes that it passes."""
    legs = nx.DiGraph()
    for path in _shortest_paths(graph, pairs):
        start = path[0]
        km = 0.0
        steps: tuple[int, ...] = ()
        for tail, head in pairwise(path):
            leg = graph.edges[tail, head]
            km += leg["km"]
            steps += leg["steps"]
            if head in kept:
                add_leg(legs, start, head, km, steps)
                start = head
                km = 0.0
                steps = ()
    return legs


def _shortest_paths(graph: nx.DiGraph, pairs: Iterable[_Pair]) -> Iterator[list[Node]]:
    """The nodes on each pair's way. scipy searches, as networkx is too slow for a whole country."""
    nodes = sorted(graph)
    number = {node: position for position, node in enumerate(nodes)}
    numbered = sorted((number[start], number[end]) for start, end in pairs if start in number and end in number)
    if not numbered:
        return
    matrix = nx.to_scipy_sparse_array(graph, nodes, dtype=float, weight="km")
    # Older versions of scipy search only with 32-bit indices.
    matrix.indices = matrix.indices.astype(np.int32)
    matrix.indptr = matrix.indptr.astype(np.int32)
    for start, from_start in groupby(numbered, key=itemgetter(0)):
        _, predecessors = dijkstra(matrix, indices=start, return_predecessors=True)
        for _, end in from_start:
            yield [nodes[position] for position in reversed(path_to_root(end, predecessors))]


def _without_dominated_legs(graph: nx.DiGraph, must_keep: nx.DiGraph, detour_share: float) -> nx.DiGraph:
    """The greedy spanner: from the shortest leg up, keep each that those kept so far cannot stand in for.

    No trip across the graph grows by more than `detour_share`.
    """
    sparse = must_keep.copy()
    sparse.add_nodes_from(graph)
    legs_from = dict(sparse.adjacency())  # the graph's own dictionaries, so they grow with it
    legs = sorted(graph.edges(data=True), key=lambda leg: (round(leg[2]["km"] / _ROUNDING_KM), leg[0], leg[1]))
    for start, end, leg in legs:
        longest_km = (1 + detour_share) * leg["km"] + _ROUNDING_KM
        if end not in _nodes_within(legs_from, start, longest_km):
            sparse.add_edge(start, end, **leg)
    return sparse


def _add_spurs(graph: nx.DiGraph, city: Node, radius_km: float) -> None:
    """Give a leg to the city to each node inside it, and to each from which a leg crosses its edge.

    A pipe that ends in the city can then stop at the edge, where it would else run on to a junction inside.
    """
    reached = {city}
    queue = [(leg["km"], start, leg["steps"]) for start, leg in graph.pred[city].items()]
    queue.sort()
    while queue:
        km, node, steps = heappop(queue)
        if node in reached:
            continue
        reached.add(node)
        add_leg(graph, node, city, km, steps)
        if km < radius_km:
            for start, leg in graph.pred[node].items():
                heappush(queue, (leg["km"] + km, start, leg["steps"] + steps))
