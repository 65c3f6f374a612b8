"""The report frame that every result shares: one self-contained page, or a card for a notebook.

The templates are in `assets`. Pictures and maps are embedded, so a page needs no other file and no network.
"""

import base64
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from importlib.resources import files
from typing import TYPE_CHECKING, Any

import jinja2
import pandas as pd

from spatialh2.common.constants import DEFAULT_CURRENCY
from spatialh2.common.version import __version__
from spatialh2.config.run_record import Run
from spatialh2.reports.text.columns import formatted
from spatialh2.reports.text.notes import chief_notes, left_out_totals, most_important_first
from spatialh2.reports.text.wording import counted

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# A longer table is cut short, to keep the page light. Its CSV file has every row.
_MOST_ROWS = 300
# More would push the map off the first screen.
_MOST_NOTES_AT_HEAD = 3
_MOST_NOTES_ON_CARD = 5
_MEDIA_TYPES = {"svg": "image/svg+xml", "png": "image/png"}
_KEY_TO_STATUSES = (
    "Paper: printed in the named paper. Derived: computed from the named source. Assumed: a judgement. Tuned: "
    "fitted to the paper's results, and no estimate of a real figure. Synthetic: made up. User: set for this run."
)


def asset(name: str) -> str:
    """The text of a file in `assets`."""
    return files(__package__).joinpath("assets", name).read_text("utf-8")


_TEMPLATES = jinja2.Environment(
    loader=jinja2.FunctionLoader(asset), autoescape=True, trim_blocks=True, lstrip_blocks=True
)


@dataclass(frozen=True, eq=False)
class Section:
    """One headed part of a report. It shows what it has of these: text, items, map, chart and table, in that order.

    Attributes
    ----------
    map
        Makes the folium map. It is called only if the section is shown, since a map is slow to draw.
    still
        Makes the figure that stands in for the map in print.
    items
        The lines of a bulleted list.
    headings
        For the table's columns whose names do not tell, by name.
    """

    heading: str
    text: str = ""
    chart: "Figure | None" = None
    table: pd.DataFrame | None = None
    map: Callable[[], Any] | None = None
    still: "Callable[[], Figure] | None" = None
    items: Sequence[str] = ()
    headings: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Page:
    """All that a report shows.

    Attributes
    ----------
    kind
        What sort of result it is, shown above the title.
    sentences
        The answer in words.
    headline
        The main figures, each as a name and its text.
    run
        How the result was made, if that was recorded.
    failed
        A sentence for each solve that failed.
    left_out
        A row for each thing that was left out of the inputs. The page shows only the totals.
    """

    title: str
    kind: str
    sentences: Sequence[str]
    headline: Sequence[tuple[str, str]]
    sections: Sequence[Section]
    notes: Sequence[str]
    assumptions: pd.DataFrame
    credits: Sequence[str]
    currency: str = DEFAULT_CURRENCY
    run: Run | None = None
    failed: Sequence[str] = ()
    left_out: pd.DataFrame | None = None

    def html(self) -> str:
        """The whole report: its own sections, what was left out, the notes, its command and the assumptions."""
        sections = list(self.sections)
        if self.left_out is not None and len(self.left_out):
            text = f"Totals by input and reason. left_out.csv names each of the {counted(len(self.left_out), 'item')}."
            sections.append(Section("Left out", text, table=left_out_totals(self.left_out)))
        if self._all_notes():
            sections.append(Section("Notes", items=self._all_notes()))
        if self.run is not None and self.run["command"] is not None:
            command = self.run["command"]
            sections.append(Section("To make this again", "Run this in the result's folder.", items=[command]))
        if not self.assumptions.empty:
            table = self.assumptions.filter(["name", "value", "unit", "status", "source"])
            sections.append(Section("Assumptions", _KEY_TO_STATUSES, table=table))
        head_notes = chief_notes(self.notes, _MOST_NOTES_AT_HEAD, "at the end of this report", failed=self.failed)
        return self._render("report.html", sections, head_notes)

    def card(self) -> str:
        """For a notebook: the answer, its figures, its first chart or else its first table, and the notes."""
        without_maps = [section for section in self.sections if not section.map]
        with_charts = [section for section in without_maps if section.chart]
        sections = (with_charts or without_maps)[:1]
        if self._all_notes():
            lines = chief_notes(self.notes, _MOST_NOTES_ON_CARD, "in the attribute `notes`")
            sections.append(Section("Notes", items=[*self.failed, *lines]))
        return self._render("card.html", sections)

    def _all_notes(self) -> list[str]:
        return [*self.failed, *most_important_first(self.notes)]

    def _render(self, template: str, sections: Sequence[Section], head_notes: Sequence[str] = ()) -> str:
        return _TEMPLATES.get_template(template).render(
            page=self,
            sections=sections,
            head_notes=head_notes,
            picture=_data_url,
            formatted=formatted,
            most_rows=_MOST_ROWS,
            version=__version__,
        )


def _data_url(figure: "Figure", file_format: str = "svg") -> str:
    """A figure as the `src` of an image."""
    # matplotlib is slow to import, and a result that is never shown does not need it.
    from spatialh2.reports.charts.canvas import chart_bytes

    encoded = base64.b64encode(chart_bytes(figure, file_format)).decode()
    return f"data:{_MEDIA_TYPES[file_format]};base64,{encoded}"
