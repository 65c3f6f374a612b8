"""What the map's script, assets/map.js, draws, as plain data. Every text is finished here, and only shown there."""

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from spatialh2.common.array_types import Floats
from spatialh2.postprocess.antimeridian import parts_around, positions_around, wrapped
from spatialh2.postprocess.result_data import ResultData
from spatialh2.reports import style
from spatialh2.reports.maps.places import (
    PlaceLayer,
    is_wind_site,
    place_layers,
    plain_candidates,
    plain_centres,
    plain_plants,
    short_name,
    store_areas,
)
from spatialh2.reports.maps.popups import Facts, Popups
from spatialh2.reports.maps.routes import CO2_LOAD, HYDROGEN_LOAD, RouteLayer, route_layers
from spatialh2.reports.maps.shapes import field_colours, field_shapes, outlines_of, road_loads
from spatialh2.reports.maps.site_shades import SiteShades
from spatialh2.reports.maps.subject import subject_of
from spatialh2.reports.maps.web_shading import web_shading
from spatialh2.reports.text.notes import chief_notes, loss_lines
from spatialh2.reports.text.result_wording import headline
from spatialh2.reports.text.wording import number

# Shapes are simplified to this share of the study area's width. Finer detail bears more zoom, and weighs more.
_DETAIL = 1 / 20_000
_LEAST_WIDTH_DEGREES = 0.05  # so that places which nearly coincide do not keep every vertex of every field
# Positions are given to about a metre. `decode` in map.js counts on the same number.
_DECIMALS = 5
_STEPS_PER_DEGREE = 10.0**_DECIMALS
_CORNER_DECIMALS = 2
_STORE_COARSENESS = 10  # a formation's edge is known less well than a field's, and may be far longer
_MOST_NOTES = 3

_COLOURS = {
    "border": style.BORDER,
    "ink": style.INK,
    "feed": style.FEED,
    "supply": style.SUPPLY,
    "served": style.SERVED,
    "wind": style.WIND,
    "rival": style.RIVAL,
    "co2": style.CO2,
}
_PLAIN_LAYERS = ("supply", "plants", "wind", "rivals", "candidates", "centres")
_WIDTHS_IN_PIXELS = {HYDROGEN_LOAD: (2.2, 7.5), CO2_LOAD: (2, 3.5)}  # at no load, and at the largest
_LOAD_UNITS = {HYDROGEN_LOAD: "kg/day", CO2_LOAD: "t CO2/yr"}


def map_data(results: Sequence[ResultData], *, solved: bool = True, shades: SiteShades | None = None) -> dict[str, Any]:
    """All that the script needs, as JSON can hold it.

    Parameters
    ----------
    results
        They must share their geography. Each becomes one layout, and the map shows one layout at a time.
    solved
        False for a map of the inputs alone, whose legend does not speak of what is used or chosen.
    shades
        To shade the sites by what they give up.
    """
    first = results[0]
    subject = subject_of(*results, with_every_site=shades is not None)
    middle_lon = subject.middle_lon
    width_degrees = max(float(np.ptp(subject.lon_lat, axis=0).max()), _LEAST_WIDTH_DEGREES)
    tolerance_degrees = width_degrees * _DETAIL
    # Every layout has routes of its own, so the more layouts there are, the more coarsely they are drawn.
    route_tolerance_degrees = tolerance_degrees * len(results) ** 0.5
    stores = shapely.simplify(parts_around(store_areas(first), middle_lon), _STORE_COARSENESS * tolerance_degrees)
    layouts = [_layout(result, route_tolerance_degrees, middle_lon, solved=solved) for result in results]
    if shades:
        _add_site_facts(layouts, first, shades)
    return {
        "title": first.name,
        "solved": solved,
        "credits": list(first.credits),
        "bounds": _bounds(subject.lon_lat),
        "outliers": [{"name": short_name(each.name), "bounds": _bounds(each.lon_lat)} for each in subject.outliers],
        "losses": loss_lines(first.notes),
        "notes": _lesser_notes(results),
        "colours": dict(_COLOURS),
        "routes": [_route_key(layer) for layer in route_layers(first)],
        "symbols": [_symbol_key(layer) for layer in place_layers(first)],
        "storeAreas": _encode_paths(stores),
        "outlines": _backdrop_paths(first.backdrop, "outline", middle_lon),
        "roads": _backdrop_paths(first.backdrop, "road", middle_lon),
        "shading": web_shading(first, subject),
        "fields": _fields(first, tolerance_degrees, middle_lon),
        "siteShades": shades and _site_shades(first, shades, middle_lon),
        "layouts": layouts,
    }


