"""Branch and cut: split curves and pipes until the best bound meets the best design."""

import heapq
import itertools
from dataclasses import dataclass

import numpy as np

from spatialh2.common.array_types import Floats, Ints
from spatialh2.network.branch_and_cut.branching import Brancher, Side
from spatialh2.network.branch_and_cut.lp_solution import Point
from spatialh2.network.branch_and_cut.pipe_cuts import PipeCuts
from spatialh2.network.branch_and_cut.relaxation import Relaxation
from spatialh2.network.branch_and_cut.site_cuts import site_cuts
from spatialh2.network.tracker import Tracker

_LEAST_BREACH = 0.02
_CUT_ROUNDS_PER_NODE = 4
_IDLE_SOLVES_AT_ROOT, _IDLE_SOLVES = 8, 20
_NOTHING_UNPAID = 1e-8


@dataclass(frozen=True, slots=True)
class _Node:
    """The parent's region, with new limits on some choices."""

    parent: "_Node | None"
    choices: Ints
    lower: Floats
    upper: Floats
    bound: float
    side: Side | None = None


class Tree:
    def __init__(self, tracker: Tracker, relaxation: Relaxation | None = None) -> None:
        self._tracker = tracker
        self.relaxation = relaxation = relaxation or Relaxation(tracker.arrays, tracker)
        self._brancher = Brancher(relaxation)
        self._pipe_cuts = PipeCuts(relaxation) if len(relaxation.pipe_cost) else None
        if self._pipe_cuts:
            relaxation.add_cuts(list(self._pipe_cuts.first()))
        self._open: list[tuple[float, int, _Node]] = []
        self._next: _Node | None = None
        self._serial = itertools.count()
        self._given_up = self._exact = -np.inf  # the highest bounds of the regions no longer searched
        self._root_profits: list[float] | None = []  # None once the root's cuts have stalled
        self.guide: Point | None = None  # the latest solution of a region with the best bound
        relaxation.limit(*relaxation.root_limits)

    @property
    def work(self) -> float:
        return self.relaxation.lp.work

    @property
    def finished(self) -> bool:
        return self._tracker.proven or (self._root_profits is None and not (self._open or self._next))

    def grow(self, work: float = np.inf) -> None:
        """Search for so much more work, or until finished."""
        last = self.work + work
        while self.work < last and not self.finished:
            if self._root_profits is not None:
                self._cut_root(self._root_profits)
            else:
                self._file(self._expand(self._next or heapq.heappop(self._open)[2]))

    @property
    def _target(self) -> float:
        """Regions that cannot beat this are given up. It leaves room for a better design with a smaller cost."""
        tracker = self._tracker
        return tracker.profit + 0.85 * (tracker.good_enough - tracker.profit) if tracker.best else -np.inf

    def _cut_root(self, profits: list[float]) -> None:
        tracker = self._tracker
        self.relaxation.drop_idle_cuts(_IDLE_SOLVES_AT_ROOT)
        point = self.relaxation.solve()
        if point is None:
            self._root_profits = None
            return
        self.guide = point
        if len(profits) % 4 == 0 or point.exact_profit > tracker.profit:
            tracker.offer(point.flows())
        tracker.tighten(point.bound)
        profits.append(point.profit)
        stalled = len(profits) > 4 and abs(profits[-5] - profits[-1]) < 0.03 * abs(point.profit - max(self._target, 0))
        if not tracker.proven and (stalled or not (self._add_cuts(point) or not point.complete)):
            self._start()

    def _start(self) -> None:
        lower, upper = self.relaxation.root_limits
        self._root_profits, self._open, self._given_up = None, [], -np.inf
        self._next = _Node(None, np.arange(len(lower)), lower, upper, self._tracker.bound)

    def _file(self, children: list[_Node]) -> None:
        tracker = self._tracker
        best = max([-self._open[0][0] if self._open else -np.inf, *(child.bound for child in children)])
        tracker.tighten(max(best, self._given_up, self._exact))
        # Diving keeps the basis warm and finds designs, but only nodes near the top move the bound.
        worth_diving = children and (
            not tracker.best or children[-1].bound > tracker.good_enough + 0.8 * max(best - tracker.good_enough, 0)
        )
        self._next = children.pop() if worth_diving else None
        for child in children:
            heapq.heappush(self._open, (-child.bound, next(self._serial), child))
        if best <= tracker.good_enough < self._given_up:
            self._start()

    def _add_cuts(self, point: Point) -> bool:
        cuts = [
            *site_cuts(point, _LEAST_BREACH),
            *self.relaxation.further_cuts(point, _LEAST_BREACH),
            *(self._pipe_cuts(point, _LEAST_BREACH) if self._pipe_cuts else ()),
        ]
        if cuts:
            self.relaxation.add_cuts(cuts)
        return bool(cuts)

    def _expand(self, node: _Node) -> list[_Node]:
        tracker, target = self._tracker, self._target
        lower, upper = _limits(node)
        self.relaxation.limit(lower, upper)
        point = self._tightened(target) if node.bound > target else None
        bound = min(node.bound, point.bound if point else target)
        if node.side:
            self._brancher.learn(node.side, node.bound - bound)
        if point and point.exact_profit > tracker.profit:
            tracker.offer(point.flows())
        if point is None:
            self._given_up = max(self._given_up, bound)
            return []
        if point.unpaid.max() < _NOTHING_UNPAID:
            self._exact = max(self._exact, bound)
            return []
        if node.bound >= tracker.bound:
            self.guide = point
        node = self._narrowed(node, point, lower, upper, target)
        sides = self._brancher.split(point, lower, upper)
        return [
            _Node(node, np.array([side.choice]), np.array([side.lower]), np.array([side.upper]), bound, side)
            for side in sides
        ]

    def _tightened(self, target: float) -> Point | None:
        """Solve a node, adding cuts and links while they still move its bound."""
        profits: list[float] = []
        while True:
            self.relaxation.drop_idle_cuts(_IDLE_SOLVES)
            point = self.relaxation.solve(target)
            if point is None:
                return None
            profits.append(point.profit)
            left = point.profit - target
            stalled = len(profits) > _CUT_ROUNDS_PER_NODE or (
                len(profits) > 1 and profits[-2] - profits[-1] < 0.1 * left
            )
            if left > 0 and not stalled and self._add_cuts(point):
                continue
            if point.complete or (point.bound - point.profit < 0.03 * left and point.unpaid.max() > _NOTHING_UNPAID):
                return point

    def _narrowed(self, node: _Node, point: Point, lower: Floats, upper: Floats, target: float) -> _Node:
        """Rule out, in place, the pipes and the ends of curves whose reduced cost alone misses the target."""
        relaxation, points = self.relaxation, self.relaxation.breakpoints
        dear = relaxation.lp.reduced_costs() > (point.bound - target) / relaxation.money
        order = np.lexsort((points.flow, points.curve))
        curve, flow, ruled_out = points.curve[order], points.flow[order], dear[points.column[order]]
        allowed = (flow >= lower[curve]) & (flow <= upper[curve])
        segments = (curve[1:] == curve[:-1]) & allowed[1:] & allowed[:-1]
        live = np.flatnonzero(segments & ~(ruled_out[1:] & ruled_out[:-1]))
        before = lower.copy(), upper.copy()
        curves, first, count = np.unique(curve[live], return_index=True, return_counts=True)
        lower[curves], upper[curves] = flow[live[first]], flow[live[first + count - 1] + 1]
        pipes = slice(relaxation.n_curves, None)
        upper[pipes][dear[relaxation.pipe_paying].all(axis=0) & (lower[pipes] == 0)] = 0
        changed = np.flatnonzero((lower != before[0]) | (upper != before[1]))
        if not len(changed):
            return node
        self._given_up = max(self._given_up, target)
        return _Node(node, changed, lower[changed], upper[changed], node.bound)


def _limits(node: _Node) -> tuple[Floats, Floats]:
    path = [node]
    while parent := path[-1].parent:
        path.append(parent)
    lower, upper = path[-1].lower.copy(), path[-1].upper.copy()
    for step in reversed(path[:-1]):
        lower[step.choices], upper[step.choices] = step.lower, step.upper
    return lower, upper
