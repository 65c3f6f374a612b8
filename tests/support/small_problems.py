"""Seeded awkward problems, and their optima found without any of the product's code."""

from copy import deepcopy
from itertools import combinations, product

import check_design
import numpy as np

DAYS = 365
CHOICES = ("group", "least", "yield", "must_sell", "flow_cost", "capacity", "group_forced", "credit", "junction")


def random_problem(seed, supply=3, sites=3, centres=4, most_links=None):
    """With fixed charges, missing routes, binding capacities, forced plants and uneven prices, each at random."""
    rng = np.random.default_rng(seed)
    modes = [mode for mode in ("gas_truck", "liquid_truck", "pipeline") if rng.random() < 0.7] or ["pipeline"]
    size = 10 ** rng.uniform(2, 5)
    charged = rng.random() < 0.5
    missing = rng.choice([0, 0.3])

    def curve(per_kg):
        terms = [[DAYS * per_kg * rng.uniform(-0.1, 0.4), 1.0]]
        for exponent in rng.choice([0.25, 0.49, 0.7, 0.9], rng.integers(3), replace=False):
            terms.append([DAYS * per_kg * rng.uniform(0.1, 0.6) * size ** (1 - exponent), exponent])
        fixed_charge = [DAYS * per_kg * size * rng.uniform(0, 0.3), 0.0]
        return [*terms, fixed_charge] if charged and rng.random() < 0.5 else terms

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
    while most_links and len(_links(problem)) > most_links:
        links = _links(problem)
        mode, a, b = links[rng.integers(len(links))]
        if mode == "pipeline":
            del problem["pipelines"][a]
        else:
            (problem["truck_cost_per_kg"][mode] if mode else problem["feed_cost_per_tonne"])[a][b] = None
    return problem


def with_choices(problem, seed, choices=CHOICES):
    """A problem from `random_problem` in format 2, with these of its features. It may then have no design."""
    rng = np.random.default_rng([seed, 2])
    problem = deepcopy(problem) | {"format": "spatialh2-problem/2"}
    sites = problem["sites"]
    centres = problem["demand"]
    pipes = problem["pipelines"]
    size = np.mean([centre["kg_per_day"] for centre in centres])

    def some(rows, choice):
        return [row for row in rows if choice in choices and rng.random() < 0.6]

    for site in some(sites, "least"):
        site["least_kg_per_day"] = min(site["max_kg_per_day"], size * rng.uniform(0.1, 1.5))
    for site in some(sites, "yield"):
        site["yield_factor"] = rng.uniform(0.5, 1.6)
    for site in some(sites, "credit"):
        site["plant_cost"].append([-DAYS * rng.uniform(1, 8), 1.0])
    if "group" in choices or "group_forced" in choices:
        sites[1]["min_kg_per_day"] = 0
        for site in sites[:2]:
            site["group"] = "G"
            if "group_forced" in choices:
                site["group_forced"] = True
                site.setdefault("least_kg_per_day", min(site["max_kg_per_day"], size * rng.uniform(0.05, 0.5)))
    if "junction" in choices:
        centres[0] |= {"kg_per_day": 0, "kind": "junction"}
    for centre in some(centres, "must_sell"):
        centre["min_kg_per_day"] = centre["kg_per_day"] * rng.choice([0.05, 0.3, 1])
    for pipe in some(pipes, "capacity"):
        pipe["max_kg_per_day"] = size * rng.choice([0, 0.2, 0.5, 1.1], p=[0.1, 0.3, 0.3, 0.3])
    for pipe in some(pipes, "flow_cost"):
        # Only a pipe from a site can be in no loop, so only it may earn by the kg.
        least_per_kg = -0.3 if pipe["from"].startswith("S") else 0
        exponent = rng.choice([0, 0.3, 0.5])
        scale_term = [DAYS * rng.uniform(0, 0.3) * size ** (1 - exponent), exponent]
        pipe["flow_cost"] = [scale_term, [DAYS * rng.uniform(least_per_kg, 0.3), 1.0]]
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
    """Profit is convex, so it peaks at a corner of the feasible flows: try every corner. None if there is none.

    With groups and least sizes, that holds for each choice of the plants that are built.
    """
    profits = [best_corner(problem | {"sites": sites}) for sites in _choices_of_plants(problem["sites"])]
    return max((profit for profit in profits if profit is not None), default=None)


def _choices_of_plants(sites):
    """The sites with each one that has a group or a least size either shut, or forced to that size."""
    options = [[True, False] if site.get("group") or site.get("least_kg_per_day") else [True] for site in sites]
    forced_groups = {site.get("group") or site["id"] for site in sites if site.get("group_forced")}
    for is_open in product(*options):
        groups = [site.get("group") or site["id"] for site, opened in zip(sites, is_open, strict=True) if opened]
        if len(set(groups)) == len(groups) and forced_groups <= set(groups):
            yield [
                site | {"min_kg_per_day": max(site.get("min_kg_per_day", 0), site.get("least_kg_per_day", 0))}
                if opened
                else site | {"min_kg_per_day": site.get("min_kg_per_day", 0), "max_kg_per_day": 0}
                for site, opened in zip(sites, is_open, strict=True)
            ]


