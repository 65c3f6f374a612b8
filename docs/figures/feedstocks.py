"""The built-in feedstocks, and the worked examples of thinnings and stover."""

from collections.abc import Iterator

import numpy as np

from spatialh2.economics.feed import PRESET_FEEDSTOCKS, FeedProperties, haul_per_tonne, load_factor
from spatialh2.economics.presets import Costs

PARAMETERS = Costs(preset="2024").values()
# Inputs that the page quotes from its sources.
WHEAT_STRAW_GJ_PER_TONNE = 17.2
FTOT_PER_TONNE_KM = 0.231
MAIZE_HARVEST_INDEX = 0.53
MAIZE_KEPT_TONNES_PER_HECTARE = 2.75
KG_PER_BUSHEL = 25.4
# The only cells of the table that carry a label beside their value.
LABELS = {
    "corn_stover": ("", "", ", assumed"),
    "forest_residue": ("", "", ", for thinnings"),
    "orchard_wood": ("", ", assumed", ", assumed"),
    "switchgrass": ("", "", ", assumed"),
    "miscanthus": ("", "", ", assumed"),
    "bagasse": (", assumed", ", assumed", ", assumed"),
}


def phrases() -> Iterator[str]:
    yield from map(_row, PRESET_FEEDSTOCKS)
    yield f"{_properties('wheat_straw').kg_h2_per_tonne.item() / WHEAT_STRAW_GJ_PER_TONNE:.3f} kg of hydrogen per GJ"
    yield f"straw's times $`{load_factor(0):.2f} / (1 -"
    yield from _thinnings(km=80)
    yield from _stover(grain=10, moisture=0.14)


def _properties(kind: str) -> FeedProperties:
    return FeedProperties.of(PARAMETERS, [{"kind": kind}])


def _row(kind: str) -> str:
    kg, cost, moisture, surviving, diesel, fertiliser, *_ = (values.item() for values in _properties(kind))
    on_moisture, on_surviving, on_cost = LABELS.get(kind, ("", "", ""))
    emissions = " and ".join(name for name, amount in (("diesel", diesel), ("fertiliser", fertiliser)) if amount)
    return (
        f"| `{kind}` | {kg:.1f} | {moisture:.2f}{on_moisture} | {f'{surviving:.3f}'.removesuffix('0')}{on_surviving} "
        f"| ${cost:.1f}{on_cost} | {emissions.capitalize() or 'None'} |"
    )


def _thinnings(km: float) -> Iterator[str]:
    wood = _properties("forest_residue")
    kg = wood.kg_h2_per_tonne_bought(PARAMETERS).item()
    ftot = Costs(preset="2024", loading_per_tonne=0, haul_per_tonne_km=FTOT_PER_TONNE_KM).values()
    cost, by_ftot = (
        (wood.cost_per_tonne + haul_per_tonne(rates, np.array([km]), wood.moisture)).item()
        for rates in (PARAMETERS, ftot)
    )
    yield f"hauled {km} km costs ${cost:.1f} and gives {kg:.1f} kg of hydrogen"
    yield f"so the feedstock costs ${cost / kg:.2f}/kg"
    yield f"(${FTOT_PER_TONNE_KM} per dry tonne of straw and km), and with no loading, it is ${by_ftot / kg:.2f}/kg"


def _stover(grain: float, moisture: float) -> Iterator[str]:
    per_tonne_of_grain = (1 - moisture) * (1 - MAIZE_HARVEST_INDEX) / MAIZE_HARVEST_INDEX
    stover = grain * per_tonne_of_grain
    removable = round(stover - MAIZE_KEPT_TONNES_PER_HECTARE, 2)
    kg = removable * _properties("corn_stover").kg_h2_per_tonne_bought(PARAMETERS).item()
    yield f"| Maize | {MAIZE_HARVEST_INDEX} | {MAIZE_KEPT_TONNES_PER_HECTARE} |"
    yield f"{grain} t/ha and {moisture:.0%} moisture leaves {stover:.2f} t of stover, of which {removable} t can be"
    yield f"makes {kg:.0f} kg of hydrogen"
    yield f"`tonnes_per_hectare = {removable}`"
    yield f"`tonnes_per_unit = {removable / grain:.3f}`"
    yield f"at {KG_PER_BUSHEL} kg | `tonnes_per_unit = {removable / grain * KG_PER_BUSHEL / 1000:.5f}`"
    yield f"below {MAIZE_KEPT_TONNES_PER_HECTARE / per_tonne_of_grain:.1f} t/ha"
