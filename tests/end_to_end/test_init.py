"""`init`, judged by what its scenario reads: the tonnes and people are worked out by hand."""

import json
import tomllib
import zipfile
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from hypothesis import given
from hypothesis import strategies as st
from towns import TABLES, write_towns

import spatialh2
from spatialh2.drafting.crops import crop_named
from spatialh2.drafting.entries import Section, guessed, offered
from spatialh2.drafting.toml_text import toml_text

BAD_INPUT = 2
EQUAL_AREA = "EPSG:5070"
X, Y = -300_000, 1_890_000  # in metres, near the three towns


@pytest.fixture(autouse=True)
def _in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("towns.csv").write_text(TABLES["towns.csv"])


def squares(side_m, count, **columns):
    shapes = [shapely.box(X + 2 * n * side_m, Y, X + (2 * n + 1) * side_m, Y + side_m) for n in range(count)]
    return gpd.GeoDataFrame(columns, geometry=shapes, crs=EQUAL_AREA)


def write(name, text):
    Path(name).write_text(text, "utf-8")
    return name


def write_raster(name, *bands, cell_m=100):
    profile = {"count": len(bands), "height": bands[0].shape[0], "width": bands[0].shape[1], "dtype": bands[0].dtype}
    transform = rasterio.Affine(cell_m, 0, X, 0, -cell_m, Y)
    with rasterio.open(name, "w", driver="GTiff", crs=EQUAL_AREA, transform=transform, **profile) as raster:
        raster.write(np.array(bands))
    return name


def settings_of(draft):
    return tomllib.loads(draft.path.read_text("utf-8"))


def tonnes_by_kind(*files):
    draft = spatialh2.init([*files, "towns.csv"])
    inputs = [each for each in spatialh2.check(draft.path).inputs if "tonnes_per_year" in each]
    kinds = [table["kind"] for table in settings_of(draft)["feedstock"]]
    return dict(zip(kinds, (each["tonnes_per_year"] for each in inputs), strict=True))


def test_three_commands_give_a_first_answer(run, tmp_path):
    write_towns(tmp_path)
    status, printed, _ = run("init", "farms.csv", "towns.csv", "roads.gpkg", "sites.csv", "--set", "price_per_kg=12")
    assert status == 0
    assert "spatialh2 check scenario.toml" in printed
    assert run("check", "scenario.toml")[0] == 0
    assert run("solve", "scenario.toml")[0] == 0
    summary = json.loads(Path("out/summary.json").read_text("utf-8"))
    assert summary["supply_tonnes_per_year"] == pytest.approx(350_000)
    assert summary["plants"][0]["site"] in ("West", "Middle", "East")
    assert summary["name"].startswith("Draft")


def test_each_guess_is_marked_and_what_the_user_sets_is_not(tmp_path):
    write_towns(tmp_path)
    own = {"price_per_kg": 9, "feedstock.kind": "bagasse", "sites.count": 3, "policy.lcfs_price_per_tonne": 60}
    draft = spatialh2.init(".", own, out="study/first.toml")
    marked = [line.split(" = ")[0] for line in draft.path.read_text("utf-8").splitlines() if "# GUESS: " in line]
    assert marked == [key.rpartition(".")[2] for key in draft.guesses]
    assert {"demand.fleet_share", "feedstock[0].tonnes_per_unit", "roads.file"} <= draft.guesses.keys()
    assert not {"price_per_kg", "feedstock[0].kind", "sites.count"} & draft.guesses.keys()
    assert settings_of(draft)["roads"]["file"] == "../roads.gpkg"
    scenario = spatialh2.load_scenario(draft.path)
    assert (scenario.sites.file, scenario.sites.count, scenario.policy.lcfs_price_per_tonne) == (None, 3, 60)


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("Winter Wheat", "wheat_straw"),
        ("Winterweizen", "wheat_straw"),
        ("Blé tendre", "wheat_straw"),
        ("rice_straw_t", "rice_straw"),
        ("Körnermais", "corn_stover"),
        ("orchard wood", "orchard_wood"),
        *[(name, None) for name in ("Price", "Strawberries", "Buckwheat", "Mais, snij-", "CORN, SILAGE", "Cornwall")],
    ],
)
def test_the_crop_that_a_name_stands_for(name, kind):
    assert getattr(crop_named(name), "kind", None) == kind


