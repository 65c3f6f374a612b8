"""A problem in which one design's plants and pipes are already built, and no others can be."""

from dataclasses import replace

from spatialh2.network.design import Design
from spatialh2.network.problem import Problem


def locked_in(problem: Problem, built: Design) -> tuple[Problem, float]:
    """The problem that is left, and the yearly cost of what stands, which is paid whether it is used or not.

    A plant's scale-dependent cost is sunk at its nameplate capacity. Terminals, trucks and stations stay free.
    """
    made = zip(built.problem.sites, built.flows.made.tolist(), strict=True)
    capacity = {site.id: kg / site.capacity_factor for site, kg in made if kg}
    piped = zip(built.problem.pipelines, built.flows.piped, strict=True)
    laid = {(pipe.start, pipe.end) for pipe, kg in piped if kg}
    pipes = [pipe for pipe in problem.pipelines if (pipe.start, pipe.end) in laid]
    sites, sunk = [], sum(pipe.cost_per_year for pipe in pipes)
    for site in problem.sites:
        most = capacity.get(site.id, 0) * site.capacity_factor
        sunk += sum(a * most**b for a, b in site.plant_cost if b < 1 and most)
        running = tuple(term for term in site.plant_cost if term[1] == 1)
        sites.append(site.model_copy(update={"max_kg_per_day": most, "min_kg_per_day": 0, "plant_cost": running}))
    paid_for = tuple(pipe._replace(cost_per_year=0.0) for pipe in pipes)
    return replace(problem, sites=tuple(sites), pipelines=paid_for), sunk
