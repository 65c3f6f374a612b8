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
    command = _command(function, cases, plain) if by_command and IN_MEMORY not in json.dumps([cases, plain]) else None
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
    flag = _FLAGS.get(name, f"--{name.replace('_', '-')}")
    match name, value:
        case "at_entry", _:
            return [flag if value else "--at-price"]
        case _, None | False:
            return []
        case _, True:
            return [flag]
        case "overrides", dict():
            return [word for key, item in value.items() for word in ("--set", f"{key}={_as_toml(item)}")]
        case "vary", dict():
            return [word for key, item in value.items() for word in (flag, f"{key}={_listed(item)}")]
    return [flag, _listed(value)]


def _listed(value: Any) -> str:
    """Labelled values lose their labels, which the command line has no way to give."""
    if isinstance(value, dict | list):
        return ",".join(map(_as_toml, value.values() if isinstance(value, dict) else value))
    return str(value)


def _as_toml(value: Any) -> str:
    if value is None:
        raise ValueError("TOML has no way to write nothing.")
    if isinstance(value, dict):
        return "{" + ",".join(f"{_as_toml(key)}={_as_toml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return f"[{','.join(map(_as_toml, value))}]"
    return json.dumps(value, ensure_ascii=False)
