"""The changes to a design that are worth costing exactly: the best few proposals for each centre and supply point."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from spatialh2.common.array_types import Bools, Floats, Ints
from spatialh2.network.margins.changes import Block, Changes, Network, sparse_of
from spatialh2.network.margins.layouts import Layouts
from spatialh2.network.margins.outlets import Outlets
from spatialh2.network.margins.proposals import Offers, Proposals, Proposer, between
from spatialh2.network.margins.responses import Response, response_of
from spatialh2.network.margins.routes import Routes, among_least, routes_to_try

# So many proposals of each kind are costed exactly for each place. Assumed. More make up for a rough cost that
# misleads, and take longer.
_SHORTLIST = 3
# Each offer of feed is tried at so many of its nearest plants, and of its nearest sites. Assumed, as above.
_SITES_FOR_AN_OFFER = 3


class Trials(NamedTuple):
    """Changes to a design. Some may break a limit.

    Attributes
    ----------
    gain_anyway
        By change: what its response gains with no draw at all. A design within a gap of the best leaves such gains,
        and they are no merit of the place that is brought in.
    """

    on_links: sparse.csr_array
    gain_anyway: Floats

    @classmethod
    def none(cls, n_links: int) -> "Trials":
        """No changes."""
        return cls(sparse.csr_array((0, n_links)), np.zeros(0))


def trials_for(network: Network, unused_point: Ints, tonnes_per_kg: Floats) -> Trials:
    """Changes that sell at centres with room or buy unused feed.

    Parameters
    ----------
    unused_point
        By supply row: its supply point, or below zero unless that is an unused one.
    tonnes_per_kg
        By supply row: the tonnes a year that make a kg a day.
    """
    routes = routes_to_try(network)
    offers = _offers(network, routes.is_site_tried | routes.has_stranded_feed, unused_point, tonnes_per_kg)
    responses = _responses(network, routes, offers)
    if not responses:
        return Trials.none(len(network.link_flows))
    first_rows = np.cumsum([0, *(len(response.draws) for response in responses)])
    entries: list[Block] = []
    for first_row, response in zip(first_rows, responses, strict=False):
        draws, links = np.nonzero(response.changes)
        entries.append((first_row + draws, response.links[links], response.changes[draws, links]))
    on_links = sparse_of(entries, shape=(first_rows[-1], len(network.link_flows)))
    changes = Changes(network, on_links)
    on_sites = (on_links @ network.totals_of_links)[:, : network.arrays.local_curves.min()].toarray()

    outlets = {site: Outlets(network, routes, site) for site in {response.site for response in responses}}
    proposals = []
    for first_row, response in zip(first_rows, responses, strict=False):
        rows = slice(first_row, first_row + len(response.draws))
        own_totals = np.append(response.site, network.arrays.terminal_curves[:, response.site])
        no_draw = first_row + int(np.searchsorted(response.draws, 0))
        gain = max(-changes.loss[no_draw], 0) if changes.is_feasible[no_draw] else 0
        proposer = Proposer(
            network, outlets[response.site], response, on_sites[rows, own_totals], changes.loss[rows] + gain
        )
        proposals += [_Placed(each, response.draws, first_row, gain) for each in proposer.proposals(offers)]
    return _joined(proposals, routes, on_links)


class _Placed(NamedTuple):
    """Proposals, with their response's draws, its first row among all responses, and its gain with no draw."""

    proposals: Proposals
    draws: Floats
    first_row: int
    gain: float


def _responses(network: Network, routes: Routes, offers: Offers) -> list[Response]:
    arrays = network.arrays
    largest_offer = offers.kg_per_day.sum(axis=1).max(initial=0)
    most_given = np.minimum(largest_offer * arrays.site_yield, arrays.plant_max)
    intake_by_mode = np.zeros(arrays.terminal_curves.shape)
    np.add.at(intake_by_mode, (routes.mode, routes.site), routes.most_kg_per_day / arrays.delivered[routes.mode])
    most_drawn = np.minimum(intake_by_mode.max(axis=0), arrays.plant_max)
    layouts = Layouts(network, routes.paths, most_drawn).at(routes.is_site_tried, routes.has_stranded_feed)
    responses = [response_of(network, each, most_drawn[each.site], most_given[each.site]) for each in layouts]
    return [response for response in responses if response is not None]


