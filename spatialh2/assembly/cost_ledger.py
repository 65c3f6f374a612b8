"""Every charge of a network, sorted by the flow that it is levied on.

The same charges are added up into the solver's curves, and later split a design's cost into its stages.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, Self

import numpy as np

from spatialh2.common.array_types import Floats
from spatialh2.common.constants import DAYS_PER_YEAR, PIPELINE
from spatialh2.economics.charges import FIXED, LINEAR, Charge, Factor, in_chain_order
from spatialh2.network.curves import Curve, CurveTable
from spatialh2.network.design import Design
from spatialh2.network.problem import Problem


class Account(NamedTuple):
    """One kind of flow, with a value at each of its places or links. Sites, centres and pipelines are the problem's.

    ========  =========================  ==================
    kind      flow                       runs over
    ========  =========================  ==================
    feed      tonnes a year bought       supply x sites
    plant     kg a day made              sites
    terminal  kg a day taken in          sites
    truck     kg a day delivered         sites x centres
    pipe      1 if it is built, else 0   pipelines
    piped     kg a day carried           pipelines
    local     kg a day sold              centres
    ========  =========================  ==================
    """

    kind: Literal["feed", "plant", "terminal", "truck", "pipe", "piped", "local"]
    mode: str = ""


FEED = Account("feed")
PLANTS = Account("plant")
PIPES = Account("pipe", PIPELINE)
PIPE_FLOWS = Account("piped", PIPELINE)


class Bill(NamedTuple):
    """One charge at a design's flows, by place or link."""

    account: Account
    stage: str
    annual_cost: Floats
    capital: Floats
    kg_co2e_per_year: dict[str, Floats]
    kg_co2_stored_per_year: Floats
    charge: Charge


