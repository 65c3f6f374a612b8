"""The year, hour by hour, compiled by numba. The battery goes first, and the hydrogen system sees what it leaves.

A step is one hour, so a power in kW is also the energy of its step in kWh.

Every function and constant that compiled code uses must be defined in this file. numba builds them into the code that
it caches, and renews the cache only when this file changes.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import numba
import numpy as np
from numba.extending import register_jitable

from spatialh2.common.array_types import Floats

Function = TypeVar("Function", bound=Callable[..., Any])

PV, FUEL_CELL, TANK, ELECTROLYSER, GASIFIER, BATTERY = range(6)  # where each size lies in a design
LOGGED = ("fuel_cell_kw", "electrolyser_kw", "fuel_cell_kg", "electrolyser_kg", "gasifier_kg", "tank_kg")
CLOSING_KG = 1e-6  # a year that ends no more than this below its start has closed

# Takatsu (2020) rates the electrolyser's flow at a share of hydrogen's higher heating value, and draws 60 kWh/kg for
# it. That makes the full draw just short of the nameplate.
_RATED_EFFICIENCY = 0.656
_RATED_KWH_PER_KG = 60
_HHV_KWH_PER_KG = 39.4
_FULL_DRAW_SHARE = _RATED_EFFICIENCY * _RATED_KWH_PER_KG / _HHV_KWH_PER_KG


def _compiled(function: Function) -> Function:
    """Compile a function on its first call, and keep the code on disk if that can be done."""
    try:
        return numba.njit(function, cache=True, error_model="numpy")
    except RuntimeError:  # there is no folder that it may write to
        return numba.njit(function, error_model="numpy")


def _compilable(function: Function) -> Function:
    """Let compiled code call a function on scalars. From Python it stays plain numpy, and may take arrays."""
    return register_jitable(error_model="numpy")(function)


class System(NamedTuple):
    """All that dispatch needs, but for the sizes."""

    pv_kw_per_kw: Floats  # the output of 1 kW of panels in each hour
    load_kw: Floats  # in each hour
    fuel_cell_curve: Floats  # kg/h for each kW of rating, at evenly spaced loads from none to full
    electrolyser_kwh_per_kg: float
    electrolyser_idle_share: float
    tank_lowest_share: float
    tank_highest_share: float
    gasifier_fills_to_share: float
    kg_h2_per_kg: float  # the gasifier's yield from wet feed
    feed_limit_kg: float  # in a year; infinite for no limit
    battery_one_way_efficiency: float
    battery_usable_share: float
    battery_kw_per_kwh: float


@_compilable
def clipped(value: Any, lowest: Any, highest: Any) -> Any:
    """As np.clip, which numba compiles for arrays only."""
    return np.minimum(np.maximum(value, lowest), highest)


@_compilable
def electrolyser_output_kg(offered_kw: Any, rated_kw: Any, kwh_per_kg: float, idle_share: float) -> Any:
    """The hydrogen made in an hour. It rises in a straight line from none at the idle draw, up to the full draw."""
    full_kw = _FULL_DRAW_SHARE * rated_kw
    above_idle_kw = np.minimum(offered_kw, full_kw) - idle_share * full_kw
    return np.maximum(above_idle_kw, 0.0) / (kwh_per_kg * (1 - idle_share))


@_compilable
def electrolyser_draw_kw(output_kg: Any, rated_kw: Any, kwh_per_kg: float, idle_share: float) -> Any:
    """The power that makes this much hydrogen in an hour. Off, the electrolyser draws nothing."""
    idle_kw = idle_share * _FULL_DRAW_SHARE * rated_kw
    running_kw = idle_kw + output_kg * kwh_per_kg * (1 - idle_share)
    # A mask, since `if` takes no arrays, and compiled np.where would allocate one in every hour.
    is_running = output_kg > 0
    return is_running * running_kw


@_compilable
def _fuel_cell_kg_per_kw(curve: Floats, load_share: float) -> float:
    """Interpolate the fuel cell's curve at a share of its rated power."""
    position = load_share * (len(curve) - 1)
    piece = min(int(position), len(curve) - 2)
    return curve[piece] + (position - piece) * (curve[piece + 1] - curve[piece])


