"""Cuts that make piped hydrogen pay for whole pipes, and for city networks at the size it really has.

Any `size` kg a day that a terminal sends, or a centre receives, must cross every cut of the pipe network. On the
way a pipe counts as built, not by its load, and a place at the far end counts by its flow capped at `size`.
"""

from collections.abc import Iterator

import numpy as np

from spatialh2.network.branch_and_cut.breakpoints import Capped
from spatialh2.network.branch_and_cut.lp_solution import ZERO, Cut, Point
from spatialh2.network.branch_and_cut.relaxation import Relaxation

_Residual = dict[int, dict[int, float]]
_END = -1


class PipeCuts:
    """Nodes are the sites, then the centres. Direction 0 looks downstream from a site, 1 upstream from a centre."""

    def __init__(self, relaxation: Relaxation) -> None:
        arrays = relaxation.arrays
        assert arrays.pipe_mode is not None
        self._points = relaxation.breakpoints
        self._n_sites = arrays.n_sites
        self._delivered = float(arrays.delivered[arrays.pipe_mode])
        self._curves = [
            *arrays.terminal_curves[arrays.pipe_mode].tolist(),
            *arrays.local_curves[arrays.pipe_mode].tolist(),
        ]
        self._ends = arrays.pipe_tail.tolist(), (arrays.pipe_head + arrays.n_sites).tolist()
        self._load, self._spare = relaxation.pipe_load.tolist(), relaxation.pipe_spare.tolist()
        self._most = relaxation.pipe_max.tolist()
        self._onward: tuple[list[list[tuple[int, int]]], ...] = tuple([[] for _ in self._curves] for _ in range(2))
        for pipe, (tail, head) in enumerate(zip(*self._ends, strict=True)):
            self._onward[0][tail].append((pipe, head))
            self._onward[1][head].append((pipe, tail))

    def first(self) -> Iterator[Cut]:
        """Each terminal needs a pipe out, and each centre a pipe in."""
        for node, curve in enumerate(self._curves):
            if len(flows := self._points.flows_of[curve]) > 1:
                direction = int(node >= self._n_sites)
                yield self._cut(direction, {node}, Capped(curve, flows[1], 1 / flows[1]), {}, {})

    def __call__(self, point: Point, least: float) -> Iterator[Cut]:
        used = np.flatnonzero(point.pipe_built > ZERO)
        built = dict(zip(used.tolist(), point.pipe_built[used].tolist(), strict=True))
        carried = dict(zip(built, (point.pipe_load[used] * point.relaxation.pipe_max[used]).tolist(), strict=True))
        onward: tuple[dict[int, list[tuple[int, int]]], ...] = {}, {}
        for pipe in built:
            tail, head = self._ends[0][pipe], self._ends[1][pipe]
            onward[0].setdefault(tail, []).append((pipe, head))
            onward[1].setdefault(head, []).append((pipe, tail))
        for node, curve in enumerate(self._curves):
            direction = int(node >= self._n_sites)
            for size, weight in point.mixes.get(curve, ()):
                if weight > least and size > ZERO:
                    yield from self._separate(point, direction, node, size, onward[direction], built, carried, least)

    def _separate(
        self,
        point: Point,
        direction: int,
        start: int,
        size: float,
        onward: dict[int, list[tuple[int, int]]],
        built: dict[int, float],
        carried: dict[int, float],
        least: float,
    ) -> Iterator[Cut]:
        own = Capped(self._curves[start], size, 1 / size)
        needed = point.value(own) - least
        # A terminal's flow is counted before losses, a pipe's and a centre's after.
        piped_size, far_size = (size, size / self._delivered) if direction else (size * self._delivered,) * 2
        residual: _Residual = {start: {}, _END: {}}
        by_load: dict[int, float] = {}
        far: dict[int, Capped] = {}
        queue = [start]
        for node in queue:
            if (node < self._n_sites) == direction:
                far[node] = self._points.at_least(self._curves[node], far_size)
                if (room := point.value(far[node])) > ZERO:
                    residual[node][_END], residual[_END][node] = room, 0.0
            for pipe, other in onward.get(node, ()):
                room = built[pipe]
                if carried[pipe] / piped_size < room - ZERO:
                    room, by_load[pipe] = carried[pipe] / piped_size, self._most[pipe] / piped_size
                if other not in residual:
                    residual[other] = {}
                    queue.append(other)
                residual[node][other] = room
                residual[other].setdefault(node, 0.0)
        if near := _bottleneck(residual, start, needed):
            yield self._cut(direction, near, own, far, by_load)

    def _cut(
        self, direction: int, near: set[int], own: Capped, far: dict[int, Capped], by_load: dict[int, float]
    ) -> Cut:
        cut = Cut([], [], [own])
        for node in sorted(near):
            if term := far.get(node):
                cut.capped.append(Capped(term.curve, term.knee, -term.scale))
            for pipe, other in self._onward[direction][node]:
                if other in near:
                    continue
                if pipe in by_load:
                    cut.columns.append(self._load[pipe])
                    cut.values.append(-by_load[pipe])
                else:
                    cut.columns.extend((self._load[pipe], self._spare[pipe]))
                    cut.values.extend((-1.0, -1.0))
        return cut


def _bottleneck(residual: _Residual, start: int, needed: float) -> set[int] | None:
    """The near side of a minimum cut, or None if `needed` gets through.

    These graphs have a handful of edges, on which a library's maximum flow spends far longer setting up.
    """
    while needed > 0:
        came_from = {start: start}
        queue = [start]
        for node in queue:
            for other, room in residual[node].items():
                if room > ZERO and other not in came_from:
                    came_from[other] = node
                    queue.append(other)
            if _END in came_from:
                break
        else:
            return set(came_from)
        path, node = [], _END
        while node != start:
            path.append((came_from[node], node))
            node = came_from[node]
        pushed = min(residual[tail][head] for tail, head in path)
        for tail, head in path:
            residual[tail][head] -= pushed
            residual[head][tail] += pushed
        needed -= pushed
    return None
