"""The heat and power model against independent figures."""

import numpy as np
import pandas as pd
import published_chp as published
import pytest
from chp_search import OBJECTIVES, efficiencies, objectives, searched_front
from hypothesis import given
from hypothesis import strategies as st
from pymcdm.methods import TOPSIS
from pymcdm.normalizations import vector_normalization

import spatialh2
from spatialh2.companions.chp.inputs.reading import read_inputs
from spatialh2.companions.chp.model.selection import fronts
from spatialh2.companions.chp.model.topsis import ranks, topsis
from spatialh2.companions.chp.settings.document import ChpSettings
from spatialh2.config.loading import load


def ranked(overrides):
    return spatialh2.chp("district-heat", {"sweep_prices_per_kwh": 0} | overrides)


def fixed(technology, electric, heat):
    key = f"technologies.{technology}"
    return {f"{key}.electric_efficiency": electric, f"{key}.heat_efficiency": heat}


def library_topsis(matrix, weights):
    matrix, weights = np.asarray(matrix, float), np.array(weights) / sum(weights)
    used = matrix.any(axis=0)  # pymcdm divides a column of zeros by zero
    return TOPSIS(vector_normalization)(matrix[:, used], weights[used], -np.ones(used.sum()), validation=False)


@pytest.fixture(scope="module")
def example():
    return spatialh2.chp("district-heat")


def test_heating_values_and_annuity(example):
    expected = [12.123, 15.038, 9.500, 11.817, 11.656, 13.096, 11.670, 12.336]
    assert list(example.fuels["net_heat_mj_per_kg"]) == pytest.approx(expected, abs=0.001)
    assert example.summary()["annuity"] == pytest.approx(0.05969, abs=1e-5)
    assert ranked({"discount_rate": 0}).summary()["annuity"] == 1 / 20


def test_the_papers_first_boiler_corrected():
    plant = {"heat_kw": 5932.26, "full_load_hours": 6887, "only_fuels": "F1", "only_technologies": "T1"}
    found = ranked(plant | fixed("boiler", 0, 0.67)).cheapest
    assert (np.abs(np.array([found[key] for key in OBJECTIVES]) - [0.02251, 22_606, 10.14]) <= [1e-5, 1, 0.01]).all()


def test_five_bagasse_plants_and_their_scores():
    designs = fixed("steam turbine", 0.25, 0.55) | fixed("combined cycle", 0.3, 0.6) | fixed("engine", 0.3, 0.5)
    ranking = ranked({"only_fuels": "bagasse"} | designs).ranking.sort_values("technology_code")
    expected = [
        [153_128, 12_726.7, 0.02164, 15_888.3, 7.127, 0.1644],
        [1_945_603, 14_847.8, -0.00976, 18_536.4, 8.315, 0.5546],
        [1_731_187, 16_197.6, -0.02266, 20_221.5, 9.071, 0.7531],
        [4_287_312, 14_847.8, -0.02315, 18_536.4, 8.315, 0.7793],
        [2_554_920, 17_817.3, -0.03509, 22_243.6, 9.978, 0.8356],
    ]
    found = ranking[["capital", "wet_tonnes_per_year", *OBJECTIVES, "score_in_fuel"]].to_numpy()
    assert (np.abs(found - expected) <= [1, 0.1, 1e-5, 0.1, 1e-3, 1e-4]).all()
    assert list(ranking["rank_in_fuel"]) == [5, 4, 3, 2, 1]


@pytest.mark.parametrize(
    ("fuel", "price", "design", "cost"),
    [
        ("F1", 0, ["T1", 0, 0.7], 0.02164),
        ("F1", 0.12, ["T3", 0.4, 0.4], -0.07460),
        ("F6", 0.04, ["T4", 0.2, 0.7], 0.09461),
        ("F6", 0.12, ["T4", 0.4, 0.5], 0.05896),
    ],
)
def test_the_cheapest_design(fuel, price, design, cost):
    found = ranked({"only_fuels": fuel, "electricity_price_per_kwh": price}).cheapest
    assert [found[key] for key in ("technology_code", "electric_efficiency", "heat_efficiency")] == design
    assert found["heat_cost_per_kwh"] == pytest.approx(cost, abs=1e-5)


