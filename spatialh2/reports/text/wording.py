"""Figures and answers in plain words."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

# By status.
OPENINGS = {
    "optimal": "Proven",
    "time_limit": "Stopped at the time limit",
    "interrupted": "Interrupted",
    "stalled": "Stopped short of the gap asked for, which the solver's arithmetic cannot reach",
    "solver_failed": "Stopped early, because the solver failed",
}


def number(value: float, digits: int = 3) -> str:
    """Rounded to so many significant digits, with thousands marked."""
    if not value or not math.isfinite(value):
        return "0" if value == 0 else "n/a"
    decimals = digits - 1 - math.floor(math.log10(abs(value)))
    text = f"{round(value, decimals):,.{max(decimals, 0)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def _priced(amount: str, currency: str, *, negative: bool) -> str:
    """A sign goes before the amount, and a code such as JPY after it."""
    return "-" * negative + (f"{amount} {currency}" if currency[-1:].isalpha() else f"{currency}{amount}")


def money(value: float, currency: str = "$") -> str:
    size, word = next(
        ((size, word) for size, word in ((1e9, " billion"), (1e6, " million")) if abs(value) >= size), (1, "")
    )
    return _priced(f"{number(round(abs(value)) / size)}{word}", currency, negative=bool(value <= -0.5))


def per_kg(value: float, currency: str = "$") -> str:
    return f"{_priced(f'{abs(value):,.2f}', currency, negative=bool(value <= -0.005))}/kg"


def per_kwh(value: float, currency: str = "$") -> str:
    return f"{_priced(number(abs(value)), currency, negative=bool(value < 0))}/kWh"


def percent(share: float) -> str:
    return f"{number(100 * share, 2)}%" if share >= 1e-5 or share == 0 else "under 0.001%"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * bool(count != 1)}"


def joined(words: Sequence[str], most: int = 4) -> str:
    """As in `a, b and c`."""
    words = [*words[:most], f"{len(words) - most} more"] if len(words) > most else words
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def label(key: str) -> str:
    """`gas_truck` as `gas truck`."""
    return key.replace("_", " ")


def setting_name(key: str) -> str:
    """`costs.discount_rate` as `discount rate`."""
    words = label(key.removeprefix("costs.").removeprefix("demand."))
    return words.replace("kwh", "kWh").replace(" h2", " H2").replace("co2e", "CO2e")


def input_sentence(read: Mapping[str, Any]) -> str:
    """What one source held."""
    parts = [f"{read['rows_used']:,} of {counted(read['rows'], 'row')} used"] if "rows" in read else []
    units = {"hectares": "ha", "tonnes_per_year": "t/yr", "people": "people", "road_km": "km of road"}
    parts += [f"{read[key]:,.0f} {unit}" for key, unit in units.items() if read.get(key)]
    if "network_pieces" in read:
        parts.append(
            f"in {counted(read['network_pieces'], 'piece')}, of which the main network has "
            f"{read['main_network_km']:,.0f} km"
        )
    return f"{read['file'] or 'Data'} ({read['input']}): {', '.join(parts)}."
