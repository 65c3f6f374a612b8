"""Solving each draw twice, freely and with the base design kept, and the frames that sum the draws up."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from spatialh2.assembly.case import Case
from spatialh2.common.errors import SolveError
from spatialh2.config.overrides import Overrides
from spatialh2.network.design import Design
from spatialh2.network.problem import Problem
from spatialh2.network.shortfall import UndecidedError, least_shortfall
from spatialh2.network.solver import SolveOptions
from spatialh2.postprocess.row_order import by_name
from spatialh2.postprocess.site_names import site_names
from spatialh2.studies.case_features import has_sales_to_make, has_technologies
from spatialh2.studies.execution.jobs import Job
from spatialh2.studies.execution.options import RunOptions
from spatialh2.studies.execution.runner import Failure, Outcome, running
from spatialh2.studies.outcomes import Row, outcome_row, outcome_table, solve_cases
from spatialh2.studies.uncertainty.regret import recourse_of, regret_per_year
from spatialh2.studies.variants import Variants

_MEASURES = ["cost_per_kg", "profit_per_year", "kept_profit_per_year", "regret_per_year", "sold_kg_per_day"]
_MEASURES_OF_CAPTURE = ["co2_removed_tonnes_per_year", "cost_per_tonne_removed"]
SHORTFALL = "kept_shortfall_kg_per_day"
# A shortfall under this share of the sales that must be made is rounding, and the solver settles it.
_ROUNDING_SHARE = 1e-7
_CANNOT_SERVE = Failure("The kept design cannot make the sales that must be made.")
_PERCENTILES = [0.05, 0.5, 0.95]
_PERCENTILE_COLUMNS = {"5%": "p5", "50%": "p50", "95%": "p95"}  # by the names that pandas gives them


class _PlannedDraw(NamedTuple):
    """A draw's case and its two solves."""

    case: Case | Failure
    free_job: Job | Failure
    kept_job: Job | Failure
    sunk_cost_per_year: float = 0.0
    shortfall_kg_per_day: float = 0.0


class SolvedDraw(NamedTuple):
    """One draw, and how its two solves came out."""

    settings: Overrides
    case: Case | Failure
    best: Outcome  # with everything free to change
    kept: Outcome  # with the base design's plants and pipelines, before their sunk cost
    sunk_cost_per_year: float
    shortfall_kg_per_day: float  # of the sales that must be made. With any, the kept design has no profit to compare

    @property
    def is_solved(self) -> bool:
        """Whether no solve failed."""
        return isinstance(self.best, Design) and (isinstance(self.kept, Design) or self.shortfall_kg_per_day > 0)


class _Choice(NamedTuple):
    """Something that a design can use."""

    kind: str  # "site" or "mode"
    name: str


def simulate(variants: Variants, samples: Sequence[Overrides], options: RunOptions) -> tuple[Design, list[SolvedDraw]]:
    """Solve the base case, and then a draw for each set of overrides in `samples`."""
    with running(options, ["uncertainty", variants.base.problem.to_dict(), samples]) as runner:
        [base_design] = solve_cases(runner, [variants.base], options, at_entry=False)
        if isinstance(base_design, Failure):
            raise SolveError(f"The base case failed: {base_design.error}")
        plans: list[_PlannedDraw] = []

        def jobs() -> Iterator[Job | Failure]:
            """Make one draw's jobs at a time, so that workers can start on them while the next is made."""
            for sample in samples:
                plan = _plan_draw(variants, sample, base_design, options.for_solver)
                plans.append(plan)
                yield plan.free_job
                yield plan.kept_job

        outcomes = runner.run(jobs(), 2 * len(samples))

    draws = []
    for sample, plan, best, kept in zip(samples, plans, outcomes[::2], outcomes[1::2], strict=True):
        draws.append(SolvedDraw(sample, plan.case, best, kept, plan.sunk_cost_per_year, plan.shortfall_kg_per_day))
    return base_design, draws


def _plan_draw(variants: Variants, sample: Overrides, base_design: Design, options: SolveOptions) -> _PlannedDraw:
    drawn = variants.case_or_failure(sample)
    if isinstance(drawn, Failure):
        return _PlannedDraw(drawn, free_job=drawn, kept_job=drawn)

    # Another number of proposed sites would be other places, where the base design's plants do not stand.
    at_base_sites: Case | Failure = drawn
    if "sites.count" in sample:
        at_base_sites = variants.case_or_failure({key: sample[key] for key in sample if key != "sites.count"})
    if isinstance(at_base_sites, Failure):
        return _PlannedDraw(drawn, free_job=at_base_sites, kept_job=at_base_sites)

    recourse = recourse_of(at_base_sites, variants.base, base_design)
    shortfall_kg_per_day = _shortfall_kg_per_day(recourse.problem)
    return _PlannedDraw(
        drawn,
        free_job=Job(drawn.problem, options),
        kept_job=_CANNOT_SERVE if shortfall_kg_per_day else Job(recourse.problem, options),
        sunk_cost_per_year=recourse.sunk_cost_per_year,
        shortfall_kg_per_day=shortfall_kg_per_day,
    )