def test_parcels_are_measured_by_their_crop_of_the_latest_year():
    crops = {"CROP_2021": ["Rice"] * 4, "CROP_2023": ["Wheat", "Barley", "Maize", "Silage maize"], "acres": [1] * 4}
    squares(1000, 4, **crops).to_file("parcels.gpkg")
    assert tonnes_by_kind("parcels.gpkg") == pytest.approx({"wheat_straw": 200 * 2.5, "corn_stover": 488}, rel=1e-3)


@pytest.mark.parametrize(
    ("column", "tonnes"),
    [
        ("wheat_straw_t", 1000),
        ("Straw (short tons/yr)", 907.185),
        ("wheat_bushels", 1000 * 0.0272 * 0.34),
        ("barley_kt", 1000 * 1000 * 0.34),
        ("wheat_acres", 1000 * 0.404686 * 2.5),
        ("amount", 1000),
        ("oats_bu", 1000 * 0.0145 * 0.34),
        ("straw_1000_tonnes", 1e6),
        ("area_1000_ha", 1e6 * 2.5),
        ("straw_kg", 1),
        ("straw_wet_tonnes", 850),
    ],
)
def test_units_are_converted_to_dry_tonnes(column, tonnes):
    write("farms.csv", f"lon,lat,wheat_t_per_ha,{column}\n-99,40.1,3,400\n-99.2,40.1,4,600\n")
    assert tonnes_by_kind("farms.csv") == pytest.approx({"wheat_straw": tonnes}, rel=1e-3)


def test_statistics_are_joined_and_no_measure_or_class_counts_twice():
    squares(30_000, 3, FID=[1, 2, 3], GEOID=["20001", "20003", "20005"], NAME=["Rice", "Wood", "Ford"]).to_file("c.shp")
    rows = [
        '20,1,"WHEAT - PRODUCTION, MEASURED IN BU","1,000,000"',
        '20,1,"WHEAT, WINTER - PRODUCTION, MEASURED IN BU","900,000"',
        '20,1,"WHEAT - YIELD, MEASURED IN BU / ACRE",50',
        '20,1,WHEAT - ACRES HARVESTED,"20,000"',
        '20,3,"WHEAT - PRODUCTION, MEASURED IN BU","2,000,000"',
        '20,5,"WHEAT - PRODUCTION, MEASURED IN BU",(D)',
    ]
    write("stats.csv", "\n".join(["State ANSI,County ANSI,Data Item,Value", *rows]))
    assert tonnes_by_kind("stats.csv", "c.shp") == pytest.approx({"wheat_straw": 3e6 * 0.0272 * 0.34})


@pytest.mark.parametrize(
    ("header", "rows", "tonnes"),
    [
        ("ha,rendement_t_ha", ["100,7"], {"wheat_straw": 2 * 250}),
        ("tonnes,straw_moisture,wheat_%", ["100,14,30"], {"wheat_straw": 200}),
        ("rice_grain_t,rice_straw_t", ["900,100"], {"rice_straw": 200}),
        ("county,tonnes", ["Rice,100"], {"wheat_straw": 200}),
        ("scenario,tonnes", ["low,1", "base,100", "high,1000"], {"wheat_straw": 200}),
        ("crop,element,tonnes", ["Rice,Area,30", "Rice,Production,100", "Rice,Yield,6"], {"rice_straw": 200 * 0.45}),
        ("crop,tonnes", ["Wheat straw,100", "Barley straw,50"], {"wheat_straw": 300}),
    ],
)
def test_only_the_amount_of_feed_is_counted(header, rows, tonnes):
    write("farms.csv", "\n".join([f"lon,lat,{header}", *(f"{lon},40,{row}" for lon in (-99, -99.2) for row in rows)]))
    assert tonnes_by_kind("farms.csv") == pytest.approx(tonnes)


