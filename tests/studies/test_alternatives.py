"""`alternatives` as users meet it: its answer, its files, and stopping and resuming."""

import json

import check_design
import pandas as pd
import pytest
from locations import STORED
from market_towns import whole_market

import spatialh2
from spatialh2 import InputError, Problem, alternatives
from spatialh2.network.alternatives.solving import Solver

pytestmark = pytest.mark.usefixtures("undrawn")

DAYS = 365


def mills(fixed_costs, *, price=3, pipes=None, **keys):
    """One town wants 100 kg a day, and feed is free. A mill costs only its fixed charge, and a pipe its own."""
    mode = "pipeline" if pipes else "truck"
    sites = [
        {"id": name, "max_kg_per_day": 100, "plant_cost": [[cost, 0]], "terminal_cost": {mode: []}} | keys.get(name, {})
        for name, cost in fixed_costs.items()
    ]
    return Problem.from_dict(
        {
            "format": "spatialh2-problem/2",
            "delivered_fraction": {mode: 1},
            "supply": [{"id": "Farm", "tonnes_per_year": 1000, "kg_per_tonne": 73}],
            "sites": sites,
            "demand": [
                {"id": "Town", "kg_per_day": 100, "price_per_kg": price, "local_cost": {mode: []}},
                {"id": "Fork", "kg_per_day": 0, "price_per_kg": 0, "local_cost": {mode: []}, "kind": "junction"},
            ],
            "feed_cost_per_tonne": [[0] * len(sites)],
            "truck_cost_per_kg": {} if pipes else {mode: [[0, None]] * len(sites)},
            "pipelines": [{"from": start, "to": end, "cost_per_year": cost} for start, end, cost in pipes or ()],
        }
    )


def test_a_case_worked_by_hand():
    costs = {"Mill 10": 50_000, "Mill 2": 50_000, "Near": 50_900, "Far": 51_100, "Shut": 1}
    study = alternatives(mills(costs, Shut={"max_kg_per_day": 0}), within=0.02, gap=1e-6)
    revenue = 3 * 100 * DAYS
    summary = study.summary()
    assert sorted(row["sites"] for row in summary["alternatives"][:2]) == [["Mill 10"], ["Mill 2"]]
    assert [row["annual_cost"] for row in summary["alternatives"]] == pytest.approx([50_000, 50_000, 50_900])
    assert summary["cutoff_profit_per_year"] == pytest.approx(revenue - 51_000)
    assert study.complete
    assert study.site_ranking["site"].tolist() == ["Mill 2", "Mill 10", "Near", "Far", "Shut"]
    assert study.site_ranking["gives_up_share"].tolist()[:4] == pytest.approx([0, 0, 0.018, 0.022])
    assert summary["site_ranking"][-1]["profit_per_year"] is None
    assert study.with_plant_at("Far").profit_per_year == pytest.approx(revenue - 51_100)
    for words in ("and ties with it", "The list is proven complete", "No design can have one at Shut"):
        assert words in repr(study)
    with pytest.raises(InputError, match="No design was found with a plant at 'Shut'"):
        study.with_plant_at("Shut")
    with pytest.raises(InputError, match=r"no site 'Neer'.*Near"):
        study.with_plant_at("Neer")


def test_a_list_that_is_cut_short_says_that_there_are_more():
    study = alternatives(mills({"A": 50_000, "B": 50_100, "C": 50_200}), count=2, gap=1e-6)
    assert (study.table["sites"].tolist(), study.complete) == (["A", "B"], False)
    assert study.summary()["unlisted_profit_bound_per_year"] >= 3 * 100 * DAYS - 50_200
    assert "There are more" in repr(study)


