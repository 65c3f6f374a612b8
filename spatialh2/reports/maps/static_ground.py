"""What lies under the network on a static map: land, the supply's shading, roads, borders and CO2 stores."""

import geopandas as gpd
import numpy as np
from matplotlib.collections import LineCollection, PolyCollection

from spatialh2.postprocess.result_data import ResultData
from spatialh2.reports import style
from spatialh2.reports.maps.density import (
    MOST_REACH_CELLS,
    Grid,
    bearing_fields,
    land_outlines,
    occupied_window,
    supply_density,
)
from spatialh2.reports.maps.places import store_areas
from spatialh2.reports.maps.shading import shading_for
from spatialh2.reports.maps.static_canvas import MapCanvas

# What is drawn over what, from the ground up. Routes start at 2.
_LAND_LEVEL = 0
_SHADING_LEVEL = 0.25
_AREA_LEVEL = 0.5
_ROAD_LEVEL = 1
_BORDER_LEVEL = 1.5

# About 200 to the inch. More would not show in print, and are slower to fill.
_CELLS_ACROSS = 1400
_ROAD_OPACITY = 0.2


def draw_ground(canvas: MapCanvas, result: ResultData) -> None:
    """Draw it all, and put the shading and the stores in the legend."""
    if result.backdrop is not None:
        _draw_backdrop(canvas, result.backdrop)
    _draw_shading(canvas, result)
    _draw_store_areas(canvas, store_areas(result))


def _draw_backdrop(canvas: MapCanvas, backdrop: gpd.GeoDataFrame) -> None:
    """If there are outlines of land, all that lies outside them is water."""
    outlines = canvas.outlines_km(backdrop.geometry[backdrop["kind"] == "outline"])
    if outlines:
        canvas.axes.set_facecolor(style.WATER)
        land = PolyCollection(outlines, facecolor=style.LAND, linewidth=0, zorder=_LAND_LEVEL)
        canvas.axes.add_collection(land, autolim=False)
        borders = LineCollection(outlines, color=style.BORDER, linewidth=0.45, zorder=_BORDER_LEVEL)
        canvas.axes.add_collection(borders, autolim=False)

    # One line with gaps is drawn far sooner than a line for each road, and is no darker where roads meet.
    road_lines = canvas.outlines_km(backdrop.geometry[backdrop["kind"] == "road"])
    if road_lines:
        gap = np.full((1, 2), np.nan)
        x_km, y_km = np.vstack([part for line in road_lines for part in (line, gap)]).T
        scale = canvas.symbol_scale
        canvas.axes.plot(
            x_km, y_km, color=style.INK, alpha=_ROAD_OPACITY * scale, linewidth=0.45 * scale, zorder=_ROAD_LEVEL
        )


def _draw_shading(canvas: MapCanvas, result: ResultData) -> None:
    """The grid reaches beyond the frame, since tonnes that lie just outside may be spread into it."""
    west, east = canvas.axes.get_xlim()
    south, north = canvas.axes.get_ylim()
    cell_km = (east - west) / _CELLS_ACROSS
    n_rows = round((north - south) / cell_km)
    margin = MOST_REACH_CELLS
    corner_km = [west - margin * cell_km, north + margin * cell_km]
    grid = Grid(
        to_cells=lambda lon_lat: (canvas.plane.xy_km(lon_lat) - corner_km) / [cell_km, -cell_km],
        shape=(n_rows + 2 * margin, _CELLS_ACROSS + 2 * margin),
        cell_km=np.full(n_rows + 2 * margin, cell_km),
    )
    density = supply_density(bearing_fields(result), grid, land_outlines(result))
    in_frame = density.tonnes_per_km2[margin:-margin, margin:-margin]
    shading = shading_for([density._replace(tonnes_per_km2=in_frame, cell_km=grid.cell_km[margin:-margin])])
    if shading is None:
        return
    # A picture is slow to resample, even where it is transparent.
    rows, columns = occupied_window(in_frame)
    left, right = west + cell_km * np.array([columns.start, columns.stop])
    top, bottom = north - cell_km * np.array([rows.start, rows.stop])
    picture = shading.picture(in_frame[rows, columns])
    canvas.axes.imshow(picture, extent=(left, right, bottom, top), origin="upper", zorder=_SHADING_LEVEL)
    canvas.add_scale(shading)


def _draw_store_areas(canvas: MapCanvas, shapes: np.ndarray) -> None:
    if not len(shapes):
        return
    face = (style.CO2, 0.05)
    edge = (style.CO2, 0.5)
    areas = PolyCollection(
        canvas.outlines_km(shapes), facecolor=face, edgecolor=edge, linewidth=0.6, zorder=_AREA_LEVEL
    )
    canvas.axes.add_collection(areas, autolim=False)
    canvas.add_to_legend("Area of a CO2 store", marker="s", markerfacecolor=face, markeredgecolor=edge, markersize=9)
