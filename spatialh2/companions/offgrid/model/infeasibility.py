"""Why no design is feasible, and what would make one so."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from spatialh2.companions.offgrid.model.costs import Prices
from spatialh2.companions.offgrid.model.dispatch import GASIFIER, PV, System
from spatialh2.companions.offgrid.model.grid import Axes
from spatialh2.companions.offgrid.model.outcomes import Outcomes
from spatialh2.companions.offgrid.model.screening import Bounds, count_sunny_hours
from spatialh2.companions.offgrid.model.search import GridSearch
from spatialh2.companions.offgrid.model.site import Site
from spatialh2.companions.offgrid.settings.sizes import SIZES

_GROWTH_FACTORS = (1.5, 2, 3, 4, 6, 10)  # tried in turn on a largest size; each one more costs another search
_THOUSANDTHS = 1000  # a suggested share of unmet load is rounded up to these
_MOST_SUGGESTED_UNMET_SHARE = 0.5  # to give up more of the load is no remedy


@dataclass(frozen=True)
class FuelCellTooSmall:
    """Too much of the load lies beyond the rating of the largest fuel cell."""

    least_unmet_kwh: float
    keys = ("sizes.fuel_cell_kw",)


@dataclass(frozen=True)
class TooLittleHydrogen:
    """No design can make the hydrogen that it needs. The figures are those of the design that comes nearest."""

    needed_kg: float
    most_made_kg: float
    short_of_feed: bool  # if not, it is the gasifier that is too small

    @property
    def keys(self) -> tuple[str, ...]:
        """The settings that stand in the way."""
        gasifier_key = "feed_limit_kg_per_year" if self.short_of_feed else "sizes.gasifier_kg_per_hour"
        return gasifier_key, "sizes.pv_kw", "sizes.electrolyser_kw"


class LivesOnFirstTankful:
    """The largest design serves the load, but does not put back the hydrogen that it starts with."""

    keys = ("sizes.pv_kw", "sizes.electrolyser_kw", "sizes.gasifier_kg_per_hour")


class TankTooSmall:
    """The year's totals would do, but the largest tank runs empty."""

    keys = ("sizes.tank_kg",)


Cause = FuelCellTooSmall | TooLittleHydrogen | LivesOnFirstTankful | TankTooSmall


class LargerSize(NamedTuple):
    """A size of one component, beyond those on offer, that makes a design feasible."""

    name: str  # its key in `[sizes]`
    size: float
    is_range: bool  # if not, the settings give a list or one number


class Remedies(NamedTuple):
    """Changes of which any one makes a design feasible.

    Each was tried, on the largest sizes and some smaller. One that is not listed may still work.
    """

    unlimited_feed: bool
    larger_sizes: list[LargerSize]
    factor_on_every_range: float | None  # tried only if neither of the above works
    allowed_unmet_share: float | None


class Diagnosis(NamedTuple):
    """Why no design is feasible, and what would make one so."""

    causes: list[Cause]
    remedies: Remedies

    @property
    def binding_keys(self) -> list[str]:
        """The settings that stand in the way, each once."""
        keys = [key for cause in self.causes for key in cause.keys]
        if self.remedies.unlimited_feed:
            keys.append("feed_limit_kg_per_year")
        keys += [f"sizes.{larger.name}" for larger in self.remedies.larger_sizes]
        return list(dict.fromkeys(keys))


def diagnose(site: Site, bounds: Bounds) -> Diagnosis:
    """Explain a grid that has no feasible design. `bounds` are those of its search."""
    largest_outcome = Outcomes.of(site.system, site.largest[None])
    causes: list[Cause] = []
    if not bounds.meets_peaks.any():
        causes.append(FuelCellTooSmall(least_unmet_kwh=bounds.over_rating_kwh.min()))
    if shortage := _hydrogen_shortage(site, bounds):
        causes.append(shortage)
    if not causes:
        # The yearly sums rule nothing out, so the fault lies in when the hydrogen is made and used.
        serves_the_load = largest_outcome.worst_unmet_kwh[0] <= site.most_unmet_kwh
        causes.append(LivesOnFirstTankful() if serves_the_load else TankTooSmall())
    return Diagnosis(causes, _find_remedies(site, largest_outcome))


