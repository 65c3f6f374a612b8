"""The time value of money. Cash moves at the end of each year."""

import math


def capital_recovery_factor(rate: float, years: float) -> float:
    """The level yearly payment that repays one unit of capital, with interest."""
    return rate / -math.expm1(-years * math.log1p(rate)) if rate else 1 / years
