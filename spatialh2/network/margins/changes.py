"""Changes to a design, many at a time: whether each keeps every limit, and what it costs on the exact curves.

A *link* is a feed link, a truck link or a pipeline, numbered in that order. A *change* is a sparse row of what is added
to the flow of each link. A *total* is a sum of link flows that has a cost or a limit.
"""

from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from spatialh2.common.array_types import Bools, Floats, Ints
from spatialh2.network.curves import CurveTable
from spatialh2.network.flows import TOLERANCE, Flows

# A total that is left with under this share of the change's largest entry is zero, and pays no fixed charge.
_ROUNDING_SHARE = 1e-9

Block = tuple[Any, Any, Any]  # rows, columns and values of a matrix, which broadcast together
Limits = dict[int, tuple[float, float]]  # by total: the least and the most, in place of the design's


class Network:
    """One design as flows on links, with the totals that follow from them.

    The totals with a curve come first: plants, terminals and local delivery as in `Arrays.curves`, and then every
    pipeline. They are followed by what each supply row gives, what each centre buys, and each site's balance.
    """

    def __init__(self, flows: Flows) -> None:
        arrays = flows.arrays
        self.flows = flows
        self.arrays = arrays
        self.feed_links, self.truck_links, self.pipe_links = _numbered(flows.feed, flows.trucked, flows.piped)
        place_curves = np.arange(arrays.n_sites + arrays.terminal_curves.size + arrays.local_curves.size)
        _, self.pipe_totals, self.supply_totals, self.centre_totals, self.balance_totals = _numbered(
            place_curves, flows.piped, arrays.supply, arrays.demand, arrays.site_max
        )
        self.n_curves = len(place_curves) + len(flows.piped)
        # A pipeline that is paid for though idle costs nothing more to use.
        fixed_cost = np.where(flows.pipes_built & (flows.piped == 0), 0, arrays.pipe_cost)
        pipe_curves = arrays.curves[arrays.pipe_curves].times(arrays.pipe_has_curve.astype(float))
        self.curves = CurveTable.joined([arrays.curves[place_curves], pipe_curves.plus_fixed(fixed_cost)])

        self.link_flows = np.concatenate([flows.feed.ravel(), flows.trucked.ravel(), flows.piped])
        self.link_cost = np.concatenate(
            [arrays.feed_cost.ravel(), arrays.truck_cost.ravel(), np.zeros_like(fixed_cost)]
        )
        sold = flows.sold.sum(axis=0)
        balanced = np.zeros(arrays.n_sites)
        through_places = flows.through_curves[place_curves]
        self.totals = np.concatenate([through_places, flows.piped, flows.feed.sum(axis=1), sold, balanced])
        self.curve_cost = self.curves.cost(self.totals[: self.n_curves])
        self.revenue = np.zeros(len(self.totals))
        self.revenue[self.centre_totals] = arrays.revenue

        least = np.zeros(len(self.totals))
        least[: arrays.n_sites] = arrays.site_min
        least[self.centre_totals] = arrays.demand_min
        no_limit = np.full(len(place_curves) - arrays.n_sites, np.inf)
        most = np.concatenate([arrays.site_max, no_limit, arrays.pipe_limit, arrays.supply, arrays.demand, balanced])
        # The audit lets a design pass its limits by a rounding error, and a change may leave it so.
        self.least = np.minimum(least, self.totals)
        self.most = np.maximum(most, self.totals)
        self.room = np.where(self.totals < self.most * (1 - TOLERANCE), self.most - self.totals, 0)
        self.rounding_kg_per_day = _ROUNDING_SHARE * min(arrays.largest_plant, arrays.demand.sum())

    @cached_property
    def totals_of_links(self) -> sparse.csr_array:
        """Links x totals: what a kg a day on each link adds to each total."""
        arrays = self.arrays
        entries: list[Block] = [
            (self.feed_links, self.supply_totals[:, None], 1.0),
            (self.feed_links, self.balance_totals, arrays.site_yield),
            (self.pipe_links, self.pipe_totals, 1.0),
        ]

        def leave_site(links: Ints, mode: int, sites: Ints) -> None:
            intake = 1 / arrays.delivered[mode]
            entries.append((links, sites, intake))
            entries.append((links, arrays.terminal_curves[mode, sites], intake))
            entries.append((links, self.balance_totals[sites], -intake))

        def reach_centre(links: Ints, mode: int, centres: Ints, sign: float = 1.0) -> None:
            entries.append((links, arrays.local_curves[mode, centres], sign))
            entries.append((links, self.centre_totals[centres], sign))

        for mode, links in enumerate(self.truck_links):
            if mode == arrays.pipe_mode:
                is_from_site = arrays.pipe_tail < arrays.n_sites
                leave_site(self.pipe_links[is_from_site], mode, arrays.pipe_tail[is_from_site])
                reach_centre(self.pipe_links, mode, arrays.pipe_head)
                reach_centre(self.pipe_links[~is_from_site], mode, arrays.pipe_tail[~is_from_site] - arrays.n_sites, -1)
            else:
                leave_site(links, mode, np.arange(arrays.n_sites)[:, None])
                reach_centre(links, mode, np.arange(len(arrays.demand)))
        return sparse_of(entries, shape=(len(self.link_flows), len(self.totals)))

    @cached_property
    def slopes(self) -> Floats:
        """By curve: its marginal cost at the design's flow, or its linear term if it is idle."""
        flows = self.totals[: self.n_curves]
        return np.where(flows > 0, self.curves.slope(np.where(flows > 0, flows, 1)), self.curves.linear_factor)

    @cached_property
    def sale_room(self) -> Floats:
        """By centre: how much more it could buy from one plant."""
        return np.minimum(self.room[self.centre_totals], self.arrays.largest_plant)

    @cached_property
    def typical_sale_kg_per_day(self) -> float:
        """The median of what the centres with room could still buy."""
        room = self.sale_room
        return float(np.median(room[room > 0])) if room.any() else self.arrays.largest_plant

    def unit_cost(self, slopes: Floats) -> Floats:
        """By total: what a kg a day costs if the curves have these slopes, less any revenue."""
        return np.append(slopes, -self.revenue[self.n_curves :])

    def average_cost(self, added_kg_per_day: Floats) -> Floats:
        """By curve: the cost of each kg a day of this much more flow."""
        return self.added_cost(np.arange(self.n_curves), added_kg_per_day) / added_kg_per_day

    def running(self, sites: Ints) -> Limits:
        """The limits on the output of these plants if they run."""
        least = np.maximum(self.arrays.site_least, self.arrays.site_min)
        return {site: (least[site], self.most[site]) for site in sites.tolist()}

    def shut(self, totals: Ints) -> Limits:
        """The limits that hold these totals at zero. They cannot be met for one that has a minimum."""
        return {total: (self.least[total], 0.0) for total in totals.tolist()}

    def added_cost(self, curves: Any, added_kg_per_day: Floats) -> Floats:
        """What it costs to add so much to the flow of each of these curves. The two broadcast together."""
        rows, added = np.broadcast_arrays(curves, added_kg_per_day)
        flows = self.totals[rows] + added
        flows = np.where(flows > _ROUNDING_SHARE * self.totals[rows], flows, 0)
        return self.curves[rows.ravel()].cost(flows.ravel()).reshape(rows.shape) - self.curve_cost[rows]


