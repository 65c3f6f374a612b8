"""The network built up over several periods, with perfect foresight and myopically.

The plan with *perfect foresight* optimises all periods at once, knowing every later price and demand. Its bound comes
from a relaxation of that whole problem, so no plan is worth more.

The *myopic* plan (also called recursive-dynamic) takes the periods in turn. Each gets its own best year, given what
the earlier ones have left standing, and with no thought for the later ones. The search with foresight starts from it,
so its NPV is never the higher. The difference between the two is the value of foresight.
"""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from spatialh2.api.loading import CaseLike, prepare
from spatialh2.assembly.case import Case, case_run_record
from spatialh2.common.default_gaps import DEFAULT_BUILDOUT_GAP, DEFAULT_GAP
from spatialh2.common.errors import Faults
from spatialh2.common.stages import announce
from spatialh2.config.overrides import Overrides
from spatialh2.config.validation import validated
from spatialh2.network.multiperiod.solving import NoScheduleError, Solved, solve_horizon
from spatialh2.network.proof import Gap, Status, share_of_profit
from spatialh2.network.solver import SolveOptions
from spatialh2.network.tracker import OnProgress
from spatialh2.postprocess.result_data import ResultData
from spatialh2.reports.page import Section
from spatialh2.reports.storage.plain_files import write_json
from spatialh2.reports.study import Study, json_records
from spatialh2.reports.text.gap_wording import YEARLY, gap_phrase
from spatialh2.result import public_result
from spatialh2.studies.buildout import report
from spatialh2.studies.buildout.notes import plan_notes
from spatialh2.studies.buildout.obligations import no_plan_error, require_each_period_in_reach
from spatialh2.studies.buildout.schedule_file import SCHEDULE_FILE, schedule_to_dict
from spatialh2.studies.buildout.tables import ScheduleTables, stack_periods
from spatialh2.studies.period_cases import period_notes, periods_of
from spatialh2.studies.provenance import study_fields

if TYPE_CHECKING:
    import folium
    from matplotlib.figure import Figure

# A note gives the myopic plan's gap if it is above both this share of the gap asked for and this floor. Lower values
# warn more often of a gap that is too small to blur the value of foresight.
_NOTED_SHARE_OF_GAP = 0.25
_LEAST_NOTED_GAP = 2 * DEFAULT_GAP


