"""Which pipelines are candidates."""

from itertools import permutations

import numpy as np
from scipy.spatial import Delaunay

from spatialh2.common.array_types import Floats, Ints
from spatialh2.scenario import Delivery


def site_pipes(km_to_gate: Floats, settings: Delivery) -> Ints:
    """Pairs of site and centre, among which those with no route come last."""
    order = np.argsort(km_to_gate, axis=1, kind="stable")
    nearest = order if settings.pipe_links == "all" else order[:, : settings.pipes_per_site]
    return np.column_stack([np.repeat(np.arange(len(nearest)), nearest.shape[1]), nearest.ravel()])


def centre_pipes(xy_km: Floats, settings: Delivery) -> Ints:
    """Pairs of centres, both ways. Neighbours are those joined in the Delaunay triangulation."""
    if settings.pipe_links == "all" or len(xy_km) <= 3:
        groups = [list(range(len(xy_km)))]
    else:
        groups = Delaunay(xy_km, qhull_options="QJ").simplices.tolist()  # QJ copes with centres in a line
    return np.array(sorted({pair for group in groups for pair in permutations(group, 2)}), np.intp).reshape(-1, 2)
