"""The `[[feedstock]]` tables of one source."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from spatialh2.common.array_types import Bools
from spatialh2.drafting import amounts
from spatialh2.drafting.columns import Columns, says, skipping_of_empty, some_of, without_year, year_in
from spatialh2.drafting.crops import (
    CROPLAND_DATA_LAYER,
    EU_CROP_MAP,
    WHEAT,
    Crop,
    CropColumn,
    crop_column,
    crop_named,
    kg_per_bushel,
)
from spatialh2.drafting.entries import Entry, Section, guessed, offered, placeholder, wanted
from spatialh2.drafting.slices import UNIT_COLUMN, slice_of
from spatialh2.drafting.sources import Form, Source
from spatialh2.inputs.places.fields import LARGE_POLYGON_KM2

_LARGEST_PARCEL_KM2 = 5  # the median of a layer. Larger polygons are taken for districts
_SPREAD_KM = 10
_MOST_CLASSES = 255
_MOST_CLASSES_SHOWN = 10
_LEAST_SHARE_OF_CROP_CELLS = 0.01  # a rarer crop is likely a few cells that were classified wrongly
_CROP_MAP = r"\b(cdls?|crops?|cropland|eucropmap|cropmap|classes|landcover|land cover)\b"
_COST_AT_THE_FIELD = r"^(cost|price) per (dry )?tonne$"
_EUROSTAT_MEASURE = "strucpro"
_EUROSTAT_PRODUCTION = "PR"  # the start of its code. It is in thousand tonnes


class Feed(NamedTuple):
    """A table of the scenario, and the shapes of the rows that it reads."""

    section: Section
    shapes: Any


class _Choice(NamedTuple):
    """The part of a source that makes one feedstock."""

    crop: Crop
    kind: Entry
    where: dict[str, list[str]]
    amount_column: str | None


def feeds_of(source: Source, reason: str) -> list[Feed]:
    """A feedstock for each crop that a source holds."""
    if source.columns is None:
        tables = [(entries, source.shapes) for entries in _raster_entries(source)]
        remarks = []
    else:
        crops = None if source.is_fallback else crop_column(source.columns)
        tables = [_layer_entries(source, source.columns, choice, crops) for choice in _choices(source, crops)]
        remarks = _unread_crops(crops)
    feeds: list[Feed] = []
    for (kind, *others), shapes in tables:
        comments = [] if feeds else [source.description, *remarks]
        feeds.append(Feed(Section("feedstock", [kind, *source.entries(reason), *others], comments), shapes))
    return feeds


def crop_of_file(source: Source) -> Crop | None:
    """The crop that a layer or its file is named for."""
    return crop_named(source.layer or "") or crop_named(source.file.path.stem)


def is_of_parcels(source: Source) -> bool:
    """Whether its polygons are as small as fields. They are taken to be if their size is not known."""
    return source.form is Form.POLYGONS and source.typical_km2 <= _LARGEST_PARCEL_KM2


def holds_classes(source: Source) -> bool:
    """Whether a raster's cells look like classes, and not amounts."""
    cells = np.asarray(source.cells)
    if cells.dtype.kind not in "iu" or len(np.unique(cells)) > _MOST_CLASSES:
        return False
    return cells.dtype == np.uint8 or source.is_named(_CROP_MAP) or not crop_of_file(source)


def named_crop_columns(columns: Columns) -> dict[str, Crop]:
    """The columns of amounts that are named for a crop. Of each crop, only the latest and most direct count."""
    latest = {
        without_year(name): name
        for name in sorted(columns.numeric, key=year_in)
        if crop_named(name) and amounts.is_amount(name)
    }
    crops = {name: crop for name in latest.values() if (crop := crop_named(name))}
    if not any(map(amounts.unit_named, crops)) and amounts.unit_named(amounts.mass_column(columns) or ""):
        return {}  # a plain column of tonnes is the amount, and these say something else of the crop
    best = {crop: max(_directness(name) for name in crops if crops[name] is crop) for crop in crops.values()}
    return {name: crop for name, crop in crops.items() if _directness(name) == best[crop]}


