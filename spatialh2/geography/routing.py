"""Distances and routes between a fixed set of places, over roads or without them.

Road distances are shortest paths by Dijkstra's algorithm. One search gives the distance from a place to all others, so
pairs are grouped to need as few searches as they can.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
import shapely
from scipy.sparse.csgraph import dijkstra

from spatialh2.common.array_types import Bools, Floats, Ints
from spatialh2.common.cache import cached, content_key
from spatialh2.common.geodesy import km_between
from spatialh2.geography.land import NO_MASS, Land, land_under
from spatialh2.geography.networks import RoadNetworks
from spatialh2.geography.road_graph import RoadGraph
from spatialh2.geography.ways import Ways
from spatialh2.inputs.roads.network import NO_PART, RoadNetwork

# A search first goes only this multiple of the farthest target's distance without roads, plus the margin. If that
# misses a target it is run again with no limit. So smaller values make a search quicker and a repeat likelier, and
# change no distance.
_SEARCH_RADIUS_FACTOR = 1.7
_SEARCH_RADIUS_MARGIN_KM = 10
# Vertices of a route this near each other are one. It is about a centimetre: more than rounding, less than a map shows.
_SAME_VERTEX_DEGREES = 1e-7


class Router(ABC):
    """Measures and draws the way between places. A place is known by its row in `lon_lat`.

    Attributes
    ----------
    off_road_km
        How far each place lies from the roads. It is NaN if there are none.
    pipe_group
        Pipe can run only between places with the same number. It is NO_PART for a place known to have no route at all.
    """

    def __init__(self, lon_lat: Floats) -> None:
        self.lon_lat = lon_lat
        self.off_road_km = np.full(len(lon_lat), np.nan)
        self.pipe_group = np.zeros(len(lon_lat), np.intp)

    @abstractmethod
    def for_places(self, lon_lat: Floats) -> "Router":
        """A router that draws routes as this one does, between other places."""

    @abstractmethod
    def km(self, starts: Ints, ends: Ints) -> Floats:
        """The distance from each start to its own end, or NaN if there is no route."""

    @abstractmethod
    def routes(self, starts: Ints, ends: Ints) -> list[Any]:
        """The line from each start to its own end, in longitude and latitude."""

    def pipe_km(self, starts: Ints, ends: Ints) -> Floats:
        """As `km`, for a pipe, which takes no ferry."""
        return self.km(starts, ends)

    def pipe_routes(self, starts: Ints, ends: Ints) -> list[Any]:
        """As `routes`, for a pipe."""
        return self.routes(starts, ends)

    def km_matrix(self, starts: Ints, ends: Ints) -> Floats:
        """The distance from every start to every end: starts x ends."""
        km = self.km(np.repeat(starts, len(ends)), np.tile(ends, len(starts)))
        return km.reshape(len(starts), len(ends))

    def pipe_ways(self, starts: Ints, ends: Ints) -> Ways:
        """The ways that pipe would follow from each start to its own end. Here each pair with a route is one step."""
        km = self.pipe_km(starts, ends)
        has_route = np.isfinite(km)
        traffic = np.bincount(ends[has_route], minlength=len(self.lon_lat))
        return Ways(self.lon_lat, starts[has_route], ends[has_route], km[has_route], traffic, self._draw_pair)

    def _draw_pair(self, start: int, end: int) -> Floats:
        return np.asarray(shapely.get_coordinates(self.pipe_routes(np.array([start]), np.array([end]))))


class StraightRouter(Router):
    """Does without roads. If it is given the `land`, there is no route from one land mass to another."""

    def __init__(self, lon_lat: Floats, detour_factor: float, land: Land | None = None) -> None:
        super().__init__(lon_lat)
        self._detour_factor = detour_factor
        self._land = land
        if land is not None:
            # Places that lie off the land count as being on the largest mass, since nothing is known of them.
            mass = land.mass_of(land.plane.xy_km(lon_lat))
            self.pipe_group = np.where(mass == NO_MASS, 0, mass)

    def for_places(self, lon_lat: Floats) -> Router:
        """Straight lines between other places."""
        return StraightRouter(lon_lat, self._detour_factor, self._land)

    def km(self, starts: Ints, ends: Ints) -> Floats:
        """The great-circle distance of each pair, times the detour factor."""
        km = self._detour_factor * km_between(self.lon_lat[starts], self.lon_lat[ends])
        return np.where(self.pipe_group[starts] == self.pipe_group[ends], km, np.nan)

    def routes(self, starts: Ints, ends: Ints) -> list[Any]:
        """A straight line for each pair."""
        return [shapely.LineString(self.lon_lat[[start, end]]) for start, end in zip(starts, ends, strict=True)]


class _Search(NamedTuple):
    """The pairs that share a place at one end, and so are served by one search from it."""

    pairs: Ints  # positions in the arrays of starts and ends
    root: int  # the place that they share
    targets: Ints  # the other place of each pair
    is_backward: bool  # the root is their end, so the search runs against the traffic


class RoadRouter(Router):
    """Each place joins the roads of its own land mass by a straight leg, which pays the detour factor.

    Two places on one piece of road that are nearer to each other than their legs are long are joined directly, unless
    water lies between them.

    Parameters
    ----------
    usable
        For each edge of `roads`, whether it may be driven on.
    networks
        Those edges, divided into networks. By default nothing is known of the land, and a leg may have any length.
    """

    def __init__(
        self,
        lon_lat: Floats,
        detour_factor: float,
        roads: RoadNetwork,
        usable: Bools,
        networks: RoadNetworks | None = None,
    ) -> None:
        super().__init__(lon_lat)
        self._detour_factor = detour_factor
        self._networks = networks or RoadNetworks(roads, usable, land_under(lon_lat, layers=[]), np.inf)
        self._direct = StraightRouter(lon_lat, detour_factor)
        joins = self._networks.join(lon_lat)
        self._graph = RoadGraph(roads, usable, lon_lat, joins.edge, joins.aim)
        self.off_road_km = self._graph.off_road_km
        self.pipe_group = joins.piece
        self._truck_group = joins.part
        self._cache_key = content_key(roads.content_key(), usable, lon_lat, joins.edge, joins.aim)
        # What earlier searches found: the km to every place, by the root and whether they ran on the backward graph.
        self._km_from_root: dict[tuple[int, bool], Floats] = {}

    def for_places(self, lon_lat: Floats) -> Router:
        """The same roads, joined by other places."""
        networks = self._networks
        return RoadRouter(lon_lat, self._detour_factor, networks.roads, networks.usable, networks)

    def km(self, starts: Ints, ends: Ints) -> Floats:
        """The shortest way by road and ferry for each pair, with both legs, or NaN if there is none."""
        return self._km(starts, ends, self._graph, self._truck_group)

    def pipe_km(self, starts: Ints, ends: Ints) -> Floats:
        """The shortest way by road alone. Pipe may run against a one-way road."""
        return self._km(starts, ends, self._pipe_graph, self.pipe_group)

    def routes(self, starts: Ints, ends: Ints) -> list[Any]:
        """The line of each pair along the roads, with both legs. It is straight if there is no route."""
        return self._routes(starts, ends, self._graph, self._truck_group)

    def pipe_routes(self, starts: Ints, ends: Ints) -> list[Any]:
        """The line that `pipe_km` measures."""
        return self._routes(starts, ends, self._pipe_graph, self.pipe_group)

    def _km(self, starts: Ints, ends: Ints, graph: RoadGraph, group: Ints) -> Floats:
        km = np.full(len(starts), np.nan)
        has_route = _in_one_group(group, starts, ends)
        starts = starts[has_route]
        ends = ends[has_route]
        direct_km = self._direct.km(starts, ends)
        cache_key = content_key(self._cache_key, graph is self._graph, starts, ends)
        road_km = cached(cache_key, lambda: {"km": self._road_km(starts, ends, direct_km, graph)})["km"]
        is_direct = self._is_direct(starts, ends, direct_km)
        km[has_route] = np.where(is_direct, direct_km, road_km + self._legs_km(starts, ends))
        return km

    def _routes(self, starts: Ints, ends: Ints, graph: RoadGraph, group: Ints) -> list[Any]:
        lines = self._direct.routes(starts, ends)
        direct_km = self._direct.km(starts, ends)
        by_road = np.flatnonzero(_in_one_group(group, starts, ends) & ~self._is_direct(starts, ends, direct_km))
        for search in _searches(starts[by_road], ends[by_road]):
            _, predecessors = _shortest_paths(graph, search, direct_km[by_road])
            for pair, target in zip(by_road[search.pairs], search.targets, strict=True):
                path = path_to_root(graph.first_place_node + target, predecessors)
                if not search.is_backward:
                    path = path[::-1]
                stretches = [self.lon_lat[starts[pair]], *graph.coordinates_along(path), self.lon_lat[ends[pair]]]
                lines[pair] = line_through(np.vstack(stretches))
        return lines

    def _is_direct(self, starts: Ints, ends: Ints, direct_km: Floats) -> Bools:
        """Which pairs take the short cut."""
        is_direct = (direct_km < self._legs_km(starts, ends)) & _in_one_group(self.pipe_group, starts, ends)
        land = self._networks.land
        xy_km = land.plane.xy_km(self.lon_lat)
        is_direct[is_direct] = ~land.crosses_water(xy_km[starts[is_direct]], xy_km[ends[is_direct]])
        return is_direct

    def pipe_ways(self, starts: Ints, ends: Ints) -> Ways:
        """The roads on any pair's shortest route for pipe, and the legs to them."""
        pairs = np.column_stack([starts, ends])[_in_one_group(self.pipe_group, starts, ends)]
        starts, ends = pairs.T
        direct_km = self._direct.km(starts, ends)
        is_direct = self._is_direct(starts, ends, direct_km)
        by_road = pairs[~is_direct]
        cache_key = content_key(self._cache_key, "pipe ways", by_road)
        arcs = cached(cache_key, lambda: {"arcs": self._arcs_on_routes(by_road)})["arcs"]

        graph = self._pipe_graph
        first_road_point = len(self.lon_lat)
        lon_lat = np.vstack([self.lon_lat, graph.lon_lat()])
        traffic = np.bincount(first_road_point + arcs.ravel(), minlength=len(lon_lat))
        arcs = np.unique(np.sort(arcs, axis=1), axis=0)
        joined = np.unique(by_road)
        off_road_legs = np.column_stack([joined, first_road_point + graph.first_place_node + joined])
        tail, head = np.vstack([pairs[is_direct], off_road_legs, first_road_point + arcs]).T
        leg_km = self._detour_factor * self.off_road_km[joined]
        km = np.concatenate([direct_km[is_direct], leg_km, graph.arc_km(*arcs.T)])
        draw = partial(self._draw_step, lon_lat)
        return Ways(lon_lat, np.append(tail, head), np.append(head, tail), np.tile(km, 2), traffic, draw)

    @cached_property
    def _pipe_graph(self) -> RoadGraph:
        return self._graph.for_pipes()

    def _arcs_on_routes(self, pairs: Ints) -> Ints:
        """Rows of the two nodes of an arc: one for each start whose routes use the arc."""
        graph = self._pipe_graph
        starts, ends = pairs.T
        direct_km = self._direct.km(starts, ends)
        arcs: list[tuple[int, int]] = []
        for search in _searches(starts, ends):
            _, predecessors = _shortest_paths(graph, search, direct_km)
            node_before: dict[int, int] = {}
            for target in search.targets.tolist():
                node = graph.first_place_node + target
                while node not in node_before and predecessors[node] >= 0:
                    node_before[node] = int(predecessors[node])
                    node = node_before[node]
            arcs += node_before.items()
        return np.array(arcs, np.intp).reshape(-1, 2)

    def _draw_step(self, lon_lat: Floats, tail: int, head: int) -> Floats:
        """The line between two of the points `lon_lat`, which are the places and then the graph's nodes."""
        nodes = np.array([tail, head]) - len(self.lon_lat)
        is_on_road = (nodes >= 0).all()
        return next(self._pipe_graph.coordinates_along(nodes)) if is_on_road else lon_lat[[tail, head]]

    def _legs_km(self, starts: Ints, ends: Ints) -> Floats:
        """The two off-road legs of each pair together."""
        return self._detour_factor * (self.off_road_km[starts] + self.off_road_km[ends])

    def _road_km(self, starts: Ints, ends: Ints, direct_km: Floats, graph: RoadGraph) -> Floats:
        """The part of each pair's distance that is on the roads."""
        km_from_root = self._km_from_root if graph is self._graph else {}
        road_km = np.empty(len(starts))
        for search in _searches(starts, ends):
            key = (search.root, _needs_backward_graph(graph, search))
            km_to_places = km_from_root.get(key)
            # An earlier search from this root may have stopped short of these targets.
            if km_to_places is None or np.isinf(km_to_places[search.targets]).any():
                km_to_nodes, _ = _shortest_paths(graph, search, direct_km)
                # A view would keep the distances to all the road nodes in memory.
                km_to_places = km_to_nodes[graph.first_place_node :].copy()
                km_from_root[key] = km_to_places
            road_km[search.pairs] = km_to_places[search.targets]
        return road_km


