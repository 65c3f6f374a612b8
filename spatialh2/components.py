"""The components of the off-grid model, each usable alone, on numbers or arrays.

These are the relations that `spatialh2.offgrid` dispatches with. They follow N. Takatsu, *Techno-economic analysis of
a hybrid solar-hydrogen-biomass system for off-grid power supply* (master's thesis, Kyushu University, 2020), with the
corrections that docs/offgrid-errata.md lists.

Arrays broadcast together, and NaN gives NaN. Further keywords are the physical keys of the component's table in an
off-grid file, and have the same defaults.
"""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from spatialh2.common.array_types import Floats
from spatialh2.common.errors import InputError
from spatialh2.common.limits import LARGEST_NUMBER
from spatialh2.companions.offgrid.model import dispatch, fuel_cell, gasifier
from spatialh2.companions.offgrid.settings.equipment import Cell, Electrolysis, Vessel
from spatialh2.companions.shared.solar import pv
from spatialh2.companions.shared.solar.settings import Mounting, Panel
from spatialh2.config.validation import validated

__all__ = [
    "electrolyser_kg_per_hour",
    "electrolyser_kw",
    "fuel_cell_kg_per_hour",
    "fuel_cell_volts",
    "gasifier_equilibrium",
    "pv_cell_temperature_c",
    "pv_in_plane_w_per_m2",
    "pv_kw",
    "tank_level_kg",
]

# The lowest and highest value of an argument, by its name. Any other may not be negative.
_RANGES = {
    "air_c": (-90, 65),
    "change_kg": (-LARGEST_NUMBER, LARGEST_NUMBER),
    "latitude": (-90, 90),
    "longitude": (-180, 180),
    "moisture": (0, 0.999),
    "pressure_bar": (0.1, 1000),
    "temperature_c": (300, 1200),
}


def pv_in_plane_w_per_m2(
    times: Any,
    ghi: ArrayLike,
    dni: ArrayLike | None = None,
    dhi: ArrayLike | None = None,
    *,
    latitude: float,
    longitude: float,
    **mounting: Any,
) -> Floats:
    """Give the irradiance on tilted panels, by pvlib's solar position and transposition.

    Under the default, isotropic sky it is::

        G = dni * max(cos(incidence), 0) + dhi * (1 + cos(tilt)) / 2 + ghi * albedo * (1 - cos(tilt)) / 2

    If one of `dni` and `dhi` is left out, it follows from ``ghi = dni * cos(zenith) + dhi``. If both are, `ghi` is
    split by Erbs's correlation.

    Parameters
    ----------
    times : datetime-like, or a sequence of them
        They must carry a time zone. For hourly means, give the middle of each hour.
    ghi : array_like
        Global horizontal irradiance, in W/m².
    dni : array_like, default None
        Direct normal irradiance, in W/m².
    dhi : array_like, default None
        Diffuse horizontal irradiance, in W/m².
    latitude : float
        Degrees north.
    longitude : float
        Degrees east.
    **mounting
        How the panels are mounted: see Other Parameters.

    Returns
    -------
    numpy.ndarray
        The irradiance in the plane of the panels at each time, in W/m².

    Other Parameters
    ----------------
    tilt_degrees : float, default 30
        Degrees from the horizontal.
    azimuth_degrees : float, default None
        Degrees clockwise from north, so 180 is south. By default the panels face the equator.
    albedo : float, default 0.2
        The fraction of light that the ground reflects.
    sky : {"isotropic", "haydavies", "perez"}, default "isotropic"
        pvlib's model of the diffuse light.

    Raises
    ------
    InputError
        If the times have no zone, the shapes do not fit, a value is out of range, or a keyword is unknown.

    Examples
    --------
    >>> noon = "2021-03-20 12:00+00:00"
    >>> light = spatialh2.components.pv_in_plane_w_per_m2(noon, 600, 800, 100, latitude=51.5, longitude=0)
    >>> round(light.item(), -1)
    850.0
    """
    is_one_time = np.ndim(times) == 0
    index = pd.DatetimeIndex(np.atleast_1d(times) if is_one_time else times)
    if index.tz is None:
        raise InputError("times have no time zone, so the sun cannot be placed. Add one with tz_localize.")
    _checked_arrays(latitude=latitude, longitude=longitude)

    irradiance = {"ghi": ghi, "dni": dni, "dhi": dhi}
    given = {name: values for name, values in irradiance.items() if values is not None}
    # An array as long as the times makes the irradiance broadcast to them, or be refused.
    *arrays, _ = _checked_arrays(**given, times=np.zeros(len(index)))
    light = dict(zip(given, arrays, strict=True))

    sun = pv.sun_position(index, latitude, longitude)
    settings = validated(Mounting, mounting, "pv")
    on_panels = pv.light_on_panels(sun, light["ghi"], light.get("dni"), light.get("dhi"), latitude, settings)
    return on_panels.in_plane_w_per_m2


