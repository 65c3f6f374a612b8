"""The population units that count, and what a group of them adds up to.

A centre is treated as a circle with the land area of its units. `city_centres` decides which units make one.
"""

from collections import Counter
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from spatialh2.common.array_types import Bools, Floats, Ints
from spatialh2.common.errors import InputError
from spatialh2.common.geodesy import LocalPlane, positions
from spatialh2.common.limits import MOST_CENTRES, require_at_most
from spatialh2.geography.chains import chain_points, chain_shapes, combination_numbers
from spatialh2.scenario import Demand

LEFT_OUT = -1  # in place of the number of a unit's group


class Units(NamedTuple):
    """Population units on a plane, in an order that does not depend on their file's."""

    frame: gpd.GeoDataFrame  # as read. Its index is each unit's position among all that were read
    plane: LocalPlane
    xy_km: Floats  # of each one's centroid

    @property
    def people(self) -> Floats:
        """The people of each unit."""
        return self.frame["people"].to_numpy(float)

    @property
    def are_points(self) -> bool:
        """Whether none has a shape of its own."""
        return bool((shapely.get_type_id(self.frame.geometry.to_numpy()) == shapely.GeometryType.POINT).all())


def counts_as_demand(population: pd.DataFrame, settings: Demand) -> Bools:
    """Which units can be part of a centre. To be merged, a unit needs land and enough people on it."""
    has_people = population["people"] > 0
    if not settings.merge:
        has_demand = has_people | (population["kg_per_day"] > 0)
        if not has_demand.any():
            raise InputError("No row of the demand has people or a demand in kg. Check demand.population_column.")
        return has_demand.to_numpy()

    counts = has_people & (population["land_km2"] > 0)
    density_is_assumed = settings.people_per_km2 is not None and settings.land_km2_column is None
    if not density_is_assumed:
        counts &= population["people"] >= settings.min_people_per_km2 * population["land_km2"]
    if not counts.any():
        raise InputError(
            f"No population unit has people, land and a density of {settings.min_people_per_km2:g} per km2. "
            "Lower demand.min_people_per_km2, or check that the land area is in km2."
        )
    return counts.to_numpy()


def units_of(population: gpd.GeoDataFrame, is_kept: Bools) -> Units:
    """The kept units, sorted, so that every later sum and tie comes out the same whatever the order of the rows."""
    frame = population.reset_index(drop=True)[is_kept]
    if "region" not in frame:
        frame = frame.assign(region="")
    name_rank, _ = pd.factorize(frame["name"], sort=True)
    amounts = frame[["price_per_kg", "kg_per_day", "land_km2", "people", "lat", "lon"]].to_numpy(float)
    frame = frame.iloc[np.lexsort([name_rank, *amounts.T])]
    lon_lat = frame[["lon", "lat"]].to_numpy()
    plane = LocalPlane(lon_lat)
    return Units(frame, plane, plane.xy_km(lon_lat))


def chains_of(units: Units, within_km: float) -> Ints:
    """A number for each unit's chain of near neighbours. Polygons are measured from edge to edge."""
    if units.are_points:
        return chain_points(units.xy_km, within_km)
    return chain_shapes(units.plane.project(units.frame.geometry), within_km)


def require_few_enough(centre_count: int) -> None:
    """Refuse more centres than a problem may have."""
    require_at_most(centre_count, MOST_CENTRES, "Demand centres", "Raise demand.min_people or demand.merge_within_km.")


def points_within(places: gpd.GeoDataFrame) -> Floats:
    """A longitude and latitude in each place: its centroid, unless that lies outside it, as a crescent's does."""
    lon_lat = places[["lon", "lat"]].to_numpy(float, copy=True)
    shapes = places.geometry.to_numpy()
    is_outside = ~shapely.intersects_xy(shapes, lon_lat)
    lon_lat[is_outside] = positions(shapely.point_on_surface(shapes[is_outside]))
    return lon_lat


def group_totals(units: Units, group: Ints) -> pd.DataFrame:
    """What each group's units add up to, by its number, the largest first.

    The columns are people, land_km2, kg_per_day, price_per_kg, and the x_km and y_km of the people's centre of mass.
    """
    # A unit without people is a centre of its own, so any weight gives it its own position and price.
    weight = np.where(units.people > 0, units.people, 1)
    price = units.frame["price_per_kg"].to_numpy(float)
    amounts = pd.DataFrame(units.frame[["people", "land_km2", "kg_per_day"]]).assign(
        weight=weight,
        weight_times_x=weight * units.xy_km[:, 0],
        weight_times_y=weight * units.xy_km[:, 1],
        weight_with_price=np.where(np.isnan(price), 0, weight),
        weight_times_price=weight * np.nan_to_num(price),
    )
    sums = amounts.groupby(group).sum(min_count=1).drop(LEFT_OUT, errors="ignore")
    sums = sums.sort_values(["people", "weight_times_x", "weight_times_y", "kg_per_day"], ascending=False)
    return sums[["people", "land_km2", "kg_per_day"]].assign(
        price_per_kg=sums["weight_times_price"] / sums["weight_with_price"],
        x_km=sums["weight_times_x"] / sums["weight"],
        y_km=sums["weight_times_y"] / sums["weight"],
    )


def commonest(units: Units, group: Ints, column: str) -> pd.Series:
    """By group: the text of this column that most of its people live under. A group with no text is not listed."""
    texts = pd.DataFrame({"group": group, "text": units.frame[column], "people": units.people})
    people_by_text = texts[texts["text"] != ""].groupby(["group", "text"], as_index=False)["people"].sum()
    largest_first = people_by_text.sort_values("people", ascending=False, kind="stable")
    return largest_first.drop_duplicates("group").set_index("group")["text"]


def name_numbers(units: Units) -> Ints:
    """A number for each unit's name and region together."""
    return combination_numbers(*(pd.factorize(units.frame[column])[0] for column in ("name", "region")))


def unique_names(names: list[str], taken: frozenset[str] = frozenset()) -> list[str]:
    """Number the repeats, and the names that are `taken`: Fresno, Fresno 2, Fresno 3.

    A number is skipped if it would give a name that is in the list in its own right.
    """
    original_names = set(names)
    used = set(taken)
    repeats = Counter[str]()
    unique = []
    for name in names:
        candidate = name
        while candidate in used or (candidate != name and candidate in original_names):
            repeats[name] += 1
            candidate = f"{name} {repeats[name] + 1}"
        used.add(candidate)
        unique.append(candidate)
    return unique
