"""The lines and tables of a draft."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import Enum
from typing import Any, get_origin

from spatialh2.scenario import Scenario


class Standing(Enum):
    """How far a line can be trusted. The value is the mark in its comment."""

    STATED = ""
    GUESSED = "GUESS"
    WANTED = "FILL IN"
    OFFERED = "Optional"


@dataclass(frozen=True)
class Entry:
    """One key of a table. If it is not in force, it is written as a comment and its value is an example."""

    key: str
    value: Any
    standing: Standing
    remark: str = ""
    is_placeholder: bool = False  # it is wanted, and is in force only so that the scenario is refused

    @property
    def is_in_force(self) -> bool:
        """Whether the scenario has this value."""
        return self.is_placeholder or self.standing in (Standing.STATED, Standing.GUESSED)


def stated(key: str, value: Any) -> Entry:
    """A value that the user gave, or that a file leaves no doubt about."""
    return Entry(key, value, Standing.STATED)


def guessed(key: str, value: Any, reason: str) -> Entry:
    """A value that the user must check."""
    return Entry(key, value, Standing.GUESSED, reason)


def wanted(key: str, example: Any, question: str) -> Entry:
    """A value that cannot be guessed. The scenario must be one that is refused without it."""
    return Entry(key, example, Standing.WANTED, question)


def placeholder(key: str, refused_value: Any, question: str) -> Entry:
    """A value that cannot be guessed, for a key without which the scenario would run and be wrong."""
    return Entry(key, refused_value, Standing.WANTED, question, is_placeholder=True)


def offered(key: str, example: Any, remark: str) -> Entry:
    """A key that the user may well want."""
    return Entry(key, example, Standing.OFFERED, remark)


def values_in_force(entries: Iterable[Entry]) -> dict[str, Any]:
    """The settings that some entries give."""
    return {entry.key: entry.value for entry in entries if entry.is_in_force}


def is_list_of_tables(name: str) -> bool:
    """Whether a scenario may have several tables of this name, as it does `[[feedstock]]`."""
    key = Scenario.model_fields.get(name)
    return key is not None and get_origin(key.annotation) is tuple


@dataclass(frozen=True)
class Section:
    """One table of the scenario. The top level has an empty name."""

    name: str
    entries: list[Entry]
    comments: list[str] = field(default_factory=list)  # written above the table

    def values(self) -> dict[str, Any]:
        """The settings in force."""
        return values_in_force(self.entries)
