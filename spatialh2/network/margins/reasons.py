"""Why a place is left out: the chief thing that its best change has to do, or why there is no change."""

from enum import Enum, auto

import numpy as np

from spatialh2.common.array_types import Bools
from spatialh2.network.margins.changes import Changes, Network


class Reason(Enum):
    """The first group goes with a figure, and the second with none."""

    PAYS_ALREADY = auto()
    OTHER_PLANT = auto()  # a plant is built, and another one shuts
    NEW_PLANT = auto()
    NEW_TERMINAL = auto()
    NEW_PIPELINE = auto()
    DISPLACES_SALES = auto()
    DISPLACES_FEED = auto()
    MORE_OUTPUT = auto()

    NOTHING_ON_OFFER = auto()  # no demand, or no supply
    NO_ROUTE = auto()
    PIPELINES_FULL = auto()
    LIMITS = auto()
    NOT_FOUND = auto()


def reasons_of(network: Network, changes: Changes, *, for_centres: bool) -> np.ndarray:
    """By change: the first `Reason` that it meets."""
    arrays = network.arrays
    plants = np.arange(arrays.n_sites)

    def does(is_so: Bools, totals: np.ndarray) -> Bools:
        return changes.any(is_so & changes.moves(totals))

    opens = changes.before == 0
    falls = changes.added < 0
    tests = {
        Reason.OTHER_PLANT: does(opens, plants) & does(changes.after == 0, plants),
        Reason.NEW_PLANT: does(opens, plants),
        Reason.NEW_TERMINAL: does(opens, arrays.terminal_curves),
        Reason.NEW_PIPELINE: does(opens, network.pipe_totals[arrays.pipe_cost > 0]),
    }
    if for_centres:
        tests[Reason.DISPLACES_SALES] = does(falls, network.centre_totals)
    else:
        tests[Reason.DISPLACES_FEED] = does(falls, network.supply_totals)
    first_met = np.select(list(tests.values()), range(len(tests)), default=len(tests))
    return np.array([*tests, Reason.MORE_OUTPUT])[first_met]
