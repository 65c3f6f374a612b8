"""Given the capacity that each period needs: when to add, and how much."""

import numpy as np

from spatialh2.common.array_types import Floats
from spatialh2.network.flows import TOLERANCE
from spatialh2.network.multiperiod.horizon import Horizon

# A shortfall this small is rounding. An addition to meet it would cost real money on a concave curve.
_SLACK = TOLERANCE / 2


def cheapest_additions(horizon: Horizon, needed: Floats, hint: Floats) -> Floats:
    """For each asset, the cheaper of `hint` made to fit and the best way of building for whole runs of periods."""
    assets = np.flatnonzero((needed * (1 - _SLACK) > horizon.existing).any(axis=0))
    part = horizon.of_assets(assets)
    hint = np.where(assets < horizon.n_curves, hint[:, assets], hint[:, assets] > 0.5)
    fitted, by_runs = _fitted(part, needed[:, assets], hint), _by_runs(part, needed[:, assets])
    added = np.zeros(needed.shape)
    added[:, assets] = np.where(_cost(part, fitted) < _cost(part, by_runs), fitted, by_runs)
    return added


def _short(horizon: Horizon, needed: Floats, added: Floats) -> Floats:
    short = needed - horizon.capacity(added)
    return np.where(short > _SLACK * needed, short, 0)


def _cost(horizon: Horizon, added: Floats) -> Floats:
    allowed = (horizon.capacity(added) <= horizon.most_standing * (1 + _SLACK)).all(axis=0)
    allowed &= (added <= horizon.most_added * (1 + _SLACK)).all(axis=0)
    return np.where(allowed, (horizon.yearly_cost(added) * horizon.years_paid).sum(axis=0), np.inf)


def _fitted(horizon: Horizon, needed: Floats, added: Floats) -> Floats:
    """Raise the latest addition that stands wherever capacity falls short, then trim what no period uses."""
    added, assets = np.where(added > _SLACK * needed.max(axis=0), added, 0), np.arange(added.shape[1])
    vintages = np.arange(len(added))[:, None]
    for period in range(len(added)):
        latest = np.where(horizon.stands[:, period] & (added > 0), vintages, -1).max(axis=0)
        added[np.where(latest < 0, period, latest), assets] += _short(horizon, needed, added)[period]
    for vintage in reversed(range(len(added))):
        spare = np.where(horizon.stands[vintage], horizon.capacity(added) - needed, np.inf).min(axis=0)
        left = added[vintage] - np.maximum(spare, 0)
        added[vintage] = np.where(left > 1e-9 * added[vintage], left, 0)
    return added


def _by_runs(horizon: Horizon, needed: Floats) -> Floats:
    """Dynamic programming over the first period not yet provided for. Exact for pipelines."""
    count = len(needed)
    best = np.zeros((count + 1, *needed.shape))
    least = np.full((count + 1, needed.shape[1]), np.inf)
    least[0] = 0
    for start in range(count):
        short = _short(horizon, needed, best[start])
        room = horizon.most_standing * (1 + _SLACK) - horizon.capacity(best[start])
        for vintage in range(start + 1):
            curves, stands, before = horizon.charges[vintage], horizon.stands[vintage], best[start, vintage]
            most = np.minimum(
                np.where(stands, room, np.inf).min(axis=0), horizon.most_added[vintage] * (1 + _SLACK) - before
            )
            size = np.zeros(needed.shape[1])
            cost_without = least[start] - curves.cost(before) * horizon.years_paid[vintage]
            for end in range(start, count):
                size = np.maximum(size, short[end])
                cost_without[((short[end] > 0) & ~stands[end]) | (size > most)] = np.inf
                cost = cost_without + curves.cost(before + size) * horizon.years_paid[vintage]
                better = cost < least[end + 1]
                least[end + 1, better], best[end + 1][:, better] = cost[better], best[start][:, better]
                best[end + 1, vintage, better] += size[better]
    return best[count]
