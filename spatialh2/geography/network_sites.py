"""Proposed sites that fit the road networks.

The search for sites knows the roads only roughly, and shares its count out by the size of each market. Left to itself,
it would spend sites on islands that no road reaches, and give none to a small one that could supply itself.
"""

from contextlib import suppress
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd

from spatialh2.common.errors import InputError, listed
from spatialh2.common.geodesy import positions
from spatialh2.geography.candidates import candidate_sites
from spatialh2.geography.demand import unique_names
from spatialh2.geography.networks import RoadNetworks
from spatialh2.inputs.reading import Inputs
from spatialh2.inputs.roads.network import NO_PART, only_edges
from spatialh2.scenario import Scenario

_MOST_NAMED = 3


def sites_on_networks(
    scenario: Scenario, inputs: Inputs, supply: gpd.GeoDataFrame, centres: gpd.GeoDataFrame, networks: RoadNetworks
) -> tuple[gpd.GeoDataFrame, list[str]]:
    """Propose sites for the networks that have both feed and buyers, with at least one on each, and give the notes."""
    supply_part = networks.join(positions(supply.geometry)).part
    centre_part = networks.join(positions(centres.geometry)).part
    has_feed = supply["tonnes_per_year"].to_numpy() > 0
    parts = np.setdiff1d(np.intersect1d(supply_part[has_feed], centre_part), [NO_PART])
    # A table of distances may join what the roads do not.
    if not len(parts) or inputs.distances is not None:
        return candidate_sites(scenario, inputs, supply, centres, None)

    # A supply point that is cut off draws no site, but stays in the list since a scenario may name the site at it.
    usable_supply = supply.assign(tonnes_per_year=supply["tonnes_per_year"].where(np.isin(supply_part, parts), 0))
    sites, notes = candidate_sites(scenario, inputs, usable_supply, centres, None)

    one_site = scenario.sites.model_copy(update={"count": 1, "force": ()})
    with_one_site = scenario.model_copy(update={"sites": one_site, "pipelines": (), "periods": ()})
    further = []
    for part in np.setdiff1d(parts, networks.join(positions(sites.geometry)).part):
        own_supply = supply[supply_part == part].reset_index(drop=True)
        own_centres = centres[centre_part == part].reset_index(drop=True)
        is_own_road = np.isin(networks.piece_of_edge, np.flatnonzero(networks.part_of_piece == part))
        own_inputs = replace(inputs, roads=only_edges(networks.roads, is_own_road))
        # If no site may stand there, the notes on reach name what that cuts off.
        with suppress(InputError):
            site, _ = candidate_sites(with_one_site, own_inputs, own_supply, own_centres, None)
            if len(site) and networks.join(positions(site.geometry)).part[0] == part:
                further.append(site)
    if not further:
        return sites, notes

    added = pd.concat(further)
    added["id"] = unique_names(list(added["id"]), frozenset(sites["id"]))
    note = (
        f"{len(added)} more site(s) were proposed, so that each road network with feed and buyers has one: "
        f"{listed(added['id'], _MOST_NAMED)}."
    )
    return pd.concat([sites, added], ignore_index=True), [*notes, note]
