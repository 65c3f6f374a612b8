"""The names and ids of places."""

import geopandas as gpd

from spatialh2.common.constants import CARS
from spatialh2.geography.demand import unique_names
from spatialh2.geography.former_names import move_site_meanings


def give_unique_ids(supply: gpd.GeoDataFrame, sites: gpd.GeoDataFrame, centres: gpd.GeoDataFrame) -> None:
    """Set the ids in place. Sites keep their names. A centre that shares its name with a site is marked."""
    move_site_meanings(sites, centres)
    site_ids = frozenset(sites["id"])
    centre_names = []
    for name, kind in zip(centres["name"], centres["kind"], strict=True):
        mark = "city" if kind == CARS else "buyer"
        centre_names.append(f"{name} ({mark})" if name in site_ids else name)
    centres.insert(0, "id", unique_names(centre_names, taken=site_ids))
    supply["id"] = unique_names(list(supply["id"]), taken=site_ids | frozenset(centres["id"]))
