"""Which places the roads reach, in words."""

from typing import Any

import numpy as np
import pandas as pd

from spatialh2.common.array_types import Floats
from spatialh2.common.constants import WIND
from spatialh2.common.errors import Faults


def reach_notes(
    supply: pd.DataFrame,
    sites: pd.DataFrame,
    centres: pd.DataFrame,
    feed_km: Floats,
    delivery_km: Floats,
    most_off_road_km: float,
) -> list[str]:
    """Names every place that no route joins, with what it stands for. Refuses a study area with no whole chain."""
    fed, delivered = np.isfinite(feed_km), np.isfinite(delivery_km)
    groups: tuple[tuple[str, pd.DataFrame, Any, list[str]], ...] = (
        ("supply point", supply, fed.any(axis=1), [f" ({tonnes:,.0f} t/yr)" for tonnes in supply["tonnes_per_year"]]),
        (
            "site",
            sites,
            (fed.any(axis=0) | (sites["energy_source"] == WIND)) & delivered.any(axis=1),
            [""] * len(sites),
        ),
        ("centre", centres, delivered.any(axis=0), [f" ({people:,.0f} people)" for people in centres["people"]]),
    )
    notes, faults = [], Faults()
    remedy = f"A place joins the main road network only within roads.max_off_road_km ({most_off_road_km:g} km)."
    for kind, places, reached, amounts in groups:
        names = [
            name + amount for name, amount, joined in zip(places["id"], amounts, reached, strict=True) if not joined
        ]
        if (places["off_road_km"] > most_off_road_km).all() and not reached.any():
            faults.add(
                f"No {kind} can be reached: the nearest lies {places['off_road_km'].min():,.0f} km from the "
                f"roads. {remedy}"
            )
        elif names:
            notes.append(f"No route joins the {kind}{'s' * (len(names) > 1)} {', '.join(names)}.")
    faults.raise_any()
    legs = pd.concat([places.set_index("id")["off_road_km"] for _, places, _, _ in groups]).dropna()
    if (legs > most_off_road_km).any():
        notes.append(remedy)
    if len(legs := legs[legs <= most_off_road_km]):
        notes.append(
            f"Places lie {legs.mean():.1f} km from the roads on average, and {legs.idxmax()} farthest, at "
            f"{legs.max():.1f} km."
        )
    return notes