def test_people_are_counted_once():
    write("farms.csv", TABLES["farms.csv"])
    rows = [f"{name},{lon},40,{row}" for name, lon in (("A", -99), ("B", -97)) for row in ("M,1,4000", "T,2,9000")]
    write("towns.csv", "\n".join(["name,lon,lat,sex,pop_65_2021,pop_total", *rows]))
    assert spatialh2.prepare(spatialh2.init(".").path).geography.centres["people"].tolist() == [9000, 9000]


def test_earlier_years_and_stray_tables_are_named_and_not_used():
    for name in "straw_2021.csv", "straw_2022.csv":
        write(name, TABLES["farms.csv"])
    write("budget.csv", "item,value\nTravel,900\n")
    write("candidate_sites.csv", TABLES["towns.csv"])
    draft = spatialh2.init(".")
    assert draft.used == {"feedstock[0]": "straw_2022.csv", "demand": "towns.csv", "sites": "candidate_sites.csv"}
    assert draft.unused.keys() == {"straw_2021.csv", "budget.csv"}


def test_unknown_crops_are_not_all_counted_once_the_kind_is_given():
    write("a.csv", "lon,lat,crop,tonnes\n-99,40,Sorghum,5\n-98,40,Tomatoes,90\n")
    draft = spatialh2.init(".", {"feedstock.kind": "corn_stover"})
    assert list(draft.to_fill_in) == ["feedstock[0].where"]
    with pytest.raises(spatialh2.InputError, match="Sorghum"):
        spatialh2.check(draft.path)


def test_a_column_of_codes_is_never_the_amount():
    squares(30_000, 2, GEOID=["20001", "20003"]).to_file("areas.gpkg")
    write("wood.csv", "region_production,unit,production\n20001,short ton,100\n20003,short ton,300\n")
    assert tonnes_by_kind("wood.csv", "areas.gpkg") == pytest.approx({"forest_residue": 400 * 0.907185})


def test_eurostat_gives_production_in_the_latest_full_year():
    squares(30_000, 2, NUTS_ID=["AB1", "AB2"]).to_file("nuts.gpkg")
    rows = ["C1110,PR_HU_EU,AB1\t10 \t20 p\t30 ", "C1110,PR_HU_EU,AB2\t1 \t2 \t: ", "C1110,AR,AB1\t7 \t7 \t: "]
    write("estat.tsv", "\n".join(["crops,strucpro,geo\\TIME_PERIOD\t2021 \t2022 \t2023 ", *rows]))
    assert tonnes_by_kind("estat.tsv", "nuts.gpkg") == pytest.approx({"wheat_straw": 22_000 * 0.34})


def test_a_raster_of_a_known_legend_gives_its_crops():
    write_raster("cdl_2023.tif", np.repeat(np.array([1, 24, 24, 176], "uint8"), 25).reshape(10, 10))
    assert tonnes_by_kind("cdl_2023.tif") == pytest.approx({"wheat_straw": 125, "corn_stover": 25 * 4.88}, rel=1e-3)


def test_a_raster_of_people_takes_its_names_from_the_towns():
    write("farms.csv", TABLES["farms.csv"])
    write_raster("pop.tif", *[np.full((4, 4), people, "float32") for people in (1000, 7)], cell_m=1000)
    draft = spatialh2.init(".")
    assert settings_of(draft)["demand"]["place_names"]["file"] == "towns.csv"
    assert spatialh2.prepare(draft.path).geography.centres["people"].tolist() == [16_000]


