"""Monte Carlo over uncertain settings: the spread of outcomes, and the regret of building the base design anyway."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, Unpack

import numpy as np
import pandas as pd
from pydantic import Field

from spatialh2.api.loading import CaseLike, prepare
from spatialh2.assembly.case import Case, case_run_record
from spatialh2.common.errors import Faults, InputError, SolveError
from spatialh2.config.overrides import Overrides
from spatialh2.config.settings import Settings
from spatialh2.config.types import Count
from spatialh2.config.validation import validated
from spatialh2.network.design import Design
from spatialh2.network.proof import ROUNDING, turnover
from spatialh2.postprocess.explain import explain_design
from spatialh2.reports.page import Section
from spatialh2.reports.study import Study, records
from spatialh2.reports.text.wording import counted, money, per_kg, percent, setting_name
from spatialh2.result import Result, public_result
from spatialh2.studies.execution.jobs import Job
from spatialh2.studies.execution.runner import Failure, RunKeywords, RunOptions, running
from spatialh2.studies.provenance import about, certainty, failures
from spatialh2.studies.setting_ranges import in_fixed_order, table_7
from spatialh2.studies.uncertainty.distributions import latin_hypercube
from spatialh2.studies.uncertainty.regret import locked_in
from spatialh2.studies.variants import Variants, row_of, solve_cases, table_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MEASURES = ["cost_per_kg", "profit_per_year", "kept_profit_per_year", "regret_per_year", "sold_kg_per_day"]


class _Sampling(Settings):
    draws: Annotated[Count, Field(le=100_000)]
    seed: Annotated[int, Field(ge=0)]


@dataclass(frozen=True, eq=False, repr=False)
class Uncertainty(Study):
    """`draws` has a row for each draw, `spread` one for each measure, and `choices` one for each site and mode."""

    base: Result
    draws: pd.DataFrame
    spread: pd.DataFrame
    choices: pd.DataFrame
    distributions: pd.DataFrame
    seed: int

    _kind = "uncertainty"
    _title = "Uncertainty"

    @property
    def share_built(self) -> float:
        """The share of solved draws in which something pays."""
        return float((self.draws["sold_kg_per_day"].dropna() > 0).mean())

    def charts(self) -> dict[str, "Figure"]:
        from spatialh2.reports.charts.studies import choices_chart, spread_chart

        return {"spread": spread_chart(self.draws), "choices": choices_chart(self.choices)}

    def _sentences(self) -> list[str]:
        cost, regret = (self.spread.set_index("measure").loc[name] for name in ("cost_per_kg", "regret_per_year"))
        opening = f"A network pays in {percent(self.share_built)} of {counted(int(self.draws['gap'].count()), 'draw')}"
        if self.share_built:
            opening += f"; nine in ten of those cost between {per_kg(cost['p5'])} and {per_kg(cost['p95'])}"
        keeping = (
            "Keeping the base design's plants and pipes"
            if self.base.sold_kg_per_day
            else "Building nothing, as in the base case,"
        )
        lost = (
            f"{keeping} gives up {money(regret['mean'])} a year on average, and {money(regret['p95'])} or more in "
            "one draw of twenty."
        )
        return [f"{opening}.", lost, certainty(self.draws)]

    def _headline(self) -> list[tuple[str, str]]:
        spread = self.spread.set_index("measure")
        cost = [("Median cost", per_kg(spread.loc["cost_per_kg", "p50"]))] if self.share_built else []
        means = [
            (name, money(spread.loc[f"{key}_per_year", "mean"]))
            for name, key in (("Mean profit a year", "profit"), ("Mean regret a year", "regret"))
        ]
        return [("Draws that pay", percent(self.share_built)), *cost, *means]

    def _summary(self) -> dict[str, Any]:
        return {
            "draws": len(self.draws),
            "seed": self.seed,
            "share_built": self.share_built,
            "distributions": dict(self.distributions.itertuples(index=False)),
            "spread": {row.pop("measure"): row for row in records(self.spread)},
            "choices": records(self.choices),
            "base": self.base.summary(),
        }

    def tables(self) -> dict[str, pd.DataFrame]:
        return {name: getattr(self, name) for name in ("draws", "spread", "choices", "distributions", "assumptions")}

    def _sections(self, charts: dict[str, "Figure"]) -> list[Section]:
        explained = (
            "Cost counts only the draws that build something. Regret is the best profit less that of keeping the "
            "base design's plants and pipes."
        )
        return [
            Section("The spread of outcomes", explained, charts["spread"]),
            Section("What gets chosen", chart=charts["choices"]),
            Section(
                "What was drawn",
                f"Independent Latin-hypercube draws, with seed {self.seed}.",
                table=self.distributions.assign(key=self.distributions["key"].map(setting_name)),
            ),
        ]


def uncertainty(
    case: CaseLike,
    overrides: Overrides | None = None,
    *,
    vary: Mapping[str, Any] | None = None,
    draws: int = 100,
    seed: int = 0,
    **run: Unpack[RunKeywords],
) -> Uncertainty:
    """Optimise the network for each of `draws` seeded Latin-hypercube draws.

    `vary` maps keys to distributions, as text like "uniform(0.05, 0.15)" or from scipy.stats. Without it the
    scenario's [uncertainty] table is used, and without that, triangular distributions over the paper's Table 7.
    """
    validated(_Sampling, {"draws": draws, "seed": seed}, "options")
    options, variants = RunOptions.of(run), Variants(prepare(case, overrides), hold_sites=True)
    given = vary or variants.scenario.uncertainty or _table_7_triangles(variants)
    samples = _samples(variants, given, draws, seed)
    with running(options, ["uncertainty", variants.base.problem.to_dict(), samples]) as runner:
        [base] = solve_cases(runner, [variants.base], options, at_entry=False)
        if isinstance(base, Failure):
            raise SolveError(f"The base case failed: {base.error}")
        cases: list[Case | Failure] = []
        sunk: list[float] = []

        def jobs() -> Iterator[Job | Failure]:
            for sample in samples:
                cases.append(drawn := variants.attempt(sample))
                best, kept, cost = _solves_of(drawn, sample, variants, base, options)
                sunk.append(cost)
                yield from (best, kept)

        outcomes = runner.run(jobs(), 2 * draws)
    rows = [_row(*parts) for parts in zip(cases, outcomes[::2], outcomes[1::2], sunk, strict=True)]
    numbered = [row | sample | {"draw": number} for number, (row, sample) in enumerate(zip(rows, samples, strict=True))]
    table = table_of(numbered, ["draw", *given, "kept_profit_per_year", "regret_per_year"])
    if (table["error"] != "").all():
        raise SolveError(f"Every draw failed. The first: {table['error'][0]}")
    described = {key: _described(each) for key, each in given.items()}
    made = case_run_record(
        variants.base,
        "uncertainty",
        {"vary": described, "draws": draws, "seed": seed, **options.recorded},
        by_command=all(isinstance(each, str) for each in given.values()),
    )
    return Uncertainty(
        **about(variants.base, made, failures(table, [f"Draw {number}" for number in range(draws)])),
        base=public_result(
            explain_design(variants.base, base, run=case_run_record(variants.base, "solve", options.recorded))
        ),
        draws=table,
        spread=_spread(table),
        choices=_choices([design for design, row in zip(outcomes[::2], rows, strict=True) if "error" not in row], base),
        distributions=pd.DataFrame({"key": list(given), "distribution": list(described.values())}),
        seed=seed,
    )


def _solves_of(
    drawn: Case | Failure, sample: Overrides, variants: Variants, base: Design, options: RunOptions
) -> tuple[Job | Failure, Job | Failure, float]:
    """A draw solved freely, the same with the base design kept, and the yearly cost of what is kept."""
    if isinstance(drawn, Failure):
        return drawn, drawn, 0.0
    at_base_sites: Case | Failure = drawn
    if "sites.count" in sample:
        at_base_sites = variants.attempt({key: value for key, value in sample.items() if key != "sites.count"})
    if isinstance(at_base_sites, Failure):
        return at_base_sites, at_base_sites, 0.0
    left, sunk = locked_in(at_base_sites, variants.base, base)
    return Job(drawn.problem, options.solving), Job(left, options.solving), sunk


def _table_7_triangles(variants: Variants) -> dict[str, str]:
    return {
        key: f"triangular({low:.10g}, {variants.number(key):.10g}, {high:.10g})"
        for key, (low, high) in table_7(variants).items()
    }


def _described(given: Any) -> str:
    if hasattr(given, "dist"):
        arguments = [*map(str, given.args), *(f"{name}={value}" for name, value in given.kwds.items())]
        # Named in full, since scipy's uniform(a, b) is not ours: its second number is the width.
        return f"scipy.stats.{given.dist.name}({', '.join(arguments)})"
    return given if isinstance(given, str) else type(given).__name__


def _samples(variants: Variants, given: Mapping[str, Any], draws: int, seed: int) -> list[dict[str, Any]]:
    # A key's draws depend on its column, so the columns must not depend on the order in which the keys were given.
    samples = latin_hypercube({key: given[key] for key in in_fixed_order(given)}, draws, seed)
    faults = Faults()
    for key in given:
        with faults.collect():
            if key.endswith(("supply_points", "count", "pipes_per_site")):
                samples[key] = samples[key].round().astype(int)
            try:
                variants.scenario.replace({key: samples[key].sort_values().tolist()[draws // 2]})
            except InputError as error:
                raise InputError(
                    *(f"A typical draw of {key} is not valid: {fault}" for fault in error.faults)
                ) from None
    faults.raise_any()
    return samples.to_dict("records")


def _row(case: Case | Failure, best: Design | Failure, kept: Design | Failure, sunk: float) -> dict[str, Any]:
    if isinstance(best, Failure) or isinstance(kept, Failure):
        return row_of(case, best if isinstance(best, Failure) else kept)
    kept_profit = kept.profit_per_year - sunk
    regret = best.profit_per_year - kept_profit
    # The kept design can lead by as much as the gap, which is no regret. It leads by more only where the draw would
    # no longer allow it, and then the regret is truly below zero.
    if kept_profit <= best.profit_bound_per_year + ROUNDING * turnover(best.flows):
        regret = max(regret, 0.0)
    return row_of(case, best) | {
        # The regret rests on both solves.
        "status": kept.status if best.status == "optimal" else best.status,
        "kept_profit_per_year": kept_profit,
        "regret_per_year": regret,
    }


def _spread(draws: pd.DataFrame) -> pd.DataFrame:
    spread = (
        draws[_MEASURES]
        .describe(percentiles=[0.05, 0.5, 0.95])
        .T.rename(columns={"5%": "p5", "50%": "p50", "95%": "p95"})
    )
    return spread.rename_axis("measure").reset_index()


def _chosen(design: Design) -> set[tuple[str, str]]:
    sites = {("site", design.problem.sites[site].id) for site in np.flatnonzero(design.flows.made)}
    return sites | {("mode", design.problem.modes[mode]) for mode in np.flatnonzero(design.flows.sold.sum(axis=1))}


def _choices(outcomes: list[Design | Failure], base: Design) -> pd.DataFrame:
    counts = Counter(choice for design in outcomes if isinstance(design, Design) for choice in _chosen(design))
    offered = [("site", site.id) for site in base.problem.sites] + [("mode", mode) for mode in base.problem.modes]
    rows = [
        (*choice, counts[choice] / len(outcomes), choice in _chosen(base))
        for choice in dict.fromkeys([*offered, *sorted(counts)])
    ]
    table = pd.DataFrame(rows, columns=["kind", "name", "share_of_draws", "in_base_design"])
    return table.sort_values(["kind", "share_of_draws"], ascending=False, kind="stable", ignore_index=True)
