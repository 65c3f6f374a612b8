"""What follows from a plan's decisions, by plain arithmetic that shares no expression with the model."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from spatialh2.common.array_types import Floats, Ints
from spatialh2.companions.plan.inputs.system import KG_PER_KT, TONNES_PER_KT, System


@dataclass(frozen=True, eq=False)
class Accounts:
    system: System
    built: Ints  # by unit and period
    harvested: Floats  # by feedstock and period
    bought: Floats
    imported: Floats  # hydrogen, by period
    exported: Floats

    @cached_property
    def retired(self) -> Ints:
        lives = [unit.periods for unit in self.system.units]
        return np.array([np.pad(row, (life, 0))[: len(row)] for row, life in zip(self.built, lives, strict=True)])

    @cached_property
    def standing(self) -> Ints:
        return np.cumsum(self.built - self.retired, axis=1)

    def capacity(self, stage: str, *, least: bool = False) -> Floats:
        """What the standing units of a stage can put out, or must."""
        each = [
            (unit.stage == stage) * unit.size.capacity_kt_per_year * (unit.size.min_load if least else 1)
            for unit in self.system.units
        ]
        return np.array(each) @ self.standing

    @cached_property
    def land(self) -> Floats:
        return self.system.km2_per_kt * self.harvested

    def _delivered_from(self, stored: Floats) -> Floats:
        return self.system.passed("hydrogen_storage") * (self.system.hydrogen_yield @ stored)

    @cached_property
    def from_own_biomass(self) -> Floats:
        return self._delivered_from(self.system.passed("biomass_storage") * self.harvested)

    @cached_property
    def from_imported_biomass(self) -> Floats:
        return self._delivered_from(self.bought)

    @cached_property
    def output(self) -> dict[str, Floats]:
        stored = self.system.passed("biomass_storage") * self.harvested + self.bought
        return {
            "biomass_storage": stored.sum(axis=0),
            "conversion": self.system.hydrogen_yield @ stored,
            "hydrogen_storage": self.delivered,
        }

    @cached_property
    def delivered(self) -> Floats:
        return self.from_own_biomass + self.from_imported_biomass + self.imported

    @cached_property
    def income(self) -> dict[str, Floats]:
        system, years = self.system, self.system.settings.years_per_period
        return {
            "home_revenue": years * system.price * system.demand,
            "export_revenue": years * system.export_price * self.exported,
            "salvage": np.array([unit.salvage for unit in system.units]) @ self.retired,
        }

    @cached_property
    def outlay(self) -> dict[str, Floats]:
        system, years, land = self.system, self.system.settings.years_per_period, self.system.settings.land
        per_kt = {name: TONNES_PER_KT * stage.cost_per_tonne for name, stage in system.stages.items()}
        return {
            "biomass_cost": years * (system.feed_price * self.harvested).sum(axis=0),
            "land_cost": years * land.charge_per_year * land.price_per_km2 * self.land.sum(axis=0),
            "biomass_import_cost": years * (system.feed_import_price * self.bought).sum(axis=0),
            "hydrogen_import_cost": years * system.import_price * self.imported,
            "operating_cost": years * np.sum([per_kt[name] * self.output[name] for name in per_kt], axis=0),
            "capital": self.capital.sum(axis=0),
        }

    @cached_property
    def capital(self) -> Floats:
        return np.array([unit.payment for unit in self.system.units]) * self.built

    @cached_property
    def total_income(self) -> Floats:
        return np.sum(list(self.income.values()), axis=0)

    @cached_property
    def total_outlay(self) -> Floats:
        return np.sum(list(self.outlay.values()), axis=0)

    @cached_property
    def tax(self) -> Floats:
        return self.system.settings.tax_rate * (self.total_income - self.total_outlay) + 0.0  # never -0

    @cached_property
    def cash_flow(self) -> Floats:
        return self.total_income - self.total_outlay - self.tax

    @cached_property
    def npv(self) -> float:
        return float(self.system.discount @ self.cash_flow)

    @cached_property
    def rounding(self) -> float:
        """The least sum of money that the solver's arithmetic can tell from none."""
        return 1e-9 * float(self.system.discount @ (self.total_income + np.abs(list(self.outlay.values())).sum(axis=0)))

    @cached_property
    def co2_tonnes_per_year(self) -> Floats:
        # kg a tonne times kt gives tonnes.
        system = self.system
        fields = np.array([feed.kg_co2_per_tonne for feed in system.feedstocks.values()]) @ self.harvested
        abroad = system.settings.hydrogen.import_kg_co2_per_kg * TONNES_PER_KT * self.imported
        return (
            fields + abroad + sum(stage.kg_co2_per_tonne * self.output[name] for name, stage in system.stages.items())
        )

    def indices(self) -> dict[str, float | None]:
        """Totals over the horizon, undiscounted but for the levelised cost. A ratio to nothing is None."""
        system, years = self.system, self.system.settings.years_per_period
        flows = {"demanded": system.demand, "delivered": self.delivered, "domestic": self.from_own_biomass}
        kt = {name: years * float(flow.sum()) for name, flow in flows.items()}
        totals = {
            "income": self.total_income.sum(),
            "outlay": self.total_outlay.sum(),
            "kg_co2": years * 1000 * self.co2_tonnes_per_year.sum(),
        }
        reference = system.settings.hydrogen.reference_kg_co2_per_kg
        saved = {basis: reference * KG_PER_KT * kt[basis] - totals["kg_co2"] for basis in ("demanded", "delivered")}
        return {
            "ebi_percent": _ratio(100 * (totals["income"] - totals["outlay"]), totals["outlay"]),
            "esi_percent": _ratio(100 * kt["domestic"], kt["delivered"]),
            "epi_percent": _ratio(100 * saved["demanded"], reference * KG_PER_KT * kt["demanded"]),
            "epi_delivered_percent": _ratio(100 * saved["delivered"], reference * KG_PER_KT * kt["delivered"]),
            **{
                f"{name}_per_kg_{basis}": _ratio(total, KG_PER_KT * kt[basis])
                for basis in saved
                for name, total in totals.items()
            },
            "lcoh_per_kg": _ratio(
                system.discount @ (self.total_outlay - self.income["salvage"]),
                KG_PER_KT * years * system.discount @ self.delivered,
            ),
            **{f"{name}_kt": total for name, total in kt.items()},
        }


def _ratio(top: float | Floats, bottom: float | Floats) -> float | None:
    return float(top / bottom) if bottom > 1e-100 else None
