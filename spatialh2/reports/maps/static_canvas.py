"""The sheet that a static map is drawn on: its projection, frame, scale bar and legend."""

import math
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Bbox

from spatialh2.common.array_types import Bools, Floats
from spatialh2.common.geodesy import LocalPlane
from spatialh2.reports import style
from spatialh2.reports.charts.canvas import WIDTH_INCHES, Chart
from spatialh2.reports.maps.shading import SHADING_TITLE, Shading
from spatialh2.reports.maps.shapes import outlines_of
from spatialh2.reports.text.wording import number

POINTS_PER_INCH = 72
_LEAST_EXTENT_KM = 4  # so that places which nearly coincide are shown with their surroundings
_MARGIN_FACTOR = 1.14  # the frame over the extent of the places. More leaves room for names, and shrinks the network
# The frame's height over its width follows the places, within what sits well on a page.
_FLATTEST_SHAPE = 0.55
_TALLEST_SHAPE = 0.95
# With more places than this in view, symbols shrink so that together they cover no more of the map, down to a limit.
_ROOMY_PLACES = 200
_LEAST_SYMBOL_SCALE = 0.55
_LEGEND_INCHES = 0.75
_LEGEND_COLUMNS = 4
_LEGEND_ROWS = 3  # that fit in those inches
_INCHES_PER_FURTHER_ROW = 0.18
_COLOUR_SCALE_INCHES = 0.3
_CAPTION_POINTS = 6.5
_CAPTION_LINE_CHARACTERS = 145
_INCHES_PER_CAPTION_LINE = 0.11

# The scale bar is a round number of km, no shorter than the frame's width over this.
_SCALE_BARS_PER_WIDTH = 12
# These are shares of the frame. The bar stands in whichever lower corner has fewer places within its clearance.
_SCALE_BAR_INSET = 0.03
_SCALE_BAR_BOTTOM = 0.035
_SCALE_TEXT_BOTTOM = 0.045
_SCALE_BAR_CLEARANCE = 0.07


class Range(NamedTuple):
    """The least and the most that a symbol's area or a line's width may be."""

    least: float
    most: float


