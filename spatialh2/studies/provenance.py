"""What the studies of a network say alike."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from spatialh2.assembly.case import Case, workings_of
from spatialh2.config.run_record import Run, scenario_file
from spatialh2.config.settings import is_on_disk
from spatialh2.config.types import IN_MEMORY
from spatialh2.postprocess.summary_tables import assumptions
from spatialh2.reports.text.gap_wording import money_at_most, percent_at_most
from spatialh2.reports.text.wording import counted, joined

# By status.
_TROUBLES = {
    "failed": "failed",
    "time_limit": "met the time limit",
    "stalled": "stalled short of the gap",
    "solver_failed": "ended early when the solver failed",
}


def about(case: Case, run: Run, failed: Iterable[str] = (), notes: Iterable[str] = ()) -> dict[str, Any]:
    """The fields of a Study that come from its base case."""
    return {
        "name": case.name,
        "assumptions": assumptions(case),
        "notes": (*(case.geography.notes if case.geography else ()), *notes),
        "failed": tuple(failed),
        "credits": case.credits,
        "inputs": workings_of(case).inputs,
        "_scenario_toml": case.scenario.to_toml() if case.scenario else None,
        "_run": run,
    }


def case_file(case: Case, number: int) -> str:
    """Where a study of several cases can find this one again: its saved scenario, or the problem's own file."""
    if case.scenario:
        return scenario_file(number) if is_on_disk(case.scenario) else IN_MEMORY
    return next((each["path"] for each in workings_of(case).inputs), IN_MEMORY)


def all_inputs(cases: Iterable[Case]) -> tuple[dict[str, Any], ...]:
    """What each distinct source held, as the first case that reads it has it."""
    inputs: dict[tuple[Any, ...], dict[str, Any]] = {}
    for case in cases:
        for each in workings_of(case).inputs:
            inputs.setdefault((each["input"], each["path"]), each)
    return tuple(inputs.values())


def failures(table: pd.DataFrame, labels: Iterable[str]) -> list[str]:
    return [f"{label} failed: {error}" for label, error in zip(labels, table["error"], strict=True) if error]


def certainty(table: pd.DataFrame) -> str:
    """What is proven of a table of cases: the widest of each kind of gap, and how many fell short."""
    counts = table["status"].value_counts()
    if counts.get("failed", 0) == len(table):
        return "Every case failed."
    shares = f"{percent_at_most(table['gap'].max())} of its annual cost"
    if table["gap_share_of_profit"].notna().any():
        shares += f" and {percent_at_most(table['gap_share_of_profit'].max())} of its profit, if it has one"
    proof = f"Each design is proven within {money_at_most(table['gap_per_year'].max())} a year: at most {shares}"
    troubles = [
        f"{counted(int(counts[status]), 'case')} {words}" for status, words in _TROUBLES.items() if status in counts
    ]
    return f"{proof}; {joined(troubles)}." if troubles else f"{proof}."
