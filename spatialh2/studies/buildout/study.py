"""The network built up over several periods, with foresight and without."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from spatialh2.api.loading import CaseLike, prepare
from spatialh2.assembly.case import case_run_record
from spatialh2.common.errors import Faults
from spatialh2.config.overrides import Overrides
from spatialh2.config.validation import validated
from spatialh2.network.multiperiod.solving import solve_horizon
from spatialh2.network.proof import Gap, Status, share_of_profit
from spatialh2.network.solver import DEFAULT_GAP, SolveOptions
from spatialh2.network.tracker import OnProgress
from spatialh2.reports.page import Section
from spatialh2.reports.study import Study, records
from spatialh2.reports.text.gap_wording import PRESENT_VALUE, YEARLY, gap_headline, gap_phrase, is_closed
from spatialh2.reports.text.wording import OPENINGS, counted, joined, label, money, number, per_kg, percent
from spatialh2.result import public_result
from spatialh2.studies.buildout.tables import ScheduleTables
from spatialh2.studies.period_cases import OWN_KEYS, periods_of
from spatialh2.studies.provenance import about

if TYPE_CHECKING:
    import folium
    from matplotlib.figure import Figure

_BY_PERIOD = ("plants", "feed_flows", "deliveries", "stations", "centres")
_TABLES = ("periods", "additions", *_BY_PERIOD, "myopic_periods", "myopic_additions", "assumptions")
_FIGURES = (
    "status",
    "npv",
    "npv_bound",
    "present_cost",
    "gap",
    "gap_npv",
    "gap_share_of_profit",
    "myopic_npv",
    "myopic_gap",
    "solve_seconds",
)


@dataclass(frozen=True, eq=False, repr=False)
class Buildout(Study):
    """`periods` and `additions` are the plan. The other frames have a row for each place or link in each period."""

    status: Status
    npv: float
    npv_bound: float  # proven: no plan is worth more
    present_cost: float
    gap: float  # the bound less the NPV, as a share of the present cost
    myopic_npv: float
    myopic_gap: float  # the widest gap of the myopic plan's periods
    solve_seconds: float
    periods: pd.DataFrame
    additions: pd.DataFrame
    plants: pd.DataFrame
    feed_flows: pd.DataFrame
    deliveries: pd.DataFrame
    stations: pd.DataFrame
    centres: pd.DataFrame
    myopic_periods: pd.DataFrame
    myopic_additions: pd.DataFrame
    _best: ScheduleTables
    _myopic_cut_short: bool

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

    @property
    def _proof(self) -> Gap:
        return Gap(self.gap_npv, self.gap, self.gap_share_of_profit)

    def map(self, *, tiles: str | None = None) -> "folium.Map":
        """What stands and what flows in each period, with a slider for the period."""
        return self._map(tiles, bare=False)

    def _map(self, tiles: str | None = None, *, bare: bool = True) -> "folium.Map":
        from spatialh2.reports.maps.web_data import map_data
        from spatialh2.reports.maps.web_map import drawn_map

        data, starts, sold = (
            map_data(self._best.layouts),
            self.periods["start_year"].tolist(),
            self.periods["sold_kg_per_day"],
        )
        end = starts[-1] + int(self.periods["years"].iloc[-1])
        for layout, row in zip(data["layouts"], self.periods.itertuples(), strict=True):
            layout["headline"] = [
                ("Fleet share", percent(row.fleet_share)),
                ("Price", per_kg(row.price_per_kg)),
                ("Hydrogen sold", f"{number(row.sold_kg_per_day)} kg/day"),
                ("Plant capacity", f"{number(row.capacity_kg_per_day)} kg/day"),
                ("Newly invested", money(row.capital)),
                ("Profit a year", money(row.profit_per_year)),
            ]
        slider = {
            "name": "Period",
            "from": starts,
            "labels": [f"{period}: {span}" for period, span in enumerate(self._spans(), 1)],
            "curve": [[*starts, end], sold.tolist()],
            "axes": [str(starts[0]), str(end - 1), f"{number(sold.max())} kg/day"],
            "first": int((sold > 0).argmax()),
        }
        return drawn_map(data | {"slider": slider, "bare": bare}, tiles)

    def _spans(self) -> list[str]:
        pairs = zip(self.periods["start_year"], self.periods["years"], strict=True)
        return [f"{start} to {start + years - 1}" if years > 1 else str(start) for start, years in pairs]

    def charts(self) -> dict[str, "Figure"]:
        from spatialh2.reports.charts.buildout import sales_chart, value_chart

        plans = {"With foresight": self.periods, "Myopic": self.myopic_periods}
        return {"sales": sales_chart(plans), "value": value_chart(plans)}

    def _sentences(self) -> list[str]:
        foresight = self.npv - self.myopic_npv
        myopic = "Planning one period at a time does as well."
        if self._myopic_cut_short:
            myopic = "The myopic plan was cut short, so it does not show what foresight is worth."
        elif foresight > max(1e-6 * abs(self.present_cost), 1):
            myopic = (
                f"Planning one period at a time gives {money(self.myopic_npv)}, so foresight gains {money(foresight)}."
            )
        gap = gap_phrase(self._proof, PRESENT_VALUE, has_cost=bool(self.present_cost))
        proof = "no plan is worth more" if is_closed(self._proof) else f"no plan beats this by more than {gap}"
        worth = f"Over {counted(self.periods['years'].sum(), 'year')} the NPV is {money(self.npv)}. {myopic}"
        return [self._what_to_build(), worth, f"{OPENINGS[self.status]}: {proof}."]

    def _what_to_build(self) -> str:
        plants, selling = self.additions.query("asset == 'plant'"), self.periods.query("sold_kg_per_day > 0")
        if selling.empty:
            return "No plan was found that pays" + (
                ": build nothing." if self.status == "optimal" else " before the stop."
            )
        when = "in" if self._best.start_year > 100 else "in year"
        steps = [
            f"{number(row.capacity_kg_per_day)} kg/day at {row.place} {when} {row.start_year}"
            for row in plants.itertuples()
        ]
        first, last = (_modes(selling.iloc[at]) for at in (0, -1))
        delivery = f"by {first}" if first == last else f"first by {first}, and in the end by {last}"
        return f"Build {joined(steps)}. Deliver {delivery}."

    def _headline(self) -> list[tuple[str, str]]:
        return [
            ("NPV", money(self.npv)),
            ("Myopic NPV", "cut short" if self._myopic_cut_short else money(self.myopic_npv)),
            ("Capital that lasts", money(self.periods["capital"].sum())),
            ("Most sold", f"{number(self.periods['sold_kg_per_day'].max())} kg/day"),
            *gap_headline(self._proof, PRESENT_VALUE, has_cost=bool(self.present_cost)),
        ]

    def _summary(self) -> dict[str, Any]:
        frames = {name: records(getattr(self, name)) for name in ("periods", "additions", "myopic_periods")}
        return {key: getattr(self, key) for key in _FIGURES} | frames

    def tables(self) -> dict[str, pd.DataFrame]:
        return {name: getattr(self, name) for name in _TABLES}

    def _sections(self, charts: dict[str, "Figure"]) -> list[Section]:
        shown = [
            "start_year",
            "fleet_share",
            "price_per_kg",
            "sold_kg_per_day",
            "capital",
            "revenue_per_year",
            "running_cost_per_year",
            "standing_cost_per_year",
            "profit_per_year",
        ]
        costs = (
            "Standing cost is paid on all that stands, used or not: its capital as a level payment, its upkeep and its "
            "staff. Running cost is for feed, power, trucks and stations."
        )
        slide = "Move the slider to step through the periods. In print, the last one is shown."
        built = {"What is built": self.additions, "What the myopic plan builds": self.myopic_additions}
        return [
            Section(
                "The network in each period",
                slide,
                map=self._map,
                still=public_result(self._best.layouts[-1]).static_map,
            ),
            Section("Sales and capacity", chart=charts["sales"]),
            Section(
                "What foresight is worth",
                "The myopic plan makes each period's best year, given what stands.",
                charts["value"],
            ),
            Section("Periods", costs, table=self.periods[shown]),
            *(
                Section(name, table=table.drop(columns=["period", "annual_cost"]))
                for name, table in built.items()
                if len(table)
            ),
        ]

    def _write_more(self, folder: Path) -> None:
        from spatialh2.reports.result_files import write_layers

        self.map().save(folder / "map.html")
        write_layers(self.tables(), folder / "network.gpkg")


def _modes(period: pd.Series) -> str:
    by_mode = period.filter(regex="^by_").sort_values(ascending=False)
    return joined([label(key.removeprefix("by_").removesuffix("_kg_per_day")) for key, kg in by_mode.items() if kg])


def buildout(
    case: CaseLike,
    overrides: Overrides | None = None,
    *,
    gap: float = 0.02,
    time_limit: float | None = None,
    progress: OnProgress | None = None,
) -> Buildout:
    """Find when and where to build over the scenario's `periods`, for the best NPV.

    No plan beats it by more than `gap` of its present cost. At the time limit (seconds) or on Ctrl-C it is the best
    so far. In a Progress, the profit and its bound are present values.
    """
    faults = Faults()
    with faults.collect():
        options = validated(SolveOptions, {"gap": gap, "time_limit": time_limit}, "options")
    with faults.collect():
        base = prepare(case, overrides)
        path, notes = periods_of(base)
    faults.raise_any()
    assert base.scenario
    for key, own in OWN_KEYS.items():
        if key in (overrides or {}) and all(getattr(period, own) is not None for period in base.scenario.periods):
            notes.append(
                f"Every period has its own {own}, which comes before {key}. Set periods.{own} to change them all."
            )
    solved = solve_horizon(path.horizon, options, progress)
    myopic_gap = solved.myopic_gap.share_of_cost
    if myopic_gap > max(gap / 4, 2 * DEFAULT_GAP):
        within = gap_phrase(solved.myopic_gap, YEARLY, has_cost=True)
        notes.append(f"A period of the myopic plan is proven only within {within}.")
    best, myopic = (ScheduleTables(path, each, base.scenario.start_year) for each in (solved.best, solved.myopic))
    return Buildout(
        **about(base, case_run_record(base, "buildout", options.model_dump(exclude={"method"})), notes=notes),
        status=solved.status,
        npv=solved.best.profit,
        npv_bound=solved.npv_bound,
        present_cost=solved.best.annual_cost,
        gap=solved.gap.share_of_cost,
        myopic_npv=solved.myopic.profit,
        myopic_gap=myopic_gap,
        solve_seconds=solved.solve_seconds,
        periods=best.periods(),
        additions=best.additions(),
        **{name: best.by_period(name) for name in _BY_PERIOD},
        myopic_periods=myopic.periods(),
        myopic_additions=myopic.additions(),
        _best=best,
        _myopic_cut_short=myopic_gap > max(gap, DEFAULT_GAP),
    )
