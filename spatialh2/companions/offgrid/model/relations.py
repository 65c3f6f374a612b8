"""What the equipment does in an hour. Each runs on arrays in numpy, and on scalars in the compiled dispatch."""

from typing import Any

import numpy as np

from spatialh2.companions.offgrid.settings.equipment import HHV_KWH_PER_KG

# The thesis rates the flow at 65.6% of the heating value and draws 60 kWh/kg for it: just short of the nameplate.
_FULL_DRAW = 0.656 * 60 / HHV_KWH_PER_KG


def electrolysed_kg(offered_kw: Any, rated_kw: Any, kwh_per_kg: float, idle_share: float) -> Any:
    full_kw = _FULL_DRAW * rated_kw
    return np.maximum(np.minimum(offered_kw, full_kw) - idle_share * full_kw, 0.0) / (kwh_per_kg * (1 - idle_share))


def electrolysis_kw(kg: Any, rated_kw: Any, kwh_per_kg: float, idle_share: float) -> Any:
    return (kg > 0) * (idle_share * _FULL_DRAW * rated_kw + kg * kwh_per_kg * (1 - idle_share))


def held_within(level: Any, lowest: Any, highest: Any) -> Any:
    return np.minimum(np.maximum(level, lowest), highest)
