"""The time value of money. Cash moves at the end of each year."""

import math

import numpy as np
from numpy.typing import ArrayLike

from spatialh2.numeric import Floats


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
