"""Read fuels from a user's table, with their analysis in fractions or in stated percent."""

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
from spatialh2.inputs.tables.table import Table, normalised_name

_PRICE_KEY = "price_per_wet_tonne"
_FULL_PRICE_HEADER = "price per wet tonne"
# The headers that may stand for each key of a fuel, best first. A full name comes before a symbol, since `N` may be
# the row's number.
_HEADERS_BY_KEY = {
    "name": ("name", "fuel", "fuel name", "fuel type"),
    "code": ("code", "fuel code"),
    "carbon": ("carbon", "c"),
    "hydrogen": ("hydrogen", "h"),
    "oxygen": ("oxygen", "o"),
    "nitrogen": ("nitrogen", "n"),
    "sulphur": ("sulphur", "sulfur", "s"),
    "ash": ("ash",),
    "moisture": ("moisture", "moisture content"),
    _PRICE_KEY: (_FULL_PRICE_HEADER, "price per tonne", "price"),
}
_OPTIONAL_KEYS = ("code", "ash")
_PERCENT_SUFFIX = re.compile(r"[ ,(\[]*(?:(?:wt\.? ?)?%|percent)[)\]]?$")  # as in "C (%)", "C, wt%" or "C percent"
_WHOLE_IN_PERCENT = 100


def read_fuels(settings: TableSettings, record: Record) -> dict[str, Fuel]:
    """The checked fuels by name, in the order of the rows. Whatever is assumed or left out is noted in `record`."""
    table = read_table(settings, record, _expected_headers())
    record.facts["rows"] = len(table.frame)
    columns = _columns_by_key(table)
    table = table.matching(settings.where)
    if settings.skip_empty:
        blanks = [table.blank(column, key) for key, column in columns.items() if key not in _OPTIONAL_KEYS]
        table = table.without(np.any(blanks, axis=0), "a cell is empty")
    if len(table.frame) > MOST_FUELS:
        raise InputError(
            f"{table.label} has {len(table.frame):,} fuels, over the limit of {MOST_FUELS}. Choose some with "
            "fuel_table.where."
        )
    record.reconcile(rows_kept=len(table.frame))
    return _checked_fuels(table, columns)


def _expected_headers() -> list[str]:
    """The usual spellings of the headers, by which the table reader finds their row."""
    with_spaces = []
    for names in _HEADERS_BY_KEY.values():
        for name in names:
            with_spaces += [name, f"{name} (%)", f"{name} percent"]
    with_underscores = [header.replace(" ", "_") for header in with_spaces]
    return with_spaces + with_underscores


def _columns_by_key(table: Table) -> dict[str, str]:
    """The column that stands for each key of a fuel. An optional key may have none."""
    columns = {}
    faults = Faults()
    for key, names in _HEADERS_BY_KEY.items():
        matches = _best_matches(table, names)
        if len(matches) > 1:
            faults.add(f"{table.label} has {len(matches)} columns for {key}: {listed(matches)}. Keep one.")
        elif matches:
            columns[key] = matches[0]
        elif key not in _OPTIONAL_KEYS:
            faults.add(f"{table.label} has no column {key!r}. Add it, or rename one of {listed(table.frame.columns)}.")
    faults.raise_any()
    price_column = columns[_PRICE_KEY]
    if _bare_header(price_column) != _FULL_PRICE_HEADER:
        table.record.note(f"the column {price_column!r} was taken as the price per wet tonne.")
    return columns


def _best_matches(table: Table, names: tuple[str, ...]) -> list[str]:
    """The columns that bear the first of these names that the table has at all."""
    for name in names:
        matches = [column for column in table.frame.columns if _bare_header(column) == name]
        if matches:
            return matches
    return []


def _bare_header(header: object) -> str:
    """A header in lower case, with spaces for underscores and without any mark of percent."""
    return _PERCENT_SUFFIX.sub("", normalised_name(header).replace("_", " "))


def _checked_fuels(table: Table, columns: dict[str, str]) -> dict[str, Fuel]:
    """Check every column, and then every row as a fuel. The faults of each step are raised together."""
    faults = Faults()
    values_by_key = {}
    for key, column in columns.items():
        with faults.collect():
            values_by_key[key] = _column_values(table, key, column)
    faults.raise_any()

    fuels = {}
    names = values_by_key.pop("name")
    for position, name in enumerate(names):
        row = {key: values[position] for key, values in values_by_key.items()}
        if "ash" in row and np.isnan(row["ash"]):
            del row["ash"]
        origin = f"{table.label}, row {table.frame.index[position]} ({name})"
        with faults.collect():
            fuels[str(name)] = validated(Fuel, row, origin)
    faults.raise_any()
    return fuels


def _column_values(table: Table, key: str, column: str) -> list[str] | list[float]:
    if key == "name":
        return _fuel_names(table, column)
    if key == "code":
        return table.texts(column, key).tolist()
    if key == _PRICE_KEY:
        return table.numbers(column, key, signed=True).tolist()  # a gate fee is a negative price
    return _fractions(table, key, column).tolist()


def _fuel_names(table: Table, column: str) -> list[str]:
    names = table.texts(column, "name")
    is_empty = table.blank(column, "name")
    is_repeated = names.map(normalised_name).duplicated(keep=False).to_numpy() & ~is_empty
    faults = Faults()
    if is_empty.any():
        faults.add(f"{table.label}, {table.rows(is_empty)}: the fuel has no name. Name it.")
    if is_repeated.any():
        name = names[is_repeated].iloc[0]
        faults.add(f"{table.label}, {table.rows(is_repeated)}: {name!r} is repeated. Give each its own name.")
    faults.raise_any()
    return names.tolist()


def _fractions(table: Table, key: str, column: str) -> Floats:
    """A column as fractions. A figure is in percent only if its cell or its header says so."""
    texts = table.texts(column, key)
    has_percent_sign = texts.str.contains(r"\d\s*%$").to_numpy(bool)
    texts_without_sign = texts.str.replace(r"\s*%$", "", regex=True)
    frame = table.frame.copy()
    frame[column] = table.column(column, key).astype(object).mask(has_percent_sign, texts_without_sign)
    values = replace(table, frame=frame).numbers(column, key, blanks=key in _OPTIONAL_KEYS)

    header_says_percent = bool(_PERCENT_SUFFIX.search(normalised_name(column)))
    is_percent = has_percent_sign | header_says_percent
    place = f"{table.label}, column {column!r}"
    is_over_one = (values > 1) & ~is_percent
    if is_over_one.any():
        raise InputError(
            f"{place}, {table.rows(is_over_one)}: {values[is_over_one][0]:g} is over 1. Give fractions; "
            f"or if these are percent, name the column '{column} (%)'."
        )
    is_over_whole = values > _WHOLE_IN_PERCENT
    if is_over_whole.any():
        raise InputError(f"{place}, {table.rows(is_over_whole)}: {values[is_over_whole][0]:g}% is over 100%.")
    return np.where(is_percent, values / _WHOLE_IN_PERCENT, values)
