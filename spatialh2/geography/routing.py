"""Distances and routes between a fixed set of places, over roads or without them."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from shapely.ops import substring

from spatialh2.common.array_types import Bools, Floats, Ints
from spatialh2.common.cache import cached, content_key
from spatialh2.common.geodesy import LocalPlane, km_between
from spatialh2.inputs.roads.network import RoadNetwork


class StraightRouter:
    """Great-circle distance times a detour factor. Places are rows of `lon_lat`."""

    def __init__(self, lon_lat: Floats, detour_factor: float) -> None:
        self.lon_lat, self._detour_factor = lon_lat, detour_factor
        self.off_road_km = np.full(len(lon_lat), np.nan)

    def km(self, starts: Ints, ends: Ints) -> Floats:
        """The distance of each pair, or NaN if there is no route."""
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

    def __init__(
        self, lon_lat: Floats, detour_factor: float, roads: RoadNetwork, usable: Bools, most_off_road_km: float = np.inf
    ) -> None:
        super().__init__(lon_lat, detour_factor)
        self._roads, self._plane, self._first_place = roads, LocalPlane(lon_lat), roads.n_nodes
        edges = np.flatnonzero(usable)
        lines, points = self._plane.project(roads.lines[edges]), shapely.points(self._plane.xy_km(lon_lat))
        nearest = shapely.STRtree(lines).query_nearest(points, all_matches=False)[1]
        share = np.nan_to_num(shapely.line_locate_point(lines[nearest], points, normalized=True))
        joins = shapely.get_coordinates(shapely.line_interpolate_point(lines[nearest], share, normalized=True))
        self.off_road_km = km_between(lon_lat, self._plane.lon_lat(joins))
        self._joined = self.off_road_km <= most_off_road_km
        self._key = content_key(roads.content_key(), usable, lon_lat)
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
        self._reversed_graph = self._graph.T.tocsr()
        self._symmetric = (self._graph != self._reversed_graph).nnz == 0
        self._reached: dict[tuple[int, bool], Floats] = {}  # km to every place, by root and direction

    def km(self, starts: Ints, ends: Ints) -> Floats:
        straight, legs = super().km(starts, ends), self._legs_km(starts, ends)

        def search() -> dict[str, Floats]:
            km = np.empty(len(starts))
            for pairs, root, others, backward in _by_root(starts, ends):
                key = root, backward and not self._symmetric
                if key not in self._reached or np.isinf(self._reached[key][others]).any():
                    self._reached[key] = self._search(root, others, backward, straight[pairs])[0][
                        self._first_place :
                    ].copy()
                km[pairs] = self._reached[key][others]
            return {"km": km}

        km = cached(content_key(self._key, starts, ends), search)["km"]
        return np.where(
            self._joined[starts] & self._joined[ends], np.where(straight < legs, straight, km + legs), np.nan
        )

    def routes(self, starts: Ints, ends: Ints) -> list[Any]:
        lines, straight = super().routes(starts, ends), super().km(starts, ends)
        by_road = straight >= self._legs_km(starts, ends)
        for pairs, root, others, backward in _by_root(starts, ends):
            before = self._search(root, others, backward, straight[pairs])[1]
            for pair, node in zip(pairs[by_road[pairs]], self._first_place + others[by_road[pairs]], strict=True):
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

    def _search(self, root: int, others: Ints, backward: bool, straight_km: Floats) -> tuple[Floats, Ints]:
        """Distances and predecessors from one place, searching no farther than the others are likely to lie."""
        graph = self._reversed_graph if backward and not self._symmetric else self._graph
        for limit in 1.7 * straight_km.max() + 10, np.inf:
            reach_km, before = dijkstra(graph, indices=self._first_place + root, limit=limit, return_predecessors=True)
            if np.isfinite(reach_km[self._first_place + others]).all():
                break
        return reach_km, before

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


def _by_root(starts: Ints, ends: Ints) -> Iterator[tuple[Ints, int, Ints, bool]]:
    """One search from each place on the side that has fewer: its pairs, root, other places, and if it runs backward."""
    backward = len(np.unique(ends)) < len(np.unique(starts))
    roots, others = (ends, starts) if backward else (starts, ends)
    order = np.argsort(roots, kind="stable")
    for pairs in np.split(order, np.flatnonzero(np.diff(roots[order])) + 1) if len(order) else ():
        yield pairs, int(roots[pairs[0]]), others[pairs], backward
