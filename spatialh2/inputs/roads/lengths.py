"""The lengths that a source states, checked against those of its lines.

A road is no shorter than its line, and seldom much longer. So the ratio of the two tells the unit.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from spatialh2.common.array_types import Bools, Floats
from spatialh2.common.errors import InputError
from spatialh2.inputs.record import Record

_KM_PER_UNIT = {"km": 1.0, "metres": 0.001, "miles": 1.609344, "feet": 0.0003048}
# Ranges of the stated length over the drawn one. All are assumed.
_PLAUSIBLE = (0.8, 2.0)  # nothing is said. A straight chord of a mountain road may be half its length
_FITS_A_UNIT = (0.95, 1.3)  # another unit is taken. A wider range could not tell miles from km
_POSSIBLE = (0.1, 10.0)  # beyond this the unit is wrong, whatever it is
_POSSIBLE_FOR_ONE_ROAD = (0.5, 10.0)
# On a shorter line, the rounding of the stated length or of the positions may be most of it.
_SHORTEST_COMPARED_KM = 0.2


class StatedLengths(NamedTuple):
    """The lengths of some roads, and what to call them in a message."""

    stated: Floats
    drawn_km: Floats
    column: str
    usual_unit: str
    name_rows: Callable[[Bools], str]


def checked_km(lengths: StatedLengths, km_per_unit: float | None, record: Record) -> Floats:
    """Give the stated lengths in km. Without `km_per_unit`, a unit that plainly fits better is taken, with a note."""
    is_compared = lengths.drawn_km > _SHORTEST_COMPARED_KM
    if not is_compared.any():
        is_compared = lengths.drawn_km > 0
    if not is_compared.any():
        return lengths.stated * (km_per_unit or _KM_PER_UNIT[lengths.usual_unit])

    units_per_drawn_km = np.divide(lengths.stated, lengths.drawn_km, out=np.ones(len(is_compared)), where=is_compared)
    typical = float(np.median(units_per_drawn_km[is_compared]))
    if km_per_unit is None:
        km_per_unit = _evident_km_per_unit(units_per_drawn_km[is_compared], lengths, record)

    is_odd = is_compared & ~_is_within(units_per_drawn_km * km_per_unit, _POSSIBLE_FOR_ONE_ROAD)
    if not _is_within(typical * km_per_unit, _PLAUSIBLE):
        record.note(
            f"the lengths in {lengths.column!r} come to {_times(typical * km_per_unit)} times the drawn ones, and are "
            "used as stated. Check roads.km_per_unit."
        )
    elif is_odd.any():
        record.note(
            f"{lengths.name_rows(is_odd)}: {lengths.column!r} is under half the drawn length or over ten times it, "
            "and is used as stated."
        )
    return lengths.stated * km_per_unit


def _evident_km_per_unit(units_per_drawn_km: Floats, lengths: StatedLengths, record: Record) -> float:
    usual_km_per_unit = _KM_PER_UNIT[lengths.usual_unit]
    quartiles = np.quantile(units_per_drawn_km, [0.25, 0.5, 0.75])
    ratio = float(quartiles[1]) * usual_km_per_unit
    if _is_within(ratio, _PLAUSIBLE):
        return usual_km_per_unit

    finding = f"as {lengths.usual_unit}, the lengths in {lengths.column!r} are {_times(ratio)} times the drawn ones"
    # Where the usual unit is possible too, the median alone could fit another by chance.
    must_fit = quartiles if _is_within(ratio, _POSSIBLE) else quartiles[1:2]
    for unit, km_per_unit in _KM_PER_UNIT.items():
        if _is_within(must_fit * km_per_unit, _FITS_A_UNIT).all():
            record.note(f"{finding}, so they were read as {unit} (roads.km_per_unit = {km_per_unit}).")
            return km_per_unit
    if _is_within(ratio, _POSSIBLE):
        return usual_km_per_unit
    raise InputError(
        f"{record.label}: {finding}. Set roads.km_per_unit, such as 0.001 for metres, or leave "
        "roads.length_km_column out to have the lines measured."
    )


def _is_within(ratio: Floats | float, bounds: tuple[float, float]) -> Bools:
    return np.asarray((ratio >= bounds[0]) & (ratio <= bounds[1]))


def _times(ratio: float) -> str:
    return f"{ratio:,.0f}" if ratio >= _POSSIBLE[1] else f"{ratio:.2g}"
