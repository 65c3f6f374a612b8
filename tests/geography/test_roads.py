"""Road sources, healing, reach, and users' own places and distances."""

import bz2
import gzip
import json

import check_design
import networkx as nx
import numpy as np
import osmnx
import pandas as pd
import pytest
from test_routing import KM_PER_DEGREE, all_km, layer, router_on

from spatialh2 import InputError, check, prepare, solve

CORNERS = {1: (0, 0), 2: (0.1, 0), 3: (0.1, 0.1), 4: (0, 0.1), 5: (0.05, -0.05), 6: (0.05, 0.1)}
SIDE_KM = 0.1 * KM_PER_DEGREE


def osm(first_side):
    """A square of roads. A bridge crosses its first side without joining it."""
    ways = [
        ([1, 2], first_side),
        ([2, 3, 6, 4, 1], {"highway": "primary"}),
        ([5, 6], {"highway": "primary", "bridge": "yes"}),
    ]
    lines = [f'<node id="{node}" version="1" lon="{lon}" lat="{lat}"/>' for node, (lon, lat) in CORNERS.items()]
    for number, (nodes, tags) in enumerate(ways, 1):
        parts = [f'<nd ref="{node}"/>' for node in nodes] + [
            f'<tag k="{key}" v="{value}"/>' for key, value in tags.items()
        ]
        lines.append(f'<way id="{number}" version="1">{"".join(parts)}</way>')
    return f'<?xml version="1.0"?><osm version="0.6">{"".join(lines)}</osm>'.encode()


@pytest.mark.parametrize(
    ("tags", "there", "back"),
    [
        ({}, 1, 1),
        ({"oneway": "yes"}, 1, 3),
        ({"oneway": "-1"}, 3, 1),
        ({"highway": "motorway"}, 1, 3),
        ({"highway": "footway"}, 3, 3),
        ({"hgv": "no"}, 3, 3),
        ({"access": "private", "hgv": "yes"}, 1, 1),
        ({"maxweight": "3.5"}, 3, 3),
    ],
)
def test_osm_tags_decide_the_way_in_files_and_layers_alike(tmp_path, tags, there, back):
    tags = {"highway": "secondary"} | tags
    (tmp_path / "a.osm").write_bytes(osm(tags))
    columns = {key: [value, "primary" if key == "highway" else None] for key, value in tags.items()}
    lines = layer([CORNERS[1], CORNERS[2]], [CORNERS[node] for node in (2, 3, 4, 1)], **columns)
    for source in tmp_path / "a.osm", lines:
        km = all_km(router_on(source, [CORNERS[1], CORNERS[2]]))
        assert [km[0, 1], km[1, 0]] == pytest.approx([there * SIDE_KM, back * SIDE_KM], rel=0.01)


@pytest.mark.parametrize(("suffix", "pack"), [(".osm", bytes), (".osm.gz", gzip.compress), (".osm.bz2", bz2.compress)])
def test_an_osm_bridge_is_no_junction(tmp_path, suffix, pack):
    (tmp_path / f"a{suffix}").write_bytes(pack(osm({"highway": "primary"})))
    assert all_km(router_on(tmp_path / f"a{suffix}", [CORNERS[1], CORNERS[5]]))[0, 1] == pytest.approx(
        3 * SIDE_KM, rel=0.01
    )


def test_graphml_with_lists_and_text_for_attributes(tmp_path):
    graph = nx.MultiDiGraph(crs="epsg:4326")
    for node in 1, 2:
        graph.add_node(node, x=CORNERS[node][0], y=CORNERS[node][1])
    graph.add_edge(1, 2, length=12_000, highway=["residential", "footway"], osmid=[1, 2])
    graph.add_edge(1, 2, length=15_000, highway=["primary", "trunk_link"], maxweight=["40", "none"])
    graph.add_edge(2, 1, highway="primary")
    osmnx.save_graphml(graph, tmp_path / "a.graphml")
    for source in graph, tmp_path / "a.graphml":
        km = all_km(router_on(source, [CORNERS[1], CORNERS[2]]))
        assert [km[0, 1], km[1, 0]] == pytest.approx([15, SIDE_KM])


def test_an_unsplit_layer_with_a_gap_is_healed_within_the_tolerance():
    cross_and_spur = layer([(0, 0), (0.2, 0)], [(0.1, -0.1), (0.1, 0.1)], [(0.102, 0.05), (0.15, 0.05)])
    places = [(0, 0), (0.15, 0.05)]
    healed = router_on(cross_and_spur, places)
    assert (all_km(healed)[0, 1], healed.off_road_km[1]) == pytest.approx((2 * SIDE_KM, 0), abs=0.05)
    assert router_on(cross_and_spur, places, heal_m=100).off_road_km[1] == pytest.approx(SIDE_KM / 2, rel=0.01)


def test_the_published_caltrans_layer_gives_the_reference_distances(real_data):
    towns = [(-122.01, 39.21), (-121.49, 38.58), (-121.00, 37.64), (-119.79, 36.74)]
    router = router_on(real_data("roads/caltrans_unnoded.gpkg"), towns)
    assert router.km(np.arange(3), np.arange(1, 4)) == pytest.approx([103.4, 121.2, 156.1], rel=0.03)


