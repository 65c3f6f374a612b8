"""Notes cut down to a few lines, and the totals of what was left out. The summary and the report keep every note."""

import re
from collections.abc import Sequence

import pandas as pd

from spatialh2.postprocess.loss_note import LOSS_OPENING
from spatialh2.postprocess.row_order import by_name
from spatialh2.reports.text.wording import counted

# About three lines of a terminal. Only a note that lists many places is longer.
_MOST_CHARACTERS = 280
_CUT = " … "
_LOSS_WORDS = (
    r"left out|no route|not used|not match|no match|cut off|can(not| be)? reach|cannot be driven|no road or ferry"
)
_REPEAT_WORDS = r"a total of|a repeat of|a part that repeats|nothing that other rows|polygons overlap all"

# A note is plain text, so its wording tells its weight. It has the rank of the first of these that it matches.
_PATTERNS_BY_RANK = (
    # A notable share of the inputs is missing, or nothing can be built.
    rf"^{re.escape(LOSS_OPENING)}|too little for|download is partial|may be cut off",
    # A figure may be wrong.
    r"(?<!counts it )\btwice\b|(both|all) are counted|counted again|if that is wrong|"
    r"check its|too much|extrapolated|not converted|no tax advice|used as stated|"
    r"names no unit|running total|that at sea level|is hopeful|a long way up|not one site",
    # Tonnes, people or demand were lost.
    rf"^(?!.*({_REPEAT_WORDS}))(?=.*({_LOSS_WORDS})).*(t/yr|\bpeople\b|kg/day)",
    # Something else was.
    rf"^(?!.*29 February).*({_LOSS_WORDS})",
    # Something was assumed that the user can set.
    r"[.,] (set|give|lower|raise|use|check) |no road data|proof covers|can leave",
)
_RANKS = [re.compile(pattern, re.IGNORECASE) for pattern in _PATTERNS_BY_RANK]


def most_important_first(notes: Sequence[str]) -> list[str]:
    """All the notes. Those of one rank keep their order, and those that only tell what was done come last."""
    return sorted(notes, key=_rank)


def _rank(note: str) -> int:
    return next((rank for rank, pattern in enumerate(_RANKS) if pattern.search(note)), len(_RANKS))


def chief_notes(notes: Sequence[str], most: int, place_of_all: str, *, failed: Sequence[str] = ()) -> list[str]:
    """The most important notes, each on one line, and then a line that points to the rest if anything was cut.

    Parameters
    ----------
    most
        How many notes to show.
    place_of_all
        Where the reader finds them all, as in "in report.html".
    failed
        Sentences on solves that failed, which come before any note.
    """
    ordered = [*failed, *most_important_first(notes)]
    lines = [_shortened(note) for note in ordered[:most]]
    if len(ordered) > most:
        lines.append(f"{counted(len(ordered) - most, 'more note')} {place_of_all}.")
    elif any(_CUT in line for line in lines):
        lines.append(f"The whole text is {place_of_all}.")
    return lines


def _shortened(note: str) -> str:
    """On one line. A long note loses its middle, which is a list, and keeps its end, which tells what to do."""
    line = " ".join(note.split())
    if len(line) <= _MOST_CHARACTERS:
        return line
    half = (_MOST_CHARACTERS - len(_CUT)) // 2
    start = line[:half].rsplit(", ", 1)[0]
    end = re.split(r"[,.] ", line[-half:], maxsplit=1)[-1]
    return f"{start}{_CUT}{end}"


def loss_lines(notes: Sequence[str]) -> list[str]:
    """The note on notable shares that are left out or cut off, if there is one. A map would mislead without it."""
    return [_shortened(note) for note in notes if note.startswith(LOSS_OPENING)]


def left_out_totals(left_out: pd.DataFrame) -> pd.DataFrame:
    """A row for each input, reason and unit: how many items, and their amount. That is NaN if none has any."""
    amounts = left_out.groupby(["input", "reason", "unit"], sort=False, dropna=False)["amount"]
    totals = pd.DataFrame({"items": amounts.size(), "amount": amounts.sum(min_count=1)})
    totals = by_name(totals.reset_index(), "input")
    return totals[["input", "reason", "items", "amount", "unit"]]
