"""The public face of the components: checked arguments in, and the relations that dispatch uses behind."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from spatialh2.common.array_types import Floats
from spatialh2.common.errors import InputError
from spatialh2.common.limits import LARGEST_NUMBER
from spatialh2.companions.offgrid.inputs import pv
from spatialh2.companions.offgrid.model import fuel_cell, gasifier, relations
from spatialh2.companions.offgrid.settings.equipment import Cell, Electrolysis, Mounting, Panel, Vessel
from spatialh2.config.validation import validated

_RANGES = {
    "air_c": (-90, 65),
    "change_kg": (-LARGEST_NUMBER, LARGEST_NUMBER),
    "latitude": (-90, 90),
    "longitude": (-180, 180),
    "moisture": (0, 0.999),
    "pressure_bar": (0.1, 1000),
    "temperature_c": (300, 1200),
}


def _arrays(**given: Any) -> tuple[Floats, ...]:
    """Of one shape, and none negative unless it has a range of its own. NaN passes, and gives NaN."""
    try:
        arrays = np.broadcast_arrays(*(np.asarray(value, float) for value in given.values()))
    except (TypeError, ValueError):
        raise InputError(f"Give numbers, or arrays of one shape, for {', '.join(given)}.") from None
    for name, values in zip(given, arrays, strict=True):
        low, high = _RANGES.get(name, (0, LARGEST_NUMBER))
        if (wrong := (values < low) | (values > high)).any():
            raise InputError(f"{name} should lie between {low:g} and {high:g}, but is {values[wrong][0]:g}.")
    return tuple(arrays)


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
    """Irradiance on the panels. `times` carry a time zone; for hourly means, give the middle of each hour."""
    index = pd.DatetimeIndex(np.atleast_1d(times) if np.ndim(times) == 0 else times)
    if index.tz is None:
        raise InputError("times have no time zone, so the sun cannot be placed. Add one with tz_localize.")
    _arrays(latitude=latitude, longitude=longitude)
    given = {name: value for name, value in (("ghi", ghi), ("dni", dni), ("dhi", dhi)) if value is not None}
    light = dict(zip(given, _arrays(**given, times=np.zeros(len(index))), strict=False))
    sun, mount = pv.sun_at(index, latitude, longitude), validated(Mounting, mounting, "pv")
    return pv.in_plane_w_per_m2(sun, light["ghi"], light.get("dni"), light.get("dhi"), latitude, mount)


def pv_cell_temperature_c(in_plane_w_per_m2: ArrayLike, air_c: ArrayLike, **panel: Any) -> Floats:
    """From the nominal operating cell temperature, less the share of the light that becomes electricity."""
    light, air = _arrays(in_plane_w_per_m2=in_plane_w_per_m2, air_c=air_c)
    return pv.cell_c(light, air, validated(Panel, panel, "pv"))


def pv_kw(in_plane_w_per_m2: ArrayLike, air_c: ArrayLike, rated_kw: ArrayLike, **panel: Any) -> Floats:
    """Output, after derating and the cells' temperature."""
    light, air, rated = _arrays(in_plane_w_per_m2=in_plane_w_per_m2, air_c=air_c, rated_kw=rated_kw)
    return rated * pv.kw_per_kw(light, air, validated(Panel, panel, "pv"))


def electrolyser_kg_per_hour(offered_kw: ArrayLike, rated_kw: ArrayLike, **electrolyser: Any) -> Floats:
    """Hydrogen made: none below the idle draw, and no more above the rating."""
    offered, rated = _arrays(offered_kw=offered_kw, rated_kw=rated_kw)
    return relations.electrolysed_kg(offered, rated, **dict(validated(Electrolysis, electrolyser, "electrolyser")))


def electrolyser_kw(kg_per_hour: ArrayLike, rated_kw: ArrayLike, **electrolyser: Any) -> Floats:
    """The power drawn to make this flow, or the rated flow if that is less. Off, it draws nothing."""
    flow, rated = _arrays(kg_per_hour=kg_per_hour, rated_kw=rated_kw)
    curve = dict(validated(Electrolysis, electrolyser, "electrolyser"))
    return relations.electrolysis_kw(np.minimum(flow, relations.electrolysed_kg(rated, rated, **curve)), rated, **curve)


def fuel_cell_volts(a_per_cm2: ArrayLike, **cell: Any) -> Floats:
    """One cell's polarisation curve. It is zero at currents that the cell cannot deliver."""
    return fuel_cell.volts(_arrays(a_per_cm2=a_per_cm2)[0], validated(Cell, cell, "fuel_cell"))


def fuel_cell_kg_per_hour(output_kw: ArrayLike, rated_kw: ArrayLike, **cell: Any) -> Floats:
    """The hydrogen used to give this power, or the rated power if that is less."""
    output, rated = _arrays(output_kw=output_kw, rated_kw=rated_kw)
    return fuel_cell.burnt_kg(output, rated, fuel_cell.part_load_curve(validated(Cell, cell, "fuel_cell")))


def tank_level_kg(level_kg: ArrayLike, change_kg: ArrayLike, size_kg: ArrayLike, **tank: Any) -> Floats:
    """The level after hydrogen is offered (a positive change) or asked for, kept within the tank's limits."""
    level, change, size = _arrays(level_kg=level_kg, change_kg=change_kg, size_kg=size_kg)
    vessel = validated(Vessel, tank, "tank")
    lowest, highest = np.minimum(vessel.lowest_share * size, level), np.maximum(vessel.highest_share * size, level)
    return relations.held_within(level + change, lowest, highest)


def gasifier_equilibrium(
    formula: str, moisture: ArrayLike, temperature_c: ArrayLike, pressure_bar: ArrayLike
) -> gasifier.Gas:
    """The gas from a wet feed whose dry matter is `formula`, such as "C6H12O6". `moisture` is by wet mass."""
    return gasifier.equilibrium(
        formula, *_arrays(moisture=moisture, temperature_c=temperature_c, pressure_bar=pressure_bar)
    )
