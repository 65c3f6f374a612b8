"""Mending road layers that were drawn to be looked at: unsplit at junctions, or with small gaps."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from spatialh2.common.array_types import Bools, Floats, Ints
from spatialh2.common.geodesy import plane_for
from spatialh2.inputs.roads.network import RoadNetwork

_SAMPLE = 2000
_LINES_JOINED_PER_END = 4


def is_sound(roads: RoadNetwork, main_piece: Bools) -> bool:
    """Whether the layer is a network already: nearly all in one piece, and seldom crossing without a junction."""
    if roads.length_km[main_piece].sum() < 0.95 * roads.length_km.sum():
        return False
    sample = roads.lines[:: max(1, len(roads.lines) // _SAMPLE)]
    near, other = shapely.STRtree(sample).query(roads.lines)[::-1]
    return len(np.unique(near[shapely.crosses(sample[near], roads.lines[other])])) <= 0.05 * len(sample)


def loose_ends(roads: RoadNetwork) -> Floats:
    degree = np.bincount(np.append(roads.start, roads.end))
    ends = [shapely.get_point(roads.lines[degree[nodes] == 1], at) for nodes, at in ((roads.start, 0), (roads.end, -1))]
    return shapely.get_coordinates(np.concatenate(ends))


@dataclass(frozen=True)
class Healed:
    lines: Any  # as given, with a vertex at each new junction
    connectors: Any
    crossings: int


def heal(lines: Any, ends: Floats, gap_m: float, *, join_crossings: bool) -> Healed:
    """Join each of `ends` to the lines within `gap_m` of it, and lines to each other where they cross."""
    coordinates, line = shapely.get_coordinates(lines, return_index=True)
    plane = plane_for(lines)
    xy_km, step = plane.xy_km(coordinates), np.flatnonzero(line[1:] == line[:-1])
    segments = shapely.linestrings(np.stack([xy_km[step], xy_km[step + 1]], axis=1))
    tree = shapely.STRtree(segments)
    end, segment = _nearest_lines(tree, shapely.points(plane.xy_km(ends)), gap_m / 1000, line[step])
    points = shapely.get_point(shapely.shortest_line(shapely.points(plane.xy_km(ends[end])), segments[segment]), 1)
    joins = plane.lon_lat(shapely.get_coordinates(points))
    touching = np.abs(joins - ends[end]).max(axis=1, initial=0) < 1e-7
    joins[touching] = ends[end][touching]
    connectors = shapely.linestrings(np.stack([ends[end], joins], axis=1)[~touching])
    pairs = tree.query(segments, "crosses") if join_crossings else np.zeros((2, 0), np.intp)
    first, second = pairs[:, pairs[0] < pairs[1]]
    crossings = shapely.centroid(shapely.intersection(segments[first], segments[second]))
    at_crossings = plane.lon_lat(shapely.get_coordinates(crossings))
    cut, where = np.concatenate([segment, first, second]), np.concatenate([points, crossings, crossings])
    order = np.lexsort((shapely.line_locate_point(segments[cut], where), cut))
    after, added = step[cut[order]], np.vstack([joins, at_crossings, at_crossings])[order]
    split = shapely.linestrings(
        np.insert(coordinates, after + 1, added, axis=0), indices=np.insert(line, after + 1, line[after])
    )
    return Healed(split, connectors, len(first))


def _nearest_lines(tree: Any, ends: Any, gap_km: float, line_of: Ints) -> tuple[Ints, Ints]:
    """For each end, the nearest segment of each of the few nearest lines. Its own line is among them, harmlessly."""
    end, segment = tree.query(ends, "dwithin", distance=gap_km + 1e-6)
    order = np.lexsort((shapely.distance(ends[end], tree.geometries[segment]), end))
    end, segment = end[order], segment[order]
    firsts = np.sort(np.unique(end * (line_of.max() + 1) + line_of[segment], return_index=True)[1])
    end, segment = end[firsts], segment[firsts]
    few: Bools = np.arange(len(end)) - np.searchsorted(end, end) <= _LINES_JOINED_PER_END
    return end[few], segment[few]
