"""Put the turbines in the wind: from the settings to a checked plant with its first year's energy."""

from dataclasses import replace

import numpy as np

from spatialh2.common.constants import HOURS_PER_YEAR
from spatialh2.common.errors import InputError
from spatialh2.companions.wind.inputs.coverage import coverage_notes
from spatialh2.companions.wind.inputs.power_curve import PowerCurve, three_speed_curve
from spatialh2.companions.wind.inputs.reading import Inputs, read_inputs
from spatialh2.companions.wind.model.climate import Climate, WeibullWind, series_wind, weibull_wind
from spatialh2.companions.wind.model.plant import Plant
from spatialh2.companions.wind.settings.document import Electrolyser, WindSettings
from spatialh2.companions.wind.settings.site import STANDARD_AIR_KG_PER_M3, Energy
from spatialh2.reports.text.wording import number, percent

# Below these, a levelised cost would be a division by next to nothing. Higher limits would refuse poor but real cases.
_LEAST_CAPACITY_FACTOR = 1e-6
_LEAST_ELECTROLYSER_FULL_LOAD_HOURS = 1e-6

# The fitted shapes that may serve as a power curve's exponent. A wider range would let an odd series bend the curve.
_LEAST_USUAL_SHAPE = 1
_GREATEST_USUAL_SHAPE = 4
_CUBE_LAW_EXPONENT = 3  # the power in the wind rises with the cube of its speed


def build_plant(settings: WindSettings) -> Plant:
    """Read and check the wind and the turbine, and work out the first year's power.

    With f the share of the time at each speed v, and P the plant's power curve, the energy before losses is

        E = 8760 sum(f P(v))

    For three speeds and a Weibull wind, the sum gives equations 2 and 3 of Rezaei, Khalilpour and Mohamed, with
    the misprint in the last term of equation 3 corrected. Losses take away the same share of the hours at every power.
    """
    inputs = read_inputs(settings)
    notes: list[str] = []
    if settings.turbine.curve:
        # A curve that is written in the settings has no file whose record would show these.
        notes += inputs.turbine_record.notes
    climate = _climate(settings, inputs, notes)
    curve = _plant_curve(settings, inputs, climate, notes)

    speeds_m_per_s, time_shares = climate.speeds_and_shares(curve.speeds_m_per_s)
    power_kw = curve.power_kw_at(speeds_m_per_s)
    if inputs.measured is not None:
        for note in coverage_notes(inputs.measured, power_kw, balanced=settings.wind.balance_months):
            inputs.wind_record.note(note)
    mean_power_kw = power_kw @ time_shares
    if mean_power_kw < _LEAST_CAPACITY_FACTOR * curve.rated_kw:
        raise InputError(
            f"The turbine gives no power in this wind, whose mean is {number(climate.mean_m_per_s)} m/s at the hub. "
            "Check the speeds of both, and their units."
        )

    modelled_kwh = float((HOURS_PER_YEAR * power_kw) @ time_shares)
    share_after_losses = _first_year_kwh(settings.energy, modelled_kwh, curve.rated_kw, notes) / modelled_kwh
    rising = power_kw.argsort()
    plant = Plant(
        climate=climate,
        curve=curve,
        modelled_kwh=modelled_kwh,
        power_kw=power_kw[rising],
        hours_per_year=share_after_losses * HOURS_PER_YEAR * time_shares[rising],
        records=inputs.file_records,
        notes=notes,
    )
    _check_electrolyser_runs(plant, settings.electrolyser)
    return plant


def _climate(settings: WindSettings, inputs: Inputs, notes: list[str]) -> Climate:
    hub_height_m = settings.turbine.hub_height_m
    if inputs.measured is None:
        return weibull_wind(settings.wind, hub_height_m, notes)
    return series_wind(inputs.measured, settings.wind, hub_height_m, inputs.wind_record, notes)


