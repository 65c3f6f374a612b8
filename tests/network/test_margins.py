"""The estimates at the margin, against cases worked by hand and against solving again."""

import numpy as np
import pytest
from margins import EXACT, seeded_problem, shifted

import spatialh2
from spatialh2.network.design import Design
from spatialh2.network.flows import Flows
from spatialh2.network.margins import Reason, estimate_margins, last_resort, responses, routes
from spatialh2.network.margins.changes import Network
from spatialh2.network.solver import solve_problem

DAYS = 365


def problem(farms, sites, towns, *, trucks=None, feed=None, pipes=()):
    """A tonne a year makes a kg a day, so a cost of `DAYS` a tonne is 1 a kg. Costs here are all given by the kg.

    Farms are (kg a day, cost), and towns (kg a day, price, further keys).
    """
    modes = ["truck", "pipeline"] if pipes else ["truck"]
    free = dict.fromkeys(modes, ())
    feed = feed or [[cost] * len(sites) for _, cost in farms]
    return {
        "format": "spatialh2-problem/2",
        "delivered_fraction": dict.fromkeys(modes, 1),
        "supply": [{"id": f"F{i}", "tonnes_per_year": kg, "kg_per_tonne": DAYS} for i, (kg, _) in enumerate(farms)],
        "sites": [
            {"id": f"S{j}", "max_kg_per_day": 1000, "plant_cost": [], "terminal_cost": free} | site
            for j, site in enumerate(sites)
        ],
        "demand": [
            {"id": f"T{k}", "kg_per_day": kg, "price_per_kg": price, "local_cost": free} | keys
            for k, (kg, price, keys) in enumerate(towns)
        ],
        "feed_cost_per_tonne": [[None if cost is None else DAYS * cost for cost in row] for row in feed],
        "truck_cost_per_kg": {"truck": trucks or [[0] * len(towns)] * len(sites)},
        "pipelines": list(pipes),
    }


def fixed(per_day):
    return [[DAYS * per_day, 0]]


def stations(per_day):
    return {"local_cost": {"truck": fixed(per_day)}}


def pipe(start, end, per_day, **keys):
    return {"from": start, "to": end, "cost_per_year": DAYS * per_day, **keys}


def last_centre(data):
    row = spatialh2.solve(spatialh2.Problem.from_dict(data), gap=0).centres.iloc[-1]
    return row.price_needed_per_kg, row.why_unserved


def last_point(data):
    row = spatialh2.solve(spatialh2.Problem.from_dict(data), gap=0).supply_points.iloc[-1]
    return row.cost_cut_needed_per_tonne / DAYS, row.why_unused


