"""The road download, against a mock Overpass server on loopback."""

import json
import re
import socket
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace
from urllib.parse import parse_qs

import geopandas as gpd
import numpy as np
import osmnx
import pytest
import shapely
from road_squares import NODES as CORNERS
from road_squares import ROUND, TAGGED_SIDES, sides_driven

from spatialh2 import InputError, prepare
from spatialh2.inputs.record import Record, left_out_table
from spatialh2.inputs.roads.download import download_roads
from spatialh2.scenario import Roads

STATUS = "Connected as: 1\nCurrent time: 2026-01-01T00:00:00Z\nAnnounced endpoint: none\nRate limit: 2\n{}\n"
FREE, BUSY = "2 slots available now.", "Slot available after: 2020-01-01T00:00:05Z, in 5 seconds."
NODES = [{"type": "node", "id": n + 1, "lon": -100.1 + n / 10, "lat": 40.0} for n in range(23)]
ROAD = {
    "elements": [
        *NODES,
        {"type": "way", "id": 1, "nodes": [node["id"] for node in NODES], "tags": {"highway": "trunk"}},
    ]
}
TIMED_OUT = ROAD | {"remark": 'runtime error: Query timed out in "query" at line 1 after 180 seconds.'}


def utm_zone_of(frame):
    return f"EPSG:{32601 + int((frame.total_bounds[0] + 180) // 6)}"


