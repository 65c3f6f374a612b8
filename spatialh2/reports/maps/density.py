"""The feed on each km2 of land, on a grid that a map can show as a picture. Feedstocks that share land add up.

| The fields are | Their tonnes are |
|---|---|
| Counties, or blocks of a raster | Spread evenly over each shape |
| Small parcels | Averaged over the land around, since each alone would show only its yield. Only they are painted |
| Points | Spread over the land around, as far as their spacing suggests, and not over the sea |
"""

from collections.abc import Callable, Iterator
from itertools import pairwise, product
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from rasterio.enums import MergeAlg
from rasterio.features import rasterize
from scipy import fft
from scipy.spatial import KDTree

from spatialh2.common.array_types import Bools, Floats
from spatialh2.common.geodesy import plane_for
from spatialh2.postprocess.result_data import ResultData

_HECTARES_PER_KM2 = 100
# A field counts as a parcel up to this width, unless it is large on the map or its crop covers little of it.
_WIDEST_PARCEL_KM = 2
_WIDEST_PARCEL_CELLS = 30
_LEAST_CROP_SHARE_OF_PARCEL = 0.9
# Narrower shapes are averaged whatever they are, or they would beat against the cells in stripes.
_LEAST_WIDTH_CELLS = 2
_REACH_OF_NARROW_SHAPES_CELLS = 4
# How far tonnes are spread. More is smoother, and hides more of where they are.
_REACH_IN_PARCEL_WIDTHS = 4
_REACH_IN_POINT_SPACINGS = 2
_LEAST_REACH_CELLS = 10
MOST_REACH_CELLS = 45
# How far beyond a field its colour is painted, so that a lone one shows and the gaps between parcels make no stripes.
_RIM_OF_PARCEL_CELLS = 1.2
_LEAST_RIM_OF_POINT_CELLS = 3
# A convolution by Fourier transform leaves noise of about 1e-16 of the peak where there should be nothing.
_NOISE_SHARE = 1e-12


class Grid(NamedTuple):
    """Square cells on a map's own projection.

    Attributes
    ----------
    to_cells
        Gives rows of longitude and latitude as columns from the west edge and rows from the north edge.
    shape
        The numbers of rows and of columns.
    cell_km
        The width on the ground of a cell in each row.
    """

    to_cells: Callable[[Floats], Floats]
    shape: tuple[int, int]
    cell_km: Floats


class Density(NamedTuple):
    """The tonnes a year on each km2 of each cell, and the farthest that any were spread from where they lie."""

    tonnes_per_km2: Floats
    reach_km: float
    cell_km: Floats  # as the grid has it


class _Spreading(NamedTuple):
    """Tonnes are averaged within `reach_cells`, and painted within `rim_cells` of a field."""

    reach_cells: float
    rim_cells: float


def bearing_fields(result: ResultData) -> gpd.GeoDataFrame:
    """The fields that bear anything. A bare problem has none, so its supply points stand in."""
    fields = result.fields
    if fields is None:
        fields = result.supply_points.assign(hectares=0.0, row=np.arange(len(result.supply_points)))
    return fields[fields["tonnes_per_year"] > 0]


def land_outlines(result: ResultData) -> Any:
    """An array of the polygons that the map draws as land. It may be empty."""
    if result.backdrop is None:
        return np.array([], object)
    return result.backdrop.geometry[result.backdrop["kind"] == "outline"].to_numpy()


def supply_density(fields: gpd.GeoDataFrame, grid: Grid, land: Any = ()) -> Density:
    """Lay the `bearing_fields` on the grid. `land` is the `land_outlines`."""
    cell_km = float(grid.cell_km.mean())
    total = np.zeros(grid.shape)
    reach_cells = 0.0
    for alike in _alike_fields(_on_grid(fields, grid)):
        tonnes_per_km2 = _where_they_lie(alike, grid)
        are_points = not alike["km2"].any()
        spreading = _spreading_of_points(alike) if are_points else _spreading_of_polygons(alike, cell_km)
        if spreading is not None:
            has_field = tonnes_per_km2 > 0
            tonnes_per_km2 = _spread(tonnes_per_km2, spreading.reach_cells)
            if spreading.rim_cells < spreading.reach_cells:
                tonnes_per_km2[_spread(has_field.astype(float), spreading.rim_cells) == 0] = 0
            if are_points and len(land):
                tonnes_per_km2[~_is_land(land, grid, has_field, spreading.rim_cells)] = 0
            reach_cells = max(reach_cells, spreading.reach_cells)
        total += tonnes_per_km2
    return Density(total, reach_cells * cell_km, grid.cell_km)


