"""The tables of the answer: cases, years, costs by item, and the electrolyser's size."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from spatialh2.common.array_types import Floats
from spatialh2.common.constants import DAYS_PER_YEAR
from spatialh2.companions.wind.model.climate import SeriesWind
from spatialh2.companions.wind.model.plant import HOURS_PER_YEAR, Plant
from spatialh2.companions.wind.model.ventures import Venture, electricity, hydrogen
from spatialh2.companions.wind.settings.document import Vary, WindSettings
from spatialh2.economics.finance import annuity_factor, discount_factor, levelised_cost, present_value

VARIED = tuple(Vary.model_fields)
_SIZES_TRIED, _NARROWINGS = 1001, 3


def cases(settings: WindSettings, plant: Plant, size_kw: float, varied: Mapping[str, Sequence[float]]) -> pd.DataFrame:
    """A row for each combination. Each input has an axis of its own, so nothing is worked out twice."""
    axes = np.meshgrid(*(varied.get(key) or [getattr(settings, key)] for key in VARIED), indexing="ij", sparse=True)
    degradation, rate, displaced, price = (axis.astype(float) for axis in axes)
    power, gas = electricity(settings, plant, degradation, displaced), hydrogen(settings, plant, degradation, size_kw)
    level_years = present_value(rate, np.arange(settings.life_years + 1) > 0)
    columns = {
        **dict(zip(VARIED, (degradation, rate, displaced, price), strict=True)),
        "lcoe_per_kwh": power.unit_cost(rate),
        **{f"electricity_{key}": value for key, value in power.worth(rate, settings.electricity_price_per_kwh).items()},
        "lcoh_per_kg": gas.unit_cost(rate),
        **{f"hydrogen_{key}": value for key, value in gas.worth(rate, price).items()},
        "hydrogen_kg_per_day": present_value(rate, gas.output) / level_years / DAYS_PER_YEAR,
    }
    return pd.DataFrame(dict(zip(columns, map(np.ravel, np.broadcast_arrays(*columns.values())), strict=True)))


def ventures(settings: WindSettings, plant: Plant, size_kw: float) -> tuple[Venture, Venture]:
    """Electricity and hydrogen, for the case's own inputs."""
    degradation, displaced = settings.degradation_per_year, settings.displaced_kg_co2_per_kwh
    return electricity(settings, plant, degradation, displaced), hydrogen(settings, plant, degradation, size_kw)


def by_year(settings: WindSettings, power: Venture, gas: Venture) -> pd.DataFrame:
    years = np.arange(settings.life_years + 1)
    factors = discount_factor(settings.discount_rate, years)
    sold, made = power.cash_flow(settings.electricity_price_per_kwh), gas.cash_flow(settings.hydrogen_price_per_kg)
    return pd.DataFrame(
        {
            "year": years,
            "electricity_kwh": power.output,
            "wind_plant_cost": power.cost - power.costs["carbon_credit"],
            "carbon_income": -power.costs["carbon_credit"],
            "electricity_cash_flow": sold,
            "electricity_running_npv": (sold * factors).cumsum(),
            "hydrogen_kg": gas.output,
            "hydrogen_cost": gas.cost,
            "hydrogen_cash_flow": made,
            "hydrogen_running_npv": (made * factors).cumsum(),
        }
    )


def by_item(rate: float, power: Venture, gas: Venture) -> pd.DataFrame:
    """The two levelised costs, split by what is paid for."""
    columns = {
        column: {item: float(levelised_cost(rate, cost, use.output)) for item, cost in use.costs.items() if cost.any()}
        for column, use in (("lcoe_per_kwh", power), ("lcoh_per_kg", gas))
    }
    return pd.DataFrame(columns, dtype=float).fillna(0).rename_axis("component").reset_index()


def by_size(settings: WindSettings, plant: Plant, sizes_kw: Floats) -> pd.DataFrame:
    """For those sizes of electrolyser that ever run."""
    taken_kwh = plant.taken_kwh(sizes_kw, settings.electrolyser.min_load_share)
    runs = taken_kwh > 1e-12 * plant.first_year_kwh
    gas, rate = hydrogen(settings, plant, settings.degradation_per_year, sizes_kw[runs]), settings.discount_rate
    level_kg = present_value(rate, gas.output) / annuity_factor(rate, settings.life_years)
    return pd.DataFrame(
        {
            "electrolyser_kw": sizes_kw[runs],
            "lcoh_per_kg": gas.unit_cost(rate),
            "hydrogen_kg_per_day": level_kg / DAYS_PER_YEAR,
            "spilled_share": (1 - taken_kwh[runs] / plant.first_year_kwh).round(12).clip(0),
            "electrolyser_capacity_factor": taken_kwh[runs] / (sizes_kw[runs] * HOURS_PER_YEAR),
        }
    )


def least_cost_size(settings: WindSettings, plant: Plant) -> pd.Series:
    """The best of a scan, which then narrows around it.

    With no minimum load, cost is linear in size and output concave, so their ratio has one valley and this finds its
    floor. With a minimum load there can be several, and it finds the best to within the first scan's step.
    """
    low, high = 0.0, plant.full_kw
    for _ in range(_NARROWINGS):
        sizes, step = np.linspace(low, high, _SIZES_TRIED, retstep=True)
        table = by_size(settings, plant, sizes)
        best = table.loc[table["lcoh_per_kg"].idxmin()]
        low, high = max(best["electrolyser_kw"] - step, low), min(best["electrolyser_kw"] + step, high)
    return best


def by_speed(plant: Plant) -> pd.DataFrame:
    """In bins of 1 m/s at the hub: the share of the time as measured and by the Weibull distribution, and the power."""
    wind = plant.climate
    fastest = wind.speeds_m_per_s.max() if isinstance(wind, SeriesWind) else 0
    edges = np.arange(np.ceil(max(plant.curve.speeds_m_per_s[-1], fastest)) + 3)
    centres, blowing = edges[:-1] + 0.5, 1.0
    columns = {"speed_m_per_s": centres}
    if isinstance(wind, SeriesWind):
        columns["measured_share"] = np.histogram(wind.speeds_m_per_s, edges, weights=wind.shares)[0]
        blowing -= wind.calm_share
    if wind.weibull:
        columns["weibull_share"] = blowing * wind.weibull.shares(edges)
    return pd.DataFrame(columns | {"power_kw": plant.curve.at(centres)})