@_compilable
def _fuel_cell_load_share(curve: Floats, kg_per_kw: float) -> float:
    """The inverse of `_fuel_cell_kg_per_kw`."""
    points_below = int(np.searchsorted(curve, kg_per_kw, side="right"))
    piece = min(points_below - 1, len(curve) - 2)
    position = piece + (kg_per_kw - curve[piece]) / (curve[piece + 1] - curve[piece])
    return position / (len(curve) - 1)


@_compiled
def _battery_pass(
    system: System, pv_kw: float, size_kwh: float, charge_kwh: float, net_kw: Floats, charges_kwh: Floats
) -> float:
    """Run the battery for a year from `charge_kwh`, and give its last charge. The rest is as in `battery_year`."""
    most_kw = system.battery_kw_per_kwh * size_kwh
    usable_kwh = system.battery_usable_share * size_kwh
    efficiency = system.battery_one_way_efficiency
    for hour in range(len(net_kw)):
        spare_kw = pv_kw * system.pv_kw_per_kw[hour] - system.load_kw[hour]
        charge_per_kwh = efficiency if spare_kw > 0 else 1 / efficiency
        inflow_kw = clipped(spare_kw, -most_kw, most_kw)
        unbounded_kwh = charge_kwh + inflow_kw * charge_per_kwh
        reached_kwh = clipped(unbounded_kwh, 0.0, usable_kwh)
        if reached_kwh != unbounded_kwh:  # it fills or empties within the hour
            inflow_kw = (reached_kwh - charge_kwh) / charge_per_kwh
        net_kw[hour] = spare_kw - inflow_kw
        charge_kwh = reached_kwh
        charges_kwh[hour] = charge_kwh
    return charge_kwh


@_compiled
def battery_year(system: System, pv_kw: float, size_kwh: float, net_kw: Floats, charges_kwh: Floats) -> float:
    """Run the battery for a year that ends with the charge it began with, and give that usable charge in kWh.

    Each hour adds a fixed amount to the charge and clips it, so the whole year does too. Such a map has a fixed point
    at the end of a year begun full, or else at the end of a year begun empty.

    Parameters
    ----------
    net_kw
        Is filled with the power that the battery leaves over in each hour. It is negative where power is lacking.
    charges_kwh
        Is filled with the usable charge at the end of each hour.
    """
    full_kwh = system.battery_usable_share * size_kwh
    for trial_kwh in (full_kwh, 0.0):
        start_kwh = _battery_pass(system, pv_kw, size_kwh, trial_kwh, net_kw, charges_kwh)
        if start_kwh == trial_kwh:
            break
        end_kwh = _battery_pass(system, pv_kw, size_kwh, start_kwh, net_kw, charges_kwh)
        if end_kwh >= start_kwh:
            break
    return start_kwh


