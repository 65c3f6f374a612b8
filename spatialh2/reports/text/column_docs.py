"""The text of `spatialh2.columns` as data: the unit and meaning of each column, frame by frame."""

import ast
import inspect
import re
from functools import cache
from typing import NamedTuple

from spatialh2 import columns

_SECTION = re.compile(r"^(\w+: .*)\n((?: {4}.*\n)+)\n((?: {4}.*\n)+)", re.MULTILINE)


class DocumentedColumn(NamedTuple):
    """One entry of `spatialh2.columns`."""

    name: str
    unit: str
    meaning: str


class DocumentedFrame(NamedTuple):
    """One section of `spatialh2.columns`."""

    about: str
    includes: list[str]  # the headings of other frames, all of whose columns it has too
    columns: list[DocumentedColumn]


@cache
def documented_frames() -> dict[str, DocumentedFrame]:
    """The sections of `spatialh2.columns`, by heading."""
    text = re.sub(r"\n {8}", " ", _docstring())  # joins continued lines
    frames = {}
    for heading, about, entries in _SECTION.findall(text):
        frame = DocumentedFrame(" ".join(about.split()), includes=[], columns=[])
        for line in entries.splitlines():
            if included := re.fullmatch(r' {4}Also the columns of "(.*)"\.', line):
                frame.includes.append(included[1])
            elif column := re.fullmatch(r" {4}(\S+) \[(.+?)\]: (.+)", line):
                frame.columns.append(DocumentedColumn(*column.groups()))
            else:
                raise ValueError(f"{heading}: write {line!r} as `name [unit]: Meaning.`")
        frames[heading] = frame
    return frames


def columns_under(heading: str) -> list[DocumentedColumn]:
    """A frame's own columns, and then those that it includes. A frame that is not listed has none."""
    frame = documented_frames().get(heading)
    if frame is None:
        return []
    included = [column for other in frame.includes for column in columns_under(other)]
    return [*frame.columns, *included]


def _docstring() -> str:
    """`python -OO` drops docstrings, and then the source has to be read."""
    return columns.__doc__ or ast.get_docstring(ast.parse(inspect.getsource(columns)), clean=False) or ""
