"""Population becomes named demand centres, by the method that the scenario chooses.

"chains" is the paper's: each chain of near neighbours is one centre, at its people's centre of mass. "cities" divides
the chains among their cities. Under `merge = false`, each unit is a chain of its own.
"""

from itertools import count
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from spatialh2.common.array_types import Floats, Ints
from spatialh2.common.errors import InputError, listed
from spatialh2.common.geodesy import LON_LAT
from spatialh2.geography.cities import Cities, divide_into_cities
from spatialh2.geography.demand import (
    LEFT_OUT,
    Units,
    chains_of,
    commonest,
    counts_as_demand,
    group_totals,
    name_numbers,
    points_within,
    require_few_enough,
    unique_names,
    units_of,
)
from spatialh2.geography.former_names import Meaning
from spatialh2.geography.local_names import are_codes, told_apart
from spatialh2.geography.population_notes import note_districts, note_left_out, note_long_chains
from spatialh2.geography.towns import UNNAMED, lies_in_unit, usable_gazetteer
from spatialh2.inputs.record import Record
from spatialh2.scenario import Demand
from spatialh2.scenario.market import Merging

# A centre with no listed town in it takes the name of the nearest within this distance (assumed), or else a number.
_BORROWED_NAME_KM = 25.0
_MOST_CENTRES_NAMED = 4  # in a note


class CityCentres(NamedTuple):
    """The centres made from population, and the names that they had as chains."""

    # The largest first. Its columns are name, people, land_km2, radius_km, kg_per_day and price_per_kg. The last two
    # are NaN unless the units give them.
    frame: gpd.GeoDataFrame
    former_names: list[str]
    meanings: dict[str, Meaning]  # of those former names that no longer mean just the centre of that name


class _Grouping(NamedTuple):
    """Units in groups that are large enough to be centres."""

    of_unit: Ints  # a row of `totals`, or LEFT_OUT
    totals: pd.DataFrame  # as from `group_totals`


def city_centres(
    population: gpd.GeoDataFrame,
    place_names: gpd.GeoDataFrame | None,
    settings: Demand,
    merging: Merging,
    record: Record,
) -> CityCentres:
    """Make the centres, and note in `record` what is left out."""
    counts = counts_as_demand(population, settings)
    units = units_of(population, counts)
    gazetteer = None if place_names is None else usable_gazetteer(place_names)
    least_people = settings.min_people if settings.merge else 0
    chain = chains_of(units, settings.merge_within_km) if settings.merge else np.arange(len(units.people))
    chains = _large_groups(units, chain, least_people)
    former_names = _numbered_names(units, chains)

    cities = None
    grouping = chains
    if settings.merge and merging == "cities":
        cities = divide_into_cities(units, chain, _town_name_numbers(units), gazetteer, settings)
        grouping = _large_groups(units, cities.of_unit, least_people=0)
    _require_some_centres(grouping, np.bincount(chain, units.people).max(), settings)
    lon_lat = _positions(units, grouping, cities, merging)

    names = former_names
    shared = _shared_people(units, chains, grouping)
    if merging == "cities" or gazetteer is not None:
        labels = _labels(units, grouping, cities, gazetteer, lon_lat)
        labels["has_larger_namesake"] = _has_larger_namesake(labels, units)
        names = _local_names(labels, lon_lat, shared, former_names)
        if n_unnamed := (labels["name"] == "").sum():
            record.note(f"no town is known for {n_unnamed:,} centre(s). A layer in demand.place_names can name them.")

    note_left_out(population, counts, units.frame.index[grouping.of_unit != LEFT_OUT], settings, record)
    note_districts(units, grouping.of_unit, record)
    if settings.merge and settings.merging is None and merging == "chains":
        note_long_chains(units, grouping.of_unit, units.plane.xy_km(lon_lat), names, settings, record)
    return CityCentres(_frame(grouping.totals, names, lon_lat), former_names, _meanings(shared, former_names, names))


def _large_groups(units: Units, group: Ints, least_people: float) -> _Grouping:
    totals = group_totals(units, group)
    totals = totals[totals["people"] >= least_people]
    return _Grouping(totals.index.get_indexer(group), totals)


