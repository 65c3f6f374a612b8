"""Vector layers and tables with coordinates, as one kind of frame in longitude and latitude."""

from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import pyogrio
import shapely
from pyproj import CRS
from pyproj.exceptions import CRSError

from spatialh2.earth import LON_LAT
from spatialh2.errors import Faults, InputError, suggestion
from spatialh2.inputs.tables import TABLE_SUFFIXES, Table, read_table
from spatialh2.scenario import LayerSettings

_LON_NAMES = ("lon", "lng", "long", "longitude", "x")
_LAT_NAMES = ("lat", "latitude", "y")


def read_layer(settings: LayerSettings, section: str) -> Table:
    """The wanted rows, with flat geometry in longitude and latitude."""
    table = _open(settings, section).matching(settings.where)
    crs = _stated_crs(settings, section)
    if not isinstance(table.frame, gpd.GeoDataFrame):
        table = _with_points(table, settings, section, crs or LON_LAT)
    frame = table.frame if table.frame.geometry.name == "geometry" else table.frame.rename_geometry("geometry")
    if crs is None and frame.crs is None:
        raise InputError(f'{table.label} has no coordinate system (CRS). Give it, as in {section}.crs = "EPSG:4326".')
    if (blank := (frame.geometry.isna() | frame.geometry.is_empty).to_numpy()).any():
        raise InputError(f"{table.label}, {table.rows(blank)}: no geometry. Remove them or give them one.")
    frame = frame.set_geometry(frame.geometry.force_2d()).set_crs(crs or frame.crs, allow_override=True)
    table = replace(table, frame=frame.to_crs(LON_LAT))
    if (off := ~(np.abs(shapely.bounds(table.frame.geometry.values)) <= [360, 90, 360, 90]).all(axis=1)).any():
        raise InputError(
            f"{table.label}, {table.rows(off)}: not a position on Earth. Check that longitude and latitude are "
            f"not swapped, or give the right {section}.crs."
        )
    return table


def _open(settings: LayerSettings, section: str) -> Table:
    source = settings.file
    if not isinstance(source, Path):
        if not hasattr(source, "columns"):
            raise InputError(f"{section}.file must be a path or a frame. Only roads can be a graph.")
        return Table.of_frame(source, f"the {section} frame")
    if source.suffix.lower() in TABLE_SUFFIXES:
        return read_table(source)
    try:
        layers = [name for name, _ in pyogrio.list_layers(source)]
        if settings.layer not in layers and (settings.layer or len(layers) > 1):
            hint = suggestion(settings.layer or "", layers)
            raise InputError(f"{source.name}: set {section}.layer to one of its layers. {hint}")
        frame = gpd.read_file(source, layer=settings.layer)
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
        raise InputError(f"{source.name} cannot be read as a layer ({error}). Export it as a GeoPackage.") from None
    return Table.of_frame(frame, source.name, "feature")


def _stated_crs(settings: LayerSettings, section: str) -> CRS | None:
    try:
        return None if settings.crs is None else CRS.from_user_input(settings.crs)
    except CRSError:
        raise InputError(f'{section}.crs: {settings.crs!r} is no known CRS. Write it as in "EPSG:3310".') from None


def _with_points(table: Table, settings: LayerSettings, section: str, crs: CRS | str) -> Table:
    faults, axes = Faults(), []
    for key, given, usual in (
        ("lon_column", settings.lon_column, _LON_NAMES),
        ("lat_column", settings.lat_column, _LAT_NAMES),
    ):
        with faults.collect():
            axes.append(table.numbers(given or table.find(*usual) or usual[0], f"{section}.{key}", signed=True))
    faults.raise_any()
    return replace(table, frame=gpd.GeoDataFrame(table.frame, geometry=gpd.points_from_xy(*axes), crs=crs))
