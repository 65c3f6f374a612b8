"""One solution of the relaxation, and the cuts that it may break."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from spatialh2.common.array_types import Floats
from spatialh2.network.branch_and_cut.breakpoints import Capped
from spatialh2.network.flows import Flows

if TYPE_CHECKING:
    from spatialh2.network.branch_and_cut.relaxation import Relaxation

ZERO = 1e-9


class Cut(NamedTuple):
    """`values @ columns + sum(capped) <= limit`, true of every design."""

    columns: list[int]
    values: list[float]
    capped: list[Capped]
    limit: float = 0.0


@dataclass(eq=False)
class Point:
    """One solution of the relaxation."""

    relaxation: "Relaxation"
    profit: float  # of the columns present
    bound: float  # for all columns, in money
    values: Floats  # with a spare zero at the end
    duals: Floats
    complete: bool  # no left-out link would pay

    def __post_init__(self) -> None:
        points = self.relaxation.breakpoints
        weight = self.values[points.column]
        used = np.flatnonzero((weight > ZERO) & (points.flow > 0))
        self._mix = points.curve[used], points.flow[used], weight[used]
        count = len(points.flows_of)
        flow = np.bincount(self._mix[0], self._mix[1] * self._mix[2], count)
        self.curve_flow: Floats = np.where(flow > ZERO, flow, 0)
        self.curve_cost: Floats = np.asarray(np.bincount(self._mix[0], points.cost[used] * self._mix[2], count), float)
        self.pipe_load: Floats = self.values[self.relaxation.pipe_load]
        self.pipe_built: Floats = self.pipe_load + self.values[self.relaxation.pipe_spare]

    @cached_property
    def mixes(self) -> dict[int, list[tuple[float, float]]]:
        """For each curve in use, its breakpoints above zero with their weights."""
        mixes: dict[int, list[tuple[float, float]]] = {}
        for curve, flow, weight in zip(*(part.tolist() for part in self._mix), strict=True):
            mixes.setdefault(curve, []).append((flow, weight))
        return mixes

    @cached_property
    def shares(self) -> list[Floats]:
        return [fan.shares(self.values) for fan in self.relaxation.fans]

    @cached_property
    def unpaid(self) -> Floats:
        """By choice: its exact cost at this point, less what the relaxation pays."""
        relaxation = self.relaxation
        curves = relaxation.breakpoints.curves.cost(self.curve_flow) - self.curve_cost
        return np.maximum(np.append(curves, relaxation.pipe_stakes(self)[1]), 0)

    @property
    def paid(self) -> Floats:
        """By choice: what the relaxation pays for it, beyond any cost that is simply per kg."""
        curves = self.relaxation.breakpoints.curves
        per_kg = (curves.factors * (curves.exponents == 1)).sum(axis=1) * self.curve_flow
        return np.append(np.maximum(self.curve_cost - per_kg, 0), self.relaxation.pipe_stakes(self)[0])

    @property
    def exact_profit(self) -> float:
        return self.profit - float(self.unpaid.sum()) * self.relaxation.money

    def value(self, term: Capped) -> float:
        total, knee = 0.0, term.knee
        for flow, weight in self.mixes.get(term.curve, ()):
            total += weight * (flow if flow < knee else knee)
        return total * term.scale

    def flows(self) -> Flows:
        return self.relaxation.design(self)
