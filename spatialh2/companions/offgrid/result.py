"""Simulate and size an off-grid system of PV, hydrogen and wet biomass, after Takatsu (2020)."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from spatialh2.companions.offgrid.case import OffgridCase
from spatialh2.companions.offgrid.model.costs import SIZES
from spatialh2.companions.offgrid.model.site import prepared
from spatialh2.companions.offgrid.model.sizing import ON_GRID, Sizing, Status, sized
from spatialh2.companions.offgrid.report import wording
from spatialh2.companions.shared.settings import about
from spatialh2.config.loading import Given, load
from spatialh2.config.overrides import Overrides
from spatialh2.reports.page import Section
from spatialh2.reports.study import Study, records
from spatialh2.reports.text.wording import money, number, per_kwh, percent

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FIGURES = (
    "status", "feasible", "design", "annual_cost", "lcoe_per_kwh", "profit_per_year", "load_kwh_per_year",
    "unmet_share", "feed_kg_per_year", "kg_h2_per_kg", "equilibrium_kg_h2_per_kg", "swarm_gap",
)  # fmt: skip
_TABLES = ("hours", "months", "energy", "hydrogen", "costs", "sensitivity", "alternatives", "assumptions")


@dataclass(frozen=True, eq=False, repr=False)
class Offgrid(Study):
    """If no design is feasible, the design and its figures are None, and the year shown is the largest design's."""

    status: Status
    feasible: bool
    design: dict[str, float] | None
    annual_cost: float | None
    lcoe_per_kwh: float | None
    profit_per_year: float | None  # if the goal is profit
    load_kwh_per_year: float
    unmet_share: float | None
    feed_kg_per_year: float | None
    kg_h2_per_kg: float
    equilibrium_kg_h2_per_kg: float
    swarm_gap: float | None  # negative if the swarm beats the grid
    on_edge: tuple[str, ...]  # the ends of ranges that the design touches
    binding: tuple[str, ...]  # the settings that leave no design feasible
    hours: pd.DataFrame
    months: pd.DataFrame
    energy: pd.DataFrame
    hydrogen: pd.DataFrame
    costs: pd.DataFrame | None
    sensitivity: pd.DataFrame | None
    alternatives: pd.DataFrame | None
    _sizing: Sizing

    _kind = "offgrid"
    _title = "Off-grid system"

    def charts(self) -> dict[str, "Figure"]:
        from spatialh2.companions.offgrid.report import charts

        sizing, drawn = (
            self._sizing,
            {"months": charts.months_chart(self.months), "hours": charts.hours_chart(self.hours)},
        )
        sizes = self.design or dict(zip(SIZES, sizing.site.largest, strict=True))
        if stores := {name: sizes[name] for name in ("tank_kg", "battery_kwh") if sizes[name]}:
            drawn["storage"] = charts.storage_chart(self.hours, stores)
        if self.costs is not None:
            drawn["costs"] = charts.costs_chart(self.costs, self.currency)
        if self.sensitivity is not None:
            column = "annual_cost" if self.profit_per_year is None else "profit_per_year"
            base = sizing.figures(sizing.others.get(ON_GRID, sizing.choice))[column] or 0
            drawn["sensitivity"] = charts.sensitivity_chart(self.sensitivity, column, base, self.currency)
        return drawn

    def _sentences(self) -> list[str]:
        return wording.sentences(self._sizing)

    def _headline(self) -> list[tuple[str, str]]:
        shown: list[tuple[str, float | None, Any]] = [
            ("Annual cost", self.annual_cost, lambda value: money(value, self.currency)),
            ("Cost of electricity", self.lcoe_per_kwh, lambda value: per_kwh(value, self.currency)),
            ("Annual profit", self.profit_per_year, lambda value: money(value, self.currency)),
            ("Load", self.load_kwh_per_year, lambda value: f"{value:,.0f} kWh/yr"),
            ("Unmet", self.unmet_share or None, percent),
            ("Feed", self.feed_kg_per_year or None, lambda value: f"{number(value)} kg/yr"),
        ]
        return [(name, show(value)) for name, value, show in shown if value is not None]

    def _summary(self) -> dict[str, Any]:
        tables = self.tables()
        return {
            **{key: getattr(self, key) for key in _FIGURES},
            **{key: list(getattr(self, key)) for key in ("on_edge", "binding")},
            **{key: records(tables[key]) if key in tables else [] for key in ("costs", "alternatives")},
        }

    def tables(self) -> dict[str, pd.DataFrame]:
        return {name: table for name in _TABLES if (table := getattr(self, name)) is not None}

    def _sections(self, charts: dict[str, "Figure"]) -> list[Section]:
        whose = ""
        if not self.design:
            whose = f"The year shown is that of the largest design: {wording.design_words(self._sizing.site.largest)}."
        resized = (
            "The design stays as given." if self.status == "simulated" else "Each row is the grid's best at that price."
        )
        sections = [
            Section("Month by month", whose, chart=charts["months"]),
            Section("Cost by component", chart=charts.get("costs"), table=_shown(self.costs)),
            Section(
                "Energy balance", "What comes in equals what goes out, in every hour.", table=_flowing(self.energy)
            ),
            Section("Hydrogen balance", "The tank ends no lower than it starts.", table=_flowing(self.hydrogen)),
            Section("Storage", chart=charts.get("storage")),
            Section("Hour by day", "Hours are in the site's standard time.", chart=charts["hours"]),
            Section("Alternatives", "The grid's best in each case.", table=_shown(self.alternatives)),
            Section("Sensitivity to prices", resized, chart=charts.get("sensitivity"), table=_shown(self.sensitivity)),
        ]
        return [section for section in sections if section.chart or section.table is not None]


