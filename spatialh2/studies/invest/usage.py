"""Whose hydrogen passes through each place and link, by which shared costs and sales are split among plants.

Hydrogen mixes where pipes meet: all that leaves a node, or is sold there, has the blend of what arrives. In the tracing
of power flows this is known as proportional sharing.
"""

from collections.abc import Sequence

import numpy as np

from spatialh2.assembly.cost_ledger import PIPE_FLOWS, PIPES, Account
from spatialh2.common.array_types import Floats, Ints
from spatialh2.common.constants import PIPELINE
from spatialh2.network.flows import Flows


def shared_usage(flows: Flows, modes: Sequence[str], sites: Ints) -> dict[Account, Floats]:
    """For each account that plants share, places x plants: the kg a day there that each of these sites has made."""
    usage = {}
    for number, mode in enumerate(modes):
        if mode == PIPELINE:
            blend = _blend_by_node(flows, sites)
            usage[Account("local", mode)] = flows.sold[number][:, None] * blend[flows.arrays.n_sites :]
            usage[PIPES] = flows.piped[:, None] * blend[flows.arrays.pipe_tail]
            usage[PIPE_FLOWS] = usage[PIPES]
        else:
            usage[Account("local", mode)] = flows.trucked[number][sites].T
    return usage


def _blend_by_node(flows: Flows, sites: Ints) -> Floats:
    """Nodes x plants: each plant's share of the piped hydrogen at each site, and then at each centre."""
    arrays = flows.arrays
    blend = np.zeros((arrays.n_sites + len(arrays.demand), len(sites)))
    blend[sites, np.arange(len(sites))] = 1
    used = np.flatnonzero(flows.piped)
    tails = arrays.pipe_tail[used]
    heads = arrays.pipe_head_node[used]
    arrived = np.bincount(heads, weights=flows.piped[used], minlength=len(blend))
    share_of_arrivals = flows.piped[used] / arrived[heads]

    # Each pass carries the blend one pipe farther. A design has no loops, so no path is longer than all its pipes.
    for _ in used:
        carried = np.zeros_like(blend)
        carried[: arrays.n_sites] = blend[: arrays.n_sites]
        np.add.at(carried, heads, share_of_arrivals[:, None] * blend[tails])
        if np.array_equal(carried, blend):
            break
        blend = carried
    return blend
