"""Opening any source as a table, whether or not it has geometry yet."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from textwrap import shorten

import geopandas as gpd
import pandas as pd
import pyarrow.parquet
import pyogrio
import shapely

from spatialh2.common.errors import InputError, suggestion
from spatialh2.inputs.archives import (
    datasets_among,
    files_in_zip,
    is_called,
    is_mapinfo_table,
    is_raster,
    rasters_among,
)
from spatialh2.inputs.layers.completeness import check_complete
from spatialh2.inputs.layers.crs_files import require_self_contained
from spatialh2.inputs.layers.dbase import dbase_encoding
from spatialh2.inputs.layers.gdal import Dataset, Layer, datasets_in
from spatialh2.inputs.layers.osm import is_osm, mention_cut_short_osm, read_osm_features
from spatialh2.inputs.record import Record
from spatialh2.inputs.tables.files import TABLE_SUFFIXES, WORKBOOK_SUFFIXES, read_table
from spatialh2.inputs.tables.packed import inner_suffix, tables_among
from spatialh2.inputs.tables.table import Table
from spatialh2.inputs.tables.workbooks import sheet_names
from spatialh2.scenario import GeometrySettings

_PARQUET_SUFFIXES = (".parquet", ".geoparquet", ".pq")
_MOST_CHARACTERS_QUOTED = 200
_READER_ERRORS = (
    pyogrio.errors.DataSourceError,
    pyogrio.errors.DataLayerError,
    shapely.errors.GEOSException,
    ValueError,
    OSError,
)


def open_source(settings: GeometrySettings, record: Record, expected: Collection[str]) -> Table:
    """Open the frame, table, OpenStreetMap file or vector layer that the settings name.

    `expected` holds the names that columns are likely to have, by which a table's header is found.
    """
    source = settings.file
    if not isinstance(source, Path):
        if not hasattr(source, "columns"):
            raise InputError(f"{record.section}.file must be a path or a frame. Only roads can be a graph.")
        table = Table.of_frame(source, record)
    elif is_raster(source, settings.layer):
        raise InputError(
            f"{source.name} is a raster, and {record.section}.file takes a vector layer or a table. Only feedstocks "
            "and demand can be rasters."
        )
    elif _is_table(source, settings.layer):
        table = read_table(settings, record, expected)
    elif is_osm(source):
        mention_cut_short_osm(source, record)
        table = Table(read_osm_features(source, settings, record.section), record, row_word="OSM id")
    else:
        table = _read_vector_file(source, settings, record)
    return replace(table, decimal=settings.decimal)


def layer_names(path: Path) -> list[str]:
    """What `layer` can choose among in a file: its sheets, its layers, or the rasters and tables in a zip."""
    suffix = path.suffix.lower()
    if suffix in WORKBOOK_SUFFIXES:
        return sheet_names(path)
    if suffix != ".zip":
        is_single = is_raster(path, None) or _is_table(path, None) or suffix in _PARQUET_SUFFIXES
        return [] if is_single else _names_in_datasets(path)
    with files_in_zip(path, is_limited=False) as files:
        tables = [file for file in tables_among(files, None) if not is_mapinfo_table(file)]
        others = [str(file.inner_path) for file in (*rasters_among(files, None), *tables)]
        has_layers = bool(datasets_among(files))
    return [*_names_in_datasets(path), *others] if has_layers else others


def _names_in_datasets(path: Path) -> list[str]:
    with _refusing_unreadable(path):
        return _distinct_names([layer for dataset in datasets_in(path) for layer in dataset.layers()])


def _distinct_names(layers: list[Layer]) -> list[str]:
    names = [layer.name for layer in layers]
    return names if len(set(names)) == len(names) else [layer.full_name for layer in layers]


def _is_table(path: Path, wanted_name: str | None) -> bool:
    """Whether it is a plain table, or a zip in which a table is named or is all there is."""
    if path.suffix.lower() != ".zip":
        return inner_suffix(path) in TABLE_SUFFIXES and not is_mapinfo_table(path)
    with files_in_zip(path) as files:
        datasets = datasets_among(files)
        tables = [file for file in tables_among(files, wanted_name) if not is_mapinfo_table(file)]
        names_a_layer = wanted_name is None or any(is_called(file.inner_path, wanted_name) for file in datasets)
        return bool(tables_among(files, None)) if not datasets else bool(tables) and not names_a_layer


def _read_vector_file(path: Path, settings: GeometrySettings, record: Record) -> Table:
    is_parquet = path.suffix.lower() in _PARQUET_SUFFIXES
    with _refusing_unreadable(path):
        frame = _read_parquet(path) if is_parquet else _read_with_gdal(path, settings, record)
        return Table.of_frame(frame, record, row_word="feature")


@contextmanager
def _refusing_unreadable(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:  # it is a ValueError too, and has its own message
        raise
    except _READER_ERRORS as error:
        raise InputError(
            f"{path.name} cannot be read as a layer ({shorten(str(error), _MOST_CHARACTERS_QUOTED)}). "
            "If it is a download, it may be cut off: try again. Or export it as a GeoPackage."
        ) from None


def _read_parquet(path: Path) -> pd.DataFrame:
    metadata = pyarrow.parquet.ParquetDataset(path).schema.metadata or {}
    require_self_contained(metadata.get(b"geo", b""), path.name)
    with suppress(ValueError):  # raised if it is plain Parquet, with coordinates in columns
        return gpd.read_parquet(path)
    return pd.read_parquet(path)


def _read_with_gdal(path: Path, settings: GeometrySettings, record: Record) -> pd.DataFrame:
    datasets = datasets_in(path)
    layers = [layer for dataset in datasets for layer in dataset.layers()]
    if not layers:
        _refuse_if_data_is_linked(datasets, path)

    layer = _choose_layer(layers, settings.layer, path, record.section)
    encoding = settings.encoding
    with layer.dataset.file() as file:
        encoding = encoding or dbase_encoding(file, record)
        frame = layer.dataset.read(layer.name, record, encoding=encoding, force_2d=True, on_invalid="fix")
        check_complete(file, layer.dataset.file_format, len(frame), record)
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
        candidates = [layer for layer in layers if layer.is_called(wanted_name)]
    if len(candidates) != 1:
        hint = suggestion(wanted_name or "", _distinct_names(layers))
        raise InputError(f"{path.name}: set {section}.layer to exactly one of its layers. {hint}")
    return candidates[0]


def _refuse_if_data_is_linked(datasets: list[Dataset], path: Path) -> None:
    """For a file with no features: say so if the likely cause is a link that was not followed."""
    if notes := [note for dataset in datasets for note in dataset.notes]:
        raise InputError(f"{path.name} holds no features: {notes[0]} Download the data, and name that file.")
