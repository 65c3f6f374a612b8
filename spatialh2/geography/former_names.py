"""What the names that release 0.1.0 gave to centres and sites mean now, so that scenarios which use them still run.

The lists travel as JSON text in the `attrs` of the frame of centres. That follows the frame through every copy, costs
nothing to copy, and shows in no table. Those of sites first travel in a private column of the sites, since `attrs` are
lost where frames are joined, until `give_unique_ids` moves them.
"""

import json
from collections.abc import Mapping
from typing import Literal, NamedTuple

import pandas as pd

Kind = Literal["cities", "sites"]
_COLUMN = "_meanings"


class Meaning(NamedTuple):
    """What a name stands for."""

    names: list[str]  # of today's places, the chief one first. There may be none
    remark: str  # says so, as the rest of a sentence that starts with the name


def keep_meanings(centres: pd.DataFrame, kind: Kind, meanings: Mapping[str, Meaning]) -> None:
    """Attach the meanings to the frame, in place."""
    centres.attrs[f"former_{kind}"] = json.dumps(meanings)


def meanings_of(centres: pd.DataFrame, kind: Kind) -> dict[str, Meaning]:
    """The meanings that were attached to the frame, by former name."""
    kept = json.loads(centres.attrs.get(f"former_{kind}", "{}"))
    return {name: Meaning(*meaning) for name, meaning in kept.items()}


def with_site_meanings(sites: pd.DataFrame, meanings: Mapping[str, Meaning]) -> pd.DataFrame:
    """A copy of the sites that carries the meanings."""
    return sites.assign(**{_COLUMN: pd.Series(json.dumps(meanings), sites.index, object)})


def move_site_meanings(sites: pd.DataFrame, centres: pd.DataFrame) -> None:
    """Take the meanings out of the sites, in place, and attach them to the centres."""
    meanings: dict[str, Meaning] = {}
    for text in sites.pop(_COLUMN).dropna().unique():
        for name, (names, remark) in json.loads(text).items():
            if name not in meanings or not meanings[name].names:
                meanings[name] = Meaning(names, remark)
    keep_meanings(centres, "sites", meanings)
