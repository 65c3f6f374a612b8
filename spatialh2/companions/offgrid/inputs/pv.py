"""From the sky to the panels' output, through pvlib."""

from typing import Any

import numpy as np
import pandas as pd
import pvlib

from spatialh2.common.array_types import Floats
from spatialh2.companions.offgrid.settings.equipment import Mounting, Panel

_ABSORBED_SHARE = 0.9


def sun_at(times: pd.DatetimeIndex, latitude: float, longitude: float) -> pd.DataFrame:
    return pvlib.solarposition.get_solarposition(times, latitude, longitude)


def in_plane_w_per_m2(
    sun: pd.DataFrame, ghi: Floats, dni: Floats | None, dhi: Floats | None, latitude: float, mounting: Mounting
) -> Floats:
    """Whichever of the direct and diffuse parts is not given is worked out; by Erbs's correlation if both are."""
    zenith, facing = sun["apparent_zenith"].to_numpy(), mounting.azimuth_degrees
    if dni is None and dhi is None:
        parts = pvlib.irradiance.erbs(ghi, zenith, sun.index.day_of_year.to_numpy())
        dni, dhi = parts["dni"], parts["dhi"]
    elif dni is None:
        dni = np.nan_to_num(pvlib.irradiance.dni(pd.Series(ghi), pd.Series(dhi), pd.Series(zenith)).to_numpy())
    elif dhi is None:
        dhi = np.maximum(ghi - dni * np.maximum(np.cos(np.radians(zenith)), 0), 0)
    with np.errstate(invalid="ignore", divide="ignore"):
        light = pvlib.irradiance.get_total_irradiance(
            mounting.tilt_degrees,
            (180 if latitude >= 0 else 0) if facing is None else facing,
            zenith,
            sun["azimuth"].to_numpy(),
            dni,
            ghi,
            dhi,
            dni_extra=pvlib.irradiance.get_extra_radiation(sun.index.day_of_year.to_numpy()),
            albedo=mounting.albedo,
            model=mounting.sky,
        )
    # Perez's model has no value for a sky that gives no light.
    return light["poa_direct"] + light["poa_ground_diffuse"] + np.where(dhi == 0, 0, light["poa_sky_diffuse"])


def cell_c(in_plane: Any, air_c: Any, panel: Panel) -> Floats:
    """The light that leaves as electricity does not warm the cell."""
    return pvlib.temperature.ross(in_plane, air_c, 20 + (panel.noct_c - 20) * (1 - panel.efficiency / _ABSORBED_SHARE))


def kw_per_kw(in_plane: Any, air_c: Any, panel: Panel) -> Floats:
    output = pvlib.pvsystem.pvwatts_dc(in_plane, cell_c(in_plane, air_c, panel), panel.derating, panel.power_per_kelvin)
    return np.maximum(output, 0)
