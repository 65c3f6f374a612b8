"""Passing a source's ways through `roads.where` and the rules, with an account of what they leave out."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

from spatialh2.common.errors import InputError, listed
from spatialh2.inputs.record import Record, left_out_rows
from spatialh2.inputs.roads.tags import TAG_KEYS, Tags, Verdict, judge_way, words

_MOST_VALUES_NAMED = 4


class Screen:
    """Judges the ways of one source. What is left out is summed up by reason, since it may run to millions of ways.

    Parameters
    ----------
    record
        Takes the notes, when `report` is called.
    noun
        What the source calls a way, such as "edge".
    where
        The values that a way must have, by key.
    """

    def __init__(self, record: Record, noun: str, where: Mapping[str, Sequence[object]]) -> None:
        self._record = record
        self._noun = noun
        self._wanted = {key: {_plain(word) for word in words(values)} for key, values in where.items()}
        self._unmet = {(key, word) for key, wanted in self._wanted.items() for word in wanted}
        self._verdicts: dict[tuple[tuple[str, str], ...], Verdict] = {}
        self._count_by_reason: Counter[str] = Counter()
        self._km_by_reason: defaultdict[str, float] = defaultdict(float)
        self._count_by_unread_tag: Counter[str] = Counter()

    def is_wanted(self, tags: Tags) -> bool:
        """Say whether `where` keeps a way. A merged edge is kept if any part of it is."""
        is_wanted = True
        for key, wanted in self._wanted.items():
            met = wanted.intersection(map(_plain, words(tags.get(key))))
            self._unmet.difference_update((key, word) for word in met)
            is_wanted &= bool(met)
        return is_wanted

    def judge(self, tags: Tags) -> Verdict:
        """Apply the rules. Most ways are tagged like many others, so each set of tags is judged once."""
        signature = tuple((key, repr(value)) for key, value in tags.items() if key in TAG_KEYS)
        if signature not in self._verdicts:
            self._verdicts[signature] = judge_way(tags)
        verdict = self._verdicts[signature]
        for tag in verdict.unread:
            self.pass_over(tag)
        return verdict

    def pass_over(self, tag: str) -> None:
        """Count a tag, given as key=value, whose value is not known."""
        self._count_by_unread_tag[tag] += 1

    def leave_out(self, reason: str, km: float) -> None:
        """Count a way that a truck cannot use."""
        self._count_by_reason[reason] += 1
        self._km_by_reason[reason] += km

    def report(self, *, has_roads: bool, remedy: str) -> None:
        """Write the notes, or refuse a source of which nothing is left."""
        unmet = listed(f"{key} = {word!r}" for key, word in sorted(self._unmet))
        reasons = ", ".join(f"{reason} ({count:,})" for reason, count in self._count_by_reason.most_common())
        if not has_roads:
            causes = f" No {self._noun} has {unmet} (roads.where)." if unmet else ""
            if reasons:
                causes += f" Left out: {reasons}."
            raise InputError(f"{self._record.label} holds no road that a truck can use.{causes} {remedy}")

        if unmet:
            self._record.note(f"no {self._noun} has {unmet} (roads.where).")
        if reasons:
            n_left_out = self._count_by_reason.total()
            self._record.note(f"left out {self._counted(n_left_out)} that trucks cannot use: {reasons}.")
        for reason, count in self._count_by_reason.most_common():
            km = self._km_by_reason[reason]
            self._record.left_out.append(left_out_rows(self._record.section, [self._counted(count)], reason, km, "km"))
        if self._count_by_unread_tag:
            tags = [f"{tag:.40} ({self._counted(count)})" for tag, count in self._count_by_unread_tag.most_common()]
            self._record.note(
                f"unknown values were taken to restrict nothing: {listed(tags, _MOST_VALUES_NAMED)}. "
                "Write them as OpenStreetMap does, such as oneway=yes or maxweight=7.5."
            )

    def _counted(self, count: int) -> str:
        return f"1 {self._noun}" if count == 1 else f"{count:,} {self._noun}s"


def _plain(word: str) -> str:
    """A value as `where` compares it, so that 2 matches "2.0", and true matches "yes"."""
    return {"true": "yes", "false": "no"}.get(word, word.removesuffix(".0"))
