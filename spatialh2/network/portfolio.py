"""Three searches on two threads: designs by `annealing`, and bounds by `lagrangian` prices and by `branch_and_cut`.

Prices give a tight bound quickly at any size, but approach the last tenths of a percent slowly. Linear programmes are
exact, but slow on a large problem. Which does better is hard to foresee, so both run, and the one with the lower bound
gets more of the effort.

The work goes in *turns*. Two jobs run side by side, each for a counted amount of work and on what was known when the
turn began. Their results are then taken in a fixed order. So a problem always takes the same steps, on any number of
cores. The linear programmes run on the caller's thread, since they report to the tracker as they go.
"""

from concurrent.futures import Future, ThreadPoolExecutor, wait
from enum import Enum, auto
from functools import partial
from typing import NamedTuple

import numpy as np

from spatialh2.common.array_types import Floats, Ints
from spatialh2.network.annealing.annealer import Annealer
from spatialh2.network.annealing.guide import favour_forced_sites, follow_plans, new_guide
from spatialh2.network.arrays import Arrays
from spatialh2.network.branch_and_cut.polishing import polish_incumbent
from spatialh2.network.branch_and_cut.relaxation import Relaxation
from spatialh2.network.branch_and_cut.tree import Tree
from spatialh2.network.compiled.market import market_of
from spatialh2.network.compiled.nearness import Nearness, nearness_of
from spatialh2.network.flows import Flows
from spatialh2.network.lagrangian.price_tree import Aim, Frontier, Job, PriceTree
from spatialh2.network.lagrangian.pricer import MeanPlans
from spatialh2.network.tracker import ANY_PROFIT, OutOfTimeError, Tracker
from spatialh2.network.warm_up import seconds_of_compiling

_N_THREADS = 2
# A turn has at least this much work, and tends to this multiple of what the searches overrun it by. Assumed. More
# leaves a thread idle less often, and hands results over later.
_LEAST_WORK_PER_TURN = 2e5
_TURN_PER_OVERRUN = 3
# The annealing starts once the prices have had so many stages. Assumed. Later gives it a better guide.
_STAGES_BEFORE_ANNEALING = 2
# It has a thread to itself for so many cycles, and until it has done this multiple of its work at its last gain. Then
# its share falls to the least. Assumed. More looks harder for designs, and slows the proof of one that is the best.
_CYCLES_OF_PATIENCE = 3
_CYCLES_OF_PATIENCE_WITH_HEAD_START = 2  # it has a design to start from
_PATIENCE_MULTIPLE = 1.5
_LEAST_ANNEALING_SHARE = 0.15
# The cuts trail if they have this multiple of the prices' distance still to go, and then get this share of a thread.
# They cannot use a second thread, so the prices give up theirs only if they are hopeless. Assumed. A lower multiple or
# share backs the leader more, and is slower to see the other overtake it.
_TRAILING_MULTIPLE = 1.25
_HOPELESS_MULTIPLE = 4
_TRAILING_SHARE = 0.15
# How long the caller's thread waits between looks at the clock and at Ctrl-C.
_SECONDS_BETWEEN_LOOKS = 0.05


class _Search(Enum):
    CUTS = auto()
    PRICES = auto()
    ANNEALING = auto()


class HeadStart(NamedTuple):
    """What the search of one problem can pass on to that of a narrower one."""

    frontier: Frontier
    plans: MeanPlans
    nearness: Nearness  # which says what the districts of its leaves are
    outlet: Ints  # the numbers of its arcs that are no pipes
    money_per_kg: float
    cuts_led: bool  # whether its bound came from the linear programmes


