"""Branch and bound on the bound by prices.

The root's prices are sought in stages of falling steps. Then the node with the highest bound is split, and each half
goes on from its prices. No node is ever dropped: those that prove the gap just stay at the back of the heap. So the
highest bound on the heap covers every design, whatever becomes of the incumbent.

The work comes as *jobs*, which other threads may run side by side. Each has a `Pricer` to itself and touches nothing
else. Their results are taken in the order that they were handed out, so the threads' timing changes nothing.

Since the leaves cover every design, they also cover those of a narrower problem, such as one with a plant forced or a
pipe barred. Its tree can *inherit* them with their bounds and prices, and need only work on those that are too high.
That is reoptimisation (Gamrath, Hiller and Witzig 2015, "Reoptimization techniques for MIP solvers", SEA).
"""

import heapq
import itertools
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from spatialh2.common.array_types import Bools, Floats
from spatialh2.network.compiled.market import Arcs, Sites
from spatialh2.network.lagrangian.limits import FlowRange, Limit, districts_of
from spatialh2.network.lagrangian.price_branching import Split, SplitChooser, best_splits
from spatialh2.network.lagrangian.pricer import MeanPlans, Pricer, SavedPrices

# Steps and tolerances are shares of the money that a kg a day involves. The steps and rounds are tuned, and
# the rest assumed.
# The root: its first step, the rounds of a stage, and what each step is of the last. More rounds, or a slower fall,
# give a tighter bound later.
_FIRST_STEP = 0.01
_ROOT_ROUNDS = 120
_ROOT_STEP_RATIO = 0.65
# The step stays as it is while prices travel over this share of the farthest that a stage could take them.
_TRAVELLING_SHARE = 0.1
# The root is done once its step is under the first of these, and either a stage gains under this share of what is left
# to prove, or the step is under the second.
_FINE_STEP = 5e-4
_ROOT_STALL_SHARE = 0.015
_FINEST_STEP = 2e-5
# The most stages at the root. Only prices that rise without end, where there is no design, need more.
_MOST_ROOT_STAGES = 60
# Any other node: likewise, with a fixed number of stages.
_NODE_STEP = 0.0025
_NODE_ROUNDS = 40
_NODE_STEP_RATIO = 0.5
_NODE_STAGES = 4
# A node whose split gained under this share of its stake is taken to need better prices, and its own halves get twice
# the rounds, up to this multiple.
_POOR_FALL_SHARE = 0.02
_MOST_EFFORT = 16
# A site's bound may exceed its best plan by this much. Less takes longer searches.
_TOLERANCE = 2e-5
# Once the heap is this long, a new node keeps its parent's prices. Assumed. More takes more memory.
_MOST_NODES_WITH_PRICES = 2000
# A narrower problem inherits the tree as it was with so many leaves. Assumed. More spare it more branching, but its
# bound cannot fall until it has looked at every one.
_MOST_LEAVES_TO_PASS_ON = 32


@dataclass(frozen=True)
class _Node:
    bound: float
    limits: tuple[Limit, ...]
    prices: SavedPrices
    splits: list[Split]  # none if its prices are still to be sought
    effort: int = 1  # what multiplies the rounds of its halves
    is_inherited: bool = False  # its bound and prices are still those of a wider problem


class Frontier(NamedTuple):
    """Leaves that cover every design, and the prices of their root."""

    root_prices: SavedPrices
    leaves: tuple[_Node, ...]


@dataclass(frozen=True)
class Aim:
    """What the rest of the search tells the tree."""

    bound_to_prove: float
    money_per_kg: float  # the size of a design's costs, for each kg a day


Job = Callable[[], None]


