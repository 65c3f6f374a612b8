"""One design in plain words: its answer in three parts, and its headline figures."""

from dataclasses import replace

from spatialh2.network.proof import Gap, gap_divisor
from spatialh2.postprocess.result_data import ResultData
from spatialh2.reports.text.cost_wording import cost_per_kg_before_credits, what_it_costs
from spatialh2.reports.text.design_wording import biomass_share, what_to_build
from spatialh2.reports.text.gap_wording import YEARLY, GapTerms, gap_headline, gap_phrase, is_closed
from spatialh2.reports.text.sales_terms import (
    Question,
    has_own_prices,
    price_figure,
    price_phrase,
    question_of,
    revenue_per_year,
)
from spatialh2.reports.text.wording import STATUS_OPENINGS, money, number, per_kg, per_tonne, percent, with_way_forward

Figures = list[tuple[str, str]]  # each a name and its text


def three_sentences(result: ResultData) -> list[str]:
    """What to build, what it costs, and how sure that is."""
    if result.cost_per_kg is None and result.is_runner_up:
        return ["This alternative builds nothing.", _outlook_without_sales(result), _certainty(result)]
    if result.cost_per_kg is None:
        return [_nothing_to_build(result), _outlook_without_sales(result), _certainty(result)]
    return [what_to_build(result), what_it_costs(result), _certainty(result)]


def headline(result: ResultData) -> Figures:
    """The figures for the top of a report or a map."""
    gap, terms = _gap_to_state(result)
    sells = result.cost_per_kg is not None
    gap_figures = gap_headline(gap, terms, has_cost=sells, currency=result.currency)
    if not sells:
        best_design = "Sell nothing" if result.design.annual_cost else "Build nothing"
        return [price_figure(result), ("Design" if result.is_runner_up else "Best design", best_design), *gap_figures]

    figures = _money_figures(result)
    share = biomass_share(result)
    if share is not None:
        figures.append(("From biomass", percent(share)))
    return [*figures, *_carbon_figures(result), *gap_figures]


def _money_figures(result: ResultData) -> Figures:
    design = result.design
    currency = result.currency
    question = question_of(result)
    sold = ("Hydrogen sold", f"{number(result.sold_kg_per_day)} kg/day")
    annual_cost = ("Cost a year", money(design.annual_cost, currency))
    # A bare problem does not tell capital from other costs.
    capital = result.capital["capital"].sum()
    outlays = [("Capital", money(capital, currency))] if capital else []

    if question is Question.LEAST_COST:
        sales = ("Sales a year", money(revenue_per_year(result), currency))
        return [annual_cost, *_costs_per_kg(result), sold, sales, *outlays]
    if question is Question.LEAST_SHORTFALL:
        shortfall = ("Cost less sales, a year", money(-design.profit_per_year, currency))
        return [shortfall, *_costs_per_kg(result), price_figure(result), sold, *outlays]
    profit = ("Profit a year", money(design.profit_per_year, currency))
    return [*_costs_per_kg(result), price_figure(result), sold, profit, *(outlays or [annual_cost])]


def _costs_per_kg(result: ResultData) -> Figures:
    assert result.cost_per_kg is not None
    net_cost = per_kg(result.cost_per_kg, result.currency)
    if not result.kpis["credits_per_year"]:
        return [("Delivered cost", net_cost)]
    gross_cost = per_kg(cost_per_kg_before_credits(result), result.currency)
    return [("Cost before credits", gross_cost), ("Cost after credits", net_cost)]


def _carbon_figures(result: ResultData) -> Figures:
    kpis = result.kpis
    if not kpis["co2_stored_tonnes_per_year"]:
        return []
    figures = [
        ("CO2 stored", f"{number(kpis['co2_stored_tonnes_per_year'])} t/yr"),
        ("Net CO2e emitted", f"{number(kpis['net_tonnes_co2e_per_year'])} t/yr"),
    ]
    if kpis["cost_per_tonne_removed"] is not None:
        figures.append(("Capture and storage", per_tonne(kpis["cost_per_tonne_removed"], result.currency)))
    return figures


def _nothing_to_build(result: ResultData) -> str:
    verdict = "Nothing pays" if result.design.status == "optimal" else "No network was found that pays"
    advice = "build no plant" if result.design.annual_cost else "build nothing"
    return f"{verdict} at {price_phrase(result)}: {advice}."


def _outlook_without_sales(result: ResultData) -> str:
    """A design that sells nothing has a cost only if it was forced to build pipelines."""
    if annual_cost := result.design.annual_cost:
        cost = money(annual_cost, result.currency)
        return f"The pipelines that the model forces cost {cost} a year, and carry nothing."
    if result.entry_price_per_kg is None:
        return "Nothing is spent or sold."
    entry_price = per_kg(result.entry_price_per_kg, result.currency)
    if has_own_prices(result):
        return f"A network would pay from a base price of {entry_price}."
    return f"A network would pay from {entry_price}."


def _certainty(result: ResultData) -> str:
    design = result.design
    opening = STATUS_OPENINGS[design.status]
    if is_closed(design.proof):
        verdict = "earns more" if question_of(result) is Question.MOST_PROFIT else "costs less"
        return f"{opening}: no design {verdict}."
    gap, terms = _gap_to_state(result)
    phrase = gap_phrase(gap, terms, has_cost=bool(gap_divisor(design.flows)), currency=result.currency)
    sentence = f"{opening}: no design beats this by more than {phrase}."
    return with_way_forward(sentence, has_stalled=design.status == "stalled")


def _gap_to_state(result: ResultData) -> tuple[Gap, GapTerms]:
    """The gap with those of its shares that mean something for this design, and the words for them."""
    design = result.design
    gap = design.proof
    if question_of(result) is not Question.MOST_PROFIT:
        gap = replace(gap, share_of_profit=None)
    if design.annual_cost >= gap_divisor(design.flows):
        return gap, YEARLY

    # Credits have cancelled nearly all of the cost, or more than all, so a share of what is left would mislead.
    gross_cost = design.annual_cost + max(result.kpis["credits_per_year"], design.flows.credits)
    if gross_cost <= 0:
        return gap, YEARLY
    return replace(gap, share_of_cost=gap.money / gross_cost), YEARLY._replace(cost="cost before credits")