def beaten_by(others, front):
    """The most by which any of `others` undercuts a design of the front without emitting more."""
    no_dirtier = others[:, None, 1] <= front[:, 1] * (1 + 1e-13)
    return np.max(front[:, 0] - others[:, None, 0], where=no_dirtier, initial=-np.inf)


@pytest.mark.parametrize(
    ("fuel", "technology", "price"),
    [
        ("bagasse", "boiler", 0.12),
        ("peat", "gas turbine", 0.12),
        ("wheat straw", "steam turbine", 0.12),
        ("high-heat wood", "combined cycle", 0.12),
        ("rice husk", "engine", 0.12),
        ("bagasse", "steam turbine", 0.0255),
    ],
)
def test_pymoo_approaches_the_exact_front_and_never_beats_it(fuel, technology, price):
    case = {"only_fuels": fuel, "only_technologies": technology, "electricity_price_per_kwh": price}
    settings = load(ChpSettings, "district-heat", case | {"front_points": 100})
    exact = fronts(read_inputs(settings))[OBJECTIVES].to_numpy()
    has_gap = (np.diff(exact[:, 1]) > 0.1 * exact[:-1, 1]).any()
    assert has_gap == (price == 0.0255)
    searched = searched_front(settings, fuel, technology)
    assert beaten_by(searched, exact) < 1e-12
    apart = np.abs(searched[:, None] - exact)[..., :2] / np.abs(exact).max(axis=0)[:2]
    assert apart.max(axis=-1).min(axis=0).max() < 0.05
    assert searched[:, 0].min() == pytest.approx(exact[:, 0].min(), abs=1e-4)


def test_economies_of_scale_leave_a_gap_in_a_front():
    """Heat costs 0.06 sqrt(r) - 0.03 r, with r = 1/heat - 1 from 0.25 to 4. It is back where it began at 2.25."""
    curve = {"sized_by": "power", "capital": 0.06 * 30e6, "at_kw": 5000, "exponent": 0.5}
    technology = {"equipment": "unit", "electric_efficiency": [0.2, 0.8], "heat_efficiency": [0.2, 0.8]}
    terms = {"discount_rate": 0, "life_years": 1, "upkeep_share": 0, "electricity_price_per_kwh": 0.03}
    free_fuel = {"only_fuels": "F1", "fuels.bagasse.price_per_wet_tonne": 0, "front_points": 4}
    front = ranked({"equipment.unit": curve, "technologies": {"test": technology}} | terms | free_fuel).fronts
    assert list(front["heat_efficiency"]) == pytest.approx([0.8, *np.linspace(1 / 3.25, 0.2, 5)[1:]], abs=1e-11)
    assert list(front["heat_cost_per_kwh"].iloc[[0, -1]]) == pytest.approx([0.0225, 0])


