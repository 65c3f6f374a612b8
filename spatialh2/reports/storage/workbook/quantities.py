"""What a column or a figure is called in the workbook, and its unit.

`spatialh2.columns` is the authority. A name that is not listed for its own frame takes the unit that it has in all the
others, and failing that the one that its ending tells.
"""

import re
from collections import defaultdict
from collections.abc import Mapping
from functools import cache
from typing import Any, NamedTuple

import pandas as pd

from spatialh2.common.constants import DEFAULT_CURRENCY
from spatialh2.reports.text.column_docs import DocumentedColumn, columns_under, documented_frames
from spatialh2.reports.text.columns import SHARES, as_words, quantity_and_unit

# Units as `spatialh2.columns` writes them.
MONEY = "money"
FRACTION = "fraction"
NO_UNIT = "-"
BY_KEY = "see key"
BY_MEASURE = "see measure"
_BY_ROW = "see "  # starts the unit of a column whose rows differ in it
_OF_THE_MEASURE = "money/kg or money/yr"
_VARIED_SETTING = "<key>"

_OWN_NAME = re.compile(r"[a-z][a-z0-9_]*")  # any other name has a user's text in it, and is shown as it is
_DOTTED_KEY = re.compile(r"(?!from_|to_)\w+(\[\d+\])?\..+", re.DOTALL)  # a source or buyer may have a dot in its name
_CALENDAR_YEAR = re.compile(r"(^|_)(?<!per_)year$")
_CAPITALS = re.compile(r"\b(co2e|lcfs|weibull)\b", re.IGNORECASE)
_SPELLINGS = {"co2e": "CO2e", "lcfs": "LCFS", "weibull": "Weibull"}

# A fraction is shown as a percentage, which says so itself.
_SHOWN_UNITS = {NO_UNIT: "", FRACTION: "", "fraction/yr": "per year", "km2": "km²"}
# The figures of summaries that are no column of any frame, and whose endings tell no unit or a wrong one.
_UNITS_OF_FIGURES = {
    "annuity": "fraction/yr",
    "charge_rate": "fraction/yr",
    "within": FRACTION,
    "myopic_gap": FRACTION,
    "swarm_gap": FRACTION,
    "share_built": FRACTION,
    "kg_h2_per_kg": "kg H2/kg feed",
    "equilibrium_kg_h2_per_kg": "kg H2/kg feed",
    "income_per_kg_demanded": "money/kg",
    "income_per_kg_delivered": "money/kg",
    "outlay_per_kg_demanded": "money/kg",
    "outlay_per_kg_delivered": "money/kg",
    "kg_co2_per_kg_demanded": "kg CO2/kg",
    "kg_co2_per_kg_delivered": "kg CO2/kg",
    "demanded_kt": "kt",
    "delivered_kt": "kt",
    "domestic_kt": "kt",
}
# Names that say too little once their unit is taken off.
_WORDS = {
    "annual_cost": "Annual cost",
    "lon": "Longitude",
    "lat": "Latitude",
    "km": "Distance",
    "hectares": "Area",
    "years": "Length",
    "kg": "Hydrogen",
    "kg_per_day": "Flow",
    "kwh_per_year": "Energy",
    "tonnes_per_year": "Amount",
    "gj_per_tonne": "Energy content",
    "g_co2e_per_kg": "Emissions",
    "g_co2e_per_km": "Emissions",
    "tonnes_co2e_per_year": "Emissions",
    "kg_co2_per_kg": "Emissions",
    "kg_co2_per_kg_demanded": "Emissions per kg demanded",
    "kg_co2_per_kg_delivered": "Emissions per kg delivered",
    "gate_g_co2e_per_kg": "Emissions to the gate",
    "grid_kg_co2_per_kg": "Emissions from the grid",
    "displaced_kg_co2_per_kwh": "Displaced emissions",
    "net_tonnes_co2e_per_year": "Net emissions",
    "kg_h2_per_kg": "Yield",
    "equilibrium_kg_h2_per_kg": "Equilibrium yield",
    "wet_tonnes_per_year": "Wet fuel",
    "dry_tonnes_per_year": "Dry fuel",
    "fuel_litres": "Fuel",
    "fuel_litres_per_year": "Fuel",
    "feed_cost_per_gj": "Feed cost",
    "demanded_kt": "Demanded",
    "delivered_kt": "Delivered",
    "domestic_kt": "From own biomass",
    "sold_kg_per_day": "Hydrogen sold",
    "made_kg_per_day": "Hydrogen made",
    "supply_tonnes_per_year": "Feed on offer",
    "gap_share_of_profit": "Gap, of profit",
    "gap_npv": "Gap in NPV",
    "ebi_percent": "Economic benefit index",
    "esi_percent": "Energy security index",
    "epi_percent": "Environmental protection index",
    "epi_delivered_percent": "Environmental protection index, per kg delivered",
    "within": "Near-best limit, of annual cost",
    "complete": "List proven complete",
    "cutoff_profit_per_year": "Least near-best profit",
    "unlisted_profit_bound_per_year": "Bound on designs not listed",
    "operating_years": "Time in operation",
    "charge_rate": "Capital charge rate",
    "std": "Standard deviation",
    "p5": "5th percentile",
    "p50": "Median",
    "p95": "95th percentile",
}


