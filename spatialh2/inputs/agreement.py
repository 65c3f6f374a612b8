"""Do the layers lie in the same part of the world?"""

from collections.abc import Callable, Mapping

import numpy as np

from spatialh2.common.array_types import Floats
from spatialh2.common.errors import InputError
from spatialh2.common.geodesy import km_between

_FAR_KM = 1500
_SAMPLE = 150
_SLIPS: dict[str, Callable[[Floats], Floats]] = {
    "its longitude and latitude look swapped": lambda lon_lat: lon_lat[:, ::-1],
    "its longitude seems to have lost or gained a minus sign": lambda lon_lat: lon_lat * [-1, 1],
    "its latitude seems to have lost or gained a minus sign": lambda lon_lat: lon_lat * [1, -1],
}


def _apart_km(first: Floats, second: Floats) -> float:
    return float(np.nan_to_num(km_between(first[:, None], second), nan=np.inf).min())


def require_one_region(layers: Mapping[str, Floats]) -> None:
    """`layers` holds positions by label. Each is held against the layer that is near the most others."""
    samples = {
        label: each[np.linspace(0, len(each) - 1, min(len(each), _SAMPLE)).astype(int)]
        for label, each in layers.items()
    }
    apart = {label: {other: _apart_km(samples[label], samples[other]) for other in samples} for label in samples}
    anchor = max(apart, key=lambda label: sum(km <= _FAR_KM for km in apart[label].values()))
    faults = []
    for label, km in apart[anchor].items():
        if km > _FAR_KM:
            slips = [
                slip for slip, mend in _SLIPS.items() if _apart_km(mend(samples[label]), samples[anchor]) <= _FAR_KM / 5
            ]
            cause = (
                f"{slips[0]}, or else that of {anchor}" if slips else "one of them may have the wrong coordinate system"
            )
            faults.append(f"{label} lies {km:,.0f} km from {anchor}: {cause}. Check crs, lon_column and lat_column.")
    if faults:
        raise InputError(*faults)
