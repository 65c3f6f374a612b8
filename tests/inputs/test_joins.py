"""Statistics as they are published, joined to outlines."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from readers import feed, layer, people, square_km, written

from spatialh2 import InputError, check, load_scenario

COUNTIES = layer(
    [square_km(0, 0, 10), square_km(10, 0, 10), square_km(400, 0, 10)],
    GEOID=["01001", "01003", "20001"],
    NAME=["Ash", "Birch", "Ash"],
    STATE=["AL", "AL", "KS"],
    ALAND=[90e6, 80e6, 70e6],
)
# A country of two regions, of which the first has two districts.
NUTS = layer(
    [
        square_km(0, 0, 40, 20),
        square_km(0, 0, 20),
        square_km(20, 0, 20),
        square_km(0, 0, 10, 20),
        square_km(10, 0, 10, 20),
        square_km(20, 0, 20),
    ],
    NUTS_ID=["AA", "AA1", "AA2", "AA11", "AA12", "AA20"],
    LEVL_CODE=[0, 1, 1, 2, 2, 2],
)


def by_county(table, on, to="GEOID", **more):
    return feed(pd.DataFrame(table), join={"file": COUNTIES, "on": on, "to": to}, **more)


def by_region(amounts, **more):
    table = pd.DataFrame({"geo": list(amounts), "t": list(amounts.values())})
    return feed(table, join={"file": NUTS, "on": "geo", "to": "NUTS_ID", **more})


@pytest.mark.parametrize(
    ("codes", "to"),
    [
        ({"a": ["01003", "20001"]}, "GEOID"),
        ({"a": [1003, 20001]}, "GEOID"),
        ({"a": ["1003.0", "'20001"]}, "GEOID"),
        ({"a": ["0500000US01003", "0500000US20001"]}, "GEOID"),
        ({"a": ["01", "20"], "b": ["003", "001"]}, "GEOID"),
        ({"a": [1, 20], "b": [3.0, 1.0]}, "GEOID"),
        ({"a": ["al", "KS"], "b": ["BÍRCH County ", "ash"]}, ["STATE", "NAME"]),
    ],
)
def test_codes_match_however_they_are_written(codes, to):
    found = by_county(codes | {"t": [5, 7]}, list(codes), to)
    places = COUNTIES.centroid.to_crs(4326)[1:]
    assert list(found.frame["tonnes_per_year"]) == [5, 7]
    assert list(found.frame["lon"]) == pytest.approx(list(places.x))


def test_a_survey_with_withheld_cells_combined_counties_and_repeats(tmp_path):
    rows = [
        ("01", "001", "52,300"),
        ("01", "003", " (D)"),
        ("20", "001", "7,100"),
        ("20", "998", "1,200"),
        ("20", "", "600"),
    ]
    text = "State ANSI,County ANSI,Value\n" + "".join(
        f'{state},{county},"{value}"\n' for state, county, value in [*rows, rows[2]]
    )
    join = {"file": COUNTIES, "on": ["State ANSI", "County ANSI"], "to": "GEOID"}
    found = feed(
        written(tmp_path / "q.csv", text), join=join, amount_column="Value", tonnes_per_unit=2, skip_empty=True
    )
    assert list(found.frame["tonnes_per_year"]) == [104_600, 28_400]
    assert "left out rows 5 (20998), 6: no outline has the code (3,600 t/yr)" in found.notes
    assert "row 3: its Value is withheld or missing, as in '(D)'" in found.notes
    assert found.left_out["amount"].tolist() == pytest.approx([np.nan, 2400, 1200], nan_ok=True)
    assert (found.record.facts["rows_used"], found.record.facts["amount_left_out"]) == (3, 3600)


def test_totals_of_states_and_of_the_country_are_told_from_what_is_lost():
    table = {"state": [1, 1, 1, 1, 20, None], "county": [None, 1, 3, 998, 1, None], "t": [37, 10, 20, 7, 50, 87]}
    facts = by_county(table, ["state", "county"]).record.facts
    assert (facts["amount_used"], facts["amount_left_out"], facts["amount_repeated"]) == (80, 7, 124)


def test_a_long_table_of_eurostat_gives_each_crop_its_latest_year():
    table = pd.DataFrame({"geo": "AA11:North", "crop": list("aab"), "TIME_PERIOD": [2021, 2022, 2021], "t": [1, 2, 4]})
    assert feed(table, join={"file": NUTS, "on": "geo", "to": "NUTS_ID"}, where={"crop": ["a", "b"]}).tonnes == 6


def test_the_outlines_lend_their_columns():
    table = pd.DataFrame({"GEOID": [1001, 1003, 20001], "population": [900, 800, 700]})
    found = people(
        table,
        join={"file": COUNTIES, "on": "GEOID"},
        land_km2_column="ALAND",
        land_km2_per_unit=1e-6,
        where={"STATE": "AL"},
    )
    assert found.frame[["name", "people", "land_km2"]].to_numpy().tolist() == [["Ash", 900, 90], ["Birch", 800, 80]]
    assert found.record.facts["amount_read"] == 1700


def test_an_outline_in_parts_carries_its_amount_once():
    outlines = layer([square_km(0, 0, 10), square_km(500, 0, 5)], code=["7", "7"])
    found = feed(pd.DataFrame({"code": [7], "t": [100]}), join={"file": outlines, "on": "code"})
    assert (found.tonnes, found.hectares) == (100, pytest.approx(12_500, rel=1e-4))


@pytest.mark.parametrize(
    ("table", "on", "to", "message"),
    [
        ({"a": ["Ash"]}, "a", "NAME", r"'ASH' names several places. They differ in 'GEOID', 'STATE'"),
        ({"a": [5, 6]}, "a", "GEOID", r"none of its codes \('5', '6'\) is among those of .* \('01001'"),
        ({"a": [1001]}, "fips", "GEOID", r"no column 'fips' \(feedstock\[0\].join.on\)"),
        ({"a": [1001]}, "a", "GEO_ID", "Did you mean 'GEOID'"),
    ],
)
def test_a_join_that_cannot_be_right_is_refused(table, on, to, message):
    with pytest.raises(InputError, match=message):
        by_county(table | {"t": 1}, on, to)


def test_a_table_without_positions_is_told_to_join():
    with pytest.raises(InputError, match=r'join = { file = "outlines.gpkg", on = \["State ANSI", "County ANSI"\]'):
        feed(pd.DataFrame({"State ANSI": [1], "County ANSI": [1], "t": [1]}))


@pytest.mark.parametrize(
    ("amounts", "tonnes_and_km2"),
    [
        ({"AA": 100, "AA1": 70, "AA2": 30, "AA11": 50, "AA12": 20, "AA20": 30}, [(50, 200), (20, 200), (30, 400)]),
        ({"AA": 100, "AA1": 70, "AA2": 30, "AA11": 0, "AA12": 0}, [(70, 400), (30, 400)]),
        ({"AA": 100, "AA1": 70, "AA11": 50}, [(30, 400), (20, 200), (50, 200)]),
        ({"AA": 100, "AA11": 50, "AA13": 20, "EU27_2020": 900}, [(50, 600), (50, 200)]),
        ({"AA2": 30.01, "AA20": 30}, [(30, 400)]),
        ({"AA2": 40, "AA20": 30}, [(10, 400), (30, 400)]),
        ({"AA1": 60, "AA11": 50, "AA12": 20}, [(50, 200), (20, 200)]),
    ],
)
def test_mixed_levels_count_once_and_as_finely_as_they_go(amounts, tonnes_and_km2):
    found = by_region(amounts)
    bearing = found.frame[found.frame["tonnes_per_year"] > 0]
    assert np.column_stack([bearing["tonnes_per_year"], bearing["hectares"] / 100]) == pytest.approx(
        np.array(tonnes_and_km2), rel=1e-4
    )
    assert found.record.facts["amount_left_out"] == 0


@settings(max_examples=15)
@given(st.lists(st.integers(10, 99), min_size=3, max_size=3), st.permutations(range(5)), st.integers(0, 5))
def test_a_country_keeps_its_total_whichever_regions_report(leaves, order, n_reporting):
    first, second, third = leaves
    regions = [("AA1", first + second), ("AA2", third), ("AA11", first), ("AA12", second), ("AA20", third)]
    reporting = dict(regions[number] for number in order[:n_reporting])
    assert by_region(reporting | {"AA": sum(leaves)}).tonnes == pytest.approx(sum(leaves))


def test_choosing_one_level_says_what_it_passes_over():
    found = by_region({"AA1": 70, "AA2": 30, "AA20": 30}, where={"LEVL_CODE": 2})
    assert found.tonnes == 30
    assert "passed over rows 1 (AA1), 2 (AA2): not among the outlines of feedstock[0].join.where (100" in found.notes


def test_a_table_of_eurostat(tmp_path):
    rows = {"C1,AA": "100.00 e", "C1,AA1": "70.00 ", "C1,AA2": ": c", "C2,AA": "5.50 bp", "C3,AA": "1000 "}
    text = "freq,crops,geo\\TIME_PERIOD\t2018 \t2019 \n" + "".join(
        f"A,{keys}\t: \t{cell}\n" for keys, cell in rows.items()
    )
    keys = {
        "join": {"file": NUTS, "on": "geo", "to": "NUTS_ID"},
        "amount_column": "2019",
        "where": {"crops": ["C1", "C2"]},
    }
    with pytest.raises(InputError, match=r"row 4 \(AA2\): ': c' is not a number, but marks one as withheld"):
        feed(written(tmp_path / "estat.tsv", text), **keys)
    found = feed(tmp_path / "estat.tsv", **keys, skip_empty=True)
    assert list(found.frame["tonnes_per_year"]) == pytest.approx([35.5, 70])
    assert "without its flags, as in '100.00 e': rows 2, 5" in found.notes


def test_the_outlines_are_among_a_results_inputs_and_its_saved_settings(towns):
    outlines = pd.read_csv(towns.parent / "farms.csv").assign(code=lambda farms: farms.index)
    outlines[["code", "lon", "lat"]].to_csv(towns.parent / "places.csv", index=False)
    outlines[["code", "tonnes"]].to_csv(towns.parent / "farms.csv", index=False)
    scenario = load_scenario(towns, {"feedstock.join": {"file": towns.parent / "places.csv", "on": "code"}})
    assert load_scenario(written(towns.parent / "again.toml", scenario.to_toml())).feedstock == scenario.feedstock
    inputs = {each["input"]: each for each in check(scenario).summary()["inputs"]}
    assert (inputs["feedstock[0]"]["tonnes_per_year"], inputs["feedstock[0].join"]["file"]) == (350_000, "places.csv")


def test_the_published_tables_of_the_united_states(real_data):
    def total(file, on, column, **more):
        join = {"file": real_data("usa/counties.gpkg"), "on": on, "to": "GEOID"}
        return feed(real_data(f"usa/{file}"), join=join, amount_column=column, **more).record.facts

    assert total("bt16_stover_delivered_2017.csv", "sply_fips", "used_qnty")["amount_used"] == 55_607_498
    wood = total("bt16_wood_delivered_2017.csv", "sply_fips", "used_qnty")
    assert (wood["amount_read"], wood["amount_left_out"]) == (73_600_029, 1804)
    corn = {"Data Item": "CORN, GRAIN - PRODUCTION, MEASURED IN BU"}
    grain = total("nass_production_2022.csv", ["State ANSI", "County ANSI"], "Value", where=corn)
    assert (grain["amount_read"], round(grain["amount_left_out"] / grain["amount_read"], 3)) == (13_585_160_000, 0.077)


def test_the_published_table_of_europe(real_data):
    countries = pd.read_parquet(real_data("europe/joined.parquet"))["CNTR_CODE"].unique().tolist()
    join = {"file": real_data("europe/nuts_2021.gpkg"), "on": "geo", "to": "NUTS_ID", "where": {"CNTR_CODE": countries}}
    crops = {"crops": ["C1110", "C1120", "C1300"]}
    table = real_data("europe/estat_apro_cpshr.tsv")
    found = feed(table, join=join, where=crops, amount_column="2019", skip_empty=True)
    assert found.tonnes == pytest.approx(148_820 + 7639 + 64_293, rel=1e-4)
