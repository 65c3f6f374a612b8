#!/usr/bin/env python3
"""Test `alternatives` on seeded problems against enumeration: every set of plants, and every corner of its flows.

Usage: cross_check_alternatives.py [--count 300] [--first-seed 0]
Exits 1 if any answer is wrong. The reference shares no code with the package.
"""

import argparse
import math
import sys
from collections import Counter
from itertools import combinations

import check_design
import numpy as np
from cross_check import CORNER_ROUNDING, small_problems

import spatialh2

GAP = 1e-6
SHARES_WITHIN = (0.05, 0.3, 0.9)
COUNTS = (2, 8)


def problem_for(seed):
    """Three sites, each with a least size. Every other problem has all the features of format 2, and the rest one."""
    plain = small_problems.random_problem(seed, supply=2, sites=3, centres=2, most_links=9 + seed % 2)
    every = small_problems.CHOICES
    data = small_problems.with_choices(plain, seed, every if seed % 2 else [every[seed // 2 % len(every)]])
    least_kg_per_day = 0.05 * np.mean([centre["kg_per_day"] for centre in plain["demand"]])
    for site in data["sites"]:
        site.setdefault("least_kg_per_day", least_kg_per_day)
    return data


def profit_by_set(data):
    """The best profit of each set of plants that has a design."""
    sites = data["sites"]
    forced_groups = {site["group"] for site in sites if site.get("group_forced")}
    profits = {}
    for built in (chosen for size in range(len(sites) + 1) for chosen in combinations(sites, size)):
        groups = [site.get("group") or site["id"] for site in built]
        if len(set(groups)) < len(groups) or not forced_groups <= set(groups):
            continue
        settled = [
            site | {"min_kg_per_day": max(site["min_kg_per_day"], site["least_kg_per_day"])}
            if site in built
            else site | {"max_kg_per_day": 0}
            for site in sites
        ]
        profit = small_problems.best_corner(data | {"sites": settled})
        if profit is not None:
            profits[frozenset(site["id"] for site in built)] = profit
    return profits


def faults_of(study, data, profits, count):
    """Each way in which a study of the problem disagrees with the enumeration."""
    summary = study.summary()
    slack = (CORNER_ROUNDING + 2 * GAP) * max(check_design.most_revenue(data), *map(abs, profits.values()))
    cutoff = summary["cutoff_profit_per_year"]
    best_first = sorted(profits.values(), reverse=True)
    listed = {frozenset(row["sites"]): row["profit_per_year"] for row in summary["alternatives"]}
    surely_near = [profit for profit in best_first if profit > cutoff + slack]
    unlisted = [profit for built, profit in profits.items() if built not in listed]

    if study.status != "optimal":
        yield f"it is not proven: {study.status}"
    if len(listed) < min(count, len(surely_near)) or min(listed.values()) < cutoff:
        yield "the list is too short or too long"
    for result, (built, profit), truth in zip(study.results, listed.items(), best_first, strict=False):
        audited, _, breaches = check_design.audit(data, result._design.to_dict())
        if breaches or max(abs(profit - each) for each in (audited, truth, profits[built])) > slack:
            yield "a design is not what its rank says"
    if study.complete and max(unlisted, default=-math.inf) > cutoff + slack:
        yield "the list is not complete"
    if not study.complete and max(unlisted, default=-math.inf) < cutoff - slack:
        yield "the list is complete, and that is not said"

    for row in study.site_ranking.itertuples():
        truth = max((profit for built, profit in profits.items() if row.site in built), default=None)
        if (truth is None) != (row.status == "impossible"):
            yield "a site is wrongly called possible or impossible"
        elif truth is not None and not (abs(row.profit_per_year - truth) <= slack >= truth - row.profit_bound_per_year):
            yield "a site's profit or bound is wrong"

    for row in study.shared.itertuples():
        if row.part == "plant":
            without = [profit for built, profit in profits.items() if row.start not in built]
        else:
            pipes = [pipe for pipe in data["pipelines"] if {pipe["from"], pipe["to"]} != {row.start, row.end}]
            without = profit_by_set(data | {"pipelines": pipes}).values()
        margin = max(without, default=-math.inf) - cutoff
        if abs(margin) > slack and row.need != ("avoidable" if margin > 0 else "needed"):
            yield f"a {row.part} is wrongly called {row.need}"


def verdict(seed):
    """What the package made of this seed's problem. It starts with "WRONG" if the enumeration disagrees."""
    data = problem_for(seed)
    profits = profit_by_set(data)
    count = COUNTS[seed // 3 % len(COUNTS)]
    within = SHARES_WITHIN[seed % len(SHARES_WITHIN)]
    try:
        study = spatialh2.alternatives(spatialh2.Problem.from_dict(data), within=within, count=count, gap=GAP)
    except spatialh2.InputError:
        return "WRONG: refused, but there is a design" if profits else "agreed: no design"
    if fault := next(faults_of(study, data, profits, count), None):
        return f"WRONG: {fault}"
    return "agreed: several designs" if len(study.results) > 1 else "agreed: one design"


def main():
    """Count the verdicts, and list each problem that is wrong."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--count", type=int, default=300)
    parser.add_argument("--first-seed", type=int, default=0)
    args = parser.parse_args()
    counts = Counter()
    for seed in range(args.first_seed, args.first_seed + args.count):
        outcome = verdict(seed)
        counts[outcome] += 1
        if outcome.startswith("WRONG"):
            print(f"seed {seed}: {outcome}", flush=True)
    for outcome, count in counts.most_common():
        print(f"{count:5} {outcome}")
    sys.exit(any(outcome.startswith("WRONG") for outcome in counts))


if __name__ == "__main__":
    main()
