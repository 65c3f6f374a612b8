"""Spatial branch and cut: split curves and pipelines until the best bound meets the best design.

Splitting the range of a concave cost, so that its chords fit ever better, is the branch and bound of Falk and Soland
(1969), "An algorithm for separable nonconvex programming problems", Management Science 15. Adding cuts at every node
makes it branch and cut (Padberg and Rinaldi 1991, "A branch-and-cut algorithm for the resolution of large-scale
symmetric traveling salesman problems", SIAM Review 33).

The root is solved and cut until its bound stalls. Then nodes are taken best bound first, with dives. Each is solved
by `relaxation`, cut by `site_cuts` and `pipe_cuts`, narrowed by `reduced_cost_fixing` and split by `branching`.

Why the bound holds
-------------------
Between nodes, every design lies in one of three kinds of region:

- An open node, which has its parent's bound.
- A pruned region, whose bound is at most the *cutoff* that it failed to beat. The cutoff lies above the incumbent's
  profit, so such a region may well hold a better design, and its bound must be remembered.
- A leaf whose solution leaves nothing unpaid and has no breach, which has its own bound.

The tracker is told the highest bound of all three kinds, and only between nodes. So a deadline, Ctrl-C or a failed LP
in the middle of a node leaves the last bound standing.
"""

import heapq
import itertools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from spatialh2.common.array_types import Floats, Ints
from spatialh2.network.branch_and_cut.branching import Branch, PseudoCostBrancher
from spatialh2.network.branch_and_cut.lp_solution import LpSolution
from spatialh2.network.branch_and_cut.pipe_cuts import PipeCuts
from spatialh2.network.branch_and_cut.reduced_cost_fixing import narrowed_limits
from spatialh2.network.branch_and_cut.relaxation import Relaxation
from spatialh2.network.branch_and_cut.site_cuts import site_cuts
from spatialh2.network.proof import gap_divisor
from spatialh2.network.tracker import Tracker

# The least violation for which a cut is added, as a share of its size. Assumed. Less gives tighter nodes and more rows.
_LEAST_VIOLATION = 0.02
# The solves running for which a cut may be idle before it is deleted. Assumed. Fewer keep the LP small, and have more
# cuts found twice.
_CUT_AGE_LIMIT_AT_ROOT = 8
_CUT_AGE_LIMIT = 20
# The root has stalled when so many rounds closed under this share of its distance to the cutoff. Assumed. More rounds
# or a smaller share give a tighter root, and start the branching later.
_ROOT_STALL_ROUNDS = 4
_ROOT_STALL_SHARE = 0.03
# That distance counts as this share of cost at most, unless the problem is plain. Assumed. Less cuts the root longer.
_MOST_ROOT_DISTANCE = 0.01
# The root's flows are tried as a design at least once in so many rounds. Assumed. Fewer cost more audits, and may
# find an incumbent sooner.
_ROOT_ROUNDS_PER_DESIGN = 4
# A node is cut for at most so many rounds, and only while each closes this share of its distance to the cutoff.
# Assumed. More rounds or a smaller share mean fewer nodes, each of them dearer.
_CUT_ROUNDS_PER_NODE = 4
_NODE_STALL_SHARE = 0.1
# Pricing at a node stops once the links left out could gain under this share of that distance. Assumed. Less gives
# tighter bounds for more solves.
_PRICING_STALL_SHARE = 0.03
# A solution is exact if no choice leaves this much unpaid, in the LP's money. Assumed, at HiGHS's dual tolerance.
# Less splits on noise, and more leaves a gap that no branching closes.
_NOTHING_UNPAID = 1e-8
# The cutoff lies this share of the gap above the incumbent. Assumed. More prunes sooner, and risks a restart.
_CUTOFF_SHARE_OF_GAP = 0.85
# A dive goes on while its bound is over this share of the way from a proven gap up to the best bound. Assumed. Less
# dives deeper, for more designs and warm starts, and more keeps to the nodes that move the bound.
_DIVE_SHARE = 0.8


@dataclass(frozen=True, slots=True)
class _Node:
    """The parent's region, with new limits on some choices. The root has limits on all."""

    parent: "_Node | None"
    choices: Ints
    lower: Floats
    upper: Floats
    bound: float
    branch: Branch | None = None  # the one that made this node, if any did

    def child(self, branch: Branch, bound: float) -> "_Node":
        return _Node(self, np.array([branch.choice]), np.array([branch.lower]), np.array([branch.upper]), bound, branch)

    def limits(self) -> tuple[Floats, Floats]:
        """The lower and upper limits of every choice."""
        descendants = []
        root = self
        while root.parent:
            descendants.append(root)
            root = root.parent
        lower = root.lower.copy()
        upper = root.upper.copy()
        for node in reversed(descendants):
            lower[node.choices] = node.lower
            upper[node.choices] = node.upper
        return lower, upper