@dataclass(frozen=True, eq=False, repr=False)
class Buildout(Study):
    """A plan of what to build in each period, beside the plan that looks no further than each. Get one from `buildout`.

    Present values are at the start of the first period. Frames with positions are GeoDataFrames in longitude and
    latitude. ``help("spatialh2.columns")`` gives the meaning and unit of every column.

    Attributes
    ----------
    status : str
        "optimal" if the gap asked for is proven. Any other says why it is not.
    npv : float
        The plan's net present value on the exact cost curves, in money.
    npv_bound : float
        The proven bound, in money: no plan is worth more.
    present_cost : float
        The present value of all the plan's costs, in money.
    gap : float
        The bound less the NPV, as a share of the present cost.
    myopic_npv : float or None
        The NPV in money when each period is optimised in turn, with no foresight. It is never above `npv`. None if
        that leaves no way to make the sales that a later period must make. The myopic frames then have no rows.
    myopic_gap : float
        The widest gap of the myopic plan's periods, as a share of that period's cost.
    solve_seconds : float
        The time that finding both plans took.
    periods : pandas.DataFrame
        A row for each period of the plan: its sales, capacity and money.
    additions : pandas.DataFrame
        A row for each plant, terminal, pipeline, fleet's station or city's pipes, and each period that builds it.
    plants : pandas.DataFrame
        A row for each period and each plant that stands in it, idle or not.
    feed_flows : pandas.DataFrame
        A row for each period, supply point and the site that it feeds.
    deliveries : pandas.DataFrame
        A row for each period and each truck link in use or pipeline that stands.
    stations : pandas.DataFrame
        A row for each period, centre and mode that it is supplied by.
    centres : pandas.DataFrame
        A row for each period and demand centre.
    co2_routes : pandas.DataFrame
        A row for each period and each plant that sends CO2 to a store in it.
    myopic_periods : pandas.DataFrame
        Like `periods`, for the myopic plan.
    myopic_additions : pandas.DataFrame
        Like `additions`, for the myopic plan.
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
    >>> path = [{"fleet_share": 0.1, "price_per_kg": 6}, {"fleet_share": 0.25, "price_per_kg": 5}]
    >>> plan = spatialh2.buildout("norcal-rice", small | {"periods": path, "start_year": 2030})
    >>> plan.periods["start_year"].tolist()
    [2030, 2035]
    """

    status: Status
    npv: float
    npv_bound: float
    present_cost: float
    gap: float
    myopic_npv: float | None
    myopic_gap: float
    solve_seconds: float
    periods: pd.DataFrame
    additions: pd.DataFrame
    plants: pd.DataFrame
    feed_flows: pd.DataFrame
    deliveries: pd.DataFrame
    stations: pd.DataFrame
    centres: pd.DataFrame
    co2_routes: pd.DataFrame
    myopic_periods: pd.DataFrame
    myopic_additions: pd.DataFrame
    _layouts: list[ResultData]  # by period
    _myopic_cut_short: bool
    _base: Case
    _plan: ScheduleTables

    _kind = "buildout"
    _title = "Network build-out"

    @property
    def gap_npv(self) -> float:
        """The bound less the NPV, in money."""
        return self.npv_bound - self.npv

    @property
    def gap_share_of_profit(self) -> float | None:
        """The bound less the NPV, as a share of the NPV. None unless that is above zero."""
        return share_of_profit(self.gap_npv, self.npv)

    def map(self, *, tiles: str | None = None) -> "folium.Map":
        """Draw the plants and the flows in each period on one web map, with a slider for the period.

        Parameters
        ----------
        tiles : str, optional
            Online tiles to add, by folium's name for them or by URL.

        Returns
        -------
        folium.Map
            It shows itself in a notebook, and its `save` writes a page.

        Examples
        --------
        >>> small = {"delivery.modes": "gas_truck", "feedstock.supply_points": 5, "demand.min_people": 300_000}
        >>> path = [{"fleet_share": 0.1, "price_per_kg": 6}, {"fleet_share": 0.25, "price_per_kg": 5}]
        >>> spatialh2.buildout("norcal-rice", small | {"periods": path}).map().save("plan.html")
        """
        return report.periods_map(self.periods, self._layouts, tiles=tiles)

    def charts(self) -> dict[str, "Figure"]:
        """Draw the sales and capacity of both plans over time, and their value.

        Returns
        -------
        dict of str to matplotlib.figure.Figure
            `sales` and `value`.
        """
        from spatialh2.reports.charts.buildout import sales_chart, value_chart

        plans = {"With foresight": self.periods}
        if self.myopic_npv is not None:
            plans["Myopic"] = self.myopic_periods
        return {"sales": sales_chart(plans), "value": value_chart(plans, self.currency)}

    def tables(self) -> dict[str, pd.DataFrame]:
        """Give every frame.

        Returns
        -------
        dict of str to pandas.DataFrame
            `periods`, `additions`, `plants`, `feed_flows`, `deliveries`, `stations`, `centres`, `co2_routes`,
            `myopic_periods`, `myopic_additions` and `assumptions`.
        """
        return {
            "periods": self.periods,
            "additions": self.additions,
            "plants": self.plants,
            "feed_flows": self.feed_flows,
            "deliveries": self.deliveries,
            "stations": self.stations,
            "centres": self.centres,
            "co2_routes": self.co2_routes,
            "myopic_periods": self.myopic_periods,
            "myopic_additions": self.myopic_additions,
            "assumptions": self.assumptions,
        }

    @property
    def _valuation(self) -> report.Valuation:
        return report.Valuation(
            status=self.status,
            npv=self.npv,
            present_cost=self.present_cost,
            gap=Gap(self.gap_npv, self.gap, self.gap_share_of_profit),
            myopic_npv=self.myopic_npv,
            myopic_cut_short=self._myopic_cut_short,
            currency=self.currency,
        )

    def _sentences(self) -> list[str]:
        return report.sentences(self.periods, self.additions, self._valuation)

    def _headline(self) -> list[tuple[str, str]]:
        return report.headline(self.periods, self._valuation)

    def _summary(self) -> dict[str, Any]:
        return {
            "status": self.status,
            "npv": self.npv,
            "npv_bound": self.npv_bound,
            "present_cost": self.present_cost,
            "gap": self.gap,
            "gap_npv": self.gap_npv,
            "gap_share_of_profit": self.gap_share_of_profit,
            "myopic_npv": self.myopic_npv,
            "myopic_gap": self.myopic_gap,
            "solve_seconds": self.solve_seconds,
            "periods": json_records(self.periods),
            "additions": json_records(self.additions),
            "myopic_periods": json_records(self.myopic_periods),
        }

    def _sections(self, charts: dict[str, "Figure"]) -> list[Section]:
        return report.sections(
            periods=self.periods,
            additions=self.additions,
            myopic_additions=self.myopic_additions,
            charts=charts,
            draw_map=partial(report.periods_map, self.periods, self._layouts, bare=True),
            draw_last_period=public_result(self._layouts[-1]).static_map,
        )

    def _write_other_files(self, folder: Path) -> None:
        from spatialh2.reports.result_files import write_layers

        self.map().save(folder / "map.html")
        write_layers(self.tables(), folder / "network.gpkg")
        write_json(folder / SCHEDULE_FILE, schedule_to_dict(self._plan))


def case_and_plan_of(study: Buildout) -> tuple[Case, ScheduleTables]:
    """The package's way to a build-out's base case and best plan. As attributes they would be public."""
    return study._base, study._plan  # noqa: SLF001


