"""results.xlsx, as a reader other than its writer finds it."""

import datetime
import errno
import io
import json
import math
import re
import subprocess
import sys
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from locations import STORED
from market_towns import whole_market
from openpyxl.utils.escape import unescape

import spatialh2
from spatialh2.reports.storage.workbook import book
from spatialh2.reports.storage.workbook.number_formats import NumberFormat
from spatialh2.reports.storage.workbook.quantities import Glossary, Quantity
from spatialh2.reports.text.column_docs import columns_under, documented_frames

pytestmark = pytest.mark.usefixtures("undrawn")

SUMMARY = {"name": "A", "answer": ["B."], "currency": "€", "notes": [], "credits": [], "inputs": [], "run": None}
TRICKS = ["=1+1", "+x", "-x", "@x", "{=A1}", "http://a.example", "007", "1e5", "TRUE", "'a", " a ", "a\nb", "#N/A"]
TRICKS += ["_x000D_", "_x005F_", "_x0041_x0042_", "<r>&</r>", '"0";[Red]']
MAIN = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    """Writes the workbook of a study that spatialh2.columns does not know, and gives its path."""
    folder = tmp_path_factory.mktemp("workbook")

    def written(tables, command="new", **summary):
        book.write_workbook(folder, SUMMARY | summary, tables, command=command, title="A study")
        return folder / "results.xlsx"

    return written


def opened(path):
    return openpyxl.load_workbook(io.BytesIO(path.read_bytes()))


def summary_text(workbook):
    return "\n".join(str(cell) for row in workbook["Summary"].values for cell in row if cell is not None)


def summary_line(workbook, label):
    return next(row for row in workbook["Summary"].iter_rows() if row[0].value == label)


def test_a_solve_has_its_answer_and_every_table_whole(towns, tmp_path):
    result = spatialh2.solve(whole_market(towns) | {"currency": "CHF", "name": "=1+1"}, gap=0.05)
    result.save(tmp_path / "out")
    path = tmp_path / "out" / "results.xlsx"
    workbook = opened(path)
    summary = result.summary()
    assert workbook.sheetnames[0] == "Summary"
    assert (workbook["Summary"]["A1"].value, workbook["Summary"]["A1"].data_type) == ("=1+1", "s")
    assert all(text in summary_text(workbook) for text in [*summary["answer"], *summary["notes"]])
    _, profit, unit = summary_line(workbook, "Profit")
    assert (profit.value, unit.value) == (pytest.approx(result.profit_per_year, rel=1e-15), "CHF/yr")
    assert summary_line(workbook, "Gap, of cost")[1].value == pytest.approx(summary["gap"], rel=1e-15)

    sheets = pd.read_excel(path, sheet_name=None)
    assert set(sheets) == {"Summary", "Columns", *result.tables()}
    assert list(sheets["costs"]) == ["Stage", "Annual cost (CHF/yr)", "Cost (CHF/kg)"]
    for name, table in result.tables().items():
        table = table.drop(columns="geometry", errors="ignore")
        assert sheets[name].shape == table.shape
        assert summary_line(workbook, name)[1].value == len(table)
        assert workbook[name].freeze_panes == "A2"
        assert workbook[name].auto_filter.ref == workbook[name].dimensions
        numbers = table.select_dtypes("number")
        read = sheets[name].set_axis(table.columns, axis="columns")[numbers.columns]
        np.testing.assert_allclose(read.to_numpy(float), numbers.to_numpy(float), rtol=1e-15)

    spatialh2.load_result(tmp_path / "out").save(tmp_path / "again")
    assert (tmp_path / "again" / "results.xlsx").read_bytes() == path.read_bytes()


@pytest.mark.parametrize("heading", [each for each in documented_frames() if not each.startswith(("shared", "geo"))])
def test_every_documented_column_is_headed_with_its_unit(heading):
    command, table = heading.split(": ")
    glossary = Glossary(command, SUMMARY | {"measure": "profit_per_year"}, {})
    special = {"fraction/yr": "per year", "km2": "km²", "money/kg or money/yr": "€/yr"}
    headings = []
    for name, unit, _ in columns_under(heading):
        column = name.replace("<key>", "wind.cost_per_kg").replace("<stage>", "haul")
        text = glossary.column(table, re.sub("<.*>", "St. Ives", column), is_numeric=True).heading("€")
        headings.append(text)
        if unit in ("-", "fraction") or unit.startswith("see ") or name in ("start_year", "people", "vehicles"):
            assert "(" not in text
        else:
            assert text.endswith(f" ({special.get(unit, unit.replace('money', '€'))})")
    assert len(set(headings)) == len(headings)
    assert glossary.about(table)


