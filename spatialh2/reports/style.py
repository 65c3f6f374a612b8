"""One look for maps and charts. The colours are Okabe and Ito's, which colour-blind readers can tell apart."""

from collections.abc import Sequence
from itertools import cycle
from typing import NamedTuple

INK = "#1c2733"
FEED = "#B07A00"
SUPPLY = "#E69F00"
SERVED = "#007A5A"
FIELD_COLOURS = ("#b9d08b", "#ecd27d", "#8fc7b0", "#d9b38c", "#c3bfe0", "#a6c9e2", "#e6b8b0")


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
