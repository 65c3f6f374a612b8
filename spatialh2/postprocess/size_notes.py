"""Notes on the limits to a gasifier's size, where they shape a design or leave it without one."""

import numpy as np

from spatialh2.assembly.case import Case, workings_of
from spatialh2.assembly.site_terms import capacity_limits, kg_per_day_from_all_feed
from spatialh2.common.errors import listed
from spatialh2.common.natural_order import in_natural_order
from spatialh2.economics.technologies import runs_on_feed
from spatialh2.network.design import Design
from spatialh2.postprocess.site_names import site_names

# A plant within this share of a limit sits at it. More would name plants that are only near one, and less would miss
# those that the solver leaves a little short of it.
_NEAR_SHARE = 1e-4
_HOW_TO_LOWER = "Lower sites.least_kg_per_day to allow a smaller one, or set it to 0."


def size_notes(case: Case, design: Design) -> list[str]:
    """Say where a gasifier sits at a limit that the user did not choose, or why the least one may not be built."""
    parameters = workings_of(case).parameters
    if case.scenario is None or parameters is None:
        return []
    sites = case.scenario.sites
    limits = capacity_limits(sites, parameters)
    capacities = design.flows.made / parameters.capacity_factor
    is_built = runs_on_feed(site.energy_source for site in design.problem.sites) & (capacities > 0)
    if not is_built.any():
        return _no_gasifier_notes(case, limits.least_kg_per_day, is_default=sites.least_kg_per_day is None)

    default_limits = {}
    if sites.least_kg_per_day is None and limits.least_kg_per_day == parameters.gasifier.default_least_kg_per_day:
        default_limits["least", "sites.least_kg_per_day"] = limits.least_kg_per_day
    if sites.max_kg_per_day is None:
        default_limits["greatest", "sites.max_kg_per_day"] = limits.max_kg_per_day
    names = np.array(site_names(case), object)
    notes = []
    for (which, key), limit in default_limits.items():
        is_at_limit = is_built & np.isclose(capacities, limit, rtol=_NEAR_SHARE, atol=0)
        if is_at_limit.any():
            places = listed(in_natural_order(names[is_at_limit]))
            notes.append(
                f"The gasifier at {places} has the {which} capacity that the preset allows, an "
                f"assumed {limit:,.0f} kg/day. Set {key} to a limit of your own."
            )
    return notes


def _no_gasifier_notes(case: Case, least_capacity: float, *, is_default: bool) -> list[str]:
    workings = workings_of(case)
    assert workings.parameters
    assert workings.segments
    if least_capacity == 0:
        return []
    least_output = least_capacity * workings.parameters.capacity_factor
    least_plant = f"the least gasifier, which has a capacity of {least_capacity:,.0f} and makes {least_output:,.0f}"

    from_all_feed = kg_per_day_from_all_feed(workings.segments)
    if from_all_feed < least_output:
        return [f"All the feed would make {from_all_feed:,.0f} kg/day, too little for {least_plant}. {_HOW_TO_LOWER}"]
    demand = sum(centre.kg_per_day for centre in case.problem.demand)
    if demand < least_output * min(case.problem.delivered_fraction.values()):
        return [f"All the buyers want {demand:,.0f} kg/day, too little for {least_plant}. {_HOW_TO_LOWER}"]
    if is_default:
        return [f"The preset allows no gasifier with a capacity under {least_capacity:,.0f} kg/day. {_HOW_TO_LOWER}"]
    return []
