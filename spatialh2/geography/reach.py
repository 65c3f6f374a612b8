"""Notes on how the roads are divided and which places they reach, and the error if they reach too few."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from spatialh2.common.array_types import Bools, Floats, Ints
from spatialh2.common.constants import CARS
from spatialh2.common.errors import Faults, listed
from spatialh2.common.geodesy import positions
from spatialh2.economics.technologies import runs_on_feed
from spatialh2.geography.land import COAST_ERROR_KM, NO_MASS, OPEN_WATER_KM, Land
from spatialh2.geography.networks import RoadNetworks
from spatialh2.geography.terrain import Terrain
from spatialh2.inputs.record import left_out_rows
from spatialh2.inputs.roads.network import NO_PART

_MOST_NAMED = 3
_MOST_NETWORKS_NAMED = 2  # each comes with three figures
# A place is suspected of being on an island if a fragment lies this many times nearer than the network that it joins.
_NEARER_MULTIPLE = 2

_TOO_FAR = "too far from the roads"
_ACROSS_WATER = "open water lies between it and the roads"


class Reach(NamedTuple):
    """What there is to say, and the full list of the places that no route joins."""

    notes: list[str]
    left_out: list[pd.DataFrame]


class _Stage(NamedTuple):
    """The places of one stage of the supply chain."""

    noun: str
    section: str
    places: pd.DataFrame  # with the `amount` and `unit` that each stands for
    is_reached: Bools
    lacks: str  # why a place that joins the roads may still have no route


def reach_of(
    terrain: Terrain,
    *,
    supply: pd.DataFrame,
    sites: pd.DataFrame,
    centres: pd.DataFrame,
    rivals: pd.DataFrame,
    feed_km: Floats,
    delivery_km: Floats,
    rival_km: Floats,
) -> Reach:
    """Say how the roads are divided, what no route joins, and how far the places lie from the roads.

    Raises
    ------
    InputError
        If all the supply points, all the sites or all the centres lie too far from the roads.
    """
    stages = _stages(supply, sites, centres, np.isfinite(feed_km), np.isfinite(delivery_km))
    max_off_road_km = terrain.settings.max_off_road_km
    remedy = f"A place joins the roads only within roads.max_off_road_km ({max_off_road_km:g} km)."
    _require_near_roads(stages, max_off_road_km, remedy)
    rival_is_reached = np.asarray(np.isfinite(rival_km).any(axis=0))
    stages.append(_Stage("rival", "rivals", rivals.assign(amount=np.nan, unit=""), rival_is_reached, "supply point"))

    places = pd.concat([stage.places.assign(noun=stage.noun) for stage in stages], ignore_index=True)
    places["is_reached"] = np.concatenate([stage.is_reached for stage in stages])
    places["reason"] = [f"no route to any {stage.lacks}" for stage in stages for _ in stage.is_reached]
    notes = []
    if terrain.networks is not None:
        joins = terrain.networks.join(positions(places.geometry))
        places["piece"] = joins.piece
        places.loc[joins.piece == NO_PART, "reason"] = _TOO_FAR
        places.loc[joins.is_across_water, "reason"] = _ACROSS_WATER
        notes += _division_notes(places, terrain.networks)

    cut_off = places[~places["is_reached"]]
    left_out = []
    for stage in stages:
        own = cut_off[cut_off["noun"] == stage.noun]
        if len(own):
            notes.append(_unreached_note(own, stage.noun))
        for (reason, unit), alike in own.groupby(["reason", "unit"], sort=False):
            left_out.append(left_out_rows(stage.section, alike["id"], reason, alike["amount"], unit))
    if (cut_off["reason"] == _TOO_FAR).any():
        notes.append(remedy)
    if (cut_off["reason"] == _ACROSS_WATER).any():
        notes.append(
            f"Open water parts {_named(cut_off[cut_off['reason'] == _ACROSS_WATER])} from the roads, going by "
            f"{terrain.land.source}. If its gaps are not water, set roads.outlines_are_coast = false."
        )
    if terrain.networks is None:
        return Reach(notes + _straight_line_notes(places, terrain), left_out)
    return Reach(notes + _off_road_notes(places[places["piece"] != NO_PART], terrain.networks), left_out)


def _stages(
    supply: pd.DataFrame, sites: pd.DataFrame, centres: pd.DataFrame, can_feed: Bools, can_deliver: Bools
) -> list[_Stage]:
    """`can_feed` is supply points x sites, and `can_deliver` is sites x centres."""
    site_has_energy = can_feed.any(axis=0) | ~runs_on_feed(sites["energy_source"])
    site_is_reached = site_has_energy & can_deliver.any(axis=1)
    # A route to a site that can make or sell nothing is no use.
    supply_is_reached = np.asarray(can_feed[:, site_is_reached].any(axis=1))
    centre_is_reached = np.asarray(can_deliver[site_is_reached].any(axis=0))

    has_people = (centres["kind"] == CARS) & centres["people"].notna()
    centre_amounts = centres["people"].where(has_people, centres["kg_per_day"])
    centre_units = np.where(has_people, "people", np.where(centre_amounts.notna(), "kg/day", ""))
    columns = ["id", "off_road_km", "geometry"]
    supply = supply[columns].assign(amount=supply["tonnes_per_year"], unit="t/yr")
    centres = centres[columns].assign(amount=centre_amounts, unit=centre_units)
    return [
        _Stage("supply point", "feedstock", supply, supply_is_reached, "site with a market"),
        _Stage("site", "sites", sites[columns].assign(amount=np.nan, unit=""), site_is_reached, "feed or market"),
        _Stage("centre", "demand", centres, centre_is_reached, "site with feed"),
    ]


def _require_near_roads(stages: list[_Stage], max_off_road_km: float, remedy: str) -> None:
    faults = Faults()
    for stage in stages:
        off_road_km = stage.places["off_road_km"]
        if (off_road_km > max_off_road_km).all() and not stage.is_reached.any():
            nearest_km = off_road_km.min()
            faults.add(
                f"No {stage.noun} can be reached: the nearest lies {nearest_km:,.0f} km from the roads. {remedy}"
            )
    faults.raise_any()


def _totals(places: pd.DataFrame) -> list[str]:
    """What some places stand for, in each unit."""
    totals = places[places["unit"] != ""].groupby("unit", sort=False)["amount"].sum()
    return [f"{amount:,.0f} {unit}" for unit, amount in totals.items()]


def _largest_first(places: pd.DataFrame) -> pd.DataFrame:
    """Cities, then other buyers, then supply points, then the rest, since that is how well their names are known."""
    rank = places["unit"].map({"people": 0, "kg/day": 1, "t/yr": 2, "": 3})
    return places.assign(rank=rank).sort_values(["rank", "amount"], ascending=[True, False], kind="stable")


def _named(places: pd.DataFrame) -> str:
    return listed(_largest_first(places)["id"], _MOST_NAMED)


def _unreached_note(places: pd.DataFrame, noun: str) -> str:
    labels = [
        f"{place.id} ({place.amount:,.0f} {place.unit})" if place.unit else place.id
        for place in _largest_first(places).itertuples()
    ]
    if len(labels) == 1:
        return f"No route joins the {noun} {labels[0]}."
    totals = _totals(places)
    in_all = f": {' and '.join(totals)} in all" if totals else ""
    return f"No route joins the {noun}s {listed(labels, _MOST_NAMED)}{in_all}."


def _division_notes(places: pd.DataFrame, networks: RoadNetworks) -> list[str]:
    """Name the networks that no road or ferry joins to each other, with what lies on each."""
    joined = places[places["piece"] != NO_PART]
    part = networks.part_of_piece[joined["piece"].to_numpy()]
    parts = np.unique(part)
    if len(parts) <= 1:
        return []
    part_km = np.bincount(networks.part_of_piece, weights=networks.piece_km)
    longest_first = parts[np.argsort(-part_km[parts], kind="stable")]
    labels = []
    for number in longest_first[:_MOST_NETWORKS_NAMED]:
        own = joined[part == number]
        figures = ", ".join([f"{part_km[number]:,.0f} km", *_totals(own)])
        labels.append(f"{_largest_first(own)['id'].iloc[0]} ({figures})")
    text = ", ".join(labels)
    if len(parts) > len(labels):
        rest = _totals(joined[np.isin(part, longest_first[len(labels) :])])
        text += f" and {len(parts) - len(labels)} more" + (f" ({', '.join(rest)})" if rest else "")
    return [f"The places lie on {len(parts)} road networks, cut off from each other: those of {text}."]


def _off_road_notes(joined: pd.DataFrame, networks: RoadNetworks) -> list[str]:
    """Say how long the legs to the roads are, and name those that may cross water unseen."""
    joined = joined.dropna(subset="off_road_km")
    if joined.empty:
        return []
    off_road_km = joined["off_road_km"].to_numpy()
    notes = [
        f"Places lie {off_road_km.mean():.1f} km from the roads on average, and "
        f"{joined['id'].iloc[off_road_km.argmax()]} farthest, at {off_road_km.max():.1f} km."
    ]
    lon_lat = positions(joined.geometry)
    has_nearer_fragment = _NEARER_MULTIPLE * networks.km_to_fragment(lon_lat) < off_road_km
    is_suspect = (off_road_km > COAST_ERROR_KM) | (has_nearer_fragment & (off_road_km > OPEN_WATER_KM))
    is_suspect &= _mass_of(joined, networks.land) == NO_MASS
    if is_suspect.any():
        has_passed_one = (is_suspect & has_nearer_fragment).any()
        remark = ", past a separate piece of road" if has_passed_one else ""
        notes.append(
            f"The way from {_named(joined[is_suspect])} to the network is up to {off_road_km[is_suspect].max():.0f} km "
            f"off the roads{remark}. It is taken to be land. Give [outlines] that cover it to show any water."
        )
    return notes


def _straight_line_notes(places: pd.DataFrame, terrain: Terrain) -> list[str]:
    mass = _mass_of(places, terrain.land)
    masses, counts = np.unique(mass[mass != NO_MASS], return_counts=True)
    if len(masses) <= 1:
        return []
    is_apart = (mass != NO_MASS) & (mass != masses[counts.argmax()])
    finding = f"{terrain.land.source} shows {_named(places[is_apart])} apart from the other places."
    if terrain.settings.outlines_are_coast:
        return [f"{finding} No route runs between land masses."]
    return [
        f"{finding} Straight lines cross the gap. If it is water, give roads or set roads.outlines_are_coast = true."
    ]


def _mass_of(places: pd.DataFrame, land: Land) -> Ints:
    return land.mass_of(land.plane.xy_km(positions(places.geometry)))
