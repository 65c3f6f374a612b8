"""What each source is for."""

from typing import NamedTuple

import numpy as np

from spatialh2.drafting.amounts import area_column, mass_column
from spatialh2.drafting.crops import crop_column, crop_named
from spatialh2.drafting.feedstocks import crop_of_file, holds_classes, is_of_parcels, named_crop_columns
from spatialh2.drafting.given_files import Role
from spatialh2.drafting.market import POPULATION_WORDS, demand_entries, population_column
from spatialh2.drafting.sources import Form, Source

# Patterns for the words in a file's or a layer's name.
_OTHER_LINES = r"pipe|rail|river|stream|water|power|transmission|coast|border|boundar"
_STORES = r"\b(co2|ccs|saline|aquifers?|stores?|storage|formations?|sinks?)\b"
_EXCLUSIONS = r"\b(parks?|protected|natura|natura2000|reserves?|flood|floodplains?|wetlands?|exclu\w+)\b"
_SITES = r"\b(sites?|candidates?|plots?|locations?|standorte)\b"
_CANDIDATES = r"candidate|\b(plant|proposed) sites?\b"  # this outranks what the columns say
_COMPETITORS = r"reformer|electroly[sz]er|competitor"
_FIELDS = r"\b(farms?|fields?|parcels?|crops?)\b"
_BUYERS = r"refiner|ammonia|steel|industr|buyer|customer|offtake|truck|\bbus|depot"
_OUTLINES = r"count(y|ies|ry|ries)|\b(states?|regions?|nuts|districts?|provinces?|admin\w*|outlines?|boundar\w+)\b"
_MOST_GUESSED_SITES = 200  # a longer list of bare points is likelier to be something else
NAMES_CROPS = "it names crops"  # the surest reason to take a source for feed


class Use(NamedTuple):
    """A role for a source, and why it was given that. With no role, the reason says why it has no use."""

    role: Role | None
    reason: str


def uses_of(source: Source) -> list[Use]:
    """The roles of a source. A table of counties may give both the feed and the people."""
    if source.is_fallback:
        role = Role.DEMAND if source.form is Form.POINTS else Role.FEEDSTOCK
        has_people = source.columns is not None and population_column(source.columns) is not None
        return [Use(role, "no other file has any")] if role is Role.FEEDSTOCK or has_people else []
    if source.file.role:
        is_other_part_of_osm = source.form is Form.ROAD_GRAPH and source.file.role is not Role.ROADS
        return [] if is_other_part_of_osm else [Use(source.file.role, "")]
    if source.form is Form.ROAD_GRAPH:
        return [Use(Role.ROADS, "it is in a format for road networks")]
    if source.form is Form.RASTER:
        return [_use_of_raster(source)]
    if source.form is Form.LINES:
        if source.is_named(_OTHER_LINES):
            return [Use(None, "by its name, its lines are no roads")]
        return [Use(Role.ROADS, "it holds lines")]
    if source.is_named(_COMPETITORS):
        return [Use(None, "by its name, it holds competitors, which go in [[sources]] one by one")]
    if source.is_named(_CANDIDATES) and source.form is not Form.ROWS:
        return [Use(Role.SITES, "by its name, it holds candidate sites")]
    return _uses_by_columns(source) or [_use_by_name(source)]


def _use_of_raster(source: Source) -> Use:
    if source.is_named(POPULATION_WORDS):
        return Use(Role.DEMAND, "by its name, its cells hold people")
    if holds_classes(source):
        return Use(Role.FEEDSTOCK, "its cells look like classes of land")
    if crop_of_file(source):
        return Use(Role.FEEDSTOCK, "by its name, its cells hold amounts of feed")
    if not len(source.cells) or np.max(source.cells) <= 0:
        return Use(None, "none of the cells sampled holds an amount")
    return Use(None, "nothing says whether its cells hold feed or people")


def _uses_by_columns(source: Source) -> list[Use]:
    columns = source.columns
    assert columns is not None
    if all(columns.table.find(name) for name in ("from", "to", "km")):
        return [Use(Role.DISTANCES, "it has the columns from, to and km")]

    uses = []
    crops = crop_column(columns)
    if named_crop_columns(columns) or (crops and crops.values_by_crop):
        uses.append(Use(Role.FEEDSTOCK, NAMES_CROPS))
    if people := population_column(columns):
        uses.append(Use(Role.DEMAND, f"{people!r} looks like a column of people"))
    if uses:
        return uses
    if demand_entries(columns):
        return [Use(Role.BUYERS, "it has a column of demand")]
    has_other_name = any(map(source.is_named, (_STORES, _EXCLUSIONS, _SITES, _BUYERS)))
    if crop_named(source.layer or "") or (crop_of_file(source) and not has_other_name):
        return [Use(Role.FEEDSTOCK, "it is named for a crop")]
    if source.is_named(_FIELDS) and area_column(columns):
        return [Use(Role.FEEDSTOCK, "by its name, it holds fields")]
    if (crops or mass_column(columns)) and not has_other_name:
        return [Use(Role.FEEDSTOCK, "it has a column of crops or amounts")]
    return []


def _use_by_name(source: Source) -> Use:
    if source.form is Form.ROWS:
        return Use(None, "it has no positions, and no column of feed, people or demand")
    if source.is_named(_STORES):
        return Use(Role.CAPTURE, "by its name, it holds CO2 stores")
    if source.is_named(_BUYERS):
        return Use(None, "it may hold buyers, but no column gives their demand for hydrogen")
    if source.is_named(_EXCLUSIONS):
        return Use(Role.EXCLUDE, "by its name, no plant may stand there")
    if source.is_named(_SITES):
        return Use(Role.SITES, "by its name, it holds candidate sites")
    if source.form is Form.POINTS:
        if source.size <= _MOST_GUESSED_SITES:
            return Use(Role.SITES, "it holds a few points with no amounts")
        return Use(None, "its points have no column of feed, people or demand")
    if is_of_parcels(source) and not source.is_named(_OUTLINES):
        return Use(Role.FEEDSTOCK, "its polygons are as small as fields")
    return Use(Role.OUTLINES, "it holds large polygons with no amounts")
