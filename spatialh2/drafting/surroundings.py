"""The tables besides the feed and the market: the top level, costs, roads, sites, stores and outlines."""

import numpy as np
import shapely

from spatialh2.drafting.columns import column_entry
from spatialh2.drafting.entries import Entry, Section, guessed, offered
from spatialh2.drafting.market import name_column
from spatialh2.drafting.sources import Source
from spatialh2.drafting.study_area import StudyArea

_TITLE = "Draft, with guesses still to check"
_PRICE_PER_KG = 9  # assumed: about what today's costs need at the pump in a large region
_POINTS_OF_A_CHORD = 2
_LEAST_SHARE_OF_CHORDS = 0.9


def top_sections(area: StudyArea) -> list[Section]:
    """The top level and `[costs]`."""
    top = [
        guessed("name", _TITLE, "the title of every map and report. Change it once you have checked the guesses"),
        guessed("price_per_kg", _PRICE_PER_KG, "an assumed price at the pump"),
        offered("credits", ["Roads © OpenStreetMap contributors"], "the sources to name on maps and reports"),
    ]
    if area.is_in_europe:
        preset = guessed("preset", "eu-2024", "the feed lies in Europe, so the costs are the EU's, in 2024 euros")
    else:
        preset = guessed("preset", "2024", "the costs of the United States, in 2024 dollars")
    power = offered("electricity_per_kwh", 0.1, "the price of power differs much between regions")
    return [Section("", top), Section("costs", [preset, power])]


def roads_section(source: Source, reason: str, area: StudyArea) -> Section:
    """The table of a road network."""
    entries = [*source.entries(reason), *area.bounds_for(source)]
    length = source.columns.first_numeric(r"\b(length|km|miles)\b") if source.columns else None
    if length and len(source.shapes):
        is_chord = shapely.get_num_coordinates(source.shapes) == _POINTS_OF_A_CHORD
        if np.mean(is_chord) >= _LEAST_SHARE_OF_CHORDS:
            entries.append(guessed("length_km_column", length, "the lines are straight, so this is the truer length"))
    return Section("roads", entries, [source.description])


def missing_roads() -> Section:
    """The table for a scenario without a file of roads."""
    download = offered("download", True, "fetch the main roads from OpenStreetMap")
    return Section("roads", [download], ["No file holds roads, so distances are straight lines times a detour factor."])


def sites_section(source: Source | None, reason: str, exclusions: list[Source], area: StudyArea) -> Section:
    """The user's sites or a number to propose, and the land that they must keep off."""
    entries = [guessed("count", area.site_count, "no file holds candidate sites, so this many are proposed")]
    comments = [each.description for each in (source, *exclusions) if each]
    if source:
        entries = [*source.entries(reason), *_names(source)]
    if exclusions:
        layers = [each.as_inline_table() for each in exclusions]
        entries.append(guessed("exclude", layers, "no plant may stand on this land"))
    return Section("sites", entries, comments)


def capture_section(source: Source, reason: str) -> Section:
    """The table of CO2 stores."""
    entries = [*source.entries(reason), *_names(source)]
    fee = source.columns.first_numeric(r"\bfee\b") if source.columns else None
    if fee:
        entries.append(guessed("fee_column", fee, "taken to be for a tonne of CO2"))
    comments = [source.description, "Capture pays only with a carbon price, or with the credits of a [policy] table."]
    return Section("capture", entries, comments)


def outlines_section(source: Source, reason: str, area: StudyArea) -> Section:
    """The table of the outlines under the map."""
    comments = [source.description, "Outlines are drawn on the maps, and tell land from water."]
    return Section("outlines", [*source.entries(reason), *area.bounds_for(source)], comments)


def _names(source: Source) -> list[Entry]:
    name = name_column(source.columns) if source.columns else None
    return [column_entry("name_column", name)] if name else []
