"""Rows that would count one place's amount more than once."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd
import shapely

from spatialh2.common.array_types import Bools, Ints
from spatialh2.common.constants import POLYGON_DIMENSIONS
from spatialh2.common.errors import listed
from spatialh2.inputs.layers.nesting import OUTLINE_CODE, with_amounts_counted_once
from spatialh2.inputs.layers.overlaps import with_land_counted_once
from spatialh2.inputs.layers.parts import named_as_identity, with_parts_united
from spatialh2.inputs.tables.cells import as_texts, normalised_name
from spatialh2.inputs.tables.table import Table
from spatialh2.scenario import Demand, Feedstock, LayerSettings

_KEEP_THEM = "keep_repeats = true keeps them."
_MOST_COLUMNS_NAMED = 3

_YEAR_NAME = re.compile(
    r"(?:(?:crop|harvest|census|survey|data|ref|reference)[ _]?)?(?:year|yr)|time[ _]period|time|"
    r"ann[ée]e|jahr|jaar|a[ñn]o|anno|rok|år"
)
_EARLIEST_YEAR = 1900
_LATEST_YEAR = 2200
# A column that names places has at least this share of distinct values. With fewer it is a category.
_LEAST_SHARE_DISTINCT = 0.5
# People and buyers may well share a rounded position. If this share of the rows do, it is likelier to be a fault.
_LEAST_SHARE_SHARING = 0.2


def without_repeats(table: Table, settings: LayerSettings, amount_column: str | None) -> Table:
    """Count each place's amount once, unless `keep_repeats` is set. Rows that share a place and stay get a note.

    That covers earlier years, rows that come twice, parts that each carry the whole, and polygons that share land.
    """
    place = pd.Series(_place_numbers(table), table.frame.index)
    cost_column = settings.cost_column if isinstance(settings, Feedstock) else None
    figures = [name for name in (amount_column, cost_column) if name and table.find(name)]

    def places() -> Ints:
        return pd.factorize(place[table.frame.index])[0]

    if not settings.keep_repeats:
        table = _of_latest_year(table, settings, places())
        table = _without_copies(table, settings, places(), figures)
    _mention_shared_places(table, settings, places(), figures)
    if settings.keep_repeats:
        return table
    if amount_column and table.find(amount_column) and settings.join is None:
        table = with_parts_united(table, settings, ~_shares_place(places()), amount_column)
    if not _is_polygon(table).any():
        return table

    if amount_column is None:
        return with_land_counted_once(table, places()) if isinstance(settings, Feedstock) else table
    if not table.find(amount_column):
        return table
    amount_columns = [amount_column]
    if isinstance(settings, Demand) and settings.kg_per_day_column:
        amount_columns.append(settings.kg_per_day_column)
    return with_amounts_counted_once(table, places(), amount_columns)


def _place_numbers(table: Table) -> Ints:
    """One number for all the rows with the same shape, or that were joined to the same outline."""
    if OUTLINE_CODE in table.frame:
        return pd.factorize(table.frame[OUTLINE_CODE])[0]
    shapes = table.frame.geometry.to_numpy()
    west, south, east, north = shapely.bounds(shapes).T
    place = pd.factorize((west + east) + 1j * (south + north))[0]
    # Whole shapes are slow to compare, so only those that share their middle with another are.
    is_suspect = (np.bincount(place)[place] > 1) & (shapely.get_type_id(shapes) != shapely.GeometryType.POINT)
    place[is_suspect] = len(place) + pd.factorize(shapely.to_wkb(shapely.normalize(shapes[is_suspect])))[0]
    return pd.factorize(place)[0]


def _is_polygon(table: Table) -> Bools:
    return shapely.get_dimensions(table.frame.geometry.to_numpy()) == POLYGON_DIMENSIONS


def _shares_place(place: Ints) -> Bools:
    return np.bincount(place)[place] > 1


def _attributes(table: Table) -> pd.DataFrame:
    return pd.DataFrame(table.frame).drop(columns=["geometry", OUTLINE_CODE], errors="ignore")


def _columns_in_where(settings: LayerSettings) -> set[str]:
    return {normalised_name(name) for name in settings.where}


def _of_latest_year(table: Table, settings: LayerSettings, place: Ints) -> Table:
    """Keep each place's latest year, unless `where` says which years to read."""
    for name in _attributes(table).columns:
        spelling = normalised_name(name)
        if not _YEAR_NAME.fullmatch(spelling) or spelling in _columns_in_where(settings):
            continue
        years = pd.to_numeric(table.texts(name, "").str.extract(r"(\d{4})", expand=False))
        if years.between(_EARLIEST_YEAR, _LATEST_YEAR).all() and years.nunique() > 1:
            # Each crop that `where` lists is a series of its own.
            series = [place, *(table.texts(key, "where").to_numpy() for key in settings.where)]
            is_earlier = (years < years.groupby(series).transform("max")).to_numpy()
            remedy = f'{table.record.section}.where = {{ "{name}" = {years.max()} }} reads one year alone.'
            if not is_earlier.any() and isinstance(settings, Feedstock):
                table.record.note(f"its rows are of the years {years.min()} to {years.max()}, and all count. {remedy}")
            return table.without(is_earlier, "a repeat of a place from an earlier year", is_repeat=True, remedy=remedy)
    return table


