"""The supply curve: how much hydrogen comes to market at each price."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self, Unpack

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from spatialh2.api.loading import CaseLike, prepare
from spatialh2.assembly.case import Case, case_run_record
from spatialh2.common.errors import InputError, SolveError, listed
from spatialh2.config.overrides import Overrides
from spatialh2.config.run_record import run_record
from spatialh2.config.settings import Settings
from spatialh2.config.types import Amount
from spatialh2.config.validation import validated
from spatialh2.network.design import Design
from spatialh2.network.proof import Gap, Status
from spatialh2.postprocess.explain import explain_design
from spatialh2.postprocess.result_data import ResultData, require_positions
from spatialh2.reports.page import Section
from spatialh2.reports.storage.plain_files import write_json
from spatialh2.reports.study import Study, records
from spatialh2.reports.text.gap_wording import YEARLY, gap_headline, money_at_most, percent_at_most
from spatialh2.reports.text.wording import OPENINGS, counted, joined, label, number, per_kg
from spatialh2.result import Result, public_result
from spatialh2.studies.execution.jobs import Job
from spatialh2.studies.execution.runner import Failure, RunKeywords, RunOptions, running
from spatialh2.studies.provenance import about, all_inputs, case_file
from spatialh2.studies.sweep.envelope import Envelope, Step
from spatialh2.studies.variants import Variants, row_of, source_of, table_of

if TYPE_CHECKING:
    import folium
    from matplotlib.figure import Figure

Over = Literal["price", "carbon"]
_KEYS = {"price": "price_per_kg", "carbon": "carbon_price_per_tonne"}
_MOST_LAYOUTS = 40


class _Range(Settings):
    start: Amount | None
    stop: Amount | None
    prices: Annotated[list[Amount], Field(min_length=1)] | None
    over: Over

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if (self.start is None, self.stop is None) != (self.prices is not None,) * 2:
            raise ValueError("give either both ends of the range (--from and --to) or a list of prices.")
        if self.start is not None and self.stop is not None and self.start > self.stop:
            raise ValueError(f"the range runs backwards, from {self.start:g} to {self.stop:g}. Swap its ends.")
        return self


@dataclass(frozen=True, eq=False, repr=False)
class SupplyCurve(Study):
    """`steps` has a row for each design, which is the best from its price up to the next row's."""

    steps: pd.DataFrame
    entry: Result | None
    status: Status  # "optimal" if the gap asked for is proven all along the curve
    gap: float  # the widest over the curve, as a share of the design's annual cost
    gap_per_year: float  # the widest in money
    gap_share_of_profit: float | None  # at the highest price, since the profit is zero at entry
    over: Over
    _steps: list[Step]
    _exact: bool
    _envelope: Envelope
    _case_at: Callable[[float], Case]
    _base: Case
    _options: RunOptions
    _overlays: tuple["SupplyCurve", ...] = ()

    _kind = "sweep"
    _title = "Supply curve"

    @property
    def entry_price_per_kg(self) -> float | None:
        return self.entry.problem.base_price_per_kg if self.entry else None

    def at(self, price: float) -> Result:
        """The curve's design at a price, with its proven bound. No new solve is needed."""
        return public_result(self._data_at(price))

    def _data_at(self, price: float) -> ResultData:
        start, stop, starts = self._envelope.start, self._envelope.stop, [step.start for step in self._steps]
        if not (start <= price <= stop if self._exact else price in starts):
            covered = f"{start:g} to {stop:g}" if self._exact else listed(starts)
            raise InputError(f"The curve covers {covered}, not {price:g}. Sweep again, or solve at that price.")
        step = self._steps[int(np.searchsorted(starts, price, side="right")) - 1]
        case = self._case_at(price)
        run = case_run_record(case, "solve", self._options.recorded)
        return explain_design(case, self._envelope.design(price, step.line), run=run)

    def overlaid(self, *others: "SupplyCurve") -> Self:
        """A copy whose chart also shows these curves."""
        if any(other.over != self.over for other in others):
            raise InputError("Only curves over the same price can share a chart.")
        assert self._run
        overlays = (*self._overlays, *others)
        cases = [self._base, *(curve._base for curve in overlays)]
        files = [self._run["cases"][0], *(case_file(case, number) for number, case in enumerate(cases) if number)]
        # One command gives all its curves the same options.
        alike = all(curve._run and curve._run["options"] == self._run["options"] for curve in overlays)
        return replace(
            self,
            inputs=all_inputs(cases),
            _overlays=overlays,
            _other_tomls=tuple(curve._scenario_toml for curve in overlays),
            _run=run_record("sweep", files, self._run["options"], by_command=alike and bool(self._run["command"])),
        )

    def map(self, *, tiles: str | None = None) -> "folium.Map":
        """The steps' layouts on one map, with a slider for the price."""
        from spatialh2.reports.maps.web_map import network_map

        starts = self.steps.iloc[:, 0].tolist()
        slider = {
            "name": "Price" if self.over == "price" else "Carbon price",
            "from": [starts[row] for row in self._mapped_rows],
            "labels": [f"from {self._price_text(starts[row])}" for row in self._mapped_rows],
            "curve": [[*starts, self._envelope.stop], self.steps["sold_kg_per_day"].tolist()],
            "axes": [
                self._price_text(starts[0]),
                self._price_text(self._envelope.stop),
                f"{number(self.steps['sold_kg_per_day'].max())} kg/day",
            ],
            "first": int(np.argmax(self.steps["sold_kg_per_day"].to_numpy()[self._mapped_rows] > 0)),
        }
        return network_map([require_positions(result) for result in self._mapped], tiles=tiles, slider=slider)

    @cached_property
    def _mapped_rows(self) -> list[int]:
        """Every step if they fit on a page, or else the first two and the largest jumps."""
        jumps = np.abs(np.diff(self.steps["sold_kg_per_day"], prepend=0))
        jumps[:2] = np.inf
        return sorted(np.argsort(-jumps, kind="stable")[:_MOST_LAYOUTS].tolist())

    @cached_property
    def _mapped(self) -> list[ResultData]:
        return [self._data_at(self._steps[row].start) for row in self._mapped_rows]

    def charts(self) -> dict[str, "Figure"]:
        from spatialh2.reports.charts.studies import Trace, sources_chart, supply_chart

        curves = (self, *self._overlays)
        traces = [
            Trace(c.name, c.steps.iloc[:, 0], c.steps["sold_kg_per_day"], c._envelope.stop, c._exact) for c in curves
        ]
        p, band = self.assumptions.set_index("name")["value"], None
        if len(p) and self.over == "price":
            carbon = p["carbon_price_per_tonne"] * p["reforming_g_co2e_per_kg"] / 1e6
            band = p["reforming_low_per_kg"] + carbon, p["reforming_high_per_kg"] + carbon
        axis = "Selling price ($/kg)" if self.over == "price" else "Carbon price ($/t CO2e)"
        at_entry = {f"entry_{name}": chart for name, chart in self.entry.charts().items()} if self.entry else {}
        sold = {source: self.steps[column] for column in self.steps if (source := source_of(column))}
        by_source = {"sources": sources_chart(traces[0], sold, axis)} if sold else {}
        return {"supply_curve": supply_chart(traces, axis, band), **by_source, **at_entry}

    def _price_text(self, price: float) -> str:
        return per_kg(price) if self.over == "price" else f"${price:,.0f}/t CO2e"

    def _sentences(self) -> list[str]:
        opening = "No price was found at which a network pays."
        if self.entry:
            sites, modes = (
                list(self.entry.plants["site"]),
                [label(mode) for mode in self.entry.stations["mode"].unique()],
            )
            opening = (
                f"Hydrogen first pays at {per_kg(self.entry.problem.base_price_per_kg)}, with "
                f"{number(self.entry.sold_kg_per_day)} "
                f"kg/day from {joined(sites)} by {joined(modes)}."
            )
        ends = [self._price_text(price) for price in (self._envelope.start, self._envelope.stop)]
        sold = self.steps["sold_kg_per_day"]
        span = (
            f"goes from {number(sold.iloc[0])} to {number(sold.iloc[-1])} kg/day in "
            f"{counted(int((sold.diff().abs() > 0).sum()), 'step')}"
        )
        course = span if sold.nunique() > 1 else f"stays at {number(sold.iloc[0])} kg/day"
        return [opening, f"Between {ends[0]} and {ends[1]}, supply {course}.", self._certainty()]

    def _certainty(self) -> str:
        where = "every price in that range" if self._exact else "each of the prices asked for"
        proof = (
            f"At {where}, the design is proven within {money_at_most(self.gap_per_year)} a year and "
            f"{percent_at_most(self.gap)} of its annual cost"
        )
        if self.gap_share_of_profit is not None:
            top = self._price_text(self._envelope.stop)
            proof += f"; at {top}, within {percent_at_most(self.gap_share_of_profit)} of its profit"
        return f"{proof}." if self.status == "optimal" else f"{OPENINGS[self.status]}. {proof}."

    def _headline(self) -> list[tuple[str, str]]:
        most = ("Most supplied", f"{number(self.steps['sold_kg_per_day'].max())} kg/day")
        entry = self.entry
        at_entry = (
            [
                ("Entry price", per_kg(entry.problem.base_price_per_kg)),
                ("Supplied at entry", f"{number(entry.sold_kg_per_day)} kg/day"),
            ]
            if entry
            else []
        )
        gaps = gap_headline(Gap(self.gap_per_year, self.gap, None), YEARLY)
        if self.gap_share_of_profit is not None:
            top = self._price_text(self._envelope.stop)
            gaps.append((f"Gap, of profit at {top}", percent_at_most(self.gap_share_of_profit)))
        return [*at_entry, most, *gaps]

    def _summary(self) -> dict[str, Any]:
        return {
            "entry_price_per_kg": self.entry_price_per_kg,
            "entry": self.entry.summary() if self.entry else None,
            "status": self.status,
            "gap": self.gap,
            "gap_per_year": self.gap_per_year,
            "gap_share_of_profit": self.gap_share_of_profit,
            "steps": records(self.steps.drop(columns="error")),
        }

    def tables(self) -> dict[str, pd.DataFrame]:
        at_entry = {f"entry_{name}": getattr(self.entry, name) for name in ("plants", "costs")} if self.entry else {}
        return {"steps": self.steps.drop(columns="error"), **at_entry, "assumptions": self.assumptions}

    @property
    def _has_positions(self) -> bool:
        problem = self._steps[0].line.design.problem
        return all(None not in (row.lon, row.lat) for row in (*problem.supply, *problem.sites, *problem.demand))

    def _sections(self, charts: dict[str, "Figure"]) -> list[Section]:
        shown = self.steps[
            [
                self.steps.columns[0],
                "sold_kg_per_day",
                *filter(source_of, self.steps),
                "cost_per_kg",
                "sites",
                "modes",
                "capacity_kg_per_day",
            ]
        ]
        sections = [Section("Supply at each price", chart=charts["supply_curve"])]
        if "sources" in charts:
            sections.append(Section("Hydrogen by source", chart=charts["sources"]))
        if self._has_positions:
            still = (self.entry or public_result(self._mapped[-1])).static_map
            sections.append(
                Section(
                    "The layout at each price",
                    "Move the slider to step through the designs.",
                    map=self.map,
                    still=still,
                )
            )
        if "entry_costs" in charts:
            sections.append(Section("Cost of the entry design", chart=charts["entry_costs"]))
        return [*sections, Section("Steps", "Each design is the best from its price up to the next.", table=shown)]

    def _write_more(self, folder: Path) -> None:
        first = self._steps[0].start
        write_json(folder / "problem.json", self._case_at(first).problem.to_dict())
        write_json(folder / "designs.json", [self._envelope.design(*step).to_dict() for step in self._steps])
        if self._has_positions:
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
    """Find every step of the supply curve from `start` to `stop`, or solve at a list of `prices`.

    With `over="carbon"` these are carbon prices per tonne, and the selling price stays as it is.
    """
    listed_prices = None if prices is None else sorted(set(np.asarray(prices).tolist()))
    wanted = validated(_Range, {"start": start, "stop": stop, "prices": listed_prices, "over": over}, "options")
    options, base = RunOptions.of(run), prepare(case, overrides)
    case_at = base.at_price if over == "price" else _at_carbon_price(Variants(base))
    ends = wanted.prices or [wanted.start or 0, wanted.stop or 0]
    envelope = Envelope(lambda price: case_at(price).problem, ends[0], ends[-1], options.solving)
    with running(options, ["sweep", base.problem.to_dict(), wanted.model_dump()]) as runner:
        [entry] = runner.run([Job(base.problem, options.solving, at_entry=True)], 1)
        if isinstance(entry, Design) and over == "price":
            envelope.add(entry.problem.base_price_per_kg, entry)
        if wanted.prices:
            envelope.solve_at(runner, wanted.prices, keep_all=True)
        else:
            envelope.trace(runner)
    if not envelope.steps():
        raise SolveError(envelope.failed[0])
    steps = [Step(price, envelope.best(price)) for price in wanted.prices] if wanted.prices else envelope.steps()
    designs = [envelope.design(*step) for step in steps]
    step_ends = [] if wanted.prices else [*(step.start for step in steps[1:]), envelope.stop]
    # The bound is convex and a step's profit is straight, so the gap is widest at one of the step's ends.
    at_ends = designs + [envelope.design(end, step.line) for end, step in zip(step_ends, steps, strict=False)]
    widest = max(at_ends, key=lambda design: design.gap)
    if over == "price" and not wanted.prices and len(designs) > 1 and not designs[0].sold_kg_per_year:
        entry = designs[1]
    column = f"from_{_KEYS[over]}"
    rows = [
        {column: step.start} | row_of(case_at(step.start), design) for step, design in zip(steps, designs, strict=True)
    ]
    failed = [f"The entry price was not found: {entry.error}"] if isinstance(entry, Failure) else []
    at_entry = None
    if isinstance(entry, Design):
        entry_case = base.at_price(entry.problem.base_price_per_kg)
        at_entry = public_result(
            explain_design(entry_case, entry, run=case_run_record(base, "market_entry", options.recorded))
        )
    return SupplyCurve(
        **about(
            base, case_run_record(base, "sweep", wanted.model_dump() | options.recorded), [*failed, *envelope.failed]
        ),
        steps=table_of(rows, [column]).drop(columns="price_per_kg"),
        entry=at_entry,
        status=widest.status,
        gap=widest.gap,
        gap_per_year=max(design.proof.money for design in at_ends),
        gap_share_of_profit=at_ends[-1].proof.share_of_profit,
        over=over,
        _steps=steps,
        _exact=not wanted.prices,
        _envelope=envelope,
        _case_at=case_at,
        _base=base,
        _options=options,
    )


def _at_carbon_price(variants: Variants) -> Callable[[float], Case]:
    return lambda price: variants.case({"costs.carbon_price_per_tonne": float(price)})
