"""The roads of an OpenStreetMap file, as a road network."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from spatialh2.common.errors import InputError
from spatialh2.inputs.layers.osm import refusing_damaged_osm
from spatialh2.inputs.record import Record
from spatialh2.inputs.roads.network import RoadNetwork, segment_starts
from spatialh2.inputs.roads.tags import BACKWARD, BOTH_WAYS, direction, is_open_to_trucks
from spatialh2.scenario import Roads


@dataclass
class _Lines:
    """The lines of the ways that have been read so far."""

    # The line's number, the OSM id of the node, its longitude and its latitude. Plain tuples, as there are millions.
    vertices: list[tuple[int, int, float, float]] = field(default_factory=list)
    one_way: list[bool] = field(default_factory=list)  # for each line
    n_nodes_outside: int = 0

    def add_way(self, way: Any) -> None:
        """Add a way in the direction of its traffic. At a node outside the extract, it is cut and a new line begins."""
        way_direction = direction(way.tags.get)
        is_one_way = way_direction != BOTH_WAYS
        nodes = list(way.nodes)
        if way_direction == BACKWARD:
            nodes.reverse()

        line = self._begin_line(is_one_way)
        for node in nodes:
            if node.location.valid():
                self.vertices.append((line, node.ref, node.lon, node.lat))
            else:
                self.n_nodes_outside += 1
                line = self._begin_line(is_one_way)

    def _begin_line(self, is_one_way: bool) -> int:
        self.one_way.append(is_one_way)
        return len(self.one_way) - 1


def read_osm_roads(settings: Roads, record: Record) -> RoadNetwork:
    """Read the ways that a truck can use. They meet only where they share a node, so a bridge is no junction."""
    wanted_tags = {key: {str(value) for value in values} for key, values in settings.where.items()}
    lines = _Lines()
    n_closed = 0
    with refusing_damaged_osm(settings.file):
        for way in _highways(settings.file):
            is_wanted = all(way.tags.get(key) in values for key, values in wanted_tags.items())
            if not is_wanted:
                continue
            if is_open_to_trucks(way.tags.get):
                lines.add_way(way)
            else:
                n_closed += 1

    line_numbers, osm_ids, lon, lat = np.array(lines.vertices).reshape(-1, 4).T
    line_of_vertex = line_numbers.astype(np.intp)
    if len(segment_starts(line_of_vertex)) == 0:
        raise InputError(f"{record.label} holds no road that a truck can use. Check the extract, and roads.where.")
    if n_closed:
        record.note(f"left out {n_closed:,} ways that trucks cannot use, such as paths, tracks and private roads.")
    if lines.n_nodes_outside:
        record.note(f"{lines.n_nodes_outside:,} road nodes lie outside the extract, so their roads are cut there.")

    _, node_of_vertex = np.unique(osm_ids, return_inverse=True)
    coordinates = np.column_stack([lon, lat])
    network, _ = RoadNetwork.from_vertices(coordinates, node_of_vertex, line_of_vertex, np.array(lines.one_way))
    return network


def _highways(path: Path) -> Any:
    """The ways that have a `highway` tag, with the positions of their nodes."""
    import osmium

    return (
        osmium.FileProcessor(path)
        .with_locations()
        .with_filter(osmium.filter.EntityFilter(osmium.osm.WAY))
        .with_filter(osmium.filter.KeyFilter("highway"))
    )
