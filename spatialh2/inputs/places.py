"""Fields, population units and candidate sites, each as a frame with fixed column names.

Every frame has `row`, the number of the row in the user's file; `name`; `lon` and `lat`, of the centroid; and the
geometry, in longitude and latitude.
"""

from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import shapely

from spatialh2.common.array_types import Floats
from spatialh2.common.errors import Faults, InputError
from spatialh2.common.geodesy import LON_LAT, plane_for
from spatialh2.common.limits import MOST_SITES, MOST_SPREAD_CELLS, MOST_SUPPLY_POINTS, require_at_most
from spatialh2.inputs.layers.cleaning import without_repeats
from spatialh2.inputs.layers.reading import read_layer
from spatialh2.inputs.record import Record
from spatialh2.inputs.tables.table import Table
from spatialh2.scenario import Demand, Feedstock, Sites

HECTARES_PER_KM2 = 100
# One point stands poorly for a larger polygon, so it gets a note. Less would also warn where that is harmless.
_LARGE_POLYGON_KM2 = 200


class _Measures(NamedTuple):
    """The size and position of each shape in a layer."""

    area_km2: Floats  # zero for points and lines
    centroids: Floats  # longitude and latitude, of shape (rows, 2)


def read_fields(settings: Feedstock, record: Record) -> gpd.GeoDataFrame:
    """Read the fields of one feedstock, with `hectares` (zero for points) and `tonnes_per_year`."""
    table = read_layer(settings, record, settings.amount_column, [settings.name_column])
    table = without_repeats(table, settings, settings.amount_column)
    area_km2, centroids = _measure(table)
    tonnes = _tonnes_per_year(table, settings, area_km2)

    if settings.cluster:
        names = _names(table, settings.name_column, usual_columns=())
    else:
        require_at_most(len(tonnes), MOST_SUPPLY_POINTS, f"{table.label}, supply points", "Let them be clustered.")
        names = _names(table, settings.name_column, usual_columns=("name", "id"))
    record.facts["hectares"] = float(area_km2.sum() * HECTARES_PER_KM2)
    record.facts["tonnes_per_year"] = float(tonnes.sum())
    fields = _frame(table, centroids, name=names, hectares=area_km2 * HECTARES_PER_KM2, tonnes_per_year=tonnes)

    if settings.spread_km:
        return _spread_over_grid(fields, settings.spread_km, record)
    is_large = area_km2 > _LARGE_POLYGON_KM2
    if settings.cluster and is_large.any():
        record.note(
            f"polygons of over {_LARGE_POLYGON_KM2} km2 ({is_large.sum()} here) each count as one point. "
            f"{record.section}.spread_km would spread them."
        )
    return fields


def _tonnes_per_year(table: Table, settings: Feedstock, area_km2: Floats) -> Floats:
    """Each field's dry tonnes, from its amount column or else from its area."""
    amount_key = f"{table.record.section}.amount_column"
    if settings.amount_column is not None:
        tonnes = table.numbers(settings.amount_column, amount_key) * settings.tonnes_per_unit
    else:
        _require_polygons(table, area_km2, remedy=f"Use {amount_key} instead of tonnes_per_hectare.")
        tonnes = area_km2 * HECTARES_PER_KM2 * (settings.tonnes_per_hectare or 0)
    if not tonnes.any():
        raise InputError(f"{table.label}: every amount is zero. Check {amount_key}.")
    return tonnes


def _spread_over_grid(fields: gpd.GeoDataFrame, cell_km: float, record: Record) -> gpd.GeoDataFrame:
    """Cut the polygons that are larger than a cell along a grid, and share out their amounts by area."""
    plane = plane_for(fields.geometry)
    shapes = plane.project(fields.geometry)
    is_large = shapely.area(shapes) > cell_km**2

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
    pieces = shapely.intersection(cells, shapely.make_valid(polygon))
    return list(pieces[shapely.area(pieces) > 0])


