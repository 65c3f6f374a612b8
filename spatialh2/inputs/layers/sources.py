"""Opening any source as a table, whether or not it has geometry yet."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyarrow.parquet
import pyogrio
import shapely

from spatialh2.common.errors import InputError, suggestion
from spatialh2.inputs.layers.crs_files import require_self_contained
from spatialh2.inputs.layers.gdal import Dataset, Layer, datasets_in
from spatialh2.inputs.layers.osm import is_osm, read_osm_features
from spatialh2.inputs.record import Record
from spatialh2.inputs.tables.files import TABLE_SUFFIXES, read_table
from spatialh2.inputs.tables.table import Table, normalised_name
from spatialh2.scenario import LayerSettings

_PARQUET_SUFFIXES = (".parquet", ".geoparquet", ".pq")
_READER_ERRORS = (
    pyogrio.errors.DataSourceError,
    pyogrio.errors.DataLayerError,
    shapely.errors.GEOSException,
    ValueError,
    OSError,
)


def open_source(settings: LayerSettings, record: Record, expected: Collection[str]) -> Table:
    """Open the frame, table, OpenStreetMap file or vector layer that the settings name.

    `expected` holds the names that columns are likely to have, by which a table's header is found.
    """
    source = settings.file
    if not isinstance(source, Path):
        if not hasattr(source, "columns"):
            raise InputError(f"{record.section}.file must be a path or a frame. Only roads can be a graph.")
        table = Table.of_frame(source, record)
    elif source.suffix.lower() in TABLE_SUFFIXES:
        table = read_table(settings, record, expected)
    elif is_osm(source):
        table = Table(read_osm_features(source, settings, record.section), record, row_word="OSM id")
    else:
        table = _read_vector_file(source, settings, record)
    return replace(table, decimal=settings.decimal)


def _read_vector_file(path: Path, settings: LayerSettings, record: Record) -> Table:
    is_parquet = path.suffix.lower() in _PARQUET_SUFFIXES
    try:
        frame = _read_parquet(path) if is_parquet else _read_with_gdal(path, settings, record)
        return Table.of_frame(frame, record, row_word="feature")
    except InputError:  # it is a ValueError too, and has its own message
        raise
    except _READER_ERRORS as error:
        raise InputError(
            f"{path.name} cannot be read as a layer ({error!s:.150}). Export it as a GeoPackage."
        ) from None


def _read_parquet(path: Path) -> pd.DataFrame:
    metadata = pyarrow.parquet.ParquetDataset(path).schema.metadata or {}
    require_self_contained(metadata.get(b"geo", b""), path.name)
    with suppress(ValueError):  # raised if it is plain Parquet, with coordinates in columns
        return gpd.read_parquet(path)
    return pd.read_parquet(path)


def _read_with_gdal(path: Path, settings: LayerSettings, record: Record) -> pd.DataFrame:
    datasets = datasets_in(path)
    layers = [layer for dataset in datasets for layer in dataset.layers()]
    if not layers:
        _refuse_if_data_is_linked(datasets, path)

    layer = _choose_layer(layers, settings.layer, path, record.section)
    frame = layer.dataset.read(layer.name, encoding=settings.encoding, force_2d=True, on_invalid="fix")
    if frame.empty:
        _refuse_if_data_is_linked([layer.dataset], path)
    for note in layer.dataset.notes:
        record.note(note)
    return frame


def _choose_layer(layers: list[Layer], wanted_name: str | None, path: Path, section: str) -> Layer:
    """The layer with the wanted name. With no name, the only one that has geometry, or else the only one."""
    if wanted_name is None:
        with_geometry = [layer for layer in layers if layer.geometry_type]
        candidates = with_geometry or layers
    else:
        candidates = [layer for layer in layers if normalised_name(layer.name) == normalised_name(wanted_name)]
    if len(candidates) != 1:
        hint = suggestion(wanted_name or "", [layer.name for layer in layers])
        raise InputError(f"{path.name}: set {section}.layer to exactly one of its layers. {hint}")
    return candidates[0]


def _refuse_if_data_is_linked(datasets: list[Dataset], path: Path) -> None:
    """For a file with no features: say so if the likely cause is a link that was not followed."""
    if notes := [note for dataset in datasets for note in dataset.notes]:
        raise InputError(f"{path.name} holds no features: {notes[0]} Download the data, and name that file.")
