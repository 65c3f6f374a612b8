"""What electricity and hydrogen from a wind plant cost, and what they earn."""

import math
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from spatialh2.companions.shared.settings import about
from spatialh2.companions.wind.case import WindCase
from spatialh2.companions.wind.inputs.coverage import by_month
from spatialh2.companions.wind.model import appraisal
from spatialh2.companions.wind.model.climate import SeriesWind
from spatialh2.companions.wind.model.plant import Plant, prepared
from spatialh2.companions.wind.report.wording import answer_sentences, rate_words
from spatialh2.config.loading import Given, load
from spatialh2.config.overrides import Overrides
from spatialh2.reports.page import Section
from spatialh2.reports.study import Study
from spatialh2.reports.text.wording import number, per_kg, per_kwh

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SIZES_SHOWN = 100
_CASES_SHOWN = 12


@dataclass(frozen=True, eq=False, repr=False)
class Wind(Study):
    """The figures are those of summary.json. A payback that never comes, or a return that is not unique, is None."""

    lcoe_per_kwh: float
    electricity_npv: float
    electricity_payback_years: float | None
    electricity_irr: float | None
    lcoh_per_kg: float
    hydrogen_npv: float
    hydrogen_payback_years: float | None
    hydrogen_irr: float | None
    hydrogen_kg_per_day: float  # the steady output that has the same present value
    mean_speed_m_per_s: float  # at the hub, like the Weibull parameters
    weibull_shape: float | None
    weibull_scale_m_per_s: float | None
    rated_kw: float
    modelled_kwh: float  # in the first year, before losses
    first_year_kwh: float
    capacity_factor: float
    electrolyser_kw: float
    least_cost_electrolyser_kw: float
    least_lcoh_per_kg: float

    cases: pd.DataFrame  # every combination of the values in `vary`
    years: pd.DataFrame
    costs: pd.DataFrame  # the levelised costs by component
    sizes: pd.DataFrame  # of the electrolyser
    speeds: pd.DataFrame
    months: pd.DataFrame | None  # of a measured series, before losses
    _settings: WindCase
    _plant: Plant

    _kind = "wind"
    _title = "Electricity and hydrogen from wind"

    def charts(self) -> dict[str, "Figure"]:
        from spatialh2.companions.wind.report.charts import all_charts

        return all_charts(self, self._plant.curve)

    def _sentences(self) -> list[str]:
        return answer_sentences(self, self._plant)

    def _headline(self) -> list[tuple[str, str]]:
        return [
            ("Hydrogen", per_kg(self.lcoh_per_kg, self.currency)),
            ("Electricity", per_kwh(self.lcoe_per_kwh, self.currency)),
            ("Output", f"{number(self.hydrogen_kg_per_day)} kg/day"),
            ("Capacity factor", rate_words(self.capacity_factor)),
        ]

    def _summary(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in fields(self) if each.type in (float, float | None)}

    def tables(self) -> dict[str, pd.DataFrame]:
        names = ("cases", "years", "costs", "sizes", "speeds", "months", "assumptions")
        return {name: table for name in names if (table := getattr(self, name)) is not None}

    def _sections(self, charts: dict[str, "Figure"]) -> list[Section]:
        cash = "The sum of the discounted cash flows so far. It first reaches zero at the payback time."
        sizes = "A smaller electrolyser costs less, but spills the strongest winds. Spilled power earns nothing."
        cases = "The electrolyser keeps its size throughout. A line stops where there is no single rate of return."
        seasons = [] if self.months is None else [Section("Seasons", "Before losses.", charts["months"], self.months)]
        return [
            Section("What hydrogen costs", chart=charts["costs"], table=self.costs),
            Section("Payback", cash, charts["payback"]),
            Section("Wind and turbine", chart=charts["speeds"]),
            *seasons,
            Section("Size of the electrolyser", sizes, charts["sizes"]),
            Section(
                "Costs in other cases",
                f"cases.csv has every case, {len(self.cases):,} in all.",
                charts["case_costs"],
                self.cases if len(self.cases) <= _CASES_SHOWN else None,
            ),
            Section("Returns in other cases", cases, charts["case_returns"]),
            Section("Year by year", table=self.years),
        ]


def wind(case: Given | WindCase, overrides: Overrides | None = None) -> Wind:
    """Cost the electricity and hydrogen from a wind plant. `case` is a TOML file, an example's name or a dict."""
    settings = load(WindCase, case, overrides)
    plant, unit = prepared(settings), settings.electrolyser
    best = appraisal.least_cost_size(settings, plant)
    size_kw = float(best["electrolyser_kw"] if unit.least_cost else unit.size_kw or plant.full_kw)
    own = appraisal.cases(settings, plant, size_kw, {}).iloc[0].drop(list(appraisal.VARIED))
    figures: dict[str, Any] = {key: None if math.isnan(value) else float(value) for key, value in own.items()}
    is_best = figures["lcoh_per_kg"] <= best["lcoh_per_kg"] * (1 + 1e-12)
    power, gas = appraisal.ventures(settings, plant, size_kw)
    climate, fit = plant.climate, plant.climate.weibull
    return Wind(
        **about(settings, case, plant.records, plant.notes),
        **figures,
        mean_speed_m_per_s=climate.mean_m_per_s,
        weibull_shape=fit.shape if fit else None,
        weibull_scale_m_per_s=fit.scale_m_per_s if fit else None,
        rated_kw=float(plant.curve.rated_kw),
        modelled_kwh=plant.modelled_kwh,
        first_year_kwh=plant.first_year_kwh,
        capacity_factor=plant.capacity_factor,
        electrolyser_kw=size_kw,
        least_cost_electrolyser_kw=size_kw if is_best else float(best["electrolyser_kw"]),
        least_lcoh_per_kg=figures["lcoh_per_kg"] if is_best else float(best["lcoh_per_kg"]),
        cases=appraisal.cases(settings, plant, size_kw, dict(settings.vary)),
        years=appraisal.by_year(settings, power, gas),
        costs=appraisal.by_item(settings.discount_rate, power, gas),
        sizes=appraisal.by_size(settings, plant, np.linspace(0, max(plant.full_kw, size_kw), _SIZES_SHOWN + 1)),
        speeds=appraisal.by_speed(plant),
        months=_months(plant),
        _settings=settings,
        _plant=plant,
    )


def _months(plant: Plant) -> pd.DataFrame | None:
    if not isinstance(climate := plant.climate, SeriesWind):
        return None
    return by_month(
        climate.measured, climate.speeds_m_per_s, plant.curve.at(climate.speeds_m_per_s) / plant.curve.rated_kw
    )
