"""The candidate sites for gasifiers: the user's own, or proposed ones."""

import geopandas as gpd
import numpy as np
import shapely

from spatialh2.common.array_types import Floats
from spatialh2.common.constants import POLYGON_DIMENSIONS
from spatialh2.common.errors import InputError, listed
from spatialh2.common.geodesy import LON_LAT, positions
from spatialh2.common.stages import announce
from spatialh2.geography.former_names import Meaning, with_site_meanings
from spatialh2.geography.keep_out import ExcludedArea
from spatialh2.geography.proposals import SitingBasis, proposal_notes, proposed_sites
from spatialh2.inputs.reading import Inputs
from spatialh2.inputs.record import left_out_rows
from spatialh2.scenario import Scenario

_MOST_SITES_NAMED = 4  # in a note


def candidate_sites(
    scenario: Scenario,
    inputs: Inputs,
    supply: gpd.GeoDataFrame,
    centres: gpd.GeoDataFrame,
    held_sites: gpd.GeoDataFrame | None,
) -> tuple[gpd.GeoDataFrame, list[str]]:
    """The sites, which carry what other names for them mean, and the notes on them.

    `held_sites` stand in for a new proposal, and bring their own meanings.
    """
    _require_areas(scenario, inputs)
    if inputs.sites is not None:
        return _allowed_sites(_own_sites(inputs.sites), scenario, inputs), []
    if held_sites is not None:
        return held_sites, proposal_notes(scenario, len(held_sites))
    announce("proposing sites")
    proposal = proposed_sites(SitingBasis.of(scenario), inputs, supply, centres)
    sites = named_points(np.array(proposal.names, object), proposal.lon_lat)
    return with_site_meanings(sites, proposal.meanings), [*proposal_notes(scenario, len(sites)), *proposal.notes]


def named_points(ids: np.ndarray, lon_lat: Floats) -> gpd.GeoDataFrame:
    """Points with an `id` each."""
    return gpd.GeoDataFrame({"id": ids}, geometry=shapely.points(lon_lat), crs=LON_LAT)


def _own_sites(as_read: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """The user's sites as points, with any prices that their file states."""
    sites = named_points(as_read["name"].to_numpy(), as_read[["lon", "lat"]].to_numpy())
    stated = as_read.columns.difference(["row", "name", "lon", "lat", "geometry"], sort=False)
    return sites.assign(**{column: as_read[column].to_numpy() for column in stated})


def _require_areas(scenario: Scenario, inputs: Inputs) -> None:
    """Refuse a layer that could exclude nothing."""
    for number, (settings, shapes) in enumerate(zip(scenario.sites.exclude, inputs.exclusions, strict=True)):
        has_area = (shapely.get_dimensions(shapes.to_numpy()) == POLYGON_DIMENSIONS).any()
        if settings.within_km == 0 and not has_area:
            key = f"sites.exclude[{number}]"
            raise InputError(
                f"{inputs.records[key].label} has only points or lines, which cover no ground. Give {key}.within_km."
            )


def _allowed_sites(sites: gpd.GeoDataFrame, scenario: Scenario, inputs: Inputs) -> gpd.GeoDataFrame:
    """The user's sites that no layer excludes, which carry what became of the others."""
    record = inputs.records["sites"]
    meanings: dict[str, Meaning] = {}
    for number, (settings, shapes) in enumerate(zip(scenario.sites.exclude, inputs.exclusions, strict=True)):
        lon_lat = positions(sites.geometry)
        is_excluded = ExcludedArea(shapes, settings.within_km, lon_lat).holds(lon_lat)
        if not is_excluded.any():
            continue
        key = f"sites.exclude[{number}]"
        nearness = f"within {settings.within_km:g} km of" if settings.within_km else "in"
        where = f"{nearness} {inputs.records[key].label} ({key})"
        names = sites.loc[is_excluded, "id"].tolist()
        if is_excluded.all():
            raise InputError(f"{record.label}: every site that is left lies {where}. Give others, or exclude less.")
        record.note(f"left out {len(names)} site(s) {where}: {listed(names, _MOST_SITES_NAMED)}.")
        record.left_out.append(left_out_rows(record.section, names, where))
        meanings |= {name: Meaning([], f"lies {where}") for name in names}
        sites = sites[~is_excluded].reset_index(drop=True)
    return with_site_meanings(sites, meanings)
