"""Fields become supply points by k-means clustering, weighted by tonnes, on an equal-area plane.

Each zone, which is a land mass or the part of one that a road network serves, is clustered on its own.
"""

from collections.abc import Sequence
from contextlib import suppress

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from threadpoolctl import threadpool_limits

from spatialh2.common.array_types import Floats, Ints
from spatialh2.common.cache import cached, content_key
from spatialh2.common.geodesy import LON_LAT, LocalPlane, km_between, positions
from spatialh2.common.limits import MOST_SUPPLY_POINTS, require_at_most
from spatialh2.geography.land import Land
from spatialh2.geography.lots import lot_costs
from spatialh2.geography.terrain import Terrain
from spatialh2.scenario import Feedstock

# Fields are pooled on a grid until they fill no more cells than the larger of these two allows. More cells follow the
# fields more closely, and make k-means slower.
_CELLS_PER_CLUSTER = 40
_CELLS_ALWAYS_ALLOWED = 20_000
# The first grid pools only fields that all but coincide. Coarser ones start at the second size and grow by the factor.
# A smaller factor ends nearer to the number of cells allowed, after more tries.
_FINEST_CELL_KM = 0.001
_SECOND_CELL_KM = 0.1
_CELL_GROWTH_FACTOR = 1.5
# Gives each cell one number, column * this + row. No grid on Earth has as many rows.
_CELL_NUMBERS_PER_COLUMN = 2**31
# k-means finds a local optimum. Keeping the best of several runs gives tighter clusters at that many times the cost,
# so it is done only while the cells times the clusters are under the limit.
_RUNS_IF_SMALL = 4
_SMALL_CELLS_TIMES_CLUSTERS = 1e6
# Every zone gets a point. However many islands there are, they leave this share of the count to the large zones.
_SHARE_FOR_LARGE_ZONES = 0.5


def supply_points(
    feedstocks: Sequence[Feedstock], fields_by_feedstock: Sequence[gpd.GeoDataFrame], terrain: Terrain
) -> tuple[gpd.GeoDataFrame, gpd.GeoDataFrame]:
    """Give each feedstock supply points of its own: its fields clustered, or else one for each field.

    Returns
    -------
    fields
        All the fields. `feedstock` is the kind, and `supply_point` is a row number in `points`.
        `lot_cost_per_tonne` is the cost at which each is offered.
    points
        The columns id, feedstock (its number), tonnes_per_year and cost_per_tonne, which is the mean by tonnes.
        The ids may have repeats. In both frames, costs are NaN unless a cost column gives them.
    """
    all_fields = []
    all_points = []
    n_points = 0
    for number, (feedstock, fields) in enumerate(zip(feedstocks, fields_by_feedstock, strict=True)):
        tonnes = fields["tonnes_per_year"].to_numpy()
        lon_lat = _positions_on_land(fields, terrain.land)
        if feedstock.cluster:
            point_of_field, lon_lat = _cluster_by_zone(lon_lat, tonnes, feedstock.supply_points, terrain)
            names = [""] * len(lon_lat)
        else:
            point_of_field = np.arange(len(fields))
            names = list(fields["name"])

        costs = fields["cost_per_tonne"].to_numpy()
        offered_costs = costs if feedstock.cost_column is None else lot_costs(point_of_field, costs, tonnes)
        columns = {
            "id": [name or f"{feedstock.kind} {position}" for position, name in enumerate(names, 1)],
            "feedstock": number,
            "tonnes_per_year": np.bincount(point_of_field, weights=tonnes),
            "cost_per_tonne": _mean_costs(point_of_field, costs, tonnes),
        }
        all_points.append(gpd.GeoDataFrame(columns, geometry=shapely.points(lon_lat), crs=LON_LAT))
        assigned = fields.drop(columns="name").assign(
            feedstock=feedstock.kind, supply_point=n_points + point_of_field, lot_cost_per_tonne=offered_costs
        )
        all_fields.append(_with_pieces_joined(assigned) if feedstock.spread_km else assigned)
        n_points += len(lon_lat)
    require_at_most(n_points, MOST_SUPPLY_POINTS, "Supply points", "Lower supply_points.")
    return pd.concat(all_fields, ignore_index=True), pd.concat(all_points, ignore_index=True)


