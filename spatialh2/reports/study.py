"""What the result of every study and companion model can do: print, display, chart and save itself.

A new kind of result is a subclass of `Study`. It sets `_kind` and `_title`, and writes the abstract methods. Its kind
must be listed in `storage.saved_study`, so that it opens again, and its files in `storage.outputs`.
"""

import copy
import json
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from spatialh2.common.constants import DEFAULT_CURRENCY
from spatialh2.config.run_record import Run, scenario_file
from spatialh2.reports.page import Page, Section
from spatialh2.reports.storage.exact_tables import write_exact
from spatialh2.reports.storage.folder import replacing_result
from spatialh2.reports.storage.plain_files import write_csv
from spatialh2.reports.storage.saved_study import study_format

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_JSON_DECIMALS = 15  # the most that pandas will write


@dataclass(frozen=True, eq=False, repr=False)
class Study(ABC):
    """What the results of all studies and companion models share. It is not made directly.

    Printing one gives its answer in a few sentences, and a notebook shows it as a card. Each kind adds figures and
    frames of its own. ``help("spatialh2.columns")`` gives the meaning and unit of every column.

    Attributes
    ----------
    name : str
        The title of its report.
    assumptions : pandas.DataFrame
        Every parameter in force, with its unit, source and status.
    notes : tuple of str
        What was repaired, assumed or left out on the way.
    failed : tuple of str
        A sentence for each solve that failed.
    credits : tuple of str
        Credits for the data.
    inputs : tuple of dict
        What each input held, with its file's hash.
    currency : str
        The symbol or code of the money that its figures are in.

    Examples
    --------
    >>> study = spatialh2.wind("lutak")
    >>> isinstance(study, spatialh2.Study)
    True
    >>> study.failed
    ()
    """

    name: str
    assumptions: pd.DataFrame
    notes: tuple[str, ...]
    failed: tuple[str, ...]
    credits: tuple[str, ...]
    inputs: tuple[dict[str, Any], ...]
    _scenario_toml: str | None  # the settings to save, or None if it has none
    currency: str = field(default=DEFAULT_CURRENCY, kw_only=True)
    _run: Run | None = field(default=None, kw_only=True)  # how it was made
    # For a study of several cases: the settings of each after the first, or None for a problem.
    _other_tomls: tuple[str | None, ...] = field(default=(), kw_only=True)

    _kind = ""  # names the format of its saved folder, such as "sweep"
    _title = ""  # says at the top of its report what sort of result it is

    def summary(self) -> dict[str, Any]:
        """Give the key figures, as in summary.json.

        Returns
        -------
        dict
            `name`, `answer` (the sentences), `currency`, the figures of this kind of result, `run` (how it was made),
            `failed`, `inputs`, `notes` and `credits`.

        Examples
        --------
        >>> spatialh2.wind("lutak").summary()["currency"]
        '$'
        """
        return {
            "name": self.name,
            "answer": self._sentences(),
            "currency": self.currency,
            **self._summary(),
            "run": copy.deepcopy(self._run),
            "failed": list(self.failed),
            "inputs": list(self.inputs),
            "notes": list(self.notes),
            "credits": list(self.credits),
        }

    @abstractmethod
    def tables(self) -> dict[str, pd.DataFrame]:
        """Give every frame.

        Returns
        -------
        dict of str to pandas.DataFrame
            By the name of its CSV file, without the ending.

        Examples
        --------
        >>> "assumptions" in spatialh2.wind("lutak").tables()
        True
        """

    @abstractmethod
    def charts(self) -> dict[str, "Figure"]:
        """Draw every chart.

        Returns
        -------
        dict of str to matplotlib.figure.Figure
            By the name of its PNG file, without the ending.

        Examples
        --------
        >>> spatialh2.wind("lutak").charts()["costs"].savefig("costs.svg")
        """

    def save(self, folder: str | Path) -> None:
        """Write the summary, report, workbook, tables, charts and settings. `load_result` opens the tables again.

        Parameters
        ----------
        folder : str or Path
            It is made if need be. An earlier result in it is replaced, and other files are left alone.

        Raises
        ------
        InputError
            If that would replace a file which spatialh2 did not write, which was edited, which is an input, or
            which is open in a spreadsheet.

        Examples
        --------
        >>> spatialh2.check("lutak").save("out")
        """
        # matplotlib and XlsxWriter are slow to import, and a result that is never saved may not need them.
        from spatialh2.reports.charts.canvas import save_chart
        from spatialh2.reports.storage.workbook.book import write_workbook

        summary = self.summary()
        with replacing_result(Path(folder), study_format(self._kind), summary) as scratch:
            tables = self.tables()
            write_exact(scratch, tables)
            for name, table in tables.items():
                write_csv(scratch / f"{name}.csv", table)
            write_workbook(scratch, summary, tables, command=self._kind, title=self._title)

            charts = self.charts()
            for name, chart in charts.items():
                save_chart(chart, scratch / f"{name}.png")

            for number, settings in enumerate((self._scenario_toml, *self._other_tomls)):
                if settings is not None:
                    (scratch / scenario_file(number)).write_text(settings, "utf-8")
            self._write_other_files(scratch)
            (scratch / "report.html").write_text(self._page(charts).html(), "utf-8")

    def __repr__(self) -> str:
        return "\n".join(self._sentences())

    def _repr_html_(self) -> str:
        return self._page().card()

    def _page(self, charts: dict[str, "Figure"] | None = None) -> Page:
        """The report. Charts that are already drawn may be handed in, to save drawing them again."""
        sections = self._sections(charts or self.charts())
        return Page(
            title=self.name,
            kind=self._title,
            sentences=self._sentences(),
            headline=self._headline(),
            sections=sections,
            notes=self.notes,
            failed=self.failed,
            assumptions=self.assumptions,
            credits=self.credits,
            currency=self.currency,
            run=self._run,
            left_out=self._left_out_table(),
        )

    @abstractmethod
    def _sentences(self) -> list[str]:
        """The answer in words."""

    @abstractmethod
    def _summary(self) -> dict[str, Any]:
        """The figures that this kind of result adds to the summary, as JSON can hold them."""

    @abstractmethod
    def _sections(self, charts: dict[str, "Figure"]) -> list[Section]:
        """The body of the report, given what the method `charts` drew."""

    def _headline(self) -> list[tuple[str, str]]:
        """The figures for the top of the report, each as a name and its text. There are none by default."""
        return []

    def _left_out_table(self) -> pd.DataFrame | None:
        """What was left out of the inputs, if that is among the tables. By default it is not."""
        return None

    def _write_other_files(self, folder: Path) -> None:  # noqa: B027
        """Write the files that are neither tables nor charts. There are none by default."""


def json_records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """A frame's rows as JSON holds them, with null for a missing figure."""
    return json.loads(table.to_json(orient="records", double_precision=_JSON_DECIMALS))
