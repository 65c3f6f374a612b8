"""Statistics that go by code, joined to the outlines or points that the codes stand for."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import shapely

from spatialh2.common.array_types import Bools, Floats
from spatialh2.common.errors import InputError, listed
from spatialh2.common.geodesy import LON_LAT, km_between
from spatialh2.inputs.layers.cleaning import with_shapes
from spatialh2.inputs.layers.codes import CodeBook, comparable, paired
from spatialh2.inputs.layers.nesting import OUTLINE_CODE, ROUNDING_SHARE
from spatialh2.inputs.tables.cells import as_texts, written_cells
from spatialh2.inputs.tables.table import Table
from spatialh2.inputs.tables.total_rows import totals_among
from spatialh2.scenario import Join

_MOST_CODES_NAMED = 4
# Eurostat's codes for groups of countries, such as EU27_2020.
_GROUP_OF_COUNTRIES = re.compile(r"(?:eu|ea|eea|efta)(?:\d\d.*|_.*)?")
# A code that starts with those of the regions around it: DE, DE1, DE11. It is a country and up to three signs.
_NUTS_CODE = re.compile(r"[a-z]{2}(?:[0-9a-z]{1,3})?")
# Features that share a code, and differ in their other text, are one place only if they lie this near (assumed).
# More lets namesakes pass for parts. Less refuses a county whose islands have names of their own.
_MOST_KM_BETWEEN_PARTS = 100


def joined(table: Table, outlines: Table, join: Join, amount_column: str | None) -> Table:
    """Give each row the shape of its outline, and those of the outline's columns that the table lacks.

    Rows without an outline are left out, with a note of their codes and amounts.

    Parameters
    ----------
    outlines
        In longitude and latitude, before `join.where` is applied.
    """
    own_codes = _outline_codes(outlines, join)
    book = CodeBook(own_codes)
    stated_codes = _stated_codes(table, join, book)
    codes = np.array([book.look_up(code) for code in stated_codes], object)
    is_matched = codes != ""
    if not is_matched.any():
        raise InputError(_no_match(table, outlines, stated_codes, own_codes))

    outlines = outlines.with_column(OUTLINE_CODE, own_codes).matching(join.where)
    table = table.with_column(OUTLINE_CODE, np.where(is_matched, codes, stated_codes))
    table = _naming_codes(table)
    is_total = _totals_without_outline(table, join, amount_column, is_matched)
    if _are_nuts_codes(own_codes):
        is_total |= _is_held_by_others(table.frame[OUTLINE_CODE].to_numpy(), np.nan_to_num(table.amounts()), is_matched)
    table = _without_unmatched(table, is_matched, is_total)
    table = _with_wanted_outlines(table, outlines)
    places = _one_for_each_code(outlines, set(table.frame[OUTLINE_CODE]))
    outlines.record.facts["rows_used"] = len(places)

    of_rows = places.loc[table.frame[OUTLINE_CODE]].set_axis(table.frame.index)
    lacking = [name for name in of_rows.columns if name != "geometry" and not _has_column(table, name)]
    table = replace(table, frame=pd.concat([pd.DataFrame(table.frame), of_rows[lacking]], axis=1))
    return with_shapes(table, of_rows["geometry"].to_numpy(), LON_LAT)


def _has_column(table: Table, name: str) -> bool:
    return str(name).casefold() in {str(own).casefold() for own in table.frame.columns}


def _outline_codes(outlines: Table, join: Join) -> np.ndarray:
    parts = [comparable(outlines.texts(name, f"{outlines.record.section}.to")) for name in join.to or join.on]
    return parts[0] if len(parts) == 1 else paired(parts)


def _stated_codes(table: Table, join: Join, book: CodeBook) -> np.ndarray:
    parts = [comparable(table.texts(name, f"{table.record.section}.join.on")) for name in join.on]
    if len(parts) == 1:
        return parts[0]
    return book.whole_codes(parts) if len(join.to) == 1 else paired(parts)


def _no_match(table: Table, outlines: Table, stated_codes: np.ndarray, own_codes: np.ndarray) -> str:
    stated = listed(map(repr, pd.unique(stated_codes)), _MOST_CODES_NAMED)
    own = listed(map(repr, pd.unique(own_codes)), _MOST_CODES_NAMED)
    return (
        f"{table.label}: none of its codes ({stated}) is among those of {outlines.label} ({own}). Check "
        f"{table.record.section}.join.on and join.to. A code that is split over columns needs them all in `on`."
    )


def _naming_codes(table: Table) -> Table:
    """Have messages give each row's code beside its number."""
    codes = table.frame[OUTLINE_CODE]
    return replace(table, name_row=lambda row: f"{row} ({codes[row].upper()})" if codes[row] else str(row))


def _are_nuts_codes(codes: np.ndarray) -> bool:
    distinct = set(codes) - {""}
    return all(map(_NUTS_CODE.fullmatch, distinct)) and not all(code.isalpha() for code in distinct)


