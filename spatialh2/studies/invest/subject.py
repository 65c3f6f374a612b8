"""The design to appraise, taken up from a result, a build-out or a saved folder without a new solve."""

import math
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

from spatialh2 import examples
from spatialh2.api.loading import load_result, prepare
from spatialh2.assembly.case import Case, with_inputs_first, workings_of
from spatialh2.assembly.cost_ledger import capital_by_stage
from spatialh2.common.errors import InputError, SolveError, listed
from spatialh2.config.overrides import Overrides, key_steps, overridden
from spatialh2.config.run_record import SCENARIO_FILE
from spatialh2.config.settings import Settings, as_data
from spatialh2.config.validation import validated
from spatialh2.inputs.record import Record
from spatialh2.network.design import Design
from spatialh2.network.proof import Status
from spatialh2.reports.storage.ownership import SUMMARY
from spatialh2.reports.storage.plain_files import UNREADABLE, read_json
from spatialh2.result import Result, data_of
from spatialh2.scenario import Finance, Scenario
from spatialh2.scenario.finance import RATE_ALTERNATIVES
from spatialh2.studies.buildout.schedule_file import SCHEDULE_FILE, schedule_from_dict, schedule_to_dict
from spatialh2.studies.buildout.study import Buildout, case_and_plan_of
from spatialh2.studies.buildout.tables import ScheduleTables
from spatialh2.studies.period_cases import periods_of

NO_CAPEX = (
    "A bare problem has only yearly costs, and no CAPEX or lives to make cash flows from. Give the scenario that it "
    "was made from."
)
_SOLVE_AGAIN = "Restore the inputs, or give the scenario to have it solved again."
# A figure that is worked out afresh agrees with the saved one if it is within this share of the design's cost. Less
# would refuse the rounding of another machine, and more would let a real change of the inputs pass.
_AGREEMENT = 1e-6


@dataclass(frozen=True, eq=False)
class Subject:
    """A design or a build-out's plan, with the case that prices it and what was said of it when it was solved."""

    case: Case
    design: Design | ScheduleTables
    summary: Mapping[str, Any]

    @classmethod
    def restored(cls, case: Case, flows: Mapping[str, Any], summary: Mapping[str, Any]) -> Self:
        """Put what `flows_as_dict` gave back on a case. An InputError says if its money is no longer the summary's."""
        try:
            if "periods" in flows:
                assert case.scenario
                timeline = periods_of(case)
                plan = ScheduleTables(timeline, schedule_from_dict(timeline, flows), case.scenario.start_year)
                subject = cls(case, plan, summary)
            else:
                design = Design.from_dict(case.problem, flows, summary["status"], summary["solve_seconds"])
                subject = cls(case, design, summary)
            change = subject._change_of_money()
        except (*UNREADABLE, SolveError):
            change = "The design no longer fits its inputs. They, or spatialh2, have changed since it was solved."
        if change:
            raise InputError(f"{change} {_SOLVE_AGAIN}")
        return subject

    @property
    def status(self) -> Status:
        """How its solve ended."""
        status: Status = self.summary["status"]
        return status

    @property
    def plan_years(self) -> int | None:
        """The length of a build-out, or None for one design."""
        return None if isinstance(self.design, Design) else int(self.design.timeline.years.sum())

    def flows_as_dict(self) -> dict[str, Any]:
        """The content of its design file or schedule file."""
        return self.design.to_dict() if isinstance(self.design, Design) else schedule_to_dict(self.design)

    def with_finance(self, overrides: Overrides) -> Self:
        """The same design on other terms. Any override outside `[finance]` is refused."""
        if others := [key for key in overrides if key_steps(key)[:1] != ["finance"]]:
            raise InputError(
                f"{listed(others)} cannot be set for a design that is already solved, which takes only finance.* keys "
                "and a price (--price). To change the design, give its scenario instead."
            )
        scenario = self.case.scenario
        assert scenario
        tables = overridden({"finance": as_data(scenario.finance)}, overrides, [RATE_ALTERNATIVES])
        finance = validated(_FinanceAlone, tables, "scenario").finance
        return replace(self, case=replace(self.case, scenario=scenario.model_copy(update={"finance": finance})))

    def _change_of_money(self) -> str | None:
        """A sentence on the first figure that is not what the summary says, if there is one."""
        if isinstance(self.design, Design):
            capital = sum(capital_by_stage(workings_of(self.case).ledger.bills(self.design)).values())
            cost = self.design.annual_cost
            figures = {"annual_cost": cost, "profit_per_year": self.design.profit_per_year, "capital": capital}
        else:
            cost = self.design.schedule.annual_cost
            figures = {"present_cost": cost, "npv": self.design.schedule.npv}
        for key, now in figures.items():
            then = self.summary[key]
            if not math.isclose(now, then, rel_tol=_AGREEMENT, abs_tol=_AGREEMENT * abs(cost)):
                return f"The design's {key} was {then:,.0f} when it was solved, but its inputs now give {now:,.0f}."
        return None


class _FinanceAlone(Settings):
    finance: Finance = Finance()


def is_result_folder(case: object) -> bool:
    """Whether this names a folder to open. An example's copy may have the example's name, and is no result."""
    if not isinstance(case, str | Path) or not Path(case).is_dir():
        return False
    return (Path(case) / SUMMARY).exists() or str(case) not in examples.list_examples()


def subject_of_plan(study: Buildout) -> Subject:
    """The best plan of a build-out."""
    return Subject(*case_and_plan_of(study), study.summary())


def subject_of_result(result: Result, folder: Path = Path()) -> Subject:
    """A result's design. If it does not hold its case, that is made again from its settings, which lie in `folder`."""
    data = data_of(result)
    if data.scenario_toml is None:
        raise InputError(NO_CAPEX)
    if data.case is not None:
        return Subject(data.case, data.design, result.summary())
    return Subject.restored(_case_again(data.scenario_toml, folder), data.design.to_dict(), result.summary())


def subject_of_folder(folder: Path) -> Subject:
    """The design or the plan that a command saved."""
    saved = load_result(folder)
    try:
        subject = (
            subject_of_result(saved, folder) if isinstance(saved, Result) else _saved_plan(folder, saved.summary())
        )
    except InputError as error:
        raise InputError(*(f"{folder}: {fault}" for fault in error.faults)) from None
    # As an input, the saved result is safe from being replaced by this study's own.
    record = Record("design", (folder / SUMMARY).resolve()).as_dict()
    return replace(subject, case=with_inputs_first(subject.case, (record,)))


def _saved_plan(folder: Path, summary: Mapping[str, Any]) -> Subject:
    try:
        flows = read_json(folder / SCHEDULE_FILE)
        settings = (folder / SCENARIO_FILE).read_text("utf-8")
    except UNREADABLE:
        raise InputError(
            f"It holds no design to appraise. Give a folder of `solve` or `entry`, one of `buildout` that has "
            f"{SCHEDULE_FILE}, or a scenario."
        ) from None
    return Subject.restored(_case_again(settings, folder), flows, summary)


def _case_again(scenario_toml: str, folder: Path) -> Case:
    """A result has its costs only as yearly totals, so the CAPEX and life of each item come from its inputs."""
    try:
        return prepare(Scenario.from_dict(tomllib.loads(scenario_toml), folder=folder, origin=SCENARIO_FILE))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{SCENARIO_FILE} is damaged ({error}). Solve again.") from None
    except InputError as error:
        raise InputError(f"The design's inputs cannot be read again. {_SOLVE_AGAIN}", *error.faults) from None
