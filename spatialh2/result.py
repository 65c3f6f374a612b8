"""The result of a solve."""

from pathlib import Path
from typing import TYPE_CHECKING, Self

from spatialh2.answer import Answer
from spatialh2.case import Case
from spatialh2.errors import InputError
from spatialh2.figures import key_figures
from spatialh2.network.design import Design
from spatialh2.reports.result_wording import three_sentences
from spatialh2.tabulate import tabulate

if TYPE_CHECKING:
    import folium
    from matplotlib.figure import Figure

_NO_POSITIONS = "Not every place in the problem has a lon and lat, so there is no map and no GeoPackage."


class Result(Answer):
    """A frozen, audited design: its figures, its frames, its map and its files."""

    @classmethod
    def _of(cls, case: Case, design: Design, entry_price_per_kg: float | None = None) -> Self:
        scenario, geography, frames = case.scenario, case.geography, tabulate(case, design)
        notes = geography.notes if geography else ()
        return cls(
            name=case.name,
            **frames,
            fields=geography.fields if geography else None,
            notes=notes if "geometry" in frames["centres"] else (*notes, _NO_POSITIONS),
            credits=case.credits,
            inputs=case._inputs,
            entry_price_per_kg=entry_price_per_kg,
            _figures=key_figures(case, design),
            _design=design,
            _backdrop=geography._backdrop if geography else None,
            _scenario_toml=scenario.to_toml() if scenario else None,
        )

    def __repr__(self) -> str:
        return "\n".join(three_sentences(self))

    def _repr_html_(self) -> str:
        from spatialh2.reports.result_report import result_page

        return result_page(self).card()

    def map(self, *, tiles: str | None = None) -> "folium.Map":
        """The design on a map that needs no network. `tiles` adds online tiles, by folium's name for them or URL."""
        from spatialh2.reports.web_map import network_map

        return network_map([self._placed()], tiles=tiles)

    def static_map(self) -> "Figure":
        """The same layout as a matplotlib figure, to save as PNG, SVG or PDF."""
        from spatialh2.reports.static_map import static_map

        return static_map(self._placed())

    def charts(self) -> dict[str, "Figure"]:
        """Cost per kg by stage and emissions per km, as matplotlib figures. Empty if nothing is built."""
        from spatialh2.reports.result_charts import result_charts

        return result_charts(self)

    def _placed(self) -> Self:
        if not self._has_positions:
            raise InputError(_NO_POSITIONS)
        return self

    def save(self, folder: str | Path) -> None:
        """Write the summary, report, map, tables and GeoPackage, in place of any earlier result in `folder`."""
        from spatialh2.reports.result_files import write_result

        write_result(self, Path(folder))
