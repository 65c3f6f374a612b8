"""Regions that lie within regions, as the levels of official statistics do. Each amount is counted once.

A region's amount includes those of the regions within it. So it is left out if they add up to it, and else it keeps
only the rest, on the land that they do not cover. The finest figures are used, and the totals stay as published.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely

from spatialh2.common.array_types import Bools, Floats, Ints
from spatialh2.common.geodesy import made_valid, plane_for
from spatialh2.inputs.layers.overlaps import Overlaps, find_overlaps, land_outside
from spatialh2.inputs.tables.table import Table

OUTLINE_CODE = "joined outline"  # the column that a join adds
# Parts that come this near to their whole differ from it only by rounding (assumed). More would lose real remainders.
ROUNDING_SHARE = 0.002
# One polygon is within another if this share of it is. Less forgives coarser outlines, and takes more overlaps for it.
_LEAST_SHARE_WITHIN = 0.9
_LEAST_SHARE_WITHIN_BY_CODE = 0.5  # if its code starts with the other's
# Without such codes, a polygon includes several within it if they hold this share of its amount (assumed). With less,
# they may be sources of their own, and all are counted.
_LEAST_SHARE_EXPLAINED = 0.5
_MOST_SHARE_EXPLAINED = 1.05  # coarse rounding can put them over
# The rest goes on the uncovered land only if it then lies at most this many times as thick as in the whole region
# (assumed). Otherwise it is likelier to be a withheld crop of the covered parts, and goes on the whole.
_MOST_CONCENTRATION = 4
_NO_WHOLE = -1


class _Nests(NamedTuple):
    """How the places lie within each other."""

    whole: Ints  # the smallest place around each
    by_code: Bools  # whether the codes bear that out
    parts_first: Ints  # the places, each before any around it


def with_amounts_counted_once(table: Table, place: Ints, amount_columns: Sequence[str]) -> Table:
    """Take the amounts of regions out of those of the regions around them. Other overlaps get a note.

    Parameters
    ----------
    place
        One number from 0 for all the rows of one outline.
    amount_columns
        The column that decides, and then any others that add up as it does.
    """
    row_amounts = np.nan_to_num(table.values(amount_columns[0], key="")).clip(min=0)
    first_rows = np.unique(place, return_index=True)[1]
    shapes = table.frame.geometry.to_numpy()[first_rows]
    amounts = np.asarray(np.bincount(place, row_amounts), float)
    counted = np.flatnonzero((amounts > 0) & (shapely.area(shapes) > 0))
    plane = plane_for(shapes)
    flat = made_valid(plane.project(shapes[counted]))
    overlaps = find_overlaps(flat, table)
    if not len(overlaps.larger):
        return table

    codes = table.frame[OUTLINE_CODE].to_numpy()[first_rows[counted]] if OUTLINE_CODE in table.frame else None
    nests = _find_nests(overlaps, shapely.area(flat), codes)
    share_kept = np.ones(len(shapes))
    share_kept[counted] = _shares_kept(nests, amounts[counted])
    _mention_other_overlaps(table, place, counted, overlaps, share_kept[counted])

    shapes = shapes.copy()
    for whole in np.flatnonzero((share_kept[counted] > 0) & (share_kept[counted] < 1)):
        [rest] = land_outside(flat[[whole]], flat[None, nests.whole == whole])
        least_area = flat[whole].area * share_kept[counted[whole]] / _MOST_CONCENTRATION
        if rest is not None and rest.area >= least_area:
            shapes[counted[whole]] = plane.unproject([rest])[0]
    table = _with_rests(table, share_kept[place], shapes[place], amount_columns)
    remedy = "keep_repeats = true counts every level."
    return table.without(share_kept[place] == 0, "a total of the regions nested in it", is_repeat=True, remedy=remedy)


def _find_nests(overlaps: Overlaps, areas: Floats, codes: np.ndarray | None) -> _Nests:
    part, whole, share = overlaps
    by_code = np.zeros(len(part), bool)
    sizes = areas.copy()
    if codes is not None:
        # A region may be its own only part, with the same outline, and then only the codes tell which is which.
        is_reversed = _starts_with(codes[whole], codes[part])
        part, whole = np.where(is_reversed, [whole, part], [part, whole])
        by_code = _starts_with(codes[part], codes[whole]) & (share >= _LEAST_SHARE_WITHIN_BY_CODE)
        for pair in sorted(np.flatnonzero(by_code), key=lambda pair: -len(codes[part[pair]])):
            sizes[whole[pair]] = max(sizes[whole[pair]], np.nextafter(sizes[part[pair]], np.inf))

    is_within = (by_code | (share >= _LEAST_SHARE_WITHIN)) & (sizes[part] <= sizes[whole])
    pairs = pd.DataFrame({"part": part, "whole": whole, "by_code": by_code, "size": sizes[whole]})[is_within]
    nearest = pairs.sort_values("size", kind="stable").drop_duplicates("part")
    nests = _Nests(np.full(len(areas), _NO_WHOLE), np.zeros(len(areas), bool), np.argsort(sizes, kind="stable"))
    nests.whole[nearest["part"]] = nearest["whole"]
    nests.by_code[nearest["part"]] = nearest["by_code"]
    return nests


def _starts_with(codes: np.ndarray, starts: np.ndarray) -> Bools:
    return np.array([code.startswith(start) for code, start in zip(codes, starts, strict=True)], bool)


def _shares_kept(nests: _Nests, amounts: Floats) -> Floats:
    """The share of each place's amount that no place within it holds too."""
    has_whole = nests.whole != _NO_WHOLE
    n_parts = np.bincount(nests.whole[has_whole], minlength=len(amounts))
    n_parts_by_code = np.bincount(nests.whole[nests.by_code], minlength=len(amounts))
    within = np.zeros(len(amounts))
    share_kept = np.ones(len(amounts))
    for place in nests.parts_first:
        explained = within[place] / amounts[place]
        is_sure = 0 < n_parts_by_code[place] == n_parts[place]
        is_likely = n_parts[place] > 1 and _LEAST_SHARE_EXPLAINED <= explained <= _MOST_SHARE_EXPLAINED
        if abs(explained - 1) <= ROUNDING_SHARE:
            share_kept[place] = 0
        elif is_sure or is_likely:
            share_kept[place] = max(1 - explained, 0)
        if has_whole[place]:
            within[nests.whole[place]] += within[place] + share_kept[place] * amounts[place]
    return share_kept


