"""Road sources of any kind, as a road network."""

from pathlib import Path

from spatialh2.inputs.layers.osm import is_osm
from spatialh2.inputs.record import Record
from spatialh2.inputs.roads.graphs import read_graphml, roads_from_graph
from spatialh2.inputs.roads.lines import read_line_layer
from spatialh2.inputs.roads.network import RoadNetwork
from spatialh2.inputs.roads.osm import read_osm_roads
from spatialh2.scenario import Roads


def read_roads(settings: Roads, record: Record) -> RoadNetwork:
    """Read the roads that a truck can use from the file, frame or graph that the settings name."""
    source = settings.file
    if isinstance(source, Path):
        if is_osm(source):
            return read_osm_roads(settings, record)
        if source.suffix.lower() == ".graphml":
            return roads_from_graph(read_graphml(source), settings, record)
        return read_line_layer(settings, record)

    is_frame = hasattr(source, "columns")
    if is_frame:
        return read_line_layer(settings, record)
    return roads_from_graph(source, settings, record)
