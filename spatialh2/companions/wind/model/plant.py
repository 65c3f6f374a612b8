"""The wind plant in its first year: for how many hours it gives each power."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from spatialh2.common.array_types import Floats
from spatialh2.common.constants import DAYS_PER_YEAR
from spatialh2.common.errors import Faults, InputError, listed
from spatialh2.companions.shared.settings import off_default
from spatialh2.companions.wind.inputs.coverage import cautions
from spatialh2.companions.wind.inputs.power_curve import PowerCurve, tabulated_curve, three_speed_curve
from spatialh2.companions.wind.model.climate import Climate, SeriesWind, climate_at
from spatialh2.companions.wind.settings.document import WindSettings
from spatialh2.companions.wind.settings.site import Energy, Turbine
from spatialh2.inputs.record import Record
from spatialh2.reports.text.wording import number, percent

HOURS_PER_YEAR = 24 * DAYS_PER_YEAR
_STANDARD_AIR_KG_PER_M3 = 1.225
_LEAST_CAPACITY_FACTOR = 1e-6
_USUAL_SHAPES = (1, 4)


@dataclass(frozen=True, eq=False)
class Plant:
    climate: Climate
    curve: PowerCurve  # of all the turbines together, in the site's air
    modelled_kwh: float  # before losses
    power_kw: Floats  # rising
    hours: Floats  # a year, at each power, after losses
    records: list[Record]
    notes: list[str]

    @property
    def first_year_kwh(self) -> float:
        return float(self.power_kw @ self.hours)

    @property
    def capacity_factor(self) -> float:
        return self.first_year_kwh / (self.curve.rated_kw * HOURS_PER_YEAR)

    @property
    def full_kw(self) -> float:
        """The size of a load that takes all the output."""
        return max(self.curve.rated_kw, float(self.curve.power_kw.max()))

    def taken_kwh(self, size_kw: ArrayLike, min_load_share: float, strength: ArrayLike = 1) -> Floats:
        """A year's energy into a load of this size, once the plant's power has fallen to `strength` of the new."""
        top = np.divide(size_kw, strength)
        hours, kwh = (np.append(0, each.cumsum()) for each in (self.hours, self.hours * self.power_kw))
        idle, partial = (np.searchsorted(self.power_kw, limit) for limit in (min_load_share * top, top))
        return np.multiply(strength, kwh[partial] - kwh[idle] + top * (hours[-1] - hours[partial]))


def prepared(settings: WindSettings) -> Plant:
    """Read and check the wind and the turbine."""
    source, turbine, faults, notes = settings.wind, settings.turbine, Faults(), list[str]()
    wind_record, turbine_record = Record("wind", source.file), Record("turbine", turbine.file)
    with faults.collect():
        climate = climate_at(turbine.hub_height_m, source, wind_record, notes)
    with faults.collect():
        table = None if turbine.rated_m_per_s else tabulated_curve(turbine, turbine_record)
    faults.raise_any()
    curve = table or three_speed_curve(turbine, turbine.ramp_exponent or _ramp_exponent(climate, notes))
    curve = _installed(curve, turbine, source.air_density_kg_per_m3)
    speeds, shares = climate.sample(curve.speeds_m_per_s)
    power = curve.at(speeds)
    if isinstance(climate, SeriesWind):
        for caution in cautions(climate.measured, power, balanced=source.balance_months):
            wind_record.note(caution)
    if power @ shares < _LEAST_CAPACITY_FACTOR * curve.rated_kw:
        raise InputError(
            f"The turbine gives no power in this wind, whose mean is {number(climate.mean_m_per_s)} m/s at the hub. "
            "Check the speeds of both, and their units."
        )
    modelled_kwh, order = float(HOURS_PER_YEAR * power @ shares), power.argsort()
    kept = _first_year_kwh(settings.energy, modelled_kwh, curve.rated_kw, notes) / modelled_kwh
    records = [record for record in (wind_record, turbine_record) if record.source is not None]
    notes = [*(turbine_record.notes if turbine.curve else []), *notes, *_currency_notes(settings)]
    plant = Plant(climate, curve, modelled_kwh, power[order], kept * HOURS_PER_YEAR * shares[order], records, notes)
    _require_running(plant, settings)
    return plant


def _ramp_exponent(climate: Climate, notes: list[str]) -> float:
    """The paper lets power rise as speed to the Weibull shape. An odd series must not bend the turbine's curve."""
    fit = climate.weibull
    if fit and (not isinstance(climate, SeriesWind) or _USUAL_SHAPES[0] <= fit.shape <= _USUAL_SHAPES[1]):
        return fit.shape
    notes.append(
        "The wind has no usual Weibull shape, so power was taken to rise with the cube of the speed up to rated. To "
        "change that, set turbine.ramp_exponent."
    )
    return 3


