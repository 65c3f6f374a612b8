"""The entry point of the default solver.

Branch and cut on linear programmes finishes a small problem by itself, sooner than the compiled searches could be
loaded. So it goes first, for an amount of work that depends on the size of the problem. What it leaves open goes to the
`portfolio`, in which it is one search of three.
"""

from typing import TYPE_CHECKING

import numpy as np

from spatialh2.network.arrays import Arrays
from spatialh2.network.branch_and_cut.dominance import without_dominated_sites
from spatialh2.network.branch_and_cut.relaxation import Relaxation
from spatialh2.network.branch_and_cut.tree import Tree
from spatialh2.network.flows import Flows
from spatialh2.network.proof import SolverFailedError
from spatialh2.network.tracker import Tracker

if TYPE_CHECKING:
    from spatialh2.network.portfolio import HeadStart, Portfolio

# The work that branch and cut gets alone, on a small problem and on a middling one. A large one has more links than
# either. Assumed. More spares more problems the loading, and keeps the others waiting for a good design.
_MOST_LINKS_IF_SMALL = 3000
_WORK_ALONE_IF_SMALL = 2e6
_MOST_LINKS_IF_MIDDLING = 40_000
_WORK_ALONE_IF_MIDDLING = 2e5
# On a large problem it joins only once the others have done this much work for each link. Assumed, at about twice what
# its root takes. Less helps sooner where prices give a weak bound, and wastes more where they do not.
_WORK_PER_LINK_BEFORE_JOINING = 2000
# On a smaller one whose prices have a head start, it joins after this much, by whether it led in the wider problem.
# Tuned, with the same trade-off.
_WORK_BEFORE_JOINING_IF_IT_LED = 4e5
_WORK_BEFORE_JOINING_IF_NOT = 8e6


def search(tracker: Tracker) -> None:
    """Work until the tracker's gap is proven, or until it is proven that no design exists."""
    if tracker.proven:
        return
    arrays = tracker.arrays
    if arrays.has_side_constraints:
        arrays = without_dominated_sites(arrays)
    Search(arrays).run(tracker)


class Search:
    """The search of one presolved problem, which can give that of a narrower one a head start.

    Parameters
    ----------
    wider
        The search, now over, of a problem that has every design of this one, and the same sites and groups.
    start
        A design of that problem, which may break the rules of this one.
    """

    def __init__(self, arrays: Arrays, wider: "Search | None" = None, start: Flows | None = None) -> None:
        self._arrays = arrays
        self._head_start = wider.head_start if wider else None
        self._start = start
        self._portfolio: Portfolio | None = None

    @property
    def head_start(self) -> "HeadStart | None":
        """What it can pass on. None if branch and cut did the work alone."""
        return self._portfolio.head_start if self._portfolio else None

    def run(self, tracker: Tracker) -> None:
        """Work until the tracker's gap is proven, or until it is proven that no design exists."""
        if tracker.proven:
            return
        arrays = self._arrays
        n_links = _count_links(arrays)
        tree = None
        work_before_tree: float = _WORK_PER_LINK_BEFORE_JOINING * n_links
        if self._head_start and n_links <= _MOST_LINKS_IF_MIDDLING:
            work_before_tree = (
                _WORK_BEFORE_JOINING_IF_IT_LED if self._head_start.cuts_led else _WORK_BEFORE_JOINING_IF_NOT
            )
        elif n_links <= _MOST_LINKS_IF_MIDDLING:
            tree = Tree(tracker, Relaxation(arrays, tracker))
            tree.grow(_WORK_ALONE_IF_SMALL if n_links <= _MOST_LINKS_IF_SMALL else _WORK_ALONE_IF_MIDDLING)

        if tree is None or not tree.finished:
            from spatialh2.network.portfolio import Portfolio  # which imports numba

            self._portfolio = Portfolio(tracker, arrays, tree, work_before_tree, self._head_start, self._start)
            self._portfolio.run()
            tree = self._portfolio.tree
        if tracker.incumbent is None and tree is not None and tree.has_reached_a_design:
            raise SolverFailedError("The flows that meet every limit are too small beside the others to be resolved.")


def _count_links(arrays: Arrays) -> int:
    n_truck_links = np.isfinite(arrays.truck_cost[:, :, arrays.demand > 0]).sum()
    return int(np.isfinite(arrays.feed_cost).sum() + n_truck_links + len(arrays.pipe_cost))
