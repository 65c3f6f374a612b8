"""The design that the settings ask for, and the alternatives and price changes that it is compared with."""

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from spatialh2.common.array_types import Floats
from spatialh2.companions.offgrid.model.costs import Prices
from spatialh2.companions.offgrid.model.dispatch import BATTERY, ELECTROLYSER, FUEL_CELL, GASIFIER, TANK, System
from spatialh2.companions.offgrid.model.infeasibility import Diagnosis, diagnose
from spatialh2.companions.offgrid.model.outcomes import Choice, Outcomes
from spatialh2.companions.offgrid.model.search import GridSearch
from spatialh2.companions.offgrid.model.site import NEGLIGIBLE_SHARE, Site
from spatialh2.companions.offgrid.model.swarm import swarm_best
from spatialh2.companions.offgrid.model.year import Year, simulate
from spatialh2.companions.offgrid.settings.sizes import SIZES

Status = Literal["optimal", "swarm", "simulated", "infeasible"]

# The names of the alternatives.
ON_GRID = "Best of the grid"
AT_EQUILIBRIUM = "Equilibrium yield"
NO_BATTERY = "No battery"
NO_HYDROGEN = "No hydrogen"

_UNMET_SHARE_DECIMALS = 12  # so that rounding does not show as unmet load


class PriceChange(NamedTuple):
    """One row of the sensitivity."""

    component: int  # its place in a design
    factor: float  # on its CAPEX


class Kpis(NamedTuple):
    """The money figures of a design. All are None where there is no design."""

    annual_cost: float | None = None
    lcoe_per_kwh: float | None = None  # also None if no load is served
    profit_per_year: float | None = None  # also None unless the goal is profit


@dataclass(frozen=True, eq=False)
class Sizing:
    """All that was found for a site."""

    site: Site
    prices: Prices
    status: Status
    choice: Choice | None  # None if no design of the grid is feasible
    year: Year  # of the choice, or else of the largest design
    feasible: bool
    diagnosis: Diagnosis | None = None  # only where there is no choice
    alternatives: dict[str, Choice | None] = field(default_factory=dict)  # None for one with nothing feasible
    sensitivity: dict[PriceChange, Choice | None] = field(default_factory=dict)

    @property
    def design(self) -> dict[str, float] | None:
        """The chosen sizes by name."""
        return None if self.choice is None else sizes_by_name(self.choice.design)

    @property
    def unmet_share(self) -> float | None:
        """The share of the load that the chosen design leaves unmet."""
        if self.choice is None:
            return None
        return round(self.year.total("unmet_kw") / self.site.load_kwh, _UNMET_SHARE_DECIMALS)

    @property
    def feed_kg_per_year(self) -> float | None:
        """The wet feed that the chosen design takes."""
        return None if self.choice is None else self.year.total("feed_kg")

    @property
    def swarm_gap(self) -> float | None:
        """What the swarm's design loses against the grid's best, as a share of that one's cost."""
        grid_best = self.alternatives.get(ON_GRID)
        if self.choice is None or grid_best is None or grid_best.annual_cost == 0:
            return None
        loss = self.choice.net_cost(self.prices) - grid_best.net_cost(self.prices)
        return float(loss) / grid_best.annual_cost

    @property
    def edge_keys(self) -> list[str]:
        """The ends of ranges that the design touches, beyond which a better one may lie. Zero is no such end."""
        if self.choice is None:
            return []
        keys = []
        for name, size, axis in zip(SIZES, self.choice.design, self.site.axes, strict=True):
            if len(axis) == 1 or size == 0:
                continue
            if size == axis[-1]:
                keys.append(f"sizes.{name}.max")
            elif size == axis[0]:
                keys.append(f"sizes.{name}.min")
        return keys

    @property
    def binding_keys(self) -> list[str]:
        """The settings that leave no design feasible."""
        return [] if self.diagnosis is None else self.diagnosis.binding_keys

    def kpis(self, choice: Choice | None) -> Kpis:
        """The money figures of any choice at this site. The levelised cost is the annual cost over the load served."""
        if choice is None:
            return Kpis()
        serves_load = choice.served_kwh > NEGLIGIBLE_SHARE * self.site.load_kwh
        seeks_profit = self.site.settings.goal == "profit"
        return Kpis(
            annual_cost=choice.annual_cost,
            lcoe_per_kwh=choice.annual_cost / choice.served_kwh if serves_load else None,
            profit_per_year=-float(choice.net_cost(self.prices)) if seeks_profit else None,
        )


