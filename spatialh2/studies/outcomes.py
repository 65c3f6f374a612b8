"""Solving many cases, and their outcomes as a table with a row for each."""

import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import pandas as pd

from spatialh2.assembly.case import Case
from spatialh2.economics.charges import in_chain_order
from spatialh2.postprocess.kpis import key_figures
from spatialh2.reports.text.gap_wording import money_at_most, percent_at_most
from spatialh2.reports.text.wording import counted, joined, with_way_forward
from spatialh2.studies.case_features import has_capture, has_policy, has_tax_credits, has_technologies
from spatialh2.studies.execution.jobs import Job
from spatialh2.studies.execution.options import RunOptions
from spatialh2.studies.execution.runner import Failure, Outcome, Runner

Row = dict[str, Any]

_FIGURE_COLUMNS = (
    "status",
    "price_per_kg",
    "cost_per_kg",
    "profit_per_year",
    "sold_kg_per_day",
    "share_of_demand",
    "plants",
    "sites",
    "modes",
    "capacity_kg_per_day",
    "annual_cost",
    "capital",
    "capital_per_vehicle",
    "vehicles_served",
    "feed_cost_per_gj",
    "g_co2e_per_kg",
    "g_co2e_per_km",
    "gap",
    "gap_per_year",
    "gap_share_of_profit",
)
_NUMBER_COLUMNS = tuple(name for name in _FIGURE_COLUMNS if name not in ("status", "sites", "modes"))
_CAPTURE_COLUMNS = (
    "co2_stored_tonnes_per_year",
    "co2_removed_tonnes_per_year",
    "net_tonnes_co2e_per_year",
    "cost_per_tonne_removed",
    "net_cost_per_tonne_removed",
)
_FEATURE_TEXTS = ("technologies", "credits")
# A table has those of these that any of its cases calls for.
_FEATURE_COLUMNS = (*_FEATURE_TEXTS, *_CAPTURE_COLUMNS, "credits_per_year")
NAME_SEPARATOR = " + "
_SHORTFALL_BY_STATUS = {
    "failed": "failed",
    "time_limit": "met the time limit",
    "stalled": "stalled short of the gap",
    "solver_failed": "ended early when the solver failed",
}


def solve_cases(
    runner: Runner, cases: Sequence[Case | Failure], options: RunOptions, *, at_entry: bool
) -> list[Outcome]:
    """Solve each case at its own price, or at its entry price. One that could not be made keeps its Failure."""

    def job_for(case: Case | Failure) -> Job | Failure:
        if isinstance(case, Failure):
            return case
        return Job(case.problem, options.for_solver, at_entry=at_entry)

    return runner.run(map(job_for, cases), len(cases))


def outcome_row(case: Case | Failure, outcome: Outcome) -> Row:
    """The key figures of one solve, flattened for `outcome_table`. A failure has only its status and error."""
    if isinstance(outcome, Failure):
        return {"status": "failed", "error": outcome.error}
    assert isinstance(case, Case)
    figures = key_figures(case, outcome)
    plants = figures["plants"]
    modes_in_use = [mode for mode, kg_per_day in figures["sold_kg_per_day_by_mode"].items() if kg_per_day]
    row = figures | {
        "plants": len(plants),
        "plants_built": plants,
        "sites": NAME_SEPARATOR.join(plant["site"] for plant in plants),
        "technologies": NAME_SEPARATOR.join(plant["technology"] or "unstated" for plant in plants),
        "credits": NAME_SEPARATOR.join(plant["credit"] or "none" for plant in plants),
        "feature_columns": _feature_columns(case),
        "modes": NAME_SEPARATOR.join(modes_in_use),
        "capacity_kg_per_day": sum(plant["capacity_kg_per_day"] for plant in plants),
    }
    for source, kg_per_day in figures["sold_kg_per_day_by_source"].items():
        row[f"from_{source}_kg_per_day"] = kg_per_day
    for kind, kg_per_day in figures["sold_kg_per_day_by_buyer"].items():
        row[f"to_{kind}_kg_per_day"] = kg_per_day
    for stage, cost_per_kg in figures["cost_per_kg_by_stage"].items():
        row[f"{stage}_per_kg"] = cost_per_kg
    return row


def _feature_columns(case: Case) -> list[str]:
    is_wanted = dict.fromkeys(_CAPTURE_COLUMNS, has_capture(case)) | {
        "technologies": has_technologies(case.problem),
        "credits": has_tax_credits(case.problem),
        "credits_per_year": has_policy(case.scenario),
    }
    return [name for name in is_wanted if is_wanted[name]]