@pytest.mark.parametrize(("detour", "need"), [(1500, "avoidable"), (5000, "needed")])
def test_a_pipe_that_all_listed_designs_have_is_needed_only_if_no_detour_is_near_best(detour, need):
    pipes = [("A", "Fork", 0), ("B", "Fork", 100), ("Fork", "Town", 1000), ("A", "Town", detour)]
    study = alternatives(mills({"A": 50_000, "B": 50_000}, pipes=pipes), gap=1e-6)
    assert study.table["sites"].tolist() == ["A", "B"]
    assert study.shared[["start", "end", "need"]].to_numpy().tolist() == [["Fork", "Town", need]]


def test_a_plant_that_has_no_near_rival_is_needed():
    study = alternatives(mills({"A": 50_000, "B": 60_000}))
    assert study.shared[["part", "start", "need"]].to_numpy().tolist() == [["plant", "A", "needed"]]
    assert "Every near-best design is proven to have a plant at A." in repr(study)


def test_if_nothing_pays_the_sites_are_ranked_by_their_losses():
    study = alternatives(mills({"A": 50_000, "B": 37_000}, price=1), gap=1e-6)
    assert [row["sites"] for row in study.summary()["alternatives"]] == [[], ["B"]]
    assert study.site_ranking["profit_per_year"].tolist() == pytest.approx([-500, -13_500])
    assert repr(study).startswith("The best design builds nothing.")


def test_building_nothing_as_a_runner_up_does_not_say_that_nothing_pays():
    study = alternatives(mills({"A": 36_400}, price=1), gap=1e-6)
    assert repr(study.results[1]).startswith("This alternative builds nothing.")
    assert study.shared.empty


def test_the_best_design_counts_however_small_its_plants():
    small = mills({"A": 500, "B": 10}, A={"max_kg_per_day": 98}, B={"plant_cost": [[2 * DAYS, 1]]})
    study = alternatives(small, least_kg_per_day=40, gap=1e-6)
    assert study.results[0].plants["made_kg_per_day"].tolist() == pytest.approx([98, 2])
    assert "a plant counts from an output of 2 kg/day" in study.notes[-1]


@pytest.mark.parametrize("in_a_market", [False, True])
def test_a_sites_profit_is_that_of_forcing_it(towns, in_a_market):
    """In a market a site has several offers, of which any will do."""
    scenario = spatialh2.load_scenario(whole_market(towns) if in_a_market else towns)
    study = alternatives(scenario, count=1, gap=0.002)
    assert set(study.site_ranking["site"]) == set(study.results[0].candidates["site"])
    for row in study.site_ranking.query("site in ['West', 'East']").itertuples():
        forced = spatialh2.solve(scenario, {"sites.force": row.site}, gap=0.002)
        assert row.profit_per_year <= forced.profit_bound_per_year + 1
        assert row.profit_bound_per_year >= forced.profit_per_year - 1


@pytest.mark.parametrize(
    ("option", "value"), [("within", -0.1), ("within", 2), ("count", 0), ("count", 101), ("least_kg_per_day", 0)]
)
def test_a_bad_option_is_named(option, value):
    with pytest.raises(InputError, match=option):
        alternatives(mills({"A": 1}), **{option: value})


def test_a_stopped_study_goes_on_from_its_kept_solves_to_the_same_answer(towns, tmp_path, monkeypatch):
    case = spatialh2.prepare(towns)
    counts = []
    whole = alternatives(case, within=0.1, progress=lambda done, total: counts.append((done, total)))
    n_solves = counts[-1][0]
    assert counts[-1] == (n_solves, n_solves)
    assert [done for done, _ in counts] == list(range(n_solves + 1))

    def stop_after_three(done, _):
        if done == 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        alternatives(case, within=0.1, resume=tmp_path / "kept", progress=stop_after_three)
    with pytest.raises(InputError, match="different inputs"):
        alternatives(case, within=0.2, resume=tmp_path / "kept")
    solve = Solver.solve
    asked = []
    monkeypatch.setattr(Solver, "solve", lambda self, question: asked.append(question) or solve(self, question))
    resumed = alternatives(case, within=0.1, resume=tmp_path / "kept")
    assert len(asked) == n_solves - 3
    for name, table in whole.tables().items():
        pd.testing.assert_frame_equal(resumed.tables()[name], table)


