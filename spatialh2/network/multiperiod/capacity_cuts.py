"""Cuts that tie the mix of a period's flow to the mixes of the additions that carry it.

A flow within the capacity that stands is also within it when both are capped at any size, and when both count only
above any size. The first stops a fraction of a large addition from carrying a small flow. The second stops a whole
addition from carrying a fraction of a large flow, which would pay for a fraction of its pipes.
"""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import islice, product
from typing import NamedTuple

import numpy as np

from spatialh2.network.branch_and_cut.breakpoints import Capped
from spatialh2.network.branch_and_cut.lp_solution import ZERO, Cut, Point

_MOST_COMBINATIONS = 100


class Carrier(NamedTuple):
    """One asset in one period, by the numbers of its curves."""

    flow: int
    load: float
    additions: list[int]
    existing: float


def capacity_cuts(point: Point, carrier: Carrier, least: float) -> Iterator[Cut]:
    for candidates in _capped(point, carrier), _above(point, carrier):
        breach, cut = max(
            ((_breach(point, cut), cut) for cut in candidates), key=lambda each: each[0], default=(0, None)
        )
        if cut and breach > least:
            yield cut


def _breach(point: Point, cut: Cut) -> float:
    return sum(point.value(term) + term.slope * point.curve_flow[term.curve] for term in cut.capped) - cut.limit


def _capped(point: Point, carrier: Carrier) -> Iterator[Cut]:
    points = point.relaxation.breakpoints
    for size, _ in point.mixes[carrier.flow]:
        if (needed := size * carrier.load) > max(carrier.existing, ZERO):
            # What exists already carries the first part, so additions need only reach the rest.
            share_left = 1 - carrier.existing / needed
            terms = (points.at_least(each, needed - carrier.existing) for each in carrier.additions)
            carried = [term._replace(scale=-term.scale * share_left) for term in terms]
            yield Cut([], [], [Capped(carrier.flow, size, 1 / size), *carried], 1 - share_left)


def _above(point: Point, carrier: Carrier) -> Iterator[Cut]:
    """Flow above the sum of one size for each addition needs some addition above its own size."""
    flows = point.relaxation.breakpoints.flows_of[carrier.flow]
    choices = [[0.0, *(size for size, _ in point.mixes.get(each, ()))] for each in carrier.additions]
    for sizes in islice(product(*(each[::-1] for each in choices)), _MOST_COMBINATIONS):
        at = bisect_left(flows, (sum(sizes) + carrier.existing) / carrier.load * (1 - 1e-12))
        if 0 < at < len(flows) - 1:
            scale = 1 / np.sqrt(flows[at] * flows[-1])
            terms = [
                Capped(each, size, scale / carrier.load, -scale / carrier.load)
                for each, size in zip(carrier.additions, sizes, strict=True)
            ]
            yield Cut([], [], [Capped(carrier.flow, flows[at], -scale, scale), *terms])
