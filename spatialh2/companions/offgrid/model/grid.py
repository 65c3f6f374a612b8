"""The grid of designs: the sizes to try for each component, as given or as follows from the load."""

import math

import numpy as np

from spatialh2.common.array_types import Floats
from spatialh2.common.constants import DAYS_PER_YEAR
from spatialh2.common.limits import require_at_most
from spatialh2.common.rounding import without_float_noise
from spatialh2.companions.offgrid.model.dispatch import System
from spatialh2.companions.offgrid.settings.document import OffgridSettings
from spatialh2.companions.offgrid.settings.sizes import LARGEST_SIZE, SIZES, SMALLEST_SIZE, SizeRange, Sizes

Axes = tuple[Floats, ...]  # the sizes to try for each component, rising; every combination is a design

_MOST_DESIGNS = 20_000_000  # the search holds a few numbers for every design, so this bounds its memory
# The shares of the usual number of steps to try in turn, until the grid is small enough. The last is about a sixth.
_STEP_SHARES = [0.85**times for times in range(12)]

# The ranges that follow the load. Wider ones hold the best design more surely, but their steps are coarser.
_PV_OUTPUT_OVER_LOAD = 5  # the largest array's yearly output, as a multiple of the load
_LEAST_PV_KWH_PER_KW = 500  # a duller site is sized as if it gave this, so that its range stays in bounds
_FUEL_CELL_OVER_PEAK = 1.25
_TANKFULS_PER_YEAR = 5  # so many of the largest tank make a year's hydrogen
_PV_OVER_ELECTROLYSER = 3
_GASIFIER_HOURS_PER_DAY = 3  # it runs only while the PV covers the load, which is a few hours on a dull day
_HOURS_TO_SPEND_FEED_LIMIT = 200  # a small allowance of feed is spent in a few dull weeks

_ROUND_STEPS = (1, 2, 5, 10)  # times a power of ten
_SMALLEST_RANGE = 100 * SMALLEST_SIZE  # a smaller one would have steps too small to build


def count_designs(axes: Axes) -> int:
    """How many designs the grid has."""
    return math.prod(len(axis) for axis in axes)


def build_grid(settings: OffgridSettings, system: System) -> tuple[Axes, list[str]]:
    """The sizes to try, and any note on them. A given design is a grid of one.

    The ranges that follow the load take fewer steps, if the grid would otherwise be too large.
    """
    if settings.design is not None:
        return tuple(np.array([size], float) for _, size in settings.design), []

    for step_share in _STEP_SHARES:
        axes = _axes(settings.sizes, _ranges_from_load(system, step_share))
        if count_designs(axes) <= _MOST_DESIGNS:
            break
    counts = " x ".join(f"{len(axis)} {name}" for name, axis in zip(SIZES, axes, strict=True))
    require_at_most(count_designs(axes), _MOST_DESIGNS, f"Designs in sizes ({counts})", "Take larger steps.")
    if step_share == 1:
        return axes, []
    note = f"To stay within {_MOST_DESIGNS:,} designs, the ranges that follow the load take larger steps: {counts}."
    return axes, [note]


def _axes(given_sizes: Sizes, default_ranges: dict[str, SizeRange]) -> Axes:
    axes = []
    for name, given in given_sizes:
        if given is None:
            axes.append(default_ranges[name].values())
        elif isinstance(given, SizeRange):
            axes.append(given.values())
        else:
            axes.append(np.unique(given))
    return tuple(axes)


def _ranges_from_load(system: System, step_share: float) -> dict[str, SizeRange]:
    """Ranges wide enough for a site that lives on its sun alone, or on its feed alone."""
    load_kwh = system.load_kw.sum()
    hydrogen_kg = load_kwh * system.fuel_cell_curve[-1]  # if the fuel cell served all the load
    pv_kw = _PV_OUTPUT_OVER_LOAD * load_kwh / max(system.pv_kw_per_kw.sum(), _LEAST_PV_KWH_PER_KW)
    feed_kg = hydrogen_kg / system.kg_h2_per_kg
    feed_kg_per_hour = min(
        feed_kg / (_GASIFIER_HOURS_PER_DAY * DAYS_PER_YEAR), system.feed_limit_kg / _HOURS_TO_SPEND_FEED_LIMIT
    )

    def up_to(largest: float, usual_steps: int) -> SizeRange:
        return _round_range(float(largest), math.ceil(step_share * usual_steps))

    # More steps bring the grid's best nearer to the true best, and multiply the number of designs.
    return {
        "pv_kw": up_to(pv_kw, usual_steps=30),
        "fuel_cell_kw": up_to(_FUEL_CELL_OVER_PEAK * system.load_kw.max(), usual_steps=8),
        "tank_kg": up_to(hydrogen_kg / _TANKFULS_PER_YEAR, usual_steps=40),
        "electrolyser_kw": up_to(pv_kw / _PV_OVER_ELECTROLYSER, usual_steps=10),
        "gasifier_kg_per_hour": up_to(feed_kg_per_hour, usual_steps=6),
        "battery_kwh": SizeRange(max=0),
    }


def _round_range(largest: float, steps: int) -> SizeRange:
    """A range from zero to at least `largest`, in about so many steps of a round size."""
    if largest < _SMALLEST_RANGE:
        return SizeRange(max=0)
    power_of_ten = 10.0 ** math.floor(math.log10(largest / steps))
    round_steps = [power_of_ten * multiple for multiple in _ROUND_STEPS]
    # The nearest by ratio to the step that would fit exactly.
    step = min(round_steps, key=lambda candidate: abs(math.log(candidate * steps / largest)))
    end = step * math.ceil(largest / step)
    return SizeRange(max=min(without_float_noise(end), LARGEST_SIZE), step=step)
