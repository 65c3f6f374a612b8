"""The near-best designs and the ranking of sites, as users see them."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from spatialh2.api.loading import CaseLike, prepare
from spatialh2.assembly.case import Case, case_run_record
from spatialh2.common.default_gaps import DEFAULT_DESIGN_COUNT, DEFAULT_WITHIN
from spatialh2.common.errors import Faults, InputError, suggestion
from spatialh2.common.stages import announce
from spatialh2.config.overrides import Overrides
from spatialh2.config.run_record import PROBLEM_FILE, Run
from spatialh2.config.validation import validated
from spatialh2.network.alternatives.exploring import Exploration, Standing
from spatialh2.network.proof import Status
from spatialh2.postprocess.explain import explain_design
from spatialh2.postprocess.result_data import ResultData, require_positions
from spatialh2.reports.page import Section
from spatialh2.reports.storage.outputs import design_folder
from spatialh2.reports.storage.plain_files import write_json
from spatialh2.reports.study import Study, json_records
from spatialh2.result import Result, public_result
from spatialh2.studies.alternatives import report
from spatialh2.studies.alternatives.searching import AlternativesOptions, place_names, places_of, search
from spatialh2.studies.alternatives.tables import Tables
from spatialh2.studies.design_notes import design_notes
from spatialh2.studies.execution.options import OnCount
from spatialh2.studies.provenance import study_fields

if TYPE_CHECKING:
    import folium
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Alternatives(Study):
    """The designs that do nearly as well as the best, and the ranking of sites. Get one from `alternatives`.

    ``help("spatialh2.columns")`` gives the meaning and unit of every column.

    Attributes
    ----------
    results : tuple of Result
        The near-best designs, each with another set of plants, best first. Each one's bound and gap are against all
        designs, so its gap includes what it gives up.
    table : pandas.DataFrame
        A row for each of those.
    site_ranking : pandas.DataFrame
        A row for each site on offer, with the best profit with a plant there and its bound. The best comes first.
    shared : pandas.DataFrame
        The plants and pipelines that all the listed designs have, and whether every near-best design needs each.
    complete : bool
        Whether it is proven that no other set of plants is near-best.
    status : str
        "optimal" if the gap asked for is proven of every design and site. Any other says why it is not.
    name : str
        The title of the report.
    assumptions : pandas.DataFrame
        Every parameter in force, with its unit, source and status.
    notes : tuple of str
        What was repaired, assumed or left out on the way.
    failed : tuple of str
        Always empty. A solve that ends short of the gap shows in the `status` of its row.
    credits : tuple of str
        Credits for the data.
    inputs : tuple of dict
        What each input held, with its file's hash.
    currency : str
        The sign of the money that figures are in.

    Examples
    --------
    >>> small = {"delivery.modes": "gas_truck", "feedstock.supply_points": 5, "demand.min_people": 300_000}
    >>> study = spatialh2.alternatives("norcal-rice", small, price=4.5, within=0.1, count=2)
    >>> study.table["rank"].tolist()
    [1, 2]
    """

    results: tuple[Result, ...]
    table: pd.DataFrame
    site_ranking: pd.DataFrame
    shared: pd.DataFrame
    complete: bool
    status: Status
    _case: Case
    _view: report.View

    _kind = "alternatives"
    _title = "Alternatives"

    def with_plant_at(self, site: str) -> Result:
        """Give the best design with a plant at one site. No new solve is needed.

        Parameters
        ----------
        site : str
            As in `site_ranking`.

        Returns
        -------
        Result
            Its bound and gap are against all designs, so its gap includes what the site gives up.

        Raises
        ------
        InputError
            If there is no such site, or no design with a plant there.

        Examples
        --------
        >>> small = {"delivery.modes": "gas_truck", "feedstock.supply_points": 5, "demand.min_people": 300_000}
        >>> study = spatialh2.alternatives("norcal-rice", small, price=4.5, count=1)
        >>> "Richmond" in study.with_plant_at("Richmond").plants["site"].tolist()
        True
        """
        names = place_names(self._case)
        if site not in names:
            raise InputError(f"There is no site {site!r}. {suggestion(str(site), names)}")
        standing = self._view.exploration.by_place[names.index(site)]
        if standing.best is None:
            raise InputError(f"No design was found with a plant at {site!r}. Its status in site_ranking says why.")
        assert self._run
        return public_result(
            _explain(self._case, self._view.exploration, standing, self._run, f"with a plant at {site}")
        )

    def map(self, *, tiles: str | None = None) -> "folium.Map":
        """Draw one web map that switches between the designs, with the sites shaded by what they give up.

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
        """
        from spatialh2.reports.maps.web_map import network_map

        view = self._view
        layouts = [require_positions(result) for result in view.results]
        return network_map(layouts, tiles=tiles, choices=report.choices(view), shades=report.site_shades(view))

    def static_map(self) -> "Figure":
        """Draw the best design as a still picture, with the sites shaded by what they give up.

        Returns
        -------
        matplotlib.figure.Figure
            To restyle, or to save as PNG, SVG or PDF.

        Raises
        ------
        InputError
            If the problem has a place without a position.
        """
        from spatialh2.reports.maps.static_map import static_map

        return static_map(require_positions(self._view.results[0]), shades=report.site_shades(self._view))

    def charts(self) -> dict[str, "Figure"]:
        """Draw what each site gives up, and the plants of each design.

        Returns
        -------
        dict of str to matplotlib.figure.Figure
            `site_ranking`, with the best 40 sites, unless none has a design. And `plants`, with the best 12 designs,
            unless none of those builds anything.
        """
        return report.charts(self._view)

    def tables(self) -> dict[str, pd.DataFrame]:
        """Give every frame.

        Returns
        -------
        dict of str to pandas.DataFrame
            `alternatives`, `site_ranking`, `shared` and `assumptions`.
        """
        return {
            "alternatives": self.table,
            "site_ranking": self.site_ranking,
            "shared": self.shared,
            "assumptions": self.assumptions,
        }

    def _sentences(self) -> list[str]:
        return report.sentences(self._view)

    def _headline(self) -> list[tuple[str, str]]:
        return report.headline(self._view)

    def _summary(self) -> dict[str, Any]:
        view = self._view
        others_bound = view.exploration.others.bound
        designs = [row | {"sites": view.plants_of(row["rank"])} for row in json_records(self.table)]
        ranking = pd.DataFrame(self.site_ranking).drop(columns=["sites", "geometry"], errors="ignore")
        return {
            "within": view.within,
            "cutoff_profit_per_year": view.exploration.cutoff,
            "complete": self.complete,
            "unlisted_profit_bound_per_year": others_bound if others_bound > float("-inf") else None,
            "status": self.status,
            "gap_per_year": view.gap_per_year,
            "alternatives": designs,
            "site_ranking": json_records(ranking),
            "shared": json_records(self.shared),
        }

    def _sections(self, charts: dict[str, "Figure"]) -> list[Section]:
        layouts = None
        if self._view.results[0].has_positions:
            text = "Pick a design from the list. The darker a site's disc, the less a plant there gives up."
            layouts = Section("The designs and the sites", text, map=self.map, still=self.static_map)
        return report.sections(self._view, charts, layouts)

    def _write_other_files(self, folder: Path) -> None:
        if self._case.scenario is None:
            write_json(folder / PROBLEM_FILE, self._case.problem.to_dict())
        if self._view.results[0].has_positions:
            self.map().save(folder / "map.html")
        for rank, result in enumerate(self.results, start=1):
            result.save(folder / design_folder(rank))


def alternatives(
    case: CaseLike,
    overrides: Overrides | None = None,
    *,
    within: float = DEFAULT_WITHIN,
    count: int = DEFAULT_DESIGN_COUNT,
    least_kg_per_day: float | None = None,
    price: float | None = None,
    gap: float | None = None,
    time_limit: float | None = None,
    resume: str | Path | None = None,
    progress: bool | OnCount = False,
) -> Alternatives:
    """List the best designs with different sets of plants, rank every site, and find what all good designs share.

    Parameters
    ----------
    case : str, Path, dict, Scenario, Problem or Case
        Anything that `prepare` takes.
    overrides : dict, optional
        New values by dotted key, such as ``{"demand.fleet_share": 0.1}``.
    within : float, default 0.02
        A design is near-best if it gives up at most this share of the best design's annual cost.
    count : int, default 5
        The most designs to list, the best included. It may be up to 100.
    least_kg_per_day : float, optional
        The least average output that counts as a plant, at a site that has no least size. By default, what
        ``sites.force`` would ask for. For a bare problem, 10,000 or a tenth of the largest plant if that is less.
    price : float, optional
        The base selling price in money per kg, in place of the case's own.
    gap : float, optional
        Each profit is proven to within this share of its design's annual cost.
        It is 0.001 by default. With no `time_limit` either, a search that has stalled then stops short of it.
    time_limit : float, optional
        Seconds for each solve. There is about one for each site, and some more for the list.
    resume : str or Path, optional
        A folder that keeps each finished solve. The same call with the same folder goes on where it stopped.
    progress : bool or callable, default False
        True for a progress bar, or a function that is called with the solves done and the solves known so far.

    Returns
    -------
    Alternatives
        Its `complete` says whether the list is proven to hold every near-best set of plants.

    Raises
    ------
    InputError
        If the case or an option is bad, if sales that must be made cannot be, or if `resume` holds the solves of
        another study.
    SolveError
        If the first search ends with no design, or a proof fails its check.

    Examples
    --------
    >>> small = {"delivery.modes": "gas_truck", "feedstock.supply_points": 5, "demand.min_people": 300_000}
    >>> study = spatialh2.alternatives("norcal-rice", small, price=4.5, within=0.01)
    >>> study.complete
    True
    >>> study.site_ranking["gives_up_per_year"].is_monotonic_increasing
    True
    """
    wanted = {"within": within, "count": count, "least_kg_per_day": least_kg_per_day, "price": price}
    running = {"gap": gap, "time_limit": time_limit, "resume": resume, "progress": progress}
    faults = Faults()
    with faults.collect():
        options = validated(AlternativesOptions, wanted | running, "options")
    with faults.collect():
        prepared = prepare(case, overrides)
    faults.raise_any()
    if options.price is not None:
        prepared = prepared.at_price(options.price)

    announce("solving")
    exploration = search(prepared, options)

    run = case_run_record(prepared, "alternatives", options.for_record)
    results = [_explain(prepared, exploration, standing, run, "with these plants") for standing in exploration.listed]
    tables = Tables(prepared, exploration, results)
    view = report.View(
        exploration,
        results,
        designs=tables.designs(),
        ranking=tables.site_ranking(),
        shared=tables.shared(),
        within=options.within,
        currency=prepared.currency,
    )
    return Alternatives(
        **study_fields(prepared, run, notes=_notes(prepared, view, options)),
        results=tuple(map(public_result, results)),
        table=view.designs,
        site_ranking=view.ranking,
        shared=view.shared,
        complete=exploration.is_complete,
        status=exploration.status,
        _case=prepared,
        _view=view,
    )


def _explain(case: Case, exploration: Exploration, standing: Standing, run: Run, what: str) -> ResultData:
    """The result of a standing's design. `what` says among which designs it is the best found."""
    found = standing.best
    assert found
    design = exploration.findings.design_of(found)
    best = exploration.findings.best
    if found is best:
        return explain_design(case, design, run=run)
    given_up = best.profit_per_year - found.profit_per_year
    note = report.runner_up_note(what, given_up, standing.bound - found.profit_per_year, case.currency)
    return explain_design(case, replace(design, status=standing.status), run=run | {"runner_up": True}, notes=(note,))


def _notes(case: Case, view: report.View, options: AlternativesOptions) -> list[str]:
    labels = [f"design {rank}" for rank in view.designs["rank"]]
    notes = design_notes(case, labels, [case] * len(labels), [result.design for result in view.results])
    if places_of(case).lacks_least_size.any():
        notes.append(report.least_size_note(view.exploration.least_kg_per_day, options.least_kg_per_day))
    return notes