def outcome_table(rows: Sequence[Row], leading_columns: Sequence[str]) -> pd.DataFrame:
    """Put rows from `outcome_row` in a frame, after the study's own `leading_columns`.

    It has the same columns whatever failed: a failed case has its `error`, and no figures.
    """
    sales_columns = [*_sales_columns(rows, source_of), *_sales_columns(rows, buyer_of)]
    no_sales = dict.fromkeys(sales_columns, 0.0)
    filled_rows = [row if row["status"] == "failed" else no_sales | row for row in rows]

    # A leading column may be one of the figures too, as when a grid varies the price.
    first_columns = dict.fromkeys([*leading_columns, *_FIGURE_COLUMNS])
    wanted = {name for row in rows for name in row.get("feature_columns", ())}
    feature_columns = [name for name in _FEATURE_COLUMNS if name in wanted]
    stage_columns = [f"{stage}_per_kg" for stage in stages_paid_for(rows)]
    table = pd.DataFrame(
        filled_rows, columns=[*first_columns, *sales_columns, *feature_columns, *stage_columns, "error"]
    )
    table = table.astype(dict.fromkeys([*_NUMBER_COLUMNS, *wanted.difference(_FEATURE_TEXTS)], float))
    for name in ("sites", "modes", "error", *wanted.intersection(_FEATURE_TEXTS)):
        table[name] = [row.get(name, "") for row in rows]
    return table


def source_of(column: str) -> str | None:
    """The energy source whose sales a column holds, if it is such a column."""
    match = re.fullmatch("from_(.*)_kg_per_day", column, re.DOTALL)
    return match[1] if match else None


def buyer_of(column: str) -> str | None:
    """The kind of buyer whose purchases a column holds, if it is such a column."""
    match = re.fullmatch("to_(.*)_kg_per_day", column, re.DOTALL)
    return match[1] if match else None


def shown_features(table: pd.DataFrame) -> list[str]:
    """Those of an outcome table's columns on plants, CO2 and credits that a report has room for."""
    shown = (*_FEATURE_TEXTS, "co2_stored_tonnes_per_year", "cost_per_tonne_removed")
    return [name for name in shown if name in table]


def _sales_columns(rows: Sequence[Row], name_in: Callable[[str], str | None]) -> list[str]:
    """A column of sales for each energy source or kind of buyer. With only one, it would just repeat the total."""
    columns = []
    for row in rows:
        columns += [column for column in row if name_in(column)]
    distinct = list(dict.fromkeys(columns))
    return distinct if len(distinct) > 1 else []


def stages_paid_for(rows: Sequence[Row]) -> list[str]:
    """The stages that any row has a cost in, in the order of the chain."""
    stages: list[str] = []
    for row in rows:
        stages += row.get("cost_per_kg_by_stage", ())
    return in_chain_order(stages)


def failure_sentences(table: pd.DataFrame, labels: Iterable[str]) -> list[str]:
    """A sentence for each failed row of an outcome table. `labels` names every row."""
    return [f"{label} failed: {error}" for label, error in zip(labels, table["error"], strict=True) if error]


def proof_sentence(table: pd.DataFrame, currency: str) -> str:
    """What is proven of an outcome table: the widest of each kind of gap, and how many cases fell short."""
    count_by_status = table["status"].value_counts()
    if count_by_status.get("failed", 0) == len(table):
        return "Every case failed."

    shares = f"{percent_at_most(table['gap'].max())} of its annual cost"
    share_of_profit = table["gap_share_of_profit"].max()
    if share_of_profit > 1:  # as at an entry price, where the profit is all but zero
        shares += " (which can exceed a small profit)"
    elif not pd.isna(share_of_profit):
        shares += f" and {percent_at_most(share_of_profit)} of its profit, if it has one"
    widest = money_at_most(table["gap_per_year"].max(), currency)
    proof = f"Each design is proven within {widest} a year: at most {shares}"

    shortfalls = []
    for status, what_happened in _SHORTFALL_BY_STATUS.items():
        if status in count_by_status:
            shortfalls.append(f"{counted(int(count_by_status[status]), 'case')} {what_happened}")
    sentence = f"{proof}; {joined(shortfalls)}." if shortfalls else f"{proof}."
    return with_way_forward(sentence, has_stalled="stalled" in count_by_status)
