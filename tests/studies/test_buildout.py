import json

import geopandas as gpd
import numpy as np
import numpy_financial as npf
import pandas as pd
import pytest

from spatialh2 import InputError, buildout, check, load_scenario, solve

GROWTH = [
    {"fleet_share": 0.02, "price_per_kg": 8.0},
    {"fleet_share": 0.1, "price_per_kg": 6.0},
    {"fleet_share": 0.5, "price_per_kg": 5.0},
]
WIND = {"name": "Ridge", "lon": -98.8, "lat": 40.1, "cost_per_kg": 2.5, "max_kg_per_day": 30_000}
RIVAL = {"name": "Mill", "lon": -99.6, "lat": 40.0, "tonnes_per_year": 60_000, "price_per_tonne": 90}


def plants(plan):
    return plan.additions.query("asset == 'plant'")


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"price_per_kg": 1},
        {"demand.fleet_share": 0.02, "price_per_kg": 9},
        {"delivery.city_pipes": "spread", "demand.fleet_share": 0.6},
        {"delivery.modes": "liquid_truck", "price_per_kg": 7, "costs.carbon_price_per_tonne": 80},
        {"sites.force": "East", "sites.max_kg_per_day": 40_000, "costs.discount_rate": 0},
        {"wind": [WIND], "rivals": [RIVAL], "demand.fleet_share": 0.6},
    ],
    ids=str,
)
def test_one_period_equals_solve(towns, settings):
    steady, plan = solve(towns, settings, gap=1e-6), buildout(towns, settings | {"periods": [{"years": 7}]}, gap=1e-6)
    years = npf.pv(load_scenario(towns, settings).costs.values()["discount_rate"] + 1e-9, 7, -1)
    assert plan.npv == pytest.approx(years * steady.profit_per_year, rel=1e-5)
    assert plan.present_cost == pytest.approx(years * steady.annual_cost, rel=1e-5)
    assert plan.myopic_npv == pytest.approx(plan.npv)
    built = plants(plan).set_index("place")["capacity_kg_per_day"].to_dict()
    assert built == pytest.approx(steady.plants.set_index("site")["capacity_kg_per_day"].to_dict())
    capital = steady.capital.set_index("stage")["capital"]
    assert plants(plan)["capital"].sum() == pytest.approx(capital.get("conversion", 0))


def test_a_steady_path_earns_the_same_every_year_through_retirements_and_to_the_end(towns):
    steady = solve(towns, gap=1e-6)
    plan = buildout(towns, {"periods": [{"years": years} for years in (10, 5, 12, 4)]}, gap=1e-5)
    assert plan.npv == pytest.approx(npf.pv(0.1, 31, -steady.profit_per_year), rel=1e-4)
    # The second gasifier's life ends within the last period, so it is kept to that period's end.
    assert plants(plan)[["start_year", "last_year"]].to_numpy().tolist() == [[1, 15], [16, 31]]


def test_the_npv_equals_a_cash_flow_with_capital_up_front_and_a_residual_value(towns):
    lives = {"gasifier": 15, "gas_compressor": 15, "gas_storage": 15}
    settings = {f"costs.{item}_life_years": life for item, life in lives.items()}
    settings |= {f"costs.{item}_upkeep": 0.04 for item in lives} | {"costs.terminal_labour_per_year": 0}
    plan = buildout(towns, settings | {"periods": GROWTH, "delivery.modes": "gas_truck", "periods.years": 3})
    cash = np.append(0, np.repeat(plan.periods["revenue_per_year"] - plan.periods["running_cost_per_year"], 3))
    for each in plan.additions.itertuples():
        built = each.start_year - 1
        cash[built] -= each.capital
        cash[built + 1 :] -= 0.04 * each.capital
        cash[-1] += npf.pv(0.1, 15 - (9 - built), npf.pmt(0.1, 15, each.capital))
    assert plan.additions["period"].nunique() > 1
    assert plan.npv == pytest.approx(npf.npv(0.1, cash))
    assert plan.npv == pytest.approx(plan.periods["present_value"].sum())


def test_foresight_pays_and_a_city_moves_from_trucks_to_a_pipeline(towns):
    path = [{"fleet_share": share, "price_per_kg": price} for share, price in ((0.05, 6), (0.1, 5.2), (0.5, 5))]
    plan = buildout(towns, {"periods": path})
    assert 1.01 * plan.myopic_npv < plan.npv <= plan.npv_bound <= plan.npv + 0.02 * plan.present_cost
    assert plan.myopic_periods["profit_per_year"][1] > plan.periods["profit_per_year"][1]
    first_year = solve(towns, {"demand.fleet_share": 0.05}, price=6)
    assert plan.myopic_periods["profit_per_year"][0] == pytest.approx(first_year.profit_per_year, rel=0.01)
    modes = plan.stations.query("centre == 'Alba'").groupby("period")["mode"].agg(set)
    assert (modes.iloc[0], "pipeline" in modes.iloc[-1]) == ({"gas_truck"}, True)