class Portfolio:
    """The three searches of one solve.

    Parameters
    ----------
    arrays
        The presolved problem.
    tree
        The branch and cut so far. With none, one is started after `work_before_tree`.
    head_start, start
        From a wider problem: where its search ended, and a design to mend.
    """

    def __init__(
        self,
        tracker: Tracker,
        arrays: Arrays,
        tree: Tree | None,
        work_before_tree: float,
        head_start: HeadStart | None = None,
        start: Flows | None = None,
    ) -> None:
        tracker.seconds_left()  # raises if the time is up already, so that nothing is compiled in vain
        tracker.deadline += seconds_of_compiling()
        self._tracker = tracker
        self._arrays = arrays
        self._work_before_tree = work_before_tree
        self._stop = np.zeros(1, bool)
        self._sites, self._arcs = market_of(arrays)
        if head_start and not np.array_equal(head_start.outlet, self._arcs.outlet):
            head_start = None
        self._first_money_per_kg = head_start.money_per_kg if head_start else _money_per_kg_before_any_design(arrays)
        nearness = head_start.nearness if head_start else nearness_of(arrays)
        self._nearness = nearness
        self._guide = new_guide(self._sites, nearness)
        self._prices = PriceTree(self._sites, self._arcs, nearness.between_sites, self._first_money_per_kg, self._stop)
        self._annealer: Annealer | None = None
        self._annealing_work_at_last_gain = 0.0
        self._credit = dict.fromkeys(_Search, 0.0)  # by search: the turns that it is owed
        self._work_per_turn = _LEAST_WORK_PER_TURN
        self._cycles_of_patience = _CYCLES_OF_PATIENCE_WITH_HEAD_START if head_start else _CYCLES_OF_PATIENCE
        self.tree = tree
        self._head_start = head_start
        self._start = start

    @property
    def head_start(self) -> HeadStart | None:
        """What it can pass on, however it has ended. None if the prices have not begun."""
        frontier = self._prices.frontier
        plans = self._prices.guide
        if frontier is None or plans is None:
            return None
        cuts_led = self.tree is not None and self.tree.bound <= self._prices.bound
        return HeadStart(frontier, plans, self._nearness, self._arcs.outlet, self._aim().money_per_kg, cuts_led)

    def _take_head_start(self, head_start: HeadStart, threads: ThreadPoolExecutor) -> None:
        """The first turn: mend the design to start from, and adjust the inherited prices."""
        self._follow(head_start.plans)
        favour_forced_sites(self._guide, self._sites)
        self._annealer = Annealer(self._sites, self._arcs, self._guide, head_start.money_per_kg, self._stop)
        if self._start is not None:
            self._annealer.start_from(self._start, head_start.money_per_kg)
            self._take_design()

        aim = self._aim()
        jobs: list[Job] = [partial(self._prices.inherit, head_start.frontier, aim)]
        # The first design to be within the gap may be a token plant where a full one would do better.
        if self._tracker.interest == ANY_PROFIT:
            jobs.append(partial(self._annealer.run_cycle, aim.money_per_kg))
        self._wait_for([threads.submit(job) for job in jobs])
        self._follow(self._prices.guide)
        self._take_design()
        self._tracker.tighten(self._prices.bound)

    def _follow(self, plans: MeanPlans | None) -> None:
        if plans is not None:
            follow_plans(self._guide, self._sites, plans.site, plans.intake, plans.n_rounds)

    def run(self) -> None:
        """Take turns until the tracker's gap is proven or the tree is finished."""
        try:
            with ThreadPoolExecutor(_N_THREADS, "spatialh2-solver") as threads:
                try:
                    if self._head_start:
                        self._take_head_start(self._head_start, threads)
                    while not self._is_over:
                        self._take_turn(threads)
                        self._tracker.note_work(self._works().sum())
                finally:
                    self._stop[0] = True
        except (OutOfTimeError, KeyboardInterrupt):
            self._take_design()
            raise

    @property
    def _is_over(self) -> bool:
        return self._tracker.proven or (self.tree is not None and self.tree.finished)

    def _works(self) -> Floats:
        return np.array([search.work if search else 0.0 for search in (self._prices, self._annealer, self.tree)])

    def _aim(self) -> Aim:
        design = self._tracker.incumbent
        money_per_kg = 0.0
        if design is not None and design.made.any():
            money_per_kg = (design.annual_cost + design.credits) / design.made.sum()
        return Aim(self._tracker.bound_to_prove, float(money_per_kg or self._first_money_per_kg))

    def _take_turn(self, threads: ThreadPoolExecutor) -> None:
        tracker = self._tracker
        prices = self._prices
        old_profit = tracker.profit
        aim = self._aim()
        self._start_searches_that_are_due(aim)
        chosen = self._choose_searches()
        n_price_threads = chosen.count(_Search.PRICES)
        work = self._work_per_turn
        old_works = self._works()

        jobs: list[Job] = []
        if n_price_threads:
            jobs += prices.jobs(aim, n_price_threads, work)
        if self._annealer and _Search.ANNEALING in chosen:
            jobs.append(partial(self._annealer.run, work, aim.money_per_kg))
        was_at_root = prices.is_at_root
        running = [threads.submit(job) for job in jobs]
        if self.tree and _Search.CUTS in chosen:
            self.tree.grow(work)
            if self._is_over:
                return
        self._wait_for(running)

        # A search cannot stop within a step. Where steps are long, longer turns leave the other thread less idle.
        overrun = (self._works() - old_works).max() - work
        self._work_per_turn = max(_LEAST_WORK_PER_TURN, (work + _TURN_PER_OVERRUN * overrun) / 2)
        if n_price_threads:
            prices.collect(aim)
            if was_at_root:
                self._follow(prices.guide)
        if self._take_design():
            polish_incumbent(tracker)
        tracker.tighten(prices.bound)
        if self._annealer and tracker.has_gained_notably(old_profit):
            self._annealing_work_at_last_gain = self._annealer.work

    def _wait_for(self, running: list[Future[None]]) -> None:
        while wait(running, min(_SECONDS_BETWEEN_LOOKS, self._tracker.seconds_left())).not_done:
            pass
        for job in running:
            job.result()

    def _take_design(self) -> bool:
        """Offer the annealing's best design if it is new. Returns whether it is now the incumbent."""
        design = self._annealer.new_design(self._arrays) if self._annealer else None
        return design is not None and self._tracker.update_incumbent(design)

    def _start_searches_that_are_due(self, aim: Aim) -> None:
        if self._annealer is None and self._prices.n_root_stages >= _STAGES_BEFORE_ANNEALING:
            self._annealer = Annealer(self._sites, self._arcs, self._guide, aim.money_per_kg, self._stop)
        # Only linear programmes can prove that there is no design.
        has_looked = self._annealer is not None and self._annealer.n_cycles > 0
        may_have_no_design = self._tracker.incumbent is None and has_looked and not self._prices.is_at_root
        if self.tree is None and (self._works().sum() >= self._work_before_tree or may_have_no_design):
            self.tree = Tree(self._tracker, Relaxation(self._arrays, self._tracker))

    def _choose_searches(self) -> list[_Search]:
        """The searches that are owed most, each at most once, but the prices twice once they have branched."""
        shares = self._shares()
        for search, share in shares.items():
            self._credit[search] = min(self._credit[search] + share, _N_THREADS) if share else 0
        chosen: list[_Search] = []
        for _ in range(_N_THREADS):
            may_run = [search for search in _Search if search not in chosen]
            if chosen == [_Search.PRICES] and not self._prices.is_at_root:
                may_run.append(_Search.PRICES)
            search = max(may_run, key=self._credit.__getitem__)
            if self._credit[search] > 0:
                self._credit[search] -= 1
                chosen.append(search)
        return chosen

    def _shares(self) -> dict[_Search, float]:
        """The share of a thread that each search should have now."""
        annealing = self._annealing_share()
        cuts = 0.0 if self.tree is None else 1.0
        prices = 1.0 if self._prices.is_at_root else _N_THREADS
        if self._prices.is_at_root and self.tree is None and self._annealer:
            annealing = 1  # the second thread has nothing else to do
        if self.tree and self._tracker.incumbent and not (self._prices.is_at_root or self.tree.is_cutting_root):
            left_by_cuts = self.tree.bound - self._tracker.bound_to_prove
            left_by_prices = self._prices.bound - self._tracker.bound_to_prove
            if left_by_cuts > _TRAILING_MULTIPLE * left_by_prices:
                cuts = _TRAILING_SHARE
            elif left_by_prices > _HOPELESS_MULTIPLE * left_by_cuts:
                prices = _TRAILING_SHARE
        prices = min(prices, max(_N_THREADS - cuts - annealing, 1))
        scale = min(_N_THREADS / (cuts + prices + annealing), 1)
        return {_Search.CUTS: scale * cuts, _Search.PRICES: scale * prices, _Search.ANNEALING: scale * annealing}

    def _annealing_share(self) -> float:
        annealer = self._annealer
        if annealer is None:
            return 0.0
        if annealer.n_cycles < self._cycles_of_patience:
            return 1.0
        patience_left = min(_PATIENCE_MULTIPLE * self._annealing_work_at_last_gain / max(annealer.work, 1), 1)
        return max(patience_left**2, _LEAST_ANNEALING_SHARE)


def _money_per_kg_before_any_design(arrays: Arrays) -> float:
    """A typical price or, if that is more, a typical cost of making a kg a day. Medians keep out any huge figure."""
    usable = np.flatnonzero(arrays.plant_max > 0)
    size = arrays.plant_max[usable]
    plant_cost = np.abs(arrays.curves[usable].cost(size)) / size
    feed_cost = np.abs(arrays.feed_cost[:, usable].min(axis=0))
    typical_cost = np.median(plant_cost + feed_cost)
    return float(max(np.median(arrays.revenue[arrays.demand > 0]), typical_cost) or 1.0)
