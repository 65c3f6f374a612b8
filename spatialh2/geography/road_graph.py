"""The roads as a directed graph, with a node for each place at the point where it joins them.

An *edge* is a road of the network. A *fraction* is a position along its line, from 0 at the start to 1 at the end. An
*arc* is a stretch of one edge that may be driven in one direction, from its *tail* node to its *head* node.
"""

from collections.abc import Iterator, Sequence
from copy import copy
from typing import NamedTuple, Self

import numpy as np
import shapely
from scipy.sparse import csr_array
from shapely.ops import substring

from spatialh2.common.array_types import Bools, Floats, Ints
from spatialh2.common.geodesy import LocalPlane, km_between
from spatialh2.inputs.roads.network import RoadNetwork

# A place this near a junction is at it. That must cover the rounding of a projection, and yet be too short a way to
# matter if it is driven against a one-way street.
_AT_JUNCTION_KM = 1e-6


class _Arcs(NamedTuple):
    """Arcs as parallel arrays."""

    tail: Ints
    head: Ints
    edge: Ints
    tail_fraction: Floats
    head_fraction: Floats

    def select(self, rows: Ints | Bools) -> "_Arcs":
        return _Arcs(
            tail=self.tail[rows],
            head=self.head[rows],
            edge=self.edge[rows],
            tail_fraction=self.tail_fraction[rows],
            head_fraction=self.head_fraction[rows],
        )

    def turned_round(self) -> "_Arcs":
        return self._replace(
            tail=self.head, head=self.tail, tail_fraction=self.head_fraction, head_fraction=self.tail_fraction
        )

    def length_km(self, roads: RoadNetwork) -> Floats:
        return np.abs(self.head_fraction - self.tail_fraction) * roads.length_km[self.edge]


