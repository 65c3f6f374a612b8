"""What follows from a plan's decisions: its units, flows, cash and emissions.

This is plain arithmetic that shares no expression with the Pyomo model, so that the audit can hold one against the
other. Flows are in kt a year. Money is in currency units, and is the total of a period. An array has a value for each
period, unless its docstring gives another shape.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from spatialh2.common.array_types import Floats, Ints
from spatialh2.companions.plan.inputs.system import TONNES_PER_KT, System

# The share of all the money that moves which the solver's arithmetic can still resolve.
_RESOLUTION_SHARE = 1e-9


@dataclass(frozen=True, eq=False)
class Accounts:
    """The decisions of one plan, and all that follows from them.

    Attributes
    ----------
    built
        The number of units built. Shape (unit types, periods).
    harvested, bought
        The biomass from home, and that imported. Shape (feedstocks, periods).
    imported, exported
        The hydrogen traded.
    """

    system: System
    built: Ints
    harvested: Floats
    bought: Floats
    imported: Floats
    exported: Floats

    # Units.

    @cached_property
    def retired(self) -> Ints:
        """The number of units whose life ended with the period before. Shape (unit types, periods)."""
        periods = self.system.settings.periods
        retired = []
        for built, unit in zip(self.built, self.system.unit_types, strict=True):
            delayed_by_life = np.pad(built, (unit.life_periods, 0))
            retired.append(delayed_by_life[:periods])
        return np.array(retired)

    @cached_property
    def standing(self) -> Ints:
        """The number of units in service. Shape (unit types, periods)."""
        return np.cumsum(self.built - self.retired, axis=1)

    def capacity(self, stage: str) -> Floats:
        """The most that the standing units of a stage can put out."""
        unit_capacities = np.zeros(len(self.system.unit_types))
        for index, unit in self.system.unit_types_of(stage).items():
            unit_capacities[index] = unit.size.capacity_kt_per_year
        return unit_capacities @ self.standing

    def minimum_load(self, stage: str) -> Floats:
        """The least that the standing units of a stage must put out."""
        unit_loads = np.zeros(len(self.system.unit_types))
        for index, unit in self.system.unit_types_of(stage).items():
            unit_loads[index] = unit.size.capacity_kt_per_year * unit.size.min_load
        return unit_loads @ self.standing

    # Flows.

    @cached_property
    def land_km2(self) -> Floats:
        """The land that each feedstock takes. Shape (feedstocks, periods)."""
        return self.system.km2_per_kt * self.harvested

    @cached_property
    def from_own_biomass(self) -> Floats:
        """The hydrogen delivered that was made from the country's own biomass."""
        return self._delivered_from(self._stored_harvest)

    @cached_property
    def from_imported_biomass(self) -> Floats:
        """The hydrogen delivered that was made from imported biomass."""
        return self._delivered_from(self.bought)

    @cached_property
    def delivered(self) -> Floats:
        """All the hydrogen that leaves storage, for home demand and exports."""
        return self.from_own_biomass + self.from_imported_biomass + self.imported

    @cached_property
    def output(self) -> dict[str, Floats]:
        """The output of each stage: dry biomass for the first, and hydrogen for the others."""
        stored = self._stored_harvest + self.bought
        return {
            "biomass_storage": stored.sum(axis=0),
            "conversion": self.system.hydrogen_yield @ stored,
            "hydrogen_storage": self.delivered,
        }

    @cached_property
    def co2_tonnes_per_year(self) -> Floats:
        """The emissions of the harvest at home, of imported hydrogen, and of the three stages."""
        # A kg for each tonne is a tonne for each kt, so those factors need no conversion.
        system = self.system
        harvest_factors = np.array([feedstock.kg_co2_per_tonne for feedstock in system.feedstocks.values()])
        from_harvest = harvest_factors @ self.harvested
        from_imports = system.settings.hydrogen.import_kg_co2_per_kg * TONNES_PER_KT * self.imported
        from_stages = sum(stage.kg_co2_per_tonne * self.output[name] for name, stage in system.stages.items())
        return from_harvest + from_imports + from_stages

    @cached_property
    def _stored_harvest(self) -> Floats:
        return self.system.net_efficiency("biomass_storage") * self.harvested

    def _delivered_from(self, stored_biomass: Floats) -> Floats:
        converted = self.system.hydrogen_yield @ stored_biomass
        return self.system.net_efficiency("hydrogen_storage") * converted

    # Money.

    @cached_property
    def capex(self) -> Floats:
        """What is paid for the units built. Shape (unit types, periods)."""
        capex_per_unit = np.array([unit.capex for unit in self.system.unit_types])
        return capex_per_unit * self.built

    @cached_property
    def income(self) -> dict[str, Floats]:
        """Each item of income, by its column in the table of cash flows."""
        system = self.system
        years = system.settings.years_per_period
        salvage_per_unit = np.array([unit.salvage for unit in system.unit_types])
        return {
            "home_revenue": years * system.home_price_per_kt * system.demand,
            "export_revenue": years * system.export_price_per_kt * self.exported,
            "salvage": salvage_per_unit @ self.retired,
        }

    @cached_property
    def outlay(self) -> dict[str, Floats]:
        """Each item of outlay before tax, by its column in the table of cash flows."""
        system = self.system
        years = system.settings.years_per_period
        land = system.settings.land
        operating_costs = [system.operating_cost_per_kt(stage) * self.output[stage] for stage in system.stages]
        return {
            "biomass_cost": years * (system.biomass_price_per_kt * self.harvested).sum(axis=0),
            "land_cost": years * land.charge_per_year * land.price_per_km2 * self.land_km2.sum(axis=0),
            "biomass_import_cost": years * (system.biomass_import_price_per_kt * self.bought).sum(axis=0),
            "hydrogen_import_cost": years * system.import_price_per_kt * self.imported,
            "operating_cost": years * np.sum(operating_costs, axis=0),
            "capital": self.capex.sum(axis=0),
        }

    @cached_property
    def total_income(self) -> Floats:
        """The sum of the items of income."""
        return np.sum(list(self.income.values()), axis=0)

    @cached_property
    def total_outlay(self) -> Floats:
        """The sum of the items of outlay."""
        return np.sum(list(self.outlay.values()), axis=0)

    @cached_property
    def tax(self) -> Floats:
        """The tax on income less outlay, with capital written off at once. A loss earns a credit."""
        tax = self.system.settings.tax_rate * (self.total_income - self.total_outlay)
        return tax + 0.0  # A rate of 0 on a loss gives -0.0, which this turns into 0.0.

    @cached_property
    def cash_flow(self) -> Floats:
        """The net cash flow after tax."""
        return self.total_income - self.total_outlay - self.tax

    @cached_property
    def npv(self) -> float:
        """The net present value: the sum of the cash flows, each discounted from the end of its period."""
        return float(self.system.discount_factors @ self.cash_flow)

    @cached_property
    def money_resolution(self) -> float:
        """The least present value that the solver's arithmetic can tell from none."""
        outlay_sizes = np.abs(list(self.outlay.values()))  # A gate fee is a negative outlay.
        turnover = self.total_income + outlay_sizes.sum(axis=0)
        return _RESOLUTION_SHARE * float(self.system.discount_factors @ turnover)
