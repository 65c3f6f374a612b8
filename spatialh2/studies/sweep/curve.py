"""From a case and a range of prices to the steps of its supply curve, its entry design and its proof."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
import pandas as pd
from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from spatialh2.assembly.case import Case, case_run_record
from spatialh2.common.errors import InputError, SolveError, listed
from spatialh2.config.settings import Settings
from spatialh2.config.types import Amount
from spatialh2.network.design import Design
from spatialh2.network.proof import Gap, Status
from spatialh2.postprocess import placing
from spatialh2.postprocess.explain import explain_design
from spatialh2.postprocess.result_data import ResultData
from spatialh2.studies.case_features import require_servable
from spatialh2.studies.execution.jobs import Job
from spatialh2.studies.execution.options import RunOptions
from spatialh2.studies.execution.runner import Failure, Outcome, running
from spatialh2.studies.outcomes import outcome_row, outcome_table
from spatialh2.studies.sweep.envelope import Envelope, Step
from spatialh2.studies.sweep.pricing import Over, Pricing, pricing_of

_FIRST_COLUMN = {
    "price": "from_price_per_kg",
    "carbon": "from_carbon_price_per_tonne",
    "removal": "from_removal_price_per_tonne",
}


def _as_plain(given: Any) -> Any:
    """An array, a series or a range as a list."""
    return np.asarray(given, object).tolist()


def _rising(prices: list[float]) -> list[float]:
    return sorted(set(prices))


class SweptPrices(Settings):
    """The prices that a user asks for: both ends of a range, or else a sorted list."""

    start: Amount | None
    stop: Amount | None
    prices: Annotated[list[Amount], Field(min_length=1), BeforeValidator(_as_plain), AfterValidator(_rising)] | None
    over: Over

    @model_validator(mode="after")
    def _require_range_or_list(self) -> Self:
        is_range = self.start is not None and self.stop is not None and self.prices is None
        is_list = self.start is None and self.stop is None and self.prices is not None
        if not (is_range or is_list):
            raise ValueError("give either both ends of the range (--from and --to) or a list of prices.")
        if self.start is not None and self.stop is not None and self.start > self.stop:
            raise ValueError(f"the range runs backwards, from {self.start:g} to {self.stop:g}. Swap its ends.")
        return self

    @property
    def lowest(self) -> float:
        """The start of the range, or the first price listed."""
        if self.prices:
            return self.prices[0]
        return self.start or 0

    @property
    def highest(self) -> float:
        """The end of the range, or the last price listed."""
        if self.prices:
            return self.prices[-1]
        return self.stop or 0


class CurveProof(NamedTuple):
    """What is proven of a whole curve.

    The gap's money and its share of cost are each the widest anywhere. Its share of profit is that at the highest
    price, since the profit is zero at entry.
    """

    status: Status
    gap: Gap


@dataclass(frozen=True, eq=False)
class TracedCurve:
    """A solved supply curve, which can give its design at any price that it covers.

    Attributes
    ----------
    pricing
        Gives the case at a value of the swept price.
    steps
        One for each design of a range, or for each listed price.
    entry_search
        The outcome of the solve for the base case's entry price. A sweep of the removal price makes none.
    """

    base: Case
    swept: SweptPrices
    options: RunOptions
    pricing: Pricing
    envelope: Envelope
    steps: list[Step]
    entry_search: Outcome | None

    @property
    def covers_range(self) -> bool:
        """Whether the curve holds at every price between its ends, and not just at listed ones."""
        return self.swept.prices is None

    @property
    def recorded_options(self) -> dict[str, Any]:
        """Every option that bears on the curve."""
        return self.swept.model_dump() | self.options.for_record

    @cached_property
    def designs(self) -> list[Design]:
        """Each step's design, at the price where the step starts."""
        return [self.envelope.design(step.start, step.line) for step in self.steps]

    @cached_property
    def cases(self) -> list[Case]:
        """The case at the price where each step starts."""
        return [self.pricing.case_at(step.start) for step in self.steps]

    def table(self) -> pd.DataFrame:
        """A row for each step. The first column is the price where it starts."""
        price_column = _FIRST_COLUMN[self.swept.over]
        rows = []
        for step, case, design in zip(self.steps, self.cases, self.designs, strict=True):
            rows.append({price_column: step.start} | outcome_row(case, design))
        return outcome_table(rows, [price_column]).drop(columns="price_per_kg")

    def proof(self) -> CurveProof:
        """The widest gap at any listed price, or at any of the envelope's turning points."""
        designs = self.designs
        if self.covers_range:
            designs = [self.envelope.design(*point) for point in self.envelope.turning_points()]
        least_proven = max(designs, key=lambda design: design.gap)
        gap = Gap(
            money=max(design.proof.money for design in designs),
            share_of_cost=least_proven.gap,
            share_of_profit=designs[-1].proof.share_of_profit,
        )
        return CurveProof(least_proven.status, gap)

    def entry_data(self) -> ResultData | None:
        """The design that pays first as the selling price rises, at that price. None if it was not found."""
        entry = self._entry
        if not isinstance(entry, Design):
            return None
        case = self.base.at_price(entry.problem.base_price_per_kg)
        return explain_design(case, entry, run=case_run_record(self.base, "market_entry", self.options.for_record))

    def failures(self) -> list[str]:
        """A sentence for each solve that failed."""
        if isinstance(self._entry, Failure):
            return [f"The entry price was not found: {self._entry.error}", *self.envelope.failed]
        return list(self.envelope.failed)

    def data_at(self, price: float, *, estimates_margins: bool = True) -> ResultData:
        """The curve's design at a price, explained as if it had been solved there."""
        self._require_covered(price)
        starts = [step.start for step in self.steps]
        step = self.steps[int(np.searchsorted(starts, price, side="right")) - 1]
        case = self.pricing.case_at(price)
        run = case_run_record(case, "solve", self.options.for_record)
        design = self.envelope.design(price, step.line)
        return explain_design(case, design, run=run, estimates_margins=estimates_margins)

    def has_positions(self) -> bool:
        """Whether every place has a longitude and latitude, so that there can be a map."""
        return placing.has_positions(self.steps[0].line.design.problem)

    @property
    def _entry(self) -> Outcome | None:
        """Where the curve itself rises from nothing, that step is the entry, so that the two agree exactly."""
        rises_from_nothing = len(self.designs) > 1 and not self.designs[0].sold_kg_per_year
        if self.swept.over == "price" and self.covers_range and rises_from_nothing:
            return self.designs[1]
        return self.entry_search

    def _require_covered(self, price: float) -> None:
        if self.covers_range:
            is_covered = self.swept.lowest <= price <= self.swept.highest
            covered = f"{self.swept.lowest:g} to {self.swept.highest:g}"
        else:
            listed_prices = [step.start for step in self.steps]
            is_covered = price in listed_prices
            covered = listed(listed_prices)
        if not is_covered:
            raise InputError(f"The curve covers {covered}, not {price:g}. Sweep again, or solve at that price.")


