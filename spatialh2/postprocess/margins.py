"""The estimates at the margin as columns of the centres and the supply points, with their reasons in words."""

from collections.abc import Iterable, Mapping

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

# A reason is one or more short clauses, so that a map's pop-up can give each a line.
CLAUSE_BREAK = "; "
_FOR_EITHER = {
    Reason.PAYS_ALREADY: "pays already; missed within the solve's gap",
    Reason.OTHER_PLANT: "needs a plant moved or replaced",
    Reason.NEW_PLANT: "needs a new plant",
    Reason.NEW_TERMINAL: "needs a new terminal",
    Reason.NEW_PIPELINE: "needs a new pipeline",
    Reason.NOT_FOUND: "no estimate was found; there may still be a way",
}
_WHY_UNSERVED = _FOR_EITHER | {
    Reason.DISPLACES_SALES: "other sales earn more",
    Reason.MORE_OUTPUT: "costs more to serve than it pays",
    Reason.NOTHING_ON_OFFER: "no price would do; it has no demand",
    Reason.NO_ROUTE: "no price would do; no route from a site with feed",
    Reason.PIPELINES_FULL: "no price would do; the pipelines to it are full",
    Reason.LIMITS: "no price would do; limits on plants, feed or sales",
}
_WHY_UNUSED = _FOR_EITHER | {
    Reason.DISPLACES_FEED: "other feed is cheaper to bring in",
    Reason.MORE_OUTPUT: "more sales would not pay for it",
    Reason.NOTHING_ON_OFFER: "no cost would do; it has no feed",
    Reason.NO_ROUTE: "no cost would do; no route to a site with buyers",
    Reason.PIPELINES_FULL: "no cost would do; the pipelines onward are full",
    Reason.LIMITS: "no cost would do; limits on plants, feed or sales",
}
_IN_AN_EXTENDED_MODEL = {Reason.PAYS_ALREADY: "pays already; the model may rule it out"}


def with_margins(
    case: Case, design: Design, frames: Mapping[str, pd.DataFrame], *, is_extended: bool
) -> dict[str, pd.DataFrame]:
    """The frames `centres` and `supply_points`, each with its two columns of estimates at the end.

    `is_extended` says whether the design kept constraints of a user's, which the estimates do not know.
    """
    wording = _IN_AN_EXTENDED_MODEL if is_extended else {}
    point_of_row = point_of_each_row(case)
    of_centres, of_points = estimate_margins(design, point_of_row)
    is_listed = np.array([centre.kind != JUNCTION for centre in design.problem.demand])
    centres = frames["centres"]
    centre_columns = {
        PRICE_NEEDED: centres["price_per_kg"].to_numpy() + of_centres.shortfall[is_listed],
        WHY_UNSERVED: _texts(map((_WHY_UNSERVED | wording).get, of_centres.reasons[is_listed])),
    }
    point_columns = {
        COST_CUT_NEEDED: of_points.shortfall,
        WHY_UNUSED: _why_unused(case, of_points, point_of_row, _WHY_UNUSED | wording),
    }
    return {
        "centres": centres.assign(**centre_columns),
        "supply_points": frames["supply_points"].assign(**point_columns),
    }


def with_empty_margins(frames: Mapping[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """The same two frames as `with_margins` gives, with no estimate in them."""
    centres = frames["centres"]
    points = frames["supply_points"]
    return {
        "centres": centres.assign(**{PRICE_NEEDED: np.nan, WHY_UNSERVED: _texts([None] * len(centres))}),
        "supply_points": points.assign(**{COST_CUT_NEEDED: np.nan, WHY_UNUSED: _texts([None] * len(points))}),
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


def _why_unused(case: Case, margins: Margins, point_of_row: Ints, wording: Mapping[Reason, str]) -> pd.Series:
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

    texts = np.array([wording.get(reason) for reason in margins.reasons], object)
    needs_a_cut = margins.shortfall > 0
    texts[needs_a_cut & is_contested] += f"{CLAUSE_BREAK}a rival must be outbid"
    texts[needs_a_cut & (margins.shortfall >= cost_per_tonne)] += f"{CLAUSE_BREAK}must be free or come with a fee"
    return _texts(texts)


def _texts(texts: Iterable[str | None]) -> pd.Series:
    """A column of reasons. Its type is the same whether or not there is any."""
    return pd.Series(list(texts), dtype=object)
