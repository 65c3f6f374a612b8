"""A piecewise-linear relaxation of the model's concave curves, refined where the solutions fall.

A chord lies under a concave curve. So on chords every design still meets `scale_economy`, and costs no more than it
really does: the relaxation's optimum bounds the true one. At a breakpoint the two agree, so adding one at each
solution closes the gap. The underestimate is that of Falk and Soland (1969), "An algorithm for separable nonconvex
programming problems". The chords are written in the incremental form of Markowitz and Manne (1957), "On the solution
of discrete programming problems".
"""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import pyomo.environ as pyo

from spatialh2.network.pyomo_model.translation import CostCurve, CurveKey, value_or_zero

# As shares of a curve's range, and closer together where it bends most. More of them tighten the first round, at the
# price of a binary variable each for every curve.
_FIRST_BREAKPOINTS = (0, 0.1, 0.4, 1)
# Breakpoints keep this share of the range apart. Nearer ones would follow the curve better, but a solver could not
# tell them apart.
_LEAST_BREAKPOINT_SPACING = 1e-7


class Chords:
    """The breakpoints of some of a model's curves, each from zero to the upper bound of its flow."""

    def __init__(self, model: pyo.ConcreteModel, curves: dict[CurveKey, CostCurve]) -> None:
        self._model = model
        self._curves = curves
        self._breakpoints = {}
        for key, curve in curves.items():
            self._breakpoints[key] = [share * curve.flow.ub for share in _FIRST_BREAKPOINTS]

    @contextmanager
    def in_place_of_curves(self) -> Iterator[None]:
        """Swap the curves for their chords inside a `with` block, and leave the user's model as it was afterwards."""
        model = self._model
        model.chords = pyo.Block()
        try:
            for number, key in enumerate(self._curves):
                model.scale_economy[key].deactivate()
                model.chords.add_component(f"curve_{number}", self._piecewise(key))
            yield
        finally:
            model.del_component("chords")
            model.scale_economy.activate()

    def refine(self) -> bool:
        """Add a breakpoint wherever the model's solution sits between two. Returns whether any was added."""
        any_added = False
        for key, curve in self._curves.items():
            breakpoints = self._breakpoints[key]
            flow_max = breakpoints[-1]
            flow = min(value_or_zero(curve.flow), flow_max)
            distance_to_nearest = np.abs(np.array(breakpoints) - flow).min()
            if distance_to_nearest > _LEAST_BREAKPOINT_SPACING * flow_max:
                self._breakpoints[key] = sorted([*breakpoints, flow])
                any_added = True
        return any_added

    def _piecewise(self, key: CurveKey) -> pyo.Piecewise:
        # power_cost[c] >= the chord, at flow[c], between the breakpoints on either side of it
        curve = self._curves[key]
        breakpoints = self._breakpoints[key]
        return pyo.Piecewise(
            self._model.power_cost_millions[key],
            curve.flow,
            pw_pts=breakpoints,
            f_rule=[curve.power_cost(flow) for flow in breakpoints],
            pw_constr_type="LB",
            pw_repn="INC",  # HiGHS has no SOS2
            warning_tol=-1.0,  # neighbouring chords of almost equal slope are expected, so do not warn of them
            warn_domain_coverage=False,
        )
