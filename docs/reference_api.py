"""The Python reference as plain Markdown, from the docstrings of the public names."""

import inspect
import re
from collections.abc import Iterator
from typing import Any

from numpydoc.docscrape import NumpyDocString

import spatialh2

HEAD = """# Python reference

<!-- Written by docs/make_reference.py. Edit the docstrings, not this page. -->

Every public name is listed here, as `help()` shows it. [Working in Python](python.md) introduces them.
"""
LISTS = ("Parameters", "Other Parameters", "Attributes", "Returns", "Raises")


def api_page() -> str:
    named = {name: getattr(spatialh2, name) for name in sorted(spatialh2.__all__, key=str.casefold)}
    components = {f"components.{name}": getattr(spatialh2.components, name) for name in spatialh2.components.__all__}
    groups = {
        "Functions": {name: value for name, value in named.items() if inspect.isfunction(value)},
        "Classes": {name: value for name, value in named.items() if inspect.isclass(value)},
        "Off-grid components": components,
    }
    blocks = [HEAD.rstrip()]
    for title, members in groups.items():
        blocks.append(f"## {title}")
        for name, value in members.items():
            blocks += [f"### {name}", *_described(name, value)]
    return "\n\n".join(blocks) + "\n"


def _described(name: str, value: Any) -> Iterator[str]:
    if inspect.isfunction(value):
        yield f"`spatialh2.{name}{_signature(value)}`"
    docstring = NumpyDocString(inspect.getdoc(value) or "")
    yield from _paragraphs([*docstring["Summary"], "", *docstring["Extended Summary"]])
    for section in LISTS:
        if docstring[section]:
            yield f"**{section}**"
            yield "\n".join(map(_item, docstring[section]))
    if inspect.isclass(value):
        yield from _members(value)
    yield from _paragraphs(docstring["Notes"])
    if docstring["Examples"]:
        yield "\n".join(["```pycon", *docstring["Examples"], "```"])


def _members(kind: type) -> Iterator[str]:
    """Each method and property with its summary. Those of a public base class are listed there."""
    public_bases = [base for base in kind.__mro__[1:] if base.__name__ in spatialh2.__all__]
    members: dict[str, Any] = {}
    for base in reversed(kind.__mro__):
        if base.__module__.startswith("spatialh2") and not any(issubclass(each, base) for each in public_bases):
            members |= {name: value for name, value in vars(base).items() if not name.startswith(("_", "model_"))}
    lines = []
    for name, member in sorted(members.items()):
        is_method = inspect.isfunction(member) or isinstance(member, classmethod)
        if is_method or isinstance(member, property) or hasattr(member, "attrname"):
            docstring = NumpyDocString(inspect.getdoc(getattr(kind, name)) or "")
            call = _signature(getattr(kind, name)) if is_method else ""
            lines.append(f"- `{name}{call}`: {_markdown([*docstring['Summary'], *docstring['Extended Summary']])}")
            lines += [f"  {_item(parameter)}" for parameter in docstring["Parameters"]]
    if lines:
        yield "**Methods and properties**"
        yield "\n".join(lines)
    for base in public_bases:
        yield f"It also has everything of [{base.__name__}](#{base.__name__.lower()}{_repeat_mark(base.__name__)})."


def _repeat_mark(class_name: str) -> str:
    """A class that is named like a function has the second heading with that anchor."""
    return "-1" if class_name.lower() in spatialh2.__all__ else ""


def _signature(function: Any) -> str:
    """Without annotations, since the docstring gives each type in words."""
    parameters = [each for each in inspect.signature(function).parameters.values() if each.name != "self"]
    return str(inspect.Signature([each.replace(annotation=each.empty) for each in parameters]))


def _item(entry: Any) -> str:
    kind = _markdown([entry.type])
    head = f"`{entry.name}` ({kind})" if entry.name else kind
    return f"- {head}: {_markdown(entry.desc)}" if entry.desc else f"- {head}"


def _paragraphs(lines: list[str]) -> list[str]:
    return [_markdown(paragraph.splitlines()) for paragraph in "\n".join(lines).split("\n\n") if paragraph.strip()]


def _markdown(lines: list[str]) -> str:
    return re.sub(r"``(.+?)``", r"`\1`", " ".join(" ".join(lines).split()))
