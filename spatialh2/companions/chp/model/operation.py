"""The operation strategy: how dear its fuel or its capital can become before a plant makes a loss."""

import pandas as pd

from spatialh2.companions.chp.inputs.reading import Inputs

_KEPT = ["fuel", "technology", "fuel_code", "technology_code", "rank_in_fuel"]


def bearable(plants: pd.DataFrame, inputs: Inputs) -> pd.DataFrame:
    """Each limit holds with the design and all other prices unchanged. A negative one means a loss even at zero."""
    settings = inputs.settings
    profit = (settings.heat_price_per_kwh - plants["heat_cost_per_kwh"]) * settings.heat_kwh_per_year
    price = plants["fuel"].map({name: fuel.price_per_wet_tonne for name, fuel in inputs.fuels.items()})
    wet, dry, capital = plants["wet_tonnes_per_year"], plants["dry_tonnes_per_year"], plants["capital"]
    for_fuel = profit + price * wet
    return plants[_KEPT].assign(
        wet_tonnes_per_year=wet,
        dry_tonnes_per_year=dry,
        price_per_wet_tonne=price,
        max_price_per_wet_tonne=for_fuel / wet,
        max_price_per_dry_tonne=for_fuel / dry,
        max_annuity=settings.annuity + profit / capital.where(capital >= 1),
        profit_per_year=profit,
    )
