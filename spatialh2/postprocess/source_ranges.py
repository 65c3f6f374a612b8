"""Notes on cost curves that a design uses at sizes which their sources do not cover."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from spatialh2.assembly.case import Case, Workings, workings_of
from spatialh2.assembly.cost_ledger import PIPE_FLOWS, Account
from spatialh2.common.array_types import Bools, Floats
from spatialh2.common.constants import CARS
from spatialh2.common.errors import listed
from spatialh2.common.natural_order import in_natural_order
from spatialh2.economics.charges import SourceRange
from spatialh2.economics.stations import sourced_sales
from spatialh2.network.design import Design
from spatialh2.network.flows import TOLERANCE
from spatialh2.postprocess.site_names import site_names


def range_notes(case: Case, design: Design, flows: Mapping[Account, Floats] | None = None) -> list[str]:
    """One note for each curve that is stretched, with the places where it is.

    `flows` are the sizes to judge, by account, if they are not the design's own.
    """
    workings = workings_of(case)
    ledger = workings.ledger
    if flows is None:
        flows = ledger.flows(design)
    flow_by_place: dict[SourceRange, dict[str, float]] = defaultdict(dict)
    for account, charges in ledger.charges.items():
        for charge in charges:
            covered = charge.source_range
            if covered is None:
                continue
            flow = flows[account]
            is_stretched = (flow > 0) & charge.places & _is_outside(covered, flow)
            if is_stretched.any():
                names = _place_names(case, design, account)
                flow_by_place[covered] |= {names[place]: flow[place] for place in np.flatnonzero(is_stretched)}
    if stretched_stations := _stretched_stations(workings, design):
        assert workings.parameters
        flow_by_place[sourced_sales(workings.parameters)] = stretched_stations
    return [_note(covered, by_place) for covered, by_place in flow_by_place.items()]


def _stretched_stations(workings: Workings, design: Design) -> dict[str, float]:
    """The sales of one station, wherever they lie outside their source. A centre's flow is that of all its stations."""
    market = workings.market
    if market is None or workings.parameters is None:
        return {}
    covered = sourced_sales(workings.parameters)
    names = np.where(market.is_of_kind(CARS), "the stations for cars", market.outlets["id"])
    stretched: dict[str, float] = {}
    for mode, sold in zip(design.problem.modes, design.flows.sold, strict=True):
        served = np.flatnonzero(sold)
        sales = sold[served] / market.station_count(mode, sold)[served]  # NaN for industry, which is never outside
        is_outside = _is_outside(covered, sales)
        stretched |= dict(zip(names[served[is_outside]].tolist(), sales[is_outside].tolist(), strict=True))
    return stretched


def _is_outside(covered: SourceRange, kg_per_day: Floats) -> Bools:
    is_too_small = kg_per_day < covered.least_kg_per_day * (1 - TOLERANCE)
    is_too_large = kg_per_day > covered.most_kg_per_day * (1 + TOLERANCE)
    return is_too_small | is_too_large


def _place_names(case: Case, design: Design, account: Account) -> list[str]:
    problem = design.problem
    if account == PIPE_FLOWS:
        return [f"the leg to {pipe.end}" for pipe in problem.pipelines]
    if account.kind == "local":
        return [centre.id for centre in problem.demand]
    return site_names(case)


def _note(covered: SourceRange, flow_by_place: dict[str, float]) -> str:
    places = listed([f"{name} ({flow_by_place[name]:,.0f} kg/day)" for name in in_natural_order(flow_by_place)])
    sizes = f"{covered.least_kg_per_day:,.0f} to {covered.most_kg_per_day:,.0f} kg/day"
    if np.isinf(covered.most_kg_per_day):
        sizes = f"{covered.least_kg_per_day:,.0f} kg/day and more"
    return (
        f"The cost of the {covered.curve} is extrapolated at {places}. It is taken to hold for yearly averages of "
        f"{sizes}, so check it against a quotation."
    )
