"""Supply curves and entry prices, against fresh solves, enumeration and the independent reference."""

import json

import check_design
import numpy as np
import pandas as pd
import pytest
from locations import ROOT
from make_problem import make
from small_problems import best_by_enumeration, random_problem

from spatialh2 import InputError, Problem, grid, market_entry, prepare, solve, sweep

PAPER = pd.read_csv(ROOT / "data" / "parker2008_market_entry.csv")
SHARES = {"demand.fleet_share": [0.01, 0.1, 0.25, 0.5]}


@pytest.fixture(scope="module")
def wheat():
    return prepare("norcal-wheat", {"demand.fleet_share": 0.1, "feedstock.supply_points": 12, "demand.min_people": 1e5})


@pytest.fixture(scope="module")
def curve(wheat):
    return sweep(wheat, start=3, stop=6)


def test_at_random_prices_the_curve_earns_what_a_fresh_solve_earns(wheat, curve):
    assert curve.gap <= 1e-3
    for price in np.random.default_rng(0).uniform(3.7, 5, 12):
        ours, fresh = curve.at(price), solve(wheat, price=price, gap=1e-4)
        assert ours.status == "optimal"
        assert (
            fresh.profit_per_year - 1e-3 * fresh.annual_cost <= ours.profit_per_year <= fresh.profit_bound_per_year + 1
        )
        assert fresh.profit_per_year <= ours.profit_bound_per_year + 1


def test_quantity_rises_step_by_step_from_the_entry_price(curve):
    steps = curve.steps
    assert len(steps) > 3
    assert (steps[["from_price_per_kg", "sold_kg_per_day"]].diff()[1:] > 0).all(axis=None)
    assert (steps["sold_kg_per_day"][0], steps["from_price_per_kg"][1]) == (0, curve.entry_price_per_kg)
    assert curve.entry.cost_per_kg == pytest.approx(curve.entry_price_per_kg, rel=1e-6)


@pytest.mark.parametrize("seed", range(25))
def test_curves_and_entry_prices_agree_with_enumeration(seed):
    data = random_problem(seed, supply=2, sites=2, centres=2, most_links=9)
    data["sites"] = [site | {"min_kg_per_day": 0} for site in data["sites"]]
    problem = Problem.from_dict(data)
    curve, rounding = sweep(problem, start=1, stop=9, gap=1e-6), 1e-5 * check_design.most_revenue(data)

    def best(price):
        return best_by_enumeration(problem.at_price(price).to_dict() | {"sites": data["sites"]})

    for price in np.random.default_rng(seed).uniform(1, 9, 3):
        assert curve.at(price).profit_per_year == pytest.approx(best(price), abs=rounding)
    if curve.entry is None:
        assert best(1000) == 0
    else:
        assert best(curve.entry_price_per_kg * 0.999) == 0 < best(curve.entry_price_per_kg * 1.001)


def test_a_list_of_prices(wheat, curve):
    listed = sweep(wheat, prices=[5, 3, 4.1])
    assert list(listed.steps["from_price_per_kg"]) == [3, 4.1, 5]
    assert listed.steps["sold_kg_per_day"].is_monotonic_increasing
    assert listed.at(5).profit_per_year == pytest.approx(
        curve.at(5).profit_per_year, abs=1e-3 * curve.at(5).annual_cost
    )
    with pytest.raises(InputError, match=r"not 4\.5"):
        listed.at(4.5)


def test_the_entry_price_is_found_outside_the_range_too(wheat, curve):
    for start, stop in (1, 2), (5, 5.5):
        assert sweep(wheat, start=start, stop=stop).entry_price_per_kg == pytest.approx(
            curve.entry_price_per_kg, rel=1e-3
        )


def test_solve_says_at_what_price_something_would_be_built(wheat, curve):
    result = solve(wheat, price=2)
    assert result.summary()["entry_price_per_kg"] == pytest.approx(curve.entry_price_per_kg, rel=1e-3)
    assert f"would pay from ${result.entry_price_per_kg:.2f}/kg" in repr(result)


