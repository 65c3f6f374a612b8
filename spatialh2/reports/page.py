"""The report frame that every result shares: one self-contained page, or a card for a notebook."""

import base64
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from importlib.resources import files
from typing import TYPE_CHECKING, Any

import jinja2
import pandas as pd

from spatialh2.common.version import __version__
from spatialh2.config.run_record import Run
from spatialh2.reports.text.columns import formatted

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_ROWS = 300


def asset(name: str) -> str:
    return files(__package__).joinpath("assets", name).read_text("utf-8")


_TEMPLATES = jinja2.Environment(
    loader=jinja2.FunctionLoader(asset), autoescape=True, trim_blocks=True, lstrip_blocks=True
)


@dataclass(frozen=True, eq=False)
class Section:
    """`map` makes the folium map, and `still` the figure that stands in for it in print."""

    heading: str
    text: str = ""
    chart: "Figure | None" = None
    table: pd.DataFrame | None = None
    map: Callable[[], Any] | None = None
    still: "Callable[[], Figure] | None" = None
    items: Sequence[str] = ()
    headings: Mapping[str, str] = field(default_factory=dict)  # for columns whose names do not tell


@dataclass(frozen=True, eq=False)
class Page:
    title: str
    kind: str
    sentences: Sequence[str]
    headline: Sequence[tuple[str, str]]
    sections: Sequence[Section]
    notes: Sequence[str]
    assumptions: pd.DataFrame
    credits: Sequence[str]
    currency: str = "$"
    run: Run | None = None

    def html(self) -> str:
        sections = [*self.sections, *self._notes(), *_how_it_was_made(self.run), *_assumptions(self.assumptions)]
        return self._render("report.html", sections)

    def card(self) -> str:
        """The answer, its figures and its first chart, or else its first table."""
        charted = [section for section in self.sections if section.chart]
        first = [section for section in [*charted, *self.sections] if not section.map][:1]
        return self._render("card.html", [*first, *self._notes()])

    def _notes(self) -> list[Section]:
        return [Section("Notes", items=self.notes)] if self.notes else []

    def _render(self, template: str, sections: Sequence[Section]) -> str:
        helpers = {"picture": _picture, "formatted": formatted, "most_rows": _MOST_ROWS, "version": __version__}
        return _TEMPLATES.get_template(template).render(page=self, sections=sections, **helpers)


def _picture(figure: "Figure", kind: str = "svg") -> str:
    from spatialh2.reports.charts.canvas import chart_bytes

    encoded = base64.b64encode(chart_bytes(figure, kind)).decode()
    return f"data:image/{'svg+xml' if kind == 'svg' else kind};base64,{encoded}"


def _how_it_was_made(run: Run | None) -> list[Section]:
    if run is None or run["command"] is None:
        return []
    return [Section("To make this again", "Run this in the result's folder.", items=[run["command"]])]


def _assumptions(assumptions: pd.DataFrame) -> list[Section]:
    if assumptions.empty:
        return []
    text = (
        "Paper: printed in the named paper. Derived: computed from the named source. Assumed: a judgement. Tuned: "
        "fitted to the paper's results, and no estimate of a real figure. Synthetic: made up. User: set for this run."
    )
    return [Section("Assumptions", text, table=assumptions.filter(["name", "value", "unit", "status", "source"]))]
