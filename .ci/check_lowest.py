"""Fail unless this environment holds exactly the lower bound of every dependency, apart from the linters and Sphinx.

A resolver silently passes over a bound that another package rules out, or that was never released.
Tests in such an environment would say nothing about that bound.
"""

import sys
import tomllib
from collections.abc import Iterable, Iterator
from importlib import metadata
from itertools import chain
from pathlib import Path

from packaging.requirements import Requirement
from packaging.version import Version

PYPROJECT = Path(__file__).parents[1] / "pyproject.toml"


def dependencies(pyproject: Path, without: Iterable[str] = ()) -> list[Requirement]:
    """The runtime dependencies and those of every extra, apart from the extras named."""
    project = tomllib.loads(pyproject.read_text("utf-8"))["project"]
    extras = [lines for extra, lines in project["optional-dependencies"].items() if extra not in without]
    requirements = map(Requirement, chain(project["dependencies"], *extras))
    return [requirement for requirement in requirements if requirement.name != project["name"]]


def lower_bound(requirement: Requirement) -> Version | None:
    return max((Version(clause.version) for clause in requirement.specifier if clause.operator == ">="), default=None)


def faults(requirement: Requirement) -> Iterator[str]:
    bound = lower_bound(requirement)
    if bound is None:
        yield f"{requirement} has no lower bound. Give it one with >=."
        return
    try:
        installed = Version(metadata.version(requirement.name))
    except metadata.PackageNotFoundError:
        yield f"{requirement} is not installed."
        return
    if installed != bound:
        yield f"{requirement} is stated, but {installed} is installed."


def main(pyproject: Path) -> None:
    requirements = dependencies(pyproject, without=["dev", "docs"])
    found = [fault for requirement in requirements for fault in faults(requirement)]
    if found:
        sys.exit("\n".join(found))
    sys.stdout.write(f"All {len(requirements)} dependencies are at their lower bounds.\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else PYPROJECT)
