"""The new sales that one site could make, and which of them go well together."""

import numpy as np

from spatialh2.common.array_types import Floats, Ints
from spatialh2.network.margins.changes import Network
from spatialh2.network.margins.routes import Routes

# How many other centres may share a new plant, terminal or pipeline with the one in question. Assumed. More counts
# find a better set now and then, and take longer.
COMPANION_COUNTS = np.array([0, 1, 2, 3, 4, 6, 9, 13, 18, 24])


class Outlets:
    """The routes from one site. Each heads a queue, in which its best companions by the same mode follow it.

    Attributes
    ----------
    own
        The numbers of the site's routes.
    queues
        Own routes x slots: the routes in each queue.
    most_kg_per_day, pipe_cost, whole_cost
        Likewise: what each could take, which is zero in an empty slot, the new pipelines that it needs beside those of
        the queue's head, and its cost less revenue when full.
    """

    def __init__(self, network: Network, routes: Routes, site: int) -> None:
        self._network = network
        self.routes = routes
        self.own = np.flatnonzero(routes.site == site)
        mode = routes.mode[self.own]
        most = routes.most_kg_per_day[self.own]
        cost = self.cost(self.own, most)

        new_pipes = routes.new_pipes[self.own]
        new_pipes = new_pipes[:, np.unique(new_pipes.indices)].toarray()
        whole_pipe_cost = routes.new_pipe_cost[self.own]
        pipe_cost = whole_pipe_cost - (new_pipes > 0) @ new_pipes.T  # of the column's route, beside the row's
        unit_cost = np.where(mode[:, None] == mode, (cost + pipe_cost) / most, np.inf)
        np.fill_diagonal(unit_cost, -np.inf)
        np.fill_diagonal(pipe_cost, whole_pipe_cost)

        slots = np.arange(COMPANION_COUNTS[-1] + 1)
        order = np.argsort(unit_cost, axis=1, kind="stable")[:, : len(slots)]
        order = np.pad(order, ((0, 0), (0, len(slots) - order.shape[1])))
        is_filled = (slots < len(self.own)) & (mode[order] == mode[:, None])
        self.queues = self.own[order]
        self.most_kg_per_day = np.where(is_filled, most[order], 0)
        self.pipe_cost = np.take_along_axis(pipe_cost, order, axis=1)
        self.whole_cost = np.where(is_filled, cost[order] + self.pipe_cost, 0)

    def cost(self, routes: Ints, kg_per_day: Floats) -> Floats:
        """Haulage and local delivery less revenue, without the fixed cost of new pipelines."""
        local_curves = self._network.arrays.local_curves[self.routes.mode[routes], self.routes.centre[routes]]
        return self.routes.unit_cost[routes] * kg_per_day + self._network.added_cost(local_curves, kg_per_day)
