"""Naming proposed sites for the nearest town.

A scenario may also call a site by the supply point or centre that it was proposed for, its origin, as in
"Site at corn_stover 38". Those were the only names in release 0.1.0.
"""

from collections.abc import Sequence

import geopandas as gpd
import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from spatialh2.common.array_types import Floats
from spatialh2.common.constants import CARS
from spatialh2.common.geodesy import LocalPlane, km_between, positions
from spatialh2.geography.demand import unique_names
from spatialh2.geography.former_names import Meaning, meanings_of
from spatialh2.geography.local_names import are_codes, compass_word
from spatialh2.inputs.reading import Inputs

SITE_AT = "Site at "  # comes before the name of the supply point or centre that a site was proposed for

# A site is "at" a place within this distance (assumed).
_AT_KM = 1.0
# A site is "near" a town within this distance (assumed). Farther off, its name says how far and which way.
_NEAR_KM = 15.0
# The plane may misjudge which town is nearest, so this many are measured on the ellipsoid.
_TOWNS_MEASURED = 4


def site_origins(supply: gpd.GeoDataFrame, centres: gpd.GeoDataFrame) -> pd.DataFrame:
    """Each `name` that "Site at" may be followed by, its `lon` and `lat`, and whether the user gave it: `is_given`."""
    centre_rows = {name: row for row, name in enumerate(centres["name"])}
    for name, meaning in meanings_of(centres, "cities").items():
        if meaning.names and meaning.names[0] in centre_rows:
            centre_rows.setdefault(name, centre_rows[meaning.names[0]])
    named_centres = centres.iloc[list(centre_rows.values())]
    lon, lat = np.vstack([positions(supply.geometry), positions(named_centres.geometry)]).T
    # A made-up id has a number in it, and a user's own code is no better as a name.
    is_given = [*~supply["id"].str.contains(r"\d"), *(named_centres["kind"] != CARS)]
    return pd.DataFrame({"name": [*supply["id"], *centre_rows], "lon": lon, "lat": lat, "is_given": is_given})


def named_sites(
    chosen: Floats, origins: pd.DataFrame, asked_for: Sequence[str], inputs: Inputs, centres: gpd.GeoDataFrame
) -> tuple[list[str], Floats, dict[str, Meaning]]:
    """The names and positions of the sites, and what "Site at" each origin means.

    Parameters
    ----------
    chosen
        The longitude and latitude of each site that the search chose.
    origins
        From `site_origins`, with the `spot_lon` and `spot_lat` where the site of each would stand, or NaN.
    asked_for
        The sites at these origins are added, if the search did not choose them.
    """
    spot_lon_lat = origins[["spot_lon", "spot_lat"]].to_numpy()
    origins = origins.assign(
        site=SITE_AT + origins["name"],
        spot=list(map(tuple, spot_lon_lat.tolist())),
        moved_km=km_between(origins[["lon", "lat"]].to_numpy(), spot_lon_lat),
    )
    added = origins[origins["site"].isin(asked_for) & origins["spot_lon"].notna()].sort_values("site")
    spots = list(dict.fromkeys([*map(tuple, chosen.tolist()), *added["spot"]]))
    lending = origins[origins["is_given"] & (origins["moved_km"] <= _AT_KM)].sort_values("name", ascending=False)
    own_name_by_spot = dict(zip(lending["spot"], lending["name"], strict=True))
    lon_lat = np.array(spots)
    names = _names(lon_lat, [own_name_by_spot.get(spot, "") for spot in spots], inputs, centres)

    name_by_spot = dict(zip(spots, names, strict=True))
    meanings: dict[str, Meaning] = {}
    for origin in origins.itertuples():
        if origin.spot in name_by_spot:
            name = name_by_spot[origin.spot]
            remark = f"now means {name!r}"
            if origin.moved_km > _AT_KM:
                remark += f", on open land {origin.moved_km:.0f} km from there"
            meanings[origin.site] = Meaning([name], remark)
        else:
            why = "has no open land near it" if np.isnan(origin.spot_lon) else "is not among the sites proposed"
            meanings.setdefault(origin.site, Meaning([], why))
    return names, lon_lat, meanings


def _names(lon_lat: Floats, own_names: list[str], inputs: Inputs, centres: gpd.GeoDataFrame) -> list[str]:
    """A name for each site, which does not depend on the sites after it.

    `own_names` holds the name of any farm or buyer that a site stands at, and is otherwise empty.
    """
    towns = _towns(inputs, centres)
    town_lon_lat = towns[["lon", "lat"]].to_numpy()
    plane = LocalPlane(town_lon_lat)
    ranks = list(range(1, min(_TOWNS_MEASURED, len(towns)) + 1))
    _, nearest_few = KDTree(plane.xy_km(town_lon_lat)).query(plane.xy_km(lon_lat), ranks)

    names: list[str] = []
    for position, own_name, few in zip(lon_lat, own_names, nearest_few, strict=True):
        distances_km = km_between(town_lon_lat[few], position)
        nearest = few[distances_km.argmin()]
        km = distances_km.min()
        town = towns["label"].iloc[nearest]
        way = compass_word(town_lon_lat[nearest], position)
        options = [f"Site near {town}"] if km <= _NEAR_KM else []
        if km > _AT_KM:
            options.append(f"Site {km:.0f} km {way} of {town}")
        elif options[0] in names:
            namesake = lon_lat[names.index(options[0])]
            options.append(f"{options[0]} ({compass_word(namesake, position)})")
        if own_name:
            options.insert(0, SITE_AT + own_name)
        names.append(next((option for option in options if option not in names), options[-1]))
    return unique_names(names)


def _towns(inputs: Inputs, centres: gpd.GeoDataFrame) -> pd.DataFrame:
    """The `label`, `lon` and `lat` of every place with a name, however small, or else of the centres."""
    frames = []
    for places in inputs.place_names, inputs.population:
        if places is not None and not are_codes(places["name"]):
            named = places[places["name"] != ""]
            frames.append(pd.DataFrame(named[["name", "lon", "lat"]]).assign(region=named.get("region", "")))
    if not sum(map(len, frames)):
        lon, lat = positions(centres.geometry).T
        frames = [pd.DataFrame({"name": centres["name"], "lon": lon, "lat": lat, "region": ""})]

    towns = pd.concat(frames, ignore_index=True).sort_values(["lon", "lat", "name", "region"])
    # A reader of a national map needs the state of a village, even if no other village shares its name.
    shows_region = (towns["region"] != "") & (towns.loc[towns["region"] != "", "region"].nunique() > 1)
    return towns.assign(label=np.where(shows_region, towns["name"] + " (" + towns["region"] + ")", towns["name"]))
