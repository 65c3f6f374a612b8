"""The buyers, competitors, CO2 stores and plants with capture of a static map."""

import numpy as np
import pandas as pd
from matplotlib.markers import MarkerStyle
from matplotlib.path import Path

from spatialh2.common.array_types import Floats
from spatialh2.postprocess.result_data import ResultData
from spatialh2.reports import style
from spatialh2.reports.maps.places import PlaceLayer, place_layers, plain_plants
from spatialh2.reports.maps.static_canvas import MapCanvas, Range
from spatialh2.reports.maps.static_labels import Label
from spatialh2.reports.maps.symbols import Symbol

# In square points.
PLANT_AREAS = Range(40, 130)
_AREAS_BY_ROLE = {"plant": PLANT_AREAS, "competitor": Range(90, 190), "store": Range(55, 130), "buyer": Range(48, 260)}
_DOT_SHARE_OF_AREA = 0.13

# In a layer with more places than this, those that are not in use are smaller, and have no names.
_MANY_PLACES = 40
_QUIET_SHARE_OF_AREA = 0.45

# Hollow symbols lie under the centres, and the others among the plants.
_UNUSED_LEVEL = 3.5
_LEVELS_BY_ROLE = {"buyer": 4.4, "store": 4.6, "competitor": 5.2, "plant": 5.4}

# A symbol is hidden if it is nearer to another than this share of their two radii.
_HIDDEN_SHARE = 0.75
_STEPS_ASIDE = ((0, 0), (-1, 0), (0, -1), (0, 1), (1, 0))  # in order of preference


def draw_place_layers(canvas: MapCanvas, result: ResultData, *, solved: bool) -> list[Label]:
    """Draw each layer that has any places, put it in the legend, and return the names to write."""
    largest_capacity = result.plants["capacity_kg_per_day"].max()
    largest_by_role = {
        "plant": largest_capacity,
        "competitor": largest_capacity,
        "store": result.stores["stored_tonnes_per_year"].max(),
        "buyer": result.centres["demand_kg_per_day"].max(),
    }
    layers = [layer for layer in place_layers(result) if len(layer.places)]
    room = _Room(canvas, plain_plants(result))
    labels = []
    for layer in reversed(layers):
        areas = canvas.symbol_areas(layer.places["amount"], _AREAS_BY_ROLE[layer.role], largest_by_role[layer.role])
        labels += _draw_layer(canvas, layer, areas, room)

    if solved:
        _explain_fills(canvas, layers)
    for layer in layers:
        _add_to_legend(canvas, layer.symbol, share=float(layer.places["share"].any()))
    return labels


class _Room:
    """The symbols so far. A refinery, its reformer and a plant may share a fence, and must not hide each other."""

    def __init__(self, canvas: MapCanvas, plants: pd.DataFrame) -> None:
        self._km_per_point = canvas.km_per_point
        self._xy_km = canvas.positions_km(plants)
        self._radii_km = np.full(len(plants), self._radius_km(PLANT_AREAS.most) * canvas.symbol_scale)

    def free_spot(self, xy_km: Floats, area: float) -> Floats:
        """The position itself, or one beside it if a symbol of this area would be hidden there."""
        reaches_km = self._radii_km + self._radius_km(area)
        for direction in _STEPS_ASIDE:
            spot = xy_km + np.multiply(direction, reaches_km.max(initial=0))
            if (np.hypot(*(self._xy_km - spot).T) >= _HIDDEN_SHARE * reaches_km).all():
                return spot
        return xy_km

    def take(self, xy_km: Floats, area: float) -> None:
        """Keep later symbols clear of this one."""
        self._xy_km = np.vstack([self._xy_km, xy_km])
        self._radii_km = np.append(self._radii_km, self._radius_km(area))

    def _radius_km(self, area: float) -> float:
        return float(np.sqrt(area)) / 2 * self._km_per_point


def _draw_layer(canvas: MapCanvas, layer: PlaceLayer, areas: Floats, room: _Room) -> list[Label]:
    shares = layer.places["share"].to_numpy()
    in_use = shares > 0
    is_crowded = len(shares) > _MANY_PLACES
    is_quiet = is_crowded & ~in_use
    areas = np.where(is_quiet, _QUIET_SHARE_OF_AREA * areas, areas)

    xy_km = canvas.positions_km(layer.places)
    labels = []
    for row in np.flatnonzero(~is_quiet):
        essential = bool(in_use[row]) and layer.role in ("plant", "competitor")
        if layer.role != "plant":
            xy_km[row] = room.free_spot(xy_km[row], areas[row])
        if essential or not is_crowded:
            room.take(xy_km[row], areas[row])
        place = layer.places.iloc[row]
        labels.append(Label(place["name"], xy_km[row], areas[row], essential, bool(in_use[row]), place["amount"]))

    for rows, level in (~in_use, _UNUSED_LEVEL), (in_use, _LEVELS_BY_ROLE[layer.role]):
        _draw_symbols(canvas, layer.symbol, xy_km[rows], areas[rows], shares[rows], level)
    return labels


def _draw_symbols(
    canvas: MapCanvas, symbol: Symbol, xy_km: Floats, areas: Floats, shares: Floats, level: float
) -> None:
    if not len(xy_km):
        return
    faces = [symbol.face(share) for share in shares]
    edges = [symbol.edge(share) for share in shares]
    x_km, y_km = xy_km.T
    marker = MarkerStyle(_outline(symbol))
    canvas.axes.scatter(x_km, y_km, areas, faces, marker=marker, edgecolors=edges, linewidth=0.7, zorder=level)
    if symbol.has_dot:
        canvas.axes.scatter(x_km, y_km, _DOT_SHARE_OF_AREA * areas, edges, linewidth=0, zorder=level)


def _outline(symbol: Symbol) -> Path:
    return Path(np.vstack([symbol.outline, symbol.outline[:1]]), closed=True)


def _add_to_legend(canvas: MapCanvas, symbol: Symbol, *, share: float, name: str | None = None) -> None:
    """A legend's symbol is one path, so its dot is a hole in it."""
    marker = _outline(symbol)
    if symbol.has_dot:
        marker = Path.make_compound_path(marker, Path.circle(radius=np.sqrt(_DOT_SHARE_OF_AREA)))
    canvas.add_to_legend(
        name or symbol.name,
        marker=marker,
        markerfacecolor=symbol.face(share),
        markeredgecolor=symbol.edge(share),
        markeredgewidth=0.7,
        markersize=9,
    )


def _explain_fills(canvas: MapCanvas, layers: list[PlaceLayer]) -> None:
    """Give the legend one example of a hollow symbol and one of a pale one, if the map has any."""
    examples: dict[str, tuple[Symbol, float]] = {}
    for layer in layers:
        for share in layer.places["share"]:
            examples.setdefault(layer.symbol.face(share), (layer.symbol, share))
    for face, name in (style.HOLLOW, "Hollow: not served or used"), (style.PARTLY_SERVED, "Pale: served in part"):
        if face in examples:
            symbol, share = examples[face]
            _add_to_legend(canvas, symbol, share=share, name=name)
