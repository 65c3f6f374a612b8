"""From the files to all the tables of a scenario."""

from collections.abc import Iterator
from dataclasses import replace

from spatialh2.common.errors import Faults, InputError
from spatialh2.common.stages import announce
from spatialh2.drafting import market, surroundings
from spatialh2.drafting.assigning import Assignments
from spatialh2.drafting.entries import Section, wanted
from spatialh2.drafting.feedstocks import feeds_of
from spatialh2.drafting.given_files import GivenFile, Role
from spatialh2.drafting.sources import Source, label_of, layers_of, opened
from spatialh2.drafting.study_area import StudyArea, supply_points_for


def assemble(files: list[GivenFile]) -> tuple[list[Section], dict[str, str]]:
    """The tables of a scenario for some files, and by label the reason why each other source is not used."""
    unused: dict[str, str] = {}
    assignments = Assignments(_open_all(files, unused), unused)
    if not assignments.has_any:
        reasons = [f"{label}: {reason}." for label, reason in unused.items()]
        raise InputError("No file has anything for a scenario. Name layers, tables or rasters.", *reasons)
    return list(_sections(assignments)), unused


def _open_all(files: list[GivenFile], unused: dict[str, str]) -> list[Source]:
    """A file that the user named must be readable. In a folder or a workbook, much else may lie beside the data."""
    sources: list[Source] = []
    faults = Faults()
    for file in files:
        announce(f"reading {file.path.name}")
        found, errors = _open_layers(file)
        sources += found
        if file.is_named and not found:
            faults.add(*(fault for error in errors.values() for fault in error.faults))
        unused |= {label: f"it cannot be read. {error}".rstrip(".") for label, error in errors.items()}
    faults.raise_any()
    return sources


def _open_layers(file: GivenFile) -> tuple[list[Source], dict[str, InputError]]:
    try:
        layers = layers_of(file)
    except InputError as error:
        return [], {file.path.name: error}
    sources: list[Source] = []
    errors = {}
    for layer in layers:
        try:
            sources += list(opened(file, layer))
        except InputError as error:
            errors[label_of(file, layer)] = error
    return sources, errors


def _sections(assignments: Assignments) -> Iterator[Section]:
    feeds = [feed for each in assignments.all(Role.FEEDSTOCK) for feed in feeds_of(*each)]
    area = StudyArea(feed.shapes for feed in feeds)
    yield from surroundings.top_sections(area)
    yield from _with_overlaps_noted(
        [replace(section, entries=[*section.entries, *supply_points_for(shapes)]) for section, shapes in feeds]
    )
    if not feeds:
        entries = [wanted("kind", "wheat_straw", "the feed"), wanted("file", "fields.gpkg", "its fields or statistics")]
        yield Section("feedstock", entries, ["No file looks like fields or amounts of feed."])

    yield from _market_sections(assignments, area)
    roads = assignments.one(Role.ROADS)
    yield surroundings.roads_section(*roads, area) if roads else surroundings.missing_roads()
    if distances := assignments.one(Role.DISTANCES):
        yield Section("distances", distances.source.entries(distances.reason), [distances.source.description])
    sites, reason = assignments.one(Role.SITES) or (None, "")
    yield surroundings.sites_section(sites, reason, [each.source for each in assignments.all(Role.EXCLUDE)], area)
    if stores := assignments.one(Role.CAPTURE):
        yield surroundings.capture_section(*stores)
    if outlines := assignments.one(Role.OUTLINES):
        yield surroundings.outlines_section(*outlines, area)


def _with_overlaps_noted(feedstocks: list[Section]) -> Iterator[Section]:
    first_of_kind: dict[str, int] = {}
    for number, section in enumerate(feedstocks):
        kind = section.values().get("kind")
        if kind is None or first_of_kind.setdefault(kind, number) == number:
            yield section
        else:
            warning = f"An earlier table also gives {kind}, and the two are added up. If they overlap, delete one."
            yield replace(section, comments=[*section.comments, warning])


def _has_names(source: Source) -> bool:
    return source.columns is not None and market.name_column(source.columns) is not None


def _market_sections(assignments: Assignments, area: StudyArea) -> Iterator[Section]:
    buyers = assignments.all(Role.BUYERS)
    people = assignments.best(Role.DEMAND)
    if people and not (buyers and people.source.is_last_resort):
        named = [each.source for each in assignments.all(Role.DEMAND) if _has_names(each.source)]
        towns = None if people.source in named else next(iter(named), None)
        assignments.one(Role.DEMAND, but_for=towns)
        yield market.demand_section(*people, area, towns)
    elif not buyers:
        yield market.missing_demand()
    for each in buyers:
        yield from market.buyers_sections(*each, area)
