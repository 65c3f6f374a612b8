"""The time value of money. Cash moves at the end of each year."""

import math

import numpy as np
from numpy.typing import ArrayLike

from spatialh2.common.array_types import Floats, Ints

_HALVINGS = 64  # past a float's precision
# A root whose imaginary part is under this share of its size is real but for rounding.
_IMAGINARY_ROUNDING = 1e-9


def capital_recovery_factor(rate: float, years: float) -> float:
    """The level yearly payment that repays one unit of capital, with interest: rate / (1 - (1 + rate) ** -years)."""
    if rate == 0:
        return 1 / years
    # expm1 and log1p keep their precision at rates near zero.
    return rate / -math.expm1(-years * math.log1p(rate))


def discount_factor(rate: ArrayLike, years: ArrayLike) -> Floats:
    """What one unit, paid so many years from now, is worth today."""
    return np.exp(-np.asarray(years, float) * np.log1p(rate))


def annuity_factor(rate: float, years: float) -> float:
    """What one unit a year, for so many years, is worth today."""
    return 1 / capital_recovery_factor(rate, years) if years else 0.0


def present_value(rate: ArrayLike, flows: ArrayLike) -> Floats:
    """What yearly cash flows are worth today.

    The last axis of `flows` runs over years 0, 1, 2 and so on. `rate` broadcasts against the others.
    """
    return _discounted(rate, flows).sum(axis=-1)


def _discounted(rate: ArrayLike, flows: ArrayLike) -> Floats:
    flows = np.asarray(flows, float)
    years = np.arange(flows.shape[-1])
    return flows * discount_factor(np.asarray(rate, float)[..., None], years)


def levelised_cost(rate: ArrayLike, costs: ArrayLike, outputs: ArrayLike) -> Floats:
    """The one price for every unit of output at which the present values of income and cost are equal."""
    return present_value(rate, costs) / present_value(rate, outputs)


def payback_years(rate: ArrayLike, flows: ArrayLike) -> Floats:
    """When the running sum of the discounted flows first rises to zero, linear within the year. NaN if it never does.

    Flows whose sum is never below zero have nothing to pay back, and give 0.
    """
    balance = _discounted(rate, flows).cumsum(axis=-1)
    at_start = balance[..., :-1]
    at_end = balance[..., 1:]
    crosses_zero = (at_start < 0) & (at_end >= 0)
    share_of_year = np.divide(at_start, at_start - at_end, out=np.full(at_start.shape, np.inf), where=crosses_zero)
    crossings = np.arange(at_start.shape[-1]) + share_of_year
    first_crossing = crossings.min(axis=-1, initial=np.inf)
    years = np.where(np.isfinite(first_crossing), first_crossing, np.nan)
    never_in_debt = (balance >= 0).all(axis=-1)
    return np.where(never_in_debt, 0.0, years)


def rate_of_return(flows: ArrayLike) -> Floats:
    """The internal rate of return, at which the present value is zero. NaN unless there is just one above -100%.

    The last axis of `flows` runs over years 0, 1, 2 and so on.
    """
    flows = np.asarray(flows, float)
    rows = flows.reshape(-1, flows.shape[-1])
    rates = np.full(len(rows), np.nan)
    has_one_root = _count_roots(rows) == 1
    rates[has_one_root] = _only_root(rows[has_one_root])
    return rates.reshape(flows.shape[:-1])


def every_rate_of_return(flows: Floats) -> list[Floats]:
    """For each row of yearly flows: all the rates above -100% at which its present value is zero, lowest first."""
    only_rates = rate_of_return(flows)
    return [
        np.array([rate]) if np.isfinite(rate) else _all_roots(row) for rate, row in zip(only_rates, flows, strict=True)
    ]


def _all_roots(flows: Floats) -> Floats:
    # Carried forward to the last year, the flows are a polynomial in 1 + rate.
    roots = np.roots(flows)
    is_real = np.abs(roots.imag) <= _IMAGINARY_ROUNDING * np.abs(roots)
    return np.sort(roots.real[is_real & (roots.real > 0)]) - 1


def _count_roots(flows: Floats) -> Ints:
    """How many rates above -100% give each row a present value of zero.

    In t = 1 / (2 + rate), which runs from 0 to 1, the flows over the binomial coefficients are the Bernstein
    coefficients of a polynomial with the same roots. Where those change sign once or never, so many roots lie in the
    interval (Descartes' rule). Any other interval is halved by de Casteljau's rule, and looked at again.
    """
    row_count, size = flows.shape
    binomials = _binomials(size)
    to_left_half = binomials * 0.5 ** np.arange(size)
    to_right_half = to_left_half[::-1, ::-1]

    root_counts = np.zeros(row_count, np.intp)
    # The coefficients on each interval that is still in doubt, and the row of flows that it belongs to.
    intervals = flows / binomials[:, -1]
    rows = np.arange(row_count)
    for _ in range(_HALVINGS):
        changes = _sign_changes(intervals)
        root_counts += np.bincount(rows[changes == 1], minlength=row_count)
        in_doubt = changes > 1
        rows = rows[in_doubt]
        if not len(rows):
            break
        left = intervals[in_doubt] @ to_left_half
        right = intervals[in_doubt] @ to_right_half
        # Both halves get the same end, and never zero, so that a root on the cut falls in just one of them.
        at_cut = np.where(left[:, -1] == 0, np.finfo(float).tiny, left[:, -1])
        left[:, -1] = at_cut
        right[:, 0] = at_cut
        intervals = np.concatenate([left, right])
        rows = np.tile(rows, 2)
    # An interval that is still in doubt holds roots too close to tell apart.
    return root_counts + 2 * np.bincount(rows, minlength=row_count)


def _binomials(size: int) -> Floats:
    """Element [k, n] is n choose k."""
    binomials = np.zeros((size, size))
    for chosen in range(size):
        binomials[chosen] = [math.comb(total, chosen) for total in range(size)]
    return binomials


def _sign_changes(rows: Floats) -> Ints:
    """How often each row changes sign. A zero takes the sign of the entry before it."""
    columns_with_sign = np.where(rows != 0, np.arange(rows.shape[-1]), 0)
    latest_with_sign = np.maximum.accumulate(columns_with_sign, axis=-1)
    signs = np.take_along_axis(np.sign(rows), latest_with_sign, axis=-1)
    return (signs[:, 1:] * signs[:, :-1] < 0).sum(axis=-1)


def _only_root(flows: Floats) -> Floats:
    """The rate of each row that is known to have just one.

    It is found by bisection on x from 0 to 1, so that no power overflows. For a rate above zero x is 1 / (1 + rate).
    For any other it is 1 + rate, which reverses the order of the polynomial's coefficients.
    """
    first_year_with_flow = (flows != 0).argmax(axis=-1)
    first_sign = np.sign(flows[np.arange(len(flows)), first_year_with_flow])
    rate_is_positive = np.sign(flows.sum(axis=-1)) != first_sign
    # Signed so that each polynomial is positive between zero and its root.
    coefficients = np.ascontiguousarray(np.where(rate_is_positive, flows.T, -flows.T[::-1]) * first_sign)

    below_root = np.zeros(len(flows))
    for step in 0.5 ** np.arange(1, _HALVINGS + 1):
        trial = below_root + step
        is_below = np.polynomial.polynomial.polyval(trial, coefficients, tensor=False) >= 0
        below_root = np.where(is_below, trial, below_root)
    root = np.maximum(below_root, 0.5**_HALVINGS)
    return np.where(rate_is_positive, 1 / root, root) - 1
