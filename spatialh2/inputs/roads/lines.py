"""A layer of lines as a road network, healed as far as it needs."""

from dataclasses import replace
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
import shapely

from spatialh2.common.array_types import Bools, Floats, Ints
from spatialh2.common.errors import InputError
from spatialh2.common.geodesy import positions
from spatialh2.inputs.layers.reading import read_layer
from spatialh2.inputs.record import Record
from spatialh2.inputs.roads import healing
from spatialh2.inputs.roads.layer_tags import LayerTags, layer_tags
from spatialh2.inputs.roads.lengths import StatedLengths, checked_km
from spatialh2.inputs.roads.network import RoadNetwork, drawn_km, note_barriers
from spatialh2.inputs.roads.overture import restricted_stretches
from spatialh2.inputs.roads.screening import Screen
from spatialh2.inputs.roads.tags import BACKWARD, BOTH_WAYS, Verdict, is_barrier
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
    is_ferry: Bools


class _Stretches(NamedTuple):
    """The single lines of a layer, each with one set of tags."""

    shapes: Any
    feature: Ints  # the position of its row in the table
    verdicts: list[Verdict]


def read_line_layer(settings: Roads, record: Record) -> RoadNetwork:
    """Read a layer or a frame of lines, and join them into a network."""
    if settings.km_per_unit is not None and settings.length_km_column is None:
        raise InputError("roads.km_per_unit is the unit of roads.length_km_column. Name that column, or give neither.")
    table = read_layer(settings, record)
    screen = Screen(record, table.row_word, where={})  # `read_layer` has applied it
    layer = layer_tags(table)
    stretches = _judged_stretches(table, layer, screen)
    lines = _open_lines(stretches, table, settings, screen)

    is_point = shapely.get_type_id(table.frame.geometry.to_numpy()) == shapely.GeometryType.POINT
    barrier_rows = [row for row in np.flatnonzero(is_point) if is_barrier(layer.tags[row])]
    note_barriers(len(barrier_rows), record)
    barriers = positions(table.frame.geometry.to_numpy()[barrier_rows])

    # OpenStreetMap's lines, and lines with their own lengths, already have the junctions that they should.
    is_trusted = layer.is_from_osm or settings.length_km_column is not None
    return _join(lines, barriers, settings, record, is_trusted=is_trusted)


def _judged_stretches(table: Table, layer: LayerTags, screen: Screen) -> _Stretches:
    """Take each feature apart into the lines that have a length, and those where their restrictions change."""
    shapes, feature = shapely.get_parts(table.frame.geometry.to_numpy(), return_index=True)
    is_usable = (shapely.get_type_id(shapes) == shapely.GeometryType.LINESTRING) & (shapely.length(shapes) > 0)
    if not is_usable.any():
        raise InputError(f"{table.label} has no line with any length. Check roads.file.")
    shapes = shapes[is_usable]
    feature = feature[is_usable]
    for _ in range(len(table.frame) - len(np.unique(feature))):
        screen.leave_out("not lines", km=0)

    if not any(layer.tags):
        return _Stretches(shapes, feature, [Verdict()] * len(shapes))
    rows = []
    for shape, row in zip(shapes, feature.tolist(), strict=True):
        for stretch, tags in restricted_stretches(shape, layer.tags[row], screen):
            rows.append((stretch, row, screen.judge(tags)))
    stretch_shapes, stretch_rows, verdicts = zip(*rows, strict=True)
    return _Stretches(np.array(stretch_shapes, object), np.array(stretch_rows), list(verdicts))


def _open_lines(stretches: _Stretches, table: Table, settings: Roads, screen: Screen) -> _RoadLines:
    """The stretches that a truck can use, in the direction of their traffic."""
    verdicts = stretches.verdicts
    is_open = np.array([not verdict.closed_as for verdict in verdicts])
    for verdict, km in zip(compress(verdicts, ~is_open), drawn_km(stretches.shapes[~is_open]), strict=True):
        screen.leave_out(verdict.closed_as, km)
    screen.report(has_roads=bool(is_open.any()), remedy="Check roads.file, and roads.layer if it has several.")
    n_rows_used = len(np.unique(stretches.feature[is_open]))
    table.record.tally.rows_left_out += len(table.frame) - n_rows_used
    table.record.reconcile(n_rows_used)

    direction = np.array([verdict.direction for verdict in verdicts])[is_open]
    shapes = stretches.shapes[is_open]
    is_backward = direction == BACKWARD
    shapes[is_backward] = shapely.reverse(shapes[is_backward])
    return _RoadLines(
        shapes=shapes,
        one_way=direction != BOTH_WAYS,
        length_km=_stated_km(stretches, is_open, table, settings),
        is_ferry=np.array([verdict.is_ferry for verdict in verdicts])[is_open],
    )


def _stated_km(stretches: _Stretches, is_open: Bools, table: Table, settings: Roads) -> Floats:
    """Each open stretch's share of its feature's stated length, by drawn length. NaN if the layer states none."""
    column = settings.length_km_column
    if column is None:
        return np.full(is_open.sum(), np.nan)
    stretch_km = drawn_km(stretches.shapes)
    rows, used_row_of_stretch = np.unique(stretches.feature[is_open], return_inverse=True)
    feature_km = np.asarray(np.bincount(stretches.feature, weights=stretch_km), float)[rows]
    used = replace(table, frame=table.frame.iloc[rows])
    lengths = StatedLengths(used.numbers(column, "roads.length_km_column"), feature_km, column, "km", used.rows)
    stated_km = checked_km(lengths, settings.km_per_unit, table.record)
    return stated_km[used_row_of_stretch] * (stretch_km[is_open] / feature_km[used_row_of_stretch])


def _join(lines: _RoadLines, barriers: Floats, settings: Roads, record: Record, *, is_trusted: bool) -> RoadNetwork:
    """Join lines at their shared vertices, and heal them as the settings say or as they seem to need."""
    roads = RoadNetwork.from_lines(*lines, barriers)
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

    if (len(ends) == 0 and not join_crossings) or lines.is_ferry.all():
        return roads
    return RoadNetwork.from_lines(*_healed(lines, ends, gap_m, record, join_crossings=join_crossings), barriers)


def _healed(lines: _RoadLines, ends: Floats, gap_m: float, record: Record, *, join_crossings: bool) -> _RoadLines:
    # A ferry that passes under a bridge does not meet it.
    healed = healing.heal(lines.shapes[~lines.is_ferry], ends, gap_m, join_crossings=join_crossings)
    shapes = lines.shapes.copy()
    shapes[~lines.is_ferry] = healed.lines
    n_connectors = len(healed.connectors)
    if healed.n_crossings:
        record.note(f"made junctions at {healed.n_crossings:,} crossings, bridges included (roads.join_crossings).")
    if n_connectors:
        record.note(f"closed {n_connectors:,} gaps of up to {gap_m:g} m (roads.heal_m).")
    # A connector is a road that runs both ways, and has its length measured.
    return _RoadLines(
        shapes=np.append(shapes, healed.connectors),
        one_way=np.append(lines.one_way, np.zeros(n_connectors, bool)),
        length_km=np.append(lines.length_km, np.full(n_connectors, np.nan)),
        is_ferry=np.append(lines.is_ferry, np.zeros(n_connectors, bool)),
    )
