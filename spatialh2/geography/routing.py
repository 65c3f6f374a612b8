"""Distances and routes between a fixed set of places, over roads or without them."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from shapely.ops import substring

from spatialh2.earth import LocalPlane, km_between
from spatialh2.inputs.road_network import RoadNetwork
from spatialh2.numeric import Bools, Floats, Ints


class StraightRouter:
    """Great-circle distance times a detour factor. Places are rows of `lon_lat`."""

    def __init__(self, lon_lat: Floats, detour_factor: float) -> None:
        self.lon_lat, self._detour_factor = lon_lat, detour_factor

    def km(self, starts: Ints, ends: Ints) -> Floats:
        """The distance of each pair."""
        return self._detour_factor * km_between(self.lon_lat[starts], self.lon_lat[ends])

    def routes(self, starts: Ints, ends: Ints) -> list[Any]:
        """The line of each pair, in longitude and latitude."""
        return [shapely.LineString(self.lon_lat[[start, end]]) for start, end in zip(starts, ends, strict=True)]

    def km_matrix(self, starts: Ints, ends: Ints) -> Floats:
        return self.km(np.repeat(starts, len(ends)), np.tile(ends, len(starts))).reshape(len(starts), len(ends))


class _Arcs(NamedTuple):
    """Directed stretches of road, each from one share of an edge's line to another."""

    tail: Ints
    head: Ints
    edge: Ints
    first: Floats
    last: Floats


class RoadRouter(StraightRouter):
    """Each place joins the nearest point of a usable edge by a straight leg, which pays the detour factor."""

    def __init__(self, lon_lat: Floats, detour_factor: float, roads: RoadNetwork, usable: Bools) -> None:
        super().__init__(lon_lat, detour_factor)
        self._roads, self._plane, self._first_place = roads, LocalPlane(lon_lat), roads.n_nodes
        edges = np.flatnonzero(usable)
        lines, points = self._plane.project(roads.lines[edges]), shapely.points(self._plane.xy_km(lon_lat))
        nearest = shapely.STRtree(lines).query_nearest(points, all_matches=False)[1]
        share = np.nan_to_num(shapely.line_locate_point(lines[nearest], points, normalized=True))
        joins = shapely.get_coordinates(shapely.line_interpolate_point(lines[nearest], share, normalized=True))
        self.off_road_km = km_between(lon_lat, self._plane.lon_lat(joins))
        self._link(self._stretches(edges, edges[nearest], share))

    def _stretches(self, edges: Ints, joined: Ints, share: Floats) -> _Arcs:
        """Whole edges, and the pieces into which places cut the edges they join."""
        roads, order = self._roads, np.lexsort((share, joined))
        edge, share, node = joined[order], share[order], self._first_place + order
        follows, is_last = np.append(False, edge[1:] == edge[:-1]), np.append(edge[1:] != edge[:-1], True)
        before = (
            np.where(follows, np.roll(node, 1), roads.start[edge]),
            np.where(follows, np.roll(share, 1), 0),
        )
        parts = [
            (roads.start[edges], roads.end[edges], edges, np.zeros(len(edges)), np.ones(len(edges))),
            (before[0], node, edge, before[1], share),
            (node[is_last], roads.end[edge[is_last]], edge[is_last], share[is_last], np.ones(is_last.sum())),
        ]
        onward = _Arcs(*map(np.concatenate, zip(*parts, strict=True)))
        # A place right at a junction may leave it by any road, even if it joined a one-way street.
        back = ~roads.one_way[onward.edge] | (np.abs(onward.last - onward.first) * roads.length_km[onward.edge] < 1e-6)
        reverse = _Arcs(onward.head, onward.tail, onward.edge, onward.last, onward.first)
        return _Arcs(*(np.append(ahead, behind[back]) for ahead, behind in zip(onward, reverse, strict=True)))

    def _link(self, arcs: _Arcs) -> None:
        """Keep the shortest of parallel arcs: a sparse matrix would add them up."""
        self._size = self._first_place + len(self.lon_lat)
        km = np.abs(arcs.last - arcs.first) * self._roads.length_km[arcs.edge]
        key = arcs.tail * self._size + arcs.head
        order = np.lexsort((km, key))
        kept = order[np.append(True, np.diff(key[order]) > 0)]
        self._arcs, self._keys = _Arcs(*(part[kept] for part in arcs)), key[kept]
        ends = self._arcs.tail.astype(np.int32), self._arcs.head.astype(np.int32)
        self._graph = csr_array((km[kept], ends), (self._size,) * 2)

    @cached_property
    def _reversed_graph(self) -> csr_array:
        return self._graph.T.tocsr()

    def km(self, starts: Ints, ends: Ints) -> Floats:
        straight, legs = super().km(starts, ends), self._legs_km(starts, ends)
        km = np.empty(len(starts))
        for pairs, others, _, reach_km, _ in self._searches(starts, ends, straight):
            km[pairs] = reach_km[others]
        return np.where(straight < legs, straight, km + legs)

    def routes(self, starts: Ints, ends: Ints) -> list[Any]:
        lines, straight = super().routes(starts, ends), super().km(starts, ends)
        by_road = straight >= self._legs_km(starts, ends)
        for pairs, others, backward, _, before in self._searches(starts, ends, straight):
            for pair, node in zip(pairs[by_road[pairs]], others[by_road[pairs]], strict=True):
                path = [node]
                while before[path[-1]] >= 0:
                    path.append(before[path[-1]])
                pieces = self._pieces(np.array(path if backward else path[::-1], np.intp))
                coordinates = np.vstack([self.lon_lat[starts[pair]], *pieces, self.lon_lat[ends[pair]]])
                lines[pair] = shapely.remove_repeated_points(shapely.LineString(coordinates), 1e-7)
        return lines

    def _legs_km(self, starts: Ints, ends: Ints) -> Floats:
        """Two places nearer to each other than this need no road."""
        return self._detour_factor * (self.off_road_km[starts] + self.off_road_km[ends])

    def _searches(
        self, starts: Ints, ends: Ints, straight_km: Floats
    ) -> Iterator[tuple[Ints, Ints, bool, Floats, Ints]]:
        """One search from each place on the side that has fewer, and no farther than it needs to go.

        Yields the pairs it answers, their other nodes, whether it ran backward, the distances and the predecessors.
        """
        backward = len(np.unique(ends)) < len(np.unique(starts))
        roots, others = (ends, starts) if backward else (starts, ends)
        graph = self._reversed_graph if backward else self._graph
        order = np.argsort(roots, kind="stable")
        for pairs in np.split(order, np.flatnonzero(np.diff(roots[order])) + 1) if len(order) else ():
            root, targets = self._first_place + roots[pairs[0]], self._first_place + others[pairs]
            for limit in 2 * straight_km[pairs].max() + 10, np.inf:
                reach_km, before = dijkstra(graph, indices=root, limit=limit, return_predecessors=True)
                if np.isfinite(reach_km[targets]).all():
                    break
            yield pairs, targets, backward, reach_km, before

    def _pieces(self, nodes: Ints) -> Iterator[Floats]:
        for arc in np.searchsorted(self._keys, nodes[:-1] * self._size + nodes[1:]):
            line, first, last = (
                self._roads.lines[self._arcs.edge[arc]],
                self._arcs.first[arc],
                self._arcs.last[arc],
            )
            if abs(last - first) == 1:
                yield shapely.get_coordinates(line)[:: 1 if last > first else -1]
            else:
                piece = substring(self._plane.project([line])[0], first, last, normalized=True)
                yield self._plane.lon_lat(shapely.get_coordinates(piece))
