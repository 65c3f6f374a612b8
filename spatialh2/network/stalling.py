"""When a search that was given neither a gap nor a time limit should give up on the default gap.

Branch and bound closes about the same share of its gap each time that its work doubles. So the latest doubling tells
how many more it would take. Work is counted, not timed, so a problem stops at the same design on any machine.
"""

from bisect import bisect_right

# No search is stopped before this much work, which is about a minute on two cores. Assumed. More proves the default gap
# on more problems, and keeps the others waiting.
_LEAST_WORK = 1e8
# A search has stalled if its latest doubling closed under this share of what is still to prove. Assumed. Less goes on
# for longer, and at a half a search that goes on is at most two doublings from its end if it keeps its pace.
_LEAST_SHARE_CLOSED = 0.5


class StalledError(Exception):
    """Unwinds a search that has stalled."""


class StallWatch:
    """The history of one search. One that had a head start needs only a share of the usual `patience`."""

    def __init__(self, patience: float = 1.0) -> None:
        self._least_work = patience * _LEAST_WORK
        self._works: list[float] = []
        self._distances: list[float] = []

    def has_stalled(self, work: float, distance: float) -> bool:
        """Take the work so far, and how far the bound is from proving the gap. That is inf before there is a design."""
        self._works.append(work)
        self._distances.append(distance)
        halfway = bisect_right(self._works, work / 2) - 1
        if work < self._least_work or halfway < 0:
            return False
        return self._distances[halfway] - distance < _LEAST_SHARE_CLOSED * distance