RICH = (100, 9, {})
CENTRES_BY_HAND = {
    "its stations, and feed that gets dearer": (
        problem([(140, 1), (500, 3)], [{}], [RICH, (100, 2, stations(200))]),
        ((40 * 1 + 60 * 3 + 200) / 100, "costs more to serve than it pays"),
    ),
    "only part of it, on the cheap feed": (
        problem([(140, 1), (500, 8)], [{}], [RICH, (100, 1, stations(40))]),
        (1 + 40 / 40, "costs more to serve than it pays"),
    ),
    "the poorest sale gives way": (
        problem([(150, 1)], [{}], [RICH, (100, 4, {}), (30, 2, {})], trucks=[[0, 0.5, 1]]),
        (4 - 0.5 + 1, "other sales earn more"),
    ),
    "a sale that is given up whole saves its stations": (
        problem([(200, 1)], [{}], [RICH, (100, 12, stations(700)), (100, 2, {})]),
        (12 - 7, "other sales earn more"),
    ),
    "a sale that must be made does not give way": (
        problem([(150, 1)], [{}], [RICH, (50, 2, {"min_kg_per_day": 50}), (30, 3, {})]),
        (9, "other sales earn more"),
    ),
    "feed is taken from another plant": (
        problem([(100, 1)], [{}, {"yield_factor": 0.5}], [RICH, (20, 2, {})], trucks=[[0, None], [None, 0]]),
        (9 / 0.5, "needs a new plant"),
    ),
    "a pipeline shared with a town on the way": (
        problem(
            [(900, 1)],
            [{}],
            [RICH, (50, 3, {}), (100, 2, {})],
            trucks=[[None] * 3],
            pipes=[pipe("S0", "T0", 10), pipe("T0", "T1", 300), pipe("T1", "T2", 100)],
        ),
        (1 + (300 + 100 - 50 * 2) / 100, "needs a new pipeline"),
    ),
    "nothing is built, and a neighbour shares the plant": (
        problem([(900, 1)], [{"plant_cost": fixed(1000)}], [RICH, (50, 2, {})]),
        (1 + (1000 - 100 * 8) / 50, "needs a new plant"),
    ),
    "a least size is made up at a loss": (
        problem([(900, 3)], [{"least_kg_per_day": 100}], [(500, 1, {}), (20, 2, {})]),
        (3 + 80 * 2 / 20, "needs a new plant"),
    ),
    "the other plant of a group": (
        problem([(900, 1)], [{"group": "G"}, {"group": "G"}], [RICH, (10, 2, {})], trucks=[[0, None], [1, 0]]),
        (1 + 100 / 10, "needs a plant moved or replaced"),
    ),
    "no route": (
        problem([(900, 1)], [{}], [RICH, (10, 2, {})], trucks=[[0, None]]),
        (np.nan, "no price would do; no route from a site with feed"),
    ),
    "no demand": (problem([(900, 1)], [{}], [RICH, (0, 2, {})]), (np.nan, "no price would do; it has no demand")),
    "a full pipeline, whose load may give way": (
        problem(
            [(900, 1)],
            [{}],
            [RICH, (10, 2, {})],
            trucks=[[None] * 2],
            pipes=[pipe("S0", "T0", 0, max_kg_per_day=60), pipe("T0", "T1", 20)],
        ),
        (9 + 20 / 10, "needs a new pipeline"),
    ),
    "a pipeline full of what must be sold": (
        problem(
            [(900, 1)],
            [{}],
            [(60, 9, {"min_kg_per_day": 60}), (10, 2, {})],
            trucks=[[None] * 2],
            pipes=[pipe("S0", "T0", 0, max_kg_per_day=60), pipe("T0", "T1", 20)],
        ),
        (np.nan, "no price would do; the pipelines to it are full"),
    ),
    "too small for the least plant": (
        problem([(900, 1)], [{"least_kg_per_day": 100}], [(20, 2, {})]),
        (np.nan, "no price would do; limits on plants, feed or sales"),
    ),
}
POINTS_BY_HAND = {
    "it replaces the dearest feed": (
        problem([(60, 1), (60, 2), (30, 5)], [{}], [RICH]),
        (5 - 2, "other feed is cheaper to bring in"),
    ),
    "it raises sales, at the plant's yield": (
        problem([(100, 1), (30, 6)], [{"yield_factor": 0.5}], [RICH]),
        (6 - 9 * 0.5, "more sales would not pay for it"),
    ),
    "it needs a plant of its own, and a fee": (
        problem([(100, 1), (50, 2)], [{}, {"plant_cost": fixed(400)}], [RICH], feed=[[1, None], [None, 2]]),
        (2 + 400 / 50 - 1, "needs a new plant; must be free or come with a fee"),
    ),
    "no plant can take it": (
        problem([(100, 1), (50, 2)], [{}], [RICH], feed=[[1], [None]]),
        (np.nan, "no cost would do; no route to a site with buyers"),
    ),
    "no feed": (problem([(100, 1), (0, 2)], [{}], [RICH]), (np.nan, "no cost would do; it has no feed")),
}


@pytest.mark.parametrize("name", CENTRES_BY_HAND)
def test_the_price_that_a_centre_needs(name):
    data, (price, reason) = CENTRES_BY_HAND[name]
    assert last_centre(data) == (pytest.approx(price, nan_ok=True), reason)


