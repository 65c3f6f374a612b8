"""An investment in words and as page sections."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from spatialh2.economics.finance import capital_recovery_factor
from spatialh2.economics.pro_forma import Terms
from spatialh2.reports.page import Section
from spatialh2.reports.text.columns import columns_with_values, without_zero_columns
from spatialh2.reports.text.gap_wording import percent_at_most
from spatialh2.reports.text.wording import STATUS_OPENINGS, counted, joined, label, money, number, per_kg
from spatialh2.scenario import Finance
from spatialh2.studies.invest.appraisal import Appraisal
from spatialh2.studies.invest.subject import Subject
from spatialh2.studies.invest.terms import TermsInForce

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DIGITS_OF_A_TERM = 4  # enough for a tax of 25.74%
_SHOWN_PLANT_COLUMNS = [
    "site",
    "technology",
    "credit",
    "capital",
    "npv",
    "irr",
    "equity_irr",
    "payback_years",
    "least_debt_cover",
    "break_even_price_per_kg",
]
_PROJECT_COLUMNS = [
    "revenue",
    "policy_income",
    "operating_cost",
    "purchase_cost",
    "tax_credit",
    "capital",
    "salvage",
    "tax",
    "project_cash_flow",
]
_DEBT_COLUMNS = ["debt_drawn", "interest", "debt_repaid", "debt_owed", "equity_tax", "equity_cash_flow", "debt_cover"]


def rate_text(rate: float, digits: int = 3) -> str:
    """A rate as a percentage. It may be below zero, or not exist."""
    return "none" if np.isnan(rate) else f"{number(100 * rate, digits)}%"


class Story(NamedTuple):
    """All that is told of an investment."""

    subject: Subject
    in_force: TermsInForce
    appraisal: Appraisal

    def sentences(self) -> list[str]:
        """The answer: what it earns, where it breaks even, how it carries its debt, and on what terms."""
        if self.appraisal.books.plants.empty:
            return [self._why_nothing(), self._terms_sentence()]
        sentences = [f"{self._outlay_sentence()} {self._return_sentence()}", self._break_even_sentence()]
        if self._terms.debt_share:
            sentences.append(self._debt_sentence())
        sentences.append(self._terms_sentence())
        if self.subject.status != "optimal":
            sentences.append(
                f"{STATUS_OPENINGS[self.subject.status]}: the design is proven only within "
                f"{percent_at_most(self.subject.summary['gap'])} of its cost. The cash flows are exact for it."
            )
        return sentences

    def headline(self) -> list[tuple[str, str]]:
        """The figures at the top of the report, each with its name."""
        if self.appraisal.books.plants.empty:
            return []
        whole = self.appraisal.whole
        price_name = "base price" if self.appraisal.has_own_prices else "price"
        figures = [
            ("CAPEX", money(whole.capital, self._currency)),
            (f"NPV at {rate_text(self._terms.discount_rate)}", money(whole.npv, self._currency)),
            ("Project IRR", rate_text(whole.irr)),
            ("Payback", "never" if np.isnan(whole.payback_years) else f"{whole.payback_years:.1f} years"),
            (f"Break-even {price_name}", per_kg(whole.break_even_price_per_kg, self._currency)),
        ]
        if np.isfinite(whole.least_debt_cover):
            figures += [
                ("Equity IRR", rate_text(whole.equity_irr)),
                ("Least debt cover", f"{whole.least_debt_cover:.2f}"),
            ]
        return figures

    def sections(self, tables: dict[str, pd.DataFrame], charts: dict[str, "Figure"]) -> list[Section]:
        """The body of the report."""
        if tables["plants"].empty:
            return []
        years = tables["cash_flows"]
        about_years = (
            "Cash moves at the end of each year, in constant money. Present values are at the end of year "
            f"{self.appraisal.start_year - 1}. Salvage is the worth of the life that equipment has left."
        )
        about_prices = "The design stays as it is, and one base price holds in every year."
        about_plants = (
            "Each plant has its own feed, terminals and trucks. It shares pipes, stations and sales by the kg of its "
            "hydrogen that pass through them, so the plants sum to the whole."
        )
        project = without_zero_columns(years[["year", *_PROJECT_COLUMNS]], _PROJECT_COLUMNS)
        body = [
            Section("Cash flows", about_years, chart=charts["cash_flows"]),
            Section("Payback", chart=charts["payback"]),
            Section("At other prices", about_prices, chart=charts["prices"], table=self._shown(tables["prices"])),
            Section(
                "Plant by plant", about_plants, chart=charts.get("plants"), table=self._shown_plants(tables["plants"])
            ),
            Section("The project, year by year", "This is after tax, and as if nothing were borrowed.", table=project),
        ]
        if "debt_cover" in charts:
            about_cover = (
                "Debt cover is the cash from operation, after tax and with credits, over the interest and instalments "
                "that are due. Buying and selling equipment is on neither side."
            )
            debt = years[["year", *_DEBT_COLUMNS]]
            body.append(Section("Debt and equity", about_cover, chart=charts["debt_cover"], table=debt))
        return [*body, Section("What the terms ask of a plant", self._charge_rate_sentence())]

    @property
    def _terms(self) -> Terms:
        return self.in_force.terms

    @property
    def _currency(self) -> str:
        return self.subject.case.currency

    def _shown(self, table: pd.DataFrame) -> pd.DataFrame:
        """Without debt, the owners' return is the project's."""
        return table if self._terms.debt_share else table.drop(columns="equity_irr")

    def _shown_plants(self, plants: pd.DataFrame) -> pd.DataFrame:
        technologies = plants["technology"].map(label)
        named = plants.assign(technology=technologies.where(plants["owned"], technologies + " (bought in)"))
        return columns_with_values(named, list(self._shown(named[_SHOWN_PLANT_COLUMNS])))

    def _why_nothing(self) -> str:
        if self.subject.status != "optimal":
            return f"{STATUS_OPENINGS[self.subject.status]}, with nothing built. So there are no cash flows."
        nothing = (
            "Nothing is built, since no design pays at the prices that it was solved at. So there are no cash flows."
        )
        entry_price = self.subject.summary.get("entry_price_per_kg")
        if entry_price is None:
            return f"{nothing} Solve at a higher price."
        return f"{nothing} Something is built above {per_kg(entry_price, self._currency)}."

    def _outlay_sentence(self) -> str:
        appraisal = self.appraisal
        plants = appraisal.books.plants
        owned = plants.loc[plants["owned"], "site"].tolist()
        bought = plants.loc[~plants["owned"], "site"].tolist()
        what = "delivery alone"
        if owned:
            what = f"{'the plant' if len(owned) == 1 else 'the plants'} at {joined(owned)} and in delivery"
        sentence = f"Invest {money(appraisal.whole.capital, self._currency)} in {what}"
        if bought:
            sentence += f", buy hydrogen from {joined(bought)}"
        price = per_kg(appraisal.whole.mean_price_per_kg, self._currency)
        if appraisal.has_own_prices or appraisal.base_price_per_kg is None:
            price = f"a mean of {price}"
        first_year, last_year = appraisal.selling_years()
        span = f"for {counted(last_year - first_year + 1, 'year')}"
        if first_year != appraisal.start_year:
            span += f" from year {first_year}"
        return f"{sentence}, and sell at {price} {span}."

    def _return_sentence(self) -> str:
        whole = self.appraisal.whole
        npv = f"The NPV is {money(whole.npv, self._currency)} at {rate_text(self._terms.discount_rate)}"
        irr = "there is no IRR" if np.isnan(whole.irr) else f"the project's IRR is {rate_text(whole.irr)}"
        after_tax = ", both after tax" if self._terms.tax_rate else ""
        payback = "It never pays back."
        if np.isfinite(whole.payback_years):
            payback = f"It pays back {whole.payback_years:.1f} years after start-up."
        return f"{npv} and {irr}{after_tax}. {payback}"

    def _break_even_sentence(self) -> str:
        whole = self.appraisal.whole
        if whole.break_even_price_per_kg == 0:
            return (
                "It pays even at a base price of zero, from credits or from buyers who pay more than the base price. "
                "So the break-even price is given as zero."
            )
        price = per_kg(whole.break_even_price_per_kg, self._currency)
        in_all_periods = " in every period" if self.subject.plan_years else ""
        if not self.appraisal.has_own_prices:
            return f"It breaks even at {price}{in_all_periods}."
        if self.appraisal.base_price_per_kg is not None:
            price += f" in place of {per_kg(self.appraisal.base_price_per_kg, self._currency)}"
        mean_price = per_kg(whole.break_even_mean_price_per_kg, self._currency)
        return (
            f"It breaks even at a base price of {price}{in_all_periods}, if buyers with a price of their own move by "
            f"the same amount. All buyers then pay a mean of {mean_price}."
        )

    def _debt_sentence(self) -> str:
        whole = self.appraisal.whole
        terms = self._terms
        debt = f"With {rate_text(terms.debt_share)} debt at {rate_text(terms.interest_rate)}"
        irr = (
            "equity has no IRR" if np.isnan(whole.equity_irr) else f"the IRR on equity is {rate_text(whole.equity_irr)}"
        )
        if np.isnan(whole.least_debt_cover):
            return f"{debt}, {irr}."
        cover = f"{whole.mean_debt_cover:.2f} on average, and {whole.least_debt_cover:.2f} at its least"
        return f"{debt}, {irr}. Debt cover is {cover}."

    def _terms_sentence(self) -> str:
        terms = self._terms
        if self.in_force.stated == Finance():
            return (
                "The terms are the optimiser's own: no tax, no debt, and built overnight. For an investor's, set "
                'finance.tax_rate, finance.debt_share and finance.construction_years, or finance.preset = "h2a".'
            )
        parts = ["no tax"]
        if terms.tax_rate:
            tax = rate_text(terms.tax_rate, _DIGITS_OF_A_TERM)
            parts = [f"{tax} tax", _depreciation_words(terms), f"tax losses {label(terms.tax_losses)}"]
        parts.append(f"loans of up to {counted(terms.loan_years, 'year')}" if terms.debt_share else "no debt")
        building = counted(terms.construction_years, "year") if terms.construction_years else "no time"
        return f"The terms are {joined([*parts, f'{building} to build'], most=len(parts) + 1)}."

    def _charge_rate_sentence(self) -> str:
        parameters = self.in_force.parameters
        life_years = parameters.gasifier.life_years
        of_optimiser = capital_recovery_factor(parameters.discount_rate, life_years)
        return (
            f"To return {rate_text(self._terms.discount_rate)}, a gasifier that lasts {number(life_years)} years must "
            f"earn {rate_text(self._terms.charge_rate(life_years))} of its CAPEX each year before tax, if any loss is "
            f"used at once. The optimiser charged it {rate_text(of_optimiser)}."
        )


def _depreciation_words(terms: Terms) -> str:
    if terms.depreciation == "immediate":
        return "immediate depreciation"
    if terms.depreciation == "macrs":
        return f"{terms.depreciation_years}-year MACRS"
    span = counted(terms.depreciation_years, "year") if terms.depreciation_years else "each item's life"
    return f"straight-line depreciation over {span}"
