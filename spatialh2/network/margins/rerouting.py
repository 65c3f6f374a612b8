"""Straightening the pipelines that a change leaves behind.

A trunk may have gone out of its way to meet a branch. Once the branch is gone, each run of pipelines with no sale or
fork along it is swapped for the cheapest path between its ends (key-path exchange, as for Steiner trees).
"""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from spatialh2.common.array_types import Floats
from spatialh2.network.flows import TOLERANCE
from spatialh2.network.margins.changes import Network, sparse_of
from spatialh2.network.margins.routes import pipe_graph


def rerouting(network: Network, piped: Floats) -> sparse.csr_array:
    """What to add to a change that leaves these flows in the pipelines."""
    arrays = network.arrays
    curves = network.curves[network.pipe_totals]
    rerouted = np.where(piped > network.rounding_kg_per_day, piped, 0)
    for run in _runs(network, rerouted):
        kg_per_day = rerouted[run].min()
        rerouted[run] -= kg_per_day
        rerouted[rerouted < network.rounding_kg_per_day] = 0
        lengths = curves.cost(rerouted + kg_per_day) - curves.cost(rerouted)
        fits = rerouted + kg_per_day <= arrays.pipe_limit
        fits[run] = True
        pipes = np.flatnonzero(fits)
        start = arrays.pipe_tail[run[0]]
        _, previous_node = dijkstra(pipe_graph(arrays, pipes, lengths[pipes]), indices=start, return_predecessors=True)
        node = arrays.pipe_head_node[run[-1]]
        while node != start:
            rerouted[(arrays.pipe_head_node == node) & (arrays.pipe_tail == previous_node[node])] += kg_per_day
            node = previous_node[node]
    added = np.where(np.abs(rerouted - piped) > network.rounding_kg_per_day, rerouted - piped, 0)
    return sparse_of([(0, network.pipe_links, added)], shape=(1, len(network.link_flows)))


def _runs(network: Network, piped: Floats) -> list[list[int]]:
    """The runs of two or more pipelines, each of which passes all its flow to the next."""
    arrays = network.arrays
    used = np.flatnonzero(piped)
    follows = arrays.pipe_head_node[used, None] == arrays.pipe_tail[used]
    follows &= (follows.sum(axis=1, keepdims=True) == 1) & (follows.sum(axis=0) == 1)
    follows &= np.isclose(piped[used, None], piped[used], rtol=TOLERANCE, atol=0)
    next_pipe = {int(used[pipe]): int(used[following]) for pipe, following in np.argwhere(follows)}
    runs = [[pipe] for pipe in next_pipe if pipe not in next_pipe.values()]
    for run in runs:
        while run[-1] in next_pipe:
            run.append(next_pipe[run[-1]])
    return runs