class PriceTree:
    """Call `jobs`, run them all, and then call `collect`.

    Attributes
    ----------
    bound
        No design earns more.
    guide
        The plans of the root's latest stage, or None before the first.
    n_root_stages
        The stages run so far.
    """

    def __init__(self, sites: Sites, arcs: Arcs, distances: Floats, first_money_per_kg: float, stop: Bools) -> None:
        self._districts = districts_of(sites, distances)
        self._new_pricer = partial(Pricer, sites, arcs, self._districts, stop)
        self._pricers = [self._new_pricer()]
        self._amounts = np.append(sites.supply, sites.demand)
        self._stop = stop
        self._chooser = SplitChooser()
        self._root_step = _FIRST_STEP * first_money_per_kg
        self._root: _Node | None = None
        self._open: list[tuple[float, int, _Node]] = []
        self._serials = itertools.count()
        self._parent: _Node | None = None
        self._split: Split | None = None
        self._children: dict[int, _Node] = {}
        self._early_frontier: Frontier | None = None
        self.is_at_root = True
        self.n_root_stages = 0
        self.bound = np.inf
        self.guide: MeanPlans | None = None

    @property
    def work(self) -> float:
        """The effort spent so far."""
        return sum(pricer.work for pricer in self._pricers)

    @property
    def frontier(self) -> Frontier | None:
        """What a narrower problem can inherit, even if the search was cut short. None before the first stage."""
        if self._root is None or self._early_frontier:
            return self._early_frontier
        leaves = [node for _, _, node in sorted(self._open)]
        if self._parent:
            leaves.append(self._parent)
        return Frontier(self._root.prices, tuple(leaves or [self._root]))

    def inherit(self, frontier: Frontier, aim: Aim) -> None:
        """Go on from the tree of a wider problem with the same groups, buyers and arcs, in place of seeking a root.

        The root's prices are first adjusted to this problem. That caps every leaf's bound, and gives the guide.
        """
        pricer = self._pricers[0]
        pricer.start(frontier.root_prices, limits=())
        root_bound = self._bound_as_priced(pricer, aim)
        if root_bound > aim.bound_to_prove:
            root_bound = min(root_bound, self._run_node_stages(pricer, _NODE_ROUNDS, _NODE_STAGES, aim))
            self.guide = pricer.mean_plans()
        self.is_at_root = False
        for leaf in frontier.leaves:
            ranges = [limit for limit in leaf.limits if isinstance(limit, FlowRange)]
            is_possible = all(limit.least <= pricer.arcs.most[limit.arc] for limit in ranges)
            bound = min(leaf.bound, root_bound) if is_possible else -np.inf
            self._push(_Node(bound, leaf.limits, leaf.prices, splits=[], is_inherited=True))
        self.bound = self._open[0][-1].bound

    def jobs(self, aim: Aim, n_threads: int, work: float) -> list[Job]:
        """One job of about so much work or, for two threads, a job for each half of one split."""
        if n_threads == 1 or self.is_at_root or not self._open[0][-1].splits:
            return [partial(self._work_alone, aim, work)]
        if len(self._pricers) == 1:
            self._pricers.append(self._new_pricer())
        sides = self._take_best_node()
        return [partial(self._solve_child, self._pricers[side], side, aim) for side in sides]

    def _work_alone(self, aim: Aim, work: float) -> None:
        work_limit = self.work + work
        while self.work < work_limit and self.bound > aim.bound_to_prove and not self._stop[0]:
            if self.is_at_root:
                self._run_root_stage(aim)
                continue
            for side in self._take_best_node():
                self._solve_child(self._pricers[0], side, aim)
            self.collect(aim)

    def _take_best_node(self) -> range:
        """Make it the parent, and return the numbers of its children. With no split it has one: itself again."""
        self._parent = heapq.heappop(self._open)[-1]
        self._split = self._chooser.choose(self._parent.splits) if self._parent.splits else None
        self._children = {}
        return range(2 if self._split else 1)

    def collect(self, aim: Aim) -> None:
        """Take in what the jobs found."""
        parent = self._parent
        if parent is None:
            return
        for side, child in sorted(self._children.items()):
            if self._split:
                self._chooser.record(self._split, side, parent.bound - max(child.bound, aim.bound_to_prove))
            if len(self._open) > _MOST_NODES_WITH_PRICES or child.bound <= aim.bound_to_prove:
                child = replace(child, prices=parent.prices)
            self._push(child)
        self._parent = None
        self.bound = self._open[0][-1].bound
        if len(self._open) == _MOST_LEAVES_TO_PASS_ON:
            self._early_frontier = self.frontier

    def _push(self, node: _Node) -> None:
        heapq.heappush(self._open, (-node.bound, next(self._serials), node))

    def _run_root_stage(self, aim: Aim) -> None:
        pricer = self._pricers[0]
        last = self._root
        pricer.clear_tally()
        bound = pricer.run_stage(_ROOT_ROUNDS, self._root_step, _TOLERANCE * aim.money_per_kg)
        prices = pricer.saved_prices()
        self.guide = pricer.mean_plans()
        self.n_root_stages += 1
        gain = self.bound - bound
        self.bound = min(self.bound, bound)
        self._root = _Node(self.bound, (), prices, splits=[])

        step = self._root_step / aim.money_per_kg
        has_stalled = step < _FINE_STEP and gain < _ROOT_STALL_SHARE * (self.bound - aim.bound_to_prove)
        if has_stalled or step < _FINEST_STEP or self.n_root_stages == _MOST_ROOT_STAGES:
            self.is_at_root = False
            self._push(replace(self._root, splits=best_splits(self.guide, pricer.sites, pricer.arcs, self._districts)))
        elif last is not None and not self._is_travelling(last.prices, prices):
            self._root_step *= _ROOT_STEP_RATIO

    def _is_travelling(self, before: SavedPrices, after: SavedPrices) -> bool:
        has_price = (before.of_places != 0) | (after.of_places != 0)
        travel = np.abs(after.of_places - before.of_places) @ self._amounts
        return bool(travel > _TRAVELLING_SHARE * _ROOT_ROUNDS * self._root_step * self._amounts[has_price].sum())

    def _solve_child(self, pricer: Pricer, side: int, aim: Aim) -> None:
        parent = self._parent
        assert parent is not None
        limits = (*parent.limits, self._split.limits[side]) if self._split else parent.limits
        pricer.start(parent.prices, limits)
        bound = parent.bound
        if parent.is_inherited:
            bound = min(bound, self._bound_as_priced(pricer, aim))
            if bound <= aim.bound_to_prove:
                self._children[side] = replace(parent, bound=bound)
                return
        n_stages = _NODE_STAGES + parent.effort.bit_length() // 2  # more effort also goes to finer steps
        bound = min(bound, self._run_node_stages(pricer, _NODE_ROUNDS * parent.effort, n_stages, aim))

        splits = []
        if bound > aim.bound_to_prove:
            splits = best_splits(pricer.mean_plans(), pricer.sites, pricer.arcs, self._districts)
        if self._split is None:
            is_poor = not parent.is_inherited
        else:
            is_poor = parent.bound - bound < _POOR_FALL_SHARE * self._split.stake
        effort = min(2 * parent.effort, _MOST_EFFORT) if is_poor else max(parent.effort // 2, 1)
        self._children[side] = _Node(bound, limits, pricer.saved_prices(), splits, effort)

    @staticmethod
    def _bound_as_priced(pricer: Pricer, aim: Aim) -> float:
        """The bound of one round. Inherited prices often settle a node as they stand."""
        return pricer.run_stage(0, 0.0, _TOLERANCE * aim.money_per_kg)

    @staticmethod
    def _run_node_stages(pricer: Pricer, n_rounds: int, n_stages: int, aim: Aim) -> float:
        """Adjust prices that are nearly right, in stages of falling steps. Returns the lowest bound."""
        bound = np.inf
        step = _NODE_STEP * aim.money_per_kg
        for stage in range(n_stages):
            if stage == 1:
                pricer.clear_tally()
            bound = min(bound, pricer.run_stage(n_rounds, step, _TOLERANCE * aim.money_per_kg))
            step *= _NODE_STEP_RATIO
            if bound <= aim.bound_to_prove:
                break
        return bound
