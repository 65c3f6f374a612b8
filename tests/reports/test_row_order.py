"""Rows and lists come in the order that a reader expects."""

import geopandas as gpd
import networkx as nx
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import spatialh2
from spatialh2.common.natural_order import in_natural_order
from spatialh2.postprocess.row_order import outwards

LEGS = st.lists(st.tuples(st.sampled_from("ABCDEFGH"), st.sampled_from("ABCDEFGH")), unique=True, max_size=12)


def ordered(legs):
    return [legs[position] for position in outwards([start for start, _ in legs], [end for _, end in legs])]


def test_names_go_by_their_numbers_whatever_their_case_or_accents():
    names = ["", "7", "10", "Ávila", "Bern", "site 1", "Site 2", "Site 2b", "Site 10", "Site " + "9" * 5000, "Zug"]
    assert in_natural_order(reversed(names)) == names


@pytest.mark.parametrize(
    "legs",
    [
        pytest.param("PA AB BC AD PE", id="branches"),
        pytest.param("PA AC QB BC CD", id="two plants meet"),
        pytest.param("PZ ZY YA AB BC AZ", id="a loop"),
        pytest.param("PZ ZA AB AZ", id="both ways"),
    ],
)
@given(data=st.data())
def test_legs_run_outwards_however_they_are_given(legs, data):
    legs = [tuple(leg) for leg in legs.split()]
    assert ordered(data.draw(st.permutations(legs))) == legs


@given(LEGS)
def test_every_leg_is_listed_once_and_after_a_way_to_it(legs):
    listed = ordered(legs)
    assert sorted(listed) == sorted(legs)
    network = nx.DiGraph(legs)
    plants = {place for place, arrivals in network.in_degree if not arrivals}
    supplied = {place for plant in plants for place in nx.descendants(network, plant)}
    for position, (start, _) in enumerate(listed):
        arrivals_so_far = sum(end == start for _, end in listed[:position])
        if nx.is_directed_acyclic_graph(network):
            assert arrivals_so_far == network.in_degree[start]
        elif start in supplied:
            assert arrivals_so_far


@pytest.fixture
def numbered(towns):
    """Two plants and three towns, each listed against the order of its name."""
    (towns.parent / "sites.csv").write_text("name,lon,lat\nSite 10,-99.9,40.0\nSite 2,-99.5,40.0\n")
    rows = ["Town 10,500000,200,-98.0,40", "Town 9,400000,150,-98.4,40", "Town 11,300000,100,-98.8,40"]
    (towns.parent / "towns.csv").write_text("\n".join(["name,population,km2,lon,lat", *rows]))
    return spatialh2.load_scenario(
        towns, {"sites.max_kg_per_day": 40_000, "price_per_kg": 12, "demand.fleet_share": 0.12}
    )


def test_a_design_lists_its_places_by_name_and_keeps_the_offers_in_place(numbered):
    result = spatialh2.solve(numbered, {"delivery.modes": "gas_truck"})
    sites = ["Site 2", "Site 10"]
    assert list(result.plants["site"]) == list(result.terminals["site"]) == sites
    assert [plant["site"] for plant in result.summary()["plants"]] == sites
    assert list(result.plants["lon"]) == [-99.5, -99.9]
    assert list(result.feed_flows["site"]) == sorted(result.feed_flows["site"], key=sites.index)
    assert list(result.deliveries["start"]) == sorted(result.deliveries["start"], key=sites.index)
    assert list(result.stations["centre"]) == ["Town 9", "Town 10", "Town 11"]
    assert list(result.candidates["site"]) == ["Site 10", "Site 2"]


def assert_runs_outwards(starts, ends):
    assert len(starts) > 2
    reached = {"Site 2", "Site 10"}
    for start, end in zip(starts, ends, strict=True):
        assert start in reached
        reached.add(end)


@pytest.mark.usefixtures("undrawn")
def test_pipelines_run_outwards_in_every_file(numbered, tmp_path):
    result = spatialh2.solve(numbered, {"delivery.modes": "pipeline"}, gap=0.05)
    result.save(tmp_path / "out")
    for name in ("pipelines", "deliveries"):
        layer = gpd.read_file(tmp_path / "out" / "network.gpkg", layer=name)
        assert_runs_outwards(layer["start"], layer["end"])
        sheet = pd.read_excel(tmp_path / "out" / "results.xlsx", name)
        assert_runs_outwards(sheet["Start"], sheet["End"])


def test_a_build_out_lays_its_pipelines_outwards(numbered):
    periods = [{"fleet_share": 0.3}, {"fleet_share": 0.01}]
    plan = spatialh2.buildout(numbered, {"delivery.modes": "pipeline", "periods": periods}, gap=0.05)
    laid = plan.additions.query("asset == 'pipeline'")
    assert_runs_outwards(laid["place"], laid["to"])
    tables = plan.tables()
    for _, links in tables["deliveries"].groupby("period"):
        assert_runs_outwards(links["start"], links["end"])
    assert tables["plants"].query("period == 1")[["site", "lon"]].to_numpy().tolist() == [
        ["Site 2", -99.5],
        ["Site 10", -99.9],
    ]
