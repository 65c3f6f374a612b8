"""What was released keeps working: the interface, and the files that users stored."""

import dataclasses
import inspect
import json
from typing import get_args, get_type_hints

import pandas as pd
import pytest
import typer.main
from locations import STORED
from market_towns import whole_market
from pydantic import BaseModel

import spatialh2
from spatialh2.cli.commands import app
from spatialh2.companions.kinds import COMPANIONS, settings_class

# The first release did not charge a pipe for the cities that it passed through: here, up to 8.0 and 4.4 km.
MOST_UNPAID_PIPE_PER_YEAR = 12.4 * 382_355 * 0.135
PERIODS = {"periods": [{"fleet_share": 0.1}, {}]}
STREAMS = pd.DataFrame({"stream": ["=a"], "route": ["biogas"], "tonnes_per_year": [5.0], "gj_per_tonne": [4.0]})


def surface():
    """Each public name, with its parameters, attributes or flags."""
    named = {name: getattr(spatialh2, name) for name in spatialh2.__all__}
    named |= {f"components.{name}": getattr(spatialh2.components, name) for name in spatialh2.components.__all__}
    found = {name: members(value) for name, value in named.items()}
    for name, command in typer.main.get_command(app).commands.items():
        found[f"spatialh2 {name}"] = [flag for each in command.params for flag in (*each.opts, *each.secondary_opts)]
    return found


def members(value):
    if inspect.isfunction(value):
        return parameters(value)
    if not inspect.isclass(value):
        return []
    names = [name for kind in value.__mro__ if kind.__module__.startswith("spatialh2") for name in vars(kind)]
    names += [field.name for field in dataclasses.fields(value)] if dataclasses.is_dataclass(value) else []
    names += list(value.model_fields) if issubclass(value, BaseModel) else []
    public = sorted({name for name in names if not name.startswith(("_", "model_"))} - {"arrays"})
    methods = [
        name
        for name in public
        if inspect.isroutine(getattr(value, name, None)) and not hasattr(getattr(value, name), "attrname")
    ]
    return public + [f"{name}({each})" for name in methods for each in parameters(getattr(value, name))]


def parameters(function):
    listed = enumerate(inspect.signature(function).parameters.values())
    return [each.name if each.kind >= each.KEYWORD_ONLY else f"{at}: {each.name}" for at, each in listed]


def hidden_keywords():
    """What each study takes behind `**run`."""
    found = {}
    for name in "sweep", "grid", "sensitivity", "uncertainty":
        [keywords] = get_args(get_type_hints(getattr(spatialh2, name))["run"])
        found[f"{name}(**run)"] = list(get_type_hints(keywords))
    return found


def geography_attributes(case):
    """Those that the manual names, with the columns of each frame."""
    geography = case.geography
    frames = ["fields", "supply_points", "sites", "centres", "pipes"]
    found = {f"Case.geography.{name}": list(getattr(geography, name).columns) for name in frames}
    found |= {
        f"Case.geography.{name}": [f"{getattr(geography, name).ndim} axes"] for name in ("feed_km", "delivery_km")
    }
    found["Case.geography.routes"] = parameters(geography.routes)
    found["Case.geography.roads.to_networkx"] = parameters(geography.roads.to_networkx)
    return found


def setting_keys(model, prefix=""):
    """Every dotted key of a settings file."""
    keys = []
    for name, field in model.model_fields.items():
        keys.append(prefix + name)
        for table in tables_within(field.annotation):
            keys += setting_keys(table, f"{prefix}{name}.")
    return list(dict.fromkeys(keys))


def tables_within(annotation):
    if inspect.isclass(annotation) and issubclass(annotation, BaseModel):
        return [annotation]
    return [table for each in get_args(annotation) for table in tables_within(each)]


def summary_keys(value, prefix=""):
    """Every dotted key of a summary. The rows of a list share theirs."""
    if isinstance(value, list):
        return list(dict.fromkeys(key for row in value for key in summary_keys(row, prefix)))
    if not isinstance(value, dict):
        return []
    return [key for name, item in value.items() for key in (prefix + name, *summary_keys(item, f"{prefix}{name}."))]


def contents(kind, result):
    found = {f"{kind}: summary": summary_keys(result.summary())}
    return found | {f"{kind}: {name}.csv": list(table.columns) for name, table in result.tables().items()}


