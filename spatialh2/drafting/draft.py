"""`init`: a first scenario from a user's own files."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from spatialh2.common.errors import InputError
from spatialh2.config.overrides import Overrides
from spatialh2.config.run_record import SCENARIO_FILE
from spatialh2.drafting.assembling import assemble
from spatialh2.drafting.entries import Entry, Section, Standing, is_list_of_tables
from spatialh2.drafting.given_files import given_files
from spatialh2.drafting.overriding import as_settings, numbered, with_own_settings
from spatialh2.drafting.toml_text import toml_text
from spatialh2.reports.storage.ownership import SUMMARY
from spatialh2.reports.storage.saved_study import DRAFT_FORMAT
from spatialh2.reports.text.wording import counted
from spatialh2.scenario import Scenario


@dataclass(frozen=True, eq=False, repr=False)
class Draft:
    """What `init` wrote. Printing it says what each file was taken for, and what to do next.

    Attributes
    ----------
    path : Path
        The scenario file.
    used : dict of str to str
        The name of the file that each table reads, by the table's key, such as ``"feedstock[0]"``.
    unused : dict of str to str
        Why each other file or layer is not used, by its name.
    guesses : dict of str to str
        The reason for each guess, by its dotted key.
    to_fill_in : dict of str to str
        What could not be guessed, by its dotted key. The scenario is refused until these are given.

    Examples
    --------
    >>> folder = spatialh2.copy_example("norcal-rice", "data").parent
    >>> spatialh2.init(folder).used["demand"]
    'norcal_population.csv'
    """

    path: Path
    used: dict[str, str]
    unused: dict[str, str]
    guesses: dict[str, str]
    to_fill_in: dict[str, str]

    def __repr__(self) -> str:
        lines = [f"{key:14}{name}" for key, name in self.used.items()]
        lines += [f"Not used: {label}, since {reason}." for label, reason in self.unused.items()]
        lines += ["", f"Wrote {self.path}, with GUESS on {counted(len(self.guesses), 'line')}. Check each of them."]
        lines += [f"Fill in {key}: {question}." for key, question in self.to_fill_in.items()]
        quoted = f'"{self.path}"' if " " in str(self.path) else self.path
        lines.append(f"Then run `spatialh2 check {quoted}` to see what is read, and `spatialh2 solve {quoted}`.")
        return "\n".join(lines)


def init(
    files: str | Path | Iterable[str | Path], overrides: Overrides | None = None, *, out: str | Path = SCENARIO_FILE
) -> Draft:
    """Write a commented scenario for some files, with the layers and columns that they hold.

    It works out what each file is for from its shapes, its columns and its name. Each choice that might be wrong is
    marked GUESS in the scenario, and so is each assumed figure, such as a yield or the price.

    Parameters
    ----------
    files : str, Path or list of these
        Layers, tables, rasters and road networks, or folders of them. To say what a file is for, put its role
        before it, as in ``"sites=plots.csv"``. The roles are feedstock, demand, buyers, sites, exclude, roads,
        distances, capture and outlines.
    overrides : dict, optional
        Settings that you know, by dotted key. They take the place of guesses.
    out : str or Path, default "scenario.toml"
        The file to write. A path that does not end in .toml is a folder, which gets scenario.toml, and what was
        found as summary.json.

    Returns
    -------
    Draft
        The scenario's path, what each file was taken for, and the guesses.

    Raises
    ------
    InputError
        If a file that you name cannot be read, no file is of any use, or the scenario exists already.

    Examples
    --------
    >>> folder = spatialh2.copy_example("norcal-rice", "data").parent
    >>> draft = spatialh2.init(folder, {"price_per_kg": 10})
    >>> "feedstock[0].tonnes_per_hectare" in draft.guesses
    True
    >>> spatialh2.load_scenario(draft.path).feedstock[0].kind
    'rice_straw'
    """
    out = Path(out)
    is_folder = out.suffix.lower() != ".toml"
    path = out / SCENARIO_FILE if is_folder else out
    for target in (path, out / SUMMARY) if is_folder else (path,):
        if target.exists() or target.is_symlink():
            raise InputError(f"{target} exists already, and is left as it is. Delete it, or choose another --out.")

    arguments = [files] if isinstance(files, str | Path) else files
    drafted, unused = assemble(given_files(arguments))
    sections = with_own_settings([_without_repeats(section) for section in drafted], overrides or {})
    draft = Draft(
        path=path,
        used={key.removesuffix(".file"): entry.value.name for key, entry in _keyed(sections) if _names_a_file(entry)},
        unused=unused,
        guesses={key: entry.remark for key, entry in _keyed(sections) if entry.standing is Standing.GUESSED},
        to_fill_in={key: entry.remark for key, entry in _keyed(sections) if entry.standing is Standing.WANTED},
    )
    if not draft.to_fill_in:
        Scenario.from_dict(as_settings(sections), folder=path.parent, origin=path.name)

    _write_new(path, toml_text(sections, unused, path.parent.resolve()))
    if is_folder:
        _write_new(out / SUMMARY, json.dumps(_summary(draft), indent=2) + "\n")
    return draft


def _without_repeats(section: Section) -> Section:
    """Rows with no position and rows with no amount both call for `skip_empty`."""
    by_key: dict[str, Entry] = {}
    for entry in section.entries:
        earlier = by_key.get(entry.key)
        by_key[entry.key] = replace(earlier, remark=f"{earlier.remark}, and {entry.remark}") if earlier else entry
    return replace(section, entries=list(by_key.values()))


def _keyed(sections: list[Section]) -> Iterator[tuple[str, Entry]]:
    for section, number in numbered(sections):
        table = f"{section.name}[{number}]" if is_list_of_tables(section.name) else section.name
        for entry in section.entries:
            yield f"{table}.{entry.key}".lstrip("."), entry


def _names_a_file(entry: Entry) -> bool:
    return entry.key == "file" and isinstance(entry.value, Path)


def _summary(draft: Draft) -> dict[str, Any]:
    """It lists no `files`, so that no later save takes the scenario for its own and replaces it."""
    return {
        "format": DRAFT_FORMAT,
        "answer": repr(draft).splitlines(),
        "scenario": draft.path.name,
        "used": draft.used,
        "unused": draft.unused,
        "guesses": draft.guesses,
        "to_fill_in": draft.to_fill_in,
    }


def _write_new(path: Path, text: str) -> None:
    try:
        contents = text.encode()
    except UnicodeEncodeError:
        raise InputError("The name of a file has characters that are not Unicode. Rename it.") from None
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("xb") as file:
            file.write(contents)
    except OSError as error:
        raise InputError(f"Cannot write {path} ({error.strerror}). Choose another --out.") from None
