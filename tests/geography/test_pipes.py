"""Pipelines: their cost by size, their lines on the ground, and those that are there already."""

import geopandas as gpd
import networkx as nx
import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
import shapely
from charge_sums import capital
from pyproj import Geod

from spatialh2 import InputError, build_model, prepare, solve
from spatialh2.economics.pipelines import bore_mm, pipeline_charges, pipeline_flow_charges
from spatialh2.economics.presets import Costs
from spatialh2.geography.pipe_graph import Budget, Node, Role, add_leg, thinned

GEOD = Geod(ellps="WGS84")
WORKS, FORK, NORTH, SOUTH = (-100.0, 40.0), (-99.0, 40.0), (-98.8, 40.2), (-98.8, 39.7)
PIPES_ONLY = {"delivery.modes": "pipeline"}


def km_along(*points):
    return GEOD.geometry_length(shapely.segmentize(shapely.LineString(points), 0.01)) / 1000


def buyer(name, place, kg_per_day=50_000):
    lon, lat = place
    return {"kind": "industry", "name": name, "lon": lon, "lat": lat, "kg_per_day": kg_per_day, "must_serve": True}


def forked(**changes):
    """An import terminal at the foot of a road in the shape of a Y, and a buyer at the end of each arm."""
    lines = [shapely.segmentize(shapely.LineString([FORK, end]), 0.05) for end in (WORKS, NORTH, SOUTH)]
    lon, lat = WORKS
    return {
        "price_per_kg": 3,
        "feedstock": [
            {"kind": "rice_straw", "file": pd.DataFrame([{"lon": lon, "lat": lat, "t": 1}]), "amount_column": "t"}
        ],
        "sites": {"file": pd.DataFrame([{"name": "Farm", "lon": lon, "lat": lat}])},
        "roads": {"file": gpd.GeoDataFrame(geometry=lines, crs=4326)},
        "sources": [
            {"name": "Works", "lon": lon, "lat": lat, "max_kg_per_day": 1e6, "cost_per_kg": 1, "g_co2e_per_kg": 0}
        ],
        "buyers": [buyer("North", NORTH), buyer("South", SOUTH, 20_000)],
        "delivery": {"modes": ["pipeline"]},
    } | changes


@pytest.mark.parametrize(
    ("tonnes_per_day", "bore", "him_euros", "brown_dollars"),
    [(10, 42, 286_996, 302_765), (100, 131, 398_324, 344_388), (1000, 415, 983_724, 713_154)],
)
def test_a_km_of_pipe_costs_what_its_sources_say(tonnes_per_day, bore, him_euros, brown_dollars):
    for preset, published in ("eu-2024", him_euros), ("2024", brown_dollars):
        parameters = Costs(preset=preset).values()
        kg_per_day = np.array([1000 * tonnes_per_day * parameters.capacity_factor])
        charges = [*pipeline_charges(parameters, np.ones(1)), *pipeline_flow_charges(parameters, np.ones(1))]
        assert capital(charges, kg_per_day) == pytest.approx(published, rel=0.01)
        assert bore_mm(parameters, kg_per_day) == pytest.approx(bore, abs=0.6)


def test_a_pipeline_branches_at_a_fork_and_each_part_is_sized_for_its_flow():
    pipes = solve(forked(), gap=1e-5).pipelines.set_index("end")
    [fork] = set(pipes.index) - {"North", "South"}
    assert list(pipes.loc[[fork, "North", "South"], "start"]) == ["Works", fork, fork]
    for end, place, kg_per_day in (fork, WORKS, 70_000), ("North", NORTH, 50_000), ("South", SOUTH, 20_000):
        km = km_along(FORK, place)
        assert pipes.loc[end, "km"] == pytest.approx(km, rel=2e-3)
        assert pipes.loc[end, "kg_per_day"] == pytest.approx(kg_per_day)
        dollars_per_km = 571_600 * (0.525 + 0.381 * kg_per_day / 0.9 / 522_170)
        assert pipes.loc[end, "capital"] == pytest.approx(km * dollars_per_km, rel=2e-3)


def test_a_pipe_through_a_city_pays_for_all_its_length(towns):
    """The road runs through the middle of Alba, whose radius is 8 km, and on to Brae."""
    result = solve(
        towns, PIPES_ONLY | {"demand.must_serve": True, "sites.where": {"name": ["West"]}, "demand.fleet_share": 0.1}
    )
    radius_km = np.sqrt(20 / np.pi)
    assert result.pipelines["km"].sum() == pytest.approx(km_along((-99.9, 40), (-98.0, 40)) - radius_km, rel=2e-3)


