"""A raster as blocks of cells, each with its amount, its true area and its centre of mass."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS, Transformer

from spatialh2.common.array_types import Floats
from spatialh2.common.constants import HECTARES_PER_KM2
from spatialh2.common.errors import InputError
from spatialh2.common.geodesy import HALF_TURN_DEGREES, LON_LAT, LocalPlane, km_between
from spatialh2.inputs.layers.crs import box_of, coordinates_to_lon_lat, stated_crs
from spatialh2.inputs.layers.offline import proj_offline
from spatialh2.inputs.rasters.blocks import BlockSums
from spatialh2.inputs.rasters.cells import CLASS_KEY, CellCounts, report_cells, weighted_strips
from spatialh2.inputs.rasters.opening import open_raster
from spatialh2.inputs.record import Record
from spatialh2.inputs.tables.cells import normalised_name
from spatialh2.scenario import GridSettings

_UNITS_PER_KM2 = {"per_hectare": HECTARES_PER_KM2, "per_km2": 1}
_CORNERS = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])  # of a cell or a block, in columns and rows
_KEYS_OF_TABLES = ("join", "header", "lon_column", "lat_column", "geometry_column")


@dataclass(frozen=True, eq=False)
class Blocks:
    """The blocks that hold anything. Each array has an entry for each.

    Attributes
    ----------
    cells
        How many of its cells count: those of a wanted class, or those with an amount above zero.
    area_km2
        The area of those cells on the ellipsoid.
    amounts
        The sum of their amounts, in the raster's unit. For classes, it is the number of cells.
    lon_lat
        Their centre of mass.
    squares
        The outline of the whole block, in longitude and latitude. None if outlines were not asked for.
    """

    cells: Floats
    area_km2: Floats
    amounts: Floats
    lon_lat: Floats
    squares: Any


def _transformed(points: Floats, affine: Any) -> Floats:
    matrix = np.reshape(affine[:6], (2, 3))
    return points @ matrix[:, :2].T + matrix[:, 2]


class _Grid:
    """Turns the columns and rows of a window into longitudes and latitudes."""

    def __init__(self, transform: Any, crs: CRS | None, record: Record) -> None:
        self._transform = transform
        self._crs = crs
        self._record = record

    def lon_lat(self, columns_and_rows: Floats) -> Floats:
        return coordinates_to_lon_lat(_transformed(columns_and_rows, self._transform), self._crs, self._record)

    def cell_km2(self, middles: Floats, plane: LocalPlane) -> Floats:
        """The area of a cell around each of these positions, from its two midlines on an equal-area plane."""

        def midline_km(step: list[float]) -> Floats:
            return plane.xy_km(self.lon_lat(middles + step)) - plane.xy_km(self.lon_lat(middles - step))

        across = midline_km([0.5, 0])
        down = midline_km([0, 0.5])
        return np.abs(across[:, 0] * down[:, 1] - across[:, 1] * down[:, 0])


def read_raster(
    path: Path, settings: GridSettings, record: Record, *, least_block_km: float, most_blocks: int, outlines: bool
) -> Blocks:
    """Read the cells of the classes in `where`, or without that the cells that hold an amount.

    Parameters
    ----------
    least_block_km
        The side of the finest blocks. They are never finer than a cell.
    most_blocks
        They are made coarser until there are no more than this.
    outlines
        Whether to draw each block's square.
    """
    classes = _wanted_classes(settings, record)
    with open_raster(path, settings.layer, record) as raster:
        dataset = raster.dataset
        crs = stated_crs(settings, record.section) or (CRS.from_wkt(dataset.crs.to_wkt()) if dataset.crs else None)
        if classes is None and dataset.colorinterp[raster.band - 1].name == "palette":
            raise InputError(class_advice(record))
        window = _window(dataset, crs, settings, record)
        grid = _Grid(dataset.window_transform(window), crs, record)
        sums = BlockSums(_cells_across(grid, window, least_block_km), most_blocks)
        counts = CellCounts()
        for first_row, weights in weighted_strips(raster, window, sums.cells_across, classes, counts):
            sums.add(weights, first_row)
        record.facts["rows"] = dataset.width * dataset.height

    report_cells(counts, classes, settings, record)
    blocks = _blocks(sums.frame(), sums.cells_across, window, grid, settings, record, outlines=outlines)
    record.facts["rows_used"] = int(blocks.cells.sum())
    record.tally.rows_left_out += counts.negative
    record.tally.rows_not_asked_for += int(record.facts["rows"]) - counts.used - counts.negative
    return blocks


def class_advice(record: Record) -> str:
    """Give the message for a raster of classes without `where`."""
    return (
        f"{record.label}: say which classes to read, as in {record.section}.where = {{ {CLASS_KEY} = [24, 26] }}, "
        "with tonnes_per_hectare. Only a raster of amounts needs neither."
    )


def _wanted_classes(settings: GridSettings, record: Record) -> list[float] | None:
    for key in _KEYS_OF_TABLES:
        if dict(settings)[key]:
            raise InputError(f"{record.label} is a raster, so {record.section}.{key} has no use. Remove it.")
    if not settings.where:
        return None
    [(key, values), *others] = settings.where.items()
    classes = pd.to_numeric(pd.Series(values), errors="coerce")
    if others or normalised_name(key) != CLASS_KEY or classes.isna().any():
        raise InputError(class_advice(record))
    return list(dict.fromkeys(classes.tolist()))


def _window(dataset: Any, crs: CRS | None, settings: GridSettings, record: Record) -> Any:
    """The cells to read: all, or those around `bounds`."""
    from rasterio.windows import Window

    whole = Window(0, 0, dataset.width, dataset.height)
    if settings.bounds is None or crs is None:
        return whole
    counts_to_360 = crs.is_geographic and dataset.bounds.right > HALF_TURN_DEGREES + 1
    if counts_to_360 or settings.bounds[0] > settings.bounds[2]:
        return whole
    west, south, east, north = settings.bounds
    with proj_offline():
        transformer = Transformer.from_crs(LON_LAT, crs, always_xy=True)
        west, south, east, north = transformer.transform_bounds(west, south, east, north)
    corners = _transformed(np.array([(x, y) for x in (west, east) for y in (south, north)]), ~dataset.transform)
    size = [dataset.width, dataset.height]
    first = np.clip(np.floor(corners.min(axis=0)), 0, size).astype(int)
    end = np.clip(np.ceil(corners.max(axis=0)), 0, size).astype(int)
    if (end <= first).any():
        raise InputError(f"{record.label} has nothing within {record.section}.bounds. Check them.")
    return Window(*first.tolist(), *(end - first).tolist())


def _cells_across(grid: _Grid, window: Any, least_block_km: float) -> int:
    middle = np.array([window.width, window.height]) / 2
    cell_km = float(km_between(*grid.lon_lat(np.array([middle, middle + np.array([0, 1])]))))
    if not cell_km > 0:  # the middle of the raster is nowhere on Earth
        return 1
    return int(np.clip(math.ceil(least_block_km / cell_km), 1, max(window.width, window.height)))


def _blocks(
    sums: pd.DataFrame,
    cells_across: int,
    window: Any,
    grid: _Grid,
    settings: GridSettings,
    record: Record,
    *,
    outlines: bool,
) -> Blocks:
    """Place the blocks on the Earth, and keep those within `bounds`."""
    middles = sums[["weight_times_column", "weight_times_row"]].to_numpy() / sums[["weight"]].to_numpy()
    lon_lat = grid.lon_lat(middles)
    if not (np.abs(lon_lat) <= [HALF_TURN_DEGREES, HALF_TURN_DEGREES / 2]).all():
        raise InputError(f"{record.label}: some of its cells lie nowhere on Earth. Check {record.section}.crs.")
    if settings.bounds:
        is_within = shapely.intersects_xy(box_of(settings.bounds), lon_lat)
        if not is_within.any():
            raise InputError(f"{record.label} has nothing within {record.section}.bounds. Check them.")
        record.tally.rows_not_asked_for += int(sums["cells"][~is_within].sum())
        sums = sums[is_within]
        middles = middles[is_within]
        lon_lat = lon_lat[is_within]

    cell_km2 = grid.cell_km2(middles, LocalPlane(lon_lat))
    amounts = sums["weight"].to_numpy()
    if settings.cell_values in _UNITS_PER_KM2 and not settings.where:
        amounts = amounts * cell_km2 * _UNITS_PER_KM2[settings.cell_values]
    squares = None
    if outlines:
        first_cells = sums[["block_column", "block_row"]].to_numpy()
        corners = np.minimum((first_cells[:, None] + _CORNERS) * cells_across, [window.width, window.height])
        squares = shapely.polygons(grid.lon_lat(corners.reshape(-1, 2)).reshape(corners.shape))
    cells = sums["cells"].to_numpy(float)
    return Blocks(cells=cells, area_km2=cells * cell_km2, amounts=amounts, lon_lat=lon_lat, squares=squares)
