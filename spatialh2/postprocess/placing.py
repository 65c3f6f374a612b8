"""Giving a table's rows their points or routes."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from spatialh2.common.geodesy import LON_LAT, positions
from spatialh2.geography.layout import Geography
from spatialh2.network.problem import Problem
from spatialh2.postprocess.antimeridian import wrapped


def has_positions(problem: Problem) -> bool:
    """Whether every place has a longitude and latitude, so that there can be a map."""
    places = (*problem.supply, *problem.sites, *problem.demand)
    return all(place.lon is not None and place.lat is not None for place in places)


class Placer:
    """Adds geometry to tables that name a problem's places. If any place has no position, tables stay as they are."""

    def __init__(self, problem: Problem, geography: Geography | None) -> None:
        self._geography = geography
        places = (*problem.supply, *problem.sites, *problem.demand)
        self._lon_lat = {place.id: (place.lon, place.lat) for place in places}
        if geography is not None:
            # A site with several plants on offer may have none under its own name.
            sites = geography.sites
            self._lon_lat |= dict(zip(sites["id"], map(tuple, positions(sites.geometry).tolist()), strict=True))
        self._all_placed = has_positions(problem)

    def with_points(self, table: pd.DataFrame, id_column: str) -> pd.DataFrame:
        """The table with each place's `lon`, `lat` and point."""
        if not self._all_placed:
            return table
        lon_lat = np.array([self._lon_lat[name] for name in table[id_column]], float).reshape(-1, 2)
        lon = wrapped(lon_lat[:, 0])
        lat = lon_lat[:, 1]
        return gpd.GeoDataFrame(table.assign(lon=lon, lat=lat), geometry=shapely.points(lon, lat), crs=LON_LAT)

    def with_routes(self, table: pd.DataFrame, start_column: str, end_column: str) -> pd.DataFrame:
        """The table with each link's route. A bare problem has no roads, so its routes are straight."""
        if not self._all_placed:
            return table
        starts = list(table[start_column])
        ends = list(table[end_column])
        if self._geography:
            lines = self._geography.routes(starts, ends)
        else:
            links = zip(starts, ends, strict=True)
            lines = [shapely.LineString([self._lon_lat[start], self._lon_lat[end]]) for start, end in links]
        return gpd.GeoDataFrame(table, geometry=gpd.GeoSeries(lines, crs=LON_LAT))
