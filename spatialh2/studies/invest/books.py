"""Every charge of a design or a build-out, sorted by plant and by year into what a pro forma takes.

The optimiser spreads capital and tax credits evenly over the years. Here they go back to the years in which they are
paid. A *plant* is a site that makes hydrogen at some time, with its share of all that carries it to the buyers.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from spatialh2.assembly.case import Case, workings_of
from spatialh2.assembly.cost_ledger import FEED, PLANTS, Account, Bill
from spatialh2.assembly.credit_offers import credit_years
from spatialh2.assembly.fuel_standard import LCFS_STAGE
from spatialh2.assembly.plants import PlantOffer
from spatialh2.common.array_types import Floats, Ints
from spatialh2.common.constants import BIOMASS, DAYS_PER_YEAR
from spatialh2.economics.charges import CREDIT_STAGES
from spatialh2.economics.finance import capital_recovery_factor
from spatialh2.economics.pro_forma import Asset, Operations
from spatialh2.network.design import Design
from spatialh2.network.problem import Problem
from spatialh2.studies.buildout.tables import ScheduleTables
from spatialh2.studies.invest.subject import Subject
from spatialh2.studies.invest.usage import shared_usage

_TAX_CREDIT = "tax_credit"


class Sales(NamedTuple):
    """What is sold in each year of one period."""

    years: slice  # among those of operation
    problem: Problem  # which has the prices
    kg_per_year: Floats  # centres x plants


@dataclass(frozen=True, eq=False)
class Books:
    """What each plant sells, spends and owns. `plants` has the `site`, `technology`, `credit` and `owned` of each."""

    plants: pd.DataFrame
    sales: list[Sales]
    operations: Operations
    assets: Mapping[Asset, Floats]


class _Period(NamedTuple):
    """Years that are all alike. One design has a single period."""

    case: Case
    design: Design
    start: int  # the years that have passed when it starts
    end: int


class _Vintage(NamedTuple):
    """What is built at the start of a period. Each array runs over the places of its account."""

    period: _Period
    sizes: dict[Account, Floats]  # as the flows that they can carry
    ends: dict[Account, Ints]  # the years that have passed when it goes


class _MovableKind(NamedTuple):
    """Equipment that follows the flow, such as one mode's trailers. One item of a kind can stand in for another."""

    account: Account
    stage: str
    life_years: float


def books_of(subject: Subject, operating_years: int) -> Books:
    """Sort the charges of a design that runs for so many years, or those of a build-out."""
    if isinstance(subject.design, ScheduleTables):
        periods, vintages = _of_plan(subject.design)
    else:
        periods = [_Period(subject.case, subject.design, 0, operating_years)]
        sizes = workings_of(subject.case).ledger.flows(subject.design)
        ends = {account: np.full(size.shape, operating_years) for account, size in sizes.items()}
        vintages = [_Vintage(periods[0], sizes, ends)]
    assert subject.case.scenario
    return _Bookkeeper(periods, vintages, subject.case.scenario.finance.own_sources).books()


def _of_plan(plan: ScheduleTables) -> tuple[list[_Period], list[_Vintage]]:
    timeline = plan.timeline
    period_ends = timeline.starts + timeline.years
    spans = zip(timeline.cases, plan.designs, timeline.starts.tolist(), period_ends.tolist(), strict=True)
    periods = [_Period(*span) for span in spans]

    added = timeline.as_flow(plan.schedule.added)
    rows_by_account = {account: group.rows for group in timeline.groups for account in group.accounts}
    vintages = []
    for number, period in enumerate(periods):
        sizes = {account: added[number, rows] for account, rows in rows_by_account.items()}
        ends = {account: timeline.standing_ends[number, rows] for account, rows in rows_by_account.items()}
        vintages.append(_Vintage(period, sizes, ends))
    return periods, vintages


