"""The two uses of the plant, selling its electricity or making hydrogen, with their output and costs year by year.

Many cases are worked out at once. The last axis of an array runs over the years 0, 1, 2 and so on, and any axes before
it over the cases. The plant is bought in year 0, runs from year 1, and is worth nothing after its last year.
The costs are those of Rezaei, Khalilpour and Mohamed, with the corrections that docs/wind-errata.md lists.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from spatialh2.common.array_types import Floats
from spatialh2.common.constants import KG_PER_TONNE
from spatialh2.companions.wind.model.plant import Plant
from spatialh2.companions.wind.model.yearly import (
    electrolyser_costs,
    operating_years,
    remaining_shares,
    wind_plant_costs,
    with_year_axis,
)
from spatialh2.companions.wind.settings.document import WindSettings
from spatialh2.economics.finance import levelised_cost, payback_years, present_value, rate_of_return


class Returns(NamedTuple):
    """What a venture earns in each case."""

    npv: Floats
    payback_years: Floats  # discounted; NaN if it never pays back
    irr: Floats  # NaN unless there is exactly one


@dataclass(frozen=True, eq=False)
class Venture:
    """One use of the plant: selling all its electricity, or making hydrogen of it."""

    output: Floats  # kWh or kg in each year
    costs: dict[str, Floats]  # in each year, by component; a credit is negative

    @property
    def net_cost(self) -> Floats:
        """All the costs of each year, less any credit."""
        return sum(self.costs.values(), start=np.zeros(1))

    def levelised_cost(self, discount_rate: ArrayLike) -> Floats:
        """The cost of a kWh or a kg: PV(net cost) / PV(output), where PV(x) = sum(x_t / (1 + r)^t).

        This takes the place of the paper's equations 1 and 6, which do not discount the output.
        """
        return levelised_cost(discount_rate, self.net_cost, self.output)

    def cash_flow(self, price: ArrayLike) -> Floats:
        """Each year's price times output, less its net cost."""
        return with_year_axis(price) * self.output - self.net_cost

    def returns(self, discount_rate: ArrayLike, price: ArrayLike) -> Returns:
        """The net present value, payback time and internal rate of return of the cash flow at this price."""
        cash_flow = self.cash_flow(price)
        return Returns(
            npv=present_value(discount_rate, cash_flow),
            payback_years=payback_years(discount_rate, cash_flow),
            irr=rate_of_return(cash_flow),
        )


def electricity_venture(
    settings: WindSettings, plant: Plant, degradation: ArrayLike, displaced_kg_co2_per_kwh: ArrayLike
) -> Venture:
    """Sell all the electricity, and earn a credit for the CO2 of the generation that it displaces.

    With degradation d, displaced emissions e in kg/kWh and a CO2 price p per tonne, in year t:

        energy E_t = E_1 (1 - d)^(t - 1)
        credit = E_t e p / 1000
    """
    kwh = plant.first_year_kwh * remaining_shares(settings, degradation) * operating_years(settings)
    avoided_kg_co2 = kwh * with_year_axis(displaced_kg_co2_per_kwh)
    carbon_credit = avoided_kg_co2 * settings.co2_price_per_tonne / KG_PER_TONNE
    costs = wind_plant_costs(settings, plant.curve.rated_kw)
    return Venture(output=kwh, costs=costs | {"carbon_credit": -carbon_credit})


def hydrogen_venture(settings: WindSettings, plant: Plant, degradation: ArrayLike, size_kw: ArrayLike) -> Venture:
    """Feed an electrolyser of this size. Its power displaces no other generation, so it earns no carbon credit.

    With A_t the energy that the electrolyser draws in year t:

        hydrogen M_t = A_t * rectifier efficiency / kWh per kg
        variable O&M = M_t * other cost per kg
    """
    electrolyser = settings.electrolyser
    size_kw = with_year_axis(size_kw)
    remaining_share = remaining_shares(settings, degradation)
    kwh = plant.absorbed_kwh(size_kw, electrolyser.min_load_share, remaining_share) * operating_years(settings)
    kg = kwh * electrolyser.rectifier_efficiency / electrolyser.kwh_per_kg
    costs = wind_plant_costs(settings, plant.curve.rated_kw) | electrolyser_costs(settings, size_kw)
    return Venture(output=kg, costs=costs | {"other": kg * electrolyser.other_cost_per_kg})
