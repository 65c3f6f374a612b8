"""The search for near-best designs, against enumeration and against solves that share nothing."""

from itertools import combinations

import numpy as np
import pytest
from compiled_searches import MONEY_PER_KG, grow
from cross_check_alternatives import problem_for, profit_by_set, verdict
from hypothesis import given
from hypothesis import strategies as st
from make_problem import make, with_choices

import spatialh2
from spatialh2.network import strategy
from spatialh2.network.alternatives.places import Places
from spatialh2.network.alternatives.restrictions import Restriction, all_but
from spatialh2.network.annealing.annealer import Annealer
from spatialh2.network.annealing.guide import new_guide
from spatialh2.network.compiled.market import market_of
from spatialh2.network.compiled.nearness import nearness_of
from spatialh2.network.lagrangian.price_tree import Aim, PriceTree
from spatialh2.network.solver import SolveOptions, solve_problem

PLACES = range(5)
EVERY_SET = [frozenset(built) for size in range(len(PLACES) + 1) for built in combinations(PLACES, size)]
NO_STOP = np.zeros(1, bool)


@pytest.mark.parametrize("seed", range(18))
def test_the_list_the_ranking_and_the_needs_agree_with_enumeration(seed):
    assert verdict(seed).startswith("agreed")


@given(st.lists(st.sampled_from(EVERY_SET), min_size=1, unique=True), st.permutations(PLACES))
def test_each_set_that_is_not_listed_lies_in_just_one_restriction(listed, order):
    restrictions = list(all_but(listed, order))
    for built in EVERY_SET:
        assert sum(each.allows(built, frozenset()) for each in restrictions) == (built not in listed)


@pytest.mark.parametrize("seed", [10, 12, 14, 19, 26, 28, 40, 50])
def test_an_inherited_tree_bounds_the_narrower_problem(seed):
    data = problem_for(seed)
    profits = profit_by_set(data)
    arrays = spatialh2.Problem.from_dict(data).arrays
    places = Places(arrays, np.arange(arrays.n_sites))
    distances = nearness_of(arrays).between_sites
    scale = arrays.most_revenue
    # A bound that cannot be proven makes it branch for as long as it may.
    aim = Aim(min(profits.values()) - scale, MONEY_PER_KG)
    whole = PriceTree(*market_of(arrays), distances, MONEY_PER_KG, NO_STOP)
    grow(whole, aim, turns=6)
    assert len(whole.frontier.leaves) > 2

    for place, site in enumerate(data["sites"]):
        for must_build in (True, False):
            restriction = Restriction(**{"built" if must_build else "shut": frozenset([place])})
            truth = max(
                (profit for built, profit in profits.items() if (site["id"] in built) == must_build), default=None
            )
            narrowed = restriction.applied_to(arrays, places)
            if narrowed is None or not narrowed.plant_max.any():
                assert truth in (None, 0)
                continue
            tree = PriceTree(*market_of(narrowed), distances, MONEY_PER_KG, NO_STOP)
            tree.inherit(whole.frontier, aim)
            grow(tree, aim, turns=10)
            assert tree.bound <= whole.bound
            assert truth is None or tree.bound >= truth - 1e-7 * scale


@pytest.mark.parametrize("in_format_2", [False, True])
def test_a_head_start_gives_what_one_forced_solve_for_each_site_does(monkeypatch, in_format_2):
    data = make("paper", 3, 4.2, 0.25)
    data["sites"] = [site | {"least_kg_per_day": 20_000} for site in data["sites"]]
    data = with_choices(data, 3) if in_format_2 else data | {"format": "spatialh2-problem/2"}
    gap = 0.005
    inherit = PriceTree.inherit
    inherited = []
    with monkeypatch.context() as patch:
        patch.setattr(strategy, "_WORK_ALONE_IF_SMALL", 0)
        patch.setattr(PriceTree, "inherit", lambda *arguments: inherited.append(inherit(*arguments)))
        study = spatialh2.alternatives(spatialh2.Problem.from_dict(data), gap=gap, count=2)
    assert study.status == "optimal"
    assert len(inherited) >= len(data["sites"]) - len(study.results[0].plants)

    for row in study.site_ranking.iloc[1::3].itertuples():
        sites = [
            site | {"min_kg_per_day": site["least_kg_per_day"]} if site["id"] == row.site else site
            for site in data["sites"]
        ]
        alone = solve_problem(spatialh2.Problem.from_dict(data | {"sites": sites}), SolveOptions(gap=gap))
        assert row.profit_per_year <= alone.profit_bound_per_year + 1
        assert row.profit_bound_per_year >= alone.profit_per_year - 1


def test_the_annealing_starts_from_the_very_design_that_it_is_given():
    problem = spatialh2.Problem.from_dict(make("paper", 3, 4.2, 0.25))
    flows = solve_problem(problem, SolveOptions()).flows
    assert flows.pipes_built.sum() > 1
    sites, arcs = market_of(problem.arrays)
    annealer = Annealer(sites, arcs, new_guide(sites, nearness_of(problem.arrays)), MONEY_PER_KG, NO_STOP)
    annealer.start_from(flows, MONEY_PER_KG)
    annealer._walk.best_profit[0] = 0
    for start, best in zip(annealer._walk.current, annealer._walk.best, strict=True):
        best[:] = start
    again = annealer.new_design(problem.arrays)
    assert again.piped == pytest.approx(flows.piped)
    assert again.trucked == pytest.approx(flows.trucked)
