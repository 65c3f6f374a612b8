"""Road files of any kind, as a road network."""

from pathlib import Path
from typing import Any

import numpy as np
import shapely

from spatialh2.common.array_types import Bools, Floats, Ints
from spatialh2.common.errors import InputError
from spatialh2.inputs.layers.reading import read_layer
from spatialh2.inputs.record import Record
from spatialh2.inputs.roads import healing
from spatialh2.inputs.roads.graphs import graph_roads, read_graphml
from spatialh2.inputs.roads.network import RoadNetwork
from spatialh2.inputs.roads.osm import is_osm, osm_roads
from spatialh2.inputs.roads.tags import TAG_KEYS, direction, is_road, open_to_trucks
from spatialh2.inputs.tables.table import Table
from spatialh2.scenario import Roads

_GAP_M_IF_SOUND, _GAP_M_IF_BROKEN = 25, 300


def read_roads(settings: Roads, record: Record) -> RoadNetwork:
    source = settings.file
    if isinstance(source, Path) and is_osm(source):
        return osm_roads(settings, record)
    if isinstance(source, Path) and source.suffix.lower() == ".graphml":
        return graph_roads(read_graphml(source), settings, record)
    if not isinstance(source, Path) and not hasattr(source, "columns"):
        return graph_roads(source, settings, record)
    return _layer_roads(settings, record)


def _layer_roads(settings: Roads, record: Record) -> RoadNetwork:
    table = read_layer(settings, record)
    table = table.without(shapely.get_dimensions(table.frame.geometry.to_numpy()) != 1, "not a line")
    table, heading, from_osm = _by_tags(table)
    lines, feature = shapely.get_parts(table.frame.geometry.to_numpy(), return_index=True)
    drawn = (shapely.get_type_id(lines) == shapely.GeometryType.LINESTRING) & (shapely.length(lines) > 0)
    if not drawn.any():
        raise InputError(f"{table.label} has no line with any length. Check roads.file.")
    lines, feature = lines[drawn], feature[drawn]
    lines[heading[feature] < 0] = shapely.reverse(lines[heading[feature] < 0])
    length_km = np.full(len(lines), np.nan)
    if settings.length_km_column is not None:
        stated, degrees = table.numbers(settings.length_km_column, "roads.length_km_column"), shapely.length(lines)
        length_km = stated[feature] * degrees / np.bincount(feature, degrees)[feature]
    record.facts["rows_used"] = len(table.frame)
    # OpenStreetMap's lines, and lines with their own lengths, already have the junctions that they should.
    return _joined(
        lines,
        heading[feature] != 0,
        length_km,
        settings,
        record,
        trusted=from_osm or settings.length_km_column is not None,
    )


def _by_tags(table: Table) -> tuple[Table, Ints, bool]:
    """Leave out what trucks cannot use, if the layer has OpenStreetMap's columns. Also gives each line's direction."""
    columns = {key: table.frame[found].tolist() for key in TAG_KEYS if (found := table.find(key))}
    if not columns:
        return table, np.zeros(len(table.frame), np.intp), False
    tags = [dict(zip(columns, cells, strict=True)).get for cells in zip(*columns.values(), strict=True)]
    from_osm = any(map(is_road, tags))
    closed = np.array([from_osm and not open_to_trucks(each) for each in tags])
    heading = np.array([direction(each) for each in tags])[~closed]
    return table.without(closed, "trucks cannot use it"), heading, from_osm


def _joined(
    lines: Any, one_way: Bools, length_km: Floats, settings: Roads, record: Record, *, trusted: bool
) -> RoadNetwork:
    roads = RoadNetwork.from_lines(lines, one_way, length_km)
    main, pieces = roads.main_part(ignore_direction=True)
    sound = trusted or healing.is_sound(roads, main)
    usual_gap_m = _GAP_M_IF_BROKEN if not sound else _GAP_M_IF_SOUND if pieces > 1 and not trusted else 0
    gap_m = usual_gap_m if settings.heal_m is None else settings.heal_m
    join_crossings = not sound if settings.join_crossings is None else settings.join_crossings
    if sound:
        ends = healing.loose_ends(roads) if gap_m else np.zeros((0, 2))
    else:
        ends = np.unique(shapely.get_coordinates(shapely.get_point(lines[:, None], [0, -1])), axis=0)
    if not (len(ends) or join_crossings):
        return roads
    healed = healing.heal(lines, ends, gap_m, join_crossings=join_crossings)
    added = len(healed.connectors)
    if healed.crossings:
        record.note(f"made junctions at {healed.crossings:,} crossings, bridges included (roads.join_crossings).")
    if added:
        record.note(f"closed {added:,} gaps of up to {gap_m:g} m (roads.heal_m).")
    both_ways, measured = np.zeros(added, bool), np.full(added, np.nan)
    return RoadNetwork.from_lines(
        np.append(healed.lines, healed.connectors), np.append(one_way, both_ways), np.append(length_km, measured)
    )
