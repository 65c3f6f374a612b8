"""Paying for equipment: building it, renewing it, depreciating it, and the loans and tax that go with it.

Amounts are for one unit of capital. As in `finance`, cash moves at the end of each year.
"""

import math

import numpy as np

from spatialh2.common.array_types import Floats
from spatialh2.economics.finance import annuity_factor, capital_recovery_factor, discount_factor, present_value

# The recovery periods of the United States' Modified Accelerated Cost Recovery System (MACRS), each with the multiple
# of the straight-line rate at which its balance declines.
MACRS_MULTIPLE_BY_YEARS = {3: 2.0, 5: 2.0, 7: 2.0, 10: 2.0, 15: 1.5, 20: 1.5}
_ROUNDING_LIVES = 1e-9  # a span that exceeds a whole number of lives by less than this needs no further purchase


def straight_line_shares(years: float) -> Floats:
    """What is depreciated in years 1, 2 and so on, at an even rate."""
    return np.minimum(years - np.arange(math.ceil(years)), 1) / years


def macrs_shares(years: int) -> Floats:
    """What MACRS depreciates in years 1, 2 and so on.

    The balance declines at a fixed rate until a straight line over the time left gives more. The first year counts as
    half a year, so the schedule runs one year beyond the recovery period.
    """
    declining_rate = MACRS_MULTIPLE_BY_YEARS[years] / years
    shares = [declining_rate / 2]
    for years_left in np.arange(years - 0.5, 0, -1).tolist():
        straight_line_rate = min(1 / years_left, 1)
        shares.append((1 - sum(shares)) * max(declining_rate, straight_line_rate))
    return np.array(shares)


def building_shares(years: int) -> Floats:
    """What is spent at the end of each year of building, in equal parts. The last is spent at start-up."""
    payments = max(years, 1)
    return np.full(payments, 1 / payments)


def loan_balances(rate: float, years: int) -> Floats:
    """What is owed on a loan with level payments: at first, and then after each of them."""
    return np.array([annuity_factor(rate, left) for left in range(years, -1, -1)]) / annuity_factor(rate, years)


def weighted_cost_of_capital(equity_return: float, debt_share: float, interest_rate: float, tax_rate: float) -> float:
    """The weighted average cost of capital (WACC), after the tax that interest saves."""
    return (1 - debt_share) * equity_return + debt_share * interest_rate * (1 - tax_rate)


def charge_rate(rate: float, life_years: float, tax_rate: float, depreciation: Floats, building_years: int) -> float:
    """What capital must earn before tax in each year of its life, to return `rate` after tax.

    It is CRF * (B - tax * D) / (1 - tax). B is the outlays carried forward to start-up, and D the present value of the
    `depreciation` shares, of which any that are left at the end of the life are written off then.
    """
    outlays = building_shares(building_years)
    at_start_up = float(outlays @ discount_factor(rate, -np.arange(len(outlays))[::-1]))
    last_year = math.ceil(life_years)
    in_life = depreciation[:last_year]
    deducted = present_value(rate, [0, *in_life]) + (1 - in_life.sum()) * discount_factor(rate, last_year)
    return capital_recovery_factor(rate, life_years) * (at_start_up - tax_rate * float(deducted)) / (1 - tax_rate)


def purchases(rate: float, life_years: float, service_years: int) -> Floats:
    """What is bought at the start of each year, to keep an item in service by renewing it whenever it wears out.

    A renewal that falls due within a year is paid at that year's start, less the interest for paying early.
    """
    amounts = np.zeros(service_years)
    for year in range(service_years):
        bought_before = _lives_to_cover(year, life_years)
        count = _lives_to_cover(year + 1, life_years) - bought_before
        years_early = max(bought_before * life_years - year, 0)
        worth_when_due = annuity_factor(rate, count * life_years) / annuity_factor(rate, life_years)
        amounts[year] = worth_when_due * discount_factor(rate, years_early)
    return amounts


def unused_worth(rate: float, life_years: float, service_years: int) -> float:
    """What the last of those purchases is worth when the service ends: the capital charges of the life that is left.

    With this, the purchases cost just what the capital recovery factor charges for the years of service.
    """
    lives_left = _lives_to_cover(service_years, life_years) - service_years / life_years
    if lives_left <= _ROUNDING_LIVES:
        return 0.0
    return annuity_factor(rate, lives_left * life_years) / annuity_factor(rate, life_years)


def _lives_to_cover(years: int, life_years: float) -> int:
    return math.ceil(years / life_years - _ROUNDING_LIVES)


def income_tax(taxable_income: Floats, tax_rate: float, *, carries_losses: bool) -> Floats:
    """The tax of each year, along the last axis. A loss saves tax at once, or else is set against later income."""
    if not carries_losses:
        return tax_rate * taxable_income
    taxed_so_far = np.maximum.accumulate(np.maximum(taxable_income.cumsum(axis=-1), 0), axis=-1)
    return tax_rate * np.diff(taxed_so_far, prepend=0)
