"""A problem over several periods, as plain arrays, and the same periods laid side by side as one network."""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from spatialh2.common.array_types import Bools, Floats, Ints
from spatialh2.network.arrays import Arrays
from spatialh2.network.curves import CurveTable


@dataclass(frozen=True, eq=False)
class Horizon:
    """An *asset* is what carries a curve's flow or, numbered after the curves, a pipeline.

    Capacity is added to an asset at the start of a period, which is that addition's *vintage*. A pipeline in use
    needs a capacity of one, whatever it carries.
    """

    periods: tuple[Arrays, ...]  # with only the yearly costs that stop when the flow does
    weights: Floats  # by period: the present value of one a year
    charges: tuple[CurveTable, ...]  # by vintage, a row for each asset: the yearly cost of an addition while it stands
    load: Floats  # periods x assets: the capacity that a unit of flow needs; zero where nothing lasting is needed
    stands: Bools  # vintages x periods x assets
    existing: Floats  # periods x assets: capacity that is there already, and paid for
    most_added: Floats  # vintages x assets
    earlier_limit: Floats | float = 0.0  # by asset: the highest such limit before the first period

    @property
    def n_curves(self) -> int:
        return len(self.periods[0].curve_max)

    @cached_property
    def years_paid(self) -> Floats:
        """Vintages x assets: the present value of paying one a year for as long as an addition stands."""
        return np.einsum("uta,t->ua", self.stands, self.weights)

    @cached_property
    def most_standing(self) -> Floats:
        """Periods x assets. Old and new together keep to the limit, but a lower one later pulls nothing down."""
        return np.maximum(np.maximum.accumulate(self.most_added), self.earlier_limit)

    def capacity(self, added: Floats) -> Floats:
        """Periods x assets."""
        return self.existing + np.einsum("uta,ua->ta", self.stands, added)

    def yearly_cost(self, added: Floats) -> Floats:
        """Vintages x assets."""
        return np.array([curves.cost(sizes) for curves, sizes in zip(self.charges, added, strict=True)])

    def steady(self, period: int) -> Arrays:
        """The period as a problem of its own, in which all is built new and to fit."""
        running, lasting, curves = self.periods[period], self.charges[period], slice(self.n_curves)
        factors = lasting.factors * self.load[period, :, None] ** lasting.exponents * (self.load[period, :, None] > 0)
        both = CurveTable(
            np.hstack([running.curves.factors, factors[curves]]),
            np.hstack([running.curves.exponents, lasting.exponents[curves]]),
        )
        plants = slice(running.n_sites)
        site_max = np.minimum(running.site_max, self.most_added[period, plants] / self.load[period, plants])
        return replace(running, site_max=site_max, curves=both, pipe_cost=factors[self.n_curves :].sum(axis=1))

    def alone(self, period: int, added: Floats) -> "Horizon":
        """One year of a period, given what the additions so far leave standing."""
        one = slice(period, period + 1)
        return Horizon(
            self.periods[one],
            np.ones(1),
            self.charges[one],
            self.load[one],
            self.stands[one, one],
            self.capacity(added)[one],
            self.most_added[one],
            self.most_standing[period],
        )

    def assets_with(self, pipes: Ints) -> Ints:
        return np.append(np.arange(self.n_curves), self.n_curves + pipes)

    def within(self, sites: Bools, pipes: Ints) -> "Horizon":
        """With the other sites closed and the other pipelines gone."""
        periods = tuple(
            replace(
                each,
                site_max=np.where(sites | (each.site_min > 0), each.site_max, 0),
                pipe_tail=each.pipe_tail[pipes],
                pipe_head=each.pipe_head[pipes],
                pipe_cost=each.pipe_cost[pipes],
            )
            for each in self.periods
        )
        return replace(self.of_assets(self.assets_with(pipes)), periods=periods)

    def of_assets(self, assets: Ints) -> "Horizon":
        """The periods stay as they are."""
        by_asset = {name: getattr(self, name)[..., assets] for name in ("load", "stands", "existing", "most_added")}
        by_asset["earlier_limit"] = np.broadcast_to(self.earlier_limit, self.load.shape[1])[assets]
        return replace(self, charges=tuple(curves[assets] for curves in self.charges), **by_asset)


@dataclass(frozen=True, eq=False)
class Stacked(Arrays):
    """The periods as islands of one network, with their money in present values. Additions are not in `curves`."""

    horizon: Horizon

    @classmethod
    def of(cls, horizon: Horizon) -> "Stacked":
        periods, weights, first = horizon.periods, horizon.weights, horizon.periods[0]
        count, n_sites, n_centres = len(periods), first.n_sites, len(first.demand)
        piped_on = first.pipe_tail >= n_sites

        def joined(name: str) -> Floats:
            return np.concatenate([getattr(each, name) for each in periods])

        def priced(name: str) -> list[Floats]:
            return [weight * getattr(each, name) for each, weight in zip(periods, weights, strict=True)]

        curves = CurveTable.joined([each.curves.times(weight) for each, weight in zip(periods, weights, strict=True)])
        tails = [
            first.pipe_tail + np.where(piped_on, (count - 1) * n_sites + t * n_centres, t * n_sites)
            for t in range(count)
        ]
        arrays = Arrays(
            **{name: joined(name) for name in ("supply", "site_min", "site_max", "demand")},
            feed_cost=on_diagonal(priced("feed_cost"), np.inf),
            delivered=first.delivered,
            pipe_mode=first.pipe_mode,
            revenue=np.concatenate(priced("revenue")),
            truck_cost=on_diagonal(priced("truck_cost"), np.inf),
            pipe_tail=np.concatenate(tails),
            pipe_head=np.concatenate([first.pipe_head + t * n_centres for t in range(count)]),
            pipe_cost=np.zeros(count * len(first.pipe_cost)),
            curves=curves[np.argsort(_curve_rows(first, count), axis=None)],
        )
        return cls(**{field.name: getattr(arrays, field.name) for field in fields(arrays)}, horizon=horizon)

    @cached_property
    def curve_rows(self) -> Ints:
        """Periods x one period's curves: the row of each in `curves`."""
        return _curve_rows(self.horizon.periods[0], len(self.horizon.periods))

    @cached_property
    def curve_max(self) -> Floats:
        tops = np.concatenate([each.curve_max for each in self.horizon.periods])
        return tops[np.argsort(self.curve_rows, axis=None)]

    @cached_property
    def pipe_max(self) -> Floats:
        return np.concatenate([each.pipe_max for each in self.horizon.periods])


def _curve_rows(one: Arrays, count: int) -> Ints:
    modes = len(one.delivered)
    sizes = [one.n_sites] * (1 + modes) + [len(one.demand)] * modes
    groups = np.split(np.arange(count * sum(sizes)), count * np.cumsum(sizes)[:-1])
    return np.hstack([group.reshape(count, -1) for group in groups])


def on_diagonal(blocks: list[Floats], elsewhere: float) -> Floats:
    """Block-diagonal in the last two axes."""
    corners = np.cumsum([(0, 0), *(block.shape[-2:] for block in blocks)], axis=0)
    whole = np.full((*blocks[0].shape[:-2], *corners[-1]), elsewhere)
    for block, (top, left), (bottom, right) in zip(blocks, corners, corners[1:], strict=False):
        whole[..., top:bottom, left:right] = block
    return whole
