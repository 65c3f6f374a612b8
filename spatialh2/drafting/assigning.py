"""Which sources take each role, once they are seen together."""

from collections import defaultdict
from typing import NamedTuple

from spatialh2.common.errors import InputError
from spatialh2.drafting.columns import without_year, year_in
from spatialh2.drafting.given_files import Role
from spatialh2.drafting.joins import best_match, joined
from spatialh2.drafting.roles import NAMES_CROPS, uses_of
from spatialh2.drafting.sources import Form, Source

_ROLES_OF_RASTERS = (Role.FEEDSTOCK, Role.DEMAND)


class Assignment(NamedTuple):
    """A source in a role, and why it has that."""

    source: Source
    reason: str


class Assignments:
    """Which sources have each role. It adds the others to `unused`."""

    def __init__(self, sources: list[Source], unused: dict[str, str]) -> None:
        self._unused = unused
        self._by_role: dict[Role, list[Assignment]] = defaultdict(list)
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
                    self._by_role[role].append(Assignment(placed, reason))
        unused |= {source.label: reason for source, reason in idle.items() if source not in self._joined_to}
        self._drop_joined_places()
        self._keep_latest_feed()

    @property
    def has_any(self) -> bool:
        """Whether any source has a role."""
        return any(self._by_role.values())

    def all(self, role: Role) -> list[Assignment]:
        """The sources of a role. Those of an OpenStreetMap file count only if there is no other."""
        of_role = self._by_role[role]
        return [each for each in of_role if not each.source.is_last_resort] or of_role

    def one(self, role: Role, but_for: Source | None = None) -> Assignment | None:
        """The one source of a role. The others are put down as unused, except `but_for`."""
        best = self.best(role)
        for source, _ in self.all(role):
            if best and source not in (best.source, but_for, *self._joined_to):
                self._unused[source.label] = f"[{role}] takes one file, which is {best.source.label}"
        return best

    def best(self, role: Role) -> Assignment | None:
        """The one that the user stated or else the finest, which has the most rows or cells."""

        def merit(each: Assignment) -> tuple[bool, bool, int]:
            return each.source.file.role is not None, each.source.columns is None, each.source.size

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

    def _drop_joined_places(self) -> None:
        """Bare places that a table is joined to are its outlines, whatever they looked like alone."""
        for role in Role.FEEDSTOCK, Role.SITES:
            self._by_role[role] = [
                each
                for each in self._by_role[role]
                if each.source.file.role or each.source not in self._joined_to or each.reason == NAMES_CROPS
            ]

    def _keep_latest_feed(self) -> None:
        """Files or sheets whose names differ only in a year hold the same fields again."""
        of_role = self._by_role[Role.FEEDSTOCK]
        by_year = sorted((each.source for each in of_role), key=_year_of)
        latest = {without_year(source.label): source for source in by_year}
        kept = []
        for each in of_role:
            later = latest[without_year(each.source.label)]
            if each.source.file.role or _year_of(each.source) == _year_of(later):
                kept.append(each)
            else:
                self._unused[each.source.label] = f"{later.label} is of a later year"
        self._by_role[Role.FEEDSTOCK] = kept


def _year_of(source: Source) -> int:
    return year_in(source.layer or "") or year_in(source.file.path.name)


def _example_role(source: Source) -> str:
    role = Role.BUYERS if source.form is Form.POINTS else Role.FEEDSTOCK
    return f"{Role.ROADS if source.form is Form.LINES else role}={source.file.path.name}"
