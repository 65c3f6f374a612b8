"""What a model's inputs hold, before anything is solved."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import pandas as pd

from spatialh2.api.loading import CaseLike, prepare
from spatialh2.assembly.case import Case
from spatialh2.common.constants import JUNCTION
from spatialh2.companions.kinds import companion_for
from spatialh2.companions.shared.settings import CompanionSettings, companion_fields
from spatialh2.config.loading import Given, is_problem_file, load, read_unchecked
from spatialh2.config.overrides import Overrides
from spatialh2.config.run_record import run_record
from spatialh2.config.settings import COMMANDS, Document
from spatialh2.network.design import Design
from spatialh2.network.flows import Flows
from spatialh2.postprocess.coverage import notable_losses, share_outside_centres
from spatialh2.postprocess.explain import explain_design
from spatialh2.postprocess.result_data import ResultData, require_positions
from spatialh2.postprocess.size_notes import size_notes
from spatialh2.postprocess.table_names import LEFT_OUT
from spatialh2.reports.page import Section
from spatialh2.reports.study import Study
from spatialh2.reports.text.wording import capitalised, counted, has_facts, input_sentence, label, number
from spatialh2.studies.case_features import require_servable
from spatialh2.studies.check_market import market_sentences, market_summary, market_tables
from spatialh2.studies.period_cases import periods_of
from spatialh2.studies.provenance import case_file, study_fields

if TYPE_CHECKING:
    import folium
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Check(Study):
    """The places of a network, as they were read and before any is chosen. Get one from `check`.

    Frames with positions are GeoDataFrames in longitude and latitude. ``help("spatialh2.columns")`` gives the meaning
    and unit of every column.

    Attributes
    ----------
    supply_points : pandas.DataFrame
        A row for each supply point.
    sites : pandas.DataFrame
        A row for each site on offer.
    centres : pandas.DataFrame
        A row for each demand centre.
    name : str
        The title of the report.
    assumptions : pandas.DataFrame
        Every parameter in force, with its unit, source and status.
    notes : tuple of str
        What was repaired, assumed or left out on the way.
    failed : tuple of str
        A sentence for each solve that failed.
    credits : tuple of str
        Credits for the data.
    inputs : tuple of dict
        What each input held, with its file's hash.
    currency : str
        The sign of the money that figures are in.

    Examples
    --------
    >>> checked = spatialh2.check("norcal-rice")
    >>> len(checked.supply_points)
    30
    """

    supply_points: pd.DataFrame
    sites: pd.DataFrame
    centres: pd.DataFrame
    _nothing_built: ResultData
    _case: Case

    _kind = "check"
    _title = "Inputs"

    def map(self, *, tiles: str | None = None) -> "folium.Map":
        """Draw the inputs on a web map that needs no network.

        Parameters
        ----------
        tiles : str, optional
            Online tiles to add, by folium's name for them or by URL.

        Returns
        -------
        folium.Map
            It shows itself in a notebook, and its `save` writes a page.

        Raises
        ------
        InputError
            If the problem has a place without a position.

        Examples
        --------
        >>> spatialh2.check("norcal-rice").map().save("inputs.html")
        """
        from spatialh2.reports.maps.web_data import map_data
        from spatialh2.reports.maps.web_map import map_from_data

        data = map_data([require_positions(self._nothing_built)], solved=False)
        data["layouts"][0]["headline"] = self._headline()
        return map_from_data(data, tiles)

    def charts(self) -> dict[str, "Figure"]:
        """Draw the inputs as a still map.

        Returns
        -------
        dict of str to matplotlib.figure.Figure
            `inputs`. Empty if the problem has a place without a position.
        """
        from spatialh2.reports.maps.static_map import static_map

        if not self._nothing_built.has_positions:
            return {}
        return {"inputs": static_map(self._nothing_built, solved=False)}

    def tables(self) -> dict[str, pd.DataFrame]:
        """Give every frame.

        Returns
        -------
        dict of str to pandas.DataFrame
            `supply_points`, `candidates` (which is `sites`), `centres`, `left_out` and `assumptions`. A case that has
            any also gives `offers`, `stores` and `existing_pipelines`.
        """
        return {
            "supply_points": self.supply_points,
            "candidates": self.sites,
            "centres": self.centres,
            **market_tables(self._case),
            LEFT_OUT: self._nothing_built.left_out,
            "assumptions": self.assumptions,
        }

    def _sentences(self) -> list[str]:
        held = [input_sentence(record) for record in self.inputs if has_facts(record)]
        return [self._verdict(), *market_sentences(self._case, self.centres), *held]

    def _verdict(self) -> str:
        totals = self._summary()
        places = (
            f"{counted(len(self.supply_points), 'supply point')} with {number(totals['supply_tonnes_per_year'])} t/yr, "
            f"{counted(len(self.sites), 'site')}, and {counted(len(self.centres), 'centre')} wanting "
            f"{number(totals['demand_kg_per_day'])} kg/day"
        )
        if losses := notable_losses(self._case):
            return f"Can be solved, but {'; '.join(losses)}. In all: {places}."
        if share := share_outside_centres(self._case):
            return f"Ready to solve: {places}. That leaves out the {share:.0%} of the people who live in no centre."
        return f"Ready to solve: {places}."

    def _headline(self) -> list[tuple[str, str]]:
        totals = self._summary()
        return [
            ("Supply", f"{number(totals['supply_tonnes_per_year'])} t/yr"),
            ("Could make", f"{number(totals['potential_kg_per_day'])} kg/day"),
            ("Demand", f"{number(totals['demand_kg_per_day'])} kg/day"),
            ("Candidate sites", str(len(self.sites))),
        ]

    def _summary(self) -> dict[str, Any]:
        kpis = self._nothing_built.kpis
        return {
            "supply_points": len(self.supply_points),
            "sites": len(self.sites),
            "centres": len(self.centres),
            "supply_tonnes_per_year": kpis["supply_tonnes_per_year"],
            "demand_kg_per_day": kpis["demand_kg_per_day"],
            "potential_kg_per_day": float(self._nothing_built.problem.arrays.supply.sum()),
            **market_summary(self._case, self.centres),
        }

    def _sections(self, charts: dict[str, "Figure"]) -> list[Section]:
        sections = [
            _places_section("Centres", self.centres),
            _places_section("Supply points", self.supply_points),
            _places_section("Sites", self.sites),
        ]
        for name, table in market_tables(self._case).items():
            sections.append(Section(capitalised(label(name)), table=table))
        if charts:
            sections.insert(0, Section("The inputs", map=self.map, still=lambda: charts["inputs"]))
        return sections

    def _left_out_table(self) -> pd.DataFrame:
        return self._nothing_built.left_out

    def _write_other_files(self, folder: Path) -> None:
        if self._nothing_built.has_positions:
            self.map().save(folder / "map.html")


def _places_section(heading: str, places: pd.DataFrame) -> Section:
    """A table of places, without their positions and without any column that is empty."""
    shown = pd.DataFrame(places).drop(columns=["geometry", "lon", "lat"], errors="ignore")
    return Section(heading, table=shown.dropna(axis="columns", how="all"))


@dataclass(frozen=True, eq=False, repr=False)
class CompanionCheck(Study):
    """What the inputs of a companion model hold, in sentences. It has only the attributes of `Study`."""

    _model: str
    _findings: list[str]

    _kind = "check"
    _title = "Inputs"

    def charts(self) -> dict[str, "Figure"]:
        """Give no charts.

        Returns
        -------
        dict of str to matplotlib.figure.Figure
            Empty.
        """
        return {}

    def tables(self) -> dict[str, pd.DataFrame]:
        """Give every frame.

        Returns
        -------
        dict of str to pandas.DataFrame
            `assumptions`.
        """
        return {"assumptions": self.assumptions}

    def _sentences(self) -> list[str]:
        return [f"Ready for `spatialh2 {COMMANDS[self._model]}`.", *self._findings]

    def _summary(self) -> dict[str, Any]:
        return {"model": self._model, "findings": self._findings}

    def _sections(self, charts: dict[str, "Figure"]) -> list[Section]:
        return []


def check(case: CaseLike, overrides: Overrides | None = None) -> Study:
    """Read and validate the inputs of any model, and say what they hold. Nothing is solved.

    Parameters
    ----------
    case : str, Path, dict, Scenario, Problem or Case
        Anything that `prepare` takes, or the settings of a companion model: a TOML file, an example's name or a dict.
    overrides : dict, optional
        New values by dotted key, such as ``{"demand.fleet_share": 0.1}``.

    Returns
    -------
    Study
        Its `inputs` say what each source held, and its `notes` what was repaired or left out. For a network scenario
        or a problem it is a `Check`, which also has the places and a map.

    Raises
    ------
    InputError
        With every fault in the settings and the data that they name, or with who falls short if sales that must be
        made cannot be.

    Examples
    --------
    >>> print(spatialh2.check("norcal-rice"))
    Ready to solve: 30 supply points with ...
    >>> spatialh2.check("district-heat").summary()["model"]
    'chp'
    """
    settings_class = _companion_settings_class(case)
    if settings_class is None:
        return _check_network(prepare(case, overrides))

    settings = load(settings_class, cast("Given", case), overrides)
    findings = settings.findings()
    fields = companion_fields(settings, case, findings.records, findings.notes, function="check")
    return CompanionCheck(**fields, _model=settings.model, _findings=findings.sentences)


def _companion_settings_class(case: CaseLike) -> type[CompanionSettings] | None:
    """The class of the companion model's settings that `case` holds. None if it is a network."""
    is_settings_file = isinstance(case, str | Path) and not is_problem_file(case)
    if is_settings_file or isinstance(case, Mapping):
        return companion_for(read_unchecked(Document, cast("Given", case), None).data)
    return None