@given(st.integers(0, 10**6))
def test_fronts_agree_with_enumeration_for_any_bounds(seed):
    random = np.random.default_rng(seed)
    electric, heat = np.sort(random.uniform(0, 0.4, 2)), np.sort(random.uniform(0.1, 0.6, 2))
    total = random.uniform(electric[0] + heat[0], electric[1] + heat[1])
    case = fixed("engine", electric.tolist(), heat.tolist()) | {
        "technologies.engine.max_total_efficiency": total,
        "technologies.engine.so2_removal": random.uniform(),
        "equipment.engine.capital": 10 ** random.uniform(5.5, 7.5),
        "equipment.engine.at_kw": 3000,
        "equipment.engine.exponent": random.uniform(0.2, 1),
        "fuels.bagasse.price_per_wet_tonne": random.uniform(-20, 60),
        "electricity_price_per_kwh": random.uniform(0, 0.1),
    }
    settings = load(ChpSettings, "district-heat", case | {"only_fuels": "F1", "only_technologies": "T5"})
    front = fronts(read_inputs(settings))
    powers, heats = front["electric_efficiency"].to_numpy(), front["heat_efficiency"].to_numpy()
    assert ((electric[0] <= powers) & (powers <= electric[1]) & (heat[0] <= heats) & (heats <= heat[1])).all()
    assert (powers + heats <= total + 1e-11).all()
    exact = front[OBJECTIVES].to_numpy()
    assert exact == pytest.approx(objectives(settings, "bagasse", "engine", powers, heats))
    assert (np.diff(exact[:, 0]) < 0).all()
    assert (np.diff(exact[:, 1]) > 0).all()

    shares = np.stack(np.meshgrid(np.linspace(0, 1, 301), np.linspace(0, 1, 21)), axis=-1).reshape(-1, 2)
    grid_powers, grid_heats = efficiencies(settings.technologies["engine"], shares)
    grid = objectives(settings, "bagasse", "engine", grid_powers, grid_heats)
    assert beaten_by(grid, exact) < 1e-10
    # Nothing is missing: each design is matched by a listed one, at most one step further along the front.
    step = (heat[1] - heat[0]) / settings.front_points
    assert ((exact[:, 0] <= grid[:, :1] + 1e-10) & (heats >= grid_heats[:, None] - step - 1e-10)).any(axis=1).all()


@given(st.integers(0, 10**6))
def test_topsis_agrees_with_pymcdm(seed):
    random = np.random.default_rng(seed)
    matrix, weights = random.normal(0.5, 1, (12, 3)) * [0.1, 1e4, random.integers(2)], random.uniform(0.01, 5, 3)
    present = np.arange(12) < random.integers(2, 13)
    scores = topsis(matrix, weights, present)
    assert scores[present] == pytest.approx(library_topsis(matrix[present], weights), abs=1e-12)
    assert (scores[~present] < 0).all()


def test_ties_go_to_the_cheaper_and_then_to_the_first():
    assert list(topsis(np.ones((2, 3)), [1, 1, 1])) == [1, 1]
    assert list(ranks(np.array([0.5, 0.5, 0.9, 0.5]), np.array([2, 1, 3, 1]))) == [4, 2, 1, 3]


@pytest.mark.parametrize("weights", [(1, 1, 1), (1, 6, 2)])
def test_all_three_rounds_agree_with_pymcdm(weights):
    result = ranked({"weights": dict(zip(["cost", "co2", "so2"], weights, strict=True))})
    ranking = result.ranking.set_index(["fuel", "technology"])
    for pair, front in result.fronts.groupby(["fuel", "technology"]):
        pick = library_topsis(front[OBJECTIVES], weights).argmax() if len(front) > 1 else 0
        assert list(ranking.loc[pair, OBJECTIVES]) == pytest.approx(list(front[OBJECTIVES].iloc[pick]))
        assert ranking.loc[pair, "least_heat_cost_per_kwh"] == pytest.approx(front["heat_cost_per_kwh"].min())
    for _, rows in ranking.groupby("fuel"):
        assert list(rows["score_in_fuel"]) == pytest.approx(library_topsis(rows[OBJECTIVES], weights))
        assert rows["score_in_fuel"].is_monotonic_decreasing
        assert list(rows["rank_in_fuel"]) == [1, 2, 3, 4, 5]
    winners = ranking.head(8)
    assert list(winners["fuel_score"]) == pytest.approx(library_topsis(winners[OBJECTIVES], weights))
    assert winners["fuel_score"].is_monotonic_decreasing
    assert list(winners["fuel_rank"]) == list(range(1, 9))


