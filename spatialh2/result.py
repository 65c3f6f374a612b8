"""The result of a solve."""

import copy
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import pandas as pd

from spatialh2.assembly.case import Case
from spatialh2.common.errors import InputError
from spatialh2.config.run_record import Run
from spatialh2.network.design import Design
from spatialh2.postprocess.kpis import key_figures
from spatialh2.postprocess.network_tables import tabulate
from spatialh2.postprocess.result_data import TABLES, Answer
from spatialh2.postprocess.summary_tables import totals
from spatialh2.reports.text.result_wording import three_sentences

if TYPE_CHECKING:
    import folium
    from matplotlib.figure import Figure

_NO_POSITIONS = "Not every place in the problem has a lon and lat, so there is no map and no GeoPackage."


class Result(Answer):
    """A frozen, audited design: its figures, its frames, its map and its files."""

    @classmethod
    def _of(
        cls,
        case: Case,
        design: Design,
        entry_price_per_kg: float | None = None,
        *,
        run: Run | None = None,
        notes: tuple[str, ...] = (),
    ) -> Self:
        scenario, geography, bills = case.scenario, case.geography, list(case._ledger.bills(design))
        frames = tabulate(case, design, bills) | totals(case, design, bills)
        notes = (*(geography.notes if geography else ()), *notes)
        return cls(
            name=case.name,
            **frames,
            fields=geography.fields if geography else None,
            notes=notes if "geometry" in frames["centres"] else (*notes, _NO_POSITIONS),
            credits=case.credits,
            inputs=case._inputs,
            entry_price_per_kg=entry_price_per_kg,
            _figures=key_figures(case, design, bills),
            _design=design,
            _backdrop=geography.backdrop if geography else None,
            _scenario_toml=scenario.to_toml() if scenario else None,
            _run=run,
        )

    def __repr__(self) -> str:
        return "\n".join(three_sentences(self))

    def _repr_html_(self) -> str:
        from spatialh2.reports.result_report import result_page

        return result_page(self).card()

    def map(self, *, tiles: str | None = None) -> "folium.Map":
        """The design on a map that needs no network. `tiles` adds online tiles, by folium's name for them or URL."""
        from spatialh2.reports.maps.web_map import network_map

        return network_map([self._placed()], tiles=tiles)

    def static_map(self) -> "Figure":
        """The same layout as a matplotlib figure, to save as PNG, SVG or PDF."""
        from spatialh2.reports.maps.static_map import static_map

        return static_map(self._placed())

    def summary(self) -> dict[str, Any]:
        """The headline figures, as in summary.json."""
        extra = {"entry_price_per_kg": self.entry_price_per_kg} if self.cost_per_kg is None else {}
        origin = {key: list(getattr(self, key)) for key in ("inputs", "notes", "credits")}
        about = {"name": self.name, "answer": three_sentences(self)}
        return copy.deepcopy(about | self._figures | extra | {"run": self._run} | origin)

    def tables(self) -> dict[str, pd.DataFrame]:
        """Every frame, by the name of its CSV file."""
        return {name: table for name in (*TABLES, "fields") if (table := getattr(self, name)) is not None}

    def charts(self) -> dict[str, "Figure"]:
        """Cost per kg by stage and emissions per km, as matplotlib figures. Empty if nothing is built."""
        from spatialh2.reports.charts.design import result_charts

        return result_charts(self)

    def _placed(self) -> Self:
        if not self._has_positions:
            raise InputError(_NO_POSITIONS)
        return self

    def save(self, folder: str | Path) -> None:
        """Write the summary, report, map, tables and GeoPackage, in place of any earlier result in `folder`."""
        from spatialh2.reports.result_files import write_result

        write_result(self, self.summary(), Path(folder))
