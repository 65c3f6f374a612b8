"""Main roads for the study area, from OpenStreetMap through osmnx."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from http import HTTPStatus
from types import ModuleType
from typing import Any

import shapely

from spatialh2.common.array_types import Floats
from spatialh2.common.cache import cached, content_key
from spatialh2.common.errors import InputError
from spatialh2.inputs.record import Record
from spatialh2.inputs.roads.graphs import roads_from_graph
from spatialh2.inputs.roads.network import RoadNetwork
from spatialh2.inputs.roads.tags import MAIN_ROADS, TAG_KEYS
from spatialh2.scenario import Roads

# In Overpass's query language: the ways whose `highway` is a main road, or a slip road of one such as trunk_link.
_MAIN_ROADS_FILTER = f'["highway"~"^({"|".join(MAIN_ROADS)})(_link)?$"]'

# Positions are rounded so that a slightly changed study area reuses the download. Fewer decimals reuse it more often,
# but need a wider margin.
_POSITION_DECIMALS = 1
# Around the places. A wider margin finds more routes that leave the area on the way, and makes a larger download.
_MARGIN_DEGREES = 0.15
# osmnx splits a larger area into several queries. Larger ones are fewer, but likelier to be too much for the server.
_MOST_QUERY_AREA_M2 = 300_000**2
# Longer is kinder to a slow connection, but keeps a user who is offline waiting.
_STATUS_TIMEOUT_SECONDS = 15

_BUSY_STATUSES = (HTTPStatus.TOO_MANY_REQUESTS, HTTPStatus.GATEWAY_TIMEOUT)
# In a row. More waits out a longer rush, but osmnx pauses for about a minute after each.
_MOST_REFUSALS = 3
# A server that runs out of time or memory still answers "OK", and says so only at the end of the answer.
_CUT_SHORT_REMARK = b'"remark": "runtime error'
_TAIL_BYTES = 2000

_ALTERNATIVES = "Or download an extract yourself and give it as roads.file, or leave [roads] out to use straight lines."


def download_roads(lon_lat: Floats, settings: Roads, record: Record) -> RoadNetwork:
    """Download the main roads around some places, or take them from the cache.

    Parameters
    ----------
    lon_lat
        The longitude and latitude of every place, of shape (places, 2).
    """
    places = shapely.multipoints(lon_lat.round(_POSITION_DECIMALS))
    area = places.convex_hull.buffer(_MARGIN_DEGREES, quad_segs=2)

    def download() -> dict[str, Any]:
        graph = _download_graph(area, settings.overpass_url)
        # A record of its own, so that the notes are the same whether or not the roads come from the cache.
        return _to_arrays(roads_from_graph(graph, Roads(), Record("roads")))

    arrays = cached(content_key("roads", area.wkt, _MAIN_ROADS_FILTER, settings.overpass_url), download)
    record.notes.append("The roads are main roads only, downloaded from OpenStreetMap and cached.")
    return _from_arrays(arrays)


def _to_arrays(roads: RoadNetwork) -> dict[str, Any]:
    """The network as arrays of numbers, which the cache can hold."""
    coordinates, line_of_vertex = shapely.get_coordinates(roads.lines, return_index=True)
    return {
        "coordinates": coordinates,
        "line": line_of_vertex,
        "start": roads.start,
        "end": roads.end,
        "length_km": roads.length_km,
        "one_way": roads.one_way,
    }


def _from_arrays(arrays: dict[str, Any]) -> RoadNetwork:
    return RoadNetwork(
        lines=shapely.linestrings(arrays["coordinates"], indices=arrays["line"]),
        start=arrays["start"],
        end=arrays["end"],
        length_km=arrays["length_km"],
        one_way=arrays["one_way"],
    )


@dataclass
class _ServerWatch:
    """Stops osmnx, which would retry a busy server for ever, and build a graph from an answer that was cut short."""

    url: str
    refusals_in_a_row: int = 0

    def check_response(self, response: Any, **_: Any) -> None:
        """Look at one of the server's answers, as a response hook of `requests`."""
        is_query = response.request.method == "POST"
        if not is_query:
            return

        status = response.status_code
        if status in _BUSY_STATUSES:
            self.refusals_in_a_row += 1
            if self.refusals_in_a_row == _MOST_REFUSALS:
                raise InputError(
                    f"The road server {self.url} is too busy (HTTP {status}). Try again later. {_ALTERNATIVES}"
                )
            return

        self.refusals_in_a_row = 0
        if not response.ok or _CUT_SHORT_REMARK in response.content[-_TAIL_BYTES:]:
            raise InputError(
                f"The road server {self.url} could not answer in full (HTTP {status}). Try a smaller area. "
                f"{_ALTERNATIVES}"
            )


def _download_graph(area: shapely.Polygon, url: str) -> Any:
    """The main roads of an area as an osmnx graph, from the Overpass server at `url`."""
    import osmnx
    import requests

    hooks = {"response": _ServerWatch(url).check_response}
    osmnx_settings = {
        "overpass_url": url,
        "use_cache": False,
        "max_query_area_size": _MOST_QUERY_AREA_M2,
        "useful_tags_way": list(TAG_KEYS),
        "requests_kwargs": {**osmnx.settings.requests_kwargs, "hooks": hooks},
    }
    try:
        # This fails at once if the machine is offline, where osmnx would wait a minute before it failed.
        requests.get(f"{url.rstrip('/')}/status", timeout=_STATUS_TIMEOUT_SECONDS, **osmnx.settings.requests_kwargs)
        with _temporary_settings(osmnx.settings, osmnx_settings):
            return osmnx.graph_from_polygon(
                area, custom_filter=_MAIN_ROADS_FILTER, simplify=False, retain_all=True, truncate_by_edge=True
            )
    except requests.RequestException:
        raise InputError(
            f"Cannot reach {url} to download roads: this machine seems to be offline. Connect and try again. "
            f"{_ALTERNATIVES}"
        ) from None
    except InputError:  # it is a ValueError too, and has its own message
        raise
    except ValueError:
        raise InputError(
            f"The road server {url} has no main roads for the study area. Check the positions. {_ALTERNATIVES}"
        ) from None


@contextmanager
def _temporary_settings(module: ModuleType, changes: dict[str, Any]) -> Iterator[None]:
    """Within this, a module's variables have other values. osmnx keeps its settings in that way."""
    variables = vars(module)
    previous = {name: variables[name] for name in changes}
    try:
        variables.update(changes)
        yield
    finally:
        variables.update(previous)
