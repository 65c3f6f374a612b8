"""Rasters of classes, amounts and people."""

import zipfile

import numpy as np
import pytest
import rasterio
import shapely
from pyproj import Geod, Transformer
from rasterio.transform import Affine
from readers import feed, people, written

from spatialh2 import InputError, prepare, solve

EQUAL_AREA = Affine(100, 0, 4_300_000, 0, -100, 3_000_000)  # cells of a hectare, in EPSG:3035
CLASSES = np.random.default_rng(0).choice(np.array([0, 1, 24, 26], np.uint8), (53, 47))
WHEAT = {"where": {"value": [24, 26]}, "tonnes_per_hectare": 2}
N_WHEAT = np.isin(CLASSES, [24, 26]).sum()


def raster(path, values, transform=EQUAL_AREA, crs="EPSG:3035", driver="GTiff", **profile):
    bands = np.array(values, ndmin=3)
    count, height, width = bands.shape
    profile |= {"count": count, "height": height, "width": width, "dtype": bands.dtype}
    with rasterio.open(path, "w", driver=driver, crs=crs, transform=transform, **profile) as file:
        file.write(bands)
    return path


def amounts(path, **settings):
    return feed(path, amount_column=None, **settings)


@pytest.mark.parametrize(("name", "driver"), [("a.tif", "GTiff"), ("a.img", "HFA"), ("a.asc", "AAIGrid")])
def test_classes_in_each_format_zipped_or_not(tmp_path, name, driver):
    (folder := tmp_path / "in!put").mkdir()
    raster(tmp_path / name, CLASSES, driver=driver)
    with zipfile.ZipFile(folder / "a.zip", "w") as archive:
        archive.writestr("readme.txt", "About")
        for file in list(tmp_path.glob("a.*")):
            archive.write(file, f"2021/{file.name}")
            file.rename(folder / file.name)
    before = set(folder.iterdir())
    for path in folder / name, folder / "a.zip":
        assert feed(path, **WHEAT).tonnes == pytest.approx(2 * N_WHEAT)
    assert set(folder.iterdir()) == before


def test_strips_and_coarser_blocks_keep_the_sum_and_the_centre_of_mass(tmp_path, monkeypatch):
    monkeypatch.setattr("spatialh2.inputs.rasters.cells._CELLS_PER_STRIP", 300)
    monkeypatch.setattr("spatialh2.inputs.places.grids._MOST_FIELD_BLOCKS", 10)
    values = np.random.default_rng(1).random(CLASSES.shape) * (CLASSES > 0)
    found = amounts(raster(tmp_path / "a.tif", values), tonnes_per_unit=3).frame
    assert (len(found) <= 10, found["tonnes_per_year"].sum()) == (True, pytest.approx(3 * values.sum()))
    xy = Transformer.from_crs(4326, 3035, always_xy=True).transform(found["lon"], found["lat"])
    rows, columns = np.indices(values.shape) + 0.5
    expected = EQUAL_AREA * (np.average(columns, weights=values), np.average(rows, weights=values))
    assert np.average(xy, axis=1, weights=found["tonnes_per_year"]) == pytest.approx(expected, abs=0.01)
    assert shapely.contains_xy(found.geometry, found["lon"], found["lat"]).all()


@pytest.mark.parametrize(
    ("crs", "transform"),
    [
        ("EPSG:4326", Affine(0.01, 0, 10, 0, -0.01, 62)),
        ("EPSG:4326", Affine(0.01, 0, 179.8, 0, 0.01, -17)),
        ("EPSG:3857", Affine(300, 0, 1e6, 0, -300, 8e6)),
        ("EPSG:2226", Affine(300, 40, 6.6e6, 40, -300, 2e6)),
        ("ESRI:54009", Affine(1000, 0, 2e5, 0, -1000, 6e6)),
    ],
    ids=["degrees", "south up and across 180", "mercator", "feet and turned", "mollweide"],
)
def test_areas_are_true_in_any_crs(tmp_path, crs, transform):
    edge = np.linspace(0, 40, 41)
    ring = transform * (
        np.r_[edge, edge * 0 + 40, 40 - edge, edge * 0],
        np.r_[edge * 0, edge, edge * 0 + 40, 40 - edge],
    )
    m2, _ = Geod(ellps="WGS84").polygon_area_perimeter(
        *Transformer.from_crs(crs, 4326, always_xy=True).transform(*ring)
    )
    path = raster(tmp_path / "a.tif", np.full((40, 40), 24, np.uint8), transform, crs)
    found = feed(path, **WHEAT)
    assert (found.hectares, found.frame["lon"].abs().max() <= 180) == (pytest.approx(abs(m2) / 1e4, rel=1e-6), True)
    assert "no cell has value = 26" in found.notes
    assert amounts(path, cell_values="per_km2").tonnes == pytest.approx(24 * abs(m2) / 1e6, rel=1e-6)


