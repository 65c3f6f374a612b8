"""The annealing as one object, which can be run a little at a time.

It runs in *cycles*, each from the best design so far and from hot to cold, and each longer than the last.
"""

import numpy as np

from spatialh2.common.array_types import Bools
from spatialh2.network.annealing.decomposition import write_deliveries
from spatialh2.network.annealing.draft import (
    ALL,
    BUYER,
    FIRST_PIPE,
    MODE,
    N_PIPES,
    SITE,
    Deliveries,
    new_deliveries,
    new_draft,
)
from spatialh2.network.annealing.guide import Guide
from spatialh2.network.annealing.haulage import new_haulage
from spatialh2.network.annealing.move import new_move
from spatialh2.network.annealing.recreate import new_builder
from spatialh2.network.annealing.walk import Heat, Walk, walk_on
from spatialh2.network.arrays import Arrays
from spatialh2.network.compiled.market import Arcs, Sites
from spatialh2.network.flows import Flows

# Shares of what a typical plant costs, from its feed to its buyers. All are tuned. Hotter roams further, and settles
# later. The last is the most that a move on trial may lose.
_HOT = 4e-3
_COLD = 1.2e-4
_MOST_LOSS_ON_TRIAL = 0.06
# The work of the first cycle for each plant, and what each cycle is of the last. Assumed. Longer cycles find better
# designs, and the first of them later.
_FIRST_WORK_PER_PLANT = 6e4
_CYCLE_RATIO = 1.6
# The work for adding forced plants to a design that it starts from. Tuned. More settles them better, but later.
_WORK_TO_ADD_PLANTS = 9e4
# Missing a kg that must be made or sold first costs this multiple of the money that a kg involves. The penalty grows
# by the same multiple after each slice that leaves no design. Assumed. More finds a design sooner, and a worse one.
_PENALTY_MULTIPLE = 4
_MOST_PENALTY_MULTIPLE = 1e6
# New pipes are priced for this share of a typical plant's output. Assumed.
_TYPICAL_PIPE_SHARE = 0.3
# So many of the kernels' units of work are about a microsecond. Assumed, as in `lp`.
_KERNEL_WORK_PER_WORK = 330


class Annealer:
    """For one thread at a time. Its draws are seeded and its effort is counted, so it always takes the same steps.

    Attributes
    ----------
    n_cycles
        The cycles that it has finished.
    """

    def __init__(self, sites: Sites, arcs: Arcs, guide: Guide, money_per_kg: float, stop: Bools) -> None:
        self._stop = stop
        self._most_penalty = _MOST_PENALTY_MULTIPLE * money_per_kg
        self._walk = Walk(
            sites=sites,
            arcs=arcs,
            guide=guide,
            draft=new_draft(sites, arcs),
            move=new_move(sites),
            builder=new_builder(
                sites, arcs, _TYPICAL_PIPE_SHARE * _typical_size(guide), penalty=_PENALTY_MULTIPLE * money_per_kg
            ),
            haulage=new_haulage(sites),
            fed_for=np.zeros(len(sites.most)),
            current=new_deliveries(sites),
            best=new_deliveries(sites),
            best_profit=np.full(1, -np.inf),
        )
        self._work_of_cycle = 0.0
        self._work_left = 0.0
        self._reported_profit = -np.inf
        self.n_cycles = 0

    @property
    def work(self) -> float:
        """The effort spent so far."""
        return float(self._walk.move.terms[0]["work"] + self._walk.haulage.n_steps[0]) / _KERNEL_WORK_PER_WORK

    def start_from(self, flows: Flows, money_per_kg: float) -> None:
        """Begin at a design of a wider problem, less what this one does not allow. Call it before any `run`.

        A forced plant that the design lacks is first added at its least size. One move can grow it from there in place
        of a neighbour, while none could shrink it and bring that neighbour back.
        """
        walk = self._walk
        sites = walk.sites
        write_deliveries(flows, sites, walk.arcs, walk.current)
        is_built = np.bincount(sites.group, weights=flows.made) > 0
        is_lacking = (sites.is_forced & ~is_built)[sites.group] & (sites.least > 0)
        if is_lacking.any():
            held_small = sites._replace(most=np.where(is_lacking, sites.least, sites.most))
            cold = _COLD * money_per_kg * _typical_size(walk.guide)
            heat = Heat(cold, cold, most_loss_on_trial=0.0)
            walk_on(walk._replace(sites=held_small), _WORK_TO_ADD_PLANTS * _KERNEL_WORK_PER_WORK, heat, self._stop)

    def run(self, work: float, money_per_kg: float) -> None:
        """Search for about so much more work."""
        walk = self._walk
        plant_cost = money_per_kg * _typical_size(walk.guide)
        while work > 0:
            if self._work_left == 0:
                self._start_cycle()
            piece = min(work, self._work_left)
            share_left = np.array([self._work_left, self._work_left - piece]) / self._work_of_cycle
            first, last = (plant_cost * _COLD * (_HOT / _COLD) ** share_left).tolist()
            heat = Heat(first, last, most_loss_on_trial=_MOST_LOSS_ON_TRIAL * plant_cost)
            walk_on(walk, piece * _KERNEL_WORK_PER_WORK, heat, self._stop)
            work -= piece
            self._work_left -= piece
            self.n_cycles += self._work_left == 0
        if walk.best_profit[0] == -np.inf:
            walk.builder.penalty[0] = min(_PENALTY_MULTIPLE * walk.builder.penalty[0], self._most_penalty)

    def run_cycle(self, money_per_kg: float) -> None:
        """Search to the end of the cycle in hand, or for a whole one."""
        self.run(self._work_left or self._work_of_next_cycle(), money_per_kg)

    def _work_of_next_cycle(self) -> float:
        n_plants = max(float(self._walk.guide.promise.sum()), 1)
        return _FIRST_WORK_PER_PLANT * n_plants * _CYCLE_RATIO**self.n_cycles

    def _start_cycle(self) -> None:
        walk = self._walk
        self._work_of_cycle = self._work_of_next_cycle()
        self._work_left = self._work_of_cycle
        if walk.best_profit[0] > -np.inf:
            _copy(walk.best, walk.current)

    def new_design(self, arrays: Arrays) -> Flows | None:
        """The best design, if it is better than the last one returned. `arrays` is the problem that it is for."""
        walk = self._walk
        if walk.best_profit[0] <= self._reported_profit:
            return None
        self._reported_profit = float(walk.best_profit[0])
        flows = Flows.zero(arrays)
        count = walk.best.counts[ALL]
        for row, amount in zip(walk.best.rows[:count].tolist(), walk.best.amount[:count].tolist(), strict=True):
            if row[MODE] == arrays.pipe_mode:
                flows.piped[row[FIRST_PIPE : FIRST_PIPE + row[N_PIPES]]] += amount
            else:
                centre = walk.arcs.buyer_node[row[BUYER]] - arrays.n_sites
                flows.trucked[row[MODE], row[SITE], centre] += amount
        # A walk of no length from the best design leaves its haulage.
        walk_on(walk._replace(current=walk.best), 0.0, Heat(1.0, 1.0, 0.0), self._stop)
        flows.feed[:] = walk.haulage.amount[:-1].T
        return flows


def _typical_size(guide: Guide) -> float:
    return float(np.average(guide.size, weights=guide.promise))


def _copy(source: Deliveries, target: Deliveries) -> None:
    for source_array, target_array in zip(source, target, strict=True):
        target_array[:] = source_array