def _directness(name: str) -> tuple[bool, bool]:
    """The residue's mass tells the feed best, then the grain's, and then the area."""
    return not amounts.is_area(name), amounts.names_residue(name)


def _kind_of_file(source: Source) -> tuple[Crop, Entry]:
    if crop := crop_of_file(source):
        return crop, guessed("kind", crop.kind, "by the file's name")
    return WHEAT, guessed("kind", WHEAT.kind, "nothing names the crop")


def _yield_of(crop: Crop) -> Entry:
    return guessed("tonnes_per_hectare", crop.tonnes_per_hectare, "an assumed dry yield that can be removed each year")


def _raster_entries(source: Source) -> Iterator[list[Entry]]:
    crop, kind = _kind_of_file(source)
    if not holds_classes(source):
        about = source.file.path.stem
        conversion = amounts.conversion(crop, amounts.unit_named(about), about)
        yield [kind, guessed("cell_values", "per_cell", "each cell holds an amount, and no density"), conversion]
        return

    counts = pd.Series(source.cells).value_counts()
    is_european = source.is_named(r"eu ?crop") or counts.index.max() > np.iinfo(np.uint8).max
    legend = EU_CROP_MAP if is_european else CROPLAND_DATA_LAYER
    title = "the JRC's EU Crop Map" if is_european else "the USDA's Cropland Data Layer"
    known = counts[counts.index.isin(list(legend))]
    if known.empty or not source.is_named(r"\bcdls?\b|cropland|eu ?crop"):
        commonest = ", ".join(map(str, counts.index[:_MOST_CLASSES_SHOWN]))
        question = f"the classes of this crop. The commonest are {commonest}"
        yield [kind, wanted("where", {"value": [int(value) for value in counts.index[:1]]}, question), _yield_of(crop)]
        return
    for grown in dict.fromkeys(legend[value] for value in known.index):
        classes = [value for value in legend if legend[value] is grown and value in known.index]
        if known.loc[classes].sum() >= _LEAST_SHARE_OF_CROP_CELLS * known.sum():
            where = guessed("where", {"value": classes}, f"by the legend of {title}")
            yield [guessed("kind", grown.kind, "by those classes"), where, _yield_of(grown)]


def _choices(source: Source, crops: CropColumn | None) -> Iterator[_Choice]:
    columns = source.columns
    assert columns is not None
    amount_column = None if source.is_fallback else amounts.mass_column(columns)
    if amount_column is None and not is_of_parcels(source):
        amount_column = amounts.area_column(columns)

    if named := named_crop_columns(columns):
        for name, crop in named.items():
            yield _Choice(crop, guessed("kind", crop.kind, "by the column's name"), {}, name)
    elif crops and crops.values_by_crop:
        for crop, values in crops.values_by_crop.items():
            for alike in _by_bushel(crop, _without_overlaps(values), columns):
                where = {crops.name: alike, **_eurostat_measure(columns)}
                yield _Choice(crop, guessed("kind", crop.kind, f"by {crops.name!r}"), where, amount_column)
    elif crops and not crop_of_file(source):
        yield _Choice(WHEAT, wanted("kind", WHEAT.kind, "no value of its crops is known"), {}, amount_column)
    else:
        yield _Choice(*_kind_of_file(source), {}, amount_column)


def _by_bushel(crop: Crop, values: list[str], columns: Columns) -> list[list[str]]:
    """A bushel of oats is far lighter than one of wheat, so each needs a table with a factor of its own."""
    unit_column = columns.first_textual(UNIT_COLUMN)
    texts = [*values, *columns.numeric, *(columns.commonest(unit_column) if unit_column else [])]
    if not any(says(amounts.BUSHELS.words, text) for text in texts):
        return [values]
    by_weight = defaultdict(list)
    for value in values:
        by_weight[kg_per_bushel(crop, value)].append(value)
    return list(by_weight.values())


