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
from spatialh2.reports.maps.site_shades import SiteShades
from spatialh2.reports.maps.web_data import map_data
from spatialh2.reports.page import asset


def network_map(
    results: Sequence[ResultData],
    *,
    tiles: str | None = None,
    slider: dict[str, Any] | None = None,
    choices: Sequence[tuple[str, str]] = (),
    shades: SiteShades | None = None,
    bare: bool = False,
) -> folium.Map:
    """A map of one design, or of several that share their geography.

    Parameters
    ----------
    tiles
        Online tiles to add, by folium's name for them or by URL.
    slider
        To step through several designs: what `addSlider` in assets/map.js takes.
    choices
        To pick among several designs from a list: a name and a remark for each.
    shades
        To shade the sites by what they give up.
    bare
        Leaves out the title and figures, for a map inside a page that has them.
    """
    data = map_data(results, shades=shades) | {"slider": slider, "choices": list(choices), "bare": bare}
    return map_from_data(data, tiles)


def map_from_data(data: dict[str, Any], tiles: str | None = None) -> folium.Map:
    """The map of what `map_data` gave. It makes requests only if online `tiles` are asked for."""
    web_map = folium.Map(
        location=data["bounds"][0],  # folium needs one, but the script then fits the view to the bounds
        tiles=None,
        control_scale=True,
        zoom_control="topright",
        prefer_canvas=True,
        zoom_snap=0.1,
    )
    # folium would link to its libraries and icons online.
    web_map.default_js = []
    web_map.default_css = []
    web_map.glyphicons_css = ""
    if tiles:
        # folium knows whom to credit for the tiles that it has names for. Any others are credited to their host.
        is_url = "{z}" in tiles
        attribution = escape(urlsplit(tiles).netloc) if is_url else None
        folium.TileLayer(tiles, attr=attribution).add_to(web_map)
    _NetworkDrawing(data).add_to(web_map)
    return web_map


class _NetworkDrawing(MacroElement):  # type: ignore[misc]
    """The child of a folium map that puts Leaflet, the drawing script and its data into the page."""

    def __init__(self, data: dict[str, Any]) -> None:
        super().__init__()
        self._data = data

    def render(self, **_: Any) -> None:
        """Add to the page's head and script. Each part has a name, so that rendering again does not add it twice."""
        page = self.get_root()
        page.header.add_child(_verbatim(_page_head(self._data["title"])), name="spatialh2")

        data_json = htmlsafe_json_dumps(self._data, separators=(",", ":"), allow_nan=False)
        map_variable = self._parent.get_name()
        script = f"{asset('map.js')}\nvar spatialh2 = drawNetwork({map_variable}, {data_json});"
        page.script.add_child(_verbatim(script), name="spatialh2")


def _page_head(title: str) -> str:
    """The title, the styles and Leaflet itself, less all that would make a browser ask for an image or source map."""
    library = Path(leaflet.BASE_DIR)
    leaflet_css = re.sub(r"url\(.*?\)", "none", (library / "leaflet.css").read_text("utf-8"))
    leaflet_js = re.sub(r"//# sourceMappingURL=.*", "", (library / "leaflet.js").read_text("utf-8"))
    return (
        f"<title>{escape(title)}</title>"
        '<link rel="icon" href="data:,">'
        f"<style>{leaflet_css}{asset('map.css')}</style>"
        f"<script>{leaflet_js}</script>"
    )


def _verbatim(text: str) -> Element:
    """An element that shows its text as it is. folium runs an ordinary one as a template, users' names and all."""
    element = Element("{{ this.text }}")
    element.text = text
    return element
