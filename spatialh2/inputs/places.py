"""Fields, population units and candidate sites, each as a frame with fixed column names."""

from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from spatialh2.earth import LON_LAT, plane_for
from spatialh2.errors import Faults, InputError
from spatialh2.inputs.layers import read_layer
from spatialh2.inputs.tables import Table
from spatialh2.numeric import Floats
from spatialh2.scenario import Demand, Feedstock, Sites

HECTARES_PER_KM2 = 100


def read_fields(settings: Feedstock, section: str) -> gpd.GeoDataFrame:
    """Columns: row, hectares (zero for points), tonnes_per_year, and lon and lat of the centroid."""
    table = read_layer(settings, section)
    km2, centroids = _measured(table)
    if settings.amount_column is not None:
        tonnes = table.numbers(settings.amount_column, f"{section}.amount_column") * settings.tonnes_per_unit
    else:
        _require_area(table, km2, f"Use {section}.amount_column instead of tonnes_per_hectare.")
        tonnes = km2 * HECTARES_PER_KM2 * (settings.tonnes_per_hectare or 0)
    if not tonnes.any():
        raise InputError(f"{table.label}: every amount is zero. Check {section}.amount_column.")
    return _frame(table, centroids, hectares=km2 * HECTARES_PER_KM2, tonnes_per_year=tonnes)


def read_population(settings: Demand) -> gpd.GeoDataFrame:
    """Columns: row, name, people, land_km2, price_per_kg (NaN if none), lon and lat."""
    table, faults = read_layer(settings, "demand"), Faults()
    land_km2, centroids = _measured(table)
    people, price = np.zeros(len(land_km2)), np.full(len(land_km2), np.nan)
    with faults.collect():
        people = table.numbers(settings.population_column, "demand.population_column")
    with faults.collect():
        if settings.land_km2_column is not None:
            land_km2 = table.numbers(settings.land_km2_column, "demand.land_km2_column")
        elif settings.people_per_km2 is not None:
            land_km2 = people / settings.people_per_km2
        else:
            _require_area(table, land_km2, "Set demand.land_km2_column, or assume a demand.people_per_km2.")
    with faults.collect():
        if settings.price_column is not None:
            price = table.numbers(settings.price_column, "demand.price_column", blanks=True)
    with faults.collect():
        names = _names(table, settings.name_column, "demand", ("name", "city", "town", "place", "county"))
    faults.raise_any()
    return _frame(table, centroids, name=names, people=people, land_km2=land_km2, price_per_kg=price)


def read_sites(settings: Sites) -> gpd.GeoDataFrame:
    """Columns: row, name, lon and lat."""
    table = read_layer(settings, "sites")
    names = _names(table, settings.name_column, "sites", ("name", "site", "id"))
    sites = _frame(table, _measured(table)[1], name=[name or f"Site {number}" for number, name in enumerate(names, 1)])
    if (repeated := sites["name"].duplicated(keep=False).to_numpy()).any():
        raise InputError(f"{table.label}, {table.rows(repeated)}: sites share a name. Give each its own.")
    return sites


def _measured(table: Table) -> tuple[Floats, Floats]:
    """Area in km2, and the centroid in longitude and latitude."""
    shapes = table.frame.geometry.to_numpy()
    if (shapely.get_type_id(shapes) == shapely.GeometryType.POINT).all():
        return np.zeros(len(shapes)), shapely.get_coordinates(shapes)
    plane = plane_for(shapes)
    flat = plane.project(shapes)
    return shapely.area(flat), plane.lon_lat(shapely.get_coordinates(shapely.centroid(flat)))


def _require_area(table: Table, km2: Floats, remedy: str) -> None:
    if not km2.all():
        raise InputError(f"{table.label}, {table.rows(km2 == 0)}: not a polygon, so there is no area. {remedy}")


def _names(table: Table, given: str | None, section: str, usual: tuple[str, ...]) -> list[str]:
    column = given or table.find(*usual)
    return list(table.texts(column, f"{section}.name_column")) if column else [""] * len(table.frame)


def _frame(table: Table, centroids: Floats, **columns: Any) -> gpd.GeoDataFrame:
    data = {"row": table.frame.index.to_numpy(), **columns, "lon": centroids[:, 0], "lat": centroids[:, 1]}
    return gpd.GeoDataFrame(data, geometry=table.frame.geometry.to_numpy(), crs=LON_LAT)