def test_each_addition_has_its_own_scale_economy(towns):
    added = buildout(towns, {"periods": GROWTH}).myopic_additions.query("asset == 'plant'")
    assert added["capacity_kg_per_day"].nunique() > 1
    per_unit = added["capital"] / added["capacity_kg_per_day"] ** 0.712
    assert per_unit.to_numpy() == pytest.approx(per_unit.iloc[0])


def test_what_stands_is_paid_for_when_the_market_fails(towns):
    plan = buildout(towns, {"periods": [{"price_per_kg": 4.2}, {"years": 10, "price_per_kg": 0}]})
    boom, bust = plan.myopic_periods.to_dict("records")
    assert (boom["sold_kg_per_day"] > 0, bust["sold_kg_per_day"]) == (True, 0)
    assert bust["profit_per_year"] == pytest.approx(-boom["standing_cost_per_year"])
    assert plan.myopic_npv < 0 == plan.npv
    assert "build nothing" in repr(plan)


def test_idle_plants_and_pipes_stay_in_the_tables(towns):
    plan = buildout(towns, {"periods": [{"price_per_kg": 9}, {"price_per_kg": 0}], "delivery.modes": "pipeline"})
    idle = plan.plants.query("period == 2")
    assert (idle["capacity_kg_per_day"].sum() > 0, idle["made_kg_per_day"].sum()) == (True, 0)
    pipes = plan.deliveries.groupby("period").agg({"km": "sum", "kg_per_day": "max"})
    assert (pipes["km"][2], pipes["kg_per_day"][2]) == (pytest.approx(pipes["km"][1]), 0)
    assert {"plant", "terminal", "pipeline", "city_pipes"} == set(plan.additions["asset"])


def test_a_plant_is_priced_as_in_the_period_that_it_is_built_in(towns):
    learning = [{"set": {"costs": {"gasifier_capital": 2e9}}}, {"set": {"costs.gasifier_capital": 1e8}}]
    [built] = plants(buildout(towns, {"periods": learning})).itertuples()
    later = solve(towns, {"costs.gasifier_capital": 1e8})
    assert (built.period, built.capital) == (2, pytest.approx(later.plants["capital"].sum()))


def test_old_and_new_together_keep_to_the_site_limit(towns):
    plan = buildout(towns, {"periods": GROWTH, "sites.max_kg_per_day": 30_000})
    assert plan.plants["capacity_kg_per_day"].max() == pytest.approx(30_000)


def test_a_column_of_demand_grows_with_the_fleet(towns, tmp_path):
    own = {"demand.file": pd.read_csv(tmp_path / "towns.csv").assign(kg=1000), "demand.kg_per_day_column": "kg"}
    plan = buildout(towns, own | {"periods": [{"fleet_share": 0.25}, {"fleet_share": 0.5}]})
    assert plan.periods["demand_kg_per_day"].tolist() == [3000, 6000]
    assert "scaled with each period's share" in plan.notes[-1]


def test_out_of_time_there_is_still_a_plan_with_a_true_bound(towns):
    hurried, best = buildout(towns, {"periods": GROWTH}, time_limit=1e-9), buildout(towns, {"periods": GROWTH})
    assert hurried.status == "time_limit"
    assert hurried.myopic_npv <= hurried.npv <= best.npv <= hurried.npv_bound
    assert "myopic plan is proven only" in hurried.notes[-1]
    assert "myopic plan was cut short" in repr(hurried)
    assert "build nothing" not in repr(hurried)


@pytest.mark.parametrize("key", ["costs.gasifier_capital", "costs.pipeline_capital_per_km", "wind.cost_per_kg"])
def test_what_was_free_lasts_as_long_as_what_was_nearly_free(towns, key):
    free, cheap = (
        buildout(towns, {"wind": WIND, "periods": [{"set": {key: cost}}, {"years": 10}]}, gap=1e-4)
        for cost in (0, 1e-6)
    )
    assert free.npv == pytest.approx(cheap.npv, rel=1e-3)