class MapCanvas:
    """A figure whose axes are in km on a local plane, framed around some positions.

    Parameters
    ----------
    lon_lat
        The positions to keep in view, a row for each.
    places
        All the places that will be drawn, with their `lon` and `lat`.

    Attributes
    ----------
    symbol_scale
        The factor on the widths of symbols and lines. It is below 1 if the frame is crowded.
    """

    def __init__(self, lon_lat: Floats, places: pd.DataFrame) -> None:
        self.plane = LocalPlane(lon_lat)
        self._legend: list[Line2D] = []
        self._scale_bar: list[Artist] = []

        xy_km = self.plane.xy_km(lon_lat)
        middle_x, middle_y = (xy_km.min(axis=0) + xy_km.max(axis=0)) / 2
        extent_x, extent_y = np.maximum(np.ptp(xy_km, axis=0), _LEAST_EXTENT_KM) * _MARGIN_FACTOR
        height_over_width = float(np.clip(extent_y / extent_x, _FLATTEST_SHAPE, _TALLEST_SHAPE))
        self._width_km = max(extent_x, extent_y / height_over_width)
        half_width = self._width_km / 2
        half_height = height_over_width * self._width_km / 2

        self.figure = Chart(figsize=(WIDTH_INCHES, WIDTH_INCHES * height_over_width + _LEGEND_INCHES))
        self.axes: Axes = self.figure.subplots()
        self.axes.set_xlim(middle_x - half_width, middle_x + half_width)
        self.axes.set_ylim(middle_y - half_height, middle_y + half_height)
        self.axes.set(xticks=[], yticks=[], aspect="equal", facecolor=style.LAND)
        self.axes.spines[:].set_visible(True)

        self._places_km = self.positions_km(places)
        n_in_view = max(self.in_view(self._places_km).sum(), 1)
        self.symbol_scale = float(np.clip(np.sqrt(_ROOMY_PLACES / n_in_view), _LEAST_SYMBOL_SCALE, 1))

    @property
    def is_crowded(self) -> bool:
        """Whether there are so many places in view that the lesser ones must give way."""
        return self.symbol_scale <= _LEAST_SYMBOL_SCALE

    def in_view(self, xy_km: Floats) -> Bools:
        """Which rows of x and y lie inside the frame."""
        lower, upper = self.axes.viewLim.get_points()
        return np.asarray(((xy_km >= lower) & (xy_km <= upper)).all(axis=1))

    @property
    def km_per_point(self) -> float:
        """About how much ground a printer's point covers."""
        return self._width_km / (WIDTH_INCHES * POINTS_PER_INCH)

    def symbol_areas(self, amounts: pd.Series, limits: Range, largest: float) -> Floats:
        """Areas in proportion to the amounts, with `largest` at the upper limit, and none too small to see."""
        shares = amounts.to_numpy(float) / (largest if largest > 0 else 1)
        return np.maximum(limits.most * shares, limits.least) * self.symbol_scale**2

    def positions_km(self, places: pd.DataFrame) -> Floats:
        """A row of x and y for each place with a `lon` and `lat`."""
        return self.plane.xy_km(places[["lon", "lat"]].to_numpy(float))

    def outlines_km(self, shapes: Iterable[Any]) -> list[Floats]:
        """For each ring, line or point of the shapes, a row of x and y for each of its vertices."""
        outlines = outlines_of(shapes)
        xy_km = self.plane.xy_km(shapely.get_coordinates(outlines))
        return np.split(xy_km, shapely.get_num_coordinates(outlines).cumsum())[:-1]

    def scatter(self, xy_km: Floats, areas: Floats | float, colour: str | list[str], **keywords: Any) -> None:
        """Draw a symbol at each row of x and y. Areas are in square points, and the keywords are matplotlib's."""
        self.axes.scatter(xy_km[:, 0], xy_km[:, 1], s=areas, c=colour, **keywords)

    def add_to_legend(self, name: str, *, linestyle: Any = "none", **keywords: Any) -> None:
        """Add a symbol or a line to the legend. The keywords are those of matplotlib's Line2D."""
        self._legend.append(Line2D([], [], label=name, linestyle=linestyle, **keywords))

    def add_scale(self, shading: Shading) -> None:
        """Add the legend of the supply's shading."""
        colours = ScalarMappable(Normalize(0, len(shading.colours)), ListedColormap(shading.colours))
        bar = self.figure.colorbar(colours, ax=self.axes, location="bottom", shrink=0.4, aspect=28, pad=0.02)
        places, figures = zip(*shading.ticks, strict=True)
        bar.set_ticks(places, labels=figures, size=7.5, color=style.INK)
        bar.ax.tick_params(length=2, pad=1.5)
        bar.outline.set_visible(False)
        beside: dict[str, Any] = {"transform": bar.ax.transAxes, "verticalalignment": "center", "in_layout": False}
        bar.ax.text(-0.03, 0.5, SHADING_TITLE, size=8, horizontalalignment="right", **beside)
        bar.ax.text(1.03, 0.5, shading.remark, size=7.5, color=style.MUTED, **beside)
        self._grow(_COLOUR_SCALE_INCHES)

    def finish(self, captions: Sequence[str]) -> None:
        """Add the scale bar, captions and legend, and lay the figure out, so that text on it can be measured."""
        self._draw_scale_bar()
        lines = [line for caption in captions for line in textwrap.wrap(caption, _CAPTION_LINE_CHARACTERS)]
        self.axes.set_xlabel("\n".join(lines), size=_CAPTION_POINTS, loc="left")
        self._grow(max(len(lines) - 1, 0) * _INCHES_PER_CAPTION_LINE)
        topmost_first = self._legend[::-1]
        self.figure.legend(
            handles=topmost_first, loc="outside lower center", ncols=_LEGEND_COLUMNS, fontsize=8, columnspacing=1.2
        )
        further_rows = max(math.ceil(len(self._legend) / _LEGEND_COLUMNS) - _LEGEND_ROWS, 0)
        self._grow(further_rows * _INCHES_PER_FURTHER_ROW)
        # Laying out draws everything, and pictures would be resampled for nothing.
        for picture in self.axes.images:
            picture.set_visible(False)
        self.figure.draw_without_rendering()
        for picture in self.axes.images:
            picture.set_visible(True)

    def scale_bar_box(self) -> Bbox:
        """The pixels that the scale bar and its text take up, once the figure is finished."""
        return Bbox.union([part.get_window_extent() for part in self._scale_bar])

    def _grow(self, inches: float) -> None:
        self.figure.set_figheight(self.figure.get_figheight() + inches)

    def _places_near(self, left: float, length: float) -> int:
        """How many places a scale bar would crowd. Its left end and its length are shares of the frame."""
        x, y = self.axes.transLimits.transform(self._places_km).T
        is_beside = np.abs(x - left - length / 2) < length / 2 + _SCALE_BAR_CLEARANCE
        return int((is_beside & (np.abs(y - _SCALE_BAR_BOTTOM) < _SCALE_BAR_CLEARANCE)).sum())

    def _draw_scale_bar(self) -> None:
        round_numbers = MaxNLocator(nbins=1, steps=[1, 2, 5])
        length_km = round_numbers.tick_values(0, self._width_km / _SCALE_BARS_PER_WIDTH)[1]
        length = length_km / self._width_km
        left = min(_SCALE_BAR_INSET, 1 - _SCALE_BAR_INSET - length, key=lambda start: self._places_near(start, length))
        self._scale_bar += self.axes.plot(
            [left, left + length],
            [_SCALE_BAR_BOTTOM, _SCALE_BAR_BOTTOM],
            color=style.INK,
            linewidth=1.6,
            transform=self.axes.transAxes,
            solid_capstyle="butt",
        )
        text = f"{number(length_km)} km"
        words = self.axes.text(left, _SCALE_TEXT_BOTTOM, text, transform=self.axes.transAxes, size=8)
        self._scale_bar.append(words)
