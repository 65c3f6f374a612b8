"""The components of the off-grid model, each usable alone, on numbers or arrays.

Further keywords are the physical keys of the component's table in an off-grid file, and have the same defaults.
"""

from spatialh2.companions.offgrid.model.component_functions import (
    electrolyser_kg_per_hour,
    electrolyser_kw,
    fuel_cell_kg_per_hour,
    fuel_cell_volts,
    gasifier_equilibrium,
    pv_cell_temperature_c,
    pv_in_plane_w_per_m2,
    pv_kw,
    tank_level_kg,
)

__all__ = [
    "electrolyser_kg_per_hour",
    "electrolyser_kw",
    "fuel_cell_kg_per_hour",
    "fuel_cell_volts",
    "gasifier_equilibrium",
    "pv_cell_temperature_c",
    "pv_in_plane_w_per_m2",
    "pv_kw",
    "tank_level_kg",
]
