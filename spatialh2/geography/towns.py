"""The towns within built-up areas: the places that a centre could stand at and be named for.

A town is the units of one name. Where there are no names, it is a place of the gazetteer or a peak of density.
"""

from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from spatialh2.common.array_types import Floats, Ints
from spatialh2.geography.chains import combination_numbers, first_of_each, square_numbers
from spatialh2.geography.demand import Units

UNNAMED = -1  # in place of the number of a name

# Units of one name are one town if this share of their people lives near their middle. If not, as with a county, they
# are several. A higher share would move a sprawling city from its middle to its densest district.
_SHARE_IN_ONE_TOWN = 0.75
# Density is judged over about this distance (assumed). Less finds a tower block, and more the gap between twin cities.
_PEAK_KM = 5.0
# A peak is climbed in this many steps of mean shift. More end nearer to the top of a flat peak.
_CLIMBING_STEPS = 5
# A place of the gazetteer belongs to a unit that comes this near to it (assumed). More forgives a coarser position.
_GAZETTEER_KM = 3.0


class Patches(NamedTuple):
    """Units pooled on a grid, within one area and name, so that a finer raster makes no more work."""

    unit: Ints  # the most populous of each, which gives the patch its position
    xy_km: Floats
    people: Floats
    land_km2: Floats
    area: Ints
    name: Ints


class Town(NamedTuple):
    """A place that could be a centre."""

    patch: int  # where it stands
    people: float
    people_per_km2: float
    members: Ints  # the patches that bear its name
    listed_as: int = UNNAMED  # its row in the gazetteer


def pooled(units: Units, chosen: Ints, area: Ints, name: Ints, side_km: float) -> tuple[Patches, Ints]:
    """The patches of the `chosen` units, and the patch of each of those. `area` and `name` run over all the units."""
    patch = square_numbers(units.xy_km[chosen], side_km, area[chosen], name[chosen])
    people = units.people[chosen]
    largest_first = np.argsort(-people, kind="stable")
    unit = chosen[largest_first[first_of_each(patch[largest_first])]]
    patches = Patches(
        unit=unit,
        xy_km=units.xy_km[unit],
        people=np.asarray(np.bincount(patch, people), float),
        land_km2=np.asarray(np.bincount(patch, units.frame["land_km2"].to_numpy(float)[chosen]), float),
        area=area[unit],
        name=name[unit],
    )
    return patches, patch


def towns_among(patches: Patches, chosen: Ints, radius_km: float) -> list[Town]:
    """Divide the `chosen` patches into towns, each of one area and name, and within `radius_km` of where it stands."""
    group = combination_numbers(patches.area[chosen], patches.name[chosen])
    towns = []
    for members in split_by(chosen, group):
        towns += _towns_of_one_name(patches, members, radius_km)
    return towns


def listed_towns(patches: Patches, gazetteer: gpd.GeoDataFrame, xy_km: Floats) -> list[Town]:
    """The places of the gazetteer, at `xy_km`, that lie among patches with no name."""
    unnamed = np.flatnonzero(patches.name == UNNAMED)
    if not len(unnamed):
        return []
    tree = KDTree(patches.xy_km[unnamed])
    km, nearest = tree.query(xy_km)
    patch = unnamed[nearest]
    rows = np.flatnonzero(lies_in_unit(km, patches.land_km2[patch]))
    if gazetteer["people"].notna().any():
        people = gazetteer["people"].fillna(0).to_numpy()[rows]
    else:
        people = np.array([_people_around(tree, patches.people[unnamed], xy_km[row]) for row in rows])
    no_members = np.array([], np.intp)
    return [
        Town(patch[row], people=max(town_people, 1), people_per_km2=1, members=no_members, listed_as=int(row))
        for row, town_people in zip(rows, people, strict=True)
    ]


