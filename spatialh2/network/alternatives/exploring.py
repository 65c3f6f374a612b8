"""Which restrictions to solve, and what their designs and bounds prove.

A design is *near-best* if it earns at least the *cutoff*: the best profit, less a share of the best design's cost.
Any solve may turn up a design that moves the cutoff or changes the list. So the questions are drawn up afresh from the
findings after each solve, until none is left open.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

from spatialh2.network.alternatives.findings import Findings, Found
from spatialh2.network.alternatives.places import Link, Places
from spatialh2.network.alternatives.restrictions import ANY_DESIGN, Restriction, all_but, exactly
from spatialh2.network.alternatives.solving import Answer, Question
from spatialh2.network.design import Design
from spatialh2.network.proof import SMALLEST_GAP, Status
from spatialh2.network.tracker import ANY_PROFIT, ProfitRange

# Whether every near-best design has some plant or pipe: proven so, shown not to, or neither.
Need = Literal["needed", "avoidable", "undecided"]
# Solves a question. It is also told how many are open, this one included.
Ask = Callable[[Question, int], Answer]

# The whole problem's bound is lowered in place of each other set's if that leaves it this share of its gap. Assumed.
# Less spares more solves on a large problem, where many sets all but tie, and makes that one solve harder.
_LEAST_SHARE_OF_GAP_LEFT = 0.3


class Aims(NamedTuple):
    """What is wanted."""

    within: float  # the share of the best design's cost that a near-best one may give up
    most_designs: int  # to list
    gap: float
    least_kg_per_day: float  # for the places that lack a least size


class _Topic(NamedTuple):
    """A restriction whose optimum is wanted, if it lies in a range."""

    restriction: Restriction
    interest: ProfitRange = ANY_PROFIT
    allows_gap: bool = True  # if not, only a bound under the range settles it


class Standing(NamedTuple):
    """The best design of a restriction, if any was found, and a bound on all of them."""

    best: Found | None
    bound: float
    status: Status = "optimal"  # or why the two are not within the gap


@dataclass(frozen=True, eq=False)
class Exploration:
    """What was found and proven.

    Attributes
    ----------
    listed
        For each near-best set of plants, best first: the standing of the designs with just those.
    others
        The standing of all the sets of plants that are not listed.
    by_place
        For each place: the standing of the designs with a plant there.
    place_needs, link_needs
        For each plant and pipe that all the listed designs have.
    cost_scale
        The sum of which `within` is a share.
    least_kg_per_day
        The least size that was given to the places that lack one.
    status
        "optimal" if every question is settled, and otherwise why the first of the others is not.
    """

    findings: Findings
    listed: list[Standing]
    others: Standing
    by_place: list[Standing]
    place_needs: dict[int, Need]
    link_needs: dict[Link, Need]
    cutoff: float
    cost_scale: float
    least_kg_per_day: float
    status: Status

    @property
    def is_complete(self) -> bool:
        """Whether it is proven that no other set of plants is near-best."""
        return self.others.bound <= self.cutoff


def explore(whole: Design, places: Places, aims: Aims, ask: Ask) -> Exploration:
    """Ask questions until all is settled, given the solve of the whole problem."""
    # The best design counts, however small its plants.
    made = whole.flows.made
    smallest_plant = made[(made > 0) & places.lacks_least_size].min(initial=math.inf)
    aims = aims._replace(least_kg_per_day=min(aims.least_kg_per_day, float(smallest_plant)))

    explorer = _Explorer(Findings(whole, places), places.count, aims)
    while topics := explorer.open_topics():
        explorer.settle(topics[0], lambda question: ask(question, len(topics)))
    return explorer.exploration(whole.status)


class _Explorer:
    def __init__(self, findings: Findings, place_count: int, aims: Aims) -> None:
        self._findings = findings
        self._place_count = place_count
        self._aims = aims
        self._endings: dict[_Topic, Status] = {}  # of the solves so far

    def open_topics(self) -> list[_Topic]:
        """Those of the first kind that has any. The later kinds rest on its findings."""
        for draw_up in self._kinds_to_ask():
            if topics := [topic for topic in draw_up() if not self._is_settled(topic) and not self._ending(topic)]:
                return topics
        return []

    def settle(self, topic: _Topic, ask: Callable[[Question], Answer]) -> None:
        """Have a topic solved, and keep what comes of it."""
        findings = self._findings
        restriction = topic.restriction
        start = findings.flows_of(findings.best_in(restriction) or findings.best)
        bound = findings.bound_on(restriction)
        gap = self._aims.gap if topic.allows_gap else 0.0
        answer = ask(Question(restriction, self._aims.least_kg_per_day, gap, topic.interest, bound, start))
        if answer.flows is not None:
            findings.add_design(answer.flows)
        findings.add_bound(restriction, answer.bound)
        self._endings[topic] = answer.status

    def exploration(self, status_of_whole: Status) -> Exploration:
        """The answer, as the findings stand."""
        topics = [*self._place_topics(), *self._other_set_topics(), *self._listed_topics(), *self._need_topics()]
        statuses = [status_of_whole, *map(self._status, topics)]
        return Exploration(
            findings=self._findings,
            listed=[self._final_standing(topic) for topic in self._listed_topics()],
            others=self._standing_of_others(),
            by_place=[self._final_standing(topic) for topic in self._place_topics()],
            place_needs=self._place_needs(),
            link_needs=self._link_needs(),
            cutoff=self._cutoff,
            cost_scale=self._cost_scale,
            least_kg_per_day=self._aims.least_kg_per_day,
            status=next((status for status in statuses if status != "optimal"), "optimal"),
        )

    def _kinds_to_ask(self) -> Iterator[Callable[[], Iterator[_Topic]]]:
        yield self._place_topics
        # There may be hundreds of other sets, and one that ends unproven already spoils the proof of the list.
        short_endings = [topic for topic, ending in self._endings.items() if ending != "optimal"]
        if sum(topic.interest != ANY_PROFIT for topic in short_endings) < self._aims.most_designs:
            yield self._whole_topics
            yield self._other_set_topics
        yield self._listed_topics
        yield self._need_topics

    def _place_topics(self) -> Iterator[_Topic]:
        for place in range(self._place_count):
            yield _Topic(Restriction(built=frozenset([place])))

    def _whole_topics(self) -> Iterator[_Topic]:
        """If the listed designs all but tie, a slightly lower bound on the whole settles every other set at once."""
        best = self._findings.best
        lowest = self._profit_that_would_be_listed()
        gap_per_year = self._bound_that_proves(best) - best.profit_per_year
        if lowest > best.profit_per_year + _LEAST_SHARE_OF_GAP_LEFT * gap_per_year:
            yield _Topic(ANY_DESIGN, ProfitRange(lowest), allows_gap=False)

    def _other_set_topics(self) -> Iterator[_Topic]:
        """Whether a set of plants is missing from the list."""
        interest = ProfitRange(self._profit_that_would_be_listed())
        for restriction in self._other_sets():
            yield _Topic(restriction, interest)

    def _profit_that_would_be_listed(self) -> float:
        """Once a near-best set has been left off, another matters only if it beats the last one by over the gap."""
        near_best = self._near_best_sets()
        if len(near_best) > self._aims.most_designs:
            return self._bound_that_proves(near_best[self._aims.most_designs - 1])
        return self._cutoff

    def _listed_topics(self) -> Iterator[_Topic]:
        for found in self._listed():
            yield _Topic(exactly(found.places, self._place_count))

    def _need_topics(self) -> Iterator[_Topic]:
        """It is enough to know on which side of the cutoff the best design without each plant or pipe lies."""
        interest = ProfitRange(self._cutoff, self._cutoff)
        for place, need in self._place_needs().items():
            if need == "undecided":
                yield _Topic(_without_plant(place), interest)
        for link, need in self._link_needs().items():
            if need == "undecided":
                yield _Topic(_without_pipe(link), interest)

    def _is_settled(self, topic: _Topic) -> bool:
        best, bound, _ = self._standing(topic.restriction)
        is_within_gap = best is not None and bound <= self._bound_that_proves(best)
        return bound <= topic.interest.lowest or (topic.allows_gap and is_within_gap)

    def _status(self, topic: _Topic) -> Status:
        """One that was never solved was given up, for the reason that another ended short."""
        if self._is_settled(topic):
            return "optimal"
        return self._ending(topic) or next(ending for ending in self._endings.values() if ending != "optimal")

    def _final_standing(self, topic: _Topic) -> Standing:
        return self._standing(topic.restriction)._replace(status=self._status(topic))

    def _ending(self, topic: _Topic) -> Status | None:
        """How an earlier solve of the topic ended, unless it stopped at a range of interest that has since moved."""
        if topic in self._endings:
            return self._endings[topic]
        endings = (ending for asked, ending in self._endings.items() if asked.restriction == topic.restriction)
        return next((ending for ending in endings if ending != "optimal"), None)

    def _bound_that_proves(self, found: Found) -> float:
        return found.profit_per_year + max(self._aims.gap, SMALLEST_GAP) * (found.gap_divisor or self._cost_scale)

    def _standing(self, restriction: Restriction) -> Standing:
        return Standing(self._findings.best_in(restriction), self._findings.bound_on(restriction))

    def _standing_of_others(self) -> Standing:
        unlisted = self._findings.best_of_each_set()[len(self._listed()) :]
        bound = max(map(self._findings.bound_on, self._other_sets()), default=-math.inf)
        return Standing(unlisted[0] if unlisted else None, bound)

    def _place_needs(self) -> dict[int, Need]:
        """If the list is complete, no near-best design lacks a plant that all the listed ones have."""
        common = sorted(frozenset.intersection(*(found.places for found in self._listed())))
        if common and self._standing_of_others().bound <= self._cutoff:
            return dict.fromkeys(common, "needed")
        return {place: self._need(_without_plant(place)) for place in common}

    def _link_needs(self) -> dict[Link, Need]:
        common = sorted(frozenset.intersection(*(found.links for found in self._listed())))
        return {link: self._need(_without_pipe(link)) for link in common}

    def _need(self, without: Restriction) -> Need:
        best, bound, _ = self._standing(without)
        if best is not None and best.profit_per_year >= self._cutoff:
            return "avoidable"
        return "needed" if bound <= self._cutoff else "undecided"

    @property
    def _cost_scale(self) -> float:
        """The cost of the best design or, if that builds nothing, of the best that builds anything."""
        return next((found.gap_divisor for found in self._findings.designs if found.gap_divisor), 0.0)

    @property
    def _cutoff(self) -> float:
        return self._findings.best.profit_per_year - self._aims.within * self._cost_scale

    def _near_best_sets(self) -> list[Found]:
        cutoff = self._cutoff
        return [found for found in self._findings.best_of_each_set() if found.profit_per_year >= cutoff]

    def _listed(self) -> list[Found]:
        return self._near_best_sets()[: self._aims.most_designs]

    def _other_sets(self) -> Iterator[Restriction]:
        """The places of the listed designs are settled first. What is left then has a plant at some poorer place."""
        sets = [found.places for found in self._listed()]
        listed_places = [place for built in sets for place in sorted(built)]
        return all_but(sets, order=list(dict.fromkeys([*listed_places, *range(self._place_count)])))


def _without_plant(place: int) -> Restriction:
    return Restriction(shut=frozenset([place]))


def _without_pipe(link: Link) -> Restriction:
    return Restriction(barred=frozenset([link]))
