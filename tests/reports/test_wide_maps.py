"""Maps of a whole country: across 180 degrees, with regions overseas, and with more names than there is room for."""

import base64
import io
from itertools import combinations

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from matplotlib.image import imread

from spatialh2 import check, solve
from spatialh2.geography.backdrop import backdrop
from spatialh2.postprocess.antimeridian import cut_at_180
from spatialh2.reports.maps.places import short_name
from spatialh2.reports.maps.web_data import map_data
from spatialh2.reports.result_files import write_layers


def scenario(fields, towns, **more):
    feedstock = {"kind": "wheat_straw", "file": fields, "amount_column": "t", "cluster": False}
    demand = {"file": towns, "fleet_share": 0.25, "people_per_km2": 5000}
    return {"price_per_kg": 15, "feedstock": [feedstock], "demand": demand, **more}


@pytest.mark.parametrize(
    ("given", "cut"),
    [
        ("LINESTRING (179 0, -177 4)", "MULTILINESTRING ((179 0, 180 1), (-180 1, -177 4))"),
        (
            "LINESTRING (-179 0, 179 2, 181 4)",
            "MULTILINESTRING ((-179 0, -180 1), (180 1, 179 2, 180 3), (-180 3, -179 4))",
        ),
        ("LINESTRING (180 0, -179 1)", "LINESTRING (-180 0, -179 1)"),
        ("LINESTRING (267 0, -93.5 1)", "LINESTRING (-93 0, -93.5 1)"),
        ("POINT (267 40)", "POINT (-93 40)"),
        (
            "POLYGON ((179 0, -178 0, -178 3, 179 3, 179 0), (-179.5 1, -179 1, -179 2, -179.5 1))",
            "MULTIPOLYGON (((179 0, 180 0, 180 3, 179 3, 179 0)), "
            "((-180 0, -178 0, -178 3, -180 3, -180 0), (-179.5 1, -179 1, -179 2, -179.5 1)))",
        ),
        ("POLYGON ((-180 -90, 180 -90, 180 -70, 0 -60, -180 -70, -180 -90))", None),
        ("MULTIPOINT (179 0, -179 0)", None),
        ("LINESTRING EMPTY", None),
    ],
)
def test_shapes_are_cut_at_180_degrees(given, cut):
    [shape] = cut_at_180([shapely.from_wkt(given)])
    assert shape.normalize() == shapely.from_wkt(cut or given).normalize()


def test_an_island_across_180_degrees_is_exported_cut_and_drawn_whole(tmp_path):
    field = gpd.GeoSeries([shapely.box(-5e3, -5e3, 5e3, 5e3)], crs="+proj=laea +lon_0=180 +lat_0=-16.5 +datum=WGS84")
    towns = pd.DataFrame({"name": ["West", "East"], "population": 200_000, "lon": [179.4, -179.7], "lat": -16.5})
    sites = pd.DataFrame({"name": ["Mill"], "lon": [179.9], "lat": [-16.5]})
    result = solve(scenario(gpd.GeoDataFrame({"t": [3e5]}, geometry=field), towns, sites={"file": sites}), gap=0.05)
    write_layers(result.tables(), path := tmp_path / "network.gpkg")
    deliveries = gpd.read_file(path, layer="deliveries")
    assert set(deliveries.geom_type) == {"MultiLineString"}
    assert 0.3 < deliveries.set_index("end").geometry["East"].length < 0.41
    parts = gpd.read_file(path, layer="fields").explode()
    assert list(parts.to_crs(field.crs).area) == pytest.approx([50e6, 50e6], rel=1e-3)

    data = map_data([result._data])
    (_, west), (_, east) = data["bounds"]
    assert east - west == pytest.approx(0.9)
    [layout] = data["layouts"]
    assert sorted(centre["at"][1] for centre in layout["centres"]) == pytest.approx([west, east])
    for stretch in sum(layout["routes"], layout["feed"]):
        assert np.cumsum(stretch["path"][1::2]) / 1e5 == pytest.approx((west + east) / 2, abs=0.451)
    [picture] = data["shading"]["pictures"]
    assert west < picture["bounds"][0][1] < picture["bounds"][1][1] < east
    assert data["shading"]["ticks"] == [(0.5, "3,000")]


