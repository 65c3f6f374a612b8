"""Output and costs year by year, for any number of cases at once. The last axis runs over years 0, 1, 2 and so on."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from spatialh2.common.array_types import Floats
from spatialh2.companions.wind.model.plant import Plant
from spatialh2.companions.wind.settings.document import WindSettings
from spatialh2.economics.finance import levelised_cost, payback_years, present_value, rate_of_return


@dataclass(frozen=True, eq=False)
class Venture:
    """One use of the plant: selling all its electricity, or making hydrogen of it."""

    output: Floats
    costs: dict[str, Floats]  # by item; a credit is negative

    @property
    def cost(self) -> Floats:
        return sum(self.costs.values(), np.zeros(1))

    def unit_cost(self, rate: ArrayLike) -> Floats:
        return levelised_cost(rate, self.cost, self.output)

    def cash_flow(self, price: ArrayLike) -> Floats:
        return _yearly(price) * self.output - self.cost

    def worth(self, rate: ArrayLike, price: ArrayLike) -> dict[str, Floats]:
        flows = self.cash_flow(price)
        return {
            "npv": present_value(rate, flows),
            "payback_years": payback_years(rate, flows),
            "irr": rate_of_return(flows),
        }


def electricity(settings: WindSettings, plant: Plant, degradation: ArrayLike, displaced: ArrayLike) -> Venture:
    kwh = plant.first_year_kwh * _strength(settings, degradation) * (_years(settings) > 0)
    credit = kwh * _yearly(displaced) * settings.co2_price_per_tonne / 1000
    return Venture(kwh, _plant_costs(settings, plant) | {"carbon_credit": -credit})


def hydrogen(settings: WindSettings, plant: Plant, degradation: ArrayLike, size_kw: ArrayLike) -> Venture:
    """This power displaces no other generation, so it earns no carbon credit."""
    unit, running = settings.electrolyser, _years(settings) > 0
    kwh = plant.taken_kwh(_yearly(size_kw), unit.min_load_share, _strength(settings, degradation)) * running
    kg, price = kwh * unit.rectifier_efficiency / unit.kwh_per_kg, _yearly(size_kw) * unit.capital_per_kw
    costs = {
        "electrolyser": price * _bought(settings, unit.life_years),
        "electrolyser_upkeep": price * unit.upkeep_share * running,
        "other": kg * unit.other_cost_per_kg,
    }
    return Venture(kg, _plant_costs(settings, plant) | costs)


def _plant_costs(settings: WindSettings, plant: Plant) -> dict[str, Floats]:
    costs, kw = settings.costs, plant.curve.rated_kw
    turbines, converter = (
        kw * costs.turbine_capital_per_kw * (1 + costs.installation_share),
        kw * costs.converter_capital_per_kw,
    )
    return {
        "turbines": turbines * _bought(settings, settings.life_years),
        "converter": converter * _bought(settings, costs.converter_life_years),
        "wind_plant_upkeep": costs.upkeep_share * (turbines + converter) * (_years(settings) > 0).astype(float),
    }


def _years(settings: WindSettings) -> Floats:
    return np.arange(settings.life_years + 1.0)


def _yearly(values: ArrayLike) -> Floats:
    return np.asarray(values, float)[..., None]


def _strength(settings: WindSettings, degradation: ArrayLike) -> Floats:
    """Power, as a share of the first year's."""
    return (1 - _yearly(degradation)) ** (_years(settings) - 1)


def _bought(settings: WindSettings, part_life_years: int) -> Floats:
    """One at the start, and one whenever the part wears out before the project ends."""
    years = _years(settings)
    return ((years % part_life_years == 0) & (years < settings.life_years)).astype(float)