def _require_some_centres(grouping: _Grouping, most_chained_people: float, settings: Demand) -> None:
    require_few_enough(len(grouping.totals))
    if len(grouping.totals):
        return
    if most_chained_people < settings.min_people:
        raise InputError(f"The largest demand centre has {most_chained_people:,.0f} people. Lower demand.min_people.")
    raise InputError(
        f"No demand centre has {settings.min_people:,.0f} people within {settings.max_radius_km:g} km. "
        "Lower demand.min_people, or raise demand.max_radius_km."
    )


def _numbered_names(units: Units, chains: _Grouping) -> list[str]:
    """Each chain takes the name that most of its people live under, or else its number. Repeats are numbered."""
    name_by_chain = commonest(units, chains.of_unit, "name").to_dict()
    return unique_names([name_by_chain.get(number, f"Centre {number + 1}") for number in range(len(chains.totals))])


def _town_name_numbers(units: Units) -> Ints:
    names = units.frame["name"]
    if are_codes(names):
        return np.full(len(names), UNNAMED)
    return np.where(names == "", UNNAMED, name_numbers(units))


def _positions(units: Units, grouping: _Grouping, cities: Cities | None, merging: Merging) -> Floats:
    """Each centre's longitude and latitude."""
    groups = grouping.totals.index
    if cities is not None:
        return points_within(units.frame.iloc[cities.unit[groups]])
    if merging == "cities":  # and so each group is one unit
        return points_within(units.frame.iloc[groups])
    return units.plane.lon_lat(grouping.totals[["x_km", "y_km"]].to_numpy())


def _labels(
    units: Units, grouping: _Grouping, cities: Cities | None, gazetteer: pd.DataFrame | None, lon_lat: Floats
) -> pd.DataFrame:
    """The `name` and `region` of each centre's town, which are empty if nothing names it."""
    numbers = np.arange(len(grouping.totals))
    labels = pd.DataFrame({key: commonest(units, grouping.of_unit, key) for key in ("name", "region")}, dtype=object)
    labels = labels.reindex(numbers).fillna("")
    has_codes = are_codes(units.frame["name"])
    if cities is not None and not has_codes:
        of_town = units.frame[["name", "region"]].iloc[cities.unit[grouping.totals.index]]
        has_name = (of_town["name"] != "").to_numpy()
        labels.loc[has_name, :] = of_town[has_name].to_numpy()
    if gazetteer is None or gazetteer.empty:
        return labels

    row = _gazetteer_rows(units, grouping, gazetteer, lon_lat)
    if cities is not None:
        founded_at = cities.listed_as[grouping.totals.index]
        row = np.where(founded_at == UNNAMED, row, founded_at)
    borrows = (row != UNNAMED) & ((labels["name"] == "") | has_codes).to_numpy()
    labels.loc[borrows, :] = gazetteer[["name", "region"]].iloc[row[borrows]].to_numpy()
    return labels


def _gazetteer_rows(units: Units, grouping: _Grouping, gazetteer: pd.DataFrame, lon_lat: Floats) -> Ints:
    """For each centre: the largest listed town in it, or else the nearest if that is near enough, or else UNNAMED."""
    town_xy_km = units.plane.xy_km(gazetteer[["lon", "lat"]].to_numpy())
    km, nearest_town = KDTree(town_xy_km).query(units.plane.xy_km(lon_lat))
    row = np.where(km <= _BORROWED_NAME_KM, nearest_town, UNNAMED)

    # An unbalanced tree is several times quicker to build, and this one is asked little.
    km, unit = KDTree(units.xy_km, balanced_tree=False).query(town_xy_km)
    centre = grouping.of_unit[unit]
    is_inside = lies_in_unit(km, units.frame["land_km2"].to_numpy()[unit]) & (centre != LEFT_OUT)
    inside = np.flatnonzero(is_inside & gazetteer["people"].notna().to_numpy())
    centres, largest = np.unique(centre[inside], return_index=True)
    row[centres] = inside[largest]
    return row