def _plant_curve(settings: WindSettings, inputs: Inputs, climate: Climate, notes: list[str]) -> PowerCurve:
    """The power curve of all the turbines together, in the site's air."""
    turbine = settings.turbine
    if inputs.curve is not None:
        curve = inputs.curve
    elif turbine.ramp_exponent is not None:
        curve = three_speed_curve(turbine, turbine.ramp_exponent)
    else:
        curve = three_speed_curve(turbine, _default_ramp_exponent(climate, notes))
    curve = _in_site_air(curve, settings.wind.air_density_kg_per_m3)
    return replace(curve, power_kw=turbine.count * curve.power_kw, rated_kw=turbine.count * curve.rated_kw)


def _default_ramp_exponent(climate: Climate, notes: list[str]) -> float:
    """The Weibull shape, as in the paper. A series that has no usual shape gets the cube law instead."""
    if isinstance(climate, WeibullWind):
        return climate.weibull.shape
    if climate.weibull is not None and _LEAST_USUAL_SHAPE <= climate.weibull.shape <= _GREATEST_USUAL_SHAPE:
        return climate.weibull.shape
    notes.append(
        "The wind has no usual Weibull shape, so power was taken to rise with the cube of the speed up to rated. To "
        "change that, set turbine.ramp_exponent."
    )
    return _CUBE_LAW_EXPONENT


def _in_site_air(curve: PowerCurve, air_density_kg_per_m3: float) -> PowerCurve:
    """Shift a curve for standard air to the site's: in thinner air, the same power needs a faster wind.

    The power in the wind goes as rho v^3, so each point moves to v (1.225 / rho)^(1/3), as in IEC 61400-12-1.
    The turbine still stops at the same speed, so the shifted curve is cut off there, or held level up to there.
    """
    speed_factor = (STANDARD_AIR_KG_PER_M3 / air_density_kg_per_m3) ** (1 / _CUBE_LAW_EXPONENT)
    shifted_speeds = curve.speeds_m_per_s * speed_factor
    shifted_curve = replace(curve, speeds_m_per_s=shifted_speeds)
    cut_out_speed = curve.speeds_m_per_s[-1]
    speeds = np.append(shifted_speeds[shifted_speeds < cut_out_speed], cut_out_speed)
    power_kw = shifted_curve.power_kw_at(np.minimum(speeds, shifted_speeds[-1]))
    return replace(curve, speeds_m_per_s=speeds, power_kw=power_kw)


def _first_year_kwh(energy: Energy, modelled_kwh: float, rated_kw: float, notes: list[str]) -> float:
    """The energy after losses: the modelled energy less its lost share, or else the energy that is given."""
    if energy.loss_share is not None:
        return modelled_kwh * (1 - energy.loss_share)
    given_kwh = energy.first_year_kwh
    if given_kwh is None:
        notes.append("No losses are counted. For stoppages, wakes and cables, set energy.loss_share.")
        return modelled_kwh

    capacity_factor = given_kwh / (rated_kw * HOURS_PER_YEAR)
    if not _LEAST_CAPACITY_FACTOR <= capacity_factor <= 1:
        raise InputError(
            f"energy.first_year_kwh: {given_kwh:,.0f} kWh from {number(rated_kw)} kW would be a capacity factor of "
            f"{percent(capacity_factor)}. Check its unit, or remove it."
        )
    notes.append(
        f"The first year's {given_kwh:,.0f} kWh is given (energy.first_year_kwh). This wind and turbine would give "
        f"{modelled_kwh:,.0f} kWh before losses, but changing them does not change the energy."
    )
    return given_kwh


def _check_electrolyser_runs(plant: Plant, electrolyser: Electrolyser) -> None:
    if electrolyser.least_cost:
        return
    size_kw = electrolyser.size_kw or plant.full_load_kw
    if plant.absorbed_kwh(size_kw, electrolyser.min_load_share) < _LEAST_ELECTROLYSER_FULL_LOAD_HOURS * size_kw:
        raise InputError(
            f"An electrolyser of {number(size_kw)} kW would hardly ever run on this plant of "
            f"{number(plant.curve.rated_kw)} kW. Lower electrolyser.size_kw or electrolyser.min_load_share."
        )
