"""The result of a solve."""

from pathlib import Path
from typing import TYPE_CHECKING, Self

from spatialh2.answer import Answer
from spatialh2.case import Case
from spatialh2.errors import InputError
from spatialh2.network.design import Design
from spatialh2.reports.result_files import write_result
from spatialh2.reports.wording import three_sentences
from spatialh2.tabulate import tabulate

if TYPE_CHECKING:
    import folium

_NO_POSITIONS = "Not every place in the problem has a lon and lat, so there is no map and no GeoPackage."


class Result(Answer):
    """A frozen, audited design: its figures, its frames, its map and its files."""

    @classmethod
    def _of(cls, case: Case, design: Design) -> Self:
        scenario, geography, frames = case.scenario, case.geography, tabulate(case, design)
        notes = geography.notes if geography else ()
        return cls(
            name=case.name,
            **frames,
            fields=geography.fields if geography else None,
            notes=notes if "geometry" in frames["centres"] else (*notes, _NO_POSITIONS),
            credits=scenario.credits if scenario else (),
            _design=design,
            _backdrop=geography._backdrop if geography else None,
            _scenario_toml=scenario.to_toml() if scenario else None,
        )

    def __repr__(self) -> str:
        return "\n".join(three_sentences(self))

    def map(self) -> "folium.Map":
        """The design on a map that needs no network."""
        from spatialh2.reports.web_map import network_map

        if not self._has_positions:
            raise InputError(_NO_POSITIONS)
        return network_map(self)

    def save(self, folder: str | Path) -> None:
        """Write the summary, tables, GeoPackage and map into `folder`, in place of any earlier result there."""
        write_result(self, Path(folder))
