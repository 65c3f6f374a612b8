"""Notes in a few lines, the table of what was left out, and the verdict of `check`."""

import json
from dataclasses import replace

import pandas as pd
import pytest

from spatialh2 import check, load_result, prepare, solve
from spatialh2.assembly.network_problem import assemble
from spatialh2.cli.printing import deliver
from spatialh2.inputs.record import left_out_rows, left_out_table
from spatialh2.reports import result_report
from spatialh2.reports.text.notes import chief_notes
from spatialh2.reports.text.wording import input_sentence

ROUTINE = tuple(f"farms.csv: read sheet {number}." for number in range(20))
LOST = "farms.csv: left out rows 3, 4: no amount."
FACTS = {"amount_read": 400_000.0, "amount_used": 350_000.0, "amount_left_out": 50_000.0}


@pytest.fixture
def lossy(towns):
    """A case from which 5,000 rows of 10 t each were left out."""
    case = prepare(towns)
    rows = [
        left_out_rows("feedstock[0]", [f"=row {row}" for row in range(5000)], "<b>no outline</b>", 10, "t/yr"),
        left_out_rows("roads", ["way 7"], "closed to trucks"),
    ]
    inputs = tuple(record | FACTS if record["input"] == "feedstock[0]" else record for record in case.geography.inputs)
    geography = replace(case.geography, notes=(*ROUTINE, LOST), inputs=inputs, _left_out=left_out_table(rows))
    return assemble(case.scenario, geography)


def test_a_result_shows_a_few_notes_and_totals_and_keeps_everything(lossy, tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(result_report, "_design_sections", lambda _: [])  # their charts are slow, and beside the point
    result = solve(lossy, gap=0.05)
    deliver(result, folder := tmp_path / "final!v2")
    notes = [line for line in capsys.readouterr().out.splitlines() if line.startswith("Note: ")]
    assert notes[0].startswith("Note: Not covered: 12% of the amount in farms.csv (feedstock[0]) is left out (<b>")
    assert notes[1] == f"Note: {LOST}"
    assert notes[5:] == [f"Note: {len(result.notes) - 5} more notes in report.html and summary.json."]

    head, _, body = (folder / "report.html").read_text("utf-8").partition("</header>")
    assert head.count("<li>") == 4
    assert all(f"<li>{note}</li>" in body for note in ROUTINE)
    assert '<td>&lt;b&gt;no outline&lt;/b&gt;</td><td class="number">5,000</td><td class="number">50,000</td>' in body
    assert "row 4999" not in body
    assert set(ROUTINE) < set(json.loads((folder / "summary.json").read_text())["notes"])

    written = pd.read_csv(folder / "left_out.csv")
    assert (len(written), written["amount"].sum(), written["item"][0]) == (5001, 50_000, "'=row 0")
    loaded = load_result(folder)
    pd.testing.assert_frame_equal(loaded.tables()["left_out"], result.tables()["left_out"])
    assert loaded.fields["tonnes_per_year"].sum() == 350_000

    # As it was saved before there was such a table.
    summary = json.loads((folder / "summary.json").read_text())
    summary["files"].remove("left_out.csv")
    (folder / "summary.json").write_text(json.dumps(summary))
    tables = json.loads((folder / "tables.json").read_text())
    del tables["left_out"]
    (folder / "tables.json").write_text(json.dumps(tables))
    assert load_result(folder).tables()["left_out"].shape == (0, 5)


def test_check_says_in_its_verdict_what_was_left_out(lossy, towns):
    checked = check(lossy)
    assert repr(checked).startswith("Can be solved, but 12% of the amount in farms.csv")
    assert len(checked.tables()["left_out"]) == 5001
    assert repr(check(towns)).startswith("Ready to solve: 3 supply points")


def test_check_says_what_is_cut_off_and_who_lives_outside_the_centres(towns, tmp_path):
    for name, row in ("towns.csv", "Isle,700000,200,-99,42\n"), ("farms.csv", "-99.5,42,150000\n"):
        (tmp_path / name).write_text((tmp_path / name).read_text() + row)
    verdict = repr(check(towns, {"feedstock.supply_points": 4})).splitlines()[0]
    assert verdict.startswith("Can be solved, but 47% of the demand")
    assert "30% of the feed (150,000 t/yr) has no route to a buyer" in verdict
    verdict = repr(check(towns, {"roads.file": None, "demand.min_people": 100_000})).splitlines()[0]
    assert verdict.endswith("the 3% of the people who live in no centre.")


def test_a_row_of_totals_is_no_loss_and_hides_none(towns, tmp_path):
    rows = "name,lon,lat,tonnes\nA,-100,40,85000\nB,-99.5,40,65000\nC,-99,40,10000\nD,,,40000\nTotal,,,200000\n"
    (tmp_path / "farms.csv").write_text(rows)
    verdict, farms, *_ = repr(check(towns, {"feedstock.skip_empty": True})).splitlines()
    assert verdict.startswith("Can be solved, but 20% of the amount in farms.csv (feedstock[0]) is left out (no pos")
    assert farms.endswith("20% of the amount left out, with totals and repeats counted once.")


def test_a_long_note_is_cut_to_one_line_and_says_where_the_rest_is():
    lines = chief_notes(["No route joins\nthe centres " + "Alba, " * 500 + "Check the roads."], 3, "in the report")
    assert lines[0].startswith("No route joins the centres Alba")
    assert lines[0].endswith("Alba, Check the roads.")
    assert (len(lines[0]) <= 280, lines[1]) == (True, "The whole text is in the report.")


@pytest.mark.parametrize(
    ("facts", "words"),
    [
        ({"rows": 10, "rows_used": 9, "rows_left_out": 1, **FACTS}, "9 of 10 cells used, 12% of the amount left out"),
        ({"raster_cells": 5_000_000, "cell_km": 0.03, "ferries": 0}, "raster cells: 5,000,000, cell km: 0.03"),
        ({"rows": 3, "amount_read": 0.0, "amount_left_out": 0.0}, "rows: 3"),
    ],
)
def test_any_facts_make_a_sentence(facts, words):
    assert (
        input_sentence({"input": "demand", "file": "a.tif", "path": "/a.tif", **facts}) == f"a.tif (demand): {words}."
    )
