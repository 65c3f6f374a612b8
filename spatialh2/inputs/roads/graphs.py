"""osmnx and networkx graphs, as a road network."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import compress
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree.ElementTree import ParseError

import numpy as np
import pandas as pd
import shapely

from spatialh2.common.array_types import Bools, Floats
from spatialh2.common.errors import InputError, listed, suggestion
from spatialh2.inputs.layers.crs import is_on_earth, stated_crs, to_lon_lat
from spatialh2.inputs.layers.crs_files import require_self_contained
from spatialh2.inputs.record import Record
from spatialh2.inputs.roads.lengths import StatedLengths, checked_km
from spatialh2.inputs.roads.network import RoadNetwork, drawn_km, note_barriers, parted_at_barriers
from spatialh2.inputs.roads.screening import Screen
from spatialh2.inputs.roads.tags import (
    BACKWARD,
    BOTH_WAYS,
    NO_ROAD,
    NODE_KEYS,
    TAG_KEYS,
    Tags,
    is_barrier,
    is_one_way_by_default,
    is_yes,
    words,
)
from spatialh2.scenario import Roads

# Two edges between the same nodes are one road if they agree to about a decimetre. Fewer decimals forgive more
# rounding, but could take two separate carriageways for one.
_KM_DECIMALS = 4
_DEGREE_DECIMALS = 6
_MOST_NODES_NAMED = 3
_REMEDY = "Download it with network_type='drive'."
_BACKWARD_KEYS = {key: key.replace(":forward", ":backward") for key in TAG_KEYS if key.endswith(":forward")}
_OPPOSITE_KEYS = _BACKWARD_KEYS | {backward: forward for forward, backward in _BACKWARD_KEYS.items()}


class _Edge(NamedTuple):
    start: Any
    end: Any
    attributes: dict[str, Any]


def read_graphml(path: Path) -> Any:
    """Read a GraphML file as a networkx graph, whose attributes may all be text."""
    import networkx as nx

    try:
        graph = nx.read_graphml(path, force_multigraph=True)
    except (ParseError, nx.NetworkXError, ValueError, KeyError, OSError) as error:
        raise InputError(f"{path.name} cannot be read as GraphML ({error}). Save it again with osmnx.") from None
    require_self_contained(str(graph.graph.get("crs")), path.name)
    return graph


def roads_from_graph(graph: Any, settings: Roads, record: Record) -> RoadNetwork:
    """Make a road network of the edges that a truck can use.

    A directed graph must have an edge for each way that traffic may go. Attributes may be text, as in a saved file.
    """
    crs = stated_crs(settings, "roads") or graph.graph.get("crs")
    node_xy = _node_positions(graph, record, has_crs=crs is not None)
    screen = Screen(record, "edge", settings.where)
    edges = [edge for edge in _edges_as_drawn(graph) if screen.is_wanted(edge.attributes)]
    if not edges:
        screen.report(has_roads=False, remedy=_REMEDY)

    node_number = {node: number for number, node in enumerate(graph)}
    start = np.array([node_number[edge.start] for edge in edges])
    end = np.array([node_number[edge.end] for edge in edges])
    attributes = [edge.attributes for edge in edges]
    lines = to_lon_lat(_edge_lines(attributes, node_xy[start], node_xy[end]), crs, record)
    if not is_on_earth(lines).all():
        raise InputError(f"{record.label}: its x and y are not longitude and latitude. Give the right roads.crs.")

    verdicts = [screen.judge(_tags(edge.attributes, is_directed=graph.is_directed())) for edge in edges]
    measured_km = drawn_km(lines)
    for verdict, km in zip(verdicts, measured_km, strict=True):
        if verdict.closed_as:
            screen.leave_out(verdict.closed_as, km)
    is_open = np.array([not verdict.closed_as for verdict in verdicts])
    screen.report(has_roads=bool(is_open.any()), remedy=_REMEDY)

    direction = np.array([verdict.direction for verdict in verdicts])[is_open]
    is_backward = direction == BACKWARD
    open_edges = list(compress(edges, is_open))
    roads = RoadNetwork(
        lines=np.where(is_backward, shapely.reverse(lines[is_open]), lines[is_open]),
        start=np.where(is_backward, end[is_open], start[is_open]),
        end=np.where(is_backward, start[is_open], end[is_open]),
        length_km=_edge_lengths_km(open_edges, measured_km[is_open], settings, record),
        one_way=direction != BOTH_WAYS,
        is_ferry=np.array([verdict.is_ferry for verdict in verdicts])[is_open],
    )
    if graph.is_directed():
        _note_doubtful_directions(open_edges, record)
        roads = _merge_opposite_edges(roads)
    elif any("from" not in edge.attributes and is_yes(edge.attributes.get("oneway")) for edge in open_edges):
        record.note("its one-way edges are driven both ways, since the graph is undirected. Give a directed one.")
    return _cut_at_barriers(roads, graph, record)


def _edges_as_drawn(graph: Any) -> Iterator[_Edge]:
    """The edges. An undirected graph does not keep the order of their ends, so osmnx records it as `from`."""
    for start, end, attributes in graph.edges(data=True):
        is_turned = not graph.is_directed() and str(attributes.get("from")) == str(end)
        yield _Edge(end, start, attributes) if is_turned else _Edge(start, end, attributes)


def _tags(attributes: dict[str, Any], *, is_directed: bool) -> Tags:
    """An edge's attributes, as the rules are to see them."""
    tags = dict(attributes)
    # An edge that a user added has no class either, but nor has it an id.
    if "osmid" in tags and not words(tags.get("highway")):
        tags["highway"] = NO_ROAD
    if is_directed:
        if _is_reversed(tags):
            tags = {_OPPOSITE_KEYS.get(key, key): value for key, value in tags.items()}
        tags["oneway"] = tags["oneway:hgv"] = "yes"
    elif "from" not in tags:
        tags["oneway"] = tags["oneway:hgv"] = "no"
    return tags


