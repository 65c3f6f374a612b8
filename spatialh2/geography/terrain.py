"""A scenario's land and roads together: what places are pooled by, and what routes are found on."""

from dataclasses import dataclass

import numpy as np
import shapely

from spatialh2.common.array_types import Floats, Ints
from spatialh2.common.errors import InputError
from spatialh2.common.geodesy import positions
from spatialh2.geography.land import Land, land_under
from spatialh2.geography.networks import RoadNetworks, drivable_edges
from spatialh2.geography.routing import RoadRouter, Router, StraightRouter
from spatialh2.inputs.reading import Inputs
from spatialh2.inputs.record import Record, left_out_rows
from spatialh2.inputs.roads.network import NO_PART, RoadNetwork
from spatialh2.scenario import Roads

_ROADS_SAMPLED = 2000


@dataclass(frozen=True, eq=False)
class Terrain:
    """What is known of the ground.

    Attributes
    ----------
    land
        The land masses, if any input shows them.
    networks
        The roads, if there are any.
    """

    settings: Roads
    land: Land
    networks: RoadNetworks | None

    def router(self, lon_lat: Floats) -> Router:
        """A router for these places: on the roads if there are any, and else by straight lines."""
        detour_factor = self.settings.detour_factor
        networks = self.networks
        if networks is not None:
            return RoadRouter(lon_lat, detour_factor, networks.roads, networks.usable, networks)
        # Without roads nothing tells an island from a county on its own, or shows a bridge. So the user must say.
        return StraightRouter(lon_lat, detour_factor, self.land if self.settings.outlines_are_coast else None)

    def zone_of(self, lon_lat: Floats) -> Ints:
        """A number for each position, which is the same for those on one land mass and nearest to one network."""
        xy_km = self.land.plane.xy_km(lon_lat)
        mass = self.land.mass_of(xy_km)
        if self.networks is None:
            return mass
        return mass * len(self.networks.piece_km) + self.networks.network_near(xy_km, mass)


def terrain_of(settings: Roads, inputs: Inputs) -> Terrain:
    """Find the land and divide the roads. The facts about them go in the roads' record."""
    land = _land(settings, inputs)
    if inputs.roads is None:
        return Terrain(settings, land, None)
    return Terrain(settings, land, _networks(inputs.roads, land, settings, inputs.records["roads"]))


def _land(settings: Roads, inputs: Inputs) -> Land:
    layers = []
    if inputs.outlines is not None and settings.outlines_are_coast is not False:
        layers.append((inputs.records["outlines"].label, inputs.outlines.to_numpy()))

    if inputs.roads is None:
        # In a fixed order, so that the sample does not depend on that of the rows.
        lon_lat = np.unique(np.vstack([fields[["lon", "lat"]].to_numpy() for fields in inputs.fields]), axis=0)
    else:
        lines = inputs.roads.lines[:: max(1, len(inputs.roads.lines) // _ROADS_SAMPLED)]
        shares = np.linspace(0, 1, max(3, _ROADS_SAMPLED // len(lines)))
        lon_lat = positions(shapely.line_interpolate_point(lines[:, None], shares[1:-1], normalized=True))
        if settings.outlines_are_coast is None:
            for number, fields in enumerate(inputs.fields):
                layers.append((inputs.records[f"feedstock[{number}]"].label, fields.geometry.to_numpy()))

    land = land_under(lon_lat, layers, is_sure=bool(settings.outlines_are_coast))
    if settings.outlines_are_coast and not land.is_known:
        raise InputError("roads.outlines_are_coast needs polygons of the study area. Give them as outlines.file.")
    return land


def _networks(roads: RoadNetwork, land: Land, settings: Roads, record: Record) -> RoadNetworks:
    usable = drivable_edges(roads)
    if not (usable & ~roads.is_ferry).any():
        raise InputError(f"{record.label} has no network that a truck could drive there and back on. Check roads.file.")
    networks = RoadNetworks(roads, usable, land, settings.max_off_road_km)

    is_fragment = (networks.piece_of_edge != NO_PART) & ~networks.is_network_edge
    record.facts |= {
        "road_km": float(roads.length_km.sum()),
        "main_network_km": float(roads.length_km[roads.main_part().has_edge].sum()),
        "network_pieces": roads.main_part(ignore_direction=True).n_parts,
    }
    if networks.is_network.sum() > 1:
        record.facts["networks"] = int(networks.is_network.sum())
        record.facts["networks_km"] = float(networks.piece_km[networks.is_network].sum())
    unused = {
        "fragments": ("cut off from the network of their land mass", is_fragment),
        "one-way roads": ("no way back", ~usable),
    }
    findings = []
    for item, (reason, is_unused) in unused.items():
        if is_unused.any():
            km = roads.length_km[is_unused].sum()
            findings.append(f"{km:,.1f} km of {item}")
            record.left_out.append(left_out_rows(record.section, [item], reason, km, "km"))
    if findings:
        record.note(f"{' and '.join(findings)} cannot be driven to and from a network, and are not used.")
    return networks