def _site_shades(result: ResultData, shades: SiteShades, middle_lon: float) -> dict[str, Any]:
    """A disc behind each site. The best are last, so that they lie on top."""
    discs = []
    for site in shades.poorest_first(result.candidates).itertuples():
        disc = _marker(site, site.site, shades.facts[site.site], size=0, share=0)
        disc["at"][1] = round(float(wrapped(site.lon, middle_lon)), _DECIMALS)
        discs.append(disc | {"colour": site.colour})
    return {"title": shades.title, "classes": shades.legend(), "discs": discs}


def _add_site_facts(layouts: list[dict[str, Any]], result: ResultData, shades: SiteShades) -> None:
    """A site's own symbol covers most of its disc, so its pop-up must say the same."""
    shaped = [layer.key for layer in place_layers(result) if layer.role in ("plant", "competitor")]
    for layout in layouts:
        for marker in chain.from_iterable(layout[key] for key in ("plants", "wind", "candidates", *shaped)):
            marker["facts"] += [list(fact) for fact in shades.facts.get(marker["name"], {}).items()]


def _bounds(lon_lat: Floats) -> list[list[float]]:
    """The south-west and north-east corners, with the latitude first, as Leaflet has it."""
    lat_lon = lon_lat[:, ::-1]
    return [lat_lon.min(axis=0).tolist(), lat_lon.max(axis=0).tolist()]


def _lesser_notes(results: Sequence[ResultData]) -> list[str]:
    """The chief of the notes that hold for every layout, less the one on losses, which is always in view."""
    shared = [note for note in results[0].notes if all(note in result.notes for result in results)]
    return chief_notes([note for note in shared if not loss_lines([note])], _MOST_NOTES, "in the report")


def _route_key(layer: RouteLayer) -> dict[str, Any]:
    """How a layer of routes is drawn and named."""
    return {
        "key": layer.key,
        "label": layer.name,
        "colour": layer.line.colour,
        "dashes": layer.line.dashes,
        "scale": layer.load,
        "widths": _WIDTHS_IN_PIXELS[layer.load],
    }


def _symbol_key(layer: PlaceLayer) -> dict[str, Any]:
    """How a layer of places is drawn and named. On a screen, y runs downwards."""
    symbol = layer.symbol
    return {
        "key": layer.key,
        "role": layer.role,
        "label": symbol.name,
        "corners": (symbol.outline * [1, -1]).round(_CORNER_DECIMALS).tolist(),
        "dot": symbol.has_dot,
        "used": [symbol.face(1), symbol.edge(1)],
        "unused": [symbol.face(0), symbol.edge(0)],
    }


def _backdrop_paths(backdrop: gpd.GeoDataFrame | None, kind: str, middle_lon: float) -> list[list[int]]:
    if backdrop is None:
        return []
    return _encode_paths(parts_around(backdrop.geometry[backdrop["kind"] == kind].to_numpy(), middle_lon))


def _fields(result: ResultData, tolerance_degrees: float, middle_lon: float) -> list[dict[str, Any]]:
    """The fields of each supply point, with their colour."""
    if result.fields is None:
        return []
    colours = field_colours(result.supply_points)
    shapes_by_supply_point = field_shapes(_fields_around(result.fields, middle_lon), tolerance_degrees)
    return [
        {"colour": colours[name], "paths": _encode_paths(shapes)} for name, shapes in shapes_by_supply_point.items()
    ]


def _fields_around(fields: gpd.GeoDataFrame, middle_lon: float) -> gpd.GeoDataFrame:
    """The fields on the map's own side of 180 degrees."""
    shapes = shapely.transform(fields.geometry.to_numpy(), lambda lon_lat: positions_around(lon_lat, middle_lon))
    return fields.assign(lon=wrapped(fields["lon"].to_numpy(), middle_lon), geometry=shapes)


def _encode_paths(shapes: Iterable[Any]) -> list[list[int]]:
    """Delta encoding, which keeps the page small: latitude and longitude by turns, in steps from the vertex before."""
    outlines = outlines_of(shapes)
    lat_lon = shapely.get_coordinates(outlines)[:, ::-1]
    steps_from_origin = np.round(lat_lon * _STEPS_PER_DEGREE).astype(int)
    n_vertices = shapely.get_num_coordinates(outlines)
    ends = n_vertices.cumsum()
    starts = ends - n_vertices
    deltas = np.diff(steps_from_origin, axis=0, prepend=0)
    first_vertices = starts[n_vertices > 0]
    deltas[first_vertices] = steps_from_origin[first_vertices]
    numbers = deltas.ravel().tolist()
    return [numbers[2 * start : 2 * end] for start, end in zip(starts.tolist(), ends.tolist(), strict=True)]


