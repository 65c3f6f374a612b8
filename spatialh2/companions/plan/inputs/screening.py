"""What can be told about a case without solving it: faults, warnings, and a description."""

import math

import numpy as np

from spatialh2.common.array_types import Bools, Floats
from spatialh2.common.errors import InputError, listed
from spatialh2.companions.plan.inputs import flow_bounds as reach
from spatialh2.companions.plan.inputs.system import System
from spatialh2.companions.plan.settings.document import PlanSettings
from spatialh2.reports.text.wording import joined, number

MISSING_LIMIT = "Give hydrogen.export_limit_kt_per_year or biomass.import_limit_kt_per_year a figure."
_MOST_UNITS = 1e6
_MOST_PERIODS_NAMED = 15
_RICHEST_KWH_PER_KG = 12  # above any biomass: vegetable oil has 11


def screened(settings: PlanSettings) -> System:
    """The case as arrays, unless it is plain that it has no best plan."""
    system = System(settings)
    if faults := _barren_feedstocks(system) or [
        *_unmet_demand(system),
        *_salvage_for_profit(system),
        *_countless_units(system),
        *_unlimited_transit(system),
    ]:
        raise InputError(*faults)
    return system


def periods_named(chosen: Bools) -> str:
    """As in `periods 1 to 5 and 9`."""
    numbers = np.flatnonzero(chosen) + 1
    runs = np.split(numbers, np.flatnonzero(np.diff(numbers) > 1) + 1)
    words = joined([f"{run[0]} to {run[-1]}" if len(run) > 1 else str(run[0]) for run in runs], 8)
    return f"period{'s' * (len(numbers) > 1)} {words}"


def shortfall_sentence(short: Floats) -> str:
    parts = [f"period {t + 1} by {number(short[t], 4)} kt/yr" for t in np.flatnonzero(short)]
    return f"Demand cannot be met. Supply falls short in {listed(parts, _MOST_PERIODS_NAMED)}."


def _barren_feedstocks(system: System) -> list[str]:
    return [
        f"Drying {name!r} takes all its energy. Check its kwh_per_kg and moisture, and biomass.drying_kwh_per_kg_water."
        for name, hydrogen in zip(system.feedstocks, system.hydrogen_yield, strict=True)
        if hydrogen <= 0
    ]


def _unmet_demand(system: System) -> list[str]:
    short = system.demand - reach.most_supplied(system)
    short[short <= 1e-12 * system.demand] = 0
    if not short.any():
        return []
    late = [f"bring {stage}.first_period forward" for stage in system.stages if short[~system.is_open(stage)].any()]
    remedies = ", ".join(["Raise hydrogen.import_limit_kt_per_year", *late, "add biomass"])
    return [f"{shortfall_sentence(short)} {remedies}, or lower the demand."]


def _salvage_for_profit(system: System) -> list[str]:
    settings = system.settings
    paying = [
        f"{unit.stage}.sizes.{unit.name}"
        for unit in system.units
        if system.stages[unit.stage].first_period + unit.periods <= settings.periods
        and unit.salvage * system.discount[unit.periods] >= unit.payment[0] * system.discount[0]
    ]
    fault = (
        f"Salvage repays all that a unit costs ({listed(paying)}), so nothing limits how many are built. "
        "Lower salvage_share or raise capital_multiplier."
    )
    return [fault] * bool(paying)


def _countless_units(system: System) -> list[str]:
    most, least = reach.most_output(system), reach.least_output(system)
    peak = {stage: np.where(np.isfinite(most[stage]), most[stage], least[stage]).max() for stage in most}
    return [
        f"{unit.stage}.sizes.{unit.name}: it would take over {_MOST_UNITS:,.0f} units to put out "
        f"{number(peak[unit.stage])} kt/yr. Check the units of capacity_kt_per_year, and of supply and demand."
        for unit in system.units
        if peak[unit.stage] > _MOST_UNITS * unit.size.capacity_kt_per_year
    ]


def _unlimited_transit(system: System) -> list[str]:
    chosen = reach.could_trade_both_ways(system) & np.isinf(reach.most_exported(system))
    if not chosen.any():
        return []
    return [
        f"In {periods_named(chosen)}, imports can only be kept from re-export if exports have a limit. {MISSING_LIMIT}"
    ]


def warnings(system: System) -> list[str]:
    settings, years = system.settings, system.settings.years_per_period
    uneven = [
        f"{unit.stage}.sizes.{unit.name} serves {number(unit.periods * years, 6)} years for {unit.size.life_years:g}"
        for unit in system.units
        if not math.isclose(unit.periods * years, unit.size.life_years)
    ]
    cheap = [f"{unit.stage}.sizes.{unit.name}" for unit in system.units if unit.size.capital < 1e4]
    rich = [repr(name) for name, feed in system.feedstocks.items() if feed.kwh_per_kg > _RICHEST_KWH_PER_KG]
    notes = {
        f"Units serve whole periods, and their capital and salvage are scaled to match: {listed(uneven)}.": uneven,
        f"Capital is in currency units, not millions, and is under 10,000 for {listed(cheap)}.": cheap,
        f"kwh_per_kg is over {_RICHEST_KWH_PER_KG} for {listed(rich)}, which is more than biomass holds. If the figure "
        "is in MJ/kg, divide it by 3.6.": rich,
        "There are crops but no land, so none can be grown. Set land.km2.": settings.crops and not settings.land.km2,
        "Biomass imports are allowed, but no feedstock has an import_price_per_tonne, so there are none.": (
            system.by_period(settings.biomass.import_limit_kt_per_year).any() and not system.is_traded.any()
        ),
    }
    return [note for note, applies in notes.items() if applies]
