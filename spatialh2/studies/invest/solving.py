"""Finding the design to appraise, with a progress bar, and keeping it so that a stopped study need not solve again."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from spatialh2.api.solving import solve
from spatialh2.assembly.case import Case
from spatialh2.common.version import __version__
from spatialh2.network.tracker import OnProgress, Progress
from spatialh2.reports.storage.plain_files import UNREADABLE, read_json
from spatialh2.reports.text.gap_wording import percent_at_most
from spatialh2.result import data_of
from spatialh2.scenario import Finance
from spatialh2.studies.buildout.study import buildout
from spatialh2.studies.execution.checkpoints import CheckpointFolder, save_checkpoint
from spatialh2.studies.execution.jobs import digest
from spatialh2.studies.invest.subject import Subject, subject_of_plan


def at_level_price(case: Case, price_per_kg: float) -> Case:
    """The case at this base price, which then holds in every period that it has."""
    repriced = case.at_price(price_per_kg)
    assert repriced.scenario
    periods = tuple(period.model_copy(update={"price_per_kg": None}) for period in repriced.scenario.periods)
    return replace(repriced, scenario=repriced.scenario.model_copy(update={"periods": periods}))


def solved_subject(
    case: Case, *, gap: float | None, time_limit: float | None, resume: Path | None, progress: bool | OnProgress
) -> Subject:
    """Solve the case, or build it out if it has periods, unless `resume` holds that answer already."""
    assert case.scenario
    checkpoint = _checkpoint(case, gap, time_limit, resume) if resume else None
    if checkpoint:
        # If it is missing or damaged, the solve is simply done again.
        with suppress(*UNREADABLE):
            kept = read_json(checkpoint)
            return Subject.restored(case, kept["flows"], kept["summary"])

    with _reporting(progress) as report:
        if case.scenario.periods:
            subject = subject_of_plan(buildout(case, gap=gap, time_limit=time_limit, progress=report))
        else:
            result = solve(case, gap=gap, time_limit=time_limit, progress=report)
            subject = Subject(case, data_of(result).design, result.summary())
    if checkpoint and subject.status != "interrupted":
        save_checkpoint(checkpoint, {"flows": subject.flows_as_dict(), "summary": subject.summary})
    return subject


def _checkpoint(case: Case, gap: float | None, time_limit: float | None, folder: Path) -> Path:
    """The file for the case's design. The investor's terms have no part in its name, since they change no design."""
    assert case.scenario
    settings = case.scenario.model_copy(update={"finance": Finance()}).to_toml()
    fingerprint = digest([case.problem.to_dict(), settings, gap, time_limit, __version__])
    return CheckpointFolder(folder, fingerprint).path_of(fingerprint)


@contextmanager
def _reporting(progress: bool | OnProgress) -> Iterator[OnProgress | None]:
    """What the solver is to call. There is only one solve to count, so the bar shows its gap."""
    if progress is not True:
        yield progress or None
        return

    from rich import progress as bars
    from rich.console import Console

    columns = (
        bars.TextColumn("Solving"),
        bars.BarColumn(),
        bars.TextColumn("{task.description}"),
        bars.TimeElapsedColumn(),
    )
    with bars.Progress(*columns, console=Console(stderr=True)) as bar:
        task = bar.add_task("", total=None)

        def show(news: Progress) -> None:
            if news.gap is not None:
                bar.update(task, description=f"gap {percent_at_most(news.gap)}")

        yield show
        bar.update(task, total=1, completed=1)
