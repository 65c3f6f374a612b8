"""OpenStreetMap's ways as a road network. They meet only where they share a node, so a bridge is no junction."""

from collections.abc import Collection, Iterable
from math import nan

import numpy as np

from spatialh2.common.array_types import Floats
from spatialh2.inputs.record import Record
from spatialh2.inputs.roads.network import RoadNetwork, note_barriers, segment_starts
from spatialh2.inputs.roads.screening import Screen
from spatialh2.inputs.roads.tags import BACKWARD, BOTH_WAYS, CAR_SHUTTLE, FERRY_ROUTES, Tags, Verdict

Vertex = tuple[int, float, float]  # the node's id, longitude and latitude. Plain tuples, as there are millions.
NO_POSITION = (nan, nan)


def is_road_or_ferry(tags: Tags) -> bool:
    """Say whether a way is worth judging. A file also has buildings, rivers and much else."""
    return "highway" in tags or tags.get("route") in FERRY_ROUTES or tags.get("service") == CAR_SHUTTLE


class OpenWays:
    """Gathers the ways that a truck can use.

    Attributes
    ----------
    screen
        Judges the ways, and counts those that are not added.
    """

    def __init__(self, screen: Screen) -> None:
        self.screen = screen
        self._vertices: list[Vertex] = []
        self._vertex_counts: list[int] = []
        self._verdicts: list[Verdict] = []

    def add(self, verdict: Verdict, vertices: list[Vertex]) -> None:
        """Add a way, in the direction of its traffic. A node that was not found has NO_POSITION."""
        self._vertices += reversed(vertices) if verdict.direction == BACKWARD else vertices
        self._vertex_counts.append(len(vertices))
        self._verdicts.append(verdict)

    def unplaced_nodes(self) -> set[int]:
        """Give the ids of the nodes that have no position."""
        return {node for node, lon, _ in self._vertices if lon is nan}

    def place(self, found: Iterable[Vertex]) -> None:
        """Give these nodes their positions."""
        vertex_by_node = {vertex[0]: vertex for vertex in found}
        self._vertices = [vertex_by_node.get(vertex[0], vertex) for vertex in self._vertices]

    def network(self, barriers: Collection[int], record: Record, remedy: str) -> RoadNetwork:
        """Join the ways. They are cut at the nodes `barriers`, and at any node that has no position."""
        vertices = np.array(self._vertices, [("id", np.int64), ("lon", float), ("lat", float)])
        way_of_vertex = np.repeat(np.arange(len(self._verdicts)), self._vertex_counts)
        is_placed = np.isfinite(vertices["lon"])
        line_of_vertex = (way_of_vertex + np.cumsum(~is_placed))[is_placed]
        self.screen.report(has_roads=len(segment_starts(line_of_vertex)) > 0, remedy=remedy)
        if not is_placed.all():
            n_outside = len(np.unique(vertices["id"][~is_placed]))
            record.note(f"{n_outside:,} road nodes lie outside the extract, so their roads are cut there.")

        way_of_line = np.zeros(line_of_vertex.max() + 1, np.intp)
        way_of_line[line_of_vertex] = way_of_vertex[is_placed]
        one_way = np.array([verdict.direction != BOTH_WAYS for verdict in self._verdicts])
        is_ferry = np.array([verdict.is_ferry for verdict in self._verdicts])

        vertices = vertices[is_placed]
        ids, node_of_vertex = np.unique(vertices["id"], return_inverse=True)
        is_barrier = np.isin(ids, list(barriers))
        note_barriers(int(is_barrier.sum()), record)
        coordinates: Floats = np.column_stack([vertices["lon"], vertices["lat"]])
        network, _ = RoadNetwork.from_vertices(
            coordinates, node_of_vertex, line_of_vertex, one_way[way_of_line], is_ferry[way_of_line], is_barrier
        )
        return network
