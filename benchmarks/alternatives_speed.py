"""The whole of `alternatives` against one forced solve for each site, to the same gap, at state size."""

import time
from statistics import geometric_mean

from make_problem import make
from measuring import header, row
from solver_speed import MARKETS, cases

import spatialh2
from spatialh2.network.solver import SolveOptions, solve_problem

GAP = 0.005
LEAST_KG_PER_DAY = 10_000
SECONDS_EACH = 30


def forced_solves(data):
    """By site: the design with a plant forced there. They are not turned into results, which favours this side."""
    options = SolveOptions(gap=GAP, time_limit=SECONDS_EACH)
    designs = {}
    for forced in data["sites"]:
        sites = [site | {"min_kg_per_day": LEAST_KG_PER_DAY} if site is forced else site for site in data["sites"]]
        designs[forced["id"]] = solve_problem(spatialh2.Problem.from_dict(data | {"sites": sites}), options)
    return designs


def measure(options):
    header("Seed, share, price", "alternatives, s", "Forced solves, s", "Times faster", "Sites unproven by each")
    ratios = []
    for seed, share, price in cases(options, len(MARKETS)):
        data = make("state", seed, price, share)
        problem = spatialh2.Problem.from_dict(data)
        started = time.perf_counter()
        study = spatialh2.alternatives(problem, least_kg_per_day=LEAST_KG_PER_DAY, gap=GAP, time_limit=SECONDS_EACH)
        seconds = time.perf_counter() - started

        designs = forced_solves(data)
        for site in study.site_ranking.itertuples():
            if site.profit_per_year > designs[site.site].profit_bound_per_year + 1:
                raise SystemExit(f"Seed {seed}: the design for {site.site} is above the forced solve's bound.")
            if site.profit_bound_per_year + 1 < designs[site.site].profit_per_year:
                raise SystemExit(f"Seed {seed}: the bound for {site.site} is under the forced solve's design.")
        forced_seconds = sum(design.solve_seconds for design in designs.values())
        ratios.append(forced_seconds / seconds)
        unproven = (study.site_ranking["status"] != "optimal").sum()
        unproven_if_forced = sum(design.status != "optimal" for design in designs.values())
        times = [f"{figure:.1f}" for figure in (seconds, forced_seconds, ratios[-1])]
        row(f"{seed}, {share}, {price}", *times, f"{unproven}, {unproven_if_forced}")
    print(f"\nGeometric mean: {geometric_mean(ratios):.1f} times faster\n")
