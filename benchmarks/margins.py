#!/usr/bin/env python3
"""Compare the estimates at the margin with the true thresholds, which are found by solving again.

Usage: margins.py FAMILY [--first-seed N] [--count N] [--places N] [--each]
FAMILY is `awkward`, `awkward-choices`, `tiny`, `tiny-choices`, `paper` or the name of a bundled example.
"""

import argparse
import sys
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import make_problem
import numpy as np

import spatialh2
from spatialh2.assembly.case import case_of_problem
from spatialh2.network.margins import estimate_margins
from spatialh2.network.solver import SolveOptions, solve_problem
from spatialh2.postprocess.margins import point_of_each_row

sys.path.append(str(Path(__file__).parents[1] / "tests" / "support"))
from small_problems import random_problem, with_choices

DAYS = 365
EXACT = SolveOptions(gap=1e-7)
CLOSE = SolveOptions(gap=1e-4, time_limit=20)  # for the problems that take seconds to solve
# "Just past" an estimate is this share of it further, plus as much of a cent.
STEP = 0.01
CLOSE_SHARE = 0.05
# Where there is no estimate, a price of so much more a kg, or a cost of so much less a tonne, must bring nothing in.
HUGE = {"centre": 1e3, "supply point": 1e5}


class Comparison(NamedTuple):
    """One place: by how much its price must rise or its cost fall. Either figure is NaN if nothing brings it in."""

    kind: str
    name: str
    estimate: float
    true: float


def shifted(problem, kind, rows, shift):
    """The problem with these centres' prices raised, or these supply rows' costs cut."""
    if kind == "centre":
        centres = list(problem.demand)
        for row in rows:
            centres[row] = centres[row].model_copy(update={"price_per_kg": centres[row].price_per_kg + shift})
        return replace(problem, demand=tuple(centres))
    costs = problem.feed_cost_per_tonne.copy()
    costs[rows] -= shift
    return replace(problem, feed_cost_per_tonne=costs)


def true_threshold(design, kind, rows, estimate, options):
    """The least shift that brings the place in, by Dinkelbach's iteration.

    Each design that takes the place in breaks even at some shift, and the next solve is just short of that. The solver
    gets no hint of the estimate's own change. If it leaves the place out just past the estimate, the shift is doubled.
    """
    shift = HUGE[kind] if np.isnan(estimate) else estimate * (1 + STEP) + STEP / 100
    threshold = np.nan
    while shift > 0:
        again = solve_problem(shifted(design.problem, kind, rows, shift), options)
        amount = (DAYS * again.flows.sold.T if kind == "centre" else again.feed_tonnes_per_year)[rows].sum()
        if amount > 0:
            break_even = shift - (again.profit_per_year - design.profit_per_year) / amount
            threshold = max(min(break_even, shift), 0)
            shift = threshold * (1 - STEP) - STEP / 100
        elif np.isnan(threshold) and shift < HUGE[kind]:
            shift *= 2
        else:
            break
    return threshold


def comparisons(case, options, most_places, rng):
    """Some of the centres and supply points that the case's best design leaves out."""
    problem = case.problem
    try:
        design = solve_problem(problem, options)
    except spatialh2.InputError:
        return  # a random problem may have no design
    point_of_row = point_of_each_row(case)
    of_centres, of_points = estimate_margins(design, point_of_row)
    kinds = {
        "centre": (of_centres, np.arange(len(problem.demand)), problem.arrays.demand, problem.demand),
        "supply point": (of_points, point_of_row, problem.arrays.supply, problem.supply),
    }
    for kind, (margins, place_of_row, amounts, places) in kinds.items():
        left_out = [place for place in np.flatnonzero(margins.is_left_out) if amounts[place_of_row == place].any()]
        for place in rng.permutation(left_out)[:most_places]:
            rows = np.flatnonzero(place_of_row == place)
            estimate = margins.shortfall[place]
            true = true_threshold(design, kind, rows, estimate, options)
            yield Comparison(kind, f"{case.name}: {places[rows[0]].id}", estimate, true)


def seeded_problem(family, seed):
    if family.startswith("awkward"):
        data = random_problem(seed, supply=5, sites=3, centres=5)
        return with_choices(data, seed) if family.endswith("choices") else data
    rng = np.random.default_rng(seed)
    data = make_problem.make(family.removesuffix("-choices"), seed, rng.uniform(2.8, 4.2), rng.choice([0.1, 0.25, 0.5]))
    return make_problem.with_choices(data, seed) if family.endswith("choices") else data


def summary(kind, found):
    """One line of figures. The error is a share of the true rise or cut, and also in money."""
    estimate, true = np.array([(each.estimate, each.true) for each in found]).T
    is_known = np.isfinite(estimate) & np.isfinite(true)
    error = np.abs(estimate - true)[is_known]
    share = error / np.maximum(true[is_known], STEP)
    too_low = (true > estimate * (1 + STEP) + STEP / 100) | (np.isnan(true) & np.isfinite(estimate))
    line = f"{kind}: {len(found)} places, {too_low.sum()} too low, "
    line += f"{(np.isnan(estimate) & np.isfinite(true)).sum()} missed, {np.isnan(true).sum()} out of reach"
    if is_known.any():
        line += "; error median {:.1%}, 90th percentile {:.1%}".format(*np.percentile(share, [50, 90]))
        line += "; in money {:.3f} and {:.3f}".format(*np.percentile(error, [50, 90]))
        line += f"; {(share <= CLOSE_SHARE).mean():.0%} within {CLOSE_SHARE:.0%}"
    return line


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("family")
    parser.add_argument("--first-seed", type=int, default=1000)
    parser.add_argument("--count", type=int, default=60, help="how many seeds")
    parser.add_argument("--places", type=int, default=4, help="the most centres, and supply points, of each problem")
    parser.add_argument("--each", action="store_true", help="print every place")
    args = parser.parse_args()
    if args.family.startswith(("awkward", "tiny", "paper")):
        seeds = range(args.first_seed, args.first_seed + args.count)
        problems = {seed: spatialh2.Problem.from_dict(seeded_problem(args.family, seed)) for seed in seeds}
        cases = [case_of_problem(problem, f"seed {seed}") for seed, problem in problems.items()]
    else:
        cases = [spatialh2.prepare(args.family)]
    options = EXACT if args.family.startswith(("awkward", "tiny")) else CLOSE
    rng = np.random.default_rng(args.first_seed)
    found = []
    for case in cases:
        for each in comparisons(case, options, args.places, rng):
            found.append(each)
            if args.each:
                print(f"{each.name}: estimate {each.estimate:.3f}, true {each.true:.3f}", flush=True)
    for kind in HUGE:
        if of_kind := [each for each in found if each.kind == kind]:
            print(args.family, summary(kind, of_kind))


if __name__ == "__main__":
    main()