def best_corner(problem):
    links = _links(problem)
    flows = []
    ids = {key: [row["id"] for row in problem[key]] for key in ("supply", "sites", "demand")}
    for mode, a, b in links:
        if mode == "pipeline":
            start = problem["pipelines"][a]["from"]
            end = problem["pipelines"][a]["to"]
        else:
            start, end = (ids["sites"][a], ids["demand"][b]) if mode else (ids["supply"][a], ids["sites"][b])
        flows.append({"mode": mode, "from": start, "to": end})
    equal, rows, limits = _constraints(problem, flows)
    best = None
    for corner in _corners(equal, rows, limits):
        design = {"profit_per_year": 0, "profit_bound_per_year": 0, "feed": [], "hydrogen": []}
        for flow, amount in zip(flows, corner, strict=True):
            key, unit = ("hydrogen", "kg_per_day") if flow["mode"] else ("feed", "tonnes_per_year")
            if amount > 1e-9 * limits.max():
                design[key].append(flow | {unit: amount})
        profit = check_design.audit(problem, design)[0]
        best = profit if best is None else max(best, profit)
    return best


def _constraints(problem, flows):
    def row(weight):
        return np.array([float(weight(flow)) for flow in flows])

    kept = problem["delivered_fraction"]
    made = {point["id"]: point["kg_per_tonne"] / DAYS for point in problem["supply"]}
    equal = []
    below = []
    for point in problem["supply"]:
        below.append((row(lambda f, point=point: f["from"] == point["id"]), point["tonnes_per_year"]))
    for site in problem["sites"]:
        fed = row(lambda f, site=site: made[f["from"]] if f["to"] == site["id"] else 0) * site.get("yield_factor", 1)
        equal.append(fed - row(lambda f, site=site: 1 / kept[f["mode"]] if f["from"] == site["id"] else 0))
        below.append((fed, site["max_kg_per_day"]))
        if site["min_kg_per_day"]:
            below.append((-fed, -site["min_kg_per_day"]))
    for centre in problem["demand"]:
        net = row(lambda f, centre=centre: (f["to"] == centre["id"]) - (f["from"] == centre["id"]))
        below.append((net, centre["kg_per_day"]))
        if centre.get("min_kg_per_day"):
            below.append((-net, -centre["min_kg_per_day"]))
        if (net < 0).any():
            below.append((-net * row(lambda f: f["mode"] == "pipeline"), 0))
    for pipe in problem["pipelines"]:
        if "max_kg_per_day" in pipe:
            link = {"mode": "pipeline", "from": pipe["from"], "to": pipe["to"]}
            below.append((row(lambda f, link=link: f == link), pipe["max_kg_per_day"]))
    return np.array([each for each in equal if each.any()]), *map(np.array, zip(*below, strict=True))


def _corners(equal, rows, limits):
    """Every corner of the flows that are not negative, balance `equal`, and keep `rows` within `limits`.

    At a corner, as many flows are free as there are balances and tight rows. The others are zero.
    """
    size = rows.shape[1]
    can_be_tight = np.flatnonzero(rows.any(axis=1))
    corners = []
    for tight_count in range(min(len(can_be_tight), size - len(equal)) + 1):
        tight = _subsets(can_be_tight, tight_count)
        free = _subsets(range(size), len(equal) + tight_count)
        balances = np.broadcast_to(equal.reshape(-1, size), (len(tight), len(equal), size))
        systems = np.concatenate([balances, rows[tight]], axis=1)
        sides = np.concatenate([np.zeros((len(tight), len(equal))), limits[tight]], axis=1)

        # A system with an empty row or column is singular, and most have one.
        is_free = np.eye(size)[free].sum(axis=1)
        has_no_empty_row = (np.abs(systems) @ is_free.T > 0).all(axis=1)
        has_no_empty_column = ~systems.any(axis=1) @ is_free.T == 0
        system, choice = np.nonzero(has_no_empty_row & has_no_empty_column)
        squares = np.take_along_axis(systems[system], free[choice, None, :], axis=2)
        regular = np.abs(np.linalg.det(squares)) > 1e-9

        points = np.zeros((regular.sum(), size))
        flows = np.linalg.solve(squares[regular], sides[system[regular], :, None])[..., 0]
        np.put_along_axis(points, free[choice[regular]], flows, axis=1)
        corners.append(points)
    points = np.concatenate(corners)
    rounding = 1e-9 * limits.max()
    points = points[(points >= -rounding).all(axis=1) & (points @ rows.T <= limits + rounding).all(axis=1)]
    return points[np.unique(points.round(6), axis=0, return_index=True)[1]]


def _subsets(items, count):
    return np.array(list(combinations(items, count)), int)
