"""The price tree and the annealing run alone, on problems so small that the default method would never start them."""

import numpy as np

from spatialh2 import Problem
from spatialh2.network.annealing.annealer import Annealer
from spatialh2.network.annealing.guide import new_guide
from spatialh2.network.compiled.market import market_of
from spatialh2.network.compiled.nearness import nearness_of
from spatialh2.network.lagrangian.price_tree import Aim, PriceTree

MONEY_PER_KG = 3 * 365.0


def _parts(data):
    """None if no plant can be built, which the default method settles before it starts either search."""
    arrays = Problem.from_dict(data).arrays
    if not arrays.minimums_in_reach or not arrays.plant_max.any():
        return None
    return arrays, *market_of(arrays), nearness_of(arrays)


def price_bound(data, bound_to_prove, turns=12):
    """The bound after the root and some branching, which stops once it is down to `bound_to_prove`."""
    if not (parts := _parts(data)):
        return np.inf
    _, sites, arcs, nearness = parts
    tree = PriceTree(sites, arcs, nearness.between_sites, MONEY_PER_KG, stop=np.zeros(1, bool))
    grow(tree, Aim(bound_to_prove, MONEY_PER_KG), turns)
    return tree.bound


def grow(tree, aim, turns):
    """Finish the root, and then branch for so many turns, on one thread and on two by turns."""
    while turns and tree.bound > aim.bound_to_prove:
        for job in tree.jobs(aim, n_threads=1 + turns % 2, work=1):
            job()
        tree.collect(aim)
        turns -= not tree.is_at_root


def annealed(data, slices=10):
    """The best flows of a short search with no guide, or None if it finds no design."""
    if not (parts := _parts(data)):
        return None
    arrays, sites, arcs, nearness = parts
    annealer = Annealer(sites, arcs, new_guide(sites, nearness), MONEY_PER_KG, stop=np.zeros(1, bool))
    for _ in range(slices):
        annealer.run(5e3, MONEY_PER_KG)
    flows = annealer.new_design(arrays)
    return flows and flows.cleaned()
