"""Roads as arrays of edges, which scale to millions where a graph of Python objects would not."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from spatialh2.common.array_types import Bools, Floats, Ints
from spatialh2.common.cache import content_key
from spatialh2.common.constants import METRES_PER_KM
from spatialh2.common.geodesy import LON_LAT, km_between
from spatialh2.inputs.record import Record

# Vertices that round to the same point of this grid, of about a centimetre, are one node. A coarser grid forgives
# sloppier drawing, but joins roads that only pass close.
_GRID_POINTS_PER_DEGREE = 1e7
# More than the grid has from pole to pole, so that a longitude and a latitude pack into one integer.
_GRID_POINTS_PER_MERIDIAN = 2**31
NO_PART = -1


class MainPart(NamedTuple):
    """The longest part of a network within which every node reaches every other."""

    has_edge: Bools  # for each edge of the network
    n_parts: int  # how many such parts there are, this one included


@dataclass(frozen=True, eq=False)
class RoadNetwork:
    """Roads between numbered nodes. Each attribute is an array with one entry for each edge.

    Attributes
    ----------
    lines : numpy.ndarray of shapely.LineString
        The course of the road, in longitude and latitude, from its start node to its end node.
    start, end : numpy.ndarray of int
        The nodes that the edge joins, numbered from 0.
    length_km : numpy.ndarray of float
        The length to drive, in km.
    one_way : numpy.ndarray of bool
        Whether traffic may go only from the start to the end.
    is_ferry : numpy.ndarray of bool
        Whether the edge is a ferry or a shuttle train, which carries trucks but no pipe.
    """

    lines: Any
    start: Ints
    end: Ints
    length_km: Floats
    one_way: Bools
    is_ferry: Bools

    @classmethod
    def from_lines(
        cls,
        lines: Any,
        one_way: Bools,
        length_km: Floats,
        is_ferry: Bools | None = None,
        barriers: Floats | None = None,
    ) -> Self:
        """Join lines wherever they share a vertex.

        Parameters
        ----------
        lines
            An array of single lines, in longitude and latitude.
        one_way
            For each line, whether traffic may only follow it.
        length_km
            Each line's stated length, which is shared among its edges. Where it is NaN, they are measured.
        is_ferry
            For each line. By default none is.
        barriers
            The longitude and latitude of each vertex that no truck can pass, of shape (barriers, 2).
        """
        coordinates, line_of_vertex = shapely.get_coordinates(lines, return_index=True)
        grid_points, node_of_vertex = np.unique(_grid_points(coordinates), return_inverse=True)
        is_barrier = None if barriers is None else np.isin(grid_points, _grid_points(barriers))
        network, line_of_edge = cls.from_vertices(
            coordinates, node_of_vertex, line_of_vertex, one_way, is_ferry, is_barrier
        )

        measured_km = network.length_km
        whole_line_km = np.bincount(line_of_edge, weights=measured_km, minlength=len(lines))[line_of_edge]
        share_of_line = np.divide(measured_km, whole_line_km, out=np.ones_like(whole_line_km), where=whole_line_km > 0)
        stated_km = share_of_line * length_km[line_of_edge]
        return replace(network, length_km=np.where(np.isnan(stated_km), measured_km, stated_km))

    @classmethod
    def from_vertices(
        cls,
        coordinates: Floats,
        node_of_vertex: Ints,
        line_of_vertex: Ints,
        one_way: Bools,
        is_ferry: Bools | None = None,
        is_barrier: Bools | None = None,
    ) -> tuple[Self, Ints]:
        """Split lines into edges at the nodes that they share, and measure the edges.

        Parameters
        ----------
        coordinates
            The longitude and latitude of each vertex, line after line, of shape (vertices, 2).
        node_of_vertex
            A number from 0 for each vertex. Vertices with the same number are the same place on the road.
        line_of_vertex
            The line that each vertex belongs to.
        one_way
            For each line, whether traffic may only follow it.
        is_ferry
            For each line. By default none is.
        is_barrier
            For each node, whether it stops trucks. By default none does.

        Returns
        -------
        network
            Its nodes are numbered afresh, and are only those at which an edge starts or ends.
        line_of_edge
            The line that each edge came from.
        """
        starts_line = np.append(True, line_of_vertex[1:] != line_of_vertex[:-1])
        vertex_count = np.bincount(node_of_vertex)
        if is_barrier is None:
            is_barrier = np.zeros(len(vertex_count), bool)
        if is_ferry is None:
            is_ferry = np.zeros(len(one_way), bool)
        is_junction = ((vertex_count > 1) | is_barrier)[node_of_vertex]

        # An edge is a run of segments, from the start of a line or a junction up to the next.
        first_vertex = segment_starts(line_of_vertex)
        opens_edge = (starts_line | is_junction)[first_vertex]
        edge_of_segment = opens_edge.cumsum() - 1
        last_segment = np.flatnonzero(np.append(opens_edge[1:], True))
        start_vertex = first_vertex[opens_edge]
        end_vertex = first_vertex[last_segment] + 1

        # An edge is drawn through the first vertex of each of its segments, and then through its end.
        drawn_vertices = np.insert(first_vertex, last_segment + 1, end_vertex)
        edge_of_drawn_vertex = np.insert(edge_of_segment, last_segment + 1, edge_of_segment[last_segment])
        lines = shapely.linestrings(coordinates[drawn_vertices], indices=edge_of_drawn_vertex)

        segment_km = km_between(coordinates[first_vertex], coordinates[first_vertex + 1])
        length_km = np.asarray(np.bincount(edge_of_segment, weights=segment_km), float)

        start, end = parted_at_barriers(node_of_vertex[start_vertex], node_of_vertex[end_vertex], is_barrier)
        line_of_edge = line_of_vertex[start_vertex]
        network = cls(lines, start, end, length_km, one_way[line_of_edge], is_ferry[line_of_edge])
        return network, line_of_edge

    @property
    def n_nodes(self) -> int:
        """The number of nodes, counted up to the highest that has an edge."""
        return int(max(self.start.max(), self.end.max())) + 1

    def main_part(self, *, ignore_direction: bool = False) -> MainPart:
        """Find the longest strongly connected component. With `ignore_direction`, every road counts as two-way."""
        if ignore_direction or not self.one_way.any():
            return self._main_part_if_two_way
        return self._find_main_part(is_two_way=~self.one_way)

    @cached_property
    def _main_part_if_two_way(self) -> MainPart:
        return self._find_main_part(is_two_way=np.ones(len(self.one_way), bool))

    def _find_main_part(self, is_two_way: Bools) -> MainPart:
        part_of_edge = strong_parts(self, np.ones(len(is_two_way), bool), is_two_way)
        is_inside = part_of_edge != NO_PART
        part_km = np.bincount(part_of_edge[is_inside], weights=self.length_km[is_inside], minlength=1)
        is_in_longest = part_of_edge == part_km.argmax()
        return MainPart(has_edge=is_in_longest, n_parts=int(np.count_nonzero(part_km)))

    def content_key(self) -> str:
        """Give a key for the cache, which changes with anything in the network."""
        vertices = shapely.get_coordinates(self.lines)
        vertices_per_line = shapely.get_num_coordinates(self.lines)
        edges = (self.start, self.end, self.length_km, self.one_way, self.is_ferry)
        return content_key(vertices, vertices_per_line, *edges)

    def to_networkx(self) -> Any:
        """Make a graph of the roads, in osmnx's layout.

        Returns
        -------
        networkx.MultiDiGraph
            Its nodes have `x` and `y`, the longitude and latitude. Its edges have `geometry`, `oneway`, and `length`
            in metres. A two-way road is an edge in each direction. A ferry also has `route`, which is "ferry".

        Examples
        --------
        >>> graph = spatialh2.prepare("norcal-rice").geography.roads.to_networkx()
        >>> graph.graph["crs"]
        'EPSG:4326'
        """
        import networkx as nx

        graph = nx.MultiDiGraph(crs=LON_LAT)
        edges = zip(
            self.lines,
            self.start.tolist(),
            self.end.tolist(),
            self.length_km.tolist(),
            self.one_way.tolist(),
            self.is_ferry.tolist(),
            strict=True,
        )
        for line, start, end, length_km, one_way, is_ferry in edges:
            start_lon, start_lat = line.coords[0]
            end_lon, end_lat = line.coords[-1]
            graph.add_node(start, x=start_lon, y=start_lat)
            graph.add_node(end, x=end_lon, y=end_lat)
            length_m = METRES_PER_KM * length_km
            tags = {"route": "ferry"} if is_ferry else {}
            graph.add_edge(start, end, length=length_m, geometry=line, oneway=one_way, **tags)
            if not one_way:
                graph.add_edge(end, start, length=length_m, geometry=line.reverse(), oneway=False, **tags)
        return graph


def segment_starts(line_of_vertex: Ints) -> Ints:
    """Give the vertices that the next vertex follows on the same line. Each starts one straight segment."""
    return np.flatnonzero(line_of_vertex[1:] == line_of_vertex[:-1])


def only_edges(roads: RoadNetwork, is_kept: Bools) -> RoadNetwork:
    """Give the network of some of the edges. The nodes keep their numbers."""
    return RoadNetwork(*(getattr(roads, field.name)[is_kept] for field in fields(roads)))


def drawn_km(lines: Any) -> Floats:
    """Measure each of some single lines, which are in longitude and latitude."""
    coordinates, line_of_vertex = shapely.get_coordinates(lines, return_index=True)
    first_vertex = segment_starts(line_of_vertex)
    segment_km = km_between(coordinates[first_vertex], coordinates[first_vertex + 1])
    return np.asarray(np.bincount(line_of_vertex[first_vertex], weights=segment_km, minlength=len(lines)), float)


def strong_parts(roads: RoadNetwork, included: Bools, is_two_way: Bools) -> Ints:
    """Give each included edge the number of its strongly connected component, and any other NO_PART.

    A one-way edge may lead from one part to another, and then belongs to neither.
    """
    from_nodes = np.append(roads.start[included], roads.end[included & is_two_way])
    to_nodes = np.append(roads.end[included], roads.start[included & is_two_way])
    adjacency = csr_array((np.ones(len(from_nodes)), (from_nodes, to_nodes)), shape=(roads.n_nodes, roads.n_nodes))
    _, part_of_node = connected_components(adjacency, connection="strong")
    is_inside = included & (part_of_node[roads.start] == part_of_node[roads.end])
    return np.where(is_inside, part_of_node[roads.start], NO_PART).astype(np.intp)


def parted_at_barriers(start: Ints, end: Ints, is_barrier: Bools) -> tuple[Ints, Ints]:
    """Number the ends of edges afresh, so that each end at a barrier is a node of its own."""
    nodes = np.append(start, end)
    is_at_barrier = is_barrier[nodes]
    nodes[is_at_barrier] = len(is_barrier) + np.arange(is_at_barrier.sum())
    _, renumbered = np.unique(nodes, return_inverse=True)
    return renumbered[: len(start)], renumbered[len(start) :]


def note_barriers(count: int, record: Record) -> None:
    """Say that the roads were cut at so many barriers, if at any."""
    if count:
        record.note(f"cut the roads at {count:,} barrier(s) that stop trucks, such as bollards and private gates.")


def _grid_points(lon_lat: Floats) -> Ints:
    grid_lon, grid_lat = np.round(lon_lat * _GRID_POINTS_PER_DEGREE).astype(np.int64).T
    return grid_lon * _GRID_POINTS_PER_MERIDIAN + grid_lat
