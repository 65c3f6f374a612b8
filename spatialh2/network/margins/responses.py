"""How a design best responds when hydrogen is drawn from one site, or free feed is given to it.

The response is a parametric linear programme on a layout's slopes. It buys spare feed, takes feed from a neighbour,
hands sales over or gives up the least rewarding ones. Its cost is convex and piecewise linear in the draw, so its kinks
are found where the tangents of two solved draws cross (the sandwich method). Any mix of two solutions keeps the
programme's limits, so the draws between them need no solve.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse

from spatialh2.common.array_types import Floats, Ints
from spatialh2.network.margins.changes import Network
from spatialh2.network.margins.layouts import Layout
from spatialh2.network.margins.programmes import REWARD_MULTIPLE, ChangeProgramme

# The most kinks sought on each side of no draw. Assumed. More follow the feed curve better, with a solve each.
_MOST_KINKS = 5
# A kink is sought only if it may save this share of the programme's dearest link on each kg. Assumed, as above.
_LEAST_SAVING_SHARE = 2e-4
_ROUNDING_SHARE = 1e-9  # of a range of draws


@dataclass(frozen=True, eq=False)
class Response:
    """The changes that go with some draws from a site, in rising order of the draw.

    Attributes
    ----------
    draws
        The hydrogen that is left over at the plant's gate, in kg a day. Below zero, it is the hydrogen that is made
        from feed which is not on any link. One of them is zero.
    changes
        Draws x `links`.
    """

    site: int
    draws: Floats
    links: Ints
    changes: Floats


class _Solved(NamedTuple):
    amount: float
    cost: float
    slope: float
    values: Floats


def response_of(network: Network, layout: Layout, most_drawn: float, most_given: float) -> Response | None:
    """The response within this layout, or None if the layout itself breaks a limit.

    `most_drawn` and `most_given` are the largest amounts of interest, in kg of hydrogen a day.
    """
    site = layout.site
    balance = network.balance_totals[site]
    draw_and_gift = sparse.csr_array(([1.0, -1.0, 1.0], [site, balance, balance], [0, 2, 3]), (2, len(network.totals)))
    programme = ChangeProgramme(network, layout.links, draw_and_gift)
    programme.set_costs(network.unit_cost(layout.slopes))
    is_running = network.flows.made > 0
    is_running[site] = layout.is_running
    with_least_size = np.flatnonzero(is_running & (network.arrays.site_least > 0))
    if not programme.set_limits(network.running(with_least_size) | network.shut(np.array(layout.closed, np.intp))):
        return None

    drawn = _Tracer(programme, column=len(layout.links)).trace(most_drawn)
    if not drawn:
        return None
    given = []
    if layout.is_running and most_given:
        given = _Tracer(programme, column=len(layout.links) + 1).trace(most_given)[:0:-1]
    draws = np.array([-point.amount for point in given] + [point.amount for point in drawn])
    changes = np.array([point.values[: len(layout.links)] for point in given + drawn])
    return Response(site, draws, layout.links, changes)


class _Tracer:
    """Follows the programme's solution as one column rises from zero."""

    def __init__(self, programme: ChangeProgramme, column: int) -> None:
        self._programme = programme
        self._column = column
        self._dearest = programme.dearest

    def trace(self, most: float) -> list[_Solved]:
        """The solutions up to `most`, or as far as the limits allow. There are none if zero breaks a limit."""
        programme = self._programme
        first = self._solve(0, 0)
        if first is None:
            return []
        points = [first]
        reward = REWARD_MULTIPLE * self._dearest
        programme.solver.changeColCost(self._column, programme.costs[self._column] - reward)
        largest = self._solve(0, most)
        programme.solver.changeColCost(self._column, programme.costs[self._column])
        if largest is not None and largest.amount > _ROUNDING_SHARE * most:
            points.append(largest._replace(slope=largest.slope + reward))
            self._add_kinks(points)
        programme.solver.changeColBounds(self._column, 0, 0)
        return points

    def _add_kinks(self, points: list[_Solved]) -> None:
        for _ in range(_MOST_KINKS):
            saving, amount, place = max((*_crossing(*pair), place) for place, pair in enumerate(pairwise(points), 1))
            if saving <= _LEAST_SAVING_SHARE * self._dearest:
                return
            point = self._solve(amount, amount)
            if point is None:
                return
            points.insert(place, point)

    def _solve(self, least: float, most: float) -> _Solved | None:
        programme = self._programme
        programme.solver.changeColBounds(self._column, least, most)
        values = programme.solve()
        if values is None:
            return None
        slope = programme.solver.getSolution().col_dual[self._column]
        return _Solved(values[self._column], values @ programme.costs, slope, values)


def _crossing(left: _Solved, right: _Solved) -> tuple[float, float]:
    """Where the tangents of two solutions cross: the most that a solve there may save on each kg, and the amount."""
    width = right.amount - left.amount
    if width <= 0:  # the solver's tolerance can put a solution on its neighbour
        return 0, 0
    chord = (right.cost - left.cost) / width
    if not left.slope < chord < right.slope:
        return 0, 0
    step = width * (right.slope - chord) / (right.slope - left.slope)
    if not _ROUNDING_SHARE < step / width < 1 - _ROUNDING_SHARE:
        return 0, 0
    amount = left.amount + step
    return (chord - left.slope) * step / amount, amount
