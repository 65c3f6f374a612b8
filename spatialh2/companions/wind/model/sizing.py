"""How the size of the electrolyser moves the cost of hydrogen, and which size makes it cheapest."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from spatialh2.common.array_types import Floats
from spatialh2.common.constants import DAYS_PER_YEAR, HOURS_PER_YEAR
from spatialh2.companions.wind.model.plant import Plant
from spatialh2.companions.wind.model.ventures import hydrogen_venture
from spatialh2.companions.wind.settings.document import WindSettings
from spatialh2.economics.finance import annuity_factor, present_value

# More sizes in a scan would miss fewer narrow valleys, and more scans would find a valley's floor more closely.
# Both take longer.
_SIZES_PER_SCAN = 1001
_SCAN_COUNT = 3

# Shares of the plant's energy that are finer than this are rounding errors.
_NEGLIGIBLE_SHARE = 1e-12
_SHARE_DECIMALS = 12


class Sizing(NamedTuple):
    """A size of electrolyser, with the levelised cost of its hydrogen."""

    electrolyser_kw: float
    lcoh_per_kg: float


def size_table(settings: WindSettings, plant: Plant, sizes_kw: Floats) -> pd.DataFrame:
    """The cost, output and spilled energy for each of those sizes of electrolyser that ever run.

    The hydrogen a day is the steady output that has the same present value as the fading one. The spilled share and
    the capacity factor are those of the first year.
    """
    absorbed_kwh = plant.absorbed_kwh(sizes_kw, settings.electrolyser.min_load_share)
    ever_runs = absorbed_kwh > _NEGLIGIBLE_SHARE * plant.first_year_kwh
    sizes_kw = sizes_kw[ever_runs]
    absorbed_kwh = absorbed_kwh[ever_runs]

    hydrogen = hydrogen_venture(settings, plant, settings.degradation_per_year, sizes_kw)
    discounted_years = annuity_factor(settings.discount_rate, settings.life_years)
    steady_kg_per_year = present_value(settings.discount_rate, hydrogen.output) / discounted_years
    spilled_share = 1 - absorbed_kwh / plant.first_year_kwh
    return pd.DataFrame(
        {
            "electrolyser_kw": sizes_kw,
            "lcoh_per_kg": hydrogen.levelised_cost(settings.discount_rate),
            "hydrogen_kg_per_day": steady_kg_per_year / DAYS_PER_YEAR,
            "spilled_share": spilled_share.round(_SHARE_DECIMALS).clip(0),
            "electrolyser_capacity_factor": absorbed_kwh / (sizes_kw * HOURS_PER_YEAR),
        }
    )


def least_cost_sizing(settings: WindSettings, plant: Plant) -> Sizing:
    """Find the size with the cheapest hydrogen by a grid search, which each scan narrows around its best.

    With no minimum load, cost is linear in size and output concave, so their ratio has one valley and this finds its
    floor. With a minimum load there can be several, and it finds the best to within the first scan's step.
    """
    smallest_kw = 0.0
    largest_kw = plant.full_load_kw
    for _ in range(_SCAN_COUNT):
        sizes_kw, step_kw = np.linspace(smallest_kw, largest_kw, _SIZES_PER_SCAN, retstep=True)
        scan = size_table(settings, plant, sizes_kw)
        best = scan.loc[scan["lcoh_per_kg"].idxmin()]
        smallest_kw = max(best["electrolyser_kw"] - step_kw, smallest_kw)
        largest_kw = min(best["electrolyser_kw"] + step_kw, largest_kw)
    return Sizing(float(best["electrolyser_kw"]), float(best["lcoh_per_kg"]))
