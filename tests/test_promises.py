"""What was released keeps working: the interface, and the files that users stored."""

import dataclasses
import inspect
import json
from pathlib import Path

import pandas as pd
import pytest
import typer.main
from pydantic import BaseModel

import spatialh2
from spatialh2.cli.commands import app

STORED = Path(__file__).parent / "stored"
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


def test_the_interface_is_the_stored_one():
    stored, now = json.loads((STORED / "interface.json").read_text()), surface()
    lost = [
        (name, each)
        for name in stored
        for each in [None, *stored[name]]
        if name not in now or (each and each not in now[name])
    ]
    assert lost == [], "a released name must keep working"
    assert now == stored, "a new public name is a promise: add it to interface.json on purpose"


@pytest.mark.parametrize(
    ("command", "figure"),
    [("buildout", "npv"), ("plan", "npv"), ("wind", "lcoh_per_kg"), ("chp", "annuity"), ("offgrid", "annual_cost")],
)
def test_a_stored_study_opens_and_its_settings_give_the_same_answer(command, figure):
    saved = spatialh2.load_result(folder := STORED / f"{command}-1")
    again = getattr(spatialh2, command)(folder / "scenario.toml")
    assert again.summary()[figure] == pytest.approx(saved.summary()[figure], rel=0.01)
    assert saved.summary().keys() <= again.summary().keys()
    for name, table in saved.tables().items():
        assert set(table.columns) <= set(again.tables()[name].columns)


STUDIES = {
    "check": spatialh2.check,
    "check of a companion": lambda _: spatialh2.check("lutak"),
    "sweep": lambda towns: spatialh2.sweep(towns, start=3, stop=5),
    "grid": lambda towns: spatialh2.grid(towns, vary={"price_per_kg": [1, 5], "delivery.modes": ["pipeline"]}),
    "sensitivity": lambda towns: spatialh2.sensitivity(towns, vary={"costs.discount_rate": None}),
    "uncertainty": lambda towns: spatialh2.uncertainty(towns, draws=2),
    "resource": lambda _: spatialh2.resource(STREAMS),
    "buildout": lambda towns: spatialh2.buildout(towns, PERIODS),
    "plan": lambda _: spatialh2.plan("korea", {"periods": 2}),
    "wind": lambda _: spatialh2.wind("lutak"),
    "chp": lambda _: spatialh2.chp("district-heat", {"only_fuels": "F1"}),
    "offgrid": lambda _: spatialh2.offgrid("household", {"compare": False}),
}


@pytest.mark.parametrize("kind", STUDIES)
def test_every_study_has_one_shape_and_loads_back_whole(towns, tmp_path, kind):
    study = STUDIES[kind](towns)
    study.save(tmp_path / "out")
    saved = spatialh2.load_result(tmp_path / "out")
    assert isinstance(study, spatialh2.Study)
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
