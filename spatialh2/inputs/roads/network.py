"""Roads as arrays of edges, which scale to millions where a graph of Python objects would not."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from spatialh2.common.array_types import Bools, Floats, Ints
from spatialh2.common.cache import content_key
from spatialh2.common.geodesy import LON_LAT, km_between

_STEPS_PER_DEGREE = 1e7  # about a centimetre


@dataclass(frozen=True, eq=False)
class RoadNetwork:
    """One entry for each edge. A line, in longitude and latitude, runs from its start node to its end node."""

    lines: Any
    start: Ints
    end: Ints
    length_km: Floats
    one_way: Bools

    @classmethod
    def from_lines(cls, lines: Any, one_way: Bools, length_km: Floats) -> Self:
        """Join lines wherever they share a vertex. A line's stated length, unless NaN, is shared among its pieces."""
        coordinates, line = shapely.get_coordinates(lines, return_index=True)
        steps = np.round(coordinates * _STEPS_PER_DEGREE).astype(np.int64)
        node = np.unique(steps[:, 0] * 2**31 + steps[:, 1], return_inverse=True)[1]
        network, source = cls.from_vertices(coordinates, node, line, one_way)
        measured = np.bincount(source, network.length_km, len(lines))[source]
        share = np.divide(network.length_km, measured, out=np.ones_like(measured), where=measured > 0)
        stated = share * length_km[source]
        return replace(network, length_km=np.where(np.isnan(stated), network.length_km, stated))

    @classmethod
    def from_vertices(cls, coordinates: Floats, node: Ints, line: Ints, one_way: Bools) -> tuple[Self, Ints]:
        """Split each line at the nodes it shares. Also returns the line that each edge came from."""
        step = np.flatnonzero(line[1:] == line[:-1])
        first = np.append(True, line[1:] != line[:-1])
        opens = (first | (np.bincount(node)[node] > 1))[step]
        edge = opens.cumsum() - 1
        closes = np.flatnonzero(np.append(opens[1:], True))
        vertices = np.insert(step, closes + 1, step[closes] + 1)
        lines = shapely.linestrings(coordinates[vertices], indices=np.insert(edge, closes + 1, edge[closes]))
        length_km = np.bincount(edge, km_between(coordinates[step], coordinates[step + 1]))
        start, end = np.unique([node[step[opens]], node[step[closes] + 1]], return_inverse=True)[1].reshape(2, -1)
        source = line[step[opens]]
        return cls(lines, start, end, np.asarray(length_km, float), one_way[source]), source

    @property
    def n_nodes(self) -> int:
        return int(max(self.start.max(), self.end.max())) + 1

    def main_part(self, *, ignore_direction: bool = False) -> tuple[Bools, int]:
        """The edges of the longest part within which every node reaches every other, and the number of parts."""
        return self._main_part(~self.one_way) if self.one_way.any() and not ignore_direction else self._two_way_part

    @cached_property
    def _two_way_part(self) -> tuple[Bools, int]:
        return self._main_part(np.ones(len(self.one_way), bool))

    def _main_part(self, back: Bools) -> tuple[Bools, int]:
        ends = np.append(self.start, self.end[back]), np.append(self.end, self.start[back])
        graph = csr_array((np.ones(len(ends[0])), ends), (self.n_nodes,) * 2)
        count, part = connected_components(graph, connection="strong")
        within = part[self.start] == part[self.end]
        length_km = np.bincount(part[self.start[within]], self.length_km[within], count)
        return within & (part[self.start] == length_km.argmax()), int(np.count_nonzero(length_km))

    def content_key(self) -> str:
        vertices = shapely.get_coordinates(self.lines)
        vertices_per_line = shapely.get_num_coordinates(self.lines)
        return content_key(vertices, vertices_per_line, self.start, self.end, self.length_km, self.one_way)

    def to_networkx(self) -> Any:
        """A MultiDiGraph in osmnx's layout: nodes with x and y, edges with geometry and `length` in metres."""
        import networkx as nx

        graph = nx.MultiDiGraph(crs=LON_LAT)
        for line, start, end, km, one_way in zip(
            self.lines,
            self.start.tolist(),
            self.end.tolist(),
            self.length_km.tolist(),
            self.one_way.tolist(),
            strict=True,
        ):
            for node, (x, y) in (start, line.coords[0]), (end, line.coords[-1]):
                graph.add_node(node, x=x, y=y)
            graph.add_edge(start, end, length=1000 * km, geometry=line, oneway=one_way)
            if not one_way:
                graph.add_edge(end, start, length=1000 * km, geometry=line.reverse(), oneway=False)
        return graph
