"""Sums of the cost model's charges at a given flow."""

from collections.abc import Iterable

import numpy as np

from spatialh2.economics.charges import Charge


def capex(charges: Iterable[Charge], flow: float) -> float:
    return float(sum(np.sum(charge.capital) * flow**charge.exponent for charge in charges))


def annual_cost(charges: Iterable[Charge], flow: float, discount_rate: float) -> float:
    return float(sum(np.sum(charge.cost_per_year(discount_rate)) * flow**charge.exponent for charge in charges))
