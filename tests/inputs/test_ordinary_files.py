"""Files as agencies, databases and spreadsheets hand them out."""

import bz2
import gzip
import lzma
import zipfile

import pandas as pd
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from readers import feed, layer, people, points, square_km, written

from spatialh2 import InputError, grid, load_scenario
from spatialh2.config.settings import TableSettings
from spatialh2.inputs.record import Record
from spatialh2.inputs.tables import delimited
from spatialh2.inputs.tables.files import read_table

FIELD = layer([square_km(0, 0, 1)], name=["Łódź"], t=[5])
IN_DEGREES = FIELD.to_crs(4326).geometry[0]
TABLE = b"name,t,lon,lat\na,5,10,50\nb,7,11,50\n"


def zipped(path, files):
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return path


def shapefile(folder, frame, prefix="", **options):
    frame.to_file(folder / "f.shp", **options)
    return {prefix + path.name: path.read_bytes() for path in folder.glob("f.*") if path.suffix != ".zip"}


@pytest.mark.parametrize(
    "cell",
    [
        IN_DEGREES.wkt,
        IN_DEGREES.wkb_hex,
        shapely.to_geojson(IN_DEGREES),
        f"SRID=3035;{FIELD.geometry[0].wkt}",
        "\\x" + shapely.to_wkb(shapely.set_srid(FIELD.geometry[0], 3035), hex=True, include_srid=True),
        shapely.segmentize(IN_DEGREES, 1e-5).wkt,
    ],
    ids=["WKT", "WKB", "GeoJSON", "EWKT", "EWKB", "long"],
)
def test_a_column_of_shapes(tmp_path, cell):
    pd.DataFrame({"crop": ["a", "b"], "outline": [cell, None]}).to_csv(tmp_path / "a.csv", index=False)
    found = feed(tmp_path / "a.csv", tonnes_per_hectare=1)
    assert (found.hectares, "row 3: no geometry" in found.notes) == (pytest.approx(100, rel=1e-4), True)


def test_shapes_in_plain_parquet_and_one_that_is_cut_short(tmp_path):
    pd.DataFrame({"geometry": [FIELD.geometry[0].wkb]}).to_parquet(tmp_path / "a.parquet")
    assert feed(tmp_path / "a.parquet", tonnes_per_hectare=1, crs="EPSG:3035").hectares == pytest.approx(100, rel=1e-4)
    with pytest.raises(InputError, match=r"column 'wkt', row 2: 'POLYGON .* is no whole shape"):
        feed(pd.DataFrame({"wkt": [IN_DEGREES.wkt, IN_DEGREES.wkt[:-9]], "t": 1}))


@pytest.mark.parametrize(("suffix", "pack"), [("gz", gzip.compress), ("bz2", bz2.compress), ("xz", lzma.compress)])
def test_a_compressed_table(tmp_path, suffix, pack):
    assert feed(written(tmp_path / f"a.csv.{suffix}", pack(TABLE))).tonnes == 12
    assert feed(written(tmp_path / f"unpacked by a browser.csv.{suffix}", TABLE)).tonnes == 12
    with pytest.raises(InputError, match="Download or save it again"):
        feed(written(tmp_path / f"cut.csv.{suffix}", pack(TABLE)[:-9]))


def test_gzipped_geojson_and_mapinfo(tmp_path):
    assert feed(written(tmp_path / "a.geojson.gz", gzip.compress(FIELD.to_crs(4326).to_json().encode()))).tonnes == 5
    FIELD.to_crs(4326).to_file(tmp_path / "f.tab", driver="MapInfo File")
    archive = zipped(tmp_path / "a.zip", {path.name: path.read_bytes() for path in tmp_path.glob("f.*")})
    assert feed(tmp_path / "f.tab").tonnes == feed(archive).tonnes == 5
    assert feed(written(tmp_path / "text.tab", TABLE.replace(b",", b"\t"))).tonnes == 12


def test_zips_with_extras_namesakes_and_tables(tmp_path):
    extras = {"metadata.json": '{"title": "Fields"}', "README.txt": "About", "codes.csv": TABLE, "map.tif": ""}
    one = zipped(tmp_path / "one.zip", shapefile(tmp_path, FIELD) | extras)
    assert (feed(one).tonnes, feed(one, layer="codes").tonnes) == (5, 12)
    two = zipped(
        tmp_path / "two.zip", shapefile(tmp_path, FIELD, "2022/") | shapefile(tmp_path, FIELD.assign(t=6), "2023/")
    )
    assert feed(two, layer="2023/f").tonnes == feed(two, layer="2023\\F.shp").tonnes == 6
    with pytest.raises(InputError, match=r"Choose from '2022/f.shp', '2023/f.shp'"):
        feed(two)
    assert (
        feed(zipped(tmp_path / "table.zip", {"data/a.txt": TABLE, "readme.txt": "About", "a.json": "{}"})).tonnes == 12
    )


@pytest.mark.parametrize(("encoding", "name"), [("utf-8", "Łódź"), ("cp1252", "Mühldorf"), ("cp1251", "Тверь")])
def test_a_shapefile_that_does_not_state_its_code_page(tmp_path, encoding, name):
    shapefile(tmp_path, FIELD.assign(name=name), encoding=encoding)
    (tmp_path / "f.cpg").unlink()
    found = feed(tmp_path / "f.shp", cluster=False)
    assert (found.frame["name"][0], f"read as {encoding}" in found.notes) == (name, True)


