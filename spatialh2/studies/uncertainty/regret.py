"""A problem in which one design's plants and pipes are already built, and no others can be."""

from dataclasses import replace

import numpy as np

from spatialh2.assembly.case import Case, workings_of
from spatialh2.assembly.cost_ledger import PLANTS
from spatialh2.common.array_types import Floats
from spatialh2.economics.delivery import pipeline_charges
from spatialh2.network.curves import CurveTable
from spatialh2.network.design import Design
from spatialh2.network.problem import Pipeline, Problem, Site


def locked_in(drawn: Case, base: Case, built: Design) -> tuple[Problem, float]:
    """The problem that is left of `drawn` once the design `built` for `base` stands, and the yearly cost of that.

    That cost is paid whether anything is used or not. It is the one that a build-out pays on what stands: a plant's
    capital and upkeep at any exponent, a wind site's cost, and the pipelines. Terminals, trucks and stations stay free.
    """
    sites, cost_of_plants = _standing_plants(drawn, base, built)
    pipelines, cost_of_pipes = _standing_pipes(drawn, base, built)
    return replace(drawn.problem, sites=sites, pipelines=pipelines), cost_of_plants + cost_of_pipes


def _standing_plants(drawn: Case, base: Case, built: Design) -> tuple[tuple[Site, ...], float]:
    sites = drawn.problem.sites
    size = dict(zip((site.id for site in base.problem.sites), built.flows.made * _size_per_kg(base), strict=True))
    most_kg_per_day = np.array([size.get(site.id, 0.0) for site in sites]) / _size_per_kg(drawn)
    lasting = CurveTable.of(workings_of(drawn).ledger.only(sunk=True).curves(PLANTS, len(sites)))
    running = workings_of(drawn).ledger.only(sunk=False).curves(PLANTS, len(sites))
    standing = tuple(
        site.model_copy(update={"max_kg_per_day": most, "min_kg_per_day": 0, "plant_cost": cost})
        for site, most, cost in zip(sites, most_kg_per_day.tolist(), running, strict=True)
    )
    return standing, float(lasting.cost(most_kg_per_day).sum())


def _size_per_kg(case: Case) -> Floats:
    """By site: the nameplate size that a kg a day takes up. A gasifier's is its feed, so it varies with efficiency."""
    load = np.ones(len(case.problem.sites))
    for charge in workings_of(case).ledger.only(sunk=True).charges[PLANTS]:
        load = np.where(charge.places, charge.size_per_flow, load)
    return load / [site.capacity_factor for site in case.problem.sites]


def _standing_pipes(drawn: Case, base: Case, built: Design) -> tuple[tuple[Pipeline, ...], float]:
    """All are paid for, at the draw's rates. One can be used if the draw still has both of its ends."""
    assert drawn.scenario
    assert drawn.geography
    assert base.geography
    laid = base.geography.pipes.iloc[np.flatnonzero(built.flows.piped)]
    # A draw may change the length of a route, as by the detour factor.
    drawn_km = laid[["start", "end"]].merge(drawn.geography.pipes, how="left")["km"].to_numpy(float)
    km = np.where(np.isnan(drawn_km), laid["km"], drawn_km)
    p = drawn.scenario.costs.values()
    cost = sum(np.sum(charge.cost_per_year(p.discount_rate)) for charge in pipeline_charges(p, km))
    places = {place.id for place in (*drawn.problem.sites, *drawn.problem.demand)}
    ends = zip(laid["start"], laid["end"], strict=True)
    return tuple(Pipeline(start, end, 0.0) for start, end in ends if {start, end} <= places), float(cost)