def lies_in_unit(km: Floats, land_km2: Floats) -> np.ndarray:
    """Whether a place of the gazetteer belongs to a unit of this size whose middle is `km` away."""
    return km <= _GAZETTEER_KM + np.sqrt(land_km2 / np.pi)


def split_by(items: Ints, group: Ints) -> list[Ints]:
    """The items of each group, by its number from 0."""
    if not len(items):
        return []
    return np.split(items[np.argsort(group, kind="stable")], np.bincount(group).cumsum()[:-1])


def km_from(xy_km: Floats, point_km: Floats) -> Floats:
    """The distance on the plane from each row to a point, or to the same row of other points."""
    return np.hypot(*(xy_km - point_km).T)


def _towns_of_one_name(patches: Patches, members: Ints, radius_km: float) -> list[Town]:
    towns = []
    crowding = None
    while len(members):
        xy_km = patches.xy_km[members]
        people = patches.people[members]
        middle = _nearest_to_mean(xy_km, people)
        is_near = km_from(xy_km, xy_km[middle]) <= radius_km
        is_one_town = people[is_near].sum() >= _SHARE_IN_ONE_TOWN * people.sum()
        has_no_name = patches.name[members[0]] == UNNAMED
        if has_no_name or not is_one_town:
            if crowding is None:
                crowding = _crowding(xy_km, people)
            middle = _climbed(xy_km, people, start=int(crowding.argmax()))
            is_near = km_from(xy_km, xy_km[middle]) <= radius_km

        town_people = people[is_near].sum()
        land_km2 = patches.land_km2[members[is_near]].sum()
        towns.append(Town(members[middle], town_people, town_people / land_km2, members[is_near]))
        members = members[~is_near]
        if crowding is not None:
            crowding = crowding[~is_near]
    return towns


def _nearest_to_mean(xy_km: Floats, weights: Floats) -> int:
    """The row nearest to the centre of mass, which may itself lie in a bay."""
    return int(km_from(xy_km, weights @ xy_km / weights.sum()).argmin())


def _crowding(xy_km: Floats, people: Floats) -> Floats:
    """The people in each point's square and the eight around it."""
    square = square_numbers(xy_km, _PEAK_KM)
    in_square = np.bincount(square, people)
    addresses = np.floor(xy_km[first_of_each(square)] / _PEAK_KM)
    one, other = KDTree(addresses).query_pairs(1, p=np.inf, output_type="ndarray").T
    around = np.bincount(np.append(one, other), in_square[np.append(other, one)], len(in_square))
    return np.asarray(in_square + around, float)[square]


def _climbed(xy_km: Floats, people: Floats, start: int) -> int:
    """The row nearest to the peak of density above `start`, by mean shift with a Gaussian kernel."""
    around = np.flatnonzero(km_from(xy_km, xy_km[start]) <= _CLIMBING_STEPS * _PEAK_KM)
    xy_around_km = xy_km[around]
    peak_km = xy_km[start]
    for _ in range(_CLIMBING_STEPS):
        weights = people[around] * _kernel(km_from(xy_around_km, peak_km))
        peak_km = weights @ xy_around_km / weights.sum()
    return int(around[km_from(xy_around_km, peak_km).argmin()])


def _people_around(tree: KDTree, people: Floats, point_km: Floats) -> float:
    """A stand-in for the size of a town whose gazetteer gives none."""
    near = np.array(tree.query_ball_point(point_km, 2 * _PEAK_KM, return_sorted=True), np.intp)
    return float(people[near] @ _kernel(km_from(tree.data[near], point_km)))


def _kernel(km: Floats) -> Floats:
    return np.exp(-0.5 * (km / _PEAK_KM) ** 2)


def usable_gazetteer(place_names: gpd.GeoDataFrame) -> pd.DataFrame:
    """The places that have a name, the largest first, in an order that does not depend on their file's."""
    named = place_names[place_names["name"] != ""]
    return named.sort_values(["people", "lon", "lat", "name"], ascending=False).reset_index(drop=True)
