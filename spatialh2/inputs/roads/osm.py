"""The roads of an OpenStreetMap file, as a road network."""

from collections.abc import Iterator
from itertools import islice, pairwise
from pathlib import Path
from typing import Any

from spatialh2.common.constants import METRES_PER_KM
from spatialh2.inputs.layers.osm import refusing_damaged_osm
from spatialh2.inputs.record import Record
from spatialh2.inputs.roads.network import RoadNetwork
from spatialh2.inputs.roads.osm_ways import NO_POSITION, OpenWays, Vertex, is_road_or_ferry
from spatialh2.inputs.roads.screening import Screen
from spatialh2.inputs.roads.tags import NODE_KEYS, is_barrier
from spatialh2.scenario import Roads


def read_osm_roads(settings: Roads, record: Record) -> RoadNetwork:
    """Read the ways that a truck can use. Nodes are read first and ways second, so the file need not be sorted."""
    import osmium

    path = settings.file
    ways = OpenWays(Screen(record, "way", settings.where))
    with refusing_damaged_osm(path):
        locator = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
        locator.ignore_errors()
        nodes: Any = _objects(path, osmium.osm.NODE, locator, osmium.filter.KeyFilter(*NODE_KEYS))
        barriers = {node.id for node in nodes if is_barrier(dict(node.tags))}

        for way in _objects(path, osmium.osm.WAY, _way_filter(), locator):
            _add_way(way, ways)
        if unplaced := ways.unplaced_nodes():
            ways.place([*_new_nodes(path, unplaced), *_nodes_on_ways(path, unplaced)])
    return ways.network(barriers, record, remedy="Check that the extract has roads and their nodes.")


def _objects(path: Path, kind: Any, *handlers: Any) -> Iterator[Any]:
    """The file's nodes or ways that pass these handlers and filters."""
    import osmium

    processor = osmium.FileProcessor(path, kind)
    for handler in handlers:
        processor = processor.with_filter(handler)
    return iter(processor)


def _way_filter() -> Any:
    import osmium

    return osmium.filter.KeyFilter("highway", "route", "service")


def _add_way(way: Any, ways: OpenWays) -> None:
    tags = dict(way.tags)
    if not (is_road_or_ferry(tags) and ways.screen.is_wanted(tags)):
        return
    verdict = ways.screen.judge(tags)
    if verdict.closed_as:
        ways.screen.leave_out(verdict.closed_as, _length_km(way))
    else:
        ways.add(verdict, [_vertex(node.ref, node.location) for node in way.nodes])


def _vertex(node_id: int, location: Any) -> Vertex:
    return (node_id, location.lon, location.lat) if location.valid() else (node_id, *NO_POSITION)


def _length_km(way: Any) -> float:
    """The length of as much of a way as lies in the extract."""
    import osmium

    try:
        return osmium.geom.haversine_distance(way.nodes) / METRES_PER_KM
    except osmium.InvalidLocationError:
        locations = [node.location for node in way.nodes if node.location.valid()]
        return sum(osmium.geom.haversine_distance(*ends) for ends in pairwise(locations)) / METRES_PER_KM


def _new_nodes(path: Path, wanted: set[int]) -> list[Vertex]:
    """Those of the wanted nodes that have negative ids, as editors give them. osmium's index holds none of these."""
    import osmium

    new_ids = {node_id for node_id in wanted if node_id < 0}
    found = (_vertex(node.id, node.location) for node in _objects(path, osmium.osm.NODE) if node.id in new_ids)
    return list(islice(found, len(new_ids)))


def _nodes_on_ways(path: Path, wanted: set[int]) -> list[Vertex]:
    """Those of the wanted nodes whose positions are written in the ways, as Overpass's `out geom` does it."""
    import osmium

    found: list[Vertex] = []
    for way in _objects(path, osmium.osm.WAY, _way_filter()):
        placed = [node for node in way.nodes if node.location.valid()]
        if not placed and not found:
            break  # a file does this for all its ways or for none
        found += [_vertex(node.ref, node.location) for node in placed if node.ref in wanted]
    return found
