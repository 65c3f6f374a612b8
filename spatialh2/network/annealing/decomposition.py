"""A design's flows as a list of deliveries, so that the walk can start from a design that it did not find.

What is piped is split into paths from a site to a buyer (flow decomposition: Ahuja, Magnanti and Orlin, 1993, *Network
Flows*). The list is only a start, and the walk mends it. So whatever does not fit is left out.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from spatialh2.network.annealing.draft import FIRST_PIPE, Deliveries
from spatialh2.network.annealing.move import CRUMB
from spatialh2.network.compiled.market import Arcs, Sites
from spatialh2.network.flows import Flows


class _Delivery(NamedTuple):
    site: int
    mode: int
    buyer: int
    pipes: list[int]  # from the buyer back to the site
    amount: float


def write_deliveries(flows: Flows, sites: Sites, arcs: Arcs, deliveries: Deliveries) -> None:
    """Fill an empty list with those deliveries of a design that this market allows."""
    room, row_length = deliveries.rows.shape
    allowed = [
        delivery
        for delivery in (*_trucked(flows), *_piped(flows))
        if sites.most[delivery.site] > 0 and arcs.most[delivery.pipes].all()
        if FIRST_PIPE + len(delivery.pipes) <= row_length
    ]
    kept = allowed[:room]
    for position, (site, mode, buyer, pipes, amount) in enumerate(kept):
        row = [site, mode, buyer, len(pipes), *pipes]
        deliveries.rows[position, : len(row)] = row
        deliveries.amount[position] = amount
    deliveries.counts[:] = len(kept)


def _trucked(flows: Flows) -> Iterator[_Delivery]:
    to_buyers = flows.trucked[:, :, flows.arrays.demand > 0]
    for mode, site, buyer in np.argwhere(to_buyers).tolist():
        yield _Delivery(site, mode, buyer, [], to_buyers[mode, site, buyer])


def _piped(flows: Flows) -> Iterator[_Delivery]:
    """Each buyer's hydrogen is traced back along the fullest pipes. An audited design has no loop."""
    arrays = flows.arrays
    if arrays.pipe_mode is None:
        return
    untraced = flows.piped.copy()
    for buyer, centre in enumerate(np.flatnonzero(arrays.demand > 0).tolist()):
        sold = flows.sold[arrays.pipe_mode, centre]
        left = sold
        while left > CRUMB * sold:
            node = arrays.n_sites + centre
            pipes = []
            while node >= arrays.n_sites:
                arriving = np.where(arrays.pipe_head_node == node, untraced, 0)
                if not arriving.any():  # all that is left is rounding
                    break
                pipes.append(int(arriving.argmax()))
                node = int(arrays.pipe_tail[pipes[-1]])
            if node >= arrays.n_sites:
                break
            amount = min(left, untraced[pipes].min())
            untraced[pipes] -= amount
            left -= amount
            yield _Delivery(node, arrays.pipe_mode, buyer, pipes, amount)
