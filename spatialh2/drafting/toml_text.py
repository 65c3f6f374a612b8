"""A draft as the text of a TOML file, with its comments."""

import os
import textwrap
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import tomli_w

from spatialh2.drafting.entries import Entry, Section, Standing, is_list_of_tables

_LINE_WIDTH = 118
_HEAD = (
    "Drafted by `spatialh2 init`. Check each line that is marked as a guess: it comes from a name in your files, or is "
    "an assumed figure. Paths start from this file's folder. The manual's scenario reference has every key."
)


def toml_text(sections: list[Section], unused: Mapping[str, str], folder: Path) -> str:
    """The file's text. Paths are written as seen from `folder`."""
    lines = [*_comment(_HEAD), "format = 1"]
    for section in sections:
        if section.name:
            lines.append("")
            lines += [line for comment in section.comments for line in _comment(comment)]
            lines.append(f"[[{section.name}]]" if is_list_of_tables(section.name) else f"[{_key(section.name)}]")
        lines += [_line(entry, folder) for entry in section.entries]
    if unused:
        lines.append("")
    for label, reason in unused.items():
        lines += _comment(f"Not used: {label}, since {reason}.")
    return "\n".join(lines) + "\n"


def value_text(value: Any, folder: Path) -> str:
    """A value as TOML, on one line."""
    if isinstance(value, Path):
        return value_text(_path_from(folder, value), folder)
    if isinstance(value, Mapping):
        pairs = [f"{_key(key)} = {value_text(item, folder)}" for key, item in value.items() if item is not None]
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(value_text(item, folder) for item in value)}]"
    return tomli_w.dumps({"value": value}).removeprefix("value = ").rstrip("\n")


def _key(key: str) -> str:
    return tomli_w.dumps({key: 0}).removesuffix(" = 0\n")


def _path_from(folder: Path, path: Path) -> str:
    """A relative path lets the scenario move together with its data."""
    try:
        is_near = Path(os.path.commonpath([folder, path])) != Path(path.anchor)
    except ValueError:  # on another drive
        is_near = False
    return Path(os.path.relpath(path, folder) if is_near else path).as_posix()


def _line(entry: Entry, folder: Path) -> str:
    line = f"{_key(entry.key)} = {value_text(entry.value, folder)}"
    if not entry.is_in_force:
        line = f"# {line}"
    if entry.standing is Standing.STATED:
        return line
    return f"{line}  # {entry.standing.value}: {_printable(entry.remark)}"


def _comment(text: str) -> Iterator[str]:
    for line in textwrap.wrap(_printable(text), _LINE_WIDTH, break_on_hyphens=False):
        yield f"# {line}"


def _printable(text: str) -> str:
    """A line break in a column's name must not end the comment, and start a setting."""
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in text)
