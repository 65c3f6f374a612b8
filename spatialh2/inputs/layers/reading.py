"""Layers and tables with coordinates, as one kind of frame: flat, valid geometry in longitude and latitude."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS, Transformer
from pyproj.exceptions import CRSError, ProjError

from spatialh2.common.array_types import Bools
from spatialh2.common.errors import Faults, InputError
from spatialh2.common.geodesy import LON_LAT
from spatialh2.inputs.layers.crs_files import require_self_contained
from spatialh2.inputs.layers.offline import proj_offline
from spatialh2.inputs.layers.sources import open_source
from spatialh2.inputs.record import Record
from spatialh2.inputs.tables.table import Table
from spatialh2.inputs.tables.total_rows import without_totals
from spatialh2.scenario import LayerSettings

_AXES = {
    "lon_column": ("lon", "lng", "long", "longitude", "x", "easting"),
    "lat_column": ("lat", "latitude", "y", "northing"),
}


def read_layer(
    settings: LayerSettings, record: Record, amount: str | None = None, others: Sequence[str | None] = ()
) -> Table:
    """The wanted rows. `amount` is the column that says how much each stands for; `others` are further columns used."""
    used = [name for name in (amount, *others, settings.lon_column, settings.lat_column) if name]
    table = open_source(settings, record, [*used, *settings.where, "name", *_AXES["lon_column"], *_AXES["lat_column"]])
    record.facts["rows"] = len(table.frame)
    table, crs = table.matching(settings.where), stated_crs(settings, record.section)
    if settings.skip_empty and amount:
        table = table.without(table.blank(amount, record.section), f"no {amount}")
    if isinstance(table.frame, gpd.GeoDataFrame) and table.frame.active_geometry_name:
        table = _without_blanks(table, amount)
    else:
        table = _with_points(table, settings, amount, crs or LON_LAT)
    table = _in_lon_lat(_repaired(table), crs)
    record.facts["rows_used"] = len(table.frame)
    return table


def stated_crs(settings: LayerSettings, section: str) -> CRS | None:
    if settings.crs is None:
        return None
    require_self_contained(settings.crs, f"{section}.crs")
    try:
        return CRS.from_user_input(settings.crs)
    except CRSError:
        raise InputError(f'{section}.crs: {settings.crs!r} is no known CRS. Write it as in "EPSG:3310".') from None


def lon_lat_shapes(shapes: Any, crs: Any, record: Record) -> tuple[Any, Bools]:
    """The shapes in longitude and latitude, and which of them are then nowhere on Earth."""
    remedy = f'Give it, as in {record.section}.crs = "EPSG:4326".'
    if crs is None:
        raise InputError(f"{record.label} has no coordinate system (CRS). {remedy}")
    try:
        moved = _transformed(shapes, CRS.from_user_input(crs))
    except (ProjError, CRSError):
        raise InputError(
            f"{record.label} has a coordinate system (CRS) that is not tied to the Earth. {remedy}"
        ) from None
    return moved, ~(np.abs(shapely.bounds(moved)) <= [360, 90, 360, 90]).all(axis=1)


def _transformed(shapes: Any, crs: CRS) -> Any:
    if crs.is_exact_same(LON_LAT):
        return shapes
    # Not to_crs, which may reuse a transformer that was made with the network on.
    with proj_offline():
        transformer = Transformer.from_crs(crs, LON_LAT, always_xy=True)
        return shapely.transform(shapes, transformer.transform, interleaved=False)


def _in_lon_lat(table: Table, crs: CRS | None) -> Table:
    shapes, off = lon_lat_shapes(table.frame.geometry.to_numpy(), crs or table.frame.crs, table.record)
    if off.any():
        swapped = (np.abs(shapely.bounds(shapes[off])) <= [90, 180, 90, 180]).all()
        cause = "longitude and latitude look swapped. Swap them back, or set lon_column and lat_column"
        if not swapped:
            cause = f"not a position in degrees. If the coordinates are projected, give {table.record.section}.crs"
        raise InputError(f"{table.label}, {table.rows(off)}: {cause}.")
    return _with_shapes(table, shapes, LON_LAT)


def _with_shapes(table: Table, shapes: Any, crs: Any) -> Table:
    geometry = table.frame.active_geometry_name if isinstance(table.frame, gpd.GeoDataFrame) else "geometry"
    columns = pd.DataFrame(table.frame).drop(columns=[geometry, "geometry"], errors="ignore")
    return replace(table, frame=gpd.GeoDataFrame(columns, geometry=gpd.GeoSeries(shapes, columns.index, crs)))


def _holding(table: Table, rows: Bools, amount: str | None) -> str:
    if not (rows.any() and amount and table.find(amount)):
        return ""
    return f" ({amount}: {np.nansum(table.values(amount, '')[rows]):,.6g} in all)"


def _without_blanks(table: Table, amount: str | None) -> Table:
    blank = (table.frame.geometry.isna() | table.frame.geometry.is_empty).to_numpy()
    return table.without(blank, f"no geometry{_holding(table, blank, amount)}")


def _with_points(table: Table, settings: LayerSettings, amount: str | None, crs: CRS | str) -> Table:
    section, faults = table.record.section, Faults()
    columns = {
        f"{section}.{key}": getattr(settings, key) or table.find(*usual) or usual[0] for key, usual in _AXES.items()
    }

    def unplaced() -> Bools:
        return np.logical_or(*(table.blank(name, key) for key, name in columns.items()))

    for key, name in columns.items():
        with faults.collect():
            table.column(name, key)
    faults.raise_any()
    table = without_totals(table, amount, ~unplaced())
    if settings.skip_empty:
        table = table.without(unplaced(), f"no position{_holding(table, unplaced(), amount)}")
    axes = []
    for key, name in columns.items():
        with faults.collect():
            axes.append(table.numbers(name, key, signed=True))
    faults.raise_any()
    return _with_shapes(table, shapely.points(*axes), crs)


def _repaired(table: Table) -> Table:
    shapes = shapely.force_2d(table.frame.geometry.to_numpy())
    broken = (shapely.get_dimensions(shapes) == 2) & ~shapely.is_valid(shapes)
    if broken.any():
        # Not buffer(0), which drops one half of a bow-tie.
        shapes[broken] = shapely.make_valid(shapes[broken], method="structure", keep_collapsed=False)
        table.record.note(f"repaired invalid polygons: {table.rows(broken)}.")
    return _with_shapes(table, shapes, table.frame.crs).without(shapely.is_empty(shapes), "a polygon with no area")


def without_repeats(table: Table, settings: LayerSettings, amount: str | None) -> Table:
    """A polygon that comes again with the same amount would count its land twice. Points may well coincide."""
    shapes = table.frame.geometry.to_numpy()
    bounds = pd.DataFrame(shapely.bounds(shapes))
    suspects = np.flatnonzero(bounds.duplicated(keep=False) & (shapely.get_dimensions(shapes) == 2))
    keys = pd.DataFrame({"shape": shapely.to_wkb(shapely.normalize(shapes[suspects]))})
    same_shape, same_amount = np.zeros((2, len(shapes)), bool)
    same_shape[suspects] = keys.duplicated()
    if amount and table.find(amount):
        keys["amount"] = table.values(amount, "")[suspects]
    same_amount[suspects] = keys.duplicated() & (not settings.keep_repeats)
    if (kept := same_shape & ~same_amount).any():
        table.record.note(f"{table.rows(kept)}: the polygon of an earlier {table.row_word} again; both are counted.")
    table = table.without(
        same_amount,
        f"a repeat of an earlier polygon{_holding(table, same_amount, amount)}; keep_repeats = true keeps them",
    )
    table.record.facts["rows_used"] = len(table.frame)
    return table
