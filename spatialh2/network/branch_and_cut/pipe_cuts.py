"""Cutting planes that make piped hydrogen pay for whole pipes, and for city networks at the size it really has.

They are the dicut inequalities of fixed-charge network flow (Ortega and Wolsey 2003, "A branch-and-cut algorithm for
the single-commodity, uncapacitated, fixed-charge network flow problem", Networks 41), written for a capped flow in
place of a fixed demand. The most violated one is found as a minimum cut, by `min_cut`.

The *nodes* are the sites and then the centres, each with its curve of the piped mode. A cut looks *downstream* from a
site or *upstream* from a centre. The nodes of the other kind, where the flow ends or begins, are the *far* nodes.
`PipeCuts._cut` has the inequality and its proof.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from spatialh2.network.branch_and_cut.breakpoints import CappedFlow
from spatialh2.network.branch_and_cut.cut_pool import Cut
from spatialh2.network.branch_and_cut.lp import ZERO_TOLERANCE
from spatialh2.network.branch_and_cut.lp_solution import LpSolution
from spatialh2.network.branch_and_cut.min_cut import SINK, ResidualGraph, source_side_of_cut
from spatialh2.network.branch_and_cut.relaxation import Relaxation

# By node: the pipes that lead on from it, each with the node at its other end.
_Adjacency = dict[int, list[tuple[int, int]]]


class _Network(NamedTuple):
    """Some pipes, listed for a walk in either direction."""

    downstream: _Adjacency
    upstream: _Adjacency


class _Support(NamedTuple):
    """The pipes that a solution builds to any extent."""

    network: _Network
    built: dict[int, float]  # by pipe
    flow: dict[int, float]  # by pipe, in the LP's units


class _CutTerms(NamedTuple):
    """How the parts of the network count in the cuts for one node and size."""

    own: CappedFlow  # the lesser side
    far_nodes: dict[int, CappedFlow]  # by far node
    load_coefficients: dict[int, float]  # by pipe, for those that count by their flow and not as built


class PipeCuts:
    """Finds the pipe cuts of a relaxation that has pipelines."""

    def __init__(self, relaxation: Relaxation) -> None:
        arrays = relaxation.arrays
        assert arrays.pipe_mode is not None
        self._breakpoints = relaxation.breakpoints
        self._n_sites = arrays.n_sites
        self._delivered = float(arrays.delivered[arrays.pipe_mode])
        # Lists, since the loops below read single items, at which arrays are slow.
        self._node_curves = [
            *arrays.terminal_curves[arrays.pipe_mode].tolist(),
            *arrays.local_curves[arrays.pipe_mode].tolist(),
        ]
        self._tails = arrays.pipe_tail.tolist()
        self._heads = arrays.pipe_head_node.tolist()
        self._load_columns = relaxation.pipe_load.tolist()
        self._spare_columns = relaxation.pipe_spare.tolist()
        self._pipe_max = relaxation.pipe_max.tolist()
        self._all_pipes = self._network_of(range(len(self._tails)))

    def initial_cuts(self) -> Iterator[Cut]:
        """Each terminal needs a pipe out, and each centre a pipe in: the cuts around one node, at its least size."""
        for node, curve in enumerate(self._node_curves):
            flows = self._breakpoints.flows_of[curve]
            if len(flows) > 1:
                own = CappedFlow(curve, flows[1], 1 / flows[1])
                yield self._cut(node, {node}, _CutTerms(own, far_nodes={}, load_coefficients={}))

    def violated_cuts(self, solution: LpSolution, least_violation: float) -> Iterator[Cut]:
        """For each node and each size that it uses, the most violated cut, if that is by over `least_violation`."""
        support = self._support_of(solution)
        for node, curve in enumerate(self._node_curves):
            for size, weight in solution.combinations.get(curve, ()):
                if weight > least_violation and size > ZERO_TOLERANCE:
                    graph, terms = self._separation_graph(solution, support, node, size)
                    required_flow = solution.capped_value(terms.own) - least_violation
                    if near_nodes := source_side_of_cut(graph, node, required_flow):
                        yield self._cut(node, near_nodes, terms)

    def _network_of(self, pipes: Iterable[int]) -> _Network:
        network = _Network(downstream={}, upstream={})
        for pipe in pipes:
            tail = self._tails[pipe]
            head = self._heads[pipe]
            network.downstream.setdefault(tail, []).append((pipe, head))
            network.upstream.setdefault(head, []).append((pipe, tail))
        return network

    def _support_of(self, solution: LpSolution) -> _Support:
        used = np.flatnonzero(solution.pipe_built > ZERO_TOLERANCE)
        pipes = used.tolist()
        flows = solution.pipe_load[used] * solution.relaxation.pipe_max[used]
        return _Support(
            network=self._network_of(pipes),
            built=dict(zip(pipes, solution.pipe_built[used].tolist(), strict=True)),
            flow=dict(zip(pipes, flows.tolist(), strict=True)),
        )

    def _separation_graph(
        self, solution: LpSolution, support: _Support, start: int, size: float
    ) -> tuple[ResidualGraph, _CutTerms]:
        """The graph in which the capacity of a cut around `start` is the greater side of that cut's inequality.

        A pipe's capacity is the lower of the two ways in which it may count. Each far node has an edge to the sink.
        """
        # A terminal's flow is counted before losses, a pipe's and a centre's after.
        starts_at_site = start < self._n_sites
        if starts_at_site:
            onward = support.network.downstream
            size_in_pipes = size * self._delivered
            size_at_far_nodes = size_in_pipes
        else:
            onward = support.network.upstream
            size_in_pipes = size
            size_at_far_nodes = size / self._delivered

        far_nodes: dict[int, CappedFlow] = {}
        load_coefficients: dict[int, float] = {}
        graph: ResidualGraph = {start: {}, SINK: {}}
        queue = [start]
        for node in queue:  # the queue grows as it is read
            is_site = node < self._n_sites
            if is_site != starts_at_site:
                far_nodes[node] = self._breakpoints.saturation(self._node_curves[node], size_at_far_nodes)
                capacity = solution.capped_value(far_nodes[node])
                if capacity > ZERO_TOLERANCE:
                    graph[node][SINK] = capacity
                    graph[SINK][node] = 0.0
            for pipe, neighbour in onward.get(node, ()):
                capacity = support.built[pipe]
                capacity_by_flow = support.flow[pipe] / size_in_pipes
                if capacity_by_flow < capacity - ZERO_TOLERANCE:
                    capacity = capacity_by_flow
                    load_coefficients[pipe] = self._pipe_max[pipe] / size_in_pipes
                if neighbour not in graph:
                    graph[neighbour] = {}
                    queue.append(neighbour)
                graph[node][neighbour] = capacity
                graph[neighbour].setdefault(node, 0.0)
        own = CappedFlow(self._node_curves[start], size, 1 / size)
        return graph, _CutTerms(own, far_nodes, load_coefficients)

    def _cut(self, start: int, near_nodes: set[int], terms: _CutTerms) -> Cut:
        """Any t kg a day that a terminal sends, or a centre receives, must cross every cut of the pipe network.

        Let x be the flow at `start`, and N any set of nodes that holds `start`. With all flows and the size t counted
        after losses,

            min(x, t) / t  <=  sum over far nodes k in N of min(x_k, t) / t
                               + sum over pipes a that lead out of N of either built_a or flow_a / t

        Each pipe may count in either way. Looking upstream, "lead out of" means "lead into".

        Proof, looking downstream. Split the design's piped flow into paths, each from a site to the centre that buys
        it, and keep min(x, t) of those from `start`. Each kept path either ends at a centre in N or takes a pipe out
        of N. Those that end at centre k carry no more than it buys, x_k, and no more than t. Those on pipe a carry no
        more than flow_a. They also carry no more than t built_a, since a pipe in use has built_a >= 1. Add these up
        and divide by t. Looking upstream, keep paths that end at `start`, and follow them backwards.

        The far nodes are on the greater side, so their terms come from `Breakpoints.saturation`.
        """
        onward = self._all_pipes.downstream if start < self._n_sites else self._all_pipes.upstream
        columns = []
        coefficients = []
        capped_flows = [terms.own]
        for node in sorted(near_nodes):
            if node in terms.far_nodes:
                capped_flows.append(terms.far_nodes[node].times(-1))
            for pipe, neighbour in onward.get(node, ()):
                if neighbour in near_nodes:
                    continue
                if pipe in terms.load_coefficients:
                    columns.append(self._load_columns[pipe])
                    coefficients.append(-terms.load_coefficients[pipe])
                else:
                    columns.extend((self._load_columns[pipe], self._spare_columns[pipe]))
                    coefficients.extend((-1.0, -1.0))
        return Cut(columns, coefficients, capped_flows)
