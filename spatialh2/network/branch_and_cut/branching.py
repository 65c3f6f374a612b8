"""Which curve or pipe to split next, and where."""

from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from spatialh2.common.array_types import Floats
from spatialh2.network.branch_and_cut.breakpoints import JUST_OPEN
from spatialh2.network.branch_and_cut.lp_solution import Point
from spatialh2.network.branch_and_cut.relaxation import Relaxation

# Sites, centres and pipes. A forbidden pipe has many stand-ins, so splitting on one seldom moves the bound.
_PRIORITY = np.array([1, 1, 0.05])
_TRUST_IN_THE_USUAL = 0.3


class Side(NamedTuple):
    """One half of a split: new limits on one choice."""

    choice: int
    upward: bool
    lower: float
    upper: float
    stake: float  # the money in the parent's solution that these limits disturb


class Brancher:
    """Picks the split whose two halves should lower the bound most, judging by what earlier splits did."""

    def __init__(self, relaxation: Relaxation) -> None:
        self._relaxation = relaxation
        firsts = relaxation.arrays.local_curves[0, 0], relaxation.n_curves
        self._kind = np.searchsorted(firsts, np.arange(len(relaxation.lower)), side="right")
        self._falls, self._stakes = np.zeros((2, 2, len(relaxation.lower)))  # downward and upward, by choice
        self._kind_falls, self._kind_stakes = np.full((2, 3), 0.1), np.full((2, 3), 0.5)

    def learn(self, side: Side, fall: float) -> None:
        if np.isfinite(fall):
            way, fall = int(side.upward), max(fall, 0) / self._relaxation.money
            self._falls[way, side.choice] += fall
            self._stakes[way, side.choice] += side.stake
            self._kind_falls[way, self._kind[side.choice]] += fall
            self._kind_stakes[way, self._kind[side.choice]] += side.stake

    def split(self, point: Point, lower: Floats, upper: Floats) -> list[Side]:
        """The two halves, the likelier one last."""
        relaxation, unpaid = self._relaxation, point.unpaid
        choices = np.flatnonzero(unpaid > 1e-3 * unpaid.max())
        stakes = np.array([np.minimum(point.paid, unpaid)[choices], unpaid[choices]]) + 1e-12
        kinds, trust = self._kind[choices], _TRUST_IN_THE_USUAL * stakes
        usual = (self._kind_falls / self._kind_stakes)[:, kinds]
        rates = (self._falls[:, choices] + trust * usual) / (self._stakes[:, choices] + trust)
        pick = ((np.maximum(rates, 1e-3) * stakes).prod(axis=0) * _PRIORITY[kinds]).argmax()
        choice = int(choices[pick])
        if choice >= relaxation.n_curves:
            below, above, rising = 0.0, 1.0, True
        else:
            below, above = self._split_curve(choice, point, lower[choice], upper[choice])
            rising = sum(weight for flow, weight in point.mixes[choice] if flow >= above) > 0.3
        sides = [
            Side(choice, False, lower[choice], below, stakes[0, pick]),
            Side(choice, True, above, upper[choice], stakes[1, pick]),
        ]
        return sides if rising else sides[::-1]

    def _split_curve(self, curve: int, point: Point, low: float, high: float) -> tuple[float, float]:
        """Where the lower half ends and the upper begins: at a breakpoint if one is near enough, else a new one."""
        points, flow = self._relaxation.breakpoints, float(point.curve_flow[curve])
        flows = points.flows_of[curve]
        if low == 0 and flows[1] == JUST_OPEN and sum(weight for _, weight in point.mixes[curve]) < 1 - 1e-6:
            return 0.0, JUST_OPEN
        above = min(bisect_left(flows, flow), len(flows) - 1)
        left, right = flows[above - 1], flows[above]
        costs = points.curves[np.array([curve] * 3)].cost(np.array([left, flow, right]))
        sag = costs[1] - np.interp(flow, [left, right], costs[::2])
        inside = [at for at in (left, right) if low < at < high and at > JUST_OPEN]
        if inside and sag < 0.3 * point.unpaid[curve]:
            at = min(inside, key=lambda at: abs(np.log(at / flow)))
        else:
            margin = 1e-3 * (right - left)
            at = float(np.clip(flow, left + margin, right - margin))
            self._relaxation.add_breakpoint(curve, at)
        return at, at
