"""Shares the effort between lowering the bound and raising the profit."""

from spatialh2.network.branch_and_cut.neighbourhood_search import Improver
from spatialh2.network.branch_and_cut.tree import Tree
from spatialh2.network.tracker import Tracker

_SLICE = 4e5
_WORK_ALONE = 2


def search(tracker: Tracker) -> None:
    """Work until the tracker's gap is proven, or until no design can exist."""
    if tracker.proven:
        return
    tree = Tree(tracker)
    tree.grow(_WORK_ALONE * _SLICE)
    if tree.finished or not tree.guide:
        return
    improver = Improver(tracker, tree.guide)
    improver.construct()
    work_at_last_gain = improver.work
    while not tree.finished:
        before, improver.guide = tracker.best, tree.guide or improver.guide
        # The longer the improver goes without a gain, the less of the effort it gets.
        share = max(0.15, min(1, (work_at_last_gain + 12 * _SLICE) / improver.work) ** 2)
        if improver.work < share * (tree.work + work_at_last_gain):
            improver.step()
        else:
            tree.grow(_SLICE)
            if tracker.best and tracker.best is not before and not tree.finished:
                improver.polish(tracker.best)
        if before and tracker.profit > before.profit + 0.05 * (tracker.good_enough - tracker.profit):
            work_at_last_gain = improver.work
        tracker.note_work(tree.work + improver.work)
