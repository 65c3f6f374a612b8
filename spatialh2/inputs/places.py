"""Fields, population units and candidate sites, each as a frame with fixed column names."""

from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from spatialh2.common.array_types import Floats
from spatialh2.common.errors import Faults, InputError
from spatialh2.common.geodesy import LON_LAT, plane_for
from spatialh2.common.limits import MOST_SITES, MOST_SPREAD_CELLS, MOST_SUPPLY_POINTS, require_at_most
from spatialh2.inputs.layers.reading import read_layer, without_repeats
from spatialh2.inputs.record import Record
from spatialh2.inputs.tables.table import Table
from spatialh2.scenario import Demand, Feedstock, Sites

HECTARES_PER_KM2 = 100
_LARGE_KM2 = 200


def read_fields(settings: Feedstock, record: Record) -> gpd.GeoDataFrame:
    """Columns: row, name, hectares (zero for points), tonnes_per_year, and lon and lat of the centroid."""
    section, amount = record.section, settings.amount_column
    table = without_repeats(read_layer(settings, record, amount, [settings.name_column]), settings, amount)
    km2, centroids = _measured(table)
    if amount is not None:
        tonnes = table.numbers(amount, f"{section}.amount_column") * settings.tonnes_per_unit
    else:
        _require_area(table, km2, f"Use {section}.amount_column instead of tonnes_per_hectare.")
        tonnes = km2 * HECTARES_PER_KM2 * (settings.tonnes_per_hectare or 0)
    if not tonnes.any():
        raise InputError(f"{table.label}: every amount is zero. Check {section}.amount_column.")
    if not settings.cluster:
        require_at_most(len(tonnes), MOST_SUPPLY_POINTS, f"{table.label}, supply points", "Let them be clustered.")
    names = _names(table, settings.name_column, () if settings.cluster else ("name", "id"))
    record.facts |= {"hectares": float(km2.sum() * HECTARES_PER_KM2), "tonnes_per_year": float(tonnes.sum())}
    fields = _frame(table, centroids, name=names, hectares=km2 * HECTARES_PER_KM2, tonnes_per_year=tonnes)
    if settings.spread_km:
        return _spread(fields, settings.spread_km, record)
    if settings.cluster and (large := km2 > _LARGE_KM2).any():
        record.note(
            f"polygons of over {_LARGE_KM2} km2 ({large.sum()} here) each count as one point. {section}.spread_km "
            "would spread them."
        )
    return fields


def _spread(fields: gpd.GeoDataFrame, cell_km: float, record: Record) -> gpd.GeoDataFrame:
    """Cut large polygons along a grid, and share out their amounts by area."""
    plane = plane_for(fields.geometry)
    shapes = plane.project(fields.geometry)
    large = shapely.area(shapes) > cell_km**2
    corners = np.floor(shapely.bounds(shapes) / cell_km)
    cells = (corners[:, 2:] - corners[:, :2] + 1).prod(axis=1)[large].sum()
    require_at_most(cells, MOST_SPREAD_CELLS, f"{record.label}, grid cells", f"Raise {record.section}.spread_km.")
    pieces = [[shape] for shape in shapes]
    for row in np.flatnonzero(large):
        x, y = np.meshgrid(*(np.arange(low, high + 1) * cell_km for low, high in corners[row].reshape(2, 2).T))
        cut = shapely.intersection(shapely.box(x, y, x + cell_km, y + cell_km).ravel(), shapely.make_valid(shapes[row]))
        pieces[row] = list(cut[shapely.area(cut) > 0])
    source, parts = (
        np.repeat(np.arange(len(shapes)), list(map(len, pieces))),
        np.array([part for row in pieces for part in row]),
    )
    area = np.where(large[source], shapely.area(parts), 1)
    spread, share = fields.iloc[source].reset_index(drop=True), area / np.bincount(source, area)[source]
    lon, lat = plane.lon_lat(shapely.get_coordinates(shapely.centroid(parts))).T
    record.note(f"spread {large.sum():,} polygons evenly over {large[source].sum():,} cells of {cell_km:g} km.")
    amounts = {name: spread[name] * share for name in ("hectares", "tonnes_per_year")}
    return spread.assign(**amounts, lon=lon, lat=lat).set_geometry(gpd.GeoSeries(plane.unproject(parts), crs=LON_LAT))


def read_population(settings: Demand, record: Record) -> gpd.GeoDataFrame:
    """Columns: row, name, people, land_km2, price_per_kg and kg_per_day (NaN if not given), lon and lat."""
    amount, optional = settings.population_column, {"price_per_kg": "price_column", "kg_per_day": "kg_per_day_column"}
    others = [settings.name_column, settings.land_km2_column, settings.price_column, settings.kg_per_day_column]
    table, faults = without_repeats(read_layer(settings, record, amount, others), settings, amount), Faults()
    land_km2, centroids = _measured(table)
    columns: dict[str, Any] = {"people": np.zeros(len(land_km2))} | dict.fromkeys(optional, np.nan)
    with faults.collect():
        columns["name"] = _names(table, settings.name_column, ("name", "city", "town", "place", "county"))
    with faults.collect():
        columns["people"] = table.numbers(amount, "demand.population_column")
    with faults.collect():
        if settings.land_km2_column is not None:
            land_km2 = table.numbers(settings.land_km2_column, "demand.land_km2_column")
        elif settings.people_per_km2 is not None:
            land_km2 = columns["people"] / settings.people_per_km2
        else:
            _require_area(table, land_km2, "Set demand.land_km2_column, or assume a demand.people_per_km2.")
    for name, key in optional.items():
        with faults.collect():
            if getattr(settings, key) is not None:
                columns[name] = table.numbers(getattr(settings, key), f"demand.{key}", blanks=name == "price_per_kg")
    faults.raise_any()
    record.facts["people"] = float(columns["people"].sum())
    return _frame(table, centroids, **columns, land_km2=land_km2)


def read_sites(settings: Sites, record: Record) -> gpd.GeoDataFrame:
    """Columns: row, name, lon and lat."""
    table = read_layer(settings, record, others=[settings.name_column])
    require_at_most(len(table.frame), MOST_SITES, f"{table.label}, sites", "Keep the likelier ones, with sites.where.")
    names = _names(table, settings.name_column, ("name", "site", "id"))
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


def _names(table: Table, given: str | None, usual: tuple[str, ...]) -> list[str]:
    column = given or table.find(*usual)
    return list(table.texts(column, f"{table.record.section}.name_column")) if column else [""] * len(table.frame)


def _frame(table: Table, centroids: Floats, **columns: Any) -> gpd.GeoDataFrame:
    data = {"row": table.frame.index.to_numpy(), **columns, "lon": centroids[:, 0], "lat": centroids[:, 1]}
    return gpd.GeoDataFrame(data, geometry=table.frame.geometry.to_numpy(), crs=LON_LAT)