@pytest.mark.parametrize(
    ("make", "key"),
    [
        (lambda: write_raster("land.tif", np.full((5, 5), 7, "uint8")), "feedstock[0].where"),
        (lambda: write("straw.csv", "fips,tonnes\n20001,5\n20003,6\n"), "feedstock[0].join"),
        (lambda: write("straw.csv", f"x,y,tonnes\n{X},{Y},5\n"), "feedstock[0].crs"),
        (lambda: write("straw.csv", "lon,lat,zone\n-99,40,5\n"), "feedstock[0].amount_column"),
        (lambda: write("a.csv", "lon,lat,crop,tonnes\n-99,40,X7,5\n"), "feedstock[0].kind"),
        (lambda: write("straw.csv", "lon,lat,amount,unit\n-99,40,5,t\n-98,40,5,bu\n"), "feedstock[0].amount_column"),
        (lambda: write("sites.csv", TABLES["sites.csv"]), "feedstock[0].file"),
    ],
)
def test_what_cannot_be_guessed_is_asked_for_and_the_scenario_is_refused_without_it(make, key):
    draft = spatialh2.init([make(), "towns.csv"])
    assert key in draft.to_fill_in
    assert f"Fill in {key}" in repr(draft)
    with pytest.raises(spatialh2.InputError):
        spatialh2.check(draft.path)


def test_sheets_layers_and_zipped_tables_each_get_their_role():
    farms = pd.DataFrame({"POINT_X": [-99.5, -99.4, None], "POINT_Y": [40, 40, None], "Stroh (t)": [5, 6, 7]})
    depots = pd.DataFrame({"Company": ["A", "B"], "Type": ["Bus depot", "Refinery"], "H2 demand (t/day)": [1, 20]})
    with pd.ExcelWriter("book.xlsx") as book:
        pd.DataFrame({"About": ["Made up"]}).to_excel(book, sheet_name="Notes", index=False)
        farms.to_excel(book, sheet_name="Farms", index=False)
        depots.assign(lon=[-99, -98.9], lat=40).to_excel(book, sheet_name="Sales", index=False)
    squares(1000, 1).to_file("land.gpkg", layer="wetlands")
    squares(1000, 2, name=["Deep", "Deeper"]).to_file("land.gpkg", layer="saline_aquifers")
    with zipfile.ZipFile("more.zip", "w") as archive:
        archive.writestr("plots.csv", TABLES["sites.csv"])
        archive.writestr("km.csv", "from,to,km\nWest,A,90\n")

    draft = spatialh2.init(["book.xlsx", "land.gpkg", "more.zip"])
    assert list(draft.unused) == ["book.xlsx (Notes)"]
    case = spatialh2.prepare(draft.path)
    buyers = {centre.kind: centre.kg_per_day for centre in case.problem.demand if centre.kg_per_day}
    assert buyers == {"buses": 1000, "industry": 20_000}
    assert case.geography.supply_points["tonnes_per_year"].sum() == pytest.approx(11)
    scenario = case.scenario
    layers = scenario.sites.layer, scenario.sites.exclude[0].layer, scenario.capture.layer, scenario.distances.layer
    assert layers == ("plots.csv", "wetlands", "saline_aquifers", "km.csv")


def test_a_total_row_and_a_missing_area_are_left_out_with_notes():
    write("farms.csv", "name,lon,lat,tonnes\nA,-99,60,5\nB,-99.1,60,6\nTotal,-198.1,120,11\n")
    write("towns.csv", "name,population,land_km2,lon,lat\nAlba,9000,5,-99,60\nBrae,7000,n/a,-98,60\n")
    checked = spatialh2.check(spatialh2.init(".").path)
    assert checked.summary()["supply_tonnes_per_year"] == pytest.approx(11)
    assert "towns.csv: left out row 3: no land_km2 (7,000 people)." in checked.notes


def test_a_cell_that_is_no_number_is_refused_by_its_row_and_does_not_hide_its_column():
    write("farms.csv", "lon,lat,tonnes\n-99,40,5\n-99.1,40,about 6\n-99.2,40,7\n")
    with pytest.raises(spatialh2.InputError, match="column 'tonnes', row 3"):
        spatialh2.check(spatialh2.init(".").path)


def test_whole_counties_of_people_keep_some_centres():
    Path("towns.csv").unlink()
    write("farms.csv", TABLES["farms.csv"])
    squares(30_000, 3, POP2020=[90_000, 45_000, 9000], POP_DENSITY=[1, 2, 3], ALAND=[9e8] * 3).to_file("counties.gpkg")
    assert spatialh2.prepare(spatialh2.init(".").path).geography.centres["people"].sum() == 90_000


