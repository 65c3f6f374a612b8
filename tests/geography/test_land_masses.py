"""Islands, fragments, bays and ferries. All lie near the equator, where a degree is 111 km."""

import time

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from spatialh2 import InputError, prepare
from spatialh2.geography.layout import left_out_of, pipe_lines, store_routes_of

KM_PER_DEGREE = 111.31949
MAINLAND = shapely.box(-0.1, -0.3, 1.02, 0.3)
ISLAND = shapely.box(1.28, -0.3, 2, 0.3)
MAIN_ROAD = [(0, 0), (1, 0)]
ISLAND_ROAD = [(1.3, 0), (1.9, 0)]


def shapes(*geometry, **columns):
    return gpd.GeoDataFrame(columns, geometry=list(geometry), crs=4326)


def roads(*lines, ferry=None):
    rows = [{"highway": "primary"}] * len(lines) + [{"route": "ferry", "hgv": "yes"}] * bool(ferry)
    return {
        "file": gpd.GeoDataFrame(
            rows, geometry=[shapely.LineString(line) for line in (*lines, ferry) if line], crs=4326
        )
    }


def places(noun, positions, **columns):
    lon, lat = np.array(positions, float).T
    return pd.DataFrame({"name": [f"{noun} {n}" for n in range(len(lon))], "lon": lon, "lat": lat, **columns})


def geography(*, farms=((0.1, 0),), sites=((0.5, 0),), towns=((0.9, 0),), points=None, land=(), **tables):
    clustering = {"supply_points": points} if points else {"cluster": False}
    # The towns differ a little in size, which fixes their order.
    scenario = {
        "price_per_kg": 9,
        "feedstock": {"kind": "wheat_straw", "file": places("Farm", farms, t=1e5), "amount_column": "t", **clustering},
        "demand": {
            "file": places("Town", towns, population=2e5 - np.arange(len(towns)) / 1e4),
            "people_per_km2": 1e5,
            "merge": False,
            "fleet_share": 0.1,
        },
        "sites": {"file": places("Site", sites)} if sites else {"count": 1},
        "outlines": {"file": shapes(*land)} if land else {},
    }
    return prepare(scenario | tables).geography


def said(found):
    return " ".join(found.notes)


BOTH_SIDES = {"farms": [(0.1, 0), (1.4, 0)], "sites": [(0.5, 0), (1.6, 0)], "towns": [(0.9, 0), (1.8, 0)]}


def test_each_land_mass_keeps_its_own_network():
    found = geography(**BOTH_SIDES, roads=roads(MAIN_ROAD, ISLAND_ROAD))
    assert found.feed_km == pytest.approx(
        KM_PER_DEGREE * np.array([[0.4, np.nan], [np.nan, 0.2]]), rel=1e-4, nan_ok=True
    )
    assert np.isfinite(found.delivery_km).tolist() == [[True, False], [False, True]]
    assert found.pipes[["start", "end"]].to_numpy().tolist() == [["Site 0", "Town 0"], ["Site 1", "Town 1"]]
    assert "2 road networks" in said(found)
    assert "Town 1 (67 km, 100,000 t/yr, 200,000 people)" in said(found)
    assert left_out_of(found).empty


def test_what_is_cut_off_is_counted_in_the_note_and_listed_in_full():
    found = geography(towns=[(0.9, 0), *((1.35 + n / 10, 0) for n in range(5))], roads=roads(MAIN_ROAD, ISLAND_ROAD))
    assert "and 2 more: 1,000,000 people in all." in said(found)
    expected = [[f"Town {n}", "no route to any site with feed", pytest.approx(2e5), "people"] for n in range(1, 6)]
    assert left_out_of(found).drop(columns="input").to_numpy().tolist() == expected


@pytest.mark.parametrize(
    ("fragment", "land"),
    [
        ([(0.9, 0.2), (0.902, 0.2)], ()),  # a car park
        ([(0.8, 0.2), (0.9, 0.2)], ()),  # a stub
        ([(0.6, 0.01), (0.9, 0.2)], ()),  # a long road that all but touches the network
        ([(0.5, 0.2), (0.9, 0.2)], (MAINLAND,)),  # a long road that the outlines show to be on the same land
    ],
)
def test_a_fragment_captures_no_place_that_the_network_serves(fragment, land):
    found = geography(towns=[(0.9, 0.2)], roads=roads(MAIN_ROAD, fragment), land=land)
    assert found.centres["off_road_km"][0] == pytest.approx(22.115, abs=0.01)
    assert np.isfinite(found.delivery_km).all()
    assert ("past a separate piece of road" in said(found)) == (not land)


