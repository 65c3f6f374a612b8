"""The time value of money. Cash moves at the end of each year."""

import math

import numpy as np
from numpy.typing import ArrayLike

from spatialh2.common.array_types import Floats, Ints

_HALVINGS = 64  # past a float's precision


def capital_recovery_factor(rate: float, years: float) -> float:
    """The level yearly payment that repays one unit of capital, with interest."""
    return rate / -math.expm1(-years * math.log1p(rate)) if rate else 1 / years


def discount_factor(rate: ArrayLike, years: ArrayLike) -> Floats:
    """What one unit, paid so many years from now, is worth today."""
    return np.exp(-np.asarray(years, float) * np.log1p(rate))


def annuity_factor(rate: float, years: float) -> float:
    """What one unit a year, for so many years, is worth today."""
    return 1 / capital_recovery_factor(rate, years) if years else 0.0


def present_value(rate: ArrayLike, flows: ArrayLike) -> Floats:
    """The last axis of `flows` runs over years 0, 1, 2 and so on. `rate` broadcasts against the others."""
    flows = np.asarray(flows, float)
    return (flows * discount_factor(np.asarray(rate, float)[..., None], np.arange(flows.shape[-1]))).sum(axis=-1)


def levelised_cost(rate: ArrayLike, costs: ArrayLike, outputs: ArrayLike) -> Floats:
    """The one price for every unit of output at which the present values of income and cost are equal."""
    return present_value(rate, costs) / present_value(rate, outputs)


def payback_years(rate: ArrayLike, flows: ArrayLike) -> Floats:
    """When the running sum of the discounted flows first rises to zero, linear within the year. NaN if it never does.

    Flows whose sum is never below zero have nothing to pay back, and give 0.
    """
    flows = np.asarray(flows, float)
    balance = (flows * discount_factor(np.asarray(rate, float)[..., None], np.arange(flows.shape[-1]))).cumsum(axis=-1)
    before, after = balance[..., :-1], balance[..., 1:]
    part = np.divide(before, before - after, out=np.full(before.shape, np.inf), where=(before < 0) & (after >= 0))
    first = (np.arange(before.shape[-1]) + part).min(axis=-1, initial=np.inf)
    return np.where((balance >= 0).all(axis=-1), 0.0, np.where(np.isfinite(first), first, np.nan))


def rate_of_return(flows: ArrayLike) -> Floats:
    """The rate at which the present value is zero. NaN unless exactly one real root lies above -100%.

    The last axis of `flows` runs over years 0, 1, 2 and so on.
    """
    flows = np.asarray(flows, float)
    rows = flows.reshape(-1, flows.shape[-1])
    rates = np.full(len(rows), np.nan)
    single = _count_roots(rows) == 1
    rates[single] = _only_root(rows[single])
    return rates.reshape(flows.shape[:-1])


def _count_roots(flows: Floats) -> Ints:
    """How many rates above -100% give each row a present value of zero.

    In t = 1 / (2 + rate), which runs from 0 to 1, the flows over the binomial coefficients are the Bernstein
    coefficients of a polynomial with the same roots. Where those change sign once or never, so many roots lie in the
    interval (Descartes' rule). Any other interval is halved by de Casteljau's rule, and looked at again.
    """
    size = flows.shape[-1]
    binomials = np.array([[math.comb(row, column) for row in range(size)] for column in range(size)], float)
    halving = binomials * 0.5 ** np.arange(size)
    counts, owners, pieces = np.zeros(len(flows), np.intp), np.arange(len(flows)), flows / binomials[:, -1]
    for _ in range(_HALVINGS):
        changes = _sign_changes(pieces)
        counts += np.bincount(owners[changes == 1], minlength=len(flows))
        owners, pieces = owners[changes > 1], pieces[changes > 1]
        if not len(owners):
            break
        left, right = pieces @ halving, pieces @ halving[::-1, ::-1]
        # Both halves get the same end, and never zero, so that a root on the cut falls in just one of them.
        left[:, -1] = right[:, 0] = np.where(left[:, -1] == 0, np.finfo(float).tiny, left[:, -1])
        owners, pieces = np.tile(owners, 2), np.concatenate([left, right])
    return counts + 2 * np.bincount(owners, minlength=len(flows))  # roots too close to tell apart


def _sign_changes(rows: Floats) -> Ints:
    latest = np.maximum.accumulate(np.where(rows != 0, np.arange(rows.shape[-1]), 0), axis=-1)
    signs = np.take_along_axis(np.sign(rows), latest, axis=-1)
    return (signs[:, 1:] * signs[:, :-1] < 0).sum(axis=-1)


def _only_root(flows: Floats) -> Floats:
    """By bisection in 1 / (1 + rate) for a rate over zero, and else in 1 + rate, so that no power overflows."""
    first_sign = np.sign(flows[np.arange(len(flows)), (flows != 0).argmax(axis=-1)])
    is_positive = np.sign(flows.sum(axis=-1)) != first_sign
    terms = np.ascontiguousarray(np.where(is_positive, flows.T, -flows.T[::-1]) * first_sign)  # positive near zero
    low = np.zeros(len(flows))
    for step in 0.5 ** np.arange(1, _HALVINGS + 1):
        low += step * (np.polynomial.polynomial.polyval(low + step, terms, tensor=False) >= 0)
    root = np.maximum(low, 0.5**_HALVINGS)
    return np.where(is_positive, 1 / root, root) - 1
