"""What the map's script draws, as plain data. Every text is finished here, and only shown there."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
import shapely

from spatialh2.common.constants import WIND
from spatialh2.postprocess.result_data import ResultData
from spatialh2.reports import style
from spatialh2.reports.maps.shapes import field_colours, field_shapes, focus, outlines_of, road_loads
from spatialh2.reports.text.result_wording import headline
from spatialh2.reports.text.wording import label, money, number, per_kg, percent

_DETAIL = 1 / 20_000  # of the study area's width


def map_data(answers: Sequence[ResultData], *, solved: bool = True) -> dict[str, Any]:
    """Several answers must share their geography. Each becomes one layout."""
    answer, lat_lon = answers[0], focus(*answers)[:, ::-1]
    tolerance = max(float(np.ptp(lat_lon, axis=0).max()), 0.05) * _DETAIL
    backdrop = answer.backdrop
    return {
        "title": answer.name,
        "solved": solved,
        "credits": list(answer.credits),
        "bounds": [lat_lon.min(axis=0).tolist(), lat_lon.max(axis=0).tolist()],
        "colours": {
            "ink": style.INK,
            "feed": style.FEED,
            "supply": style.SUPPLY,
            "served": style.SERVED,
            "wind": style.WIND,
            "rival": style.RIVAL,
        },
        "modes": [
            {"key": mode, "label": label(mode).capitalize(), **line._asdict()}
            for mode, line in style.mode_styles(answer.problem.modes).items()
        ],
        **{
            f"{kind}s": [] if backdrop is None else _paths(backdrop.geometry[backdrop["kind"] == kind])
            for kind in ("outline", "road")
        },
        "fields": _fields(answer, tolerance),
        "layouts": [_layout(each, tolerance * len(answers) ** 0.5) for each in answers],
    }


def _path(shape: Any) -> list[int]:
    """Latitude and longitude by turns, in steps of 1e-5 degrees, each from the vertex before."""
    steps = np.round(shapely.get_coordinates(shape)[:, ::-1] * 1e5).astype(int)
    return list(np.diff(steps, axis=0, prepend=0).ravel().tolist())


def _paths(shapes: Iterable[Any]) -> list[list[int]]:
    return [_path(shape) for shape in outlines_of(shapes)]


def _fields(answer: ResultData, tolerance: float) -> list[dict[str, Any]]:
    if answer.fields is None:
        return []
    colours = field_colours(answer.supply_points)
    return [
        {"colour": colours[name], "paths": _paths(shapes)}
        for name, shapes in field_shapes(answer.fields, tolerance).items()
    ]


def _place(row: Any, name: str, size: float, share: float, facts: dict[str, str | None]) -> dict[str, Any]:
    shown = [[key, text] for key, text in facts.items() if text and "n/a" not in text]
    return {
        "name": name,
        "at": [round(row.lat, 5), round(row.lon, 5)],
        "size": size,
        "share": share,
        "facts": shown,
    }


def _flows(frame: pd.DataFrame, column: str, unit: str, tolerance: float) -> list[dict[str, Any]]:
    return [
        {
            "size": load,
            "path": _path(line.simplify(tolerance)),
            "facts": [["On this stretch", f"{number(load)} {unit}"]],
        }
        for load, line in road_loads(frame.geometry.to_numpy(), frame[column].to_numpy())
    ]


def _layout(answer: ResultData, tolerance: float) -> dict[str, Any]:
    return {
        "headline": headline(answer),
        "supply": [_supply_point(row) for row in answer.supply_points.itertuples()],
        "plants": [_plant(row) for row in answer.plants.itertuples() if row.energy_source != WIND],
        "wind": [_wind_site(row, answer.plants) for row in answer.candidates.itertuples() if row.energy_source == WIND],
        "rivals": [_rival(row) for row in answer.rivals.itertuples()],
        "candidates": [
            _place(row, row.site, 0, 0, {"Candidate site": "no plant"})
            for row in answer.candidates.itertuples()
            if not row.chosen and row.energy_source != WIND
        ],
        "centres": [
            _centre(row, answer.stations[answer.stations["centre"] == row.centre])
            for row in answer.centres.itertuples()
        ],
        "feed": _flows(answer.feed_flows, "tonnes_per_year", "t/yr", tolerance),
        "deliveries": [
            _flows(answer.deliveries[answer.deliveries["mode"] == mode], "kg_per_day", "kg/day", tolerance)
            for mode in answer.problem.modes
        ],
    }


def _supply_point(row: Any) -> dict[str, Any]:
    facts = {
        "Feedstock": label(row.feedstock),
        "Available": f"{number(row.tonnes_per_year)} t/yr",
        "Used": f"{number(row.used_tonnes_per_year)} t/yr",
        "Wanted by rivals": f"{number(row.contested_tonnes_per_year)} t/yr" if row.contested_tonnes_per_year else None,
    }
    return _place(
        row,
        row.supply_point,
        row.tonnes_per_year,
        row.used_tonnes_per_year / (row.tonnes_per_year or 1),
        {**facts},
    )


def _plant(row: Any) -> dict[str, Any]:
    facts = {
        "Capacity": f"{number(row.capacity_kg_per_day)} kg/day",
        "Average output": f"{number(row.made_kg_per_day)} kg/day",
        "Feed": f"{number(row.feed_tonnes_per_year)} t/yr",
        "Gasifier capital": money(row.capital) if row.capital > 0 else None,
    }
    return _place(row, row.site, row.capacity_kg_per_day, 1, facts)


def _wind_site(row: Any, plants: pd.DataFrame) -> dict[str, Any]:
    made = float(plants["made_kg_per_day"][plants["site"] == row.site].sum())
    facts: dict[str, str | None] = {"Wind site": f"{number(made)} kg/day" if row.chosen else "not used"}
    return _place(row, row.site, made, float(row.chosen), facts)


def _rival(row: Any) -> dict[str, Any]:
    facts: dict[str, str | None] = {
        "Would pay": f"${number(row.price_per_tonne)}/t",
        "Would take": f"{number(row.claimed_tonnes_per_year)} t/yr",
        "Outbid for": f"{number(row.outbid_tonnes_per_year)} t/yr",
    }
    return _place(row, row.rival, row.wanted_tonnes_per_year, 0, facts)


def _centre(row: Any, stations: pd.DataFrame) -> dict[str, Any]:
    facts: dict[str, str | None] = {
        "People": number(row.people),
        "Demand": f"{number(row.demand_kg_per_day)} kg/day",
        "Price": per_kg(row.price_per_kg),
        "Served": percent(row.share_served),
        **{f"By {label(each.mode)}": f"{number(each.sold_kg_per_day)} kg/day" for each in stations.itertuples()},
        "Stations supplied": number(stations["stations"].sum(), 2) if stations["stations"].sum() else None,
    }
    return _place(row, row.centre, row.demand_kg_per_day, row.share_served, facts)
