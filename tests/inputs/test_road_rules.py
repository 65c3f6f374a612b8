"""One set of rules for every source of roads, and the lengths that they state."""

import json
import re

import geopandas as gpd
import networkx as nx
import numpy as np
import pyogrio
import pytest
import shapely
from road_squares import (
    BACKWARD,
    CLOSED,
    FORWARD,
    NODES,
    OPEN,
    ROUND,
    SIDE_KM,
    TAGGED_SIDES,
    osm_elements,
    sides_driven,
    write_osm,
)

from spatialh2 import InputError
from spatialh2.inputs.record import Record, left_out_table
from spatialh2.inputs.roads.reading import read_roads
from spatialh2.inputs.roads.tags import judge_way
from spatialh2.scenario import Roads

SIDE = shapely.LineString([NODES[node] for node in (1, 5, 2)])
WAY_ROUND = shapely.LineString([NODES[node] for node in ROUND])
PRIMARY = {"highway": "primary"}


def read(source, **settings):
    record = Record("roads")
    return read_roads(Roads(file=source, **settings), record), record


def driven(source, **settings):
    return sides_driven(read(source, **settings)[0])


def square_layer(side, way_round):
    return gpd.GeoDataFrame([side, way_round], geometry=[SIDE, WAY_ROUND], crs=4326)


def square_graph(side, kind=nx.MultiGraph):
    graph = kind(crs="EPSG:4326")
    graph.add_nodes_from((node, {"x": x, "y": y}) for node, (x, y) in reversed(NODES.items()))
    nx.add_path(graph, ROUND, **PRIMARY)
    nx.add_path(graph, ROUND[::-1], **PRIMARY)
    for start, end in (1, 5), (5, 2):
        graph.add_edge(start, end, **side, **{"from": start})
    return graph


@pytest.fixture(scope="module")
def gdal_lines(tmp_path_factory):
    """GDAL's layer of every tagged side, and last of the way round. It is slow to start, so it reads them in one go."""
    nodes, (_, way_round) = osm_elements(PRIMARY)
    ways = [*(osm_elements(tags)[1][0] for tags, _ in TAGGED_SIDES), way_round]
    ways = [re.sub(r'way id="\d+"', f'way id="{number}"', way) for number, way in enumerate(ways, 1)]
    return pyogrio.read_dataframe(write_osm(tmp_path_factory.mktemp("gdal") / "a.osm", nodes, ways), layer="lines")


@pytest.mark.parametrize(("tags", "sides"), TAGGED_SIDES, ids=str)
def test_every_source_gives_the_same_way(tmp_path, gdal_lines, tags, sides):
    path = write_osm(tmp_path / "a.osm", *osm_elements(tags))
    sources = {
        "file": path,
        "GDAL's layer": gdal_lines.iloc[[TAGGED_SIDES.index((tags, sides)), -1]],
        "columns": square_layer(tags, PRIMARY),
        "graph": square_graph(tags),
    }
    assert {name: driven(source) for name, source in sources.items()} == dict.fromkeys(sources, sides)


@pytest.mark.parametrize(
    ("key", "closed", "still_open"),
    [
        ("maxweight", ["7.5", "3,5", "7.5 t", "8 st", "6000 lbs", "16,000 lb", "3500 kg", "7 lt"], ["7.6", "9 st"]),
        ("maxweight", ["3.500 kg", "40;3.5"], ["17,000 lbs", "12000 kg", "none", "0"]),
        ("maxheight", ["2.4", "3,9 m", "12'", "13 ft", "12 ft 6 in", "350 cm"], ["4", "13'6\"", "14 ft", "default"]),
        ("maxwidth", ["2", "6'6\""], ["2.55"]),
    ],
)
def test_limits_are_read_in_their_units(key, closed, still_open):
    verdicts = {limit: judge_way({key: limit}) for limit in closed + still_open}
    assert [limit for limit, verdict in verdicts.items() if verdict.closed_as] == closed
    assert not any(verdict.unread for verdict in verdicts.values())


def test_one_weight_closes_a_road_in_every_unit_or_in_none():
    kg_per_unit = {"t": 1000, "kg": 1, "lbs": 0.45359237, "st": 907.18474, "lt": 1016.0469}
    for kg in np.random.default_rng(0).uniform(1000, 20_000, 200):
        for unit, unit_kg in kg_per_unit.items():
            assert bool(judge_way({"maxweight": f"{kg / unit_kg:.4f} {unit}"}).closed_as) == (kg <= 7500)


