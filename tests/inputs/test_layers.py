"""Vector layers in every format and state of repair."""

import zipfile

import geopandas as gpd
import pandas as pd
import pytest
import shapely

from spatialh2 import InputError, check, prepare
from spatialh2.inputs.places.fields import read_fields
from spatialh2.inputs.record import Record
from spatialh2.scenario import Feedstock

SQUARE_KM = shapely.box(0, 100_000, 1000, 101_000)


def fields(*shapes, crs=3310, **columns):
    return gpd.GeoDataFrame(columns, geometry=list(shapes), crs=crs)


def read(source, **settings):
    record = Record("feedstock[0]", source)
    amount = {} if "amount_column" in settings else {"tonnes_per_hectare": 1}
    return read_fields(Feedstock(file=source, kind="rice_straw", **amount, **settings), record), " ".join(record.notes)


def hectares(source, **settings):
    return read(source, **settings)[0]["hectares"].sum()


@pytest.mark.parametrize("name", ["a.shp", "a.gpkg", "a.geojson", "a.parquet", "a.gdb"])
@pytest.mark.parametrize("crs", [4326, 2226, 3857], ids=["degrees", "feet", "mercator"])
def test_every_format_and_crs_gives_the_true_area_zipped_or_not(tmp_path, name, crs):
    (folder := tmp_path / "deep" / "er").mkdir(parents=True)
    frame = fields(shapely.force_3d(SQUARE_KM, 12), crop=["Rice"]).to_crs(crs)
    if name.endswith("parquet"):
        frame.to_parquet(folder / name)
    else:
        frame.to_file(folder / name, driver="OpenFileGDB" if name.endswith("gdb") else None)
        with zipfile.ZipFile(tmp_path / "my fields.zip", "w") as archive:
            archive.writestr("__MACOSX/._a.shp", "")
            for path in folder.rglob("*"):
                archive.write(path, path.relative_to(tmp_path))
        assert hectares(tmp_path / "my fields.zip") == pytest.approx(100, rel=1e-4)
    assert hectares(folder / name, where={"CROP": "rice "}) == pytest.approx(100, rel=1e-4)


def test_the_southern_hemisphere():
    frame, _ = read(fields(shapely.box(499_500, 6_200_000, 500_500, 6_201_000), crs=32755))
    assert frame["hectares"][0] == pytest.approx(100 / 0.9996**2, rel=1e-5)
    assert (round(frame["lon"][0]), round(frame["lat"][0])) == (147, -34)


def test_one_of_several_layers_must_be_chosen(tmp_path):
    for name in "fields_2023", "farms":
        fields(SQUARE_KM).to_file(tmp_path / "a.gpkg", layer=name)
    assert hectares(tmp_path / "a.gpkg", layer="Farms") == pytest.approx(100, rel=1e-5)
    with pytest.raises(InputError, match="Choose from 'fields_2023', 'farms'"):
        read(tmp_path / "a.gpkg")
    with pytest.raises(InputError, match="Did you mean 'fields_2023'"):
        read(tmp_path / "a.gpkg", layer="fields2023")


def test_faulty_polygons_are_mended_or_left_out_on_the_record():
    bow_tie = shapely.Polygon([(0, 0), (2000, 1000), (2000, 0), (0, 1000)])
    two_parts = shapely.MultiPolygon([shapely.box(x, 5000, x + 1000, 6000) for x in (0, 3000)])
    layer = fields(SQUARE_KM, bow_tie, None, shapely.Polygon(), two_parts, SQUARE_KM.reverse(), t=[1, 2, 4, 8, 16, 1])
    frame, notes = read(layer, amount_column="t")
    assert list(frame["hectares"]) == pytest.approx([100, 100, 200], rel=1e-5)
    for note in "rows 3, 4: no geometry (12 t/yr)", "repaired invalid polygons: row 2", "left out row 6: a repeat":
        assert note in notes
    assert hectares(layer, keep_repeats=True) == pytest.approx(500, rel=1e-5)
    assert read(layer.assign(t=range(1, 7)), amount_column="t")[0]["tonnes_per_year"].sum() == 1 + 2 + 5 + 6


def test_a_county_is_spread_evenly_and_keeps_its_tonnes():
    frame, _ = read(fields(shapely.box(0, 0, 60_000, 20_000), SQUARE_KM, t=[1200, 7]), amount_column="t", spread_km=5)
    county = frame[frame["row"] == 1]
    assert (len(county) >= 48, frame["tonnes_per_year"].sum()) == (True, pytest.approx(1207))
    assert list(county["tonnes_per_year"]) == pytest.approx(list(county["hectares"] / 100), rel=1e-4)
    with pytest.raises(InputError, match="over the limit"):
        read(fields(shapely.box(0, 0, 60_000, 20_000)), spread_km=0.001)


@pytest.mark.parametrize(
    ("lon", "lat", "message"),
    [
        (50, 11, "look swapped"),
        (11, -50, "latitude seems to have lost or gained a minus sign"),
        (120, -20, "wrong coordinate system"),
    ],
)
def test_layers_that_lie_far_apart_are_named(towns, lon, lat, message):
    here = pd.DataFrame({"lon": [11], "lat": [50], "tonnes": [5], "population": [9000], "km2": [2]})
    sources = {
        "feedstock.file": here,
        "demand.file": here,
        "roads.file": None,
        "sites.file": here.assign(lon=lon, lat=lat),
    }
    with pytest.raises(InputError, match=f"sites.* lies [0-9,]+ km from .*{message}"):
        prepare(towns, sources)


@pytest.mark.parametrize("name", ["a.gpkg", "a.zip", "a.shp", "a.geojson", "a.parquet", "a.xlsx", "a.osm.pbf"])
def test_a_damaged_file_is_named(tmp_path, name):
    (tmp_path / name).write_bytes(b"half a download")
    with pytest.raises(InputError, match=name):
        read(tmp_path / name, where={"landuse": "farmland"})


def test_a_zip_that_unpacks_too_large_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr("spatialh2.inputs.archives.MOST_UNPACKED_BYTES", 10**6)
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.geojson", " " * 2 * 10**6)
    with pytest.raises(InputError, match="unpacked size in bytes: 2,000,000 is over the limit"):
        read(tmp_path / "a.zip")


def test_real_field_files(real_data):
    landiq = real_data("fields/landiq_sample.geojson")
    rice, _ = read(landiq, where={"crop_2023": "Rice"})
    assert (len(rice), rice["hectares"].sum() / 0.404686) == (122, pytest.approx(6911, rel=0.01))
    assert len(read(landiq)[0]) == 3307 - 85
    countries = {"i15*": (-121, 38), "brp*": (5.5, 52), "Marker*": (10.5, 56), "RO_ny*": (27, 44)}
    for pattern, place in countries.items():
        frame, _ = read(real_data(f"fields/{pattern}"), keep_repeats=True)
        assert (len(frame), list(frame[["lon", "lat"]].mean())) == (100, pytest.approx(place, abs=2))


def test_check_says_what_was_read(towns):
    found = check(towns, {"sites.force": "East"})
    facts = {each["input"]: each for each in found.summary()["inputs"]}
    assert (facts["feedstock[0]"]["tonnes_per_year"], facts["demand"]["people"], facts["sites"]["rows"]) == (
        350_000,
        790_000,
        3,
    )
    assert (facts["roads"]["road_km"], facts["roads"]["network_pieces"]) == (pytest.approx(256.2, abs=0.1), 1)
    assert "790,000 people" in repr(found)