def _is_reversed(attributes: Tags) -> bool:
    """Whether osmnx made the edge for the way back along a two-way road."""
    return words(attributes.get("reversed")) == ["true"]


def _note_doubtful_directions(edges: list[_Edge], record: Record) -> None:
    count = sum(_is_reversed(edge.attributes) and is_one_way_by_default(edge.attributes) for edge in edges)
    if count:
        record.note(
            f"{count:,} edge(s) of motorway or circular junction run against their road. They were kept, since osmnx "
            "writes oneway=no and a missing tag alike. The OSM file itself tells them apart."
        )


def _cut_at_barriers(roads: RoadNetwork, graph: Any, record: Record) -> RoadNetwork:
    nodes = graph.nodes(data=True)
    stops_trucks = np.array([not tags.keys().isdisjoint(NODE_KEYS) and is_barrier(tags) for _, tags in nodes])
    note_barriers(int(stops_trucks[np.union1d(roads.start, roads.end)].sum()), record)
    start, end = parted_at_barriers(roads.start, roads.end, stops_trucks)
    return replace(roads, start=start, end=end) if stops_trucks.any() else roads


def _node_positions(graph: Any, record: Record, *, has_crs: bool) -> Floats:
    """The x and y of every node, of shape (nodes, 2)."""
    rows = [(attributes.get("x"), attributes.get("y")) for _, attributes in graph.nodes(data=True)]
    xy = pd.DataFrame(rows, columns=["x", "y"]).apply(pd.to_numeric, errors="coerce").to_numpy(float)
    has_position = np.isfinite(xy).all(axis=1)
    if not has_position.all():
        unplaced = [node for node, is_placed in zip(graph, has_position, strict=True) if not is_placed]
        crs_remark = "" if has_crs else " It has no coordinate system (CRS) either."
        raise InputError(
            f"{record.label}: the nodes {listed(unplaced, _MOST_NODES_NAMED)} have no x and y.{crs_remark} "
            "Save it with osmnx.save_graphml."
        )
    return xy


