"""One look for maps and charts. The colours are Okabe and Ito's, which colour-blind readers can tell apart."""

from collections.abc import Sequence
from itertools import cycle
from typing import NamedTuple

INK = "#1c2733"
MUTED = "#5a6673"
GREY = "#9aa4ae"
RULE = "#c5ccd3"
LAND = "#f9f9f5"
WATER = "#e4ecf1"
FEED = "#8a7433"
SUPPLY = "#E69F00"
WIND = "#1f8fd0"
RIVAL = "#B3261E"
SERVED = "#007A5A"
FIELD_COLOURS = ("#b9d08b", "#ecd27d", "#8fc7b0", "#d9b38c", "#c3bfe0", "#a6c9e2", "#e6b8b0")
SERIES = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#555555")
STAGE_COLOURS = {
    "feedstock": "#E69F00",
    "rival_premium": "#8a7433",
    "feed_haul": "#f3cf80",
    "conversion": "#D55E00",
    "electricity_credit": "#009E73",
    "wind": "#8fd3bd",
    "terminal": "#56B4E9",
    "transport": "#0072B2",
    "local_delivery": "#a9d3ec",
    "stations": "#CC79A7",
    "carbon": "#555555",
}


class LineStyle(NamedTuple):
    colour: str
    dashes: tuple[float, ...]  # on and off, in line widths


_MODES = {
    "pipeline": LineStyle("#0072B2", ()),
    "gas_truck": LineStyle("#D55E00", (2.2, 1.2)),
    "liquid_truck": LineStyle("#A8508C", (0.8, 0.8)),
}
_OTHER_MODES = (
    LineStyle("#009E73", (3, 1, 1, 1)),
    LineStyle("#56B4E9", (4, 2)),
    LineStyle("#555555", (1, 2)),
)


def mode_styles(modes: Sequence[str]) -> dict[str, LineStyle]:
    spare = cycle(_OTHER_MODES)
    return {mode: _MODES.get(mode) or next(spare) for mode in modes}
