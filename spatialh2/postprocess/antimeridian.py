"""Longitudes and shapes at the 180th meridian, where a flat map has its seam."""

from typing import Any

import numpy as np
import shapely

from spatialh2.common.array_types import Bools, Floats
from spatialh2.common.constants import POLYGON_DIMENSIONS
from spatialh2.common.geodesy import FULL_TURN_DEGREES, HALF_TURN_DEGREES

_POLE_DEGREES = 90
_LINE_DIMENSIONS = 1


def wrapped(lon: Floats, middle_lon: float = 0.0) -> Floats:
    """The same meridians, within half a turn of `middle_lon`. A longitude that is so already keeps its exact value."""
    return lon - FULL_TURN_DEGREES * np.round((lon - middle_lon) / FULL_TURN_DEGREES)


def positions_around(lon_lat: Floats, middle_lon: float) -> Floats:
    """Rows of longitude and latitude, with each longitude within half a turn of `middle_lon`."""
    return np.column_stack([wrapped(lon_lat[:, 0], middle_lon), lon_lat[:, 1]])


def cut_at_180(shapes: Any) -> Any:
    """An array of the same shapes within -180 to 180 degrees. One that crosses there gets a part on each side.

    An edge is taken to run the short way round, as in RFC 7946, section 3.1.9. Any other shape is left as it is.
    """
    shapes = np.array(shapes, object)
    west, _, east, _ = shapely.bounds(shapes).T
    is_outside = (west < -HALF_TURN_DEGREES) | (east > HALF_TURN_DEGREES)
    for row in np.flatnonzero(is_outside | (east - west > HALF_TURN_DEGREES)):
        parts = _single_parts(shapes[row])
        if is_outside[row] or any(_jumps(shapely.get_coordinates(part)).any() for part in parts):
            shapes[row] = _gathered([piece for part in parts for piece in _pieces(part)])
    return shapes


def parts_around(shapes: Any, middle_lon: float) -> Any:
    """An array of the shapes' single parts, each moved by whole turns to lie nearest `middle_lon`.

    A map that is centred there then shows them side by side, even across 180 degrees.
    """
    parts = _single_parts(cut_at_180(shapes))
    west, _, east, _ = shapely.bounds(parts).T
    turns = np.round(((west + east) / 2 - middle_lon) / FULL_TURN_DEGREES)
    for count in np.unique(turns[np.abs(turns) > 0]):
        parts[turns == count] = _moved_west(parts[turns == count], count)
    return parts


def _single_parts(shapes: Any) -> Any:
    """A collection may hold shapes that have parts of their own."""
    return shapely.get_parts(shapely.get_parts(shapes))


def _moved_west(shapes: Any, turns: float) -> Any:
    return shapely.transform(shapes, lambda lon_lat: lon_lat - [turns * FULL_TURN_DEGREES, 0])


def _jumps(lon_lat: Floats) -> Bools:
    """Which edges cross the seam. One of a whole turn runs along the edge of a world map, as Antarctica's does."""
    steps = np.abs(np.diff(lon_lat[:, 0]))
    return (steps > HALF_TURN_DEGREES) & (steps != FULL_TURN_DEGREES)


def _without_jumps(lon_lat: Floats) -> Floats:
    return np.column_stack([np.unwrap(lon_lat[:, 0], period=FULL_TURN_DEGREES), lon_lat[:, 1]])


def _pieces(part: Any) -> list[Any]:
    dimensions = shapely.get_dimensions(part)
    if dimensions == POLYGON_DIMENSIONS:
        return _polygon_pieces(part)
    lon_lat = shapely.get_coordinates(part)
    if dimensions == _LINE_DIMENSIONS:
        return _line_pieces(_without_jumps(lon_lat))
    return list(shapely.points(positions_around(lon_lat, 0)))


def _line_pieces(lon_lat: Floats) -> list[Any]:
    """In order of travel. Clipping with a box would lose that order, and any stretch that a route follows twice."""
    turns = np.round(lon_lat[:, 0] / FULL_TURN_DEGREES)
    crossings = np.flatnonzero(np.diff(turns)) + 1
    runs = np.split(lon_lat, crossings)
    for number, vertex in enumerate(crossings):
        before = lon_lat[vertex - 1]
        after = lon_lat[vertex]
        seam_lon = turns[vertex - 1 : vertex + 1].mean() * FULL_TURN_DEGREES
        share_of_edge = (seam_lon - before[0]) / (after[0] - before[0])
        on_seam = [seam_lon, before[1] + share_of_edge * (after[1] - before[1])]
        runs[number] = np.vstack([runs[number], on_seam])
        runs[number + 1] = np.vstack([on_seam, runs[number + 1]])
    lines = [_moved_west(shapely.LineString(run), turn) for run, turn in zip(runs, turns[[0, *crossings]], strict=True)]
    # A line that only touches the seam leaves a piece of no length beyond it.
    return [line for line in lines if line.length > 0] or lines[:1]


def _polygon_pieces(polygon: Any) -> list[Any]:
    shell, *holes = (shapely.get_coordinates(ring) for ring in shapely.get_rings(polygon))
    if _jumps(shell).any():
        shell = _without_jumps(shell)
        middle_lon = (shell[:, 0].min() + shell[:, 0].max()) / 2
        holes = [positions_around(hole, middle_lon) for hole in holes]
    whole = shapely.make_valid(shapely.Polygon(shell, holes))
    first_turn, last_turn = np.round(np.array(whole.bounds)[[0, 2]] / FULL_TURN_DEGREES).astype(int)
    world = shapely.box(-HALF_TURN_DEGREES, -_POLE_DEGREES, HALF_TURN_DEGREES, _POLE_DEGREES)
    pieces = _single_parts([_moved_west(whole, turn) & world for turn in range(first_turn, last_turn + 1)])
    return list(pieces[shapely.area(pieces) > 0])


def _gathered(pieces: list[Any]) -> Any:
    """One shape of the simplest type that holds the pieces."""
    if len(pieces) == 1:
        return pieces[0]
    kinds = {piece.geom_type for piece in pieces}
    if len(kinds) != 1:
        return shapely.GeometryCollection(pieces)
    gather = {"Point": shapely.MultiPoint, "LineString": shapely.MultiLineString, "Polygon": shapely.MultiPolygon}
    return gather[kinds.pop()](pieces)
