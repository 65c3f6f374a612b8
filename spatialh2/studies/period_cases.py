"""A scenario's periods, each as a case on the one geography."""

from dataclasses import replace
from typing import Any

import numpy as np

from spatialh2.assembly.case import Case
from spatialh2.assembly.multiperiod import Periods
from spatialh2.assembly.network_problem import assemble
from spatialh2.common.errors import Faults, InputError
from spatialh2.common.limits import MOST_STACKED_LINKS, require_at_most
from spatialh2.config.overrides import Overrides, key_steps
from spatialh2.scenario import Period, Scenario
from spatialh2.studies.variants import Variants

OWN_KEYS = {"price_per_kg": "price_per_kg", "demand.fleet_share": "fleet_share"}  # a scenario's key, and a period's
_NOT_BY_PERIOD = {"periods", "start_year", "name", "credits", "uncertainty"}


def periods_of(base: Case) -> tuple[Periods, list[str]]:
    """The periods, and notes on how the scenario was taken."""
    variants, faults, cases = Variants(base, hold_sites=True), Faults(), []
    scenario, problem = variants.scenario, base.problem
    if not scenario.periods:
        raise InputError(
            f"{base.name} has no periods. Add a [[periods]] table for each, with years, fleet_share and price_per_kg, "
            "as in the example norcal-growth."
        )
    links = (
        len(scenario.periods) ** 2
        * len(problem.sites)
        * (len(problem.supply) + len(problem.modes) * len(problem.demand))
    )
    require_at_most(
        links, MOST_STACKED_LINKS, "Routes times periods squared", "Use fewer periods, sites or supply points."
    )
    for number, period in enumerate(scenario.periods):
        try:
            cases.append(_case(variants, period))
        except InputError as error:
            faults.add(*(f"periods[{number}].set: {fault.removeprefix('scenario: ')}" for fault in error.faults))
    faults.raise_any()
    return Periods(cases, np.array([period.years for period in scenario.periods])), _notes(scenario)


def _case(variants: Variants, period: Period) -> Case:
    base = variants.scenario
    for key, own in OWN_KEYS.items():
        if key in period.set:
            raise InputError(f"{key} does not go here. Give the period's own {own}.")
    if whole := [key for key in period.set if _NOT_BY_PERIOD.intersection(key_steps(key)[:1])]:
        raise InputError(f"{', '.join(whole)} cannot differ by period. Set it in the scenario itself.")
    if moving := [key for key, value in period.set.items() if variants.moves_places({key: value})]:
        raise InputError(f"{', '.join(moving)} would change the places or routes, which all periods share. Remove it.")
    share = period.fleet_share or base.demand.fleet_share
    case = variants.case({**period.set, "demand.fleet_share": share})
    assert case.scenario
    assert case.geography
    before, after = _constants(base), _constants(case.scenario)
    if changed := [key for key in before if before[key] != after.get(key)]:
        raise InputError(f"{', '.join(changed)} must be the same in all periods. Set it in the scenario itself.")
    if base.demand.kg_per_day_column:
        centres = case.geography.centres
        grown = centres.assign(kg_per_day=centres["kg_per_day"] * share / base.demand.fleet_share)
        case = assemble(case.scenario, replace(case.geography, centres=grown))
    return case if period.price_per_kg is None else _priced(case, period.price_per_kg, period.set)


def _priced(case: Case, price_per_kg: float, changes: Overrides) -> Case:
    """Centres keep their offset from the base price, but a price that the period itself sets is taken as it is."""
    case, own = case.at_price(price_per_kg), {key: value for key, value in changes.items() if "prices_per_kg" in key}
    assert case.scenario
    assert case.geography
    return assemble(case.scenario.replace(own), case.geography) if own else case


def _constants(scenario: Scenario) -> dict[str, Any]:
    p = scenario.costs.values()
    names = ["discount_rate", "capacity_factor", *(f"{mode}_loss" for mode in scenario.delivery.modes)]
    return {
        **{f"costs.{name}": p[name] for name in [*names, "city_pipe_exponent"]},
        "delivery.modes": scenario.delivery.modes,
        "delivery.city_pipes": scenario.delivery.city_pipes,
        "sites.max_kg_per_day": scenario.sites.max_kg_per_day,
    }


def _notes(scenario: Scenario) -> list[str]:
    notes = []
    if column := scenario.demand.kg_per_day_column:
        notes.append(
            f"The column {column!r} was taken as the demand at a fleet share of {scenario.demand.fleet_share:g}, "
            "and scaled with each period's share."
        )
    return notes