def test_several_files_each_in_its_own_way(tmp_path):
    written(tmp_path / "a.csv", "crop,t,lon,lat\nwheat,1.5,10,50\nrye,9,10.1,50\n")
    written(tmp_path / "b.csv", "Crop;T;x;y\nwheat;2,5;11;50\nwheat;;12;50\n")
    written(tmp_path / "c.csv", "crop,t,lon,lat\nrye,9,13,50\n")
    FIELD.assign(crop="wheat").to_file(tmp_path / "d.gpkg")
    FIELD.assign(crop="wheat").to_file(tmp_path / "e.gpkg")
    found = feed(
        [str(tmp_path / "*.csv"), tmp_path / "d.gpkg", tmp_path / "e.gpkg"], where={"crop": "wheat"}, skip_empty=True
    )
    assert list(found.frame["tonnes_per_year"]) == [1.5, 2.5, 5]
    for note in "b.csv: left out row 3: no t", "c.csv: none of its rows", "1 of e.gpkg: a repeat of an earlier polygon":
        assert note in found.notes
    with pytest.raises(InputError, match=r"a.csv is listed twice"):
        load_scenario("norcal-rice", {"feedstock.file": [str(tmp_path / "*.csv"), str(tmp_path / "a.csv")]})


def test_a_table_without_a_header_and_with_a_stray_quote(tmp_path):
    path = written(
        tmp_path / "a.txt", '1\tAlpha\t"Old Alpha\t50.0\t10.5\t2000\tPPL\n2\tBeta\tB"\t50.2\t11.0\t500\tPPL\n'
    )
    with pytest.raises(InputError, match=r"seems to have no header.*demand.header"):
        people(path, people_per_km2=1)
    found = people(path, people_per_km2=1, header=["id", "name", "other", "lat", "lon", "population"])
    assert found.frame[["name", "people", "lon"]].to_numpy().tolist() == [["Alpha", 2000, 10.5], ["Beta", 500, 11]]


@pytest.mark.parametrize("sign", ["(D)", "NA", "#N/A", ":", ": c", "..", "-", "[x]", "-9999", "-99", "n.a."])
def test_a_withheld_amount(sign):
    table = points(t=["52300", sign, "7100.5 e"])
    assert feed(table, skip_empty=True).tonnes == 59_400.5
    with pytest.raises(InputError, match=r"row 2: .* marks one as withheld or missing"):
        feed(table)


@pytest.mark.parametrize(
    ("column", "cell"), [("t", "5 kt"), ("t", "5 k"), ("t", "#REF!"), ("t", "<5"), ("lat", "50 s")]
)
def test_a_unit_or_a_hemisphere_is_no_flag(column, cell):
    with pytest.raises(InputError, match=r"is not a number\. Correct it"):
        feed(points(t=["1"]).assign(**{column: cell}), skip_empty=True)


def test_thousands_marks_beside_coordinates_with_points(tmp_path):
    path = written(tmp_path / "a.csv", "t;lon;lat\n120.000;10.51;50\n85.000;11.12;50\n950;11.43;50\n")
    with pytest.raises(InputError, match="could hold a decimal mark or a thousands separator"):
        feed(path)
    found = feed(path, decimal=",")
    assert (found.tonnes, found.frame["lon"][0]) == (205_950, 10.51)
    found = feed(written(tmp_path / "b.csv", "t;lon;lat\n120.512;10.51;50\n85.301;11.12;50\n"))
    assert "'120.512' is read as 120.512. If that is wrong, set feedstock[0].decimal" in found.notes


def test_codes_that_an_extract_lacks_and_longitudes_to_360():
    found = feed(points(t=[1, 2], cdl=[24, 1], lon=[267, 267.3]), where={"cdl": [22, 23, 24]})
    assert (found.tonnes, found.frame["lon"][0], "no row has cdl = 22, 23" in found.notes) == (1, -93, True)
    with pytest.raises(InputError, match="no row has cdl = 22, 23"):
        feed(points(t=[1], cdl=[1]), where={"cdl": [22, 23]})


LINES = [
    "x,1.5,é",
    " y , 2 ,",
    '"a, b",3,""""',
    '"two\nlines",4,c',
    "",
    ",,",
    "name,t,z",
    "# remark",
    "w,5",
    'v,="07", "q"',
]


@settings(max_examples=25)
@given(st.lists(st.sampled_from(LINES[:3] * 12 + LINES), min_size=40, max_size=80))
def test_a_long_table_reads_in_blocks_as_it_does_whole(tmp_path_factory, lines):
    path = written(
        tmp_path_factory.mktemp("blocks") / "a.csv", "\n".join(["Title", "name,t,z", *lines, "u,6,d", "Source: x\n"])
    )

    def read():
        record = Record("table", path)
        table = read_table(TableSettings(file=path), record, ["name", "t"])
        return table.frame.astype(object).to_dict("split"), list(table.numbers("t", "")), record.notes

    whole = read()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(delimited, "_CHARACTERS_PER_BLOCK", 60)
        assert read() == whole


def test_a_study_scales_the_yield_of_several_files(towns):
    farms = pd.read_csv(towns.parent / "farms.csv")
    farms[:1].to_csv(towns.parent / "part 1.csv")
    farms[1:].to_csv(towns.parent / "part 2.csv")
    yields = {"feedstock.tonnes_per_unit": [0.5, 1]}
    in_parts = grid(load_scenario(towns, {"feedstock.file": str(towns.parent / "part *.csv")}), vary=yields)
    whole = grid(towns, vary=yields)
    assert list(in_parts.table["profit_per_year"]) == pytest.approx(list(whole.table["profit_per_year"]))
