"""The check that all layers lie in the same part of the world, with a guess at the cause if they do not."""

from collections.abc import Mapping

import numpy as np

from spatialh2.common.array_types import Floats
from spatialh2.common.errors import InputError
from spatialh2.common.geodesy import km_between

# Layers whose nearest positions are farther apart are refused. More allows remoter sources, and misses more mistakes.
_FAR_KM = 1500
# A mistake is named as the cause if undoing it brings the layers this near. More would name wrong causes by chance.
_NEAR_KM = 300
# The positions taken from each layer. More measures the distance better, at a cost that grows with the square.
_POSITIONS_SAMPLED = 150


def require_one_region(layers: Mapping[str, Floats]) -> None:
    """Refuse each layer that lies far from the anchor, which is the layer that is near the most others.

    Parameters
    ----------
    layers
        The longitudes and latitudes of each layer, of shape (positions, 2), by what messages call it.
    """
    samples = {label: _even_sample(lon_lat) for label, lon_lat in layers.items()}
    km_apart = {}
    for label, sample in samples.items():
        km_apart[label] = {other: _nearest_km(sample, samples[other]) for other in samples}

    def count_neighbours(label: str) -> int:
        return sum(km <= _FAR_KM for km in km_apart[label].values())

    anchor = max(samples, key=count_neighbours)
    faults = []
    for label, km in km_apart[anchor].items():
        if km <= _FAR_KM:
            continue
        if mistake := _likely_mistake(samples[label], samples[anchor]):
            cause = f"{mistake}, or else that of {anchor}"
        else:
            cause = "one of them may have the wrong coordinate system"
        faults.append(f"{label} lies {km:,.0f} km from {anchor}: {cause}. Check crs, lon_column and lat_column.")
    if faults:
        raise InputError(*faults)


def _even_sample(lon_lat: Floats) -> Floats:
    size = min(len(lon_lat), _POSITIONS_SAMPLED)
    return lon_lat[np.linspace(0, len(lon_lat) - 1, size).astype(int)]


def _nearest_km(first: Floats, second: Floats) -> float:
    """The distance between the nearest pair of positions. One that is nowhere on Earth is infinitely far."""
    km = km_between(first[:, None], second)
    return float(np.nan_to_num(km, nan=np.inf).min())


def _likely_mistake(lon_lat: Floats, anchor_lon_lat: Floats) -> str | None:
    """Describe the first common mistake whose undoing would bring a layer near the anchor."""
    corrections = {
        "its longitude and latitude look swapped": lon_lat[:, ::-1],
        "its longitude seems to have lost or gained a minus sign": lon_lat * [-1, 1],
        "its latitude seems to have lost or gained a minus sign": lon_lat * [1, -1],
    }
    for mistake, corrected in corrections.items():
        if _nearest_km(corrected, anchor_lon_lat) <= _NEAR_KM:
            return mistake
    return None
