"""Which pipelines are candidates.

Each candidate is a yes-or-no decision for the solver. So by default only short ones are offered: from a site to its
nearest centres, and between centres that are neighbours in the Delaunay triangulation. That has about three edges for
each centre, and holds the centres' minimum spanning tree by straight-line distance.
"""

from itertools import permutations

import geopandas as gpd
import numpy as np
import pandas as pd
from scipy.spatial import Delaunay

from spatialh2.common.array_types import Floats, Ints
from spatialh2.common.geodesy import LocalPlane, positions
from spatialh2.common.limits import MOST_PIPELINES, require_at_most
from spatialh2.geography.routing import Router
from spatialh2.scenario import Delivery

_CORNERS_OF_A_TRIANGLE = 3


def candidate_pipes(
    settings: Delivery,
    *,
    sites: gpd.GeoDataFrame,
    centres: gpd.GeoDataFrame,
    delivery_km: Floats,
    router: Router,
    centre_places: Ints,
) -> pd.DataFrame:
    """The start, end and km of each candidate that has a route. Those from sites come first.

    Parameters
    ----------
    delivery_km
        Sites x centres, to the centre's gate.
    centre_places
        The router's number for each centre.
    """
    if settings.pipe_links == "all":
        n_pipes = (len(sites) + len(centres)) * len(centres)
        require_at_most(n_pipes, MOST_PIPELINES, "Candidate pipelines", 'Set delivery.pipe_links = "near".')

    site, supplied_centre = site_pipes(delivery_km, settings).T

    lon_lat = positions(centres.geometry)
    start_centre, end_centre = centre_pipes(LocalPlane(lon_lat).xy_km(lon_lat), settings).T
    km_between_centres = router.km(centre_places[start_centre], centre_places[end_centre])
    km_to_gate = np.maximum(km_between_centres - centres["radius_km"].to_numpy()[end_centre], 0)

    site_ids = sites["id"].to_numpy()
    centre_ids = centres["id"].to_numpy()
    pipes = pd.DataFrame(
        {
            "start": np.append(site_ids[site], centre_ids[start_centre]),
            "end": np.append(centre_ids[supplied_centre], centre_ids[end_centre]),
            "km": np.append(delivery_km[site, supplied_centre], km_to_gate),
        }
    )
    return pipes.dropna(ignore_index=True)


def site_pipes(delivery_km: Floats, settings: Delivery) -> Ints:
    """Rows of (site, centre). Each site's nearest centres come first, and those with no route last."""
    nearest = np.argsort(delivery_km, axis=1, kind="stable")
    if settings.pipe_links != "all":
        nearest = nearest[:, : settings.pipes_per_site]
    n_sites, pipes_per_site = nearest.shape
    return np.column_stack([np.repeat(np.arange(n_sites), pipes_per_site), nearest.ravel()])


def centre_pipes(xy_km: Floats, settings: Delivery) -> Ints:
    """Rows of (centre, centre), both ways. Neighbours are those joined in the Delaunay triangulation."""
    if settings.pipe_links == "all" or len(xy_km) <= _CORNERS_OF_A_TRIANGLE:
        neighbourhoods = [list(range(len(xy_km)))]
    else:
        # QJ has Qhull jiggle the points, so that it copes with centres in a line.
        neighbourhoods = Delaunay(xy_km, qhull_options="QJ").simplices.tolist()
    pairs: set[tuple[int, ...]] = set()
    for neighbours in neighbourhoods:
        pairs.update(permutations(neighbours, 2))
    return np.array(sorted(pairs), np.intp).reshape(-1, 2)