def test_a_time_limit_leaves_honest_statuses(rice):
    study = alternatives(rice, time_limit=1e-6)
    assert (study.status, study.complete) == ("time_limit", False)
    assert set(study.site_ranking["status"]) == {"time_limit"}
    assert (study.site_ranking["profit_bound_per_year"] > 26e6).all()
    assert "No design was found with a plant at" in repr(study)


def test_each_design_is_saved_as_a_result_of_its_own(tmp_path):
    study = alternatives(mills({"A": 50_000, "B": 50_100, "C": 50_200}))
    study.save(tmp_path)
    for rank, row in enumerate(study.summary()["alternatives"], start=1):
        folder = tmp_path / f"design-{rank}"
        files = [json.loads((folder / name).read_text()) for name in ("problem.json", "design.json")]
        profit, _, faults = check_design.audit(*files)
        assert (profit, faults) == (pytest.approx(row["profit_per_year"]), [])
        assert spatialh2.load_result(folder).plants["site"].tolist() == row["sites"]


def test_saving_again_takes_away_the_earlier_designs_but_none_of_the_users_work(tmp_path):
    problem = mills({"A": 50_000, "B": 50_100, "C": 50_200})
    alternatives(problem).save(tmp_path)
    (tmp_path / "design-2" / "mine.txt").write_text("mine")
    shorter = alternatives(problem, count=1)
    shorter.save(tmp_path)
    assert sorted(path.name for path in tmp_path.glob("design-*")) == ["design-1", "design-2"]
    assert [path.name for path in (tmp_path / "design-2").iterdir()] == ["mine.txt"]

    (tmp_path / "design-1" / "plants.csv").write_text("edited")
    with pytest.raises(InputError, match=r"design-1/plants\.csv, changed since"):
        shorter.save(tmp_path)


@pytest.mark.parametrize("obstacle", ["file", "link", "result"])
def test_whatever_holds_a_designs_folder_is_refused_before_any_solve(run, towns, tmp_path, monkeypatch, obstacle):
    out = tmp_path / "out"
    out.mkdir()
    if obstacle == "file":
        (out / "design-2").write_text("mine")
    elif obstacle == "link":
        (out / "design-2").symlink_to(towns.parent)
    else:
        spatialh2.solve(mills({"A": 1})).save(out / "design-2")
    monkeypatch.setattr(Solver, "solve_whole", lambda _: pytest.fail("it was solved"))
    status, _, errors = run("alternatives", towns, "--out", out)
    assert (status, "design-2" in errors, "did not write" in errors) == (2, True, True)


def test_a_save_that_fails_halfway_leaves_the_earlier_designs(tmp_path, monkeypatch):
    problem = mills({"A": 50_000, "B": 50_100})
    alternatives(problem).save(tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}
    replace = type(tmp_path).replace

    def failing(source, target):
        if source.parts[-3:] == ("new", "design-1", "plants.csv") and ".spatialh2-swap" in source.parts[-4]:
            raise OSError("The disk is full")
        return replace(source, target)

    monkeypatch.setattr(type(tmp_path), "replace", failing)
    with pytest.raises(OSError, match="disk is full"):
        alternatives(problem.at_price(4), count=1).save(tmp_path)
    assert {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()} == before


def test_the_stored_study_opens_and_its_settings_give_the_same_ranking():
    saved = spatialh2.load_result(STORED / "alternatives-1")
    again = alternatives(STORED / "alternatives-1" / "scenario.toml", **saved.summary()["run"]["options"])
    assert saved.summary().keys() <= again.summary().keys()
    for name in ("alternatives", "site_ranking"):
        then = saved.tables()[name]
        assert again.tables()[name]["sites"].tolist() == then["sites"].tolist()
        assert again.tables()[name]["profit_per_year"].tolist() == pytest.approx(then["profit_per_year"], rel=0.01)
