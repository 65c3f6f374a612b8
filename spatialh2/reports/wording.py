"""Figures and answers in plain words."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from spatialh2.answer import Answer


def number(value: float, digits: int = 3) -> str:
    """Rounded to so many significant digits, with thousands marked."""
    if not value or not math.isfinite(value):
        return "0" if value == 0 else "n/a"
    decimals = digits - 1 - math.floor(math.log10(abs(value)))
    text = f"{round(value, decimals):,.{max(decimals, 0)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def money(value: float) -> str:
    size, word = next(
        ((size, word) for size, word in ((1e9, " billion"), (1e6, " million")) if abs(value) >= size), (1, "")
    )
    return f"{'-' * bool(value <= -0.5)}${number(round(abs(value)) / size)}{word}"


def per_kg(value: float) -> str:
    return f"{'-' * bool(value <= -0.005)}${abs(value):,.2f}/kg"


def percent(share: float) -> str:
    return f"{number(100 * share, 2)}%" if share >= 1e-5 or share == 0 else "under 0.001%"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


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


def three_sentences(answer: Answer) -> list[str]:
    """What to build, what it costs, and how sure that is."""
    price = per_kg(answer.problem.base_price_per_kg)
    if answer.cost_per_kg is None:
        verdict = "Nothing pays" if answer.status == "optimal" else "No network was found that pays"
        entry = answer.entry_price_per_kg
        outlook = "Nothing is spent or sold." if entry is None else f"A network would pay from {per_kg(entry)}."
        return [f"{verdict} at {price}: build nothing.", outlook, _certainty(answer)]
    return [_what_to_build(answer), _what_it_costs(answer, answer.cost_per_kg, price), _certainty(answer)]


def _what_to_build(answer: Answer) -> str:
    plants = answer.plants.sort_values("capacity_kg_per_day", ascending=False)
    sizes = [f"{plant.site} ({number(plant.capacity_kg_per_day)} kg/day)" for plant in plants.itertuples()]
    modes = answer.stations.groupby("mode")["sold_kg_per_day"].sum().sort_values(ascending=False).index
    served = int((answer.centres["sold_kg_per_day"] > 0).sum())
    return (
        f"Build {counted(len(plants), 'plant')}, at {joined(sizes)}, and deliver {number(answer.sold_kg_per_day)} "
        f"kg/day to {counted(served, 'centre')} by {joined([label(mode) for mode in modes])}."
    )


def _what_it_costs(answer: Answer, cost_per_kg: float, price: str) -> str:
    capital, profit = answer.capital["capital"].sum(), answer.profit_per_year
    base = "a base price of " * (len({centre.price_per_kg for centre in answer.problem.demand}) > 1)
    outlay = f", takes {money(capital)} of capital" if capital else ""
    outcome = f"{'earns' if profit >= 0 else 'loses'} {money(abs(profit))} a year"
    return f"It costs {per_kg(cost_per_kg)} delivered{outlay} and, at {base}{price}, {outcome}."


def _certainty(answer: Answer) -> str:
    lead = answer.profit_bound_per_year - answer.profit_per_year
    opening = {"optimal": "Proven", "time_limit": "Stopped at the time limit", "interrupted": "Interrupted"}[
        answer.status
    ]
    if lead < 1:
        return f"{opening}: no design earns more."
    gap = f", a gap of {percent(answer.gap)} of the annual cost" if answer.annual_cost else ""
    return f"{opening}: no design beats this by more than {money(lead)} a year{gap}."


def headline(answer: Answer) -> list[tuple[str, str]]:
    price = ("Price", per_kg(answer.problem.base_price_per_kg))
    if answer.cost_per_kg is None:
        return [price, ("Best design", "Build nothing")]
    capital = answer.capital["capital"].sum()
    return [
        ("Delivered cost", per_kg(answer.cost_per_kg)),
        price,
        ("Hydrogen sold", f"{number(answer.sold_kg_per_day)} kg/day"),
        ("Profit a year", money(answer.profit_per_year)),
        ("Capital", money(capital)) if capital else ("Cost a year", money(answer.annual_cost)),
        ("Proven gap", percent(answer.gap)),
    ]
