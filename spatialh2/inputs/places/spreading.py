"""Large polygons, such as counties, cut along a grid so that their amounts lie evenly over them."""

from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from spatialh2.common.array_types import Floats
from spatialh2.common.geodesy import LON_LAT, plane_for
from spatialh2.common.limits import MOST_SPREAD_CELLS, require_at_most
from spatialh2.inputs.record import Record


def spread_over_grid(fields: gpd.GeoDataFrame, cell_km: float, record: Record) -> gpd.GeoDataFrame:
    """Cut the polygons that are larger than a cell along a grid, and share out their amounts by area.

    One that bears nothing has nothing to share out, and stays whole.
    """
    plane = plane_for(fields.geometry)
    shapes = plane.project(fields.geometry)
    is_large = (shapely.area(shapes) > cell_km**2) & (fields["tonnes_per_year"].to_numpy() > 0)

    # The grid's columns and rows at the west, south, east and north of each shape.
    cell_bounds = np.floor(shapely.bounds(shapes) / cell_km)
    cells_across = cell_bounds[:, 2:] - cell_bounds[:, :2] + 1
    n_cells = cells_across.prod(axis=1)[is_large].sum()
    require_at_most(n_cells, MOST_SPREAD_CELLS, f"{record.label}, grid cells", f"Raise {record.section}.spread_km.")

    pieces_by_field = [[shape] for shape in shapes]
    for field in np.flatnonzero(is_large):
        pieces_by_field[field] = _cut_along_grid(shapes[field], cell_bounds[field], cell_km)
    pieces = np.array([piece for of_field in pieces_by_field for piece in of_field])
    field_of_piece = np.repeat(np.arange(len(shapes)), [len(of_field) for of_field in pieces_by_field])
    is_cut = is_large[field_of_piece]
    record.note(f"spread {is_large.sum():,} polygons evenly over {is_cut.sum():,} cells of {cell_km:g} km.")

    weights = np.where(is_cut, shapely.area(pieces), 1)  # an uncut field may be a point, which has no area
    shares = weights / np.bincount(field_of_piece, weights)[field_of_piece]
    centroids = plane.lon_lat(shapely.get_coordinates(shapely.centroid(pieces)))
    spread = fields.iloc[field_of_piece].reset_index(drop=True)
    spread = spread.assign(
        hectares=spread["hectares"] * shares,
        tonnes_per_year=spread["tonnes_per_year"] * shares,
        lon=centroids[:, 0],
        lat=centroids[:, 1],
    )
    return spread.set_geometry(gpd.GeoSeries(plane.unproject(pieces), crs=LON_LAT))


def _cut_along_grid(polygon: Any, cell_bounds: Floats, cell_km: float) -> list[Any]:
    """The part of a projected polygon in each cell that it covers."""
    first_column, first_row, last_column, last_row = cell_bounds
    column_edges_km = np.arange(first_column, last_column + 1) * cell_km
    row_edges_km = np.arange(first_row, last_row + 1) * cell_km
    west, south = np.meshgrid(column_edges_km, row_edges_km)
    cells = shapely.box(west, south, west + cell_km, south + cell_km).ravel()
    polygon = shapely.make_valid(polygon)
    shapely.prepare(polygon)
    pieces = cells[shapely.intersects(polygon, cells)]
    is_on_edge = ~shapely.contains_properly(polygon, pieces)
    pieces[is_on_edge] = shapely.intersection(pieces[is_on_edge], polygon)
    return list(pieces[shapely.area(pieces) > 0])