def pv_cell_temperature_c(in_plane_w_per_m2: ArrayLike, air_c: ArrayLike, **panel: Any) -> Floats:
    """Give the temperature of the PV cells.

    It follows from the nominal operating cell temperature, less the share of the light that becomes electricity
    (Takatsu 2020). With G the irradiance, of which the panel absorbs 0.9::

        T_cell = air_c + G * (noct_c - 20) / 800 * (1 - efficiency / 0.9)

    Parameters
    ----------
    in_plane_w_per_m2 : array_like
        The irradiance on the panels, in W/m².
    air_c : array_like
        The air temperature, from -90 to 65 °C.
    **panel
        What the panels are like: see Other Parameters.

    Returns
    -------
    float or numpy.ndarray
        The cell temperature, in °C.

    Other Parameters
    ----------------
    noct_c : float, default 44
        The nominal operating cell temperature, in °C.
    efficiency : float, default 0.2176
        The cells' efficiency, as a fraction.
    derating : float, default 0.9
        A fraction, as in `pv_kw`. It has no effect here.
    power_per_kelvin : float, default -0.00258
        A fraction per K, as in `pv_kw`. It has no effect here.

    Raises
    ------
    InputError
        If the shapes do not fit, a value is out of range, or a keyword is unknown.

    Examples
    --------
    >>> spatialh2.components.pv_cell_temperature_c([0, 800], air_c=20).round(1).tolist()
    [20.0, 38.2]
    """
    irradiance, air = _checked_arrays(in_plane_w_per_m2=in_plane_w_per_m2, air_c=air_c)
    return pv.cell_temperature_c(irradiance, air, pv.array_of(validated(Panel, panel, "pv")))


def pv_kw(in_plane_w_per_m2: ArrayLike, air_c: ArrayLike, rated_kw: ArrayLike, **panel: Any) -> Floats:
    """Give the output of PV panels, after derating and the cells' temperature.

    This is the panel of Takatsu (2020). At his values, which are the defaults, it yields about 10% more than NREL's
    PVWatts, whose losses the models use. With G the irradiance, and T_cell from `pv_cell_temperature_c`::

        P = rated_kw * derating * G / 1000 * (1 + power_per_kelvin * (T_cell - 25))

    Parameters
    ----------
    in_plane_w_per_m2 : array_like
        The irradiance on the panels, in W/m².
    air_c : array_like
        The air temperature, from -90 to 65 °C.
    rated_kw : array_like
        The panels' power at 1,000 W/m² and 25 °C, in kW.
    **panel
        What the panels are like: see Other Parameters.

    Returns
    -------
    float or numpy.ndarray
        The output, in kW. It is never negative.

    Other Parameters
    ----------------
    derating : float, default 0.9
        The fraction of the output left after dirt, wiring and the inverter.
    power_per_kelvin : float, default -0.00258
        The change in output for each K of cell temperature above 25 °C, as a fraction.
    noct_c : float, default 44
        The nominal operating cell temperature, in °C.
    efficiency : float, default 0.2176
        The cells' efficiency, as a fraction. It enters their temperature only.

    Raises
    ------
    InputError
        If the shapes do not fit, a value is out of range, or a keyword is unknown.

    Examples
    --------
    >>> spatialh2.components.pv_kw([0, 400, 800], air_c=20, rated_kw=3).round(2).tolist()
    [0.0, 1.07, 2.09]
    """
    irradiance, air, rating = _checked_arrays(in_plane_w_per_m2=in_plane_w_per_m2, air_c=air_c, rated_kw=rated_kw)
    light = pv.Light(irradiance, reflected_w_per_m2=np.zeros_like(irradiance))  # derating covers reflection
    return rating * pv.output_kw_per_kw(light, air, pv.array_of(validated(Panel, panel, "pv")))


