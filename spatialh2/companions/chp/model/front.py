"""The Pareto front of one technology, found from the shape of the problem and not by search.

Both emissions are proportional to f, the fuel burned per unit of heat, so the front is the set of f at which heat is
cheaper than at any smaller f. In f and r, the power made per unit of heat, the bounds are straight lines and the cost
is concave. At each f the cheapest r is therefore the least or the greatest allowed, and between two corners of the
bounds that least cost is concave in f. It can fall below the best so far only once there, and then falls to the corner.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from spatialh2.common.array_types import Bools, Floats
from spatialh2.companions.chp.settings.fuel import Technology

_HALVINGS = 48
_DECIMALS = 12  # so that 0.8 - 0.6 is 0.2
_NOISE = 1e-12


class Front(NamedTuple):
    """Designs along the last axis, from the cleanest to the cheapest. Only those marked in `found` are on the front."""

    electric_efficiency: Floats
    heat_efficiency: Floats
    found: Bools


def pareto_front(technology: Technology, cost: Callable[[Floats, Floats], Floats], points: int) -> Front:
    """`cost(electric, heat)` may broadcast its efficiencies over leading axes, to get many fronts at once."""

    def least_cost(heat: Floats) -> Floats:
        return np.minimum(*(cost(electric, heat) for electric in _electric_ends(technology, heat)))

    corners = _corners(technology)
    best = least_cost(corners[0])
    heats, found = [np.broadcast_to(corners[0], best.shape)], [np.ones(best.shape, bool)]
    for start, end in pairwise(corners):
        at_end = least_cost(end)
        stretch = end + (_first_below(least_cost, best, start, end) - end) * np.arange(points)[::-1] / points
        heats.append(stretch.round(_DECIMALS).clip(end, start))
        found.append(np.broadcast_to(at_end < best - _NOISE * np.abs(best), stretch.shape))
        best = np.minimum(best, at_end)
    heat = np.concatenate(heats, axis=-1)
    low, high = _electric_ends(technology, heat)
    return Front(np.where(cost(high, heat) < cost(low, heat), high, low), heat, np.concatenate(found, axis=-1))


def _corners(technology: Technology) -> Floats:
    """The heat efficiencies at which the bounds bend, from the highest down, as a column."""
    room = technology.max_total_efficiency - np.array(technology.electric_efficiency)
    top, bend = room.round(_DECIMALS).clip(*technology.heat_efficiency)
    return np.unique([top, bend, technology.heat_efficiency[0]])[::-1, None]


def _electric_ends(technology: Technology, heat: Floats) -> tuple[Floats, Floats]:
    low, high = technology.electric_efficiency
    return np.full_like(heat, low), (technology.max_total_efficiency - heat).round(_DECIMALS).clip(low, high)


def _first_below(cost: Callable[[Floats], Floats], level: Floats, start: Floats, end: Floats) -> Floats:
    """By bisection on the inequality: a root finder would stop at `start`, where the cost often equals `level`."""
    for _ in range(_HALVINGS):
        middle = (start + end) / 2
        below = cost(middle) < level
        start, end = np.where(below, start, middle), np.where(below, middle, end)
    return end
