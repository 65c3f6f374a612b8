"""Seeded awkward problems, and their optima found without any of the product's code."""

from itertools import combinations

import check_design
import numpy as np

DAYS = 365


def random_problem(seed, supply=3, sites=3, centres=4, most_links=None):
    """With fixed charges, missing routes, binding capacities, forced plants and uneven prices, each at random."""
    rng = np.random.default_rng(seed)
    modes = [mode for mode in ("gas_truck", "liquid_truck", "pipeline") if rng.random() < 0.7] or ["pipeline"]
    size = 10 ** rng.uniform(2, 5)
    charged, missing = rng.random() < 0.5, rng.choice([0, 0.3])

    def curve(per_kg):
        terms = [[DAYS * per_kg * rng.uniform(-0.1, 0.4), 1.0]]
        for exponent in rng.choice([0.25, 0.49, 0.7, 0.9], rng.integers(3), replace=False):
            terms.append([DAYS * per_kg * rng.uniform(0.1, 0.6) * size ** (1 - exponent), exponent])
        return terms + [[DAYS * per_kg * size * rng.uniform(0, 0.3), 0.0]] * bool(charged and rng.random() < 0.5)

    def matrix(rows, columns, low, high):
        return [
            [None if rng.random() < missing else rng.uniform(low, high) for _ in range(columns)] for _ in range(rows)
        ]

    price = rng.uniform(1.5, 4.5)
    ends = [f"S{j}" for j in range(sites)] + [f"D{k}" for k in range(centres)]
    problem = {
        "format": "spatialh2-problem/1",
        "delivered_fraction": {mode: rng.uniform(0.85, 1) for mode in modes},
        "supply": [
            {
                "id": f"F{i}",
                "tonnes_per_year": size * 5 * rng.uniform(0.1, 1),
                "kg_per_tonne": rng.uniform(60, 80),
            }
            for i in range(supply)
        ],
        "sites": [
            {
                "id": f"S{j}",
                "max_kg_per_day": size * rng.choice([0.5, 0.8, 1, 10]),
                "min_kg_per_day": size * 0.1 * (rng.random() < 0.08),
                "plant_cost": curve(1.2),
                "terminal_cost": {mode: curve(0.4) for mode in modes},
            }
            for j in range(sites)
        ],
        "demand": [
            {
                "id": f"D{k}",
                "kg_per_day": size * rng.uniform(0.05, 1.2),
                "price_per_kg": price + rng.choice([0, 0.3]),
                "local_cost": {mode: curve(0.5) for mode in modes},
            }
            for k in range(centres)
        ],
        "feed_cost_per_tonne": matrix(supply, sites, 15, 70),
        "truck_cost_per_kg": {mode: matrix(sites, centres, 0.1, 1) for mode in modes if mode != "pipeline"},
        "pipelines": [
            {"from": start, "to": end, "cost_per_year": DAYS * size * rng.uniform(0, 0.2)}
            for start in ends
            for end in ends[sites:]
            if start != end and "pipeline" in modes and rng.random() < 0.6
        ],
    }
    while most_links and len(links := _links(problem)) > most_links:
        mode, a, b = links[rng.integers(len(links))]
        if mode == "pipeline":
            del problem["pipelines"][a]
        else:
            (problem["truck_cost_per_kg"][mode] if mode else problem["feed_cost_per_tonne"])[a][b] = None
    return problem


def _links(problem):
    matrices = {None: problem["feed_cost_per_tonne"], **problem["truck_cost_per_kg"]}
    links = [
        (mode, a, b)
        for mode, rows in matrices.items()
        for a, row in enumerate(rows)
        for b, rate in enumerate(row)
        if rate
    ]
    return links + [("pipeline", number, None) for number in range(len(problem["pipelines"]))]


def best_by_enumeration(problem):
    """Profit is convex, so it peaks at a corner of the feasible flows: try every corner. None if there is none."""
    links, flows = _links(problem), []
    ids = {key: [row["id"] for row in problem[key]] for key in ("supply", "sites", "demand")}
    for mode, a, b in links:
        if mode == "pipeline":
            start, end = problem["pipelines"][a]["from"], problem["pipelines"][a]["to"]
        else:
            start, end = (ids["sites"][a], ids["demand"][b]) if mode else (ids["supply"][a], ids["sites"][b])
        flows.append({"mode": mode, "from": start, "to": end})
    equal, rows, limits = _constraints(problem, flows)
    best = None
    for corner in _corners(equal, rows, limits):
        design = {"profit_per_year": 0, "profit_bound_per_year": 0, "feed": [], "hydrogen": []}
        for flow, amount in zip(flows, corner, strict=True):
            key, unit = ("hydrogen", "kg_per_day") if flow["mode"] else ("feed", "tonnes_per_year")
            design[key] += [flow | {unit: amount}] * bool(amount > 1e-9 * limits.max())
        profit = check_design.audit(problem, design)[0]
        best = profit if best is None else max(best, profit)
    return best


def _constraints(problem, flows):
    def row(weight):
        return np.array([float(weight(flow)) for flow in flows])

    kept = problem["delivered_fraction"]
    made = {point["id"]: point["kg_per_tonne"] / DAYS for point in problem["supply"]}
    equal, below = [], [(-unit, 0) for unit in np.eye(len(flows))]
    for point in problem["supply"]:
        below.append((row(lambda f, point=point: f["from"] == point["id"]), point["tonnes_per_year"]))
    for site in problem["sites"]:
        fed = row(lambda f, site=site: made[f["from"]] if f["to"] == site["id"] else 0)
        equal.append(fed - row(lambda f, site=site: 1 / kept[f["mode"]] if f["from"] == site["id"] else 0))
        below += [(fed, site["max_kg_per_day"])] + [(-fed, -site["min_kg_per_day"])] * bool(site["min_kg_per_day"])
    for centre in problem["demand"]:
        net = row(lambda f, centre=centre: (f["to"] == centre["id"]) - (f["from"] == centre["id"]))
        below.append((net, centre["kg_per_day"]))
        below += [(-net * row(lambda f: f["mode"] == "pipeline"), 0)] * bool((net < 0).any())
    return np.array([each for each in equal if each.any()]), *map(np.array, zip(*below, strict=True))


def _corners(equal, rows, limits):
    size = rows.shape[1]
    picks = np.array(list(combinations(range(len(rows)), size - len(equal))), int)
    systems = np.concatenate([np.broadcast_to(equal, (len(picks), *equal.shape)), rows[picks]], axis=1)
    sides = np.concatenate([np.zeros((len(picks), len(equal))), limits[picks]], axis=1)
    regular = np.abs(np.linalg.det(systems)) > 1e-9
    points = np.linalg.solve(systems[regular], sides[regular, :, None])[..., 0]
    points = points[(points @ rows.T <= limits + 1e-9 * limits.max()).all(axis=1)]
    return points[np.unique(points.round(6), axis=0, return_index=True)[1]]