def test_the_interface_is_the_stored_one():
    require_as_stored("interface.json", surface())


def test_keywords_settings_and_geography_are_the_stored_ones(towns):
    kinds = {"network": spatialh2.Scenario} | {model: settings_class(model) for model in COMPANIONS}
    now = {f"{model} settings": setting_keys(kind) for model, kind in kinds.items()}
    require_as_stored("settings.json", now | hidden_keywords() | geography_attributes(spatialh2.prepare(towns)))


def require_as_stored(file, now, prefix=""):
    stored = json.loads((STORED / file).read_text())
    stored = {name: parts for name, parts in stored.items() if name.startswith(prefix)}
    lost = [
        (name, each)
        for name in stored
        for each in [None, *stored[name]]
        if name not in now or (each and each not in now[name])
    ]
    assert lost == [], "a released name must keep working"
    assert now == stored, f"a new public name is a promise: add it to {file} on purpose"


@pytest.mark.parametrize(
    ("command", "figure"),
    [
        ("buildout", "npv"),
        ("invest", "npv"),
        ("plan", "npv"),
        ("wind", "lcoh_per_kg"),
        ("chp", "annuity"),
        ("offgrid", "annual_cost"),
    ],
)
def test_a_stored_study_opens_and_its_settings_give_the_same_answer(command, figure):
    saved = spatialh2.load_result(folder := STORED / f"{command}-1")
    again = getattr(spatialh2, command)(folder / "scenario.toml")
    assert again.summary()[figure] == pytest.approx(saved.summary()[figure], rel=0.01)
    assert saved.summary().keys() <= again.summary().keys()
    for name, table in saved.tables().items():
        assert set(table.columns) <= set(again.tables()[name].columns)


@pytest.mark.parametrize(
    ("folder", "command", "options", "table", "figure"),
    [
        ("check-1", "check", {}, "centres", "demand_kg_per_day"),
        ("sweep-1", "sweep", {}, "steps", "profit_per_year"),
        (
            "grid-1",
            "grid",
            {"vary": {"price_per_kg": [1, 5], "delivery.modes": ["gas_truck", "pipeline"]}},
            "grid",
            "profit_per_year",
        ),
        ("sensitivity-1", "sensitivity", {"vary": {"costs.discount_rate": None}}, "ranking", "swing"),
        ("uncertainty-1", "uncertainty", {"draws": 3, "seed": 7}, "draws", "profit_per_year"),
        ("resource-1", "resource", {}, "resource", "vehicles"),
    ],
)
def test_a_stored_study_opens_whole_and_its_figures_come_again(folder, command, options, table, figure):
    saved = spatialh2.load_result(STORED / folder)
    case = STORED / "scenario-1" / "streams.csv" if command == "resource" else STORED / folder / "scenario.toml"
    if command == "sweep":
        options = {"prices": list(saved.tables()[table]["from_price_per_kg"])}
    again = getattr(spatialh2, command)(case, **options)
    written = json.loads((STORED / folder / "summary.json").read_text())
    assert {f"{name}.csv" for name in saved.tables()} == {name for name in written["files"] if name.endswith(".csv")}
    assert repr(saved).splitlines() == written["answer"]
    for then, now in zip(saved.tables()[table].to_dict("records"), again.tables()[table][figure], strict=True):
        if now != pytest.approx(then[figure], rel=1e-3, abs=1):
            assert "pipeline" in then["modes"]
            assert 0 < then[figure] - now <= MOST_UNPAID_PIPE_PER_YEAR


def test_a_stored_check_of_a_companion_opens_and_finds_the_same_again():
    saved = spatialh2.load_result(STORED / "check-companion-1")
    again = spatialh2.check(STORED / "check-companion-1" / "scenario.toml")
    assert saved.summary()["findings"] == again.summary()["findings"]
    assert set(saved.tables()["assumptions"]["name"]) <= set(again.assumptions["name"])