def _without_copies(table: Table, settings: LayerSettings, place: Ints, figures: Sequence[str]) -> Table:
    """Leave out each polygon that comes again with the same figures, and each named row that comes again whole."""
    shares_place = _shares_place(place)
    if not shares_place.any():
        return table
    is_own_polygon = _is_polygon(table) & (settings.join is None)
    polygons = pd.DataFrame({name: table.values(name, key="") for name in figures}, table.frame.index)
    repeats_polygon = polygons.assign(place=place).duplicated().to_numpy() & is_own_polygon

    repeats_row = np.zeros(len(place), bool)
    is_suspect = shares_place & ~is_own_polygon
    cells = [as_texts(column).to_numpy() for _, column in _attributes(table)[is_suspect].items()]
    rows = pd.DataFrame(dict(enumerate([place[is_suspect], *cells])))
    repeats_row[is_suspect] = rows.duplicated()
    is_table_twice = is_suspect.all() and rows.duplicated(keep=False).all() and place.max() > 0
    # Two equal loads from one county are both real, unless the rows name or number them as one.
    is_sure = isinstance(settings, Demand) or is_table_twice
    if repeats_row.any() and not is_sure and not _rows_have_names(table, settings, place, ~repeats_row):
        repeats_row[:] = False

    reason = "a repeat of an earlier polygon" if repeats_polygon.any() else "a repeat of an earlier row"
    return table.without(repeats_polygon | repeats_row, reason, is_repeat=True, remedy=_KEEP_THEM)


def _rows_have_names(table: Table, settings: LayerSettings, place: Ints, is_distinct: Bools) -> bool:
    """Whether a column tells the distinct rows apart by a name or a number of their own."""
    for name in named_as_identity(table, settings):
        texts = table.texts(name, "")
        only_names_outline = settings.join is not None and not _differs_within_places(texts, place)
        if not only_names_outline and texts[is_distinct].nunique() > _LEAST_SHARE_DISTINCT * is_distinct.sum():
            return True
    return False


def _differs_within_places(texts: pd.Series, place: Ints) -> bool:
    return bool(texts.groupby(place).nunique().gt(1).any())


def _mention_shared_places(table: Table, settings: LayerSettings, place: Ints, figures: Sequence[str]) -> None:
    """Note the rows that are added to an earlier one at the same place, and what tells them apart."""
    is_further = pd.Series(place).duplicated().to_numpy()
    if not is_further.any():
        return
    if isinstance(settings, Feedstock):
        is_usual = settings.cost_column is not None  # a row for each price
    else:
        is_usual = is_further.mean() <= _LEAST_SHARE_SHARING
    if is_usual and not _is_polygon(table)[is_further].any():
        compared = pd.DataFrame({name: table.values(name, key="") for name in figures}, table.frame.index)
        is_further = compared.assign(place=place).duplicated().to_numpy() & (table.amounts() > 0)
        if not is_further.any():
            return

    shares_place = _shares_place(place)
    differing = []
    for name, cells in _attributes(table)[shares_place].items():
        is_figure = normalised_name(name) in map(normalised_name, figures)
        if not is_figure and _differs_within_places(as_texts(cells), place[shares_place]):
            differing.append(name)
    if settings.where and _are_told_apart(table, settings, place):
        return

    note = f"{table.rows(is_further)}: a repeat of the place of an earlier {table.row_word}, and both are counted."
    if isinstance(settings, Feedstock) and settings.cost_column:
        note += " Each is a further lot, so an amount must not include what is offered at a lower cost."
    elif differing:
        note += f" They differ in {listed(map(repr, differing), _MOST_COLUMNS_NAMED)}, by which `where` can choose."
    table.record.note(note)


def _are_told_apart(table: Table, settings: LayerSettings, place: Ints) -> bool:
    """Whether the rows of each place differ in what `where` lists, as when several crops are asked for."""
    keys = {name: table.texts(name, "where").to_numpy() for name in settings.where}
    return not pd.DataFrame(keys).assign(place=place).duplicated().any()