class _OpenNode(NamedTuple):
    """An entry of the heap, which puts the highest bound first and the oldest of equals."""

    negated_bound: float
    serial: int
    node: _Node


class Tree:
    """A branch and cut that can be run a little at a time. It gives its designs and bounds to the tracker.

    Attributes
    ----------
    bound
        The lowest bound that it has proven by itself. The tracker may know a lower one from elsewhere.
    is_cutting_root
        Whether it has yet to branch.
    guide
        The latest solution of a region with the best bound, for a heuristic to follow.
    """

    def __init__(self, tracker: Tracker, relaxation: Relaxation | None = None) -> None:
        if relaxation is None:
            relaxation = Relaxation(tracker.arrays, tracker)
        self._tracker = tracker
        self._relaxation = relaxation
        self._brancher = PseudoCostBrancher(relaxation)
        self._pipe_cuts = PipeCuts(relaxation) if len(relaxation.pipe_cost) else None
        if self._pipe_cuts:
            relaxation.cuts.add(list(self._pipe_cuts.initial_cuts()))
        relaxation.set_limits(relaxation.root_lower, relaxation.root_upper)

        self.is_cutting_root = True
        self._root_profits: list[float] = []  # by round
        self._open: list[_OpenNode] = []
        self._dive: _Node | None = None  # an open node that goes before those on the heap
        self._serials = itertools.count()
        self._pruned_bound = -np.inf
        self._exact_leaf_bound = -np.inf
        self.bound = tracker.first_bound
        self.guide: LpSolution | None = None

    @property
    def work(self) -> float:
        """The effort spent so far."""
        return self._relaxation.lp.work

    @property
    def finished(self) -> bool:
        """Whether the gap is proven, or there is nothing left to search."""
        has_more_to_search = self.is_cutting_root or self._open or self._dive
        return self._tracker.proven or not has_more_to_search

    @property
    def has_reached_a_design(self) -> bool:
        """Whether some leaf's solution obeyed every rule, whatever the audit then made of it."""
        return self._exact_leaf_bound > -np.inf

    def grow(self, work: float = np.inf) -> None:
        """Search for so much more work, or until finished."""
        work_limit = self.work + work
        while self.work < work_limit and not self.finished:
            if self.is_cutting_root:
                self._cut_root_once()
            else:
                node = self._dive or heapq.heappop(self._open).node
                children = self._process(node)
                self._enqueue(children)

    @property
    def _cutoff(self) -> float:
        """Regions that cannot beat this profit are pruned.

        It stops short of the whole gap. The gap is a share of cost, so a better design with a smaller cost needs a
        lower bound than the incumbent does.
        """
        tracker = self._tracker
        if tracker.incumbent is None:
            return tracker.interest.lowest
        within_gap = tracker.profit + _CUTOFF_SHARE_OF_GAP * (tracker.bound_to_prove - tracker.profit)
        return max(within_gap, tracker.interest.lowest)

    def _cut_root_once(self) -> None:
        """One round of solving, pricing and cutting at the root. Starts the branching once they stop helping."""
        tracker = self._tracker
        self._relaxation.cuts.delete_idle(_CUT_AGE_LIMIT_AT_ROOT)
        solution = self._relaxation.solve()
        if solution is None:  # no design exists
            self.is_cutting_root = False
            if tracker.incumbent is None:
                self._tighten(-np.inf)
            return
        self.guide = solution
        if len(self._root_profits) % _ROOT_ROUNDS_PER_DESIGN == 0 or solution.exact_profit > tracker.profit:
            self._try_as_design(solution)
        self._tighten(solution.bound)
        self._root_profits.append(solution.profit)
        if tracker.proven:
            return
        if self._has_root_stalled(solution):
            self._start_branching()
            return
        has_new_cuts = self._add_cuts(solution)
        if solution.is_fully_priced and not has_new_cuts:
            self._start_branching()

    def _tighten(self, bound: float) -> None:
        self.bound = min(self.bound, bound)
        self._tracker.tighten(bound)

    def _try_as_design(self, solution: LpSolution) -> None:
        if not solution.breach.any():
            self._tracker.update_incumbent(solution.flows())

    def _has_root_stalled(self, solution: LpSolution) -> bool:
        profits = self._root_profits
        if len(profits) <= _ROOT_STALL_ROUNDS:
            return False
        progress = abs(profits[-1 - _ROOT_STALL_ROUNDS] - profits[-1])
        if self._relaxation.arrays.is_plain:
            distance = abs(profits[-1] - max(self._cutoff, 0))
        else:
            # The root's flows are seldom a good design here, so the incumbent says little of how far there is to go.
            distance = min(abs(profits[-1] - self._cutoff), _MOST_ROOT_DISTANCE * gap_divisor(solution.flows()))
        return progress <= _ROOT_STALL_SHARE * distance

    def _start_branching(self) -> None:
        """Make the whole problem the one open node. On a restart, the cuts, breakpoints and pseudo-costs stay."""
        lower = self._relaxation.root_lower
        upper = self._relaxation.root_upper
        self.is_cutting_root = False
        self._open = []
        self._pruned_bound = -np.inf
        self._dive = _Node(None, np.arange(len(lower)), lower, upper, self.bound)

    def _process(self, node: _Node) -> list[_Node]:
        """Solve a node and try its flows as a design. Returns its two children, or none if it is closed."""
        tracker = self._tracker
        cutoff = self._cutoff
        lower, upper = node.limits()
        self._relaxation.set_limits(lower, upper)
        solution = self._solve_node(cutoff) if node.bound > cutoff else None
        bound = min(node.bound, solution.bound if solution else cutoff)
        if node.branch:
            self._brancher.update_pseudo_costs(node.branch, fall=node.bound - bound)
        if solution is None:
            self._pruned_bound = max(self._pruned_bound, bound)
            return []

        if solution.exact_profit > tracker.profit:
            self._try_as_design(solution)
        if _is_exact(solution):
            self._exact_leaf_bound = max(self._exact_leaf_bound, bound)
            return []
        if node.bound >= self.bound:
            self.guide = solution

        new_lower, new_upper = narrowed_limits(solution, lower, upper, cutoff)
        narrowed = np.flatnonzero((new_lower != lower) | (new_upper != upper))
        if len(narrowed):
            self._pruned_bound = max(self._pruned_bound, cutoff)
            node = _Node(node, narrowed, new_lower[narrowed], new_upper[narrowed], node.bound)
        branches = self._brancher.split(solution, new_lower, new_upper, has_design=tracker.incumbent is not None)
        return [node.child(branch, bound) for branch in branches]

    def _solve_node(self, cutoff: float) -> LpSolution | None:
        """Solve within the limits in force, adding cuts and links while they still move the bound.

        Returns None if no design there beats the cutoff.
        """
        profits: list[float] = []
        while True:
            self._relaxation.cuts.delete_idle(_CUT_AGE_LIMIT)
            solution = self._relaxation.solve(cutoff)
            if solution is None:
                return None
            profits.append(solution.profit)
            distance = solution.profit - cutoff
            if distance > 0 and not _has_node_stalled(profits, distance):
                has_new_cuts = self._add_cuts(solution)
                if has_new_cuts:
                    continue
            if solution.is_fully_priced:
                return solution
            # An exact solution closes its node for good, so it must be priced to the end.
            is_priced_enough = solution.bound - solution.profit < _PRICING_STALL_SHARE * distance
            if is_priced_enough and not _is_exact(solution):
                return solution

    def _add_cuts(self, solution: LpSolution) -> bool:
        """Add the cuts that `solution` violates and the breakpoints that they need, and say if there were any."""
        has_new_breakpoints = self._relaxation.refine_pipes(solution)
        cuts = list(site_cuts(solution, _LEAST_VIOLATION))
        cuts.extend(self._relaxation.extra_cuts(solution, _LEAST_VIOLATION))
        if self._pipe_cuts:
            cuts.extend(self._pipe_cuts.violated_cuts(solution, _LEAST_VIOLATION))
        if cuts:
            self._relaxation.cuts.add(cuts)
        return bool(cuts) or has_new_breakpoints

    def _enqueue(self, children: list[_Node]) -> None:
        """Open the children of the node just processed, and tell the tracker the bound over all regions."""
        tracker = self._tracker
        heap_bound = -self._open[0].negated_bound if self._open else -np.inf
        open_bound = max([heap_bound, *(child.bound for child in children)])
        self._tighten(max(open_bound, self._pruned_bound, self._exact_leaf_bound))

        self._dive = None
        if children and self._is_worth_diving(children[-1], open_bound):
            self._dive = children.pop()
        for child in children:
            heapq.heappush(self._open, _OpenNode(-child.bound, next(self._serials), child))

        # If a cheaper incumbent has put an old cutoff outside the gap, what was pruned must be searched again.
        if open_bound <= tracker.bound_to_prove < self._pruned_bound:
            self._start_branching()

    def _is_worth_diving(self, child: _Node, open_bound: float) -> bool:
        """Diving keeps the basis warm and finds designs, but only nodes near the top move the bound."""
        if self._tracker.incumbent is None:
            return True
        bound_to_prove = self._tracker.bound_to_prove
        return child.bound > bound_to_prove + _DIVE_SHARE * max(open_bound - bound_to_prove, 0)


def _is_exact(solution: LpSolution) -> bool:
    """Whether the solution is a design that earns what the LP says."""
    return solution.unpaid_cost.max() < _NOTHING_UNPAID and not solution.breach.any()


def _has_node_stalled(profits: list[float], distance_to_cutoff: float) -> bool:
    if len(profits) > _CUT_ROUNDS_PER_NODE:
        return True
    return len(profits) > 1 and profits[-2] - profits[-1] < _NODE_STALL_SHARE * distance_to_cutoff
