"""Which pieces of the roads are networks in their own right, and which of them a place joins.

A *piece* is a set of roads that hang together without a ferry. It is a *network* if it serves land of its own, and a
*fragment* if it is short or lies on land that a longer piece serves. A place joins the nearest network that it can
reach over land. Only if there is none does it join a fragment.
"""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from spatialh2.common.array_types import Bools, Floats, Ints
from spatialh2.common.geodesy import km_between, positions
from spatialh2.geography.land import NO_MASS, OPEN_WATER_KM, Land
from spatialh2.inputs.roads.ferries import QUAY_KM
from spatialh2.inputs.roads.network import NO_PART, RoadNetwork, strong_parts

# Assumed. Less makes networks of more small islands, and of more stubs that the edge of an extract has cut off.
_LEAST_NETWORK_KM = 20.0
# How much of a piece must be served for it to be a fragment. Less cuts fewer places off, but gives more of them a long
# leg past their own roads. So more is asked of a piece that is comparable in length to the networks that serve it.
_LEAST_SHARE_SERVED = 0.5
_LEAST_SHARE_SERVED_IF_COMPARABLE = 0.9
_COMPARABLE_SHARE_OF_LENGTH = 0.5
_POINTS_SAMPLED_PER_PIECE = 50
# More points on the roads place the border between two networks' fields more exactly, and take longer.
_MOST_ROAD_POINTS = 100_000
_LEAST_ROAD_POINT_SPACING_KM = 0.1
_POINTS_TRIED_AT_ONCE = 200
_APART_KM = 1e6  # farther than anything on Earth


class Joins(NamedTuple):
    """Where places join the roads, with one entry for each place."""

    edge: Ints  # for a place that joins none, the nearest edge of any network
    aim: Floats  # it joins at the point of that edge which is nearest to this longitude and latitude
    piece: Ints  # numbered from the longest, or NO_PART
    part: Ints  # trucks can go between places with the same number, unless it is NO_PART
    is_across_water: Bools  # it joins none, but only because the roads within reach lie across water


class _Nearest(NamedTuple):
    edge: Ints
    xy_km: Floats
    km: Floats


class _RoadPoints(NamedTuple):
    """Points spread evenly along some edges."""

    xy_km: Floats
    edge: Ints
    mass: Ints
    tree: KDTree


class _Edges:
    """Some edges on the plane, to be searched."""

    def __init__(self, edges: Ints, all_lines: Any, land: Land) -> None:
        self.edges = edges
        self.tree = shapely.STRtree(all_lines[edges])
        self._land = land

    @cached_property
    def box(self) -> Any:
        """The rectangle around them."""
        return shapely.box(*shapely.total_bounds(self.tree.geometries))

    @cached_property
    def points(self) -> _RoadPoints:
        """Points along them, each with its land mass."""
        xy_km, line = _points_along(self.tree.geometries, _MOST_ROAD_POINTS)
        return _RoadPoints(xy_km, self.edges[line], self._land.mass_of(xy_km), KDTree(xy_km, balanced_tree=False))

    def nearest(self, xy_km: Floats) -> _Nearest:
        """The nearest point to each position."""
        points = shapely.points(xy_km)
        _, found = self.tree.query_nearest(points, all_matches=False)
        ends_km = positions(shapely.shortest_line(points, self.tree.geometries[found]))[1::2]
        return _Nearest(self.edges[found], ends_km, np.hypot(*(ends_km - xy_km).T))