@dataclass(frozen=True, eq=False)
class Ledger:
    """The charges of each account.

    Attributes
    ----------
    feed_row_count
        How many of the problem's supply rows the feed account covers. Any after them stand in for sources without feed.
    """

    charges: Mapping[Account, list[Charge]]
    feed_row_count: int
    discount_rate: float = 0.0

    @classmethod
    def of_problem(cls, problem: Problem) -> Self:
        """What a bare problem tells: yearly costs, but no capital and no emissions."""
        arrays = problem.arrays

        def charges_of_curves(stage: str, curves: CurveTable) -> list[Charge]:
            terms = zip(curves.exponents.T, curves.factors.T, strict=True)
            return [Charge(stage, exponent=exponent, operating_cost_per_year=factor) for exponent, factor in terms]

        charges = {
            FEED: [Charge("feedstock", operating_cost_per_year=problem.feed_cost_per_tonne)],
            PLANTS: charges_of_curves("conversion", arrays.curves[np.arange(arrays.n_sites)]),
            PIPES: [Charge("transport", exponent=FIXED, operating_cost_per_year=arrays.pipe_cost)],
        }
        if problem.pipelines:
            flow_curves = CurveTable.of([pipe.flow_cost for pipe in problem.pipelines])
            charges[PIPE_FLOWS] = charges_of_curves("transport", flow_curves)
        for number, mode in enumerate(problem.modes):
            charges[Account("terminal", mode)] = charges_of_curves(
                "terminal", arrays.curves[arrays.terminal_curves[number]]
            )
            charges[Account("local", mode)] = charges_of_curves(
                "local_delivery", arrays.curves[arrays.local_curves[number]]
            )
        for mode, cost_per_kg in problem.truck_cost_per_kg.items():
            charges[Account("truck", mode)] = [Charge("transport", operating_cost_per_year=cost_per_kg * DAYS_PER_YEAR)]
        return cls(charges, feed_row_count=len(problem.supply))

    def only(self, *, sunk: bool) -> Self:
        """The charges that are paid on what stands, used or not. Or else those that stop when the flow does."""
        kept = {}
        for account, charges in self.charges.items():
            kept[account] = [charge for charge in charges if charge.sunk == sunk]
        return replace(self, charges=kept)

    def linear_cost(self, account: Account) -> Floats:
        """The yearly cost of a unit of flow, where the problem takes only a cost that is proportional to it."""
        return self._sum_of_factors(account, LINEAR)

    def fixed_cost(self, account: Account) -> Floats:
        """The yearly cost of being used at all, where the problem takes only such a cost."""
        return self._sum_of_factors(account, FIXED)

    def _sum_of_factors(self, account: Account, exponent: float) -> Floats:
        charges = self.charges[account]
        for charge in charges:
            if np.any(np.not_equal(charge.exponent, exponent)):
                raise ValueError(
                    f"The {charge.stage} charge on {account.kind} flows has the exponent {charge.exponent}, but the "
                    f"problem can hold only {exponent:g} there. Levy it on an account that has curves."
                )
        return np.asarray(sum(charge.cost_per_year(self.discount_rate) for charge in charges))

    def curves(self, account: Account, place_count: int) -> list[Curve]:
        """The yearly cost at each place, with one term for each exponent whose factor is not zero there."""
        factors_by_exponent: dict[float, Factor] = {}
        for charge in self.charges[account]:
            exponent = float(charge.exponent)
            so_far = factors_by_exponent.get(exponent, np.zeros(place_count))
            factors_by_exponent[exponent] = so_far + charge.cost_per_year(self.discount_rate)

        exponents = list(factors_by_exponent)
        factors = np.array(list(factors_by_exponent.values())).reshape(len(exponents), place_count)
        curves = []
        for factors_at_place in factors.T.tolist():
            terms = zip(factors_at_place, exponents, strict=True)
            curves.append(tuple((factor, exponent) for factor, exponent in terms if factor != 0))
        return curves

    def feed_tonnes_per_year(self, design: Design) -> Floats:
        """Supply x sites: the design's flows in the feed account."""
        return design.feed_tonnes_per_year[: self.feed_row_count]

    def bills(self, design: Design) -> list[Bill]:
        """Every charge at the design's flows."""
        return self.bills_at(self.flows(design))

    def bills_at(self, flows: Mapping[Account, Floats]) -> list[Bill]:
        """The charges of these accounts, at these flows."""
        bills = []
        for account, charges in self.charges.items():
            if account in flows:
                bills += [self._bill(account, charge, flows[account]) for charge in charges]
        return bills

    def _bill(self, account: Account, charge: Charge, flow: Floats) -> Bill:
        scale = flow**charge.exponent

        def at_flow(factor: Factor) -> Floats:
            # Without flow there is no cost, even where the exponent is zero or the factor is NaN for want of a route.
            return np.where(flow > 0, factor * scale, 0)

        return Bill(
            account=account,
            stage=charge.stage,
            annual_cost=at_flow(charge.cost_per_year(self.discount_rate)),
            capital=at_flow(charge.capital),
            kg_co2e_per_year={source: at_flow(kg) for source, kg in charge.kg_co2e_per_year.items()},
            kg_co2_stored_per_year=at_flow(charge.kg_co2_stored_per_year),
            charge=charge,
        )

    def flows(self, design: Design) -> dict[Account, Floats]:
        """The design's flows in each account."""
        flows = design.flows
        by_account = {
            FEED: self.feed_tonnes_per_year(design),
            PLANTS: flows.made,
            PIPES: flows.pipes_built.astype(float),
            PIPE_FLOWS: flows.piped,
        }
        for number, mode in enumerate(design.problem.modes):
            by_account[Account("terminal", mode)] = flows.intake[number]
            by_account[Account("local", mode)] = flows.sold[number]
            by_account[Account("truck", mode)] = flows.trucked[number]
        return by_account


def annual_cost_by_stage(bills: Sequence[Bill]) -> dict[str, float]:
    """The yearly cost of each stage that has any."""
    return _totals_by_stage((bill.stage, bill.annual_cost) for bill in bills)


def capital_by_stage(bills: Sequence[Bill]) -> dict[str, float]:
    """The CAPEX of each stage that has any."""
    return _totals_by_stage((bill.stage, bill.capital) for bill in bills)


def _totals_by_stage(amounts: Iterable[tuple[str, Floats]]) -> dict[str, float]:
    totals: dict[str, float] = {}
    for stage, by_place in amounts:
        totals[stage] = totals.get(stage, 0.0) + float(by_place.sum())
    return {stage: totals[stage] for stage in in_chain_order(totals) if totals[stage] != 0}