def _installed(curve: PowerCurve, turbine: Turbine, air_density_kg_per_m3: float) -> PowerCurve:
    """In thinner air, the same power needs a faster wind. The turbine still stops at the same speed."""
    speeds = curve.speeds_m_per_s * (_STANDARD_AIR_KG_PER_M3 / air_density_kg_per_m3) ** (1 / 3)
    stop = curve.speeds_m_per_s[-1]
    corners = np.append(speeds[speeds < stop], stop)
    power = replace(curve, speeds_m_per_s=speeds).at(np.minimum(corners, speeds[-1]))
    return PowerCurve(corners, turbine.count * power, turbine.count * curve.rated_kw, curve.exponent)


def _first_year_kwh(energy: Energy, modelled_kwh: float, rated_kw: float, notes: list[str]) -> float:
    if (kwh := energy.first_year_kwh) is None:
        if energy.loss_share is None:
            notes.append("No losses are counted. For stoppages, wakes and cables, set energy.loss_share.")
        return modelled_kwh * (1 - (energy.loss_share or 0))
    notes.append(
        f"The first year's {kwh:,.0f} kWh is given (energy.first_year_kwh). This wind and turbine would give "
        f"{modelled_kwh:,.0f} kWh before losses, but changing them does not change the energy."
    )
    if not _LEAST_CAPACITY_FACTOR <= (factor := kwh / (rated_kw * HOURS_PER_YEAR)) <= 1:
        raise InputError(
            f"energy.first_year_kwh: {kwh:,.0f} kWh from {number(rated_kw)} kW would be a capacity factor of "
            f"{percent(factor)}. Check its unit, or remove it."
        )
    return kwh


def _currency_notes(settings: WindSettings) -> list[str]:
    credited = settings.displaced_kg_co2_per_kwh or any(settings.vary.displaced_kg_co2_per_kwh)
    prices = [
        (
            "",
            settings,
            ["electricity_price_per_kwh", "hydrogen_price_per_kg", *["co2_price_per_tonne"] * bool(credited)],
        ),
        ("costs.", settings.costs, ["turbine_capital_per_kw", "converter_capital_per_kw"]),
        ("electrolyser.", settings.electrolyser, ["capital_per_kw"]),
    ]
    kept = [prefix + key for prefix, table, keys in prices for key in keys if not off_default(table, [key])]
    if not kept or settings.currency in ("$", "US$", "USD"):
        return []
    return [f"The currency is {settings.currency}, but these are still the defaults in US dollars: {listed(kept)}."]


def _require_running(plant: Plant, settings: WindSettings) -> None:
    unit = settings.electrolyser
    size_kw = unit.size_kw or plant.full_kw
    if not unit.least_cost and plant.taken_kwh(size_kw, unit.min_load_share) < _LEAST_CAPACITY_FACTOR * size_kw:
        raise InputError(
            f"An electrolyser of {number(size_kw)} kW would hardly ever run on this plant of "
            f"{number(plant.curve.rated_kw)} kW. Lower electrolyser.size_kw or electrolyser.min_load_share."
        )
