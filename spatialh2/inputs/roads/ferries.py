"""Joining ferries to the roads.

The way on to a quay is often a private or minor road, which the rules, `roads.where` or a download leave out.
"""

from itertools import pairwise
from typing import Any

import numpy as np
import shapely
from shapely.ops import substring

from spatialh2.common.array_types import Bools, Floats, Ints
from spatialh2.common.geodesy import LocalPlane, km_between, positions
from spatialh2.inputs.record import Record
from spatialh2.inputs.roads.network import RoadNetwork, strong_parts

# Both assumed. A longer reach lands more ferries, and invents more roads.
_LONGEST_LANDING_KM = 2.0
QUAY_KM = 1.0  # a piece of road that is shorter than this leads nowhere
# At a terminal the ferries all leave to one side. This is the least length of the mean of their headings.
_LEAST_ONE_SIDEDNESS = 0.5


def with_ferries_landed(roads: RoadNetwork, record: Record) -> RoadNetwork:
    """Join each terminal that no road reaches to the nearest one, and say how the ferries are used."""
    if not roads.is_ferry.any():
        return roads
    record.note(
        f"trucks may take its {roads.length_km[roads.is_ferry].sum():,.0f} km of ferries and shuttle trains, at the "
        "cost of as many km of road, with no fare or wait. Pipelines do not follow them."
    )
    is_through_road = _is_through_road(roads)
    terminals, lon_lat = _terminals(roads)
    is_loose = ~np.isin(terminals, [roads.start[is_through_road], roads.end[is_through_road]])
    if not (is_loose.any() and is_through_road.any()):
        return roads

    plane = LocalPlane(lon_lat[is_loose])
    edges = np.flatnonzero(is_through_road)
    lines = plane.project(roads.lines[edges])
    points = shapely.points(plane.xy_km(lon_lat[is_loose]))
    landed, nearest = shapely.STRtree(lines).query_nearest(points, _LONGEST_LANDING_KM, all_matches=False)
    if not len(landed):
        return roads
    record.note(f"joined {len(landed):,} ferry terminal(s) to a road within {_LONGEST_LANDING_KM:g} km.")
    fraction = np.nan_to_num(shapely.line_locate_point(lines[nearest], points[landed], normalized=True))
    return _with_landings(
        roads, terminals[is_loose][landed], lon_lat[is_loose][landed], edges[nearest], fraction, plane
    )


def _is_through_road(roads: RoadNetwork) -> Bools:
    is_road = ~roads.is_ferry
    piece = strong_parts(roads, is_road, is_two_way=is_road)[is_road]
    is_through_road = is_road.copy()
    is_through_road[is_road] = np.bincount(piece, weights=roads.length_km[is_road])[piece] >= QUAY_KM
    return is_through_road


def _terminals(roads: RoadNetwork) -> tuple[Ints, Floats]:
    """The nodes at which ferries end, and their positions. A node at which a route runs on is none."""
    lines = roads.lines[roads.is_ferry]
    ends = positions(np.concatenate([shapely.get_point(lines, 0), shapely.get_point(lines, -1)]))
    far_ends = np.roll(ends, len(lines), axis=0)
    east, north = (far_ends - ends).T
    heading = np.exp(1j * np.arctan2(north, east * np.cos(np.radians(ends[:, 1]))))

    end_nodes = np.append(roads.start[roads.is_ferry], roads.end[roads.is_ferry])
    nodes, first_end, node_of_end = np.unique(end_nodes, return_index=True, return_inverse=True)
    summed = np.hypot(np.bincount(node_of_end, heading.real), np.bincount(node_of_end, heading.imag))
    is_terminal = summed / np.bincount(node_of_end) > _LEAST_ONE_SIDEDNESS
    return nodes[is_terminal], ends[first_end[is_terminal]]


def _with_landings(
    roads: RoadNetwork, terminals: Ints, lon_lat: Floats, edges: Ints, fractions: Floats, plane: LocalPlane
) -> RoadNetwork:
    """The network with each terminal's edge cut at its fraction, and a straight road from the terminal to the cut."""
    cut_nodes = roads.n_nodes + np.arange(len(terminals))
    added: list[tuple[Any, int, int, float, bool, bool]] = []  # in the order of a network's attributes
    for edge in np.unique(edges):
        [line] = plane.project([roads.lines[edge]])
        on_edge = np.flatnonzero(edges == edge)
        on_edge = on_edge[np.argsort(fractions[on_edge], kind="stable")]
        stops = [
            (roads.start[edge], 0),
            *zip(cut_nodes[on_edge], fractions[on_edge], strict=True),
            (roads.end[edge], 1),
        ]
        for (start, start_fraction), (end, end_fraction) in pairwise(stops):
            xy_km = shapely.get_coordinates(substring(line, start_fraction, end_fraction, normalized=True))
            stretch = shapely.LineString(plane.lon_lat(xy_km if len(xy_km) > 1 else xy_km.repeat(2, axis=0)))
            km = (end_fraction - start_fraction) * roads.length_km[edge]
            added.append((stretch, start, end, km, bool(roads.one_way[edge] and km > 0), False))
        for landing in on_edge:
            [cut] = plane.lon_lat(positions(line.interpolate(fractions[landing], normalized=True)))
            km = float(km_between(lon_lat[landing], cut))
            link = shapely.LineString([lon_lat[landing], cut])
            added.append((link, terminals[landing], cut_nodes[landing], km, False, False))

    old_columns = (roads.lines, roads.start, roads.end, roads.length_km, roads.one_way, roads.is_ferry)
    columns = zip(old_columns, zip(*added, strict=True), strict=True)
    return RoadNetwork(*(np.append(np.delete(old, edges), new) for old, new in columns))