def test_outlines_keep_trucks_from_an_island_that_has_no_road():
    scene = {"towns": [(0.9, 0), (1.3, 0)], "land": (MAINLAND, ISLAND)}
    found = geography(**scene, roads=roads(MAIN_ROAD))
    assert np.isfinite(found.delivery_km).tolist() == [[True, False]]
    assert "Open water parts Town 1 from the roads" in said(found)
    overruled = geography(**scene, roads=roads(MAIN_ROAD) | {"outlines_are_coast": False})
    assert np.isfinite(overruled.delivery_km).all()
    assert "Town 1 to the network is up to 33 km off the roads. It is taken to be land" in said(overruled)


def test_regions_of_fields_show_the_land_too():
    regions = {"kind": "wheat_straw", "file": shapes(MAINLAND, ISLAND), "tonnes_per_hectare": 1, "spread_km": 10}
    found = geography(towns=[(0.9, 0), (1.3, 0)], roads=roads(MAIN_ROAD), feedstock=regions | {"supply_points": 2})
    assert np.isfinite(found.delivery_km).tolist() == [[True, False]]


def test_a_small_island_uses_its_few_roads():
    scene = BOTH_SIDES | {"sites": [(0.5, 0), (1.35, 0)], "towns": [(0.9, 0), (1.3, 0)]}
    found = geography(**scene, roads=roads(MAIN_ROAD, [(1.3, 0), (1.4, 0)]), land=(MAINLAND, ISLAND))
    assert found.feed_km[1] == pytest.approx([np.nan, 0.05 * KM_PER_DEGREE], rel=1e-4, nan_ok=True)


def test_neither_a_leg_nor_the_short_cut_nor_a_co2_pipe_crosses_a_bay():
    shore = shapely.box(-0.1, -0.3, 1.1, 0.4) - shapely.box(-0.2, 0.02, 0.9, 0.08)
    found = geography(
        farms=[(0.1, 0.09)],
        sites=[(0.1, 0.01)],
        roads=roads([(0, 0), (1, 0), (1, 0.3), (0, 0.3)]),
        land=[shore],
        capture={"file": places("Store", [(0.1, 0.3)])},
    )
    by_road_km = 1.8 * KM_PER_DEGREE + 0.3 * 110.574
    assert found.feed_km[0, 0] == pytest.approx(by_road_km + 1.25 * 0.22 * 110.574, rel=1e-3)
    assert store_routes_of(found).routes["km"].tolist() == pytest.approx([by_road_km + 1.382] * 2, rel=1e-3)


@pytest.mark.parametrize("ferry", [[(1, 0), (1.3, 0)], [(1, 0.005), (1.3, 0.005)]], ids=["joined", "short of the road"])
def test_trucks_take_a_ferry_and_pipes_do_not(ferry):
    found = geography(
        towns=[(0.9, 0), (1.8, 0)],
        roads=roads(MAIN_ROAD, ISLAND_ROAD, ferry=ferry),
        capture={"file": places("Store", [(1.5, 0)])},
    )
    quays_km = 2 * ferry[0][1] * 110.574
    assert found.delivery_km[0, 1] + found.centres["radius_km"][1] == pytest.approx(
        1.3 * KM_PER_DEGREE + quays_km, rel=1e-4
    )
    assert found.pipes["end"].tolist() == ["Town 0"]
    assert store_routes_of(found).routes["mode"].tolist() == ["truck"]
    assert "33 km of ferries" in said(found)
    assert "road networks" not in said(found)


def test_a_pipe_goes_round_where_trucks_take_the_ferry():
    network = roads([(0, 0), (0.5, 0), (0.5, 0.3), (0.8, 0.3), (0.8, 0), (1, 0)], ferry=[(0.5, 0), (0.8, 0)])
    found = geography(roads=network)
    radius_km = found.centres["radius_km"][0]
    assert found.delivery_km[0, 0] + radius_km == pytest.approx(0.4 * KM_PER_DEGREE, rel=1e-4)
    assert found.pipes["km"].sum() + radius_km == pytest.approx(0.4 * KM_PER_DEGREE + 0.6 * 110.574, rel=1e-4)
    assert pipe_lines(found, [0])[0].bounds[3] == pytest.approx(0.3)
    again = geography(roads={"file": found.roads.to_networkx()})
    assert again.pipes["km"].sum() == pytest.approx(found.pipes["km"].sum())


