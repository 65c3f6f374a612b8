import geopandas as gpd
import networkx as nx
import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Geod

from spatialh2 import prepare
from spatialh2.geography.routing import RoadRouter
from spatialh2.inputs.record import Record
from spatialh2.inputs.roads.reading import read_roads
from spatialh2.scenario import Roads

KM_PER_DEGREE = 111.31949  # along the equator
GEOD = Geod(ellps="WGS84")


def router_on(source, places, **settings):
    roads = read_roads(Roads(file=source, **settings), Record("roads"))
    return RoadRouter(np.array(places, float), 1.25, roads, roads.main_part()[0])


def layer(*lines, **columns):
    return gpd.GeoDataFrame(columns, geometry=[shapely.LineString(line) for line in lines], crs=4326)


def all_km(router):
    places = np.arange(len(router.lon_lat))
    return router.km_matrix(places, places)


def test_places_join_a_road_between_its_junctions():
    router = router_on(layer([(0, 0), (1, 0)]), [(0.2, 0), (0.7, 0.01), (0.5, 0)])
    assert all_km(router)[0] == pytest.approx([0, 0.5 * KM_PER_DEGREE + 1.25 * 1.1057, 0.3 * KM_PER_DEGREE], abs=0.002)
    route = router.routes(np.array([1]), np.array([0]))[0]
    assert np.array(route.coords) == pytest.approx(np.array([(0.7, 0.01), (0.7, 0), (0.5, 0), (0.2, 0)]), abs=1e-5)


def test_lines_join_at_a_shared_inner_vertex_and_stated_lengths_are_shared_out():
    roads = layer([(0, 0), (1, 0), (4, 0)], [(1, 0), (1, 1)], km=[800, 150])
    assert all_km(router_on(roads, [(0, 0), (1, 1)], length_km_column="km"))[0, 1] == pytest.approx(200 + 150)


def test_a_nearer_island_is_passed_over():
    router = router_on(layer([(0, 0), (1, 0)], [(0.9, 0.1), (1, 0.1)]), [(0, 0), (0.95, 0.1)])
    assert router.off_road_km[1] == pytest.approx(11.057, abs=0.01)


def random_graph(seed):
    rng = np.random.default_rng(seed)
    graph = nx.MultiDiGraph(crs="EPSG:4326")
    for node in range(25):
        graph.add_node(f"n{node}", x=rng.uniform(7, 8), y=rng.uniform(50, 51))
    ring = [(node, (node + 1) % 25) for node in range(25)]
    for a, b in ring + ring[:5] + [tuple(rng.choice(25, 2, replace=False)) for _ in range(40)]:
        start, end = graph.nodes[f"n{a}"], graph.nodes[f"n{b}"]
        metres = GEOD.inv(start["x"], start["y"], end["x"], end["y"])[2]
        graph.add_edge(f"n{a}", f"n{b}", length=metres * rng.uniform(1, 6))
    return graph


@given(st.integers(0, 10_000))
def test_distances_equal_networkx_on_one_way_and_parallel_edges(seed):
    graph = random_graph(seed)
    nodes = list(graph)[:8]
    router = router_on(graph, [(graph.nodes[node]["x"], graph.nodes[node]["y"]) for node in nodes])
    expected = np.array([[nx.shortest_path_length(graph, a, b, "length") / 1000 for b in nodes] for a in nodes])
    assert all_km(router) == pytest.approx(expected, abs=1e-3)
    assert router.km_matrix(np.arange(8), np.arange(2)) == pytest.approx(expected[:, :2], abs=1e-3)


def test_real_roads_give_the_reference_distances_and_routes_of_that_length(real_data):
    towns = [(-122.01, 39.21), (-121.49, 38.58), (-121.00, 37.64), (-119.79, 36.74)]
    router = router_on(real_data("norcal/roads.gpkg"), towns)
    starts, ends = np.arange(3), np.arange(1, 4)
    assert router.km(starts, ends) == pytest.approx([103.4, 121.2, 156.1], rel=0.02)
    drawn = [GEOD.geometry_length(route) / 1000 for route in router.routes(starts, ends)]
    assert drawn + 0.25 * (router.off_road_km[starts] + router.off_road_km[ends]) == pytest.approx(
        router.km(starts, ends), rel=1e-4
    )


def test_the_networkx_graph_of_a_layer_has_the_same_shortest_paths(rice):
    roads = rice.geography.roads
    graph = roads.to_networkx()
    nodes = sorted(max(nx.strongly_connected_components(graph), key=len))[::400]
    router = RoadRouter(
        np.array([(graph.nodes[n]["x"], graph.nodes[n]["y"]) for n in nodes]),
        1.25,
        roads,
        roads.main_part()[0],
    )
    expected = np.array([[nx.shortest_path_length(graph, a, b, "length") / 1000 for b in nodes] for a in nodes])
    assert all_km(router) == pytest.approx(expected, abs=1e-3)


def test_without_roads_distances_are_straight_and_the_case_says_so(towns):
    geography = prepare(towns, {"roads.file": None, "roads.detour_factor": 1.4}).geography
    straight_km = GEOD.inv(-99.9, 40, -99.0, 40)[2] / 1000
    assert geography.delivery_km[0, 0] == pytest.approx(1.4 * straight_km - (200 / np.pi) ** 0.5)
    assert any("great-circle times 1.4" in note for note in geography.notes)


def test_a_place_beside_a_two_way_road_of_a_directed_graph_can_leave_both_ways():
    graph = nx.MultiDiGraph([(0, 1, {"length": 100_000}), (1, 0, {"length": 100_000})], crs="EPSG:4326")
    nx.set_node_attributes(graph, {0: {"x": 0, "y": 0}, 1: {"x": 1, "y": 0}})
    assert all_km(router_on(graph, [(0.3, 0), (0.4, 0)])) == pytest.approx(np.array([[0, 10], [10, 0]]), abs=1e-3)
