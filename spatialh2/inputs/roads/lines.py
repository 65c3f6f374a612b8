"""A layer of lines as a road network, healed as far as it needs."""

from typing import Any, NamedTuple

import numpy as np
import shapely

from spatialh2.common.array_types import Bools, Floats, Ints
from spatialh2.common.errors import InputError
from spatialh2.inputs.layers.reading import read_layer
from spatialh2.inputs.record import Record
from spatialh2.inputs.roads import healing
from spatialh2.inputs.roads.network import RoadNetwork
from spatialh2.inputs.roads.tags import BACKWARD, BOTH_WAYS, TAG_KEYS, direction, is_open_to_trucks, is_road
from spatialh2.inputs.tables.table import Table
from spatialh2.scenario import Roads

# The widest gap that is closed by default. Wider ones connect more of the layer, and invent more roads.
_GAP_M_IF_ISLANDS = 25  # for a layer that is a network, but in several parts
_GAP_M_IF_NO_NETWORK = 300


class _RoadLines(NamedTuple):
    """Single lines that are not yet joined, with one entry for each."""

    shapes: Any  # a one-way line runs the way that its traffic does
    one_way: Bools
    length_km: Floats  # NaN if it is to be measured


class _TaggedRoads(NamedTuple):
    """The features of a layer that a truck can use."""

    table: Table
    directions: Ints  # FORWARD, BACKWARD or BOTH_WAYS, for each feature
    is_from_osm: bool


def read_line_layer(settings: Roads, record: Record) -> RoadNetwork:
    """Read a layer or a frame of lines, and join them into a network."""
    table = read_layer(settings, record)
    is_line = shapely.get_dimensions(table.frame.geometry.to_numpy()) == 1
    table = table.without(~is_line, "not a line")
    tagged = _apply_tags(table)
    lines = _single_lines(tagged.table, tagged.directions, settings.length_km_column)
    record.facts["rows_used"] = len(tagged.table.frame)

    # OpenStreetMap's lines, and lines with their own lengths, already have the junctions that they should.
    is_trusted = tagged.is_from_osm or settings.length_km_column is not None
    return _join(lines, settings, record, is_trusted=is_trusted)


def _apply_tags(table: Table) -> _TaggedRoads:
    """Find each feature's direction, and leave out what trucks cannot use if the layer has OpenStreetMap's classes."""
    tag_columns = {}
    for key in TAG_KEYS:
        if column := table.find(key):
            tag_columns[key] = table.frame[column].tolist()
    if not tag_columns:
        return _TaggedRoads(table, directions=np.full(len(table.frame), BOTH_WAYS, np.intp), is_from_osm=False)

    rows = zip(*tag_columns.values(), strict=True)
    features = [dict(zip(tag_columns, cells, strict=True)) for cells in rows]
    is_from_osm = any(is_road(tags.get) for tags in features)
    directions = np.array([direction(tags.get) for tags in features])
    if is_from_osm:
        is_closed = np.array([not is_open_to_trucks(tags.get) for tags in features])
        table = table.without(is_closed, "trucks cannot use it")
        directions = directions[~is_closed]
    return _TaggedRoads(table, directions, is_from_osm)


def _single_lines(table: Table, directions: Ints, length_km_column: str | None) -> _RoadLines:
    """Take each feature apart into the lines that have a length."""
    shapes, feature_of_line = shapely.get_parts(table.frame.geometry.to_numpy(), return_index=True)
    is_usable = (shapely.get_type_id(shapes) == shapely.GeometryType.LINESTRING) & (shapely.length(shapes) > 0)
    if not is_usable.any():
        raise InputError(f"{table.label} has no line with any length. Check roads.file.")
    shapes = shapes[is_usable]
    feature_of_line = feature_of_line[is_usable]

    line_directions = directions[feature_of_line]
    is_backward = line_directions == BACKWARD
    shapes[is_backward] = shapely.reverse(shapes[is_backward])

    if length_km_column is None:
        length_km = np.full(len(shapes), np.nan)
    else:
        # A feature's stated length is shared among its lines by their drawn length.
        stated_km = table.numbers(length_km_column, "roads.length_km_column")
        line_degrees = shapely.length(shapes)
        feature_degrees = np.bincount(feature_of_line, weights=line_degrees)
        length_km = stated_km[feature_of_line] * line_degrees / feature_degrees[feature_of_line]
    return _RoadLines(shapes, one_way=line_directions != BOTH_WAYS, length_km=length_km)


def _join(lines: _RoadLines, settings: Roads, record: Record, *, is_trusted: bool) -> RoadNetwork:
    """Join lines at their shared vertices, and heal them as the settings say or as they seem to need."""
    roads = RoadNetwork.from_lines(lines.shapes, lines.one_way, lines.length_km)
    in_main_part, n_parts = roads.main_part(ignore_direction=True)
    is_network = is_trusted or healing.is_network(roads, in_main_part)

    if settings.heal_m is not None:
        gap_m = settings.heal_m
    elif not is_network:
        gap_m = _GAP_M_IF_NO_NETWORK
    elif n_parts > 1 and not is_trusted:
        gap_m = _GAP_M_IF_ISLANDS
    else:
        gap_m = 0

    join_crossings = settings.join_crossings
    if join_crossings is None:
        join_crossings = not is_network

    if not is_network:
        ends = healing.all_ends(lines.shapes)
    elif gap_m > 0:
        ends = healing.dead_ends(roads)
    else:
        ends = np.zeros((0, 2))

    if len(ends) == 0 and not join_crossings:
        return roads
    return _healed_network(lines, ends, gap_m, record, join_crossings=join_crossings)


def _healed_network(
    lines: _RoadLines, ends: Floats, gap_m: float, record: Record, *, join_crossings: bool
) -> RoadNetwork:
    healed = healing.heal(lines.shapes, ends, gap_m, join_crossings=join_crossings)
    n_connectors = len(healed.connectors)
    if healed.n_crossings:
        record.note(f"made junctions at {healed.n_crossings:,} crossings, bridges included (roads.join_crossings).")
    if n_connectors:
        record.note(f"closed {n_connectors:,} gaps of up to {gap_m:g} m (roads.heal_m).")
    # A connector runs both ways, and has its length measured.
    return RoadNetwork.from_lines(
        lines=np.append(healed.lines, healed.connectors),
        one_way=np.append(lines.one_way, np.zeros(n_connectors, bool)),
        length_km=np.append(lines.length_km, np.full(n_connectors, np.nan)),
    )