@pytest.fixture
def overpass(monkeypatch, tmp_path):
    state = SimpleNamespace(replies=[], queries=[], pauses=[], slots=FREE, down=False, status=None, delay=0)

    class Handler(BaseHTTPRequestHandler):
        def reply(self, status, text):
            self.send_response(status)
            self.end_headers()
            self.wfile.write(text.encode())

        def do_GET(self):
            if not state.down:
                self.reply(*(state.status.pop(0) if state.status else (200, STATUS.format(state.slots))))

        def do_POST(self):
            state.queries.append(parse_qs(self.rfile.read(int(self.headers["Content-Length"])).decode())["data"][0])
            reply = state.replies.pop(0) if state.replies else ROAD
            if state.delay:
                threading.Event().wait(state.delay)
            elif isinstance(reply, int):
                self.reply(reply, "<html>rate_limited</html>")
            else:
                self.reply(200, reply if isinstance(reply, str) else json.dumps(reply))

        def log_message(self, *_):
            pass

    server = HTTPServer(("127.0.0.1", 0), Handler)
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    monkeypatch.setenv("SPATIALH2_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(socket, "getaddrinfo", socket.getaddrinfo)  # osmnx replaces it
    monkeypatch.setattr(osmnx._overpass, "time", SimpleNamespace(sleep=state.pauses.append))
    # osmnx looks the UTM zone up three times a download, which is most of a test's time.
    monkeypatch.setattr(gpd.GeoDataFrame, "estimate_utm_crs", utm_zone_of)
    state.settings = {"roads.download": True, "roads.overpass_url": f"http://127.0.0.1:{server.server_port}/api"}
    yield state
    server.shutdown()
    server.server_close()


def test_main_roads_are_fetched_once_and_then_work_offline(towns, overpass):
    before = dict(vars(osmnx.settings))
    case = prepare(towns, overpass.settings)
    assert case.geography.feed_km == pytest.approx(prepare(towns).geography.feed_km, rel=0.005)
    assert ["motorway|trunk|primary|secondary" in query for query in overpass.queries] == [True]
    assert "OpenStreetMap" in case.credits[0]
    assert vars(osmnx.settings) == before
    overpass.down = True
    assert (prepare(towns, overpass.settings).geography.feed_km == case.geography.feed_km).all()


def test_a_rate_limit_is_waited_out(towns, overpass):
    overpass.slots, overpass.replies = BUSY, [429]
    assert prepare(towns, overpass.settings).geography.roads.length_km.sum() == pytest.approx(2.2 * 85.394, rel=1e-4)
    assert (len(overpass.queries), overpass.pauses) == (2, [1, 55, 1])


@pytest.mark.parametrize(
    ("replies", "message"),
    [
        ([429, 504, 429], "too busy"),
        ([{"elements": []}], "no main roads"),
        ([TIMED_OUT], "could not answer in full"),
        ([400], "HTTP 400"),
    ],
)
def test_bad_replies_are_explained_and_not_cached(towns, overpass, replies, message):
    overpass.replies = list(replies)
    with pytest.raises(InputError, match=message):
        prepare(towns, overpass.settings)
    assert prepare(towns, overpass.settings).geography.roads is not None


def test_offline_is_said_at_once(towns, overpass):
    overpass.down = True
    with pytest.raises(InputError, match=r"seems to be offline.*roads\.file"):
        prepare(towns, overpass.settings)
    assert overpass.pauses == []


def downloaded(overpass, record=None, **settings):
    roads = Roads(download=True, overpass_url=overpass.settings["roads.overpass_url"], **settings)
    return download_roads(np.array(list(CORNERS.values())), roads, record or Record("roads"))


def square(side_tags, middle_tags=None):
    nodes = [{"type": "node", "id": node, "lon": lon, "lat": lat} for node, (lon, lat) in CORNERS.items()]
    nodes[-1]["tags"] = middle_tags or {}
    side = {"type": "way", "id": 1, "nodes": [1, 5, 2], "tags": side_tags}
    return {"elements": [*nodes, side, {"type": "way", "id": 2, "nodes": ROUND, "tags": {"highway": "primary"}}]}


@pytest.mark.parametrize(("tags", "sides"), TAGGED_SIDES[:17:4])
def test_a_download_follows_the_rules_of_a_file(overpass, tags, sides):
    overpass.replies = [square(tags)]
    assert sides_driven(downloaded(overpass)) == sides


def test_barriers_and_where_hold_for_a_download_and_its_notes_are_cached(overpass):
    overpass.replies = [square({"highway": "trunk"}, {"barrier": "bollard"}), square({"highway": "trunk"})]
    assert sides_driven(downloaded(overpass)) == (3, 3)
    assert sides_driven(downloaded(overpass, where={"highway": "primary"})) == (3, 3)

    overpass.replies = [square({"highway": "trunk", "hgv": "no"})]
    first, second = Record("roads"), Record("roads")
    for record in first, second:
        downloaded(overpass, record, where={"highway": ["primary", "trunk"]})
    assert (len(overpass.queries), first.notes) == (3, second.notes)
    assert left_out_table(second.left_out)["amount"].tolist() == pytest.approx([11.132], abs=0.001)


def test_the_query_asks_for_ferries_and_covers_sources_and_rivals(towns, overpass):
    far = {
        "wind": [{"name": "Ridge", "lon": -99, "lat": 41, "cost_per_kg": 1, "max_kg_per_day": 1e4}],
        "sources": [{"name": "Works", "lon": -99, "lat": 39.3, "technology": "reforming", "max_kg_per_day": 1e4}],
        "rivals": [{"name": "Boiler", "lon": -97.4, "lat": 40, "tonnes_per_year": 1e4, "price_per_tonne": 50}],
    }
    prepare(towns, overpass.settings | far)
    [query] = overpass.queries
    lat_lon = np.array(re.search("poly:'(.*?)'", query)[1].split(), float).reshape(-1, 2)
    assert shapely.contains_xy(shapely.Polygon(lat_lon[:, ::-1]), [-99, -99, -97.4], [41, 39.3, 40]).all()
    keys, values = re.search(r'\[~"(.*?)"~"(.*?)"\]', query).groups()
    assert re.match(keys, "route")
    assert [bool(re.match(values, value)) for value in ("ferry", "trunk_link", "tertiary")] == [True, True, False]


UNLIMITED = STATUS.replace("limit: 2", "limit: 0").format("Currently running queries (pid, space limit):")


@pytest.mark.parametrize("status", [(200, UNLIMITED), (404, "not found")])
def test_a_server_that_tells_of_no_slots_is_asked_at_once(overpass, status):
    overpass.status = [status] * 1000
    downloaded(overpass)
    assert (len(overpass.queries), sum(overpass.pauses)) == (1, 0)


def test_a_server_whose_slots_never_come_free_is_given_up(overpass):
    overpass.status = [(200, STATUS.format(FREE))] + [(200, UNLIMITED)] * 1000
    with pytest.raises(InputError, match="no free slot"):
        downloaded(overpass)
    assert sum(overpass.pauses) <= 180


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        ("<p><strong>Error</strong>: runtime error: open64: 2 No such file</p>", r"failed \(open64: 2 No such file"),
        (json.dumps(ROAD)[:300], "answer was cut off"),
        (403, r"refused the request \(HTTP 403"),
        (404, "no Overpass service"),
        (503, r"failed \(HTTP 503"),
    ],
    ids=["runtime error", "cut off", "403", "404", "503"],
)
def test_each_failure_names_its_cause(overpass, reply, message):
    overpass.replies = [reply]
    with pytest.raises(InputError, match=message):
        downloaded(overpass)


def test_a_slow_server_is_not_taken_for_a_lost_connection(overpass, monkeypatch):
    monkeypatch.setattr(osmnx.settings, "requests_timeout", 0.1)
    overpass.delay = 0.3
    overpass.status = [(404, "")]
    with pytest.raises(InputError, match="took too long"):
        downloaded(overpass)
