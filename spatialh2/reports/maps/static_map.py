"""A design's layout as a still picture, for papers and for print."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.markers import MarkerStyle
from matplotlib.path import Path
from matplotlib.patheffects import withStroke

from spatialh2.common.array_types import Floats
from spatialh2.postprocess.result_data import ResultData
from spatialh2.reports import style
from spatialh2.reports.charts.canvas import styled
from spatialh2.reports.maps.places import is_wind_site, plain_candidates, plain_centres, plain_plants, short_name
from spatialh2.reports.maps.routes import CO2_LOAD, HYDROGEN_LOAD, RouteLayer, route_layers
from spatialh2.reports.maps.shapes import road_loads
from spatialh2.reports.maps.site_shades import SiteShades
from spatialh2.reports.maps.static_canvas import MapCanvas, Range
from spatialh2.reports.maps.static_ground import draw_ground
from spatialh2.reports.maps.static_labels import Label, place_labels
from spatialh2.reports.maps.static_symbols import PLANT_AREAS, draw_place_layers
from spatialh2.reports.maps.subject import Subject, subject_of
from spatialh2.reports.text.notes import loss_lines
from spatialh2.reports.text.wording import joined


class _Symbol(NamedTuple):
    """How a kind of site is drawn. One with a white face stands for a site that is not in use."""

    marker: str
    face: str
    edge: str


_PLANT = _Symbol("s", face=style.INK, edge="white")
_EMPTY_SITE = _Symbol("s", face="white", edge=style.INK)
_WIND_SITE = _Symbol("^", face=style.WIND, edge="white")
_EMPTY_WIND_SITE = _Symbol("^", face="white", edge=style.WIND)
_RIVAL = _Symbol("v", face=style.RIVAL, edge="white")

# The areas of symbols, in square points.
_SUPPLY_POINT_AREAS = Range(7, 26)
_CENTRE_AREAS = Range(14, 520)
_EMPTY_SITE_AREA = 22
_EMPTY_WIND_SITE_AREA = 40
_RIVAL_AREA = 55
_SITE_DISC_AREA = 330
_SUPPLY_DOT_AREA = 2.5  # on a crowded map
_CROWDED_EMPTY_SITE_FACTOR = 0.6  # so that sites without a plant do not outweigh the cities
_TRIANGLE_FACTOR = 1.3  # a triangle looks smaller than a square of the same nominal area

# The widths of routes, in points.
_FEED_WIDTHS = Range(0.5, 3)
_DELIVERY_WIDTHS = Range(1.4, 4)
_CO2_WIDTHS = Range(1.2, 2)
_SOLID = {"dash_offset": 0, "dash_list": None}  # as a path effect takes it

# What is drawn over what, from the ground up.
_SITE_DISC_LEVEL = 1.9
_ROUTE_LEVEL = 2
_SUPPLY_LEVEL = 3
_CENTRE_LEVEL = 4
_SITE_LEVEL = 5

_TOP_OF_CIRCLE_DEGREES = 90
_FULL_CIRCLE_DEGREES = 360


@styled
def static_map(result: ResultData, *, solved: bool = True, shades: SiteShades | None = None) -> Figure:
    """Draw the map. With `solved` false it shows the inputs alone, and its legend does not speak of what is used.

    With `shades`, the sites are shaded by what they give up.
    """
    subject = subject_of(result, with_every_site=shades is not None)
    all_places = pd.concat([each[["lon", "lat"]] for each in (result.supply_points, result.candidates, result.centres)])
    canvas = MapCanvas(subject.lon_lat, all_places)
    draw_ground(canvas, result)

    feed_line = style.LineStyle(style.FEED, dashes=())
    feed = RouteLayer("feed", "Feedstock route", feed_line, result.feed_flows, "tonnes_per_year")
    _draw_routes(canvas, [feed], _FEED_WIDTHS)
    routes = route_layers(result)
    _draw_routes(canvas, [layer for layer in routes if layer.load == HYDROGEN_LOAD], _DELIVERY_WIDTHS)
    _draw_routes(canvas, [layer for layer in routes if layer.load == CO2_LOAD], _CO2_WIDTHS)

    largest_demand = result.centres["demand_kg_per_day"].max()
    largest_capacity = result.plants["capacity_kg_per_day"].max()
    centres = plain_centres(result)
    centres = centres.assign(
        symbol_area=canvas.symbol_areas(centres["demand_kg_per_day"], _CENTRE_AREAS, largest_demand)
    )
    plants = plain_plants(result)
    plants = plants.assign(
        symbol_area=canvas.symbol_areas(plants["capacity_kg_per_day"], PLANT_AREAS, largest_capacity)
    )
    _draw_supply_points(canvas, result.supply_points, solved=solved)
    _draw_centres(canvas, centres, solved=solved)
    _draw_empty_sites(canvas, plain_candidates(result), solved=solved)
    _draw_sites(canvas, "Rival buyer", result.rivals, _RIVAL, _RIVAL_AREA * canvas.symbol_scale**2)
    layer_labels = draw_place_layers(canvas, result, solved=solved)
    _draw_plants(canvas, plants)
    if shades:
        layer_labels += _draw_site_shades(canvas, result.candidates, shades)
    canvas.finish(_captions(canvas, result, subject))

    other_symbols_km = np.vstack([canvas.positions_km(result.candidates), canvas.positions_km(result.rivals)])
    labels = [*_labels(canvas, plants, centres), *layer_labels]
    place_labels(canvas, labels, other_symbols_km)
    return canvas.figure


def _captions(canvas: MapCanvas, result: ResultData, subject: Subject) -> list[str]:
    """What the picture cannot show, and then the credits."""
    captions = loss_lines(result.notes)
    unseen = [each for each in subject.outliers if not canvas.in_view(canvas.plane.xy_km(each.lon_lat)).all()]
    if unseen:
        captions.append(f"Beyond the frame: the places around {joined([short_name(each.name) for each in unseen])}.")
    return [*captions, " · ".join(result.credits)]


def _draw_routes(canvas: MapCanvas, layers: list[RouteLayer], widths: Range) -> None:
    """Each stretch of road is as wide as the sum of the loads that follow it, on one scale for all these layers."""
    by_layer = [road_loads(layer.routes.geometry.to_numpy(), layer.routes[layer.load].to_numpy()) for layer in layers]
    largest_load = max((load for stretches in by_layer for load, _ in stretches), default=0)
    for layer, stretches in zip(layers, by_layer, strict=True):
        if not stretches:
            continue
        loads, shapes = zip(*stretches, strict=True)
        line = layer.line
        linestyle: Any = (0, line.dashes) if line.dashes else "-"
        collection = LineCollection(
            canvas.outlines_km(shapes),
            color=line.colour,
            linewidth=np.interp(loads, [0, largest_load], widths) * np.sqrt(canvas.symbol_scale),
            linestyle=linestyle,
            zorder=_ROUTE_LEVEL,
            capstyle="butt" if line.dashes else "round",
        )
        if canvas.is_crowded and line.dashes:
            # Thin dashes would be lost in the shading, so they lie on a white line.
            collection.set_path_effects([withStroke(foreground="white", dashes=_SOLID, capstyle="round")])
        canvas.axes.add_collection(collection, autolim=False)
        canvas.add_to_legend(layer.name, color=line.colour, linestyle=linestyle, linewidth=2.2)


def _draw_supply_points(canvas: MapCanvas, supply_points: pd.DataFrame, *, solved: bool) -> None:
    """On a crowded map they are dots, and those that a design leaves unused are left to the shading."""
    tonnes = supply_points["tonnes_per_year"]
    areas = canvas.symbol_areas(tonnes, _SUPPLY_POINT_AREAS, tonnes.max())
    is_used = supply_points["used_tonnes_per_year"] > 0
    if canvas.is_crowded:
        shown = supply_points[is_used] if solved else supply_points
        if len(shown):
            canvas.scatter(canvas.positions_km(shown), _SUPPLY_DOT_AREA, style.FEED, linewidth=0, zorder=_SUPPLY_LEVEL)
            name = "Supply point, used" if solved else "Supply point"
            canvas.add_to_legend(name, marker="o", color=style.FEED, markersize=2)
        return

    def draw(state: str, in_state: pd.Series, *, face: str, edge: str) -> None:
        if not in_state.any():
            return
        xy_km = canvas.positions_km(supply_points[in_state])
        canvas.scatter(xy_km, areas[in_state], face, marker="D", edgecolors=edge, linewidth=0.6, zorder=_SUPPLY_LEVEL)
        name = f"Supply point, {state}" if solved else "Supply point"
        canvas.add_to_legend(name, marker="D", markerfacecolor=face, markeredgecolor=edge, markersize=6)

    draw("used", is_used, face=style.SUPPLY, edge="white")
    draw("unused", ~is_used, face="white", edge=style.FEED)


def _draw_centres(canvas: MapCanvas, centres: pd.DataFrame, *, solved: bool) -> None:
    """Each is a pie, sized by its demand and filled clockwise from the top by the share that is served."""
    if not len(centres):
        return
    centres = centres.sort_values("symbol_area", ascending=False)  # so that a city does not hide its suburbs
    xy_km = canvas.positions_km(centres)
    areas = centres["symbol_area"].to_numpy()
    filled_degrees = np.round(_FULL_CIRCLE_DEGREES * centres["share_served"].to_numpy())
    is_full = filled_degrees >= _FULL_CIRCLE_DEGREES
    faces = np.where(is_full, style.SERVED, "white").tolist()
    rims = np.where(is_full, "white", style.MUTED).tolist()
    rim_width = 0.7 * canvas.symbol_scale
    canvas.scatter(xy_km, areas, faces, edgecolors=rims, linewidth=rim_width, zorder=_CENTRE_LEVEL)
    for row in np.flatnonzero((filled_degrees > 0) & ~is_full):
        wedge = MarkerStyle(Path.wedge(_TOP_OF_CIRCLE_DEGREES - filled_degrees[row], _TOP_OF_CIRCLE_DEGREES))
        canvas.scatter(xy_km[[row]], areas[row], style.SERVED, marker=wedge, linewidth=0, zorder=_CENTRE_LEVEL)
    canvas.add_to_legend(
        "Centre, filled as served" if solved else "Centre",
        marker="o",
        markerfacecolor=style.SERVED if solved else "white",
        markerfacecoloralt="white",
        markeredgecolor=style.MUTED,
        fillstyle="right" if solved else "full",
        markersize=9,
    )


def _draw_empty_sites(canvas: MapCanvas, candidates: pd.DataFrame, *, solved: bool) -> None:
    empty_sites = candidates[~candidates["chosen"]]
    is_wind = is_wind_site(empty_sites)
    site_name = "Site not chosen" if solved else "Candidate site"
    wind_name = "Wind site not used" if solved else "Wind site"
    factor = canvas.symbol_scale**2
    level = _SITE_LEVEL
    if solved and canvas.is_crowded:
        factor *= _CROWDED_EMPTY_SITE_FACTOR
        level = _SUPPLY_LEVEL  # or a site would hide whether the centre beneath it is served
    _draw_sites(canvas, site_name, empty_sites[~is_wind], _EMPTY_SITE, _EMPTY_SITE_AREA * factor, level)
    _draw_sites(canvas, wind_name, empty_sites[is_wind], _EMPTY_WIND_SITE, _EMPTY_WIND_SITE_AREA * factor, level)


def _draw_site_shades(canvas: MapCanvas, candidates: pd.DataFrame, shades: SiteShades) -> list[Label]:
    """Draw a disc behind each site. Returns the names of those that have no plant, and so no name yet."""
    sites = shades.poorest_first(candidates)
    area = _SITE_DISC_AREA * canvas.symbol_scale**2
    rim = {"edgecolors": style.SITE_RAMP[0], "linewidth": 0.4}
    canvas.scatter(canvas.positions_km(sites), area, sites["colour"].tolist(), zorder=_SITE_DISC_LEVEL, **rim)
    for colour, text in shades.legend():
        look = {"markerfacecolor": colour, "markeredgecolor": style.SITE_RAMP[0], "markeredgewidth": 0.4}
        canvas.add_to_legend(f"Site gives up {text}", marker="o", markersize=10, **look)
    unnamed = sites[~sites["chosen"]]
    if canvas.is_crowded:
        return []
    positions = zip(unnamed["site"], canvas.positions_km(unnamed), strict=True)
    return [Label(name, xy_km, area, essential=False, in_use=True, amount=np.inf) for name, xy_km in positions]


def _draw_plants(canvas: MapCanvas, plants: pd.DataFrame) -> None:
    areas = plants["symbol_area"].to_numpy()
    is_wind = is_wind_site(plants)
    _draw_sites(canvas, "Wind site, sized by output", plants[is_wind], _WIND_SITE, _TRIANGLE_FACTOR * areas[is_wind])
    _draw_sites(canvas, "Plant, sized by capacity", plants[~is_wind], _PLANT, areas[~is_wind])


def _draw_sites(
    canvas: MapCanvas,
    name: str,
    sites: pd.DataFrame,
    symbol: _Symbol,
    areas: Floats | float,
    level: float = _SITE_LEVEL,
) -> None:
    """Draw the sites of one kind, if there are any, and put their symbol in the legend."""
    if not len(sites):
        return
    marker, face, edge = symbol
    xy_km = canvas.positions_km(sites)
    rim_width = 0.9 * canvas.symbol_scale
    canvas.scatter(xy_km, areas, face, marker=marker, edgecolors=edge, linewidth=rim_width, zorder=level)
    size = 5 if face == "white" else 8
    canvas.add_to_legend(name, marker=marker, markerfacecolor=face, markeredgecolor=edge, markersize=size)


def _labels(canvas: MapCanvas, plants: pd.DataFrame, centres: pd.DataFrame) -> list[Label]:
    labels = []
    for plant, xy_km in zip(plants.itertuples(), canvas.positions_km(plants), strict=True):
        labels.append(Label(plant.site, xy_km, plant.symbol_area, essential=True, amount=plant.capacity_kg_per_day))
    for centre, xy_km in zip(centres.itertuples(), canvas.positions_km(centres), strict=True):
        is_served = centre.share_served > 0
        labels.append(
            Label(
                centre.centre,
                xy_km,
                centre.symbol_area,
                essential=False,
                in_use=is_served,
                amount=centre.demand_kg_per_day,
            )
        )
    return labels
