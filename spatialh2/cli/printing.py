"""What the commands print. Answers go to standard output, and progress to standard error."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from rich.console import Console

from spatialh2.network.tracker import OnProgress, Progress
from spatialh2.reports.wording import label, money, percent, three_sentences
from spatialh2.result import Result
from spatialh2.studies.study import Study

_SECONDS_BETWEEN_LINES = 5


def _say(*lines: str) -> None:
    console = Console(markup=False, highlight=False, emoji=False)
    console.print("\n".join(lines), soft_wrap=not console.is_terminal)


@contextmanager
def solve_progress() -> Iterator[OnProgress]:
    """One live line on a terminal. In a log, a line every few seconds."""
    console = Console(stderr=True, markup=False, highlight=False)
    printed_at = 0.0

    def report(progress: Progress) -> None:
        nonlocal printed_at
        if progress.seconds - printed_at < (0.2 if console.is_terminal else _SECONDS_BETWEEN_LINES):
            return
        printed_at = progress.seconds
        line = f"{progress.seconds:.0f} s: bound {money(progress.profit_bound_per_year)}"
        if progress.profit_per_year is not None and progress.gap is not None:
            line += f", best profit {money(progress.profit_per_year)}, gap {percent(progress.gap)}"
        if console.is_terminal:
            status.update(f"{line} (Ctrl-C keeps the best so far)")
        else:
            console.print(line, soft_wrap=True)

    with console.status("Working") as status:
        yield report


def show_result(result: Result) -> None:
    stages = [f"  {label(row.stage):20}{row.cost_per_kg:7.2f} $/kg" for row in result.costs.itertuples()]
    _say(result.name, "", *three_sentences(result), *[""] * bool(stages), *stages, "")
    for note in result.notes:
        _say(f"Note: {note}")


def show_study(study: Study) -> None:
    _say(study.name, "", repr(study), "", *study.failed, *(f"Note: {note}" for note in study.notes))


def show_saved(folder: Path) -> None:
    pages = [str(folder / name) for name in ("report.html", "map.html") if (folder / name).exists()]
    _say(f"Saved. Open {' or '.join(pages)}")
