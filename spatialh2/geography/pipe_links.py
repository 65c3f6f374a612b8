"""The pairs of places whose routes make up the ways that pipe may follow.

Each leg of pipe is a yes-or-no decision for the solver. So by default few links count: from a site to its nearest
centres and to its main markets, and between centres that are neighbours in the Delaunay triangulation. That has about
three edges for each centre, and holds the centres' minimum spanning tree by straight-line distance.
"""

from itertools import permutations
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.spatial import Delaunay

from spatialh2.common.array_types import Floats, Ints
from spatialh2.common.geodesy import LocalPlane
from spatialh2.geography.routing import Router
from spatialh2.inputs.roads.network import NO_PART
from spatialh2.scenario import Delivery

_CORNERS_OF_A_TRIANGLE = 3
# For each site and kind of centre. More give more trunk lines their shortest route, and the solver more legs.
_MAIN_MARKETS = 3
# Added to a centre's distance when it is weighed, so that a village next door does not outweigh a city.
_MARKET_OFFSET_KM = 50


class Links(NamedTuple):
    """Rows of two places, by the router's numbers."""

    pairs: Ints
    trunks: Ints  # those of the pairs that join a site to a main market, or to its nearest centre


def pipe_links(
    settings: Delivery, sites: pd.DataFrame, centres: pd.DataFrame, delivery_km: Floats, router: Router
) -> Links:
    """Choose the links. Each site and centre has its `place`, and `delivery_km` is sites x centres."""
    # Ties go by position, and not by the order of a file's rows.
    lon, lat = router.lon_lat[centres["place"]].T
    in_order = np.lexsort((centres["id"].to_numpy(str), lat, lon))
    # A centre that no route can reach would only cut its neighbours off from each other.
    in_order = in_order[router.pipe_group[centres["place"]][in_order] != NO_PART]
    if not len(in_order):
        no_pairs = np.zeros((0, 2), np.intp)
        return Links(no_pairs, no_pairs)
    centres = centres.iloc[in_order]
    site_places = sites["place"].to_numpy()
    centre_places = centres["place"].to_numpy()
    centre_groups = router.pipe_group[centre_places]
    # A market beyond a ferry must not take the place of one that a pipe can reach.
    delivery_km = np.where(router.pipe_group[site_places, None] == centre_groups, delivery_km[:, in_order], np.nan)

    def places_of(site_and_centre: Ints) -> Ints:
        site, centre = site_and_centre.T
        return np.column_stack([site_places[site], centre_places[centre]])

    nearest = site_pipes(delivery_km, settings)
    site, centre = nearest.T
    is_nearest_of_all = delivery_km[site, centre] == np.fmin.reduce(delivery_km, axis=1)[site]
    trunks = places_of(np.vstack([_main_markets(delivery_km, centres), nearest[is_nearest_of_all]]))
    pairs = [places_of(nearest), trunks]
    for group in np.unique(centre_groups):
        own_places = centre_places[centre_groups == group]
        lon_lat = router.lon_lat[own_places]
        pairs.append(own_places[centre_pipes(LocalPlane(lon_lat).xy_km(lon_lat), settings)])
    return Links(np.unique(np.vstack(pairs), axis=0), trunks)


def _main_markets(delivery_km: Floats, centres: pd.DataFrame) -> Ints:
    """Rows of (site, centre): of each kind, the centres that are largest for their distance."""
    size = centres["kg_per_day"].fillna(centres["people"]).fillna(centres["vehicles"]).to_numpy()
    pull = size / (delivery_km + _MARKET_OFFSET_KM)
    rows = []
    for of_kind in centres.groupby("kind").indices.values():
        strongest = of_kind[np.argsort(-pull[:, of_kind], axis=1, kind="stable")[:, :_MAIN_MARKETS]]
        rows.append(_with_row_numbers(strongest))
    return np.vstack(rows)


def _with_row_numbers(centres_by_site: Ints) -> Ints:
    """A row of (site, centre) for each entry of a matrix that has a row of centres for each site."""
    n_sites, centres_per_site = centres_by_site.shape
    return np.column_stack([np.repeat(np.arange(n_sites), centres_per_site), centres_by_site.ravel()])


def site_pipes(delivery_km: Floats, settings: Delivery) -> Ints:
    """Rows of (site, centre). Each site's nearest centres come first, and those with no route last."""
    nearest = np.argsort(delivery_km, axis=1, kind="stable")
    if settings.pipe_links != "all":
        nearest = nearest[:, : settings.pipes_per_site]
    return _with_row_numbers(nearest)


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