def trace_curve(base: Case, swept: SweptPrices, options: RunOptions) -> TracedCurve:
    """Solve for the entry price, and then for the steps of the curve.

    Raises
    ------
    InputError
        If the sales that must be made cannot be.
    SolveError
        If no design is known at any price: every solve failed, and building nothing is not allowed.
    """
    pricing = pricing_of(base, swept.over)
    require_servable(base.problem)
    envelope = Envelope(pricing, swept.lowest, swept.highest, options.for_solver)

    with running(options, ["sweep", base.problem.to_dict(), swept.model_dump()]) as runner:
        entry = None
        if swept.over != "removal":
            [entry] = runner.run([Job(base.problem, options.for_solver, at_entry=True)], 1)
        if isinstance(entry, Design) and swept.over == "price":
            envelope.add(entry.problem.base_price_per_kg, entry)
        if swept.prices:
            envelope.solve_at(runner, swept.prices, keep_small_gains=True)
        else:
            envelope.trace(runner)

    steps = _one_for_each_design(envelope.steps())
    if not steps:
        raise SolveError(envelope.failed[0])
    if swept.prices:
        steps = [Step(price, envelope.best_line(price)) for price in swept.prices]
    return TracedCurve(
        base=base, swept=swept, options=options, pricing=pricing, envelope=envelope, steps=steps, entry_search=entry
    )


def _one_for_each_design(steps: list[Step]) -> list[Step]:
    """Without the steps at which only a buyer starts to pay, and the design stays."""
    changes = [after for before, after in pairwise(steps) if after.line.design is not before.line.design]
    return steps[:1] + changes
