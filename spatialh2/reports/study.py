"""What the result of every study and companion model can do: print, display, chart and save itself."""

import copy
import json
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from spatialh2.config.run_record import Run, scenario_file
from spatialh2.reports.page import Page, Section
from spatialh2.reports.storage.exact_tables import write_exact
from spatialh2.reports.storage.folder import replacing
from spatialh2.reports.storage.plain_files import write_csv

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
    currency: str = field(default="$", kw_only=True)
    _run: Run | None = field(default=None, kw_only=True)
    # For a study of several cases: the settings of each after the first, or None for a problem.
    _other_tomls: tuple[str | None, ...] = field(default=(), kw_only=True)

    def __repr__(self) -> str:
        return "\n".join(self._sentences())

    def _repr_html_(self) -> str:
        return self._page().card()

    def summary(self) -> dict[str, Any]:
        """The headline figures, as in summary.json."""
        origin = {key: list(getattr(self, key)) for key in ("failed", "inputs", "notes", "credits")}
        about = {"name": self.name, "answer": self._sentences(), "currency": self.currency}
        return about | self._summary() | {"run": copy.deepcopy(self._run)} | origin

    @abstractmethod
    def tables(self) -> dict[str, pd.DataFrame]:
        """Every frame, by the name of its CSV file."""

    @abstractmethod
    def charts(self) -> dict[str, "Figure"]:
        """The charts by name, as matplotlib figures."""

    def save(self, folder: str | Path) -> None:
        """Write the summary, report, tables and charts, in place of any earlier result in `folder`."""
        from spatialh2.reports.charts.canvas import save_chart

        with replacing(Path(folder), f"spatialh2-{self._kind}/1", self.summary()) as scratch:
            write_exact(scratch, tables := self.tables())
            for name, table in tables.items():
                write_csv(scratch / f"{name}.csv", table)
            for name, chart in (charts := self.charts()).items():
                save_chart(chart, scratch / f"{name}.png")
            for number, settings in enumerate((self._scenario_toml, *self._other_tomls)):
                if settings is not None:
                    (scratch / scenario_file(number)).write_text(settings, "utf-8")
            self._write_more(scratch)
            (scratch / "report.html").write_text(self._page(charts).html(), "utf-8")

    def _page(self, charts: dict[str, "Figure"] | None = None) -> Page:
        sections = self._sections(charts or self.charts())
        notes = [*self.failed, *self.notes]
        return Page(
            self.name,
            self._title,
            self._sentences(),
            self._headline(),
            sections,
            notes,
            self.assumptions,
            self.credits,
            self.currency,
            self._run,
        )

    _kind = ""
    _title = ""

    @abstractmethod
    def _sentences(self) -> list[str]: ...

    @abstractmethod
    def _summary(self) -> dict[str, Any]: ...

    @abstractmethod
    def _sections(self, charts: dict[str, "Figure"]) -> list[Section]: ...

    def _headline(self) -> list[tuple[str, str]]:
        return []

    def _write_more(self, folder: Path) -> None:  # noqa: B027
        """For files that are neither tables nor charts."""


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """Rows as JSON holds them, with null for a missing figure."""
    return json.loads(table.to_json(orient="records", double_precision=15))
