"""The ranges of Table 7 in Parker, Ogden and Fan (2008), as multiples of the base case so that they suit any preset."""

from collections.abc import Collection

from spatialh2.studies.variants import Variants

_TABLE_7 = {
    "costs.harvest_per_tonne": (0.6, 1.9),
    "costs.gasifier_capital": (0.7, 1.3),
    "costs.pipeline_capital_per_km": (0.75, 2),
    "costs.gasifier_efficiency": (51 / 63, 65 / 63),
    "costs.electricity_per_kwh": (0.055 / 0.09, 0.11 / 0.09),
    "costs.diesel_per_gallon": (1.5 / 2.5, 3.5 / 2.5),
    "costs.discount_rate": (0.5, 1.5),
    "costs.capacity_factor": (0.8 / 0.9, 0.95 / 0.9),
}
_SHARES = ("efficiency", "capacity_factor", "fleet_share", "surviving", "exponent")
_OTHERWISE = (0.8, 1.2)


def usual_range(variants: Variants, key: str) -> tuple[float, float]:
    base = variants.number(key)
    low, high = (float(f"{base * factor:.12g}") for factor in _TABLE_7.get(key, _OTHERWISE))
    if isinstance(base, int):
        return round(low), round(high)
    return low, min(high, 1.0) if key.endswith(_SHARES) else high


def table_7(variants: Variants) -> dict[str, tuple[float, float]]:
    return {key: usual_range(variants, key) for key in _TABLE_7 if variants.number(key)}


def in_fixed_order(keys: Collection[str]) -> list[str]:
    """Those of Table 7 as it lists them, and then the others by name."""
    return [key for key in _TABLE_7 if key in keys] + sorted(key for key in keys if key not in _TABLE_7)
