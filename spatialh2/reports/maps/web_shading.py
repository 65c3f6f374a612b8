"""The supply's shading for the web map: a picture of each region, in the Mercator projection that Leaflet uses."""

import base64
import io
from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from matplotlib.image import imsave

from spatialh2.common.array_types import Floats
from spatialh2.postprocess.antimeridian import positions_around, wrapped
from spatialh2.postprocess.result_data import ResultData
from spatialh2.reports.maps.density import (
    MOST_REACH_CELLS,
    Density,
    Grid,
    bearing_fields,
    land_outlines,
    supply_density,
)
from spatialh2.reports.maps.shading import SHADING_TITLE, Shading, shading_for
from spatialh2.reports.maps.subject import EARTH_RADIUS_KM, Subject, regions

# Across the map or the region, whichever is wider. More bear more zoom, and make a page that is heavier and slower.
_CELLS_ACROSS = 2000
_MERCATOR_LIMIT_DEGREES = 85
_LEAST_WIDTH_KM = 4


def web_shading(result: ResultData, subject: Subject) -> dict[str, Any] | None:
    """The legend and the pictures, as `addShading` in assets/map.js takes them. None if there is no supply."""
    fields = bearing_fields(result)
    if fields.empty:
        return None
    least_width = max(np.ptp(_mercator(subject.lon_lat), axis=0).max(), _LEAST_WIDTH_KM / EARTH_RADIUS_KM)
    densities = []
    all_bounds = []
    for _, of_region in fields.groupby(regions(fields[["lon", "lat"]].to_numpy(float))):
        grid, bounds = _grid_around(of_region, subject.middle_lon, least_width)
        densities.append(supply_density(of_region, grid, land_outlines(result)))
        all_bounds.append(bounds)

    shading = shading_for(densities)
    if shading is None:
        return None
    pictures = [_picture(density, shading) for density in densities]
    return {
        "title": SHADING_TITLE,
        "remark": shading.remark,
        "colours": shading.colours,
        "ticks": shading.ticks,
        "pictures": [{"url": url, "bounds": bounds} for url, bounds in zip(pictures, all_bounds, strict=True)],
    }


def _mercator(lon_lat: Floats) -> Floats:
    """Rows of x and y on a sphere of radius 1."""
    lat = np.clip(lon_lat[:, 1], -_MERCATOR_LIMIT_DEGREES, _MERCATOR_LIMIT_DEGREES)
    return np.column_stack([np.radians(lon_lat[:, 0]), np.arcsinh(np.tan(np.radians(lat)))])


def _grid_around(fields: gpd.GeoDataFrame, middle_lon: float, least_width: float) -> tuple[Grid, list[list[float]]]:
    """A grid that holds the fields, and its south-west and north-east corners as latitude and longitude."""
    # Each region keeps its own side of the seam, even if it lies opposite the map's middle.
    own_lon = float(wrapped(fields["lon"].to_numpy(float)[:1], middle_lon)[0])

    def project(lon_lat: Floats) -> Floats:
        return _mercator(positions_around(lon_lat, own_lon))

    xy = project(shapely.get_coordinates(fields.geometry.to_numpy()))
    cell = max(np.ptp(xy, axis=0).max(), least_width) / _CELLS_ACROSS
    margin = (MOST_REACH_CELLS + 1) * cell
    west = xy[:, 0].min() - margin
    north = xy[:, 1].max() + margin
    n_columns, n_rows = np.ceil((np.ptp(xy, axis=0) + 2 * margin) / cell).astype(int)
    y_of_row = north - cell * (np.arange(n_rows) + 0.5)
    grid = Grid(
        to_cells=lambda lon_lat: (project(lon_lat) - [west, north]) / [cell, -cell],
        shape=(int(n_rows), int(n_columns)),
        cell_km=EARTH_RADIUS_KM * cell / np.cosh(y_of_row),
    )
    lats = np.arctan(np.sinh([north - n_rows * cell, north]))
    lons = [west, west + n_columns * cell]
    return grid, np.degrees(np.column_stack([lats, lons])).tolist()


def _picture(density: Density, shading: Shading) -> str:
    """A PNG as a data URL."""
    file = io.BytesIO()
    imsave(file, shading.picture(density.tonnes_per_km2), format="png", origin="upper")
    return f"data:image/png;base64,{base64.b64encode(file.getvalue()).decode()}"
