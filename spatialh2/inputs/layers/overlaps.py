"""Polygons that share land, and the trimming that counts such land once."""

from typing import Any, NamedTuple

import numpy as np
import shapely

from spatialh2.common.array_types import Bools, Floats, Ints
from spatialh2.common.errors import InputError
from spatialh2.common.geodesy import made_valid, plane_for
from spatialh2.inputs.tables.table import Table

# Neighbours that share less of the smaller one are only drawn loosely (assumed). Less would trim nearly every parcel.
_LEAST_SHARE = 0.01
_INTERIORS_MEET = "2********"  # in the nine-intersection model
_MOST_CUTS_IN_TURN = 8  # with more, it is quicker to unite them first
_CORNERS = 4
_SHAPES_PER_BATCH = 2000
# Pairs that may overlap, beyond which comparing them would take minutes.
_PAIRS_ALWAYS_ALLOWED = 500_000
_PAIRS_PER_SHAPE = 20


class Overlaps(NamedTuple):
    """Pairs of polygons that share land, each once. The first of a pair is the smaller."""

    smaller: Ints
    larger: Ints
    share_of_smaller: Floats


def find_overlaps(shapes: Any, table: Table) -> Overlaps:
    """Find the overlaps among valid polygons on a plane. `table` is named in an error."""
    areas = shapely.area(shapes)
    shapes = np.where(areas > 0, shapes, None)
    bounds = shapely.bounds(shapes)
    # Ties are broken by position, so that the order of the rows changes nothing.
    rank = np.lexsort((*bounds.T, areas)).argsort()
    corners = _corners(shapes)
    tree = shapely.STRtree(shapes)
    pairs_left = max(_PAIRS_ALWAYS_ALLOWED, _PAIRS_PER_SHAPE * len(shapes))
    suspects = [np.zeros((2, 0), np.intp)]
    for first in range(0, len(shapes), _SHAPES_PER_BATCH):
        in_batch, larger = tree.query(shapes[first : first + _SHAPES_PER_BATCH])
        pairs = np.array([first + in_batch, larger])
        pairs = pairs[:, rank[pairs[0]] < rank[pairs[1]]]
        pairs = pairs[:, _shared_box_area(bounds[pairs[0]], bounds[pairs[1]]) > _LEAST_SHARE * areas[pairs[0]]]
        pairs = pairs[:, ~_are_cells_side_by_side(corners[pairs[0]], corners[pairs[1]])]
        suspects.append(pairs)
        pairs_left -= pairs.shape[1]
        if pairs_left < 0:
            raise InputError(
                f"{table.label}: its polygons lie over each other many times. Keep one year or level with "
                f"{table.record.section}.where, or set keep_repeats = true to count them all."
            )

    pairs = np.hstack(suspects)
    smaller, larger = pairs[:, shapely.relate_pattern(shapes[pairs[0]], shapes[pairs[1]], _INTERIORS_MEET)]
    share = shapely.area(shapely.intersection(shapes[smaller], shapes[larger])) / areas[smaller]
    counts = share > _LEAST_SHARE
    return Overlaps(smaller[counts], larger[counts], share[counts])


def _shared_box_area(bounds: Floats, other_bounds: Floats) -> Floats:
    south_west = np.maximum(bounds[:, :2], other_bounds[:, :2])
    north_east = np.minimum(bounds[:, 2:], other_bounds[:, 2:])
    return (north_east - south_west).prod(axis=1)


def _corners(shapes: Any) -> Floats:
    """The corners of each quadrilateral, of shape (shapes, 4, 2). They are NaN for any other polygon."""
    corners = np.full((len(shapes), _CORNERS, 2), np.nan)
    has_four = shapely.get_num_coordinates(shapes) == _CORNERS + 1
    corners[has_four] = shapely.get_coordinates(shapes[has_four]).reshape(-1, _CORNERS + 1, 2)[:, :_CORNERS]
    return corners


def _are_cells_side_by_side(corners: Floats, other_corners: Floats) -> Bools:
    """Whether a straight line parts two quadrilaterals. This spares a grid's millions of pairs the slow test."""
    is_parted = np.zeros(len(corners), bool)
    for side in corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 1]:
        normal = side[:, ::-1] * [1, -1]
        own = np.einsum("pcx,px->pc", corners, normal)
        other = np.einsum("pcx,px->pc", other_corners, normal)
        depth = np.minimum(own.max(axis=1), other.max(axis=1)) - np.maximum(own.min(axis=1), other.min(axis=1))
        is_parted |= depth < _LEAST_SHARE / 2 * np.ptp(own, axis=1)
    return is_parted


def land_outside(polygons: Any, others: Any) -> Any:
    """Give what is left of each polygon without its row of `others`, or None where that is only slivers."""
    rests = polygons
    if others.shape[1] > _MOST_CUTS_IN_TURN:
        others = shapely.union_all(others, axis=1)[:, None]
    for cutters in others.T:
        rests = shapely.difference(rests, cutters)
    return np.where(shapely.area(rests) > _LEAST_SHARE * shapely.area(polygons), rests, None)


def with_land_counted_once(table: Table, place: Ints) -> Table:
    """Cut each overlap out of the larger polygon, for a table whose amounts follow from its areas.

    `place` has one number from 0 for all the rows with the same shape.
    """
    shapes = table.frame.geometry.to_numpy()
    plane = plane_for(shapes)
    first_rows = np.unique(place, return_index=True)[1]
    flat = made_valid(plane.project(shapes[first_rows]))
    overlaps = find_overlaps(flat, table)
    if not len(overlaps.larger):
        return table

    rests = np.full(len(flat), None, object)
    in_order = np.argsort(overlaps.larger, kind="stable")
    larger, first, n_smaller = np.unique(overlaps.larger[in_order], return_index=True, return_counts=True)
    for count in np.unique(n_smaller):  # those with equally many are cut together
        has_count = n_smaller == count
        smaller = overlaps.smaller[in_order[first[has_count, None] + np.arange(count)]]
        rests[larger[has_count]] = land_outside(flat[larger[has_count]], flat[smaller])
    is_cut = ~shapely.is_missing(rests[place])
    is_covered = np.isin(place, overlaps.larger) & ~is_cut

    if is_cut.any():
        before = table.amounts(is_cut)
        shapes = shapes.copy()
        shapes[is_cut] = plane.unproject(rests[place[is_cut]])
        table = table.with_column("geometry", shapes)
        excess = before - table.amounts(is_cut)
        reason = "land that another polygon overlaps"
        table.list_left_out(is_cut, reason, excess, is_repeat=True)
        table.record.note(
            f"cut from {table.rows(is_cut)}: {reason}{table.how_much(excess)}. keep_repeats = true counts it twice."
        )
    return table.without(is_covered, "other polygons overlap all its land", is_repeat=True)
