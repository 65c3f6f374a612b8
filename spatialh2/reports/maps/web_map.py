"""The folium map: one page that holds Leaflet, its own basemap and the design, and makes no request."""

import re
from collections.abc import Sequence
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import folium
from branca.element import Element, MacroElement
from jinja2.utils import htmlsafe_json_dumps
from xstatic.pkg import leaflet

from spatialh2.postprocess.result_data import ResultData
from spatialh2.reports.maps.web_data import map_data
from spatialh2.reports.page import asset


def _verbatim(text: str) -> Element:
    """folium runs the text of an ordinary element as a template, users' names and all."""
    element = Element("{{ this.text }}")
    element.text = text
    return element


class _Drawing(MacroElement):  # type: ignore[misc]
    def __init__(self, data: dict[str, Any]) -> None:
        super().__init__()
        self._data = data

    def render(self, **_: Any) -> None:
        page, library = self.get_root(), Path(leaflet.BASE_DIR)
        css = re.sub(r"url\(.*?\)", "none", (library / "leaflet.css").read_text("utf-8")) + asset("map.css")
        script = re.sub(r"//# sourceMappingURL=.*", "", (library / "leaflet.js").read_text("utf-8"))
        head = f'<title>{escape(self._data["title"])}</title><link rel="icon" href="data:,">'
        page.header.add_child(_verbatim(f"{head}<style>{css}</style><script>{script}</script>"), name="spatialh2")
        data = htmlsafe_json_dumps(self._data, separators=(",", ":"), allow_nan=False)
        call = f"{asset('map.js')}\nvar spatialh2 = drawNetwork({self._parent.get_name()}, {data});"
        page.script.add_child(_verbatim(call), name="spatialh2")


def network_map(
    answers: Sequence[ResultData], *, tiles: str | None = None, slider: dict[str, Any] | None = None, bare: bool = False
) -> folium.Map:
    """`bare` leaves out the title and figures, for a map inside a page that has them."""
    return drawn_map(map_data(answers) | {"slider": slider, "bare": bare}, tiles)


def drawn_map(data: dict[str, Any], tiles: str | None = None) -> folium.Map:
    page = folium.Map(
        location=data["bounds"][0],
        tiles=None,
        control_scale=True,
        zoom_control="topright",
        prefer_canvas=True,
        zoom_snap=0.1,
    )
    page.default_js, page.default_css, page.glyphicons_css = [], [], ""
    if tiles:
        own_url = "{z}" in tiles
        folium.TileLayer(tiles, attr=escape(urlsplit(tiles).netloc) if own_url else None).add_to(page)
    _Drawing(data).add_to(page)
    return page
