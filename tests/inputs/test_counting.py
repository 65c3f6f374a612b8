"""Nothing is counted twice, and nothing is dropped unseen."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from readers import feed, layer, people, points, square_km, written

from spatialh2 import InputError, check, prepare, resource
from spatialh2.inputs.places import fields

QUARTERS = [square_km(x, y, 5) for x in (0, 5) for y in (0, 5)]


@settings(max_examples=15)
@given(st.lists(st.tuples(*[st.integers(0, 5)] * 2, *[st.integers(1, 4)] * 2), min_size=1, max_size=6))
def test_overlapping_fields_bear_on_each_hectare_once(rectangles):
    cells = {
        (x + right, y + up) for x, y, width, height in rectangles for right in range(width) for up in range(height)
    }
    found = feed(layer(square_km(*each) for each in rectangles), tonnes_per_hectare=2)
    assert found.tonnes == pytest.approx(200 * len(cells), rel=1e-3)
    drawn_km2 = sum(width * height for *_, width, height in rectangles)
    assert found.record.facts["amount_repeated"] == pytest.approx(200 * (drawn_km2 - len(cells)), rel=1e-3, abs=1e-6)


def test_fields_across_180_degrees_overlap_nothing_else():
    shapes = [shapely.box(x, 6_000_000, x + 10_000, 6_010_000) for x in (3_330_000, 3_340_000, 3_350_000)]
    found = feed(layer(shapes, crs=3832), tonnes_per_hectare=1)
    assert (found.frame["lon"].abs().min() > 179, found.record.facts["amount_repeated"]) == (True, 0)


@pytest.mark.parametrize(
    ("whole", "parts", "tonnes", "note"),
    [
        (100, [10, 20, 30, 40], 100, "left out row 1: a total of the regions nested in it (100 t/yr)"),
        (100, [10, 20, 30, 0], 100, "row 1: the regions nested in it do not add up to it, so it keeps the rest (40"),
        (100, [5, 0, 0, 0], 105, "rows 1, 2: the polygons overlap, and all are counted (105 t/yr)"),
        (99, [10, 20, 30, 40], 100, "left out row 1: a total"),
        (10, [10, 20, 30, 40], 110, "the polygons overlap"),
    ],
)
def test_a_region_and_its_parts(whole, parts, tonnes, note):
    regions = layer([square_km(0, 0, 10), *QUARTERS], t=[whole, *parts])
    found = feed(regions)
    assert (found.tonnes, note in found.notes) == (pytest.approx(tonnes), True)
    assert people(regions, population_column="t").frame["people"].sum() == pytest.approx(tonnes)
    assert feed(regions, keep_repeats=True).tonnes == whole + sum(parts)


@pytest.mark.parametrize(
    ("columns", "tonnes", "note"),
    [
        ({"county": list("AABC"), "t": [70, 70, 70, 30]}, 170, "left out row 2: a part that repeats the same county"),
        ({"GEN": list("AABC"), "t": [70, 70, 70, 30]}, 170, "a part that repeats the same GEN"),
        ({"name": list("AAAA"), "t": [7012] * 4}, 7012, "left out rows 2, 3, 4"),
        ({"county": list("AABC"), "t": [70, 60, 70, 30]}, 230, ""),
        ({"crop_name": list("AABC"), "t": [70, 70, 70, 30]}, 240, ""),
        ({"name": list("AAAA"), "t": [70] * 4}, 280, "If they are parts of one, dissolve them"),
    ],
)
def test_parts_that_each_carry_the_whole_amount(columns, tonnes, note):
    found = feed(layer(QUARTERS, **columns))
    assert (found.tonnes, found.hectares) == (tonnes, pytest.approx(10_000, rel=1e-4))
    assert note in found.notes if note else not found.notes


def test_unnamed_neighbours_with_one_exact_amount_get_a_note():
    found = feed(layer([square_km(0, 0, 1), square_km(5, 0, 2), square_km(9, 0, 3)], t=[51_234, 51_234, 900]))
    assert "row 2: the same t as the polygon before, and counted again (51,234 t/yr)" in found.notes


YEARS = points(Year=[2021, 2021, 2022, 2022], t=[1, 2, 4, 8], lon=[10, 11, 10, 11])


@pytest.mark.parametrize(
    ("table", "keys", "tonnes", "note"),
    [
        (YEARS, {}, 12, "left out rows 1, 2: a repeat of a place from an earlier year (3 t/yr)"),
        (YEARS[:3], {}, 6, "left out row 1"),
        (YEARS, {"where": {"year": [2021, 2022]}}, 15, ""),
        (YEARS, {"keep_repeats": True}, 15, "both are counted. They differ in 'Year'"),
        (YEARS.rename(columns={"Year": "item"}), {}, 15, "They differ in 'item'"),
        (points(name=list("ABA"), t=[1, 2, 1], lon=[10, 11, 10]), {}, 3, "left out row 3: a repeat of an earlier row"),
        (points(t=[1, 2, 1], lon=[10, 11, 10]), {}, 4, "row 3: a repeat of the place of an earlier row, and both"),
        (points(t=[1, 2, 1, 2], lon=[10, 11, 10, 11]), {}, 3, "left out rows 3, 4"),
    ],
)
def test_rows_at_one_point(table, keys, tonnes, note):
    found = feed(table, **keys)
    assert found.tonnes == tonnes
    assert note in found.notes if note else not found.notes


@pytest.mark.parametrize(
    ("rows", "tonnes"),
    [
        ({"Aisne": 310, "Nord": 220, "Somme": 390, "Oise": 280}, 1200),
        ({"Aisne": 100, "Somme": 100, "Oise": 100, "Nord": 100}, 400),
        ({"Total Donges": 30, "Esso": 40, "Total": 50, "Shell": 60}, 180),
        ({"a": 310, "b": 220, "c": 391, "Somme": 920}, 921),
        ({"a": 1, "b": 2, "Subtotal": 3, "c": 10, "d": 20, "Total south": 30, "e": 7, "sum": 7, "Total": 40}, 40),
        ({"Total north": 3, "a": 1, "b": 2, "Total south": 30, "c": 10, "d": 20}, 33),
    ],
)
def test_a_row_with_a_position_is_a_total_only_if_it_adds_up(rows, tonnes):
    assert feed(points(name=list(rows), t=list(rows.values()))).tonnes == tonnes


def test_totals_of_a_category_and_one_that_does_not_add_up():
    by_sex = points(sex=["total", "m", "f"] * 2, population=[9, 4, 5, 20, 9, 11], lon=[10] * 3 + [11] * 3)
    assert people(by_sex, people_per_km2=1).frame["people"].sum() == 29
    found = feed(points(name=["a", "b", "c", "Total"], t=[10, 20, 30, 65]))
    assert (found.tonnes, "kept row 4: it reads like a total" in found.notes) == (125, True)


def test_stray_rows_are_named_together(towns):
    farms = pd.DataFrame({"tonnes": [5, 6, 7, 8], "lon": [-99.5, -99.4, 0, 99.3], "lat": [40, 40, 0, 40]})
    with pytest.raises(InputError) as refusal:
        prepare(towns, {"feedstock.file": farms})
    at_origin, without_sign = refusal.value.faults
    assert "row 3: the position (0, 0)" in at_origin
    assert "row 4" in without_sign
    assert "longitude seems to have lost or gained a minus sign" in without_sign

    overseas = farms.assign(lon=[-99.5, -99.4, 0, -157], lat=[40, 40, 0, 21])
    geography = prepare(towns, {"feedstock.file": overseas, "feedstock.skip_empty": True}).geography
    notes = " ".join(geography.notes)
    assert "left out row 3: no position but (0, 0) (7 t/yr)" in notes
    assert "km or more from the other places, and kept" in notes
    within = {"feedstock.file": overseas, "feedstock.skip_empty": True, "feedstock.bounds": [-125, 25, -66, 50]}
    assert prepare(towns, within).geography.fields["tonnes_per_year"].sum() == 11


def test_a_long_supply_chain_can_be_allowed(towns):
    far = {"feedstock.file": pd.DataFrame({"tonnes": [5], "lon": [-122], "lat": [38]}), "roads.file": None}
    with pytest.raises(InputError, match="raise max_apart_km"):
        prepare(towns, far)
    assert prepare(towns, far | {"max_apart_km": 2500}).geography.feed_km.min() > 1500


def feature(lon, kind="Feature"):
    return {
        "type": kind,
        "properties": {"t": 1, "geometry": "flat"},
        "geometry": {"type": "Point", "coordinates": [lon, 50]},
    }


@pytest.mark.parametrize(
    ("more", "note"),
    [
        ({}, ""),
        ({"numberMatched": 2}, ""),
        ({"properties": {"exceededTransferLimit": True}}, "this download is partial: the server stopped at its limit"),
        ({"totalFeatures": 5000}, "it holds 2 of the 5,000 features"),
        ({"links": [{"rel": "next"}]}, "partial"),
        ({"features": [feature(9, "FEATURE"), feature(10), feature(11)]}, "left out 1 of its 3 features"),
    ],
)
def test_geojson_that_holds_less_than_it_should(tmp_path, more, note):
    document = {"type": "FeatureCollection", "features": [feature(10), feature(11)]} | more
    found = feed(written(tmp_path / "a.geojson", json.dumps(document)))
    assert found.tonnes == 2
    assert note in found.notes if note else not found.notes


def test_check_does_not_call_a_partial_download_ready(towns):
    farm = {"type": "Feature", "properties": {"tonnes": 5}, "geometry": {"type": "Point", "coordinates": [-99.5, 40]}}
    page = {"type": "FeatureCollection", "features": [farm], "exceededTransferLimit": True}
    found = check(towns, {"feedstock.file": written(towns.parent / "a.geojson", json.dumps(page))})
    assert "Can be solved, but the rest of a.geojson was not downloaded" in repr(found)


@pytest.mark.parametrize("part", [".shp", ".dbf"])
def test_a_shapefile_that_is_cut_off_is_refused(tmp_path, part):
    layer(QUARTERS, t=[1, 2, 3, 4]).to_file(tmp_path / "a.shp")
    written(tmp_path / f"a{part}", (tmp_path / f"a{part}").read_bytes()[:-30])
    with pytest.raises(InputError, match="cut off"):
        feed(tmp_path / "a.shp")


def test_a_table_that_is_cut_off_gets_a_note(tmp_path):
    found = feed(written(tmp_path / "a.csv", "lon,lat,t,name\n10,50,1200,a\n11,50,13"))
    assert "ends in the middle of row 3" in found.notes


def test_farmland_that_the_extract_cuts_is_named(tmp_path):
    nodes = "".join(
        f'<node id="{n}" lon="{x}" lat="{y}"/>' for n, x, y in [(1, 10, 50), (2, 10.01, 50), (3, 10, 50.01)]
    )
    ways = ""
    for number, refs in (7, [1, 2, 3, 1]), (8, [1, 2, 9, 1]):
        ways += (
            f'<way id="{number}">' + "".join(f'<nd ref="{n}"/>' for n in refs) + '<tag k="landuse" v="farmland"/></way>'
        )
    remark = "<remark> runtime error: Query timed out </remark>"
    path = written(tmp_path / "a.osm", f'<osm version="0.6">{nodes}{ways}{remark}</osm>')
    notes = feed(path, tonnes_per_hectare=1, where={"landuse": "farmland"}).notes
    assert "left out OSM id 8: no geometry" in notes
    assert "this download is partial" in notes


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (lambda table: replace(table, frame=table.frame[1:]), "3 rows were read, but 2 are accounted for"),
        (lambda table: table.with_column("t", np.array([1, 2, 5])), "amounts sum to 7, but 8 is accounted for"),
    ],
)
def test_a_step_that_loses_a_row_or_changes_an_amount_cannot_be_silent(monkeypatch, fault, message):
    monkeypatch.setattr(fields, "without_repeats", lambda table, *_: fault(table))
    with pytest.raises(InputError, match=message):
        feed(points(t=[1, 2, 4]))


def test_waste_streams_heed_where_and_skip_empty():
    streams = pd.DataFrame(
        {"stream": list("abc"), "route": "biogas", "tonnes_per_year": [5, "NA", 7], "gj_per_tonne": 4}
    )
    found = resource(streams, {"streams.where": {"stream": ["a", "b"]}, "streams.skip_empty": True})
    assert list(found.streams["stream"]) == ["a"]
