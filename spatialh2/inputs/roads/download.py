"""Main roads for the study area, from OpenStreetMap through osmnx."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import shapely

from spatialh2.common.array_types import Floats
from spatialh2.common.cache import cached, content_key
from spatialh2.common.errors import InputError
from spatialh2.inputs.record import Record
from spatialh2.inputs.roads.graphs import graph_roads
from spatialh2.inputs.roads.network import RoadNetwork
from spatialh2.inputs.roads.tags import MAIN_ROADS, TAG_KEYS
from spatialh2.scenario import Roads

_FILTER = f'["highway"~"^({"|".join(MAIN_ROADS)})(_link)?$"]'
_EDGE_ARRAYS = ("start", "end", "length_km", "one_way")
_MARGIN_DEGREES = 0.15
_MOST_REFUSALS = 3
_INSTEAD = "Or download an extract yourself and give it as roads.file, or leave [roads] out to use straight lines."


def download_roads(lon_lat: Floats, settings: Roads, record: Record) -> RoadNetwork:
    # Rounding lets a slightly changed study area reuse the download.
    area = shapely.multipoints(lon_lat.round(1)).convex_hull.buffer(_MARGIN_DEGREES, quad_segs=2)

    def fetch() -> dict[str, Any]:
        roads = graph_roads(_graph(area, settings.overpass_url), Roads(), Record("roads"))
        coordinates, line = shapely.get_coordinates(roads.lines, return_index=True)
        return {"coordinates": coordinates, "line": line} | {name: getattr(roads, name) for name in _EDGE_ARRAYS}

    kept = cached(content_key("roads", area.wkt, _FILTER, settings.overpass_url), fetch)
    record.notes.append("The roads are main roads only, downloaded from OpenStreetMap and cached.")
    lines = shapely.linestrings(kept["coordinates"], indices=kept["line"])
    return RoadNetwork(lines, *(kept[name] for name in _EDGE_ARRAYS))


def _graph(area: shapely.Polygon, url: str) -> Any:
    import osmnx
    import requests

    refusals = 0

    def watch(response: requests.Response, **_: Any) -> None:
        """osmnx would retry a busy server for ever, and build a graph from an answer that was cut short."""
        nonlocal refusals
        if response.request.method == "POST":
            refusals = refusals + 1 if response.status_code in (429, 504) else 0
            if refusals == _MOST_REFUSALS:
                raise InputError(
                    f"The road server {url} is too busy (HTTP {response.status_code}). Try again later. {_INSTEAD}"
                )
            if not refusals and (not response.ok or b'"remark": "runtime error' in response.content[-2000:]):
                raise InputError(
                    f"The road server {url} could not answer in full (HTTP {response.status_code}). Try a "
                    f"smaller area. {_INSTEAD}"
                )

    changes = {
        "overpass_url": url,
        "use_cache": False,
        "max_query_area_size": 300_000**2,
        "useful_tags_way": list(TAG_KEYS),
        "requests_kwargs": {**osmnx.settings.requests_kwargs, "hooks": {"response": watch}},
    }
    try:
        # Offline, osmnx would wait a minute before it failed.
        requests.get(f"{url.rstrip('/')}/status", timeout=15, **osmnx.settings.requests_kwargs)
        with _changed(osmnx.settings, changes):
            return osmnx.graph_from_polygon(
                area, custom_filter=_FILTER, simplify=False, retain_all=True, truncate_by_edge=True
            )
    except requests.RequestException:
        raise InputError(
            f"Cannot reach {url} to download roads: this machine seems to be offline. Connect and try again. {_INSTEAD}"
        ) from None
    except InputError:
        raise
    except ValueError:
        raise InputError(
            f"The road server {url} has no main roads for the study area. Check the positions. {_INSTEAD}"
        ) from None


@contextmanager
def _changed(settings: Any, changes: dict[str, Any]) -> Iterator[None]:
    before = {name: getattr(settings, name) for name in changes}
    try:
        vars(settings).update(changes)
        yield
    finally:
        vars(settings).update(before)
