"""A scenario's periods, each as a case on the one geography."""

from dataclasses import replace
from typing import Any

import numpy as np

from spatialh2.assembly.case import Case
from spatialh2.assembly.choices import YearSpan
from spatialh2.assembly.dated_offers import dated_offers
from spatialh2.assembly.multiperiod import Periods
from spatialh2.assembly.network_problem import assemble
from spatialh2.common.constants import INDUSTRY
from spatialh2.common.errors import Faults, InputError, listed
from spatialh2.common.limits import MOST_STACKED_LINKS, require_at_most
from spatialh2.config.overrides import Overrides, key_steps
from spatialh2.economics.modes import Chain
from spatialh2.geography.centres import CITY
from spatialh2.network.problem import Problem
from spatialh2.scenario import Period, Scenario
from spatialh2.studies.variants import Variants

# The scenario's keys for which a period has a key of its own.
_PERIOD_KEY_BY_SCENARIO_KEY = {"price_per_kg": "price_per_kg", "demand.fleet_share": "fleet_share"}
_KEYS_OF_THE_WHOLE_SCENARIO = {"periods", "start_year", "name", "credits", "currency", "uncertainty", "finance"}


def periods_of(base: Case) -> Periods:
    """Make a case for each period of the base case's scenario.

    Raises
    ------
    InputError
        If there are no periods, if together they are too large, or with the faults in each period's `set`.
    """
    variants = Variants(base, hold_sites=True)
    periods = variants.scenario.periods
    if not periods:
        raise InputError(
            f"{base.name} has no periods. Add a [[periods]] table for each, with years, fleet_share and price_per_kg, "
            "as in the example norcal-growth."
        )
    _require_solvable_size(base.problem, len(periods))
    _require_cars_for_fleet_shares(variants.scenario)

    cases = []
    faults = Faults()
    for number, period in enumerate(periods):
        try:
            cases.append(_period_case(variants, period))
        except InputError as error:
            faults.add(*(f"periods[{number}].set: {fault.removeprefix('scenario: ')}" for fault in error.faults))
    faults.raise_any()

    years = np.array([period.years for period in periods])
    starts = years.cumsum() - years
    offers = dated_offers(cases, [YearSpan(*span) for span in zip(starts.tolist(), years.tolist(), strict=True)])
    _require_solvable_size(offers.cases[0].problem, len(periods))
    return Periods(offers.cases, years, offers.may_start, offers.may_build)


def period_notes(scenario: Scenario, overrides: Overrides) -> list[str]:
    """Notes on how the periods took the scenario's demand and prices, and on any override left with no effect."""
    notes = []
    if scenario.demand and scenario.demand.kg_per_day_column:
        column = scenario.demand.kg_per_day_column
        notes.append(
            f"The column {column!r} was taken as the demand at a fleet share of {scenario.demand.fleet_share:g}, "
            "and scaled with each period's share."
        )
    if tables := _buyers_moved_by_period_prices(scenario):
        notes.append(
            f"The prices of {listed(tables)} move with each period's price_per_kg, keeping their offset from the "
            f"top-level {scenario.price_per_kg:g}. To hold one, give it in the period's `set`."
        )
    for scenario_key, period_key in _PERIOD_KEY_BY_SCENARIO_KEY.items():
        every_period_has_it = all(getattr(period, period_key) is not None for period in scenario.periods)
        if scenario_key in overrides and every_period_has_it:
            notes.append(
                f"Every period has its own {period_key}, which comes before {scenario_key}. "
                f"Set periods.{period_key} to change them all."
            )
    return notes


def _buyers_moved_by_period_prices(scenario: Scenario) -> list[str]:
    """The tables of buyers whose own price some period moves without stating it."""
    repriced = [period for period in scenario.periods if period.price_per_kg not in (None, scenario.price_per_kg)]
    tables = []
    for number, table in enumerate(scenario.buyers):
        own_keys = (["buyers", "price_per_kg"], ["buyers", str(number), "price_per_kg"])
        is_always_stated = all(any(key_steps(key) in own_keys for key in period.set) for period in repriced)
        has_own_prices = table.price_column or table.prices_per_kg
        if repriced and (has_own_prices or (table.price_per_kg is not None and not is_always_stated)):
            tables.append(f"buyers[{number}]")
    return tables