def _mention_other_overlaps(table: Table, place: Ints, counted: Ints, overlaps: Overlaps, share_kept: Floats) -> None:
    both_stay_whole = (share_kept[overlaps.smaller] == 1) & (share_kept[overlaps.larger] == 1)
    overlapping = counted[np.append(overlaps.smaller[both_stay_whole], overlaps.larger[both_stay_whole])]
    is_named = np.isin(place, overlapping)
    if is_named.any():
        how_much = table.how_much(table.amounts(is_named))
        table.record.note(
            f"{table.rows(is_named)}: the polygons overlap, and all are counted{how_much}. If one includes another, "
            f"keep one level with {table.record.section}.where."
        )


def _with_rests(table: Table, share_kept: Floats, shapes: Any, amount_columns: Sequence[str]) -> Table:
    """Lower the amounts of the rows that keep only a part, and give them these shapes."""
    keeps_part = (share_kept > 0) & (share_kept < 1)
    if not keeps_part.any():
        return table
    before = table.amounts(keeps_part)
    for name in amount_columns:
        table = table.with_column(name, table.numbers(name, table.record.section) * np.where(keeps_part, share_kept, 1))
    rests = table.amounts(keeps_part)
    table.list_left_out(keeps_part, "what the regions nested in it hold too", before - rests, is_repeat=True)
    table.record.note(
        f"{table.rows(keeps_part)}: the regions nested in it do not add up to it, so it keeps the rest"
        f"{table.how_much(rests)}."
    )
    return table.with_column("geometry", shapes)