def electrolyser_kg_per_hour(offered_kw: ArrayLike, rated_kw: ArrayLike, **electrolyser: Any) -> Floats:
    """Give the hydrogen that an alkaline electrolyser makes: none below its idle draw, and no more above its rating.

    The part-load curve is the straight line of Takatsu (2020), whose full draw is just short of the rating::

        P_full = rated_kw * 0.656 * 60 / 39.4
        Q = max(min(offered_kw, P_full) - idle_share * P_full, 0) / (kwh_per_kg * (1 - idle_share))

    Parameters
    ----------
    offered_kw : array_like
        The power that it may draw, in kW.
    rated_kw : array_like
        Its rated input, in kW.
    **electrolyser
        Its part-load curve: see Other Parameters.

    Returns
    -------
    float or numpy.ndarray
        The hydrogen made, in kg/h.

    Other Parameters
    ----------------
    kwh_per_kg : float, default 60
        The electricity for each kg of hydrogen at full load, in kWh/kg.
    idle_share : float, default 1/3
        The fraction of its full draw that it takes whenever it runs, before it makes any hydrogen.

    Raises
    ------
    InputError
        If the shapes do not fit, a value is out of range, or a keyword is unknown.

    Examples
    --------
    >>> spatialh2.components.electrolyser_kg_per_hour([3, 5, 10, 40], rated_kw=10).round(3).tolist()
    [0.0, 0.042, 0.166, 0.166]
    """
    offered, rating = _checked_arrays(offered_kw=offered_kw, rated_kw=rated_kw)
    settings = validated(Electrolysis, electrolyser, "electrolyser")
    return dispatch.electrolyser_output_kg(offered, rating, settings.kwh_per_kg, settings.idle_share)


def electrolyser_kw(kg_per_hour: ArrayLike, rated_kw: ArrayLike, **electrolyser: Any) -> Floats:
    """Give the power that an alkaline electrolyser draws to make a flow, or its rated flow if that is less.

    This is the inverse of `electrolyser_kg_per_hour` (Takatsu 2020). Off, it draws nothing. For a flow Q above zero::

        P_full = rated_kw * 0.656 * 60 / 39.4
        P = idle_share * P_full + Q * kwh_per_kg * (1 - idle_share)

    Parameters
    ----------
    kg_per_hour : array_like
        The hydrogen wanted, in kg/h.
    rated_kw : array_like
        Its rated input, in kW.
    **electrolyser
        Its part-load curve: see Other Parameters.

    Returns
    -------
    float or numpy.ndarray
        The power drawn, in kW.

    Other Parameters
    ----------------
    kwh_per_kg : float, default 60
        The electricity for each kg of hydrogen at full load, in kWh/kg.
    idle_share : float, default 1/3
        The fraction of its full draw that it takes whenever it runs, before it makes any hydrogen.

    Raises
    ------
    InputError
        If the shapes do not fit, a value is out of range, or a keyword is unknown.

    Examples
    --------
    >>> spatialh2.components.electrolyser_kw([0, 0.1, 1], rated_kw=10).round(2).tolist()
    [0.0, 7.33, 9.99]
    """
    wanted_flow, rating = _checked_arrays(kg_per_hour=kg_per_hour, rated_kw=rated_kw)
    settings = validated(Electrolysis, electrolyser, "electrolyser")
    rated_flow = dispatch.electrolyser_output_kg(rating, rating, settings.kwh_per_kg, settings.idle_share)
    flow = np.minimum(wanted_flow, rated_flow)
    return dispatch.electrolyser_draw_kw(flow, rating, settings.kwh_per_kg, settings.idle_share)