def test_only_a_pipe_reaches_a_store_at_sea():
    found = geography(roads=roads(MAIN_ROAD), land=[MAINLAND], capture={"file": places("Store", [(1.3, 0)])})
    assert store_routes_of(found).routes["mode"].tolist() == ["pipeline"]
    assert "taken to be at sea" in said(found)


@pytest.mark.parametrize("seed", range(2))
def test_no_supply_point_pools_two_land_masses_or_lies_at_sea(seed):
    rng = np.random.default_rng(seed)
    horseshoe = MAINLAND - shapely.box(-0.2, -0.2, 0.9, 0.2)
    islands = [horseshoe, ISLAND, shapely.box(1.1, 0.2, 1.2, 0.3)]
    farms = shapely.points(rng.uniform((-0.1, -0.3), (2, 0.3), (600, 2)))
    farms = shapely.get_coordinates(farms[shapely.intersects(shapely.union_all(islands), farms)])
    count = 1 + 4 * seed
    network = roads([(0, 0.25), (1, 0.25), (1, -0.25), (0, -0.25)], ISLAND_ROAD) if seed % 2 else {}
    found = geography(farms=farms, points=count, land=islands, roads=network, sites=[(1, 0)], towns=[(1, 0.1)])

    points = found.supply_points.set_index("id")
    for island in islands:
        own_fields = found.fields[found.fields.intersects(island)]
        own_points = points.loc[own_fields["supply_point"].unique()]
        assert own_points.intersects(island.buffer(0.001)).all()
        assert own_points["tonnes_per_year"].sum() == 1e5 * len(own_fields)
    assert len(points) == max(count, 3)
    assert ("3 supply points in place of 1" in said(found)) == (count == 1)


def test_separate_networks_keep_fields_apart_and_each_gets_a_proposed_site():
    found = geography(**BOTH_SIDES | {"sites": None}, points=1, roads=roads(MAIN_ROAD, ISLAND_ROAD))
    assert sorted(found.supply_points.geometry.x) == pytest.approx([0.1, 1.4])
    assert sorted(found.sites.geometry.x > 1.1) == [False, True]
    assert left_out_of(found).empty


def test_without_roads_the_user_says_whether_a_gap_is_water():
    scene = BOTH_SIDES | {"land": (MAINLAND, ISLAND)}
    found = geography(**scene)
    assert (np.isfinite(found.feed_km).all(), "Straight lines cross the gap" in said(found)) == (True, True)
    found = geography(**scene, roads={"outlines_are_coast": True})
    assert np.isfinite(found.feed_km).tolist() == [[True, False], [False, True]]
    assert len(found.pipes) == 2
    with pytest.raises(InputError, match=r"outlines\.file"):
        geography(roads={"outlines_are_coast": True})


def test_a_listed_trip_between_networks_carries_no_pipe():
    table = pd.DataFrame({"from": ["Site 0"], "to": ["Town 1"], "km": [200]})
    found = geography(towns=[(0.9, 0), (1.8, 0)], roads=roads(MAIN_ROAD, ISLAND_ROAD), distances={"file": table})
    assert found.delivery_km[0, 1] + found.centres["radius_km"][1] == pytest.approx(200)
    assert found.pipes["end"].tolist() == ["Town 0"]


def test_thousands_of_unknown_names_are_refused_quickly():
    names = [f"Town of {n}" for n in range(3001)]
    table = pd.DataFrame({"from": names[:-1], "to": names[1:], "km": 9.5})
    started = time.process_time()
    with pytest.raises(InputError, match="2,996 more names in 2,996 rows") as refusal:
        geography(towns=np.random.default_rng(0).uniform(0, 1, (1000, 2)), distances={"file": table})
    assert time.process_time() - started < 5  # it took minutes to find a suggestion for each
    assert len(refusal.value.faults) == 6
    assert "row 1: there is no place 'Town of 0'" in refusal.value.faults[0]
