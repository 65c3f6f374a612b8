"""Making the flows in a pipe network balance exactly.

Any flow is a sum of paths and cycles (flow decomposition: Ahuja, Magnanti and Orlin, 1993, *Network Flows*). The
cycles deliver nothing, so they are cancelled. What is left has a topological order, and one pass against that order
sets each pipe to just what is sold beyond it.
"""

from collections import defaultdict
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

import numpy as np

from spatialh2.common.array_types import Floats
from spatialh2.network.arrays import Arrays

# What is left of a subtraction of flows is zero if it is under this share of them. The share must exceed the rounding
# of a long sum, and stay far under any flow that a solver could mean.
ROUNDING_SHARE = 1e-12

# For each node, the pipes in use that reach it, by the node that they leave.
_PipesInto = dict[int, dict[int, int]]


def balanced_pipe_flows(arrays: Arrays, piped: Floats, sold: Floats) -> Floats:
    """Pipe flows free of loops, in which each centre that a site reaches keeps just `sold`.

    Parameters
    ----------
    piped
        The rough flow in each pipeline. It is overwritten.
    sold
        What each centre is to keep.
    """
    pipes_into: _PipesInto = defaultdict(dict)
    for pipe in np.flatnonzero(piped).tolist():
        head = int(arrays.pipe_head_node[pipe])
        tail = int(arrays.pipe_tail[pipe])
        pipes_into[head][tail] = pipe
    upstream_first = _cancel_loops(pipes_into, piped)
    _drop_unsupplied_pipes(pipes_into, upstream_first, arrays.n_sites)

    # From the far ends inwards, each node's need is shared among its pipes in proportion to their rough flows.
    balanced = np.zeros_like(piped)
    needed = np.append(np.zeros(arrays.n_sites), sold)
    for node in reversed(upstream_first):
        arrived = sum(piped[pipe] for pipe in pipes_into[node].values())
        for tail, pipe in pipes_into[node].items():
            balanced[pipe] = needed[node] * piped[pipe] / arrived
            needed[tail] += balanced[pipe]
    return balanced


def _cancel_loops(pipes_into: _PipesInto, piped: Floats) -> list[int]:
    """Take every loop out of both arguments, in place. Returns the nodes, each after all those that supply it."""
    while True:
        try:
            return list(TopologicalSorter(pipes_into).static_order())
        except CycleError as error:
            _, loop = error.args
            _cancel_loop(loop, pipes_into, piped)


def _cancel_loop(loop: list[int], pipes_into: _PipesInto, piped: Floats) -> None:
    """Take the least flow of a loop off all its pipes, which empties at least one. `loop` ends at its first node."""
    circulating = min(piped[pipes_into[head][tail]] for tail, head in pairwise(loop))
    for tail, head in pairwise(loop):
        pipe = pipes_into[head][tail]
        piped[pipe] -= circulating
        if piped[pipe] <= ROUNDING_SHARE * circulating:
            del pipes_into[head][tail]


def _drop_unsupplied_pipes(pipes_into: _PipesInto, upstream_first: list[int], n_sites: int) -> None:
    """Take out, in place, the pipes that no chain of pipes joins to a site."""
    supplied = set(range(n_sites))
    for node in upstream_first:
        pipes_into[node] = {tail: pipe for tail, pipe in pipes_into[node].items() if tail in supplied}
        if pipes_into[node]:
            supplied.add(node)
