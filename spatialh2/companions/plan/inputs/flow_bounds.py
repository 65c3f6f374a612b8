"""The least and the most that can flow in each period, whatever is built."""

import numpy as np

from spatialh2.common.array_types import Bools, Floats
from spatialh2.companions.plan.inputs.system import TONNES_PER_KT, System


def _from_home(system: System, weights: Floats) -> Floats:
    """The largest weighted sum of stored feedstock: every residue, and the best crop on all the land."""
    stored = system.passed("biomass_storage") * weights[:, None] * system.usable
    return stored[~system.is_crop].sum(axis=0) + stored[system.is_crop].max(axis=0, initial=0)


def home_potential(system: System) -> Floats:
    """The hydrogen that the country's own biomass could deliver."""
    return system.passed("hydrogen_storage") * _from_home(system, system.hydrogen_yield)


def most_made(system: System) -> Floats:
    """The hydrogen that own and imported biomass could deliver, in the periods in which every stage can run."""
    best_import = system.passed("hydrogen_storage") * system.hydrogen_yield[system.is_traded].max(initial=0)
    running = np.all([system.is_open(stage) for stage in system.stages], axis=0)
    return np.where(running, home_potential(system) + best_import * system.feed_import_limit, 0)


def most_supplied(system: System) -> Floats:
    return most_made(system) + system.import_limit * system.is_open("hydrogen_storage")


def most_exported(system: System) -> Floats:
    return np.clip(most_made(system) - system.demand, 0, system.export_limit)


def could_trade_both_ways(system: System) -> Bools:
    """The periods in which importing in order to export might pay, or might keep a store at its minimum load."""
    storage = system.settings.hydrogen_storage
    pays = system.export_price >= system.import_price + TONNES_PER_KT * storage.cost_per_tonne
    loaded = any(size.min_load for size in storage.sizes.values())
    return (system.import_limit > 0) & (most_exported(system) > 0) & (pays | loaded)


def most_output(system: System) -> dict[str, Floats]:
    delivered = system.demand + most_exported(system)
    converted = np.minimum(most_made(system), delivered) / system.passed("hydrogen_storage")
    biomass = _from_home(system, np.ones(len(system.feedstocks))) + system.feed_import_limit
    return {
        "biomass_storage": np.minimum(biomass, converted / system.hydrogen_yield.min()),
        "conversion": converted,
        "hydrogen_storage": delivered,
    }


def least_output(system: System) -> dict[str, Floats]:
    converted = (system.demand - system.import_limit) / system.passed("hydrogen_storage")
    return {
        "biomass_storage": converted / system.hydrogen_yield.max(),
        "conversion": converted,
        "hydrogen_storage": system.demand,
    }
