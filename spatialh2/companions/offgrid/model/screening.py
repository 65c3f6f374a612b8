"""What can be proven of a design without running its tank. Nothing here assumes that bigger is better.

The battery does not depend on the hydrogen system, so the power it leaves is known from the PV and battery sizes.
"""

from itertools import product
from typing import NamedTuple

import numpy as np

from spatialh2.common.array_types import Bools, Floats
from spatialh2.companions.offgrid.model.dispatch import (
    BATTERY,
    CLOSING_KG,
    ELECTROLYSER,
    FUEL_CELL,
    GASIFIER,
    PV,
    TANK,
    System,
    battery_year,
)
from spatialh2.companions.offgrid.model.fuel_cell import burnt_kg
from spatialh2.companions.offgrid.model.relations import electrolysed_kg
from spatialh2.companions.offgrid.model.site import Axes

_ROUNDING = 1e-9  # of a yearly sum, and far above what 8,760 additions can lose


class Bounds(NamedTuple):
    """Each array broadcasts over the grid, and holds for every feasible design."""

    over_rating_kwh: Floats  # the load beyond the fuel cell's rating is unmet, whatever the tank holds
    least_burnt_kg: Floats
    most_made_kg: Floats
    most_surplus_kwh: Floats
    meets_peaks: Bools
    balances: Bools  # a year that closes makes as much hydrogen as it burns


def bounds(system: System, axes: Axes, most_unmet_kwh: float) -> Bounds:
    spare_kwh, sunny_hours, over_rating_kwh, wanted_kg, offered_kg = _yearly_sums(system, axes)
    sizes, curve = np.ix_(*axes), system.fuel_cell_curve
    slack_kwh = most_unmet_kwh * (1 + _ROUNDING) - over_rating_kwh * (1 - _ROUNDING)
    # No kWh left unmet saves more hydrogen than the steepest piece of the curve.
    least_burnt = wanted_kg - np.maximum(slack_kwh, 0) * np.diff(curve).max() * (len(curve) - 1)
    gasified = system.kg_h2_per_kg * np.minimum(sizes[GASIFIER] * sunny_hours, system.feed_limit_kg)
    to_electrolyse = least_burnt - gasified - CLOSING_KG - _ROUNDING * (wanted_kg + axes[TANK].max())
    # The electrolyser is at its best at full load.
    most_surplus = spare_kwh * (1 + _ROUNDING) - np.maximum(to_electrolyse, 0) * system.electrolyser_kwh_per_kg
    balances = to_electrolyse <= offered_kg
    return Bounds(over_rating_kwh, least_burnt, gasified + offered_kg, most_surplus, slack_kwh >= 0, balances)


def _yearly_sums(system: System, axes: Axes) -> tuple[Floats, ...]:
    def zeros(*more: int) -> Floats:
        return np.zeros([len(axis) if at in (PV, BATTERY, *more) else 1 for at, axis in enumerate(axes)])

    spare, sunny, over_rating, wanted, offered = (
        zeros(),
        zeros(),
        zeros(FUEL_CELL),
        zeros(FUEL_CELL),
        zeros(ELECTROLYSER),
    )
    cells, electrolysers = axes[FUEL_CELL][:, None], axes[ELECTROLYSER][:, None]
    net_kw, levels = np.empty_like(system.load_kw), np.empty_like(system.load_kw)
    for (p, pv_kw), (b, battery_kwh) in product(enumerate(axes[PV]), enumerate(axes[BATTERY])):
        battery_year(system, pv_kw, battery_kwh, net_kw, levels)
        lacking, left = -net_kw[net_kw < 0], net_kw[net_kw > 0]
        spare[p, ..., b], sunny[p, ..., b] = left.sum(), (pv_kw * system.pv_kw_per_kw >= system.load_kw).sum()
        over_rating[p, :, 0, 0, 0, b] = np.maximum(lacking - cells, 0).sum(axis=1)
        wanted[p, :, 0, 0, 0, b] = burnt_kg(lacking, cells, system.fuel_cell_curve).sum(axis=1)
        offered[p, 0, 0, :, 0, b] = electrolysed_kg(
            left, electrolysers, system.electrolyser_kwh_per_kg, system.electrolyser_idle_share
        ).sum(axis=1)
    return spare, sunny, over_rating, wanted, offered
