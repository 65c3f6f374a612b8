"""How far to vary a setting, if the user does not say.

The ranges are those of Table 7 in Parker, Ogden and Fan (2008), as multiples of the base case so that they suit any
preset.
"""

from collections.abc import Collection
from typing import Any, NamedTuple

from spatialh2.common.errors import InputError, listed, suggestion
from spatialh2.common.rounding import without_float_noise
from spatialh2.config.overrides import key_steps
from spatialh2.config.settings import Settings
from spatialh2.scenario import Scenario


class Range(NamedTuple):
    """The two ends of a range."""

    low: float
    high: float


# A quotient is the paper's low or high value over its base value.
_TABLE_7_FACTORS = {
    "costs.harvest_per_tonne": Range(0.6, 1.9),
    "costs.gasifier_capital": Range(0.7, 1.3),
    "costs.pipeline_capital_per_km": Range(0.75, 2),
    "costs.gasifier_efficiency": Range(51 / 63, 65 / 63),
    "costs.electricity_per_kwh": Range(0.055 / 0.09, 0.11 / 0.09),
    "costs.diesel_per_gallon": Range(1.5 / 2.5, 3.5 / 2.5),
    "costs.discount_rate": Range(0.5, 1.5),
    "costs.capacity_factor": Range(0.8 / 0.9, 0.95 / 0.9),
}
_OTHER_FACTORS = Range(0.8, 1.2)
# A setting whose key ends in one of these cannot be above one.
_ENDINGS_OF_SHARES = ("efficiency", "capacity_factor", "fleet_share", "surviving", "exponent")


def default_range(scenario: Scenario, key: str) -> Range:
    """The setting's range in Table 7, or else 20% either way. A whole number stays whole, and a share at most one."""
    base = base_value(scenario, key)
    factors = _TABLE_7_FACTORS.get(key, _OTHER_FACTORS)
    low = without_float_noise(base * factors.low)
    high = without_float_noise(base * factors.high)
    if isinstance(base, int):
        return Range(round(low), round(high))
    if key.endswith(_ENDINGS_OF_SHARES):
        high = min(high, 1.0)
    return Range(low, high)


def table_7_ranges(scenario: Scenario) -> dict[str, Range]:
    """The range of each setting in Table 7, but for those that are zero in this scenario."""
    return {key: default_range(scenario, key) for key in _TABLE_7_FACTORS if base_value(scenario, key)}


def in_fixed_order(keys: Collection[str]) -> list[str]:
    """The keys of Table 7 as it lists them, and then the others by name."""
    in_table = [key for key in _TABLE_7_FACTORS if key in keys]
    others = sorted(key for key in keys if key not in _TABLE_7_FACTORS)
    return in_table + others


def base_value(scenario: Scenario, key: str) -> float:
    """The value of a numeric setting. A key that runs through a list needs one value in all its entries."""
    values = _values_at(scenario, key)
    if not all(_is_number(value) for value in values):
        raise InputError(f"{key} has no number in the scenario to vary. Set it there first, or use a grid.")
    if len(set(values)) > 1:
        list_name, *rest = key_steps(key)
        raise InputError(
            f"{key} differs between entries ({listed(values)}), so it has no one value to vary around. Name one "
            f"entry, as in {list_name}[0].{'.'.join(rest)}, or give the low and high values."
        )
    return values[0]


def _values_at(scenario: Scenario, key: str) -> list[Any]:
    """Follow a dotted key into the scenario. At a list, it goes into every entry unless it gives an index."""
    values: list[Any] = [scenario]
    for step in key_steps(key):
        if not step.isdigit():
            values = _with_lists_opened(values)
        parents = values
        values = []
        for parent in parents:
            members = scenario.costs.values() if parent is scenario.costs else _members_by_name(parent)
            if step not in members:
                raise InputError(f"{key} is no setting. {suggestion(step, members)}")
            values.append(members[step])
    return values


def _with_lists_opened(values: list[Any]) -> list[Any]:
    """Put each list's entries in its place. An empty list stays, so that a key into it is refused."""
    opened: list[Any] = []
    for value in values:
        if isinstance(value, tuple) and value:
            opened.extend(value)
        else:
            opened.append(value)
    return opened


def _members_by_name(value: Any) -> dict[str, Any]:
    if isinstance(value, tuple):
        return {str(index): entry for index, entry in enumerate(value)}
    if isinstance(value, Settings | dict):
        return dict(value)
    return {}


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)