@pytest.mark.parametrize(
    ("hole", "no_data", "kind"),
    [(np.nan, None, "f4"), (-200, -200, "f4"), (-3.4028235e38, -3.40282e38, "f4"), (255, 255, "u1")],
)
def test_cells_without_data_count_for_nothing(tmp_path, hole, no_data, kind):
    found = people(raster(tmp_path / "a.tif", np.array([[5, hole], [0, 7]], kind), nodata=no_data))
    assert found.frame[["people", "land_km2"]].to_numpy() == pytest.approx(np.array([[5, 0.01], [7, 0.01]]))


def test_a_mask_a_scale_and_a_band(tmp_path):
    with rasterio.open(raster(tmp_path / "a.tif", np.array([[[1, 2]], [[10, 20]]], "i2")), "r+") as file:
        file.scales = (1, 0.5)
        file.descriptions = ("maize", "Wheat")
        file.write_mask(np.array([[False, True]]))
    assert (amounts(tmp_path / "a.tif", layer="wheat").tonnes, amounts(tmp_path / "a.tif", layer=1).tonnes) == (10, 2)
    with pytest.raises(InputError, match=r"layer to one of its bands. Choose from '1', 'maize'"):
        amounts(tmp_path / "a.tif")


def test_bounds_and_tiles(tmp_path):
    ones = np.ones((10, 10))
    for name, west in ("a", 10), ("b", 11):
        raster(tmp_path / f"{name}.tif", ones, Affine(0.1, 0, west, 0, -0.1, 51), "EPSG:4326")
    assert amounts(tmp_path / "a.tif", bounds=[10.2, 50.5, 10.6, 52]).tonnes == 20
    found = amounts(str(tmp_path / "*.tif"))
    assert (found.tonnes, found.notes) == (200, "")
    assert people(str(tmp_path / "*.tif")).frame["people"].sum() == 200
    copy = written(tmp_path / "c.tif", (tmp_path / "a.tif").read_bytes())
    assert "c.tif: it overlaps a.tif" in amounts([tmp_path / "a.tif", copy]).notes


def test_doubtful_rasters_are_refused(tmp_path):
    classes = raster(tmp_path / "classes.tif", CLASSES)
    negative = raster(tmp_path / "negative.tif", [[5.0, -9999]])
    band = f"<VRTRasterBand><SimpleSource><SourceFilename>{classes}</SourceFilename></SimpleSource></VRTRasterBand>"
    virtual = f'<VRTDataset rasterXSize="1" rasterYSize="1">{band}</VRTDataset>'
    for path, keys, message in [
        (classes, {"tonnes_per_hectare": 2}, "say which classes to read"),
        (classes, WHEAT | {"where": {"crop": 24}}, "say which classes to read"),
        (classes, WHEAT | {"where": {"value": 5}}, "no cell has value = 5 .* commonest values are"),
        (negative, {"amount_column": None}, "1 cells are negative, down to -9999"),
        (raster(tmp_path / "no crs.tif", CLASSES, crs=None), WHEAT, "has no coordinate system"),
        (written(tmp_path / "cut.tif", classes.read_bytes()[:1500]), WHEAT, "damaged, cut off"),
        (written(tmp_path / "virtual.tif", virtual), WHEAT, "not in the format that its name says"),
    ]:
        with pytest.raises(InputError, match=message):
            feed(path, **keys)
    assert amounts(negative, skip_empty=True).tonnes == 5


def test_a_scenario_of_rasters_alone(tmp_path):
    town = np.zeros((53, 47))
    town[:30, :30] = 400
    scenario = {
        "price_per_kg": 12,
        "feedstock": {
            "kind": "wheat_straw",
            "file": raster(tmp_path / "crops.tif", CLASSES),
            "supply_points": 3,
            **WHEAT,
            "tonnes_per_hectare": 200,
        },
        "demand": {"file": raster(tmp_path / "people.tif", town), "fleet_share": 0.5},
        "sites": {"count": 2},
    }
    case = prepare(scenario)
    assert case.geography.supply_points["tonnes_per_year"].sum() == pytest.approx(200 * N_WHEAT)
    assert case.geography.centres[["people", "land_km2"]].to_numpy() == pytest.approx(np.array([[360_000, 9]]))
    assert len(solve(case).plants) == 1


def test_real_rasters(real_data):
    wheat = feed(real_data("rasters/cdl_2021_clip.tif"), **WHEAT)
    assert wheat.hectares == pytest.approx(6114.69 + 3390.57, rel=1e-6)
    with pytest.raises(InputError, match="say which classes"):
        amounts(real_data("rasters/cdl_2021_clip.tif"))
    cells = people(real_data("rasters/ghs_pop_belgium.tif")).frame
    assert (len(cells), round(cells["people"].sum())) == (56_016, 20_602_096)
