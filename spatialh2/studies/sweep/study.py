"""The supply curve as users see it: how much hydrogen comes to market at each price."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, Self, Unpack

import pandas as pd

from spatialh2.api.loading import CaseLike, prepare
from spatialh2.assembly.case import Case, case_run_record, workings_of
from spatialh2.common.errors import InputError
from spatialh2.config.overrides import Overrides
from spatialh2.config.run_record import PROBLEM_FILE, run_record
from spatialh2.config.validation import validated
from spatialh2.network.proof import Gap, Status
from spatialh2.postprocess.result_data import ResultData, require_positions
from spatialh2.reports.page import Section
from spatialh2.reports.storage.plain_files import write_json
from spatialh2.reports.study import Study, json_records
from spatialh2.result import Result, public_result
from spatialh2.studies.case_features import has_sales_to_make
from spatialh2.studies.design_notes import design_notes
from spatialh2.studies.execution.options import RunKeywords, RunOptions
from spatialh2.studies.provenance import (
    case_file,
    distinct_inputs,
    require_one_currency,
    scenario_toml,
    study_fields,
)
from spatialh2.studies.sweep import report
from spatialh2.studies.sweep.curve import CurveProof, SweptPrices, TracedCurve, trace_curve
from spatialh2.studies.sweep.pricing import Over

if TYPE_CHECKING:
    import folium
    from matplotlib.figure import Figure


class _Overlay(NamedTuple):
    """Another curve on the same chart."""

    view: report.CurveView
    curve: TracedCurve


@dataclass(frozen=True, eq=False, repr=False)
class SupplyCurve(Study):
    """The best design at each price, with the price at which hydrogen first pays. Get one from `sweep`.

    ``help("spatialh2.columns")`` gives the meaning and unit of every column.

    Attributes
    ----------
    steps : pandas.DataFrame
        A row for each design, which is the best from its price up to the next row's. For listed prices, a row for each.
    entry : Result or None
        The design that pays first as the selling price rises, even outside the range. None if it was not found,
        and in a sweep of the removal price.
    status : str
        "optimal" if the gap asked for is proven all along the curve. Any other says why it is not.
    gap : float
        The widest gap on the curve, as a share of the design's annual cost.
    gap_per_year : float
        The widest gap on the curve, in money a year.
    gap_share_of_profit : float or None
        The gap as a share of the profit. It is taken at the highest price, since the profit is zero at entry. None
        unless that profit is above zero.
    over : {"price", "carbon", "removal"}
        Whether the selling price, the carbon price or the removal price was swept.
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
    >>> small = {"delivery.modes": "gas_truck", "feedstock.supply_points": 5, "demand.min_people": 300_000}
    >>> curve = spatialh2.sweep("norcal-rice", small, start=3, stop=5, gap=0.01)
    >>> curve.steps["sold_kg_per_day"].is_monotonic_increasing
    True
    """

    steps: pd.DataFrame
    entry: Result | None
    status: Status
    gap: float
    gap_per_year: float
    gap_share_of_profit: float | None
    over: Over
    _curve: TracedCurve
    _overlays: tuple[_Overlay, ...] = ()

    _kind = "sweep"
    _title = "Supply curve"

    @property
    def entry_price_per_kg(self) -> float | None:
        """The least selling price at which a network pays, in money per kg. None if it was not found."""
        return self.entry.problem.base_price_per_kg if self.entry else None

    def at(self, price: float) -> Result:
        """Give the curve's design at a price, with its proven bound. No new solve is needed.

        Parameters
        ----------
        price : float
            A value of the swept price: money per kg, or for a carbon or removal price money per tonne.

        Returns
        -------
        Result
            Like that of `solve` at this price.

        Raises
        ------
        InputError
            If the price is outside the range, or is not one of those listed.

        Examples
        --------
        >>> small = {"delivery.modes": "gas_truck", "feedstock.supply_points": 5, "demand.min_people": 300_000}
        >>> curve = spatialh2.sweep("norcal-rice", small, start=3, stop=5, gap=0.01)
        >>> curve.at(4.75).profit_per_year > 0
        True
        """
        return public_result(self._curve.data_at(price))

    def overlaid(self, *others: "SupplyCurve") -> Self:
        """Make a copy whose chart also shows other curves.

        Parameters
        ----------
        *others : SupplyCurve
            The curves to add.

        Returns
        -------
        SupplyCurve
            Its figures and frames are still this curve's. Saving it also saves the others' scenarios.

        Raises
        ------
        InputError
            If the curves are not over the same price, or not in the same currency.

        Examples
        --------
        >>> small = {"delivery.modes": "gas_truck", "feedstock.supply_points": 5, "demand.min_people": 300_000}
        >>> case = spatialh2.prepare("norcal-rice", small)
        >>> curve = spatialh2.sweep(case, start=3, stop=5, gap=0.01)
        >>> points = spatialh2.sweep(case, prices=[4, 5], gap=0.01)
        >>> curve.overlaid(points).summary()["run"]["cases"]
        ['scenario.toml', 'scenario-2.toml']
        """
        if any(other.over != self.over for other in others):
            raise InputError("Only curves over the same price can share a chart.")
        added = [SupplyCurve._as_overlay(other) for other in others]
        overlays = (*self._overlays, *added)
        other_cases = [overlay.curve.base for overlay in overlays]
        require_one_currency([self._curve.base, *other_cases])

        assert self._run
        other_files = [case_file(case, number) for number, case in enumerate(other_cases, start=1)]
        # One command gives all its curves the same options.
        same_options = all(overlay.curve.recorded_options == self._curve.recorded_options for overlay in overlays)
        run = run_record(
            "sweep",
            [self._run["cases"][0], *other_files],
            self._run["options"],
            by_command=same_options and bool(self._run["command"]),
        )
        return replace(
            self,
            inputs=distinct_inputs([self._curve.base, *other_cases]),
            _overlays=overlays,
            _other_tomls=tuple(scenario_toml(case) for case in other_cases),
            _run=run,
        )

    def map(self, *, tiles: str | None = None) -> "folium.Map":
        """Draw the steps' layouts on one web map, with a slider for the price. Beyond 40, it shows the largest steps.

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
        >>> small = {"delivery.modes": "gas_truck", "feedstock.supply_points": 5, "demand.min_people": 300_000}
        >>> spatialh2.sweep("norcal-rice", small, prices=[4, 5], gap=0.01).map().save("curve.html")
        """
        from spatialh2.reports.maps.web_map import network_map

        layouts = [require_positions(layout) for layout in self._mapped_layouts]
        return network_map(layouts, tiles=tiles, slider=report.price_slider(self._view))

    def charts(self) -> dict[str, "Figure"]:
        """Draw the supply curve, and the charts of the entry design.

        Returns
        -------
        dict of str to matplotlib.figure.Figure
            `supply_curve`; `removal` if CO2 can be stored; `sources` and `buyers` if there are several energy sources
            or kinds of buyer; and the entry design's own charts, as `entry_costs` and `entry_emissions`.
        """
        overlays = [overlay.view for overlay in self._overlays]
        charts = report.curve_charts(self._view, overlays, self._curve.base.scenario)
        if self.entry:
            charts |= {f"entry_{name}": chart for name, chart in self.entry.charts().items()}
        return charts

    def tables(self) -> dict[str, pd.DataFrame]:
        """Give every frame.

        Returns
        -------
        dict of str to pandas.DataFrame
            `steps`; `entry_plants` and `entry_costs` if there is an entry design; and `assumptions`.
        """
        tables = {"steps": self.steps.drop(columns="error")}
        if self.entry:
            tables["entry_plants"] = self.entry.plants
            tables["entry_costs"] = self.entry.costs
        tables["assumptions"] = self.assumptions
        return tables

    def _as_overlay(self) -> _Overlay:
        return _Overlay(self._view, self._curve)

    @property
    def _view(self) -> report.CurveView:
        return report.CurveView(
            name=self.name,
            steps=self.steps,
            over=self.over,
            lowest_price=self._curve.swept.lowest,
            highest_price=self._curve.swept.highest,
            covers_range=self._curve.covers_range,
            currency=self.currency,
            must_sell=has_sales_to_make(self._curve.base.problem),
        )

    @property
    def _gap(self) -> Gap:
        return Gap(self.gap_per_year, self.gap, self.gap_share_of_profit)

    @cached_property
    def _mapped_layouts(self) -> list[ResultData]:
        prices = [self._curve.steps[row].start for row in report.mapped_rows(self._view)]
        return [self._curve.data_at(price, estimates_margins=False) for price in prices]

    def _sentences(self) -> list[str]:
        return report.sentences(self._view, self.entry, CurveProof(self.status, self._gap))

    def _headline(self) -> list[tuple[str, str]]:
        return report.headline(self._view, self.entry, self._gap)

    def _summary(self) -> dict[str, Any]:
        return {
            "entry_price_per_kg": self.entry_price_per_kg,
            "entry": self.entry.summary() if self.entry else None,
            "status": self.status,
            "gap": self.gap,
            "gap_per_year": self.gap_per_year,
            "gap_share_of_profit": self.gap_share_of_profit,
            "steps": json_records(self.steps.drop(columns="error")),
        }

    def _sections(self, charts: dict[str, "Figure"]) -> list[Section]:
        layouts = None
        if self._curve.has_positions():
            shown_in_print = self.entry or public_result(self._mapped_layouts[-1])
            layouts = report.map_section(self.map, shown_in_print.static_map)
        return report.sections(self.steps, charts, layouts)

    def _write_other_files(self, folder: Path) -> None:
        designs = self._curve.designs
        write_json(folder / PROBLEM_FILE, designs[0].problem.to_dict())
        write_json(folder / "designs.json", [design.to_dict() for design in designs])
        if self._curve.has_positions():
            self.map().save(folder / "map.html")


def sweep(
    case: CaseLike,
    overrides: Overrides | None = None,
    *,
    start: float | None = None,
    stop: float | None = None,
    prices: Sequence[float] | None = None,
    over: Over = "price",
    **run: Unpack[RunKeywords],
) -> SupplyCurve:
    """Find every step of the supply curve over a range of prices, or solve at a list of them.

    Over a range, the curve's design is proven within the gap at every price, and not only at those that were solved.

    Parameters
    ----------
    case : str, Path, dict, Scenario, Problem or Case
        Anything that `prepare` takes. A sweep of the carbon or removal price needs a scenario.
    overrides : dict, optional
        New values by dotted key, such as ``{"demand.fleet_share": 0.1}``.
    start, stop : float, optional
        The ends of the range, in money per kg. Give both, or else `prices`.
    prices : sequence of float, optional
        Solve at just these prices, in money per kg.
    over : {"price", "carbon", "removal"}, default "price"
        With "carbon", the prices are of carbon, in money per tonne of CO2e. With "removal", they are what is paid for
        a tonne of biogenic CO2 that is stored. The selling price then stays as it is.
    **run
        How the solves are run: see Other Parameters.

    Returns
    -------
    SupplyCurve
        A solve that fails is listed in its `failed`, and widens the gap near that price.

    Other Parameters
    ----------------
    gap : float, optional
        Each design is proven to earn within this share of its annual cost of the best.
        It is 0.001 by default. With no `time_limit` either, a search that has stalled then stops short of it.
    time_limit : float, optional
        Seconds for each solve. At the limit, a solve gives its best design so far.
    workers : int, default 1
        The number of local processes to solve in. The results do not depend on it.
    scheduler : str, optional
        The address of a Dask scheduler, to solve on its cluster in place of local workers.
    resume : str or Path, optional
        A folder that keeps each finished solve. The same call with the same folder goes on where it stopped.
    progress : bool or callable, default False
        True for a progress bar, or a function that is called with the solves done and the solves known so far.

    Raises
    ------
    InputError
        If the case or an option is bad, if sales that must be made cannot be, or if `resume` holds the solves of
        another study.
    SolveError
        If no design is found at any price, or a cluster is lost.

    Examples
    --------
    >>> small = {"delivery.modes": "gas_truck", "feedstock.supply_points": 5, "demand.min_people": 300_000}
    >>> curve = spatialh2.sweep("norcal-rice", small, start=3, stop=5, gap=0.01)
    >>> curve.status
    'optimal'
    >>> 3 < curve.entry_price_per_kg < 5
    True
    """
    swept = validated(SweptPrices, {"start": start, "stop": stop, "prices": prices, "over": over}, "options")
    options = RunOptions.of(run)
    base = prepare(case, overrides)

    curve = trace_curve(base, swept, options)

    proof = curve.proof()
    entry = curve.entry_data()
    record = case_run_record(base, "sweep", curve.recorded_options)
    return SupplyCurve(
        **study_fields(base, record, failed=curve.failures(), notes=_curve_notes(base, curve)),
        steps=curve.table(),
        entry=public_result(entry) if entry else None,
        status=proof.status,
        gap=proof.gap.share_of_cost,
        gap_per_year=proof.gap.money,
        gap_share_of_profit=proof.gap.share_of_profit,
        over=over,
        _curve=curve,
    )


def _curve_notes(base: Case, curve: TracedCurve) -> list[str]:
    """The notes that the case has at its other prices, and those on the designs."""
    labels = [f"the price {step.start:.3g}" for step in curve.steps]
    at_highest = workings_of(curve.pricing.case_at(curve.swept.highest)).notes
    return [*design_notes(base, labels, curve.cases, curve.designs), *at_highest]