def test_real_graphs_and_extracts(real_data):
    graph = osmnx.load_graphml(real_data("roads/piedmont.graphml"))
    nodes = sorted(max(nx.strongly_connected_components(graph), key=len))[::40]
    places = [(graph.nodes[node]["x"], graph.nodes[node]["y"]) for node in nodes]
    expected = np.array([[nx.shortest_path_length(graph, a, b, "length") / 1000 for b in nodes] for a in nodes])
    assert all_km(router_on(real_data("roads/piedmont.graphml"), places)) == pytest.approx(expected, abs=1e-3)
    # Andorra la Vella to Pas de la Casa is 19 km as the crow flies, over a mountain pass.
    assert 24 < all_km(router_on(real_data("roads/andorra.osm.pbf"), [(1.521, 42.507), (1.733, 42.542)]))[0, 1] < 36
    with pytest.raises(InputError, match="no x and y"):
        router_on(real_data("roads/piedmont_no_crs.graphml"), places)


def test_a_german_case_from_one_osm_file_from_start_to_end(real_data, tmp_path):
    extract = real_data("roads/north-bayreuth.osm.gz")
    scenario = {
        "price_per_kg": 25,
        "sites": {"least_kg_per_day": 0},  # two villages buy far less than the preset's least plant makes
        "feedstock": {
            "kind": "wheat_straw",
            "file": extract,
            "where": {"landuse": "farmland"},
            "tonnes_per_hectare": 3,
            "supply_points": 8,
        },
        "roads": {"file": extract},
        "demand": {
            "file": extract,
            "where": {"place": "village"},
            "skip_empty": True,
            "people_per_km2": 1500,
            "min_people": 500,
            "merge_within_km": 1,
            "fleet_share": 0.25,
        },
    }
    result = solve(scenario)
    assert (result.status, result.centres["people"].sum()) == ("optimal", 3959 + 1085)
    assert result.sold_kg_per_day > 0
    assert result.feed_flows.count_coordinates().max() > 20
    assert any("no population" in note for note in result.notes)
    result.save(tmp_path)
    assert (
        check_design.audit(*(json.loads((tmp_path / f"{each}.json").read_text()) for each in ("problem", "design")))[2]
        == []
    )
    assert "OpenStreetMap contributors" in (tmp_path / "map.html").read_text()


def test_unreachable_places_are_named_with_what_they_stand_for(towns):
    with (towns.parent / "farms.csv").open("a") as farms, (towns.parent / "towns.csv").open("a") as people:
        farms.write("-99,42,4321\n")
        people.write("Faraway,77000,30,-99,38\n")
    result = solve(towns, {"feedstock.supply_points": 4})
    assert "No route joins the supply point rice_straw 4 (4,321 t/yr)." in result.notes
    assert "No route joins the centre Faraway (77,000 people)." in result.notes
    assert result.summary()["supply_tonnes_per_year"] == 354_321
    assert result.centres.set_index("centre").loc["Faraway", "off_road_km"] == pytest.approx(222, abs=1)
    assert not any("No route" in note for note in check(towns, {"roads.max_off_road_km": 300}).notes)


@pytest.fixture
def own_places():
    return {
        "feedstock.file": pd.DataFrame({"name": ["Barn", "Silo"], "tonnes": [9e4, 5e4], "lon": -100, "lat": 40}),
        "feedstock.cluster": False,
        "demand.file": pd.DataFrame(
            {"name": ["Port", "Mill"], "population": 100, "km2": np.pi, "kg": [9e3, 8e3], "lon": -99, "lat": 40}
        ),
        "demand.merge": False,
        "demand.kg_per_day_column": "kg",
        "roads.file": None,
    }


def test_own_supply_points_centres_and_distances_skip_those_stages(towns, own_places):
    table = pd.DataFrame(
        [("Barn", "West", 12), ("port", "West", 31), ("Port", "Mill", 5), ("Mill", "Port", 7)],
        columns=["From", "To", "KM"],
    )
    case = prepare(towns, own_places | {"distances.file": table, "distances.unlisted": "no_route"})
    assert [(centre.id, centre.kg_per_day) for centre in case.problem.demand[:2]] == [("Port", 9e3), ("Mill", 8e3)]
    # Each town has a radius of 1 km, which a pipe is spared only where it ends.
    assert case.geography.pipes.to_numpy().tolist() == [
        ["West", "Port", 30],
        ["West", "Port junction", 31],
        ["Port junction", "Port", 0],
        ["Port junction", "Mill", 4],
    ]
    assert solve(case, price=9).feed_flows[["supply_point", "site", "km"]].to_numpy().tolist() == [["Barn", "West", 12]]
    mixed = prepare(towns, own_places | {"distances.file": table}).geography
    assert list(mixed.feed_km[:, 0]) == pytest.approx([12, 1.25 * 8.539], abs=0.01)
    with pytest.raises(InputError, match=r"row 1: there is no place 'Brn'\. Did you mean 'Barn'"):
        prepare(towns, own_places | {"distances.file": table.replace("Barn", "Brn")})
