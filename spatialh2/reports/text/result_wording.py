"""A design in plain words."""

from spatialh2.postprocess.result_data import ResultData
from spatialh2.reports.text.gap_wording import YEARLY, gap_headline, gap_phrase, is_closed
from spatialh2.reports.text.wording import OPENINGS, counted, joined, label, money, number, per_kg, percent


def three_sentences(answer: ResultData) -> list[str]:
    """What to build, what it costs, and how sure that is."""
    price = per_kg(answer.problem.base_price_per_kg)
    if answer.cost_per_kg is None:
        verdict = "Nothing pays" if answer.design.status == "optimal" else "No network was found that pays"
        if answer.design.annual_cost:
            forced = f"The pipelines that the model forces cost {money(answer.design.annual_cost)} a year, and carry nothing."
            return [f"{verdict} at {price}: build no plant.", forced, _certainty(answer)]
        entry = answer.entry_price_per_kg
        outlook = "Nothing is spent or sold." if entry is None else f"A network would pay from {per_kg(entry)}."
        return [f"{verdict} at {price}: build nothing.", outlook, _certainty(answer)]
    return [_what_to_build(answer), _what_it_costs(answer, answer.cost_per_kg, price), _certainty(answer)]


def _what_to_build(answer: ResultData) -> str:
    plants = answer.plants.sort_values("capacity_kg_per_day", ascending=False)
    sizes = [f"{plant.site} ({number(plant.capacity_kg_per_day)} kg/day)" for plant in plants.itertuples()]
    modes = answer.stations.groupby("mode")["sold_kg_per_day"].sum().sort_values(ascending=False).index
    served = int((answer.centres["sold_kg_per_day"] > 0).sum())
    return (
        f"Build {counted(len(plants), 'plant')}, at {joined(sizes)}, and deliver {number(answer.sold_kg_per_day)} "
        f"kg/day to {counted(served, 'centre')} by {joined([label(mode) for mode in modes])}.{_from_sources(answer)}"
    )


def _from_sources(answer: ResultData) -> str:
    shares = [f"{percent(row.share)} from {row.energy_source}" for row in answer.sources.itertuples() if row.share]
    if len(shares) > 1:
        return f" It comes {joined(shares)}."
    return f" All of it comes from {answer.sources.query('share > 0')['energy_source'].iloc[0]}." * (
        len(answer.sources) > 1
    )


def _what_it_costs(answer: ResultData, cost_per_kg: float, price: str) -> str:
    capital, profit = answer.capital["capital"].sum(), answer.design.profit_per_year
    base = "a base price of " * (len({centre.price_per_kg for centre in answer.problem.demand}) > 1)
    outlay = f", takes {money(capital)} of capital" if capital else ""
    outcome = f"{'earns' if profit >= 0 else 'loses'} {money(abs(profit))} a year"
    return f"It costs {per_kg(cost_per_kg)} delivered{outlay} and, at {base}{price}, {outcome}."


def _certainty(answer: ResultData) -> str:
    gap = answer.design.proof
    opening = OPENINGS[answer.design.status]
    if is_closed(gap):
        return f"{opening}: no design earns more."
    return f"{opening}: no design beats this by more than {gap_phrase(gap, YEARLY, has_cost=bool(answer.design.annual_cost))}."


def headline(answer: ResultData) -> list[tuple[str, str]]:
    price = ("Price", per_kg(answer.problem.base_price_per_kg))
    if answer.cost_per_kg is None:
        best = "Sell nothing" if answer.design.annual_cost else "Build nothing"
        return [price, ("Best design", best), *gap_headline(answer.design.proof, YEARLY, has_cost=False)]
    capital = answer.capital["capital"].sum()
    return [
        ("Delivered cost", per_kg(answer.cost_per_kg)),
        price,
        ("Hydrogen sold", f"{number(answer.sold_kg_per_day)} kg/day"),
        ("Profit a year", money(answer.design.profit_per_year)),
        ("Capital", money(capital)) if capital else ("Cost a year", money(answer.design.annual_cost)),
        *gap_headline(answer.design.proof, YEARLY),
    ]
