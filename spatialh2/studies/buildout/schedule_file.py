"""A plan as plain data, so that it can be appraised later without a new search."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from spatialh2.assembly.multiperiod import Periods
from spatialh2.network.design import flows_from_dict
from spatialh2.network.multiperiod.schedule import Schedule
from spatialh2.network.multiperiod.stacked_periods import StackedPeriods
from spatialh2.studies.buildout.tables import ScheduleTables

SCHEDULE_FILE = "schedule.json"
_FORMAT = "spatialh2-schedule/1"


def schedule_to_dict(plan: ScheduleTables) -> dict[str, Any]:
    """The links in use in each period, as a design file lists them, and each addition's vintage, asset and size."""
    designs = [design.to_dict() for design in plan.designs]
    added = plan.schedule.added
    return {
        "format": _FORMAT,
        "periods": [{"feed": design["feed"], "hydrogen": design["hydrogen"]} for design in designs],
        "added": [[vintage, asset, added[vintage, asset]] for vintage, asset in np.argwhere(added).tolist()],
    }


def schedule_from_dict(timeline: Periods, data: Mapping[str, Any]) -> Schedule:
    """Read that back, and audit it. If it does not fit, the error is a LookupError, ValueError or SolveError."""
    if data["format"] != _FORMAT:
        raise ValueError(f"The format {data['format']!r} is unknown.")
    by_period = zip(timeline.cases, data["periods"], strict=True)
    flows = [flows_from_dict(case.problem, links) for case, links in by_period]
    added = np.zeros(timeline.horizon.load.shape)
    for vintage, asset, size in data["added"]:
        added[vintage, asset] = size
    schedule = Schedule.of(StackedPeriods.of(timeline.horizon), flows, added)
    schedule.require_feasible("plan")
    return schedule
