"""What a reader must know of an investment's figures."""

from collections.abc import Iterator

import numpy as np

from spatialh2.assembly.site_terms import currency_sign
from spatialh2.common.constants import DEFAULT_CURRENCY
from spatialh2.common.errors import listed
from spatialh2.economics.finance import discount_factor, every_rate_of_return
from spatialh2.reports.text.wording import joined, money, number
from spatialh2.studies.invest.appraisal import WHOLE, Appraisal
from spatialh2.studies.invest.report import rate_text
from spatialh2.studies.invest.terms import TermsInForce

# Salvage gets a note if its present value is over this share of the CAPEX. Less would warn of sums that decide nothing.
_NOTED_SALVAGE_SHARE = 0.05


def investment_notes(in_force: TermsInForce, appraisal: Appraisal) -> list[str]:
    """The notes on the figures, and then those on the terms."""
    if appraisal.books.plants.empty:
        return []
    return [
        *_return_notes(appraisal),
        *_year_notes(appraisal, in_force.case.currency),
        *_ownership_notes(appraisal),
        *_terms_notes(in_force),
    ]


def _return_notes(appraisal: Appraisal) -> Iterator[str]:
    flows = appraisal.flows.of_ventures(WHOLE)
    cash_by_owner = {"project's": flows.project_cash_flow}
    if appraisal.terms.debt_share:
        cash_by_owner["owners'"] = flows.equity_cash_flow
    rates_by_owner = every_rate_of_return(np.array(list(cash_by_owner.values())))
    for whose, fractions in zip(cash_by_owner, rates_by_owner, strict=True):
        rates = [rate_text(rate) for rate in fractions.tolist()]
        if not rates:
            yield f"No rate gives the {whose} cash flows a present value of zero, so they have no IRR. Use the NPV."
        elif len(rates) > 1:
            yield (
                f"The {whose} cash flows have several rates of return: {joined(rates)}. The IRR is the nearest to the "
                "discount rate on the side that their present value points to, if there is one. Use the NPV."
            )


def _year_notes(appraisal: Appraisal, currency: str) -> Iterator[str]:
    years = appraisal.cash_flow_table().set_index("year")
    flows = appraisal.flows
    margin = flows.revenue + flows.policy_income + flows.tax_credit - flows.operating_cost - flows.purchase_cost
    is_losing = margin < 0
    if is_losing.any():
        sites = appraisal.books.plants["site"][is_losing.any(axis=1)]
        first_year = years.index[is_losing.any(axis=0).argmax()]
        yield (
            f"Income does not cover the cost of running {listed(sites)} in some years, first in year {first_year}. The "
            "cash flows keep every plant running as designed, though an owner who is free to might close it."
        )
    uncovered = appraisal.plant_cash_flow_table().query("debt_cover < 1")
    if len(uncovered):
        yield (
            f"The debt cover of {listed(uncovered['site'].unique())} falls under 1, first in year "
            f"{uncovered['year'].min()}, so operation does not pay its loans. Lower finance.debt_share, or change "
            "finance.loan_years."
        )
    balance = years["project_cash_flow"].cumsum()
    if falls := years.index[(balance < 0) & (balance > 0).cummax()].tolist():
        yield f"After the payback, the sum of the cash flows falls below zero again in year {falls[0]}."
    terms = appraisal.terms
    salvage = float(years["salvage"] @ discount_factor(terms.discount_rate, terms.years))
    if salvage > _NOTED_SALVAGE_SHARE * appraisal.whole.capital:
        yield (
            f"The NPV counts {money(salvage, currency)}, before tax, for the life that equipment has left when its "
            "service ends. Set finance.salvage_share to 0 to leave that out."
        )


def _ownership_notes(appraisal: Appraisal) -> Iterator[str]:
    plants = appraisal.books.plants
    if not plants["owned"].all():
        yield (
            f"The investor does not own {listed(plants['site'][~plants['owned']])}, but buys that hydrogen at its "
            "levelised cost after any tax credit, and owns its terminals and delivery. To invest in a new reformer or "
            "electrolyser, name it in finance.own_sources."
        )
    if appraisal.flows.tax_credit.any():
        yield (
            "A tax credit is paid at its full rate for its legal years, and then stops. It is not taxed, and is worth "
            "its face value even in a year with no tax to pay. A renewed plant earns no new one."
        )


def _terms_notes(in_force: TermsInForce) -> Iterator[str]:
    terms = in_force.terms
    stated = in_force.stated
    parameters = in_force.parameters
    if terms.tax_rate or terms.construction_years or terms.discount_rate != parameters.discount_rate:
        yield (
            f"The design was chosen for its profit before tax at {rate_text(parameters.discount_rate)}, with no "
            "building time. Another may do better on these terms."
        )
    if terms.tax_rate or terms.debt_share:
        yield (
            "All money is constant and all rates are real. Inflation would wear away the worth of depreciation and the "
            "burden of debt, and neither is counted."
        )
    is_american = stated.preset == "h2a" or terms.depreciation == "macrs"
    if is_american and currency_sign(in_force.case.currency) != DEFAULT_CURRENCY:
        yield (
            f"H2A's terms and MACRS are those of the United States, but the money is {in_force.case.currency}. Set "
            "finance.tax_rate and finance.depreciation to your country's."
        )
    if in_force.plan_years is not None:
        if stated.preset or stated.operating_years not in (None, in_force.plan_years):
            yield "A build-out runs for as long as its periods, so finance.operating_years is not used."
    elif terms.operating_years > np.ceil(parameters.gasifier.life_years):
        yield (
            f"A gasifier lasts {number(parameters.gasifier.life_years)} years, so it is built anew within the "
            f"{terms.operating_years} years of operation. Set costs.gasifier_life_years if it lasts longer."
        )
