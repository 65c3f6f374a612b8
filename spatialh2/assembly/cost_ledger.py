"""Every charge of a network, sorted by the flow it is levied on."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from spatialh2.common.array_types import Floats, Ints
from spatialh2.common.constants import DAYS_PER_YEAR, PIPELINE
from spatialh2.economics.charges import STAGES, Charge, Factor
from spatialh2.network.curves import Curve
from spatialh2.network.design import Design
from spatialh2.network.problem import Problem

Account = tuple[str, str]  # feed, plant, terminal, truck, pipe or local; and the mode, or ""


class Bill(NamedTuple):
    """One charge at a design's flows, by place or link."""

    account: Account
    stage: str
    annual_cost: Floats
    capital: Floats
    kg_co2e_per_year: dict[str, Floats]


@dataclass(frozen=True, eq=False)
class Ledger:
    charges: Mapping[Account, list[Charge]]
    discount_rate: float = 0.0

    @classmethod
    def of_problem(cls, problem: Problem) -> Self:
        """What a bare problem tells: yearly costs, but no capital and no emissions."""
        arrays = problem.arrays

        def terms(stage: str, rows: Ints) -> list[Charge]:
            curves = arrays.curves[rows]
            return [Charge(stage, *term) for term in zip(curves.exponents.T, curves.factors.T, strict=True)]

        charges = {
            ("feed", ""): [Charge("feedstock", running_per_year=problem.feed_cost_per_tonne)],
            ("plant", ""): terms("conversion", np.arange(arrays.n_sites)),
            ("pipe", PIPELINE): [Charge("transport", 0, arrays.pipe_cost)],
        }
        for number, mode in enumerate(problem.modes):
            charges["terminal", mode] = terms("terminal", arrays.terminal_curves[number])
            charges["local", mode] = terms("local_delivery", arrays.local_curves[number])
        for mode, rates in problem.truck_cost_per_kg.items():
            charges["truck", mode] = [Charge("transport", running_per_year=rates * DAYS_PER_YEAR)]
        return cls(charges)

    def only(self, *, lasting: bool) -> Self:
        """The charges that are paid on what stands, used or not. Or else those that stop when the flow does."""
        accounts = self.charges.items()
        kept = {account: [each for each in charges if each.lasting == lasting] for account, charges in accounts}
        return replace(self, charges=kept)

    def rate(self, account: Account) -> Floats:
        """The yearly cost of one unit of flow, for an account whose charges share one exponent."""
        return np.asarray(sum(charge.cost_per_year(self.discount_rate) for charge in self.charges[account]))

    def curves(self, account: Account, count: int) -> list[Curve]:
        factors: dict[float, Factor] = {}
        for charge in self.charges[account]:
            exponent = float(charge.exponent)
            factors[exponent] = factors.get(exponent, np.zeros(count)) + charge.cost_per_year(self.discount_rate)
        by_place = np.array(list(factors.values())).reshape(len(factors), count).T.tolist()
        return [tuple((a, b) for a, b in zip(row, factors, strict=True) if a) for row in by_place]

    def bills(self, design: Design) -> Iterator[Bill]:
        flows = _flows(design)
        for account, charges in self.charges.items():
            flow = flows[account]
            for charge in charges:
                scale = flow**charge.exponent

                def at_flow(factor: Factor, flow: Floats = flow, scale: Floats = scale) -> Floats:
                    return np.where(flow > 0, factor * scale, 0)

                emitted = {source: at_flow(kg) for source, kg in charge.kg_co2e_per_year.items()}
                cost = at_flow(charge.cost_per_year(self.discount_rate))
                yield Bill(account, charge.stage, cost, at_flow(charge.capital), emitted)


def by_stage(bills: Sequence[Bill], figure: str) -> dict[str, float]:
    """The total `annual_cost` or `capital` of each stage that has any."""
    totals = {stage: sum(getattr(bill, figure).sum() for bill in bills if bill.stage == stage) for stage in STAGES}
    return {stage: float(total) for stage, total in totals.items() if total}


def _flows(design: Design) -> dict[Account, Floats]:
    flows = design.flows
    found = {
        ("feed", ""): design.feed_tonnes_per_year,
        ("plant", ""): flows.made,
        ("pipe", PIPELINE): flows.pipes_built.astype(float),
    }
    for number, mode in enumerate(design.problem.modes):
        found["terminal", mode], found["local", mode] = flows.intake[number], flows.sold[number]
        found["truck", mode] = flows.trucked[number]
    return found