def _shortfall_kg_per_day(problem: Problem) -> float:
    """The least by which any design misses the sales that must be made."""
    if not has_sales_to_make(problem):
        return 0.0
    try:
        shortfall = least_shortfall(problem.arrays, deadline=math.inf)
    except UndecidedError:
        return 0.0  # the solve then says what is wrong
    kg_per_day = 0.0 if shortfall is None else shortfall.total
    return kg_per_day if kg_per_day > _ROUNDING_SHARE * problem.arrays.demand_min.sum() else 0.0


def draws_table(draws: Sequence[SolvedDraw], keys: Iterable[str]) -> pd.DataFrame:
    """A row for each draw: its values of `keys`, its regret and the figures of its best design.

    Raises
    ------
    SolveError
        If every draw failed.
    """
    rows = [{**_figures_of(draw), **draw.settings, "draw": number} for number, draw in enumerate(draws)]
    columns = ["draw", *keys, "kept_profit_per_year", "regret_per_year"]
    if any(row.get("must_serve_kg_per_day") for row in rows):
        columns.append(SHORTFALL)
    table = outcome_table(rows, columns)
    if (table["error"] != "").all():
        raise SolveError(f"Every draw failed. The first: {table['error'][0]}")
    return table


def _figures_of(draw: SolvedDraw) -> Row:
    """The regret rests on both solves, so the draw fails, or falls short of its gap, if either does."""
    if isinstance(draw.best, Failure):
        return outcome_row(draw.case, draw.best)
    if draw.shortfall_kg_per_day:
        return outcome_row(draw.case, draw.best) | {SHORTFALL: draw.shortfall_kg_per_day}
    if isinstance(draw.kept, Failure):
        return outcome_row(draw.case, draw.kept)
    kept_profit = draw.kept.profit_per_year - draw.sunk_cost_per_year
    return outcome_row(draw.case, draw.best) | {
        "status": draw.kept.status if draw.best.status == "optimal" else draw.best.status,
        "kept_profit_per_year": kept_profit,
        "regret_per_year": regret_per_year(draw.best, kept_profit),
        SHORTFALL: 0.0,
    }


def spread_table(table: pd.DataFrame) -> pd.DataFrame:
    """A row for each measure in the table of draws, with its mean, extremes and percentiles."""
    measures = [*_MEASURES, *(name for name in (SHORTFALL, *_MEASURES_OF_CAPTURE) if name in table)]
    statistics = table[measures].astype(float).describe(percentiles=_PERCENTILES)
    spread = statistics.T.rename(columns=_PERCENTILE_COLUMNS)
    return spread.rename_axis("measure").reset_index()


def choices_table(draws: Sequence[SolvedDraw], base: Case, base_design: Design) -> pd.DataFrame:
    """A row for each site, mode, technology and credit, with the share of solved draws whose best design uses it."""
    solved = [draw for draw in draws if draw.is_solved]
    use_counts: Counter[_Choice] = Counter()
    for draw in solved:
        assert isinstance(draw.case, Case)
        assert isinstance(draw.best, Design)
        use_counts.update(_choices_in(draw.case, draw.best))

    offered = _choices_at(base, range(len(base.problem.sites)))
    offered += [_Choice("mode", mode) for mode in base_design.problem.modes]
    offered_only_in_draws = sorted(use_counts.keys() - offered)
    in_base_design = _choices_in(base, base_design)
    rows = [
        {
            "kind": choice.kind,
            "name": choice.name,
            "share_of_draws": use_counts[choice] / len(solved),
            "in_base_design": choice in in_base_design,
        }
        for choice in offered + offered_only_in_draws
    ]
    table = by_name(pd.DataFrame(rows), "name")
    return table.sort_values(["kind", "share_of_draws"], ascending=False, kind="stable", ignore_index=True)


def _choices_in(case: Case, design: Design) -> set[_Choice]:
    """The plants with which a design makes hydrogen, and the modes that it sells by."""
    sold_by_mode = design.flows.sold.sum(axis=1)
    modes = {_Choice("mode", design.problem.modes[number]) for number in np.flatnonzero(sold_by_mode)}
    return modes.union(_choices_at(case, np.flatnonzero(design.flows.made)))


def _choices_at(case: Case, offer_numbers: Iterable[int]) -> list[_Choice]:
    """The places of these sites of the problem, their credits, and their technologies if the case has a choice."""
    names = site_names(case)
    shows_technology = has_technologies(case.problem)
    choices = []
    for number in offer_numbers:
        site = case.problem.sites[number]
        choices.append(_Choice("site", names[number]))
        if shows_technology and site.technology:
            choices.append(_Choice("technology", site.technology))
        if site.credit:
            choices.append(_Choice("credit", site.credit))
    return list(dict.fromkeys(choices))
