"""Putting the user's own settings into a draft, where they are no longer guesses."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from spatialh2.config.overrides import Overrides, overridden
from spatialh2.config.settings import with_overrides
from spatialh2.drafting.entries import Entry, Section, is_list_of_tables, stated
from spatialh2.scenario import Scenario


def as_settings(sections: list[Section]) -> dict[str, Any]:
    """The values in force, laid out as in a TOML file."""
    data: dict[str, Any] = {}
    for section in sections:
        if not section.name:
            data |= section.values()
        elif is_list_of_tables(section.name):
            data.setdefault(section.name, []).append(section.values())
        else:
            data[section.name] = section.values()
    return data


def with_own_settings(sections: list[Section], overrides: Overrides) -> list[Section]:
    """The sections with the overrides set. A new table follows the others."""
    overrides = {key: _anchored(key, value) for key, value in overrides.items()}
    drafted = as_settings(sections)
    changed = with_overrides(Scenario, drafted, overrides)
    # Removing the keys shows which guesses the user has set, even to the value that they had.
    untouched = overridden(drafted, dict.fromkeys(overrides))

    merged = []
    for section, number in numbered(sections):
        values = _table_in(changed, section.name, number)
        if values is not None:
            merged.append(_merged(section, values, _table_in(untouched, section.name, number) or {}))
    counts = Counter(section.name for section in sections)
    for name, value in changed.items():
        tables = _tables_of(value)
        merged += [Section(name, [stated(*item) for item in table.items()]) for table in tables[counts[name] :]]
    return merged


def numbered(sections: list[Section]) -> Iterator[tuple[Section, int]]:
    """Each section, with its place among those of its name."""
    counts: Counter[str] = Counter()
    for section in sections:
        yield section, counts[section.name]
        counts[section.name] += 1


def _anchored(key: str, value: Any) -> Any:
    """A file is named from the working folder, but will be read from the scenario's."""
    is_file = key.endswith(".file") and isinstance(value, str | Path) and Path(value).exists()
    return Path(value).resolve() if is_file else value


def _tables_of(value: Any) -> list[Mapping[str, Any]]:
    items = value if isinstance(value, list) else [value]
    return items if all(isinstance(item, Mapping) for item in items) else []


def _table_in(data: Mapping[str, Any], name: str, number: int) -> Mapping[str, Any] | None:
    if not name:
        return {key: value for key, value in data.items() if not _tables_of(value)}
    tables = _tables_of(data.get(name))
    return tables[number] if number < len(tables) else None


def _merged(section: Section, values: Mapping[str, Any], untouched: Mapping[str, Any]) -> Section:
    entries: list[Entry] = []
    for entry in section.entries:
        is_as_drafted = entry.is_in_force and untouched.get(entry.key) == entry.value == values.get(entry.key)
        if is_as_drafted or not (entry.is_in_force or entry.key in values):
            entries.append(entry)
        elif entry.key in values:
            entries.append(stated(entry.key, values[entry.key]))
    drafted_keys = {entry.key for entry in section.entries}
    entries += [stated(key, value) for key, value in values.items() if key not in drafted_keys]
    return replace(section, entries=entries)
