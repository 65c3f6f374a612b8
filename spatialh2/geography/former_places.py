"""Pipelines, distance tables and routes that call a place by a former name. Each such name means one place there."""

from collections.abc import Collection, Sequence

import pandas as pd

from spatialh2.common.errors import Faults, listed
from spatialh2.geography.former_names import Meaning, meanings_of
from spatialh2.inputs.record import Record
from spatialh2.inputs.tables.table import normalised_name
from spatialh2.scenario import ExistingPipeline

_MOST_NAMES_EXPLAINED = 3  # in a note


def current_ids(given: Sequence[str], ids: Collection[str], centres: pd.DataFrame) -> list[str]:
    """The id of the chief place that each name means. A name that means none stays as it is."""
    meanings = _meanings_by_id(ids, centres)
    return [meanings[name].names[0] if name in meanings and meanings[name].names else name for name in given]


def with_current_ends(
    pipelines: Sequence[ExistingPipeline], ids: Collection[str], centres: pd.DataFrame
) -> tuple[list[ExistingPipeline], list[str]]:
    """The pipelines with today's `ids` at their ends, and a note on each end that had a former name."""
    meanings = _meanings_by_id(ids, centres) if pipelines else {}
    faults = Faults()
    notes = []
    renamed = []
    for number, pipeline in enumerate(pipelines):
        ends = {"start": pipeline.start, "end": pipeline.end}
        for key, name in ends.items():
            if name in meanings and meanings[name].names:
                ends[key] = meanings[name].names[0]
                notes.append(f"pipelines[{number}].{key}: {name!r} now means {ends[key]!r}.")
            elif name in meanings:
                faults.add(f"pipelines[{number}].{key}: {name!r} {meanings[name].remark}. Give another end.")
        if ends["start"] == ends["end"]:
            faults.add(f"pipelines[{number}]: both its ends are now in {ends['end']!r}. Remove it.")
        renamed.append(pipeline.model_copy(update=ends))
    faults.raise_any()
    return renamed, notes


def with_current_places(
    table: pd.DataFrame, names: Sequence[str], centres: pd.DataFrame, record: Record
) -> pd.DataFrame:
    """A distance table in today's `names`. Where two former places are now one, the row of the larger holds."""
    known = set(map(normalised_name, names))
    meanings = {normalised_name(name): meaning for name, meaning in _all_meanings(centres).items()}
    stated = pd.unique(table[["start", "end"]].to_numpy().ravel())
    former = [name for name in stated if normalised_name(name) not in known and normalised_name(name) in meanings]
    if not former:
        return table

    current = {name: next(iter(meanings[normalised_name(name)].names), "") for name in former}
    explained = [
        f"{name!r} is {new!r}" if new else f"{name!r} is no candidate or centre" for name, new in current.items()
    ]
    renamed = table.replace({"start": current, "end": current})
    # The meanings are listed from the largest place down. A name of today's comes before them all.
    rank_of_meaning = {name: rank for rank, name in enumerate(meanings, start=1)}
    rank_of_name = {name: rank_of_meaning[normalised_name(name)] for name in former}
    rank = table["start"].map(rank_of_name).fillna(0) + table["end"].map(rank_of_name).fillna(0)
    pair = [renamed[column].map(normalised_name) for column in ("start", "end")]
    has_no_place = (renamed["start"] == "") | (renamed["end"] == "")
    is_unused = has_no_place | (rank > rank.groupby(pair).transform("min")) | ((pair[0] == pair[1]) & (rank > 0))

    note = f"some names have changed their meaning: {listed(explained, _MOST_NAMES_EXPLAINED)}."
    if is_unused.any():
        note += f" So row {listed(table.index[is_unused])} gives no pair of its own, and is not used."
    record.note(note)
    return renamed[~is_unused]


def _all_meanings(centres: pd.DataFrame) -> dict[str, Meaning]:
    return meanings_of(centres, "cities") | meanings_of(centres, "sites")


def _meanings_by_id(ids: Collection[str], centres: pd.DataFrame) -> dict[str, Meaning]:
    """The meanings, as ids, of the names that are no id today. A city's id is marked if a site has its name."""
    id_by_name = dict(zip(centres["name"], centres["id"], strict=True))
    meanings: dict[str, Meaning] = {}
    for name, meaning in meanings_of(centres, "cities").items():
        as_ids = meaning._replace(names=[id_by_name[heir] for heir in meaning.names])
        meanings |= {name: as_ids, f"{name} (city)": as_ids}
    meanings |= meanings_of(centres, "sites")
    known = set(ids)
    return {name: meaning for name, meaning in meanings.items() if name not in known}