def test_a_forced_plant_is_on_the_curve_from_the_start(towns):
    curve = sweep(towns, {"sites.force": "East"}, start=1, stop=6)
    assert curve.steps["capacity_kg_per_day"][0] == pytest.approx(10_000)
    assert curve.steps["profit_per_year"][0] < 0


def test_a_carbon_price_adds_its_cost_to_each_kg(towns):
    free, taxed = (market_entry(towns, {"costs.carbon_price_per_tonne": price}).summary() for price in (0, 10))
    assert taxed["price_per_kg"] - free["price_per_kg"] == pytest.approx(free["g_co2e_per_kg"] * 10 / 1e6, rel=1e-2)


def test_a_carbon_sweep_cuts_emissions_step_by_step_and_matches_fresh_solves(towns):
    curve = sweep(towns, start=0, stop=2000, over="carbon")
    assert len(curve.steps) > 1
    assert (curve.steps["g_co2e_per_kg"].fillna(0) * curve.steps["sold_kg_per_day"]).is_monotonic_decreasing
    for price in 100, 700, 1900:
        fresh = solve(towns, {"costs.carbon_price_per_tonne": price})
        assert curve.at(price).profit_per_year == pytest.approx(fresh.profit_per_year, abs=1e-3 * fresh.annual_cost + 1)


def test_the_saved_curve_keeps_every_design(tmp_path):
    data = make("tiny", 2, 5, 0.1)
    sweep(Problem.from_dict(data), start=3, stop=8).save(tmp_path)
    steps, designs = (
        json.loads((tmp_path / "summary.json").read_text())["steps"],
        json.loads((tmp_path / "designs.json").read_text()),
    )
    assert len(steps) == len(designs) > 1
    for step, design in zip(steps, designs, strict=True):
        priced = data | {"demand": [centre | {"price_per_kg": step["from_price_per_kg"]} for centre in data["demand"]]}
        _, cost, faults = check_design.audit(priced, design)
        assert (faults, cost) == ([], pytest.approx(step["annual_cost"]))


@pytest.mark.parametrize(
    "options", [{}, {"start": 3}, {"start": 4, "stop": 3}, {"start": 1, "stop": 2, "prices": [1]}, {"prices": [-1]}]
)
def test_bad_ranges(options):
    with pytest.raises(InputError, match="options"):
        sweep("norcal-rice", **options)


def test_real_data_gives_the_eight_reference_entry_prices(real_data):
    rice = prepare(real_data("norcal/rice.toml"))
    # The reference sizes a gasifier on its own crop's tonnes, which this setting repeats.
    wheat = prepare(real_data("norcal/wheat.toml"), {"costs.gasifier_reference_kg_h2_per_tonne": 77.7})
    table = grid([rice, wheat], vary=SHARES, at_entry=True).table
    by_mode = table.groupby("modes")["price_per_kg"].agg(list)
    assert by_mode["gas_truck"] == pytest.approx([5.59, 3.92, 5.45, 3.90], abs=0.015)
    # The reference has no junctions, and pipes that are free within cities, so its networks differ a little.
    assert by_mode["pipeline"] == pytest.approx([3.27, 2.90, 3.38, 3.02], rel=0.02)
    assert list(table["modes"]) == list(PAPER["mode"])
    assert list(table["plants"]) == [1] * 8


def assert_as_the_manual_says(table):
    assert list(table["price_per_kg"]) == pytest.approx(list(PAPER["price_per_kg"]), rel=0.1)
    assert list(table["modes"]) == list(PAPER["mode"])
    assert list(table["plants"]) == [1] * 8


def test_real_data_comes_within_a_tenth_of_the_paper(real_data):
    cases = [real_data(f"norcal/{crop}.toml") for crop in ("rice", "wheat")]
    assert_as_the_manual_says(grid(cases, vary=SHARES, at_entry=True).table)


def test_the_bundled_examples_come_within_a_tenth_of_the_paper():
    assert_as_the_manual_says(grid(["norcal-rice", "norcal-wheat"], vary=SHARES, at_entry=True).table)


def test_a_loose_gap_does_not_pass_for_nothing_pays(wheat, curve):
    assert solve(wheat, price=curve.entry_price_per_kg * 1.15, gap=0.5).profit_per_year > 0