@pytest.mark.parametrize("name", POINTS_BY_HAND)
def test_the_cut_that_a_supply_point_needs(name):
    data, (cut, reason) = POINTS_BY_HAND[name]
    assert last_point(data) == (pytest.approx(cut, nan_ok=True), reason)


def solved_with_margins(data):
    design = solve_problem(spatialh2.Problem.from_dict(data), EXACT)
    return design, estimate_margins(design, np.arange(len(design.problem.supply)))


def after(design, change):
    """The design's flows with a change made, less what is left of a flow by rounding."""
    network = Network(design.flows)
    flows = network.link_flows + change.toarray().ravel()
    flows[np.abs(flows) < 1e-9 * flows.max()] = 0
    return Flows(network.arrays, flows[network.feed_links], flows[network.truck_links], flows[network.pipe_links])


def amount_taken(problem, flows, kind, place):
    if kind == "centre":
        return DAYS * flows.sold[:, place].sum()
    return flows.feed[place].sum() / problem.kg_per_day_per_tonne[place]


@pytest.mark.parametrize("family", ["awkward", "awkward-choices", "tiny-choices"])
def test_each_estimate_has_a_design_that_breaks_even_there_and_a_solve_just_past_it_takes_the_place(family):
    checked = 0
    for seed in range(6):
        try:
            design, both = solved_with_margins(seeded_problem(family, seed))
        except spatialh2.InputError:
            continue
        for kind, margins in zip(("centre", "supply point"), both, strict=True):
            assert np.isnan(margins.shortfall[~margins.is_left_out]).all()
            places = np.flatnonzero(np.isfinite(margins.shortfall))
            for place in places:
                flows = after(design, margins.changes[[place]])
                assert flows.breaches() == {}
                made_up = margins.shortfall[place] * amount_taken(design.problem, flows, kind, place)
                assert flows.profit + made_up == pytest.approx(
                    design.profit_per_year, abs=1e-6 * abs(flows.annual_cost)
                )
            for place in places[:1]:
                again = solve_problem(shifted(design.problem, kind, [place], 1.01 * margins.shortfall[place]), EXACT)
                assert amount_taken(design.problem, again.flows, kind, place) > 0
                checked += 1
    assert checked >= 3


def test_a_place_beyond_the_sites_that_are_tried_still_gets_its_figure(monkeypatch):
    monkeypatch.setattr(routes, "_MOST_NEW_SITES", 1)
    sites = [{"plant_cost": fixed(cost)} for cost in (500, 600, 700)]
    trucks = [[0, None, None], [None, 0, None], [None, None, 0]]
    _, (centres, _) = solved_with_margins(problem([(900, 1)], sites, [(100, 1, {})] * 3, trucks=trucks))
    assert centres.shortfall == pytest.approx([5, 6, 7])


def test_a_search_that_runs_out_of_work_does_not_say_that_no_price_would_do(monkeypatch):
    monkeypatch.setattr(last_resort, "_MOST_WORK", 0)
    _, (centres, _) = solved_with_margins(CENTRES_BY_HAND["too small for the least plant"][0])
    assert list(centres.reasons) == [Reason.NOT_FOUND]


def test_a_place_that_a_loose_design_leaves_out_needs_no_rise():
    data = spatialh2.Problem.from_dict(problem([(900, 1)], [{}], [RICH]))
    empty = Design(data, Flows.zero(data.arrays), 1e9, "time_limit", 0)
    centres, _ = estimate_margins(empty, np.arange(1))
    assert (centres.shortfall[0], centres.reasons[0]) == (0, Reason.PAYS_ALREADY)


@pytest.mark.filterwarnings("error")
def test_two_solutions_at_one_amount_have_no_kink_between_them():
    left = responses._Solved(amount=np.float64(5), cost=np.float64(1), slope=0.0, values=np.zeros(1))
    assert responses._crossing(left, left._replace(slope=1.0)) == (0, 0)
