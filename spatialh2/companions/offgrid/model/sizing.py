"""The design that the settings ask for, and the questions that follow from it."""

from dataclasses import dataclass, field
from itertools import product
from typing import Literal

import numpy as np
import pandas as pd

from spatialh2.companions.offgrid.model.binding import Binding, what_binds
from spatialh2.companions.offgrid.model.costs import COMPONENTS, SIZES, Prices
from spatialh2.companions.offgrid.model.dispatch import BATTERY, ELECTROLYSER, FUEL_CELL, GASIFIER, TANK, System
from spatialh2.companions.offgrid.model.search import Choice, GridSearch, Outcomes
from spatialh2.companions.offgrid.model.site import Site
from spatialh2.companions.offgrid.model.swarm import swarm_best
from spatialh2.companions.offgrid.model.year import Year, simulate

Status = Literal["optimal", "swarm", "simulated", "infeasible"]
ON_GRID, AT_EQUILIBRIUM, NO_BATTERY, NO_HYDROGEN = "Best of the grid", "Equilibrium yield", "No battery", "No hydrogen"
_FIGURES = ["annual_cost", "lcoe_per_kwh", "profit_per_year", *SIZES]


@dataclass(frozen=True, eq=False)
class Sizing:
    site: Site
    prices: Prices
    status: Status
    choice: Choice | None
    year: Year  # of the largest design, if none is feasible
    feasible: bool
    simulated: int = 0  # designs of the grid
    binding: Binding = field(default_factory=lambda: Binding([], []))
    others: dict[str, Choice | None] = field(default_factory=dict)
    repriced: dict[tuple[int, float], Choice | None] = field(default_factory=dict)  # by component and price factor

    @property
    def swarm_gap(self) -> float | None:
        """What the swarm's design loses against the grid's best, as a share of that one's cost."""
        exact = self.others.get(ON_GRID)
        if not (self.choice and exact and exact.annual_cost):
            return None
        return float(self.choice.net_cost(self.prices) - exact.net_cost(self.prices)) / exact.annual_cost

    @property
    def edges(self) -> list[str]:
        """The sizes at an end of their range, beyond which something better may lie. Zero is no such end."""
        if not self.choice:
            return []
        return [
            f"sizes.{name}.{'max' if size == axis[-1] else 'min'}"
            for name, size, axis in zip(SIZES, self.choice.design, self.site.axes, strict=True)
            if len(axis) > 1 and size > 0 and size in (axis[0], axis[-1])
        ]

    def figures(self, choice: Choice | None) -> dict[str, float | None]:
        if choice is None:
            return dict.fromkeys(_FIGURES)
        lcoe = choice.annual_cost / choice.served_kwh if choice.served_kwh > 1e-9 * self.site.load_kwh else None
        profit = -float(choice.net_cost(self.prices)) if self.site.settings.goal == "profit" else None
        return dict(zip(_FIGURES, [choice.annual_cost, lcoe, profit, *choice.design.tolist()], strict=True))

    def costs(self) -> pd.DataFrame:
        prices, sizes = self.prices, self.choice.design if self.choice else np.zeros(0)
        rows = [
            (COMPONENTS[at], prices.capital[at] * size, prices.repayment(at, size), prices.upkeep(at, size))
            for at, size in enumerate(sizes)
            if size
        ]
        table = pd.DataFrame(rows, columns=["component", "capital", "repayment_per_year", "upkeep_per_year"])
        return table.assign(annual_cost=table["repayment_per_year"] + table["upkeep_per_year"])

    def alternatives(self) -> pd.DataFrame:
        rows = [
            {"case": case, "feasible": bool(choice), **self.figures(choice)} for case, choice in self.others.items()
        ]
        return pd.DataFrame(rows, columns=["case", "feasible", *_FIGURES]).astype(dict.fromkeys(_FIGURES, float))

    def sensitivity(self) -> pd.DataFrame:
        rows = [
            {"component": COMPONENTS[at], "price_factor": factor, **self.figures(choice)}
            for (at, factor), choice in self.repriced.items()
        ]
        return pd.DataFrame(rows, columns=["component", "price_factor", *_FIGURES]).astype(
            dict.fromkeys(_FIGURES, float)
        )


def sized(site: Site) -> Sizing:
    prices = Prices.of(site.settings)
    if site.settings.design:
        return _simulated(site, prices)
    search = GridSearch(site.system, site.axes, site.most_unmet_kwh)
    exact, simulated = search.best(prices), search.simulated
    found = swarm_best(site, prices) if site.settings.method == "swarm" else None
    if not (choice := found or exact):
        year = simulate(site.system, site.largest)
        return Sizing(site, prices, "infeasible", None, year, False, simulated, what_binds(site, search.bounds))
    others = ({ON_GRID: exact} if found else {}) | (
        _alternatives(site, prices, choice) if site.settings.compare else {}
    )
    repriced = {change: search.best(prices.scaled(*change)) for change in _price_changes(site)} if exact else {}
    year = simulate(site.system, choice.design)
    return Sizing(
        site, prices, "swarm" if found else "optimal", choice, year, True, simulated, others=others, repriced=repriced
    )


def _simulated(site: Site, prices: Prices) -> Sizing:
    year = simulate(site.system, design := site.largest)
    served, surplus = site.load_kwh - year.total("unmet_kw"), year.total("surplus_kw")

    def at(prices: Prices) -> Choice:
        return Choice(design, float(prices.annual_cost(design)), served, surplus)

    feasible = bool(Outcomes.of(site.system, design[None]).feasible(site.most_unmet_kwh)[0])
    repriced = {change: at(prices.scaled(*change)) for change in _price_changes(site)}
    return Sizing(site, prices, "simulated", at(prices), year, feasible, repriced=dict(repriced))


def _price_changes(site: Site) -> list[tuple[int, float]]:
    lower, higher = 1 - site.settings.sensitivity.step, 1 + site.settings.sensitivity.step
    offered = [at for at, axis in enumerate(site.axes) if axis.any()]
    return list(product(offered, (lower, higher))) if lower < higher else []


def _alternatives(site: Site, prices: Prices, choice: Choice) -> dict[str, Choice | None]:
    def best(system: System, *without: int) -> Choice | None:
        axes = tuple(np.zeros(1) if at in without else axis for at, axis in enumerate(site.axes))
        return GridSearch(system, axes, site.most_unmet_kwh).best(prices)

    others = {}
    if choice.design[GASIFIER] and site.yields_differ:
        others[AT_EQUILIBRIUM] = best(site.system._replace(kg_h2_per_kg=float(site.gas.kg_h2_per_kg)))
    if site.axes[BATTERY].any() and site.axes[FUEL_CELL].any():
        others[NO_BATTERY] = best(site.system, BATTERY)
        others[NO_HYDROGEN] = best(site.system, FUEL_CELL, TANK, ELECTROLYSER, GASIFIER)
    return others
