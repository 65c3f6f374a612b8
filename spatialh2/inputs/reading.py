"""Everything that a scenario names, read in one go so that all faults are reported together."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from spatialh2.common.array_types import Floats
from spatialh2.common.errors import Faults, InputError
from spatialh2.config.settings import TableSettings
from spatialh2.config.validation import validated
from spatialh2.inputs.agreement import require_one_region
from spatialh2.inputs.layers.reading import read_layer
from spatialh2.inputs.places import read_fields, read_population, read_sites
from spatialh2.inputs.record import Record
from spatialh2.inputs.roads.download import download_roads
from spatialh2.inputs.roads.network import RoadNetwork
from spatialh2.inputs.roads.reading import read_roads
from spatialh2.inputs.tables.files import read_table
from spatialh2.scenario import Demand, Distances, Feedstock, LayerSettings, Roads, Scenario, Sites

_SECTIONS: dict[str, type[TableSettings]] = {
    "demand": Demand,
    "sites": Sites,
    "roads": Roads,
    "distances": Distances,
    "outlines": LayerSettings,
}


@dataclass(frozen=True, eq=False)
class Inputs:
    fields: tuple[gpd.GeoDataFrame, ...]  # by feedstock
    population: gpd.GeoDataFrame
    sites: gpd.GeoDataFrame | None
    roads: RoadNetwork | None
    distances: pd.DataFrame | None  # start, end and km, by row number
    outlines: gpd.GeoSeries | None
    records: dict[str, Record]


def read_inputs(scenario: Scenario) -> Inputs:
    fields = {f"feedstock[{number}]": feedstock for number, feedstock in enumerate(scenario.feedstock)}
    read, records = _read_all(fields | {key: getattr(scenario, key) for key in _SECTIONS})
    positions = {
        f"{record.label} ({key})": _positions(read[key]) for key, record in records.items() if key != "distances"
    }
    require_one_region(positions)
    if scenario.roads.download:
        records["roads"] = Record("roads")
        places = np.vstack([_positions(read[key]) for key in (*fields, "demand", "sites") if key in records])
        read["roads"] = download_roads(places, scenario.roads, records["roads"])
    return Inputs(
        tuple(read[key] for key in fields),
        read["demand"],
        read["sites"],
        read["roads"],
        read["distances"],
        read["outlines"],
        records,
    )


def _positions(read: Any) -> Floats:
    if isinstance(read, gpd.GeoDataFrame):
        return read[["lon", "lat"]].to_numpy()
    return shapely.bounds(read.lines if isinstance(read, RoadNetwork) else read.to_numpy())[:, :2]


def file_faults(data: Mapping[str, Any], folder: Path) -> tuple[str, ...]:
    """For a scenario with faulty settings: the faults in the files of those sections that are sound."""
    feedstocks = data["feedstock"] if isinstance(data.get("feedstock"), list) else []
    tables: list[tuple[str, type[TableSettings], Any]] = [
        (key, model, data.get(key)) for key, model in _SECTIONS.items()
    ]
    tables += [(f"feedstock[{number}]", Feedstock, table) for number, table in enumerate(feedstocks)]
    sound = {}
    for key, model, table in tables:
        with suppress(InputError):
            sound[key] = validated(model, table, key, {"folder": folder})
    try:
        _read_all(sound)
    except InputError as error:
        return error.faults
    return ()


def _read_all(sections: Mapping[str, TableSettings]) -> tuple[dict[str, Any], dict[str, Record]]:
    records = {key: Record(key, settings.file) for key, settings in sections.items() if settings.file is not None}
    read, faults = dict.fromkeys(sections), Faults()
    for key, record in records.items():
        with faults.collect():
            read[key] = _read(sections[key], record)
    faults.raise_any()
    return read, records


def _read(settings: TableSettings, record: Record) -> Any:
    match settings:
        case Feedstock():
            return read_fields(settings, record)
        case Demand():
            return read_population(settings, record)
        case Sites():
            return read_sites(settings, record)
        case Roads():
            return read_roads(settings, record)
        case LayerSettings():
            return read_layer(settings, record).frame.geometry
        case _:
            return _read_distances(settings, record)


def _read_distances(settings: TableSettings, record: Record) -> pd.DataFrame:
    table, faults, columns = read_table(settings, record, ("from", "to", "km")).matching(settings.where), Faults(), {}
    if settings.skip_empty:
        table = table.without(table.blank("km", "distances"), "no km")
    for name, column, read in ("start", "from", table.texts), ("end", "to", table.texts), ("km", "km", table.numbers):
        with faults.collect():
            columns[name] = read(column, "a distance table has from, to and km")
    faults.raise_any()
    record.facts["rows"] = record.facts["rows_used"] = len(table.frame)
    return pd.DataFrame(columns, table.frame.index)