def read_population(settings: Demand, record: Record) -> gpd.GeoDataFrame:
    """Read the population units, with `people`, `land_km2`, and `price_per_kg` and `kg_per_day` (NaN if not given)."""
    other_columns = [settings.name_column, settings.land_km2_column, settings.price_column, settings.kg_per_day_column]
    table = read_layer(settings, record, settings.population_column, other_columns)
    table = without_repeats(table, settings, settings.population_column)
    area_km2, centroids = _measure(table)

    # Each column is read even if another has faults. These values stand in for one that is faulty or not given.
    columns: dict[str, Any] = {"people": np.zeros(len(area_km2)), "price_per_kg": np.nan, "kg_per_day": np.nan}
    faults = Faults()
    with faults.collect():
        columns["name"] = _names(table, settings.name_column, ("name", "city", "town", "place", "county"))
    with faults.collect():
        columns["people"] = table.numbers(settings.population_column, "demand.population_column")
    with faults.collect():
        columns["land_km2"] = _land_km2(table, settings, columns["people"], area_km2)
    if settings.price_column is not None:
        with faults.collect():
            columns["price_per_kg"] = table.numbers(settings.price_column, "demand.price_column", blanks=True)
    if settings.kg_per_day_column is not None:
        with faults.collect():
            columns["kg_per_day"] = table.numbers(settings.kg_per_day_column, "demand.kg_per_day_column")
    faults.raise_any()

    record.facts["people"] = float(columns["people"].sum())
    return _frame(table, centroids, **columns)


def _land_km2(table: Table, settings: Demand, people: Floats, area_km2: Floats) -> Floats:
    """Each unit's land: from its column, or else from an assumed density, or else as measured."""
    if settings.land_km2_column is not None:
        return table.numbers(settings.land_km2_column, "demand.land_km2_column")
    if settings.people_per_km2 is not None:
        return people / settings.people_per_km2
    _require_polygons(table, area_km2, remedy="Set demand.land_km2_column, or assume a demand.people_per_km2.")
    return area_km2


def read_sites(settings: Sites, record: Record) -> gpd.GeoDataFrame:
    """Read the candidate sites. Each has a name of its own, which is made up if the file gives none."""
    table = read_layer(settings, record, other_columns=[settings.name_column])
    require_at_most(len(table.frame), MOST_SITES, f"{table.label}, sites", "Keep the likelier ones, with sites.where.")
    given_names = _names(table, settings.name_column, usual_columns=("name", "site", "id"))
    names = [name or f"Site {number}" for number, name in enumerate(given_names, start=1)]
    sites = _frame(table, _measure(table).centroids, name=names)

    shares_name = sites["name"].duplicated(keep=False).to_numpy()
    if shares_name.any():
        raise InputError(f"{table.label}, {table.rows(shares_name)}: sites share a name. Give each its own.")
    return sites


def _measure(table: Table) -> _Measures:
    shapes = table.frame.geometry.to_numpy()
    if (shapely.get_type_id(shapes) == shapely.GeometryType.POINT).all():
        return _Measures(area_km2=np.zeros(len(shapes)), centroids=shapely.get_coordinates(shapes))
    plane = plane_for(shapes)
    projected = plane.project(shapes)
    centroids_km = shapely.get_coordinates(shapely.centroid(projected))
    return _Measures(area_km2=shapely.area(projected), centroids=plane.lon_lat(centroids_km))


def _require_polygons(table: Table, area_km2: Floats, remedy: str) -> None:
    has_no_area = area_km2 == 0
    if has_no_area.any():
        raise InputError(f"{table.label}, {table.rows(has_no_area)}: not a polygon, so there is no area. {remedy}")


def _names(table: Table, name_column: str | None, usual_columns: tuple[str, ...]) -> list[str]:
    """Each row's name, from the stated column or else the first of the usual ones. With neither, they are empty."""
    column = name_column or table.find(*usual_columns)
    if not column:
        return [""] * len(table.frame)
    return list(table.texts(column, f"{table.record.section}.name_column"))


def _frame(table: Table, centroids: Floats, **columns: Any) -> gpd.GeoDataFrame:
    """A frame of these columns, with the table's row numbers and geometry."""
    data = {"row": table.frame.index.to_numpy(), **columns, "lon": centroids[:, 0], "lat": centroids[:, 1]}
    return gpd.GeoDataFrame(data, geometry=table.frame.geometry.to_numpy(), crs=LON_LAT)