STUDIES = {
    "check": spatialh2.check,
    "check of a companion": lambda _: spatialh2.check("lutak"),
    "sweep": lambda towns: spatialh2.sweep(towns, start=3, stop=5),
    "grid": lambda towns: spatialh2.grid(towns, vary={"price_per_kg": [1, 5], "delivery.modes": ["pipeline"]}),
    "sensitivity": lambda towns: spatialh2.sensitivity(towns, vary={"costs.discount_rate": None}),
    "uncertainty": lambda towns: spatialh2.uncertainty(towns, draws=2),
    "resource": lambda _: spatialh2.resource(STREAMS),
    "buildout": lambda towns: spatialh2.buildout(towns, PERIODS),
    "check in a market": lambda towns: spatialh2.check(whole_market(towns)),
    "sweep in a market": lambda towns: spatialh2.sweep(whole_market(towns), prices=[100], over="removal", gap=0.05),
    "grid in a market": lambda towns: spatialh2.grid(whole_market(towns), vary={"price_per_kg": {"low": 6}}, gap=0.05),
    "sensitivity in a market": lambda towns: spatialh2.sensitivity(
        whole_market(towns), vary={"capture.fee_per_tonne": None}, gap=0.05
    ),
    "uncertainty in a market": lambda towns: spatialh2.uncertainty(whole_market(towns), draws=1, gap=0.05),
    "buildout in a market": lambda towns: spatialh2.buildout(whole_market(towns), {"periods": [{}]}, gap=0.05),
    "alternatives": lambda towns: spatialh2.alternatives(towns, count=1),
    "invest": lambda towns: spatialh2.invest(towns, {"finance.preset": "h2a"}),
    "invest with nothing built": lambda towns: spatialh2.invest(towns, price=1),
    "plan": lambda _: spatialh2.plan("korea", {"periods": 2}),
    "wind": lambda _: spatialh2.wind("lutak"),
    "chp": lambda _: spatialh2.chp("district-heat", {"only_fuels": "F1"}),
    "offgrid": lambda _: spatialh2.offgrid("household", {"compare": False}),
}


RESULTS = {
    "solve": spatialh2.solve,
    "solve with nothing built": lambda towns: spatialh2.solve(towns, price=1),
    "solve in a market": lambda towns: spatialh2.solve(whole_market(towns), gap=0.05),
    "solve of a problem": lambda _: spatialh2.solve(STORED / "result-1" / "problem.json"),
    "wind with a steady supply": lambda _: spatialh2.wind(
        {"supply": {"kg_per_day": 100}, "grid": {"price_per_kwh": 0.05, "kg_co2_per_kwh": 0.2}}
    ),
    "plan with its studies": lambda _: spatialh2.plan("korea", {"periods": 2}, scenarios=True, sensitivity=True),
}


@pytest.mark.parametrize("kind", RESULTS)
def test_summary_keys_and_table_columns_are_the_stored_ones(towns, kind):
    require_as_stored("contents.json", contents(kind, RESULTS[kind](towns)), f"{kind}: ")


@pytest.mark.parametrize("kind", STUDIES)
def test_every_study_has_one_shape_and_loads_back_whole(towns, tmp_path, kind):
    study = STUDIES[kind](towns)
    study.save(tmp_path / "out")
    saved = spatialh2.load_result(tmp_path / "out")
    assert isinstance(study, spatialh2.Study)
    require_as_stored("contents.json", contents(kind, study), f"{kind}: ")
    assert (repr(saved), saved.summary()) == (repr(study), json.loads(json.dumps(study.summary())))
    assert saved.tables().keys() == study.tables().keys()
    for name, table in study.tables().items():
        pd.testing.assert_frame_equal(saved.tables()[name], table.reset_index(drop=True), check_exact=True)
        assert (tmp_path / "out" / f"{name}.csv").exists()


@pytest.mark.parametrize(
    ("example", "command"), [("korea", "plan"), ("lutak", "wind"), ("district-heat", "chp"), ("household", "offgrid")]
)
def test_check_knows_each_model_and_the_wrong_command_names_the_right_one(run, tmp_path, example, command):
    path = spatialh2.copy_example(example, tmp_path)
    status, _, errors = run("solve", path, "--out", tmp_path / "out")
    assert (status, errors) == (
        2,
        f"Error: {path.name} is for the {command} model. Run it with `spatialh2 {command}`.\n",
    )
    assert "`spatialh2 solve`" in run(command, "norcal-rice")[2]
    path.write_text(path.read_text("utf-8").replace(f'model = "{command}"', ""), "utf-8")
    assert f"Ready for `spatialh2 {command}`" in run("check", path, "--out", tmp_path / "out")[1]
    assert run("check", path, "--set", "discount_rate=-3", "--out", tmp_path / "out")[0] == 2
