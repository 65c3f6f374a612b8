"""What every study's result can do: print, display, chart and save itself."""

import json
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from spatialh2.case import Case
from spatialh2.reports.folder import replacing, write_csv
from spatialh2.reports.page import Page, Section, assumptions_section
from spatialh2.reports.wording import counted, percent
from spatialh2.tabulate import assumptions

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Study(ABC):
    name: str
    assumptions: pd.DataFrame
    notes: tuple[str, ...]
    failed: tuple[str, ...]  # a sentence for each solve that failed
    credits: tuple[str, ...]
    inputs: tuple[dict[str, Any], ...]  # what each source held, with its hash
    _scenario_toml: str | None

    def __repr__(self) -> str:
        return "\n".join(self._sentences())

    def _repr_html_(self) -> str:
        return self._page().card()

    def summary(self) -> dict[str, Any]:
        """The headline figures, as in summary.json."""
        origin = {key: list(getattr(self, key)) for key in ("failed", "inputs", "notes", "credits")}
        return {"name": self.name, **self._summary(), **origin}

    @abstractmethod
    def charts(self) -> dict[str, "Figure"]:
        """The charts by name, as matplotlib figures."""

    def save(self, folder: str | Path) -> None:
        """Write the summary, report, tables and charts, in place of any earlier result in `folder`."""
        from spatialh2.reports.charts import save_chart

        with replacing(Path(folder), f"spatialh2-{self._kind}/1", self.summary()) as scratch:
            for name, table in self._tables().items():
                write_csv(scratch / f"{name}.csv", table)
            for name, chart in (charts := self.charts()).items():
                save_chart(chart, scratch / f"{name}.png")
            if self._scenario_toml is not None:
                (scratch / "scenario.toml").write_text(self._scenario_toml, "utf-8")
            self._write_more(scratch)
            (scratch / "report.html").write_text(self._page(charts).html(), "utf-8")

    def _page(self, charts: dict[str, "Figure"] | None = None) -> Page:
        sections = [*self._sections(charts or self.charts()), *assumptions_section(self.assumptions)]
        notes = [*self.failed, *self.notes]
        return Page(self.name, self._title, self._sentences(), self._headline(), sections, notes, self.credits)

    _kind = ""
    _title = ""

    @abstractmethod
    def _sentences(self) -> list[str]: ...

    @abstractmethod
    def _summary(self) -> dict[str, Any]: ...

    @abstractmethod
    def _tables(self) -> dict[str, pd.DataFrame]: ...

    @abstractmethod
    def _sections(self, charts: dict[str, "Figure"]) -> list[Section]: ...

    def _headline(self) -> list[tuple[str, str]]:
        return []

    def _write_more(self, folder: Path) -> None:  # noqa: B027
        """For files that are neither tables nor charts."""


def about(case: Case, failed: Iterable[str]) -> dict[str, Any]:
    """The fields of a Study that come from its base case."""
    return {
        "name": case.name,
        "assumptions": assumptions(case),
        "notes": case.geography.notes if case.geography else (),
        "failed": tuple(failed),
        "credits": case.credits,
        "inputs": case._inputs,
        "_scenario_toml": case.scenario.to_toml() if case.scenario else None,
    }


def failures(table: pd.DataFrame, labels: Iterable[str]) -> list[str]:
    return [f"{label} failed: {error}" for label, error in zip(labels, table["error"], strict=True) if error]


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """Rows as JSON holds them, with null for a missing figure."""
    return json.loads(table.to_json(orient="records", double_precision=15))


def certainty(table: pd.DataFrame) -> str:
    failed, stopped = (int((table["status"] == status).sum()) for status in ("failed", "time_limit"))
    if failed == len(table):
        return "Every case failed."
    troubles = [f"{counted(failed, 'case')} failed"] * bool(failed) + [f"{stopped} met the time limit"] * bool(stopped)
    proof = f"Each design is proven within {percent(table['gap'].max())} of its annual cost"
    return f"{proof}; {' and '.join(troubles)}." if troubles else f"{proof}."
