"""The default method against independent truth: enumeration, SCIP, published optima and the outside checker."""

import baseline
import check_design
import numpy as np
import pytest
from from_orlib import convert
from make_problem import make
from small_problems import best_by_enumeration, random_problem

from spatialh2 import InputError, Problem, SolveError, solve
from spatialh2.network.design import Design
from spatialh2.network.flows import Flows
from spatialh2.network.solver import SolveOptions, solve_problem


def checked(data, gap=1e-3, **options):
    design = solve_problem(Problem.from_dict(data), SolveOptions(gap=gap, **options))
    profit, cost, faults = check_design.audit(data, design.to_dict())
    assert faults == []
    assert design.profit_per_year == pytest.approx(profit, rel=1e-9, abs=1e-6)
    assert design.gap == pytest.approx(check_design.gap(data, profit, cost, design.profit_bound_per_year), abs=1e-9)
    if "time_limit" not in options:
        assert design.status == "optimal"
        assert design.gap <= gap
    return design


def near_entry_price(data, margin):
    """The same problem priced just off the cost per kg of a design found at a high price."""

    def at(price):
        return data | {"demand": [centre | {"price_per_kg": price} for centre in data["demand"]]}

    price = 8.0
    for _ in range(4):
        design = solve_problem(Problem.from_dict(at(price)), SolveOptions())
        if design.flows.sold.any():
            price = design.annual_cost / 365 / design.flows.sold.sum()
    return at(price * (1 + margin))


def test_a_case_worked_by_hand():
    # 730 t/yr at 50 kg/t make 100 kg/day, of which 90 arrive.
    data = {
        "format": "spatialh2-problem/1",
        "delivered_fraction": {"truck": 0.9},
        "supply": [{"id": "F", "tonnes_per_year": 730, "kg_per_tonne": 50}],
        "sites": [
            {
                "id": "S",
                "max_kg_per_day": 1e3,
                "plant_cost": [[2000, 0.5]],
                "terminal_cost": {"truck": [[5000, 0]]},
            }
        ],
        "demand": [{"id": "D", "kg_per_day": 500, "price_per_kg": 4, "local_cost": {"truck": [[365, 1]]}}],
        "feed_cost_per_tonne": [[10]],
        "truck_cost_per_kg": {"truck": [[0.5]]},
        "pipelines": [],
    }
    assert checked(data).profit_per_year == pytest.approx(90 * 365 * (4 - 1 - 0.5) - 7300 - 20_000 - 5000)


