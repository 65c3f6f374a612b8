"""The note on notable shares that are left out or cut off. It stands alone, so that it needs no GIS library."""

from collections.abc import Sequence

LOSS_OPENING = "Not covered:"


def loss_notes(losses: Sequence[str]) -> list[str]:
    """One note with all the clauses of `notable_losses`, or none if there are none."""
    return [f"{LOSS_OPENING} {'; '.join(losses)}."] if losses else []