def test_the_basemap_holds_both_sides_of_180_degrees_and_nothing_far_off():
    islands = shapely.box([179.0, -179.9, 0.0], -17, [179.9, -179.0, 1.0], -16)
    kept = backdrop(np.array([[179.5, -16.5], [-179.5, -16.5]]), np.array([], object), islands)
    assert sorted(kept.bounds["minx"]) == [-179.9, 179]


@pytest.fixture(scope="module")
def country():
    """Four counties, of which one bears nothing, 150 towns with long names, and a small island far to the south."""
    counties = shapely.box([0, 3, 0, 3, 55], [45, 45, 48, 48, -21], [3, 6, 3, 6, 55.3], [48, 48, 51, 51, -20.7])
    fields = gpd.GeoDataFrame({"t": [7e6, 7e5, 7e4, 0, 1e4]}, geometry=counties, crs=4326)
    lon, lat = np.random.default_rng(0).uniform([0, 45], [6, 51], (150, 2)).T
    names = [f"$x_{number}$ <b>Saint\nRemy</b> en Bouzemont Saint Genest et Isson" for number in range(150)]
    towns = pd.DataFrame({"name": [*names, "Port"], "population": 90_000, "lon": [*lon, 55.1], "lat": [*lat, -20.8]})
    return check(scenario(fields, towns, sites={"count": 2}, delivery={"modes": ["gas_truck"]}))


def test_a_region_overseas_is_named_and_shaded_but_does_not_shrink_the_web_map(country):
    data = map_data([country._nothing_built], solved=False)
    assert np.array(data["bounds"]) == pytest.approx(np.array([[45, 0], [51, 6]]), abs=0.2)
    assert [outlier["name"] for outlier in data["outliers"]] == ["Port"]
    mainland, island = data["shading"]["pictures"]
    assert island["bounds"][0][0] < -21 < -20.7 < island["bounds"][1][0]
    picture = imread(io.BytesIO(base64.b64decode(mainland["url"].partition(",")[2])))
    height, width, _ = picture.shape
    quarters = [(0.25, 0.75), (0.75, 0.75), (0.25, 0.25), (0.75, 0.25)]
    *bearing, bare = (picture[int(y * height), int(x * width)] for x, y in quarters)
    assert sum(bearing[0]) < sum(bearing[1]) <= sum(bearing[2])
    assert (bearing[2][3], bare[3]) == (1, 0)


@pytest.mark.parametrize(
    ("name", "with_room", "in_a_crowd"),
    [
        ("Site near Milan (KS)", "Site near Milan (KS)", "Milan"),
        ("Site 13 km south-east of Muncie (IN)", "Near Muncie", "Muncie"),
        ("Site B (north)", "Site B (north)", "Site B (north)"),
    ],
)
def test_a_proposed_site_keeps_its_town_when_its_name_is_shortened(name, with_room, in_a_crowd):
    assert (short_name(name), short_name(name, is_crowded=True)) == (with_room, in_a_crowd)


def test_names_on_a_still_map_are_short_plain_and_clear_of_each_other(country):
    figure = country.charts()["inputs"]
    axes = figure.axes[0]
    assert np.ptp(axes.get_ylim()) < 900
    assert "Beyond the frame: the places around Port." in axes.get_xlabel()
    names = [text for text in axes.texts if "Saint" in text.get_text()]
    assert len(names) > 5
    for name in names:
        assert (" <b>Saint Remy</b>" in name.get_text(), len(name.get_text()) <= 28) == (True, True)
        assert not name.get_parse_math()
    assert not any(a.get_window_extent().overlaps(b.get_window_extent()) for a, b in combinations(axes.texts, 2))
