"""Changing settings by dotted key, as `--set demand.fleet_share=0.1` does."""

import re
import tomllib
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from spatialh2.common.errors import Faults

Overrides = Mapping[str, Any]
_KEY_STEP = re.compile(r'"([^"]+)"|([^.\[\]"]+)')


def parse_assignments(assignments: Iterable[str]) -> dict[str, Any]:
    """`key=value` texts as overrides."""
    overrides = {}
    faults = Faults()
    for assignment in assignments:
        key, equals, text = assignment.partition("=")
        if not equals or not key.strip():
            faults.add(f"{assignment!r} is not a setting. Write it as key=value, such as demand.fleet_share=0.1.")
        overrides[key.strip()] = parse_value(text.strip())
    faults.raise_any()
    return overrides


def parse_value(text: str) -> Any:
    """A value as TOML reads it if it can, and else as text."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        return text


def key_steps(key: str) -> list[str]:
    """`a[0].b` and `a.0.b` both give a, 0, b. Quotes keep a name with dots in one piece."""
    return [quoted or plain for quoted, plain in _KEY_STEP.findall(key)]


def overridden(data: Mapping[str, Any], overrides: Overrides, alternatives: Sequence[set[str]] = ()) -> dict[str, Any]:
    """A copy of `data` with the overrides set.

    A key that passes through a list without a number sets every item. None removes a key. Setting one key of a set
    of `alternatives` removes the others beside it.
    """
    changed = _copied(data)
    faults = Faults()
    for key, value in overrides.items():
        try:
            *path, name = key_steps(key)
            tables = _tables_at(changed, path)
        except (ValueError, LookupError, TypeError):
            faults.add(
                f"{key!r} leads to no setting, or to a list with no entries. Write keys as in demand.fleet_share or "
                "feedstock[0].kind."
            )
            continue
        switches_off = value is None or value is False
        displaced = [] if switches_off else _displaced_names(path, name, alternatives, overrides)
        for table in tables:
            for other in displaced:
                table.pop(other, None)
            if value is None:
                table.pop(name, None)
            else:
                table[name] = _copied(value)
    faults.raise_any()
    return dict(changed)


def _displaced_names(path: list[str], name: str, alternatives: Sequence[set[str]], overrides: Overrides) -> list[str]:
    """The names in the same table that must go when `name` is set, unless they are overridden themselves."""
    # Alternatives are written without list numbers, so `feedstock[0].amount_column` is `feedstock.amount_column`.
    general_key = ".".join([*path[:1], name])
    displaced = []
    for keys in alternatives:
        if general_key in keys:
            displaced += [key.rpartition(".")[2] for key in keys if key not in overrides]
    return displaced


def _copied(value: Any) -> Any:
    # Not a deep copy: settings may hold whole data frames.
    if isinstance(value, Mapping):
        return {key: _copied(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_copied(item) for item in value]
    return value


def _tables_at(node: Any, path: list[str]) -> list[dict[str, Any]]:
    """Every table that the path leads to. Missing tables are made on the way."""
    if isinstance(node, list):
        if path and path[0].isdigit():
            return _tables_at(node[int(path[0])], path[1:])
        if not node:
            raise LookupError
        return [table for item in node for table in _tables_at(item, path)]
    if not isinstance(node, dict):
        raise TypeError
    if not path:
        return [node]
    return _tables_at(node.setdefault(path[0], {}), path[1:])
