"""The classes and colours in which both maps shade the supply."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.colors import LinearSegmentedColormap, to_hex, to_rgba_array
from numpy.typing import NDArray

from spatialh2.common.array_types import Floats
from spatialh2.reports import style
from spatialh2.reports.maps.density import Density
from spatialh2.reports.text.wording import number

SHADING_TITLE = "Supply, t/yr per km²"
# More classes than this cannot be told apart in pale colours.
_MOST_BREAKS = 5
# The round numbers in each power of ten, from the finest ladder to the coarsest. Densities span many such powers.
_LADDERS = ((1, 1.5, 2, 3, 5, 7), (1, 2, 5), (1, 3), (1,))
# The classes cover the land that holds all but these shares of the tonnes, at the thin end and at the dense end.
_THIN_SHARE = 0.01
_DENSE_SHARE = 0.05
_MOST_CELLS_SAMPLED = 200_000
_ALIKE_SHARE = 0.02  # densities that differ by less are one, and no break parts them
_PALEST_FOR_SMALL_PATCHES = 0.2  # along the ramp. Its first colour is seen only where it fills a county
_ONLY_COLOUR = 0.6  # along the ramp, if there is one class
_OPAQUE = 255


class Shading(NamedTuple):
    """A scale of colours, from the thinnest supply to the densest.

    Attributes
    ----------
    breaks
        The tonnes a year per km2 at which each class but the last ends.
    ticks
        The legend's figures, each with its place along the row of colours, counted in classes.
    remark
        On how far tonnes were spread. It may be empty.
    """

    breaks: Floats
    colours: list[str]
    ticks: list[tuple[float, str]]
    remark: str

    def picture(self, tonnes_per_km2: Floats) -> NDArray[np.uint8]:
        """The red, green, blue and opacity of each cell. Land that bears nothing is transparent."""
        palette = np.round(_OPAQUE * to_rgba_array([(1, 1, 1, 0), *self.colours])).astype(np.uint8)
        return palette[np.digitize(tonnes_per_km2, [0, *self.breaks], right=True)]


def shading_for(densities: Sequence[Density]) -> Shading | None:
    """One scale for all these grids. None if they hold no supply."""
    values = np.concatenate([each.tonnes_per_km2[each.tonnes_per_km2 > 0] for each in densities])
    if not len(values):
        return None
    cell_km = np.concatenate([each.cell_km[np.nonzero(each.tonnes_per_km2)[0]] for each in densities])
    step = len(values) // _MOST_CELLS_SAMPLED + 1
    tonnes = (values * cell_km**2)[::step]
    thin, dense = np.quantile(values[::step], [_THIN_SHARE, 1 - _DENSE_SHARE], weights=tonnes, method="inverted_cdf")
    breaks = _round_numbers_between(thin * (1 + _ALIKE_SHARE), dense / (1 + _ALIKE_SHARE))

    ramp = LinearSegmentedColormap.from_list("supply", style.SUPPLY_RAMP)
    reach_km = max(each.reach_km for each in densities)
    palest = _PALEST_FOR_SMALL_PATCHES if reach_km else 0
    if len(breaks):
        colours = [to_hex(ramp(share)) for share in np.linspace(palest, 1, len(breaks) + 1)]
        ticks = [(float(place), number(value)) for place, value in enumerate(breaks, 1)]
    else:
        colours = [to_hex(ramp(_ONLY_COLOUR))]
        ticks = [(0.5, " to ".join(dict.fromkeys(number(value, 2) for value in (thin, dense))))]
    return Shading(breaks, colours, ticks, f"averaged within {number(reach_km, 2)} km" if reach_km else "")


def _round_numbers_between(low: float, high: float) -> Floats:
    """Those of the finest ladder that has few enough. If none has, the highest."""
    powers = 10.0 ** np.arange(np.floor(np.log10(low)), np.ceil(np.log10(high)) + 1)
    for ladder in _LADDERS:
        rungs = np.outer(powers, ladder).ravel()
        rungs = rungs[(rungs > low) & (rungs < high)]
        if len(rungs) <= _MOST_BREAKS:
            break
    return rungs[-_MOST_BREAKS:]
