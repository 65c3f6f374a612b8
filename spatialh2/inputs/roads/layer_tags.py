"""A layer's columns as OpenStreetMap's tags, whether it comes from GDAL, Geofabrik, Overture or a road agency."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from spatialh2.inputs.roads import overture
from spatialh2.inputs.roads.tags import NO_ROAD, PATHS, TAG_KEYS, is_road_class, is_yes, words
from spatialh2.inputs.tables.table import Table

_SHAPEFILE_NAME_LENGTH = 10
_OTHER_NAMES = {
    "fclass": "highway",  # Geofabrik
    "onewaydir": "oneway",
    "dirtravel": "oneway",
    "weightlimit": "maxweight",
    "heightlimit": "maxheight",
}
# GDAL puts the tags that have no column into one of these, as "hgv"=>"no","maxweight"=>"3.5", or as JSON.
_TAG_LIST_COLUMNS = ("other_tags", "all_tags")
_LISTED_TAG = re.compile(r'"(?P<key>[^"]+)"\s*(?:=>|:)\s*"(?P<value>(?:[^"\\]|\\.)*)"')
# Columns in which an agency may say what kind of line a row is.
_KIND_COLUMNS = ("class", "type", "featurecla", "road_type", "roadtype", "highway", "fclass")
_FERRY_WORD = re.compile(r"(car |vehicle )?ferry( route| crossing)?")

MutableTags = dict[str, Any]


class LayerTags(NamedTuple):
    """What a layer's columns say."""

    tags: list[MutableTags]  # for each row
    is_from_osm: bool  # directly, or by way of Overture


def layer_tags(table: Table) -> LayerTags:
    """Give each row the tags that its cells stand for."""
    tags: list[MutableTags] = [{} for _ in range(len(table.frame))]
    has_tag_list = _add_listed_tags(table, tags)
    for key, column in _tag_columns(table).items():
        for row, cell in _filled_cells(table, column):
            tags[row][key] = cell

    if overture.is_overture(table):
        overture.add_tags(table, tags)
        return LayerTags(tags, is_from_osm=True)

    classes = {str(row_tags["highway"]) for row_tags in tags if "highway" in row_tags}
    has_road_classes = any(is_road_class(word) for value in classes for word in words(value))
    is_from_osm = has_road_classes or has_tag_list or bool(classes and table.find("osm_id"))
    if is_from_osm:
        for row_tags in tags:
            if not words(row_tags.get("highway")):
                row_tags["highway"] = NO_ROAD
    else:
        _read_as_agency_layer(table, tags)
    _mark_ferries(table, tags)
    return LayerTags(tags, is_from_osm)


def _squeezed(name: object) -> str:
    """A name without its case and punctuation, since formats change both."""
    return re.sub("[^a-z0-9]", "", str(name).lower())


def _tag_columns(table: Table) -> dict[str, str]:
    """The column that holds each key. One that has the key's own name comes first."""
    # Where several keys are cut to one name, the shortest is meant.
    longest_first = sorted(TAG_KEYS, key=lambda key: (-len(key), key))
    key_by_name = {_squeezed(key[:_SHAPEFILE_NAME_LENGTH]): key for key in longest_first}
    key_by_name |= {_squeezed(key): key for key in TAG_KEYS} | _OTHER_NAMES
    columns = {key_by_name[_squeezed(name)]: name for name in table.frame if _squeezed(name) in key_by_name}
    return {key: table.find(key) or name for key, name in columns.items()}


def _filled_cells(table: Table, column: str) -> Iterator[tuple[int, Any]]:
    """The position and the cell of each row that has anything in a column."""
    cells: pd.Series = table.frame[column].reset_index(drop=True).dropna()
    return zip(cells.index.tolist(), cells.tolist(), strict=True)


def _add_listed_tags(table: Table, tags: list[MutableTags]) -> bool:
    """Add the tags from GDAL's list of them, and say whether the layer has one."""
    column = table.find(*_TAG_LIST_COLUMNS)
    if column is None:
        return False
    for row, cell in _filled_cells(table, column):
        pairs = cell.items() if isinstance(cell, dict) else _LISTED_TAG.findall(str(cell))
        tags[row] |= {key: str(value).replace('\\"', '"') for key, value in pairs if key in TAG_KEYS and value}
    return True


def _read_as_agency_layer(table: Table, tags: list[MutableTags]) -> None:
    """Keep to what the columns must mean in a layer that has its own classes of road."""
    # An agency's ACCESS tells of junctions, as a rule: "No" or "Full" control of them.
    is_access_a_right = "access" in table.frame
    for row_tags in filter(None, tags):
        for key in ("highway", "area", "railway", "waterway", "power"):
            row_tags.pop(key, None)
        if not is_access_a_right and words(row_tags.get("access")) != ["private"]:
            row_tags.pop("access", None)
    for row, kind in _kinds(table):
        if kind in PATHS:
            tags[row]["highway"] = kind
    _note_ambiguous_directions(table, tags)


def _note_ambiguous_directions(table: Table, tags: list[MutableTags]) -> None:
    values = {str(row_tags["oneway"]).strip().lower() for row_tags in tags if "oneway" in row_tags}
    if values and values <= {"t", "f"}:
        table.record.note(
            "in its one-way column, F was read as along the line and T as against it. If they mean false and true, "
            "write no and yes."
        )
    if "n" in values and not values.isdisjoint({"ft", "tf"}):
        table.record.note(
            "in its one-way column, N was read as two-way. If it means no travel, drop those rows with roads.where."
        )


def _kinds(table: Table) -> Iterator[tuple[int, str]]:
    """The position of a row and its kind in lower case, for each column that may state one."""
    for name in _KIND_COLUMNS:
        if column := table.find(name):
            for row, cell in _filled_cells(table, column):
                yield row, str(cell).strip().lower()


def _mark_ferries(table: Table, tags: list[MutableTags]) -> None:
    flagged = [row for row, row_tags in enumerate(tags) if "ferry" in row_tags and is_yes(row_tags["ferry"])]
    named = [row for row, kind in _kinds(table) if _FERRY_WORD.fullmatch(kind)]
    for row in (*flagged, *named):
        tags[row]["route"] = "ferry"