def _flowing(balance: pd.DataFrame) -> pd.DataFrame | None:
    amounts = balance.iloc[:, -1]
    return balance[amounts > 1e-9 * amounts.max()] if amounts.any() else None


def _if_any(table: pd.DataFrame) -> pd.DataFrame | None:
    return table if len(table) else None


def _shown(table: pd.DataFrame | None) -> pd.DataFrame | None:
    """Without the columns that hold nothing."""
    if table is None:
        return None
    blank = [name for name, cells in table.select_dtypes(float).items() if not cells.fillna(0).any()]
    named = table.replace({"component": wording.NAMES}) if "component" in table else table
    return named.drop(columns=blank)


def offgrid(case: Given, overrides: Overrides | None = None) -> Offgrid:
    """Find the best sizes for a site, or simulate the `design` that the settings give.

    `case` is a TOML file, the example "household", or a dict laid out as the file is.
    """
    settings = load(OffgridCase, case, overrides)
    site = prepared(settings)
    sizing = sized(site)
    choice, year, figures = sizing.choice, sizing.year, sizing.figures(sizing.choice)
    return Offgrid(
        **about(settings, case, site.records, site.notes),
        status=sizing.status,
        feasible=sizing.feasible,
        design=dict(zip(SIZES, choice.design.tolist(), strict=True)) if choice else None,
        annual_cost=figures["annual_cost"],
        lcoe_per_kwh=figures["lcoe_per_kwh"],
        profit_per_year=figures["profit_per_year"],
        load_kwh_per_year=site.load_kwh,
        unmet_share=round(year.total("unmet_kw") / site.load_kwh, 12) if choice else None,
        feed_kg_per_year=year.total("feed_kg") if choice else None,
        kg_h2_per_kg=site.system.kg_h2_per_kg,
        equilibrium_kg_h2_per_kg=float(site.gas.kg_h2_per_kg),
        swarm_gap=sizing.swarm_gap,
        on_edge=tuple(sizing.edges),
        binding=tuple(sizing.binding.keys),
        hours=year.hours,
        months=year.months(),
        energy=year.energy(),
        hydrogen=year.hydrogen(),
        costs=_if_any(sizing.costs()),
        sensitivity=_if_any(sizing.sensitivity()),
        alternatives=_if_any(sizing.alternatives()),
        _sizing=sizing,
    )