def test_a_trunk_runs_past_a_town_that_it_does_not_serve():
    """A detour through the town would spare the pipe its 18 km of radius, if those were free."""
    town = pd.DataFrame([{"name": "Wide", "population": 1000, "km2": 1000, "lon": -99.5, "lat": 40.05}])
    cars = {"file": town, "land_km2_column": "km2", "min_people": 0, "min_people_per_km2": 0, "fleet_share": 0.01}
    result = solve(forked(demand=cars, buyers=[buyer("North", NORTH)], price_per_kg=1), gap=1e-5)
    [pipe] = result.pipelines.itertuples()
    assert (pipe.start, pipe.end) == ("Works", "North")
    assert pipe.km == pytest.approx(km_along(WORKS, FORK, NORTH), rel=2e-3)


def test_a_pipeline_is_drawn_as_far_as_it_is_paid_for(towns):
    for result in solve(forked()), solve(towns, PIPES_ONLY | {"price_per_kg": 7}):
        drawn_km = [GEOD.geometry_length(line) / 1000 for line in result.pipelines.geometry]
        assert sum(drawn_km) > 0
        assert drawn_km == pytest.approx(list(result.pipelines["km"]), rel=5e-3, abs=0.01)


def test_an_existing_pipeline_is_filled_at_its_tariff_and_a_new_one_takes_the_rest():
    existing = {"start": "Works", "end": "North", "max_kg_per_day": 50_000, "tariff_per_kg": 0.01}
    [pipe] = solve(forked(buyers=[buyer("North", NORTH)], pipelines=[existing])).pipelines.itertuples()
    assert (pipe.start, pipe.end, pipe.existing, pipe.capital) == ("Works", "North", True, 0)
    assert pipe.annual_cost == pytest.approx(0.01 * 50_000 * 365)

    too_small = existing | {"max_kg_per_day": 30_000}
    pipes = solve(forked(buyers=[buyer("North", NORTH)], pipelines=[too_small]), gap=1e-5).pipelines
    assert pipes.groupby("existing")["kg_per_day"].max().to_dict() == pytest.approx({True: 30_000, False: 20_000})


@pytest.mark.parametrize("both_ways", [False, True])
def test_an_existing_pipeline_runs_back_only_if_it_may(both_ways):
    existing = {"start": "North", "end": "Works", "max_kg_per_day": 50_000, "both_ways": both_ways}
    pipes = solve(forked(buyers=[buyer("North", NORTH)], pipelines=[existing])).pipelines
    assert list(pipes["existing"]) == [both_ways]


def test_an_existing_pipeline_must_end_at_a_known_place():
    with pytest.raises(InputError, match=r"pipelines\[0\].end: there is no .* 'Nort'.*North"):
        prepare(forked(pipelines=[{"start": "Works", "end": "Nort", "max_kg_per_day": 1}]))


def test_a_constraint_can_name_the_two_ends_of_a_route_with_junctions_on_it():
    may_go_without = [buyer("North", NORTH) | {"must_serve": False}, buyer("South", SOUTH, 20_000)]
    model = build_model(forked(buyers=may_go_without))
    assert ("Works", "North") not in model.pipes
    assert list(model.centres) == ["North", "South"]

    barred = model.clone()
    barred.pipe_built["Works", "North"].fix(0)
    assert list(solve(barred).centres["sold_kg_per_day"]) == pytest.approx([0, 20_000])

    model.narrow = pyo.Constraint(expr=model.piped_t_per_day["Works", "North"] <= 30)
    assert list(solve(model, gap=1e-5).centres["sold_kg_per_day"]) == pytest.approx([30_000, 20_000])
    assert pyo.value(model.pipe_built["Works", "South"]) == 1
    assert pyo.value(model.piped_t_per_day["Works", "South"]) == pytest.approx(20)
    with pytest.raises(KeyError):
        model.pipe_built["Works", "Nowhere"]


@pytest.mark.parametrize(("forks", "km"), [(0, 110 + 120), (1, 100 + 10 + 20)])
def test_two_trunks_share_their_way_as_far_as_their_fork(forks, km):
    site = Node(Role.SITE, 0, 0)
    fork = Node(Role.JUNCTION, 1, 0)
    near = Node(Role.BUYER, 2, 1)
    far = Node(Role.BUYER, 2, -1)
    graph = nx.DiGraph()
    for start, end, length in (site, fork, 100), (fork, near, 10), (fork, far, 20):
        add_leg(graph, start, end, length)
    thin = thinned(graph, {}, [(site, near), (site, far)], Budget(junctions=0, forks=forks, legs=10))
    assert thin.size("km") == km