def fuel_cell_volts(a_per_cm2: ArrayLike, **cell: Any) -> Floats:
    """Give the voltage of one PEM cell: its polarisation curve.

    It is the reversible voltage less the activation, ohmic and transport losses, after Takatsu (2020). With i the
    current density, T the temperature in K, R the gas constant and F Faraday's::

        V = E - R T / F * ln(max(i / exchange_a_per_cm2, 1)) - r * membrane_cm * i - m * exp(8 i)
        E = (244276.6 - 52.64 T) / (2 F)
        r = 181.6 (1 + 0.03 i + 0.062 (T / 303)**2 i**2.5) / ((membrane_water - 0.634 - 3 i) exp(4.18 (T - 303) / T))
        m = 1.1e-4 - 1.2e-6 * temperature_c above 312.5 K, and otherwise 3.3e-3 - 8.2e-5 * temperature_c

    Parameters
    ----------
    a_per_cm2 : array_like
        The current density, in A/cm².
    **cell
        What the cell is like: see Other Parameters.

    Returns
    -------
    float or numpy.ndarray
        The voltage, in V. It is zero at currents that the cell cannot deliver.

    Other Parameters
    ----------------
    temperature_c : float, default 80
        The stack's temperature, in °C.
    membrane_cm : float, default 0.0125
        The membrane's thickness, in cm.
    membrane_water : float, default 14
        Water molecules for each acid group of the membrane: 14 when it is fully humid.
    exchange_a_per_cm2 : float, default 1e-6
        The exchange current density, in A/cm².
    rated_a_per_cm2 : float, default 0.6
        In A/cm², as in `fuel_cell_kg_per_hour`. It has no effect here.

    Raises
    ------
    InputError
        If a value is no number or is out of range, or a keyword is unknown.

    Examples
    --------
    >>> spatialh2.components.fuel_cell_volts([0.1, 0.6, 3]).round(2).tolist()
    [0.81, 0.7, 0.0]
    """
    [current_density] = _checked_arrays(a_per_cm2=a_per_cm2)
    return fuel_cell.cell_volts(current_density, validated(Cell, cell, "fuel_cell"))


def fuel_cell_kg_per_hour(output_kw: ArrayLike, rated_kw: ArrayLike, **cell: Any) -> Floats:
    """Give the hydrogen that a PEM fuel cell uses for a power, or for its rated power if that is less.

    The polarisation curve V of `fuel_cell_volts` gives the current density i at part load. By Faraday's law, each kg
    of hydrogen then gives 26.589 kWh for each volt::

        i * V(i) = output_kw / rated_kw * rated_a_per_cm2 * V(rated_a_per_cm2)
        Q = output_kw / (26.589 * V(i))

    Parameters
    ----------
    output_kw : array_like
        The power wanted, in kW.
    rated_kw : array_like
        Its rated output, in kW.
    **cell
        What the cells are like: see Other Parameters.

    Returns
    -------
    float or numpy.ndarray
        The hydrogen used, in kg/h.

    Other Parameters
    ----------------
    temperature_c : float, default 80
        The stack's temperature, in °C.
    membrane_cm : float, default 0.0125
        The membrane's thickness, in cm.
    membrane_water : float, default 14
        Water molecules for each acid group of the membrane: 14 when it is fully humid.
    exchange_a_per_cm2 : float, default 1e-6
        The exchange current density, in A/cm².
    rated_a_per_cm2 : float, default 0.6
        The current density at rated power, in A/cm².

    Raises
    ------
    InputError
        If the shapes do not fit, a value is out of range, a keyword is unknown, or the cell's power peaks below its
        rated current density.

    Examples
    --------
    >>> spatialh2.components.fuel_cell_kg_per_hour([0.5, 2, 9], rated_kw=2).round(3).tolist()
    [0.024, 0.108, 0.108]
    """
    wanted, rating = _checked_arrays(output_kw=output_kw, rated_kw=rated_kw)
    curve = fuel_cell.part_load_curve(validated(Cell, cell, "fuel_cell"))
    return fuel_cell.hydrogen_used_kg(wanted, rating, curve)