def _offers(network: Network, is_site_tried: Bools, unused_point: Ints, tonnes_per_kg: Floats) -> Offers:
    arrays = network.arrays
    unused_rows = np.flatnonzero((unused_point >= 0) & (arrays.supply > 0))
    rows_by_offer = [[row] for row in unused_rows]
    points, counts = np.unique(unused_point[unused_rows], return_counts=True)
    rows_by_offer += [list(unused_rows[unused_point[unused_rows] == point]) for point in points[counts > 1]]
    rows = np.zeros((len(rows_by_offer), counts.max(initial=1)), np.intp)
    kg_per_day = np.zeros(rows.shape)
    for offer, own_rows in enumerate(rows_by_offer):
        rows[offer, : len(own_rows)] = own_rows
        kg_per_day[offer, : len(own_rows)] = arrays.supply[own_rows]

    cost = np.where(is_site_tried, arrays.feed_cost[rows[:, 0]], np.inf)
    to_plants = np.where(network.flows.made > 0, cost, np.inf)
    is_near = among_least(cost, _SITES_FOR_AN_OFFER, axis=1) | among_least(to_plants, _SITES_FOR_AN_OFFER, axis=1)
    tonnes = (kg_per_day * tonnes_per_kg[rows]).sum(axis=1)
    return Offers(unused_point[rows[:, 0]], rows, kg_per_day, tonnes, is_near)


def _joined(placed: list[_Placed], routes: Routes, responses: sparse.csr_array) -> Trials:
    """The shortlisted proposals as changes on links."""
    n_links = responses.shape[1]
    if not placed:
        return Trials.none(n_links)
    mixes: list[Block] = []
    sales: list[Block] = []
    feed: list[Block] = []
    gains: list[float] = []
    for (proposals, draws, first_row, gain), is_kept in zip(placed, _shortlist(placed), strict=True):
        if not is_kept.any():
            continue
        trials = len(gains) + np.arange(is_kept.sum())
        gains += [gain] * len(trials)
        left, share = between(draws, proposals.draw[is_kept])
        mixes += [(trials, first_row + left, 1 - share), (trials, first_row + left + 1, share)]
        sales.append((trials[:, None], proposals.routes[is_kept], proposals.sent[is_kept]))
        feed.append((trials[:, None], proposals.feed_links[is_kept], proposals.fed[is_kept]))
    if not gains:
        return Trials.none(n_links)
    on_links = sparse_of(mixes, (len(gains), responses.shape[0])) @ responses
    on_links += sparse_of(sales, (len(gains), len(routes.mode))) @ routes.on_links
    return Trials(on_links + sparse_of(feed, (len(gains), n_links)), np.array(gains))


def _shortlist(placed: list[_Placed]) -> list[Bools]:
    """For each batch of proposals: which are among the cheapest of their kind for their target."""
    batches = [each.proposals for each in placed]
    sizes = [len(batch.target) for batch in batches]
    kind = np.repeat([batch.kind for batch in batches], sizes)
    contest = np.concatenate([batch.target for batch in batches]) * (kind.max(initial=0) + 1) + kind
    rough_cost = np.concatenate([batch.rough_cost for batch in batches])
    order = np.lexsort((rough_cost, contest))
    rank = np.empty(len(order), np.intp)
    rank[order] = np.arange(len(order)) - np.searchsorted(contest[order], contest[order])
    return np.split((rank < _SHORTLIST) & np.isfinite(rough_cost), np.cumsum(sizes)[:-1])
