"""Road files and graphs, as a road network."""

from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from spatialh2.earth import LON_LAT
from spatialh2.errors import InputError
from spatialh2.inputs.layers import read_layer
from spatialh2.inputs.road_network import RoadNetwork
from spatialh2.scenario import Roads


def read_roads(settings: Roads) -> RoadNetwork:
    source = settings.file
    if isinstance(source, Path) and source.suffix.lower() == ".graphml":
        import osmnx

        return _from_graph(osmnx.load_graphml(source), settings, source.name)
    if not isinstance(source, Path) and not hasattr(source, "columns"):
        return _from_graph(source, settings, "the road graph")
    return _from_layer(settings)


def _from_layer(settings: Roads) -> RoadNetwork:
    table = read_layer(settings, "roads")
    if (other := ~table.frame.geom_type.isin(["LineString", "MultiLineString"]).to_numpy()).any():
        raise InputError(f"{table.label}, {table.rows(other)}: not a line. Keep only the roads, with roads.where.")
    lines, feature = shapely.get_parts(table.frame.geometry.to_numpy(), return_index=True)
    length_km = None
    if settings.length_km_column is not None:
        drawn = shapely.length(lines) + 1e-12
        stated = table.numbers(settings.length_km_column, "roads.length_km_column")
        length_km = stated[feature] * drawn / np.bincount(feature, drawn)[feature]
    return RoadNetwork.from_lines(lines, np.zeros(len(lines), bool), length_km)


def _from_graph(graph: Any, settings: Roads, label: str) -> RoadNetwork:
    crs = settings.crs or graph.graph.get("crs")
    if crs is None:
        raise InputError(f'{label} has no coordinate system (CRS). Give it, as in roads.crs = "EPSG:4326".')
    number = {node: count for count, node in enumerate(graph)}
    xy = np.array([(data["x"], data["y"]) for _, data in graph.nodes(data=True)], float)
    edges = list(graph.edges(data=True))
    start, end = (np.array([number[edge[side]] for edge in edges]) for side in (0, 1))
    lines = [
        data.get("geometry") or shapely.LineString(xy[[a, b]])
        for a, b, (_, _, data) in zip(start, end, edges, strict=True)
    ]
    length_km = np.array([data["length"] for _, _, data in edges], float) / 1000
    lines = gpd.GeoSeries(lines, crs=crs).to_crs(LON_LAT).to_numpy()
    return RoadNetwork(lines, start, end, length_km, np.full(len(edges), graph.is_directed()))
