"""The layout as a still picture, for papers and for print."""

from typing import Any

import numpy as np
import pandas as pd
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.markers import MarkerStyle
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Bbox

from spatialh2.common.constants import WIND
from spatialh2.common.geodesy import LocalPlane
from spatialh2.postprocess.result_data import ResultData
from spatialh2.reports import style
from spatialh2.reports.charts.canvas import WIDTH_INCHES, Chart, styled
from spatialh2.reports.maps.shapes import field_colours, field_shapes, focus, outlines_of, road_loads
from spatialh2.reports.text.wording import label, number

_MOST_LABELS = 30


@styled
def static_map(answer: ResultData, *, solved: bool = True) -> Figure:
    lon_lat = focus(answer)
    canvas = _Canvas(lon_lat)
    if answer.backdrop is not None:
        canvas.backdrop(answer.backdrop)
    if answer.fields is not None:
        canvas.fields(
            field_shapes(answer.fields, np.ptp(lon_lat, axis=0).max() / 4000 or 1e-5),
            field_colours(answer.supply_points),
        )
    canvas.flows(answer.feed_flows, "tonnes_per_year", style.LineStyle(style.FEED, ()), "Feedstock route", (0.5, 3))
    for mode, line in style.mode_styles(answer.problem.modes).items():
        canvas.flows(
            answer.deliveries[answer.deliveries["mode"] == mode], "kg_per_day", line, label(mode).capitalize(), (1.4, 4)
        )
    canvas.places(answer, solved=solved)
    canvas.sites(answer, solved=solved)
    canvas.finish(answer)
    return canvas.figure


