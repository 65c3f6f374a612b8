"""Fields and population from rasters, as the frames that vector layers give."""

from itertools import combinations
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from spatialh2.common.constants import HECTARES_PER_KM2
from spatialh2.common.errors import InputError
from spatialh2.common.geodesy import LON_LAT
from spatialh2.inputs.archives import is_raster
from spatialh2.inputs.rasters.cells import CLASS_KEY
from spatialh2.inputs.rasters.reading import Blocks, class_advice, read_raster
from spatialh2.inputs.record import Record
from spatialh2.scenario import Demand, Feedstock, GridSettings

# A block stands at its crop's centre of mass, so finer or more blocks change little but the time and the map's grain.
_LEAST_FIELD_BLOCK_KM = 0.5
_MOST_FIELD_BLOCKS = 50_000
# People are kept cell by cell up to this many. More follows a city's edge more closely, and is slower to merge.
_MOST_POPULATION_BLOCKS = 1_200_000
# Two rasters get a note if both hold something in this share of the same spots. Tiles that only meet have far less.
_LEAST_SHARE_IN_COMMON = 0.1
_SPOT_DEGREES = 0.02


def names_rasters(settings: GridSettings, record: Record) -> bool:
    """Say whether the settings name rasters. A list that mixes them with other files is refused."""
    sources = settings.file if isinstance(settings.file, tuple) else (settings.file,)
    kinds = {is_raster(source, settings.layer) for source in sources}
    if len(kinds) > 1:
        raise InputError(f"{record.section}.file mixes rasters with other files. Give each kind a table of its own.")
    return kinds.pop()


def raster_fields(settings: Feedstock, record: Record) -> gpd.GeoDataFrame:
    """Read a field for each block of cells that bears anything. Its `hectares` are those of the crop alone."""
    if settings.amount_column not in (None, CLASS_KEY) or settings.cost_column:
        raise InputError(f"{record.label} is a raster, and has no columns. Remove those of {record.section}.")
    if bool(settings.where) != (settings.tonnes_per_hectare is not None):
        raise InputError(class_advice(record))

    by_file = _read_each(settings, record, _LEAST_FIELD_BLOCK_KM, _MOST_FIELD_BLOCKS, outlines=True)
    return _numbered([_fields(blocks, settings) for blocks in by_file])


def _read_each(
    settings: GridSettings, record: Record, least_block_km: float, most_blocks: int, *, outlines: bool
) -> list[Blocks]:
    """The blocks of each raster, once all their cells are accounted for."""
    paths: tuple[Path, ...] = settings.file if isinstance(settings.file, tuple) else (settings.file,)
    parts = [record]
    if len(paths) > 1:
        parts = [Record(record.section, path, tally=record.tally) for path in paths]
        record.parts += parts
    most_each = max(most_blocks // len(paths), 1)
    by_file = [
        read_raster(path, settings, part, least_block_km=least_block_km, most_blocks=most_each, outlines=outlines)
        for path, part in zip(paths, parts, strict=True)
    ]
    _mention_common_land(by_file, parts)
    record.facts["rows"] = sum(part.facts["rows"] for part in parts)
    record.reconcile(rows_kept=int(sum(blocks.cells.sum() for blocks in by_file)))
    return by_file


def _numbered(frames: list[gpd.GeoDataFrame]) -> gpd.GeoDataFrame:
    places = pd.concat(frames, ignore_index=True)
    places.insert(0, "row", np.arange(1, len(places) + 1))
    return places


def _fields(blocks: Blocks, settings: Feedstock) -> gpd.GeoDataFrame:
    hectares = blocks.area_km2 * HECTARES_PER_KM2
    if settings.tonnes_per_hectare is None:
        tonnes = blocks.amounts * settings.tonnes_per_unit
    else:
        tonnes = hectares * settings.tonnes_per_hectare
    lon, lat = blocks.lon_lat.T
    columns = {"name": "", "hectares": hectares, "tonnes_per_year": tonnes, "lon": lon, "lat": lat}
    return gpd.GeoDataFrame(columns, geometry=blocks.squares, crs=LON_LAT).assign(cost_per_tonne=np.nan)


def _mention_common_land(by_file: list[Blocks], parts: list[Record]) -> None:
    if len(by_file) == 1:
        return
    spots = [np.unique(np.floor(blocks.lon_lat / _SPOT_DEGREES) @ [1, 1j]) for blocks in by_file]
    for earlier, later in combinations(range(len(spots)), 2):
        n_in_common = len(np.intersect1d(spots[earlier], spots[later], assume_unique=True))
        if n_in_common > _LEAST_SHARE_IN_COMMON * min(len(spots[earlier]), len(spots[later])):
            parts[later].note(f"it overlaps {parts[earlier].label}, and both are counted.")


def raster_population(settings: Demand, record: Record) -> gpd.GeoDataFrame:
    """Read a population unit for each inhabited cell, or for each block of them if there are very many."""
    stated = [
        key for key, value in settings if key.endswith("_column") and value not in (None, "population", CLASS_KEY)
    ]
    if stated or settings.where:
        key = stated[0] if stated else "where"
        raise InputError(f"{record.label} is a raster of people, so {record.section}.{key} has no use. Remove it.")
    by_file = _read_each(settings, record, least_block_km=0, most_blocks=_MOST_POPULATION_BLOCKS, outlines=False)
    units = _numbered([_population_units(blocks, settings) for blocks in by_file])
    if len(units) < record.facts["rows_used"]:
        record.note(f"its {record.facts['rows_used']:,} inhabited cells are pooled into {len(units):,} blocks.")
    record.facts["people"] = float(units["people"].sum())
    return units


def _population_units(blocks: Blocks, settings: Demand) -> gpd.GeoDataFrame:
    columns = {
        "people": blocks.amounts,
        "price_per_kg": np.nan,
        "kg_per_day": np.nan,
        "name": "",
        "region": "",
        "land_km2": blocks.amounts / settings.people_per_km2 if settings.people_per_km2 else blocks.area_km2,
        "lon": blocks.lon_lat[:, 0],
        "lat": blocks.lon_lat[:, 1],
    }
    return gpd.GeoDataFrame(columns, geometry=shapely.points(blocks.lon_lat), crs=LON_LAT)