def test_one_criterion_alone_picks_its_own_best(example):
    by_cost = ranked({"weights.co2": 0, "weights.so2": 0}).ranking.iloc[0]
    assert dict(by_cost[list(example.cheapest)]) == pytest.approx(example.cheapest)
    by_co2 = ranked({"weights.cost": 0, "weights.so2": 0}).ranking.iloc[0]
    assert by_co2["co2_tonnes_per_year"] == pytest.approx(example.fronts["co2_tonnes_per_year"].min())


@pytest.mark.parametrize("price", [0, 0.06, 0.24])
def test_the_sweep_is_the_ranking_at_each_price(example, price):
    swept = example.price_sweep.set_index("electricity_price_per_kwh").loc[price].reset_index(drop=True)
    pd.testing.assert_frame_equal(swept, ranked({"electricity_price_per_kwh": price}).ranking)


def test_a_straw_boiler_by_hand(example):
    """30 GWh at 70% from 11.656 MJ/kg is 13,236 t. Heat earns 1.5 million, and capital and upkeep take 12,968."""
    row = example.operation.set_index(["fuel", "technology"]).loc["wheat straw", "boiler"]
    expected = {
        "wet_tonnes_per_year": 13_236,
        "dry_tonnes_per_year": 9265,
        "max_price_per_wet_tonne": 112.35,
        "max_price_per_dry_tonne": 160.5,
        "max_annuity": (1.5e6 - 45 * 13_236) / 153_128 - 0.025,
    }
    assert dict(row[list(expected)]) == pytest.approx(expected, rel=2e-4)


def test_at_either_limit_the_plant_breaks_even():
    plant = {"only_fuels": "F5", "only_technologies": "T4", "heat_price_per_kwh": 0.03}
    plant |= fixed("combined cycle", 0.31, 0.57)
    limits = ranked(plant).operation.iloc[0]
    dear_fuel = {"fuels.wheat straw.price_per_wet_tonne": limits["max_price_per_wet_tonne"]}
    dear_capital = {"discount_rate": 0, "life_years": 1 / limits["max_annuity"]}
    for change in dear_fuel, dear_capital:
        assert ranked(plant | change).cheapest["heat_cost_per_kwh"] == pytest.approx(0.03)


@pytest.mark.parametrize(
    ("pair", "expected"),
    [
        ("F1T1", [0.0002, 0.0420, 0.0422, 4_481_934, 5361.2]),
        ("F4T3", [-0.1855, 0.0918, 0.1035, 688_877, 1689.4]),
        ("F7T3", [-0.1761, 0.0941, 0.1162, 109_915, 0]),
    ],
)
def test_rows_of_table_7_as_published(pair, expected):
    found = published.as_published(published.printed(7).loc[pair])
    assert (np.abs(found - expected) <= [1e-4, 1e-4, 1e-4, 1, 0.1]).all()


def test_how_far_the_published_tables_follow():
    assert published.table7_misses() == {
        "investment_per_kwh": ["F3T2"],
        "fuel_per_kwh": [],
        "final_per_kwh": ["F3T2", "F8T5"],
        "co2": ["F1T5", "F3T2", "F8T5"],
        "so2": ["F1T3", "F2T1", "F2T3", "F2T4"],
    }
    excess = published.table7_co2_excess().drop(["F1T5", "F3T2", "F8T5"])
    assert (round(excess.min()), round(excess.max())) == (124, 246)
    assert published.table8_matches() == (["F1", "F2", "F3", "F5", "F7", "F8"], ["F3"], ["F1", "F3", "F5"])
    assert published.table11_errors().abs().max() < 0.0004
    best = published.guessed_ranking(published.printed(9), "(?:power|heat)_kwh|efficiency").head(1)
    assert dict(best) == pytest.approx({"F2T4": 0.6674}, abs=1e-4)
    assert list(published.guessed_ranking(published.printed(11), "^heat_").index[:2]) == ["F1", "F7"]