def test_a_far_larger_layer_is_cut_to_the_feed_and_europe_gets_its_costs():
    write("farms.csv", "lon,lat,tonnes\n10,50,5\n10.2,50,6\n")
    write("towns.csv", "name,Einwohner,lon,lat\nNear,50000,10.5,50\nFar,900000,-3.7,40.4\nFarther,70000,25,60\n")
    case = spatialh2.prepare(spatialh2.init(".").path)
    assert (case.scenario.costs.preset, case.geography.centres["name"].tolist()) == ("eu-2024", ["Near"])


def test_a_stated_role_wins_and_nothing_in_a_folder_is_passed_over_in_silence(tmp_path):
    write_towns(tmp_path)
    write("broken.gpkg", "no layer")
    write("other towns.csv", "name,population,lon,lat\nA,9000,-99,40\n")
    draft = spatialh2.init([".", "capture=sites.csv"])
    assert (draft.used["capture"], "sites" in draft.used, "capture.file" in draft.guesses) == (
        "sites.csv",
        False,
        False,
    )
    assert draft.unused.keys() == {"broken.gpkg", "other towns.csv"}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["twons.csv"], "Did you mean 'towns.csv'"),
        (["site=towns.csv"], "Did you mean 'sites'"),
        (["towns.csv", "broken.gpkg"], "broken.gpkg cannot be read"),
        (["notes.csv"], "notes.csv: it has no positions"),
        (["farms.csv", "towns.csv", "--set", "demand.fleet_shares=0.1"], "Did you mean 'fleet_share'"),
        (["farms.csv", "towns.csv", "--out", "farms.csv/a.toml"], "Cannot write"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(run, arguments, message):
    for name, text in {"broken.gpkg": "no layer", "notes.csv": "a,b\nu,v\n", "farms.csv": TABLES["farms.csv"]}.items():
        write(name, text)
    status, _, errors = run("init", *arguments)
    assert (status, message in errors) == (BAD_INPUT, True), errors
    assert not Path("scenario.toml").exists()


def test_a_folder_gets_a_summary_and_nothing_ever_replaces_the_scenario(run):
    write("farms.csv", TABLES["farms.csv"])
    assert run("init", ".", "--out", "study")[0] == 0
    assert json.loads(Path("study/summary.json").read_text())["used"]["demand"] == "towns.csv"
    before = Path("study/scenario.toml").read_bytes()
    assert run("init", ".", "--out", "study")[0] == BAD_INPUT
    assert run("solve", "norcal-rice", "--out", "study")[0] == BAD_INPUT
    assert Path("study/scenario.toml").read_bytes() == before
    with pytest.raises(spatialh2.InputError, match="and no result"):
        spatialh2.load_result("study")


@given(st.text(), st.text(min_size=1))
def test_any_text_of_a_file_stays_text(value, name):
    entries = [guessed("where", {name: [value]}, value), offered("layer", value, name)]
    text = toml_text([Section("demand", entries, [value, name])], {name: value}, Path())
    assert tomllib.loads(text) == {"format": 1, "demand": {"where": {name: [value]}}}


def test_the_published_tables_of_a_country(real_data):
    files = [real_data(f"usa/{name}") for name in ("bt16_forest_2017.csv", "counties.gpkg", "zip_population.csv")]
    [forest] = settings_of(spatialh2.init(files))["feedstock"]
    assert (forest["where"], forest["amount_column"]) == ({"feedstock": ["forest residues"]}, "feedstock_amount")
    assert (forest["join"]["on"], forest["tonnes_per_unit"]) == ("region_production", 0.907185)


def test_one_extract_gives_roads_farmland_and_towns(real_data):
    draft = spatialh2.init(real_data("roads/north-bayreuth.osm.gz"))
    assert list(draft.used) == ["feedstock[0]", "demand", "roads"]
    assert spatialh2.check(draft.path).summary()["supply_tonnes_per_year"] > 0
