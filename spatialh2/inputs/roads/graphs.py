"""osmnx and networkx graphs, as a road network."""

from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError

import numpy as np
import pandas as pd
import shapely

from spatialh2.common.array_types import Floats
from spatialh2.common.constants import METRES_PER_KM
from spatialh2.common.errors import InputError, listed
from spatialh2.common.geodesy import km_between
from spatialh2.inputs.layers.crs import is_on_earth, stated_crs, to_lon_lat
from spatialh2.inputs.layers.crs_files import require_self_contained
from spatialh2.inputs.record import Record
from spatialh2.inputs.roads.network import RoadNetwork, segment_starts
from spatialh2.inputs.roads.tags import is_open_to_trucks
from spatialh2.scenario import Roads

# Two edges between the same nodes are one road if they agree to about a decimetre. Fewer decimals forgive more
# rounding, but could take two separate carriageways for one.
_KM_DECIMALS = 4
_DEGREE_DECIMALS = 6
_MOST_NODES_NAMED = 3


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
    edges = _edges_open_to_trucks(graph, record)

    node_number = {node: number for number, node in enumerate(graph)}
    start = np.array([node_number[start_node] for start_node, _, _ in edges])
    end = np.array([node_number[end_node] for _, end_node, _ in edges])
    edge_attributes = [attributes for _, _, attributes in edges]

    lines = to_lon_lat(_edge_lines(edge_attributes, node_xy[start], node_xy[end]), crs, record)
    if not is_on_earth(lines).all():
        raise InputError(f"{record.label}: its x and y are not longitude and latitude. Give the right roads.crs.")
    roads = RoadNetwork(
        lines=lines,
        start=start,
        end=end,
        length_km=_edge_lengths_m(edge_attributes, lines, record) / METRES_PER_KM,
        one_way=np.full(len(edges), graph.is_directed()),
    )
    return _merge_opposite_edges(roads) if graph.is_directed() else roads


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


def _edges_open_to_trucks(graph: Any, record: Record) -> list[tuple[Any, Any, dict[str, Any]]]:
    """The start node, the end node and the attributes of each edge that a truck can use."""
    all_edges = graph.edges(data=True)
    edges = [(start, end, attributes) for start, end, attributes in all_edges if is_open_to_trucks(attributes.get)]
    if not edges:
        raise InputError(f"{record.label} holds no road that a truck can use. Download it with network_type='drive'.")
    n_closed = graph.number_of_edges() - len(edges)
    if n_closed:
        record.note(f"left out {n_closed:,} edges that trucks cannot use, such as paths, tracks and private roads.")
    return edges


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


def _edge_lengths_m(edge_attributes: list[dict[str, Any]], lines: Any, record: Record) -> Floats:
    """Each edge's stated length if that is valid, or else the length of its line."""
    stated = pd.Series([attributes.get("length") for attributes in edge_attributes], dtype=object)
    stated_m = pd.to_numeric(stated, errors="coerce").to_numpy(float)
    is_valid = np.isfinite(stated_m) & (stated_m >= 0)
    if is_valid.all():
        return stated_m

    record.note(f"measured {np.count_nonzero(~is_valid):,} edges that have no valid length.")
    coordinates, line_of_vertex = shapely.get_coordinates(lines, return_index=True)
    first_vertex = segment_starts(line_of_vertex)
    segment_km = km_between(coordinates[first_vertex], coordinates[first_vertex + 1])
    measured_km = np.bincount(line_of_vertex[first_vertex], weights=segment_km)
    return np.where(is_valid, stated_m, METRES_PER_KM * measured_km)


def _merge_opposite_edges(roads: RoadNetwork) -> RoadNetwork:
    """Make one two-way edge of each road that comes as an edge in each direction.

    A place that joined just one of the two could leave in only one direction.
    """
    # What the two edges of one road have in common.
    end_nodes = np.sort([roads.start, roads.end], axis=0).T
    length_km = roads.length_km.round(_KM_DECIMALS)
    bounds = shapely.bounds(roads.lines).round(_DEGREE_DECIMALS)
    _, road_of_edge = np.unique(np.column_stack([end_nodes, length_km, bounds]), axis=0, return_inverse=True)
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
    )
