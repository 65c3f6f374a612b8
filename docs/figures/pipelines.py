"""The bore and CAPEX of a pipeline by its size. tests/geography/test_pipes.py holds the published costs."""

from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure

import spatialh2
from figures._charges import capex
from spatialh2.economics.pipelines import bore_mm, pipeline_charges, pipeline_flow_charges
from spatialh2.economics.presets import Costs


def phrases() -> Iterator[str]:
    yield f"d = {_bore_and_capex('2024', 1)[0]:.2f} \\sqrt{{q}}"
    for tonnes_per_day in 10, 100, 1000:
        bore, dollars = _bore_and_capex("2024", tonnes_per_day)
        yield f"| {tonnes_per_day:,} | {bore:.0f} | {round(dollars, -2):,.0f} |"
        yield f"| {round(_bore_and_capex('eu-2024', tonnes_per_day)[1], -2):,.0f} |"


def _bore_and_capex(preset: str, tonnes_per_day: float) -> tuple[float, float]:
    parameters = Costs(preset=preset).values()
    kg_per_day = 1000 * tonnes_per_day * parameters.capacity_factor
    charges = [*pipeline_charges(parameters, np.ones(1)), *pipeline_flow_charges(parameters, np.ones(1))]
    return bore_mm(parameters, np.array([kg_per_day])).item(), capex(charges, kg_per_day)


def pictures() -> dict[str, Figure]:
    overrides = {"demand.fleet_share": 0.1, "delivery.modes": "pipeline"}
    return {"pipelines-map": spatialh2.solve("norcal-rice", overrides, price=5, gap=0.01).static_map()}
