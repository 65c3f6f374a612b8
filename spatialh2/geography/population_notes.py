"""Notes on the population: who is in no centre, who may be counted twice, and which chains are long."""

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from spatialh2.common.array_types import Bools, Floats, Ints
from spatialh2.common.errors import listed
from spatialh2.geography.demand import LEFT_OUT, Units
from spatialh2.geography.towns import km_from
from spatialh2.inputs.record import Record, left_out_rows
from spatialh2.scenario import Demand

# More rows than this that are left out for one reason are listed as their sum. More make a longer table.
_MOST_ROWS_LISTED = 1000
_MOST_PLACES_NAMED = 4  # in a note
# Few whole cities are denser than this, so a point within the circle that a city would fill at this density is very
# likely in that city (assumed). A lower density would take more true suburbs for districts.
_DENSEST_CITY_PEOPLE_PER_KM2 = 15_000
# Only a row with this many people is taken for a whole city, and only if the rows inside it hold this share as many
# (both assumed). Lower values would warn of postal areas, and of one close neighbour.
_WHOLE_CITY_PEOPLE = 100_000
_DISTRICTS_SHARE = 0.25
# A city holds its districts, so each is smaller by at least this factor. Postal areas and cells are much of a size.
_CITY_TO_DISTRICT = 1.5
# One district alone gets a warning only if it holds this share of all the people (assumed).
_TELLING_SHARE_OF_ALL = 0.01


def note_left_out(population: pd.DataFrame, counts: Bools, used: pd.Index, settings: Demand, record: Record) -> None:
    """List the rows that are in no centre. `counts` marks those that could be, and `used` numbers those that are."""
    is_left_out = np.ones(len(population), bool)
    is_left_out[used] = False
    has_people = (population["people"] > 0).to_numpy()
    has_land = (population["land_km2"] > 0).to_numpy()
    has_kg = (population["kg_per_day"] > 0).to_numpy()
    rows_by_reason = {
        "no people": is_left_out & ~has_people,
        "no land area": is_left_out & has_people & ~has_land,
        f"under {settings.min_people_per_km2:g} people per km2": ~counts & has_people & has_land,
        f"in a place of under {settings.min_people:,.0f} people": is_left_out & counts & has_land,
    }
    for reason, is_chosen in rows_by_reason.items():
        _list_rows(population[is_chosen & ~has_kg], reason, "people", "people", record)
        _list_rows(population[is_chosen & has_kg], reason, "kg_per_day", "kg/day", record)

    lost = population[is_left_out & has_kg]
    if len(lost):
        record.note(
            f"{len(lost):,} row(s) with a demand of {lost['kg_per_day'].sum():,.0f} kg/day have too few people to be "
            "in a centre, and are left out. demand.merge = false keeps every row."
        )
    elif not settings.merge and is_left_out.any():
        record.note(f"{is_left_out.sum():,} row(s) have no people and no demand, and are left out.")


def _list_rows(rows: pd.DataFrame, reason: str, column: str, unit: str, record: Record) -> None:
    if len(rows) > _MOST_ROWS_LISTED:
        items = [f"{len(rows):,} rows"]
        record.left_out.append(left_out_rows(record.section, items, reason, [rows[column].sum()], unit))
    elif len(rows):
        items = [
            f"row {row} ({name})" if name else f"row {row}" for row, name in zip(rows["row"], rows["name"], strict=True)
        ]
        record.left_out.append(left_out_rows(record.section, items, reason, rows[column], unit))


def note_districts(units: Units, centre: Ints, record: Record) -> None:
    """Warn if a list of towns seems to give cities and their districts too. `centre` is that of each unit.

    Nothing is taken out, since a point does not show whether it is a district or a close neighbour.
    """
    people = units.people
    cities = np.flatnonzero((people >= _WHOLE_CITY_PEOPLE) & (centre != LEFT_OUT))
    if not len(cities) or not units.are_points:
        return
    tree = KDTree(units.xy_km, balanced_tree=False)
    core_km2 = np.minimum(units.frame["land_km2"].to_numpy(), people / _DENSEST_CITY_PEOPLE_PER_KM2)
    is_district = np.zeros(len(people), bool)
    suspects = []
    for city in cities[np.argsort(-people[cities], kind="stable")]:
        near = np.array(tree.query_ball_point(units.xy_km[city], np.sqrt(core_km2[city] / np.pi)), np.intp)
        inside = near[(people[near] * _CITY_TO_DISTRICT <= people[city]) & ~is_district[near]]
        if not is_district[city] and people[inside].sum() >= _DISTRICTS_SHARE * people[city]:
            is_district[inside] = True
            name = units.frame["name"].iloc[city] or f"row {units.frame['row'].iloc[city]}"
            suspects.append(f"{name} ({people[inside].sum():,.0f})")
    # In a long list of postal areas, one pair that lies close is chance.
    if is_district.sum() > 1 or people[is_district].sum() >= _TELLING_SHARE_OF_ALL * people.sum() > 0:
        record.note(
            f"{people[is_district].sum():,.0f} people may be counted twice. They are in {is_district.sum():,} row(s) "
            f"that lie inside a larger city's row, as its districts would: in {listed(suspects, _MOST_PLACES_NAMED)}. "
            "All are counted. If they are districts, take them out of the file or leave them out with demand.where."
        )


def note_long_chains(
    units: Units, centre: Ints, centre_xy_km: Floats, names: list[str], settings: Demand, record: Record
) -> None:
    """Say so if the paper's method, which the scenario did not ask for by name, gives centres that are too wide."""
    is_used = centre != LEFT_OUT
    is_far = km_from(units.xy_km[is_used], centre_xy_km[centre[is_used]]) > settings.max_radius_km
    long_chains = [names[number] for number in np.unique(centre[is_used][is_far])]
    if long_chains:
        record.note(
            f"the paper's preset merges in chains, so some centres reach over {settings.max_radius_km:g} km: "
            f'{listed(long_chains, _MOST_PLACES_NAMED)}. demand.merging = "cities" would divide them.'
        )
