"""The year, hour by hour, compiled. The battery goes first, and the hydrogen system sees what it leaves."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numba
import numpy as np
from numba.extending import register_jitable

from spatialh2.common.array_types import Floats
from spatialh2.companions.offgrid.model import relations
from spatialh2.companions.offgrid.model.relations import electrolysed_kg, electrolysis_kw, held_within

Function = TypeVar("Function", bound=Callable[..., Any])
PV, FUEL_CELL, TANK, ELECTROLYSER, GASIFIER, BATTERY = range(6)  # the sizes of a design, in order
LOGGED = ("fuel_cell_kw", "electrolyser_kw", "fuel_cell_kg", "electrolyser_kg", "gasifier_kg", "tank_kg")
CLOSING_KG = 1e-6  # a year that ends no more than this below its start has closed

for _relation in electrolysed_kg, electrolysis_kw, held_within:
    register_jitable(error_model="numpy")(_relation)
_RELATIONS_HASH = hashlib.sha256(Path(relations.__file__).read_bytes()).hexdigest()[:8]


def _compiled(function: Function) -> Function:
    # numba renews its cache when this file changes, but would not see a change in the relations.
    function.__qualname__ += f"_{_RELATIONS_HASH}"
    try:
        return numba.njit(function, cache=True, error_model="numpy")
    except RuntimeError:  # there is no folder that it may write to
        return numba.njit(function, error_model="numpy")


class System(NamedTuple):
    """All that dispatch needs, but for the sizes."""

    pv_kw_per_kw: Floats
    load_kw: Floats
    fuel_cell_curve: Floats
    electrolyser_kwh_per_kg: float
    electrolyser_idle_share: float
    tank_lowest_share: float
    tank_highest_share: float
    gasifier_fills_to_share: float
    kg_h2_per_kg: float
    feed_limit_kg: float
    battery_one_way_efficiency: float
    battery_usable_share: float
    battery_kw_per_kwh: float


@_compiled
def _battery_pass(system: System, pv_kw: float, size_kwh: float, level: float, net_kw: Floats, levels: Floats) -> float:
    most_kw, one_way = system.battery_kw_per_kwh * size_kwh, system.battery_one_way_efficiency
    for hour in range(len(net_kw)):
        net = pv_kw * system.pv_kw_per_kw[hour] - system.load_kw[hour]
        kept = one_way if net > 0 else 1 / one_way
        flow = held_within(net, -most_kw, most_kw)
        unbounded = level + flow * kept
        reached = held_within(unbounded, 0.0, system.battery_usable_share * size_kwh)
        net_kw[hour] = net - (flow if reached == unbounded else (reached - level) / kept)
        levels[hour] = level = reached
    return level


@_compiled
def battery_year(system: System, pv_kw: float, size_kwh: float, net_kw: Floats, levels: Floats) -> float:
    """The usable charge with which the year starts and ends. Fills in each hour's, and the power left or lacking.

    Each hour adds a fixed amount to the charge and clips it, so the whole year does too. Such a map holds still at
    the end of a year begun full, or else at that of a year begun empty.
    """
    for begun in system.battery_usable_share * size_kwh, 0.0:
        start = _battery_pass(system, pv_kw, size_kwh, begun, net_kw, levels)
        if start == begun or _battery_pass(system, pv_kw, size_kwh, start, net_kw, levels) >= start:
            break
    return start


@register_jitable(error_model="numpy")  # type: ignore[untyped-decorator]
def _read_off(curve: Floats, load_share: float) -> float:
    position = load_share * (len(curve) - 1)
    at = min(int(position), len(curve) - 2)
    return curve[at] + (position - at) * (curve[at + 1] - curve[at])


@register_jitable(error_model="numpy")  # type: ignore[untyped-decorator]
def _load_share(curve: Floats, kg_per_kw: float) -> float:
    at = min(int(np.searchsorted(curve, kg_per_kw, side="right")) - 1, len(curve) - 2)
    return (at + (kg_per_kw - curve[at]) / (curve[at + 1] - curve[at])) / (len(curve) - 1)


@_compiled
def hydrogen_year(
    system: System, design: Floats, net_kw: Floats, level: float, most_unmet_kwh: float, log: Floats
) -> tuple[float, float, float]:
    """The tank's last level, the load unmet and the surplus. Stops early once too much load is unmet.

    `log` takes the LOGGED figures of each hour, unless it has no rows.
    """
    pv_kw, cell_kw, electrolyser_kw = design[PV], design[FUEL_CELL], design[ELECTROLYSER]
    lowest, highest = system.tank_lowest_share * design[TANK], system.tank_highest_share * design[TANK]
    gasifier_stop = min(system.gasifier_fills_to_share * design[TANK], highest)
    gasifier_kg, left_kg = design[GASIFIER] * system.kg_h2_per_kg, system.feed_limit_kg * system.kg_h2_per_kg
    kwh_per_kg, idle_share = system.electrolyser_kwh_per_kg, system.electrolyser_idle_share
    curve, sun, load = system.fuel_cell_curve, system.pv_kw_per_kw, system.load_kw
    unmet = surplus = 0.0
    for hour in range(len(net_kw)):
        net = net_kw[hour]
        given = drawn = burnt = electrolysed = gasified = 0.0
        if net < 0:
            if level > lowest and cell_kw > 0:
                given = min(-net, cell_kw)
                burnt = cell_kw * _read_off(curve, given / cell_kw)
                if level - burnt >= lowest:
                    level -= burnt
                else:
                    burnt, level = level - lowest, lowest
                    given = min(given, cell_kw * _load_share(curve, burnt / cell_kw))
            unmet += -net - given
            if unmet > most_unmet_kwh:
                break
        else:
            if level < gasifier_stop and pv_kw * sun[hour] >= load[hour]:
                gasified = min(gasifier_kg, left_kg, gasifier_stop - level)
                left_kg -= gasified
                level += gasified
            offered = electrolysed_kg(net, electrolyser_kw, kwh_per_kg, idle_share)
            electrolysed = min(offered, highest - level)
            level = held_within(level + offered, lowest, highest)
            drawn = min(net, electrolysis_kw(electrolysed, electrolyser_kw, kwh_per_kg, idle_share))
            surplus += net - drawn
        if len(log):
            log[hour, 0], log[hour, 1], log[hour, 2] = given, drawn, burnt
            log[hour, 3], log[hour, 4], log[hour, 5] = electrolysed, gasified, level
    return level, unmet, surplus


@_compiled
def try_designs(system: System, designs: Floats, most_unmet_kwh: float, outcomes: Floats) -> None:
    """Run each design for a year from a full tank, and for a second from the level reached.

    An outcome is the greater unmet load of the two, the second's unmet load and surplus, and the hydrogen by which
    it ends below its start. Neighbours that share their PV and battery share that part of the work.
    """
    net_kw, levels, no_log = np.empty(len(system.load_kw)), np.empty(len(system.load_kw)), np.empty((0, 0))
    for at in range(len(designs)):
        design = designs[at]
        if at == 0 or design[PV] != designs[at - 1, PV] or design[BATTERY] != designs[at - 1, BATTERY]:
            battery_year(system, design[PV], design[BATTERY], net_kw, levels)
        full = system.tank_highest_share * design[TANK]
        start, first_unmet, surplus = hydrogen_year(system, design, net_kw, full, most_unmet_kwh, no_log)
        end, unmet = start, first_unmet
        if first_unmet <= most_unmet_kwh:
            end, unmet, surplus = hydrogen_year(system, design, net_kw, start, most_unmet_kwh, no_log)
        outcomes[at, 0], outcomes[at, 1] = max(first_unmet, unmet), unmet
        outcomes[at, 2], outcomes[at, 3] = surplus, start - end
