"""The best profit as a function of a price, traced exactly.

One design's profit is a straight line in the price, so the best profit is the upper envelope of such lines, and is
convex. A solve where two known lines cross either confirms that corner or finds a new line. Once every corner is
confirmed, convexity carries the proof to every price in between.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from spatialh2.network.design import Design
from spatialh2.network.flows import Flows
from spatialh2.network.problem import Problem
from spatialh2.network.proof import SMALLEST_GAP, Gap, Status, checked_bound
from spatialh2.network.solver import SolveOptions
from spatialh2.studies.execution.jobs import Job
from spatialh2.studies.execution.runner import Failure, Runner

_SAME_PRICE = 1e-6
# Corners are solved tighter than the curve's gap, so that a design only a hair better adds no step.
_TIGHTER = 0.7


@dataclass(frozen=True, eq=False)
class Line:
    design: Design
    at_zero: float
    slope: float

    def profit(self, price: float) -> float:
        return self.at_zero + self.slope * price


class Step(NamedTuple):
    start: float
    line: Line


class Envelope:
    """`problem_at` must be linear in its price, which may be that of hydrogen or of carbon."""

    def __init__(
        self, problem_at: Callable[[float], Problem], start: float, stop: float, options: SolveOptions
    ) -> None:
        self._problem_at, self.start, self.stop, self._options = problem_at, start, stop, options
        self._gauges = problem_at(stop), problem_at(stop + 1)
        self._lines: list[Line] = []
        self._bounds: dict[float, float] = {}
        self.failed: list[str] = []
        self._shortfall: Status = "stalled"  # why a design is not proven to the gap, if one is not
        if not (nothing := Flows.nothing(self._gauges[0].arrays)).breaches():
            self._lines.append(Line(Design(self._gauges[0], nothing, math.inf, "optimal", 0), 0, 0))

    def add(self, price: float, design: Design) -> None:
        profit, beyond = (replace(design.flows, arrays=gauge.arrays).profit for gauge in self._gauges)
        self._lines.append(Line(design, profit - (beyond - profit) * self.stop, beyond - profit))
        self._bounds[price] = design.profit_bound_per_year

    def solve_at(self, runner: Runner, prices: Sequence[float], *, keep_all: bool) -> None:
        known = [self._near(price) for price in prices]
        jobs = [self._job(price, lines) for price, lines in zip(prices, known, strict=True)]
        for price, lines, job, found in zip(prices, known, jobs, runner.run(jobs, len(jobs)), strict=True):
            if isinstance(found, Failure):
                self.failed.append(f"The solve at {price:.4g} failed: {found.error}")
                self._bounds[price] = job.problem.arrays.simple_profit_bound()
                self._shortfall = "solver_failed"
                continue
            if found.status != "optimal":
                self._shortfall = found.status
            self._bounds[price] = found.profit_bound_per_year
            best, scale = max((line.profit(price) for line in lines), default=-math.inf), _least_cost(lines, found)
            confirmed = not keep_all and found.profit_bound_per_year - best <= self._options.gap * scale
            if not confirmed and found.profit_per_year > best + 1e-9 * scale:
                self.add(price, found)

    def trace(self, runner: Runner) -> None:
        self.solve_at(runner, sorted({self.start, self.stop}), keep_all=True)
        while corners := [step.start for step in self.steps() if not self._solved(step.start)]:
            self.solve_at(runner, corners, keep_all=False)

    def _solved(self, price: float) -> bool:
        return any(abs(price - other) <= _SAME_PRICE * (1 + price) for other in self._bounds)

    def _near(self, price: float) -> list[Line]:
        """The lines that lead just below and just above a price."""
        reach = _SAME_PRICE * (1 + price)
        return list(dict.fromkeys(self.best(price + offset) for offset in (-reach, reach))) if self._lines else []

    def _job(self, price: float, lines: list[Line]) -> Job:
        costs = [abs(line.design.annual_cost) for line in lines if line.design.annual_cost]
        gap = self._options.gap * _TIGHTER * (min(costs) / max(costs) if costs else 1)
        starts = tuple({key: line.design.to_dict()[key] for key in ("feed", "hydrogen")} for line in lines)
        return Job(self._problem_at(price), self._options.model_copy(update={"gap": gap}), starts=starts)

    def best(self, price: float) -> Line:
        return max(self._lines, key=lambda line: (line.profit(price), line.slope))

    def steps(self) -> list[Step]:
        steps = [Step(self.start, self.best(self.start))] if self._lines else []
        while steps:
            last = steps[-1].line
            steeper = [line for line in self._lines if line.slope > last.slope + 1e-9 * abs(line.slope)]
            crossings = [Step((last.at_zero - line.at_zero) / (line.slope - last.slope), line) for line in steeper]
            step = min(crossings, key=lambda each: (each.start, -each.line.slope), default=None)
            if step is None or step.start >= self.stop:
                break
            if step.start <= steps[-1].start + 1e-9:
                step = Step(steps.pop().start, step.line)
            steps.append(step)
        return steps

    def design(self, price: float, line: Line) -> Design:
        """A line's design at a price, with the bound that the solved prices on either side give."""
        problem = self._problem_at(price)
        flows = replace(line.design.flows, arrays=problem.arrays)
        bound = checked_bound(_on_lower_hull(price, self._bounds), flows)
        proven = Gap.of(flows, bound).share_of_cost <= max(self._options.gap, SMALLEST_GAP)
        return Design(problem, flows, bound, "optimal" if proven else self._shortfall, line.design.solve_seconds)


def _on_lower_hull(price: float, bounds: dict[float, float]) -> float:
    """The best profit is convex, so it lies under the chord between the bounds at any two prices."""
    hull: list[tuple[float, float]] = []
    for point in sorted(bounds.items()):
        while len(hull) > 1 and _slope(hull[-2], hull[-1]) >= _slope(hull[-2], point):
            hull.pop()
        hull.append(point)
    prices, profits = zip(*hull, strict=True)
    return float(np.interp(price, prices, profits))


def _slope(left: tuple[float, float], right: tuple[float, float]) -> float:
    return (right[1] - left[1]) / (right[0] - left[0])


def _least_cost(lines: list[Line], found: Design) -> float:
    costs = [abs(line.design.annual_cost) for line in lines if line.design.annual_cost]
    return min(costs, default=abs(found.annual_cost))