def test_every_column_of_every_kind_of_result_is_found_in_the_documentation():
    for key, names in json.loads((STORED / "contents.json").read_text()).items():
        kind, _, file = key.partition(": ")
        if file.endswith(".csv"):
            table = file.removesuffix(".csv")
            glossary = Glossary(kind.split()[0], SUMMARY, {table: pd.DataFrame(columns=names)})
            assert [name for name in names if not glossary.column(table, name, is_numeric=True).meaning] == [], key


@pytest.mark.parametrize(
    ("stored", "label", "unit"),
    [
        ("buildout-1", "Present cost", "€"),
        ("check-1", "Potential", "kg/day"),
        ("chp-1", "Heat price", "€/kWh"),
        ("offgrid-1", "Yield", "kg H2/kg feed"),
        ("plan-1", "Emissions per kg delivered", "kg CO2/kg"),
        ("resource-1", "Hydrogen", "PJ/yr"),
        ("sweep-1", "Entry price", "€/kg"),
        ("uncertainty-1", "Median", "€/kg"),
        ("wind-1", "Hydrogen payback", "yr"),
        ("grid-1", "Gap, of cost: the widest in grid", None),
    ],
)
def test_each_kind_of_summary_gives_numbers_with_units(written, stored, label, unit):
    study = spatialh2.load_result(STORED / stored)
    tables = {name: table.head(3) for name, table in study.tables().items()}
    summary = {key: value for key, value in study.summary().items() if key != "currency"}
    _, value, shown_unit = summary_line(opened(written(tables, stored.removesuffix("-1"), **summary)), label)
    assert (value.data_type, shown_unit.value) == ("n", unit)


def test_a_study_saves_a_workbook_whose_rows_have_their_own_units(towns, tmp_path):
    study = spatialh2.sensitivity(towns, vary={"costs.harvest_per_tonne": (10, 20)}, at_entry=False, gap=0.05)
    study.save(tmp_path / "out")
    ranking = pd.read_excel(tmp_path / "out" / "results.xlsx", "ranking")
    assert ranking["Swing ($/yr)"][0] == pytest.approx(study.ranking["swing"][0])
    assert ranking["Unit of the setting"][0] == "$/dry t"


def test_columns_that_are_not_documented_get_units_and_types(written):
    columns = {
        "year": [2030, 2031],
        "dividend_per_year": [1234567.8, 0.004],
        "equity_irr": [0.1234, math.nan],
        "cover": [math.inf, -math.inf],
        "sites": [["A", "B"], []],
        "paid": [True, False],
        "due": pd.to_datetime(["2030-01-02", None]),
        "serial_per_km": [10**17 + 1, 2],
    }
    sheet = opened(written({"loan": pd.DataFrame(columns)}))["loan"]
    assert list(sheet.values) == [
        ("Year", "Dividend (€/yr)", "Equity IRR (per year)", "Cover", "Sites", "Paid", "Due", "Serial per km"),
        (2030, 1234567.8, 0.1234, "inf", "A, B", True, datetime.datetime(2030, 1, 2), "100000000000000001"),
        (2031, 0.004, None, "-inf", None, False, None, 2),
    ]
    formats = [sheet[cell].number_format for cell in ("A2", "B2", "B3", "C2")]
    assert formats == ["0", "#,##0", "#,##0.00000", "#,##0.0%"]
    assert sheet.column_dimensions["B"].width > len("1,234,568")


@given(st.lists(st.floats(1e-18, 1e3), min_size=1, max_size=3))
@example([0.001311331223])
def test_a_gap_is_never_shown_smaller_than_it_is(gaps):
    number_format = NumberFormat(Quantity("gap", "fraction"), np.array(gaps))
    for gap in gaps:
        code = number_format.code(gap)
        if bound := re.match(r'\[<=(.*)\]"≤ (.*)%"', code):
            shown = float(bound[2].replace(",", "")) / 100
            assert float(bound[1]) == pytest.approx(shown)
        else:
            shown = round(100 * gap, code.partition(".")[2].count("0")) / 100
        assert gap * (1 - 1e-8) <= shown <= max(1.01 * gap, 1.01e-5)


@pytest.mark.parametrize("text", TRICKS)
def test_text_that_looks_like_something_else_stays_text(written, text):
    table = pd.DataFrame({text: [text], "capital": [1.0]})
    workbook = opened(written({"t": table}, name=text, notes=[text], currency=text))
    assert list(workbook["t"].values) == [(text, f"Capital ({text})"), (text, 1)]
    assert [row[0] for row in workbook["Summary"].values].count(text) == 2
    assert not any(cell.data_type in "fe" for sheet in workbook for row in sheet.iter_rows() for cell in row)
    assert workbook["t"]["A2"].hyperlink is None


