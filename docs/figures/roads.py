"""The preset's idealised city, and how far from a road a place may lie."""

from collections.abc import Iterator

from spatialh2.economics.presets import Costs
from spatialh2.scenario.roads import Roads


def phrases() -> Iterator[str]:
    city = Costs(preset="2024").values().city
    yield rf"= {city.trip_radii} \, R,"
    yield rf"= {city.pipe_radii} \, R \, n^{{{city.pipe_exponent}}}"
    yield f"`max_off_road_km` ({Roads().max_off_road_km:g})"
