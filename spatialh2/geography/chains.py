"""Single-linkage clustering cut at one distance: two shapes share a group if a chain of near neighbours joins them.

A million cells of 100 m have billions of near pairs, so the pairs are never listed. Points are put in squares so small
that all in one square are linked, and only neighbouring squares that are not yet in one group are compared point by
point. This is the grid algorithm for DBSCAN, and it is exact.
"""

import numpy as np
import pandas as pd
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from spatialh2.common.array_types import Floats, Ints

# A millimetre stands in for a distance of zero, which would give the squares no size.
_LEAST_KM = 1e-6
# With sides of the linking distance over the root of two, linked points lie at most this many squares apart.
_SQUARES_APART = 2
# So many pairs of squares are compared at a time. More take more memory, and fewer take more passes.
_PAIRS_PER_BATCH = 200_000
# Polygons are compared in blocks of at least this width. Smaller blocks are quicker to compare, but there are more.
_LEAST_BLOCK_KM = 1.0


def chain_points(xy_km: Floats, within_km: float, kind: Ints | None = None) -> Ints:
    """A group number for each point. If `kind` is given, only points of one kind are linked."""
    within_km = max(within_km, _LEAST_KM)
    kind = np.zeros(len(xy_km), np.intp) if kind is None else kind
    side_km = within_km / np.sqrt(2)
    square = square_numbers(xy_km, side_km, kind)
    first_point = first_of_each(square)

    # Kinds are set apart along a third axis.
    addresses = np.column_stack([np.floor(xy_km[first_point] / side_km), kind[first_point] * (_SQUARES_APART + 1)])
    pairs = KDTree(addresses).query_pairs(_SQUARES_APART, p=np.inf, output_type="ndarray")

    # One point of each square settles most pairs.
    group = np.arange(len(first_point))
    x_km, y_km = xy_km[first_point].T
    one, other = pairs.T
    group = joined(group, pairs[np.hypot(x_km[one] - x_km[other], y_km[one] - y_km[other]) <= within_km])

    has_more_points = np.bincount(square) > 1
    pairs = pairs[has_more_points[one] | has_more_points[other]]
    while True:
        pairs = pairs[group[pairs[:, 0]] != group[pairs[:, 1]]]
        if not len(pairs):
            return group[square]
        batch = pairs[:_PAIRS_PER_BATCH]
        pairs = pairs[_PAIRS_PER_BATCH:]
        group = joined(group, _linked_squares(xy_km, square, batch, within_km))


def chain_shapes(shapes_km: np.ndarray, within_km: float) -> Ints:
    """A group number for each shape. Distances are from edge to edge."""
    vertices_km, shape_of_vertex = shapely.get_coordinates(shapes_km, return_index=True)
    corner_km = vertices_km[first_of_each(shape_of_vertex)]
    # Two shapes are no farther apart than any two of their vertices, so this finds true links, though not all.
    group = chain_points(corner_km, within_km)

    block = square_numbers(corner_km, max(within_km, _LEAST_BLOCK_KM), group)
    group_of_block = group[first_of_each(block)]
    bounds = pd.DataFrame(shapely.bounds(shapes_km)).groupby(block).agg({0: "min", 1: "min", 2: "max", 3: "max"})
    boxes = shapely.box(*bounds.to_numpy().T)
    widened_boxes = shapely.box(*(bounds.to_numpy() + within_km * np.array([-1, -1, 1, 1])).T)
    one, other = shapely.STRtree(boxes).query(widened_boxes)
    pairs = np.column_stack([one, other])[group_of_block[one] < group_of_block[other]]

    members = np.flatnonzero(np.isin(block, pairs))
    members = members[np.argsort(block[members], kind="stable")]
    collections = np.full(len(boxes), None, object)
    if len(members):
        shapely.geometrycollections(shapes_km[members], indices=block[members], out=collections)
    is_linked = shapely.dwithin(collections[pairs[:, 0]], collections[pairs[:, 1]], within_km)
    return joined(group_of_block, pairs[is_linked])[block]


def joined(group: Ints, pairs: Ints) -> Ints:
    """New group numbers, under which the two items of each pair share a group."""
    n_groups = group.max() + 1
    links = csr_array((np.ones(len(pairs), bool), tuple(group[pairs].T)), shape=(n_groups, n_groups))
    _, new_group = connected_components(links, directed=False)
    return new_group[group]


def square_numbers(xy_km: Floats, side_km: float, *kinds: Ints) -> Ints:
    """A number from 0 for each point's square on a grid. Points that differ in one of `kinds` never share a number."""
    column, row = np.floor(xy_km / side_km).astype(np.int64).T
    return combination_numbers(*kinds, column, row)


def combination_numbers(*keys: np.ndarray) -> Ints:
    """A number from 0 for each distinct combination of the keys, in their sorted order."""
    frame = pd.DataFrame(dict(enumerate(keys)))
    return frame.groupby(list(frame.columns)).ngroup().to_numpy()


def first_of_each(number: Ints) -> Ints:
    """Where each number first comes, from the least number up."""
    return np.unique(number, return_index=True)[1]


def _linked_squares(xy_km: Floats, square: Ints, pairs: Ints, within_km: float) -> Ints:
    """Those pairs of squares in which some point of the one is near enough to some point of the other."""
    # Squares are set apart along a third axis, so that one tree finds the nearest point within any given square.
    spacing_km = 2 * within_km
    is_target = np.isin(square, pairs[:, 1])
    tree = KDTree(np.column_stack([xy_km[is_target], square[is_target] * spacing_km]))
    points = pd.DataFrame({"square": square, "point": np.arange(len(square))})
    asked = pd.DataFrame(pairs, columns=["square", "target"]).merge(points)
    probes = np.column_stack([xy_km[asked["point"]], asked["target"] * spacing_km])
    km, _ = tree.query(probes, distance_upper_bound=np.nextafter(within_km, np.inf))
    return asked.loc[np.isfinite(km), ["square", "target"]].drop_duplicates().to_numpy()
