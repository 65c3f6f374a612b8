"""Which column holds the amount of feed, and what turns its unit into dry tonnes a year."""

from typing import NamedTuple

import numpy as np

from spatialh2.common.constants import KG_PER_TONNE
from spatialh2.drafting.columns import Columns, says, words_of, year_in
from spatialh2.drafting.crops import Crop, kg_per_bushel
from spatialh2.drafting.entries import Entry, guessed

_TONNES_PER_SHORT_TON = 0.907185
_TONNES_PER_HUNDREDWEIGHT = 0.0453592
_HECTARES_PER_ACRE = 0.404686
_DIGITS_SHOWN = 4
# A year of a table counts as reported if it has this share of the figures of the fullest year. Less takes a later one.
_LEAST_SHARE_REPORTED = 0.95


class Unit(NamedTuple):
    """A unit of mass or of area."""

    name: str
    words: str  # a pattern
    tonnes: float | None = None
    hectares: float | None = None
    is_for_grain: bool = False
    multiple: int = 1


KILOTONNES = Unit("thousand tonnes", r"\b(kt|kilotonnes?)\b", tonnes=1, multiple=1000)
BUSHELS = Unit("bushels", r"\b(bu|bushels?)\b", is_for_grain=True)  # whose weight goes by the crop
# The first that fits counts.
_UNITS = (
    KILOTONNES,
    BUSHELS,
    Unit("hundredweight", r"\bcwt\b", tonnes=_TONNES_PER_HUNDREDWEIGHT, is_for_grain=True),
    Unit("short tons", r"\b(short tons?|bdt)\b", tonnes=_TONNES_PER_SHORT_TON),
    Unit("tonnes", r"\b(t|tonnes?|tonnen|metric tons?|odt|tdm)\b", tonnes=1),
    Unit("tons, taken as short tons", r"\btons?\b", tonnes=_TONNES_PER_SHORT_TON),
    Unit("metric tons (though Mt may mean millions)", r"\bmt\b", tonnes=1),
    Unit("quintals of 100 kg", r"\b(dt|quintals?|qx)\b", tonnes=0.1),
    Unit("kg", r"\bkg\b", tonnes=1 / KG_PER_TONNE),
    Unit("acres", r"\b(acres?|acreage)\b", hectares=_HECTARES_PER_ACRE),
    Unit("hectares", r"\b(ha|hectares?|hektar)\b", hectares=1),
)
_NO_AMOUNT = (
    r"\bper (?!year|yr|a\b|annum)|"
    r"\b(yield|ertrag|rendement|moisture|content|ratio|cost|price|fee|share|percent|pct|id|code|co2|h2|hydrogen)s?\b"
)
_SOME_AMOUNT = (r"\b(amount|qnty|qty|quantity|menge|biomass|residues?)\b", r"\b(production|supply|harvest|value)\b")
_RESIDUE = r"straw|stover|residue|biomass|stroh|paille|\b(dry|odt|tdm|bdt)\b"
_WET = r"\b(wet|fresh|green)\b"
THOUSANDS = r"\b(1 ?000|thousands?|ths|tsd)\b"
_MULTIPLES = {"thousand": (THOUSANDS, 1000), "million": (r"\b(millions?|mio)\b", 1_000_000)}
_GRAIN = r"grain|production|harvest"


def unit_named(text: str) -> Unit | None:
    """The unit of amount that a column's name, or a value such as "WHEAT, MEASURED IN BU", states."""
    unit = next((unit for unit in _UNITS if says(unit.words, text)), None)
    for word, (pattern, multiple) in _MULTIPLES.items():
        if unit and says(pattern, text):
            return unit._replace(name=f"{word} {unit.name}", multiple=unit.multiple * multiple)
    return unit


def is_amount(text: str) -> bool:
    """Whether it could name an amount of feed, and not a rate, a price or a code."""
    kinds_of_unit = {unit.hectares is None for unit in _UNITS if says(unit.words, text)}
    is_mass_over_area = len(kinds_of_unit) > 1
    return not is_mass_over_area and not says(_NO_AMOUNT, text)


def is_area(text: str) -> bool:
    """Whether it states a unit of area."""
    unit = unit_named(text)
    return unit is not None and unit.hectares is not None


def mass_column(columns: Columns) -> str | None:
    """The likeliest column of tonnes or the like: one with such a unit, one called an amount, or the latest year."""
    possible = [name for name in columns.numeric if is_amount(name) and not is_area(name)]
    with_unit = [name for name in possible if unit_named(name)]
    so_called = [[name for name in possible if says(words, name)] for words in _SOME_AMOUNT]
    if likeliest := next(filter(None, [with_unit, *so_called]), None):
        return max(likeliest, key=year_in)
    return _latest_full_year(columns, [name for name in possible if words_of(name) == str(year_in(name))])


def area_column(columns: Columns) -> str | None:
    """The likeliest column of acres or hectares."""
    return max((name for name in columns.numeric if is_amount(name) and is_area(name)), key=year_in, default=None)


def _latest_full_year(columns: Columns, years: list[str]) -> str | None:
    """Some countries report late, so the last years of a table have gaps."""
    counts = {year: np.isfinite(columns.numbers(year)).sum() for year in years}
    full_years = [year for year in years if counts[year] >= _LEAST_SHARE_REPORTED * max(counts.values())]
    return max(full_years, key=year_in, default=None)


def names_residue(text: str) -> bool:
    """Whether it speaks of the residue, and not of the crop."""
    return says(_RESIDUE, text)


def conversion(crop: Crop, unit: Unit | None, about: str) -> Entry:
    """The entry `tonnes_per_unit`. `about` is all the text that says what the amounts are of."""
    if unit is None:
        advice = f"no unit is known, so dry tonnes a year are assumed. Short tons need {_TONNES_PER_SHORT_TON}"
        return guessed("tonnes_per_unit", 1, advice)
    if unit.hectares is not None:
        reason = f"{unit.name}, at an assumed {crop.tonnes_per_hectare:g} dry t/ha"
        return guessed("tonnes_per_unit", _rounded(unit.multiple * unit.hectares * crop.tonnes_per_hectare), reason)

    bushel_kg = kg_per_bushel(crop, about)
    tonnes = unit.multiple * (unit.tonnes or bushel_kg / KG_PER_TONNE)
    residue_share = crop.tonnes_per_tonne_of_grain
    is_residue = names_residue(about) and not unit.is_for_grain
    if residue_share is None or is_residue:
        if says(_WET, about):
            reason = f"{unit.name} as harvested, with an assumed {crop.moisture:.0%} of water"
            return guessed("tonnes_per_unit", _rounded(tonnes * (1 - crop.moisture)), reason)
        return guessed("tonnes_per_unit", tonnes, f"{unit.name} of dry matter a year")
    if unit.is_for_grain or unit.multiple > 1 or says(_GRAIN, about):
        weight = "" if unit.tonnes else f" ({bushel_kg:g} kg)"
        reason = f"{unit.name}{weight} of grain, with an assumed {residue_share:g} dry t of residue for each tonne"
        return guessed("tonnes_per_unit", _rounded(tonnes * residue_share), reason)
    reason = f"{unit.name} of dry residue a year. If they are of grain, try {_rounded(tonnes * residue_share):g}"
    return guessed("tonnes_per_unit", tonnes, reason)


def _rounded(factor: float) -> float:
    return float(f"{factor:.{_DIGITS_SHOWN}g}")
