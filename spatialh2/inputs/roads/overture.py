"""The segments of Overture Maps, put in the terms of OpenStreetMap's tags.

A segment lists rules of access. Each may hold for only some travellers, some times, one heading or one stretch.
"""

import ast
import json
from contextlib import suppress
from itertools import pairwise
from typing import Any

import numpy as np
import shapely

from spatialh2.common.geodesy import km_between
from spatialh2.inputs.roads.screening import Screen
from spatialh2.inputs.roads.tags import NO_ROAD, Tags
from spatialh2.inputs.tables.table import Table

_SUBTYPES = {"road", "rail", "water"}
_RULE_COLUMNS = ("access_restrictions", "access_res")  # a shapefile cuts the name short
_RULES = "overture rules"  # the key under which they wait among a row's tags
_SERVICE_CLASSES = ("parking_aisle", "driveway", "alley")
_TRUCK_MODES = {"vehicle", "motor_vehicle", "car", "truck", "hgv"}
_OWN_MODES = {"truck", "hgv"}
_TRUCK_PURPOSES = {"at_destination", "to_deliver", "as_customer"}
_LIMITED_DIMENSIONS = ("weight", "height", "width", "length")
# A stretch that ends this near a vertex ends at it, so that rounding does not cut a junction off.
_AT_VERTEX_KM = 0.005

Rule = dict[str, Any]


def is_overture(table: Table) -> bool:
    """Say whether a layer has Overture's columns."""
    if table.find(*_RULE_COLUMNS):
        return True
    return bool(table.find("subtype") and table.find("class")) and set(table.texts("subtype", "")) <= _SUBTYPES


def add_tags(table: Table, tags: list[dict[str, Any]]) -> None:
    """Add to each row's tags what its class and subtype say, and keep its rules for `restricted_stretches`."""
    cells = {}
    for name in ("subtype", "class"):
        cells[name] = table.texts(name, "").tolist() if table.find(name) else [""] * len(tags)
    for row_tags, subtype, road_class in zip(tags, cells["subtype"], cells["class"], strict=True):
        if subtype == "water":
            row_tags["route"] = "ferry"
        elif subtype == "rail":
            row_tags["highway"] = NO_ROAD
        else:
            row_tags["highway"] = "service" if road_class in _SERVICE_CLASSES else road_class

    if column := table.find(*_RULE_COLUMNS):
        for row_tags, rules in zip(tags, table.frame[column].tolist(), strict=True):
            row_tags[_RULES] = rules
            row_tags.setdefault("oneway", "no")  # Overture states every one-way rule, even on a motorway


def restricted_stretches(line: Any, tags: Tags, screen: Screen) -> list[tuple[Any, Tags]]:
    """Cut a line where its rules of access change, and give each stretch with its tags. Most lines stay whole."""
    if _RULES not in tags:
        return [(line, tags)]
    try:
        rules = _as_rules(tags[_RULES])
        spans = [tuple(map(float, _items(rule.get("between")))) or (0.0, 1.0) for rule in rules]
        cuts = sorted({0.0, 1.0}.union(*spans))
        tags_by_stretch = []
        for start, end in pairwise(cuts):
            in_force = [rule for rule, (low, high) in zip(rules, spans, strict=True) if low <= start and end <= high]
            tags_by_stretch.append(_tags_of(in_force))
    except (ValueError, TypeError, AttributeError, KeyError):
        screen.pass_over(f"access_restrictions={tags[_RULES]}")
        return [(line, tags)]
    if all(stretch_tags == tags_by_stretch[0] for stretch_tags in tags_by_stretch[1:]):
        return [(line, {**tags, **tags_by_stretch[0]})]
    stretches = zip(_cut(line, cuts), tags_by_stretch, strict=True)
    return [(stretch, {**tags, **stretch_tags}) for stretch, stretch_tags in stretches if stretch.length > 0]


def _as_rules(cell: Any) -> list[Rule]:
    """Parquet holds the rules as they are. Other formats hold them as text."""
    if isinstance(cell, str):
        if not cell.strip():
            return []
        with suppress(ValueError):
            return _items(json.loads(cell))
        try:
            return _items(ast.literal_eval(cell))
        except (SyntaxError, RecursionError):
            raise ValueError(cell) from None
    return _items(cell)


def _items(cell: Any) -> list[Any]:
    """The items of a list or an array. An empty cell has none."""
    return list(cell) if hasattr(cell, "__len__") else []


def _tags_of(rules: list[Rule]) -> dict[str, str]:
    """The tags that say the same of a truck. Of two rules with the same scope, the later holds."""
    tags = {}
    for rule in rules:
        when = rule.get("when") or {}
        is_allowed = rule["access_type"] != "denied"
        modes = set(_items(when.get("mode")))
        if when.get("during"):
            continue  # a truck can come at another time
        if modes and modes.isdisjoint(_TRUCK_MODES):
            if is_allowed and "foot" in modes:
                tags["foot"] = "yes"  # which tells a ferry for passengers
            continue

        heading = f":{when['heading']}" if when.get("heading") else ""
        if conditions := _items(when.get("vehicle")):
            tags |= _limits(conditions, heading, is_allowed=is_allowed)
            continue
        purposes = set(_items(when.get("using")))
        is_for_others = _items(when.get("recognized")) or (purposes and purposes.isdisjoint(_TRUCK_PURPOSES))
        if is_for_others and not is_allowed:
            continue
        # Leave that is only for others, such as owners or farmers, is how Overture writes a private road.
        value = "yes" if is_allowed and not is_for_others else "no"
        if heading:
            tags[f"hgv{heading}"] = value
        elif not modes.isdisjoint(_OWN_MODES):
            tags["hgv"] = value
        elif not (is_for_others and tags.get("motor_vehicle") == "yes"):
            tags["motor_vehicle"] = value
    return tags


def _limits(conditions: list[Rule], heading: str, *, is_allowed: bool) -> dict[str, str]:
    """A ban on vehicles over some size is a limit, and so is leave for those under it."""
    limiting = "less_than" if is_allowed else "greater_than"
    return {
        f"max{condition['dimension']}{heading}": f"{condition['value']} {condition.get('unit') or ''}"
        for condition in conditions
        if condition["dimension"] in _LIMITED_DIMENSIONS and condition["comparison"].startswith(limiting)
    }


def _cut(line: Any, shares: list[float]) -> list[Any]:
    """The stretches of a line between these shares of its length."""
    lon_lat = shapely.get_coordinates(line)
    vertex_km = np.append(0, km_between(lon_lat[:-1], lon_lat[1:]).cumsum())
    cut_km = np.array(shares) * vertex_km[-1]
    nearest_km = vertex_km[np.abs(vertex_km - cut_km[:, None]).argmin(axis=1)]
    cut_km = np.where(np.abs(nearest_km - cut_km) < _AT_VERTEX_KM, nearest_km, cut_km)

    stretches = []
    for start_km, end_km in pairwise(cut_km):
        km = [start_km, *vertex_km[(vertex_km > start_km) & (vertex_km < end_km)], end_km]
        stretches.append(shapely.linestrings(*(np.interp(km, vertex_km, degrees) for degrees in lon_lat.T)))
    return stretches
