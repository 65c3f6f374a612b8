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
from spatialh2.network.margins.polishing import Polisher
from spatialh2.network.margins.programmes import ChangeProgramme
from spatialh2.network.margins.reasons import Reason, reasons_of
from spatialh2.network.margins.rerouting import rerouting
from spatialh2.network.margins.routes import nodes_downstream
from spatialh2.network.margins.trials import Trials, trials_for

NO_POINT = -1  # in place of the supply point of a row that is not feed
# The work of polishing the centres, and as much for the supply points, as solves times links. The nearest misses come
# first. Assumed. More polishes more places of a large problem, and takes longer.
_POLISHING_WORK = 2e4
_POLISHING_ROUNDS = 2
_MOST_REROUTINGS = 4  # likewise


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

    totals: Ints  # by row
    place: Ints  # by row
    units: Floats  # by row: the kg or the tonnes a year in a kg a day
    has_route: Bools  # by row
    are_centres: bool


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
    centres = _Places(network.centre_totals, np.arange(n_centres), days, centre_has_route, are_centres=True)
    feed = np.flatnonzero(point_of_row != NO_POINT)
    points = _Places(
        network.supply_totals[feed], point_of_row[feed], tonnes_per_kg[feed], row_has_route[feed], are_centres=False
    )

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
    centre_has_route = np.asarray(reaches[feeds.any(axis=0)].any(axis=0))
    return centre_has_route, np.asarray(feeds[:, has_buyer].any(axis=1))


class _Best(NamedTuple):
    """By place: the least loss found for each unit that it takes, or NaN, and the change that has it."""

    unit_loss: Floats
    changes: sparse.csr_array

    def or_better(self, other: "_Best") -> "_Best":
        """For each place, the better of the two."""
        unit_loss = np.fmin(self.unit_loss, other.unit_loss)
        count = len(unit_loss)
        rows = np.arange(count) + np.where(unit_loss == self.unit_loss, 0, count)
        return _Best(unit_loss, sparse.vstack([self.changes, other.changes], format="csr")[rows])


