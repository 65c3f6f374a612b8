"""A frame as finished text: readable headings with units, and rounded figures.

A column's name tells its unit, so `capacity_kg_per_day` is headed `Capacity (kg/day)`.
"""

import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

import pandas as pd

from spatialh2.common.constants import DEFAULT_CURRENCY
from spatialh2.reports.text.gap_wording import percent_at_most
from spatialh2.reports.text.wording import MILLION, label, number, percent, stage_name

# A setting's value is shown nearly in full, so that a reader can type it in again.
_DIGITS_OF_A_VALUE = 6


class Column(NamedTuple):
    """A column that is ready to print."""

    heading: str
    numeric: bool
    cells: list[str]


class _Format(NamedTuple):
    """The heading of a column of numbers, and how each of them is written."""

    heading: str
    write: Callable[[float], str]


def _as_value(value: float) -> str:
    return number(value, _DIGITS_OF_A_VALUE)


def _as_year(year: float) -> str:
    return f"{year:.0f}"


def _as_percentage(share: float) -> str:
    """Unlike `percent`, this takes a negative share, such as a rate of return."""
    return f"{number(100 * share)}%"


def _to_the_cent(price: float) -> str:
    return f"{price:.2f}"


def _in_millions(amount: float) -> str:
    return number(amount / MILLION)


# The first ending that fits a column's name gives its unit. $ stands for the currency.
_UNITS = {
    "g_co2e_per_kg": "g CO2e/kg",
    "g_co2e_per_km": "g CO2e/km",
    "tonnes_co2e_per_year": "t CO2e/yr",
    "kg_co2_per_kwh": "kg CO2/kWh",
    "kg_co2_per_kg": "kg CO2/kg",
    "kg_per_hour": "kg/h",
    "kg_per_day": "kg/day",
    "kg_per_year": "kg/yr",
    "kt_per_year": "kt/yr",
    "kwh_per_year": "kWh/yr",
    "tonnes_per_year": "t/yr",
    "pj_per_year": "PJ/yr",
    "gj_per_tonne": "GJ/t",
    "mj_per_kg": "MJ/kg",
    "kwh_per_kg": "kWh/kg",
    "m_per_s": "m/s",
    "per_kg": "$/kg",
    "per_kwh": "$/kWh",
    "per_tonne": "$/t",
    "per_vehicle": "$/vehicle",
    "per_year": "$/yr",
    "km": "km",
    "mm": "mm",
    "km2": "km²",
    "kw": "kW",
    "kwh": "kWh",
    "kg": "kg",
    "years": "years",
    "percent": "%",
}
# Names that end in no unit, and yet hold money or a share.
_MONEY = re.compile(
    r"(^|_)(npv|cost|capital|income|outlay|revenue|profit|salvage|tax|cash_flow|present_value"
    r"|tax_credit|depreciation|interest|debt_drawn|debt_repaid|debt_owed)$"
)
SHARES = re.compile(r"(^|_)(share|irr|discount_rate|capacity_factor|efficiency|degradation_per_year)$")
# Columns that follow no rule.
_FORMATS_BY_NAME = {
    "share_served": _Format("Served", percent),
    "share_of_demand": _Format("Demand met", percent),
    "gap": _Format("Gap, of cost", percent_at_most),
    "gap_share_of_profit": _Format("Gap, of profit", percent_at_most),
    "value": _Format("Value", _as_value),
    "items": _Format("Items", "{:,.0f}".format),
    "year": _Format("Year", _as_year),
    "last_year": _Format("Until", _as_year),
    "start_year": _Format("From", _as_year),
}
# These hold keys such as `gas_truck`, which are shown as words. Any other text may be the user's, and stays as it is.
_KEYWORD_COLUMNS = {"mode", "modes", "stage", "pathway", "route", "asset", "component"}
_ACRONYMS = re.compile(r"\b(npv|irr|lcoe|lcoh|pv|co2|so2|h2|topsis|ebi|esi|epi)\b", re.IGNORECASE)


