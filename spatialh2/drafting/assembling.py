"""From the files to all the tables of a scenario."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from spatialh2.common.errors import Faults, InputError
from spatialh2.common.stages import announce
from spatialh2.drafting import market, surroundings
from spatialh2.drafting.columns import without_year, year_in
from spatialh2.drafting.entries import Section, wanted
from spatialh2.drafting.feedstocks import feeds_of
from spatialh2.drafting.given_files import GivenFile, Role
from spatialh2.drafting.joins import best_match, joined
from spatialh2.drafting.roles import NAMES_CROPS, uses_of
from spatialh2.drafting.sources import Form, Source, layers_of, opened
from spatialh2.drafting.study_area import StudyArea, supply_points_for

_ROLES_OF_RASTERS = (Role.FEEDSTOCK, Role.DEMAND)


class _Cast(NamedTuple):
    """A source in a role, and why it has that."""

    source: Source
    reason: str


@dataclass(frozen=True)
class Outline:
    """The tables of a scenario, and by label the reason why each other source is not used."""

    sections: list[Section]
    unused: dict[str, str]


def outline_of(files: list[GivenFile]) -> Outline:
    """Open the files, and make a scenario of them."""
    unused: dict[str, str] = {}
    casting = _Casting(_open_all(files, unused), unused)
    if not casting.has_any:
        reasons = [f"{label}: {reason}." for label, reason in unused.items()]
        raise InputError("No file has anything for a scenario. Name layers, tables or rasters.", *reasons)
    return Outline(list(_sections(casting)), unused)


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
            errors[Source(file, layer, Form.ROWS).label] = error
    return sources, errors


class _Casting:
    """Which sources have each role. It adds the others to `unused`."""

    def __init__(self, sources: list[Source], unused: dict[str, str]) -> None:
        self._unused = unused
        self._by_role: dict[Role, list[_Cast]] = defaultdict(list)
        self._joined_to: list[Source] = []
        idle = {}
        for source in sources:
            for role, reason in uses_of(source):
                if role is None:
                    idle[source] = f"{reason}. To use it, give its role, as in {_example_role(source)}"
                    continue
                placed = self._placed(source, role, sources)
                is_stray = not (source.file.is_named or source.file.role or reason == NAMES_CROPS)
                if placed.form is Form.ROWS and role is not Role.DISTANCES and is_stray:
                    idle[source] = "it has no coordinates, and its codes match no outlines"
                else:
                    self._by_role[role].append(_Cast(placed, reason))
        unused |= {source.label: reason for source, reason in idle.items() if source not in self._joined_to}
        self._recast_joined_places()
        self._keep_latest_feed()

    @property
    def has_any(self) -> bool:
        """Whether any source has a role."""
        return any(self._by_role.values())

    def all(self, role: Role) -> list[_Cast]:
        """The sources of a role. Those of an OpenStreetMap file count only if there is no other."""
        casts = self._by_role[role]
        return [cast for cast in casts if not cast.source.is_fallback or cast.source.file.role] or casts

    def one(self, role: Role, but_for: Source | None = None) -> _Cast | None:
        """The one source of a role. The others are put down as unused, except `but_for`."""
        best = self.best(role)
        for source, _ in self.all(role):
            if best and source not in (best.source, but_for, *self._joined_to):
                self._unused[source.label] = f"[{role}] takes one file, which is {best.source.label}"
        return best

    def best(self, role: Role) -> _Cast | None:
        """The one that the user stated or else the finest, which has the most rows or cells."""

        def merit(cast: _Cast) -> tuple[bool, bool, int]:
            return cast.source.file.role is not None, cast.source.columns is None, cast.source.size

        return max(self.all(role), key=merit, default=None)

    def _placed(self, source: Source, role: Role, others: list[Source]) -> Source:
        if source.form is Form.RASTER and role not in _ROLES_OF_RASTERS:
            raise InputError(f"{source.label} is a raster, and only a feedstock or demand can be one. Change its role.")
        if source.form is not Form.ROWS or role is Role.DISTANCES:
            return source
        match = best_match(source, others)
        if match:
            self._joined_to.append(match.outlines)
        return joined(source, match)

    def _recast_joined_places(self) -> None:
        """Bare places that a table is joined to are its outlines, whatever they looked like alone."""
        for role in Role.FEEDSTOCK, Role.SITES:
            self._by_role[role] = [
                cast
                for cast in self._by_role[role]
                if cast.source.file.role or cast.source not in self._joined_to or cast.reason == NAMES_CROPS
            ]

    def _keep_latest_feed(self) -> None:
        """Files or sheets whose names differ only in a year hold the same fields again."""
        casts = self._by_role[Role.FEEDSTOCK]
        by_year = sorted((cast.source for cast in casts), key=_year_of)
        latest = {without_year(source.label): source for source in by_year}
        kept = []
        for cast in casts:
            later = latest[without_year(cast.source.label)]
            if cast.source.file.role or _year_of(cast.source) == _year_of(later):
                kept.append(cast)
            else:
                self._unused[cast.source.label] = f"{later.label} is of a later year"
        self._by_role[Role.FEEDSTOCK] = kept


def _year_of(source: Source) -> int:
    return year_in(source.layer or "") or year_in(source.file.path.name)


def _example_role(source: Source) -> str:
    role = Role.BUYERS if source.form is Form.POINTS else Role.FEEDSTOCK
    return f"{Role.ROADS if source.form is Form.LINES else role}={source.file.path.name}"


def _sections(casting: _Casting) -> Iterator[Section]:
    feeds = [feed for cast in casting.all(Role.FEEDSTOCK) for feed in feeds_of(*cast)]
    area = StudyArea(feed.shapes for feed in feeds)
    yield from surroundings.top_sections(area)
    yield from _with_overlaps_noted(
        [replace(section, entries=[*section.entries, *supply_points_for(shapes)]) for section, shapes in feeds]
    )
    if not feeds:
        entries = [wanted("kind", "wheat_straw", "the feed"), wanted("file", "fields.gpkg", "its fields or statistics")]
        yield Section("feedstock", entries, ["No file looks like fields or amounts of feed."])

    yield from _market_sections(casting, area)
    roads = casting.one(Role.ROADS)
    yield surroundings.roads_section(*roads, area) if roads else surroundings.missing_roads()
    if distances := casting.one(Role.DISTANCES):
        yield Section("distances", distances.source.entries(distances.reason), [distances.source.description])
    sites, reason = casting.one(Role.SITES) or (None, "")
    yield surroundings.sites_section(sites, reason, [cast.source for cast in casting.all(Role.EXCLUDE)], area)
    if stores := casting.one(Role.CAPTURE):
        yield surroundings.capture_section(*stores)
    if outlines := casting.one(Role.OUTLINES):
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


def _market_sections(casting: _Casting, area: StudyArea) -> Iterator[Section]:
    buyers = casting.all(Role.BUYERS)
    people = casting.best(Role.DEMAND)
    if people and not (buyers and people.source.is_fallback and not people.source.file.role):
        has_names = people.source.columns is not None and market.name_column(people.source.columns)
        others = [cast.source for cast in casting.all(Role.DEMAND) if cast is not people and not has_names]
        towns = next((other for other in others if other.columns and market.name_column(other.columns)), None)
        casting.one(Role.DEMAND, but_for=towns)
        yield market.demand_section(*people, area, towns)
    elif not buyers:
        yield market.missing_demand()
    for cast in buyers:
        yield from market.buyers_sections(*cast, area)