def _layout(result: ResultData, tolerance_degrees: float, middle_lon: float, *, solved: bool) -> dict[str, Any]:
    """The places and routes of one design, by the key of their layer. Its `routes` are a list for each layer."""
    popups = Popups(result, solved=solved)
    routes = []
    for layer in route_layers(result):
        routes.append(_stretches(layer.routes, layer.load, _LOAD_UNITS[layer.load], tolerance_degrees, middle_lon))
    markers = _plain_markers(result, popups) | {layer.key: _markers_of(layer, popups) for layer in place_layers(result)}
    for marker in chain.from_iterable(markers.values()):
        lat, lon = marker["at"]
        marker["at"] = [lat, round(float(wrapped(lon, middle_lon)), _DECIMALS)]
    return {
        "headline": headline(result),
        **markers,
        "feed": _stretches(result.feed_flows, "tonnes_per_year", "t/yr", tolerance_degrees, middle_lon),
        "routes": routes,
    }


def _plain_markers(result: ResultData, popups: Popups) -> dict[str, list[dict[str, Any]]]:
    """The places whose symbols the script draws itself."""
    markers: dict[str, list[dict[str, Any]]] = {key: [] for key in _PLAIN_LAYERS}

    def add(key: str, place: Any, name: str, facts: Facts, *, size: float, share: float) -> None:
        markers[key].append(_marker(place, name, facts, size=size, share=share))

    for point in result.supply_points.itertuples():
        share_used = point.used_tonnes_per_year / (point.tonnes_per_year or 1)
        add(
            "supply",
            point,
            point.supply_point,
            popups.supply_point(point),
            size=point.tonnes_per_year,
            share=share_used,
        )
    plants = plain_plants(result)
    for plant in plants[~is_wind_site(plants)].itertuples():
        add("plants", plant, plant.site, popups.plant(plant), size=plant.capacity_kg_per_day, share=1)
    sites = plain_candidates(result)
    for site in sites[is_wind_site(sites)].itertuples():
        add(
            "wind",
            site,
            site.site,
            popups.wind_site(site),
            size=popups.output_kg_per_day(site),
            share=float(site.chosen),
        )
    for site in sites[~is_wind_site(sites) & ~sites["chosen"]].itertuples():
        add("candidates", site, site.site, {"Candidate site": "no plant"}, size=0, share=0)
    for rival in result.rivals.itertuples():
        add("rivals", rival, rival.rival, popups.rival(rival), size=rival.wanted_tonnes_per_year, share=0)
    for centre in plain_centres(result).itertuples():
        add(
            "centres",
            centre,
            centre.centre,
            popups.buyer(centre),
            size=centre.demand_kg_per_day,
            share=centre.share_served,
        )
    return markers


def _markers_of(layer: PlaceLayer, popups: Popups) -> list[dict[str, Any]]:
    facts_by_role = {
        "buyer": popups.buyer,
        "store": popups.store,
        "competitor": popups.competitor,
        "plant": popups.plant,
    }
    markers = []
    for place in layer.places.itertuples():
        marker = _marker(place, place.name, facts_by_role[layer.role](place), size=place.amount, share=place.share)
        markers.append(marker | {"look": [layer.symbol.face(place.share), layer.symbol.edge(place.share)]})
    return markers


def _stretches(
    routes: gpd.GeoDataFrame, column: str, unit: str, tolerance_degrees: float, middle_lon: float
) -> list[dict[str, Any]]:
    """The stretches of road that these routes follow, each with the sum of `column` on it."""
    lines = shapely.transform(routes.geometry.to_numpy(), lambda lon_lat: positions_around(lon_lat, middle_lon))
    loads = road_loads(lines, routes[column].to_numpy())
    paths = _encode_paths(line.simplify(tolerance_degrees) for _, line in loads)
    stretches = []
    for (load, _), path in zip(loads, paths, strict=True):
        stretch = {
            "size": load,
            "path": path,
            "facts": [["On this stretch", f"{number(load)} {unit}"]],
        }
        stretches.append(stretch)
    return stretches


def _marker(place: Any, name: str, facts: Facts, *, size: float, share: float) -> dict[str, Any]:
    """One place on the map.

    Parameters
    ----------
    place
        A row with `lon` and `lat`.
    facts
        The lines of its popup. One whose figure is not known is left out.
    size
        In any unit, since the script compares it only with others of its kind.
    share
        How much of the symbol is filled.
    """
    labels = {"label": short_name(name), "labelInCrowd": short_name(name, is_crowded=True)}
    known_facts = [[heading, text] for heading, text in facts.items() if text is not None]
    return {
        "name": name,
        **{key: text for key, text in labels.items() if text != name},
        "at": [round(place.lat, _DECIMALS), round(place.lon, _DECIMALS)],
        "size": size,
        "share": share,
        "facts": known_facts,
    }
