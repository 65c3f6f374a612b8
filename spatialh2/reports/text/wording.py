"""Numbers, money, shares, lists and names as a sentence shows them."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

from spatialh2.common.constants import DEFAULT_CURRENCY, RASTER_SUFFIXES

MILLION = 1e6
_BILLION = 1e9
NOT_A_NUMBER = "n/a"
_SMALLEST_SHARE_SHOWN = 1e-5
# A loss that rounds to nothing gets no minus sign.
_HALF_A_UNIT = 0.5
_HALF_A_CENT = 0.005
_CAPITALS_IN_KEYS = re.compile(r"\b(co2|lcfs)\b")

# How the sentence on a result's certainty opens, for each status that a solve can end with.
STATUS_OPENINGS = {
    "optimal": "Proven",
    "time_limit": "Stopped at the time limit",
    "interrupted": "Interrupted",
    "stalled": "Stopped because the search had stalled",
    "solver_failed": "Stopped early, because the solver failed",
}

_HOW_TO_ASK_FOR_MORE = "To search for longer, give a time limit (--time-limit) or the gap that you need (--gap)."

# The totals that the record of an input may hold, each with the words that follow its figure.
_INPUT_TOTALS = {"hectares": "ha", "tonnes_per_year": "t/yr", "people": "people", "road_km": "km of road"}
_INPUT_ORIGIN = ("input", "file", "sha256", "path")  # the keys of such a record that are not facts
_DIGITS_OF_A_FACT = 6


def number(value: float, digits: int = 3) -> str:
    """A number rounded to so many significant digits, with thousands marked and no zeros after the last decimal."""
    if value == 0:
        return "0"
    if not value or not math.isfinite(value):  # a missing figure may be None as well as NaN
        return NOT_A_NUMBER
    decimals = digits - 1 - math.floor(math.log10(abs(value)))
    rounded = round(value, decimals)
    text = f"{rounded:,.{max(decimals, 0)}f}"
    if "." in text:
        return text.rstrip("0").rstrip(".")
    return text


def money(value: float, currency: str = DEFAULT_CURRENCY) -> str:
    """A sum to three significant digits, as in `$79,000` or `-1.25 million JPY`."""
    whole_units = round(abs(value))
    if abs(value) >= _BILLION:
        amount = f"{number(whole_units / _BILLION)} billion"
    elif abs(value) >= MILLION:
        amount = f"{number(whole_units / MILLION)} million"
    else:
        amount = number(whole_units)
    return _with_currency(amount, currency, negative=value <= -_HALF_A_UNIT)


def per_kg(value: float, currency: str = DEFAULT_CURRENCY) -> str:
    """A price to the cent, as in `$4.50/kg`."""
    price = _with_currency(f"{abs(value):,.2f}", currency, negative=value <= -_HALF_A_CENT)
    return f"{price}/kg"


def per_tonne(value: float, currency: str = DEFAULT_CURRENCY) -> str:
    """A price to three significant digits, as in `$85/t` or `$53.60/t`."""
    amount = number(abs(value))
    if amount[-2:-1] == ".":
        amount += "0"
    price = _with_currency(amount, currency, negative=value < 0)
    return f"{price}/t"


def per_kwh(value: float, currency: str = DEFAULT_CURRENCY) -> str:
    """A price to three significant digits, as in `$0.0825/kWh`."""
    price = _with_currency(number(abs(value)), currency, negative=value < 0)
    return f"{price}/kWh"


def _with_currency(amount: str, currency: str, *, negative: bool) -> str:
    """A symbol such as $ goes before the amount, and a code such as JPY after it."""
    sign = "-" if negative else ""
    is_code = currency[-1:].isalpha()
    if is_code:
        return f"{sign}{amount} {currency}"
    return f"{sign}{currency}{amount}"


def percent(share: float) -> str:
    """A share of zero or more as a percentage, to two significant digits."""
    if share >= _SMALLEST_SHARE_SHOWN or share == 0:
        return f"{number(100 * share, 2)}%"
    return f"under {_SMALLEST_SHARE_SHOWN:.3%}"


def capitalised(words: str) -> str:
    """With a capital first letter. Unlike `str.capitalize`, this leaves a later kWh or PV as it is."""
    return words[:1].upper() + words[1:]


def counted(count: int, noun: str) -> str:
    """A count with its noun, as in `1 plant` or `1,200 rows`."""
    plural = "" if count == 1 else "s"
    return f"{count:,} {noun}{plural}"


def joined(words: Sequence[str], most: int = 4) -> str:
    """A list as in `a, b and c`. Past the first `most`, the rest are only counted: `a, b, c, d and 3 more`."""
    shown = list(words[:most])
    if len(words) > most:
        shown.append(f"{len(words) - most} more")
    all_but_last = ", ".join(shown[:-1])
    return " and ".join(part for part in [all_but_last, *shown[-1:]] if part)


def label(key: str) -> str:
    """A key as words: `gas_truck` becomes `gas truck`."""
    return key.replace("_", " ")


def stage_name(stage: str) -> str:
    """A stage of the chain, or a source of emissions, as words: `co2_storage` becomes `CO2 storage`."""
    return _CAPITALS_IN_KEYS.sub(lambda letters: letters[0].upper(), label(stage))


def setting_name(key: str) -> str:
    """A setting's key as words: `costs.discount_rate` becomes `discount rate`."""
    words = stage_name(key.removeprefix("costs.").removeprefix("demand.").removeprefix("policy."))
    return words.replace("kwh", "kWh").replace("mmbtu", "MMBtu").replace(" h2", " H2").replace("co2e", "CO2e")


