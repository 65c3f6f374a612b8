"""What the names that release 0.1.0 gave to centres and sites mean now, so that scenarios which use them still run.

The lists travel as JSON text in the `attrs` of the frame of centres. That follows the frame through every copy, costs
nothing to copy, and shows in no table.
"""

import json
from collections.abc import Mapping
from typing import Literal, NamedTuple

import pandas as pd

Kind = Literal["cities", "sites"]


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
