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
from spatialh2.inputs.layers.gdal import Dataset, datasets_in
from spatialh2.inputs.record import Record
from spatialh2.inputs.roads.osm import is_osm, osm_features
from spatialh2.inputs.tables.files import TABLE_SUFFIXES, read_table
from spatialh2.inputs.tables.table import Table, plain
from spatialh2.scenario import LayerSettings

_UNREADABLE = (
    pyogrio.errors.DataSourceError,
    pyogrio.errors.DataLayerError,
    shapely.errors.GEOSException,
    ValueError,
    OSError,
)


def open_source(settings: LayerSettings, record: Record, expected: Collection[str]) -> Table:
    source = settings.file
    if not isinstance(source, Path):
        if not hasattr(source, "columns"):
            raise InputError(f"{record.section}.file must be a path or a frame. Only roads can be a graph.")
        table = Table.of_frame(source, record)
    elif source.suffix.lower() in TABLE_SUFFIXES:
        return read_table(settings, record, expected)
    elif is_osm(source):
        table = Table(osm_features(source, settings, record.section), record, "OSM id")
    else:
        try:
            table = Table.of_frame(_read_file(source, settings, record), record, "feature")
        except InputError:
            raise
        except _UNREADABLE as error:
            raise InputError(
                f"{source.name} cannot be read as a layer ({error!s:.150}). Export it as a GeoPackage."
            ) from None
    return replace(table, decimal=settings.decimal)


def _read_file(path: Path, settings: LayerSettings, record: Record) -> pd.DataFrame:
    if path.suffix.lower() in (".parquet", ".geoparquet", ".pq"):
        return _read_parquet(path)
    datasets = datasets_in(path)
    layers = [(dataset, name, kind) for dataset in datasets for name, kind in dataset.layers()]
    if settings.layer is None:
        fitting = [layer for layer in layers if layer[2]] or layers
    else:
        fitting = [layer for layer in layers if plain(layer[1]) == plain(settings.layer)]
    if not layers:
        _refuse_if_linked(datasets, path)
    if len(fitting) != 1:
        hint = suggestion(settings.layer or "", [name for _, name, _ in layers])
        raise InputError(f"{path.name}: set {record.section}.layer to exactly one of its layers. {hint}")
    dataset, name, _ = fitting[0]
    frame = dataset.read(name, encoding=settings.encoding, force_2d=True, on_invalid="fix")
    if frame.empty:
        _refuse_if_linked([dataset], path)
    for note in dataset.notes:
        record.note(note)
    return frame


def _refuse_if_linked(datasets: list[Dataset], path: Path) -> None:
    if notes := [note for dataset in datasets for note in dataset.notes]:
        raise InputError(f"{path.name} holds no features: {notes[0]} Download the data, and name that file.")


def _read_parquet(path: Path) -> pd.DataFrame:
    metadata = pyarrow.parquet.ParquetDataset(path).schema.metadata or {}
    require_self_contained(metadata.get(b"geo", b""), path.name)
    with suppress(ValueError):  # raised if it is plain Parquet, with coordinates in columns
        return gpd.read_parquet(path)
    return pd.read_parquet(path)