def test_a_period_limits_what_is_built_in_it(towns):
    bargain = {"costs.gasifier_capital": 8e7, "wind.cost_per_kg": 0.5}
    barred = {"sites.forbid": ["West", "Middle", "East"], "wind.max_kg_per_day": 5000}
    plan = buildout(towns, {"wind": WIND, "periods": [{"years": 1, "set": bargain | barred}, {"years": 14}]})
    first = plants(plan).query("period == 1").set_index("place")["capacity_kg_per_day"]
    assert first.to_dict() == pytest.approx({"Ridge": 5000})


def test_a_gasifier_takes_no_more_feed_when_its_yield_falls(towns):
    plan = buildout(towns, {"periods": [{}, {"set": {"costs.gasifier_efficiency": 0.42}, "price_per_kg": 7}]})
    [built] = plan.myopic_additions.query("asset == 'plant' and period == 1").itertuples()
    added = plan.myopic_additions.query("asset == 'plant' and period == 2")["capacity_kg_per_day"].sum()
    standing = plan.myopic_periods["capacity_kg_per_day"][1]
    assert standing == pytest.approx(built.capacity_kg_per_day * 0.42 / 0.63 + added)


def test_a_centre_keeps_its_offset_unless_the_period_sets_its_price(towns):
    periods = [{"price_per_kg": 6, "set": {"demand.prices_per_kg": {"Alba": 7}}}]
    plan = buildout(towns, {"periods": periods, "demand.prices_per_kg": {"Brae": 5.5}})
    assert plan.centres["price_per_kg"].tolist() == [7, 6.5, 6]


def test_city_pipes_have_the_length_that_they_are_priced_at(towns):
    costs = {"costs.pipeline_capital_per_km": 4e5, "costs.pipeline_urban_factor": 1.5, "delivery.modes": "pipeline"}
    for kind in "pro_rata", "spread":
        plan = buildout(towns, costs | {"periods": GROWTH[1:], "delivery.city_pipes": kind, "periods.price_per_kg": 9})
        pipes = plan.additions.query("asset == 'city_pipes'")
        assert (pipes["capital"] / pipes["km"]).tolist() == pytest.approx([6e5] * max(len(pipes), 1))


@pytest.mark.parametrize(
    ("periods", "message"),
    [
        ([{"years": 0}], r"periods\[0\]\.years should be greater"),
        ([{}, {"fleet_share": 25}], r"periods\[1\]\.fleet_share should be less"),
        ([{"price_kg": 4}], "Did you mean 'price_per_kg'"),
        ([{}] * 21, "at most 20"),
        ([{}, {"set": {"costs.dicount_rate": 0.1}}], r"periods\[1\]\.set: unknown key"),
        ([{"set": {"costs.discount_rate": 0.2}}], "discount_rate must be the same in all periods"),
        ([{"set": {"sites.count": 2}}], "sites.count would change the places"),
        ([{"set": {"start_year": 2}}], "start_year cannot differ by period"),
        ([{"set": {"wind.cost_per_kg": 2}}], "a list with no entries"),
        ([{"set": {"price_per_kg": 2}}], "the period's own price_per_kg"),
    ],
)
@pytest.mark.parametrize("run", [buildout, check])
def test_a_bad_path_is_named(towns, run, periods, message):
    with pytest.raises(InputError, match=message):
        run(towns, {"periods": periods})


def test_a_scenario_without_periods_is_told_how_to_add_them(towns):
    with pytest.raises(InputError, match=r"no periods\. Add a \[\[periods\]\]"):
        buildout(towns)


def test_a_forced_plant_that_a_period_cannot_use_names_the_period(towns):
    with pytest.raises(InputError, match=r"periods\[1\]: no design meets the minimum size"):
        buildout(towns, {"periods": [{}, {"fleet_share": 0.001}], "sites.force": "West"})


def test_the_command_saves_a_plan_that_can_be_run_again(run, towns, tmp_path):
    path = "periods=[{fleet_share=0.05, price_per_kg=7}, {years=10, price_per_kg=5}]"
    status, out, _ = run("buildout", towns, "--set", path, "--set", "price_per_kg=4", "--out", tmp_path / "out")
    summary = json.loads((tmp_path / "out" / "summary.json").read_text())
    assert (status, "Set periods.price_per_kg to change them all" in out) == (0, True)
    assert summary["gap"] == pytest.approx((summary["npv_bound"] - summary["npv"]) / summary["present_cost"])
    assert [period["start_year"] for period in summary["periods"]] == [1, 6]
    assert set(gpd.read_file(tmp_path / "out" / "network.gpkg", layer="plants")["period"]) == {1, 2}
    assert buildout(tmp_path / "out" / "scenario.toml").npv == pytest.approx(summary["npv"])
