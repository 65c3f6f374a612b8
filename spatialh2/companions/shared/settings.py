"""What the companion models share: the base of their settings, and the origin of each value in force."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any, ClassVar, NamedTuple

import pandas as pd
from pydantic import Field

from spatialh2 import examples
from spatialh2.common.errors import listed
from spatialh2.config.run_record import SCENARIO_FILE, run_record
from spatialh2.config.settings import Document, Part, TableSettings, as_data, is_on_disk
from spatialh2.config.toml_files import read_toml
from spatialh2.config.types import IN_MEMORY
from spatialh2.inputs.record import Record
from spatialh2.inputs.series.reading import SeriesSettings

_NO_ASSUMPTIONS = {*Document.model_fields, "currency"}
_READING_OPTIONS = set(SeriesSettings.model_fields)
_MOST_LISTED = 12


class Findings(NamedTuple):
    """What the inputs hold, for `check`."""

    sentences: list[str]
    records: list[Record]  # one for each file read; their notes say what was repaired or left out
    notes: list[str]  # warnings about the settings themselves


class CompanionSettings(Document):
    currency: Annotated[str, Field(min_length=1, max_length=12)] = "$"
    """The sign or code of the money that every price is in. It is only a label."""

    EXAMPLE: ClassVar[str]
    # The status and source of the example's values and the defaults. A key covers all that lie under it, and "" all.
    ORIGINS: ClassVar[Mapping[str, tuple[str, str]]]

    def findings(self) -> Findings:
        """Read and check every input, without solving. Each model's case gives it, since settings read no file."""
        raise NotImplementedError


def off_default(table: Part, keys: Iterable[str] | None = None) -> list[str]:
    """By value, since a saved scenario states every key."""
    fields = type(table).model_fields
    return [key for key in (fields if keys is None else keys) if getattr(table, key) != fields[key].default]


def require_file_for(table: TableSettings, keys: Iterable[str], advice: str = "") -> None:
    """Refuse keys that say how to read a file, if there is none."""
    if table.file is None and (idle := off_default(table, keys)):
        verb, them = ("apply", "them") if len(idle) > 1 else ("applies", "it")
        raise ValueError(
            f"{listed(idle)} {verb} only to a file, and there is none. Name one in `file`, or remove {them}. "
            f"{advice}".strip()
        )


def about(
    settings: CompanionSettings,
    case: object,
    records: Iterable[Record] = (),
    notes: Iterable[str] = (),
    *,
    function: str | None = None,
    options: Mapping[str, Any] | None = None,
) -> dict[str, Any]:
    """The fields that every Study has. `case` is what the user gave, so that a file's hash goes on record.

    `function` is the one that was called with `options`. By default it is the model's own.
    """
    run = run_record(function or settings.model, [SCENARIO_FILE], options or {}, by_command=is_on_disk(settings))
    read = list(records)
    own_file = [Record("scenario", examples.locate(case))] if isinstance(case, str | Path) else []
    return {
        "name": settings.name,
        "assumptions": _assumptions(settings),
        "notes": (*(note for record in read for note in record.notes), *notes),
        "failed": (),
        "credits": settings.credits,
        "inputs": tuple(record.as_dict() for record in (*own_file, *read)),
        "currency": settings.currency,
        "_scenario_toml": settings.to_toml(),
        "_run": run,
    }


def _assumptions(settings: CompanionSettings) -> pd.DataFrame:
    """A value keeps its origin while it is the example's or the default. Any other is the user's."""
    path = examples.bundled(settings.EXAMPLE)
    example = dict(_leaves(type(settings).from_dict(read_toml(path), folder=path.parent)))
    stated = dict(_leaves(settings, defaults=False))
    rows = []
    for key, value in _leaves(settings):
        if key not in stated and key.rpartition(".")[2] in _READING_OPTIONS:
            continue
        origin = ("user", "The scenario") if key in stated else ("assumed", "The default")
        if key in example and example[key] == value:
            covering = [each for each in settings.ORIGINS if _lies_under(key, each)]
            origin = settings.ORIGINS[max(covering, key=len)]
        rows.append((key, _shown(value), *origin))
    return pd.DataFrame(rows, columns=["name", "value", "status", "source"], dtype=object)


def _lies_under(key: str, pattern: str) -> bool:
    """`*` stands for any one step, as in `fuels.*.price_per_tonne`."""
    steps, wanted = key.split("."), pattern.split(".") if pattern else []
    return len(wanted) <= len(steps) and all(want in ("*", step) for want, step in zip(wanted, steps, strict=False))


def _leaves(settings: CompanionSettings, *, defaults: bool = True) -> Iterator[tuple[str, Any]]:
    def walk(key: str, value: Any) -> Iterator[tuple[str, Any]]:
        if isinstance(value, list) and value and isinstance(value[0], dict):
            value = {str(item.get("name", at)): {**item, "name": None} for at, item in enumerate(value)}
        if isinstance(value, dict):
            for inner, item in value.items():
                yield from walk(f"{key}.{inner}", item)
        elif value is not None and value != []:
            yield key, value

    data = as_data(settings, lambda source: source.name if isinstance(source, Path) else IN_MEMORY, defaults=defaults)
    for key, value in data.items():
        if key not in _NO_ASSUMPTIONS:
            yield from walk(key, value)


def _shown(value: Any) -> Any:
    if isinstance(value, list):
        words = [f"{item:g}" if isinstance(item, float) else str(item) for item in value]
        return ", ".join(words if len(words) <= _MOST_LISTED else [*words[:3], "…", words[-1]])
    return str(value).lower() if isinstance(value, bool) else value