@pytest.mark.parametrize(
    ("tags", "sides"),
    [
        ({"barrier": "bollard"}, CLOSED),
        ({"barrier": "bollard", "hgv": "yes"}, OPEN),
        ({"barrier": "gate"}, OPEN),
        ({"barrier": "gate", "access": "private"}, CLOSED),
        ({"barrier": "height_restrictor", "maxheight": "2.1"}, CLOSED),
    ],
    ids=str,
)
def test_barriers(tmp_path, tags, sides):
    graph = square_graph(PRIMARY)
    graph.nodes[5].update(tags)
    layer = gpd.GeoDataFrame([PRIMARY, PRIMARY, tags], geometry=[SIDE, WAY_ROUND, shapely.Point(NODES[5])], crs=4326)
    path = write_osm(tmp_path / "a.osm", *osm_elements(PRIMARY, tags))
    assert [driven(source) for source in (path, graph, layer)] == [sides] * 3


@pytest.mark.parametrize("seed", range(6))
def test_an_osm_file_may_be_in_any_order_and_have_negative_ids(tmp_path, seed):
    nodes, ways = osm_elements(PRIMARY, middle_id=-4 if seed % 2 else 2**33)
    roads, record = read(write_osm(tmp_path / "a.osm", np.random.default_rng(seed).permutation(nodes + ways)))
    assert (sides_driven(roads), record.notes) == (OPEN, [])


def test_a_way_is_cut_where_its_node_is_missing_unless_it_holds_the_position_itself(tmp_path):
    nodes, ways = osm_elements(PRIMARY)
    roads, record = read(write_osm(tmp_path / "a.osm", nodes[:4], ways))
    assert (sides_driven(roads), "1 road nodes lie outside" in record.notes[0]) == (CLOSED, True)
    for node, (lon, lat) in NODES.items():
        ways = [way.replace(f'ref="{node}"', f'ref="{node}" lon="{lon}" lat="{lat}"') for way in ways]
    assert driven(write_osm(tmp_path / "b.osm", ways)) == OPEN


def test_where_holds_for_every_source(tmp_path):
    side = {"highway": "secondary"}
    nx.write_graphml(square_graph(side, nx.MultiDiGraph), tmp_path / "a.graphml")
    path = write_osm(tmp_path / "a.osm", *osm_elements(side))
    for source in path, tmp_path / "a.graphml", square_graph(side), square_layer(side, PRIMARY):
        assert driven(source, where={"highway": "Primary"}) == CLOSED
        with pytest.raises(InputError, match="highway = 'primry'"):
            read(source, where={"highway": "primry"})


def test_bounds_hold_for_every_source(tmp_path):
    path = write_osm(tmp_path / "a.osm", *osm_elements(PRIMARY))
    for source in path, square_graph(PRIMARY), square_layer(PRIMARY, PRIMARY):
        roads, _ = read(source, bounds=(1.02, -0.01, 1.08, 0.01))
        assert roads.length_km.sum() == pytest.approx(SIDE_KM, rel=1e-4)


def test_an_osmnx_edge_with_no_class_is_no_road_but_a_users_own_is():
    assert [driven(square_graph(side)) for side in ({"osmid": 7}, {})] == [CLOSED, OPEN]


@pytest.mark.parametrize(
    ("side", "way_round", "sides"),
    [
        ({"ONEWAY": "Y"}, {"ONEWAY": "N"}, FORWARD),
        ({"One_Way": "TF"}, {}, BACKWARD),
        ({"DIR_TRAVEL": "F"}, {"DIR_TRAVEL": "B"}, FORWARD),
        ({"MAX_WEIGHT": 3.5}, {"MAX_WEIGHT": 0}, CLOSED),
        ({"HIGHWAY": "US 50", "ACCESS": "No", "CLASS": "Local"}, {"HIGHWAY": "I 5", "CLASS": "Primary"}, OPEN),
        ({"class": "footway"}, {"class": "primary"}, CLOSED),
        ({"fclass": "track_grade2", "oneway": "B"}, {"fclass": "primary", "oneway": "B"}, CLOSED),
        ({"fclass": "motorway", "oneway": "T"}, {"fclass": "motorway", "oneway": "B"}, BACKWARD),
        (PRIMARY | {"motor_vehi": "no"}, PRIMARY, CLOSED),
    ],
    ids=str,
)
def test_the_columns_of_agencies_and_shapefiles(side, way_round, sides):
    assert driven(square_layer(side, way_round)) == sides


