"""A problem without its names: the arrays that the solvers and the audit work on, and the bounds that follow from them.

Working out such bounds before a solve is *presolve* by bound tightening (Savelsbergh, 1994, "Preprocessing and probing
techniques for mixed integer programming problems"). It matters doubly here, because a concave curve is relaxed to its
chords, and the shorter its range, the closer they lie to it.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from spatialh2.common.array_types import Bools, Floats, Ints
from spatialh2.network.curves import CurveTable

# A supply or demand beyond this multiple of all that is worth making stands for "no limit", and is cut down to it.
# Any multiple from one up leaves the optimum as it is. A larger one leaves more problems untouched, and a wider range
# of numbers for the solver to resolve.
_UNLIMITED_MULTIPLE = 100
# A forced plant's minimum may exceed its bound by this share, so that rounding does not refuse a minimum that takes all
# the feed. It must stay well under the audit's tolerance, or a minimum would pass here that no design can meet.
_MINIMUM_TOLERANCE = 1e-9
NO_CURVE = -1  # in place of the row of a pipeline that has no flow cost


@dataclass(frozen=True, eq=False)
class Arrays:
    """One problem. Every flow is in kg of hydrogen a day, and feed counts as the hydrogen that it makes.

    Supply, feed and its cost are all counted at a yield factor of 1. A site makes its feed times its `site_yield`.

    Costs and revenues are per year, for a flow of one kg a day. A missing route costs `inf`. The *nodes* of the pipe
    network are the sites and then the centres.
    """

    supply: Floats  # by supply point: what it could make
    feed_cost: Floats  # supply points x sites
    site_min: Floats  # by site: the least output, which is above zero only for a forced plant
    site_max: Floats  # by site: the most output
    site_least: Floats  # by site: it makes nothing, or at least this
    site_yield: Floats  # by site: its output over its feed
    site_group: Ints  # by site: of those with one number, at most one makes anything. Numbers may be skipped.
    group_forced: Bools  # by site: whether one site of its group must make something
    delivered: Floats  # by mode: the share of a terminal's intake that is left to sell
    pipe_mode: int | None  # which mode is the pipeline, if any
    demand: Floats  # by centre
    demand_min: Floats  # by centre: the least that must be sold
    revenue: Floats  # by centre
    truck_cost: Floats  # modes x sites x centres, all inf for the piped mode
    pipe_tail: Ints  # by pipeline: the node that it leaves, which is a site, or the number of sites plus a centre
    pipe_head: Ints  # by pipeline: the centre that it reaches, counted among the centres alone
    pipe_cost: Floats  # by pipeline, whatever it carries
    pipe_limit: Floats  # by pipeline: the most that it may carry, which is inf for no limit
    pipe_has_curve: Bools  # by pipeline: whether it has a cost that grows with its flow
    curves: CurveTable  # plants, terminals by mode, local delivery by mode, then the pipelines that have one

    @property
    def n_sites(self) -> int:
        """The number of sites. It is also the first centre's node, and the first terminal's row in `curves`."""
        return len(self.site_max)

    @cached_property
    def pipe_head_node(self) -> Ints:
        """By pipeline: the node that it reaches, numbered as in `pipe_tail`."""
        return self.n_sites + self.pipe_head

    @cached_property
    def terminal_curves(self) -> Ints:
        """The row in `curves` of each terminal: modes x sites."""
        n_modes = len(self.delivered)
        return self.n_sites + np.arange(n_modes * self.n_sites).reshape(n_modes, -1)

    @cached_property
    def local_curves(self) -> Ints:
        """The row in `curves` of each centre's local delivery: modes x centres."""
        n_modes = len(self.delivered)
        first_row = self.n_sites + self.terminal_curves.size
        return first_row + np.arange(n_modes * len(self.demand)).reshape(n_modes, -1)

    @cached_property
    def pipe_curves(self) -> Ints:
        """By pipeline: the row in `curves` of its flow cost, or `NO_CURVE`."""
        first_row = self.n_sites + self.terminal_curves.size + self.local_curves.size
        return np.where(self.pipe_has_curve, first_row + self.pipe_has_curve.cumsum() - 1, NO_CURVE)

    @cached_property
    def pipe_linear_cost(self) -> Floats:
        """By pipeline: the part of its flow cost that is simply per kg a day."""
        return np.where(self.pipe_has_curve, self.curves.linear_factor[self.pipe_curves], 0)

    @cached_property
    def is_in_group(self) -> Bools:
        """By site: whether its group binds it, by holding other sites or by being forced."""
        return np.asarray((np.bincount(self.site_group)[self.site_group] > 1) | self.group_forced)

    @cached_property
    def groups(self) -> list[Ints]:
        """The sites of each group that binds."""
        return [np.flatnonzero(self.site_group == group) for group in np.unique(self.site_group[self.is_in_group])]

    @cached_property
    def has_side_constraints(self) -> bool:
        """Whether there is any group, least size, sale that must be made, or pipeline with a capacity."""
        at_sites = self.is_in_group.any() or self.site_least.any()
        return bool(at_sites or self.demand_min.any() or np.isfinite(self.pipe_limit).any())

    @cached_property
    def is_plain(self) -> bool:
        """Whether there is no side constraint, and no pipeline whose cost grows with its flow."""
        return not self.has_side_constraints and not self.pipe_has_curve.any()

    @cached_property
    def most_made_of_supply(self) -> float:
        """What all the supply would make at the best yield."""
        return float(self.supply.sum() * self.site_yield.max())

    @cached_property
    def curve_max(self) -> Floats:
        """The most that need ever flow through each curve."""
        return np.append(self._place_curve_max, self.pipe_max[self.pipe_has_curve])

    @cached_property
    def curve_least(self) -> Floats:
        """By curve: the least flow that it can have, if it has any. A site's only terminal takes all that it makes."""
        least = np.zeros(len(self.curve_max))
        least[: self.n_sites] = np.minimum(self.site_least, self.plant_max)
        terminal_max = self.curve_max[self.terminal_curves]
        has_one_terminal = (terminal_max > 0).sum(axis=0) == 1
        least[self.terminal_curves] = np.minimum(least[: self.n_sites] * has_one_terminal, terminal_max)
        return least

    @cached_property
    def _place_curve_max(self) -> Floats:
        """The most that can flow through the curves of sites and centres in any design."""
        # All that a terminal sends out is sold. So it sends no more than the demand that its trucks reach or, if a
        # pipeline leaves it, than all demand.
        demand_in_reach = np.isfinite(self.truck_cost) @ self.demand
        if self.pipe_mode is not None:
            sites_with_pipes = self.pipe_tail[self.pipe_tail < self.n_sites]
            demand_in_reach[self.pipe_mode, sites_with_pipes] = self.demand.sum()
        intake_max = demand_in_reach / self.delivered[:, None]

        # A plant makes no more than its terminals take, than all demand needs by the mode that loses most, than its own
        # limit, or than the feed that can reach it.
        sellable = np.minimum(intake_max.sum(axis=0), self.demand.sum() / self.delivered.min())
        feed_in_reach = self.supply @ np.isfinite(self.feed_cost) * self.site_yield
        plant_max = np.minimum(np.minimum(self.site_max, sellable), feed_in_reach)
        plant_max[self.site_least > plant_max * (1 + _MINIMUM_TOLERANCE)] = 0

        # A terminal takes in no more than its plant makes.
        terminal_max = np.minimum(plant_max, intake_max)

        # By any one mode, a centre buys no more than its demand, or than is left of all that can be made.
        total_max = min(self.most_made_of_supply, plant_max.sum())
        local_max = np.minimum(self.demand, total_max * self.delivered[:, None])
        return np.concatenate([plant_max, terminal_max.ravel(), local_max.ravel()])

    @cached_property
    def pipe_max(self) -> Floats:
        """The most that each pipeline need ever carry.

        One from a site carries no more than its terminal can send. One from a centre carries no more than all the
        terminals can send, or than all supply or all demand, unless hydrogen goes round a loop. That earns nothing, so
        some best design has no loop. One to a dead end carries no more than the demand there, which matters only if
        its cost grows with its flow.
        """
        if self.pipe_mode is None:
            return np.zeros(0)
        from_site = self._place_curve_max[self.terminal_curves[self.pipe_mode]] * self.delivered[self.pipe_mode]
        from_centre = min(from_site.sum(), self.most_made_of_supply, self.demand.sum())
        from_node = np.append(from_site, np.full(len(self.demand), from_centre))
        is_to_dead_end = self.pipe_has_curve & ~np.isin(self.pipe_head_node, self.pipe_tail)
        to_head = np.where(is_to_dead_end, self.demand[self.pipe_head], np.inf)
        return np.minimum(from_node[self.pipe_tail], np.minimum(self.pipe_limit, to_head))

    @property
    def minimums_in_reach(self) -> bool:
        """Whether each forced plant's minimum is within its bound. If not, there is no design. If so, there may be."""
        return bool((self.site_min <= self.plant_max * (1 + _MINIMUM_TOLERANCE)).all())

    @property
    def largest_plant(self) -> float:
        """The most that any one plant can make."""
        return float(self.plant_max.max())

    @property
    def most_revenue(self) -> float:
        """All that can be both made and sold, at the highest price. No design takes in more."""
        most_sold = min(self.most_made_of_supply, self.demand.sum())
        return float(most_sold * max(self.revenue.max(), 0))

    @cached_property
    def most_revenue_of_one_plant(self) -> float:
        """The largest plant's whole output, sold at the best prices among the centres that any route reaches."""
        is_reached = np.asarray(np.isfinite(self.truck_cost).any(axis=(0, 1)))
        is_reached[self.pipe_head] = True
        output = self.largest_plant
        best_price_first = np.argsort(-self.revenue, kind="stable")
        demand = np.minimum(np.where(is_reached, self.demand, 0), output)[best_price_first]
        demand_at_better_prices = demand.cumsum() - demand
        sold = np.clip(output - demand_at_better_prices, 0, demand)
        return float(sold @ self.revenue[best_price_first])

    @cached_property
    def largest_credit(self) -> float:
        """The most that any one curve or feed link pays out at its greatest flow, by costing less than nothing."""
        most_fed = np.minimum(self.supply[:, None], self.plant_max / self.site_yield)
        on_feed = np.minimum(self.feed_cost, 0) * most_fed
        return abs(float(min(self.curves.cost(self.curve_max).min(), on_feed.min())))

    def with_capped_amounts(self) -> Self:
        """The same problem and optimum, without amounts so vast that a solver could not resolve a share of them."""
        ceiling = _UNLIMITED_MULTIPLE * self._most_worth_making()
        largest_amount = max(self.supply.max(), self.demand.max(), self.largest_plant)
        if ceiling == 0 or largest_amount <= ceiling:
            return self
        return replace(
            self,
            supply=np.minimum(self.supply, ceiling / min(self.site_yield.min(), 1)),
            site_max=np.minimum(self.site_max, ceiling),
            demand=np.minimum(self.demand, ceiling),
        )

    def with_only(self, is_kept: Bools) -> Self:
        """The problem with every other site shut and cut off. The sites keep their numbers."""
        if is_kept.all():
            return self
        return replace(
            self,
            site_max=np.where(is_kept, self.site_max, 0),
            feed_cost=np.where(is_kept, self.feed_cost, np.inf),
            truck_cost=np.where(is_kept[:, None], self.truck_cost, np.inf),
        )

    def simple_profit_bound(self) -> float:
        """A bound on the profit that takes no solver.

        A concave curve's average cost is least at its largest flow. So no kg earns more than if every curve cost that
        average, pipelines cost nothing, and it went by the best site, mode and centre for its supply point. Nor can
        more kg be made than the supply yields, or than demand takes. Leaving out groups, least sizes and the sales that
        must be made only raises the bound.
        """
        flow_max = self.curve_max
        cost_at_max = self.curves.cost(flow_max)
        least_average_cost = np.divide(cost_at_max, flow_max, out=np.zeros_like(flow_max), where=flow_max > 0)

        # The best margin on a kg, followed back up the chain.
        leaving_terminal = self._netback(least_average_cost).max(axis=2)  # modes x sites
        entering_terminal = leaving_terminal * self.delivered[:, None] - least_average_cost[self.terminal_curves]
        entering_plant = entering_terminal.max(axis=0) - least_average_cost[: self.n_sites]
        can_produce = self.plant_max > 0
        by_feed_link = (entering_plant * self.site_yield)[can_produce] - self.feed_cost[:, can_produce]
        by_supply_point = by_feed_link.max(axis=1, initial=0)  # feed that loses money is left in the field

        on_all_supply = by_supply_point @ self.supply
        on_all_demand = by_supply_point.max() * self.demand.sum() / self.delivered.min() / self.site_yield.min()
        return float(min(on_all_supply, on_all_demand))

    @property
    def plant_max(self) -> Floats:
        """By site: the most that its plant can make."""
        return self.curve_max[: self.n_sites]

    def _netback(self, unit_cost_by_curve: Floats) -> Floats:
        """Revenue less local delivery and trucking: modes x sites x centres.

        A route by pipeline is taken to cost nothing, and to collect the credit of every pipeline that has one.
        """
        haulage_cost = self.truck_cost.copy()
        if self.pipe_mode is not None:
            haulage_cost[self.pipe_mode] = np.minimum(self.pipe_linear_cost, 0).sum()
        local_cost = unit_cost_by_curve[self.local_curves]
        return self.revenue - local_cost[:, None, :] - haulage_cost

    def _most_worth_making(self) -> float:
        """An output that some best design does not exceed.

        A curve's marginal cost is at least its linear term, since its other terms never fall. Feed or sales that lose
        money even on the linear terms alone can be taken out of any design with no loss, except to keep a plant at its
        minimum or its least size, or to make the sales that must be made.
        """
        linear_cost = self.curves.linear_factor
        cost_at_site = linear_cost[self.terminal_curves] + linear_cost[: self.n_sites]  # modes x sites
        netback_per_kg_made = self._netback(linear_cost) * self.delivered[:, None, None]
        worth_of_feed = (netback_per_kg_made - cost_at_site[:, :, None]).max(axis=0)  # sites x centres

        demand_before_losses = self.demand / self.delivered.min()
        by_site = [
            _most_traded(
                self.supply * factor, self.feed_cost[:, site] / factor, demand_before_losses, worth_of_feed[site]
            )
            for site, factor in enumerate(self.site_yield)
        ]
        at_all_sites = np.minimum(by_site, self.site_max).sum()
        profitable = min(at_all_sites, self.most_made_of_supply, demand_before_losses.sum())
        obliged = np.maximum(self.site_min, self.site_least).sum() + self.demand_min.sum() / self.delivered.min()
        return float(profitable + obliged)


def _most_traded(supply: Floats, cost: Floats, demand: Floats, worth: Floats) -> float:
    """A limit on the trade between sellers and buyers in which each deal is worth more than it costs.

    Whatever the price, such a deal has either a seller whose cost is under it, or a buyer who would pay over it. So the
    amounts of those sellers and buyers together are a limit, and the price that gives the lowest is taken.

    Parameters
    ----------
    supply, cost
        By seller: the amount offered, and its cost per unit.
    demand, worth
        By buyer: the amount wanted, and its worth per unit.
    """
    cheapest_first = np.argsort(cost)
    keenest_first = np.argsort(-worth)
    prices = np.append(cost[cheapest_first], np.inf)
    supply_under_price = np.append(0, supply[cheapest_first].cumsum())

    n_buyers_over_price = np.searchsorted(-worth[keenest_first], -prices)
    demand_of_first_buyers = np.append(0, demand[keenest_first].cumsum())
    demand_over_price = demand_of_first_buyers[n_buyers_over_price]
    return float((supply_under_price + demand_over_price).min())