class _Canvas:
    def __init__(self, lon_lat: Any) -> None:
        self._plane = LocalPlane(lon_lat)
        xy_km = self._plane.xy_km(lon_lat)
        middle, extent = (xy_km.min(axis=0) + xy_km.max(axis=0)) / 2, np.maximum(np.ptp(xy_km, axis=0), 4) * 1.16
        height_over_width = float(np.clip(extent[1] / extent[0], 0.55, 0.95))
        self._width_km = max(extent[0], extent[1] / height_over_width)
        half = np.array([1, height_over_width]) * self._width_km / 2
        self.figure = Chart(figsize=(WIDTH_INCHES, WIDTH_INCHES * height_over_width + 0.75))
        self._axes: Axes = self.figure.subplots()
        self._axes.set(xlim=middle[0] + half[0] * np.array([-1, 1]), ylim=middle[1] + half[1] * np.array([-1, 1]))
        self._axes.set(xticks=[], yticks=[], aspect="equal", facecolor=style.LAND)
        self._axes.spines[:].set_visible(True)
        self._legend: list[Line2D] = []

    def _coordinates(self, shapes: Any) -> list[Any]:
        return [shapely.get_coordinates(shape) for shape in self._plane.project(outlines_of(shapes))]

    def _xy(self, frame: pd.DataFrame) -> Any:
        return self._plane.xy_km(frame[["lon", "lat"]].to_numpy(float)).T

    def backdrop(self, backdrop: Any) -> None:
        outlines, roads = (
            self._coordinates(backdrop.geometry[backdrop["kind"] == kind]) for kind in ("outline", "road")
        )
        if outlines:
            self._axes.set_facecolor(style.WATER)
            self._axes.add_collection(
                PolyCollection(outlines, fc=style.LAND, ec="#dcdcd4", lw=0.5, zorder=0), autolim=False
            )
        self._axes.add_collection(LineCollection(roads, color="#cdcfcd", lw=0.45, zorder=1), autolim=False)

    def fields(self, shapes: dict[str, Any], colours: dict[str, str]) -> None:
        for name, group in shapes.items():
            parts = self._coordinates(group)
            areas = PolyCollection(
                [part for part in parts if len(part) > 1], color=colours[name], lw=0.3, zorder=0.5, rasterized=True
            )
            self._axes.add_collection(areas, autolim=False)
            if points := [part[0] for part in parts if len(part) == 1]:
                self._scatter(np.transpose(points), 3, colours[name], lw=0, zorder=0.5, rasterized=True)
        self._key("Fields, by supply point", marker="s", color=style.FIELD_COLOURS[0])

    def flows(self, frame: Any, column: str, line: style.LineStyle, name: str, widths: tuple[float, float]) -> None:
        if loads := road_loads(frame.geometry.to_numpy(), frame[column].to_numpy()):
            sizes, lines = zip(*loads, strict=True)
            dashes: Any = (0, line.dashes) if line.dashes else "-"
            lw = np.interp(sizes, [0, max(sizes)], widths)
            drawn = LineCollection(
                self._coordinates(lines),
                color=line.colour,
                lw=lw,
                ls=dashes,
                zorder=2,
                capstyle="butt" if line.dashes else "round",
            )
            self._axes.add_collection(drawn, autolim=False)
            self._key(name, color=line.colour, ls=dashes, lw=2.2)

    def places(self, answer: ResultData, *, solved: bool) -> None:
        scatter, supply, centres = self._scatter, answer.supply_points, answer.centres
        used = supply["used_tonnes_per_year"] > 0
        for chosen, name, face, edge in (used, "used", style.SUPPLY, "white"), (~used, "unused", "white", style.FEED):
            if chosen.any():
                scatter(
                    self._xy(supply[chosen]),
                    _areas(supply["tonnes_per_year"], 7, 26)[chosen],
                    face,
                    "D",
                    edgecolors=edge,
                    lw=0.6,
                    zorder=3,
                )
                self._key(f"Supply point, {name}" if solved else "Supply point", marker="D", mfc=face, mec=edge, ms=6)
        areas = _areas(centres["demand_kg_per_day"], 14, 520)
        scatter(self._xy(centres), areas, "white", edgecolors=style.MUTED, lw=0.7, zorder=4, alpha=0.9)
        for x, y, area, share in zip(*self._xy(centres), areas, centres["share_served"], strict=True):
            if share > 0:
                scatter(
                    (x, y), area, style.SERVED, MarkerStyle(Path.wedge(90 - 360 * min(share, 1), 90)), lw=0, zorder=4
                )
        self._key(
            "Centre, filled as served" if solved else "Centre",
            marker="o",
            mfc=style.SERVED if solved else "white",
            mfcalt="white",
            mec=style.MUTED,
            fillstyle="right",
            ms=9,
        )

    def sites(self, answer: ResultData, *, solved: bool) -> None:
        others, plants = answer.candidates[~answer.candidates["chosen"]], answer.plants
        sizes, windy, calm = (
            _areas(plants["capacity_kg_per_day"], 40, 130),
            plants["energy_source"] == WIND,
            others["energy_source"] != WIND,
        )
        for frame, areas, name, marker, face, edge in (
            (others[calm], 22, "Site not chosen" if solved else "Candidate site", "s", "white", style.INK),
            (others[~calm], 40, "Wind site not used" if solved else "Wind site", "^", "white", style.WIND),
            (answer.rivals, 55, "Rival buyer", "v", style.RIVAL, "white"),
            (plants[windy], 1.3 * sizes[windy], "Wind site, sized by output", "^", style.WIND, "white"),
            (plants[~windy], sizes[~windy], "Plant, sized by capacity", "s", style.INK, "white"),
        ):
            if len(frame):
                self._scatter(self._xy(frame), areas, face, marker, edgecolors=edge, lw=0.9, zorder=5)
                self._key(name, marker=marker, mfc=face, mec=edge, ms=5 if face == "white" else 8)

    def _scatter(self, xy: Any, areas: Any, colour: str, marker: Any = "o", **look: Any) -> None:
        self._axes.scatter(xy[0], xy[1], s=areas, c=colour, marker=marker, **look)

    def _key(self, name: str, **look: Any) -> None:
        self._legend.append(Line2D([], [], label=name, **{"ls": "none", **look}))

    def finish(self, answer: ResultData) -> None:
        axes = self._axes
        km = MaxNLocator(1, steps=[1, 2, 5]).tick_values(0, self._width_km / 12)[1]
        axes.plot(
            [0.03, 0.03 + km / self._width_km],
            [0.035] * 2,
            color=style.INK,
            lw=1.6,
            transform=axes.transAxes,
            solid_capstyle="butt",
        )
        axes.text(0.03, 0.045, f"{number(km)} km", transform=axes.transAxes, size=8)
        axes.set_xlabel(" · ".join(answer.credits), size=6.5, loc="right", wrap=True)
        self.figure.legend(
            handles=self._legend[::-1], loc="outside lower center", ncols=4, fontsize=8, columnspacing=1.2
        )
        self.figure.draw_without_rendering()
        self._label(answer)

    def _label(self, answer: ResultData) -> None:
        """Names go where they fit, the most important first."""
        centres = answer.centres.assign(
            area=_areas(answer.centres["demand_kg_per_day"], 14, 520), served=answer.centres["share_served"] > 0
        )
        centres = centres.sort_values(["served", "area"], ascending=False)
        wanted = [
            (name, xy, 130, True) for name, xy in zip(answer.plants["site"], self._xy(answer.plants).T, strict=True)
        ]
        wanted += [
            (name, xy, area, False)
            for name, xy, area in zip(centres["centre"], self._xy(centres).T, centres["area"], strict=True)
        ]
        pixels, frame = self.figure.dpi / 72, self._axes.bbox
        wanted = [each for each in wanted if frame.contains(*self._axes.transData.transform(each[1]))]
        taken = [
            Bbox([self._axes.transData.transform(xy)] * 2).padded(area**0.5 / 2 * pixels) for _, xy, area, _ in wanted
        ]
        marks = np.vstack([self._xy(answer.candidates).T, self._xy(answer.rivals).T])
        taken += [Bbox([at] * 2).padded(3 * pixels) for at in self._axes.transData.transform(marks)]
        for name, xy, area, strong in wanted[:_MOST_LABELS]:
            gap = area**0.5 / 2 + 2.5
            look: dict[str, Any] = {"size": 8.5, "weight": "bold"} if strong else {"size": 7.5, "color": style.MUTED}
            for dx, dy, ha, va in (
                (1, 0, "left", "center"),
                (-1, 0, "right", "center"),
                (0, 1, "center", "bottom"),
                (0, -1, "center", "top"),
                (1, 0, "left", "center"),
            ):
                text = self._axes.annotate(
                    name, xy, (gap * dx, gap * dy), textcoords="offset points", ha=ha, va=va, zorder=7, **look
                )
                text.set(path_effects=[withStroke(linewidth=2.2, foreground="white")], in_layout=False)
                box = text.get_window_extent()
                if not box.count_overlaps(taken) and frame.contains(*box.p0) and frame.contains(*box.p1):
                    break
                text.remove()
            else:
                if not strong:
                    continue
                self._axes.add_artist(text)
            taken.append(box)


def _areas(amounts: pd.Series, least: float, most: float) -> Any:
    return np.maximum(most * amounts.to_numpy() / (amounts.max() or 1), least)
