"""How much of the feed, people and demand that the inputs hold can never be part of a design."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from spatialh2.assembly.case import Case
from spatialh2.common.array_types import Bools, Floats
from spatialh2.economics.technologies import runs_on_feed
from spatialh2.geography.layout import Geography, left_out_of
from spatialh2.inputs.record import PARTIAL_DOWNLOAD, left_out_table

# A smaller loss is left to the ordinary notes. Less would warn of a stray row or an islet in most national cases.
_NOTABLE_SHARE = 0.02
# The countryside is left out on purpose, and in most regions it holds up to about this share of the people.
_USUAL_SHARE_OUTSIDE_CENTRES = 0.5
# The inputs whose amounts are tonnes, people or demand, by how their names start.
_INPUTS_WITH_AMOUNTS = ("feedstock", "demand", "buyers")
_ROUNDING_SHARE = 1e-6  # two sums of the same amounts may differ by this


class _Loss(NamedTuple):
    share: float
    fate: str  # what follows the share in a clause


def left_out_by(case: Case) -> pd.DataFrame:
    """A row for each thing that was left out. A bare problem has none."""
    return left_out_of(case.geography) if case.geography else left_out_table([])


def notable_losses(case: Case) -> list[str]:
    """A clause for each notable share that is left out or cut off, as in `9% of the feed has no route to a buyer`.

    Partial downloads come first, then other faults from the largest down, then the people whom the settings leave out.
    """
    geography = case.geography
    if geography is None:
        return []
    faults = [*_cut_off(case, geography), *_left_out_in_reading(geography)]
    losses = sorted((loss for loss in faults if loss.share >= _NOTABLE_SHARE), reverse=True)
    share_outside = share_outside_centres(case)
    if share_outside > _USUAL_SHARE_OUTSIDE_CENTRES:
        losses.append(_Loss(share_outside, "the people live outside the demand centres"))
    left_out = left_out_of(geography)
    missing = left_out.loc[left_out["reason"] == PARTIAL_DOWNLOAD, "item"]
    clauses = [f"{item} was not downloaded" for item in missing]
    return clauses + [f"{loss.share:.0%} of {loss.fate}" for loss in losses]


def share_outside_centres(case: Case) -> float:
    """The share of the people read who are in no demand centre. It is zero if there are too few to speak of."""
    if case.geography is None:
        return 0.0
    people_read = sum(record.get("people", 0) for record in case.geography.inputs if record["input"] == "demand")
    share = 1 - case.geography.centres["people"].sum() / people_read if people_read else 0.0
    return float(share) if share >= _NOTABLE_SHARE else 0.0


def _cut_off(case: Case, geography: Geography) -> Iterator[_Loss]:
    """Feed and demand that no whole chain joins. A site on an island is no help unless both are on that island."""
    can_feed = np.isfinite(geography.feed_km)
    can_deliver = _can_deliver(geography)
    has_energy = can_feed.any(axis=0) | ~runs_on_feed(geography.sites["energy_source"])
    has_buyer = can_deliver.any(axis=1)

    tonnes_per_year = geography.supply_points["tonnes_per_year"].to_numpy()
    is_stranded = can_feed[:, has_buyer].sum(axis=1) == 0
    yield _lost_part(tonnes_per_year, is_stranded, "the feed ({:,.0f} t/yr) has no route to a buyer")

    # The problem's junctions follow its centres.
    kg_per_day = case.problem.arrays.demand[: len(geography.centres)]
    is_unreached = can_deliver[has_energy].sum(axis=0) == 0
    yield _lost_part(kg_per_day, is_unreached, "the demand ({:,.0f} kg/day) has no route from any supply")


def _can_deliver(geography: Geography) -> Bools:
    """Sites x centres: whether a truck or a run of pipes joins them. An existing pipeline may go where no road does."""
    ids = pd.Index([*geography.sites["id"], *geography.centres["id"], *geography.junctions["id"]])
    legs = (ids.get_indexer(geography.pipes["start"]), ids.get_indexer(geography.pipes["end"]))
    pipes = csr_matrix((np.ones(len(geography.pipes)), legs), shape=(len(ids), len(ids)))
    n_sites, n_centres = geography.delivery_km.shape
    legs_from_site = dijkstra(pipes, indices=np.arange(n_sites), unweighted=True)
    return np.isfinite(geography.delivery_km) | np.isfinite(legs_from_site[:, n_sites : n_sites + n_centres])


def _lost_part(amounts: Floats, is_lost: Bools, fate: str) -> _Loss:
    """`fate` has a place for the amount that is lost."""
    lost = amounts[is_lost].sum()
    return _Loss(float(lost / amounts.sum()) if lost else 0.0, fate.format(lost))


def _left_out_in_reading(geography: Geography) -> Iterator[_Loss]:
    left_out = left_out_of(geography)
    for record in geography.inputs:
        section = record["input"]
        # A row of totals is no loss, and must not make a real one seem smaller.
        distinct_amount = record.get("amount_read", 0) - record.get("amount_repeated", 0)
        if not section.startswith(_INPUTS_WITH_AMOUNTS) or distinct_amount <= 0:
            continue
        source = f"{record['file']} ({section})" if record["file"] else f"the {section} data"
        share = record.get("amount_left_out", 0) / distinct_amount
        yield _Loss(share, f"the amount in {source} is left out{_main_reason(left_out, record)}")


def _main_reason(left_out: pd.DataFrame, record: dict[str, Any]) -> str:
    """The reason with the greatest amount, in brackets. The table may also hold places that were read and then lost."""
    amounts = left_out[left_out["input"] == record["input"]].groupby("reason")["amount"].sum()
    amounts = amounts[(amounts > 0) & (amounts <= record.get("amount_left_out", 0) * (1 + _ROUNDING_SHARE))]
    if amounts.empty:
        return ""
    return f" ({amounts.idxmax()})" if len(amounts) == 1 else f" (chiefly: {amounts.idxmax()})"