@_compiled
def hydrogen_year(
    system: System, design: Floats, net_kw: Floats, tank_kg: float, most_unmet_kwh: float, log: Floats
) -> tuple[float, float, float]:
    """Run the fuel cell, gasifier, electrolyser and tank for a year.

    The fuel cell covers a deficit, as far as its rating and the tank allow. In any other hour the gasifier fills the
    tank first, if the PV covers the load, and then the electrolyser uses the spare power.

    Parameters
    ----------
    net_kw
        The power that the battery leaves over in each hour, from `battery_year`.
    tank_kg
        The tank's level at the start.
    most_unmet_kwh
        The year is cut short once more load than this is unmet.
    log
        Shape (hours, len(LOGGED)). It is filled with the LOGGED figures of each hour, unless it has no rows.

    Returns
    -------
    tuple
        The tank's last level in kg, the unmet load in kWh, and the surplus in kWh.
    """
    rated_pv_kw = design[PV]
    rated_fuel_cell_kw = design[FUEL_CELL]
    rated_electrolyser_kw = design[ELECTROLYSER]
    lowest_kg = system.tank_lowest_share * design[TANK]
    highest_kg = system.tank_highest_share * design[TANK]
    gasifier_stop_kg = min(system.gasifier_fills_to_share * design[TANK], highest_kg)
    # The gasifier's rating and the feed are both counted as the hydrogen that they give.
    rated_gasifier_kg = design[GASIFIER] * system.kg_h2_per_kg
    allowance_left_kg = system.feed_limit_kg * system.kg_h2_per_kg
    kwh_per_kg = system.electrolyser_kwh_per_kg
    idle_share = system.electrolyser_idle_share
    curve = system.fuel_cell_curve
    pv_kw_per_kw = system.pv_kw_per_kw
    load_kw = system.load_kw

    unmet_kwh = surplus_kwh = 0.0
    for hour in range(len(net_kw)):
        spare_kw = net_kw[hour]
        fuel_cell_kw = electrolyser_kw = fuel_cell_kg = electrolyser_kg = gasifier_kg = 0.0
        if spare_kw < 0:
            deficit_kw = -spare_kw
            if tank_kg > lowest_kg and rated_fuel_cell_kw > 0:
                fuel_cell_kw = min(deficit_kw, rated_fuel_cell_kw)
                fuel_cell_kg = rated_fuel_cell_kw * _fuel_cell_kg_per_kw(curve, fuel_cell_kw / rated_fuel_cell_kw)
                if tank_kg - fuel_cell_kg >= lowest_kg:
                    tank_kg -= fuel_cell_kg
                else:  # the tank runs out, so the fuel cell gives what the last of it allows
                    fuel_cell_kg = tank_kg - lowest_kg
                    tank_kg = lowest_kg
                    load_share = _fuel_cell_load_share(curve, fuel_cell_kg / rated_fuel_cell_kw)
                    fuel_cell_kw = min(fuel_cell_kw, rated_fuel_cell_kw * load_share)
            unmet_kwh += deficit_kw - fuel_cell_kw
            if unmet_kwh > most_unmet_kwh:
                break
        else:
            if tank_kg < gasifier_stop_kg and rated_pv_kw * pv_kw_per_kw[hour] >= load_kw[hour]:
                gasifier_kg = min(rated_gasifier_kg, allowance_left_kg, gasifier_stop_kg - tank_kg)
                allowance_left_kg -= gasifier_kg
                tank_kg += gasifier_kg
            possible_kg = electrolyser_output_kg(spare_kw, rated_electrolyser_kw, kwh_per_kg, idle_share)
            electrolyser_kg = min(possible_kg, highest_kg - tank_kg)
            tank_kg = clipped(tank_kg + possible_kg, lowest_kg, highest_kg)
            draw_kw = electrolyser_draw_kw(electrolyser_kg, rated_electrolyser_kw, kwh_per_kg, idle_share)
            electrolyser_kw = min(spare_kw, draw_kw)
            surplus_kwh += spare_kw - electrolyser_kw
        if len(log):  # the columns are in the order of LOGGED
            log[hour, 0] = fuel_cell_kw
            log[hour, 1] = electrolyser_kw
            log[hour, 2] = fuel_cell_kg
            log[hour, 3] = electrolyser_kg
            log[hour, 4] = gasifier_kg
            log[hour, 5] = tank_kg
    return tank_kg, unmet_kwh, surplus_kwh


@_compiled
def try_designs(system: System, designs: Floats, most_unmet_kwh: float, outcomes: Floats) -> None:
    """Run each design for a year from a full tank, and for a second year from the level reached.

    Parameters
    ----------
    designs
        Shape (designs, 6). Neighbouring rows that share their PV and battery share that part of the work.
    most_unmet_kwh
        A design is given up once more load than this is unmet in a year.
    outcomes
        Shape (designs, 4). It is filled with the greater unmet load of the two years, the second year's unmet load
        and surplus, and the hydrogen by which the second year ends below its start.
    """
    net_kw = np.empty(len(system.load_kw))
    charges_kwh = np.empty(len(system.load_kw))
    no_log = np.empty((0, 0))
    for row in range(len(designs)):
        design = designs[row]
        if row == 0 or design[PV] != designs[row - 1, PV] or design[BATTERY] != designs[row - 1, BATTERY]:
            battery_year(system, design[PV], design[BATTERY], net_kw, charges_kwh)
        full_kg = system.tank_highest_share * design[TANK]
        start_kg, first_unmet_kwh, surplus_kwh = hydrogen_year(system, design, net_kw, full_kg, most_unmet_kwh, no_log)
        if first_unmet_kwh <= most_unmet_kwh:
            end_kg, unmet_kwh, surplus_kwh = hydrogen_year(system, design, net_kw, start_kg, most_unmet_kwh, no_log)
        else:
            end_kg = start_kg
            unmet_kwh = first_unmet_kwh
        outcomes[row, 0] = max(first_unmet_kwh, unmet_kwh)
        outcomes[row, 1] = unmet_kwh
        outcomes[row, 2] = surplus_kwh
        outcomes[row, 3] = start_kg - end_kg
