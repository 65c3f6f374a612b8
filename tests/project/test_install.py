"""What an install must give, at any version of the dependencies that pyproject.toml allows."""

import ast
import sys
import tomllib
from importlib.metadata import packages_distributions

import pytest
import typer
from locations import ROOT
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import spatialh2
from spatialh2.cli.commands import app

COMMANDS = sorted(typer.main.get_command(app).commands)
BAD_INPUT = 2
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]


def imported_packages(folder):
    """The top-level names that the code in a folder imports, in functions too."""
    names = set()
    for path in folder.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                names.update(alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and node.level == 0:
                names.add(node.module)
    return {name.partition(".")[0] for name in names}


def test_every_imported_package_is_declared():
    """One that only comes in with another has no lower bound here, and goes when the other drops it."""
    extras = PROJECT["optional-dependencies"]
    lines = [*PROJECT["dependencies"], *extras["minlp"], *extras["cluster"]]
    declared = {canonicalize_name(Requirement(line).name) for line in lines}
    supplied = {
        package
        for package, distributions in packages_distributions().items()
        if declared.intersection(map(canonicalize_name, distributions))
    }
    third_party = imported_packages(ROOT / "spatialh2") - sys.stdlib_module_names - {"spatialh2"}
    assert "numpy" in third_party
    assert third_party - supplied == set()


def test_a_required_key_takes_no_default_from_another_of_its_type():
    """Before 2.11.5, pydantic let a default leak between fields that share an annotated type."""
    spatialh2.wind("lutak")
    with pytest.raises(spatialh2.InputError, match="electricity_price_per_kwh is missing"):
        spatialh2.chp({"heat_kw": 1000, "full_load_hours": 5000})


@pytest.mark.parametrize("command", COMMANDS)
def test_each_command_has_help(run, command):
    status, output, _ = run(command, "--help")
    assert status == 0
    assert output.startswith(f"Usage: spatialh2 {command} ")


@pytest.mark.parametrize("command", COMMANDS)
def test_each_command_names_a_mistyped_option(run, command):
    status, _, errors = run(command, "--outt", "folder")
    assert status == BAD_INPUT
    assert "No such option" in errors
    assert "--outt" in errors


@pytest.mark.parametrize("command", [command for command in COMMANDS if command != "example"])
def test_each_command_asks_for_its_case(run, command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    status, _, errors = run(command)
    assert status == BAD_INPUT
    assert "Missing argument" in errors


def test_an_unknown_method_is_refused_with_the_choices(run):
    status, _, errors = run("solve", "norcal-rice", "--method", "nlp")
    assert status == BAD_INPUT
    assert "'milp', 'minlp'" in errors


def test_the_bare_command_lists_the_others(run):
    _, output, errors = run()
    # Versions of click differ on the stream and the exit status.
    listed = {line.split()[0] for line in (output + errors).splitlines() if line.strip()}
    assert set(COMMANDS) <= listed


def test_the_version_is_shown(run):
    assert run("--version") == (0, f"{spatialh2.__version__}\n", "")


def test_the_examples_are_listed(run):
    status, output, _ = run("example")
    assert status == 0
    assert "norcal-rice" in output


@pytest.mark.parametrize("method", ["milp", "minlp"])
def test_each_method_solves_from_the_command_line(run, towns, tmp_path, method):
    assert run("solve", towns, "--method", method, "--out", tmp_path / "out")[0] == 0
    assert (tmp_path / "out" / "design.json").exists()