def has_facts(record: Mapping[str, Any]) -> bool:
    """Whether one of a result's `inputs` says what it held, and not only where it came from."""
    return any(key not in _INPUT_ORIGIN for key in record)


def input_sentence(record: Mapping[str, Any]) -> str:
    """Say what one input held. `record` is one of a result's `inputs`. A fact with no wording is given by its name."""
    facts = {key: value for key, value in record.items() if key not in _INPUT_ORIGIN and value is not None}
    parts = []
    if facts.keys() >= {"rows", "rows_used"}:
        noun = "cell" if str(record["file"]).lower().endswith(RASTER_SUFFIXES) else "row"
        parts.append(f"{facts.pop('rows_used'):,} of {counted(facts.pop('rows'), noun)} used")
        facts.pop("rows_left_out", None)  # the two counts tell it
    for key, unit in _INPUT_TOTALS.items():
        if total := facts.pop(key, 0):
            parts.append(f"{total:,.0f} {unit}")
    if facts.keys() >= {"network_pieces", "main_network_km"}:
        pieces = counted(facts.pop("network_pieces"), "piece")
        parts.append(f"in {pieces}, of which the main network has {facts.pop('main_network_km'):,.0f} km")
    if facts.keys() >= {"networks", "networks_km"}:
        parts.append(f"and {facts.pop('networks'):,} networks with {facts.pop('networks_km'):,.0f} km can be used")
    facts.pop("amount_used", None)  # it is among the totals
    amount_repeated = facts.pop("amount_repeated", 0)
    distinct_amount = facts.pop("amount_read", 0) - amount_repeated
    if distinct_amount > 0 and facts.get("amount_left_out"):
        parts.append(f"{percent(facts.pop('amount_left_out') / distinct_amount)} of the amount left out")
    if amount_repeated:
        parts.append("with totals and repeats counted once")
    parts += [f"{label(key)}: {_fact_text(value)}" for key, value in facts.items() if value]
    name = record["file"] or "Data"
    return f"{name} ({record['input']}): {', '.join(parts) or 'read'}."


def _fact_text(value: Any) -> str:
    if isinstance(value, float):
        return number(value, _DIGITS_OF_A_FACT)
    return f"{value:,}" if isinstance(value, int) else str(value)


def with_way_forward(sentence: str, *, has_stalled: bool) -> str:
    """A sentence on what was proven and, after a stall, one on how to ask for more."""
    return f"{sentence} {_HOW_TO_ASK_FOR_MORE}" if has_stalled else sentence
