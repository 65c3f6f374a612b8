"""The solver against the baselines. Times run from the problem in memory to the design, without imports."""

import csv
import time
from pathlib import Path
from statistics import geometric_mean

import baseline
import check_design
from make_problem import make
from measuring import alone, header, row, scenario

import spatialh2

# Fleet share and price: well above the entry price, just above it, and where every tonne pays.
MARKETS = [
    (0.25, 4.2),
    (0.5, 3.6),
    (0.1, 4.0),
    (0.01, 5.5),
    (0.25, 3.45),
    (0.5, 5.0),
    (0.18, 4.1),
    (0.05, 6.0),
]


def cases(size, options, extra):
    with (Path(__file__).parent / "suite.tsv").open() as file:
        lines = [line for line in csv.DictReader(file, delimiter="\t") if line["size"] == size]
    suite = [(int(line["seed"]), float(line["share"]), float(line["price"])) for line in lines]
    return suite, [(options.seeds + n, *MARKETS[n % len(MARKETS)]) for n in range(extra)]


def product(data, gap, limit):
    history = []
    result = spatialh2.solve(spatialh2.Problem.from_dict(data), gap=gap, time_limit=limit, progress=history.append)
    figures = audited(data, result._design.to_dict(), result.summary()["solve_seconds"])
    return figures | {"profit_at_15_s": max([0] + [step.profit_per_year for step in history if step.seconds <= 15])}


def general(data, method, gap, limit):
    import pyomo.contrib.appsi.solvers
    import pyomo.environ  # noqa: F401
    import pyscipopt  # noqa: F401

    started = time.perf_counter()
    design = baseline.solve(method, data, gap, limit)
    return audited(data, design, time.perf_counter() - started)


def audited(data, design, seconds):
    profit, cost, faults = check_design.audit(data, design)
    gap = check_design.gap(data, profit, cost, design["profit_bound_per_year"])
    return {"seconds": seconds, "profit": profit, "cost": cost, "gap": gap, "faults": faults}


def ours(data, gap, limit):
    figures, memory = alone(product, data, gap, limit)
    if figures["faults"]:
        raise SystemExit(f"The checker found faults: {figures['faults']}")
    return figures | {"memory": memory}


def cell(figures):
    return f"{figures['seconds']:.2f} s, {figures['profit'] / 1e6:.2f}, {figures['gap']:.2%}"


def against_baselines(name, data):
    """SCIP's limit is the MILP's time: any slower, and it is not the faster baseline."""
    mine, milp = ours(data, 1e-3, 120), alone(general, data, "milp", 1e-3, 120)[0]
    scip = alone(general, data, "minlp", 1e-3, milp["seconds"] + 1)[0]
    ratio = min(milp["seconds"], scip["seconds"]) / mine["seconds"]
    row(name, cell(mine), cell(milp), cell(scip), f"{ratio:.1f}")
    return ratio


def paper(options):
    print("Each cell: time, profit in millions a year, gap.\n")
    for group in cases("paper", options, 12):
        header("Seed, share, price", "spatialh2", "MILP", "SCIP", "Times faster")
        ratios = [
            against_baselines(f"{seed}, {share}, {price}", make("paper", seed, price, share))
            for seed, share, price in group
        ]
        print(f"\nGeometric mean: {geometric_mean(ratios):.1f} times faster\n")


def large(size, options, extra, gap, limit, methods):
    header("Seed, share, price", "spatialh2", "GB", *methods)
    suite, others = cases(size, options, extra)
    for seed, share, price in suite + others:
        data = make(size, seed, price, share)
        mine = ours(data, gap, limit)
        compared = (seed, share, price) in suite and not options.no_large_baselines
        theirs = [cell(alone(general, data, method, gap, limit)[0]) if compared else "" for method in methods]
        row(f"{seed}, {share}, {price}", cell(mine), f"{mine['memory']:.2f}", *theirs)


def state(options):
    large("state", options, 16, 0.01, 120, ("milp", "minlp"))


def designs(options):
    """How good the design is after 15 s, against the best of a run four times as long at the default gap."""
    header("Seed, share, price", "Profit at 15 s", "At 60 s", "Short, of cost", "Short, of profit", "Gap at 60 s")
    suite, others = cases("state", options, 6)
    for seed, share, price in suite + others:
        mine = ours(make("state", seed, price, share), 1e-3, 60)
        early, short = mine["profit_at_15_s"], max(mine["profit"] - mine["profit_at_15_s"], 0)
        shares = [f"{part:.2%}" for part in (short / mine["cost"], short / mine["profit"], mine["gap"])]
        row(f"{seed}, {share}, {price}", f"{early / 1e6:.2f}", f"{mine['profit'] / 1e6:.2f}", *shares)


def region(options):
    large("region", options, 6, 0.03, 300, ("milp",))


def nation(options):
    large("nation", options, 0, 0.03, 600, ())


def scenarios(options):
    """Problems built from geography. Smaller centres and capped plants bring them up to the larger sizes."""
    header("Scenario", "spatialh2", "MILP", "SCIP", "Times faster")
    markets = [("rice", 0.25, 3.8), ("wheat", 0.25, 3.8), ("rice", 0.1, 4.5), ("wheat", 0.01, 6.5)]
    ratios = [
        against_baselines(f"{crop}, {share}, {price}", built(options, crop, share, price, {}))
        for crop, share, price in markets
    ]
    print(f"\nGeometric mean: {geometric_mean(ratios):.1f} times faster\n")
    header("Scenario", "Supply x sites x centres", "spatialh2", "GB")
    state_size = {"feedstock.supply_points": 150, "sites.count": 25, "demand.min_people": 6500}
    region_size = {
        "feedstock.supply_points": 500,
        "sites.count": 80,
        "demand.min_people": 1500,
        "demand.merge_within_km": 2,
    }
    for sizes, gap, limit in (state_size, 0.01, 120), (region_size, 0.03, 300):
        for name, share, price, more in (
            ("", 0.25, 3.8, {}),
            (", near entry", 0.25, 3.3, {}),
            ("", 0.1, 4.5, {}),
            (", spread city pipes", 0.25, 3.8, {"delivery.city_pipes": "spread"}),
            (", plants capped", 0.5, 4.0, {"sites.max_kg_per_day": 50_000}),
        ):
            data = built(options, "rice", share, price, sizes | more)
            mine, size = (
                ours(data, gap, limit),
                " x ".join(str(len(data[key])) for key in ("supply", "sites", "demand")),
            )
            row(f"rice, {share}, {price}{name}", size, cell(mine), f"{mine['memory']:.2f}")


def built(options, crop, share, price, overrides):
    overrides = overrides | {"demand.fleet_share": share, "price_per_kg": price}
    return spatialh2.prepare(scenario(options, crop), overrides).problem.to_dict()
