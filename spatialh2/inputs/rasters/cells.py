"""Which cells of a raster count, and for how much."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from spatialh2.common.array_types import Bools, Floats
from spatialh2.common.errors import InputError, listed
from spatialh2.inputs.rasters.opening import Raster
from spatialh2.inputs.record import Record, left_out_rows
from spatialh2.scenario import GridSettings

CLASS_KEY = "value"  # in `where`
_CELLS_PER_STRIP = 2**23  # read at a time. More takes more memory, and less takes more steps
_NO_DATA_TOLERANCE = 1e-5
_CELLS_SAMPLED = 10**6  # of each strip, to tell which classes there are
_MOST_CLASSES_NAMED = 10


@dataclass
class CellCounts:
    """What the strips have held so far."""

    used: int = 0
    negative: int = 0
    least: float = 0
    at_type_limit: int = 0
    classes_found: set[float] = field(default_factory=set)
    sampled_classes: Counter[float] = field(default_factory=Counter)


def weighted_strips(
    raster: Raster, window: Any, cells_across: int, classes: list[float] | None, counts: CellCounts
) -> Iterator[tuple[int, np.ndarray]]:
    """Give each strip's first row, and its cells' amounts or whether each is of a wanted class. `counts` is kept up."""
    for first_row, values, is_valid in _strips(raster, window, cells_across):
        weights: np.ndarray
        if classes is None:
            weights = _amounts(values, is_valid, raster, counts)
        else:
            weights = _is_of_class(values, is_valid, classes, counts)
        counts.used += int(np.count_nonzero(weights))
        yield first_row, weights


def _strips(raster: Raster, window: Any, cells_across: int) -> Iterator[tuple[int, np.ndarray, Bools | None]]:
    """Each strip's first row within the window, its values, and which cells hold data. None says that all do."""
    from rasterio.enums import MaskFlags
    from rasterio.windows import Window

    dataset = raster.dataset
    no_data = dataset.nodatavals[raster.band - 1]
    has_mask = raster.may_use_mask and MaskFlags.per_dataset in dataset.mask_flag_enums[raster.band - 1]
    rows_per_strip = max(_CELLS_PER_STRIP // window.width // cells_across, 1) * cells_across
    for first_row in range(0, window.height, rows_per_strip):
        height = min(rows_per_strip, window.height - first_row)
        strip = Window(window.col_off, window.row_off + first_row, window.width, height)
        values = dataset.read(raster.band, window=strip)
        conditions = []
        if values.dtype.kind == "f":
            conditions.append(np.isfinite(values))
            if no_data is not None:  # a 32-bit value is often stated with too few digits
                with np.errstate(over="ignore", invalid="ignore"):
                    conditions.append(~np.isclose(values, no_data, rtol=_NO_DATA_TOLERANCE, atol=0))
        elif no_data is not None:
            conditions.append(values != no_data)
        if has_mask:
            conditions.append(dataset.read_masks(raster.band, window=strip) > 0)
        yield first_row, values, np.logical_and.reduce(conditions) if conditions else None


def _is_of_class(values: np.ndarray, is_valid: Bools | None, classes: list[float], counts: CellCounts) -> Bools:
    is_wanted = np.zeros(values.shape, bool)
    for number in classes:
        has_class = values == number
        if is_valid is not None:
            has_class &= is_valid
        if has_class.any():
            counts.classes_found.add(number)
            is_wanted |= has_class
    if not counts.classes_found:
        sample = values.ravel() if is_valid is None else values[is_valid]
        counts.sampled_classes.update(pd.Series(sample[:: sample.size // _CELLS_SAMPLED + 1]).value_counts().to_dict())
    return is_wanted


def _amounts(values: np.ndarray, is_valid: Bools | None, raster: Raster, counts: CellCounts) -> Floats:
    amounts = values.astype(float) * raster.dataset.scales[raster.band - 1] + raster.dataset.offsets[raster.band - 1]
    if is_valid is not None:
        amounts[~is_valid] = 0
    if values.dtype.kind in "iu":
        counts.at_type_limit += int(np.count_nonzero((values == np.iinfo(values.dtype).max) & (amounts > 0)))
    is_negative = amounts < 0
    if is_negative.any():
        counts.negative += int(np.count_nonzero(is_negative))
        counts.least = min(counts.least, float(amounts.min()))
        amounts[is_negative] = 0
    return amounts


def report_cells(counts: CellCounts, classes: list[float] | None, settings: GridSettings, record: Record) -> None:
    """Refuse or note what is doubtful about the cells."""
    if absent := [f"{number:g}" for number in classes or () if number not in counts.classes_found]:
        problem = f"no cell has {CLASS_KEY} = {listed(absent)} (where)."
        if not counts.used:
            commonest = [f"{number:g}" for number, _ in counts.sampled_classes.most_common(_MOST_CLASSES_NAMED)]
            raise InputError(f"{record.label}: {problem} Its commonest values are {', '.join(commonest) or 'none'}.")
        record.note(problem)
    if counts.negative:
        problem = f"{counts.negative:,} cells are negative, down to {counts.least:g}"
        if not settings.skip_empty:
            remedy = f"If that stands for no data, set {record.section}.skip_empty = true."
            raise InputError(f"{record.label}: {problem}. {remedy}")
        record.note(f"{problem}, and are left out as having no data.")
        record.left_out.append(left_out_rows(record.section, [f"{counts.negative:,} cells"], "negative"))
    if counts.at_type_limit:
        record.note(
            f"{counts.at_type_limit:,} cells hold the largest number that they can, and are counted. If it stands for "
            "no data, state that in the file."
        )
    if not counts.used:
        raise InputError(f"{record.label}: no cell holds an amount above zero. Check the file, and any bounds.")
