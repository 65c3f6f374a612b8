"""Changes that would bring in an unserved centre or an unused supply point at one site, ranked by a rough cost.

A proposal joins three things: sales on new routes, feed from the unused point, and the response of the rest of the
design to the difference. Its cost here only decides whether it is worth an exact look.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from spatialh2.common.array_types import Bools, Floats, Ints
from spatialh2.network.flows import TOLERANCE
from spatialh2.network.margins.changes import Network
from spatialh2.network.margins.outlets import COMPANION_COUNTS, Outlets
from spatialh2.network.margins.responses import Response

# Unused feed is tried with so many sets of new sales of each ranking. Assumed. More find a cheaper change now and
# then, and take longer.
_SALES_FOR_FEED = 3
# Each site is tried with so many of its cheapest offers of unused feed. Assumed, as above.
_OFFERS_FOR_A_SITE = 40


class Offers(NamedTuple):
    """The unused feed: each supply row alone, and all the rows of a point together. Both arrays are offers x rows."""

    point: Ints
    rows: Ints
    kg_per_day: Floats  # zero where an offer has fewer rows than the widest
    tonnes_per_year: Floats  # by offer
    is_near: Bools  # offers x sites: whether it must be tried there


@dataclass(frozen=True, eq=False)
class Proposals:
    """Proposals of one kind at one site.

    Attributes
    ----------
    target
        The number of the centre, or that of the supply point after all the centres.
    rough_cost
        The loss for each unit that the target sells or buys.
    draw
        What the response must make up.
    routes, sent
        Proposals x slots: the routes, and the kg a day on each.
    feed_links, fed
        Proposals x slots: the feed links, and the kg a day on each.
    """

    kind: int
    target: Ints
    rough_cost: Floats
    draw: Floats
    routes: Ints
    sent: Floats
    feed_links: Ints
    fed: Floats


class _Sales(NamedTuple):
    """Sets of new sales, each by one mode. The first route of a set is the one that it was made for."""

    mode: Ints
    intake: Floats  # of the terminal
    net_cost: Floats  # from the terminal on, less revenue
    routes: Ints  # sets x slots
    sent: Floats  # sets x slots

    def take(self, sets: Ints) -> "_Sales":
        """These sets, in the shape of their numbers."""
        return _Sales(self.mode[sets], self.intake[sets], self.net_cost[sets], self.routes[sets], self.sent[sets])


class Proposer:
    """Makes the proposals that rest on one response."""

    def __init__(
        self, network: Network, outlets: Outlets, response: Response, on_own_curves: Floats, loss: Floats
    ) -> None:
        """By draw: what the response adds to the site's plant and to each of its terminals, and its exact loss."""
        self._network = network
        self._outlets = outlets
        self._routes = outlets.routes
        self._site = response.site
        self._draws = response.draws
        self._terminals = network.arrays.terminal_curves[:, response.site]
        self._made = on_own_curves[:, 0]
        self._intake = on_own_curves[:, 1:].T
        own_cost = network.added_cost(self._site, self._made) + network.added_cost(
            self._terminals[:, None], self._intake
        )
        self._other_loss = loss - own_cost  # modes x draws

    def proposals(self, offers: Offers) -> list[Proposals]:
        """For the centres that the site has routes to, and for these offers of feed."""
        found = []
        sales_for_feed = [self._no_sales()]
        for kind, (sales, loss) in enumerate(self._best_sales()):
            centres = self._routes.centre[sales.routes[:, 0]]
            no_feed = np.zeros((len(centres), 0))
            rough_cost = loss / sales.sent[:, 0]
            no_links = no_feed.astype(np.intp)
            found.append(
                Proposals(kind, centres, rough_cost, sales.intake, sales.routes, sales.sent, no_links, no_feed)
            )
            rankings = [np.argsort(cost)[:_SALES_FOR_FEED] for cost in (loss, loss / sales.intake)]
            sales_for_feed.append(sales.take(np.union1d(*rankings)))
        if len(offers.point):
            found += self._feed_proposals(offers, _Sales(*map(np.concatenate, zip(*sales_for_feed, strict=True))))
        return found

    def _loss(self, mode: Ints, intake: Floats, draw: Floats) -> Floats:
        """The loss up to the terminal's outlet when it takes in so much more. It is inf if that breaks a limit."""
        network = self._network
        mode, intake, draw = np.broadcast_arrays(mode, intake, draw)
        left, share = between(self._draws, draw)
        right = np.minimum(left + 1, len(self._draws) - 1)

        def at_draw(by_mode_and_draw: Floats) -> Floats:
            return by_mode_and_draw[mode, left] * (1 - share) + by_mode_and_draw[mode, right] * share

        added = np.interp(draw, self._draws, self._made) + intake
        loss = at_draw(self._other_loss) + network.added_cost(self._site, added)
        loss += network.added_cost(self._terminals[mode], at_draw(self._intake) + intake)
        made = network.totals[self._site] + added
        is_allowed = (draw >= self._draws[0] * (1 + TOLERANCE)) & (draw <= self._draws[-1] * (1 + TOLERANCE))
        is_allowed &= made <= network.most[self._site] * (1 + TOLERANCE)
        is_allowed &= made >= network.arrays.site_least[self._site] * (1 - TOLERANCE)
        return np.where(is_allowed, loss, np.inf)

    def _no_sales(self) -> _Sales:
        slots = np.zeros((1, COMPANION_COUNTS[-1] + 1))
        return _Sales(np.zeros(1, np.intp), np.zeros(1), np.zeros(1), slots.astype(np.intp), slots)

    def _best_sales(self) -> list[tuple[_Sales, Floats]]:
        """For each route, the best sales to its centre alone and the best with companions, each with their loss."""
        own = self._outlets.own
        if not len(own):
            return []
        routes = self._outlets.queues
        most = self._outlets.most_kg_per_day
        whole_cost = self._outlets.whole_cost
        mode = self._routes.mode[own]
        delivered = self._network.arrays.delivered[mode, None]
        each = np.arange(len(own))[:, None]

        # A concave cost is least where a centre is full or the response has a kink, so only those amounts are tried.
        sold_up_to = most.cumsum(axis=1)
        kinks = np.append(self._draws, self._network.arrays.site_least[self._site])
        amounts = np.hstack([sold_up_to[:, COMPANION_COUNTS], kinks[kinks > 0] * delivered])
        amounts = np.minimum(amounts, sold_up_to[:, -1:])
        last = (sold_up_to[:, None, :] < amounts[:, :, None]).sum(axis=2)
        part = amounts - (sold_up_to - most)[each, last]
        net_cost = (whole_cost.cumsum(axis=1) - whole_cost + self._outlets.pipe_cost)[each, last]
        net_cost += self._outlets.cost(routes[each, last], part)
        intake = amounts / delivered
        loss = self._loss(mode[:, None], intake, intake) + net_cost
        unit_loss = loss / np.minimum(amounts, most[:, :1])

        best_sales = []
        for is_of_kind in (last == 0, last > 0):
            ranked = np.where(is_of_kind, unit_loss, np.inf)
            rows = np.flatnonzero(np.isfinite(ranked).any(axis=1))
            best = (rows, ranked[rows].argmin(axis=1))
            sent = np.clip(amounts[best][:, None] - (sold_up_to - most)[rows], 0, most[rows])
            best_sales.append((_Sales(mode[rows], intake[best], net_cost[best], routes[rows], sent), loss[best]))
        return best_sales

    def _feed_proposals(self, offers: Offers, sales: _Sales) -> list[Proposals]:
        """The best use of each offer: in place of other feed, for sets of sales, and for one sale of its own size."""
        network = self._network
        links = network.feed_links[offers.rows, self._site]
        link_cost = np.where(offers.kg_per_day > 0, network.link_cost[links], 0)
        feed_cost = (link_cost * offers.kg_per_day).sum(axis=1)
        is_tried = offers.is_near[:, self._site].copy()
        is_tried[np.argsort(feed_cost / offers.kg_per_day.sum(axis=1))[:_OFFERS_FOR_A_SITE]] = True
        tried = np.flatnonzero(is_tried & np.isfinite(feed_cost))
        most_made = offers.kg_per_day[tried].sum(axis=1, keepdims=True) * network.arrays.site_yield[self._site]

        gifts = -self._draws[self._draws < 0]
        with_sales = np.arange(1, len(sales.mode))
        intake = sales.intake[with_sales]
        # For each kind: the sets of sales, and offers x sets of the hydrogen that is made from the offer.
        kinds = [
            (np.zeros(len(gifts), np.intp), np.minimum(most_made, gifts)),
            (with_sales, np.minimum(most_made, intake)),
            (with_sales, np.minimum(most_made, intake - self._draws[0])),
        ]
        uses = [(sales.take(sets[None]), made) for sets, made in kinds if made.size]
        if len(self._outlets.own) and len(tried):
            own_sales = self._sales_of_size(most_made)
            uses.append((own_sales, own_sales.intake))

        found = []
        for kind, (sold, made) in enumerate(uses):
            draw = sold.intake - made
            share_bought = made / most_made
            loss = self._loss(sold.mode, sold.intake, draw) + sold.net_cost
            unit_loss = (loss / share_bought + feed_cost[tried, None]) / offers.tonnes_per_year[tried, None]
            best = (np.arange(len(tried)), unit_loss.argmin(axis=1))
            slots = (*made.shape, sold.routes.shape[-1])
            proposals = Proposals(
                kind,
                target=len(network.arrays.demand) + offers.point[tried],
                rough_cost=unit_loss[best],
                draw=draw[best],
                routes=np.broadcast_to(sold.routes, slots)[best],
                sent=np.broadcast_to(sold.sent, slots)[best],
                feed_links=links[tried],
                fed=offers.kg_per_day[tried] * share_bought[best][:, None],
            )
            found.append(proposals)
        return found

    def _sales_of_size(self, intake: Floats) -> _Sales:
        """Offers x routes: one sale of all that the offer makes, on the routes that suit the median offer best."""
        routes = self._outlets.own
        network = self._network
        pipe_cost = self._routes.new_pipe_cost[routes]
        delivered = network.arrays.delivered[self._routes.mode[routes]]
        most = self._routes.most_kg_per_day[routes]
        typical = np.minimum(np.median(intake) * delivered, most)
        terminal_cost = network.added_cost(self._terminals[self._routes.mode[routes]], typical / delivered)
        unit_cost = (self._outlets.cost(routes, typical) + pipe_cost + terminal_cost) / typical
        best = np.argsort(unit_cost)[: 2 * _SALES_FOR_FEED]
        sent = np.minimum(intake * delivered[best], most[best])
        net_cost = self._outlets.cost(routes[best], sent) + pipe_cost[best]
        mode = self._routes.mode[routes[best]]
        return _Sales(mode, sent / delivered[best], net_cost, routes[best, None], sent[..., None])


def between(draws: Floats, draw: Floats) -> tuple[Ints, Floats]:
    """The last of the rising `draws` that is not above each draw, and the share of the way from it to the next."""
    position = np.interp(draw, draws, np.arange(len(draws)))
    left = position.astype(np.intp)
    return left, position - left