def _require_cars_for_fleet_shares(scenario: Scenario) -> None:
    with_share = [f"periods[{number}]" for number, period in enumerate(scenario.periods) if period.fleet_share]
    if with_share and scenario.demand is None:
        raise InputError(
            f"{listed(with_share)}: fleet_share is for the cars of [demand], and there are none. To make other buyers "
            'grow, use set = { "buyers.demand_factor" = 2 }.'
        )


def _require_solvable_size(problem: Problem, period_count: int) -> None:
    links_per_site = len(problem.supply) + len(problem.modes) * len(problem.demand)
    stacked_links = period_count**2 * len(problem.sites) * links_per_site
    require_at_most(
        stacked_links, MOST_STACKED_LINKS, "Routes times periods squared", "Use fewer periods, sites or supply points."
    )


def _period_case(variants: Variants, period: Period) -> Case:
    base = variants.scenario
    _require_keys_that_may_differ(variants, period.set)
    own_share = {"demand.fleet_share": period.fleet_share} if period.fleet_share else {}
    case = variants.case(period.set | own_share)
    assert case.scenario
    assert case.geography
    _require_same_shared_settings(base, case.scenario)

    if base.demand and base.demand.kg_per_day_column and period.fleet_share:
        # Demand that is read from a column does not follow the fleet share by itself.
        centres = case.geography.centres
        growth = np.where(centres["buyers"] == CITY, period.fleet_share / base.demand.fleet_share, 1)
        scaled_centres = centres.assign(kg_per_day=centres["kg_per_day"] * growth)
        case = assemble(case.scenario, replace(case.geography, centres=scaled_centres))
    if period.price_per_kg is None:
        return case
    return _at_period_price(case, period.price_per_kg, period.set)


def _require_keys_that_may_differ(variants: Variants, changes: Overrides) -> None:
    """Refuse the keys that have no place in a period's `set`."""
    for scenario_key, period_key in _PERIOD_KEY_BY_SCENARIO_KEY.items():
        if scenario_key in changes:
            raise InputError(f"{scenario_key} does not go here. Give the period's own {period_key}.")

    scenario_wide_keys = [key for key in changes if _KEYS_OF_THE_WHOLE_SCENARIO.intersection(key_steps(key)[:1])]
    if scenario_wide_keys:
        raise InputError(f"{', '.join(scenario_wide_keys)} cannot differ by period. Set it in the scenario itself.")

    spatial_keys = [key for key, value in changes.items() if variants.moves_places({key: value})]
    if spatial_keys:
        raise InputError(
            f"{', '.join(spatial_keys)} would change the places or routes, which all periods share. Remove it."
        )


def _require_same_shared_settings(base: Scenario, of_period: Scenario) -> None:
    in_period = _shared_settings(of_period)
    changed_keys = [key for key, value in _shared_settings(base).items() if value != in_period.get(key)]
    if changed_keys:
        raise InputError(f"{', '.join(changed_keys)} must be the same in all periods. Set it in the scenario itself.")


def _shared_settings(scenario: Scenario) -> dict[str, Any]:
    """The values that the model of several periods has only one of, by the keys that users know them by."""
    parameters = scenario.costs.values()
    losses = {f"costs.{mode}_loss": parameters.read(Chain, mode).loss for mode in scenario.delivery.modes}
    has_fleets = any(table.kind != INDUSTRY for table in scenario.buyers)
    return {
        "costs.preset": scenario.costs.currency(),
        "costs.station_capacity_factor": parameters.stations.station_capacity_factor if has_fleets else None,
        "costs.discount_rate": parameters.discount_rate,
        "costs.capacity_factor": parameters.capacity_factor,
        **losses,
        "costs.city_pipe_exponent": parameters.city.pipe_exponent,
        "delivery.modes": scenario.delivery.modes,
        "delivery.city_pipes": scenario.delivery.city_pipes,
        "sites.max_kg_per_day": scenario.sites.max_kg_per_day,
    }


def _at_period_price(case: Case, price_per_kg: float, changes: Overrides) -> Case:
    """Centres keep their offset from the base price, but a price that the period itself sets is taken as it is."""
    repriced = case.at_price(price_per_kg)
    centre_prices = {key: value for key, value in changes.items() if _is_price_of_buyers(key)}
    if not centre_prices:
        return repriced
    assert repriced.scenario
    assert repriced.geography
    return assemble(repriced.scenario.replace(centre_prices), repriced.geography)


def _is_price_of_buyers(key: str) -> bool:
    steps = key_steps(key)
    return "prices_per_kg" in steps or (steps[0], steps[-1]) == ("buyers", "price_per_kg")
