"""Main roads and ferries for the study area, from OpenStreetMap."""

from typing import Any

import numpy as np
import shapely

from spatialh2.common.array_types import Floats
from spatialh2.common.cache import Arrays, cached, content_key
from spatialh2.common.errors import InputError
from spatialh2.common.geodesy import km_between
from spatialh2.inputs.record import Record, left_out_rows, left_out_table
from spatialh2.inputs.roads.network import RoadNetwork
from spatialh2.inputs.roads.osm_ways import NO_POSITION, OpenWays, is_road_or_ferry
from spatialh2.inputs.roads.overpass import ALTERNATIVES, fetch_elements
from spatialh2.inputs.roads.reading import finished
from spatialh2.inputs.roads.screening import Screen
from spatialh2.inputs.roads.tags import CAR_SHUTTLE, FERRY_ROUTES, MAIN_ROADS, is_barrier
from spatialh2.scenario import Roads

# In Overpass's query language: main roads, their slip roads such as trunk_link, ferries and shuttle trains.
_WANTED_VALUES = "|".join([f"({'|'.join(MAIN_ROADS)})(_link)?", *FERRY_ROUTES, CAR_SHUTTLE])
_WAY_FILTER = f'[~"^(highway|route|service)$"~"^({_WANTED_VALUES})$"]'

# Positions are rounded so that a slightly changed study area reuses the download. Fewer decimals reuse it more often,
# but need a wider margin.
_POSITION_DECIMALS = 1
# Around the places. A wider margin finds more routes that leave the area on the way, and makes a larger download.
_MARGIN_DEGREES = 0.15
_EDGE_ARRAYS = ("start", "end", "length_km", "one_way", "is_ferry")


def download_roads(lon_lat: Floats, settings: Roads, record: Record) -> RoadNetwork:
    """Download the main roads around some places, or take them from the cache.

    Parameters
    ----------
    lon_lat
        The longitude and latitude of every place, of shape (places, 2).
    """
    places = shapely.multipoints(lon_lat.round(_POSITION_DECIMALS))
    area = places.convex_hull.buffer(_MARGIN_DEGREES, quad_segs=2)

    def download() -> Arrays:
        # A record of its own, which is cached too, so that the notes are the same the next time.
        own_record = Record(record.section)
        elements = fetch_elements(area, _WAY_FILTER, settings.overpass_url)
        return _to_arrays(_network_of(elements, settings, own_record), own_record)

    key = content_key("roads", area.wkt, _WAY_FILTER, settings.overpass_url, settings.where)
    arrays = cached(key, download)
    record.notes.append("The roads are main roads only, downloaded from OpenStreetMap and cached.")
    return finished(_from_arrays(arrays, record), settings, record)


def _network_of(elements: list[dict[str, Any]], settings: Roads, record: Record) -> RoadNetwork:
    # The answers for neighbouring parts of the area repeat what lies on their border.
    nodes = {element["id"]: element for element in elements if element["type"] == "node"}
    all_ways = {element["id"]: element for element in elements if element["type"] == "way"}
    if not all_ways:
        raise InputError(
            f"The road server {settings.overpass_url} has no main roads for the study area. Check the positions. "
            f"{ALTERNATIVES}"
        )

    lon_lat_by_node = {node_id: (node["lon"], node["lat"]) for node_id, node in nodes.items()}
    ways = OpenWays(Screen(record, "way", settings.where))
    for way in all_ways.values():
        tags = way.get("tags", {})
        if not (is_road_or_ferry(tags) and ways.screen.is_wanted(tags)):
            continue
        verdict = ways.screen.judge(tags)
        vertices = [(node_id, *lon_lat_by_node.get(node_id, NO_POSITION)) for node_id in way["nodes"]]
        if verdict.closed_as:
            lon_lat = np.array(vertices).reshape(-1, 3)[:, 1:]
            ways.screen.leave_out(verdict.closed_as, np.nansum(km_between(lon_lat[:-1], lon_lat[1:])))
        else:
            ways.add(verdict, vertices)
    barriers = {node_id for node_id, node in nodes.items() if "tags" in node and is_barrier(node["tags"])}
    return ways.network(barriers, record, remedy=f"Check the positions. {ALTERNATIVES}")


def _to_arrays(roads: RoadNetwork, record: Record) -> Arrays:
    """The network and the account of it as plain arrays, which the cache can hold."""
    coordinates, line_of_vertex = shapely.get_coordinates(roads.lines, return_index=True)
    left_out = left_out_table(record.left_out)
    return {
        "coordinates": coordinates,
        "line": line_of_vertex,
        **{name: getattr(roads, name) for name in _EDGE_ARRAYS},
        "notes": np.array(record.notes, str),
        "left_out": np.array(left_out[["item", "reason"]].to_numpy().tolist(), str),
        "left_out_km": left_out["amount"].to_numpy(float),
    }


def _from_arrays(arrays: Arrays, record: Record) -> RoadNetwork:
    record.notes += arrays["notes"].tolist()
    for (item, reason), km in zip(arrays["left_out"].tolist(), arrays["left_out_km"], strict=True):
        record.left_out.append(left_out_rows(record.section, [item], reason, km, "km"))
    lines = shapely.linestrings(arrays["coordinates"], indices=arrays["line"])
    return RoadNetwork(lines, *(arrays[name] for name in _EDGE_ARRAYS))
