"""Finding ground for a plant: the nearest spot that the inputs show to be land, and where a plant may stand.

There is no map of the sea, so nothing is taken for land without a sign of it. Fields, homes and buyers are sure signs.
A road may be on a bridge, and an outline may take in water, so these serve only where no sure sign is near.
"""

from collections.abc import Sequence
from functools import cached_property

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from spatialh2.common.array_types import Bools, Floats, Ints
from spatialh2.common.constants import POLYGON_DIMENSIONS
from spatialh2.common.geodesy import LocalPlane
from spatialh2.geography.chains import chain_points, first_of_each, joined, square_numbers
from spatialh2.geography.demand import points_within
from spatialh2.geography.keep_out import DenseArea, ExcludedArea, in_short_pieces, within_shapes
from spatialh2.geography.towns import km_from
from spatialh2.inputs.reading import Inputs

# Ground is sought within each of these distances in turn. The last is the farthest that a site is moved (assumed).
SEARCH_RADII_KM = (5.0, 20.0, 45.0, 80.0)
# A spot that is not surely land counts as this much farther away (assumed). Less would put sites on long bridges, and
# more would move them far from their market.
_DOUBT_KM = 15.0
# Each km from a spot to the roads counts as this many (assumed), since feed and hydrogen both have to cross it.
_OFF_ROAD_WEIGHT = 2.0
# One spot is kept in each square of this side. A smaller one is slower, and moves sites a little less.
_SPOT_SPACING_KM = 1.0
_ROAD_STEP_DEGREES = 0.02
_LEAST_SHARE_WITHIN_OUTLINES = 0.5  # of the places, for the outlines to be taken for land
# Where there are outlines but no roads, spots are tried on rings around a place.
_RING_RADII_KM = np.geomspace(1, SEARCH_RADII_KM[-1], 20)
_RING_BEARINGS = np.linspace(0, 2 * np.pi, 12, endpoint=False)
# A position that has been to the plane and back is still within this of where it was: about 10 cm.
_SAME_POSITION_DEGREES = 1e-6
_ONE_SPOT_KM = 0.1  # about the width of a plant
# A shorter piece of road is taken for a gap in the data, and not for the network of an island (assumed).
_LEAST_NETWORK_KM = 100.0


