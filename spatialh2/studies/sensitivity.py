"""One setting at a time, low and high, with the whole network optimised afresh."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
import pandas as pd

from spatialh2.api.loading import CaseLike, prepare
from spatialh2.assembly.case import case_run_record
from spatialh2.common.errors import Faults, InputError, SolveError
from spatialh2.config.overrides import Overrides
from spatialh2.reports.page import Section
from spatialh2.reports.study import Study, records
from spatialh2.reports.text.wording import counted, joined, money, per_kg, setting_name
from spatialh2.studies.execution.runner import RunKeywords, RunOptions, running
from spatialh2.studies.provenance import about, certainty, failures
from spatialh2.studies.setting_ranges import table_7, usual_range
from spatialh2.studies.variants import Variants, row_of, solve_cases, table_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Sensitivity(Study):
    """`table` has the base case and then a row for each run. `ranking` has a row for each key, widest swing first."""

    table: pd.DataFrame
    ranking: pd.DataFrame
    at_entry: bool

    _kind = "sensitivity"
    _title = "Sensitivity"

    def charts(self) -> dict[str, "Figure"]:
        from spatialh2.reports.charts.studies import tornado_chart

        return {"tornado": tornado_chart(self.table, list(self.ranking["key"]), _measure(self.at_entry))}

    def _sentences(self) -> list[str]:
        shown, what = (per_kg, "entry price") if self.at_entry else (money, "yearly profit")
        widest, runs = self.ranking.iloc[0], self.table.iloc[1:]
        ends = sorted([widest["at_low"], widest["at_high"]])
        opening = f"The {what} is {shown(self.table[_measure(self.at_entry)][0])} in the base case"
        if not np.isnan(ends).any():
            opening += f", and depends most on {setting_name(widest['key'])}: from {shown(ends[0])} to {shown(ends[1])}"
        changes = [
            f"the {part} changes with {joined([setting_name(key) for key in keys])}"
            if len(keys)
            else f"the {part} never changes"
            for part in ("site", "mode")
            for keys in [runs.loc[runs[f"{part}_changed"], "key"].unique()]
        ]
        return [f"{opening}.", f"Over {counted(len(runs), 'run')}, {changes[0]}; {changes[1]}.", certainty(self.table)]

    def _summary(self) -> dict[str, Any]:
        base, *runs = records(self.table)
        return {"at_entry": self.at_entry, "base": base, "ranking": records(self.ranking), "cases": runs}

    def tables(self) -> dict[str, pd.DataFrame]:
        return {"sensitivity": self.table, "ranking": self.ranking, "assumptions": self.assumptions}

    def _sections(self, charts: dict[str, "Figure"]) -> list[Section]:
        shown = self.table[["key", "level", "value", _measure(self.at_entry), "sites", "modes", "capacity_kg_per_day"]]
        return [
            Section(
                "What matters most",
                "Each bar is a network optimised afresh with one setting changed.",
                charts["tornado"],
            ),
            Section("Runs", table=shown.assign(key=shown["key"].map(setting_name))),
        ]


def _measure(at_entry: bool) -> str:
    return "price_per_kg" if at_entry else "profit_per_year"


def sensitivity(
    case: CaseLike,
    overrides: Overrides | None = None,
    *,
    vary: Mapping[str, Sequence[float] | None] | Sequence[str] | None = None,
    at_entry: bool = True,
    **run: Unpack[RunKeywords],
) -> Sensitivity:
    """How each setting moves the entry price, or with `at_entry=False` the profit at the scenario's price.

    `vary` maps keys to their low and high values, and is the paper's Table 7 by default. A key with no values gets
    its range in Table 7, or else 20% either way.
    """
    options, variants = RunOptions.of(run), Variants(prepare(case, overrides))
    ranges = _ranges(variants, vary) if vary else table_7(variants)
    runs = [{"key": "", "level": "base", "value": np.nan}]
    runs += [
        {"key": key, "level": level, "value": value}
        for key, ends in ranges.items()
        for level, value in zip(("low", "high"), ends, strict=True)
    ]
    cases = [variants.base, *(variants.attempt({key: value}) for key, ends in ranges.items() for value in ends)]
    with running(options, ["sensitivity", variants.base.problem.to_dict(), ranges, at_entry]) as runner:
        outcomes = solve_cases(runner, cases, options, at_entry=at_entry)
    table = table_of(
        [row_of(one, found) | each for each, one, found in zip(runs, cases, outcomes, strict=True)],
        ["key", "level", "value"],
    )
    if table["error"][0]:
        raise SolveError(f"The base case failed: {table['error'][0]}")
    for part in "site", "mode":
        table[f"{part}_changed"] = (table[f"{part}s"] != table[f"{part}s"][0]) & (table["error"] == "")
    failed = failures(table, [f"{each['key']} = {each['value']}" for each in runs])
    made = case_run_record(variants.base, "sensitivity", {"vary": ranges, "at_entry": at_entry, **options.recorded})
    ranking = _ranking(table, _measure(at_entry))
    return Sensitivity(**about(variants.base, made, failed), table=table, ranking=ranking, at_entry=at_entry)


def _ranges(
    variants: Variants, vary: Mapping[str, Sequence[float] | None] | Sequence[str]
) -> dict[str, tuple[float, float]]:
    ranges, faults = {}, Faults()
    for key, ends in (
        vary if isinstance(vary, Mapping) else dict.fromkeys([vary] if isinstance(vary, str) else vary)
    ).items():
        with faults.collect():
            values = usual_range(variants, key) if ends is None else np.atleast_1d(ends).tolist()
            if len(values) != 2 or not all(isinstance(value, int | float) for value in values):
                raise InputError(f"{key} needs two numbers, low and high, not {ends!r}. For other values use a grid.")
            for value in values:
                variants.scenario.replace({key: value})
            ranges[key] = min(values), max(values)
    faults.raise_any()
    return ranges


def _ranking(table: pd.DataFrame, measure: str) -> pd.DataFrame:
    low, high = (table[table["level"] == level].set_index("key") for level in ("low", "high"))
    spread = pd.concat([low[measure], high[measure]], axis=1).assign(base=table[measure][0])
    columns = {
        "low": low["value"],
        "high": high["value"],
        "at_low": low[measure],
        "at_high": high[measure],
        "swing": spread.max(axis=1) - spread.min(axis=1),
        **{flag: low[flag] | high[flag] for flag in ("site_changed", "mode_changed")},
    }
    return pd.DataFrame(columns).sort_values("swing", ascending=False, kind="stable").reset_index()
