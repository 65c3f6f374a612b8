"""The national plan: the public function and what it returns."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from spatialh2.common.errors import InputError, suggestion
from spatialh2.companions.plan.case import PlanCase
from spatialh2.companions.plan.inputs.screening import warnings
from spatialh2.companions.plan.model.solving import DEFAULT_SECONDS, Effort, Solution, solve
from spatialh2.companions.plan.model.variants import Variants, scenario_table, sensitive_inputs
from spatialh2.companions.plan.report import wording as report
from spatialh2.companions.plan.report.tables import FRAMES
from spatialh2.companions.shared.settings import about
from spatialh2.config.loading import Given, load
from spatialh2.config.overrides import Overrides
from spatialh2.config.validation import validated
from spatialh2.reports.page import Section
from spatialh2.reports.study import Study, records

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Plan(Study):
    """The best plan found. Money is in currency units. A ratio with nothing to divide by is None."""

    status: str  # "optimal" only if the gap asked for is proven
    npv: float
    npv_bound: float | None
    gap: float | None  # the bound less the NPV, as a share of the NPV's size
    gap_npv: float | None  # the same in money
    gap_share_of_profit: float | None  # as `gap`, but None unless the NPV is above zero
    ebi_percent: float | None
    esi_percent: float | None
    epi_percent: float | None
    epi_delivered_percent: float | None
    income_per_kg_demanded: float | None
    outlay_per_kg_demanded: float | None
    kg_co2_per_kg_demanded: float | None
    income_per_kg_delivered: float | None
    outlay_per_kg_delivered: float | None
    kg_co2_per_kg_delivered: float | None
    lcoh_per_kg: float | None
    demanded_kt: float
    delivered_kt: float
    domestic_kt: float
    facilities: pd.DataFrame
    feedstocks: pd.DataFrame
    flows: pd.DataFrame
    cash_flows: pd.DataFrame
    scenarios: pd.DataFrame | None
    sensitivity: pd.DataFrame | None
    _solution: Solution
    _by_scenario: dict[str, Solution]
    _effort: Effort

    _kind = "plan"
    _title = "National investment plan"

    @property
    def builds(self) -> pd.DataFrame:
        """The build schedule: the rows of `facilities` in which something is built."""
        return self.facilities[self.facilities["built"] > 0].reset_index(drop=True)

    def scenario(self, name: str) -> "Plan":
        """The whole plan of one demand scenario."""
        if name not in self._by_scenario:
            remedy = suggestion(name, self._by_scenario) if self.scenarios is not None else "Pass scenarios=True."
            raise InputError(f"There is no plan for a scenario {name!r}. {remedy}")
        solution = self._by_scenario[name]
        settings = solution.accounts.system.settings.model_copy(update={"name": f"{self.name}, scenario {name}"})
        common = about(settings, None, notes=warnings(solution.accounts.system), options=self._effort.model_dump())
        common["inputs"] = self.inputs
        return Plan(
            **common, **_fields(solution), scenarios=None, sensitivity=None, _by_scenario={}, _effort=self._effort
        )

    def charts(self) -> dict[str, "Figure"]:
        from spatialh2.companions.plan.report.charts import plan_charts

        shown = self._by_scenario or {"": self._solution}
        return plan_charts({name: solution.accounts for name, solution in shown.items()}, self.sensitivity)

    def _sentences(self) -> list[str]:
        return report.sentences(self._solution, self.scenarios, self.sensitivity)

    def _headline(self) -> list[tuple[str, str]]:
        return report.headline(self._solution.accounts)

    def _studies(self) -> dict[str, pd.DataFrame]:
        both = {"scenarios": self.scenarios, "sensitivity": self.sensitivity}
        return {name: table for name, table in both.items() if table is not None}

    def _summary(self) -> dict[str, Any]:
        return {
            **_figures(self._solution),
            "solve_seconds": self._solution.seconds,
            "builds": records(self.builds[["period", "stage", "size", "built"]]),
            **{name: records(table) for name, table in self._studies().items()},
        }

    def tables(self) -> dict[str, pd.DataFrame]:
        tables = {name: getattr(self, name) for name in ("builds", *FRAMES, "assumptions")} | self._studies()
        for name, frame in FRAMES.items() if self._by_scenario else ():
            each = {scenario: frame(solution.accounts) for scenario, solution in self._by_scenario.items()}
            tables[f"scenario_{name}"] = pd.concat(each, names=["scenario"]).reset_index("scenario")
        return tables

    def _sections(self, charts: dict[str, "Figure"]) -> list[Section]:
        return report.sections(self._solution.accounts, self.tables(), charts)


def _figures(solution: Solution) -> dict[str, Any]:
    proof: dict[str, Any] = {"status": solution.status, "npv": solution.accounts.npv, "npv_bound": solution.npv_bound}
    gaps = {
        "gap": solution.gap,
        "gap_npv": solution.gap_npv,
        "gap_share_of_profit": solution.gap if solution.accounts.npv > 0 else None,
    }
    return proof | gaps | solution.accounts.indices()


def _fields(solution: Solution) -> dict[str, Any]:
    frames = {name: frame(solution.accounts) for name, frame in FRAMES.items()}
    return {**_figures(solution), **frames, "_solution": solution}


def plan(
    case: Given | PlanCase,
    overrides: Overrides | None = None,
    *,
    gap: float = 0.0001,
    time_limit: float | None = None,
    scenarios: bool = False,
    sensitivity: bool = False,
) -> Plan:
    """Find what to build, grow and trade in each period, for the greatest net present value.

    Each solve stops once no plan can be better by `gap` times the NPV, or after `time_limit` seconds: 20 unless
    given, and `math.inf` for none. With both `scenarios` and `sensitivity`, inputs are moved in every scenario.
    """
    seconds = DEFAULT_SECONDS if time_limit is None else time_limit
    effort = validated(Effort, {"gap": gap, "time_limit": seconds}, "plan")
    settings = load(PlanCase, case, overrides)
    inputs = sensitive_inputs(settings)
    base = solve(settings, effort)
    variants = Variants(settings, base, effort)
    tried = variants.scenarios() if scenarios else {}
    solved = {name: solution for name, solution in tried.items() if solution}
    studies: dict[str, Any] = {
        "scenarios": scenario_table(settings, tried) if scenarios else None,
        "sensitivity": variants.sensitivity(inputs, solved or {"": base}) if sensitivity else None,
    }
    notes = [*warnings(base.accounts.system), *report.cut_short(studies)]
    options = effort.model_dump() | {"scenarios": scenarios, "sensitivity": sensitivity}
    common = about(settings, case, notes=notes, options=options)
    common["failed"] = tuple(variants.failed)
    return Plan(**common, **_fields(base), **studies, _by_scenario=solved, _effort=effort)
