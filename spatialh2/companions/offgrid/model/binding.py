"""Why no design is feasible, and what would make one so."""

import math
from typing import NamedTuple

import numpy as np

from spatialh2.companions.offgrid.model.costs import SIZES, Prices
from spatialh2.companions.offgrid.model.dispatch import ELECTROLYSER, FUEL_CELL, GASIFIER, PV, TANK, System
from spatialh2.companions.offgrid.model.screening import Bounds
from spatialh2.companions.offgrid.model.search import GridSearch, Outcomes
from spatialh2.companions.offgrid.model.site import Axes, Site
from spatialh2.reports.text.wording import number

_FACTORS = (1.5, 2, 3, 4, 6, 10)


class Binding(NamedTuple):
    keys: list[str]  # the settings that stand in the way
    sentences: list[str]


def what_binds(site: Site, bounds: Bounds) -> Binding:
    causes = [cause for cause in (_peaks(site, bounds), _supply(site, bounds)) if cause] or [_timing(site)]
    remedies = _remedies(site)
    keys = [*(key for cause in causes for key in cause.keys), *remedies.keys]
    return Binding(
        list(dict.fromkeys(keys)), [*(text for cause in causes for text in cause.sentences), *remedies.sentences]
    )


def _peaks(site: Site, bounds: Bounds) -> Binding | None:
    if bounds.meets_peaks.any():
        return None
    text = (
        f"The fuel cell's size binds: the load peaks at {number(site.system.load_kw.max())} kW, and with the largest "
        f"({site.axes[FUEL_CELL][-1]:g} kW) at least {number(bounds.over_rating_kwh.min())} kWh a year go unmet."
    )
    return Binding([f"sizes.{SIZES[FUEL_CELL]}"], [text])


def _supply(site: Site, bounds: Bounds) -> Binding | None:
    candidates = (
        bounds.meets_peaks if bounds.meets_peaks.any() else bounds.over_rating_kwh == bounds.over_rating_kwh.min()
    )
    if (candidates & bounds.balances).any():
        return None
    burnt, made = np.broadcast_arrays(bounds.least_burnt_kg, bounds.most_made_kg)
    at = np.where(candidates, burnt - made, np.inf).argmin()
    sunny_hours = (site.axes[PV][-1] * site.system.pv_kw_per_kw >= site.system.load_kw).sum()
    short_of_feed = site.axes[GASIFIER][-1] * sunny_hours > site.system.feed_limit_kg
    limit = "the feed limit" if short_of_feed else "the gasifier's size"
    text = (
        f"The supply of hydrogen binds: the design that comes nearest needs {number(burnt.flat[at])} kg a year, and "
        f"{limit}, the PV and the electrolyser allow {number(made.flat[at])} kg at most."
    )
    feed_key = "feed_limit_kg_per_year" if short_of_feed else f"sizes.{SIZES[GASIFIER]}"
    return Binding([feed_key, f"sizes.{SIZES[PV]}", f"sizes.{SIZES[ELECTROLYSER]}"], [text])


def _timing(site: Site) -> Binding:
    if Outcomes.of(site.system, site.largest[None]).worst_unmet_kwh[0] <= site.most_unmet_kwh:
        text = (
            "The supply of hydrogen binds: the largest design serves the load only by running down its first tankful."
        )
        return Binding([f"sizes.{SIZES[at]}" for at in (PV, ELECTROLYSER, GASIFIER)], [text])
    return Binding(
        [f"sizes.{SIZES[TANK]}"], [f"Storage binds: the largest tank ({site.axes[TANK][-1]:g} kg) runs empty."]
    )


def _remedies(site: Site) -> Binding:
    """Each was tried, on the largest sizes and some smaller. One that is not listed may still work."""
    coarse = tuple(np.unique(axis[[0, len(axis) // 2, -1]]) for axis in site.axes)

    def works(axes: Axes, system: System = site.system) -> bool:
        return GridSearch(system, axes, site.most_unmet_kwh).best(Prices.of(site.settings)) is not None

    def least_factor(*grown: int) -> float | None:
        def widened(factor: float) -> Axes:
            return tuple(np.append(axis, factor * axis[-1]) if at in grown else axis for at, axis in enumerate(coarse))

        return next((factor for factor in _FACTORS if works(widened(factor))), None)

    found = {}
    if math.isfinite(site.system.feed_limit_kg) and works(coarse, site.system._replace(feed_limit_kg=math.inf)):
        found["feed_limit_kg_per_year"] = "feed_limit_kg_per_year=unlimited"
    for at, name in enumerate(SIZES):
        if coarse[at].any() and (factor := least_factor(at)):
            is_range = len(coarse[at]) > 1 and not isinstance(getattr(site.settings.sizes, name), tuple)
            found[f"sizes.{name}"] = f"sizes.{name}{'.max' * is_range}={factor * coarse[at][-1]:g}"
    ways = list(found.values())
    if not ways and (factor := least_factor(*range(len(SIZES)))):
        ways.append(f"every range {factor:g} times as large")
    outcome = Outcomes.of(site.system, site.largest[None])
    share = math.ceil(1000 * outcome.worst_unmet_kwh[0] / site.load_kwh) / 1000
    if share < 0.5 and outcome.feasible(site.load_kwh)[0]:
        ways.append(f"allowed_unmet_share={share:g}")
    said = [f"A design is feasible with {'any one of these: ' * (len(ways) > 1)}{'; '.join(ways)}."]
    if not ways:
        said = [f"Check the load's unit and scale: it adds up to {site.load_kwh:,.0f} kWh a year."]
    if site.settings.sizes.fuel_cell_kw:
        said.append("For ranges that follow the load, set sizes={}.")
    return Binding(list(found), said)
