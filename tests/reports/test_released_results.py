"""A folder that an earlier version saved opens whole, although it lacks the later tables, columns and figures."""

import json
import shutil

import pandas as pd
import pytest
from locations import STORED

from spatialh2 import InputError, load_result, solve
from spatialh2.reports.market_sections import why_not_sections

RELEASED = STORED / "result-1"
WIND = {"name": "Ridge", "lon": -98.9, "lat": 40.1, "cost_per_kg": 1, "max_kg_per_day": 9000}


@pytest.fixture(scope="module")
def released():
    return load_result(RELEASED)


def test_it_has_the_tables_columns_and_figures_of_a_new_result(released, towns):
    fresh = solve(towns, {"wind": WIND, "price_per_kg": 7})
    assert released.summary().keys() == fresh.summary().keys()
    assert released.summary()["plants"][0].keys() == fresh.summary()["plants"][0].keys()
    assert released.tables().keys() == fresh.tables().keys()
    for name, table in fresh.tables().items():
        assert (name, set(released.tables()[name])) == (name, set(table))


def test_what_was_saved_is_kept_and_the_rest_follows_from_it(released):
    saved = json.loads((RELEASED / "summary.json").read_text())
    summary = released.summary()
    assert summary["answer"][:2] == saved["answer"][:2]
    assert [(plant["site"], plant["technology"], plant["credit"]) for plant in summary["plants"]] == [
        ("Middle", "gasification", None),
        ("Ridge", "wind", None),
    ]
    assert summary["sold_kg_per_day_by_buyer"] == {"cars": pytest.approx(saved["sold_kg_per_day"])}
    tonnes_emitted = saved["g_co2e_per_kg"] * saved["sold_kg_per_day"] * 365 / 1e6
    assert summary["net_tonnes_co2e_per_year"] == pytest.approx(tonnes_emitted)
    assert (released.currency, len(released.stores), len(released.co2_routes)) == ("$", 0, 0)


def test_it_has_no_estimates_at_the_margin_and_reports_none(released):
    assert released.centres[["price_needed_per_kg", "why_unserved"]].isna().all(axis=None)
    assert released.supply_points[["cost_cut_needed_per_tonne", "why_unused"]].isna().all(axis=None)
    assert why_not_sections(released._data) == []


def test_it_draws_and_saves_over_itself(tmp_path):
    folder = shutil.copytree(RELEASED, tmp_path / "out")
    first = load_result(folder)
    first.save(folder)
    again = load_result(folder)
    assert (folder / "stores.csv").exists()
    assert again.summary() == first.summary()
    for name, table in first.tables().items():
        pd.testing.assert_frame_equal(again.tables()[name], table, check_dtype=name != "fields")

    tables = json.loads((folder / "tables.json").read_text())
    del tables["stores"]
    (folder / "tables.json").write_text(json.dumps(tables))
    with pytest.raises(InputError, match="no whole result"):
        load_result(folder)


def test_an_older_folder_that_lacks_one_of_its_own_tables_is_damaged(tmp_path):
    folder = shutil.copytree(RELEASED, tmp_path / "out")
    tables = json.loads((folder / "tables.json").read_text())
    del tables["rivals"]
    (folder / "tables.json").write_text(json.dumps(tables))
    with pytest.raises(InputError, match="no whole result"):
        load_result(folder)
