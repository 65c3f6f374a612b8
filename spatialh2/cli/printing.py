"""What the commands print. Answers go to standard output, and progress to standard error."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from rich.console import Console
from rich.text import Text

from spatialh2.common.constants import DEFAULT_CURRENCY
from spatialh2.postprocess.table_names import LEFT_OUT
from spatialh2.reports.study import Study
from spatialh2.reports.text.gap_wording import YEARLY, GapTerms, money_at_most, percent_at_most
from spatialh2.reports.text.notes import chief_notes
from spatialh2.reports.text.wording import counted, label, money, number, stage_name

if TYPE_CHECKING:
    from spatialh2.network.tracker import OnProgress, Progress
    from spatialh2.result import Result

# A terminal redraws one line, while a log keeps them all.
_SECONDS_BETWEEN_UPDATES = 0.2
_SECONDS_BETWEEN_LOG_LINES = 5
_MOST_NOTES = 5  # more would scroll the answer off a small terminal


class _Console(Console):
    def on_broken_pipe(self) -> None:
        """A reader that stops early, as `head` does, must not cost the result its saving."""
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _say(*lines: str) -> None:
    console = _Console(markup=False, highlight=False, emoji=False)
    console.print("\n".join(lines), soft_wrap=not console.is_terminal)


@contextmanager
def solve_progress(terms: GapTerms = YEARLY, currency: str = DEFAULT_CURRENCY) -> Iterator["OnProgress"]:
    """One live line on a terminal. In a log, a line every few seconds."""
    console = Console(stderr=True, markup=False, highlight=False)
    pause_seconds = _SECONDS_BETWEEN_UPDATES if console.is_terminal else _SECONDS_BETWEEN_LOG_LINES
    printed_at = 0.0

    def report(progress: "Progress") -> None:
        nonlocal printed_at
        if progress.seconds - printed_at < pause_seconds:
            return
        printed_at = progress.seconds
        line = f"solving for {progress.seconds:.0f} s: bound {money(progress.profit_bound_per_year, currency)}"
        if progress.profit_per_year is not None and progress.gap is not None:
            best = money(progress.profit_per_year, currency)
            line += f", best {terms.profit} {best}, gap {_gap_text(progress, terms, currency)}"
        if console.is_terminal:
            # A plain string would be read as markup, the user's currency and all.
            status.update(Text(f"{line} (Ctrl-C keeps the best so far)"))
        else:
            console.print(line, soft_wrap=True)

    with console.status("Working") as status:
        yield report


def _gap_text(progress: "Progress", terms: GapTerms, currency: str) -> str:
    amount = money_at_most(progress.gap_per_year or 0, currency)
    if not progress.profit_per_year:
        return amount  # nothing is built yet, so there is no cost to take a share of
    shares = f"{percent_at_most(progress.gap or 0)} of cost"
    if progress.gap_share_of_profit is not None:
        shares += f", {percent_at_most(progress.gap_share_of_profit)} of {terms.profit}"
    return f"{amount} ({shares})"


def deliver(result: "Result | Study", folder: Path) -> None:
    """Show the answer, and then save it. In that order, it is not lost if it cannot be saved."""
    details = list(result.failed) if isinstance(result, Study) else _breakdown(result)
    lines = [result.name, "", repr(result), ""]
    if details:
        lines += [*details, ""]
    lines += [f"Note: {note}" for note in chief_notes(result.notes, _MOST_NOTES, "in report.html and summary.json")]
    if n_left_out := len(result.tables().get(LEFT_OUT, ())):
        lines.append(f"Left out: {counted(n_left_out, 'item')}, listed in {LEFT_OUT}.csv.")
    _say(*lines)

    result.save(folder)
    pages = [str(folder / name) for name in ("report.html", "map.html") if (folder / name).exists()]
    _say(f"Saved. Open {' or '.join(pages)}")


def _breakdown(result: "Result") -> list[str]:
    """The cost per kg of each stage, and then the sales to each kind of buyer if there are several."""
    lines = []
    for stage in result.costs.itertuples():
        lines.append(f"  {stage_name(stage.stage):20}{stage.cost_per_kg:z7.2f} {result.currency}/kg")
    sold_by_kind = result.summary()["sold_kg_per_day_by_buyer"]
    if result.sold_kg_per_day and len(sold_by_kind) > 1:
        lines.append("")
        lines += [f"  {f'sold to {label(kind)}':17}{number(kg):>10} kg/day" for kind, kg in sold_by_kind.items()]
    return lines
