"""Wind sites and rival buyers inside the network."""

import check_design
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment

from spatialh2 import (
    InputError,
    Problem,
    grid,
    load_result,
    market_entry,
    prepare,
    sensitivity,
    solve,
    sweep,
    uncertainty,
)
from spatialh2.economics.rivals import claimed_tonnes

SMALL_MARKET = {"demand.fleet_share": 0.1, "price_per_kg": 6}


def wind(cost, most=60_000, **more):
    return {
        "wind": [{"name": "Ridge", "lon": -98.9, "lat": 40.05, "cost_per_kg": cost, "max_kg_per_day": most, **more}]
    }


def rival(price, tonnes=200_000, **more):
    return {
        "rivals": [
            {"name": "Mill", "lon": -99.6, "lat": 40, "price_per_tonne": price, "tonnes_per_year": tonnes, **more}
        ]
    }


def test_cheap_wind_displaces_straw_and_dear_wind_changes_nothing(towns):
    alone, cheap, dear = (solve(towns, SMALL_MARKET | more, gap=1e-6) for more in ({}, wind(0.8), wind(9)))
    assert alone.feed_flows["tonnes_per_year"].sum() > 0
    assert (list(cheap.plants["site"]), len(cheap.feed_flows)) == (["Ridge"], 0)
    assert cheap.summary()["sold_kg_per_day_by_source"] == {"biomass": 0, "wind": pytest.approx(cheap.sold_kg_per_day)}
    assert cheap.summary()["feed_cost_per_gj"] is None
    assert dear.profit_per_year == pytest.approx(alone.profit_per_year)
    assert list(dear.plants["site"]) == list(alone.plants["site"])
    assert "All of it comes from biomass" in repr(dear)


def test_wind_has_its_own_cost_limit_terminal_and_emissions(towns):
    result = solve(towns, wind(1.5, 20_000, g_co2e_per_kg=400) | {"demand.fleet_share": 0.6})
    source, site = result.sources.set_index("energy_source").loc["wind"], result.plants.set_index("site").loc["Ridge"]
    assert source[["made_kg_per_day", "gate_cost_per_kg", "gate_g_co2e_per_kg"]].tolist() == pytest.approx(
        [20_000, 1.5, 400]
    )
    assert site[["capacity_kg_per_day", "feed_tonnes_per_year", "annual_cost"]].tolist() == pytest.approx(
        [20_000, 0, 1.5 * 20_000 * 365]
    )
    assert result.terminals.query("site == 'Ridge'")["capacity_kg_per_day"].sum() == pytest.approx(20_000 / 0.9)
    assert result.emissions.set_index("source")["tonnes_co2e_per_year"]["wind"] == pytest.approx(0.4 * 20 * 365)
    assert result.sources["sold_kg_per_day"].sum() == pytest.approx(result.sold_kg_per_day)
    origins = result.assumptions.set_index("name")["status"]
    assert (origins["wind.Ridge.g_co2e_per_kg"], origins["wind.Ridge.life_years"]) == ("user", "assumed")
    assert result.costs["annual_cost"].sum() == pytest.approx(result.annual_cost)
    assert result.summary()["supply_tonnes_per_year"] == result.supply_points["tonnes_per_year"].sum() == 350_000


def test_a_carbon_price_falls_on_wind_too(towns):
    settings = wind(0.5, g_co2e_per_kg=2000) | SMALL_MARKET | {"costs.carbon_price_per_tonne": 100}
    assert solve(towns, settings).sources.set_index("energy_source")["gate_cost_per_kg"]["wind"] == pytest.approx(0.7)


def test_a_rich_rival_raises_the_entry_price_and_a_poor_one_changes_nothing(towns):
    alone, rich = (market_entry(towns, more).problem.base_price_per_kg for more in ({}, rival(120)))
    assert rich > alone + 0.1
    poor = market_entry(towns, rival(20))
    assert poor.problem.base_price_per_kg == pytest.approx(alone)
    assert poor.problem.supply == prepare(towns).problem.supply


def test_contested_straw_costs_what_the_rival_would_pay_net_of_haul(towns):
    costs = {"feedstock.cost_per_tonne": 30, "costs.loading_per_tonne": 5, "costs.haul_per_tonne_km": 0.2}
    one_farm_each = {"feedstock.cluster": False, "roads.file": None, "roads.detour_factor": 1}
    plain, case = (prepare(towns, costs | one_farm_each | more) for more in ({}, rival(100, 130_000)))
    nearest, next_nearest = 2, 0
    km = [np.hypot(0.1 * 85.4, 1.11), np.hypot(0.4 * 85.4, 1.11)]  # a degree of longitude is 85.4 km here
    lots = {lot.id: lot.tonnes_per_year for lot in case.problem.supply}
    assert list(lots.values()) == pytest.approx([90_000, 50_000, 0, 80_000, 10_000, 120_000])
    dearer = case.problem.feed_cost_per_tonne[[5, 4]] - plain.problem.feed_cost_per_tonne[[nearest, next_nearest]]
    assert dearer == pytest.approx(np.outer([100 - 5 - 0.2 * each - 30 for each in km], np.ones(3)), abs=0.03)
    result = solve(case, price=9)
    assert result.rivals.iloc[0][["claimed_tonnes_per_year", "outbid_tonnes_per_year"]].tolist() == pytest.approx(
        [130_000] * 2
    )
    assert result.supply_points["contested_tonnes_per_year"].tolist() == pytest.approx([10_000, 0, 120_000, 0])
    assert result.feed_flows["tonnes_per_year"].sum() == pytest.approx(350_000)