def _edge_lines(edge_attributes: list[dict[str, Any]], start_xy: Floats, end_xy: Floats) -> Any:
    """Each edge's own line if it has one, or else a straight one, running from its start to its end."""
    own_shapes = np.array([_as_shape(attributes.get("geometry")) for attributes in edge_attributes], object)
    has_own_line = (shapely.get_type_id(own_shapes) == shapely.GeometryType.LINESTRING) & ~shapely.is_empty(own_shapes)
    straight_lines = shapely.linestrings(np.stack([start_xy, end_xy], axis=1))
    lines = np.where(has_own_line, shapely.force_2d(own_shapes), straight_lines)

    first_xy = shapely.get_coordinates(shapely.get_point(lines, 0))
    distance_to_start = np.hypot(*(first_xy - start_xy).T)
    distance_to_end = np.hypot(*(first_xy - end_xy).T)
    is_drawn_backwards = distance_to_start > distance_to_end
    return np.where(is_drawn_backwards, shapely.reverse(lines), lines)


def _as_shape(geometry: Any) -> Any:
    """A shape from a shape or its well-known text, and None from anything else."""
    if isinstance(geometry, str):
        return shapely.from_wkt(geometry, on_invalid="ignore")
    if isinstance(geometry, shapely.Geometry):
        return geometry
    return None


def _edge_lengths_km(edges: list[_Edge], measured_km: Floats, settings: Roads, record: Record) -> Floats:
    """Each edge's stated length if that is valid, or else the length of its line."""
    key = settings.length_km_column or "length"
    cells = pd.Series([edge.attributes.get(key) for edge in edges], dtype=object)
    stated = pd.to_numeric(cells, errors="coerce").to_numpy(float)
    is_valid = np.isfinite(stated) & (stated >= 0)
    if settings.length_km_column and cells.isna().all():
        hint = suggestion(key, edges[0].attributes)
        raise InputError(f"{record.label}: no edge has the attribute {key!r} (roads.length_km_column). {hint}")
    if not is_valid.all():
        record.note(f"measured {np.count_nonzero(~is_valid):,} edges that have no valid length.")

    def name_edges(chosen: Bools) -> str:
        names = [f"{edge.start}-{edge.end}" for edge in compress(compress(edges, is_valid), chosen)]
        return f"the edges {listed(names, _MOST_NODES_NAMED)}"

    usual_unit = "km" if settings.length_km_column else "metres"
    lengths = StatedLengths(stated[is_valid], measured_km[is_valid], key, usual_unit, name_edges)
    length_km = measured_km.copy()
    length_km[is_valid] = checked_km(lengths, settings.km_per_unit, record)
    return length_km


def _merge_opposite_edges(roads: RoadNetwork) -> RoadNetwork:
    """Make one two-way edge of each road that comes as an edge in each direction.

    A place that joined just one of the two could leave in only one direction.
    """
    # What the two edges of one road have in common.
    end_nodes = np.sort([roads.start, roads.end], axis=0).T
    length_km = roads.length_km.round(_KM_DECIMALS)
    bounds = shapely.bounds(roads.lines).round(_DEGREE_DECIMALS)
    traits = np.column_stack([end_nodes, length_km, bounds, roads.is_ferry])
    _, road_of_edge = np.unique(traits, axis=0, return_inverse=True)
    road_of_edge = road_of_edge.ravel()

    # An edge ascends if it runs to the node with the higher number. A loop both ascends and descends.
    ascends = roads.start <= roads.end
    descends = roads.start >= roads.end
    road_ascends = np.bincount(road_of_edge, weights=ascends) > 0
    road_descends = np.bincount(road_of_edge, weights=descends) > 0
    is_two_way = (road_ascends & road_descends)[road_of_edge]

    is_kept = ascends | ~is_two_way
    return RoadNetwork(
        lines=roads.lines[is_kept],
        start=roads.start[is_kept],
        end=roads.end[is_kept],
        length_km=roads.length_km[is_kept],
        one_way=~is_two_way[is_kept],
        is_ferry=roads.is_ferry[is_kept],
    )
