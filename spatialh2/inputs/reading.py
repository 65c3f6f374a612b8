"""Everything that a scenario names, read in one go so that all faults are reported together."""

from collections.abc import Collection, Mapping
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
from spatialh2.common.stages import announce
from spatialh2.config.settings import TableSettings
from spatialh2.config.validation import validated
from spatialh2.inputs.agreement import Positions, require_one_region
from spatialh2.inputs.layers.reading import read_layer
from spatialh2.inputs.places.buyers import read_buyers, stated_buyer
from spatialh2.inputs.places.fields import read_fields
from spatialh2.inputs.places.grids import names_rasters, raster_population
from spatialh2.inputs.places.place_names import read_place_names
from spatialh2.inputs.places.population import read_population
from spatialh2.inputs.places.sites import read_sites
from spatialh2.inputs.places.stores import read_stores
from spatialh2.inputs.record import Record
from spatialh2.inputs.roads.download import download_roads
from spatialh2.inputs.roads.network import RoadNetwork
from spatialh2.inputs.roads.reading import read_roads
from spatialh2.inputs.tables.files import read_table
from spatialh2.scenario import (
    Buyers,
    Capture,
    Demand,
    Distances,
    Feedstock,
    LayerSettings,
    PlaceNames,
    Roads,
    Scenario,
    Sites,
    hydrogen_sources,
)

# The sections of a scenario that can name a file, besides those that are lists, in the order they are read.
_SECTIONS: dict[str, type[TableSettings]] = {
    "demand": Demand,
    "sites": Sites,
    "capture": Capture,
    "roads": Roads,
    "distances": Distances,
    "outlines": LayerSettings,
}
_PLACE_NAMES = "demand.place_names"
_LIST_SECTIONS: dict[str, type[TableSettings]] = {"feedstock": Feedstock, "buyers": Buyers}


@dataclass(frozen=True, eq=False)
class Inputs:
    """The content of a scenario's files. What the scenario does not give is None.

    Attributes
    ----------
    fields
        A frame for each feedstock, from `read_fields`.
    population
        From `read_population`.
    buyers
        A frame for each table of buyers, from `read_buyers`.
    place_names
        From `read_place_names`.
    sites
        From `read_sites`.
    exclusions
        The shapes of each entry of `sites.exclude`.
    stores
        From `read_stores`.
    roads
        From a file or a download.
    distances
        The user's own distances: `start`, `end` and `km`, by row number.
    outlines
        Shapes to draw behind the maps.
    records
        What was read and repaired, by section, such as "demand" or "feedstock[0]".
    """

    fields: tuple[gpd.GeoDataFrame, ...]
    population: gpd.GeoDataFrame | None
    buyers: tuple[gpd.GeoDataFrame, ...]
    place_names: gpd.GeoDataFrame | None
    sites: gpd.GeoDataFrame | None
    exclusions: tuple[gpd.GeoSeries, ...]
    stores: gpd.GeoDataFrame | None
    roads: RoadNetwork | None
    distances: pd.DataFrame | None
    outlines: gpd.GeoSeries | None
    records: dict[str, Record]


def read_inputs(scenario: Scenario) -> Inputs:
    """Read every source that a scenario names, check that they lie in one region, and download any roads."""
    feedstocks = {f"feedstock[{number}]": settings for number, settings in enumerate(scenario.feedstock)}
    scenario_tables = dict(scenario)
    buyers = {f"buyers[{number}]": settings for number, settings in enumerate(scenario.buyers)}
    other_sections = {section: scenario_tables[section] for section in _SECTIONS if scenario_tables[section]}
    exclusions = {f"sites.exclude[{number}]": settings for number, settings in enumerate(scenario.sites.exclude)}
    if scenario.demand and scenario.demand.place_names:
        other_sections[_PLACE_NAMES] = scenario.demand.place_names
    contents, records = _read_sections(feedstocks | buyers | other_sections | exclusions)
    contents |= {section: stated_buyer(settings) for section, settings in buyers.items() if settings.file is None}

    _require_sound_positions(contents, records, scenario.max_apart_km, far_sections=("capture", *exclusions))

    if scenario.roads.download:
        place_sections = [section for section in (*feedstocks, *buyers, "demand", "sites") if section in contents]
        stated_places = [(place.lon, place.lat) for place in (*hydrogen_sources(scenario), *scenario.rivals)]
        places = np.vstack([*(_positions(contents[section]) for section in place_sections), *stated_places])
        announce("downloading the roads")
        records["roads"] = Record("roads")
        contents["roads"] = download_roads(places, scenario.roads, records["roads"])

    return Inputs(
        fields=tuple(contents[section] for section in feedstocks),
        population=contents.get("demand"),
        buyers=tuple(contents[section] for section in buyers),
        place_names=contents.get(_PLACE_NAMES),
        sites=contents.get("sites"),
        exclusions=tuple(contents[section] for section in exclusions),
        stores=contents.get("capture"),
        roads=contents.get("roads"),
        distances=contents.get("distances"),
        outlines=contents.get("outlines"),
        records=_with_parts(records),
    )


