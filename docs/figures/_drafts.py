"""Running `init` as a page does."""

import re
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from tempfile import TemporaryDirectory

import spatialh2


@contextmanager
def beside_example(name: str) -> Iterator[None]:
    """Work in a new folder, whose subfolder `data` holds an example."""
    with TemporaryDirectory() as folder, chdir(folder):
        spatialh2.copy_example(name, "data")
        yield


def tables_of(draft: spatialh2.Draft, *headings: str) -> str:
    """Some tables of a draft, each with the comments above it."""
    blocks = draft.path.read_text("utf-8").strip().split("\n\n")
    return "\n\n".join(block for block in blocks if set(headings) & set(re.findall(r"^\[+(\w+)", block, re.MULTILINE)))
