"""The settings as arrays. Flows are in kt a year, money is in currency units, and the last axis runs over periods."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from spatialh2.common.array_types import Bools, Floats
from spatialh2.companions.plan.settings.document import STAGES, PlanSettings
from spatialh2.companions.plan.settings.tables import Feedstock, Size, Stage
from spatialh2.economics.finance import discount_factor

TONNES_PER_KT = 1e3
KG_PER_KT = 1e6
DUST_KT = 1e-9  # a gram, which the solver cannot tell from nothing


class Unit(NamedTuple):
    """One size of one stage."""

    stage: str
    name: str
    size: Size
    periods: int  # how many it serves
    payment: Floats  # for one built in each period
    salvage: float


@dataclass(frozen=True, eq=False)
class System:
    settings: PlanSettings

    def by_period(self, value: float | tuple[float, ...] | str) -> Floats:
        return np.full(self.settings.periods, math.inf if value == "unlimited" else value, float)

    @cached_property
    def stages(self) -> dict[str, Stage]:
        return {name: getattr(self.settings, name) for name in STAGES}

    def passed(self, stage: str) -> float:
        return self.stages[stage].efficiency * (1 - self.stages[stage].loss)

    def is_open(self, stage: str) -> Bools:
        return np.arange(1, self.settings.periods + 1) >= self.stages[stage].first_period

    @cached_property
    def discount(self) -> Floats:
        ends = self.settings.years_per_period * np.arange(1, self.settings.periods + 1)
        return discount_factor(self.settings.discount_rate, ends)

    @cached_property
    def demand(self) -> Floats:
        given = self.settings.demand
        if given.saturation_kt_per_year is None or given.midpoint_years is None or given.spread_years is None:
            return self.settings.demand_scale * self.by_period(given.kt_per_year or 0)
        middles = self.settings.years_per_period * (np.arange(self.settings.periods) + 0.5)
        share = np.exp(-np.logaddexp(0, (given.midpoint_years - middles) / given.spread_years))
        return self.settings.demand_scale * given.saturation_kt_per_year * share

    # Feedstocks: the residues, then the crops.

    @cached_property
    def feedstocks(self) -> dict[str, Feedstock]:
        return {**self.settings.residues, **self.settings.crops}

    @cached_property
    def is_crop(self) -> Bools:
        return np.array([name in self.settings.crops for name in self.feedstocks])

    @cached_property
    def is_traded(self) -> Bools:
        return np.array([feed.import_price_per_tonne is not None for feed in self.feedstocks.values()])

    @cached_property
    def _kept(self) -> Floats:
        shares = [(1 - feed.conserved_share) * self.by_period(feed.harvest_factor) for feed in self.feedstocks.values()]
        return np.array(shares) * self.by_period(self.settings.biomass.harvest_factor)

    @cached_property
    def usable(self) -> Floats:
        """The most of each feedstock. For a crop, that is with all the land to itself."""
        residues = [residue.kt_per_year for residue in self.settings.residues.values()]
        crops = [crop.tonnes_per_km2 / TONNES_PER_KT * self.settings.land.km2 for crop in self.settings.crops.values()]
        usable = np.array([*residues, *crops])[:, None] * self._kept
        return np.where(usable > DUST_KT, usable, 0)

    @cached_property
    def km2_per_kt(self) -> Floats:
        """The land behind each kt a year. It is 0 for residues, and for a harvest that fails."""
        grown = self.is_crop[:, None] & (self.usable > 0)
        return np.divide(self.settings.land.km2, self.usable, out=np.zeros_like(self.usable), where=grown)

    @cached_property
    def hydrogen_yield(self) -> Floats:
        """Hydrogen out of the converter, for each unit of stored feedstock."""
        target, drying = self.settings.biomass.target_moisture, self.settings.biomass.drying_kwh_per_kg_water
        net = [
            feed.kwh_per_kg - drying * max(0, feed.moisture - target) / (1 - target)
            for feed in self.feedstocks.values()
        ]
        return self.passed("conversion") * np.array(net) / self.settings.hydrogen.kwh_per_kg

    def _feed_prices(self, key: str) -> Floats:
        prices = [(getattr(feed, key) or 0) * self.by_period(feed.price_factor) for feed in self.feedstocks.values()]
        return TONNES_PER_KT * np.array(prices) * self.by_period(self.settings.biomass.price_factor)

    # Prices, each for one kt.

    @cached_property
    def feed_price(self) -> Floats:
        return self._feed_prices("price_per_tonne")

    @cached_property
    def feed_import_price(self) -> Floats:
        return self._feed_prices("import_price_per_tonne")

    def _hydrogen_price(self, per_kg: float) -> Floats:
        return KG_PER_KT * per_kg * self.by_period(self.settings.hydrogen.price_factor)

    @cached_property
    def price(self) -> Floats:
        return self._hydrogen_price(self.settings.hydrogen.price_per_kg)

    @cached_property
    def export_price(self) -> Floats:
        own = self.settings.hydrogen.export_price_per_kg
        return self.price if own is None else self._hydrogen_price(own)

    @cached_property
    def import_price(self) -> Floats:
        return self._hydrogen_price(self.settings.hydrogen.import_price_per_kg or 0)

    # Limits, which may be infinite.

    @cached_property
    def feed_import_limit(self) -> Floats:
        return self.by_period(self.settings.biomass.import_limit_kt_per_year if self.is_traded.any() else 0)

    @cached_property
    def import_limit(self) -> Floats:
        """A period that imports has no exports, so it needs no more than its demand."""
        return np.minimum(self.by_period(self.settings.hydrogen.import_limit_kt_per_year), self.demand)

    @cached_property
    def export_limit(self) -> Floats:
        return self.by_period(self.settings.hydrogen.export_limit_kt_per_year)

    @cached_property
    def units(self) -> list[Unit]:
        return [self._unit(stage, *named) for stage, table in self.stages.items() for named in table.sizes.items()]

    def _unit(self, stage: str, name: str, size: Size) -> Unit:
        """A unit serves the whole periods of its life, and is paid for by the share of its life that the plan uses."""
        settings = self.settings
        periods = max(1, math.floor(size.life_years / settings.years_per_period + 1e-9))
        per_period = size.capital * settings.years_per_period / size.life_years
        used = np.minimum(periods, np.arange(settings.periods, 0, -1))
        payment = settings.capital_multiplier * per_period * used
        return Unit(stage, name, size, periods, payment, settings.salvage_share * per_period * periods)
