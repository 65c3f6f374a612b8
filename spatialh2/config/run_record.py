"""The record of how a result was made, from which it can be made again."""

import json
import math
import shlex
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from spatialh2.config.types import IN_MEMORY

SCENARIO_FILE = "scenario.toml"
PROBLEM_FILE = "problem.json"
_COMMANDS = {"market_entry": "entry"}  # any other function has a command of its own name
_FLAGS = {"start": "--from", "stop": "--to"}  # any other option has a flag of its own name
Run = dict[str, Any]


def scenario_file(number: int) -> str:
    """The name under which a study saves each of its scenarios, counted from zero."""
    return f"scenario-{number + 1}.toml" if number else SCENARIO_FILE


def run_record(function: str, cases: Sequence[str], options: Mapping[str, Any], *, by_command: bool = True) -> Run:
    """The `run` of a summary.

    Parameters
    ----------
    function
        The public function that was called.
    cases
        What it was called on: files saved in the result's folder, or else absolute paths.
    options
        Every keyword that bears on the answer, defaults included.
    by_command
        False if the command line could not do the same.
    """
    plain = _plain(options)
    needs_python = IN_MEMORY in json.dumps([cases, plain])
    command = None
    if by_command and not needs_python:
        command = _command(function, cases, plain)
    return {"function": function, "cases": list(cases), "options": plain, "command": command}


def _plain(value: Any) -> Any:
    """As JSON can hold it."""
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, Path):
        return str(value.resolve())
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    return value if isinstance(value, str | int | float | None) else IN_MEMORY


def _command(function: str, cases: Sequence[str], options: Mapping[str, Any]) -> str | None:
    """The shell command that does the same, or None if a value cannot be written on the command line."""
    first, *others = cases
    words = ["spatialh2", _COMMANDS.get(function, function), first]
    for case in others:
        words += ["--overlay", case] if function == "sweep" else [case]
    try:
        for name, value in options.items():
            words += _arguments(name, value)
    except ValueError:
        return None
    return shlex.join([*words, "--out", "again"])


def _arguments(name: str, value: Any) -> list[str]:
    """The words that give one option on the command line."""
    flag = _FLAGS.get(name, f"--{name.replace('_', '-')}")
    if name == "at_entry":
        return [flag if value else "--at-price"]
    if value is None or value is False:
        return []
    if value is True:
        return [flag]
    if name == "overrides" and isinstance(value, dict):
        return _each_after("--set", [f"{key}={_as_toml(item)}" for key, item in value.items()])
    if name == "vary" and isinstance(value, dict):
        return _each_after(flag, [f"{key}={_comma_separated(item)}" for key, item in value.items()])
    return [flag, _comma_separated(value)]


def _each_after(flag: str, values: list[str]) -> list[str]:
    words = []
    for value in values:
        words += [flag, value]
    return words


def _comma_separated(value: Any) -> str:
    """Labelled values lose their labels, which the command line has no way to give."""
    if isinstance(value, dict):
        value = list(value.values())
    if isinstance(value, list):
        return ",".join(_as_toml(item) for item in value)
    return str(value)


def _as_toml(value: Any) -> str:
    if value is None:
        raise ValueError("TOML has no way to write nothing.")
    if isinstance(value, dict):
        pairs = [f"{_as_toml(key)}={_as_toml(item)}" for key, item in value.items()]
        return "{" + ",".join(pairs) + "}"
    if isinstance(value, list):
        return f"[{_comma_separated(value)}]"
    return json.dumps(value, ensure_ascii=False)
