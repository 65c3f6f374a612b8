"""What a map opens on. A few small places overseas are set apart, so that they do not shrink all the rest."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist

from spatialh2.common.array_types import Floats, Ints
from spatialh2.common.geodesy import positions
from spatialh2.postprocess.antimeridian import positions_around
from spatialh2.postprocess.result_data import ResultData
from spatialh2.reports.maps.places import places_in_use

EARTH_RADIUS_KM = 6371
# Places this far from all others are a region of their own. Less would part Cyprus from Europe, and more would join
# the Canaries to it.
_GAP_KM = 600
# Positions are rounded to this before they are compared, which bounds the work.
_ROUNDING_DEGREES = 2
# A region is kept in the frame if it has this share of the feed, of the demand or of the output,
_SHARE_WORTH_SHOWING = 0.05
# or if it widens the frame by no more than this factor.
_HARMLESS_GROWTH = 1.15
# If the places in use span this share of the study area each way, all of it is shown, and no corner is cut off.
_NEARLY_WHOLE = 0.7
# Each column that names a place, with the one that tells its size.
_SIZE_BY_NAME = {"centre": "demand_kg_per_day", "site": "made_kg_per_day", "supply_point": "tonnes_per_year"}


class Outlier(NamedTuple):
    """A region that is set apart, named for its largest buyer or else by its position."""

    name: str
    lon_lat: Floats


class Subject(NamedTuple):
    """The positions to keep in view, and the regions beyond them.

    Every longitude is within half a turn of `middle_lon`, and so may lie beyond 180 degrees.
    """

    lon_lat: Floats
    middle_lon: float
    outliers: list[Outlier]


def subject_of(*results: ResultData, with_every_site: bool = False) -> Subject:
    """The places in use in any of these designs, or all the places if nothing is built."""
    first = results[0]
    everything = _parted(pd.concat(map(_sized, [first.supply_points, first.candidates, first.centres])))
    in_use = [_sized(places) for result in results for places in places_in_use(result) if len(places)]
    if not in_use:
        return everything
    if with_every_site:
        in_use.append(_sized(first.candidates))

    subject = _parted(pd.concat(in_use))
    # A pipeline may swing well wide of the places that it joins.
    bends = np.vstack([positions(result.pipelines.geometry) for result in results])
    bends = positions_around(bends, subject.middle_lon)
    region = regions(np.vstack([subject.lon_lat, bends]))
    is_near = np.isin(region[len(subject.lon_lat) :], region[: len(subject.lon_lat)])
    lon_lat = np.vstack([subject.lon_lat, bends[is_near]])

    whole = np.vstack([lon_lat, positions_around(everything.lon_lat, subject.middle_lon)])
    is_nearly_whole = (np.ptp(lon_lat, axis=0) >= _NEARLY_WHOLE * np.ptp(whole, axis=0)).all()
    return subject._replace(lon_lat=whole if is_nearly_whole else lon_lat)


def regions(lon_lat: Floats) -> Ints:
    """A number for each position, shared by those that no wide gap parts. This is single-linkage clustering."""
    rounded, of_position = np.unique(np.round(lon_lat / _ROUNDING_DEGREES), axis=0, return_inverse=True)
    lon, lat = np.radians(rounded * _ROUNDING_DEGREES).T
    xyz_km = EARTH_RADIUS_KM * np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    _, region = connected_components(cdist(xyz_km, xyz_km) < _GAP_KM, directed=False)
    return region[of_position.ravel()]


def _sized(places: pd.DataFrame) -> pd.DataFrame:
    """Each place's `lon`, `lat`, `name` and `size`, and its `kind`. Only sizes of one kind compare."""
    position = {axis: places[axis].to_numpy(float) for axis in ("lon", "lat")}
    for name, size in _SIZE_BY_NAME.items():
        if name in places:
            sizes = places[size].to_numpy(float) if size in places else 0.0
            return pd.DataFrame(position | {"kind": name, "name": places[name].to_numpy(), "size": sizes})
    return pd.DataFrame(position | {"kind": "other", "name": "", "size": 0.0})


def _parted(places: pd.DataFrame) -> Subject:
    """Part the places of `_sized` into those to frame and the regions beyond."""
    places = places.reset_index(drop=True)
    lon_lat = places[["lon", "lat"]].to_numpy()
    region = regions(lon_lat)
    is_main = region == np.bincount(region).argmax()
    directions = np.exp(1j * np.radians(lon_lat[is_main, 0]))
    middle_lon = float(np.angle(directions.mean(), deg=True))
    lon_lat = positions_around(lon_lat, middle_lon)

    shares = places["size"] / places.groupby("kind")["size"].transform("sum")
    greatest_shares = shares.groupby([region, places["kind"]]).sum().groupby(level=0).max()
    is_framed = is_main | (greatest_shares.to_numpy() >= _SHARE_WORTH_SHOWING)[region]
    most_degrees = _HARMLESS_GROWTH * np.ptp(lon_lat[is_framed], axis=0)

    outliers = []
    for number in np.unique(region[~is_framed]):
        is_here = region == number
        if (np.ptp(lon_lat[is_framed | is_here], axis=0) <= most_degrees).all():
            is_framed |= is_here
        else:
            outliers.append(Outlier(_region_name(places[is_here]), lon_lat[is_here]))
    return Subject(lon_lat[is_framed], middle_lon, outliers)


def _region_name(places: pd.DataFrame) -> str:
    """The id of a supply point would tell a reader nothing of where it is."""
    buyers = places[places["kind"] == "centre"]
    largest = (buyers if len(buyers) else places).sort_values("size").iloc[-1]
    if len(buyers):
        return str(largest["name"])
    lat = f"{abs(largest['lat']):.0f}°{'N' if largest['lat'] >= 0 else 'S'}"
    lon = f"{abs(largest['lon']):.0f}°{'E' if largest['lon'] >= 0 else 'W'}"
    return f"{lat} {lon}"