def _require_sound_positions(
    contents: Mapping[str, Any], records: Mapping[str, Record], most_km: float, far_sections: Collection[str]
) -> None:
    """Refuse misplaced layers and stray rows. `far_sections` may cover a continent, and are not compared."""
    faults = Faults()
    faults.add(*(fault for record in _with_parts(records).values() for fault in record.faults))
    placed = [section for section in records if section not in ("distances", *far_sections)]
    with faults.collect():
        require_one_region([_positions_of(contents[section], records[section]) for section in placed], most_km)
    faults.raise_any()


def _with_parts(records: Mapping[str, Record]) -> dict[str, Record]:
    """Each record, and after it those of the further files that it read."""
    flat = {}
    for section, record in records.items():
        flat[section] = record
        flat |= {f"{section}, part {number}": part for number, part in enumerate(record.parts, start=1)}
    return flat


def file_faults(data: Mapping[str, Any], folder: Path) -> tuple[str, ...]:
    """For a scenario with faulty settings, find the faults in the files of those sections that are sound.

    Parameters
    ----------
    data
        The unchecked settings, as laid out in a TOML file.
    folder
        Where relative paths start from.
    """
    sound_sections = {}

    def keep_if_sound(section: str, kind: type[TableSettings], table: Any) -> None:
        with suppress(InputError):
            sound_sections[section] = validated(kind, table, section, {"folder": folder})

    for section, kind in _SECTIONS.items():
        keep_if_sound(section, kind, data.get(section))
    for key, kind in _LIST_SECTIONS.items():
        if isinstance(data.get(key), list):
            for number, table in enumerate(data[key]):
                keep_if_sound(f"{key}[{number}]", kind, table)

    try:
        _read_sections(sound_sections)
    except InputError as error:
        return error.faults
    return ()


def _read_sections(sections: Mapping[str, TableSettings]) -> tuple[dict[str, Any], dict[str, Record]]:
    """The content and the record of each section that names a source. The faults of all are raised together."""
    contents = {}
    records = {}
    faults = Faults()
    for section, settings in sections.items():
        if settings.file is None:
            continue
        records[section] = Record(section, settings.file)
        announce(f"reading {records[section].label} ({section})")
        with faults.collect():
            try:
                contents[section] = _read_section(settings, records[section])
            except MemoryError:
                faults.add(f"{records[section].label} does not fit in memory. Save only the part that you need.")
    faults.raise_any()
    return contents, records


def _read_section(settings: TableSettings, record: Record) -> Any:
    match settings:
        case Feedstock():
            return read_fields(settings, record)
        case Demand() if names_rasters(settings, record):
            return raster_population(settings, record)
        case Demand():
            return _reconciled(read_population(settings, record), record, "people")
        case Buyers():
            return _reconciled(read_buyers(settings, record), record, _amount_of_buyers(settings))
        case PlaceNames():
            return _reconciled(read_place_names(settings, record), record)
        case Sites():
            return _reconciled(read_sites(settings, record), record)
        case Capture():
            return _reconciled(read_stores(settings, record), record)
        case Roads():
            return read_roads(settings, record)
        case LayerSettings():  # outlines and exclusions; the kinds above are layers too, so this must follow them
            return _reconciled(read_layer(settings, record).frame, record).geometry
        case _:
            return _reconciled(_read_distances(settings, record), record)


def _reconciled(frame: pd.DataFrame, record: Record, amount: str | None = None) -> pd.DataFrame:
    """The frame, once its rows and its column `amount` are seen to agree with what was read and left out."""
    record.reconcile(len(frame), None if amount is None else float(frame[amount].sum()))
    return frame


def _amount_of_buyers(settings: Buyers) -> str | None:
    if settings.kg_per_day_column:
        return "kg_per_day"
    return "vehicles" if settings.vehicles_column else None


def _read_distances(settings: TableSettings, record: Record) -> pd.DataFrame:
    table = read_table(settings, record, expected=("from", "to", "km"))
    record.facts["rows"] = len(table.frame)
    table = table.matching(settings.where)
    if settings.skip_empty:
        table = table.without(table.missing("km", "distances"), "no km")

    hint = "a distance table has from, to and km"
    columns = {}
    faults = Faults()
    with faults.collect():
        columns["start"] = table.texts("from", hint)
    with faults.collect():
        columns["end"] = table.texts("to", hint)
    with faults.collect():
        columns["km"] = table.numbers("km", hint)
    faults.raise_any()

    return pd.DataFrame(columns, index=table.frame.index)


def _positions_of(content: gpd.GeoDataFrame | gpd.GeoSeries | RoadNetwork, record: Record) -> Positions:
    if not isinstance(content, gpd.GeoDataFrame):
        return Positions(record, _positions(content), rows=None)
    amounts = content.filter(["tonnes_per_year", "people", "kg_per_day", "vehicles"])
    is_idle = amounts.notna().any(axis=1) & (amounts.sum(axis=1) == 0)
    places = content if is_idle.all() else content[~is_idle]
    return Positions(record, _positions(places), places["row"].to_numpy())


def _positions(content: gpd.GeoDataFrame | gpd.GeoSeries | RoadNetwork) -> Floats:
    """A longitude and latitude for each item: a place's centroid, or the south-west corner of a road or an outline."""
    if isinstance(content, gpd.GeoDataFrame):
        return content[["lon", "lat"]].to_numpy()
    shapes = content.lines if isinstance(content, RoadNetwork) else content.to_numpy()
    return shapely.bounds(shapes)[:, :2]
