"""Population units become demand centres: keep the dense ones, merge neighbours, drop small groups."""

from collections import Counter

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from spatialh2.common.array_types import Floats
from spatialh2.common.errors import InputError
from spatialh2.common.geodesy import LON_LAT, plane_for
from spatialh2.common.limits import MOST_CENTRES, require_at_most
from spatialh2.scenario import Demand

_UNITS_AT_ONCE = 2000


def demand_centres(units: gpd.GeoDataFrame, settings: Demand) -> gpd.GeoDataFrame:
    """Columns: name, people, land_km2, radius_km, and price_per_kg and kg_per_day (NaN if not given). Largest first."""
    dense = (units["people"] > 0) & (units["land_km2"] > 0 if settings.merge else True)
    if settings.merge and (settings.people_per_km2 is None or settings.land_km2_column is not None):
        dense &= units["people"] >= settings.min_people_per_km2 * units["land_km2"]
    if not dense.any():
        raise InputError(
            f"No population unit has people, land and a density of {settings.min_people_per_km2:g} per km2. "
            "Lower demand.min_people_per_km2, or check that the land area is in km2."
        )
    units, plane = units[dense], plane_for(units.geometry[dense])
    x_km, y_km = plane.xy_km(units[["lon", "lat"]].to_numpy()).T
    people, priced = units["people"], units["people"] * units["price_per_kg"].notna()
    parts = pd.DataFrame(units[["name", "people", "land_km2", "kg_per_day"]]).assign(
        group=_groups(plane.project(units.geometry), settings.merge_within_km)
        if settings.merge
        else np.arange(len(units)),
        x=people * x_km,
        y=people * y_km,
        priced=priced,
        takings=priced * units["price_per_kg"].fillna(0),
    )
    sums = (
        parts.drop(columns="name")
        .groupby("group")
        .sum(min_count=1)
        .sort_values(["people", "x", "y"], ascending=False)  # by place among equals, and never by row
    )
    least_people = settings.min_people if settings.merge else 0
    if sums["people"].iloc[0] < least_people:
        raise InputError(
            f"The largest demand centre has {sums['people'].iloc[0]:,.0f} people. Lower demand.min_people."
        )
    sums = sums[sums["people"] >= least_people]
    require_at_most(len(sums), MOST_CENTRES, "Demand centres", "Raise demand.min_people or demand.merge_within_km.")
    columns = {
        "name": _names(parts, sums.index),
        "people": sums["people"].to_numpy(),
        "land_km2": sums["land_km2"].to_numpy(),
        "radius_km": np.sqrt(sums["land_km2"].to_numpy() / np.pi),
        "kg_per_day": sums["kg_per_day"].to_numpy(),
        "price_per_kg": (sums["takings"] / sums["priced"]).to_numpy(),
    }
    centres = plane.lon_lat(sums[["x", "y"]].to_numpy() / sums[["people"]].to_numpy())
    return gpd.GeoDataFrame(columns, geometry=shapely.points(centres), crs=LON_LAT)


def daily_demand(centres: pd.DataFrame, kg_per_day_per_person: float) -> Floats:
    return centres["kg_per_day"].fillna(centres["people"] * kg_per_day_per_person).to_numpy()


def unique_names(names: list[str], taken: frozenset[str] = frozenset()) -> list[str]:
    """Number the repeats: Fresno, Fresno 2, Fresno 3."""
    used, reserved, counts, result = set(taken), set(names), Counter[str](), []
    for name in names:
        candidate = name
        while candidate in used or (candidate != name and candidate in reserved):
            counts[name] += 1
            candidate = f"{name} {counts[name] + 1}"
        used.add(candidate)
        result.append(candidate)
    return result


def _groups(shapes_km: np.ndarray, within_km: float) -> np.ndarray:
    """In batches, because all the near pairs of a dense city would not fit in memory at once."""
    tree, group = shapely.STRtree(shapes_km), np.arange(len(shapes_km))
    for first in range(0, len(group), _UNITS_AT_ONCE):
        unit, other = tree.query(shapes_km[first : first + _UNITS_AT_ONCE], "dwithin", distance=within_km)
        graph = csr_array((np.ones(len(unit), bool), (group[first + unit], group[other])), (len(group),) * 2)
        group = connected_components(graph, directed=False)[1][group]
    return group


def _names(parts: pd.DataFrame, groups: pd.Index) -> list[str]:
    """Each centre takes the name that most of its people live under."""
    named = parts[parts["name"] != ""].groupby(["group", "name"], as_index=False)["people"].sum()
    leading = named.sort_values("people", ascending=False, kind="stable").drop_duplicates("group").set_index("group")
    return unique_names([leading["name"].get(group, f"Centre {number}") for number, group in enumerate(groups, 1)])
