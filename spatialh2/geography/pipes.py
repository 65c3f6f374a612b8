"""The network of candidate pipelines: its legs, its junctions, and the line of each leg.

`pipe_links` picks pairs of places, the router finds the ways between them, and `pipe_graph` thins those to legs.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import geopandas as gpd
import networkx as nx
import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree
from shapely.ops import substring

from spatialh2.common.array_types import Floats, Ints
from spatialh2.common.geodesy import LON_LAT, LocalPlane, km_between
from spatialh2.common.limits import MOST_CENTRES, MOST_PIPELINES, require_at_most
from spatialh2.geography.demand import unique_names
from spatialh2.geography.existing_pipes import ExistingRoute
from spatialh2.geography.pipe_graph import Budget, Node, Role, add_leg, graph_of, node_at, thinned
from spatialh2.geography.pipe_links import pipe_links
from spatialh2.geography.routing import Router, line_through
from spatialh2.geography.ways import Ways
from spatialh2.scenario import Delivery

NEW = -1  # in place of the number of a `[[pipelines]]` table
LEGS_OF_AN_EXISTING_PIPELINE = 2  # from one end to the other

# More junctions and legs give shorter pipes and a slower solve. A network within the least numbers is not thinned.
_JUNCTIONS_PER_PLACE = 1.0
_LEAST_JUNCTIONS = 30
_MOST_FORKS = 10  # kept beyond those, where the ways to main markets part (assumed)
_LEGS_PER_LINK = 1.0
_LEAST_LEGS = 150
_SHORTEST_LEG_KM = 1e-3  # less than this is the rounding of a projection, and counts as no length


class _Leg(NamedTuple):
    start: Node
    end: Node
    km: float
    steps: tuple[int, ...] = ()  # of the ways. Those of a spur run on past `km`, to the city's middle.
    existing: int = NEW


@dataclass(frozen=True, eq=False)
class PipeNetwork:
    """The legs of pipe that a design may use.

    Attributes
    ----------
    pipes
        The `start`, `end` and `km` of each leg. Those from sites come first.
    junctions
        The `id` and point of each junction.
    existing
        For each leg, the number of the existing pipeline that it is half of, or NEW.
    """

    pipes: pd.DataFrame
    junctions: gpd.GeoDataFrame
    existing: Ints
    _legs: Sequence[_Leg]
    _ways: Ways
    _plane: LocalPlane

    def line(self, rows: Sequence[int]) -> Any:
        """The line of these consecutive legs, as far as they are paid for."""
        return line_through(np.vstack([self._coordinates(self._legs[row]) for row in rows]))

    def _coordinates(self, leg: _Leg) -> Floats:
        start = [leg.start.lon, leg.start.lat]
        if leg.existing != NEW:
            return np.array([start, [leg.end.lon, leg.end.lat]])
        ways = self._ways
        stretches = [np.array([start, start])]
        km_left = leg.km
        for step in leg.steps:
            if km_left <= 0:
                break
            stretch = ways.draw(ways.tail[step], ways.head[step])
            if km_left < ways.km[step] and leg.end.role == Role.CITY:
                on_plane = shapely.LineString(self._plane.xy_km(stretch))
                part = substring(on_plane, 0, km_left / ways.km[step], normalized=True)
                stretch = self._plane.lon_lat(shapely.get_coordinates(part))
            stretches.append(stretch)
            km_left -= ways.km[step]
        return np.vstack(stretches)


def pipe_network(
    settings: Delivery,
    *,
    sites: pd.DataFrame,
    centres: pd.DataFrame,
    delivery_km: Floats,
    router: Router,
    existing: Sequence[ExistingRoute],
    taken_ids: frozenset[str],
) -> PipeNetwork:
    """Lay out the legs and the junctions.

    Parameters
    ----------
    sites, centres
        With each one's `id`, and its `place`: its number for the router.
    delivery_km
        Sites x centres, to the centre's gate.
    taken_ids
        Those that no junction may have.
    """
    if settings.pipe_links == "all":
        n_pipes = (len(sites) + len(centres)) * len(centres)
        require_at_most(n_pipes, MOST_PIPELINES, "Candidate pipelines", 'Set delivery.pipe_links = "near".')

    roles = [Role.SITE] * len(sites) + [
        Role.CITY if radius_km > 0 else Role.BUYER for radius_km in centres["radius_km"]
    ]
    places = [*sites["place"], *centres["place"]]
    ids = [*sites["id"], *centres["id"]]
    nodes = [node_at(role, router.lon_lat[place], name) for role, place, name in zip(roles, places, ids, strict=True)]
    centre_nodes = nodes[len(sites) :]
    plane = LocalPlane(router.lon_lat[places])

    links = pipe_links(settings, sites, centres, delivery_km, router)
    ways = router.pipe_ways(*links.pairs.T)
    existing_ends = {end for route in existing for end in (route.start, route.end)}
    hubs = [_hub(node, is_fixed=node.place in existing_ends) for node in nodes]
    graph = _joined_to_places(graph_of(ways, dict(zip(places, hubs, strict=True))), nodes, hubs)

    radius_km = {node: km for node, km in zip(centre_nodes, centres["radius_km"], strict=True) if km > 0}
    room_for_junctions = max(MOST_CENTRES - len(centres) - len(existing_ends) - len(existing), 0)
    budget = _budget(settings, len(nodes), len(links.pairs), room_for_junctions)
    node_by_place = dict(zip(places, nodes, strict=True))
    trunks = [(node_by_place[site], node_by_place[centre]) for site, centre in links.trunks.tolist()]
    legs = _new_legs(thinned(graph, radius_km, trunks, budget), radius_km)
    legs += _existing_legs(existing, dict(zip(ids, hubs, strict=True)), plane)

    name_by_id = dict(zip(centres["id"], centres["name"], strict=True))
    junction_ids = _junction_ids(legs, nodes, name_by_id, plane, taken_ids)
    id_by_node = {node: node.place for node in nodes} | junction_ids
    position_in_list = {node: position for position, node in enumerate(id_by_node)}
    legs.sort(key=lambda leg: (position_in_list[leg.start], position_in_list[leg.end]))
    pipes = pd.DataFrame(
        {
            "start": np.array([id_by_node[leg.start] for leg in legs], object),
            "end": np.array([id_by_node[leg.end] for leg in legs], object),
            "km": np.array([leg.km for leg in legs], float),
        }
    )
    junctions = gpd.GeoDataFrame(
        {"id": np.array(list(junction_ids.values()), object)},
        geometry=shapely.points(_positions(list(junction_ids))),
        crs=LON_LAT,
    )
    return PipeNetwork(pipes, junctions, np.array([leg.existing for leg in legs], np.intp), legs, ways, plane)


def _hub(place: Node, *, is_fixed: bool) -> Node:
    """The node through which pipes pass at a place."""
    if place.role == Role.BUYER:
        return place
    return place._replace(role=Role.FIXED_JUNCTION if is_fixed else Role.JUNCTION)


def _joined_to_places(graph: nx.DiGraph, places: Sequence[Node], hubs: Sequence[Node]) -> nx.DiGraph:
    """The graph, with a leg of no length from each site to its hub, and from its hub to each city."""
    for place, hub in zip(places, hubs, strict=True):
        if place.role == Role.SITE:
            add_leg(graph, place, hub)
        elif place.role == Role.CITY:
            add_leg(graph, hub, place)
    return graph


def _budget(settings: Delivery, place_count: int, link_count: int, room_for_junctions: int) -> Budget:
    if settings.pipe_links == "all":
        return Budget(room_for_junctions, forks=0, legs=np.inf)
    junctions = max(round(_JUNCTIONS_PER_PLACE * place_count), _LEAST_JUNCTIONS)
    junctions = min(junctions, room_for_junctions)
    forks = min(_MOST_FORKS, room_for_junctions - junctions)
    return Budget(junctions, forks, legs=max(_LEGS_PER_LINK * link_count, _LEAST_LEGS))


def _new_legs(graph: nx.DiGraph, radius_km: dict[Node, float]) -> list[_Leg]:
    """The graph's legs. One that ends in a city stops at its edge."""
    legs = []
    for start, end, leg in graph.edges(data=True):
        km = leg["km"] - radius_km.get(end, 0.0)
        legs.append(_Leg(start, end, km if km >= _SHORTEST_LEG_KM else 0.0, leg["steps"]))
    return legs


