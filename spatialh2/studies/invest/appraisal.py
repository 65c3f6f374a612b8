"""From the books to cash flows at any price, and from those to the figures that an investor asks for."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from spatialh2.common.array_types import Floats
from spatialh2.economics.finance import every_rate_of_return, levelised_cost, payback_years, present_value
from spatialh2.economics.pro_forma import CashFlows, ProForma, Terms
from spatialh2.network.problem import price_offsets
from spatialh2.studies.invest.books import Books

WHOLE = slice(None)  # all the plants
_SAME_RATE = 1e-9  # rates this near are the same but for rounding
# The table of prices runs this share beyond the price in force and the break-even price, in so many rows.
_PRICE_MARGIN = 0.25
_PRICE_COUNT = 11


class Figures(NamedTuple):
    """What a plant or the whole is worth. `spatialh2.columns` says what each is. One that does not exist is NaN."""

    capital: float
    npv: float
    irr: float
    irr_before_tax: float
    equity_irr: float
    payback_years: float
    discounted_payback_years: float
    least_debt_cover: float
    mean_debt_cover: float
    mean_price_per_kg: float
    break_even_price_per_kg: float
    break_even_mean_price_per_kg: float


NO_FIGURES = Figures(*[np.nan] * len(Figures._fields))


def internal_rates(flows: Floats, discount_rate: float) -> list[float]:
    """The IRR of each row of flows. Of several, it is the one that agrees with the NPV, and NaN if none does.

    That is the first above the discount rate if the NPV is above zero, and else the first below it.
    """
    chosen = []
    for rates, npv in zip(every_rate_of_return(flows), present_value(discount_rate, flows), strict=True):
        if npv > 0:
            nearest_first = rates[rates > discount_rate - _SAME_RATE]
        else:
            nearest_first = rates[rates < discount_rate + _SAME_RATE][::-1]
        chosen.append(float(nearest_first[0]) if len(nearest_first) else np.nan)
    return chosen


@dataclass(frozen=True, eq=False)
class Appraisal:
    """The books on an investor's terms.

    Attributes
    ----------
    price_per_kg
        A base price for every year. None for the prices that the design was solved at.
    start_year
        What the first year of operation is called.
    """

    books: Books
    terms: Terms
    price_per_kg: float | None
    start_year: int

    @cached_property
    def flows(self) -> CashFlows:
        """Plants x years, at the prices in force."""
        return self._flows_at(self.price_per_kg)

    @cached_property
    def whole(self) -> Figures:
        """The figures of all plants together."""
        return self._figures(WHOLE) if len(self.books.plants) else NO_FIGURES

    @property
    def base_price_per_kg(self) -> float | None:
        """The base price in force, or None if it differs by period."""
        if self.price_per_kg is not None:
            return self.price_per_kg
        prices = {sales.problem.base_price_per_kg for sales in self.books.sales}
        return prices.pop() if len(prices) == 1 else None

    @property
    def has_own_prices(self) -> bool:
        """Whether any buyer that is served pays another price than the base price."""
        by_period = zip(self.books.sales, self._offsets, strict=True)
        return any(offsets[sales.kg_per_year.any(axis=1)].any() for sales, offsets in by_period)

    def cash_flow_table(self, plants: slice = WHOLE) -> pd.DataFrame:
        """A row for each year of these plants together. There is none if nothing is built."""
        flows = self.flows.of_ventures(plants)
        columns = {
            "year": self.terms.years + self.start_year - 1,
            "sold_kg_per_year": self._sold_kg[plants].sum(axis=0),
            **flows._asdict(),
            "debt_cover": self._debt_cover(flows, plants),
        }
        table = pd.DataFrame(columns)
        return table if len(self.books.plants) else table.head(0)

    def selling_years(self) -> tuple[int, int]:
        """The first and the last year in which anything is sold."""
        years = self.cash_flow_table().query("sold_kg_per_year > 0")["year"]
        return int(years.min()), int(years.max())

    def plant_cash_flow_table(self) -> pd.DataFrame:
        """A row for each plant and year."""
        sites = self.books.plants["site"].to_numpy(object)
        by_plant = [self.cash_flow_table(plant) for plant in self._each_plant] or [self.cash_flow_table()]
        table = pd.concat(by_plant, ignore_index=True)
        table.insert(0, "site", sites.repeat(len(self.terms.years)))
        return table

    def plant_table(self) -> pd.DataFrame:
        """A row for each plant."""
        figures = pd.DataFrame(
            [self._figures(plant) for plant in self._each_plant], columns=Figures._fields, dtype=float
        )
        return pd.concat([self.books.plants, figures], axis="columns")

    def price_table(self) -> pd.DataFrame:
        """A row for each of some base prices around that in force and the break-even price."""
        if self.books.plants.empty:
            return pd.DataFrame(columns=["price_per_kg", "npv", "irr", "equity_irr"], dtype=float)
        in_force = self.whole.mean_price_per_kg if self.base_price_per_kg is None else self.base_price_per_kg
        lowest, highest = sorted([in_force, self.whole.break_even_price_per_kg])
        margin = _PRICE_MARGIN * (highest or 1)
        prices = np.linspace(max(lowest - margin, 0), highest + margin, _PRICE_COUNT)
        by_price = [self._flows_at(price).of_ventures(WHOLE) for price in prices.tolist()]
        columns = {
            "price_per_kg": prices,
            "npv": [flows.present_value.sum() for flows in by_price],
            "irr": self._irrs([flows.project_cash_flow for flows in by_price]),
            "equity_irr": self._irrs([flows.equity_cash_flow for flows in by_price]),
        }
        return pd.DataFrame(columns)

    @property
    def _each_plant(self) -> list[slice]:
        return [slice(plant, plant + 1) for plant in range(len(self.books.plants))]

    @cached_property
    def _pro_forma(self) -> ProForma:
        return ProForma(self.terms, self.books.assets, self.books.operations)

    @cached_property
    def _offsets(self) -> list[Floats]:
        """For each period, by centre: what it pays above the base price."""
        return [np.array(price_offsets(sales.problem), float) for sales in self.books.sales]

    @cached_property
    def _sold_kg(self) -> Floats:
        """Plants x years."""
        sold = np.zeros_like(self.books.operations.operating_cost)
        for sales in self.books.sales:
            sold[:, sales.years] = sales.kg_per_year.sum(axis=0)[:, None]
        return self._pro_forma.over_all_years(sold)

    def _flows_at(self, price_per_kg: float | None) -> CashFlows:
        """Each centre keeps its offset from the base price, down to a price of zero, as in `Problem.at_price`."""
        revenue = np.zeros_like(self.books.operations.operating_cost)
        for sales, offsets in zip(self.books.sales, self._offsets, strict=True):
            base_price = sales.problem.base_price_per_kg if price_per_kg is None else price_per_kg
            revenue[:, sales.years] = (np.maximum(base_price + offsets, 0) @ sales.kg_per_year)[:, None]
        return self._pro_forma.cash_flows(revenue)

    def _figures(self, plants: slice) -> Figures:
        flows = self.flows.of_ventures(plants)
        cover = self._debt_cover(flows, plants)
        has_cover = np.isfinite(cover)
        least_cover = np.nan
        mean_cover = np.nan
        if has_cover.any():
            least_cover = cover[has_cover].min()
            mean_cover = flows.cover_cash_flow[has_cover].sum() / flows.debt_service_cost[has_cover].sum()
        break_even_price = self._break_even_price(plants)
        before_tax = flows.project_cash_flow + flows.tax
        irr, irr_before_tax, equity_irr = self._irrs([flows.project_cash_flow, before_tax, flows.equity_cash_flow])
        return Figures(
            capital=float(sum(capital[plants].sum() for capital in self.books.assets.values())),
            npv=float(flows.present_value.sum()),
            irr=irr,
            irr_before_tax=irr_before_tax,
            equity_irr=equity_irr,
            payback_years=self._payback_years(0, flows, plants),
            discounted_payback_years=self._payback_years(self.terms.discount_rate, flows, plants),
            least_debt_cover=float(least_cover),
            mean_debt_cover=float(mean_cover),
            mean_price_per_kg=self._mean_price(self.flows, plants),
            break_even_price_per_kg=break_even_price,
            break_even_mean_price_per_kg=self._mean_price(self._flows_at(break_even_price), plants),
        )

    def _irrs(self, rows: list[Floats]) -> list[float]:
        return internal_rates(np.array(rows), self.terms.discount_rate)

    def _mean_price(self, flows: CashFlows, plants: slice) -> float:
        revenue = flows.revenue[plants].sum(axis=0)
        return float(levelised_cost(self.terms.discount_rate, revenue, self._sold_kg[plants].sum(axis=0)))

    def _start_up(self, plants: slice) -> int:
        """Among the years: the one at whose end the first of these plants starts."""
        return int(self._sold_kg[plants].any(axis=0).argmax()) - 1

    def _payback_years(self, rate: float, flows: CashFlows, plants: slice) -> float:
        """Counted from start-up."""
        years_from_first_outlay = payback_years(rate, flows.project_cash_flow)
        return float(np.maximum(years_from_first_outlay - self._start_up(plants), 0))

    def _debt_cover(self, flows: CashFlows, plants: slice) -> Floats:
        """By year, from start-up on. It is NaN where nothing is due."""
        is_due = flows.debt_service_cost > 0
        is_due[: self._start_up(plants) + 1] = False
        return np.divide(flows.cover_cash_flow, flows.debt_service_cost, out=np.full(len(is_due), np.nan), where=is_due)

    def _break_even_price(self, plants: slice) -> float:
        """The least base price, of zero or more, at which the NPV is not below zero."""

        def npv_at(price_per_kg: float) -> float:
            return float(self._flows_at(price_per_kg).present_value[plants].sum())

        if npv_at(0) >= 0:
            return 0.0
        # Every plant sells something, and tax takes less than all, so some price is enough.
        enough = 1.0
        while npv_at(enough) < 0:
            enough *= 2
        return float(brentq(npv_at, 0, enough))
