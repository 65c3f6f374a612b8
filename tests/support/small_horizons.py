"""Seeded awkward problems over several periods, and their optima by SCIP on a model that shares no code."""

from dataclasses import replace

import numpy as np
import pyscipopt
from small_problems import random_problem

from spatialh2 import Problem
from spatialh2.network.curves import CurveTable
from spatialh2.network.multiperiod.horizon import Horizon


def random_horizon(seed, supply=2, sites=2, centres=3):
    """Demand and prices rise or fall, lives are short or long, costs differ by vintage, and sizes may be limited."""
    rng = np.random.default_rng([seed, 1])
    one, count = Problem.from_dict(random_problem(seed, supply, sites, centres)).arrays, int(rng.integers(2, 4))
    n_curves, n_assets, at_sites = len(one.curve_max), len(one.curve_max) + len(one.pipe_cost), one.local_curves[0, 0]
    lasts = np.append(np.arange(n_curves) < at_sites, np.ones(len(one.pipe_cost), bool))
    lasts[at_sites:n_curves] = rng.random(n_curves - at_sites) < 0.4
    on_size = (one.curves.exponents < 1) & lasts[:n_curves, None]
    running = CurveTable(one.curves.factors * ~on_size, one.curves.exponents)
    lasting = CurveTable.joined(
        [
            CurveTable(one.curves.factors * on_size, one.curves.exponents),
            CurveTable(one.pipe_cost[:, None], 0 * one.pipe_cost[:, None]),
        ]
    )
    periods = tuple(
        replace(
            one,
            demand=one.demand * rng.uniform(0.3, 1.6),
            revenue=one.revenue * rng.uniform(0.8, 1.5),
            curves=running,
            pipe_cost=0 * one.pipe_cost,
        )
        for _ in range(count)
    )
    load = np.tile(lasts * 1.0, (count, 1))
    load[:, :sites] = rng.choice([1, 1, 0.8], (count, sites))
    load[:, at_sites:n_curves] *= rng.uniform(0.4, 1, (count, n_curves - at_sites))
    age = np.arange(count)[None, :, None] - np.arange(count)[:, None, None]
    most = np.full(load.shape, np.inf)
    most[:, :sites] = np.where(rng.random(sites) < 0.5, one.site_max, np.inf) * rng.uniform(0.5, 1.5, (count, sites))
    most[:, :sites][(rng.random((count, sites)) < 0.15) & (one.site_min == 0)] = 0
    return Horizon(
        periods,
        0.7 ** np.arange(count) * rng.uniform(2, 5, count),
        tuple(lasting.times(rng.choice([1, 1, 0.6, 1.5])) for _ in range(count)),
        load,
        (age >= 0) & (age < rng.choice([1, 2, 9], n_assets)),
        np.zeros(load.shape),
        most,
    )


def npv_by_scip(horizon):
    """The best NPV found and its bound, or None if there is no plan."""
    model, count = pyscipopt.Model(), len(horizon.periods)
    model.hideOutput()
    model.setParams({"nlp/disable": True, "limits/absgap": 1e-4, "numerics/feastol": 1e-8, "limits/nodes": 20_000})
    unit = max(each.demand.sum() for each in horizon.periods)
    money, value = 365 * unit, 0

    def cost(curves, row, amount, most):
        total = 0
        for a, b in zip(curves.factors[row], curves.exponents[row], strict=True):
            if a and b == 0:
                model.addCons(amount <= most * (used := model.addVar(vtype="B")))
                total += a / money * used
            elif b == 1:
                total += a * unit / money * amount
            elif a:
                model.addCons((power := model.addVar()) >= amount**b)
                total += a * unit**b / money * power
        return total

    def total(amounts):
        model.addCons((sum_ := model.addVar(ub=2)) == pyscipopt.quicksum(amounts))
        return sum_

    needs = []
    for each, weight in zip(horizon.periods, horizon.weights, strict=True):
        n_sites, modes, centres = each.n_sites, range(len(each.delivered)), range(len(each.demand))
        feed, trucked = (
            {tuple(at): model.addVar() for at in np.argwhere(np.isfinite(rates))}
            for rates in (each.feed_cost, each.truck_cost)
        )
        piped = [model.addVar() for _ in each.pipe_cost]
        links = [(*at, kg) for at, kg in trucked.items()]
        links += [(each.pipe_mode, *ends, kg) for *ends, kg in zip(each.pipe_tail, each.pipe_head, piped, strict=True)]
        intake = [
            [total(kg / each.delivered[m] for mode, a, _, kg in links if (mode, a) == (m, j)) for j in range(n_sites)]
            for m in modes
        ]
        sold = [
            [
                total(kg * (int(b == k) - int(a == n_sites + k)) for mode, a, b, kg in links if mode == m)
                for k in centres
            ]
            for m in modes
        ]
        made = [total(intake[m][j] for m in modes) for j in range(n_sites)]
        for j, kg in enumerate(made):
            model.addCons(kg == pyscipopt.quicksum(fed for (_, site), fed in feed.items() if site == j))
            model.addCons(each.site_min[j] / unit <= (kg <= each.site_max[j] / unit))
        for i, most in enumerate(each.supply):
            model.addCons(total(fed for (point, _), fed in feed.items() if point == i) <= most / unit)
        for k in centres:
            model.addCons(total(sold[m][k] for m in modes) <= each.demand[k] / unit)
        through = [*made, *(kg for row in (*intake, *sold) for kg in row)]
        linear = sum(each.revenue[k] * sold[m][k] for m in modes for k in centres)
        linear -= sum(each.feed_cost[at] * kg for at, kg in feed.items())
        linear -= sum(each.truck_cost[at] * kg for at, kg in trucked.items())
        value += weight * (linear * unit / money - sum(cost(each.curves, row, kg, 2) for row, kg in enumerate(through)))
        needs.append([*through, *piped])
    for asset in np.flatnonzero(horizon.load.any(axis=0)):
        added = [model.addVar(ub=min(most / unit, 2)) for most in horizon.most_added[:, asset]]
        for t in range(count):
            standing = pyscipopt.quicksum(added[u] for u in range(count) if horizon.stands[u, t, asset])
            model.addCons(horizon.load[t, asset] * needs[t][asset] <= standing)
            model.addCons(standing <= min(horizon.most_added[: t + 1, asset].max() / unit, 99))
            value -= (horizon.weights @ horizon.stands[t, :, asset]) * cost(horizon.charges[t], asset, added[t], 2)
    model.setObjective(value, "maximize")
    model.optimize()
    return (model.getObjVal() * money, model.getDualbound() * money) if model.getNSols() else None