def formatted(
    frame: pd.DataFrame, currency: str = DEFAULT_CURRENCY, headings: Mapping[str, str] | None = None
) -> list[Column]:
    """Every column of a frame as text.

    Parameters
    ----------
    currency
        Takes the place of $ in the units.
    headings
        By column name, for those whose names do not tell. Their numbers are shown unscaled.
    """
    headings = headings or {}
    cells_by_name = {str(name): cells for name, cells in frame.items()}
    return [_column(name, cells, currency, headings.get(name)) for name, cells in cells_by_name.items()]


def _column(name: str, cells: pd.Series, currency: str, given_heading: str | None) -> Column:
    if pd.api.types.is_bool_dtype(cells):
        texts = ["yes" if cell else "no" for cell in cells]
        return Column(given_heading or as_words(name), numeric=False, cells=texts)
    if not pd.api.types.is_numeric_dtype(cells):
        texts = [_cell_text(name, cell) for cell in cells]
        return Column(given_heading or as_words(name), numeric=False, cells=texts)

    if given_heading:
        # A gap is rounded up under any heading.
        heading, write = _Format(given_heading, percent_at_most if name == "gap" else number)
    else:
        heading, write = _format_from_name(name, cells.abs().max(), currency)
    texts = ["" if pd.isna(cell) else write(cell) for cell in cells]
    return Column(heading, numeric=True, cells=texts)


def _cell_text(column_name: str, cell: Any) -> str:
    """A cell of a column that holds text, perhaps with numbers among it."""
    if cell is None:
        return ""
    if isinstance(cell, float):
        return "" if pd.isna(cell) else _as_value(float(cell))
    if column_name in _KEYWORD_COLUMNS:
        return stage_name(str(cell))
    return str(cell)


def _format_from_name(name: str, largest: float, currency: str) -> _Format:
    """Money is shown in millions if `largest`, the largest magnitude in the column, is a million or more."""
    if name in _FORMATS_BY_NAME:
        return _FORMATS_BY_NAME[name]
    if SHARES.search(name):
        return _Format(as_words(name), _as_percentage)

    quantity, unit = quantity_and_unit(name)
    write: Callable[[float], str] = number
    if unit == "$/kg":
        write = _to_the_cent
    elif unit in ("$", "$/yr") and largest >= MILLION:
        unit = unit.replace("$", "$ million")
        write = _in_millions

    words = as_words(quantity)
    unit = unit.replace("$", currency)
    if words and unit:
        return _Format(f"{words} ({unit})", write)
    return _Format(words or unit, write)


def quantity_and_unit(name: str) -> tuple[str, str]:
    """Split a column's name where its unit starts. Either part may be empty."""
    name = name.replace("annual_cost", "cost_per_year")
    for ending, unit in _UNITS.items():
        if name == ending or name.endswith(f"_{ending}"):
            return name.removesuffix(ending), unit
    if _MONEY.search(name):
        return name, "$"
    return name, ""


def as_words(name: str) -> str:
    """`hydrogen_irr` becomes `Hydrogen IRR`."""
    words = label(name).strip().replace("break even", "break-even").capitalize()
    return _ACRONYMS.sub(lambda acronym: acronym[0].upper(), words)


def columns_with_values(frame: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    """These columns, less any that is empty throughout, as some are for a bare problem."""
    return pd.DataFrame(frame[columns]).dropna(axis="columns", how="all")


def without_zero_columns(frame: pd.DataFrame, optional: Iterable[str]) -> pd.DataFrame:
    """The frame, less each of the `optional` columns that is zero or false throughout."""
    return frame.drop(columns=[name for name in optional if not frame[name].any()])


def modes_by_column(columns: Iterable[str]) -> dict[str, str]:
    """The delivery mode of each column that is named `by_<mode>_kg_per_day`."""
    return {name: name.removeprefix("by_").removesuffix("_kg_per_day") for name in columns if name.startswith("by_")}