class Ground:
    """What a scenario's inputs show of the land around its places.

    Parameters
    ----------
    fields
        Those of the feedstocks that draw sites. Any other must not move a site.
    places_lon_lat
        The supply points and centres.
    """

    def __init__(
        self, inputs: Inputs, fields: Sequence[gpd.GeoDataFrame], places_lon_lat: Floats, plane: LocalPlane
    ) -> None:
        self._inputs = inputs
        self._plane = plane
        bearing = [frame.loc[frame["tonnes_per_year"] > 0] for frame in fields]
        self._workplaces = pd.concat([frame[["lon", "lat", "geometry"]] for frame in (*bearing, *inputs.buyers)])
        self._outlines = _land_outlines(inputs.outlines, places_lon_lat)

    def spots_for(self, lon_lat: Floats, areas: Sequence[DenseArea | ExcludedArea]) -> Floats:
        """For each place: itself if it is land outside all the `areas`, or else the best spot near it, or else NaN."""
        must_move = ~self._is_land(lon_lat) | _in_any(areas, lon_lat)
        found = lon_lat.copy()
        if must_move.any():
            found[must_move] = self._best_spots(self._plane.xy_km(lon_lat[must_move]), areas)

        # Places that came to one spot get the very same position, and so one site.
        has_spot = np.flatnonzero(~np.isnan(found[:, 0]))
        if len(has_spot):
            spot = chain_points(self._plane.xy_km(found[has_spot]), _ONE_SPOT_KM)
            found[has_spot] = found[has_spot[first_of_each(spot)][spot]]
        return found

    def network_of(self, lon_lat: Floats) -> Ints:
        """A number for the road network that is nearest to each place. Without roads, all have the same."""
        roads = self._inputs.roads
        # A table of distances may join what the roads do not.
        if roads is None or self._inputs.distances is not None:
            return np.zeros(len(lon_lat), np.intp)
        part = joined(np.arange(roads.n_nodes), np.column_stack([roads.start, roads.end]))[roads.start]
        part_km = np.bincount(part, np.where(roads.is_ferry, 0, roads.length_km))
        is_network = part_km >= min(_LEAST_NETWORK_KM, part_km.max())
        _, xy_km, edge = self._road_points
        is_on_network = is_network[part[edge]]
        _, nearest = KDTree(xy_km[is_on_network], balanced_tree=False).query(self._plane.xy_km(lon_lat))
        return part[edge[is_on_network][nearest]]

    def _is_land(self, lon_lat: Floats) -> Bools:
        tree = shapely.STRtree(shapely.points(lon_lat))
        _, at_work = tree.query(self._workplaces.geometry.to_numpy(), "dwithin", distance=_SAME_POSITION_DEGREES)
        is_land = within_shapes(lon_lat, self._outlines)
        is_land[at_work] = True
        return is_land

    def _best_spots(self, places_km: Floats, areas: Sequence[DenseArea | ExcludedArea]) -> Floats:
        lon_lat, xy_km, is_sure = self._spots(places_km)
        handicap_km = np.zeros(len(xy_km))
        tree = KDTree(xy_km, balanced_tree=False)
        is_rated = np.zeros(len(xy_km), bool)
        best = np.full((len(places_km), 2), np.nan)
        unsettled = np.arange(len(places_km))
        for radius_km in SEARCH_RADII_KM:
            around = [np.array(tree.query_ball_point(places_km[place], radius_km), np.intp) for place in unsettled]
            # Rating is the slow part, so it is done only for the spots that some place asks for.
            new = np.setdiff1d(np.concatenate(around), np.flatnonzero(is_rated))
            handicap_km[new] = self._doubt_km(lon_lat[new], is_sure[new]) + self._off_road_handicap_km(xy_km[new])
            handicap_km[new[_in_any(areas, lon_lat[new])]] = np.inf
            is_rated[new] = True

            least_km = np.full(len(places_km), np.inf)
            for place, spots in zip(unsettled, map(np.sort, around), strict=True):
                km = km_from(xy_km[spots], places_km[place]) + handicap_km[spots]
                if np.isfinite(km).any():
                    best[place] = lon_lat[spots[km.argmin()]]
                    least_km[place] = km.min()
            unsettled = unsettled[least_km[unsettled] > radius_km]
            if not len(unsettled):
                break
        return best

    def _spots(self, places_km: Floats) -> tuple[Floats, Floats, Bools]:
        """Each spot's longitude and latitude, its position on the plane, and whether it is surely land."""
        lived_in = [self._workplaces]
        population = self._inputs.population
        if population is not None:
            lived_in.append(population[(population["people"] > 0) | (population["kg_per_day"] > 0)])
        thinned = [frame.iloc[self._thinned(frame[["lon", "lat"]].to_numpy())] for frame in lived_in]
        sure = np.vstack([points_within(frame) for frame in thinned])

        unsure = np.empty((0, 2))
        if self._inputs.roads is not None:
            unsure = self._road_points[0]
        elif len(self._outlines):
            ring_km = np.outer(_RING_RADII_KM, np.exp(1j * _RING_BEARINGS)).ravel()
            ringed_km = places_km[:, None] + np.column_stack([ring_km.real, ring_km.imag])
            unsure = self._plane.lon_lat(ringed_km.reshape(-1, 2))

        lon_lat = np.vstack([sure, unsure])
        return lon_lat, self._plane.xy_km(lon_lat), np.arange(len(lon_lat)) < len(sure)

    def _doubt_km(self, lon_lat: Floats, is_sure: Bools) -> Floats:
        """What each spot's distance is lengthened by. Outside the outlines, a home is in doubt and a road is no use."""
        is_inside = within_shapes(lon_lat, self._outlines) | (len(self._outlines) == 0)
        return np.select([is_sure & is_inside, is_sure | is_inside], [0.0, _DOUBT_KM], default=np.inf)

    def _thinned(self, lon_lat: Floats) -> Ints:
        """The westernmost row in each square, so that the order of the rows does not matter."""
        order = np.lexsort(lon_lat.T[::-1])
        return order[first_of_each(square_numbers(self._plane.xy_km(lon_lat[order]), _SPOT_SPACING_KM))]

    @cached_property
    def _road_points(self) -> tuple[Floats, Floats, Ints]:
        """Points on roads, but not ferries: their longitude and latitude, positions on the plane, and edges."""
        roads = self._inputs.roads
        assert roads
        on_land = np.flatnonzero(~roads.is_ferry)
        lines = in_short_pieces(roads.lines[on_land], _ROAD_STEP_DEGREES)
        lon_lat, line = shapely.get_coordinates(lines, return_index=True)
        kept = self._thinned(lon_lat)
        return lon_lat[kept], self._plane.xy_km(lon_lat[kept]), on_land[line[kept]]

    @cached_property
    def _road_tree(self) -> KDTree:
        return KDTree(self._road_points[1], balanced_tree=False)

    def _off_road_handicap_km(self, xy_km: Floats) -> Floats | float:
        if self._inputs.roads is None:
            return 0.0
        km, _ = self._road_tree.query(xy_km)
        return _OFF_ROAD_WEIGHT * km


def _in_any(areas: Sequence[DenseArea | ExcludedArea], lon_lat: Floats) -> Bools:
    is_held = np.zeros(len(lon_lat), bool)
    for area in areas:
        is_held[~is_held] = area.holds(lon_lat[~is_held])
    return is_held


def _land_outlines(outlines: gpd.GeoSeries | None, places_lon_lat: Floats) -> np.ndarray:
    """The outlines that are polygons. If these miss most of the places, they show something else than the land."""
    shapes = np.array([], object) if outlines is None else outlines.to_numpy()
    polygons = shapes[shapely.get_dimensions(shapes) == POLYGON_DIMENSIONS]
    return polygons if within_shapes(places_lon_lat, polygons).mean() >= _LEAST_SHARE_WITHIN_OUTLINES else polygons[:0]
