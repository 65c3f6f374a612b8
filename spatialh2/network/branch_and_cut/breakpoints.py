"""Each curve as a weighted mix of its breakpoints. A mix never costs more than the curve at the same flow."""

from bisect import bisect_right
from typing import NamedTuple

import numpy as np

from spatialh2.common.array_types import Floats, Ints
from spatialh2.network.branch_and_cut.lp import LinearProgramme
from spatialh2.network.curves import CurveTable

# The breakpoint of a curve that pays its fixed charge and carries nothing.
JUST_OPEN = 1e-12


class Capped(NamedTuple):
    """The quantity `scale * min(flow, knee) + slope * flow` of one curve, which is linear in the curve's weights."""

    curve: int
    knee: float
    scale: float
    slope: float = 0.0


class Breakpoints:
    """Flows and money are in the programme's units. `curve`, `flow`, `cost` and `column` run in step."""

    def __init__(
        self,
        lp: LinearProgramme,
        curves: CurveTable,
        sale: Floats,
        mix_rows: Ints,
        rows: Ints,
        per_flow: Floats,
    ) -> None:
        """A curve's flow earns `sale`, and enters each of its `rows` times `per_flow`."""
        self._lp, self.curves, self._sale = lp, curves, sale
        self._mix_rows, self._rows, self._per_flow = mix_rows, rows, per_flow
        self.curve = self.column = np.zeros(0, np.intp)
        self.flow = self.cost = np.zeros(0)
        self.flows_of: list[list[float]] = [[] for _ in sale]
        self.columns_of: list[list[int]] = [[] for _ in sale]

    def add(self, curve: Ints, flow: Floats, in_cuts: dict[int, float] | None = None) -> None:
        """Add breakpoints. `in_cuts` holds a single new breakpoint's coefficients in the cuts, by row."""
        carried = np.where(flow > JUST_OPEN, flow, 0)
        rows = np.column_stack([self._mix_rows[curve], self._rows[curve]])
        values = np.column_stack([np.ones(len(curve)), self._per_flow[curve] * carried[:, None]])
        if in_cuts:
            rows, values = np.hstack([rows, [list(in_cuts)]]), np.hstack([values, [list(in_cuts.values())]])
        table = self.curves[curve]
        cost = np.where(flow == JUST_OPEN, (table.factors * (table.exponents == 0)).sum(axis=1), table.cost(flow))
        column = self._lp.add_columns(cost - self._sale[curve] * carried, np.inf, rows, values)
        self.curve, self.flow = np.append(self.curve, curve), np.append(self.flow, flow)
        self.cost, self.column = np.append(self.cost, cost), np.append(self.column, column)
        for number, at, new in zip(curve.tolist(), flow.tolist(), column.tolist(), strict=True):
            place = bisect_right(self.flows_of[number], at)
            self.flows_of[number].insert(place, at)
            self.columns_of[number].insert(place, new)

    def at_least(self, curve: int, size: float) -> Capped:
        """A term that is never under `min(flow / size, 1)`, whatever the flow.

        A mix of two neighbouring breakpoints gets a capped flow right only if the knee is a breakpoint too.
        """
        flows = self.flows_of[curve]
        knee = flows[bisect_right(flows, size * (1 + 1e-12)) - 1]
        if size >= flows[-1] or knee == 0:
            return Capped(curve, np.inf, 1 / max(size, JUST_OPEN))
        return Capped(curve, knee, 1 / knee)
