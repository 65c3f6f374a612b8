"""One design's year as tables: every hour, the months, and the balances."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from spatialh2.common.array_types import Floats
from spatialh2.companions.offgrid.inputs.timeline import CALENDAR
from spatialh2.companions.offgrid.model.dispatch import (
    BATTERY,
    CLOSING_KG,
    LOGGED,
    PV,
    TANK,
    System,
    battery_year,
    hydrogen_year,
)

_MOST_YEARS = 500
# Each flow's column, its name, and whether it enters or leaves.
_ENERGY = (
    ("pv_kw", "PV", "in"),
    ("fuel_cell_kw", "Fuel cell", "in"),
    ("battery_out_kw", "Battery discharge", "in"),
    ("unmet_kw", "Unmet load", "in"),
    ("load_kw", "Load", "out"),
    ("electrolyser_kw", "Electrolyser", "out"),
    ("battery_in_kw", "Battery charge", "out"),
    ("surplus_kw", "Surplus", "out"),
)
_HYDROGEN = (
    ("gasifier_kg", "Gasifier", "in"),
    ("electrolyser_kg", "Electrolyser", "in"),
    ("fuel_cell_kg", "Fuel cell", "out"),
)


class Year(NamedTuple):
    hours: pd.DataFrame  # levels are those at the end of the hour
    tank_start_kg: float
    battery_start_kwh: float

    def total(self, column: str) -> float:
        return float(self.hours[column].sum())

    def months(self) -> pd.DataFrame:
        flows = [column for column, _, _ in (*_ENERGY, *_HYDROGEN)]
        sums = self.hours.groupby("month")[[*flows, "feed_kg"]].sum().reset_index()
        return sums.rename(columns=lambda name: f"{name}h" if name.endswith("_kw") else name)

    def energy(self) -> pd.DataFrame:
        rows = [(name, way, self.total(column)) for column, name, way in _ENERGY]
        return pd.DataFrame(rows, columns=["flow", "direction", "kwh_per_year"])

    def hydrogen(self) -> pd.DataFrame:
        made, used = (
            [(name, way, self.total(key)) for key, name, way in _HYDROGEN if way == side] for side in ("in", "out")
        )
        start, end = (
            ("Tank at the start", "in", self.tank_start_kg),
            ("Tank at the end", "out", self.hours["tank_kg"].iloc[-1]),
        )
        return pd.DataFrame([start, *made, *used, end], columns=["flow", "direction", "kg"])


def simulate(system: System, design: Floats) -> Year:
    """The second year from a full tank, or the first after it that does not live on hydrogen left from the start."""
    net_kw, charge, log = (
        np.empty_like(system.load_kw),
        np.empty_like(system.load_kw),
        np.empty((len(CALENDAR), len(LOGGED))),
    )
    battery_start = battery_year(system, design[PV], design[BATTERY], net_kw, charge)
    start = end = hydrogen_year(system, design, net_kw, system.tank_highest_share * design[TANK], np.inf, log)[0]
    for years_left in reversed(range(_MOST_YEARS)):
        start = end if years_left else system.tank_lowest_share * design[TANK]
        end = hydrogen_year(system, design, net_kw, start, np.inf, log)[0]
        if start - end <= CLOSING_KG:
            break
    logged, pv_kw = dict(zip(LOGGED, log.T, strict=True)), design[PV] * system.pv_kw_per_kw
    to_battery, reserve_kwh = pv_kw - system.load_kw - net_kw, (1 - system.battery_usable_share) * design[BATTERY]
    columns = {
        "month": CALENDAR.month,
        "day": CALENDAR.day,
        "hour": CALENDAR.hour,
        "load_kw": system.load_kw,
        "pv_kw": pv_kw,
        "battery_in_kw": np.maximum(to_battery, 0),
        "battery_out_kw": np.maximum(-to_battery, 0),
        "surplus_kw": np.maximum(net_kw, 0) - logged["electrolyser_kw"],
        "unmet_kw": np.maximum(-net_kw, 0) - logged["fuel_cell_kw"],
        **logged,
        "feed_kg": logged["gasifier_kg"] / system.kg_h2_per_kg,
        "battery_kwh": reserve_kwh + charge,
    }
    return Year(pd.DataFrame(columns), float(start), float(reserve_kwh + battery_start))
