"""The Pyomo model: both ways of solving it reach the default method's optimum, and users can extend it."""

import check_design
import pyomo.environ as pyo
import pytest
from make_problem import make
from small_problems import random_problem

from spatialh2 import InputError, Problem, build_model, solve


def small(seed):
    if seed % 2:
        return make("tiny", seed, 5, [0.1, 0.5][seed // 2 % 2])
    data = random_problem(seed)
    data["sites"] = [site | {"min_kg_per_day": 0} for site in data["sites"]]
    return data


@pytest.mark.parametrize("seed", range(16))
def test_all_three_ways_agree_within_the_gap(seed):
    data = small(seed)
    problem = Problem.from_dict(data)
    results = [solve(problem), solve(problem, method="minlp"), solve(build_model(problem))]
    for result in results:
        assert result.status == "optimal"
        assert result.gap <= 1e-3
        assert check_design.audit(data, result._design.to_dict())[2] == []
    rounding = 1e-6 * check_design.most_revenue(data)
    assert (
        max(each.profit_per_year for each in results) <= min(each.profit_bound_per_year for each in results) + rounding
    )


@pytest.mark.parametrize("method", ["milp", "minlp"])
def test_a_users_constraint_equals_the_matching_setting(towns, method):
    chosen = solve(towns).plants["site"][0]
    model = build_model(towns)
    model.not_there = pyo.Constraint(expr=model.plant_built[chosen] == 0)
    extended, forbidden = (
        solve(model, method=method, gap=1e-5),
        solve(towns, {"sites.forbid": [chosen]}, gap=1e-5),
    )
    assert chosen not in list(extended.plants["site"])
    assert extended.profit_per_year == pytest.approx(forbidden.profit_per_year, abs=1e-5 * forbidden.annual_cost)
    assert pyo.value(model.profit_millions) * 1e6 == pytest.approx(extended.profit_per_year, rel=1e-6)
    assert model.scale_economy.active


def test_a_budget_holds_on_the_exact_curves_not_just_on_their_chords(towns):
    budget = 0.7 * solve(towns).annual_cost
    model = build_model(towns)
    model.budget = pyo.Constraint(expr=model.annual_cost_millions <= budget / 1e6)
    assert solve(model.clone()).annual_cost == pytest.approx(budget, rel=2e-3)
    assert solve(model).annual_cost <= budget * (1 + 1e-5)


def test_building_nothing_is_no_answer_if_a_constraint_forbids_it(towns):
    model = build_model(towns, price=1)
    model.must_sell = pyo.Constraint(expr=sum(model.sold_t_per_day.values()) >= 10)
    result = solve(model)
    assert result.profit_per_year < 0
    assert result.sold_kg_per_day == pytest.approx(10_000, rel=1e-5)


def test_impossible_constraints_and_changed_objectives_are_refused(towns):
    model = build_model(towns)
    model.too_much = pyo.Constraint(expr=sum(model.sold_t_per_day.values()) >= 1e4)
    with pytest.raises(InputError, match="constraints added"):
        solve(model)
    model.annual_cost_millions.expr += model.plant_built["West"]
    with pytest.raises(InputError, match="objective has been changed"):
        solve(model)