def _in_one_group(group: Ints, starts: Ints, ends: Ints) -> Bools:
    return (group[starts] == group[ends]) & (group[starts] != NO_PART)


def line_through(lon_lat: Floats) -> Any:
    """The line through these positions, without the repeats where its stretches meet."""
    return shapely.remove_repeated_points(shapely.LineString(lon_lat), _SAME_VERTEX_DEGREES)


def _needs_backward_graph(graph: RoadGraph, search: _Search) -> bool:
    return search.is_backward and not graph.is_symmetric


def _shortest_paths(graph: RoadGraph, search: _Search, direct_km: Floats) -> tuple[Floats, Ints]:
    """Each node's distance from the root, and the node before it. Nodes beyond the targets may be left at inf."""
    arcs = graph.backward if _needs_backward_graph(graph, search) else graph.forward
    root_node = graph.first_place_node + search.root
    target_nodes = graph.first_place_node + search.targets
    likely_radius_km = _SEARCH_RADIUS_FACTOR * direct_km[search.pairs].max() + _SEARCH_RADIUS_MARGIN_KM
    for radius_km in likely_radius_km, np.inf:
        km_to_nodes, predecessors = dijkstra(arcs, indices=root_node, limit=radius_km, return_predecessors=True)
        if np.isfinite(km_to_nodes[target_nodes]).all():
            break
    return km_to_nodes, predecessors


def _searches(starts: Ints, ends: Ints) -> Iterator[_Search]:
    """One search from each start or, if there are fewer of those, from each end."""
    if not len(starts):
        return
    is_backward = len(np.unique(ends)) < len(np.unique(starts))
    roots = ends if is_backward else starts
    targets = starts if is_backward else ends
    pairs_by_root = np.argsort(roots, kind="stable")
    root_changes = np.flatnonzero(np.diff(roots[pairs_by_root])) + 1
    for pairs in np.split(pairs_by_root, root_changes):
        yield _Search(pairs=pairs, root=int(roots[pairs[0]]), targets=targets[pairs], is_backward=is_backward)


def path_to_root(node: int, predecessors: Ints) -> Ints:
    """The nodes from this one back to the root of a search, whose predecessor scipy gives as a negative number."""
    path = [node]
    while predecessors[path[-1]] >= 0:
        path.append(predecessors[path[-1]])
    return np.array(path, np.intp)
