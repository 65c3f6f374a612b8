"""The candidate sites for gasifiers: the user's own, or proposed ones."""

import geopandas as gpd
import numpy as np
import shapely

from spatialh2.common.array_types import Floats
from spatialh2.common.geodesy import LON_LAT
from spatialh2.common.stages import announce
from spatialh2.geography.proposals import SitingBasis, proposal_notes, proposed_sites
from spatialh2.inputs.reading import Inputs
from spatialh2.scenario import Scenario


def candidate_sites(
    scenario: Scenario,
    inputs: Inputs,
    supply: gpd.GeoDataFrame,
    centres: gpd.GeoDataFrame,
    held_sites: gpd.GeoDataFrame | None,
) -> tuple[gpd.GeoDataFrame, list[str]]:
    """The sites, and the notes on them. `held_sites` stand in for a new proposal."""
    if inputs.sites is not None:
        return _own_sites(inputs.sites), []
    if held_sites is not None:
        sites = held_sites
    else:
        announce("proposing sites")
        sites = proposed_sites(SitingBasis.of(scenario), supply, centres)
    return sites, proposal_notes(scenario, len(sites))


def named_points(ids: np.ndarray, lon_lat: Floats) -> gpd.GeoDataFrame:
    """Points with an `id` each."""
    return gpd.GeoDataFrame({"id": ids}, geometry=shapely.points(lon_lat), crs=LON_LAT)


def _own_sites(as_read: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """The user's sites as points, with any prices that their file states."""
    sites = named_points(as_read["name"].to_numpy(), as_read[["lon", "lat"]].to_numpy())
    stated = as_read.columns.difference(["row", "name", "lon", "lat", "geometry"], sort=False)
    return sites.assign(**{column: as_read[column].to_numpy() for column in stated})