def _without_overlaps(values: list[str]) -> list[str]:
    """Of statistics such as "WHEAT, WINTER - PRODUCTION, MEASURED IN BU", those that count no grain twice."""
    measured = [value for value in values if amounts.unit_named(value) and amounts.is_amount(value)]
    if not measured:
        return values
    best = next((value for value in measured if not amounts.is_area(value)), measured[0])
    measure = best.rpartition(" - ")[2]
    subjects = {value: value.rpartition(" - ")[0] for value in measured if value.endswith(measure)}
    return [
        value
        for value, subject in subjects.items()
        if not any(subject.startswith(f"{wider},") for wider in subjects.values())
    ]


def _eurostat_measure(columns: Columns) -> dict[str, list[str]]:
    """Eurostat's table holds areas and yields beside the production."""
    name = columns.table.find(_EUROSTAT_MEASURE)
    codes = [code for code in columns.commonest(name) if code.startswith(_EUROSTAT_PRODUCTION)] if name else []
    return {name: codes[:1]} if name and codes else {}


def _layer_entries(
    source: Source, columns: Columns, choice: _Choice, crops: CropColumn | None
) -> tuple[list[Entry], Any]:
    entries = [choice.kind]
    is_read = np.ones(source.size, bool)
    for name, values in choice.where.items():
        is_read &= columns.texts(name).isin(values).to_numpy()
    where, is_read, remarks = slice_of(source, is_read, but_for=[crops.name] if crops else [])
    choice = choice._replace(where=choice.where | where)
    if crops and not choice.kind.is_in_force:
        entries.append(placeholder("where", {crops.name: ["?"], **where}, "the crops that give this feed"))
    elif not is_read.all():
        how_many = f"{is_read.sum():,} of the {source.size:,} rows"
        entries.append(guessed("where", choice.where, "; ".join([how_many, *remarks])))
    elif crops and crops.other_values:
        entries.append(offered("where", {crops.name: crops.other_values[:1]}, "without this, every row counts"))

    entries += _amount_entries(source, columns, choice, is_read)
    if choice.amount_column:
        is_read &= columns.numbers(choice.amount_column) > 0
    if cost := columns.first_numeric(_COST_AT_THE_FIELD):
        entries.append(guessed("cost_column", cost, "taken to be for a dry tonne at the field"))
    elif cost := columns.first_numeric(r"\b(cost|price)\b"):
        entries.append(offered("cost_column", cost, "only if it is for a dry tonne at the field, before the haul"))
    if source.typical_km2 > LARGE_POLYGON_KM2:
        entries.append(guessed("spread_km", _SPREAD_KM, "the polygons are large, so their feed is spread over them"))
    return entries, source.shapes[is_read] if len(source.shapes) else ()


def _amount_entries(source: Source, columns: Columns, choice: _Choice, is_read: Bools) -> list[Entry]:
    name = choice.amount_column
    if name is None and is_of_parcels(source):
        return [_yield_of(choice.crop)]
    if name is None:
        return [wanted("amount_column", "tonnes", "the column with each row's dry tonnes a year")]

    chosen_values = [values[0] for values in choice.where.values()]
    unit_column = columns.first_textual(UNIT_COLUMN)
    stated_units = list(columns.texts(unit_column)[is_read].unique()) if unit_column else []
    if len(stated_units) > 1:
        return [wanted("amount_column", name, f"its rows are in {some_of(stated_units)}. Choose one with `where`")]
    texts = [name, *stated_units, *chosen_values]
    is_eurostat = any(says(_EUROSTAT_MEASURE, key) for key in choice.where)
    unit = amounts.KILOTONNES if is_eurostat else next(filter(None, map(amounts.unit_named, texts)), None)
    return [
        guessed("amount_column", name, "the latest year that is well filled" if name.isdigit() else "by its name"),
        amounts.conversion(choice.crop, unit, about=" ".join([*texts, source.file.path.stem])),
        *skipping_of_empty(columns.numbers(name)[is_read], name),
    ]


def _unread_crops(crops: CropColumn | None) -> list[str]:
    if crops is None or not crops.other_values:
        return []
    return [f"These values of {crops.name!r} are not known as feed: {some_of(crops.other_values)}."]
