"""Dividing built-up areas among their cities, so that no centre is wider than a set radius.

1. Towns are taken from the largest down. Each becomes a city unless it lies near one already, as a suburb does.
2. What no city reaches is divided into towns again, and so on until all is within reach.
3. Each town goes to the city that draws it most, by Reilly's law of retail gravitation: people over distance squared.
4. A city that ends up too small is given to its neighbours, as far as they reach.

A city stands at one of its own units, so it is on land and among its people.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from spatialh2.common.array_types import Bools, Floats, Ints
from spatialh2.geography.chains import chain_points, first_of_each, joined
from spatialh2.geography.demand import LEFT_OUT, Units, require_few_enough
from spatialh2.geography.towns import UNNAMED, Patches, Town, km_from, listed_towns, pooled, towns_among
from spatialh2.scenario import Demand

# Units of one name are in one area across this many times the usual gap (assumed). Less leaves a town in parts, and
# more joins namesakes.
_SAME_NAME_GAPS = 3
# A unit within this share of the radius of a city's land is in that city (assumed). Cities are not round, so the whole
# radius would take in true neighbours.
_INNER_SHARE = 0.7
# A town within this share of the greatest radius of a city is its suburb (assumed). The rest of the radius is room for
# the city to take in fringes that are too small to stand alone.
_SUBURB_SHARE = 0.75
# But a town is a city in its own right if it has this many people and this share of its neighbour's, and lies at least
# this share of the greatest radius from it (all assumed). They part The Hague from Rotterdam, but not Pest from Buda.
_PEER_PEOPLE = 100_000
_PEER_SHARE_OF_PEOPLE = 0.5
_PEER_SHARE_OF_RADIUS = 0.375
# Units are pooled in squares of this share of the greatest radius. Smaller ones are slower, and draw finer borders.
_PATCH_SHARE = 0.025


class Cities(NamedTuple):
    """The cities, by their numbers from 0."""

    of_unit: Ints  # each unit's city, or LEFT_OUT
    unit: Ints  # the unit that each stands at
    listed_as: Ints  # each one's row in the gazetteer, or UNNAMED


def divide_into_cities(
    units: Units, chain: Ints, name: Ints, gazetteer: pd.DataFrame | None, settings: Demand
) -> Cities:
    """Find the cities. `chain` and `name` give a number for each unit, and a name may be UNNAMED."""
    area = _built_up_areas(units, chain, name, settings.merge_within_km)
    chosen = np.flatnonzero(np.bincount(area, units.people)[area] >= settings.min_people)
    require_few_enough(len(np.unique(area[chosen])))
    of_unit = np.full(len(area), LEFT_OUT)
    if not len(chosen):
        return Cities(of_unit, unit=chosen, listed_as=chosen)

    side_km = _PATCH_SHARE * settings.max_radius_km
    patches, patch_of_chosen = pooled(units, chosen, area, name, side_km)
    # A unit may lie a whole diagonal beyond its patch's position.
    division = _Division(patches, settings.max_radius_km, reach_km=settings.max_radius_km - side_km * np.sqrt(2))
    towns = division.towns_of(patches.name != UNNAMED)
    if gazetteer is not None:
        towns += listed_towns(patches, gazetteer, units.plane.xy_km(gazetteer[["lon", "lat"]].to_numpy()))
    division.found_cities(towns)
    while not division.is_reached.all():
        division.found_cities(division.towns_of(~division.is_reached))

    of_unit[chosen] = division.city_of_patch(settings.min_people)[patch_of_chosen]
    return Cities(
        of_unit,
        unit=patches.unit[[city.patch for city in division.cities]],
        listed_as=np.array([city.listed_as for city in division.cities]),
    )


def _built_up_areas(units: Units, chain: Ints, name: Ints, within_km: float) -> Ints:
    """The chains, with those joined that hold parts of one town."""
    area = joined(chain, _pairs_within_large_units(units, within_km))
    named = np.flatnonzero(name != UNNAMED)
    if not len(named):
        return area
    town = chain_points(units.xy_km[named], _SAME_NAME_GAPS * within_km, kind=name[named])
    return joined(area, np.column_stack([named, named[first_of_each(town)][town]]))


def _pairs_within_large_units(units: Units, within_km: float) -> Ints:
    """Each city that is given as one point, with each unit that lies well inside its land and yet beyond a link."""
    inner_km = _INNER_SHARE * np.sqrt(units.frame["land_km2"].to_numpy(float) / np.pi)
    large = np.flatnonzero((inner_km > within_km) & (units.people >= _PEER_PEOPLE))
    if not len(large) or not units.are_points:
        return np.empty((0, 2), np.intp)
    inside = KDTree(units.xy_km, balanced_tree=False).query_ball_point(units.xy_km[large], inner_km[large])
    return np.column_stack([np.repeat(large, list(map(len, inside))), np.concatenate(inside)])


class _Division:
    """The cities found so far, and the patches that each could take."""

    def __init__(self, patches: Patches, radius_km: float, reach_km: float) -> None:
        self.cities: list[Town] = []
        self.is_reached = np.zeros(len(patches.people), bool)
        self._patches = patches
        self._tree = KDTree(patches.xy_km)
        self._reach_km = reach_km
        self._suburb_km = _SUBURB_SHARE * radius_km
        self._peer_km = _PEER_SHARE_OF_RADIUS * radius_km
        self._reached_by_city: list[Ints] = []
        # By patch: the people that a town there needs in order to become a city.
        self._people_needed = np.zeros(len(patches.people))
        # By patch: where its town stands. A town is drawn to a city as a whole.
        self._town_xy_km = patches.xy_km.copy()

    def towns_of(self, is_chosen: Bools) -> list[Town]:
        """The towns that these patches make."""
        towns = towns_among(self._patches, np.flatnonzero(is_chosen), self._suburb_km)
        for town in towns:
            if self._patches.name[town.patch] != UNNAMED:
                self._town_xy_km[town.members] = self._patches.xy_km[town.patch]
        return towns

    def found_cities(self, towns: list[Town]) -> None:
        """Make a city of each town that is no suburb, from the largest down."""
        towns = sorted(towns, key=lambda town: (-town.people, town.patch))
        patch = np.array([town.patch for town in towns], np.intp)
        people = np.array([town.people for town in towns])
        prominence = people * np.array([town.people_per_km2 for town in towns])
        for town in towns:
            while town.people >= self._people_needed[town.patch]:
                # Of two towns of a size that must share a centre, the denser is the core: Manhattan, not Brooklyn.
                is_of_a_size = people >= _PEER_SHARE_OF_PEOPLE * town.people
                rivals = np.flatnonzero(is_of_a_size & (people >= self._people_needed[patch]))
                is_near = km_from(self._patches.xy_km[patch[rivals]], self._patches.xy_km[town.patch]) < self._peer_km
                rivals = rivals[is_near & (self._patches.area[patch[rivals]] == self._patches.area[town.patch])]
                self._found(towns[rivals[prominence[rivals].argmax()]])

    def _found(self, city: Town) -> None:
        point_km = self._patches.xy_km[city.patch]
        reached = np.array(self._tree.query_ball_point(point_km, self._reach_km), np.intp)
        reached = reached[self._patches.area[reached] == self._patches.area[city.patch]]
        km = km_from(self._patches.xy_km[reached], point_km)
        people_of_a_peer = max(_PEER_PEOPLE, _PEER_SHARE_OF_PEOPLE * city.people)
        needed = np.select([km < self._peer_km, km <= self._suburb_km], [np.inf, people_of_a_peer], default=0)
        self._people_needed[reached] = np.maximum(self._people_needed[reached], needed)
        self.is_reached[reached] = True
        self._reached_by_city.append(reached)
        self.cities.append(city)

    def city_of_patch(self, least_people: float) -> Ints:
        """Each patch's city, or LEFT_OUT, once every city that is too small has been given up."""
        patch, city = self._options()
        area_of_city = self._patches.area[[each.patch for each in self.cities]]
        city_of_patch = np.full(len(self.is_reached), LEFT_OUT)
        while len(patch):
            is_best = np.append(True, patch[1:] != patch[:-1])
            city_of_patch[patch[is_best]] = city[is_best]
            people = np.bincount(city[is_best], self._patches.people[patch[is_best]], len(self.cities))
            standing = np.unique(city)
            too_small = standing[people[standing] < least_people]
            # Only the smallest of an area is given up at a time, since its people may lift the next one over the limit.
            too_small = too_small[np.argsort(people[too_small], kind="stable")]
            given_up = too_small[first_of_each(area_of_city[too_small])]
            is_given_up = np.isin(city, given_up)
            city_of_patch[patch[is_best & is_given_up]] = LEFT_OUT
            is_still_open = np.isin(area_of_city[city], area_of_city[given_up]) & ~is_given_up
            patch = patch[is_still_open]
            city = city[is_still_open]
        return city_of_patch

    def _options(self) -> tuple[Ints, Ints]:
        """Each pair of a patch and a city that reaches it, by patch and then from the strongest draw down."""
        patch = np.concatenate(self._reached_by_city)
        city = np.repeat(np.arange(len(self.cities)), [len(reached) for reached in self._reached_by_city])
        city_xy_km: Floats = self._patches.xy_km[[each.patch for each in self.cities]]
        city_people = np.array([each.people for each in self.cities])
        km = km_from(self._town_xy_km[patch], city_xy_km[city])
        order = np.lexsort([city, km**2 / city_people[city], patch])
        return patch[order], city[order]