def tank_level_kg(level_kg: ArrayLike, change_kg: ArrayLike, size_kg: ArrayLike, **tank: Any) -> Floats:
    """Give a tank's level after hydrogen is offered or asked for, kept within the tank's limits.

    This is a balance of mass without losses, between the limits of Takatsu (2020)::

        level = min(max(level_kg + change_kg, lowest_share * size_kg), highest_share * size_kg)

    A level that is already beyond a limit goes no further beyond it, but is not moved back to it either.

    Parameters
    ----------
    level_kg : array_like
        The level before, in kg.
    change_kg : array_like
        The hydrogen offered, or if negative asked for, in kg.
    size_kg : array_like
        The tank's size, in kg.
    **tank
        Its limits: see Other Parameters.

    Returns
    -------
    float or numpy.ndarray
        The level after, in kg.

    Other Parameters
    ----------------
    lowest_share : float, default 0.05
        The level below which the tank is never drawn, as a fraction of its size.
    highest_share : float, default 0.95
        The level above which it is never filled, as a fraction of its size.

    Raises
    ------
    InputError
        If the shapes do not fit, a value is out of range, or a keyword is unknown.

    Examples
    --------
    >>> spatialh2.components.tank_level_kg(5, change_kg=[-9, -1, 9], size_kg=10).round(2).tolist()
    [0.5, 4.0, 9.5]
    """
    level, change, size = _checked_arrays(level_kg=level_kg, change_kg=change_kg, size_kg=size_kg)
    settings = validated(Vessel, tank, "tank")
    # The limits give way to a level beyond them, so that no hydrogen appears or vanishes.
    lowest = np.minimum(settings.lowest_share * size, level)
    highest = np.maximum(settings.highest_share * size, level)
    return dispatch.clipped(level + change, lowest, highest)


def gasifier_equilibrium(
    formula: str, moisture: ArrayLike, temperature_c: ArrayLike, pressure_bar: ArrayLike
) -> gasifier.Gas:
    """Give the gas from wet biomass in supercritical water, at chemical equilibrium.

    Carbon, hydrogen and oxygen are balanced over H2, CO, CO2, CH4 and H2O as ideal gases, with no char or tar. The
    standard correlations for the water-gas shift and for steam reforming replace those of Takatsu (2020). With x a
    mole fraction of the wet gas, T the temperature in K and p the pressure in bar::

        x_CO2 * x_H2 / (x_CO * x_H2O) = exp(4400 / T - 4.036)
        p**2 * x_CO * x_H2**3 / (x_CH4 * x_H2O) = exp(30.114 - 26830 / T)

    Parameters
    ----------
    formula : str
        The dry feed's atoms of carbon, hydrogen and oxygen, such as "C6H12O6" or "CH1.6O0.7".
    moisture : array_like
        Water's fraction of the wet feed's mass, from 0 to 0.999.
    temperature_c : array_like
        The reactor's temperature, from 300 to 1,200 °C.
    pressure_bar : array_like
        The reactor's pressure, from 0.1 to 1,000 bar.

    Returns
    -------
    Gas
        A named tuple of floats or arrays. `kg_h2_per_kg` is the hydrogen from each kg of wet feed, in kg, and
        `most_kg_h2_per_kg` is the same if all the methane and CO were reformed. `h2_share`, `co_share`, `co2_share`
        and `ch4_share` are the mole fractions of the dry gas.

    Raises
    ------
    InputError
        If the formula is no fuel of those three elements, the feed is too dry for all its carbon to become gas, the
        shapes do not fit, or a value is out of range.

    Examples
    --------
    >>> gas = spatialh2.components.gasifier_equilibrium("C6H12O6", moisture=0.9, temperature_c=600, pressure_bar=230)
    >>> round(float(gas.h2_share), 2)
    0.47
    """
    conditions = _checked_arrays(moisture=moisture, temperature_c=temperature_c, pressure_bar=pressure_bar)
    return gasifier.equilibrium(formula, *conditions)


def _checked_arrays(**arguments: Any) -> tuple[Floats, ...]:
    """The arguments as arrays of floats of one shape, each within the range for its name. NaN passes."""
    try:
        unbroadcast = [np.asarray(value, float) for value in arguments.values()]
        arrays = np.broadcast_arrays(*unbroadcast)
    except (TypeError, ValueError):
        raise InputError(f"Give numbers, or arrays of one shape, for {', '.join(arguments)}.") from None
    for name, values in zip(arguments, arrays, strict=True):
        low, high = _RANGES.get(name, (0, LARGEST_NUMBER))
        is_outside = (values < low) | (values > high)
        if is_outside.any():
            raise InputError(f"{name} should lie between {low:g} and {high:g}, but is {values[is_outside][0]:g}.")
    return tuple(arrays)
