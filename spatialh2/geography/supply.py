"""Fields become supply points by KMeans, weighted by tonnes."""

import numpy as np
from threadpoolctl import threadpool_limits

from spatialh2.common.array_types import Floats, Ints
from spatialh2.common.geodesy import LocalPlane

_CELLS_PER_CLUSTER = 40
_LEAST_CELLS = 20_000


def cluster_fields(lon_lat: Floats, tonnes: Floats, count: int) -> tuple[Ints, Floats]:
    """Each field's cluster, and each cluster's centre of mass. Clusters are numbered from the heaviest down."""
    from sklearn.cluster import KMeans  # slow to import, and a problem JSON has no use for it

    bearing = tonnes > 0
    # Centred on the distinct places that bear anything, so that an empty row or a row split in two moves nothing.
    plane = LocalPlane(np.unique(lon_lat[bearing], axis=0))
    xy_km = plane.xy_km(lon_lat)
    points, weights = _pooled(xy_km[bearing], tonnes[bearing], max(_LEAST_CELLS, _CELLS_PER_CLUSTER * count))
    restarts = 4 if len(points) * count < 1e6 else 1
    # Threads would add up in a varying order, and the same input must give the same points.
    with threadpool_limits(1):
        model = KMeans(min(count, len(points)), n_init=restarts, random_state=0).fit(points, sample_weight=weights)
        labels = model.predict(xy_km)
        mass = np.bincount(labels, tonnes, model.n_clusters)
        heaviest = np.argsort(-mass, kind="stable")[: np.count_nonzero(mass)]
    rank = np.zeros(model.n_clusters, np.intp)
    rank[heaviest] = np.arange(len(heaviest))
    return rank[labels], plane.lon_lat(_centres_of_mass(rank[labels], xy_km, tonnes))


def _pooled(xy_km: Floats, tonnes: Floats, most: int) -> tuple[Floats, Floats]:
    """Pool fields on the finest grid that leaves at most so many points, so that the cost of KMeans stays flat."""
    cell_km = 0.001
    while True:
        steps = np.floor(xy_km / cell_km).astype(np.int64)
        cells, cell = np.unique(steps[:, 0] * 2**31 + steps[:, 1], return_inverse=True)
        if len(cells) <= most:
            return _centres_of_mass(cell, xy_km, tonnes), np.asarray(np.bincount(cell, tonnes), float)
        cell_km = max(cell_km * 1.5, 0.1)


def _centres_of_mass(group: Ints, xy_km: Floats, tonnes: Floats) -> Floats:
    moments = np.column_stack([np.bincount(group, tonnes * axis) for axis in xy_km.T])
    return np.asarray(moments / np.bincount(group, tonnes)[:, None])
