"""Mending road layers that were drawn to be looked at: unsplit at junctions, or with small gaps.

Lines join only where they share a vertex. So healing adds a vertex wherever a junction should be, and a short
connector across each gap. A segment is the straight piece between two successive vertices of a line.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import shapely

from spatialh2.common.array_types import Bools, Floats, Ints
from spatialh2.common.constants import METRES_PER_KM
from spatialh2.common.geodesy import LocalPlane, plane_for
from spatialh2.inputs.roads.network import RoadNetwork, segment_starts

# What a layer must show to count as a network. Stricter values heal more broken layers, but also turn the bridges of
# more sound ones into junctions.
_LEAST_SHARE_IN_MAIN_PART = 0.95  # of the length
_MOST_SHARE_CROSSING = 0.05  # of the edges
_EDGES_SAMPLED = 2000  # more judges the share that cross better, but takes longer

# Besides its own. More joins an end to every road of a wide junction, but adds more false short cuts.
_LINES_JOINED_PER_END = 4
# An end this near a line lies on it, and needs no connector. It is about a centimetre, as when vertices are joined.
_TOUCHING_DEGREES = 1e-7
# Added to the gap, so that rounding does not lose an end that lies right on a line.
_GAP_TOLERANCE_KM = 1e-6


@dataclass(frozen=True)
class Healed:
    """The outcome of `heal`, in longitude and latitude."""

    lines: Any  # as given, with a vertex at each new junction
    connectors: Any  # a straight line across each gap
    n_crossings: int


class _Junctions(NamedTuple):
    """Vertices to add, with one entry for each segment that gets one."""

    segment: Ints
    points: Any  # on the plane
    lon_lat: Floats  # of shape (entries, 2)


def is_network(roads: RoadNetwork, in_main_part: Bools) -> bool:
    """Say whether a layer is a network already: nearly all in one part, and seldom crossing without a junction."""
    if roads.length_km[in_main_part].sum() < _LEAST_SHARE_IN_MAIN_PART * roads.length_km.sum():
        return False
    stride = max(1, len(roads.lines) // _EDGES_SAMPLED)
    sample = roads.lines[::stride]
    edge, sampled = shapely.STRtree(sample).query(roads.lines)  # the pairs whose bounds overlap
    does_cross = shapely.crosses(sample[sampled], roads.lines[edge])
    n_crossing = len(np.unique(sampled[does_cross]))
    return n_crossing <= _MOST_SHARE_CROSSING * len(sample)


def dead_ends(roads: RoadNetwork) -> Floats:
    """Give the longitude and latitude of each node that has only one edge."""
    degree = np.bincount(np.append(roads.start, roads.end))
    at_starts = shapely.get_point(roads.lines[degree[roads.start] == 1], 0)
    at_ends = shapely.get_point(roads.lines[degree[roads.end] == 1], -1)
    return shapely.get_coordinates(np.concatenate([at_starts, at_ends]))


def all_ends(lines: Any) -> Floats:
    """Give each longitude and latitude at which a line starts or ends, once."""
    first_and_last = shapely.get_point(lines[:, None], [0, -1])
    return np.unique(shapely.get_coordinates(first_and_last), axis=0)


def heal(lines: Any, ends: Floats, gap_m: float, *, join_crossings: bool) -> Healed:
    """Join some ends to the lines near them, and lines to each other where they cross.

    Parameters
    ----------
    lines
        An array of single lines, in longitude and latitude.
    ends
        The longitudes and latitudes to join from, of shape (ends, 2).
    gap_m
        How far an end may lie from a line that it is joined to.
    join_crossings
        False leaves crossings as they are.
    """
    coordinates, line_of_vertex = shapely.get_coordinates(lines, return_index=True)
    first_vertex = segment_starts(line_of_vertex)
    plane = plane_for(lines)
    xy_km = plane.xy_km(coordinates)
    segments = shapely.linestrings(np.stack([xy_km[first_vertex], xy_km[first_vertex + 1]], axis=1))
    tree = shapely.STRtree(segments)

    at_gaps, connectors = _close_gaps(tree, line_of_vertex[first_vertex], plane, ends, gap_m)
    crossing_pairs = _crossing_pairs(tree) if join_crossings else np.zeros((2, 0), np.intp)
    junctions = _concatenate(at_gaps, *_crossing_junctions(segments, crossing_pairs, plane))

    # Several junctions on one segment must go in by their distance along it.
    km_along = shapely.line_locate_point(segments[junctions.segment], junctions.points)
    order = np.lexsort((km_along, junctions.segment))
    vertex_before = first_vertex[junctions.segment[order]]
    healed_lines = shapely.linestrings(
        np.insert(coordinates, vertex_before + 1, junctions.lon_lat[order], axis=0),
        indices=np.insert(line_of_vertex, vertex_before + 1, line_of_vertex[vertex_before]),
    )
    return Healed(healed_lines, connectors, n_crossings=crossing_pairs.shape[1])


def _close_gaps(
    tree: shapely.STRtree, line_of_segment: Ints, plane: LocalPlane, ends: Floats, gap_m: float
) -> tuple[_Junctions, Any]:
    """The junction at the nearest point of each line that an end is joined to, and the connectors to those points."""
    end_points = shapely.points(plane.xy_km(ends))
    end, segment = _nearest_segments(tree, line_of_segment, end_points, gap_m / METRES_PER_KM)
    across_gap = shapely.shortest_line(end_points[end], tree.geometries[segment])
    points = shapely.get_point(across_gap, 1)

    from_lon_lat = ends[end]
    to_lon_lat = plane.lon_lat(shapely.get_coordinates(points))
    is_touching = np.abs(to_lon_lat - from_lon_lat).max(axis=1, initial=0) < _TOUCHING_DEGREES
    to_lon_lat[is_touching] = from_lon_lat[is_touching]  # exactly, so that the two lines share the vertex
    connectors = shapely.linestrings(np.stack([from_lon_lat, to_lon_lat], axis=1)[~is_touching])
    return _Junctions(segment, points, to_lon_lat), connectors


def _nearest_segments(
    tree: shapely.STRtree, line_of_segment: Ints, end_points: Any, gap_km: float
) -> tuple[Ints, Ints]:
    """Pair each end with the nearest segment of each of the few nearest lines. Its own is among them, harmlessly."""
    end, segment = tree.query(end_points, "dwithin", distance=gap_km + _GAP_TOLERANCE_KM)
    distance_km = shapely.distance(end_points[end], tree.geometries[segment])
    nearest_first = np.lexsort((distance_km, end))
    end = end[nearest_first]
    segment = segment[nearest_first]

    n_lines = line_of_segment.max() + 1
    end_and_line = end * n_lines + line_of_segment[segment]  # one number for each pair of the two
    _, first_of_each_line = np.unique(end_and_line, return_index=True)
    first_of_each_line.sort()
    end = end[first_of_each_line]
    segment = segment[first_of_each_line]

    rank = np.arange(len(end)) - np.searchsorted(end, end)  # 0 for the nearest line to each end
    is_kept = rank <= _LINES_JOINED_PER_END
    return end[is_kept], segment[is_kept]


def _crossing_pairs(tree: shapely.STRtree) -> Ints:
    """Each pair of segments that cross, once. The shape is (2, crossings)."""
    pairs = tree.query(tree.geometries, "crosses")
    return pairs[:, pairs[0] < pairs[1]]


def _crossing_junctions(segments: Any, pairs: Ints, plane: LocalPlane) -> tuple[_Junctions, _Junctions]:
    """The junctions on the first segment of each crossing pair, and those on the second."""
    first, second = pairs
    points = shapely.centroid(shapely.intersection(segments[first], segments[second]))
    lon_lat = plane.lon_lat(shapely.get_coordinates(points))
    return _Junctions(first, points, lon_lat), _Junctions(second, points, lon_lat)


def _concatenate(*groups: _Junctions) -> _Junctions:
    return _Junctions(
        segment=np.concatenate([group.segment for group in groups]),
        points=np.concatenate([group.points for group in groups]),
        lon_lat=np.vstack([group.lon_lat for group in groups]),
    )
