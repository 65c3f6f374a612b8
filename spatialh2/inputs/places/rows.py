"""What every kind of place takes from its rows: a size, a position and a name."""

from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import shapely

from spatialh2.common.array_types import Floats
from spatialh2.common.errors import InputError
from spatialh2.common.geodesy import LON_LAT, LocalPlane, plane_for
from spatialh2.inputs.tables.table import Table


class Measures(NamedTuple):
    """The size and position of each shape in a layer."""

    area_km2: Floats  # zero for points and lines
    centroids: Floats  # longitude and latitude, of shape (rows, 2)


def measure(table: Table, plane: LocalPlane | None = None) -> Measures:
    """The area and centroid of each row's shape, on this plane or else on one of their own."""
    shapes = table.frame.geometry.to_numpy()
    if (shapely.get_type_id(shapes) == shapely.GeometryType.POINT).all():
        return Measures(area_km2=np.zeros(len(shapes)), centroids=shapely.get_coordinates(shapes))
    plane = plane or plane_for(shapes)
    projected = plane.project(shapes)
    centroids_km = shapely.get_coordinates(shapely.centroid(projected))
    return Measures(area_km2=shapely.area(projected), centroids=plane.lon_lat(centroids_km))


def require_polygons(table: Table, area_km2: Floats, remedy: str) -> None:
    """Refuse the rows that have no area."""
    has_no_area = area_km2 == 0
    if has_no_area.any():
        raise InputError(f"{table.label}, {table.rows(has_no_area)}: not a polygon, so there is no area. {remedy}")


def row_names(table: Table, name_column: str | None, usual_columns: tuple[str, ...]) -> list[str]:
    """Each row's name, from the stated column or else the first of the usual ones. With neither, they are empty."""
    column = name_column or table.find(*usual_columns)
    if not column:
        return [""] * len(table.frame)
    return list(table.texts(column, f"{table.record.section}.name_column"))


def place_frame(table: Table, centroids: Floats, **columns: Any) -> gpd.GeoDataFrame:
    """A frame of these columns, with the table's row numbers and geometry."""
    data = {"row": table.frame.index.to_numpy(), **columns, "lon": centroids[:, 0], "lat": centroids[:, 1]}
    return gpd.GeoDataFrame(data, geometry=table.frame.geometry.to_numpy(), crs=LON_LAT)
