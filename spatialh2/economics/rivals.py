"""Other buyers of the same feed: which of it they would take, and what it is worth to them in the field."""

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import coo_array

from spatialh2.common.array_types import Floats
from spatialh2.common.errors import SolveError
from spatialh2.economics.presets import Parameters
from spatialh2.economics.production import haul_per_tonne


def premiums_per_tonne(p: Parameters, price_per_tonne: Floats, km: Floats, at_field_per_tonne: Floats) -> Floats:
    """Supply points x buyers: the buyer's price net of haul, over the cost at the field. NaN for no route."""
    return price_per_tonne - haul_per_tonne(p, km) - at_field_per_tonne[:, None]


def claimed_tonnes(premiums: Floats, available_tonnes: Floats, wanted_tonnes: Floats) -> Floats:
    """Supply points x buyers: who takes what if no hydrogen is made. It goes where it gains most, as in a market."""
    claimed, (points, buyers) = np.zeros(premiums.shape), np.nonzero(premiums > 0)
    if len(points):
        rows, links = np.append(points, len(available_tonnes) + buyers), np.tile(np.arange(len(points)), 2)
        limits = np.append(available_tonnes, wanted_tonnes)
        found = linprog(
            -premiums[points, buyers],
            coo_array((np.ones(len(rows)), (rows, links)), (len(limits), len(points))),
            limits,
        )
        if not found.success:
            raise SolveError(f"The feed could not be shared out among the rivals: {found.message}")
        claimed[points, buyers] = np.where(found.x > 1e-9 * available_tonnes[points], found.x, 0)
    return claimed
