"""osmnx and networkx graphs, as a road network."""

from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError

import numpy as np
import pandas as pd
import shapely

from spatialh2.common.errors import InputError, listed
from spatialh2.common.geodesy import km_between
from spatialh2.inputs.layers.crs_files import require_self_contained
from spatialh2.inputs.layers.reading import lon_lat_shapes, stated_crs
from spatialh2.inputs.record import Record
from spatialh2.inputs.roads.network import RoadNetwork
from spatialh2.inputs.roads.tags import open_to_trucks
from spatialh2.scenario import Roads


def read_graphml(path: Path) -> Any:
    import networkx as nx

    try:
        graph = nx.read_graphml(path, force_multigraph=True)
    except (ParseError, nx.NetworkXError, ValueError, KeyError, OSError) as error:
        raise InputError(f"{path.name} cannot be read as GraphML ({error}). Save it again with osmnx.") from None
    require_self_contained(str(graph.graph.get("crs")), path.name)
    return graph


def graph_roads(graph: Any, settings: Roads, record: Record) -> RoadNetwork:
    """A directed graph has an edge for each way that traffic may go. Attributes may be text, as in a saved file."""
    crs = stated_crs(settings, "roads") or graph.graph.get("crs")
    xy, number = _positions(graph, record, has_crs=crs is not None), {node: at for at, node in enumerate(graph)}
    edges = [edge for edge in graph.edges(data=True) if open_to_trucks(edge[2].get)]
    if not edges:
        raise InputError(f"{record.label} holds no road that a truck can use. Download it with network_type='drive'.")
    if closed := graph.number_of_edges() - len(edges):
        record.note(f"left out {closed:,} edges that trucks cannot use, such as paths, tracks and private roads.")
    start, end = (np.array([number[edge[side]] for edge in edges]) for side in (0, 1))
    lines, off = lon_lat_shapes(_lines([data.get("geometry") for *_, data in edges], xy[start], xy[end]), crs, record)
    if off.any():
        raise InputError(f"{record.label}: its x and y are not longitude and latitude. Give the right roads.crs.")
    metres = pd.to_numeric(
        pd.Series([data.get("length") for *_, data in edges], dtype=object), errors="coerce"
    ).to_numpy(float)
    if (unknown := ~(np.isfinite(metres) & (metres >= 0))).any():
        record.note(f"measured {unknown.sum():,} edges that have no valid length.")
        coordinates, line = shapely.get_coordinates(lines, return_index=True)
        steps_km = km_between(coordinates[:-1], coordinates[1:]) * (line[:-1] == line[1:])
        metres = np.where(unknown, 1000 * np.bincount(line[1:], steps_km), metres)
    roads = RoadNetwork(lines, start, end, metres / 1000, np.full(len(edges), graph.is_directed()))
    return _two_way_where_paired(roads) if graph.is_directed() else roads


def _two_way_where_paired(roads: RoadNetwork) -> RoadNetwork:
    """A two-way road comes as two edges. A place that joined just one of them could leave in only one direction."""
    ends = np.sort([roads.start, roads.end], axis=0).T
    road = np.unique(
        np.column_stack([ends, roads.length_km.round(4), shapely.bounds(roads.lines).round(6)]),
        axis=0,
        return_inverse=True,
    )[1].ravel()
    onward = roads.start <= roads.end
    paired = (np.bincount(road, onward) * np.bincount(road, roads.start >= roads.end) > 0)[road]
    kept = onward | ~paired
    return RoadNetwork(roads.lines[kept], roads.start[kept], roads.end[kept], roads.length_km[kept], ~paired[kept])


def _positions(graph: Any, record: Record, *, has_crs: bool) -> Any:
    cells = pd.DataFrame([(data.get("x"), data.get("y")) for _, data in graph.nodes(data=True)], columns=["x", "y"])
    xy = cells.apply(pd.to_numeric, errors="coerce").to_numpy(float)
    if lacking := [node for node, known in zip(graph, np.isfinite(xy).all(axis=1), strict=True) if not known]:
        also = "" if has_crs else " It has no coordinate system (CRS) either."
        raise InputError(
            f"{record.label}: the nodes {listed(lacking, 3)} have no x and y.{also} Save it with osmnx.save_graphml."
        )
    return xy


def _lines(drawn: list[Any], starts: Any, ends: Any) -> Any:
    """Each edge's own line if it has one, running from its start to its end."""
    shapes = np.array(
        [
            shapely.from_wkt(each, on_invalid="ignore")
            if isinstance(each, str)
            else each
            if isinstance(each, shapely.Geometry)
            else None
            for each in drawn
        ],
        object,
    )
    usable = (shapely.get_type_id(shapes) == shapely.GeometryType.LINESTRING) & ~shapely.is_empty(shapes)
    lines = np.where(usable, shapely.force_2d(shapes), shapely.linestrings(np.stack([starts, ends], axis=1)))
    first = shapely.get_coordinates(shapely.get_point(lines, 0))
    backwards = np.hypot(*(first - starts).T) > np.hypot(*(first - ends).T)
    return np.where(backwards, shapely.reverse(lines), lines)