class _Estimator:
    """Picks each place's change from the trials, or else from the last resort, and polishes it."""

    def __init__(self, network: Network, trials: Trials) -> None:
        self._network = network
        self._trials = Changes(network, trials.on_links)
        self._gain_anyway = trials.gain_anyway
        self._links = np.flatnonzero(np.isfinite(network.link_cost))

    @cached_property
    def _programme(self) -> ChangeProgramme:
        return ChangeProgramme(self._network, self._links)

    @cached_property
    def _last_resort(self) -> LastResort:
        return LastResort(self._network, self._programme)

    def margins(self, places: _Places) -> Margins:
        network = self._network
        is_left_out = _is_left_out(network, places)
        has_amount = network.most[places.totals] > 0
        is_open_row = has_amount & places.has_route
        can_be_tried = np.bincount(places.place, is_open_row) > 0
        reasons = np.full(len(is_left_out), None)
        reasons[is_left_out & ~can_be_tried] = Reason.NO_ROUTE
        reasons[is_left_out & (np.bincount(places.place, has_amount) == 0)] = Reason.NOTHING_ON_OFFER

        best = self._best(places, self._trials, self._gain_anyway)
        further: list[sparse.csr_array] = []
        for place in np.flatnonzero(is_left_out & can_be_tried & np.isnan(best.unit_loss)):
            changes, reasons[place] = self._search(places.totals[(places.place == place) & is_open_row])
            further += changes
        best = self._with(places, best, further)
        best = self._polished(places, best)
        best = self._with(places, best, self._rerouted(best))

        found = np.flatnonzero(np.isfinite(best.unit_loss))
        reasons[found] = reasons_of(network, Changes(network, best.changes[found]), for_centres=places.are_centres)
        # A design is only within its gap of the best, so a change may pay with no help at all.
        reasons[best.unit_loss <= 0] = Reason.PAYS_ALREADY
        return Margins(is_left_out, np.maximum(best.unit_loss, 0), reasons, best.changes)

    def _search(self, totals: Ints) -> tuple[list[sparse.csr_array], Reason]:
        """The last resort's changes for the rows of one place, and the reason to give if none of them will do."""
        if self._last_resort.is_spent:
            return [], Reason.NOT_FOUND
        for total in totals.tolist():
            changes, is_settled = self._last_resort.bring_in(total)
            if changes or not is_settled:
                return changes, Reason.NOT_FOUND
        is_full = self._last_resort.is_stopped_by_pipelines(totals[0])
        return [], Reason.PIPELINES_FULL if is_full else Reason.LIMITS

    def _polished(self, places: _Places, best: _Best) -> _Best:
        """Each round takes the places that the last one improved, while there is work left."""
        network = self._network
        solves_left = int(_POLISHING_WORK / max(len(self._links), 1))
        is_due = best.unit_loss > 0
        for _ in range(_POLISHING_ROUNDS):
            nearest_first = np.argsort(best.unit_loss)
            due = nearest_first[is_due[nearest_first]][:solves_left]
            if not len(due):
                break
            solves_left -= len(due)
            polisher = Polisher(network, self._programme)
            totals_after = network.totals + (best.changes[due] @ network.totals_of_links).toarray()
            further = []
            for place, totals in zip(due, totals_after, strict=True):
                is_own = places.place == place
                further += polisher.polished(
                    totals, places.totals[is_own], best.unit_loss[place] * places.units[is_own]
                )
            before = best.unit_loss
            best = self._with(places, best, further)
            is_due = (best.unit_loss > 0) & (best.unit_loss < before) & ~np.isclose(best.unit_loss, before)
        return best

    def _rerouted(self, best: _Best) -> list[sparse.csr_array]:
        """The nearest misses among the changes that shut a pipeline, each with its pipelines straightened."""
        network = self._network
        piped = network.flows.piped + best.changes[:, network.pipe_links].toarray()
        shuts_a_pipe = ((network.flows.piped > 0) & (piped < network.rounding_kg_per_day)).any(axis=1)
        nearest_first = np.argsort(best.unit_loss)
        due = nearest_first[shuts_a_pipe[nearest_first]][:_MOST_REROUTINGS]
        return [best.changes[[place]] + rerouting(network, piped[place]) for place in due]

    def _with(self, places: _Places, best: _Best, further: list[sparse.csr_array]) -> _Best:
        """The best of these further changes too. They may move any link, so any gain that a trial found is in them."""
        if not further:
            return best
        changes = Changes(self._network, sparse.vstack(further, format="csr"))
        return best.or_better(self._best(places, changes, self._gain_anyway.max(initial=0)))

    def _best(self, places: _Places, changes: Changes, gain_anyway: Floats | float) -> _Best:
        """The best of these changes for each place that is left out, whichever place it was made for."""
        network = self._network
        is_left_out = _is_left_out(network, places)
        row_of_total = np.zeros(len(network.totals), np.intp)
        row_of_total[places.totals] = np.arange(len(places.totals))
        noise = NEGLIGIBLE_SHARE * np.minimum(network.most[changes.total], network.arrays.largest_plant)
        entries = np.flatnonzero(changes.moves(places.totals) & (changes.added > noise))
        entries = entries[changes.is_feasible[changes.change[entries]]]
        entries = entries[is_left_out[places.place[row_of_total[changes.total[entries]]]]]
        rows = row_of_total[changes.total[entries]]

        shape = (len(is_left_out), len(changes.loss))
        units = changes.added[entries] * places.units[rows]
        taken = sparse.coo_array((units, (places.place[rows], changes.change[entries])), shape)
        taken.sum_duplicates()
        unit_loss = (changes.loss + gain_anyway)[taken.col] / taken.data
        order = np.argsort(unit_loss, kind="stable")
        found, first = np.unique(taken.row[order], return_index=True)
        least = np.full(len(is_left_out), np.nan)
        least[found] = unit_loss[order[first]]
        picks = sparse.csr_array((np.ones(len(found)), (found, taken.col[order[first]])), shape)
        return _Best(least, picks @ changes.on_links)