def _with_pieces_joined(fields: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """One row for the pieces of a polygon that go to one supply point. A country has too many to save or draw."""
    part = fields.groupby(["row", "supply_point"], sort=False).ngroup().to_numpy()
    first_pieces = np.unique(part, return_index=True)[1]
    n_pieces = np.bincount(part)
    joined = fields.iloc[first_pieces].reset_index(drop=True)
    hectares = fields["hectares"].to_numpy()
    weights = np.where(n_pieces[part] > 1, hectares, 1)  # a field alone may be a point, which has no area
    lon_lat = fields[["lon", "lat"]].to_numpy()
    plane = LocalPlane(lon_lat)
    joined[["lon", "lat"]] = plane.lon_lat(_centres_of_mass(part, plane.xy_km(lon_lat), weights))
    joined["hectares"] = np.bincount(part, hectares)
    joined["tonnes_per_year"] = np.bincount(part, fields["tonnes_per_year"])

    shapes = joined.geometry.to_numpy().copy()
    pieces_by_part = np.split(fields.geometry.to_numpy()[np.argsort(part, kind="stable")], n_pieces.cumsum()[:-1])
    for number in np.flatnonzero(n_pieces > 1):
        shapes[number] = _union(pieces_by_part[number])
    return joined.set_geometry(gpd.GeoSeries(shapes, crs=LON_LAT))


def _union(pieces: np.ndarray) -> shapely.Geometry:
    """Pieces cut along a grid nearly always share their edges exactly, and then a far quicker union serves."""
    with suppress(shapely.errors.GEOSException, TypeError):
        union = shapely.coverage_union_all(pieces)
        if union.is_valid:
            return union
    return shapely.union_all(shapely.make_valid(pieces))


def _positions_on_land(fields: gpd.GeoDataFrame, land: Land) -> Floats:
    """Each field's centroid, or a point inside the field where that lies off the land, as a curved coast's may."""
    lon_lat = fields[["lon", "lat"]].to_numpy(copy=True)
    if land.is_known:
        shapes = fields.geometry.to_numpy()
        off_land = np.flatnonzero(~land.is_on_land(land.plane.xy_km(lon_lat)))
        outside = off_land[~shapely.intersects_xy(shapes[off_land], *lon_lat[off_land].T)]
        lon_lat[outside] = positions(shapely.point_on_surface(shapes[outside]))
    return lon_lat


def _cluster_by_zone(lon_lat: Floats, tonnes: Floats, count: int, terrain: Terrain) -> tuple[Ints, Floats]:
    """As `cluster_fields`, with no cluster in two zones. There are more than `count` if the zones need them."""
    zone = terrain.zone_of(lon_lat)
    zones, zone_of_field = np.unique(zone, return_inverse=True)
    zone_tonnes = np.bincount(zone_of_field, weights=tonnes)
    # Fields that bear nothing need no point of their own.
    zone[zone_tonnes[zone_of_field] == 0] = zones[zone_tonnes.argmax()]
    zones = zones[zone_tonnes > 0]
    members = [np.flatnonzero(zone == number) for number in zones]

    point_of_field = np.zeros(len(tonnes), np.intp)
    centres = np.zeros((0, 2))
    plane = terrain.land.plane
    xy_km = plane.xy_km(lon_lat)
    counts = _points_by_zone(xy_km, tonnes, members, count)
    for fields, own_count in zip(members, counts, strict=True):
        if own_count == 1 and len(zones) > 1:  # a coast may have hundreds of these, and k-means is slow to start
            own_points = np.zeros(len(fields), np.intp)
            own_centres = plane.lon_lat(_centres_of_mass(own_points, xy_km[fields], tonnes[fields]))
        else:
            own_points, own_centres = cluster_fields(lon_lat[fields], tonnes[fields], own_count)
        point_of_field[fields] = len(centres) + own_points
        centres = np.vstack([centres, own_centres])

    is_stray = terrain.zone_of(centres) != zone[np.unique(point_of_field, return_index=True)[1]]
    if terrain.land.is_known:
        is_stray |= ~terrain.land.is_on_land(plane.xy_km(centres))
    for point in np.flatnonzero(is_stray):
        own_fields = lon_lat[(point_of_field == point) & (tonnes > 0)]
        centres[point] = _nearest_on_land(own_fields, centres[point], terrain.land)

    heaviest_first = np.argsort(-np.bincount(point_of_field, weights=tonnes), kind="stable")
    return np.argsort(heaviest_first)[point_of_field], centres[heaviest_first]


def _points_by_zone(xy_km: Floats, tonnes: Floats, members: list[Ints], count: int) -> list[int]:
    """Share out the points. k of them leave a zone about 1/k of its inertia, so each goes where that falls most."""
    if len(members) == 1:
        return [count]
    inertia = np.zeros(len(members))
    n_places = np.zeros(len(members))
    for number, fields in enumerate(members):
        centre_km = np.average(xy_km[fields], axis=0, weights=tonnes[fields])
        inertia[number] = tonnes[fields] @ ((xy_km[fields] - centre_km) ** 2).sum(axis=1)
        x_km, y_km = xy_km[fields[tonnes[fields] > 0]].T
        n_places[number] = len(np.unique(x_km + 1j * y_km))

    counts = np.ones(len(members), np.intp)
    for _ in range(max(count - len(members), int(_SHARE_FOR_LARGE_ZONES * count) - 1)):
        fall = np.where(counts < n_places, inertia / (counts * (counts + 1)), 0)
        counts[fall.argmax()] += 1
    return counts.tolist()


def _nearest_on_land(lon_lat: Floats, centre: Floats, land: Land) -> Floats:
    """The one of a point's fields that is nearest to their centre of mass. Any that is on the land comes first."""
    is_off_land = ~land.is_on_land(land.plane.xy_km(lon_lat))
    return lon_lat[np.lexsort((*lon_lat.T, km_between(lon_lat, centre), is_off_land))[0]]


def cluster_fields(lon_lat: Floats, tonnes: Floats, count: int) -> tuple[Ints, Floats]:
    """Group the fields into at most `count` clusters, which are numbered from the heaviest down.

    Returns
    -------
    cluster_of_field
        Each field's cluster.
    lon_lat
        Each cluster's centre of mass.
    """
    clusters = cached(content_key("clusters", lon_lat, tonnes, count), lambda: _k_means(lon_lat, tonnes, count))
    return clusters["cluster_of_field"], clusters["lon_lat"]


def _k_means(lon_lat: Floats, tonnes: Floats, count: int) -> dict[str, np.ndarray]:
    from sklearn.cluster import KMeans  # slow to import, and clusters from the cache have no use for it

    has_crop = tonnes > 0
    # Centred on the distinct places that bear anything, so that an empty row or a row split in two moves nothing.
    plane = LocalPlane(np.unique(lon_lat[has_crop], axis=0))
    xy_km = plane.xy_km(lon_lat)

    most_cells = max(_CELLS_ALWAYS_ALLOWED, _CELLS_PER_CLUSTER * count)
    cell_xy_km, cell_tonnes = _pool_on_grid(xy_km[has_crop], tonnes[has_crop], most_cells)
    n_cells = len(cell_xy_km)
    n_runs = _RUNS_IF_SMALL if n_cells * count < _SMALL_CELLS_TIMES_CLUSTERS else 1
    # Threads would add up in a varying order, and the same input must give the same points.
    with threadpool_limits(1):
        k_means = KMeans(n_clusters=min(count, n_cells), n_init=n_runs, random_state=0)
        k_means.fit(cell_xy_km, sample_weight=cell_tonnes)
        labels = k_means.predict(xy_km)

    cluster_of_field = _renumber_by_weight(labels, tonnes, k_means.n_clusters)
    centres = plane.lon_lat(_centres_of_mass(cluster_of_field, xy_km, tonnes))
    return {"cluster_of_field": cluster_of_field, "lon_lat": centres}


def _mean_costs(point_of_field: Ints, costs: Floats, tonnes: Floats) -> Floats:
    """Each point's mean cost by tonnes. A point that offers nothing is one field, and has that field's cost."""
    offers_nothing = np.bincount(point_of_field, weights=tonnes) == 0
    weights = np.where(offers_nothing[point_of_field], 1, tonnes)
    return np.asarray(np.bincount(point_of_field, weights * costs) / np.bincount(point_of_field, weights))


def _pool_on_grid(xy_km: Floats, tonnes: Floats, most_cells: int) -> tuple[Floats, Floats]:
    """Each cell's centre of mass and tonnes, on the finest grid where the fields fill at most `most_cells`.

    So the cost of k-means does not grow with the number of fields.
    """
    cell_km = _FINEST_CELL_KM
    while True:
        column, row = np.floor(xy_km / cell_km).astype(np.int64).T
        cells, cell_of_field = np.unique(column * _CELL_NUMBERS_PER_COLUMN + row, return_inverse=True)
        if len(cells) <= most_cells:
            cell_tonnes = np.asarray(np.bincount(cell_of_field, weights=tonnes), float)
            return _centres_of_mass(cell_of_field, xy_km, tonnes), cell_tonnes
        cell_km = max(cell_km * _CELL_GROWTH_FACTOR, _SECOND_CELL_KM)


def _renumber_by_weight(labels: Ints, tonnes: Floats, n_clusters: int) -> Ints:
    """New labels, with 0 for the heaviest cluster. A cluster of no tonnes is dropped, and its fields join that one."""
    cluster_tonnes = np.bincount(labels, weights=tonnes, minlength=n_clusters)
    n_kept = np.count_nonzero(cluster_tonnes)
    heaviest_first = np.argsort(-cluster_tonnes, kind="stable")[:n_kept]
    new_label = np.zeros(n_clusters, np.intp)
    new_label[heaviest_first] = np.arange(n_kept)
    return new_label[labels]


def _centres_of_mass(group: Ints, xy_km: Floats, tonnes: Floats) -> Floats:
    moments = np.column_stack([np.bincount(group, weights=tonnes * axis_km) for axis_km in xy_km.T])
    return np.asarray(moments / np.bincount(group, weights=tonnes)[:, None])
