"""A particle swarm over continuous sizes."""

import numpy as np

from spatialh2.common.array_types import Floats
from spatialh2.companions.offgrid.model.costs import Prices
from spatialh2.companions.offgrid.model.search import Choice, Outcomes
from spatialh2.companions.offgrid.model.site import Site
from spatialh2.companions.offgrid.settings.document import SMALLEST_SIZE

_INERTIA, _PULL = 0.7, 1.5


def swarm_best(site: Site, prices: Prices) -> Choice | None:
    """A feasible design beats any other. Of two that are not, the one that lacks less energy is ahead."""
    effort, random = site.settings.swarm, np.random.default_rng(site.settings.seed)
    low, high = (np.array([axis[end] for axis in site.axes]) for end in (0, -1))
    places = _within(random.uniform(low, high, (effort.particles, len(low))), low, high)
    places[0], speeds = high, np.zeros_like(places)
    own_places, own_marks = places.copy(), _marks(site, prices, places)
    for _ in range(effort.iterations):
        # Each follows the best of its neighbours on a ring: one leader for all would close in too soon.
        ranks = np.lexsort(own_marks.T[::-1]).argsort()
        ring = (np.arange(len(places))[:, None] + np.arange(-2, 3)) % len(places)
        leaders = own_places[ring[np.arange(len(places)), ranks[ring].argmin(axis=1)]]
        to_own, to_leader = _PULL * random.random((2, *places.shape))
        speeds = _INERTIA * speeds + to_own * (own_places - places) + to_leader * (leaders - places)
        moved = _within(places + speeds, low, high)
        places, speeds = moved, moved - places
        marks = _marks(site, prices, places)
        (lack, cost), (own_lack, own_cost) = marks.T, own_marks.T
        better = (lack < own_lack) | ((lack == own_lack) & (cost < own_cost))
        own_places[better], own_marks[better] = places[better], marks[better]
    at = np.lexsort(own_marks.T[::-1])[0]
    if own_marks[at, 0] > 0:
        return None
    design, outcome = own_places[at], Outcomes.of(site.system, own_places[[at]])
    served, surplus = site.load_kwh - float(outcome.unmet_kwh[0]), float(outcome.surplus_kwh[0])
    return Choice(design, float(prices.annual_cost(design)), served, surplus)


def _within(places: Floats, low: Floats, high: Floats) -> Floats:
    """Sizes keep four digits, so that the design which is printed is the very one that was tested."""
    rounded = np.array([[float(f"{size:.4g}") for size in place] for place in places])
    return np.clip(np.where(rounded < SMALLEST_SIZE, 0, rounded), low, high)


def _marks(site: Site, prices: Prices, designs: Floats) -> Floats:
    """For each design, the kWh by which it is infeasible, and its net cost."""
    outcomes = Outcomes.of(site.system, designs)
    lack = np.maximum(outcomes.worst_unmet_kwh - site.most_unmet_kwh, 0)
    lack += np.maximum(outcomes.drawn_down_kg, 0) / site.system.fuel_cell_curve[-1]
    income = prices.income(site.load_kwh - outcomes.unmet_kwh, outcomes.surplus_kwh)
    feasible = outcomes.feasible(site.most_unmet_kwh)
    return np.column_stack([np.where(feasible, 0, lack), prices.annual_cost(designs.T) - income])