class _BuildoutOptions(SolveOptions):
    GAP_IF_NONE = DEFAULT_BUILDOUT_GAP


def buildout(
    case: CaseLike,
    overrides: Overrides | None = None,
    *,
    gap: float | None = None,
    time_limit: float | None = None,
    progress: OnProgress | None = None,
) -> Buildout:
    """Find when and where to build over the scenario's `periods`, for the best net present value (NPV).

    Parameters
    ----------
    case : str, Path, dict, Scenario or Case
        A scenario (a TOML file, an example's name, a dict or a `Scenario`), or a case from `prepare`.
        It must have `periods`.
    overrides : dict, optional
        New values by dotted key, such as ``{"demand.fleet_share": 0.1}``.
    gap : float, optional
        Stop once it is proven that no plan beats the one found by more than this share of its present cost.
        It is 0.02 by default. With no `time_limit` either, a search that has stalled then stops short of it.
    time_limit : float, optional
        Seconds for the search. At the limit, or on Ctrl-C, the result is the best plan so far, with its bound.
    progress : callable, optional
        Called with a `Progress` whenever the plan or the bound improves. Its profit and bound are present values.

    Returns
    -------
    Buildout
        The best plan, and for comparison the myopic one.

    Raises
    ------
    InputError
        With every fault in the case, its periods and the options, or if a period cannot use a forced site or make
        the sales that must be made.
    SolveError
        If the search ends with no plan that passes the audit, or its proof fails its check.

    Examples
    --------
    >>> small = {"delivery.modes": "gas_truck", "feedstock.supply_points": 5, "demand.min_people": 300_000}
    >>> path = [{"fleet_share": 0.1, "price_per_kg": 6}, {"fleet_share": 0.25, "price_per_kg": 5}]
    >>> plan = spatialh2.buildout("norcal-rice", small | {"periods": path})
    >>> plan.status
    'optimal'
    >>> 0 < plan.myopic_npv <= plan.npv <= plan.npv_bound
    True
    """
    faults = Faults()
    with faults.collect():
        options = validated(_BuildoutOptions, {"gap": gap, "time_limit": time_limit}, "options")
    with faults.collect():
        base = prepare(case, overrides)
        timeline = periods_of(base)
    faults.raise_any()
    assert base.scenario

    announce("solving")
    require_each_period_in_reach(timeline, options.time_limit)
    try:
        solved = solve_horizon(timeline.horizon, options, progress)
    except NoScheduleError as error:
        raise no_plan_error(timeline, error.period) from None

    record = case_run_record(base, "buildout", options.for_record)
    best = ScheduleTables(timeline, solved.best, base.scenario.start_year)
    periods = best.periods()
    additions = best.additions()
    layouts = best.layouts()
    myopic = solved.myopic and ScheduleTables(timeline, solved.myopic, base.scenario.start_year)
    myopic_gap = solved.myopic_gap.share_of_cost
    notes = [
        *plan_notes(best),
        *period_notes(base.scenario, overrides or {}),
        *_myopic_notes(solved, options.gap, base.currency),
    ]
    return Buildout(
        **study_fields(base, record, notes=notes),
        status=solved.status,
        npv=solved.best.profit,
        npv_bound=solved.npv_bound,
        present_cost=solved.best.annual_cost,
        gap=solved.gap.share_of_cost,
        myopic_npv=solved.myopic.profit if solved.myopic else None,
        myopic_gap=myopic_gap,
        solve_seconds=solved.solve_seconds,
        periods=periods,
        additions=additions,
        plants=stack_periods(layout.plants for layout in layouts),
        feed_flows=stack_periods(layout.feed_flows for layout in layouts),
        deliveries=stack_periods(layout.deliveries for layout in layouts),
        stations=stack_periods(layout.stations for layout in layouts),
        centres=stack_periods(layout.centres for layout in layouts),
        co2_routes=stack_periods(layout.co2_routes for layout in layouts),
        myopic_periods=myopic.periods() if myopic else periods.head(0),
        myopic_additions=myopic.additions() if myopic else additions.head(0),
        _layouts=layouts,
        _myopic_cut_short=myopic_gap > max(options.gap, DEFAULT_GAP),
        _base=base,
        _plan=best,
    )


def _myopic_notes(solved: Solved, gap: float, currency: str) -> list[str]:
    if solved.myopic_stuck_period is not None:
        return [
            f"There is no myopic plan: what it builds before period {solved.myopic_stuck_period + 1} leaves no way to "
            "make the sales, or run the forced sites, that are asked for then."
        ]
    if solved.myopic_gap.share_of_cost > max(gap * _NOTED_SHARE_OF_GAP, _LEAST_NOTED_GAP):
        within = gap_phrase(solved.myopic_gap, YEARLY, has_cost=True, currency=currency)
        return [f"A period of the myopic plan is proven only within {within}."]
    return []