def _on_grid(fields: gpd.GeoDataFrame, grid: Grid) -> pd.DataFrame:
    """The fields that touch the grid, each with its `shape`, `x` and `y` in cells, and its true `km2`."""
    placed = pd.DataFrame(fields[["feedstock", "row", "hectares", "tonnes_per_year"]])
    placed["shape"] = shapely.transform(fields.geometry.to_numpy(), grid.to_cells)
    placed[["x", "y"]] = grid.to_cells(fields[["lon", "lat"]].to_numpy(float))
    left, top, right, bottom = shapely.bounds(placed["shape"].to_numpy()).T
    n_rows, n_columns = grid.shape
    touches = (right >= 0) & (left < n_columns) & (bottom >= 0) & (top < n_rows)
    shapes = fields.geometry.to_numpy()[touches]
    # Not the `hectares`, which for a raster are those of the crop alone.
    km2 = shapely.area(plane_for(shapes).project(shapes)) if len(shapes) else 0.0
    return placed[touches].assign(km2=km2)


def _alike_fields(placed: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """Each feedstock's polygons, and its points. `whole_km2` is the area before spread_km cut a polygon up."""
    for _, alike in placed.groupby(["feedstock", placed["km2"] > 0], dropna=False):
        yield alike.assign(whole_km2=alike.groupby("row")["km2"].transform("sum"))


def _spreading_of_points(alike: pd.DataFrame) -> _Spreading:
    xy = np.unique(alike[["x", "y"]].to_numpy(), axis=0)
    to_nearest_other, _ = KDTree(xy).query(xy, k=[2])  # infinite for a lone point
    spacing_cells = np.median(to_nearest_other)
    rim_cells = float(np.clip(_REACH_IN_POINT_SPACINGS * spacing_cells, _LEAST_RIM_OF_POINT_CELLS, MOST_REACH_CELLS))
    return _Spreading(max(rim_cells, _LEAST_REACH_CELLS), rim_cells)


def _spreading_of_polygons(alike: pd.DataFrame, cell_km: float) -> _Spreading | None:
    """None if their own shapes serve."""
    typical_km2 = np.quantile(alike["whole_km2"], 0.5, weights=alike["tonnes_per_year"], method="inverted_cdf")
    width_km = np.sqrt(typical_km2)
    width_cells = width_km / cell_km
    crop_share = alike["hectares"].sum() / _HECTARES_PER_KM2 / alike["km2"].sum()
    is_small = width_km <= _WIDEST_PARCEL_KM and width_cells <= _WIDEST_PARCEL_CELLS
    if is_small and crop_share >= _LEAST_CROP_SHARE_OF_PARCEL:
        reach_cells = np.clip(_REACH_IN_PARCEL_WIDTHS * width_cells, _LEAST_REACH_CELLS, MOST_REACH_CELLS)
        return _Spreading(float(reach_cells), _RIM_OF_PARCEL_CELLS)
    if width_cells < _LEAST_WIDTH_CELLS:
        return _Spreading(_REACH_OF_NARROW_SHAPES_CELLS, _RIM_OF_PARCEL_CELLS)
    return None


def _is_land(land: Any, grid: Grid, has_point: Bools, rim_cells: float) -> Bools:
    """The cells within the outlines. These may not cover every point, so the land around any other counts too."""
    shapes = shapely.transform(land, grid.to_cells)
    shapes = shapes[np.isfinite(shapely.bounds(shapes)).all(axis=1)]
    is_outlined = _burnt(shapes, np.ones(len(shapes)), grid) > 0
    return is_outlined | (_spread((has_point & ~is_outlined).astype(float), rim_cells) > 0)


def _where_they_lie(alike: pd.DataFrame, grid: Grid) -> Floats:
    """Tonnes per km2. A field that is smaller than a cell might miss every cell's middle, so it counts as a point."""
    is_small = alike["whole_km2"] < grid.cell_km.mean() ** 2
    large = alike[~is_small]
    of_large = _burnt(large["shape"].to_numpy(), (large["tonnes_per_year"] / large["km2"]).to_numpy(), grid)
    return of_large + _binned_tonnes(alike[is_small], grid) / grid.cell_km[:, None] ** 2


def _binned_tonnes(points: pd.DataFrame, grid: Grid) -> Floats:
    """Linear binning: the four nearest cells share each point, or a lattice of points would make stripes."""
    from_first_middle = points[["y", "x"]].to_numpy() - 0.5
    first_cell = np.floor(from_first_middle)
    tonnes = np.zeros(grid.shape)
    for step in product((0, 1), repeat=2):
        cell = first_cell + step
        shares = (1 - np.abs(from_first_middle - cell)).prod(axis=1)
        is_on_grid = ((cell >= 0) & (cell < grid.shape)).all(axis=1)
        rows, columns = cell[is_on_grid].astype(int).T
        np.add.at(tonnes, (rows, columns), (shares * points["tonnes_per_year"].to_numpy())[is_on_grid])
    return tonnes


def _burnt(shapes: Any, values: Floats, grid: Grid) -> Floats:
    """For each cell, the sum of the values of the polygons that hold its middle."""
    parts, shape_of_part = shapely.get_parts(shapes, return_index=True)
    is_polygon = (shapely.get_type_id(parts) == shapely.GeometryType.POLYGON) & ~shapely.is_empty(parts)
    if not is_polygon.any():
        return np.zeros(grid.shape)
    polygons = zip(_as_geojson(parts[is_polygon]), values[shape_of_part[is_polygon]], strict=True)
    return rasterize(polygons, grid.shape, merge_alg=MergeAlg.add, dtype="float64")


def _as_geojson(polygons: Any) -> Iterator[dict[str, Any]]:
    """All are converted at once. rasterio would ask shapely for one at a time, which is slow."""
    _, xy, (ring_starts, polygon_starts) = shapely.to_ragged_array(polygons, include_z=False)
    vertices = xy.tolist()
    rings = [vertices[start:end] for start, end in pairwise(ring_starts)]
    for start, end in pairwise(polygon_starts):
        yield {"type": "Polygon", "coordinates": rings[start:end]}


def occupied_window(values: Floats, margin: int = 0) -> tuple[slice, slice]:
    """The rows and columns that hold all the values above zero, of which there must be some, with a margin."""
    rows = np.flatnonzero(values.any(axis=1))
    columns = np.flatnonzero(values.any(axis=0))
    row_span, column_span = (slice(max(each[0] - margin, 0), each[-1] + margin + 1) for each in (rows, columns))
    return row_span, column_span


def _kernel(reach_cells: float) -> Floats:
    """The quartic kernel, which adds up to 1 and ends at its reach."""
    offsets = np.arange(-int(reach_cells), int(reach_cells) + 1) / reach_cells
    weights = np.maximum(1 - offsets[:, None] ** 2 - offsets[None, :] ** 2, 0) ** 2
    return weights / weights.sum()


def _spread(values: Floats, reach_cells: float) -> Floats:
    """Kernel density estimation. scipy.signal could convolve these too, but takes a second to import."""
    spread = np.zeros(values.shape)
    if not values.any():
        return spread
    margin = int(reach_cells)
    window = occupied_window(values, margin)
    n_rows, n_columns = values[window].shape
    padded_shape = [fft.next_fast_len(count + 2 * margin, real=True) for count in (n_rows, n_columns)]
    spectrum = fft.rfft2(values[window], padded_shape) * fft.rfft2(_kernel(reach_cells), padded_shape)
    convolved = fft.irfft2(spectrum, padded_shape)[margin : margin + n_rows, margin : margin + n_columns]
    spread[window] = np.where(convolved > _NOISE_SHARE * convolved.max(), convolved, 0)
    return spread
