"""One look for maps and charts. The main colours are Okabe and Ito's, which colour-blind readers can tell apart."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import cycle
from typing import NamedTuple, TypeVar

from spatialh2.common import constants

Look = TypeVar("Look")

# Text and lines, from dark to light.
INK = "#1c2733"
MUTED = "#5a6673"
GREY = "#9aa4ae"
RULE = "#c5ccd3"

# What a map shows.
LAND = "#f9f9f5"
WATER = "#e4ecf1"
PLACE_NAME = "#4b5763"
BORDER = "#989f98"
# From thin supply to dense. Even the darkest is pale enough for every route, symbol and name to stand out on it.
SUPPLY_RAMP = ("#f5f3da", "#e9eaba", "#d5e0a4", "#bbd194", "#9fbf8a")
# From the sites that give up least to those that give up most.
SITE_RAMP = ("#7b3294", "#a56fbd", "#cfaedd", "#ece0f2", "#ffffff")
FEED = "#8a7433"
SUPPLY = "#E69F00"
WIND = "#1f8fd0"
RIVAL = "#B3261E"
SERVED = "#007A5A"
HOLLOW = "#ffffff"
UNSERVED = "#7d8893"
PARTLY_SERVED = "#9fd4c0"
COMPETITOR = "#7a5c4e"
CO2 = "#332288"
FIELD_COLOURS = ("#b9d08b", "#ecd27d", "#8fc7b0", "#d9b38c", "#c3bfe0", "#a6c9e2", "#e6b8b0")

# What a chart shows.
SERIES = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#555555")
STAGE_COLOURS = {
    "feedstock": "#E69F00",
    "rival_premium": "#8a7433",
    "feed_haul": "#f3cf80",
    "conversion": "#D55E00",
    "electricity_credit": "#009E73",
    "wind": "#8fd3bd",
    "reforming": COMPETITOR,
    "electrolysis": "#44AA99",
    "purchase": "#b5a69c",
    "capture": CO2,
    "co2_transport": "#7f72c0",
    "co2_storage": "#c0b8e6",
    "terminal": "#56B4E9",
    "transport": "#0072B2",
    "local_delivery": "#a9d3ec",
    "stations": "#CC79A7",
    "carbon": "#555555",
    "tax_credit": "#005a41",
    "removal_credit": "#5fb878",
    "lcfs_credit": "#b4dca0",
}
SOURCE_COLOURS = {constants.BIOMASS: SUPPLY, constants.WIND: WIND}
# For the stages and energy sources of other technologies. None of these is the colour of a listed stage or source.
_SPARE_COLOURS = ("#661100", "#999933", "#882255", "#117733", "#AA4499")


class LineStyle(NamedTuple):
    """How a route is drawn."""

    colour: str
    dashes: tuple[float, ...]  # on and off, in line widths. Empty for a solid line


_MODE_STYLES = {
    "pipeline": LineStyle("#0072B2", ()),
    "gas_truck": LineStyle("#D55E00", (2.2, 1.2)),
    "liquid_truck": LineStyle("#A8508C", (0.8, 0.8)),
}
EXISTING_PIPE = LineStyle("#8cc5e8", ())
CITY_PIPE = LineStyle("#6aaed6", (0.4, 0.4))
CO2_PIPE = LineStyle(CO2, (4, 0.8, 0.8, 0.8))
CO2_TRUCK = LineStyle(CO2, (0.6, 1.4))
_SPARE_MODE_STYLES = (
    LineStyle("#009E73", (3, 1, 1, 1)),
    LineStyle("#56B4E9", (4, 2)),
    LineStyle("#555555", (1, 2)),
)


def colours_with_spares(names: Iterable[str], listed: Mapping[str, str]) -> dict[str, str]:
    """The colour of each name: its own in `listed`, such as STAGE_COLOURS, or else the next spare one."""
    return _listed_or_spare(names, listed, _SPARE_COLOURS)


def mode_styles(modes: Sequence[str]) -> dict[str, LineStyle]:
    """The line of each delivery mode. A mode that has none of its own gets the next spare one."""
    return _listed_or_spare(modes, _MODE_STYLES, _SPARE_MODE_STYLES)


def _listed_or_spare(names: Iterable[str], listed: Mapping[str, Look], spares: Sequence[Look]) -> dict[str, Look]:
    """The spares are handed out in turn, and come round again if they run out."""
    next_spares = cycle(spares)
    return {name: listed[name] if name in listed else next(next_spares) for name in names}
