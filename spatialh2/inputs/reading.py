"""Everything that a scenario names, read in one go so that all faults are reported together."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import geopandas as gpd

from spatialh2.errors import Faults, InputError
from spatialh2.inputs.layers import read_layer
from spatialh2.inputs.places import read_fields, read_population, read_sites
from spatialh2.inputs.road_network import RoadNetwork
from spatialh2.inputs.roads import read_roads
from spatialh2.scenario import Demand, Feedstock, LayerSettings, Roads, Scenario, Sites
from spatialh2.validation import validated

_SECTIONS: dict[str, type[LayerSettings]] = {
    "demand": Demand,
    "sites": Sites,
    "roads": Roads,
    "outlines": LayerSettings,
}


@dataclass(frozen=True, eq=False)
class Inputs:
    fields: tuple[gpd.GeoDataFrame, ...]  # by feedstock
    population: gpd.GeoDataFrame
    sites: gpd.GeoDataFrame | None
    roads: RoadNetwork | None
    outlines: gpd.GeoSeries | None


def read_inputs(scenario: Scenario) -> Inputs:
    fields = {f"feedstock[{number}]": feedstock for number, feedstock in enumerate(scenario.feedstock)}
    read = _read_all(fields | {key: getattr(scenario, key) for key in _SECTIONS})
    return Inputs(tuple(read[key] for key in fields), *(read[key] for key in _SECTIONS))


def file_faults(data: Mapping[str, Any], folder: Path) -> tuple[str, ...]:
    """For a scenario with faulty settings: the faults in the files of those sections that are sound."""
    feedstocks = data["feedstock"] if isinstance(data.get("feedstock"), list) else []
    tables: list[tuple[str, type[LayerSettings], Any]] = [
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


def _read_all(sections: Mapping[str, LayerSettings]) -> dict[str, Any]:
    read, faults = dict.fromkeys(sections), Faults()
    for key, settings in sections.items():
        with faults.collect():
            read[key] = _read(settings, key)
    faults.raise_any()
    return read


def _read(settings: LayerSettings, key: str) -> Any:
    match settings:
        case _ if settings.file is None:
            return None
        case Feedstock():
            return read_fields(settings, key)
        case Demand():
            return read_population(settings)
        case Sites():
            return read_sites(settings)
        case Roads():
            return read_roads(settings)
        case _:
            return read_layer(settings, key).frame.geometry