@pytest.mark.parametrize("seed", range(200))
def test_the_bound_and_the_design_bracket_the_enumerated_optimum(seed):
    data = random_problem(seed, supply=2, sites=2, centres=2 + seed % 2, most_links=9)
    if best_by_enumeration(data) is None:
        with pytest.raises(InputError, match="forced sites"):
            checked(data)
        return
    if seed % 3 == 0:
        data = near_entry_price(data, [-0.002, 0.002][seed % 2])
    optimum, design = best_by_enumeration(data), checked(data, gap=[1e-6, 1e-3, 0.05][seed // 3 % 3])
    rounding = 1e-8 * check_design.most_revenue(data)
    assert design.profit_per_year - rounding <= optimum <= design.profit_bound_per_year + rounding


def assert_agrees_with_scip(data, design):
    scale = check_design.most_revenue(data)
    other = baseline.solve("minlp", data, 1e-5, 4)
    assert other["profit_per_year"] <= design.profit_bound_per_year + 1e-5 * scale
    assert design.profit_per_year <= other["profit_bound_per_year"] + 1e-5 * scale


@pytest.mark.parametrize("seed", range(1000, 1150))
def test_scip_finds_nothing_above_the_bound(seed):
    data = random_problem(seed, supply=4, sites=3, centres=4)
    for site in data["sites"]:
        site["min_kg_per_day"] = 0
    if seed % 3 == 0:
        data = near_entry_price(data, [-0.002, 0.002][seed % 2])
    assert_agrees_with_scip(data, checked(data, gap=1e-5))


@pytest.mark.parametrize("seed", range(30))
def test_scip_agrees_on_realistic_costs(seed):
    share, price = [(0.01, 7.5), (0.1, 5), (0.25, 4.5), (0.5, 4)][seed % 4]
    data = make("tiny", seed, price, share)
    for site in data["sites"]:
        site["max_kg_per_day"] = [300_000, 38_000, 25_000][seed % 3]
    assert_agrees_with_scip(data, checked(data, gap=1e-4))


@pytest.mark.parametrize("seed", range(2000, 2060))
def test_the_bound_covers_links_that_were_left_out(seed, monkeypatch):
    data = random_problem(seed, supply=12, sites=4, centres=6)
    for site in data["sites"]:
        site["min_kg_per_day"] = 0.2 * site["max_kg_per_day"] * (seed % 4 == 0 and site["id"] == "S0") / 10
        site["max_kg_per_day"] = min(site["max_kg_per_day"], data["demand"][0]["kg_per_day"] + site["min_kg_per_day"])
    with_all = checked(data, gap=1e-5)
    monkeypatch.setattr("spatialh2.network.branch_and_cut.relaxation._ALL_LINKS_UP_TO", 0)
    monkeypatch.setattr("spatialh2.network.branch_and_cut.relaxation._FIRST_REACH", 0.01)
    monkeypatch.setattr("spatialh2.network.strategy._WORK_ALONE_IF_SMALL", 1)
    priced_in = checked(data, gap=1e-5)
    rounding = 1e-8 * check_design.most_revenue(data)
    assert with_all.profit_per_year <= priced_in.profit_bound_per_year + rounding
    assert priced_in.profit_per_year <= with_all.profit_bound_per_year + rounding


# Millions a year, found by the two baselines of benchmarks/baseline.py and by a separate search.
@pytest.mark.parametrize(
    ("seed", "share", "price", "best_known"),
    [
        (1, 0.01, 6.5, 20.305),
        (2, 0.1, 4.8, 56.483),
        (3, 0.25, 4.2, 39.812),
        (4, 0.5, 3.6, 30.472),
        (6, 0.25, 3.8, 24.938),
    ],
)
def test_paper_size_bounds_cover_the_best_known_designs(seed, share, price, best_known):
    assert checked(make("paper", seed, price, share)).profit_bound_per_year >= (best_known - 0.0005) * 1e6


def test_or_library_optima(real_data):
    lines = [line.split() for line in (real_data("orlib/optima.txt")).read_text().splitlines()]
    optima = {words[0]: float(words[1]) for words in lines if words[0].startswith("cap") and len(words) == 2}
    assert len(optima) >= 13
    for name, optimum in optima.items():
        design = checked(convert((real_data(f"orlib/{name}.txt")).read_text()), gap=1e-6)
        assert design.annual_cost == pytest.approx(optimum, rel=1e-6), name


def test_the_same_problem_gives_the_same_design():
    data = make("state", 2, 5.2, 0.05)
    assert checked(data, gap=0.01).to_dict() == checked(data, gap=0.01).to_dict()


def test_a_time_limit_gives_an_audited_design_and_a_valid_bound():
    design = checked(make("state", 1, 4.2, 0.25), gap=1e-6, time_limit=0.3)
    assert design.status == "time_limit"
    assert design.profit_bound_per_year > 174.4e6  # a design this good is known


def test_the_bound_holds_even_with_no_time_at_all():
    for seed in range(40):
        data = random_problem(seed, supply=2, sites=2, centres=2, most_links=8)
        for site in data["sites"]:
            site["min_kg_per_day"] = 0
        assert checked(data, time_limit=1e-9).profit_bound_per_year >= best_by_enumeration(data) - 1e-6


def test_ctrl_c_returns_the_best_design_so_far():
    seen = []

    def interrupt(progress):
        seen.append(progress)
        if progress.profit_per_year > 0:
            raise KeyboardInterrupt

    result = solve(Problem.from_dict(make("paper", 3, 4.2, 0.25)), progress=interrupt)
    assert result.status == "interrupted"
    assert result.profit_per_year == seen[-1].profit_per_year
    assert result.profit_bound_per_year >= 39.812e6
    assert [each.profit_bound_per_year for each in seen] == sorted(
        (each.profit_bound_per_year for each in seen), reverse=True
    )


@pytest.mark.parametrize("emptied", ["tonnes_per_year", "kg_per_day", "max_kg_per_day", "price_per_kg"])
def test_problems_with_nothing_to_gain(emptied):
    data = make("tiny", 1, 5, 0.25)
    for row in data["supply"] + data["sites"] + data["demand"]:
        row |= {emptied: 0} if emptied in row else {}
    design = solve_problem(Problem.from_dict(data), SolveOptions())
    assert (design.profit_per_year, design.gap, design.status) == (0, 0, "optimal")


@pytest.fixture(scope="module")
def piped():
    design = solve_problem(Problem.from_dict(make("paper", 3, 4.2, 0.25)), SolveOptions())
    assert design.flows.piped.any()
    return design


@pytest.mark.parametrize(
    ("scale", "message"),
    [
        ((1.01, 1), "over its supply"),
        ((0.99, 1), "out of balance"),
        ((-1, -1), "negative"),
        ((9, 9), "over its demand"),
    ],
)
def test_the_audit_refuses_broken_flows(piped, scale, message):
    flows = piped.flows
    broken = Flows(flows.arrays, flows.feed * scale[0], flows.trucked, flows.piped * scale[1])
    with pytest.raises(SolveError, match=message):
        Design(piped.problem, broken, np.inf, "optimal", 0)


def test_dust_and_loops_are_cleaned_away(piped):
    flows, pipes = piped.flows, piped.problem.pipelines
    number = {(pipe.start, pipe.end): n for n, pipe in enumerate(pipes)}
    a, b = next(
        pair for pair in number if pair[::-1] in number and not flows.piped[[number[pair], number[pair[::-1]]]].any()
    )
    looped = flows.piped + 1e-5
    looped[[number[a, b], number[b, a]]] += 500
    dusty = Flows(flows.arrays, flows.feed + 1e-5, flows.trucked + 1e-5, looped)
    assert dusty.profit < flows.profit - 1e6
    assert dusty.cleaned().profit == pytest.approx(flows.profit, rel=1e-7)
    assert dusty.cleaned().breaches() == {}
