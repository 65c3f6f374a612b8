"""The road download, against a mock Overpass server on loopback."""

import json
import socket
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace
from urllib.parse import parse_qs

import osmnx
import pytest

from spatialh2 import InputError, prepare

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


@pytest.fixture
def overpass(monkeypatch, tmp_path):
    state = SimpleNamespace(replies=[], queries=[], pauses=[], slots=FREE, down=False)

    class Handler(BaseHTTPRequestHandler):
        def reply(self, status, text):
            self.send_response(status)
            self.end_headers()
            self.wfile.write(text.encode())

        def do_GET(self):
            if not state.down:
                self.reply(200, STATUS.format(state.slots))

        def do_POST(self):
            state.queries.append(parse_qs(self.rfile.read(int(self.headers["Content-Length"])).decode())["data"][0])
            reply = state.replies.pop(0) if state.replies else ROAD
            self.reply(*((reply, "<html>rate_limited</html>") if isinstance(reply, int) else (200, json.dumps(reply))))

        def log_message(self, *_):
            pass

    server = HTTPServer(("127.0.0.1", 0), Handler)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    monkeypatch.setenv("SPATIALH2_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(socket, "getaddrinfo", socket.getaddrinfo)  # osmnx replaces it
    monkeypatch.setattr(osmnx._overpass, "time", SimpleNamespace(sleep=state.pauses.append))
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
    assert prepare(towns, overpass.settings).geography.roads.length_km.sum() == pytest.approx(2.2 * 85.18, rel=1e-3)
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
