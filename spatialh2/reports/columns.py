"""A frame as finished text: readable headings with units, and rounded figures."""

from collections.abc import Callable
from typing import Any, NamedTuple

import pandas as pd

from spatialh2.reports.wording import label, number, percent

_Format = Callable[[float], str]
# The first ending that fits a column's name gives its unit and its format.
_UNITS: tuple[tuple[str, str, _Format], ...] = (
    ("g_co2e_per_kg", "g CO2e/kg", number),
    ("g_co2e_per_km", "g CO2e/km", number),
    ("tonnes_co2e_per_year", "t CO2e/yr", number),
    ("kg_per_day", "kg/day", number),
    ("tonnes_per_year", "t/yr", number),
    ("pj_per_year", "PJ/yr", number),
    ("gj_per_tonne", "GJ/t", number),
    ("_per_kg", "$/kg", "{:.2f}".format),
    ("_per_tonne", "$/t", number),
    ("_per_vehicle", "$/vehicle", number),
    ("_per_year", "$ million/yr", lambda value: number(value / 1e6)),
    ("km", "km", number),
)
_WHOLE_NAMES: dict[str, tuple[str, _Format]] = {
    "annual_cost": ("Cost ($ million/yr)", lambda value: number(value / 1e6)),
    "capital": ("Capital ($ million)", lambda value: number(value / 1e6)),
    "share_served": ("Served", percent),
    "share_of_demand": ("Demand met", percent),
    "value": ("Value", lambda value: number(value, 6)),
}
_KEYWORD_COLUMNS = {"mode", "modes", "stage", "pathway", "route"}


class Column(NamedTuple):
    heading: str
    numeric: bool
    cells: list[str]


def formatted(frame: pd.DataFrame) -> list[Column]:
    return [_column(str(name), cells) for name, cells in frame.items()]


def _column(name: str, cells: Any) -> Column:
    if not pd.api.types.is_numeric_dtype(cells) or pd.api.types.is_bool_dtype(cells):
        texts = [label(str(cell)) if name in _KEYWORD_COLUMNS else str(cell) for cell in cells]
        return Column(label(name).capitalize(), False, texts)
    heading, show = _WHOLE_NAMES.get(name, (label(name).capitalize(), number))
    for ending, unit, unit_format in _UNITS:
        if name.endswith(ending):
            words = label(name.removesuffix(ending)).strip().capitalize()
            heading, show = f"{words} ({unit})" if words else unit, unit_format
            break
    return Column(heading, True, ["" if pd.isna(cell) else show(cell) for cell in cells])
