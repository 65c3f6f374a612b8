"""What a scenario's inputs hold, before anything is solved."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import pandas as pd

from spatialh2.api.loading import CaseLike, prepare
from spatialh2.companions.kinds import companion_for
from spatialh2.companions.shared import settings as frame
from spatialh2.config.loading import Given, gathered, load
from spatialh2.config.overrides import Overrides
from spatialh2.config.run_record import run_record
from spatialh2.config.settings import COMMANDS, Document
from spatialh2.network.design import Design
from spatialh2.network.flows import Flows
from spatialh2.network.problem import Problem
from spatialh2.postprocess.explain import explain_design
from spatialh2.postprocess.result_data import ResultData, require_positions
from spatialh2.reports.page import Section
from spatialh2.reports.study import Study
from spatialh2.reports.text.wording import counted, input_sentence, number
from spatialh2.studies.period_cases import periods_of
from spatialh2.studies.provenance import about, case_file

if TYPE_CHECKING:
    import folium
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Check(Study):
    """`inputs` says what each source held, and `notes` what was repaired or left out."""

    supply_points: pd.DataFrame
    sites: pd.DataFrame
    centres: pd.DataFrame
    _unbuilt: ResultData

    _kind = "check"
    _title = "Inputs"

    def map(self, *, tiles: str | None = None) -> "folium.Map":
        """The inputs on a map."""
        from spatialh2.reports.maps.web_data import map_data
        from spatialh2.reports.maps.web_map import drawn_map

        data = map_data([require_positions(self._unbuilt)], solved=False)
        data["layouts"][0]["headline"] = self._headline()
        return drawn_map(data, tiles)

    def charts(self) -> dict[str, "Figure"]:
        from spatialh2.reports.maps.static_map import static_map

        return {"inputs": static_map(self._unbuilt, solved=False)} if self._unbuilt.has_positions else {}

    def _sentences(self) -> list[str]:
        totals = self._summary()
        ready = (
            f"Ready to solve: {counted(len(self.supply_points), 'supply point')} with "
            f"{number(totals['supply_tonnes_per_year'])} t/yr, "
            f"{counted(len(self.sites), 'site')}, and {counted(len(self.centres), 'centre')} wanting "
            f"{number(totals['demand_kg_per_day'])} kg/day."
        )
        return [ready, *(input_sentence(each) for each in self.inputs if "rows" in each or "road_km" in each)]

    def _headline(self) -> list[tuple[str, str]]:
        totals = self._summary()
        return [
            ("Supply", f"{number(totals['supply_tonnes_per_year'])} t/yr"),
            ("Could make", f"{number(totals['potential_kg_per_day'])} kg/day"),
            ("Demand", f"{number(totals['demand_kg_per_day'])} kg/day"),
            ("Candidate sites", str(len(self.sites))),
        ]

    def _summary(self) -> dict[str, Any]:
        return {
            **{name: len(getattr(self, name)) for name in ("supply_points", "sites", "centres")},
            **{key: self._unbuilt.kpis[key] for key in ("supply_tonnes_per_year", "demand_kg_per_day")},
            "potential_kg_per_day": float(self._unbuilt.problem.arrays.supply.sum()),
        }

    def tables(self) -> dict[str, pd.DataFrame]:
        return {
            "supply_points": self.supply_points,
            "candidates": self.sites,
            "centres": self.centres,
            "assumptions": self.assumptions,
        }

    def _sections(self, charts: dict[str, "Figure"]) -> list[Section]:
        drawn = [Section("The inputs", map=self.map, still=lambda: charts["inputs"])] if charts else []
        frames = {"Centres": self.centres, "Supply points": self.supply_points, "Sites": self.sites}
        hidden = ["geometry", "lon", "lat"]
        return drawn + [
            Section(
                name, table=pd.DataFrame(table).drop(columns=hidden, errors="ignore").dropna(axis="columns", how="all")
            )
            for name, table in frames.items()
        ]

    def _write_more(self, folder: Path) -> None:
        if self._unbuilt.has_positions:
            self.map().save(folder / "map.html")


@dataclass(frozen=True, eq=False, repr=False)
class CompanionCheck(Study):
    _model: str
    _findings: list[str]

    _kind = "check"
    _title = "Inputs"

    def charts(self) -> dict[str, "Figure"]:
        return {}

    def _sentences(self) -> list[str]:
        return [f"Ready for `spatialh2 {COMMANDS[self._model]}`.", *self._findings]

    def _summary(self) -> dict[str, Any]:
        return {"model": self._model, "findings": self._findings}

    def tables(self) -> dict[str, pd.DataFrame]:
        return {"assumptions": self.assumptions}

    def _sections(self, charts: dict[str, "Figure"]) -> list[Section]:
        return []


def check(case: CaseLike, overrides: Overrides | None = None) -> Study:
    """Read and validate the inputs of any model, and say what they hold. Nothing is solved.

    For a network scenario or a problem, the answer is a Check, which also has the places and a map.
    """
    in_settings = isinstance(case, Mapping) or (isinstance(case, str | Path) and Path(case).suffix.lower() != ".json")
    if in_settings and (kind := companion_for(gathered(Document, case, None)[0])):
        settings = load(kind, cast("Given", case), overrides)
        found = settings.findings()
        fields = frame.about(settings, case, found.records, found.notes, function="check")
        return CompanionCheck(**fields, _model=settings.model, _findings=found.sentences)
    prepared = prepare(case, overrides)
    if prepared.scenario and prepared.scenario.periods:
        periods_of(prepared)
    free = _unforced(prepared.problem)
    unbuilt = explain_design(prepared, Design(free, Flows.nothing(free.arrays), 0, "optimal", 0))
    return Check(
        **about(prepared, run_record("check", [case_file(prepared, 0)], {})),
        supply_points=unbuilt.supply_points.drop(columns="used_tonnes_per_year"),
        sites=unbuilt.candidates.drop(columns="chosen"),
        centres=unbuilt.centres.drop(columns=["sold_kg_per_day", "share_served"]),
        _unbuilt=unbuilt,
    )


def _unforced(problem: Problem) -> Problem:
    """So that building nothing passes the audit."""
    return replace(problem, sites=tuple(site.model_copy(update={"min_kg_per_day": 0}) for site in problem.sites))
