"""A frame as finished text: readable headings with units, and rounded figures."""

import re
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import pandas as pd

from spatialh2.reports.text.gap_wording import percent_at_most
from spatialh2.reports.text.wording import label, number, percent

_Format = Callable[[float], str]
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
    "km2": "km²",
    "kw": "kW",
    "kwh": "kWh",
    "kg": "kg",
    "years": "years",
    "percent": "%",
}
_MONEY = re.compile(r"(^|_)(npv|cost|capital|income|outlay|revenue|profit|salvage|tax|cash_flow|present_value)$")
_SHARES = re.compile(r"(^|_)(share|irr|discount_rate|capacity_factor|efficiency|degradation_per_year)$")
_WHOLE_NAMES: dict[str, tuple[str, _Format]] = {
    "share_served": ("Served", percent),
    "share_of_demand": ("Demand met", percent),
    "gap": ("Gap, of cost", percent_at_most),
    "gap_share_of_profit": ("Gap, of profit", percent_at_most),
    "value": ("Value", lambda value: number(value, 6)),
    "year": ("Year", "{:.0f}".format),
    "last_year": ("Until", "{:.0f}".format),
    "start_year": ("From", "{:.0f}".format),
}
_KEYWORD_COLUMNS = {"mode", "modes", "stage", "pathway", "route", "asset", "component"}
_ACRONYMS = re.compile(r"\b(npv|irr|lcoe|lcoh|pv|co2|so2|h2|topsis|ebi|esi|epi)\b", re.IGNORECASE)


class Column(NamedTuple):
    heading: str
    numeric: bool
    cells: list[str]


def formatted(frame: pd.DataFrame, currency: str = "$", headings: Mapping[str, str] | None = None) -> list[Column]:
    own = headings or {}
    columns = {str(name): _column(str(name), cells, currency, own.get(str(name))) for name, cells in frame.items()}
    return list(columns.values())


def _words(name: str) -> str:
    return _ACRONYMS.sub(lambda word: word[0].upper(), label(name).strip().capitalize())


def _column(name: str, cells: Any, currency: str, heading: str | None) -> Column:
    if pd.api.types.is_bool_dtype(cells):
        return Column(heading or _words(name), False, ["yes" if cell else "no" for cell in cells])
    if not pd.api.types.is_numeric_dtype(cells):
        return Column(heading or _words(name), False, [_text(name, cell) for cell in cells])
    if heading:
        show = _WHOLE_NAMES[name][1] if name == "gap" else number
    else:
        heading, show = _heading_and_format(name, cells.abs().max(), currency)
    return Column(heading, True, ["" if pd.isna(cell) else show(cell) for cell in cells])


def _text(name: str, cell: Any) -> str:
    if isinstance(cell, float) or cell is None:
        return "" if pd.isna(cell) else number(float(cell or 0), 6)
    return label(str(cell)) if name in _KEYWORD_COLUMNS else str(cell)


def _heading_and_format(name: str, largest: float, currency: str) -> tuple[str, _Format]:
    if name in _WHOLE_NAMES:
        return _WHOLE_NAMES[name]
    if _SHARES.search(name):
        return _words(name), lambda share: f"{number(100 * share)}%"
    name = name.replace("annual_cost", "cost_per_year")
    ending = next((ending for ending in _UNITS if f"_{name}".endswith(f"_{ending}")), "")
    words, unit = _words(name.removesuffix(ending)), _UNITS.get(ending, "$" if _MONEY.search(name) else "")
    show: _Format = "{:.2f}".format if unit == "$/kg" else number
    if unit in ("$", "$/yr") and largest >= 1e6:
        unit, show = unit.replace("$", "$ million"), lambda value: number(value / 1e6)
    unit = unit.replace("$", currency)
    return f"{words} ({unit})" if words and unit else words or unit, show