def test_unknown_values_are_named_and_what_is_left_out_is_summed_up():
    _, record = read(square_layer({"ONEWAY": "Q", "maxweight": "3500"}, {}))
    assert "oneway=q (1 row), maxweight=3500 (1 row)" in record.notes[0]

    paths = gpd.GeoDataFrame({"highway": ["primary"] + ["path"] * 500}, geometry=[WAY_ROUND] + [SIDE] * 500, crs=4326)
    _, record = read(paths)
    [row] = left_out_table(record.left_out).itertuples()
    assert (row.item, row.amount, row.unit) == ("500 rows", pytest.approx(500 * SIDE_KM, rel=1e-4), "km")
    assert record.facts["rows_used"] == 1


def denied(between=None, **when):
    return {"access_type": "denied", "when": when or None, "between": between}


def allowed(**when):
    return denied(**when) | {"access_type": "allowed"}


def over(dimension, value, unit):
    return [{"dimension": dimension, "comparison": "greater_than", "value": value, "unit": unit}]


@pytest.mark.parametrize(
    ("side", "sides"),
    [
        ({"class": "motorway"}, OPEN),
        ({"class": "footway"}, CLOSED),
        ({"subtype": "rail", "class": "unknown"}, CLOSED),
        ({"subtype": "water", "class": None}, OPEN),
        ([denied(heading="backward"), allowed(using=["at_destination"])], FORWARD),
        ([denied(heading="backward", mode=["bicycle"]), denied(during="Su")], OPEN),
        ([denied(), allowed(mode=["hgv"])], OPEN),
        ([allowed(recognized=["as_private"])], CLOSED),
        ([denied(vehicle=over("weight", 6000.0, "lb"))], CLOSED),
        ([denied(vehicle=over("height", 14.0, "ft"))], OPEN),
        ([denied([0.2, 0.4], mode=["hgv"])], CLOSED),
    ],
    ids=str,
)
def test_overture_as_parquet_and_as_text(tmp_path, side, sides):
    plain = {"subtype": "road", "class": "primary", "access_restrictions": None}
    layer = square_layer(plain | (side if isinstance(side, dict) else {"access_restrictions": side}), plain)
    if isinstance(side, list):
        for rule in side:
            rule["when"] = rule["when"] or {"heading": None}  # Parquet cannot hold a record with no fields
    layer.to_parquet(tmp_path / "a.parquet")
    as_text = layer.assign(access_restrictions=[json.dumps(rules) for rules in layer["access_restrictions"]])
    assert [driven(tmp_path / "a.parquet"), driven(as_text)] == [sides, sides]


def test_an_overture_rule_closes_only_its_own_stretch():
    segment = {"subtype": "road", "class": "primary", "access_restrictions": [denied([0.5, 1])]}
    roads, _ = read(gpd.GeoDataFrame([segment], geometry=[SIDE], crs=4326))
    assert shapely.get_coordinates(roads.lines).tolist() == [[1, 0], [1.05, 0]]


@pytest.mark.parametrize(("unit", "km_per_unit"), [("metres", 0.001), ("miles", 1.609344), ("feet", 0.0003048)])
def test_lengths_in_another_unit_are_found_out(unit, km_per_unit):
    layer = square_layer({"long": 12 / km_per_unit}, {"long": 35 / km_per_unit})
    roads, record = read(layer, length_km_column="long")
    assert (roads.length_km.tolist(), f"read as {unit}" in record.notes[0]) == (pytest.approx([12, 35]), True)
    roads, record = read(layer, length_km_column="long", km_per_unit=km_per_unit)
    assert (roads.length_km.tolist(), record.notes) == (pytest.approx([12, 35]), [])


def test_lengths_that_fit_no_unit_are_refused_or_noted():
    in_degrees = square_layer({"long": 0.1}, {"long": 0.3})
    with pytest.raises(InputError, match=r"0\.009 times the drawn ones\. Set roads\.km_per_unit"):
        read(in_degrees, length_km_column="long")
    assert "used as stated" in read(in_degrees, length_km_column="long", km_per_unit=1)[1].notes[0]

    one_wrong = gpd.GeoDataFrame({"km": [11.2, 0, 11.3]}, geometry=[SIDE] * 3, crs=4326)
    assert "row 2: 'km' is under half the drawn length" in read(one_wrong, length_km_column="km")[1].notes[0]


def test_a_graph_may_state_its_lengths_in_km():
    graph = nx.MultiGraph([(1, 2, {"length": 12, "miles": 10})], crs="EPSG:4326")
    nx.set_node_attributes(graph, {node: {"x": x, "y": y} for node, (x, y) in NODES.items()})
    assert read(graph)[0].length_km.tolist() == [12]
    assert read(graph, length_km_column="miles", km_per_unit=1.6)[0].length_km.tolist() == [16]
