"""The yearly cash flows of ventures, from what they buy, sell and spend, on given terms of tax and debt.

Arrays run over ventures and years. Year 0 ends at start-up, so years 1, 2 and so on are those of operation, and any
before year 0 are for building. Each venture is taxed by itself, so that together they sum to the whole.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from spatialh2.common.array_types import Floats, Ints
from spatialh2.economics import financing
from spatialh2.economics.finance import discount_factor

Depreciation = Literal["straight_line", "macrs", "immediate"]
TaxLosses = Literal["used_at_once", "carried_forward"]


@dataclass(frozen=True)
class Terms:
    """An investor's terms. Most are the keys of `[finance]`, which says what they mean."""

    discount_rate: float
    equipment_rate: float  # values the unused life of equipment. It is the design's own, so that debt moves no IRR
    tax_rate: float
    depreciation: Depreciation
    depreciation_years: int | None  # None for each item's own life
    tax_losses: TaxLosses
    debt_share: float
    interest_rate: float
    loan_years: int
    construction_years: int
    operating_years: int
    salvage_share: float

    def depreciation_shares(self, life_years: float) -> Floats:
        """What is depreciated in years 1, 2 and so on, of an item with this life."""
        if self.depreciation == "immediate":
            return np.ones(1)
        if self.depreciation == "macrs":
            assert self.depreciation_years
            return financing.macrs_shares(self.depreciation_years)
        return financing.straight_line_shares(self.depreciation_years or life_years)

    def charge_rate(self, life_years: float) -> float:
        """The share of its CAPEX that a plant with this life must earn each year, before tax."""
        shares = self.depreciation_shares(life_years)
        return financing.charge_rate(self.discount_rate, life_years, self.tax_rate, shares, self.construction_years)

    @cached_property
    def years(self) -> Ints:
        """The number of each year, from that of the first outlay."""
        years_before_zero = len(financing.building_shares(self.construction_years)) - 1
        return np.arange(-years_before_zero, self.operating_years + 1)


class Asset(NamedTuple):
    """Equipment that serves from the end of year `ready_year` to the end of `last_year`, and is renewed meanwhile."""

    ready_year: int
    last_year: int
    life_years: float
    takes_building: bool  # if not, it is bought when it is needed


class Operations(NamedTuple):
    """What is paid and received in each year of operation, apart from the sales of hydrogen."""

    operating_cost: Floats
    purchase_cost: Floats
    policy_income: Floats
    tax_credit: Floats


class CashFlows(NamedTuple):
    """The lines of a pro forma. `spatialh2.columns` says what each is."""

    revenue: Floats
    policy_income: Floats
    operating_cost: Floats
    purchase_cost: Floats
    tax_credit: Floats
    capital: Floats
    salvage: Floats
    depreciation: Floats
    tax: Floats
    project_cash_flow: Floats
    present_value: Floats
    debt_drawn: Floats
    interest: Floats
    debt_repaid: Floats
    debt_owed: Floats
    equity_tax: Floats
    equity_cash_flow: Floats
    cover_cash_flow: Floats
    debt_service_cost: Floats

    def of_ventures(self, rows: slice) -> "CashFlows":
        """The sum of some ventures, by year."""
        return CashFlows(*(line[rows].sum(axis=0) for line in self))


class _AssetLines(NamedTuple):
    """What owning assets brings. The loans are as if all were borrowed."""

    capital: Floats
    salvage: Floats
    depreciation: Floats  # by the schedule
    written_off: Floats  # the book value that is left when an item goes
    owed: Floats  # at the year's end
    instalments: Floats  # the principal that is due by the schedule
    settled: Floats  # the principal that is left when an item goes