class RoadGraph:
    """Joins each place to a point of its edge, which it cuts there.

    Parameters
    ----------
    usable
        For each edge of `roads`, whether to include it.
    lon_lat
        The places, a row each.
    edge_of_place, aims
        The edge that each place joins, and a position: it joins at the edge's nearest point to that.

    Attributes
    ----------
    first_place_node
        The node of place 0. The roads' own nodes come before it, and the other places follow in order.
    off_road_km
        The straight distance from each place to its node.
    forward, backward
        Sparse matrices of the arcs' lengths in km: tails x heads, and heads x tails.
    is_symmetric
        Whether the two matrices are equal, as they are without one-way roads.
    """

    def __init__(self, roads: RoadNetwork, usable: Bools, lon_lat: Floats, edge_of_place: Ints, aims: Floats) -> None:
        self.first_place_node = roads.n_nodes
        self._n_nodes = self.first_place_node + len(lon_lat)
        self._roads = roads
        self._plane = LocalPlane(lon_lat)

        lines = self._plane.project(roads.lines[edge_of_place])
        points = shapely.points(self._plane.xy_km(aims))
        # A line of no length gives NaN.
        fraction = np.nan_to_num(shapely.line_locate_point(lines, points, normalized=True))
        points_on_road = shapely.line_interpolate_point(lines, fraction, normalized=True)
        self._places_on_road = self._plane.lon_lat(shapely.get_coordinates(points_on_road))
        self.off_road_km = km_between(lon_lat, self._places_on_road)

        is_uncut = usable.copy()
        is_uncut[edge_of_place] = False
        whole_edges = _whole_edges(roads, np.flatnonzero(is_uncut))
        self._onward = _concatenated([whole_edges, self._cut_edges(edge_of_place, fraction)])
        self._set_arcs(_with_return_arcs(self._onward, roads))

    def for_pipes(self) -> Self:
        """The same graph without its one-way rules and its ferries."""
        if self.is_symmetric and not self._roads.is_ferry.any():
            return self
        graph = copy(self)
        on_land = self._onward.select(~self._roads.is_ferry[self._onward.edge])
        graph._set_arcs(_concatenated([on_land, on_land.turned_round()]))  # noqa: SLF001
        return graph

    def lon_lat(self) -> Floats:
        """The position of each node."""
        roads = self._roads
        coordinates, edge_of_vertex = shapely.get_coordinates(roads.lines, return_index=True)
        first_vertex = np.searchsorted(edge_of_vertex, np.arange(len(roads.lines)))
        last_vertex = np.append(first_vertex[1:], len(coordinates)) - 1
        lon_lat = np.zeros((self.first_place_node, 2))
        lon_lat[roads.start] = coordinates[first_vertex]
        lon_lat[roads.end] = coordinates[last_vertex]
        return np.vstack([lon_lat, self._places_on_road])

    def arc_km(self, tail: Ints, head: Ints) -> Floats:
        """The length of the arc from each tail to its own head."""
        return self._arcs.select(np.searchsorted(self._arc_keys, self._key(tail, head))).length_km(self._roads)

    def coordinates_along(self, path: Ints) -> Iterator[Floats]:
        """The longitudes and latitudes along each arc of a path, which is given by its nodes in driving order."""
        for arc in np.searchsorted(self._arc_keys, self._key(path[:-1], path[1:])):
            line = self._roads.lines[self._arcs.edge[arc]]
            tail_fraction = self._arcs.tail_fraction[arc]
            head_fraction = self._arcs.head_fraction[arc]
            if head_fraction - tail_fraction == 1:
                yield shapely.get_coordinates(line)
            elif tail_fraction - head_fraction == 1:
                yield shapely.get_coordinates(line)[::-1]
            else:
                # The fractions were measured on the plane, so the line is cut there too.
                stretch = substring(self._plane.project([line])[0], tail_fraction, head_fraction, normalized=True)
                yield self._plane.lon_lat(shapely.get_coordinates(stretch))

    def _set_arcs(self, arcs: _Arcs) -> None:
        self._arcs = self._shortest_of_parallel(arcs)
        self._arc_keys = self._key(self._arcs.tail, self._arcs.head)

        ends = (self._arcs.tail.astype(np.int32), self._arcs.head.astype(np.int32))
        self.forward = csr_array((self._arcs.length_km(self._roads), ends), shape=(self._n_nodes, self._n_nodes))
        self.backward = self.forward.T.tocsr()
        self.is_symmetric = (self.forward != self.backward).nnz == 0

    def _key(self, tail: Ints, head: Ints) -> Ints:
        """One number for each pair of nodes, to sort and look up arcs by."""
        return tail * self._n_nodes + head

    def _cut_edges(self, edge_by_place: Ints, fraction_by_place: Floats) -> _Arcs:
        """The arcs that run along an edge from its start, through each of the places on it, to its end."""
        in_order_along_edges = np.lexsort((fraction_by_place, edge_by_place))
        edge = edge_by_place[in_order_along_edges]
        fraction = fraction_by_place[in_order_along_edges]
        node = self.first_place_node + in_order_along_edges

        edge_changes = edge[1:] != edge[:-1]
        is_first_on_edge = np.append(True, edge_changes)
        is_last_on_edge = np.append(edge_changes, True)
        into_places = _Arcs(
            tail=np.where(is_first_on_edge, self._roads.start[edge], np.roll(node, 1)),
            head=node,
            edge=edge,
            tail_fraction=np.where(is_first_on_edge, 0, np.roll(fraction, 1)),
            head_fraction=fraction,
        )
        to_edge_ends = _Arcs(
            tail=node, head=self._roads.end[edge], edge=edge, tail_fraction=fraction, head_fraction=np.ones(len(edge))
        )
        return _concatenated([into_places, to_edge_ends.select(is_last_on_edge)])

    def _shortest_of_parallel(self, arcs: _Arcs) -> _Arcs:
        """The shortest arc from each node to each other, sorted by key. A sparse matrix would add parallel arcs up."""
        keys = self._key(arcs.tail, arcs.head)
        by_key_then_length = np.lexsort((arcs.length_km(self._roads), keys))
        is_first_of_key = np.append(True, np.diff(keys[by_key_then_length]) > 0)
        return arcs.select(by_key_then_length[is_first_of_key])


def _whole_edges(roads: RoadNetwork, edges: Ints) -> _Arcs:
    return _Arcs(
        tail=roads.start[edges],
        head=roads.end[edges],
        edge=edges,
        tail_fraction=np.zeros(len(edges)),
        head_fraction=np.ones(len(edges)),
    )


def _with_return_arcs(onward: _Arcs, roads: RoadNetwork) -> _Arcs:
    # A place right at a junction may leave it by any road, even if it joined a one-way street.
    is_two_way = ~roads.one_way[onward.edge] | (onward.length_km(roads) < _AT_JUNCTION_KM)
    return _concatenated([onward, onward.select(is_two_way).turned_round()])


def _concatenated(parts: Sequence[_Arcs]) -> _Arcs:
    columns = zip(*parts, strict=True)
    return _Arcs(*map(np.concatenate, columns))
