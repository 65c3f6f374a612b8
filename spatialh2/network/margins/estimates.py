"""For each place that a design leaves out, the cheapest change found that brings it in."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from spatialh2.common.array_types import Bools, Floats, Ints
from spatialh2.common.constants import DAYS_PER_YEAR
from spatialh2.network.design import Design
from spatialh2.network.flows import NEGLIGIBLE_SHARE
from spatialh2.network.margins.changes import Changes, Network
from spatialh2.network.margins.last_resort import LastResort
from spatialh2.network.margins.reasons import Reason, reasons_of
from spatialh2.network.margins.routes import nodes_downstream
from spatialh2.network.margins.trials import Trials, trials_for

NO_POINT = -1  # in place of the supply point of a row that is not feed


@dataclass(frozen=True, eq=False)
class Margins:
    """An entry for each centre, or for each supply point.

    Attributes
    ----------
    shortfall
        By how much the price of a kg must rise, or the cost of a tonne fall, for the change to break even. It is zero
        if the change pays as it is, and NaN if the place is in use or has no change.
    reasons
        A `Reason`, or None if the place is in use.
    changes
        Places x links: the change, which is empty where there is none.
    """

    is_left_out: Bools
    shortfall: Floats
    reasons: np.ndarray
    changes: sparse.csr_array


class _Places(NamedTuple):
    """Centres or supply points, by the rows that they have in the problem."""

    are_centres: bool
    totals: Ints  # by row
    place: Ints  # by row
    units: Floats  # by row: the kg or the tonnes a year in a kg a day
    has_route: Bools  # by row


def estimate_margins(design: Design, point_of_row: Ints) -> tuple[Margins, Margins]:
    """The margins of the centres, and those of the supply points.

    `point_of_row` numbers the supply point of each supply row from zero, or is `NO_POINT`.
    """
    network = Network(design.flows)
    arrays = network.arrays
    tonnes_per_kg = 1 / design.problem.kg_per_day_per_tonne
    centre_has_route, row_has_route = _have_routes(network)
    n_centres = len(arrays.demand)
    days = np.full(n_centres, float(DAYS_PER_YEAR))
    centres = _Places(True, network.centre_totals, np.arange(n_centres), days, centre_has_route)  # noqa: FBT003
    feed = np.flatnonzero(point_of_row != NO_POINT)
    points = _Places(False, network.supply_totals[feed], point_of_row[feed], tonnes_per_kg[feed], row_has_route[feed])  # noqa: FBT003

    unused_point = np.full(len(point_of_row), NO_POINT)
    unused_point[feed] = np.where(_is_left_out(network, points)[points.place], points.place, NO_POINT)
    estimator = _Estimator(network, trials_for(network, unused_point, tonnes_per_kg))
    return estimator.margins(centres), estimator.margins(points)


def _is_left_out(network: Network, places: _Places) -> Bools:
    return np.bincount(places.place, network.totals[places.totals]) == 0


def _have_routes(network: Network) -> tuple[Bools, Bools]:
    """Which centres a site with feed can reach, and which supply rows can reach a site with a buyer."""
    arrays = network.arrays
    reaches = np.isfinite(arrays.truck_cost).any(axis=0)
    reaches |= nodes_downstream(arrays, np.arange(len(arrays.pipe_cost)))[:, arrays.n_sites :]
    feeds = np.isfinite(arrays.feed_cost) & (arrays.supply[:, None] > 0) & (arrays.site_max > 0)
    has_buyer = reaches[:, arrays.demand > 0].any(axis=1)
    return reaches[feeds.any(axis=0)].any(axis=0), feeds[:, has_buyer].any(axis=1)


class _Estimator:
    """Picks each place's change from the trials, or else from the last resort."""

    def __init__(self, network: Network, trials: Trials) -> None:
        self._network = network
        self._on_links = trials.on_links
        self._changes = Changes(network, trials.on_links)
        self._gain_anyway = trials.gain_anyway

    @cached_property
    def _last_resort(self) -> LastResort:
        return LastResort(self._network)

    def margins(self, places: _Places) -> Margins:
        network = self._network
        is_left_out = _is_left_out(network, places)
        unit_loss, picks = self._best(places, self._changes, self._gain_anyway)
        best_changes = picks @ self._on_links

        reasons = np.full(len(is_left_out), None)
        has_amount = network.most[places.totals] > 0
        can_be_tried = np.bincount(places.place, has_amount & places.has_route) > 0
        reasons[is_left_out & ~can_be_tried] = Reason.NO_ROUTE
        reasons[is_left_out & (np.bincount(places.place, has_amount) == 0)] = Reason.NOTHING_ON_OFFER
        is_missed = is_left_out & can_be_tried & np.isnan(unit_loss)
        further: list[sparse.csr_array] = []
        for place in np.flatnonzero(is_missed):
            changes, reasons[place] = self._search(places.totals[(places.place == place) & places.has_route & has_amount])
            further += changes
        if further:
            on_links = sparse.vstack(further, format="csr")
            further_loss, picks = self._best(places, Changes(network, on_links), 0, among=is_missed)
            unit_loss = np.fmin(unit_loss, further_loss)
            best_changes += picks @ on_links

        found = np.flatnonzero(np.isfinite(unit_loss))
        reasons[found] = reasons_of(network, Changes(network, best_changes[found]), for_centres=places.are_centres)
        # A design is only within its gap of the best, so a change may pay with no help at all.
        reasons[unit_loss <= 0] = Reason.PAYS_ALREADY
        return Margins(is_left_out, np.maximum(unit_loss, 0), reasons, best_changes)

    def _search(self, totals: Ints) -> tuple[list[sparse.csr_array], Reason]:
        """The last resort's changes for the rows of one place, and the reason to give if none of them will do."""
        for total in totals.tolist():
            changes, is_settled = self._last_resort.bring_in(total)
            if changes or not is_settled:
                return changes, Reason.NOT_FOUND
        is_full = self._last_resort.is_stopped_by_pipelines(totals[0])
        return [], Reason.PIPELINES_FULL if is_full else Reason.LIMITS

    def _best(
        self, places: _Places, changes: Changes, gain_anyway: Floats | float, among: Bools | None = None
    ) -> tuple[Floats, sparse.csr_array]:
        """By place left out: the least loss for each unit that it takes, and places x changes with a one at that change."""
        network = self._network
        is_wanted = _is_left_out(network, places) if among is None else among
        row_of_total = np.zeros(len(network.totals), np.intp)
        row_of_total[places.totals] = np.arange(len(places.totals))
        noise = NEGLIGIBLE_SHARE * np.minimum(network.most[changes.total], network.arrays.largest_plant)
        entries = np.flatnonzero(changes.moves(places.totals) & (changes.added > noise))
        entries = entries[changes.is_feasible[changes.change[entries]]]
        entries = entries[is_wanted[places.place[row_of_total[changes.total[entries]]]]]
        rows = row_of_total[changes.total[entries]]

        shape = (len(is_wanted), len(changes.loss))
        units = changes.added[entries] * places.units[rows]
        taken = sparse.coo_array((units, (places.place[rows], changes.change[entries])), shape)
        taken.sum_duplicates()
        unit_loss = (changes.loss + gain_anyway)[taken.col] / taken.data
        order = np.argsort(unit_loss, kind="stable")
        found, first = np.unique(taken.row[order], return_index=True)
        least = np.full(len(is_wanted), np.nan)
        least[found] = unit_loss[order[first]]
        return least, sparse.csr_array((np.ones(len(found)), (found, taken.col[order[first]])), shape)
