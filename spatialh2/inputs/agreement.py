"""The check that all layers, and all their rows, lie in one part of the world, with a guess at the cause if not."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import connected_components

from spatialh2.common.array_types import Bools, Floats, Ints
from spatialh2.common.errors import Faults, listed
from spatialh2.common.geodesy import km_between
from spatialh2.inputs.record import Record

# A mistake is named as the cause if undoing it brings the places this near. More would name wrong causes by chance.
_NEAR_KM = 300
# Places are pooled in cells, which start this wide and double until there are few enough to compare each with each.
_FIRST_CELL_DEGREES = 0.25
_MOST_CELLS = 400
_CELL_NUMBERS_PER_COLUMN = 10**4
_EARTH_RADIUS_KM = 6371
_MOST_ROWS_NAMED = 5


class Positions(NamedTuple):
    """Where the items of one layer lie."""

    record: Record
    lon_lat: Floats
    rows: Ints | None  # the row of each, if they are places. Roads and outlines may well reach far

    @property
    def label(self) -> str:
        """What messages call the layer."""
        return f"{self.record.label} ({self.record.section})"


class _Cells(NamedTuple):
    """A layer, thinned to one position in each cell of a grid."""

    lon_lat: Floats
    of_item: Ints


def require_one_region(layers: Sequence[Positions], most_km: float) -> None:
    """Refuse each layer that lies over `most_km` from the others, and rows that a slip has put that far away.

    Other rows that far away, such as those of an overseas region, get a note.
    """
    if not layers:
        return
    cells = [_cells_of(layer.lon_lat) for layer in layers]
    km_apart = np.zeros((len(layers), len(layers)))
    for one, other in zip(*np.triu_indices(len(layers), 1), strict=True):
        km_apart[one, other] = km_apart[other, one] = _nearest_km(cells[one].lon_lat, cells[other].lon_lat).min()
    anchor = int((km_apart <= most_km).sum(axis=1).argmax())  # the layer that is near the most others

    faults = Faults()
    for number in np.flatnonzero(km_apart[anchor] > most_km).tolist():
        if mistake := _likely_mistake(cells[number].lon_lat, cells[anchor].lon_lat):
            cause = f"{mistake}, or else that of {layers[anchor].label}"
        else:
            cause = "one of them may have the wrong coordinate system"
        faults.add(
            f"{layers[number].label} lies {km_apart[anchor, number]:,.0f} km from {layers[anchor].label}: {cause}. "
            "Check crs, lon_column and lat_column. If the distance is real, raise max_apart_km above it."
        )
    faults.raise_any()

    of_places = [(layer, own) for layer, own in zip(layers, cells, strict=True) if layer.rows is not None]
    if of_places:
        main = _main_region([own for _, own in of_places], most_km)
        for layer, own in of_places:
            _check_rows(layer, own, main, most_km, faults)
    faults.raise_any()


def _cells_of(lon_lat: Floats) -> _Cells:
    cell_degrees = _FIRST_CELL_DEGREES
    of_item = np.arange(len(lon_lat))
    while True:
        column, row = np.floor(lon_lat / cell_degrees).T
        of_previous, _ = pd.factorize(column * _CELL_NUMBERS_PER_COLUMN + row)
        lon_lat = lon_lat[np.unique(of_previous, return_index=True)[1]]
        of_item = of_previous[of_item]
        if len(lon_lat) <= _MOST_CELLS:
            return _Cells(lon_lat, of_item)
        cell_degrees *= 2


def _nearest_km(first: Floats, second: Floats) -> Floats:
    """For each of the first positions, the distance to the nearest second. One nowhere on Earth is infinitely far."""
    km = km_between(first, second[_km_on_sphere(first, second).argmin(axis=1)])
    return np.nan_to_num(km, nan=np.inf)


def _km_on_sphere(first: Floats, second: Floats) -> Floats:
    """From each of the first positions to each second. It is far quicker than on the ellipsoid, and near enough."""
    lon, lat = np.radians(first).T[:, :, None]
    other_lon, other_lat = np.radians(second).T
    cosine = np.sin(lat) * np.sin(other_lat) + np.cos(lat) * np.cos(other_lat) * np.cos(lon - other_lon)
    return _EARTH_RADIUS_KM * np.arccos(cosine.clip(-1, 1))


def _main_region(layers: Sequence[_Cells], most_km: float) -> Floats:
    """The positions of the chain of neighbours that holds the most of the layers, each of which counts alike."""
    shares = np.concatenate([np.bincount(layer.of_item) / len(layer.of_item) for layer in layers])
    cells = _cells_of(np.vstack([layer.lon_lat for layer in layers]))
    _, group = connected_components(_km_on_sphere(cells.lon_lat, cells.lon_lat) <= most_km, directed=False)
    return cells.lon_lat[group == np.bincount(group[cells.of_item], shares).argmax()]


def _check_rows(layer: Positions, cells: _Cells, main: Floats, most_km: float, faults: Faults) -> None:
    km = _nearest_km(cells.lon_lat, main)
    is_far = km > most_km
    mistakes = np.array([_likely_mistake(position[None], main) or "" for position in cells.lon_lat[is_far]], object)
    for mistake in dict.fromkeys(mistakes):
        is_named = is_far.copy()
        is_named[is_far] = mistakes == mistake
        where = f"{_rows(layer, is_named[cells.of_item])}: {km[is_named].min():,.0f} km or more from the other places"
        if mistake:
            faults.add(f"{layer.record.label}, {where}; {mistake}. Correct it, or if it is real, raise max_apart_km.")
        else:
            layer.record.note(f"{where}, and kept. {layer.record.section}.bounds can leave such rows out.")


def _rows(layer: Positions, chosen: Bools) -> str:
    assert layer.rows is not None
    rows = pd.unique(layer.rows[chosen])
    return f"{'rows' if len(rows) > 1 else 'row'} {listed(rows, _MOST_ROWS_NAMED)}"


def _likely_mistake(lon_lat: Floats, anchor_lon_lat: Floats) -> str | None:
    """Describe the first common mistake whose undoing would bring some places near the anchor."""
    corrections = {
        "its longitude and latitude look swapped": lon_lat[:, ::-1],
        "its longitude seems to have lost or gained a minus sign": lon_lat * [-1, 1],
        "its latitude seems to have lost or gained a minus sign": lon_lat * [1, -1],
    }
    for mistake, corrected in corrections.items():
        if _nearest_km(corrected, anchor_lon_lat).min() <= _NEAR_KM:
            return mistake
    return None
