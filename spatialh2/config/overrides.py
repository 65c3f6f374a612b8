"""Reading settings from TOML, and changing them by dotted key."""

import logging
import re
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from spatialh2.common.encoding import decoded
from spatialh2.common.errors import Faults, InputError
from spatialh2.common.limits import MOST_SETTINGS_BYTES, read_bytes

Overrides = Mapping[str, Any]
# TOML would read the backslash in "data\fields.shp" as the start of an escape.
_WINDOWS_PATH = re.compile(r'\bfile\s*=\s*"[^"\n]*\\[^"\n]*"')
# Each of these becomes one slash. A path that opens with two backslashes names a network share, and keeps both.
_SEPARATOR = re.compile(r'(?<=")\\(?=\\[^\\])|\\\\|\\(?!"|[uU][0-9a-fA-F]{4})')


def read_toml(path: Path) -> dict[str, Any]:
    text, guess = decoded(read_bytes(path, MOST_SETTINGS_BYTES), path.name)
    if guess:
        logging.getLogger(__name__).warning("%s is not UTF-8, so it was read as %s.", path.name, guess)
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    try:
        return tomllib.loads(_WINDOWS_PATH.sub(lambda path: _SEPARATOR.sub("/", path[0]), text))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid TOML ({error}). Mend the file there.") from None


def parse_assignments(assignments: Iterable[str]) -> dict[str, Any]:
    """`key=value` texts as overrides. A value is read as TOML if it can be, and else as text."""
    overrides, faults = {}, Faults()
    for assignment in assignments:
        key, equals, text = assignment.partition("=")
        if not equals or not key.strip():
            faults.add(f"{assignment!r} is not a setting. Write it as key=value, such as demand.fleet_share=0.1.")
        overrides[key.strip()] = parse_value(text.strip())
    faults.raise_any()
    return overrides


def parse_value(text: str) -> Any:
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        return text


def key_steps(key: str) -> list[str]:
    """`a[0].b` and `a.0.b` both give a, 0, b. Quotes keep a name with dots in one piece."""
    return [quoted or plain for quoted, plain in re.findall(r'"([^"]+)"|([^.\[\]"]+)', key)]


def overridden(data: Mapping[str, Any], overrides: Overrides, alternatives: Iterable[set[str]] = ()) -> dict[str, Any]:
    """A copy of `data` with the overrides set. A key that passes through a list without a number sets every item.

    None removes a key. Setting one key of a set of `alternatives` removes the others beside it.
    """
    changed, faults = _copied(data), Faults()
    for key, value in overrides.items():
        try:
            *path, last = key_steps(key)
            for table in _tables_at(changed, path):
                for other in set().union(*(keys for keys in alternatives if ".".join([*path[:1], last]) in keys)):
                    if other not in overrides and value is not None and value is not False:
                        table.pop(other.rpartition(".")[2], None)
                table[last] = _copied(value)
                if value is None:
                    del table[last]
        except (ValueError, LookupError, TypeError):
            faults.add(
                f"{key!r} leads to no setting, or to a list with no entries. Write keys as in demand.fleet_share or "
                "feedstock[0].kind."
            )
    faults.raise_any()
    return dict(changed)


def _copied(value: Any) -> Any:
    # Not a deep copy: settings may hold whole data frames.
    if isinstance(value, Mapping):
        return {key: _copied(item) for key, item in value.items()}
    return [_copied(item) for item in value] if isinstance(value, list | tuple) else value


def _tables_at(node: Any, path: list[str]) -> list[dict[str, Any]]:
    if isinstance(node, list):
        if path and path[0].isdigit():
            return _tables_at(node[int(path[0])], path[1:])
        if not node:
            raise LookupError
        return [table for item in node for table in _tables_at(item, path)]
    if not isinstance(node, dict):
        raise TypeError
    return _tables_at(node.setdefault(path[0], {}), path[1:]) if path else [node]