def _check_network(case: Case) -> Check:
    if case.scenario and case.scenario.periods:
        periods_of(case)  # raises the faults of any period
    require_servable(case.problem)
    empty = _empty_design(case)
    nothing_built = explain_design(case, empty, estimates_margins=False)
    centres = nothing_built.centres.drop(columns=["sold_kg_per_day", "share_served"])
    must_serve_kg_per_day = [float(centre.min_kg_per_day) for centre in case.problem.demand if centre.kind != JUNCTION]
    return Check(
        **study_fields(case, run_record("check", [case_file(case, 0)], {}), notes=size_notes(case, empty)),
        supply_points=nothing_built.supply_points.drop(columns="used_tonnes_per_year"),
        sites=nothing_built.candidates.drop(columns="chosen"),
        centres=centres.assign(must_serve_kg_per_day=must_serve_kg_per_day),
        _nothing_built=nothing_built,
        _case=case,
    )


def _empty_design(case: Case) -> Design:
    """The design that builds nothing, whose frames and map show the inputs alone."""
    # With a forced site or a sale that must be made, it would not pass the audit.
    sites = tuple(site.model_copy(update={"min_kg_per_day": 0, "group_forced": False}) for site in case.problem.sites)
    centres = tuple(centre.model_copy(update={"min_kg_per_day": 0}) for centre in case.problem.demand)
    problem = replace(case.problem, sites=sites, demand=centres)
    return Design(problem, Flows.zero(problem.arrays), profit_bound_per_year=0, status="optimal", solve_seconds=0)