@given(st.lists(st.lists(st.sampled_from([*TRICKS, "\r", "\0", "\uffff", "_x0041"]) | st.text()).map("".join)))
def test_any_text_is_stored_unchanged_or_the_summary_says_otherwise(written, texts):
    texts = [text for text in texts if text]
    path = written({"t": pd.DataFrame({"site": texts})})
    # openpyxl leaves the format's escapes as they are, so they are decoded here as a spreadsheet does: run by run.
    with zipfile.ZipFile(path) as zipped:
        cells = list(ElementTree.fromstring(zipped.read("xl/worksheets/sheet2.xml")).iter(f"{MAIN}is"))[1:]
        is_told = b"shown by its code" in zipped.read("xl/worksheets/sheet1.xml")
    for text, cell in zip(texts, cells, strict=True):
        stored = "".join(unescape(run.text or "") for run in cell.iter(f"{MAIN}t"))
        by_codes = re.sub("[\0-\x08\x0b-\x1f\ufffe\uffff]", lambda control: f"\\u{ord(control[0]):04x}", text)
        assert stored == text or (is_told and stored == by_codes)


def test_text_that_no_cell_can_hold_is_owned_up_to(written):
    long_note = "word " * 8000
    table = pd.DataFrame({"site": pd.Series(["😀" * 20_000, "caf\udce9"], dtype=object)})
    workbook = opened(written({"t": table}, notes=[long_note]))
    assert workbook["t"]["A2"].value == "😀" * 16_380 + " [cut]"
    assert workbook["t"]["A3"].value == "caf\\udce9"
    text = summary_text(workbook)
    assert "It is whole in t.csv." in text
    assert "shown by its code" in text
    assert long_note in text.replace("\n", "")


def test_a_table_that_is_too_large_is_left_to_its_csv_file(written):
    workbook = opened(written({"fields": pd.DataFrame({"row": np.arange(1_048_576)})}))
    notice = "The table fields is too large for this workbook. Its 1,048,576 rows of 1 column are in fields.csv."
    assert notice in summary_text(workbook)
    assert workbook["fields"]["A2"].value == notice


def test_sheet_names_are_short_and_distinct(written):
    names = ["summary", "a/b", "x" * 40, "x" * 41]
    workbook = opened(written(dict.fromkeys(names, pd.DataFrame({"km": [1]}))))
    assert workbook.sheetnames == ["Summary", "summary 2", "a_b", "x" * 31, "x" * 29 + " 2", "Columns"]


@pytest.fixture
def saved(tmp_path):
    """A study, its folder, and a function that tells whether the folder is as it was."""
    study = spatialh2.check("lutak")
    folder = tmp_path / "out"
    study.save(folder)
    before = {path: path.read_bytes() for path in folder.iterdir()}
    return study, folder, lambda: before == {path: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("mark", ["~$results.xlsx", ".~lock.results.xlsx#"])
def test_a_workbook_that_is_open_is_not_replaced(saved, mark):
    study, folder, is_unchanged = saved
    (folder / mark).touch()
    with pytest.raises(spatialh2.InputError, match=f"open in another program.*{re.escape(mark)}"):
        study.save(folder)
    (folder / mark).unlink()
    assert is_unchanged()


def test_a_workbook_that_is_locked_is_not_replaced(saved, monkeypatch):
    study, folder, is_unchanged = saved
    open_file = Path.open

    def as_on_windows(path, mode="r", *arguments, **keywords):
        if path == folder / "results.xlsx" and "+" in mode:
            raise PermissionError(errno.EACCES, "Permission denied")
        return open_file(path, mode, *arguments, **keywords)

    monkeypatch.setattr(Path, "open", as_on_windows)
    with pytest.raises(spatialh2.InputError, match="open in another program"):
        study.save(folder)
    assert is_unchanged()


def test_a_disk_that_fills_during_the_workbook_loses_nothing(saved, monkeypatch):
    study, folder, is_unchanged = saved

    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(zipfile.ZipFile, "write", full)
    with pytest.raises(OSError, match="No space"):
        study.save(folder)
    assert is_unchanged()


def test_units_are_known_without_docstrings():
    code = (
        "import sys; from spatialh2.reports.text.column_docs import documented_frames as frames;"
        "print(len(frames()), 'xlsxwriter' in sys.modules)"
    )
    run = subprocess.run([sys.executable, "-OO", "-B", "-c", code], capture_output=True, text=True, check=True)
    assert run.stdout.split() == [str(len(documented_frames())), "False"]
