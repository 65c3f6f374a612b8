"""The house style for matplotlib, and the pieces that many charts share.

Figures are made without pyplot or global settings, so that they neither change nor depend on the user's own plots.
"""

import io
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import wraps
from pathlib import Path
from textwrap import fill
from typing import Any, ParamSpec

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spatialh2.reports import style

Arguments = ParamSpec("Arguments")

WIDTH_INCHES = 7.2
BAR_HEIGHT = 0.64  # in rows
HEADROOM = 1.06  # the top of an axis over the largest value on it, so that a line there is not cut by the frame
ROOM_FOR_TEXT = 1.1  # the end of an axis over that of its longest bar, so that the text after the bar fits

# More dots an inch are sharper, and make a heavier file or notebook.
_FILE_DPI = 160
_NOTEBOOK_DPI = 110
# A longer line of a row's name would leave less room for the bars.
_CHARACTERS_PER_LINE = 38
_ROW_MARGIN = 0.6  # in rows, from the middle of the first or last one to the frame
_TORNADO_OFFSETS = (-0.18, 0.18)  # in rows, of the low case's bar and the high case's

_STYLE: dict[Any, Any] = {
    "font.size": 10,
    "text.color": style.INK,
    "text.parse_math": False,  # a dollar sign is money, and users' names are not TeX
    "axes.edgecolor": style.RULE,
    "axes.labelcolor": style.MUTED,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 10.5,
    "axes.titlelocation": "left",
    "axes.titleweight": "bold",
    "axes.axisbelow": True,
    "grid.color": "#e9ecef",
    "xtick.color": style.RULE,
    "ytick.color": style.RULE,
    "xtick.labelcolor": style.MUTED,
    "ytick.labelcolor": style.INK,
    "legend.frameon": False,
    "legend.fontsize": 9,
    "figure.constrained_layout.use": True,
    "figure.constrained_layout.h_pad": 0.08,
    "figure.constrained_layout.w_pad": 0.08,
    "svg.fonttype": "none",  # the browser draws the text, in any script
    "svg.hashsalt": "spatialh2",
}


@contextmanager
def _house_style() -> Iterator[None]:
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        # Users' names may be in a script that matplotlib's own font lacks.
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield


def styled(draw: Callable[Arguments, Figure]) -> Callable[Arguments, Figure]:
    """Decorate a function that makes a figure, so that it draws in the house style."""

    @wraps(draw)
    def draw_in_style(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Figure:
        with _house_style():
            return draw(*args, **kwargs)

    return draw_in_style


class Chart(Figure):
    """A figure that shows in a notebook whether or not pyplot has been set up."""

    def _repr_png_(self) -> bytes:
        return chart_bytes(self, "png", dpi=_NOTEBOOK_DPI)


def chart_bytes(figure: Figure, file_format: str, dpi: int = _FILE_DPI) -> bytes:
    """The figure as the contents of a file, such as "png" or "svg"."""
    # Without its date, the same chart always gives the same bytes.
    metadata = {"Date": None} if file_format == "svg" else None
    buffer = io.BytesIO()
    with _house_style():
        figure.savefig(buffer, format=file_format, dpi=dpi, metadata=metadata)
    return buffer.getvalue()


def save_chart(figure: Figure, path: Path) -> None:
    """Write a figure in the format that the file's ending names.

    The figure keeps the layout that this gives it, since laying out takes longer than drawing it again.
    """
    path.write_bytes(chart_bytes(figure, path.suffix.removeprefix(".")))
    keep_layout(figure)


def keep_layout(figure: Figure) -> None:
    """Leave a figure as it was last laid out, whenever it is drawn again."""
    # With no engine named, matplotlib would take one from these settings.
    with matplotlib.rc_context({"figure.constrained_layout.use": False, "figure.autolayout": False}):
        figure.set_layout_engine(None)


def rows_axes(
    names: Sequence[str], axis_label: str, *, inches_per_row: float = 0.34, extra: float = 0.8
) -> tuple[Figure, Axes]:
    """A figure and its axes for horizontal bars, with a row for each name from the top down.

    `extra` is the height in inches beside that of the rows, for the axis and any legend.
    """
    height_inches = extra + inches_per_row * max(len(names), 2)
    figure = Chart(figsize=(WIDTH_INCHES, height_inches))
    axes = figure.subplots()
    name_rows(axes, names)
    axes.set_xlabel(axis_label)
    return figure, axes


def name_rows(axes: Axes, names: Sequence[str]) -> None:
    """Name the rows at y = 0, 1, 2 and so on, from the top down. A name that needs over two lines is cut short."""
    wrapped_names = [fill(name, _CHARACTERS_PER_LINE, max_lines=2, placeholder="…") for name in names]
    axes.set_yticks(range(len(names)), wrapped_names)
    axes.set_ylim(bottom=len(names) - (1 - _ROW_MARGIN), top=-_ROW_MARGIN)
    axes.tick_params(axis="y", length=0)
    axes.spines["left"].set_visible(False)
    axes.grid(axis="x")


def draw_tornado(axes: Axes, sides: Mapping[str, tuple[Any, Sequence[str]]], base: float = 0.0) -> None:
    """Draw a tornado chart's bars: two in each row, which start from a line at `base`.

    Parameters
    ----------
    sides
        The low case and then the high case, by their names in the legend. Each holds every row's change from `base`,
        and the text at the end of every row's bar.
    """
    for name, offset, colour in zip(sides, _TORNADO_OFFSETS, style.SERIES, strict=False):
        changes, texts = sides[name]
        rows = np.arange(len(texts))
        bars = axes.barh(rows + offset, changes, height=0.34, left=base, color=colour, label=name)
        axes.bar_label(bars, list(texts), padding=3, fontsize=8.5, color=style.MUTED)
    axes.axvline(base, color=style.INK, linewidth=1)
    # Leave room for the texts on both sides, even if every bar points one way.
    axes.use_sticky_edges = False
    axes.margins(x=0.2)


@styled
def bar_chart(
    names: Sequence[str], values: Sequence[float], texts: Sequence[str], colours: Any, axis_label: str
) -> Figure:
    """A horizontal bar for each name, with its text at the end. `colours` is one colour, or one for each bar."""
    figure, axes = rows_axes(names, axis_label)
    bars = axes.barh(range(len(names)), values, height=BAR_HEIGHT, color=colours)
    axes.bar_label(bars, list(texts), padding=4)
    axes.margins(x=0.1)
    return figure


def text_after_bar(axes: Axes, text: str, *, end: float, row: int, bold: bool = False) -> None:
    """Write a text just right of `end`, where a row's bars stop."""
    weight = "bold" if bold else None
    axes.annotate(text, (end, row), xytext=(4, 0), textcoords="offset points", va="center", weight=weight)