class _Bookkeeper:
    """Enters each bill under its plants and years."""

    def __init__(self, periods: list[_Period], vintages: list[_Vintage], own_sources: tuple[str, ...]) -> None:
        self._periods = periods
        self._vintages = vintages
        self._rate = workings_of(periods[0].case).ledger.discount_rate
        made_in_all = sum((period.end - period.start) * period.design.flows.made for period in periods)
        self._sites = np.flatnonzero(made_in_all)
        self._made_in_all = np.asarray(made_in_all)[self._sites]
        modes = periods[0].design.problem.modes
        self._usage = [shared_usage(period.design.flows, modes, self._sites) for period in periods]
        self._is_owned = np.array(
            [offer.energy_source == BIOMASS or offer.choice.site in own_sources for offer in self._offers(periods[0])],
            bool,
        )
        shape = (len(Operations._fields), len(self._sites), periods[-1].end)
        self._operations = Operations(*np.zeros(shape))
        self._assets: dict[Asset, Floats] = defaultdict(lambda: np.zeros(len(self._sites)))

    def books(self) -> Books:
        """Enter everything. Call it only once."""
        self._enter_what_follows_the_flow()
        for vintage in self._vintages:
            self._enter_what_stands(vintage)
        sales = []
        for period, usage in zip(self._periods, self._usage, strict=True):
            kg_per_day = np.sum([kg for account, kg in usage.items() if account.kind == "local"], axis=0)
            sales.append(Sales(slice(period.start, period.end), period.design.problem, DAYS_PER_YEAR * kg_per_day))
        assets = {asset: capital for asset, capital in self._assets.items() if capital.any()}
        return Books(self._plant_table(), sales, self._operations, assets)

    def _offers(self, period: _Period) -> list[PlantOffer]:
        offers = workings_of(period.case).offers
        assert offers
        return [offers.plants[site] for site in self._sites]

    def _plant_table(self) -> pd.DataFrame:
        offers = self._offers(self._periods[0])
        columns = {
            "site": np.array([offer.choice.site for offer in offers], object),
            "technology": np.array([offer.technology for offer in offers], object),
            "credit": np.array([offer.choice.credit for offer in offers], object),
            "owned": self._is_owned,
        }
        return pd.DataFrame(columns)

    def _enter_what_follows_the_flow(self) -> None:
        """Feed, power, credits, trucks and stations for cars."""
        shape = (len(self._periods), len(self._sites))
        needed: dict[_MovableKind, Floats] = defaultdict(lambda: np.zeros(shape))
        for number, period in enumerate(self._periods):
            for bill in workings_of(period.case).ledger.only(sunk=False).bills(period.design):
                capital = self._enter(bill, period, period.end)
                needed[_MovableKind(bill.account, bill.stage, bill.charge.life_years)][number] += capital
        for kind, capital in needed.items():
            for first, last, tranche in _tranches(capital):
                asset = Asset(
                    self._periods[first].start, self._periods[last].end, kind.life_years, takes_building=False
                )
                self._assets[asset] += tranche

    def _enter_what_stands(self, vintage: _Vintage) -> None:
        """Plants, terminals, pipes and fleets' stations, which are paid for whether or not they are used."""
        period = vintage.period
        ledger = workings_of(period.case).ledger.only(sunk=True)
        for account, sizes in vintage.sizes.items():
            ends = vintage.ends[account]
            for end in np.unique(ends[sizes > 0]).tolist():
                for bill in ledger.bills_at({account: np.where(ends == end, sizes, 0)}):
                    asset = Asset(period.start, end, bill.charge.life_years, takes_building=True)
                    self._assets[asset] += self._enter(bill, period, end)

    def _enter(self, bill: Bill, period: _Period, end: int) -> Floats:
        """Enter a bill's yearly cash from the period's start until `end`. Returns each plant's CAPEX in it."""
        years = slice(period.start, end)
        annual_cost = self._by_plant(bill.account, bill.annual_cost, years)
        capital = self._by_plant(bill.account, bill.capital, years)
        # The LCFS pays whoever sells the fuel, whoever made it.
        if bill.account == PLANTS and bill.stage != LCFS_STAGE:
            self._operations.purchase_cost[:, years] += np.where(self._is_owned, 0, annual_cost)[:, None]
            annual_cost = np.where(self._is_owned, annual_cost, 0)
            capital = np.where(self._is_owned, capital, 0)

        if bill.stage == _TAX_CREDIT:
            self._enter_tax_credit(-annual_cost, period)
        elif bill.stage in CREDIT_STAGES:
            self._operations.policy_income[:, years] -= annual_cost[:, None]
        else:
            capital_recovery = capital * capital_recovery_factor(self._rate, bill.charge.life_years)
            self._operations.operating_cost[:, years] += (annual_cost - capital_recovery)[:, None]
        return capital

    def _enter_tax_credit(self, level_per_year: Floats, period: _Period) -> None:
        """At its full rate, for as much of the period as the law pays it."""
        assert period.case.scenario
        for plant, offer in enumerate(self._offers(period)):
            if offer.credit is not None:
                expiry = offer.choice.first_year + credit_years(period.case.scenario, offer.credit)
                paid_years = slice(period.start, min(period.end, expiry))
                self._operations.tax_credit[plant, paid_years] += level_per_year[plant] / offer.credit_share

    def _by_plant(self, account: Account, by_place: Floats, years: slice) -> Floats:
        """Split amounts that are paid in these years."""
        if account == FEED:
            return np.asarray(by_place.sum(axis=0)[self._sites])
        if account.kind == "truck":
            return np.asarray(by_place.sum(axis=1)[self._sites])
        if account not in self._usage[0]:
            return by_place[self._sites]

        places = np.flatnonzero(by_place)
        kg = np.zeros((len(places), len(self._sites)))
        for period, usage in zip(self._periods, self._usage, strict=True):
            if years.start <= period.start < years.stop:
                kg += (period.end - period.start) * usage[account][places]
        # What carries nothing, such as a pipe that a user's constraint demands, goes by output.
        kg[~kg.any(axis=1)] = self._made_in_all
        return np.asarray(by_place[places] @ (kg / kg.sum(axis=1, keepdims=True)))


def _tranches(needed: Floats) -> Iterator[tuple[int, int, Floats]]:
    """Slice what is needed (periods x plants) into layers, each of which serves from a first period to a last.

    So equipment is bought only as the need grows, and the newest is sold when the need falls.
    """
    padded = np.pad(needed, ((1, 1), (0, 0)))
    for first in range(len(needed)):
        for last in range(first, len(needed)):
            throughout = needed[first : last + 1].min(axis=0)
            before_or_after = np.maximum(padded[first], padded[last + 2])
            yield first, last, np.maximum(throughout - before_or_after, 0)
