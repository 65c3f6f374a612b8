"""What can be proven of a design without running its tank. Nothing here assumes that bigger is better.

The battery does not depend on the hydrogen system, so the power it leaves is known from the PV and battery sizes.

Every array here has an axis for each component, and broadcasts over the grid: its length is 1 along the components
that it does not depend on.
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
    electrolyser_output_kg,
)
from spatialh2.companions.offgrid.model.fuel_cell import hydrogen_used_kg
from spatialh2.companions.offgrid.model.grid import Axes

# Each bound is loosened by this share of a yearly sum, which is far above what 8,760 additions can lose.
_ROUNDING_SHARE = 1e-9


class Bounds(NamedTuple):
    """What holds for every feasible design, and the two tests that a design must pass to be one."""

    over_rating_kwh: Floats  # the load beyond the fuel cell's rating is unmet, whatever the tank holds
    least_used_kg: Floats  # by the fuel cell
    most_made_kg: Floats  # by the gasifier and the electrolyser
    most_surplus_kwh: Floats
    meets_peaks: Bools  # no more of the load is beyond the fuel cell's rating than may go unmet
    balances: Bools  # it can make as much hydrogen as it uses, as a year that closes must


class _YearlySums(NamedTuple):
    """A year's totals, if the tank were never empty or full."""

    spare_kwh: Floats  # what the load and the battery leave of the PV
    sunny_hours: Floats
    over_rating_kwh: Floats
    fuel_cell_kg: Floats
    electrolyser_kg: Floats


def count_sunny_hours(system: System, pv_kw: float) -> int:
    """The hours in which the PV covers the load. The gasifier runs in no others."""
    return (pv_kw * system.pv_kw_per_kw >= system.load_kw).sum()


def bound_designs(system: System, axes: Axes, most_unmet_kwh: float) -> Bounds:
    """Bound the hydrogen and the surplus of every design of the grid."""
    sums = _yearly_sums(system, axes)

    # The allowance of unmet load that the peaks leave can be spent on saving hydrogen. No kWh saves more than the
    # steepest piece of the fuel cell's curve.
    slack_kwh = most_unmet_kwh * (1 + _ROUNDING_SHARE) - sums.over_rating_kwh * (1 - _ROUNDING_SHARE)
    steepest_rise = np.diff(system.fuel_cell_curve).max()
    curve_pieces = len(system.fuel_cell_curve) - 1
    most_saved_kg = np.maximum(slack_kwh, 0) * steepest_rise * curve_pieces
    least_used_kg = sums.fuel_cell_kg - most_saved_kg

    gasifier_kg_per_hour = np.ix_(*axes)[GASIFIER]
    most_feed_kg = np.minimum(gasifier_kg_per_hour * sums.sunny_hours, system.feed_limit_kg)
    most_gasifier_kg = system.kg_h2_per_kg * most_feed_kg

    # The electrolyser must make the rest, and is at its best at full load.
    rounding_kg = _ROUNDING_SHARE * (sums.fuel_cell_kg + axes[TANK].max())
    least_electrolyser_kg = least_used_kg - most_gasifier_kg - CLOSING_KG - rounding_kg
    least_electrolyser_kwh = np.maximum(least_electrolyser_kg, 0) * system.electrolyser_kwh_per_kg

    return Bounds(
        over_rating_kwh=sums.over_rating_kwh,
        least_used_kg=least_used_kg,
        most_made_kg=most_gasifier_kg + sums.electrolyser_kg,
        most_surplus_kwh=sums.spare_kwh * (1 + _ROUNDING_SHARE) - least_electrolyser_kwh,
        meets_peaks=slack_kwh >= 0,
        balances=least_electrolyser_kg <= sums.electrolyser_kg,
    )


def _yearly_sums(system: System, axes: Axes) -> _YearlySums:
    """Run the battery once for each pair of PV and battery sizes, and add up what it leaves."""
    sums = _YearlySums(
        spare_kwh=_zeros_along(axes, PV, BATTERY),
        sunny_hours=_zeros_along(axes, PV, BATTERY),
        over_rating_kwh=_zeros_along(axes, PV, FUEL_CELL, BATTERY),
        fuel_cell_kg=_zeros_along(axes, PV, FUEL_CELL, BATTERY),
        electrolyser_kg=_zeros_along(axes, PV, ELECTROLYSER, BATTERY),
    )
    # As columns, so that the hourly figures below have shape (sizes, hours).
    fuel_cells_kw = axes[FUEL_CELL][:, None]
    electrolysers_kw = axes[ELECTROLYSER][:, None]
    net_kw = np.empty_like(system.load_kw)
    charges_kwh = np.empty_like(system.load_kw)
    for (pv_step, pv_kw), (battery_step, battery_kwh) in product(enumerate(axes[PV]), enumerate(axes[BATTERY])):
        battery_year(system, pv_kw, battery_kwh, net_kw, charges_kwh)
        deficit_kw = -net_kw[net_kw < 0]
        spare_kw = net_kw[net_kw > 0]
        over_rating_kw = np.maximum(deficit_kw - fuel_cells_kw, 0)
        fuel_cell_kg = hydrogen_used_kg(deficit_kw, fuel_cells_kw, system.fuel_cell_curve)
        electrolyser_kg = electrolyser_output_kg(
            spare_kw, electrolysers_kw, system.electrolyser_kwh_per_kg, system.electrolyser_idle_share
        )
        sums.spare_kwh[pv_step, ..., battery_step] = spare_kw.sum()
        sums.sunny_hours[pv_step, ..., battery_step] = count_sunny_hours(system, pv_kw)
        sums.over_rating_kwh[pv_step, :, 0, 0, 0, battery_step] = over_rating_kw.sum(axis=1)
        sums.fuel_cell_kg[pv_step, :, 0, 0, 0, battery_step] = fuel_cell_kg.sum(axis=1)
        sums.electrolyser_kg[pv_step, 0, 0, :, 0, battery_step] = electrolyser_kg.sum(axis=1)
    return sums


def _zeros_along(axes: Axes, *components: int) -> Floats:
    """Zeros that vary along the axes of these components only."""
    shape = [len(axis) if component in components else 1 for component, axis in enumerate(axes)]
    return np.zeros(shape)
