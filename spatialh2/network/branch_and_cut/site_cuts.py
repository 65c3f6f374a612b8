"""Cuts that stop a fraction of a large plant from standing in for a small one.

Places that hold `size` between them send a plant at most `min(its flow, size)`. A mix of "nothing" and "large"
has a small capped flow, so it breaks that rule unless it also draws on the area that a large plant needs.
"""

from collections.abc import Iterator

import numpy as np

from spatialh2.common.array_types import Floats
from spatialh2.network.branch_and_cut.breakpoints import JUST_OPEN, Capped
from spatialh2.network.branch_and_cut.lp_solution import ZERO, Cut, Point
from spatialh2.network.branch_and_cut.priced_columns import Fan


def site_cuts(point: Point, least: float) -> Iterator[Cut]:
    """The cuts that `point` breaks by more than `least`, as a share of their size."""
    for fan, shares in zip(point.relaxation.fans, point.shares, strict=True):
        for site in np.flatnonzero(point.curve_flow[fan.site_curves]).tolist():
            yield from _reach_cuts(point, fan, site, shares[site], least)
    yield from _terminal_cuts(point, least)
    yield from _remainder_cuts(point, least)


def _reach_cuts(point: Point, fan: Fan, site: int, shares: Floats, least: float) -> Iterator[Cut]:
    curve = int(fan.site_curves[site])
    mix = point.mixes[curve]
    if sum(weight for _, weight in mix) > 1 - least and len(mix) == 1:
        return
    places = np.flatnonzero(fan.columns[site] >= 0)
    dearness = (fan.cost[site, places] - point.duals[fan.place_rows[places]]) / fan.size[places]
    places = places[np.lexsort((dearness, -shares[places].round(7)))]
    size, share, columns = fan.size[places], shares[places], fan.columns[site, places]
    held = np.concatenate([[0], size.cumsum()])
    knees = np.array(point.relaxation.breakpoints.flows_of[curve][1:-1])
    flows, weights = np.array(mix).T
    sent = np.interp(knees, held, np.concatenate([[0], (size * share).cumsum()]))
    excess = sent - np.minimum(knees[:, None], flows) @ weights
    broken = excess > least * knees
    if not broken.any():
        return
    if knees[0] == JUST_OPEN and broken[0]:
        over = columns[share > weights.sum() + least]
        yield from (Cut([column], [1.0], [Capped(curve, JUST_OPEN, -1 / JUST_OPEN)]) for column in over.tolist())
        broken[0] = False
    if not broken.any():
        return
    # The size that is broken most in kg, the one broken most as a share, and one in between.
    picks = {int(np.where(broken, excess / knees**power, -1).argmax()) for power in (0.5, 0.0, 1.0)}
    for knee in knees[sorted(picks)].tolist():
        count = min(int(np.searchsorted(held, knee)), len(size))
        part = np.minimum(size[:count], knee - held[:count]) / knee
        kept = part > ZERO
        yield Cut(columns[:count][kept].tolist(), part[kept].tolist(), [Capped(curve, knee, -1 / knee)])


def _terminal_cuts(point: Point, least: float) -> Iterator[Cut]:
    """Capped at any size, a plant is no smaller than one of its terminals and no larger than all of them."""
    arrays, points = point.relaxation.arrays, point.relaxation.breakpoints

    def worst(small: int, large: list[int]) -> Iterator[Cut]:
        most, found = least, None
        for size in {flow for curve in (small, *large) for flow, _ in point.mixes.get(curve, ())}:
            own = Capped(small, size, 1 / size)
            if (excess := point.value(own)) > most:
                terms = [points.at_least(curve, size) for curve in large]
                if (excess := excess - sum(map(point.value, terms))) > most:
                    most, found = excess, [own, *(term._replace(scale=-term.scale) for term in terms)]
        if found:
            yield Cut([], [], found)

    for plant in np.flatnonzero(point.curve_flow[: arrays.n_sites]).tolist():
        terminals = arrays.terminal_curves[:, plant].tolist()
        yield from worst(plant, terminals)
        for terminal in terminals:
            if terminal in point.mixes:
                yield from worst(terminal, [plant])


def _remainder_cuts(point: Point, least: float) -> Iterator[Cut]:
    """Plants come in whole numbers: all the feed there is fills only so many of the largest, and one smaller."""
    relaxation, arrays = point.relaxation, point.relaxation.arrays
    total = min(arrays.supply.sum(), arrays.demand.sum() / arrays.delivered.min()) / relaxation.unit
    if not 1 < total < arrays.n_sites or point.curve_flow[: arrays.n_sites].sum() < np.floor(total):
        return
    counts = np.arange(1, np.ceil(total) + 1)
    sizes = np.array(
        sorted(
            {flow for flows in relaxation.breakpoints.flows_of[: arrays.n_sites] for flow in flows if ZERO < flow < 1}
        )
    )
    most_above = np.minimum(counts * (1 - sizes[:, None]), total - counts * sizes[:, None]).max(axis=1)
    for curves in range(arrays.n_sites), arrays.terminal_curves.ravel().tolist():
        flows, weights = np.array([part for curve in curves for part in point.mixes.get(curve, ())]).T
        excess = np.maximum(flows - sizes[:, None], 0) @ weights - most_above
        if (excess > 0.1 * least).any():
            size, limit = float(sizes[excess.argmax()]), float(most_above[excess.argmax()])
            terms = (relaxation.breakpoints.at_least(curve, size) for curve in curves)
            yield Cut(
                [],
                [],
                [Capped(curve, knee, -size * scale, 1) for curve, knee, scale, _ in terms if knee < np.inf],
                limit,
            )
