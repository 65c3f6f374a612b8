"""An output folder never costs the user a file, and says how to make its result again."""

import json
import os
import shlex
import shutil
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import highspy
import pandas as pd
import pytest
from locations import STORED

import spatialh2
from spatialh2 import InputError, load_result, solve
from spatialh2.reports.storage.locking import folder_lock as turn
from spatialh2.reports.storage.outputs import OUTPUTS

pytestmark = pytest.mark.usefixtures("undrawn")

BAD_INPUT = 2
PERIODS = "periods=[{fleet_share=0.1},{}]"
# TOWNS and STREAMS stand for files that each test writes.
COMMANDS = {
    "solve": "solve TOWNS --price 4.5 --gap 0.05 --time-limit 99 --method minlp",
    "entry": "entry TOWNS --gap 0.01",
    "check": "check TOWNS",
    "alternatives": "alternatives TOWNS --within 0.05 --count 2 --least-kg-per-day 4000 --price 4.5",
    "invest": "invest TOWNS --set finance.tax_rate=0.2 --gap 0.01",
    "sweep": "sweep TOWNS --from 3 --to 6 --gap 0.01",
    "grid": "grid TOWNS --vary demand.fleet_share=0.1,0.4 --at-entry",
    "sensitivity": "sensitivity TOWNS --vary costs.discount_rate=0.05,0.12 --at-price",
    "uncertainty": "uncertainty TOWNS --vary price_per_kg=uniform(3,7) --draws 3 --seed 7",
    "resource": "resource STREAMS --set biogas_efficiency=0.5",
    "buildout": f"buildout TOWNS --set {PERIODS} --gap 0.05",
    "plan": f"plan {shlex.quote(str(STORED / 'plan-1' / 'scenario.toml'))} --gap 0.01",
    "wind": "wind lutak",
    "chp": f"chp {shlex.quote(str(STORED / 'chp-1' / 'scenario.toml'))}",
    "offgrid": f"offgrid {shlex.quote(str(STORED / 'offgrid-1' / 'scenario.toml'))}",
}


def contents(folder):
    return {path.name: path.read_bytes() if path.is_file() else None for path in folder.iterdir()}


def summary_in(folder):
    return json.loads((folder / "summary.json").read_text("utf-8"))


@pytest.fixture
def words(towns):
    streams = towns.with_name("streams.csv")
    streams.write_text("stream,route,tonnes_per_year,gj_per_tonne\nmanure,biogas,5000,4\n")
    files = {"TOWNS": towns, "STREAMS": streams}
    return lambda command: [files.get(word, word) for word in shlex.split(COMMANDS[command])]


@pytest.fixture
def result(towns):
    return solve(towns)


@pytest.fixture
def out(result, tmp_path):
    result.save(tmp_path / "out")
    return tmp_path / "out"


@pytest.mark.parametrize("name", ["plants.csv", "report.html", "network.gpkg", "scenario.toml"])
def test_an_edited_file_is_neither_replaced_nor_deleted(result, out, towns, name):
    stamps = (out / name).stat()
    with (out / name).open("ab") as file:
        file.write(b"\n")
    os.utime(out / name, ns=(stamps.st_atime_ns, stamps.st_mtime_ns))
    before = contents(out)
    for answer in result, spatialh2.check(towns):
        with pytest.raises(InputError, match=f"{name}, changed since spatialh2 wrote it"):
            answer.save(out)
    assert contents(out) == before


def test_an_edited_summary_is_kept_too(result, out):
    (out / "summary.json").write_text(json.dumps(summary_in(out) | {"comment": "shown to the board"}))
    with pytest.raises(InputError, match=r"summary\.json, changed since"):
        result.save(out)


def test_a_file_that_was_touched_or_deleted_is_no_obstacle(towns, out):
    os.utime(out / "plants.csv", (time.time() + 99,) * 2)
    (out / "costs.csv").unlink()
    (out / "notes.txt").write_text("mine")
    solve(towns, price=7).save(out)
    assert load_result(out).problem.base_price_per_kg == 7
    assert (out / "notes.txt").read_text() == "mine"


def test_an_unedited_result_file_that_is_an_input_is_kept(run, towns, tmp_path):
    out = tmp_path / "out"
    spatialh2.check(towns).save(out)
    before = contents(out)
    settings = {"sites.file": out / "candidates.csv", "sites.name_column": "site"}
    with pytest.raises(InputError, match=r"This run reads candidates\.csv"):
        spatialh2.sweep(towns, settings, prices=[5]).save(out)
    flags = [word for key, value in settings.items() for word in ("--set", f"{key}={value}")]
    status, _, errors = run("solve", towns, *flags, "--out", out)
    assert (status, "candidates.csv" in errors) == (BAD_INPUT, True)
    assert contents(out) == before


def test_a_saved_scenario_can_be_solved_in_place_only_if_it_stays_as_it_is(run, out):
    assert run("solve", out / "scenario.toml", "--out", out)[0] == 0
    before = contents(out)
    status, _, errors = run("solve", out / "scenario.toml", "--price", 9, "--out", out)
    assert (status, "scenario.toml" in errors) == (BAD_INPUT, True)
    assert contents(out) == before


