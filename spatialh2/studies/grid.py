"""Scenario grids: every combination of some cases and settings, in one table."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
import pandas as pd

from spatialh2.api.loading import CaseLike, prepare
from spatialh2.assembly.case import Case, case_run_record
from spatialh2.common.errors import Faults, InputError
from spatialh2.config.overrides import Overrides
from spatialh2.config.run_record import run_record
from spatialh2.geography.demand import unique_names
from spatialh2.network.design import Design
from spatialh2.postprocess.explain import explain_design
from spatialh2.reports.page import Section
from spatialh2.reports.study import Study, records
from spatialh2.reports.text.wording import counted, per_kg
from spatialh2.result import Result, public_result
from spatialh2.studies.execution.runner import Failure, RunKeywords, RunOptions, running
from spatialh2.studies.provenance import about, all_inputs, case_file, certainty, failures
from spatialh2.studies.variants import Variants, row_of, solve_cases, table_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_CASES = 100_000


@dataclass(frozen=True, eq=False, repr=False)
class Grid(Study):
    """`table` has a row for each combination: its case and settings, then its figures."""

    table: pd.DataFrame
    at_entry: bool
    _labels: list[str]
    _solved: list[tuple[Case | Failure, Design | Failure]]
    _options: RunOptions

    _kind = "grid"
    _title = "Scenario comparison"

    def result(self, row: int) -> Result:
        """The whole result behind a row of the table."""
        case, design = self._solved[row]
        if isinstance(case, Failure) or isinstance(design, Failure):
            raise InputError(f"Row {row} has no result: {self.table['error'][row]}")
        run = case_run_record(case, "market_entry" if self.at_entry else "solve", self._options.recorded)
        return public_result(explain_design(case.at_price(design.problem.base_price_per_kg), design, run=run))

    def charts(self) -> dict[str, "Figure"]:
        from spatialh2.reports.charts.studies import stages_chart

        return {"costs": stages_chart(self.table, self._labels)}

    def _sentences(self) -> list[str]:
        built, at = self.table["cost_per_kg"].dropna(), "its entry price" if self.at_entry else "its own price"
        opening = f"{counted(len(self.table), 'case')} compared, each at {at}; {len(built)} of them build a network."
        if built.empty:
            return [opening, "There is no cost to compare.", certainty(self.table)]
        low, high = (f"{per_kg(built[row])} ({self._labels[row]})" for row in (built.idxmin(), built.idxmax()))
        return [opening, f"Delivered cost runs from {low} to {high}.", certainty(self.table)]

    def _summary(self) -> dict[str, Any]:
        return {"at_entry": self.at_entry, "cases": records(self.table)}

    def tables(self) -> dict[str, pd.DataFrame]:
        return {"grid": self.table, "assumptions": self.assumptions}

    def _sections(self, charts: dict[str, "Figure"]) -> list[Section]:
        columns = ["price_per_kg" if self.at_entry else "cost_per_kg", *["profit_per_year"] * (not self.at_entry)]
        columns += ["sites", "modes", "capacity_kg_per_day", "share_of_demand", "capital_per_vehicle", "g_co2e_per_kg"]
        shown = self.table[columns].assign(case=self._labels)[["case", *columns]]
        return [Section("Cost by stage", chart=charts["costs"]), Section("Cases", table=shown)]


def grid(
    cases: CaseLike | Sequence[CaseLike],
    overrides: Overrides | None = None,
    *,
    vary: Mapping[str, Sequence[Any] | Mapping[str, Any]] | None = None,
    at_entry: bool = False,
    **run: Unpack[RunKeywords],
) -> Grid:
    """Solve every combination of `cases` and of the values in `vary`, at the scenario's price or at market entry.

    Each key's values are a list, or a dict of labelled values.
    """
    options, axes = RunOptions.of(run), {key: _labelled(key, values) for key, values in (vary or {}).items()}
    listed = cases if isinstance(cases, Sequence) and not isinstance(cases, str) else [cases]
    if not 0 < len(listed) * np.prod([float(len(values)) for values in axes.values()]) <= _MOST_CASES:
        raise InputError(f"A grid must have from 1 to {_MOST_CASES:,} combinations. Change the cases or the values.")
    bases, faults = [], Faults()
    for case in listed:
        with faults.collect():
            bases.append(Variants(prepare(case, overrides)))
    faults.raise_any()
    names = unique_names([base.base.name for base in bases])
    settings, variants = [], []
    for (name, base), *picks in product(zip(names, bases, strict=True), *axes.values()):
        settings.append({"case": name} | {key: shown for key, (shown, _) in zip(axes, picks, strict=True)})
        variants.append(base.attempt({key: value for key, (_, value) in zip(axes, picks, strict=True)}))
    if all(isinstance(variant, Failure) for variant in variants):
        raise InputError(*dict.fromkeys(variant.error for variant in variants))
    with running(options, ["grid", [base.base.problem.to_dict() for base in bases], settings, at_entry]) as runner:
        solved = list(zip(variants, solve_cases(runner, variants, options, at_entry=at_entry), strict=True))
    keys = list(settings[0])
    table = table_of([row_of(*pair) | each for each, pair in zip(settings, solved, strict=True)], keys)
    labels = [_label(each, with_case=len(bases) > 1 or not axes) for each in settings]
    files = [case_file(base.base, number) for number, base in enumerate(bases)]
    varied = {key: _recorded(key, (vary or {})[key], pairs) for key, pairs in axes.items()}
    made = run_record("grid", files, {"vary": varied, "at_entry": at_entry, **options.recorded})
    common = about(bases[0].base, made, failures(table, labels))
    solvable = [variant for variant in variants if isinstance(variant, Case)]
    common["inputs"] = all_inputs([*(base.base for base in bases), *solvable])
    common["_other_tomls"] = tuple(base.scenario.to_toml() for base in bases[1:])
    if len(bases) > 1:
        note = f"The assumptions and notes shown are those of the first case, {names[0]}."
        common |= {"name": f"{len(bases)} scenarios compared", "notes": (note, *common["notes"])}
    return Grid(**common, table=table, at_entry=at_entry, _labels=labels, _solved=solved, _options=options)


def _labelled(key: str, values: Any) -> list[tuple[Any, Any]]:
    if isinstance(values, Mapping):
        return list(values.items())
    if isinstance(values, str) or not hasattr(values, "__iter__"):
        raise InputError(f"{key} needs a list of values to vary over, not {values!r}.")
    plain = [value.item() if isinstance(value, np.generic) else value for value in values]
    return [(value if isinstance(value, int | float | str) else str(value), value) for value in plain]


def _recorded(key: str, given: Any, pairs: list[tuple[Any, Any]]) -> Any:
    """A key's values in the form they were given, with files by absolute path."""
    values = [Path(value) if key.endswith(".file") and isinstance(value, str) else value for _, value in pairs]
    return dict(zip(given, values, strict=True)) if isinstance(given, Mapping) else values


def _label(settings: Mapping[str, Any], *, with_case: bool) -> str:
    parts = [f"{key.rpartition('.')[2].replace('_', ' ')} {value}" for key, value in settings.items() if key != "case"]
    return ", ".join([settings["case"]] * with_case + parts)
