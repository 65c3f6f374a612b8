"""Names on a static map, placed greedily: the most important first, each on the first side where it fits."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke
from matplotlib.text import Annotation
from matplotlib.transforms import Bbox

from spatialh2.common.array_types import Floats
from spatialh2.reports import style
from spatialh2.reports.maps.places import short_name
from spatialh2.reports.maps.static_canvas import POINTS_PER_INCH, MapCanvas

# Of the essential names, and again of the others. More would crowd the map, and each takes time to measure.
_MOST_LABELS = 30
_GAP_POINTS = 2.5  # between a symbol and its name
_CLEARANCE_POINTS = 3  # kept free of names around a symbol that has none
_SURROUNDINGS_POINTS = 4.5  # kept free of other names around a plant
_SPACE_POINTS = 1.5  # kept free around a name, so that two do not read as one
_ESSENTIAL_POINTS = 8.5
_OTHER_POINTS = 7.5
_CROWDED_FONT_FACTOR = 0.8
_CORNER_HANDICAP = 3  # in symbols covered. In a crowd, a name at a corner is less plainly its symbol's
_WIDTH_ALLOWANCE = 1.07  # small text is wider at the resolution of print than at that where it is measured
# To the right and upwards from a symbol, in order of preference.
_SIDES = ((1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1))


class Label(NamedTuple):
    """A name that is wanted beside a symbol."""

    name: str
    xy_km: Floats
    symbol_area: float  # in square points
    essential: bool  # if so it is bold, and may cover lesser symbols if it fits nowhere else
    in_use: bool = True  # whether the place is served or used
    amount: float = 0.0  # of two places that are otherwise alike, the larger is named first

    @property
    def radius_points(self) -> float:
        """Half the width of its symbol."""
        return self.symbol_area**0.5 / 2


def place_labels(canvas: MapCanvas, labels: Sequence[Label], other_symbols_km: Floats) -> None:
    """Write the names that fit inside the frame. None covers another name, or the symbol of an essential one.

    Parameters
    ----------
    canvas
        One that is finished.
    other_symbols_km
        A row of x and y for each further symbol to keep clear of.
    """
    axes = canvas.axes
    in_view = [label for label in labels if canvas.in_view(label.xy_km[None])[0]]
    # On a crowded map the reader finds the way by the great cities, served or not.
    in_view.sort(key=lambda label: (label.in_use or canvas.is_crowded, label.amount), reverse=True)
    essential = [label for label in in_view if label.essential]
    others = [label for label in in_view if not label.essential]
    if canvas.is_crowded:
        others = [label for label in others if not any(_is_named_by(axes, label, plant) for plant in essential)]

    taken = [canvas.scale_bar_box(), *(_square(axes, label.xy_km, label.radius_points) for label in essential)]
    lesser_symbols = [_square(axes, label.xy_km, label.radius_points) for label in others]
    lesser_symbols += [_square(axes, xy_km, _CLEARANCE_POINTS) for xy_km in other_symbols_km]
    # A name that touched another plant would seem to be that plant's.
    surroundings = [_square(axes, label.xy_km, label.radius_points + _SURROUNDINGS_POINTS) for label in essential]

    for number, label in enumerate(essential[:_MOST_LABELS]):
        neighbours = [*surroundings[:number], *surroundings[number + 1 :]]
        taken += _write_where_it_fits(canvas, label, [*taken, *neighbours], lesser_symbols)
    for label in others[:_MOST_LABELS]:
        own_symbol = _square(axes, label.xy_km, label.radius_points)
        neighbours = [box for box in surroundings if not box.overlaps(own_symbol)]
        taken += _write_where_it_fits(canvas, label, [*taken, *neighbours], lesser_symbols)


def _is_named_by(axes: Axes, label: Label, plant: Label) -> bool:
    """Whether a plant stands on this place and has its name, so that one name will do for both."""
    if label.name not in plant.name:
        return False
    return _square(axes, label.xy_km, label.radius_points).overlaps(_square(axes, plant.xy_km, plant.radius_points))


def _write_where_it_fits(canvas: MapCanvas, label: Label, taken: list[Bbox], lesser_symbols: list[Bbox]) -> list[Bbox]:
    """Write a name on the side where it covers the fewest lesser symbols. Give what later names must avoid."""
    axes = canvas.axes
    text = _write(axes, label, is_crowded=canvas.is_crowded)
    may_cover_symbols = label.essential or canvas.is_crowded
    choices = []
    for box, is_corner in _spots(axes, label, text):
        n_covered = box.count_overlaps(lesser_symbols)
        if not box.count_overlaps(taken) and (may_cover_symbols or not n_covered):
            handicap = _CORNER_HANDICAP if is_corner and canvas.is_crowded else 0
            choices.append((n_covered + handicap, box))
    if not choices:
        text.remove()
        return []
    _, best = min(choices, key=lambda choice: choice[0])
    _move_into(axes, text, best)
    return [best.padded(_SPACE_POINTS * _pixels_per_point(axes)), _square(axes, label.xy_km, label.radius_points)]


def _pixels_per_point(axes: Axes) -> float:
    return float(axes.figure.dpi) / POINTS_PER_INCH


def _square(axes: Axes, xy_km: Floats, radius_points: float) -> Bbox:
    middle = axes.transData.transform(xy_km)
    return Bbox([middle, middle]).padded(radius_points * _pixels_per_point(axes))


def _spots(axes: Axes, label: Label, text: Annotation) -> Iterator[tuple[Bbox, bool]]:
    """The pixels that the text would take on each side that is inside the frame, and whether that is a corner."""
    half_size = np.multiply(text.get_window_extent().size, [_WIDTH_ALLOWANCE, 1]) / 2
    symbol = axes.transData.transform(label.xy_km)
    for side in _SIDES:
        is_corner = all(side)
        gap_points = _GAP_POINTS / 2 if is_corner else _GAP_POINTS
        reach = half_size + (label.radius_points + gap_points) * _pixels_per_point(axes)
        middle = symbol + np.multiply(side, reach)
        box = Bbox([middle - half_size, middle + half_size])
        if axes.bbox.contains(*box.p0) and axes.bbox.contains(*box.p1):
            yield box, is_corner


def _move_into(axes: Axes, text: Annotation, box: Bbox) -> None:
    """A text's width changes a little with the resolution, so it is held by the end nearest its symbol."""
    symbol = axes.transData.transform(text.xy)
    x, y = box.get_points().mean(axis=0)
    if box.x0 > symbol[0]:
        text.set_horizontalalignment("left")
        x = box.x0
    elif box.x1 < symbol[0]:
        text.set_horizontalalignment("right")
        x = box.x1
    text.set_position(tuple(([x, y] - symbol) / _pixels_per_point(axes)))


def _write(axes: Axes, label: Label, *, is_crowded: bool) -> Annotation:
    """A text can be measured only once it is written, so it starts on top of its symbol."""
    font_factor = _CROWDED_FONT_FACTOR if is_crowded else 1
    font: dict[str, Any] = {"size": _OTHER_POINTS * font_factor, "color": style.PLACE_NAME}
    if label.essential:
        font = {"size": _ESSENTIAL_POINTS * font_factor, "weight": "bold"}
    x_km, y_km = label.xy_km
    text = axes.annotate(
        short_name(label.name, is_crowded=is_crowded),
        (x_km, y_km),
        xytext=(0, 0),
        textcoords="offset points",
        horizontalalignment="center",
        verticalalignment="center",
        zorder=7,  # above every symbol
        **font,
    )
    halo = withStroke(linewidth=2.2 * font_factor, foreground="white")
    text.set(path_effects=[halo], in_layout=False)
    return text
