"""Refusing an output folder before the first solve, and not after the last."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from spatialh2 import examples
from spatialh2.common.errors import InputError
from spatialh2.config.loading import is_problem_file, load, read_unchecked
from spatialh2.config.overrides import Overrides
from spatialh2.config.run_record import PROBLEM_FILE, SCENARIO_FILE, scenario_file
from spatialh2.config.settings import Document, sources_in
from spatialh2.reports.storage.folder import locked_folder
from spatialh2.reports.storage.outputs import OUTPUTS, design_folder
from spatialh2.reports.storage.ownership import SUMMARY, EarlierResult


def require_usable(
    out: Path,
    commands: Sequence[str],
    cases: Sequence[str] = (),
    overrides: Overrides | None = None,
    *,
    other_inputs: Iterable[Path] = (),
    repriced: bool = False,
    design_count: int = 0,
) -> None:
    """Raise the error that saving to `out` would raise, as far as it can be told in advance.

    Parameters
    ----------
    commands
        The keys in OUTPUTS of all that will be written.
    cases, overrides
        As given on the command line. The files that they name are inputs.
    other_inputs
        Any more files that will be read.
    repriced
        Whether the case will be saved at another price than its own.
    design_count
        The most designs that will be saved in subfolders.
    """
    names = _files_to_write(commands, cases)
    for rank in range(1, design_count + 1):
        names += [f"{design_folder(rank)}/{name}" for name in (*_files_to_write(["solve"], cases), SUMMARY)]
    with locked_folder(out):
        earlier = EarlierResult.found_in(out)
        inputs = list(other_inputs)
        # An input in the folder may be written again if it will come out the same.
        unchanged = []
        # With no earlier result nothing could be replaced, so the settings need not be read.
        cases_at_risk = cases if earlier.names else ()
        for number, case in enumerate(cases_at_risk):
            if is_problem_file(case):
                inputs.append(Path(case))
                if commands == ["solve"]:
                    unchanged.append(PROBLEM_FILE)
            elif settings := _settings(case, overrides):
                inputs += [examples.locate(case), *sources_in(settings)]
                saved = out / scenario_file(number)
                if saved.is_file() and saved.read_text("utf-8", "replace") == settings.to_toml():
                    unchanged.append(saved.name)
        earlier.require_replaceable(names, inputs, () if repriced else unchanged)


def _files_to_write(commands: Sequence[str], cases: Sequence[str]) -> list[str]:
    names = []
    for command in commands:
        names += OUTPUTS[command]
    if cases and all(is_problem_file(case) for case in cases):
        names = [name for name in names if name not in (SCENARIO_FILE, "fields.csv")]
    for number, case in enumerate(cases[1:], start=1):
        if not is_problem_file(case):
            names.append(scenario_file(number))
    return names


def _settings(case: str, overrides: Overrides | None) -> Document | None:
    """None if they are faulty, which the command itself will report in full."""
    from spatialh2.companions.kinds import companion_for
    from spatialh2.scenario import Scenario

    with suppress(InputError):
        kind: type[Document] = companion_for(read_unchecked(Document, case, None).data) or Scenario
        return load(kind, case, overrides)
    return None
