"""Cutting planes that tie the convex combination of a period's flow to those of the additions that carry it.

They are of the same kind as `branch_and_cut.site_cuts`, and `branch_and_cut.breakpoints` says what makes one valid.
Take one asset in one period, with flow x, load L, existing capacity E and standing additions a_v. Every schedule obeys

    L x <= E + sum a_v

which is a row of `relaxation`. The cuts say that it still holds when both sides are capped at a size, and when both
count only above a size. The first stops a fraction of a large addition from carrying a small flow. The second stops a
whole addition from carrying a fraction of a large flow, which would pay for a fraction of its pipes.
"""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import islice, product
from typing import NamedTuple

import numpy as np

from spatialh2.network.branch_and_cut.breakpoints import SAME_SIZE_TOLERANCE, CappedFlow
from spatialh2.network.branch_and_cut.cut_pool import Cut
from spatialh2.network.branch_and_cut.lp import ZERO_TOLERANCE
from spatialh2.network.branch_and_cut.lp_solution import LpSolution

# The most ways of picking a size for each addition that are tried. Their count grows as a power of the vintages.
# Assumed. More may find a more violated cut, and take longer in every round.
_MOST_SIZE_PICKS = 100


class AssetInPeriod(NamedTuple):
    """One asset in one period, by the numbers of its curves in the relaxation."""

    flow_curve: int
    load: float
    addition_curves: list[int]  # of the vintages that stand
    existing: float  # in the LP's units


def capacity_cuts(solution: LpSolution, asset: AssetInPeriod, least_violation: float) -> Iterator[Cut]:
    """The most violated cut of each family for an asset in use, if that is by more than `least_violation`."""
    for family in (_capped_capacity_cuts, _excess_capacity_cuts):
        worst_cut = None
        worst_violation = least_violation
        for cut in family(solution, asset):
            violation = _violation(solution, cut)
            if violation > worst_violation:
                worst_cut = cut
                worst_violation = violation
        if worst_cut is not None:
            yield worst_cut


def _violation(solution: LpSolution, cut: Cut) -> float:
    values = (solution.capped_value(term) + term.slope * solution.curve_flow[term.curve] for term in cut.capped_flows)
    return sum(values) - cut.limit


def _capped_capacity_cuts(solution: LpSolution, asset: AssetInPeriod) -> Iterator[Cut]:
    """A capped flow fits in what exists, plus the additions each capped at the rest. One cut for each size t in use.

    With R = L t - E > 0 for the capacity that a flow of t lacks,

        L min(x, t) <= E + sum min(a_v, R)

    Proof. If some a_v reaches R, the right side is at least E + R = L t. If none does, it is E + sum a_v >= L x.

    The row is divided by L t. The additions are on the greater side, so their terms come from `saturation`.
    """
    breakpoints = solution.relaxation.breakpoints
    for size, _ in solution.combinations[asset.flow_curve]:
        needed = size * asset.load
        if needed > max(asset.existing, ZERO_TOLERANCE):
            lacking = needed - asset.existing
            share_lacking = 1 - asset.existing / needed
            terms = [CappedFlow(asset.flow_curve, size, 1 / size)]
            terms += [breakpoints.saturation(curve, lacking).times(-share_lacking) for curve in asset.addition_curves]
            yield Cut.on_curves(terms, limit=1 - share_lacking)


def _excess_capacity_cuts(solution: LpSolution, asset: AssetInPeriod) -> Iterator[Cut]:
    """Flow above the sum of one size for each addition needs some addition above its own size.

    For any sizes t_v, and any t with L t >= E + sum t_v,

        max(x - t, 0) <= sum max(a_v - t_v, 0) / L

    Proof. If x <= t, the left side is zero. Otherwise L (x - t) <= (E + sum a_v) - (E + sum t_v) = sum (a_v - t_v),
    and no term of that sum is over its positive part.

    Each max(x - t, 0) is written as x - min(x, t). That puts the flow's cap on the greater side, so t is the first
    breakpoint that will do. Each t_v is zero or a size in use.
    """
    flows = solution.relaxation.breakpoints.flows_of[asset.flow_curve]
    sizes_by_addition = []
    for curve in asset.addition_curves:
        sizes_in_use = [size for size, _ in solution.combinations.get(curve, ())]
        sizes_by_addition.append([*reversed(sizes_in_use), 0.0])

    for sizes in islice(product(*sizes_by_addition), _MOST_SIZE_PICKS):
        flow_carried = (sum(sizes) + asset.existing) / asset.load
        position = bisect_left(flows, flow_carried * (1 - SAME_SIZE_TOLERANCE))
        if 0 < position < len(flows) - 1:
            cap = flows[position]
            # Violations are measured against the geometric mean of the cap and the greatest flow.
            scale = 1 / np.sqrt(cap * flows[-1])
            terms = [CappedFlow(asset.flow_curve, cap, scale=-scale, slope=scale)]
            for curve, size in zip(asset.addition_curves, sizes, strict=True):
                terms.append(CappedFlow(curve, size, scale=scale / asset.load, slope=-scale / asset.load))
            yield Cut.on_curves(terms)