@dataclass(frozen=True, eq=False)
class ProForma:
    """Ventures whose cash flows can be worked out at any revenue. `assets` holds each venture's CAPEX in each."""

    terms: Terms
    assets: Mapping[Asset, Floats]
    operations: Operations

    def cash_flows(self, revenue: Floats) -> CashFlows:
        """The lines of each venture, given its revenue in each year of operation."""
        terms = self.terms
        owned = self._asset_lines
        revenue = self.over_all_years(revenue)
        running = Operations(*map(self.over_all_years, self.operations))
        margin = revenue + running.policy_income - running.operating_cost - running.purchase_cost
        before_tax = margin + running.tax_credit + owned.salvage - owned.capital
        operating_income = margin - owned.depreciation
        taxable_income = operating_income + owned.salvage - owned.written_off
        tax = self._tax(taxable_income)

        drawn = terms.debt_share * owned.capital
        owed = terms.debt_share * owned.owed
        repaid = terms.debt_share * (owned.instalments + owned.settled)
        interest = terms.interest_rate * np.pad(owed[:, :-1], ((0, 0), (1, 0)))
        equity_tax = self._tax(taxable_income - interest)
        return CashFlows(
            revenue=revenue,
            policy_income=running.policy_income,
            operating_cost=running.operating_cost,
            purchase_cost=running.purchase_cost,
            tax_credit=running.tax_credit,
            capital=owned.capital,
            salvage=owned.salvage,
            depreciation=owned.depreciation + owned.written_off,
            tax=tax,
            project_cash_flow=before_tax - tax,
            present_value=(before_tax - tax) * discount_factor(terms.discount_rate, terms.years),
            debt_drawn=drawn,
            interest=interest,
            debt_repaid=repaid,
            debt_owed=owed,
            equity_tax=equity_tax,
            equity_cash_flow=before_tax - equity_tax + drawn - interest - repaid,
            # Cover tells whether operation carries the loans, so buying and selling equipment is on neither side.
            cover_cash_flow=margin + running.tax_credit - self._tax(operating_income - interest),
            debt_service_cost=interest + terms.debt_share * owned.instalments,
        )

    def over_all_years(self, by_operating_year: Floats) -> Floats:
        """The same amounts, with zeros for the years up to start-up."""
        years_to_start_up = len(self.terms.years) - self.terms.operating_years
        return np.pad(by_operating_year, ((0, 0), (years_to_start_up, 0)))

    def _tax(self, taxable_income: Floats) -> Floats:
        carries_losses = self.terms.tax_losses == "carried_forward"
        return financing.income_tax(taxable_income, self.terms.tax_rate, carries_losses=carries_losses)

    @cached_property
    def _asset_lines(self) -> _AssetLines:
        venture_count = len(self.operations.operating_cost)
        totals = np.zeros((len(_AssetLines._fields), venture_count, len(self.terms.years)))
        for asset, capital in self.assets.items():
            totals += np.array(_lines_of_one_unit(asset, self.terms))[:, None, :] * capital[:, None]
        return _AssetLines(*totals)


def _lines_of_one_unit(asset: Asset, terms: Terms) -> _AssetLines:
    """By year, for one unit of CAPEX."""
    lines = _AssetLines(*np.zeros((len(_AssetLines._fields), len(terms.years))))
    service_years = asset.last_year - asset.ready_year
    first_ready = asset.ready_year - int(terms.years[0])  # as a position among the years
    outlays = financing.building_shares(terms.construction_years if asset.takes_building else 0)
    depreciation = terms.depreciation_shares(asset.life_years)
    # No loan outlasts what it paid for.
    loan_years = min(terms.loan_years, max(math.floor(asset.life_years), 1))
    balances = financing.loan_balances(terms.interest_rate, loan_years)

    amounts = financing.purchases(terms.equipment_rate, asset.life_years, service_years)
    for age in np.flatnonzero(amounts).tolist():
        amount = amounts[age]
        ready = first_ready + age
        years_kept = min(math.ceil(asset.life_years), service_years - age)
        first_outlay = ready + 1 - len(outlays)
        _add(lines.capital, first_outlay, amount * outlays)

        deducted = depreciation[:years_kept]
        _add(lines.depreciation, ready + 1, amount * deducted)
        lines.written_off[ready + years_kept] += amount * depreciation[years_kept:].sum()

        while_kept = balances[: years_kept + 1]
        _add(lines.owed, first_outlay, amount * outlays.cumsum())
        _add(lines.owed, ready + 1, amount * while_kept[1:-1])
        _add(lines.instalments, ready + 1, -amount * np.diff(while_kept))
        lines.settled[ready + years_kept] += amount * while_kept[-1]

    unused = financing.unused_worth(terms.equipment_rate, asset.life_years, service_years)
    lines.salvage[first_ready + service_years] = terms.salvage_share * unused
    return lines


def _add(line: Floats, start: int, amounts: Floats) -> None:
    line[start : start + len(amounts)] += amounts