class RoadNetworks:
    """The roads, divided into networks and fragments.

    Parameters
    ----------
    usable
        For each edge of `roads`, whether it may be driven on.
    land
        What is known of land and water.
    max_off_road_km
        The longest leg by which a place may join.

    Attributes
    ----------
    piece_of_edge
        Numbered from the longest. A ferry, or an edge that is not usable, has NO_PART.
    piece_km
        The length of each piece.
    part_of_piece
        Trucks can go between pieces that have the same number here, if need be by ferry.
    is_network
        For each piece.
    """

    def __init__(self, roads: RoadNetwork, usable: Bools, land: Land, max_off_road_km: float) -> None:
        self.roads = roads
        self.usable = usable
        self.land = land
        self.max_off_road_km = max_off_road_km
        self._lines = land.plane.project(roads.lines)

        is_road = usable & ~roads.is_ferry
        _, piece = np.unique(strong_parts(roads, is_road, is_two_way=is_road)[is_road], return_inverse=True)
        piece_km = np.bincount(piece, weights=roads.length_km[is_road])
        longest_first = np.argsort(-piece_km, kind="stable")
        self.piece_km = piece_km[longest_first]
        self.piece_of_edge = np.full(len(usable), NO_PART)
        self.piece_of_edge[is_road] = np.argsort(longest_first)[piece]
        self.part_of_piece = np.zeros(len(piece_km), np.intp)
        self.part_of_piece[self.piece_of_edge[is_road]] = strong_parts(roads, usable, usable)[is_road]

        self.is_network = self._find_networks()
        self.is_network_edge = is_road & self.is_network[self.piece_of_edge]
        self._networks = _Edges(np.flatnonzero(self.is_network_edge), self._lines, land)
        self._fragments = _Edges(np.flatnonzero(is_road & ~self.is_network_edge), self._lines, land)

    def join(self, lon_lat: Floats) -> Joins:
        """Find the edge that each place joins."""
        xy_km = self.land.plane.xy_km(lon_lat)
        nearest = self._networks.nearest(xy_km)
        is_near = km_between(lon_lat, self.land.plane.lon_lat(nearest.xy_km)) <= self.max_off_road_km
        is_joined = is_near & ~self._is_over_water(xy_km, nearest.xy_km)

        edge = nearest.edge
        aim = lon_lat.copy()
        for edges, may_be_near in ((self._networks, is_near), (self._fragments, len(self._fragments.edges) > 0)):
            waiting = np.flatnonzero(~is_joined & may_be_near)
            for place, mass in zip(waiting, self.land.mass_of(xy_km[waiting]), strict=True):
                if found := self._dry_way_to(edges, xy_km[place], mass):
                    edge[place], road_xy_km = found
                    aim[place] = self.land.plane.lon_lat(road_xy_km[None])[0]
                    is_joined[place] = True
        piece = np.where(is_joined, self.piece_of_edge[edge], NO_PART)
        part = np.where(is_joined, self.part_of_piece[piece], NO_PART)
        return Joins(edge, aim, piece, part, is_across_water=is_near & ~is_joined)

    def km_to_fragment(self, lon_lat: Floats) -> Floats:
        """How far each place lies from the nearest fragment."""
        if not len(self._fragments.edges):
            return np.full(len(lon_lat), np.inf)
        return self._fragments.nearest(self.land.plane.xy_km(lon_lat)).km

    def network_near(self, xy_km: Floats, mass: Ints) -> Ints:
        """The nearest network to each of very many positions, on its own land mass. It is 0 if that has none."""
        if self.is_network.sum() == 1:
            return np.zeros(len(xy_km), np.intp)
        points = self._networks.points
        has_roads = np.isin(mass, points.mass)
        _, point = self._points_by_mass.query(np.column_stack([xy_km, _APART_KM * mass])[has_roads])
        piece = np.zeros(len(xy_km), np.intp)
        piece[has_roads] = self.piece_of_edge[points.edge[point]]
        return piece

    @cached_property
    def _points_by_mass(self) -> KDTree:
        """The land mass is a third coordinate, which keeps a search on it."""
        points = self._networks.points
        return KDTree(np.column_stack([points.xy_km, _APART_KM * points.mass]), balanced_tree=False)

    def _dry_way_to(self, edges: _Edges, xy_km: Floats, mass: int) -> tuple[int, Floats] | None:
        """The nearest edge, and the point on it, that a place can reach over land. Of fragments, the longest wins."""
        points = edges.points
        near = np.array(points.tree.query_ball_point(xy_km, self.max_off_road_km), np.intp)
        if mass != NO_MASS:
            near = near[np.isin(points.mass[near], [mass, NO_MASS])]
        piece = self.piece_of_edge[points.edge[near]]
        km = np.hypot(*(points.xy_km[near] - xy_km).T)
        near = near[np.lexsort((near, km, np.where(self.is_network[piece], 0, piece)))]

        for first in range(0, len(near), _POINTS_TRIED_AT_ONCE):
            batch = near[first : first + _POINTS_TRIED_AT_ONCE]
            dry = batch[~self._is_over_water(np.tile(xy_km, (len(batch), 1)), points.xy_km[batch])]
            if not len(dry):
                continue
            # The exact nearest point is better than one of the sample, if it will do.
            exact = edges.nearest(xy_km[None])
            is_same_piece = self.piece_of_edge[exact.edge[0]] == self.piece_of_edge[points.edge[dry[0]]]
            if is_same_piece and not self._is_over_water(xy_km[None], exact.xy_km)[0]:
                return int(exact.edge[0]), exact.xy_km[0]
            return int(points.edge[dry[0]]), points.xy_km[dry[0]]
        return None

    def _is_over_water(self, xy_km: Floats, road_xy_km: Floats) -> Bools:
        """A road is on land, however far outside a coarse outline it lies."""
        is_long = np.hypot(*(road_xy_km - xy_km).T) > OPEN_WATER_KM
        return is_long & self.land.crosses_water(xy_km, self.land.ashore(road_xy_km, self.max_off_road_km))

    def _find_networks(self) -> Bools:
        """From the longest piece down, take each that the networks so far do not serve."""
        has_ferry = np.bincount(self.part_of_piece)[self.part_of_piece] > 1
        is_network = np.zeros(len(self.piece_km), bool)
        is_network[0] = True
        candidates = np.flatnonzero(self.piece_km >= np.where(has_ferry, QUAY_KM, _LEAST_NETWORK_KM))
        if not candidates.any():
            return is_network

        networks = [_Edges(np.flatnonzero(self.piece_of_edge == 0), self._lines, self.land)]
        for piece in candidates[candidates > 0]:
            edges = _Edges(np.flatnonzero(self.piece_of_edge == piece), self._lines, self.land)
            # A ferry shows that there is water, and its far side is not cut off.
            has_ferry_to_network = self.part_of_piece[piece] in self.part_of_piece[is_network]
            if has_ferry_to_network or not self._is_served(edges, networks):
                is_network[piece] = True
                networks.append(edges)
        return is_network

    def _is_served(self, piece: _Edges, networks: list[_Edges]) -> bool:
        """Whether most of a piece lies within reach of these networks, on what must be the same land."""
        lines = piece.tree.geometries
        xy_km, _ = _points_along(lines, _POINTS_SAMPLED_PER_PIECE)
        neighbours = [network for network in networks if network.box.distance(piece.box) <= self.max_off_road_km]
        is_served = np.zeros(len(xy_km), bool)
        for network in neighbours:
            nearest = network.nearest(xy_km)
            near = np.flatnonzero(nearest.km <= self.max_off_road_km)
            is_served[near] |= ~self._is_over_water(xy_km[near], nearest.xy_km[near])
        neighbours_km = sum(self.roads.length_km[network.edges].sum() for network in neighbours)
        is_comparable = self.roads.length_km[piece.edges].sum() >= _COMPARABLE_SHARE_OF_LENGTH * neighbours_km
        if is_served.mean() < (_LEAST_SHARE_SERVED_IF_COMPARABLE if is_comparable else _LEAST_SHARE_SERVED):
            return False
        if np.median(self.land.mass_of(xy_km) != NO_MASS):
            return True
        # Nothing shows the land, so any gap that could be open water is taken for it.
        return any(network.tree.query(lines, "dwithin", OPEN_WATER_KM).size for network in neighbours)


def drivable_edges(roads: RoadNetwork) -> Bools:
    """Which edges a truck can drive on and come back from."""
    return strong_parts(roads, np.ones(len(roads.lines), bool), ~roads.one_way) != NO_PART


def _points_along(lines: Any, most_points: int) -> tuple[Floats, Ints]:
    """Points at even steps along lines on the plane, and the line of each."""
    xy_km, line_of_vertex = shapely.get_coordinates(lines, return_index=True)
    step_km = np.hypot(*np.diff(xy_km, axis=0).T)
    step_km[np.diff(line_of_vertex) > 0] = 0
    vertex_km = np.append(0, step_km.cumsum())
    count = int(np.clip(vertex_km[-1] / _LEAST_ROAD_POINT_SPACING_KM, 1, most_points))
    point_km = (np.arange(count) + 0.5) * vertex_km[-1] / count
    points = np.column_stack([np.interp(point_km, vertex_km, axis_km) for axis_km in xy_km.T])
    return points, line_of_vertex[np.searchsorted(vertex_km, point_km)]
