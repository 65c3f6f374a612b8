"""What both maps must agree on about places: which of them to open on, and which are wind sites."""

import numpy as np
import pandas as pd

from spatialh2.common.array_types import Bools, Floats
from spatialh2.common.constants import WIND
from spatialh2.postprocess.result_data import ResultData


def is_wind_site(sites: pd.DataFrame) -> Bools:
    """Which of these plants or candidates have the wind site's own symbol. Any other source is drawn as a plant."""
    return (sites["energy_source"] == WIND).to_numpy(bool)


def focus(*results: ResultData) -> Floats:
    """The positions that a map should open on: the places in use, or all of them if nothing is built.

    The array has a row of longitude and latitude for each place.
    """
    frames = []
    for result in results:
        frames += [places for places in _places_in_use(result) if len(places)]
    if not frames:
        first = results[0]
        frames = [first.supply_points, first.candidates, first.centres]
    return np.vstack([places[["lon", "lat"]].to_numpy(float) for places in frames])


def _places_in_use(result: ResultData) -> list[pd.DataFrame]:
    # A pipeline may be forced from a site with no plant, or run through a centre that is not served.
    pipeline_starts = list(result.pipelines["start"])
    pipeline_ends = list(result.pipelines["end"])
    frames = [
        result.plants,
        result.supply_points.query("used_tonnes_per_year > 0"),
        result.centres.query("share_served > 0"),
        result.candidates[result.candidates["site"].isin(pipeline_starts)],
        result.centres[result.centres["centre"].isin(pipeline_starts + pipeline_ends)],
    ]
    if len(result.plants):
        frames.append(result.rivals.query("claimed_tonnes_per_year > 0"))
    return frames
