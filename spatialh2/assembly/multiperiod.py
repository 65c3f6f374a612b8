"""One case for each period, put together as a horizon: which charges are sunk, for how long, and on what.

An *asset* is something that can be built: a plant, a terminal, a city's pipes, a fleet's station or a pipeline. A
*vintage* is what is added to it in one period. Its *size* is in a unit that holds in every period, such as a gasifier's
intake of feed.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from spatialh2.assembly.case import Case, workings_of
from spatialh2.assembly.cost_ledger import PIPE_FLOWS, PIPES, PLANTS, Account
from spatialh2.assembly.plants import PlantOffer
from spatialh2.common.array_types import Bools, Floats, Ints
from spatialh2.common.constants import BUSES, PIPELINE, TRUCKS
from spatialh2.economics.charges import CAPTURE_STAGES, Charge
from spatialh2.economics.finance import annuity_factor, discount_factor
from spatialh2.network.arrays import Arrays
from spatialh2.network.curves import Curve, CurveTable
from spatialh2.network.multiperiod.horizon import Horizon
from spatialh2.network.problem import Problem


class AssetGroup(NamedTuple):
    """The assets of one account, one at each of its places. Those of `PIPES` also bear the charges of `PIPE_FLOWS`."""

    account: Account
    rows: Ints  # among all assets

    @property
    def accounts(self) -> tuple[Account, ...]:
        """All the accounts whose charges it bears."""
        return (PIPES, PIPE_FLOWS) if self.account == PIPES else (self.account,)


@dataclass(frozen=True, eq=False)
class Periods:
    """The cases of consecutive periods, which must share their places, offers, modes, losses and discount rate."""

    cases: Sequence[Case]
    years: Ints  # how long each lasts
    may_start: Bools  # periods x sites: whether its plant may first be built then
    may_build: Bools  # periods x sites: whether its plant may be built or added to

    @cached_property
    def starts(self) -> Ints:
        """The years that have passed when each period starts."""
        return self.years.cumsum() - self.years

    @cached_property
    def groups(self) -> list[AssetGroup]:
        """All assets, in the order of the problem's curves: plants, terminals, centres. The pipelines come last."""
        problem = self.cases[0].problem
        arrays = problem.arrays
        groups = [AssetGroup(PLANTS, np.arange(arrays.n_sites))]
        for mode, rows in zip(problem.modes, arrays.terminal_curves, strict=True):
            groups.append(AssetGroup(Account("terminal", mode), rows))
        for mode, rows in zip(problem.modes, arrays.local_curves, strict=True):
            groups.append(AssetGroup(Account("local", mode), rows))
        if PIPELINE in problem.modes:
            has_curve = self._pipe_has_curve
            curve_rows = self._n_curves - has_curve.sum() + has_curve.cumsum() - 1
            groups.append(
                AssetGroup(PIPES, np.where(has_curve, curve_rows, self._n_curves + np.arange(len(has_curve))))
            )
        return groups

    @cached_property
    def horizon(self) -> Horizon:
        """The problem over all periods, as the solver takes it."""
        periods = range(len(self.cases))
        rate = workings_of(self.cases[0]).ledger.discount_rate
        annuities = [annuity_factor(rate, years) for years in self.years]
        # Vintages x periods x assets. What stands at the start of a period is kept to its end.
        age_years = self.starts[None, :, None] - self.starts[:, None, None]
        stands = (age_years >= 0) & (age_years < self.life_years[:, None, :])
        return Horizon(
            periods=tuple(self._operating_problem(period) for period in periods),
            weights=discount_factor(rate, self.starts) * annuities,
            charges=tuple(self._sunk_cost_by_size(period) for period in periods),
            load=self._scaled_size_per_flow,
            stands=stands,
            existing=np.zeros(self._shape),
            most_added=np.array([self._most_added(period) for period in periods]),
            least_added=np.array([self._least_added(period) for period in periods]),
            may_start=self.may_start,
        )

    @cached_property
    def life_years(self) -> Floats:
        """Vintages x assets. An asset lasts as long as its longest-lived part, and the others are renewed."""
        lives = np.ones(self._shape)
        for period, rows, charge in self._main_charges():
            life_of_part = np.where(charge.places, charge.life_years, 0)
            lives[period, rows] = np.maximum(lives[period, rows], life_of_part)
        return lives

    @cached_property
    def standing_ends(self) -> Ints:
        """Vintages x assets: the years that have passed at the end of the last period that an addition stands in."""
        period_ends = self.starts + self.years
        return np.asarray(np.where(self.horizon.stands, period_ends[None, :, None], 0).max(axis=1))

    @cached_property
    def is_fleet(self) -> Bools:
        """By centre: whether it has a station of its own, where a city has pipes."""
        return np.array([centre.kind in (TRUCKS, BUSES) for centre in self.cases[0].problem.demand])

    def plants(self, period: int) -> tuple[PlantOffer, ...]:
        """The offer that each of the problem's sites stands for, on the terms of this period."""
        offers = workings_of(self.cases[period]).offers
        assert offers
        return offers.plants

    def running_problem(self, period: int) -> Problem:
        """The period's problem with the limits on running a plant, which are looser than those on building one."""
        problem = self.cases[period].problem
        running = self.horizon.periods[period]
        limits = zip(problem.sites, running.site_min.tolist(), running.site_least.tolist(), strict=True)
        sites = [
            site.model_copy(update={"min_kg_per_day": forced, "least_kg_per_day": least})
            for site, forced, least in limits
        ]
        return replace(problem, sites=tuple(sites))

    def capital(self, added: Floats) -> Floats:
        """Vintages x assets: the CAPEX of these additions."""
        capital = np.zeros(added.shape)
        added_flow = self.as_flow(added)
        for period, rows, charge in self._sunk_charges():
            flow = added_flow[period, rows]
            capital[period, rows] += np.where(flow > 0, charge.capital * flow**charge.exponent, 0)
        return capital

    def city_pipe_km(self, added: Floats) -> Floats:
        """Vintages x assets: the length of pipe that these additions lay in cities, and NaN for other assets."""
        km = np.full(added.shape, np.nan)
        unscaled = added * self._size_per_flow.max(axis=0)
        for period, rows, charge in self._sunk_charges():
            if charge.stage == "local_delivery":
                km[period, rows] = np.where(charge.places, unscaled[period, rows] ** charge.exponent, km[period, rows])
        return km

    def as_flow(self, sizes: Floats) -> Floats:
        """Periods x assets: the kg a day that these sizes can carry in each period."""
        return sizes / _one_where_zero(self._scaled_size_per_flow)

    @cached_property
    def _pipe_has_curve(self) -> Bools:
        """By pipeline: whether any period has a cost that grows with its flow."""
        return np.any([case.problem.arrays.pipe_has_curve for case in self.cases], axis=0)

    @cached_property
    def _n_curves(self) -> int:
        arrays = self.cases[0].problem.arrays
        return arrays.n_sites + arrays.terminal_curves.size + arrays.local_curves.size + int(self._pipe_has_curve.sum())

    @property
    def _shape(self) -> tuple[int, int]:
        return len(self.cases), self._n_curves + len(self._pipe_has_curve)

    def _sunk_charges(self) -> Iterator[tuple[int, Ints, Charge]]:
        """Every sunk charge, with its period and the rows of its assets."""
        for period, case in enumerate(self.cases):
            sunk = workings_of(case).ledger.only(sunk=True)
            for group in self.groups:
                for account in group.accounts:
                    for charge in sunk.charges[account]:
                        yield period, group.rows, charge

    def _main_charges(self) -> Iterator[tuple[int, Ints, Charge]]:
        """The sunk charges that set an asset's size and life. Capture is sized by its plant, and retires with it."""
        return (entry for entry in self._sunk_charges() if entry[-1].stage not in CAPTURE_STAGES)

    def _curves(self, period: int, *, sunk: bool) -> CurveTable:
        """For each asset, the sunk or the other part of its yearly cost, by flow."""
        ledger = workings_of(self.cases[period]).ledger.only(sunk=sunk)
        curves: list[Curve] = [()] * self._shape[1]
        for group in self.groups:
            for account in group.accounts:
                for row, curve in zip(group.rows.tolist(), ledger.curves(account, len(group.rows)), strict=True):
                    curves[row] += curve
        return CurveTable.of(curves)

    def _operating_problem(self, period: int) -> Arrays:
        """The period's problem with only the costs that stop when the flow does, and the limits on running."""
        arrays = self.cases[period].problem.arrays
        costs = self._curves(period, sunk=False)
        if costs.factors[self._n_curves :].any():
            raise ValueError("A pipeline's fixed charge is not sunk, which the model of several periods cannot hold.")
        running = replace(
            arrays,
            site_max=np.where(self.may_build[: period + 1].any(axis=0), arrays.site_max, 0),
            curves=costs[np.arange(self._n_curves)],
            pipe_has_curve=self._pipe_has_curve,
            pipe_cost=np.zeros_like(arrays.pipe_cost),
        ).with_capped_amounts()

        # A least size binds what is built. Only a supply that has nothing built must keep to it whenever it runs.
        is_built = self._size_per_flow[period, : arrays.n_sites] > 0
        forced_kg_per_day = np.array([plant.sizes.forced_kg_per_day for plant in self.plants(period)])
        least_if_built = np.where(arrays.group_forced, forced_kg_per_day, 0)
        return replace(
            running,
            site_min=np.where(is_built, np.minimum(arrays.site_min, forced_kg_per_day), arrays.site_min),
            site_least=np.where(is_built, np.minimum(arrays.site_least, least_if_built), arrays.site_least),
        )

    def _sunk_cost_by_size(self, period: int) -> CurveTable:
        """For each asset, the yearly cost of this vintage as a curve of its size."""
        by_flow = self._curves(period, sunk=True)
        if (by_flow.factors < 0).any():
            raise ValueError("A sunk charge is negative, so building too much would pay and the bound would not hold.")
        size_per_flow = _one_where_zero(self._scaled_size_per_flow[period])[:, None]
        return CurveTable(by_flow.factors / size_per_flow**by_flow.exponents, by_flow.exponents)

    @cached_property
    def _size_per_flow(self) -> Floats:
        """Periods x assets: the size that a kg a day takes up, or zero if nothing about the asset is sunk."""
        size_per_flow = np.zeros(self._shape)
        for period, rows, charge in self._main_charges():
            size_per_flow[period, rows] = np.where(charge.places, charge.size_per_flow, size_per_flow[period, rows])
        size_per_flow[:, self._legs_with_nothing_to_lay()] = 0
        return size_per_flow

    def _legs_with_nothing_to_lay(self) -> Ints:
        """Among the assets: the pipelines that exist already, or that have no length."""
        case = self.cases[0]
        pipes = workings_of(case).pipes
        if pipes is None:
            return np.zeros(0, np.intp)
        assert case.geography
        km = case.geography.pipes["km"].to_numpy()[pipes.route]
        return self.groups[-1].rows[pipes.is_existing | (km == 0)]

    @cached_property
    def _scaled_size_per_flow(self) -> Floats:
        """Scaled to one at most, so that the solver's sizes are near to kg a day."""
        return self._size_per_flow / _one_where_zero(self._size_per_flow.max(axis=0))

    def _least_added(self, period: int) -> Floats:
        """By asset: the least that an addition may be. Only a plant has such a limit."""
        least = np.zeros(self._shape[1])
        least[self.groups[0].rows] = [plant.sizes.least_kg_per_day for plant in self.plants(period)]
        return least * self._scaled_size_per_flow[period]

    def _most_added(self, period: int) -> Floats:
        """By asset: the limit on an addition. Plants and stations may have one, and so has a closed site's terminal."""
        arrays = self.cases[period].problem.arrays
        most_flow = np.full(self._shape[1], np.inf)
        is_limited = np.array([plant.sizes.is_limited for plant in self.plants(period)])
        most_flow[: arrays.n_sites] = np.where(is_limited, arrays.site_max, np.inf)
        most_flow[arrays.local_curves] = self._largest_single_stations(period)

        most = most_flow * _one_where_zero(self._scaled_size_per_flow[period])
        is_closed = arrays.site_max == 0
        most[np.flatnonzero(is_closed | ~self.may_build[period])] = 0
        most[arrays.terminal_curves[:, is_closed]] = 0
        return most

    def _largest_single_stations(self, period: int) -> Floats:
        """Modes x centres: the most that can be built, in sales, where a fleet's cost is that of one station.

        That cost has economies of scale, which must not be stretched beyond the largest station for a later demand.
        """
        case = self.cases[period]
        market = workings_of(case).market
        assert market
        largest = np.array([market.station_sales_kg_per_day(mode) for mode in case.problem.modes])
        has_one_station = self.is_fleet & (case.problem.arrays.demand <= largest)
        return np.where(has_one_station, largest, np.inf)


def _one_where_zero(divisors: Floats) -> Floats:
    return np.where(divisors > 0, divisors, 1)