def _hydrogen_shortage(site: Site, bounds: Bounds) -> TooLittleHydrogen | None:
    """The shortage among the designs that meet the peaks, or come nearest to that. None if one of them balances."""
    candidates = bounds.meets_peaks
    if not candidates.any():
        candidates = bounds.over_rating_kwh == bounds.over_rating_kwh.min()
    if (candidates & bounds.balances).any():
        return None
    needed_kg, made_kg = np.broadcast_arrays(bounds.least_used_kg, bounds.most_made_kg)
    nearest = np.where(candidates, needed_kg - made_kg, np.inf).argmin()
    most_feed_taken_kg = site.largest[GASIFIER] * count_sunny_hours(site.system, site.largest[PV])
    return TooLittleHydrogen(
        needed_kg=needed_kg.flat[nearest],
        most_made_kg=made_kg.flat[nearest],
        short_of_feed=most_feed_taken_kg > site.system.feed_limit_kg,
    )


def _find_remedies(site: Site, largest_outcome: Outcomes) -> Remedies:
    # To be quick, each trial has only the smallest, middle and largest size of each component.
    coarse_axes = tuple(np.unique(axis[[0, len(axis) // 2, -1]]) for axis in site.axes)

    unlimited_feed = False
    if math.isfinite(site.system.feed_limit_kg):
        unlimited_feed = _any_feasible(site, site.system._replace(feed_limit_kg=math.inf), coarse_axes)
    larger_sizes = _larger_sizes_that_work(site, coarse_axes)
    factor_on_every_range = None
    if not unlimited_feed and not larger_sizes:
        factor_on_every_range = _least_growth_factor(site, coarse_axes, components=range(len(SIZES)))
    return Remedies(
        unlimited_feed=unlimited_feed,
        larger_sizes=larger_sizes,
        factor_on_every_range=factor_on_every_range,
        allowed_unmet_share=_unmet_share_that_works(site, largest_outcome),
    )


def _larger_sizes_that_work(site: Site, axes: Axes) -> list[LargerSize]:
    """Grow each component that is on offer, one at a time."""
    larger_sizes = []
    for component, (name, given) in enumerate(site.settings.sizes):
        axis = axes[component]
        if not axis.any():
            continue
        if factor := _least_growth_factor(site, axes, components=[component]):
            is_range = len(axis) > 1 and not isinstance(given, tuple)
            larger_sizes.append(LargerSize(name, factor * axis[-1], is_range))
    return larger_sizes


def _least_growth_factor(site: Site, axes: Axes, components: Collection[int]) -> float | None:
    """The first factor on these components' largest sizes that makes a design feasible, if any does."""
    for factor in _GROWTH_FACTORS:
        grown_axes = list(axes)
        for component in components:
            grown_axes[component] = np.append(axes[component], factor * axes[component][-1])
        if _any_feasible(site, site.system, tuple(grown_axes)):
            return factor
    return None


def _any_feasible(site: Site, system: System, axes: Axes) -> bool:
    search = GridSearch(system, axes, site.most_unmet_kwh)
    return search.best(Prices.of(site.settings)) is not None


def _unmet_share_that_works(site: Site, largest_outcome: Outcomes) -> float | None:
    """The allowance of unmet load that makes the largest design feasible, if there is a modest one."""
    share = math.ceil(_THOUSANDTHS * largest_outcome.worst_unmet_kwh[0] / site.load_kwh) / _THOUSANDTHS
    year_closes = largest_outcome.feasible(most_unmet_kwh=site.load_kwh)[0]
    if share < _MOST_SUGGESTED_UNMET_SHARE and year_closes:
        return share
    return None
