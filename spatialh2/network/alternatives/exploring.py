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
from spatialh2.network.alternatives.restrictions import Restriction, all_but, exactly
from spatialh2.network.alternatives.solving import Answer, Question
from spatialh2.network.design import Design
from spatialh2.network.proof import SMALLEST_GAP, Status
from spatialh2.network.tracker import ANY_PROFIT, ProfitRange

# Whether every near-best design has some plant or pipe: proven so, shown not to, or neither.
Need = Literal["needed", "avoidable", "undecided"]
# Solves a question. It is also told how many are open, this one included.
Ask = Callable[[Question, int], Answer]


class Aims(NamedTuple):
    """What is wanted."""

    within: float  # the share of the best design's cost that a near-best one may give up
    count: int  # the most designs to list
    gap: float
    least_kg_per_day: float  # for the places that lack a least size


class _Topic(NamedTuple):
    """A restriction whose optimum is wanted, if it lies in a range."""

    restriction: Restriction
    interest: ProfitRange = ANY_PROFIT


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
        for draw_up in self._kinds_of_topic:
            if topics := [topic for topic in draw_up() if not self._is_settled(topic) and not self._ending(topic)]:
                return topics
        return []

    def settle(self, topic: _Topic, ask: Callable[[Question], Answer]) -> None:
        """Have a topic solved, and keep what comes of it."""
        findings = self._findings
        restriction = topic.restriction
        start = findings.flows_of(findings.best_in(restriction) or findings.best)
        bound = findings.bound_on(restriction)
        answer = ask(Question(restriction, self._aims.least_kg_per_day, topic.interest, bound, start))
        if answer.flows is not None:
            findings.add_design(answer.flows)
        findings.add_bound(restriction, answer.bound)
        self._endings[topic] = answer.status

    def exploration(self, status_of_whole: Status) -> Exploration:
        """The answer, as the findings stand."""
        statuses = [status_of_whole, *(self._status(topic) for draw_up in self._kinds_of_topic for topic in draw_up())]
        return Exploration(
            findings=self._findings,
            listed=[self._final_standing(topic) for topic in self._listed_topics()],
            others=self._standing_of_others(),
            by_place=[self._final_standing(topic) for topic in self._place_topics()],
            place_needs={place: self._need(_without_plant(place)) for place in self._common_places()},
            link_needs={link: self._need(_without_pipe(link)) for link in self._common_links()},
            cutoff=self._cutoff,
            cost_scale=self._cost_scale,
            least_kg_per_day=self._aims.least_kg_per_day,
            status=next((status for status in statuses if status != "optimal"), "optimal"),
        )

    @property
    def _kinds_of_topic(self) -> list[Callable[[], Iterator[_Topic]]]:
        return [self._place_topics, self._other_set_topics, self._listed_topics, self._need_topics]

    def _place_topics(self) -> Iterator[_Topic]:
        for place in range(self._place_count):
            yield _Topic(Restriction(built=frozenset([place])))

    def _other_set_topics(self) -> Iterator[_Topic]:
        """Whether a set of plants is missing from the list. Once one has been left off, only a better one matters."""
        near_best = self._near_best_sets()
        lowest = self._cutoff
        if len(near_best) > self._aims.count:
            lowest = self._bound_that_proves(near_best[self._aims.count - 1])
        for restriction in self._other_sets():
            yield _Topic(restriction, ProfitRange(lowest))

    def _listed_topics(self) -> Iterator[_Topic]:
        for found in self._listed():
            yield _Topic(exactly(found.places, self._place_count))

    def _need_topics(self) -> Iterator[_Topic]:
        """It is enough to know on which side of the cutoff the best design without each plant or pipe lies."""
        restrictions = [*map(_without_plant, self._common_places()), *map(_without_pipe, self._common_links())]
        for restriction in restrictions:
            if self._need(restriction) == "undecided":
                yield _Topic(restriction, ProfitRange(self._cutoff, self._cutoff))

    def _is_settled(self, topic: _Topic) -> bool:
        best, bound, _ = self._standing(topic.restriction)
        return bound <= topic.interest.lowest or (best is not None and bound <= self._bound_that_proves(best))

    def _status(self, topic: _Topic) -> Status:
        return "optimal" if self._is_settled(topic) else self._ending(topic) or "stalled"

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

    def _need(self, without: Restriction) -> Need:
        best, bound, _ = self._standing(without)
        if best is not None and best.profit_per_year >= self._cutoff:
            return "avoidable"
        if without.shut:  # a plant of every listed design, so only the other sets can do without it
            bound = min(bound, self._standing_of_others().bound)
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
        return self._near_best_sets()[: self._aims.count]

    def _other_sets(self) -> Iterator[Restriction]:
        """The places of the listed designs are settled first. What is left then has a plant at some poorer place."""
        sets = [found.places for found in self._listed()]
        listed_places = [place for built in sets for place in sorted(built)]
        return all_but(sets, order=list(dict.fromkeys([*listed_places, *range(self._place_count)])))

    def _common_places(self) -> list[int]:
        return sorted(frozenset.intersection(*(found.places for found in self._listed())))

    def _common_links(self) -> list[Link]:
        return sorted(frozenset.intersection(*(found.links for found in self._listed())))


def _without_plant(place: int) -> Restriction:
    return Restriction(shut=frozenset([place]))


def _without_pipe(link: Link) -> Restriction:
    return Restriction(barred=frozenset([link]))