def test_a_result_of_version_0_1_is_put_aside_whole(result, tmp_path):
    out = shutil.copytree(STORED / "result-1", tmp_path / "out", copy_function=shutil.copy)
    before = contents(out)
    result.save(out)
    assert contents(out / "earlier-result") == before
    assert load_result(out).profit_per_year == result.profit_per_year


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_refuses_an_unusable_folder_before_it_solves(run, words, tmp_path, monkeypatch, command):
    monkeypatch.setattr(highspy.Highs, "run", lambda _: pytest.fail("a solve was started"))
    monkeypatch.setattr("spatialh2.cli.printing.deliver", lambda *_: pytest.fail("an answer was worked out"))
    taken = tmp_path / "taken"
    taken.mkdir()
    (taken / "report.html").write_text("mine")
    for out in taken, taken / "report.html", taken / "report.html" / "within":
        status, _, errors = run(*words(command), "--out", out)
        assert (status, "another output folder" in " ".join(errors.split())) == (BAD_INPUT, True)
    assert contents(taken) == {"report.html": b"mine"}


def tables_in(folder):
    """Without the seconds that each solve took, or the input's name and path."""
    tables = {path.name: pd.read_csv(path) for path in folder.glob("*.csv") if path.name != "assumptions.csv"}
    return {name: table.loc[:, ~table.columns.str.contains("seconds")] for name, table in tables.items()}


@pytest.mark.parametrize("command", COMMANDS)
def test_the_recorded_command_makes_the_result_again(run, words, tmp_path, monkeypatch, command):
    out = tmp_path / "out"
    assert run(*words(command), "--out", out)[0] == 0
    first = summary_in(out)
    for name in first["files"]:
        subfolder, _, file = name.rpartition("/")
        assert file in [*OUTPUTS["solve" if command == "entry" or subfolder else command], "summary.json"]

    monkeypatch.chdir(out)
    assert run(*shlex.split(first["run"]["command"])[1:])[0] == 0
    assert summary_in(out / "again")["run"]["options"] == first["run"]["options"]
    before, after = tables_in(out), tables_in(out / "again")
    assert before.keys() == after.keys()
    for name, table in before.items():
        pd.testing.assert_frame_equal(after[name], table)


def test_the_recorded_call_makes_a_loose_solve_again(tmp_path):
    case = spatialh2.prepare("norcal-wheat", {"demand.fleet_share": 0.1})
    loose = solve(case, price=4.5, gap=0.1)
    assert loose.profit_per_year < 0.99 * solve(case, price=4.5).profit_per_year
    loose.save(tmp_path)
    made = summary_in(tmp_path)["run"]
    assert made["options"] == {"gap": 0.1, "time_limit": None, "method": "milp"}
    again = getattr(spatialh2, made["function"])(tmp_path / made["cases"][0], **made["options"])
    assert again.profit_per_year == pytest.approx(loose.profit_per_year)


def test_two_saves_take_turns_and_a_reader_sees_one_whole_result(towns, out, monkeypatch):
    results = [solve(towns, price=price) for price in (6, 8)]
    profits = [pytest.approx(each.profit_per_year) for each in (load_result(out), *results)]
    rename = Path.replace

    def as_on_a_network_drive(path, target):
        time.sleep(0.005)
        return rename(path, target)

    monkeypatch.setattr(Path, "replace", as_on_a_network_drive)
    with ThreadPoolExecutor() as pool:
        saves = [pool.submit(each.save, out) for each in results]
        while not all(save.done() for save in saves):
            seen = load_result(out)
            assert seen.profit_per_year in profits
            assert seen.summary()["profit_per_year"] == pytest.approx(seen.profit_per_year)
    assert [save.exception() for save in saves] == [None, None]
    assert load_result(out).profit_per_year in profits[1:]
    assert contents(out).keys() == {*summary_in(out)["files"], "summary.json"}


def test_no_two_ever_hold_a_turn_though_each_deletes_the_lock_file(tmp_path):
    holders, most_at_once = [], []

    def take_turns():
        for _ in range(25):
            with turn(tmp_path / "new" / "out", "lock"):
                holders.append(threading.get_ident())
                time.sleep(0.002)
                most_at_once.append(len(holders))
                holders.pop()

    with ThreadPoolExecutor() as pool:
        for each in [pool.submit(take_turns) for _ in range(4)]:
            each.result()
    assert most_at_once == [1] * 100


@pytest.mark.parametrize("nth_look", range(1, 5))
def test_a_turn_is_given_though_the_last_holder_removes_the_folder_at_any_moment(tmp_path, monkeypatch, nth_look):
    folder = tmp_path / "new" / "out"
    folder.mkdir(parents=True)
    looks = []

    def removing_after(look):
        def look_then_remove(path, *arguments, **keywords):
            try:
                return look(path, *arguments, **keywords)
            finally:
                looks.append(path)
                if len(looks) == nth_look and not any(folder.iterdir()):
                    folder.rmdir()
                    folder.parent.rmdir()

        return look_then_remove

    for name in ("stat", "lstat", "mkdir"):
        monkeypatch.setattr(os, name, removing_after(getattr(os, name)))
    with turn(folder, "lock"):
        assert (folder / "lock").exists()


def test_the_turn_of_a_killed_process_ends_with_it(result, out):
    script = (
        "import os, pathlib, sys\nfrom spatialh2.reports.storage.folder import locked_folder as held\n"
        "with held(pathlib.Path(sys.argv[1])): os._exit(9)"
    )
    assert subprocess.run([sys.executable, "-c", script, out]).returncode == 9
    assert list(out.glob(".*"))
    result.save(out)
    assert not list(out.glob(".*"))


@pytest.mark.parametrize("name", ["yes!", "a;b", "half #1?"])
def test_a_folder_with_the_marks_of_a_url_in_its_name_is_just_a_folder(result, tmp_path, name):
    result.save(tmp_path / name / "out")
    assert len(load_result(tmp_path / name / "out").fields) == len(result.fields)
