"""What the studies of a network say alike."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from spatialh2.case import Case
from spatialh2.reports.wording import counted, percent
from spatialh2.totals import assumptions


def about(case: Case, failed: Iterable[str], notes: Iterable[str] = ()) -> dict[str, Any]:
    """The fields of a Study that come from its base case."""
    return {
        "name": case.name,
        "assumptions": assumptions(case),
        "notes": (*(case.geography.notes if case.geography else ()), *notes),
        "failed": tuple(failed),
        "credits": case.credits,
        "inputs": case._inputs,
        "_scenario_toml": case.scenario.to_toml() if case.scenario else None,
    }


def failures(table: pd.DataFrame, labels: Iterable[str]) -> list[str]:
    return [f"{label} failed: {error}" for label, error in zip(labels, table["error"], strict=True) if error]


def certainty(table: pd.DataFrame) -> str:
    failed, stopped = (int((table["status"] == status).sum()) for status in ("failed", "time_limit"))
    if failed == len(table):
        return "Every case failed."
    troubles = [f"{counted(failed, 'case')} failed"] * bool(failed) + [f"{stopped} met the time limit"] * bool(stopped)
    proof = f"Each design is proven within {percent(table['gap'].max())} of its annual cost"
    return f"{proof}; {' and '.join(troubles)}." if troubles else f"{proof}."
