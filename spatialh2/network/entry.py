"""The market-entry price: the least price at which any design breaks even."""

import math
import time
from dataclasses import replace

from spatialh2.network.design import Design
from spatialh2.network.problem import Problem
from spatialh2.network.solver import SolveOptions, solve_problem

NO_ENTRY = "No design was found that sells anything, at any price. Check the routes, forbidden sites and time limit."
_ROUGH_GAP = 0.03
_DOUBLINGS = 14
_NUDGE = 1e-8  # above break-even, so that the design beats building nothing


def entry_design(problem: Problem, options: SolveOptions) -> Design | None:
    """Dinkelbach's method: solve, move the price to where that design breaks even, and repeat until none does better.

    The design's problem is at the entry price. The time limit covers all the solves.
    """
    started = time.perf_counter()

    def solve_at(price: float, gap: float, start: Design | None) -> Design:
        left = max(started + (options.time_limit or math.inf) - time.perf_counter(), 1e-9)
        limits = SolveOptions(gap=gap, time_limit=left if options.time_limit else None)
        design = solve_problem(problem.at_price(price), limits, starts=[start.flows] if start else [])
        if design.status == "interrupted":
            raise KeyboardInterrupt
        return design

    gap = max(options.gap, _ROUGH_GAP)
    rising = (solve_at(max(problem.base_price_per_kg, 1) * 1.5 * 2**step, gap, None) for step in range(_DOUBLINGS))
    design = next((each for each in rising if each.sold_kg_per_year or each.status != "optimal"), None)
    if design is None or not design.sold_kg_per_year:
        return None
    while True:
        price = _break_even(design)
        design = solve_at(price, gap, design)
        if price - _break_even(design) <= _NUDGE * price:
            if gap == options.gap:
                return replace(design, solve_seconds=time.perf_counter() - started)
            gap = options.gap


def _break_even(design: Design) -> float:
    price = design.problem.base_price_per_kg - design.profit_per_year / (design.sold_kg_per_year or math.inf)
    return max(price + _NUDGE * (1 + abs(price)), 0.0)