def _has_larger_namesake(labels: pd.DataFrame, units: Units) -> pd.Series:
    """Whether a town of each centre's name has more people in another region, even as a suburb, as Newark has."""
    namesakes = units.frame[units.frame["name"].isin(labels["name"])]
    people = namesakes.groupby(["name", "region"], as_index=False)["people"].sum()
    largest = people.sort_values("people", kind="stable").drop_duplicates("name", keep="last")
    region_of_largest = labels["name"].map(largest.set_index("name")["region"])
    return region_of_largest.notna() & (region_of_largest != labels["region"])


def _shared_people(units: Units, chains: _Grouping, grouping: _Grouping) -> pd.DataFrame:
    """The `people` that each `chain` shares with each `centre`, the most first. A chain may be LEFT_OUT."""
    pairs = pd.DataFrame({"chain": chains.of_unit, "centre": grouping.of_unit, "people": units.people})
    shared = pairs[pairs["centre"] != LEFT_OUT].groupby(["chain", "centre"], as_index=False).sum()
    return shared.sort_values("people", ascending=False, kind="stable")


def _local_names(labels: pd.DataFrame, lon_lat: Floats, shared: pd.DataFrame, former_names: list[str]) -> list[str]:
    chief_chain = shared.drop_duplicates("centre").set_index("centre")["chain"].to_dict()
    unused_chain_names = dict(enumerate(former_names))
    further_numbers = count(len(former_names) + 1)
    # The largest centre of a chain with no name keeps the chain's number, so that "Centre 3" stays where it was.
    names = [
        label or unused_chain_names.pop(chief_chain[centre], "") or f"Centre {next(further_numbers)}"
        for centre, label in enumerate(labels["name"])
    ]

    # A chain's name must not pass to a place elsewhere, or a price would move with it.
    overlaps = shared.loc[shared["chain"] != LEFT_OUT, ["chain", "centre"]].to_numpy().tolist()
    kept_in_place = {names[centre] for chain, centre in overlaps if names[centre] == former_names[chain]}
    misleading = pd.Series(names).isin(set(former_names) - kept_in_place) | labels["has_larger_namesake"]
    return told_apart(names, list(labels["region"]), lon_lat, list(misleading))


def _meanings(shared: pd.DataFrame, former_names: list[str], names: list[str]) -> dict[str, Meaning]:
    """A chain's name means the centre with most of its people, and any other that is mostly made from it.

    But a name that a centre has today means that centre alone.
    """
    is_heir = ~shared.duplicated("chain") | ~shared.duplicated("centre")
    heirs_by_chain: dict[int, list[str]] = {}
    for chain, centre in shared.loc[is_heir, ["chain", "centre"]].to_numpy().tolist():
        heirs_by_chain.setdefault(chain, []).append(names[centre])

    current_names = set(names)
    meanings = {}
    for chain, name in enumerate(former_names):
        heirs = heirs_by_chain.get(chain, [])
        others = listed([repr(heir) for heir in heirs if heir != name], _MOST_CENTRES_NAMED)
        if not heirs and name not in current_names:
            meanings[name] = Meaning([], "was a chain of places, of which none is now large enough to be a centre")
        elif name not in current_names:
            meanings[name] = Meaning(heirs, f"is a name from version 0.1.0, and now means {others}")
        elif others:
            meanings[name] = Meaning([name], f"means that centre alone. In version 0.1.0 it took in {others}")
    return meanings


def _frame(totals: pd.DataFrame, names: list[str], lon_lat: Floats) -> gpd.GeoDataFrame:
    columns = {
        "name": names,
        "people": totals["people"].to_numpy(),
        "land_km2": totals["land_km2"].to_numpy(),
        "radius_km": np.sqrt(totals["land_km2"].to_numpy() / np.pi),
        "kg_per_day": totals["kg_per_day"].to_numpy(),
        "price_per_kg": totals["price_per_kg"].to_numpy(),
    }
    return gpd.GeoDataFrame(columns, geometry=shapely.points(lon_lat), crs=LON_LAT)
