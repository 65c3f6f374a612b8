"""Whole scenarios, from files to results."""

import dataclasses
import json

import check_design
import geopandas as gpd
import networkx as nx
import pandas as pd
import pytest

from spatialh2 import InputError, load_scenario, prepare, solve


@pytest.mark.parametrize(("name", "kg_per_tonne", "reference"), [("rice", 74.1, 3.27), ("wheat", 77.7, 3.38)])
def test_real_data_gives_the_independent_reference(real_data, tmp_path, name, kg_per_tonne, reference):
    # The reference sizes a gasifier on its own crop's tonnes, which this setting repeats.
    result = solve(real_data(f"norcal/{name}.toml"), {"costs.gasifier_reference_kg_h2_per_tonne": kg_per_tonne})
    assert (len(result.plants), set(result.deliveries["mode"]), len(result.centres)) == (1, {"pipeline"}, 37)
    # The reference has no junctions, and pipes that are free within cities, so its network differs a little.
    assert result.cost_per_kg == pytest.approx(reference, rel=0.02)
    assert result.gap <= 0.001
    result.save(tmp_path)
    assert (
        check_design.audit(*(json.loads((tmp_path / f"{each}.json").read_text()) for each in ("problem", "design")))[2]
        == []
    )


@pytest.mark.parametrize(
    "overrides", [{}, {"demand.fleet_share": 0.05, "price_per_kg": 9, "costs.carbon_price_per_tonne": 80}]
)
def test_the_tables_add_up_to_the_totals(towns, overrides):
    result = solve(towns, overrides)
    assert result.costs["cost_per_kg"].sum() == pytest.approx(result.cost_per_kg)
    assert result.stations["sold_kg_per_day"].sum() == pytest.approx(result.sold_kg_per_day)
    assert result.feed_flows["tonnes_per_year"].sum() * 74.1 / 365 == pytest.approx(
        result.plants["capacity_kg_per_day"].sum() * 0.9
    )
    parts = result.plants, result.terminals, result.deliveries, result.stations
    assert sum(part["capital"].sum() for part in parts) == pytest.approx(result.capital["capital"].sum())
    assert sum(part["annual_cost"].sum() for part in (*parts, result.feed_flows)) == pytest.approx(result.annual_cost)


def test_emissions_by_hand(towns):
    result = solve(towns, {"delivery.modes": "pipeline"})
    tonnes, tonne_km = (
        result.feed_flows["tonnes_per_year"].sum(),
        result.feed_flows.eval("tonnes_per_year * km").sum(),
    )
    made, sold = tonnes * 74.1, tonnes * 74.1 * 0.985
    grams = 3500 * (6.2 * tonnes + 0.046 * tonne_km) + 42_000 * tonnes + 500 * (2.76 * sold - 2.63 * made)
    assert result.summary()["g_co2e_per_kg"] == pytest.approx(grams / sold)


def test_nothing_pays_is_an_ordinary_answer(towns, tmp_path):
    result = solve(towns, price=1)
    assert (result.status, result.cost_per_kg, result.summary()["plants"]) == ("optimal", None, [])
    assert repr(result).startswith("Nothing pays at $1.00/kg")
    result.save(tmp_path / "out")
    assert (tmp_path / "out" / "map.html").exists()


def test_sites_can_be_forced_forbidden_and_capped(towns):
    forced = solve(towns, {"sites.force": ["East"], "sites.min_kg_per_day": 2000}, price=1)
    assert forced.summary()["plants"] == [
        {"site": "East", "capacity_kg_per_day": pytest.approx(2000), "technology": "gasification", "credit": None}
    ]
    assert "loses" in repr(forced)
    assert list(solve(towns, {"sites.forbid": ["Middle", "West"]}).plants["site"]) == ["East"]
    assert solve(towns, {"sites.max_kg_per_day": 30_000}).plants["capacity_kg_per_day"].max() == pytest.approx(30_000)
    with pytest.raises(InputError, match=r"forced sites \(East\)"):
        solve(towns, {"sites.force": "East", "sites.min_kg_per_day": 1e6})


@pytest.mark.parametrize("mode", ["gas_truck", "liquid_truck", "pipeline"])
def test_modes_can_be_limited(towns, mode):
    assert set(solve(towns, {"delivery.modes": [mode]}, price=6).deliveries["mode"]) == {mode}


def test_a_centre_with_its_own_price_keeps_its_offset(towns):
    result = solve(towns, {"demand.prices_per_kg.Cove": 25}, price=1)
    assert list(result.centres["price_per_kg"]) == [1, 1, 21]
    assert list(result.centres["share_served"]) == pytest.approx([0, 0, 1])


def test_lifting_the_rule_on_pipes_offers_the_shortest_road_from_every_site_to_every_centre(rice):
    geography = prepare(rice, {"delivery.pipe_links": "all"}).geography
    legs = nx.from_pandas_edgelist(geography.pipes, "start", "end", "km", create_using=nx.DiGraph)
    for site, road_km in zip(geography.sites["id"], geography.delivery_km, strict=True):
        piped_km = nx.single_source_dijkstra_path_length(legs, site, weight="km")
        # Forks within 100 m count as one. A pipe can be the shorter, since it may enter a city from any side.
        assert (geography.centres["id"].map(piped_km) <= road_km + 0.2).all()


def test_the_saved_scenario_and_problem_give_the_same_answer_again(towns, tmp_path):
    result = solve(towns, {"demand.prices_per_kg.Cove": 6, "costs.discount_rate": 0.08}, price=4.5)
    result.save(tmp_path / "out")
    for name in "scenario.toml", "problem.json":
        again = solve(tmp_path / "out" / name)
        assert again.profit_per_year == pytest.approx(result.profit_per_year)
        assert again.summary()["plants"] == result.summary()["plants"]


def test_saved_files(rice_result, tmp_path):
    rice_result.save(tmp_path)
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert summary["supply_tonnes_per_year"] == pytest.approx(772_000, rel=1e-3)
    assert {*summary["files"], "summary.json"} == {path.name for path in tmp_path.iterdir()}
    assert pd.read_csv(tmp_path / "costs.csv")["annual_cost"].sum() == pytest.approx(summary["annual_cost"])
    pipes = gpd.read_file(tmp_path / "network.gpkg", layer="pipelines")
    assert pipes.count_coordinates().max() > 5  # along the roads, not straight
    assert (tmp_path / "map.html").stat().st_size < 3e6


def test_results_and_scenarios_are_frozen(rice_result):
    with pytest.raises(dataclasses.FrozenInstanceError):
        rice_result.plants = None
    with pytest.raises(ValueError, match="frozen"):
        load_scenario("norcal-rice").price_per_kg = 1


def test_frames_in_memory_equal_files(towns):
    frames = {
        "demand.file": pd.read_csv(towns.parent / "towns.csv"),
        "roads.file": gpd.read_file(towns.parent / "roads.gpkg"),
    }
    assert solve(load_scenario(towns).replace(frames)).profit_per_year == solve(towns).profit_per_year
