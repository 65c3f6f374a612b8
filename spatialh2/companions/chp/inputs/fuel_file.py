"""Fuels from a user's table, with its analysis in fractions or in stated percent."""

import re
from dataclasses import replace

import numpy as np

from spatialh2.common.array_types import Floats
from spatialh2.common.errors import Faults, InputError, listed
from spatialh2.companions.chp.settings.document import MOST_FUELS
from spatialh2.companions.chp.settings.fuel import Fuel
from spatialh2.config.settings import TableSettings
from spatialh2.config.validation import validated
from spatialh2.inputs.record import Record
from spatialh2.inputs.tables.files import read_table
from spatialh2.inputs.tables.table import Table, plain

_PRICE = "price_per_wet_tonne"
_HEADERS = {
    "name": ("name", "fuel", "fuel name", "fuel type"),
    "code": ("code", "fuel code"),
    "carbon": ("carbon", "c"),
    "hydrogen": ("hydrogen", "h"),
    "oxygen": ("oxygen", "o"),
    "nitrogen": ("nitrogen", "n"),
    "sulphur": ("sulphur", "sulfur", "s"),
    "ash": ("ash",),
    "moisture": ("moisture", "moisture content"),
    _PRICE: ("price per wet tonne", "price per tonne", "price"),
}
_OPTIONAL = ("code", "ash")
_PERCENT = re.compile(r"[ ,(\[]*(?:(?:wt\.? ?)?%|percent)[)\]]?$")


def read_fuels(settings: TableSettings, record: Record) -> dict[str, Fuel]:
    usual = [name + unit for names in _HEADERS.values() for name in names for unit in ("", " (%)", " percent")]
    table = read_table(settings, record, [*usual, *(name.replace(" ", "_") for name in usual)])
    record.facts["rows"] = len(table.frame)
    columns = _columns(table)
    table = table.matching(settings.where)
    if settings.skip_empty:
        needed = [table.blank(column, key) for key, column in columns.items() if key not in _OPTIONAL]
        table = table.without(np.any(needed, axis=0), "a cell is empty")
    if len(table.frame) > MOST_FUELS:
        raise InputError(
            f"{table.label} has {len(table.frame):,} fuels, over the limit of {MOST_FUELS}. Choose some with "
            "fuel_table.where."
        )
    record.facts["rows_used"] = len(table.frame)
    return _fuels(table, columns)


def _columns(table: Table) -> dict[str, str]:
    """The header that stands for each key. A full name comes before a symbol: `N` may be the row's number."""
    found, faults = {}, Faults()
    for key, names in _HEADERS.items():
        by_name = ([header for header in table.frame.columns if _bare(header) == name] for name in names)
        headers = next(filter(None, by_name), [])
        if len(headers) > 1:
            faults.add(f"{table.label} has {len(headers)} columns for {key}: {listed(headers)}. Keep one.")
        elif headers:
            found[key] = headers[0]
        elif key not in _OPTIONAL:
            faults.add(f"{table.label} has no column {key!r}. Add it, or rename one of {listed(table.frame.columns)}.")
    faults.raise_any()
    if _bare(found[_PRICE]) != _HEADERS[_PRICE][0]:
        table.record.note(f"the column {found[_PRICE]!r} was taken as the price per wet tonne.")
    return found


def _bare(header: object) -> str:
    return _PERCENT.sub("", plain(header).replace("_", " "))


def _fuels(table: Table, columns: dict[str, str]) -> dict[str, Fuel]:
    cells, fuels, faults = {}, {}, Faults()
    for key, column in columns.items():
        with faults.collect():
            cells[key] = _cells(table, key, column)
    faults.raise_any()
    names = cells.pop("name")
    for at, name in enumerate(names):
        given = {key: column[at] for key, column in cells.items() if key != "ash" or not np.isnan(column[at])}
        with faults.collect():
            fuels[str(name)] = validated(Fuel, given, f"{table.label}, row {table.frame.index[at]} ({name})")
    faults.raise_any()
    return fuels


def _cells(table: Table, key: str, column: str) -> list[str] | list[float]:
    if key == "name":
        return _names(table, column)
    if key == "code":
        return table.texts(column, key).tolist()
    return (table.numbers(column, key, signed=True) if key == _PRICE else _fractions(table, key, column)).tolist()


def _names(table: Table, column: str) -> list[str]:
    names, faults = table.texts(column, "name"), Faults()
    if (empty := table.blank(column, "name")).any():
        faults.add(f"{table.label}, {table.rows(empty)}: the fuel has no name. Name it.")
    if (twice := names.map(plain).duplicated(keep=False).to_numpy() & ~empty).any():
        faults.add(f"{table.label}, {table.rows(twice)}: {names[twice].iloc[0]!r} is repeated. Give each its own name.")
    faults.raise_any()
    return names.tolist()


def _fractions(table: Table, key: str, column: str) -> Floats:
    """A figure is in percent only if its cell or its header says so."""
    cells, texts = table.column(column, key), table.texts(column, key)
    marked = texts.str.contains(r"\d\s*%$").to_numpy(bool)
    frame = table.frame.copy()
    frame[column] = cells.astype(object).mask(marked, texts.str.replace(r"\s*%$", "", regex=True))
    values = replace(table, frame=frame).numbers(column, key, blanks=key in _OPTIONAL)
    in_percent = marked | bool(_PERCENT.search(plain(column)))
    if (over := (values > 1) & ~in_percent).any():
        raise InputError(
            f"{table.label}, column {column!r}, {table.rows(over)}: {values[over][0]:g} is over 1. Give fractions; "
            f"or if these are percent, name the column '{column} (%)'."
        )
    if (over := values > 100).any():
        raise InputError(f"{table.label}, column {column!r}, {table.rows(over)}: {values[over][0]:g}% is over 100%.")
    return np.where(in_percent, values / 100, values)