def sizes_by_name(design: Floats) -> dict[str, float]:
    """A design as the `[design]` table would give it."""
    return dict(zip(SIZES, design.tolist(), strict=True))


def size_site(site: Site) -> Sizing:
    """Simulate the design that the settings give, or else search for the best."""
    prices = Prices.of(site.settings)
    if site.settings.design is not None:
        return _simulate_given_design(site, prices)
    return _search_for_design(site, prices)


def _search_for_design(site: Site, prices: Prices) -> Sizing:
    # The swarm proves nothing, so the grid is searched whatever the method.
    search = GridSearch(site.system, site.axes, site.most_unmet_kwh)
    grid_best = search.best(prices)
    swarm_choice = swarm_best(site, prices) if site.settings.method == "swarm" else None
    choice = grid_best if swarm_choice is None else swarm_choice
    if choice is None:
        return Sizing(
            site=site,
            prices=prices,
            status="infeasible",
            choice=None,
            year=simulate(site.system, site.largest),
            feasible=False,
            diagnosis=diagnose(site, search.bounds),
        )

    alternatives = {}
    if swarm_choice is not None:
        alternatives[ON_GRID] = grid_best
    if site.settings.compare:
        alternatives |= _size_alternatives(site, prices, choice)
    sensitivity = {}
    if grid_best is not None:
        for change in _price_changes(site):
            sensitivity[change] = search.best(prices.with_capex_scaled(change.component, change.factor))
    return Sizing(
        site=site,
        prices=prices,
        status="optimal" if swarm_choice is None else "swarm",
        choice=choice,
        year=simulate(site.system, choice.design),
        feasible=True,
        alternatives=alternatives,
        sensitivity=sensitivity,
    )


def _simulate_given_design(site: Site, prices: Prices) -> Sizing:
    design = site.largest  # the grid has no other
    year = simulate(site.system, design)
    choice = Choice(
        design=design,
        annual_cost=float(prices.annual_cost(design)),
        served_kwh=site.load_kwh - year.total("unmet_kw"),
        surplus_kwh=year.total("surplus_kw"),
    )
    sensitivity: dict[PriceChange, Choice | None] = {}
    for change in _price_changes(site):
        changed_prices = prices.with_capex_scaled(change.component, change.factor)
        sensitivity[change] = choice._replace(annual_cost=float(changed_prices.annual_cost(design)))
    outcome = Outcomes.of(site.system, design[None])
    return Sizing(
        site=site,
        prices=prices,
        status="simulated",
        choice=choice,
        year=year,
        feasible=bool(outcome.feasible(site.most_unmet_kwh)[0]),
        sensitivity=sensitivity,
    )


def _price_changes(site: Site) -> list[PriceChange]:
    """A lower and a higher price for each component on offer. There are none if the step is zero."""
    lower = 1 - site.settings.sensitivity.step
    higher = 1 + site.settings.sensitivity.step
    if lower == higher:
        return []
    changes = []
    for component, axis in enumerate(site.axes):
        if axis.any():
            changes += [PriceChange(component, lower), PriceChange(component, higher)]
    return changes


def _size_alternatives(site: Site, prices: Prices, choice: Choice) -> dict[str, Choice | None]:
    """The grid's best at the equilibrium yield, and with each kind of storage alone, where those tell something."""

    def grid_best(system: System, without: Collection[int] = ()) -> Choice | None:
        axes = list(site.axes)
        for component in without:
            axes[component] = np.zeros(1)
        return GridSearch(system, tuple(axes), site.most_unmet_kwh).best(prices)

    alternatives = {}
    if choice.design[GASIFIER] > 0 and site.yields_differ:
        alternatives[AT_EQUILIBRIUM] = grid_best(site.system._replace(kg_h2_per_kg=site.equilibrium_kg_h2_per_kg))
    if site.axes[BATTERY].any() and site.axes[FUEL_CELL].any():
        alternatives[NO_BATTERY] = grid_best(site.system, without=[BATTERY])
        alternatives[NO_HYDROGEN] = grid_best(site.system, without=[FUEL_CELL, TANK, ELECTROLYSER, GASIFIER])
    return alternatives