class Quantity(NamedTuple):
    """What a column or a figure holds. Its unit is written as in `spatialh2.columns`."""

    name: str
    unit: str = NO_UNIT
    meaning: str = ""
    label: str = ""  # in place of the words of its name

    @property
    def words(self) -> str:
        """Its name for a reader, without the unit."""
        if self.label:
            return self.label
        if not _OWN_NAME.fullmatch(self.name):
            return self.name
        if self.name in _WORDS:
            return _WORDS[self.name]
        without_unit = quantity_and_unit(self.name)[0] if self.shown_unit(DEFAULT_CURRENCY) else self.name
        words = as_words(without_unit or self.name)
        return _CAPITALS.sub(lambda word: _SPELLINGS[word[0].lower()], words)

    @property
    def is_calendar_year(self) -> bool:
        """Whether it names a year, and is no number of them."""
        return bool(_CALENDAR_YEAR.search(self.name))

    @property
    def differs_by_row(self) -> bool:
        """Whether another column tells each row's unit."""
        return self.unit.startswith(_BY_ROW)

    def shown_unit(self, currency: str) -> str:
        """Its unit for a reader. It is empty if there is none to show."""
        if self.differs_by_row or self.is_calendar_year:
            return ""
        return _SHOWN_UNITS.get(self.unit, self.unit).replace(MONEY, currency)

    def heading(self, currency: str) -> str:
        """As in `Capacity (kg/day)`."""
        unit = self.shown_unit(currency)
        says_more = unit and unit != self.words.lower()
        return f"{self.words} ({unit})" if says_more else self.words


class Glossary:
    """Tells what the tables, columns and figures of one result hold.

    `command` is the first word of its headings in `spatialh2.columns`, such as "solve".
    """

    def __init__(self, command: str, summary: Mapping[str, Any], tables: Mapping[str, pd.DataFrame]) -> None:
        self.currency: str = summary["currency"]
        self._command = command
        self._measure = summary.get("measure", "")
        assumptions = tables.get("assumptions", pd.DataFrame())
        self._states_units = "unit" in assumptions
        self._unit_by_parameter = {"price_per_kg": "money/kg", "demand.fleet_share": FRACTION}
        if self._states_units:
            self._unit_by_parameter |= dict(zip(assumptions["name"], assumptions["unit"], strict=True))

    def about(self, table: str) -> str:
        """What a table holds, in a sentence. It is empty for a table that is not listed."""
        if table == "assumptions":
            return "A row for each parameter in force, with its source."
        frame = documented_frames().get(self._heading(table))
        if frame is None:
            return ""
        sentences = re.split(r"(?<=\.) ", frame.about)
        # A sentence that starts so tells a programmer when the table is there.
        telling = next((sentence for sentence in sentences if not sentence.startswith("Only ")), "")
        return telling.replace("`", "")

    def column(self, table: str, name: str, *, is_numeric: bool) -> Quantity:
        """What a column of a table holds."""
        documented = _entry_for(name, columns_under(self._heading(table)))
        if documented is None:
            return self.figure(name) if is_numeric else Quantity(name)
        unit = documented.unit
        if documented.name == _VARIED_SETTING:
            unit = self.unit_of_setting(name) if is_numeric else NO_UNIT
        elif unit == _OF_THE_MEASURE:
            unit = self.figure(self._measure).unit
        return Quantity(name, unit, documented.meaning.replace("`", ""), self._label(name))

    def figure(self, name: str) -> Quantity:
        """What a figure of the summary is, or a column that is not listed for its frame."""
        unit = _UNITS_OF_FIGURES.get(name) or _agreed_units().get(name) or _unit_from_ending(name)
        return Quantity(name, unit, label=self._label(name))

    def unit_of_setting(self, key: str) -> str:
        """The unit that the result's assumptions give for a dotted key. They name a cost without its table."""
        return self._unit_by_parameter.get(key.removeprefix("costs.")) or NO_UNIT

    def _label(self, name: str) -> str:
        """What a gap is a share of depends on the command."""
        if name != "gap":
            return ""
        return "Gap, of NPV" if self._command == "plan" else "Gap, of cost"

    def _heading(self, table: str) -> str:
        if table != "assumptions":
            return f"{self._command}: {table}"
        return "shared: assumptions" if self._states_units else "shared: companion assumptions"


def _entry_for(name: str, entries: list[DocumentedColumn]) -> DocumentedColumn | None:
    """The entry of this very name, or else one with a part that varies, such as `by_<mode>_kg_per_day`."""
    by_name = {entry.name: entry for entry in reversed(entries)}
    if name in by_name:
        return by_name[name]
    if _VARIED_SETTING in by_name and _DOTTED_KEY.fullmatch(name):
        return by_name[_VARIED_SETTING]
    for entry in entries:
        is_pattern = "<" in entry.name and entry.name != _VARIED_SETTING
        if is_pattern and re.fullmatch(re.sub(r"<\w+>", ".+", entry.name), name, re.DOTALL):
            return entry
    return None


@cache
def _agreed_units() -> dict[str, str]:
    """The unit of each name that has one and the same in every frame."""
    units_by_name = defaultdict(set)
    for frame in documented_frames().values():
        for column in frame.columns:
            units_by_name[column.name].add(column.unit)
    agreed = {name: units.pop() for name, units in units_by_name.items() if len(units) == 1}
    return {name: unit for name, unit in agreed.items() if not unit.startswith(_BY_ROW) and unit != _OF_THE_MEASURE}


def _unit_from_ending(name: str) -> str:
    if SHARES.search(name) or name.startswith("share_"):
        return FRACTION
    quantity, unit = quantity_and_unit(name)
    if not unit or quantity.endswith("_per_"):  # as in `people_per_km2`, whose ending is only half of its unit
        return NO_UNIT
    return unit.replace(DEFAULT_CURRENCY, MONEY)