def test_a_rival_takes_only_the_kinds_that_it_can_use(towns):
    straw = {"kind": "rice_straw", "file": "farms.csv", "amount_column": "tonnes"}
    settings = {"feedstock": [straw, straw | {"kind": "wheat_straw"}]} | rival(200, 10**6, kinds="wheat_straw")
    contested = solve(towns, settings).supply_points.groupby("feedstock")["contested_tonnes_per_year"].sum()
    assert contested.to_dict() == pytest.approx({"rice_straw": 0, "wheat_straw": 350_000})


@given(st.integers(0, 10**6))
def test_rivals_share_the_feed_as_the_best_matching_of_single_tonnes_does(seed):
    rng = np.random.default_rng(seed)
    available, wanted = rng.integers(0, 5, 4), rng.integers(0, 7, 3)
    premiums = np.where(rng.random((4, 3)) < 0.2, np.nan, rng.uniform(-20, 50, (4, 3)))
    claimed, gains = claimed_tonnes(premiums, available, wanted), np.fmax(premiums, 0)
    single = gains.repeat(available, axis=0).repeat(wanted, axis=1)
    assert (claimed * gains).sum() == pytest.approx(single[linear_sum_assignment(single, maximize=True)].sum())
    assert (claimed.sum(axis=1) <= available + 1e-9).all()
    assert (claimed.sum(axis=0) <= wanted + 1e-9).all()


def test_they_compile_to_an_ordinary_problem(towns, tmp_path):
    result = solve(towns, wind(2, 20_000) | rival(80) | {"demand.fleet_share": 0.6}, gap=1e-5)
    result.save(tmp_path / "out")
    profit = check_design.audit(result.problem.to_dict(), result._design.to_dict())[0]
    assert profit == pytest.approx(result.profit_per_year)
    unlabelled = result.problem.to_dict()
    for row in unlabelled["supply"] + unlabelled["sites"]:
        row.pop("energy_source", None)
    assert solve(Problem.from_dict(unlabelled), method="minlp", gap=1e-4).profit_per_year == pytest.approx(
        profit, rel=1e-3
    )
    again = solve(tmp_path / "out" / "problem.json", gap=1e-5).summary()
    assert again["sold_kg_per_day_by_source"] == pytest.approx(result.summary()["sold_kg_per_day_by_source"])
    assert again["supply_tonnes_per_year"] == pytest.approx(350_000)
    assert load_result(tmp_path / "out").rivals.equals(result.rivals)


def test_the_supply_curve_shows_wind_coming_in(towns):
    curve = sweep(towns, wind(3, 30_000) | {"demand.fleet_share": 0.6}, start=2, stop=8)
    steps = curve.steps
    assert (steps["from_biomass_kg_per_day"] + steps["from_wind_kg_per_day"]).tolist() == pytest.approx(
        steps["sold_kg_per_day"].tolist()
    )
    assert (steps["from_wind_kg_per_day"][1], steps["from_wind_kg_per_day"].iloc[-1] > 29_000) == (0, True)
    assert "sources" in curve.charts()


def test_studies_vary_them_as_fresh_solves_would(towns):
    settings = wind(2) | rival(60)
    ranges = {"wind[0].cost_per_kg": (0.5, 4), "rivals[0].price_per_tonne": (10, 200)}

    def profit_with(key, value):
        return pytest.approx(solve(towns, settings | {key: value}, gap=1e-6).profit_per_year, rel=1e-5)

    ranking = sensitivity(towns, settings, vary=ranges, at_entry=False, gap=1e-6).ranking.set_index("key")
    for key, (low, high) in ranges.items():
        at_low, at_high = ranking.loc[key, ["at_low", "at_high"]]
        assert (at_low, at_high) == (profit_with(key, low), profit_with(key, high))
        assert at_low > 1.01 * at_high

    key = "rivals[0].price_per_tonne"
    draws = uncertainty(towns, settings, vary={key: "uniform(20, 90)"}, draws=4, gap=1e-6).draws
    assert list(draws["profit_per_year"]) == [profit_with(key, price) for price in draws[key]]
    assert draws["profit_per_year"].nunique() > 1


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (wind(-1), r"wind\[0\]\.cost_per_kg should be greater"),
        (wind(2, lat=-98.9, lon=40), r"wind\[0\]\.lat should be greater"),
        (wind(2, name="West"), "'West' also names a candidate site"),
        (wind(2) | rival(50, name="Ridge"), "'Ridge' names more than one"),
        (rival(50, kinds="rice"), "no feedstock 'rice'.*rice_straw"),
        ({"rivals": [{"name": "Mill"}]}, r"rivals\[0\]\.price_per_tonne is missing"),
    ],
)
def test_bad_entries_are_named(towns, settings, message):
    with pytest.raises(InputError, match=message):
        prepare(towns, settings)


def test_those_that_no_road_reaches_are_named(towns):
    notes = " ".join(solve(towns, wind(0.1, lat=45) | rival(500, lat=35)).notes)
    assert "No route joins the site Ridge" in notes
    assert "No route joins the rival Mill" in notes


def test_varying_entries_that_are_not_there_is_refused(towns):
    with pytest.raises(InputError, match=r"wind\.cost_per_kg"):
        sensitivity(towns, vary={"wind.cost_per_kg": None})
    with pytest.raises(InputError, match="no entries"):
        grid(towns, vary={"rivals.price_per_tonne": [1, 2]})


def test_a_grid_splits_every_case_by_source_if_any_has_wind(towns):
    table = grid([prepare(towns), prepare(towns, wind(1))]).table
    assert table["from_wind_kg_per_day"].gt(0).tolist() == [False, True]
    assert table.filter(regex="^from_").sum(axis=1).tolist() == pytest.approx(table["sold_kg_per_day"].tolist())