class Changes:
    """A batch of changes to one design, with one entry for each total that a change moves.

    Attributes
    ----------
    on_links
        Changes x links.
    change, total, added
        By entry: which change adds how much to which total.
    """

    def __init__(self, network: Network, on_links: sparse.csr_array) -> None:
        self._network = network
        self.on_links = on_links
        self._count = on_links.shape[0]
        on_totals = (on_links @ network.totals_of_links).tocoo()
        self._rounding = np.zeros(self._count)
        np.maximum.at(self._rounding, on_totals.row, _ROUNDING_SHARE * np.abs(on_totals.data))
        is_real = np.abs(on_totals.data) > self._rounding[on_totals.row]
        self.change: Ints = on_totals.row[is_real]
        self.total: Ints = on_totals.col[is_real]
        self.added: Floats = on_totals.data[is_real]
        self.before = network.totals[self.total]
        after = self.before + self.added
        self.after = np.where(np.abs(after) > self._rounding[self.change], after, 0)

    @cached_property
    def loss(self) -> Floats:
        """By change: the profit a year that it gives up, whether or not it keeps the limits."""
        network = self._network
        by_entry = -network.revenue[self.total] * self.added
        has_curve = self.total < network.n_curves
        curves = self.total[has_curve]
        by_entry[has_curve] = network.curves[curves].cost(self.after[has_curve]) - network.curve_cost[curves]
        return self.on_links @ network.link_cost + self._sum(by_entry)

    @cached_property
    def is_feasible(self) -> Bools:
        """By change: whether the design keeps every balance and limit after it."""
        network = self._network
        is_over = self.after > network.most[self.total] * (1 + TOLERANCE)
        is_under = self.after < network.least[self.total] * (1 - TOLERANCE)
        return ~self.any(is_over | is_under) & self._keeps_rules_of_sites()

    def any(self, is_so: Bools) -> Bools:
        """By change: whether this holds for any of its entries."""
        return self._sum(is_so) > 0

    def moves(self, totals: Ints) -> Bools:
        """By entry: whether it is for one of these totals."""
        return np.isin(self.total, totals, kind="table")

    def _sum(self, by_entry: Floats | Bools) -> Floats:
        return np.bincount(self.change, weights=by_entry, minlength=self._count).astype(float)

    def _keeps_rules_of_sites(self) -> Bools:
        """Least sizes and groups."""
        arrays = self._network.arrays
        is_plant = self.total < arrays.n_sites
        change = self.change[is_plant]
        site = self.total[is_plant]
        made = self.after[is_plant]
        is_too_small = (made > 0) & (made < arrays.site_least[site] * (1 - TOLERANCE))

        _, pair = np.unique(change.astype(np.int64) * arrays.n_sites + arrays.site_group[site], return_inverse=True)
        opened = np.sign(made) - np.sign(self.before[is_plant])
        plants_before = np.bincount(arrays.site_group, weights=self._network.flows.made > 0)
        plants = plants_before[arrays.site_group[site]] + np.bincount(pair, weights=opened)[pair]
        breaks_group = (plants > 1) | ((plants == 0) & arrays.group_forced[site])
        return np.bincount(change[is_too_small | breaks_group], minlength=self._count) == 0


def sparse_of(entries: list[Block], shape: tuple[int, int]) -> sparse.csr_array:
    """A matrix from blocks of its entries. Repeats add up."""
    blocks = [np.broadcast_arrays(*entry) for entry in entries]
    rows, columns, values = (np.concatenate([block[part].ravel() for block in blocks]) for part in range(3))
    is_kept = values != 0
    return sparse.csr_array((values[is_kept], (rows[is_kept], columns[is_kept])), shape=shape)


def _numbered(*blocks: np.ndarray) -> list[Ints]:
    """Consecutive numbers for the cells of these arrays, in the arrays' shapes."""
    starts = np.cumsum([0, *(block.size for block in blocks)])
    return [start + np.arange(block.size).reshape(block.shape) for start, block in zip(starts, blocks, strict=False)]
