"""The house style for matplotlib. Figures are made without pyplot or global settings."""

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
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield


def styled(draw: Callable[Arguments, Figure]) -> Callable[Arguments, Figure]:
    @wraps(draw)
    def in_style(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Figure:
        with _house_style():
            return draw(*args, **kwargs)

    return in_style


class Chart(Figure):
    """A figure that shows in a notebook whether or not pyplot has been set up."""

    def _repr_png_(self) -> bytes:
        return chart_bytes(self, "png", dpi=110)


def chart_bytes(figure: Figure, kind: str, dpi: int = 160) -> bytes:
    buffer = io.BytesIO()
    with _house_style():
        figure.savefig(buffer, format=kind, dpi=dpi, metadata={"Date": None} if kind == "svg" else None)
    return buffer.getvalue()


def save_chart(figure: Figure, path: Path) -> None:
    """The figure keeps the layout that this gives it, since laying out takes longer than drawing it again."""
    path.write_bytes(chart_bytes(figure, path.suffix[1:]))
    with matplotlib.rc_context({"figure.constrained_layout.use": False, "figure.autolayout": False}):
        figure.set_layout_engine(None)


def rows_axes(
    names: Sequence[str], axis_label: str, *, inches_per_row: float = 0.34, extra: float = 0.8
) -> tuple[Figure, Axes]:
    """Axes for horizontal bars, one row for each name from the top down."""
    figure = Chart(figsize=(WIDTH_INCHES, extra + inches_per_row * max(len(names), 2)))
    axes = figure.subplots()
    name_rows(axes, names)
    axes.set_xlabel(axis_label)
    return figure, axes


def name_rows(axes: Axes, names: Sequence[str]) -> None:
    axes.set_yticks(range(len(names)), [fill(name, 38, max_lines=2, placeholder="…") for name in names])
    axes.set_ylim(len(names) - 0.4, -0.6)
    axes.tick_params(axis="y", length=0)
    axes.spines["left"].set_visible(False)
    axes.grid(axis="x")


def tornado(axes: Axes, sides: Mapping[str, tuple[Any, Sequence[str]]], base: float = 0.0) -> None:
    """`sides` names the low and then the high case, and holds each row's change from `base` and its text."""
    for (name, (changes, texts)), offset, colour in zip(sides.items(), (-0.18, 0.18), style.SERIES, strict=False):
        bars = axes.barh(np.arange(len(texts)) + offset, changes, 0.34, base, color=colour, label=name)
        axes.bar_label(bars, list(texts), padding=3, fontsize=8.5, color=style.MUTED)
    axes.axvline(base, color=style.INK, lw=1)
    axes.use_sticky_edges = False
    axes.margins(x=0.2)


@styled
def bar_chart(
    names: Sequence[str], values: Sequence[float], texts: Sequence[str], colours: Any, axis_label: str
) -> Figure:
    figure, axes = rows_axes(names, axis_label)
    axes.bar_label(axes.barh(range(len(names)), values, 0.64, color=colours), list(texts), padding=4)
    axes.margins(x=0.1)
    return figure
