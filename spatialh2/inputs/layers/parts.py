"""Features that were split into parts, each of which still carries the amount of the whole."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd
import shapely

from spatialh2.common.array_types import Bools, Floats
from spatialh2.inputs.layers.nesting import OUTLINE_CODE
from spatialh2.inputs.tables.cells import normalised_name, written_cells
from spatialh2.inputs.tables.table import Table
from spatialh2.scenario import LayerSettings

# A column that says which place a row is, unless it is about the crop.
_IDENTITY_NAME = re.compile(r"name|id$|code|fips|nuts|county|region|district|province|city|town|place|site|farm")
_CROP_NAME = re.compile(r"crop|feed|kind|type|class|use|commodity|species")
# Any other column of text names places if it has this share of distinct values. With fewer it may be a category.
_LEAST_SHARE_DISTINCT = 0.6
# Amounts with this many significant digits are seldom equal by chance, or because one round figure was given to all.
_TELLING_DIGITS = 4
_TELLING_DIGITS_WITHOUT_NAME = 5
_SAME_NUMBER = 1e-9
_SAME_SIZE = 0.01
_ROWS_SAMPLED = 100


def named_as_identity(table: Table, settings: LayerSettings) -> list[str]:
    """List the columns whose names say that they name or number the places."""
    stated = normalised_name(getattr(settings, "name_column", None))
    return [name for name in _columns(table) if normalised_name(name) == stated or _says_identity(name)]


def _columns(table: Table) -> list[str]:
    columns = table.frame.columns
    return [name for name in columns[~columns.duplicated(keep=False)] if name not in ("geometry", OUTLINE_CODE, "")]


def _says_identity(name: str) -> bool:
    spelling = normalised_name(name)
    return bool(_IDENTITY_NAME.search(spelling)) and not _CROP_NAME.search(spelling)


def with_parts_united(table: Table, settings: LayerSettings, is_alone: Bools, amount_column: str) -> Table:
    """Make one feature again of polygons that share a name and an amount. Where that is in doubt, there is a note.

    `is_alone` says which rows share their shape with no other.
    """
    amounts = table.values(amount_column, key="")
    shapes = table.frame.geometry.to_numpy()
    is_compared = (amounts > 0) & is_alone
    if not pd.Series(amounts[is_compared]).duplicated().any():
        return table

    for name in _name_columns(table, settings, amount_column):
        names = table.texts(name, "").to_numpy()
        rows = np.flatnonzero(is_compared & (names != ""))
        parts = pd.DataFrame({"name": names[rows], "amount": amounts[rows]}, index=rows)
        is_further = np.zeros(len(amounts), bool)
        is_further[rows] = parts.duplicated()
        # If one name has several amounts, it does not stand for one feature.
        if not is_further.any() or parts.duplicated("name").sum() > is_further.sum():
            continue
        sign = f"the same {name} and {amount_column} as an earlier {table.row_word}"
        is_telling = _has_digits(amounts[is_further], _TELLING_DIGITS).all()
        if shapely.area(shapes[is_further]).all() and (is_telling or parts["amount"].nunique() > 1):
            return _united(table, parts, is_further, sign)
        if is_telling or shapely.area(shapes[is_further]).all():
            _mention(table, is_further, sign)
        return table

    # Splitting leaves the parts one after another.
    follows_twin = np.append(False, (amounts[1:] == amounts[:-1]) & is_compared[1:])
    follows_twin[follows_twin] = _has_digits(amounts[follows_twin], _TELLING_DIGITS_WITHOUT_NAME)
    areas = shapely.area(shapes)
    follows_twin &= ~np.isclose(areas, np.roll(areas, 1), rtol=_SAME_SIZE, atol=0)  # cells of a grid may well be equal
    if follows_twin.any():
        _mention(table, follows_twin, f"the same {amount_column} as the polygon before")
    return table


def _name_columns(table: Table, settings: LayerSettings, amount_column: str) -> Iterator[str]:
    by_header = named_as_identity(table, settings)
    yield from (name for name in by_header if name != table.find(amount_column))
    for name in _columns(table):
        texts = written_cells(table.frame[name])
        has_words = texts.head(_ROWS_SAMPLED).astype(object).str.contains(r"[^\W\d]").any()
        is_other = name not in by_header and not _CROP_NAME.search(normalised_name(name))
        if has_words and is_other and texts.nunique() >= _LEAST_SHARE_DISTINCT * len(texts):
            yield name


def _has_digits(amounts: Floats, least_digits: int) -> Bools:
    """Which amounts would change if they were rounded to fewer significant digits than this."""
    step = 10.0 ** (np.floor(np.log10(amounts)) - least_digits + 2)
    return ~np.isclose(amounts, np.round(amounts / step) * step, rtol=_SAME_NUMBER, atol=0)


def _united(table: Table, parts: pd.DataFrame, is_further: Bools, sign: str) -> Table:
    shapes = table.frame.geometry.to_numpy().copy()
    for rows in parts[parts.duplicated("name", keep=False)].groupby("name").groups.values():
        shapes[rows[0]] = shapely.union_all(shapely.make_valid(shapes[rows]))
    remedy = "Its land is joined to that one. keep_repeats = true counts each part."
    table = table.with_column("geometry", shapes)
    return table.without(is_further, f"a part that repeats {sign}", is_repeat=True, remedy=remedy)


def _mention(table: Table, chosen: Bools, sign: str) -> None:
    how_much = table.how_much(table.amounts(chosen))
    table.record.note(
        f"{table.rows(chosen)}: {sign}, and counted again{how_much}. If they are parts of one, dissolve them."
    )