def _existing_legs(routes: Sequence[ExistingRoute], hub_by_id: dict[str, Node], plane: LocalPlane) -> list[_Leg]:
    """Each pipeline as two straight halves.

    A problem lists a pair of nodes only once, so the junction in the middle leaves room for another pipe beside it.
    """
    legs = []
    for number, route in enumerate(routes):
        start = hub_by_id[route.start]
        end = hub_by_id[route.end]
        lon_lat = _positions([start, end])
        [halfway] = plane.lon_lat(plane.xy_km(lon_lat).mean(axis=0, keepdims=True))
        middle = node_at(Role.FIXED_JUNCTION, halfway, f"pipelines[{number}]")
        half_km = float(km_between(lon_lat[0], lon_lat[1])) / LEGS_OF_AN_EXISTING_PIPELINE
        halves = [(start, middle), (middle, end)]
        if route.both_ways:
            halves += [(end, middle), (middle, start)]
        legs += [_Leg(tail, head, half_km, existing=number) for tail, head in halves]
    return legs


def _junction_ids(
    legs: Sequence[_Leg], places: Sequence[Node], name_by_id: dict[str, str], plane: LocalPlane, taken: frozenset[str]
) -> dict[Node, str]:
    """Name each junction for the nearest place: "Davis junction", and farther out "Davis junction 2"."""
    junctions = sorted({node for leg in legs for node in (leg.start, leg.end)} - set(places))
    if not junctions:
        return {}
    places = sorted(places)
    km, nearest = KDTree(plane.xy_km(_positions(places))).query(plane.xy_km(_positions(junctions)))
    place_ids = {place.place for place in places}
    nearest_first = np.argsort(km, kind="stable")
    names = []
    for number in nearest_first:
        own_place = junctions[number].place
        place = own_place if own_place in place_ids else places[nearest[number]].place
        names.append(f"{name_by_id.get(place, place)} junction")
    named = zip(unique_names(names, taken), nearest_first, strict=True)
    return {junctions[number]: name for name, number in sorted(named)}


def _positions(nodes: Sequence[Node]) -> Floats:
    return np.array([(node.lon, node.lat) for node in nodes]).reshape(-1, 2)
