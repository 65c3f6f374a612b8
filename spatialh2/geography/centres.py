"""Every place that buys hydrogen: the cities, and then each of the other buyers."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from spatialh2.common.array_types import Floats
from spatialh2.common.constants import CARS, INDUSTRY, TRUCKS
from spatialh2.common.geodesy import LON_LAT
from spatialh2.common.limits import MOST_CENTRES, require_at_most
from spatialh2.economics.parameters import Parameters
from spatialh2.economics.stations import fleet_vehicle_kg_per_day, kg_per_day_per_person
from spatialh2.geography.city_centres import CityCentres, city_centres
from spatialh2.geography.demand import unique_names
from spatialh2.geography.former_names import Meaning, keep_meanings
from spatialh2.inputs.reading import Inputs
from spatialh2.scenario import Buyers, Scenario
from spatialh2.scenario.market import merging_of

CITY = -1  # in place of the number of a `[[buyers]]` table

# Two counts of people that differ by less than half a person differ only by rounding.
_ROUNDING_PEOPLE = 0.5


def all_centres(scenario: Scenario, inputs: Inputs) -> gpd.GeoDataFrame:
    """The columns of `CityCentres.frame`, with each centre's `kind`, `vehicles`, and `buyers`: its table's number.

    A buyer is a point, so it has no people and no radius. No two centres share a name.
    """
    tables = enumerate(zip(scenario.buyers, inputs.buyers, strict=True))
    frames = [_buyer_centres(settings, rows).assign(buyers=number) for number, (settings, rows) in tables]
    buyer_names = [name for frame in frames for name in frame["name"]]
    names = unique_names(buyer_names)
    meanings: dict[str, Meaning] = {}
    if scenario.demand is not None:
        merging = merging_of(scenario.demand, scenario.costs)
        record = inputs.records["demand"]
        cities = city_centres(inputs.population, inputs.place_names, scenario.demand, merging, record)
        frames.insert(0, cities.frame.assign(kind=CARS, vehicles=np.nan, buyers=CITY))
        names, meanings = _names_beside_buyers(cities, buyer_names)

    centres = pd.concat(frames, ignore_index=True).assign(name=names)
    require_at_most(len(centres), MOST_CENTRES, "Cities and buyers", "Keep fewer, with `where` or demand.min_people.")
    keep_meanings(centres, "cities", meanings)
    return centres


def _names_beside_buyers(cities: CityCentres, buyer_names: list[str]) -> tuple[list[str], dict[str, Meaning]]:
    """The names of the cities and then the buyers, and the meanings in those names.

    A buyer's name is the same under either method of merging. A city that would share it is marked.
    """
    buyer_names = unique_names([*cities.former_names, *buyer_names])[len(cities.former_names) :]
    taken = frozenset(buyer_names)
    own_names = list(cities.frame["name"])
    names = unique_names([f"{name} (city)" if name in taken else name for name in own_names], taken)
    marked = dict(zip(own_names, names, strict=True))
    meanings = {name: Meaning([new], f"means {new!r}") for name, new in marked.items() if new != name}
    for name, meaning in cities.meanings.items():
        meanings[name] = meaning._replace(names=[marked[heir] for heir in meaning.names])
    return [*names, *buyer_names], meanings


def daily_demand(centres: pd.DataFrame, parameters: Parameters, fleet_share: float) -> Floats:
    """Each centre's demand in kg a day: as stated, or else from its people or its vehicles."""
    of_people = centres["people"] * kg_per_day_per_person(parameters, fleet_share)
    of_vehicles = centres["vehicles"] * centres["kind"].map(fleet_vehicle_kg_per_day(parameters))
    return centres["kg_per_day"].fillna(of_people).fillna(of_vehicles).to_numpy()


def coverage_notes(inputs: Inputs, centres: gpd.GeoDataFrame) -> list[str]:
    """How many of the people read live in the cities."""
    if inputs.population is None:
        return []
    city_count = (centres["kind"] == CARS).sum()
    people_kept = centres["people"].sum()
    people_read = inputs.population["people"].sum()
    note = f"Demand centres, {city_count} in all, hold {people_kept:,.0f} of the {people_read:,.0f} people read."
    if people_kept < people_read - _ROUNDING_PEOPLE:
        note += " The rest live too thinly, or in places too small, to count."
    return [note]


def _buyer_centres(settings: Buyers, rows: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """A centre for each row. One without a name is named for its kind and its row in the file."""
    noun = {INDUSTRY: "Industry", TRUCKS: "Truck station"}.get(settings.kind, "Bus depot")
    columns = {
        "name": [name or f"{noun} {row}" for name, row in zip(rows["name"], rows["row"], strict=True)],
        "people": np.nan,
        "land_km2": np.nan,
        "radius_km": 0.0,
        "kg_per_day": rows["kg_per_day"].to_numpy(float),
        "price_per_kg": rows["price_per_kg"].to_numpy(float),
        "geometry": shapely.points(rows[["lon", "lat"]].to_numpy(float)),
        "kind": settings.kind,
        "vehicles": rows["vehicles"].to_numpy(float),
    }
    return gpd.GeoDataFrame(columns, crs=LON_LAT)
