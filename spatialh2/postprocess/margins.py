"""The estimates at the margin as columns of the centres and the supply points, with their reasons in words."""

import numpy as np
import pandas as pd

from spatialh2.assembly.case import Case, workings_of
from spatialh2.common.array_types import Floats, Ints
from spatialh2.common.constants import JUNCTION
from spatialh2.economics.technologies import runs_on_feed
from spatialh2.network.design import Design
from spatialh2.network.margins import NO_POINT, Margins, Reason, estimate_margins

PRICE_NEEDED = "price_needed_per_kg"
WHY_UNSERVED = "why_unserved"
COST_CUT_NEEDED = "cost_cut_needed_per_tonne"
WHY_UNUSED = "why_unused"
ADDED_CONSTRAINTS_UNKNOWN = (
    "The estimates at the margin do not know the constraints that were added to the model. A place that those keep out "
    "may need more than its estimate, or may not come in at any price."
)

_FOR_EITHER = {
    Reason.PAYS_ALREADY: "would pay already, by a change that the solve did not make",
    Reason.NOT_FOUND: "no estimate: no way to bring it in was found, though there may be one",
}
_WHY_UNSERVED = _FOR_EITHER | {
    Reason.OTHER_PLANT: "needs another plant in place of a built one",
    Reason.NEW_PLANT: "needs a new plant",
    Reason.NEW_TERMINAL: "needs a new terminal",
    Reason.NEW_PIPELINE: "needs a new pipeline",
    Reason.DISPLACES_SALES: "would displace sales that earn more",
    Reason.MORE_OUTPUT: "costs more to make and deliver than it pays",
    Reason.NOTHING_ON_OFFER: "no price would do: it has no demand",
    Reason.NO_ROUTE: "no price would do: no route from a site that can get feed",
    Reason.PIPELINES_FULL: "no price would do: the pipelines to it are full",
    Reason.LIMITS: "no price would do: feed, plant sizes or sales that must be made rule it out",
}
_WHY_UNUSED = _FOR_EITHER | {
    Reason.OTHER_PLANT: "needs another plant in place of a built one",
    Reason.NEW_PLANT: "needs a new plant",
    Reason.NEW_TERMINAL: "needs new sales through a new terminal",
    Reason.NEW_PIPELINE: "needs new sales through a new pipeline",
    Reason.DISPLACES_FEED: "dearer than the feed that it would replace",
    Reason.MORE_OUTPUT: "costs more than further sales would earn",
    Reason.NOTHING_ON_OFFER: "no cost would do: it has no feed",
    Reason.NO_ROUTE: "no cost would do: no route to a site that can take it and reach a buyer",
    Reason.PIPELINES_FULL: "no cost would do: the pipelines from its sites are full",
    Reason.LIMITS: "no cost would do: plant sizes, demand or plants that must be built rule it out",
}


def with_margins(case: Case, design: Design, frames: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """The frames `centres` and `supply_points`, each with its two columns of estimates at the end."""
    point_of_row = point_of_each_row(case)
    of_centres, of_points = estimate_margins(design, point_of_row)
    is_listed = np.array([centre.kind != JUNCTION for centre in design.problem.demand])
    centres = frames["centres"]
    centre_columns = {
        PRICE_NEEDED: centres["price_per_kg"].to_numpy() + of_centres.shortfall[is_listed],
        WHY_UNSERVED: np.array([_WHY_UNSERVED.get(reason) for reason in of_centres.reasons[is_listed]], object),
    }
    point_columns = {COST_CUT_NEEDED: of_points.shortfall, WHY_UNUSED: _why_unused(case, of_points, point_of_row)}
    return {
        "centres": centres.assign(**centre_columns),
        "supply_points": frames["supply_points"].assign(**point_columns),
    }


def with_empty_margins(frames: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """The same two frames as `with_margins` gives, with no estimate in them."""
    return {
        "centres": frames["centres"].assign(**{PRICE_NEEDED: np.nan, WHY_UNSERVED: None}),
        "supply_points": frames["supply_points"].assign(**{COST_CUT_NEEDED: np.nan, WHY_UNUSED: None}),
    }


def point_of_each_row(case: Case) -> Ints:
    """By supply row of the problem: its row in `supply_points`, or `NO_POINT` for the stand-in of another source."""
    points = np.full(len(case.problem.supply), NO_POINT)
    segments = workings_of(case).segments
    if segments is None:
        is_feed = runs_on_feed(row.energy_source for row in case.problem.supply)
        points[is_feed] = np.arange(is_feed.sum())
    else:
        points[: len(segments.point)] = segments.point
    return points


def _why_unused(case: Case, margins: Margins, point_of_row: Ints) -> np.ndarray:
    """Each reason, and whether the cut is all of the feed's cost or more, or has a rival's premium in it."""
    segments = workings_of(case).segments
    is_feed = point_of_row != NO_POINT
    offers_feed = np.array([row.tonnes_per_year > 0 for row in case.problem.supply])[is_feed]

    def least_by_point(by_row: Floats) -> Floats:
        least = np.full(len(margins.shortfall), np.inf)
        np.fmin.at(least, point_of_row[is_feed][offers_feed], by_row[offers_feed])
        return least

    if segments is None:
        # A bare problem has only delivered costs.
        cost_per_tonne = least_by_point(np.fmin.reduce(case.problem.feed_cost_per_tonne[is_feed], axis=1))
        is_contested = np.zeros(len(cost_per_tonne), bool)
    else:
        cost_per_tonne = least_by_point(segments.at_field_per_tonne + segments.premium_per_tonne)
        is_contested = least_by_point(-segments.premium_per_tonne) < 0

    texts = np.array([_WHY_UNUSED.get(reason) for reason in margins.reasons], object)
    needs_a_cut = margins.shortfall > 0
    texts[needs_a_cut & is_contested] += "; its cost includes outbidding a rival"
    texts[needs_a_cut & (margins.shortfall >= cost_per_tonne)] += "; the plant would have to get it free or be paid"
    return texts
