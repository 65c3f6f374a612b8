"""Shapes made ready for drawing: loads added up along shared roads, and fields thinned to fit a page."""

from collections.abc import Iterable
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.spatial.distance import cdist

from spatialh2.common.array_types import Floats
from spatialh2.postprocess.result_data import ResultData
from spatialh2.reports.style import FIELD_COLOURS

_MOST_FIELD_VERTICES = 90_000
_MOST_FIELD_POINTS = 12_000
_MOST_CELLS = 30_000


def focus(*answers: ResultData) -> Floats:
    """The positions that a map should open on: the places in use, or all of them if nothing is built."""
    frames = [frame for answer in answers for frame in _places_in_use(answer) if len(frame)]
    frames = frames or [answers[0].supply_points, answers[0].candidates, answers[0].centres]
    return np.vstack([frame[["lon", "lat"]].to_numpy(float) for frame in frames])


def _places_in_use(answer: ResultData) -> list[Any]:
    # A pipeline may be forced from a site with no plant, or run through a centre that is not served.
    pipe_starts = list(answer.pipelines["start"])
    pipe_ends = list(answer.pipelines["end"])
    frames = [
        answer.plants,
        answer.supply_points.query("used_tonnes_per_year > 0"),
        answer.centres.query("share_served > 0"),
        answer.candidates[answer.candidates["site"].isin(pipe_starts)],
        answer.centres[answer.centres["centre"].isin(pipe_starts + pipe_ends)],
    ]
    if len(answer.plants):
        frames.append(answer.rivals.query("claimed_tonnes_per_year > 0"))
    return frames


def outlines_of(shapes: Iterable[Any]) -> Any:
    """Single parts, with each polygon as its rings."""
    parts = shapely.get_parts(np.array(list(shapes), object))
    areas = shapely.get_dimensions(parts) == 2
    return np.concatenate([shapely.get_rings(parts[areas]), parts[~areas]])


def road_loads(lines: Any, amounts: Floats) -> list[tuple[float, Any]]:
    """The stretches that routes follow, each with the sum of the amounts on it. Lightest first."""
    coordinates, route = shapely.get_coordinates(lines, return_index=True)
    step = np.flatnonzero(route[1:] == route[:-1])
    if not len(step):
        return []
    vertices, vertex = np.unique(coordinates.round(6), axis=0, return_inverse=True)
    ends = np.sort(np.column_stack([vertex.ravel()[step], vertex.ravel()[step + 1]]), axis=1)
    segments, segment = np.unique(ends, axis=0, return_inverse=True)
    loads = np.bincount(segment.ravel(), amounts[route[step]]).round(3)
    return [
        (load, line)
        for load, group in pd.DataFrame(segments).groupby(loads)
        for line in shapely.get_parts(shapely.line_merge(shapely.multilinestrings(vertices[group.to_numpy()])))
    ]


def field_shapes(fields: gpd.GeoDataFrame, tolerance_degrees: float) -> dict[str, Any]:
    """Each supply point's fields: simplified if that is enough, and else dissolved on a grid."""
    shapes = fields.geometry.to_numpy()
    if len(shapes) <= _MOST_FIELD_VERTICES / 5 and (shapely.get_dimensions(shapes) == 0).sum() <= _MOST_FIELD_POINTS:
        shapes = shapely.simplify(shapes, tolerance_degrees)
        if shapely.get_num_coordinates(shapes).sum() <= _MOST_FIELD_VERTICES:
            return {
                name: shapely.get_parts(shapes[rows]) for name, rows in fields.groupby("supply_point").indices.items()
            }
    cell = np.array([1 / np.cos(np.radians(fields["lat"].mean())), 1]) * tolerance_degrees
    while True:
        cells = (
            (fields[["lon", "lat"]] // cell).assign(supply_point=fields["supply_point"]).drop_duplicates(["lon", "lat"])
        )
        if len(cells) <= _MOST_CELLS:
            break
        cell *= 1.4
    squares = shapely.box(cells["lon"], cells["lat"], cells["lon"] + 1, cells["lat"] + 1)
    return {
        name: shapely.get_parts(
            shapely.transform(shapely.union_all(np.asarray(squares)[rows]).simplify(0), lambda xy: xy * cell)
        )
        for name, rows in cells.groupby("supply_point").indices.items()
    }


def field_colours(supply_points: pd.DataFrame) -> dict[str, str]:
    """For each supply point, the colour whose nearest other use is farthest away."""
    lon_lat = supply_points[["lon", "lat"]].to_numpy()
    nearest_use = np.full((len(FIELD_COLOURS), len(lon_lat)), np.inf)
    colours = {}
    for point, name in enumerate(supply_points["supply_point"]):
        colour = nearest_use[:, point].argmax()
        nearest_use[colour] = np.minimum(nearest_use[colour], cdist(lon_lat[[point]], lon_lat)[0])
        colours[name] = FIELD_COLOURS[colour]
    return colours
