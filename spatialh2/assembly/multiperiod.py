"""One case for each period, put together as a horizon: which charges last, for how long, and on what."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from spatialh2.assembly.case import Case
from spatialh2.assembly.cost_ledger import Account
from spatialh2.common.array_types import Floats, Ints
from spatialh2.common.constants import BIOMASS, PIPELINE
from spatialh2.economics.charges import Charge
from spatialh2.economics.finance import annuity_factor, discount_factor
from spatialh2.network.arrays import Arrays
from spatialh2.network.curves import CurveTable
from spatialh2.network.multiperiod.horizon import Horizon


class Group(NamedTuple):
    """The assets of one account."""

    account: Account
    rows: Ints
    places: list[str]


@dataclass(frozen=True, eq=False)
class Periods:
    """The cases must share their places, modes, losses and discount rate."""

    cases: Sequence[Case]
    years: Ints

    @cached_property
    def starts(self) -> Ints:
        return self.years.cumsum() - self.years

    @cached_property
    def groups(self) -> list[Group]:
        problem = self.cases[0].problem
        sites, centres = [site.id for site in problem.sites], [centre.id for centre in problem.demand]
        named: list[tuple[Account, list[str]]] = [(("plant", ""), sites)]
        named += [(("terminal", mode), sites) for mode in problem.modes]
        named += [(("local", mode), centres) for mode in problem.modes]
        named += [(("pipe", PIPELINE), [pipe.end for pipe in problem.pipelines])] * (PIPELINE in problem.modes)
        ends = np.cumsum([len(places) for _, places in named])
        return [
            Group(account, np.arange(end - len(places), end), places)
            for (account, places), end in zip(named, ends, strict=True)
        ]

    @cached_property
    def horizon(self) -> Horizon:
        count, rate = len(self.cases), self.cases[0]._ledger.discount_rate
        # What stands at the start of a period is kept to its end.
        age = self.starts[None, :, None] - self.starts[:, None, None]
        return Horizon(
            periods=tuple(map(self._running, range(count))),
            weights=discount_factor(rate, self.starts) * [annuity_factor(rate, years) for years in self.years],
            charges=tuple(self._per_capacity(self._curves(period, lasting=True), period) for period in range(count)),
            load=self._load,
            stands=(age >= 0) & (age < self.life_years[:, None, :]),
            existing=np.zeros(self._load.shape),
            most_added=self._most_added(),
        )

    @cached_property
    def life_years(self) -> Floats:
        """Vintages x assets. An asset lasts as long as its longest-lived part, and the others are renewed."""
        lives = np.ones((len(self.cases), sum(len(group.rows) for group in self.groups)))
        for period in range(len(self.cases)):
            for rows, charge in self._lasting(period):
                lives[period, rows] = np.maximum(lives[period, rows], charge.life_years * charge.places)
        return lives

    def capital(self, added: Floats) -> Floats:
        """Vintages x assets."""
        capital, as_flow = np.zeros(added.shape), self.as_flow(added)
        for period in range(len(self.cases)):
            for rows, charge in self._lasting(period):
                size = as_flow[period, rows]
                capital[period, rows] += np.where(size > 0, charge.capital * size**charge.exponent, 0)
        return capital

    def city_pipe_km(self, added: Floats) -> Floats:
        """Vintages x assets, and NaN for other assets."""
        km = np.full(added.shape, np.nan)
        for period in range(len(self.cases)):
            for rows, charge in self._lasting(period):
                if charge.stage == "local_delivery":
                    km[period, rows] = (added[period, rows] * self._true_load.max(axis=0)[rows]) ** charge.exponent
        return km

    def as_flow(self, sizes: Floats) -> Floats:
        """Periods x assets: the kg a day that these sizes can carry in each period."""
        return sizes / np.where(self._load > 0, self._load, 1)

    def _lasting(self, period: int) -> Iterator[tuple[Ints, Charge]]:
        for account, rows, _ in self.groups:
            yield from ((rows, charge) for charge in self.cases[period]._ledger.charges[account] if charge.lasting)

    def _curves(self, period: int, *, lasting: bool) -> CurveTable:
        part = self.cases[period]._ledger.only(lasting=lasting)
        return CurveTable.of([curve for account, rows, _ in self.groups for curve in part.curves(account, len(rows))])

    def _running(self, period: int) -> Arrays:
        arrays = self.cases[period].problem.arrays
        curves = self._curves(period, lasting=False)[np.arange(len(arrays.curve_max))]
        return replace(arrays, curves=curves, pipe_cost=0 * arrays.pipe_cost).within_reach()

    def _per_capacity(self, per_flow: CurveTable, period: int) -> CurveTable:
        load = np.where(self._load[period] > 0, self._load[period], 1)[:, None]
        return CurveTable(per_flow.factors / load**per_flow.exponents, per_flow.exponents)

    @cached_property
    def _true_load(self) -> Floats:
        load = np.zeros(self.life_years.shape)
        for period in range(len(self.cases)):
            for rows, charge in self._lasting(period):
                load[period, rows] = np.where(charge.places, charge.load, load[period, rows])
        return load

    @cached_property
    def _load(self) -> Floats:
        """Scaled to one at most, so that sizes are near to kg a day."""
        return self._true_load / np.where(self._true_load.any(axis=0), self._true_load.max(axis=0), 1)

    def _most_added(self) -> Floats:
        """A plant is limited only if the scenario says so. Otherwise old and new may stand side by side."""
        most = np.full(self._load.shape, np.inf)
        for period, case in enumerate(self.cases):
            assert case.scenario
            arrays, limited = case.problem.arrays, case.scenario.sites.max_kg_per_day is not None
            for number, site in enumerate(case.problem.sites):
                if limited or site.energy_source != BIOMASS or not site.max_kg_per_day:
                    most[period, number] = site.max_kg_per_day * self._load[period, number]
            most[period, arrays.terminal_curves[:, arrays.site_max == 0]] = 0
        return most
