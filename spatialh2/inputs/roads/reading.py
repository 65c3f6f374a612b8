"""Road sources of any kind, as a road network."""

from pathlib import Path

import shapely

from spatialh2.common.errors import InputError
from spatialh2.inputs.layers.crs import box_of
from spatialh2.inputs.layers.osm import is_osm, mention_cut_short_osm
from spatialh2.inputs.record import Record
from spatialh2.inputs.roads.ferries import with_ferries_landed
from spatialh2.inputs.roads.graphs import read_graphml, roads_from_graph
from spatialh2.inputs.roads.lines import read_line_layer
from spatialh2.inputs.roads.network import RoadNetwork, only_edges
from spatialh2.inputs.roads.osm import read_osm_roads
from spatialh2.scenario import Roads


def read_roads(settings: Roads, record: Record) -> RoadNetwork:
    """Read the roads that a truck can use from the file, frame or graph that the settings name."""
    return finished(_read_source(settings, record), settings, record)


def finished(roads: RoadNetwork, settings: Roads, record: Record) -> RoadNetwork:
    """Take the last steps, which are the same for every source: keep to `bounds`, and join ferries to the roads."""
    if settings.bounds:
        is_within = shapely.intersects(box_of(settings.bounds), roads.lines)
        if not is_within.any():
            raise InputError(f"{record.label} has nothing within roads.bounds. Check them.")
        roads = only_edges(roads, is_within)
    return with_ferries_landed(roads, record)


def _read_source(settings: Roads, record: Record) -> RoadNetwork:
    source = settings.file
    if isinstance(source, Path):
        if is_osm(source):
            mention_cut_short_osm(source, record)
            return read_osm_roads(settings, record)
        if source.suffix.lower() == ".graphml":
            return roads_from_graph(read_graphml(source), settings, record)
        return read_line_layer(settings, record)

    is_frame = hasattr(source, "columns")
    if is_frame:
        return read_line_layer(settings, record)
    return roads_from_graph(source, settings, record)