def _totals_without_outline(table: Table, join: Join, amount_column: str | None, is_matched: Bools) -> Bools:
    """Which of the unmatched rows are totals, such as those of states among counties, or hold nothing."""
    is_group = np.array([bool(_GROUP_OF_COUNTRIES.fullmatch(code)) for code in table.frame[OUTLINE_CODE]])
    is_total = is_group | totals_among(table, amount_column, ~is_matched & ~is_group) | (table.amounts() == 0)
    # A state's total also takes in its unmatched rows, such as that of its "other counties". A country's comes last.
    state = pd.factorize(table.texts(join.on[0], ""))[0]
    for group in state, np.zeros_like(state):
        amounts = np.where(is_total & ~is_matched, 0, np.nan_to_num(table.amounts()))
        is_half = np.isclose(2 * amounts, np.bincount(group, amounts)[group], rtol=ROUNDING_SHARE / 2, atol=0)
        is_total |= is_half & (amounts > 0) & (np.bincount(group, is_matched & (amounts > 0))[group] > 1)
    return is_total & ~is_matched


def _without_unmatched(table: Table, is_matched: Bools, is_total: Bools) -> Table:
    """Leave out the rows that have no outline. Those whose amounts other rows hold too are told from the rest."""
    table = table.without(is_total, "no outline, and nothing that other rows do not hold too", is_repeat=True)
    is_lost = ~is_matched[~is_total]
    amounts = np.nan_to_num(table.amounts())
    remark = f"That is {amounts[is_lost].sum() / amounts.sum():.2%} of the table." if amounts.any() else ""
    if (table.frame[OUTLINE_CODE] == "").any():
        remark += " A row needs its whole code, even below a merged cell."
    return table.without(is_lost, "no outline has the code", remedy=remark.strip())


def _is_held_by_others(codes: np.ndarray, amounts: Floats, is_matched: Bools) -> Bools:
    """Which unmatched regions lie within a matched one that has an amount, or are the sum of their own parts."""
    amount_by_code = pd.Series(amounts).groupby(codes).sum()
    matched = set(codes[is_matched & (amounts > 0)])
    parts_by_code = amount_by_code.groupby(lambda code: code[:-1]).sum()

    def is_held(code: str) -> bool:
        if any(code[:length] in matched for length in range(1, len(code))):
            return True
        own = amount_by_code[code]
        return bool(code and own > 0 and parts_by_code.get(code, 0) >= (1 - ROUNDING_SHARE) * own)

    held = [code for code in set(codes[~is_matched]) if is_held(code)]
    return pd.Series(codes).isin(held).to_numpy()


def _with_wanted_outlines(table: Table, outlines: Table) -> Table:
    """Pass over the rows whose outlines `join.where` leaves out, with a note, since a level may lack a country."""
    is_wanted = table.frame[OUTLINE_CODE].isin(outlines.frame[OUTLINE_CODE]).to_numpy()
    key = f"{outlines.record.section}.where"
    if not is_wanted.any():
        raise InputError(f"{table.label}: no row's outline is among those of {key}. Check it.")
    if not is_wanted.all():
        how_much = table.how_much(table.amounts(~is_wanted))
        table.record.note(f"passed over {table.rows(~is_wanted)}: not among the outlines of {key}{how_much}.")
    return table.only(is_wanted)


def _one_for_each_code(outlines: Table, codes: set[str]) -> pd.DataFrame:
    """The outlines with these codes, by code. Features that share one are put together."""
    frame = pd.DataFrame(outlines.frame)
    frame = frame[frame[OUTLINE_CODE].isin(codes)]
    places = frame.drop_duplicates(OUTLINE_CODE).set_index(OUTLINE_CODE)
    shapes = places["geometry"].to_numpy().copy()
    in_parts = frame[frame[OUTLINE_CODE].duplicated(keep=False)].groupby(OUTLINE_CODE)
    for code, parts in in_parts:
        _require_one_place(outlines, str(code), parts)
        shapes[places.index.get_loc(code)] = shapely.union_all(shapely.make_valid(parts["geometry"].to_numpy()))
    if in_parts.ngroups:
        named = listed((str(code).upper() for code in in_parts.groups), _MOST_CODES_NAMED)
        outlines.record.note(f"features that share a code are taken as parts of one place: {named}.")
    return places.assign(geometry=shapes)


def _require_one_place(outlines: Table, code: str, parts: pd.DataFrame) -> None:
    """Refuse namesakes, such as the counties called Washington."""
    shapes: Any = parts["geometry"].to_numpy()
    west, south, east, north = shapely.total_bounds(shapely.point_on_surface(shapes))
    if km_between(np.array([west, south]), np.array([east, north])) <= _MOST_KM_BETWEEN_PARTS:
        return
    text_columns = [(name, cells) for name, cells in parts.items() if (written_cells(cells) != "").any()]
    differing = [name for name, cells in text_columns if as_texts(cells).nunique() > 1]
    if differing or not shapely.area(shapes).any():
        is_named = outlines.frame.index.isin(parts.index)
        example = f" They differ in {listed(map(repr, differing), _MOST_CODES_NAMED)}." if differing else ""
        raise InputError(
            f"{outlines.label}, {outlines.rows(is_named)}: {code.upper()!r} names several places.{example} Join on a "
            f"unique code, add a column such as the state to `on` and `to`, or set {outlines.record.section}.where."
        )
