"""The heat and power model written out afresh, and pymoo's NSGA-II on it: the check on the exact fronts."""

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.optimize import minimize

OBJECTIVES = ["heat_cost_per_kwh", "co2_tonnes_per_year", "so2_tonnes_per_year"]


def objectives(settings, fuel_name, technology_name, electric, heat):
    """A row of cost, CO2 and SO2 for each pair of efficiencies."""
    fuel, technology = settings.fuels[fuel_name], settings.technologies[technology_name]
    dry = 34.1 * fuel.carbon + 101.98 * fuel.hydrogen - 9.85 * fuel.oxygen + 6.3 * fuel.nitrogen + 19.1 * fuel.sulphur
    heat_kwh, rate = settings.heat_kw * settings.full_load_hours, settings.discount_rate
    tonnes = 3.6 * heat_kwh / heat / (1000 * (dry * (1 - fuel.moisture) - 2.452 * fuel.moisture))
    capital = 0
    for curve in map(settings.equipment.get, technology.equipment):
        kw = settings.heat_kw * (electric / heat if curve.sized_by == "power" else 1)
        capital = capital + curve.capital * (kw / curve.at_kw) ** curve.exponent
    charge = rate / (1 - (1 + rate) ** -settings.life_years) + settings.upkeep_share
    cost = (capital * charge + fuel.price_per_wet_tonne * tonnes) / heat_kwh
    cost -= settings.electricity_price_per_kwh * electric / heat
    dry_tonnes = tonnes * (1 - fuel.moisture)
    so2 = dry_tonnes * fuel.sulphur * 2 * (1 - technology.so2_removal)
    return np.column_stack([cost, dry_tonnes * fuel.carbon * 44 / 12, so2])


def efficiencies(technology, shares):
    """The unit square spread over all that the bounds allow, so that the search wastes no trial."""
    (least_power, most_power), (least_heat, most_heat) = technology.electric_efficiency, technology.heat_efficiency
    total = technology.max_total_efficiency
    heat = least_heat + shares[:, 0] * (min(most_heat, total - least_power) - least_heat)
    return least_power + shares[:, 1] * np.maximum(np.minimum(most_power, total - heat) - least_power, 0), heat


def searched_front(settings, fuel, technology, population=60, generations=60):
    class Plant(Problem):
        def _evaluate(self, shares, out):
            out["F"] = objectives(settings, fuel, technology, *efficiencies(settings.technologies[technology], shares))

    return minimize(Plant(n_var=2, n_obj=3, xl=0, xu=1), NSGA2(population), ("n_gen", generations), seed=1).F
